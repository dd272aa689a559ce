//! The strip of points in front of and behind a wall, with their depths from its true surface.
//!
//! A fitted plane is only near the surface. The strip's depths are therefore corrected for the
//! wall's turn and lean, for its bends, and for a storey that is set back.

use glam::{DVec2, DVec3, Vec2};
use rustc_hash::{FxHashMap, FxHashSet};
use terrane_geo::Cloud;
use terrane_raster::filter::quantiles;

use crate::index::PlanIndex;
use crate::planes::WallPlane;

/// A strip takes the points up to this far in front of a wall's fitted plane, and this far behind
/// it.
const REACH_M: f32 = 1.2;
/// A strip takes the points up to this far above the top of a wall's fitted plane, and this far
/// below its foot.
const HEADROOM_M: f64 = 4.0;
/// The width of a bin in a histogram of depths.
const BIN_M: f32 = 0.01;
/// The bins on each side that a histogram is smoothed over before its peaks are sought.
const PEAK_BLUR_BINS: usize = 2;
/// The width of the columns, and the height of the rows, in which a wall's bends and its top are
/// followed.
const BAND_M: f32 = 0.5;

/// A strip with this many thinned samples on its surface is a wall.
const SURE_SAMPLES: usize = 250;
/// A strip with this many thinned samples on its surface is a wall if they are at least two thirds
/// of all its thinned samples between the wall's foot and top.
const MIN_SAMPLES: usize = 50;
/// Samples less than this far above a wall's foot, where the ground is, are not counted in deciding
/// whether a strip is a wall.
const GROUND_CLEARANCE_M: f32 = 0.3;

/// One point of a strip.
#[derive(Clone, Copy)]
pub struct Sample {
    /// The metres along the wall and up, from the strip's corner.
    pub at: Vec2,
    /// The point's signed distance from the wall's surface, in metres. It is positive to the right
    /// of the strip's `along`, which is outside once the strip has been turned to face out.
    pub depth: f32,
    /// The point's index in the cloud.
    pub point: u32,
}

/// The points around one wall, in that wall's frame.
pub struct Strip {
    /// The origin of the frame, in the cloud's metres. It lies on the surface, below the wall's foot.
    pub corner: DVec3,
    /// The unit vector along the wall, in plan.
    pub along: DVec2,
    /// The strip's length and height in metres.
    pub size: Vec2,
    pub samples: Vec<Sample>,
    /// One sample from each small voxel, so that all stand for similar areas.
    pub thinned: Vec<Sample>,
    /// Samples less than this far from the wall's surface count as lying on it. It is estimated
    /// from the scan's noise.
    pub tolerance_m: f32,
}

fn median(values: impl IntoIterator<Item = f32>) -> Option<f32> {
    quantiles(values, [0.5]).map(|[median]| median)
}

/// Counts depths in bins, and smooths the counts with a triangle of `blur` bins each way.
fn histogram(depths: impl Iterator<Item = f32>, blur: usize) -> Vec<f32> {
    let mut counts = vec![0.0; (2.0 * REACH_M / BIN_M) as usize + 1];
    for depth in depths.filter(|depth| depth.abs() < REACH_M) {
        counts[((depth + REACH_M) / BIN_M + 0.5) as usize] += 1.0;
    }
    let weight = |at: usize, other: usize| (blur + 1 - at.abs_diff(other)) as f32;
    let smoothed = |at: usize| {
        (at.saturating_sub(blur)..counts.len().min(at + blur + 1))
            .map(|other| counts[other] * weight(at, other))
            .sum()
    };
    (0..counts.len()).map(smoothed).collect()
}

/// Returns the depth at the middle of a histogram's bin.
fn bin_depth(bin: usize) -> f32 {
    bin as f32 * BIN_M - REACH_M
}

