//! Advects a mapping: moves it along the optical flow from one frame to the next.
//!
//! Each patch moves as a whole, by the mean of its pixels' motion, so strokes never stretch. The
//! kernels see only whole pixels. The rest of a patch's step is kept as its subpixel shift, and is
//! applied when the patch is painted.

mod fragments;
mod stale;

use std::ops::Range;

use bytemuck::Zeroable;
use rustc_hash::FxHashMap;
use terrane_base::parallel;
use terrane_raster::internal::{round_to_i32, row, vectorised};

use super::cost::Cost;
use super::level::PyramidLevel;
use super::matches::{Match, for_each_run};
use super::position::{Xy, pack, unpack};
use crate::flow::Motion;
use fragments::{Fragment, Placement, Run, WeightedSum};

/// The number of rows whose matches one parallel task moves along the flow.
const BAND_ROWS: usize = 16;
/// Flow is never quite 0. Patches ignore a motion smaller than this, or they would creep over a
/// still picture.
const MIN_MOTION_PX: f32 = 0.08;
/// A fragment (a part of a patch that moves as one) with fewer pixels than this loses confidence in
/// proportion, so that its neighbours take it over.
const MIN_TRUSTED_AREA_PX: f32 = 50.0;
/// The range of the dither that is added to the flow before it is rounded.
const DITHER_PX: f32 = 0.9;
/// The steps by which the dither of the flow advances on x and y from frame to frame: those of the
/// R2 low-discrepancy sequence, in parts of 2³².
const DITHER_STEPS: [u32; 2] = [0xc13f_a9a9, 0x91e1_0da5];

/// The subpixel shift of each patch, keyed by the patch's packed offset: the fraction of a pixel by
/// which its source lies further right and down.
pub(crate) type Subpixels = FxHashMap<u32, [f32; 2]>;

/// A function that gives the mismatch between a target pixel and a source in squared 8-bit levels,
/// or `None` if the source is unusable.
pub(crate) type Mismatch<C> = fn(&C, Xy, Xy) -> Option<u32>;

/// The matches of one frame, with all else that the next frame needs to continue them.
#[derive(Default)]
pub(crate) struct TrackedMapping {
    pub matches: Vec<Match>,
    pub subpixels: Subpixels,
    baselines: stale::Baselines,
    /// The number of frames since the first frame of the scene.
    age: u32,
}

impl TrackedMapping {
    /// Starts tracking from the matches of a scene's first frame.
    pub fn new(matches: Vec<Match>) -> Self {
        Self { matches, ..Self::default() }
    }

    /// Moves the matches to the new frame of `level`, and stores a copy with their confidence in
    /// `level.advected`, reusing its memory. `motion` leads from the new frame's pixels to those of
    /// the previous frame, which must have had the same size. If `mismatch` is given, patches that
    /// have gone stale are replaced.
    pub fn advect<C: Cost>(
        &mut self,
        level: &mut PyramidLevel<C>,
        motion: &Motion,
        mismatch: Option<Mismatch<C>>,
    ) {
        self.age = self.age.wrapping_add(1);
        let (width, height) = level.size();
        let band = |top: usize| {
            vectorised(
                #[inline(always)]
                || self.find_runs(top..height.min(top + BAND_ROWS), width, motion),
            )
        };
        let mut bands = parallel::map((0..height).step_by(BAND_ROWS), band);
        let fragments = fragments::group(bands.iter_mut().flatten(), self.subpixels.len());
        let mut placements = self.move_fragments(&fragments);
        if let Some(mismatch) = mismatch {
            stale::replace(
                level,
                &bands,
                &fragments,
                &mut placements,
                &mut self.baselines,
                self.age,
                |pixel, source| mismatch(&level.cost, pixel, source),
            );
        }

        let mut advected = std::mem::take(&mut level.advected);
        advected.resize(self.matches.len(), Match::zeroed());
        let both =
            self.matches.chunks_mut(BAND_ROWS * width).zip(advected.chunks_mut(BAND_ROWS * width));
        parallel::for_each(both.zip(&bands), |((matches, advected), runs)| {
            vectorised(
                #[inline(always)]
                || {
                    for run in runs {
                        let (x, y, Placement { offset, trust }) = (
                            usize::from(run.columns.start),
                            usize::from(run.y),
                            placements[run.patch as usize],
                        );
                        let pixels = y % BAND_ROWS * width + x
                            ..y % BAND_ROWS * width + x + run.columns.len();
                        write_run(level, pack(x, y), offset, &mut matches[pixels.clone()]);
                        let confidence = (round_to_i32(255.0 * trust * run.confidence).clamp(0, 255)
                            as u32)
                            << 24;
                        for (advected, slot) in
                            advected[pixels.clone()].iter_mut().zip(&matches[pixels])
                        {
                            *advected =
                                Match { offset: slot.offset, colour: slot.colour | confidence };
                        }
                    }
                },
            );
        });
        level.advected = advected;
    }

