//! The pass on the CPU: a rayon task for each tile, SIMD within a neighbourhood. Its twin is
//! `shaders/sweep.wgsl`.

mod lanes;

use std::ops::Range;

use rayon::prelude::*;
use terrane_compute::random::hash;

use super::super::features::{COLOUR_MASK, VECTOR};
use super::super::level::{Level, State, pack, unpack};
use super::{Pass, TILE};
pub use lanes::Portable;
use lanes::{Lanes, Stencil};

/// Runs the pass with the widest instructions that this CPU has.
pub fn run(level: &Level, pass: &Pass, states: &mut [State]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = pulp::x86::V3::try_new() {
        return run_with(avx2, level, pass, states);
    }
    run_with(Portable, level, pass, states);
}

pub fn run_with(lanes: impl Lanes, level: &Level, pass: &Pass, states: &mut [State]) {
    let spans = |length: usize| {
        let starts = (0..length + pass.shift).step_by(TILE);
        starts.map(move |start| {
            start.saturating_sub(pass.shift)..(start + TILE - pass.shift).min(length)
        })
    };
    let width = level.target.width;
    let tiles: Vec<_> = spans(level.target.height)
        .flat_map(|rows| spans(width).map(move |columns| (columns, rows.clone())))
        .collect();
    let stencil = Stencil::new(level, pass);
    let paint = |(columns, rows): &(Range<usize>, Range<usize>)| {
        let mut tile = Tile::gather(level, states, columns.clone(), rows.clone());
        lanes.enable(
            #[inline(always)]
            || {
                // Constant sizes let the compiler unroll the usual cases.
                match (level.radius(), level.target.words) {
                    (2, 2) => tile.sweep(lanes, level, pass, &stencil, 2, 2),
                    (2, 3) => tile.sweep(lanes, level, pass, &stencil, 2, 3),
                    (3, 2) => tile.sweep(lanes, level, pass, &stencil, 3, 2),
                    (radius, words) => tile.sweep(lanes, level, pass, &stencil, radius, words),
                }
            },
        )
    };
    let painted: Vec<Vec<State>> = tiles.par_iter().map(paint).collect();
    for ((columns, rows), painted) in tiles.into_iter().zip(painted) {
        for (y, row) in rows.zip(painted.chunks_exact(columns.len())) {
            states[y * width..][columns.clone()].copy_from_slice(row);
        }
    }
}

/// A private copy of a tile and its surroundings, small enough to stay in the cache.
struct Tile {
    columns: Range<usize>,
    rows: Range<usize>,
    /// The target's features with the current colours filled in.
    canvas: Vec<u32>,
    /// The current offsets, laid out like the canvas's pixels.
    offsets: Vec<u32>,
}

impl Tile {
    fn gather(level: &Level, states: &[State], columns: Range<usize>, rows: Range<usize>) -> Self {
        let (target, radius) = (&level.target, level.radius());
        let (span, words) = (TILE + 2 * radius, target.words);
        let mut canvas = vec![0; span * span * words + VECTOR];
        let mut offsets = vec![0; span * span];
        let across = columns.len() + 2 * radius;
        for j in 0..rows.len() + 2 * radius {
            let start = (rows.start + j) * target.stride() + columns.start * words;
            let row = &mut canvas[j * span * words..][..across * words];
            row.copy_from_slice(&target.data[start..start + row.len()]);
            let y = (rows.start + j).saturating_sub(radius).min(target.height - 1);
            let states = &states[y * target.width..][..target.width];
            for (i, offset) in offsets[j * span..][..across].iter_mut().enumerate() {
                let state =
                    states[(columns.start + i).saturating_sub(radius).min(target.width - 1)];
                *offset = state[0];
                row[i * words] |= state[1];
            }
        }
        Self { columns, rows, canvas, offsets }
    }

