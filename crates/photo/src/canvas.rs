//! The rectified picture as planes of numbers, and the filters that only facades need.

use std::ops::Range;

use glam::Vec3;
use ndarray::{Array2, ArrayView1, Zip};
use terrane_paint::filter::{bilinear, generate, quantiles};

use crate::sums::{Rect, Span, Sums};

/// The pixels from one floor to the next, once the picture is scaled for parsing.
pub const FLOOR: f32 = 64.0;
/// Keeps the noise of shadows out of the logarithm.
const VEIL: f32 = 0.08;
/// How far a channel of a blank margin may differ from its corner's.
const MARGIN_NOISE: u8 = 3;
/// A brighter blank corner is sky.
const BRIGHTEST_MARGIN: u8 = 160;
/// Foliage is greener than this, and a smaller share of its edges is straight.
const LEAF_GREEN: f32 = 0.07;
const LEAF_STRAIGHT: f32 = 0.72;

pub type Plane = Array2<f32>;

/// A number of floors in pixels.
pub fn floors(count: f32) -> usize {
    (count * FLOOR).round() as usize
}

/// Logarithms, so that differences are the same in sun and shade.
pub struct Canvas {
    pub light: Plane,
    /// Blue less red.
    pub blue: Plane,
    /// Green less magenta.
    pub green: Plane,
    /// False outside the photograph and in blank margins, which are filled from their row.
    pub seen: Array2<bool>,
    /// Seen, and not behind foliage.
    pub clear: Array2<bool>,
}

impl Canvas {
    pub fn new(pixels: &Array2<[u8; 4]>) -> Self {
        let logs: Vec<_> = (0..=255_u8).map(|v| (f32::from(v) / 255.0 + VEIL).ln()).collect();
        let seen = seen(pixels);
        let plane = |weights: [f32; 3]| {
            let mut plane =
                pixels.map(|pixel| (0..3).map(|c| weights[c] * logs[usize::from(pixel[c])]).sum());
            let known = |values: ArrayView1<f32>, seen: ArrayView1<bool>| {
                let values = values.iter().zip(seen).filter(|pair| *pair.1).map(|pair| *pair.0);
                quantiles(values, [0.5]).map(|[median]| median)
            };
            for (mut row, seen) in plane.rows_mut().into_iter().zip(seen.rows()) {
                if seen.iter().any(|seen| !seen) {
                    let median = known(row.view(), seen).unwrap_or_default();
                    row.zip_mut_with(&seen, |value, &seen| {
                        *value = if seen { *value } else { median }
                    });
                }
            }
            plane
        };
        let (light, blue) = (plane([1.0 / 3.0; 3]), plane([-1.0, 0.0, 1.0]));
        let green = plane([-0.5, 1.0, -0.5]);
        let clear = &seen & &!foliage(&light, &green);
        Self { light, blue, green, seen, clear }
    }

    /// Rows and columns.
    pub fn dim(&self) -> (usize, usize) {
        self.light.dim()
    }

    /// Light, blue and green.
    pub fn colour(&self, at: (usize, usize)) -> Vec3 {
        Vec3::new(self.light[at], self.blue[at], self.green[at])
    }

    /// The median [`colour`](Self::colour) of the clear pixels that count in these rows.
    pub fn median(
        &self,
        rows: Range<usize>,
        counts: impl Fn((usize, usize)) -> bool,
    ) -> Option<Vec3> {
        let (height, width) = self.dim();
        let places = (rows.start..rows.end.min(height))
            .flat_map(|y| (0..width).step_by(3).map(move |x| (y, x)));
        let colours: Vec<_> =
            places.filter(|&at| self.clear[at] && counts(at)).map(|at| self.colour(at)).collect();
        let channel =
            |at: usize| Some(quantiles(colours.iter().map(|colour| colour[at]), [0.5])?[0]);
        Some(Vec3::new(channel(0)?, channel(1)?, channel(2)?))
    }

    /// The given quantiles of `plane` where the picture was seen.
    pub fn quantiles<const N: usize>(&self, plane: &Plane, shares: [f32; N]) -> [f32; N] {
        let values = plane.iter().zip(&self.seen).step_by(7).filter(|pair| *pair.1);
        quantiles(values.map(|pair| *pair.0), shares).unwrap_or([0.0; N])
    }
}