/// Returns, from each voxel, the sample nearest its middle as seen from the front. Taking the first
/// would favour the outermost or the deepest in a sorted file, and the wall would seem rough.
fn thin(samples: &[Sample]) -> Vec<Sample> {
    /// The width and height of a voxel. It is twice as deep.
    const SIDE_M: f32 = 0.15;
    let off_centre =
        |sample: &Sample| (((sample.at / SIDE_M).fract() - 0.5).length_squared(), sample.depth);
    let mut voxels = FxHashMap::default();
    for sample in samples {
        let voxel = (sample.at.extend(sample.depth / 2.0) / SIDE_M).floor().as_ivec3().to_array();
        let kept = voxels.entry(voxel).or_insert(*sample);
        if off_centre(sample) < off_centre(kept) {
            *kept = *sample;
        }
    }
    let mut voxels: Vec<_> = voxels.into_iter().collect();
    voxels.sort_unstable_by_key(|&(voxel, _)| voxel);
    voxels.into_iter().map(|(_, sample)| sample).collect()
}

impl Strip {
    /// Gathers the points around a plane, and finds the wall's surface among them. `index` must
    /// hold the points of `cloud`. Returns `None` if too few points lie on the surface.
    pub fn new(plane: &WallPlane, cloud: &Cloud, index: &PlanIndex) -> Option<Self> {
        let ([foot, top], [before, after]) = (plane.heights, plane.margins);
        let corner = (plane.start - plane.along * before).extend(foot - HEADROOM_M);
        let size =
            DVec2::new(plane.length + before + after, top - foot + 2.0 * HEADROOM_M).as_vec2();
        let sample = |point: usize| {
            let [x, y, z] = cloud.points[point];
            let local = plane.project(DVec2::new(x, y));
            let (at, depth) =
                (DVec2::new(local.x + before, z - corner.z).as_vec2(), local.y as f32);
            let is_inside = (at.cmpge(Vec2::ZERO) & at.cmplt(size)).all() && depth.abs() < REACH_M;
            is_inside.then_some(Sample { at, depth, point: point as u32 })
        };
        let samples: Vec<_> = index.near(plane, REACH_M.into()).filter_map(sample).collect();
        let thinned = thin(&samples);
        let mut strip =
            Self { corner, along: plane.along, size, samples, thinned, tolerance_m: 0.0 };
        strip.remove_tilt();
        strip.find_surface()?;
        strip.follow_bends(0, |_| true);
        strip.follow_bends(1, |_| true);
        strip.flatten_set_back();
        strip.is_wall().then_some(strip)
    }

    /// Returns whether enough samples lie on the surface. One sweep of a scanner through a tree's
    /// crown is a small upright sheet too, but it has other sheets beside it.
    fn is_wall(&self) -> bool {
        let heights = HEADROOM_M as f32 + GROUND_CLEARANCE_M..self.size.y - HEADROOM_M as f32;
        let around: Vec<_> =
            self.thinned.iter().filter(|sample| heights.contains(&sample.at.y)).collect();
        let on = around.iter().filter(|sample| self.is_on_surface(sample)).count();
        on >= SURE_SAMPLES || on >= MIN_SAMPLES && 3 * on >= 2 * around.len()
    }

    /// Returns whether a sample lies within the tolerance of the surface.
    pub fn is_on_surface(&self, sample: &Sample) -> bool {
        sample.depth.abs() < self.tolerance_m
    }

    /// Turns the strip's frame round, so that the wall is seen from its other side.
    pub fn flip(&mut self) {
        (self.corner, self.along) =
            (self.corner + (self.along * f64::from(self.size.x)).extend(0.0), -self.along);
        for sample in self.samples.iter_mut().chain(&mut self.thinned) {
            (sample.at.x, sample.depth) = (self.size.x - sample.at.x, -sample.depth);
        }
    }

    /// Returns a point's place along the strip and up, and its depth, as a [`Sample`] has them.
    pub fn project(&self, point: DVec3) -> (Vec2, f32) {
        let offset = point - self.corner;
        (
            DVec2::new(offset.truncate().dot(self.along), offset.z).as_vec2(),
            offset.truncate().perp_dot(self.along) as f32,
        )
    }

    /// Measures all depths from a new surface, which is given as its depth at each place.
    fn subtract(&mut self, surface: impl Fn(Vec2) -> f32) {
        self.samples
            .iter_mut()
            .chain(&mut self.thinned)
            .for_each(|sample| sample.depth -= surface(sample.at));
    }

