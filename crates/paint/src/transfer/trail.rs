//! Carries a mapping from one frame to the next.
//!
//! Each patch moves as a whole, by the mean of its pixels' motion, so strokes never stretch. The
//! kernels see whole pixels; the rest of a patch's step is kept as its phase, and painted.

mod renew;

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use terrane_raster::internal::{round_to_i32, row, vectorised};

use super::cost::{Cost, Point};
use super::level::{self, Level, State, pack, unpack};
use crate::flow::Motion;

/// Rows that are moved in one task.
const BAND: usize = 16;
/// Motions that differ by less than so many pixels are alike.
const SLIP: f32 = 1.0;
/// Flow is never quite 0. Strokes do not follow less than this, or they would creep over a still
/// picture.
const STILL: f32 = 0.08;
/// In pixels: the least part of a patch that goes its own way, and the area below which a patch
/// holds on less, so that its neighbours take it over.
const SPLINTER: u32 = 100;
const SMALL: f32 = 50.0;

/// For a patch's offset, the part of a pixel by which it lies further right and down.
pub(crate) type Phases = FxHashMap<u32, [f32; 2]>;

/// Between a pixel and a source, in squared levels; `None` if the source is unusable.
pub(crate) type Misfit<C> = fn(&C, Point, Point) -> Option<u32>;

/// What one frame leaves to the next.
#[derive(Default)]
pub(crate) struct Trail {
    pub states: Vec<State>,
    pub phases: Phases,
    standards: renew::Standards,
    /// Frames since the last fresh start.
    age: u32,
}

/// Pixels side by side that come from one patch.
struct Run {
    y: u16,
    columns: Range<u16>,
    /// The patch's old offset, and later the number of its piece.
    patch: u32,
    motion: [f32; 3],
}

/// The part of a patch that moves alike. Most patches have one.
struct Piece {
    offset: u32,
    /// Of the motion, and of the weights.
    sums: [f32; 3],
    area: u32,
    /// The piece of the same patch that was found before it.
    next: Option<u32>,
    /// The piece that it moves with: itself, unless it is a splinter.
    leader: u32,
}

fn add(sums: &mut [f32; 3], [x, y]: [f32; 2], weight: f32) {
    *sums = [sums[0] + weight * x, sums[1] + weight * y, sums[2] + weight];
}

fn mean([x, y, weight]: [f32; 3]) -> [f32; 2] {
    [x / weight, y / weight]
}

impl Trail {
    pub fn new(states: Vec<State>) -> Self {
        Self { states, ..Self::default() }
    }

    /// Moves the states onto `level`, and gives it its past, in the memory of any that it has.
    /// `motion` leads from the level's pixels to those of the last frame, which had the same size.
    /// With a `misfit` between a pixel and a source, patches that have gone stale are replaced.
    pub fn carry<C: Cost>(
        &mut self,
        level: &mut Level<C>,
        motion: &Motion,
        misfit: Option<Misfit<C>>,
    ) {
        self.age = self.age.wrapping_add(1);
        let (width, height) = level.size();
        let band = |top: usize| {
            vectorised(
                #[inline(always)]
                || self.runs(top..height.min(top + BAND), width, motion),
            )
        };
        let mut bands: Vec<_> = (0..height).into_par_iter().step_by(BAND).map(band).collect();
        let pieces = pieces(bands.iter_mut().flatten(), self.phases.len());
        let mut fates = self.advance(&pieces);
        if let Some(misfit) = misfit {
            renew::renew(
                level,
                &bands,
                (&pieces, &mut fates),
                &mut self.standards,
                self.age,
                |pixel, source| misfit(&level.cost, pixel, source),
            );
        }

        let mut past = std::mem::take(&mut level.past);
        past.resize(self.states.len(), [0; 2]);
        let both = self.states.par_chunks_mut(BAND * width).zip(past.par_chunks_mut(BAND * width));
        both.zip(&bands).for_each(|((states, past), runs)| {
            vectorised(
                #[inline(always)]
                || {
                    for run in runs {
                        let (x, y, (offset, trust)) = (
                            usize::from(run.columns.start),
                            usize::from(run.y),
                            fates[run.patch as usize],
                        );
                        let pixels = y % BAND * width + x..y % BAND * width + x + run.columns.len();
                        place(level, pack(x, y), offset, &mut states[pixels.clone()]);
                        let confidence = (round_to_i32(255.0 * trust * run.motion[2]).clamp(0, 255)
                            as u32)
                            << 24;
                        for (past, state) in past[pixels.clone()].iter_mut().zip(&states[pixels]) {
                            *past = [state[0], state[1] | confidence];
                        }
                    }
                },
            );
        });
        level.past = past;
    }

