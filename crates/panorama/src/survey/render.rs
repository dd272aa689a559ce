//! Draws the bent terrain on a painting's pixels, line by line from the front.

use glam::{DVec2, Vec2};
use ndarray::Array2;
use rayon::prelude::*;
use terrane_paint::filter::{bilinear, generate, lerp};

use super::fit::Fit;
use crate::Terrain;
use crate::style::painting::MAX_PIXELS;
use crate::terrain::Surface;

/// Lines of ground, and the side of the grid on which the bend is computed.
const LINES: usize = 1400;
const KNOTS: usize = 129;
/// How far the ground is drawn before the nearest and behind the farthest point, as a share of the
/// distance between them.
const APRON: f64 = 0.5;
/// Ground this much nearer than any point hides nothing: painters leave out what is in the way.
const IN_THE_WAY: f64 = 0.12;
/// The jump in depth that makes a silhouette, as a share of the points' spread.
const JUMP: f32 = 0.06;

/// Altitude, depth and silhouettes, for a painting of this width and height.
pub(super) fn render(
    terrain: &Terrain,
    fit: &Fit,
    size: [usize; 2],
) -> (Array2<f32>, Array2<f32>, Array2<bool>) {
    let shrink = (MAX_PIXELS / (size[0] * size[1]) as f32).sqrt().min(1.0);
    let [columns, rows] = size.map(|side| (side as f32 * shrink).ceil() as usize);
    let (frame, [right, forward], [nearest, farthest, limit]) =
        (fit.frame(), fit.directions(), fit.depths());
    let span = farthest - nearest;
    let (near, far) = ((nearest - APRON * span).max(limit), farthest + APRON * span);
    let along = |share: f64| near + share * (far - near);
    // Each line reaches a little beyond the painting's sides.
    let sides: Vec<[f64; 2]> = (0..KNOTS)
        .map(|knot| {
            let middle = frame.centre + forward * along(knot as f64 / (KNOTS - 1) as f64);
            let height = terrain.height_at(middle.as_vec2()).into();
            let [left, right] =
                [-1.0, 1.0].map(|side| fit.at(middle + side * frame.radius * right, height).x);
            [-0.62, 0.62]
                .map(|edge| frame.radius * (2.0 * (edge - left) / (right - left).max(1e-3) - 1.0))
        })
        .collect();
    let ground = |x: f64, y: f64| {
        let knot = (y * (KNOTS - 1) as f64).min(KNOTS as f64 - 1.001);
        let ends =
            DVec2::from(sides[knot as usize]).lerp(sides[knot as usize + 1].into(), knot.fract());
        frame.centre + forward * along(y) + right * (ends.x + x * (ends.y - ends.x))
    };
    let centre = DVec2::new(columns as f64, rows as f64) / 2.0;
    let knots = generate((KNOTS, KNOTS), |x, y| {
        let point = ground(x as f64 / (KNOTS - 1) as f64, y as f64 / (KNOTS - 1) as f64);
        let [sea, summit] =
            [0.0, 1000.0].map(|height| fit.at(point, height) * columns as f64 + centre);
        [sea.x, sea.y, (summit.x - sea.x) / 1000.0, (summit.y - sea.y) / 1000.0]
            .map(|value| value as f32)
    });
    let knots = [0, 1, 2, 3].map(|k| knots.mapv(|knot| knot[k]));

    // For each line and column: the row where the ground shows, and its height.
    let line = |line: usize| {
        let (y, mut crossings) = (line as f64 / (LINES - 1) as f64, vec![[f32::NAN; 2]; columns]);
        let sample = |step: usize| {
            let x = step as f64 / columns as f64;
            let point = ground(x, y).as_vec2();
            let known = terrain.surface_at(point) != Surface::Unknown;
            let [column, row, right, down] = knots.each_ref().map(|knots| {
                bilinear(knots, x as f32 * (KNOTS - 1) as f32, y as f32 * (KNOTS - 1) as f32)
            });
            let height = terrain.height_at(point);
            known.then(|| (column + right * height, Vec2::new(row + down * height, height)))
        };
        for pair in (0..=columns).map(sample).collect::<Vec<_>>().array_windows() {
            let [Some((from, before)), Some((to, after))] = *pair else { continue };
            for x in (from - 0.5).ceil() as usize..((to - 0.5).ceil() as usize).min(columns) {
                crossings[x] = before.lerp(after, (x as f32 + 0.5 - from) / (to - from)).into();
            }
        }
        crossings
    };
    let lines: Vec<_> = (0..LINES).into_par_iter().map(line).collect();
    let first =
        (((nearest - IN_THE_WAY * span - near) / (far - near)).max(0.0) * LINES as f64) as usize;
    let depth_of = |line: f32| along(f64::from(line) / (LINES - 1) as f64) as f32;

    let mut hits = Array2::from_elem((rows, columns), [f32::NAN; 2]);
    for (x, mut hits) in hits.columns_mut().into_iter().enumerate() {
        let known = |line: &usize| !lines[*line][x][0].is_nan();
        let start = (first..LINES).find(known).map_or(0.0, |line| lines[line][x][0]);
        let (mut empty, mut last) = (rows, None);
        for line in (0..LINES).filter(known) {
            let [row, height] = lines[line][x];
            let row = if line < first { row.max(start) } else { row };
            let (last_line, last_row, last_height) =
                last.unwrap_or((line as f32, f32::MAX, height));
            while empty > 0 && empty as f32 - 0.5 > row {
                empty -= 1;
                let t = ((last_row - empty as f32 - 0.5) / (last_row - row)).clamp(0.0, 1.0);
                hits[empty] =
                    [lerp(last_height, height, t), depth_of(lerp(last_line, line as f32, t))];
            }
            last = Some((line as f32, row, height));
        }
    }
    let depth = hits.mapv(|hit| hit[1]);
    let silhouettes = generate(depth.dim(), |x, y| {
        let at = |y: usize| depth.get([y, x]).copied().unwrap_or(f32::NAN);
        // Level ground near the horizon recedes fast without hiding anything.
        at(y.wrapping_sub(1)) - at(y) > JUMP * frame.radius as f32 + 3.0 * (at(y) - at(y + 1))
    });
    (hits.mapv(|hit| hit[0]), depth, silhouettes)
}