    /// Follows each pixel in `rows` of the new frame back along the flow, and returns the runs of
    /// pixels that land in the same patch.
    #[inline(always)]
    fn find_runs(&self, rows: Range<usize>, width: usize, motion: &Motion) -> Vec<Run> {
        // The borders of patches move by whole pixels. Rounding differently in each frame lets them
        // keep up with slow motion too.
        let dither = DITHER_STEPS
            .map(|step| (self.age.wrapping_mul(step) as f32 / u32::MAX as f32 - 0.5) * DITHER_PX);
        let (height, mut runs, mut spans) = (self.matches.len() / width, Vec::new(), Vec::new());
        let mut moved = vec![Match::zeroed(); width];
        for y in rows.clone() {
            let cells = row(&motion.cells, y >> motion.log2_cell);
            if y == rows.start || y >> motion.log2_cell != (y - 1) >> motion.log2_cell {
                // A span is a whole-pixel step, and the column up to which the row has that step.
                spans.clear();
                for (i, cell) in cells.iter().enumerate() {
                    let (step, end) = (
                        [0, 1].map(|axis| round_to_i32(cell[axis] + dither[axis]) as isize),
                        width.min((i + 1) << motion.log2_cell),
                    );
                    match spans.last_mut() {
                        Some((last, span)) if *last == step => *span = end,
                        _ => spans.push((step, end)),
                    }
                }
            }
            let mut x = 0;
            for &([right, down], end) in &spans {
                let before =
                    &self.matches[y.saturating_add_signed(down).min(height - 1) * width..][..width];
                let from = |x: usize| x.saturating_add_signed(right);
                let inside = (-right).clamp(x as isize, end as isize) as usize
                    ..(width as isize - right).clamp(x as isize, end as isize) as usize;
                moved[x..inside.start].fill(before[0]);
                moved[inside.end..end].fill(before[width - 1]);
                if !inside.is_empty() {
                    moved[inside.clone()]
                        .copy_from_slice(&before[from(inside.start)..from(inside.end)]);
                }
                x = end;
            }
            for_each_run(
                &moved,
                #[inline(always)]
                |Range { start, end }| {
                    let [right, down, confidence] = cells[start.midpoint(end) >> motion.log2_cell];
                    runs.push(Run {
                        y: y as u16,
                        columns: start as u16..end as u16,
                        patch: moved[start].offset,
                        motion: [right, down],
                        confidence,
                    });
                },
            );
        }
        runs
    }

    /// Moves each fragment of a patch by its own mean motion or, if it is small, by that of its
    /// `leader`. Returns where each is then painted from. The subpixel shifts become those of the
    /// new frame.
    fn move_fragments(&mut self, fragments: &[Fragment]) -> Vec<Placement> {
        let mut subpixels: FxHashMap<u32, WeightedSum> =
            FxHashMap::with_capacity_and_hasher(fragments.len(), Default::default());
        let move_one = |(at, fragment): (usize, &Fragment)| {
            let Fragment { offset, motion, .. } = fragments[fragment.leader as usize];
            let (old, step) =
                (self.subpixels.get(&offset).copied().unwrap_or_default(), motion.mean());
            let step = if step[0].abs() + step[1].abs() < MIN_MOTION_PX { [0.0; 2] } else { step };
            let shift = [old[0] + step[0], old[1] + step[1]];
            let [right, down] = shift.map(round_to_i32);
            let offset = offset.wrapping_add(right as u32).wrapping_add((down as u32) << 16);
            subpixels
                .entry(offset)
                .or_default()
                .add([shift[0] - right as f32, shift[1] - down as f32], fragment.motion.weight);
            let trust = (fragment.area as f32 / MIN_TRUSTED_AREA_PX).min(1.0);
            Placement { offset, trust: if fragment.leader as usize == at { trust } else { 0.0 } }
        };
        let placements = fragments.iter().enumerate().map(move_one).collect();
        self.subpixels = subpixels.into_iter().map(|(offset, sum)| (offset, sum.mean())).collect();
        placements
    }
}

/// Writes the `matches` of adjacent pixels in a row, which start at the packed `position` and share
/// this `offset`. Sources that have slid off the exemplar wrap around to its other side.
#[inline(always)]
fn write_run(level: &PyramidLevel<impl Cost>, position: u32, offset: u32, matches: &mut [Match]) {
    let (source, (width, height)) = (position.wrapping_add(offset), level.cost.exemplar_size());
    let (source_x, _) = unpack(source);
    if level.in_exemplar(source) && source_x + matches.len() <= width {
        for (slot, colour) in matches.iter_mut().zip(level.cost.colours(unpack(source))) {
            *slot = Match { offset, colour };
        }
        return;
    }
    for (position, slot) in (position..).zip(matches) {
        // The bias of 0x8000 lets each axis unpack as a signed number.
        let (x, y) = unpack(position.wrapping_add(offset).wrapping_add(0x8000_8000));
        let wrapped =
            |at: usize, length: usize| (at as isize - 0x8000).rem_euclid(length as isize) as usize;
        *slot = level.match_from(position, pack(wrapped(x, width), wrapped(y, height)));
    }
}