    /// Paints the tile and returns its states, row by row.
    #[inline(always)]
    fn sweep(
        &mut self,
        lanes: impl Lanes,
        level: &Level,
        pass: &Pass,
        stencil: &Stencil,
        radius: usize,
        words: usize,
    ) -> Vec<State> {
        let (width, height, span) = (self.columns.len(), self.rows.len(), TILE + 2 * radius);
        let by_rows = pass.direction.is_multiple_of(2);
        let (lines, length) = if by_rows { (height, width) } else { (width, height) };
        let mut painted = vec![[0; 2]; width * height];
        let mut drawn = [(0, 0); TILE];
        for step in 0..lines {
            let line = if pass.direction < 2 { step } else { lines - 1 - step };
            let place = |along: usize| if by_rows { (along, line) } else { (line, along) };
            for (along, drawn) in drawn[..length].iter_mut().enumerate() {
                let (i, j) = place(along);
                let (x, y) = (self.columns.start + i, self.rows.start + j);
                *drawn = (level.links[y * level.target.width + x], hash(pass.seed, pack(x, y)));
            }
            for along in 0..length {
                // Table candidates lie anywhere in the exemplar: ask for their memory early.
                if pass.lookups > 0
                    && let Some(&(links, noise)) = drawn[..length].get(along + 4)
                {
                    let (x, y) = unpack(level.look_up(links, noise));
                    let stride = level.exemplar.stride();
                    for row in y..=y + 2 * radius {
                        let start = row * stride + x * words;
                        lanes.prefetch(&level.exemplar.data, start);
                        lanes.prefetch(&level.exemplar.data, start + 2 * VECTOR - 1);
                    }
                }
                let (i, j) = place(along);
                painted[j * width + i] =
                    self.choose(lanes, level, pass, stencil, (i, j), drawn[along], (radius, words));
            }
            for along in 0..length {
                let (i, j) = place(along);
                let ([offset, colour], cell) =
                    (painted[j * width + i], (j + radius) * span + i + radius);
                self.offsets[cell] = offset;
                self.canvas[cell * words] = self.canvas[cell * words] & !COLOUR_MASK | colour;
            }
        }
        painted
    }

    #[inline(always)]
    #[expect(clippy::too_many_arguments, reason = "the hot loop's values stay in registers")]
    fn choose<L: Lanes>(
        &self,
        lanes: L,
        level: &Level,
        pass: &Pass,
        stencil: &Stencil,
        (i, j): (usize, usize),
        (links, noise): (u32, u32),
        (radius, words): (usize, usize),
    ) -> State {
        let span = TILE + 2 * radius;
        let cell = (j + radius) * span + i + radius;
        let position = pack(self.columns.start + i, self.rows.start + j);
        let label = (self.canvas[cell * words] >> 24) as u8;
        let block = &self.offsets[cell - span - 1..cell + span + 2];
        let own = block[span + 1];
        let around = [
            block[0],
            block[1],
            block[2],
            block[span],
            block[span + 2],
            block[2 * span],
            block[2 * span + 1],
            block[2 * span + 2],
        ];
        let (joined, severed) = (links & 0xff, links >> 8 & 0xff);
        if pass.lookups + pass.random_below == 0 && joined & !lanes.equal(&around, own) == 0 {
            return [own, self.canvas[cell * words] & COLOUR_MASK];
        }
        let wanted = (&self.canvas[(j * span + i) * words..], span * words);
        let (mut best, mut best_cost) = (own, u32::MAX);
        let (mut offset, mut untried, mut lookups) = (own, joined, 0);
        loop {
            let same = lanes.equal(&around, offset);
            untried &= !same;
            let source = position.wrapping_add(offset);
            if same & severed == 0 && level.offers(source, label) {
                let ((x, y), stride) = (unpack(source), level.exemplar.stride());
                let offered = (&level.exemplar.data[y * stride + x * words..], stride);
                let difference = lanes.difference(stencil, wanted, offered, radius, words);
                let cost = pass.cost(difference, (joined & !same).count_ones());
                (best, best_cost) = std::hint::select_unpredictable(
                    cost < best_cost,
                    (offset, cost),
                    (best, best_cost),
                );
            }
            if untried != 0 {
                offset = around[untried.trailing_zeros() as usize & 7];
                continue;
            }
            let source = if lookups < pass.lookups {
                level.look_up(links, noise >> (5 * lookups))
            } else {
                match pass.anywhere(&level.exemplar, noise) {
                    Some(source) if lookups == pass.lookups => source,
                    _ => return level.matched(position, position.wrapping_add(best)),
                }
            };
            lookups += 1;
            offset = source.wrapping_sub(position);
        }
    }
}
