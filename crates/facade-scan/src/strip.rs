//! The points before and behind a wall, with their depths from its true surface.

use glam::{DVec2, DVec3, Vec2};
use rustc_hash::{FxHashMap, FxHashSet};
use terrane_geo::Cloud;
use terrane_paint::filter::quantiles;

use super::index::Index;
use super::walls::Wall;

/// How far from the wall points are taken.
pub const DEPTH: f32 = 1.2;
/// How far above and below it.
const HEADROOM: f64 = 4.0;
/// So many evenly spread points in one plane are no accident.
const SURE: usize = 250;
const BIN: f32 = 0.01;
const COLUMN: f32 = 0.5;

#[derive(Clone, Copy)]
pub struct Sample {
    /// Along the wall and up, from the strip's corner.
    pub at: Vec2,
    /// Towards the right of `along`, which is outside once the strip faces out.
    pub depth: f32,
    pub point: u32,
}

pub struct Strip {
    pub corner: DVec3,
    pub along: DVec2,
    pub size: Vec2,
    pub samples: Vec<Sample>,
    /// One in each small cube, so that they stand for like areas.
    pub even: Vec<Sample>,
    /// Points this near the surface are on it.
    pub tolerance: f32,
}

fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    quantiles(values, [0.5]).map(|[median]| median)
}

/// Counts by depth, each smoothed over `blur` bins either way.
fn histogram(depths: impl Iterator<Item = f32>, blur: usize) -> Vec<f32> {
    let mut counts = vec![0.0; (2.0 * DEPTH / BIN) as usize + 1];
    for depth in depths.filter(|depth| depth.abs() < DEPTH) {
        counts[((depth + DEPTH) / BIN + 0.5) as usize] += 1.0;
    }
    let weight = |at: usize, other: usize| (blur + 1 - at.abs_diff(other)) as f32;
    let near = |at: usize| {
        (at.saturating_sub(blur)..counts.len().min(at + blur + 1))
            .map(|other| counts[other] * weight(at, other))
            .sum()
    };
    (0..counts.len()).map(near).collect()
}

/// Of each small cube, the sample nearest its middle as seen from the front. In a sorted file the
/// first would be the outermost or the deepest, and the wall would seem rough.
fn evened(samples: &[Sample]) -> Vec<Sample> {
    const SIDE: f32 = 0.15;
    let apart =
        |sample: &Sample| (((sample.at / SIDE).fract() - 0.5).length_squared(), sample.depth);
    let mut cubes = FxHashMap::default();
    for sample in samples {
        let cube = (sample.at.extend(sample.depth / 2.0) / SIDE).floor().as_ivec3().to_array();
        let kept = cubes.entry(cube).or_insert(*sample);
        if apart(sample) < apart(kept) {
            *kept = *sample;
        }
    }
    let mut cubes: Vec<_> = cubes.into_iter().collect();
    cubes.sort_unstable_by_key(|it| it.0);
    cubes.into_iter().map(|it| it.1).collect()
}

impl Strip {
    /// `None` if too few points lie on the wall.
    pub fn new(wall: &Wall, cloud: &Cloud, index: &Index) -> Option<Self> {
        let corner = (wall.start - wall.along * wall.margins[0]).extend(wall.heights[0] - HEADROOM);
        let size = DVec2::new(
            wall.length + wall.margins[0] + wall.margins[1],
            wall.heights[1] - wall.heights[0] + 2.0 * HEADROOM,
        )
        .as_vec2();
        let sample = |point: usize| {
            let [x, y, z] = cloud.points[point];
            let local = wall.local(DVec2::new(x, y));
            let (at, depth) =
                (DVec2::new(local.x + wall.margins[0], z - corner.z).as_vec2(), local.y as f32);
            (at.cmpge(Vec2::ZERO) & at.cmplt(size))
                .all()
                .then_some(Sample { at, depth, point: point as u32 })
                .filter(|_| depth.abs() < DEPTH)
        };
        let samples: Vec<_> = index.near(wall, DEPTH.into()).filter_map(sample).collect();
        let even = evened(&samples);
        let mut strip = Self { corner, along: wall.along, size, samples, even, tolerance: 0.0 };
        strip.level();
        strip.find_surface()?;
        strip.follow_bends(0, |_| true);
        strip.follow_bends(1, |_| true);
        strip.add_set_back();
        // One sweep of a scanner through a crown is a small upright sheet too, among others.
        let heights = HEADROOM as f32 + 0.3..size.y - HEADROOM as f32;
        let around: Vec<_> =
            strip.even.iter().filter(|sample| heights.contains(&sample.at.y)).collect();
        let on = around.iter().filter(|sample| sample.depth.abs() < strip.tolerance).count();
        (on >= SURE || on >= SURE / 5 && 3 * on >= 2 * around.len()).then_some(strip)
    }