    /// Corrects the depths for the wall's turn in plan and its lean. The pair that makes the
    /// histogram of depths sharpest is sought on a 5 × 5 grid, from coarse to fine.
    fn remove_tilt(&mut self) {
        /// At most about this many samples are used to find a wall's turn and lean.
        const MAX_SAMPLES: usize = 2000;
        /// For each round of the search for a wall's tilt: the step, as metres of depth at the
        /// strip's edge, and the blur of the histogram of depths, in bins.
        const ROUNDS: [(f32, usize); 4] = [(0.1, 4), (0.04, 2), (0.015, 1), (0.006, 1)];
        /// A tilt loses this share of its histogram's sharpness for each metre of depth that it
        /// adds at the strip's edge. This breaks ties in favour of no tilt.
        const PENALTY_PER_M: f32 = 0.01;
        let size = self.size;
        let some: Vec<_> =
            self.thinned.iter().step_by(self.thinned.len() / MAX_SAMPLES + 1).collect();
        let from_middle = |at: Vec2| at / size * 2.0 - 1.0;
        let mut best = Vec2::ZERO;
        for (step, blur) in ROUNDS {
            let sharpness = |tilt: Vec2| {
                let depths =
                    some.iter().map(|sample| sample.depth - tilt.dot(from_middle(sample.at)));
                histogram(depths, blur).iter().map(|count| count * count).sum::<f32>()
                    * (1.0 - PENALTY_PER_M * tilt.length())
            };
            let tries =
                (0..25).map(|i| best + Vec2::new((i % 5 - 2) as f32, (i / 5 - 2) as f32) * step);
            best = tries
                .map(|tilt| (sharpness(tilt), tilt))
                .max_by(|(a, _), (b, _)| a.total_cmp(b))
                .map_or(best, |(_, tilt)| tilt);
        }
        let right = -self.along.perp();
        self.subtract(|at| best.dot(from_middle(at)));
        self.corner -= (right * f64::from(best.x)).extend(0.0);
        self.along = (self.along + right * f64::from(2.0 * best.x / size.x)).normalize();
    }

    /// Picks the wall among the peaks of the histogram of depths, moves the frame onto it, and sets
    /// the tolerance. The wall is the layer that is both large and spread over rows and columns.
    fn find_surface(&mut self) -> Option<()> {
        /// A peak in the histogram of depths may be the wall only if it exceeds this share of the
        /// highest.
        const MIN_PEAK_SHARE: f32 = 0.3;
        /// Samples this near a peak of the histogram of depths belong to that peak's layer.
        const LAYER_REACH_M: f32 = 0.03;
        /// A layer of samples at one depth is spread wider the more rows and columns of this width
        /// it reaches.
        const LINE_M: f32 = 0.3;
        /// The wall's surface is the median depth of the samples this near the chosen peak of the
        /// histogram.
        const MEDIAN_REACH_M: f32 = 0.025;
        let counts = histogram(self.thinned.iter().map(|sample| sample.depth), PEAK_BLUR_BINS);
        let highest = counts.iter().copied().fold(0.0, f32::max);
        let peaks = (1..counts.len() - 1).filter(|&at| {
            counts[at] > MIN_PEAK_SHARE * highest
                && counts[at] >= counts[at - 1].max(counts[at + 1])
        });
        let score = |depth: f32| {
            let layer = || {
                self.thinned
                    .iter()
                    .filter(move |sample| (sample.depth - depth).abs() < LAYER_REACH_M)
            };
            let lines = |axis: usize| {
                let indices = layer().map(|sample| (sample.at[axis] / LINE_M) as u32);
                indices.collect::<FxHashSet<_>>().len()
            };
            layer().count() * lines(0) * lines(1)
        };
        let peak = peaks.map(bin_depth).max_by_key(|&depth| score(depth))?;
        let surface = peak + median(self.offsets_from(peak, MEDIAN_REACH_M))?;
        self.tolerance_m = self.tolerance_of(surface)?;
        self.subtract(|_| surface);
        self.corner -= (self.along.perp() * f64::from(surface)).extend(0.0);
        Some(())
    }

    /// Returns the thinned samples' offsets from the depth `surface`, for those within `reach_m`.
    fn offsets_from(&self, surface: f32, reach_m: f32) -> impl Iterator<Item = f32> {
        self.thinned
            .iter()
            .map(move |sample| sample.depth - surface)
            .filter(move |depth| depth.abs() < reach_m)
    }

