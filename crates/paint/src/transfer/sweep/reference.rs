//! The plain definition of a pass. The tests compare the SIMD code and the shader with it.

use terrane_base::random::hash;

use super::pass::{LOOKUP_BITS, Pass, TILE};
use crate::transfer::cost::Cost;
use crate::transfer::cuts::NEIGHBOURS;
use crate::transfer::level::PyramidLevel;
use crate::transfer::matches::Match;
use crate::transfer::position::{pack, unpack};

/// Runs one pass, pixel by pixel.
pub fn run(level: &PyramidLevel<impl Cost>, pass: &Pass, matches: &mut [Match]) {
    let (width, height) = level.size();
    let before = matches.to_vec();
    let mut order: Vec<(usize, usize)> =
        (0..width * height).map(|i| (i % width, i / width)).collect();
    order.sort_by_key(|&(x, y)| [y, x, height - y, width - x][pass.direction as usize]);
    for (x, y) in order {
        let tile = |x: usize, y: usize| ((x + pass.shift) / TILE, (y + pass.shift) / TILE);
        let match_at = |dx: isize, dy: isize| {
            let (nx, ny) = (x as isize + dx, y as isize + dy);
            let cx = nx.clamp(0, width as isize - 1) as usize;
            let cy = ny.clamp(0, height as isize - 1) as usize;
            let inside = (cx as isize, cy as isize) == (nx, ny);
            let painted = inside && pass.is_behind(dx, dy) && tile(cx, cy) == tile(x, y);
            if painted { matches[cy * width + cx] } else { before[cy * width + cx] }
        };
        matches[y * width + x] = choose(level, pass, x, y, match_at);
    }
}

/// Returns the cheapest allowed candidate for the pixel at `x`, `y`. `match_at(dx, dy)` gives a
/// neighbour's match as this pixel sees it. Of equally cheap candidates, the first wins.
fn choose(
    level: &PyramidLevel<impl Cost>,
    pass: &Pass,
    x: usize,
    y: usize,
    match_at: impl Fn(isize, isize) -> Match,
) -> Match {
    let (position, index) = (pack(x, y), y * level.size().0 + x);
    let (links, advected) = (level.links[index], level.advected.get(index));
    if advected.is_some_and(|advected| advected.confidence() >= pass.freeze_threshold(x, y)) {
        return match_at(0, 0);
    }
    let offsets = |bits: u32| -> Vec<u32> {
        let chosen = (0..8).filter(|i| bits >> i & 1 != 0).map(|i| NEIGHBOURS[i]);
        chosen.map(|(dx, dy)| match_at(dx, dy).offset).collect()
    };
    let (own, joined, across_cut) = (match_at(0, 0).offset, offsets(links), offsets(links >> 8));
    let noise = hash(pass.seed, position);
    let drawn = (0..pass.lookups)
        .filter(|_| pass.gets_lookups(noise))
        .map(|i| level.look_up(links, noise >> (LOOKUP_BITS * i)))
        .chain(pass.random_candidate(level.cost.exemplar_size(), noise))
        .map(|source| source.wrapping_sub(position));
    let kernel = Pass::steps(level.cost.radius(), |dx, dy| pass.in_kernel(dx, dy));
    let best = [own]
        .into_iter()
        .chain(joined.clone())
        .chain(advected.map(|advected| advected.offset))
        .chain(drawn)
        .filter(|offset| level.allows(position, position.wrapping_add(*offset)))
        .filter(|offset| !across_cut.contains(offset))
        .min_by_key(|offset| {
            let seams = joined.iter().filter(|other| *other != offset).count() as u32;
            let source = position.wrapping_add(*offset);
            let difference = level
                .cost
                .difference((x, y), unpack(source), &kernel, |dx, dy| match_at(dx, dy).colour);
            pass.cost(difference, seams, level.match_from(position, source), advected)
        });
    level.match_from(position, position.wrapping_add(best.unwrap_or(own)))
}
