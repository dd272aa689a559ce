//! Where features show in the picture, and which parts of them ridges hide.

use glam::{DVec2, Vec2};
use terrane_geo::Feature;
use terrane_paint::filter::{bilinear, lerp};

use super::{FeatureKind, Item};
use crate::view::horizons;
use crate::{Terrain, View};

/// In the overlay's units: how far below a ridge a line and a point still show, the shortest piece
/// or gap that is drawn, and how far a line may be simplified.
const LINE_GRACE: f32 = 1.5;
const POINT_GRACE: f32 = 6.0;
const SHORTEST: f32 = 7.0;
const TOLERANCE: f32 = 0.35;
const MAX_STEPS: f32 = 50_000.0;

/// What shows of a feature, in pixels.
#[derive(Default)]
pub(super) struct Shown {
    pub lines: Vec<Vec<Vec2>>,
    /// Its points, or the middle of its area.
    pub points: Vec<Vec2>,
    /// The ends of a lift.
    pub stations: Vec<Vec2>,
}

#[derive(Clone, Copy)]
struct Sample {
    /// To the right and ahead.
    at: Vec2,
    pixel: Vec2,
    /// The row that must clear the ground in front.
    top: f32,
    in_view: bool,
}

struct Ground<'a> {
    view: &'a View,
    terrain: &'a Terrain,
}

impl Ground<'_> {
    /// From the DEM's cells to metres east and south.
    fn metres(&self, cells: [f64; 2]) -> Vec2 {
        (DVec2::from(cells) - 0.5).as_vec2() * self.terrain.cell()
    }

    fn sample(&self, point: Vec2) -> Sample {
        let View { camera, relief, shape, .. } = self.view;
        let at = camera.terrain_to_camera()(camera.peak_warps.shown(point));
        let cell = (at - relief.origin) / relief.cell;
        let pixel = camera.project(at, bilinear(&relief.heights, cell.x, cell.y), *shape);
        let in_view =
            (camera.near..camera.far).contains(&at.y) && at.x.abs() < camera.tan_half_fov * at.y;
        Sample { at, pixel, top: pixel.y, in_view }
    }

    /// The highest ground within two cells, since a summit's position is seldom exact.
    fn summit(&self, point: Vec2) -> Vec2 {
        let around = (0..81).map(|k| {
            point + (Vec2::new((k % 9) as f32, (k / 9) as f32) - 4.0) / 2.0 * self.terrain.cell()
        });
        let height = |point: &Vec2| self.terrain.height_at(*point);
        around.chain([point]).max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(point)
    }

    fn line(&self, corners: &[Vec2], hangs: bool) -> Vec<Sample> {
        let (camera, mut samples) = (&self.view.camera, Vec::new());
        let outside = |Sample { at, .. }: Sample| {
            [
                at.y < camera.near,
                at.y > camera.far,
                at.x > camera.tan_half_fov * at.y,
                -at.x > camera.tan_half_fov * at.y,
            ]
        };
        for &[from, to] in corners.array_windows() {
            let [start, end] = [from, to].map(|corner| self.sample(corner));
            let [before, after] = [start, end].map(outside);
            let misses = (0..4).any(|side| before[side] && after[side]);
            let steps = if misses {
                1.0
            } else {
                (from.distance(to) / self.view.relief.cell).ceil().clamp(1.0, MAX_STEPS)
            };
            let taut = hangs && !(before[0] || before[1] || after[0] || after[1]);
            samples.extend((0..steps as usize).map(|step| {
                let t = step as f32 / steps;
                let mut sample = self.sample(from.lerp(to, t));
                if taut {
                    sample.pixel =
                        start.pixel.lerp(end.pixel, t * end.at.y / lerp(start.at.y, end.at.y, t));
                    sample.top = sample.top.min(sample.pixel.y);
                }
                sample
            }));
        }
        samples.extend(corners.last().map(|&corner| self.sample(corner)));
        // What is out of view only needs to part the pieces.
        samples.dedup_by(|a, b| !a.in_view && !b.in_view);
        samples
    }
}

pub(super) fn drape(view: &View, terrain: &Terrain, items: &[Item], unit: f32) -> Vec<Shown> {
    let ground = Ground { view, terrain };
    let samples = |item: &Item| {
        let parts = item
            .feature
            .parts
            .iter()
            .map(|part| part.iter().map(|&cells| ground.metres(cells)).collect::<Vec<_>>());
        let parts: Vec<_> = parts.collect();
        let middle = item.feature.is_area.then(|| vec![middle(&parts)]);
        let part = |part: &Vec<Vec2>| match part[..] {
            [point] if item.kind == FeatureKind::Peak => {
                (true, vec![ground.sample(ground.summit(point))])
            }
            [point] => (true, vec![ground.sample(point)]),
            _ => (false, ground.line(part, item.kind == FeatureKind::Lift)),
        };
        parts.iter().chain(&middle).map(part).collect::<Vec<_>>()
    };
    let samples: Vec<_> = items.iter().map(samples).collect();
    // A slope does not hide what lies on it.
    let slack = Vec2::new(0.0, (3.0 * view.relief.cell).max(view.camera.silhouette_jump()));
    let asked = samples.iter().flatten().flat_map(|part| &part.1).filter(|sample| sample.in_view);
    let asked = asked.map(|Sample { at, .. }| *at * (1.0 - slack.y / at.y).max(0.01));
    let mut horizons = horizons(view, &asked.collect::<Vec<_>>()).into_iter();
    let frame = Vec2::from(view.size().map(|side| side as f32));
    let framed = |pixel: &Vec2| pixel.cmpge(Vec2::ZERO).all() && pixel.cmplt(frame).all();

    let show = |(item, parts): (&Item, Vec<(bool, Vec<Sample>)>)| {
        let mut shown = Shown::default();
        for (is_point, part) in parts {
            let grace = unit * if is_point { POINT_GRACE } else { LINE_GRACE };
            let mut clear = |sample: &Sample| {
                sample.in_view && horizons.next().is_some_and(|row| sample.top < row + grace)
            };
            let seen: Vec<_> =
                part.iter().map(|sample| (sample.pixel, clear(sample), sample.in_view)).collect();
            let ends = [seen.first(), seen.last()]
                .into_iter()
                .flatten()
                .filter(|end| end.1)
                .map(|end| end.0)
                .filter(framed);
            if is_point {
                shown.points.extend(ends.take(1));
                continue;
            }
            shown.stations.extend(ends.filter(|_| item.kind == FeatureKind::Lift));
            let pieces =
                pieces(&seen, SHORTEST * unit).into_iter().filter(|piece| piece.iter().any(framed));
            shown.lines.extend(pieces.map(|piece| simplified(&smoothed(&piece), TOLERANCE * unit)));
        }
        shown
    };
    items.iter().zip(samples).map(show).collect()
}

