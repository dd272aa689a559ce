//! Monotone cubic interpolation of one value over time.

/// The value that a curve must have at one moment.
#[derive(Clone, Copy)]
pub(super) struct Knot {
    /// The seconds from the start.
    pub time: f32,
    pub value: f32,
}

/// Returns the value at `time` on a smooth curve through `knots`, of which there must be at least
/// two, in the order of their times.
///
/// The curve is a cubic Hermite spline. Its tangents are the harmonic means of the slopes on either
/// side, and 0 at an extreme, so that it never overshoots a knot.
pub(super) fn interpolate(knots: &[Knot], time: f32) -> f32 {
    let slope_after = |index: usize| {
        let index = index.min(knots.len() - 2);
        let (from, to) = (knots[index], knots[index + 1]);
        (to.value - from.value) / (to.time - from.time)
    };
    let tangent = |index: usize| {
        let (before, after) = (slope_after(index.saturating_sub(1)), slope_after(index));
        if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
    };
    let index = knots.partition_point(|knot| knot.time <= time).clamp(1, knots.len() - 1) - 1;
    let (from, to) = (knots[index], knots[index + 1]);
    let duration = to.time - from.time;
    let t = (time - from.time) / duration;
    from.value
        + (to.value - from.value) * t * t * (3.0 - 2.0 * t)
        + duration * t * (1.0 - t) * (tangent(index) * (1.0 - t) - tangent(index + 1) * t)
}
