//! The pass on the CPU, with a rayon task for each tile and SIMD within a neighbourhood. Its twin
//! is `shaders/sweep.wgsl`.

mod guided;
mod simd;
mod tile;
mod tonal;

use std::ops::Range;

use super::pass::{Pass, TILE};
use crate::transfer::level::PyramidLevel;
use crate::transfer::matches::Match;
use simd::InstructionSet;
pub use simd::Portable;
use terrane_base::parallel;
pub use tile::SimdCost;
use tile::{Change, Neighbours, Tile};

/// Runs the pass with the widest instructions that this CPU has.
pub fn run(level: &PyramidLevel<impl SimdCost>, pass: &Pass, matches: &mut [Match]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = pulp::x86::V3::try_new() {
        return run_with(avx2, level, pass, matches);
    }
    run_with(Portable, level, pass, matches);
}

/// Runs the pass with the instruction set `simd`.
pub fn run_with<C: SimdCost>(
    simd: impl InstructionSet,
    level: &PyramidLevel<C>,
    pass: &Pass,
    matches: &mut [Match],
) {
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
    let (pass_data, neighbours) = (level.cost.pass_data(pass), Neighbours::new(pass));
    let paint = |[columns, rows]: [Range<usize>; 2]| {
        let tile =
            Tile { simd, level, pass, neighbours: &neighbours, before: matches, columns, rows };
        simd.enable(
            #[inline(always)]
            || C::sweep(&tile, &pass_data),
        )
    };
    let changes: Vec<Vec<Change>> = parallel::map(tiles, paint);
    for change in changes.iter().flatten() {
        matches[change.index as usize] = change.new;
    }
}