    /// The runs of some rows of the new frame.
    #[inline(always)]
    fn runs(&self, rows: Range<usize>, width: usize, motion: &Motion) -> Vec<Run> {
        // The rims of patches move by whole pixels. Rounding differently in each frame lets them
        // keep up with slow motion too.
        let dither = [0xc13f_a9a9, 0x91e1_0da5]
            .map(|turn| (self.age.wrapping_mul(turn) as f32 / u32::MAX as f32 - 0.5) * 0.9);
        let (height, mut runs, mut spans) = (self.states.len() / width, Vec::new(), Vec::new());
        let mut moved = vec![[0; 2]; width];
        for y in rows.clone() {
            let cells = row(&motion.cells, y >> motion.shift);
            if y == rows.start || y >> motion.shift != (y - 1) >> motion.shift {
                spans.clear();
                for (i, cell) in cells.iter().enumerate() {
                    let (step, end) = (
                        [0, 1].map(|axis| round_to_i32(cell[axis] + dither[axis]) as isize),
                        width.min((i + 1) << motion.shift),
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
                    &self.states[y.saturating_add_signed(down).min(height - 1) * width..][..width];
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
            level::runs(
                &moved,
                #[inline(always)]
                |Range { start, end }| {
                    let motion = cells[start.midpoint(end) >> motion.shift];
                    runs.push(Run {
                        y: y as u16,
                        columns: start as u16..end as u16,
                        patch: moved[start][0],
                        motion,
                    });
                },
            );
        }
        runs
    }

    /// Each piece's new offset, and a factor for its confidence. The phases become those of the
    /// new frame.
    fn advance(&mut self, pieces: &[Piece]) -> Vec<(u32, f32)> {
        let mut phases = FxHashMap::with_capacity_and_hasher(pieces.len(), Default::default());
        let advance = |(at, piece): (usize, &Piece)| {
            let Piece { offset, sums, .. } = pieces[piece.leader as usize];
            let (old, step) = (self.phases.get(&offset).copied().unwrap_or_default(), mean(sums));
            let step = if step[0].abs() + step[1].abs() < STILL { [0.0; 2] } else { step };
            let place = [old[0] + step[0], old[1] + step[1]];
            let [right, down] = place.map(round_to_i32);
            let offset = offset.wrapping_add(right as u32).wrapping_add((down as u32) << 16);
            add(
                phases.entry(offset).or_default(),
                [place[0] - right as f32, place[1] - down as f32],
                piece.sums[2],
            );
            let trust = (piece.area as f32 / SMALL).min(1.0);
            (offset, if piece.leader as usize == at { trust } else { 0.0 })
        };
        let fates = pieces.iter().enumerate().map(advance).collect();
        self.phases = phases.into_iter().map(|(offset, sums)| (offset, mean(sums))).collect();
        fates
    }
}

/// Sorts the runs into pieces.
fn pieces<'a>(runs: impl Iterator<Item = &'a mut Run>, expected: usize) -> Vec<Piece> {
    let mut newest = FxHashMap::with_capacity_and_hasher(expected, Default::default());
    let mut pieces: Vec<Piece> = Vec::with_capacity(expected);
    for run in runs {
        let (first, [right, down, confidence]) =
            (newest.entry(run.patch).or_insert(None), run.motion);
        let fits = |&at: &u32| {
            let [x, y, weight] = pieces[at as usize].sums;
            (x - weight * right).abs().max((y - weight * down).abs()) < SLIP * weight
        };
        // A patch under wild flow has many pieces, and only the newest are tried.
        let found =
            std::iter::successors(*first, |&at| pieces[at as usize].next).take(4).find(fits);
        let at = found.unwrap_or_else(|| {
            let at = pieces.len() as u32;
            pieces.push(Piece {
                offset: run.patch,
                sums: [0.0; 3],
                area: 0,
                next: *first,
                leader: at,
            });
            *first.insert(at)
        });
        add(
            &mut pieces[at as usize].sums,
            [right, down],
            (0.02 + confidence) * run.columns.len() as f32,
        );
        pieces[at as usize].area += run.columns.len() as u32;
        run.patch = at;
    }
    // If every difference in motion split a patch, a running figure would soon be grain.
    for &first in newest.values() {
        let all = std::iter::successors(first, |&at| pieces[at as usize].next);
        let (largest, mut next) = (all.max_by_key(|&at| pieces[at as usize].area), first);
        while let Some((piece, largest)) = next.map(|at| &mut pieces[at as usize]).zip(largest) {
            if piece.area < SPLINTER {
                piece.leader = largest;
            }
            next = piece.next;
        }
    }
    pieces
}

/// Paints a run from `offset`. One that has slid off the exemplar is folded back onto it.
#[inline(always)]
fn place(level: &Level<impl Cost>, position: u32, offset: u32, states: &mut [State]) {
    let (source, exemplar) = (position.wrapping_add(offset), level.cost.exemplar_size());
    if level.holds(source) && unpack(source).0 + states.len() <= exemplar.0 {
        for (state, colour) in states.iter_mut().zip(level.cost.colours(unpack(source))) {
            *state = [offset, colour];
        }
        return;
    }
    for (position, state) in (position..).zip(states) {
        let (x, y) = unpack(position.wrapping_add(offset).wrapping_add(0x8000_8000));
        let folded =
            |at: usize, length: usize| (at as isize - 0x8000).rem_euclid(length as isize) as usize;
        *state = level.matched(position, pack(folded(x, exemplar.0), folded(y, exemplar.1)));
    }
}
