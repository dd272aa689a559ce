//! The pass, written to be read. The tests hold the other two against it.

use terrane_base::random::hash;

use super::super::cost::Cost;
use super::super::cuts::NEIGHBOURS;
use super::super::level::{Level, State, pack, unpack};
use super::{Pass, TILE};

pub fn run(level: &Level<impl Cost>, pass: &Pass, states: &mut [State]) {
    let (width, height) = level.size();
    let before = states.to_vec();
    let mut order: Vec<(usize, usize)> =
        (0..width * height).map(|i| (i % width, i / width)).collect();
    order.sort_by_key(|&(x, y)| [y, x, height - y, width - x][pass.direction as usize]);
    for (x, y) in order {
        let tile = |x: usize, y: usize| ((x + pass.shift) / TILE, (y + pass.shift) / TILE);
        let state = |dx: isize, dy: isize| {
            let (nx, ny) = (x as isize + dx, y as isize + dy);
            let cx = nx.clamp(0, width as isize - 1) as usize;
            let cy = ny.clamp(0, height as isize - 1) as usize;
            let inside = (cx as isize, cy as isize) == (nx, ny);
            let painted = inside && pass.behind(dx, dy) && tile(cx, cy) == tile(x, y);
            if painted { states[cy * width + cx] } else { before[cy * width + cx] }
        };
        states[y * width + x] = choose(level, pass, x, y, state);
    }
}

fn choose(
    level: &Level<impl Cost>,
    pass: &Pass,
    x: usize,
    y: usize,
    state: impl Fn(isize, isize) -> State,
) -> State {
    let (position, index) = (pack(x, y), y * level.size().0 + x);
    let (links, past) = (level.links[index], level.past.get(index));
    if past.is_some_and(|past| past[1] >> 24 >= pass.resting(x, y)) {
        return state(0, 0);
    }
    let offsets = |bits: u32| -> Vec<u32> {
        let chosen = (0..8).filter(|i| bits >> i & 1 != 0).map(|i| NEIGHBOURS[i]);
        chosen.map(|(dx, dy)| state(dx, dy)[0]).collect()
    };
    let (own, joined, severed) = (state(0, 0)[0], offsets(links), offsets(links >> 8));
    let noise = hash(pass.seed, position);
    let drawn = (0..pass.lookups)
        .filter(|_| pass.looks_up(noise))
        .map(|i| level.look_up(links, noise >> (5 * i)))
        .chain(pass.anywhere(level.cost.exemplar_size(), noise))
        .map(|source| source.wrapping_sub(position));
    let kernel = Pass::steps(level.cost.radius(), |dx, dy| pass.in_kernel(dx, dy));
    let best = [own]
        .into_iter()
        .chain(joined.clone())
        .chain(past.map(|past| past[0]))
        .chain(drawn)
        .filter(|offset| level.offers(position, position.wrapping_add(*offset)))
        .filter(|offset| !severed.contains(offset))
        .min_by_key(|offset| {
            let seams = joined.iter().filter(|other| *other != offset).count() as u32;
            let source = position.wrapping_add(*offset);
            let difference =
                level.cost.difference((x, y), unpack(source), &kernel, |dx, dy| state(dx, dy)[1]);
            pass.cost(difference, seams, level.matched(position, source), past)
        });
    level.matched(position, position.wrapping_add(best.unwrap_or(own)))
}