    /// Returns how many metres noise takes points from a surface at the depth `surface`, as three
    /// standard deviations within limits. Returns `None` if one side of the surface has no points.
    fn tolerance_of(&self, surface: f32) -> Option<f32> {
        /// The scan's noise is estimated from the samples this near the wall's surface.
        const NOISE_REACH_M: f32 = 0.12;
        /// The median absolute deviation of a normal distribution, in standard deviations.
        const MAD_SIGMAS: f32 = 0.6745;
        /// Samples count as on the surface within this many standard deviations of the noise. That
        /// distance is clamped to `MIN_M` and `MAX_M`.
        const SIGMAS: f32 = 3.0;
        const MIN_M: f32 = 0.025;
        const MAX_M: f32 = 0.15;
        // Glass or trim may crowd one side, so the side with the smaller spread counts.
        let [front, back] = [1.0, -1.0].map(|side| {
            let offsets = self.offsets_from(surface, NOISE_REACH_M).map(|depth| depth * side);
            median(offsets.filter(|&depth| depth >= 0.0))
        });
        let sigma = (front?.min(back?) / MAD_SIGMAS).max(self.roughness(surface));
        Some((SIGMAS * sigma).clamp(MIN_M, MAX_M))
    }

    /// Returns the standard deviation of depth within the smoother squares of the wall. It is large
    /// when the layer at `surface` is only one of several passes of the scanner.
    fn roughness(&self, surface: f32) -> f32 {
        /// A wall's roughness is measured on the samples this near its surface.
        const NEAR_M: f32 = 0.25;
        const SQUARE_M: f32 = 0.9;
        /// A square of the wall with fewer samples than this is left out of the wall's roughness.
        const MIN_IN_SQUARE: usize = 5;
        /// The thinned samples in a square of the wall if two thirds of its voxels are filled. No
        /// strays are trimmed from a square that has no more.
        const SPARSE_SAMPLES: usize = 24;
        /// For every so many samples that a square of the wall has beyond `SPARSE_SAMPLES`, its
        /// deepest and its outermost sample are dropped as strays.
        const STRAY_ONE_IN: usize = 5;
        /// A wall's roughness is taken from one of its smoother squares: one in this many squares
        /// is smoother still.
        const SMOOTHER_ONE_IN: usize = 6;
        let mut squares = FxHashMap::<_, Vec<f32>>::default();
        for sample in self.thinned.iter().filter(|sample| (sample.depth - surface).abs() < NEAR_M) {
            squares.entry((sample.at / SQUARE_M).as_ivec2()).or_default().push(sample.depth);
        }
        let deviation = |mut depths: Vec<f32>| {
            // A dense scan has a few strays in every square. In a sparse one, each may be a pass.
            let strays = depths.len().saturating_sub(SPARSE_SAMPLES) / STRAY_ONE_IN;
            depths.sort_unstable_by(f32::total_cmp);
            let depths = &depths[strays..depths.len() - strays];
            let mean = depths.iter().sum::<f32>() / depths.len() as f32;
            (depths.iter().map(|depth| (depth - mean).powi(2)).sum::<f32>()
                / (depths.len() - 1) as f32)
                .sqrt()
        };
        let filled = squares.into_values().filter(|depths| depths.len() >= MIN_IN_SQUARE);
        let mut deviations: Vec<_> = filled.map(deviation).collect();
        deviations.sort_unstable_by(f32::total_cmp);
        deviations.get(deviations.len() / SMOOTHER_ONE_IN).copied().unwrap_or(0.0)
    }