    /// Turns it to be seen from the other side.
    pub fn flip(&mut self) {
        (self.corner, self.along) =
            (self.corner + (self.along * f64::from(self.size.x)).extend(0.0), -self.along);
        for sample in self.samples.iter_mut().chain(&mut self.even) {
            (sample.at.x, sample.depth) = (self.size.x - sample.at.x, -sample.depth);
        }
    }

    /// A point's place along it and up, and its depth.
    pub fn local(&self, point: DVec3) -> (Vec2, f32) {
        let offset = point - self.corner;
        (
            DVec2::new(offset.truncate().dot(self.along), offset.z).as_vec2(),
            offset.truncate().perp_dot(self.along) as f32,
        )
    }

    fn subtract(&mut self, surface: impl Fn(Vec2) -> f32) {
        self.samples
            .iter_mut()
            .chain(&mut self.even)
            .for_each(|sample| sample.depth -= surface(sample.at));
    }

    /// Takes out the turn and the lean that make the layers of wall and glass sharpest.
    fn level(&mut self) {
        let some: Vec<_> = self.even.iter().step_by(self.even.len() / 2000 + 1).collect();
        let place = |at: Vec2| at / self.size * 2.0 - 1.0;
        let mut best = Vec2::ZERO;
        for (step, blur) in [(0.1, 4), (0.04, 2), (0.015, 1), (0.006, 1)] {
            let sharpness = |slopes: Vec2| {
                let counts = histogram(
                    some.iter().map(|sample| sample.depth - slopes.dot(place(sample.at))),
                    blur,
                );
                counts.iter().map(|count| count * count).sum::<f32>()
                    * (1.0 - 0.01 * slopes.length())
            };
            let tries =
                (0..25).map(|i| best + Vec2::new((i % 5 - 2) as f32, (i / 5 - 2) as f32) * step);
            best = tries
                .map(|slopes| (sharpness(slopes), slopes))
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(best, |(_, slopes)| slopes);
        }
        let (size, right) = (self.size, -self.along.perp());
        self.subtract(|at| best.dot(at / size * 2.0 - 1.0));
        self.corner -= (right * f64::from(best.x)).extend(0.0);
        self.along = (self.along + right * f64::from(2.0 * best.x / size.x)).normalize();
    }

    /// Of the layers, the wall is the one that is both large and spread over rows and columns.
    fn find_surface(&mut self) -> Option<()> {
        let counts = histogram(self.even.iter().map(|sample| sample.depth), 2);
        let highest = counts.iter().copied().fold(0.0, f32::max);
        let peaks = (1..counts.len() - 1).filter(|&at| {
            counts[at] > 0.3 * highest && counts[at] >= counts[at - 1].max(counts[at + 1])
        });
        let merit = |depth: f32| {
            let layer =
                || self.even.iter().filter(move |sample| (sample.depth - depth).abs() < 0.03);
            let lines = |axis: usize| {
                layer().map(|sample| (sample.at[axis] / 0.3) as u32).collect::<FxHashSet<_>>().len()
            };
            layer().count() * lines(0) * lines(1)
        };
        let peak = peaks.map(|at| at as f32 * BIN - DEPTH).max_by_key(|&depth| merit(depth))?;
        let surface = peak + median(self.depths_near(peak, 0.025))?;
        self.tolerance = self.noise(surface)?;
        self.subtract(|_| surface);
        self.corner -= (self.along.perp() * f64::from(surface)).extend(0.0);
        Some(())
    }

    /// The depths, less `surface`, that are within `reach` of it.
    fn depths_near(&self, surface: f32, reach: f32) -> impl Iterator<Item = f32> {
        self.even
            .iter()
            .map(move |sample| sample.depth - surface)
            .filter(move |depth| depth.abs() < reach)
    }

    /// How far the points of a surface stray from it.
    fn noise(&self, surface: f32) -> Option<f32> {
        // Glass or trim may crowd one side, so the other tells the noise.
        let [a, b] = [1.0, -1.0].map(|side| {
            median(
                self.depths_near(surface, 0.12)
                    .map(|depth| depth * side)
                    .filter(|&depth| depth >= 0.0),
            )
        });
        Some((3.0 * (a?.min(b?) / 0.6745).max(self.roughness(surface))).clamp(0.025, 0.15))
    }

