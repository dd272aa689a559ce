//! The baseline: M. Ashikhmin, "Fast texture transfer" (2003). Its L-kernel also holds the earlier
//! pixels of the same line, so each pixel waits for the one before. On a level with advected
//! matches, this is the video method of Ye, Sim and Miao (2010).

use terrane_base::random::hash;

use super::pass::Pass;
use crate::transfer::cost::Cost;
use crate::transfer::level::PyramidLevel;
use crate::transfer::matches::Match;
use crate::transfer::position::{pack, unpack};

/// Runs one pass with the L-kernel, pixel by pixel on one thread.
pub fn run(level: &PyramidLevel<impl Cost>, pass: &Pass, matches: &mut [Match]) {
    let (width, height) = level.size();
    let by_rows = pass.direction.is_multiple_of(2);
    let kernel = Pass::steps(level.cost.radius(), |dx, dy| {
        let (along, across) = if by_rows { (dx, dy) } else { (dy, dx) };
        pass.is_behind(dx, dy) || (across == 0 && along <= 0)
    });
    let (lines, length) = if by_rows { (height, width) } else { (width, height) };
    let mut candidates = Vec::new();
    for (step, along) in ndarray::indices((lines, length)) {
        let line = if pass.direction < 2 { step } else { lines - 1 - step };
        let (x, y) = if by_rows { (along, line) } else { (line, along) };
        let (position, advected) = (pack(x, y), level.advected.get(y * width + x));
        let match_at = |dx: isize, dy: isize| {
            let column = x.saturating_add_signed(dx).min(width - 1);
            matches[y.saturating_add_signed(dy).min(height - 1) * width + column]
        };
        let random = pass.random_candidate(level.cost.exemplar_size(), hash(pass.seed, position));
        let offsets = kernel
            .iter()
            .map(|&(dx, dy)| match_at(dx, dy).offset)
            .chain(advected.map(|advected| advected.offset))
            .chain(random.map(|source| source.wrapping_sub(position)));
        candidates.clear();
        for source in offsets.map(|offset| position.wrapping_add(offset)) {
            if !candidates.contains(&source) && level.allows(position, source) {
                candidates.push(source);
            }
        }
        let best = candidates.iter().min_by_key(|&&source| {
            let painted = |dx, dy| match_at(dx, dy).colour;
            let difference = level.cost.difference((x, y), unpack(source), &kernel, painted);
            pass.cost(difference, 0, level.match_from(position, source), advected)
        });
        if let Some(&source) = best {
            matches[y * width + x] = level.match_from(position, source);
        }
    }
}
