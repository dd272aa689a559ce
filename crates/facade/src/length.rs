//! Lengths on a facade. The grammar counts whole centimetres from the facade's lower left corner,
//! seen from outside, and people and files use metres.

use terrane_base::Problem;

/// The greatest length that is accepted. It keeps all sums of centimetres within an `i32`.
const MAX_LENGTH_M: f64 = 2000.0;

/// A rectangle on a facade in centimetres: `x` runs from left to right, and `y` from bottom to top.
pub type Rect = terrane_geometry::Rect<i32>;

/// Converts centimetres to metres.
#[inline]
pub fn metres(centimetres: i32) -> f64 {
    f64::from(centimetres) / 100.0
}

/// Converts metres that a person or a file gave to whole centimetres. Refuses a length that is not
/// finite, or too great for a facade.
pub fn centimetres(length: f64) -> Result<i32, Problem> {
    if length.abs() <= MAX_LENGTH_M {
        return Ok((length * 100.0).round() as i32);
    }
    Err(Problem::new(
        format!("{length} is no length on a facade"),
        format!("give up to {MAX_LENGTH_M} metres, from its lower left corner"),
    ))
}

/// Returns a rectangle's left, right, bottom and top in metres.
pub fn bounds_m(rect: Rect) -> [f64; 4] {
    [rect.x.start, rect.x.end, rect.y.start, rect.y.end].map(metres)
}

/// Returns the rectangle with this left, right, bottom and top in metres. Refuses the lengths that
/// [`centimetres`] refuses.
pub fn rect_from_bounds(bounds: [f64; 4]) -> Result<Rect, Problem> {
    let [left, right, bottom, top] = bounds.map(centimetres);
    Ok(Rect::new([left?, right?], [bottom?, top?]))
}

/// Returns the middle of `rect` as a rectangle of no size.
#[inline]
pub fn middle_point(rect: Rect) -> Rect {
    Rect::from(rect.middle().map(|at| [at; 2]))
}

/// Rounds a number to so many decimals, for a file. The result is never a negative zero.
pub fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals) + 0.0
}