/// What is green, and has edges that do not run straight on as those of shutters and awnings do.
fn foliage(light: &Plane, green: &Plane) -> Array2<bool> {
    let ([across, down], around) = (gradients(light), [floors(0.15); 2]);
    let straight = smear(&(smear(&across, [0, 5]).abs() + smear(&down, [5, 0]).abs()), around);
    let all = smear(&(across.abs() + down.abs()), around);
    Zip::from(&smear(green, [5, 5]))
        .and(&straight)
        .and(&all)
        .map_collect(|&green, &straight, &all| green > LEAF_GREEN && straight < LEAF_STRAIGHT * all)
}

/// Which pixels show the scene. Programs that rectify pictures leave black or grey wedges at their corners.
pub fn seen(pixels: &Array2<[u8; 4]>) -> Array2<bool> {
    let (rows, columns) = pixels.dim();
    let mut blank = pixels.map(|pixel| pixel[3] < 250);
    for corner in [(0, 0), (0, columns - 1), (rows - 1, 0), (rows - 1, columns - 1)] {
        let grey = pixels[corner][1];
        let matches =
            |at| pixels[at][..3].iter().all(|value: &u8| value.abs_diff(grey) <= MARGIN_NOISE);
        let mut open = if grey < BRIGHTEST_MARGIN { vec![corner] } else { Vec::new() };
        while let Some((y, x)) = open.pop() {
            if blank.get((y, x)) == Some(&false) && matches((y, x)) {
                blank[(y, x)] = true;
                open.extend([
                    (y + 1, x),
                    (y.wrapping_sub(1), x),
                    (y, x + 1),
                    (y, x.wrapping_sub(1)),
                ]);
            }
        }
    }
    // A margin's rim is mixed with the picture.
    let near = smear(&blank.mapv(f32::from), [2, 2]);
    near.mapv(|share| share < 0.01)
}

/// The value `by` pixels right and down from (`x`, `y`). Edges are repeated.
#[inline]
pub fn beside(plane: &Plane, x: usize, y: usize, by: [isize; 2]) -> f32 {
    let (rows, columns) = plane.dim();
    plane[(
        y.saturating_add_signed(by[1]).min(rows - 1),
        x.saturating_add_signed(by[0]).min(columns - 1),
    )]
}

/// The central differences across and down.
pub fn gradients(plane: &Plane) -> [Plane; 2] {
    [[1, 0], [0, 1]].map(|[dx, dy]| {
        generate(plane.dim(), |x, y| {
            (beside(plane, x, y, [dx, dy]) - beside(plane, x, y, [-dx, -dy])) / 2.0
        })
    })
}

/// The mean over `reach` pixels to each side, across and down, as far as the picture goes.
pub fn smear(plane: &Plane, reach: [usize; 2]) -> Plane {
    let (sums, (rows, columns)) = (Sums::new(plane), plane.dim());
    generate(plane.dim(), |x, y| {
        let span = |at: usize, reach: usize, count: usize| {
            Span::new(at.saturating_sub(reach), (at + reach + 1).min(count))
        };
        sums.mean(Rect { x: span(x, reach[0], columns), y: span(y, reach[1], rows) })
    })
}

/// A quantile over `reach` pixels to each side, worked out on a coarser grid.
pub fn local_quantile(plane: &Plane, reach: [usize; 2], share: f32) -> Plane {
    let (rows, columns) = plane.dim();
    let grid = reach.map(|reach| (reach / 3).max(1));
    let samples = if reach.contains(&0) { 14 } else { 6 };
    let coarse = generate((rows / grid[1] + 2, columns / grid[0] + 2), |x, y| {
        let span = |axis: usize, at: usize, count: usize| {
            // Near an edge the window slides inwards and keeps its size.
            let end = ((at * grid[axis]).max(reach[axis]) + reach[axis] + 1).min(count);
            (end.saturating_sub(2 * reach[axis] + 1)..end).step_by((reach[axis] / samples).max(1))
        };
        let values = span(1, y, rows).flat_map(|y| span(0, x, columns).map(move |x| plane[(y, x)]));
        quantiles(values, [share]).map_or(0.0, |[value]| value)
    });
    generate(plane.dim(), |x, y| {
        bilinear(&coarse, x as f32 / grid[0] as f32, y as f32 / grid[1] as f32)
    })
}

/// `combine` of the two planes' values at each pixel.
pub fn zip(a: &Plane, b: &Plane, combine: impl Fn(f32, f32) -> f32) -> Plane {
    Zip::from(a).and(b).map_collect(|&a, &b| combine(a, b))
}
