//! Draws the bent terrain on a painting's pixels, line by line from the front.

use glam::{DVec2, Vec2, Vec4};
use ndarray::Array2;
use rayon::prelude::*;
use terrane_paint::filter::{bilinear, generate};

use super::fit::Fit;
use crate::Terrain;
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

/// The ground that a pixel shows. All is NaN off the terrain.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    /// Metres east and south.
    pub ground: Vec2,
    pub height: f32,
    /// Metres along the direction of view, from the middle of the control points.
    pub depth: f32,
}

/// The terrain on a grid that spans the painting.
pub(super) fn render(terrain: &Terrain, fit: &Fit, (rows, columns): (usize, usize)) -> Array2<Hit> {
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

    // For each line and column: the row where the ground shows, its height and its place.
    let line = |line: usize| {
        let (y, mut crossings) = (line as f64 / (LINES - 1) as f64, vec![Vec4::NAN; columns]);
        let sample = |step: usize| {
            let x = step as f64 / columns as f64;
            let point = ground(x, y).as_vec2();
            let known = terrain.surface_at(point) != Surface::Unknown;
            let [column, row, right, down] = knots.each_ref().map(|knots| {
                bilinear(knots, x as f32 * (KNOTS - 1) as f32, y as f32 * (KNOTS - 1) as f32)
            });
            let height = terrain.height_at(point);
            known.then(|| {
                (column + right * height, Vec4::new(row + down * height, height, point.x, point.y))
            })
        };
        for pair in (0..=columns).map(sample).collect::<Vec<_>>().array_windows() {
            let [Some((from, before)), Some((to, after))] = *pair else { continue };
            let [start, end] = [from, to].map(|x| (x - 0.5).ceil() as usize);
            for (x, crossing) in crossings.iter_mut().enumerate().take(end).skip(start) {
                *crossing = before.lerp(after, (x as f32 + 0.5 - from) / (to - from));
            }
        }
        crossings
    };
    let lines: Vec<_> = (0..LINES).into_par_iter().map(line).collect();
    let first =
        (((nearest - IN_THE_WAY * span - near) / (far - near)).max(0.0) * LINES as f64) as usize;

    let mut hits = Array2::from_elem((rows, columns), Vec4::NAN);
    for (x, mut hits) in hits.columns_mut().into_iter().enumerate() {
        let known = |line: &usize| !lines[*line][x].is_nan();
        let start = (first..LINES).find(known).map_or(0.0, |line| lines[line][x].x);
        let (mut empty, mut last) = (rows, None);
        for line in (0..LINES).filter(known) {
            let here = lines[line][x];
            let here = if line < first { here.with_x(here.x.max(start)) } else { here };
            let before: Vec4 = last.unwrap_or(here.with_x(1e9));
            while empty > 0 && empty as f32 - 0.5 > here.x {
                empty -= 1;
                let t = (before.x - empty as f32 - 0.5) / (before.x - here.x);
                hits[empty] = before.lerp(here, t.clamp(0.0, 1.0));
            }
            last = Some(here);
        }
    }
    hits.mapv(|hit| {
        let ground = Vec2::new(hit.z, hit.w);
        Hit { ground, height: hit.y, depth: forward.dot(ground.as_dvec2() - frame.centre) as f32 }
    })
}

/// The near edges of what hides other ground.
pub(super) fn silhouettes(depth: &Array2<f32>, fit: &Fit) -> Array2<bool> {
    let jump = JUMP * fit.frame().radius as f32;
    generate(depth.dim(), |x, y| {
        let at = |y: usize| depth.get([y, x]).copied().unwrap_or(f32::NAN);
        // Level ground near the horizon recedes fast without hiding anything.
        at(y.wrapping_sub(1)) - at(y) > jump + 3.0 * (at(y) - at(y + 1))
    })
}