impl View {
    /// Where points show, in pixels from the picture's left and upper edges; `None` for those out
    /// of view or behind a ridge. They are x and y (or longitude and latitude) in the DEM's CRS.
    pub fn locate(&self, terrain: &Terrain, points: &[[f64; 2]]) -> Vec<Option<[f32; 2]>> {
        let feature = |&point: &[f64; 2]| Feature {
            parts: vec![vec![terrain.dem().cells(point)]],
            ..Feature::default()
        };
        let features: Vec<_> = points.iter().map(feature).collect();
        let item = |feature| Item {
            feature,
            kind: FeatureKind::Place,
            name: None,
            colour: [0; 3],
            unit: 0.0,
        };
        let shown = drape(self, terrain, &features.iter().map(item).collect::<Vec<_>>(), 0.1);
        shown.iter().map(|shown| shown.points.first().map(Vec2::to_array)).collect()
    }
}

/// A point well inside an area: the middle of its longest chord, of a few from west to east.
fn middle(rings: &[Vec<Vec2>]) -> Vec2 {
    let corners = || rings.iter().flatten();
    let [north, south] =
        [f32::min, f32::max].map(|pick| corners().map(|at| at.y).reduce(pick).unwrap_or_default());
    let chords = [0.5, 0.41, 0.59, 0.3, 0.7].into_iter().flat_map(|share| {
        let y = lerp(north, south, share);
        let crossing = |&[a, b]: &[Vec2; 2]| {
            ((a.y < y) != (b.y < y)).then(|| lerp(a.x, b.x, (y - a.y) / (b.y - a.y)))
        };
        let mut xs: Vec<_> =
            rings.iter().flat_map(|ring| ring.array_windows()).filter_map(crossing).collect();
        xs.sort_by(f32::total_cmp);
        let chord = |&[west, east]: &[f32; 2]| {
            ((east - west) * (1.0 - (share - 0.5).abs()), Vec2::new(west.midpoint(east), y))
        };
        xs.as_chunks().0.iter().map(chord).collect::<Vec<_>>()
    });
    chords
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|chord| chord.1)
        .or(corners().next().copied())
        .unwrap_or_default()
}

/// The runs of pixels that are seen. Each sample has its pixel, whether it is seen, and whether it
/// is in view.
fn pieces(samples: &[(Vec2, bool, bool)], shortest: f32) -> Vec<Vec<Vec2>> {
    let length = |run: &[Vec2]| run.array_windows().map(|[a, b]| a.distance(*b)).sum::<f32>();
    let (mut pieces, mut bridged): (Vec<Vec<Vec2>>, _) = (Vec::new(), false);
    for run in samples.chunk_by(|a, b| a.1 == b.1) {
        let pixels: Vec<_> = run.iter().map(|sample| sample.0).collect();
        match pieces.last_mut() {
            _ if !run[0].1 => {
                bridged = run.iter().all(|sample| sample.2) && length(&pixels) < shortest
            }
            Some(last) if bridged && last[last.len() - 1].distance(pixels[0]) < shortest => {
                last.extend(pixels)
            }
            _ => pieces.push(pixels),
        }
    }
    // A line that is short in itself is no speck.
    let whole = samples.iter().all(|sample| sample.1);
    pieces.retain(|piece| piece.len() > 1 && (whole || length(piece) >= shortest));
    pieces
}

/// Without the jitter of the ground's small forms.
fn smoothed(line: &[Vec2]) -> Vec<Vec2> {
    let mean = |at: usize| {
        let reach = at.min(line.len() - 1 - at).min(3);
        line[at - reach..=at + reach].iter().sum::<Vec2>() / (2 * reach + 1) as f32
    };
    (0..line.len()).map(mean).collect()
}

/// The few corners that keep within `tolerance` of a line (Douglas and Peucker).
fn simplified(line: &[Vec2], tolerance: f32) -> Vec<Vec2> {
    let (mut kept, mut from, mut ends) = (vec![line[0]], 0, vec![line.len() - 1]);
    while let Some(&to) = ends.last() {
        let chord = line[to] - line[from];
        let stray = |at: usize| {
            let step = line[at] - line[from];
            step.distance(
                chord * (step.dot(chord) / chord.length_squared().max(1e-6)).clamp(0.0, 1.0),
            )
        };
        match (from + 1..to).max_by(|&a, &b| stray(a).total_cmp(&stray(b))) {
            Some(worst) if stray(worst) > tolerance => ends.push(worst),
            _ => {
                kept.push(line[to]);
                from = to;
                ends.pop();
            }
        }
    }
    kept
}