    /// Flattens the surface where `is_included` holds, by following it from column to column
    /// (`axis` 0) or from row to row (`axis` 1). It starts at the band with most samples on the
    /// surface, and works outwards.
    fn follow_bends(&mut self, axis: usize, is_included: impl Fn(Vec2) -> bool) {
        /// In a column or row of the wall, samples continue the surface if they lie within this
        /// many times `tolerance_m` of its depth in the column or row before.
        const STEP_TOLERANCES: f32 = 0.8;
        /// A column or row of the wall moves the surface only if at least this many of its samples
        /// continue that surface, and at least one in `SUPPORT_ONE_IN`.
        const MIN_SUPPORT: usize = 4;
        const SUPPORT_ONE_IN: usize = 4;
        let mut bands = vec![Vec::new(); (self.size[axis] / BAND_M) as usize + 2];
        for sample in self.thinned.iter().filter(|sample| is_included(sample.at)) {
            bands[(sample.at[axis] / BAND_M + 0.5) as usize].push(sample.depth);
        }
        let continuing = |band: usize, last: f32| {
            let is_near = |depth: &f32| (depth - last).abs() < STEP_TOLERANCES * self.tolerance_m;
            bands[band].iter().copied().filter(is_near).collect::<Vec<_>>()
        };
        let start = (0..bands.len()).max_by_key(|&band| continuing(band, 0.0).len()).unwrap_or(0);
        let mut offsets = vec![0.0; bands.len()];
        for run in [(start..bands.len()).collect::<Vec<_>>(), (0..=start).rev().collect()] {
            let mut last = 0.0;
            for band in run {
                let depths = continuing(band, last);
                if depths.len() >= MIN_SUPPORT.max(bands[band].len() / SUPPORT_ONE_IN) {
                    last = last.midpoint(median(depths).unwrap_or(last));
                }
                offsets[band] = last;
            }
        }
        self.subtract(|at| {
            let (band, share) = ((at[axis] / BAND_M) as usize, (at[axis] / BAND_M).fract());
            f32::from(is_included(at)) * (offsets[band] * (1.0 - share) + offsets[band + 1] * share)
        });
    }

    /// Brings a storey or dormers that stand above the wall, in a plane of their own, onto the surface.
    fn flatten_set_back(&mut self) {
        /// The wall's top is the median over this many columns on each side, so that a stray point
        /// does not raise it and a tall window does not lower it.
        const MEDIAN_COLUMNS: usize = 2;
        /// A sample is above the wall if it is this much higher than the top.
        const CLEARANCE_M: f32 = 0.05;
        /// A set-back storey must hold more samples than the two layers together that lie this many
        /// times `tolerance_m` in front of it and behind it.
        const CONTRAST_TOLERANCES: f32 = 3.0;
        /// A layer at one depth is a set-back storey only if it holds more than one in this many of
        /// the samples above the wall's top.
        const ABOVE_ONE_IN: usize = 4;
        /// A layer at one depth is a set-back storey only if it holds more than one in this many of
        /// all the strip's thinned samples.
        const ALL_ONE_IN: usize = 60;
        let mut tops = vec![0.0_f32; (self.size.x / BAND_M) as usize + 1];
        let column = |at: Vec2| (at.x / BAND_M) as usize;
        for sample in self.thinned.iter().filter(|sample| self.is_on_surface(sample)) {
            tops[column(sample.at)] = tops[column(sample.at)].max(sample.at.y);
        }
        let tops_around = |at: usize| {
            tops[at.saturating_sub(MEDIAN_COLUMNS)..tops.len().min(at + MEDIAN_COLUMNS + 1)]
                .to_vec()
        };
        let tops: Vec<_> =
            (0..tops.len()).map(|at| median(tops_around(at)).unwrap_or(0.0)).collect();
        let is_above = |at: Vec2| at.y > tops[column(at)] + CLEARANCE_M && tops[column(at)] > 0.0;
        let above = self.thinned.iter().filter(|sample| is_above(sample.at));
        let depths: Vec<_> = above.map(|sample| sample.depth).collect();
        let counts = histogram(depths.iter().copied(), PEAK_BLUR_BINS);
        let peak = (0..counts.len())
            .max_by(|&a, &b| counts[a].total_cmp(&counts[b]))
            .map_or(0.0, bin_depth);
        let count_at = |layer: f32| {
            depths.iter().filter(|&depth| (depth - layer).abs() < self.tolerance_m).count()
        };
        let [in_front, on, behind] = [CONTRAST_TOLERANCES, 0.0, -CONTRAST_TOLERANCES]
            .map(|steps| count_at(peak + steps * self.tolerance_m));
        // A pitched roof is spread evenly over all depths, so none of its layers stands out.
        let stands_out = ABOVE_ONE_IN * on > depths.len() && on > in_front + behind;
        if stands_out && ALL_ONE_IN * on > self.thinned.len() && peak.abs() > self.tolerance_m {
            self.subtract(|at| if is_above(at) { peak } else { 0.0 });
            self.follow_bends(0, is_above);
        }
    }
}
