//! The pass on the CPU: a rayon task for each tile, SIMD within a neighbourhood. Its twin is
//! `shaders/sweep.wgsl`.

mod guided;
mod lanes;
mod tile;
mod tonal;

use std::ops::Range;

use rayon::prelude::*;

use super::super::cost::{Cost, Point};
use super::super::level::{Level, State};
use super::{Pass, TILE};
use lanes::Lanes;
pub use lanes::Portable;
use tile::{Changes, Tile};

/// A cost with a SIMD form.
pub trait Tuned: Cost + Sized {
    /// What all the tiles of a pass share.
    type Stencil: Sync;

    fn stencil(&self, pass: &Pass) -> Self::Stencil;
    /// Calls [`Tile::sweep`] with a canvas. It must be inlined.
    fn sweep(tile: &Tile<Self, impl Lanes>, stencil: &Self::Stencil) -> Changes;
}

/// A private copy of the colours in and around a tile, small enough to stay in the cache. Places
/// in it are the step along a line, and the line's number.
trait Canvas {
    /// [`Cost::difference`], or `None` if the source is not on offer.
    fn difference(&self, place: Point, pixel: Point, source: Point) -> Option<u32>;
    /// [`Cost::colour`], from memory that is at hand.
    fn colour(&self, source: Point) -> u32;
    fn paint(&mut self, place: Point, colour: u32);
    /// Hints that a source is needed soon.
    fn prefetch(&self, pixel: Point, source: Point);
}

/// Runs the pass with the widest instructions that this CPU has.
pub fn run(level: &Level<impl Tuned>, pass: &Pass, states: &mut [State]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = pulp::x86::V3::try_new() {
        return run_with(avx2, level, pass, states);
    }
    run_with(Portable, level, pass, states);
}

pub fn run_with<C: Tuned>(lanes: impl Lanes, level: &Level<C>, pass: &Pass, states: &mut [State]) {
    let spans = |length: usize| {
        let starts = (0..length + pass.shift).step_by(TILE);
        starts.map(move |start| {
            start.saturating_sub(pass.shift)..(start + TILE - pass.shift).min(length)
        })
    };
    let (width, height) = level.size();
    let tiles: Vec<_> = spans(height)
        .flat_map(|rows| spans(width).map(move |columns| [columns, rows.clone()]))
        .collect();
    let (stencil, neighbours) = (level.cost.stencil(pass), tile::neighbours(pass));
    let paint = |[columns, rows]: [Range<usize>; 2]| {
        let tile =
            Tile { lanes, level, pass, neighbours: &neighbours, before: states, columns, rows };
        lanes.enable(
            #[inline(always)]
            || C::sweep(&tile, &stencil),
        )
    };
    let changes: Vec<Changes> = tiles.into_par_iter().map(paint).collect();
    for (index, state) in changes.iter().flatten() {
        states[*index as usize] = *state;
    }
}