    /// The standard deviation within the smoother squares. It shows when the layer that was taken
    /// for the surface is only one of several passes of the scanner.
    fn roughness(&self, surface: f32) -> f32 {
        // The samples that a square has if two thirds of its cubes are filled.
        const SPARSE: usize = 24;
        let mut squares = FxHashMap::<_, Vec<f32>>::default();
        for sample in self.even.iter().filter(|sample| (sample.depth - surface).abs() < 0.25) {
            squares.entry((sample.at / 0.9).as_ivec2()).or_default().push(sample.depth);
        }
        let deviation = |mut depths: Vec<f32>| {
            // A dense scan has a few strays in every square. In a sparse one, each may be a pass.
            let strays = depths.len().saturating_sub(SPARSE) / 5;
            depths.sort_unstable_by(f32::total_cmp);
            let depths = &depths[strays..depths.len() - strays];
            let mean = depths.iter().sum::<f32>() / depths.len() as f32;
            (depths.iter().map(|depth| (depth - mean).powi(2)).sum::<f32>()
                / (depths.len() - 1) as f32)
                .sqrt()
        };
        let mut all: Vec<_> =
            squares.into_values().filter(|depths| depths.len() >= 5).map(deviation).collect();
        all.sort_unstable_by(f32::total_cmp);
        all.get(all.len() / 6).copied().unwrap_or(0.0)
    }

    /// Follows a part of the surface from column to column, or for the axis 1 from row to row,
    /// outwards from where there is most of it.
    fn follow_bends(&mut self, axis: usize, is_part: impl Fn(Vec2) -> bool) {
        let mut bands = vec![Vec::new(); (self.size[axis] / COLUMN) as usize + 2];
        self.even
            .iter()
            .filter(|sample| is_part(sample.at))
            .for_each(|sample| bands[(sample.at[axis] / COLUMN + 0.5) as usize].push(sample.depth));
        let near = |band: usize, last: f32| {
            bands[band]
                .iter()
                .copied()
                .filter(|depth| (depth - last).abs() < 0.8 * self.tolerance)
                .collect::<Vec<_>>()
        };
        let start = (0..bands.len()).max_by_key(|&band| near(band, 0.0).len()).unwrap_or(0);
        let mut offsets = vec![0.0; bands.len()];
        for run in [(start..bands.len()).collect::<Vec<_>>(), (0..=start).rev().collect()] {
            let mut last = 0.0;
            for band in run {
                let depths = near(band, last);
                if depths.len() >= 4.max(bands[band].len() / 4) {
                    last = last.midpoint(median(depths).unwrap_or(last));
                }
                offsets[band] = last;
            }
        }
        self.subtract(|at| {
            let (band, share) = ((at[axis] / COLUMN) as usize, (at[axis] / COLUMN).fract());
            f32::from(is_part(at)) * (offsets[band] * (1.0 - share) + offsets[band + 1] * share)
        });
    }

    /// A storey or dormers above the wall, in a plane of their own, are wall too.
    fn add_set_back(&mut self) {
        let mut tops = vec![0.0_f32; (self.size.x / COLUMN) as usize + 1];
        let column = |at: Vec2| (at.x / COLUMN) as usize;
        for sample in self.even.iter().filter(|sample| sample.depth.abs() < self.tolerance) {
            tops[column(sample.at)] = tops[column(sample.at)].max(sample.at.y);
        }
        // A stray point must not raise a column, and a tall window not lower it.
        let near = |at: usize| tops[at.saturating_sub(2)..tops.len().min(at + 3)].to_vec();
        let tops: Vec<_> = (0..tops.len()).map(|at| median(near(at)).unwrap_or(0.0)).collect();
        let is_above = |at: Vec2| at.y > tops[column(at)] + 0.05 && tops[column(at)] > 0.0;
        let depths: Vec<_> = self
            .even
            .iter()
            .filter(|sample| is_above(sample.at))
            .map(|sample| sample.depth)
            .collect();
        let counts = histogram(depths.iter().copied(), 2);
        let peak = (0..counts.len())
            .max_by(|&a, &b| counts[a].total_cmp(&counts[b]))
            .map_or(0.0, |at| at as f32 * BIN - DEPTH);
        let near =
            |of: f32| depths.iter().filter(|&depth| (depth - of).abs() < self.tolerance).count();
        let [before, on, behind] =
            [3.0, 0.0, -3.0].map(|steps| near(peak + steps * self.tolerance));
        // A roof is spread evenly over all depths.
        let stands_out = 4 * on > depths.len() && on > before + behind;
        if stands_out && 60 * on > self.even.len() && peak.abs() > self.tolerance {
            self.subtract(|at| if is_above(at) { peak } else { 0.0 });
            self.follow_bends(0, is_above);
        }
    }
}
