//! The baseline: M. Ashikhmin, "Fast texture transfer" (2003). Its L-kernel also holds the earlier
//! pixels of the same line, so each pixel waits for the one before. On a level with a past it is
//! the video method of Ye, Sim and Miao (2010).

use terrane_base::random::hash;

use super::super::cost::Cost;
use super::super::level::{Level, State, pack, unpack};
use super::Pass;

pub fn run(level: &Level<impl Cost>, pass: &Pass, states: &mut [State]) {
    let (width, height) = level.size();
    let by_rows = pass.direction.is_multiple_of(2);
    let kernel = Pass::steps(level.cost.radius(), |dx, dy| {
        let (along, across) = if by_rows { (dx, dy) } else { (dy, dx) };
        pass.behind(dx, dy) || (across == 0 && along <= 0)
    });
    let (lines, length) = if by_rows { (height, width) } else { (width, height) };
    let mut candidates = Vec::new();
    for (step, along) in ndarray::indices((lines, length)) {
        let line = if pass.direction < 2 { step } else { lines - 1 - step };
        let (x, y) = if by_rows { (along, line) } else { (line, along) };
        let (position, past) = (pack(x, y), level.past.get(y * width + x));
        let state = |dx: isize, dy: isize| {
            let column = x.saturating_add_signed(dx).min(width - 1);
            states[y.saturating_add_signed(dy).min(height - 1) * width + column]
        };
        let random = pass.anywhere(level.cost.exemplar_size(), hash(pass.seed, position));
        let offered = kernel
            .iter()
            .map(|&(dx, dy)| state(dx, dy)[0])
            .chain(past.map(|past| past[0]))
            .chain(random.map(|source| source.wrapping_sub(position)));
        candidates.clear();
        for source in offered.map(|offset| position.wrapping_add(offset)) {
            if !candidates.contains(&source) && level.offers(position, source) {
                candidates.push(source);
            }
        }
        let best = candidates.iter().min_by_key(|&&source| {
            let painted = |dx, dy| state(dx, dy)[1];
            let difference = level.cost.difference((x, y), unpack(source), &kernel, painted);
            pass.cost(difference, 0, level.matched(position, source), past)
        });
        if let Some(&source) = best {
            states[y * width + x] = level.matched(position, source);
        }
    }
}
