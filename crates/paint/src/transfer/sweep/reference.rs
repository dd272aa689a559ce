//! The pass, written to be read. The tests hold the other two against it.

use terrane_compute::random::hash;

use super::super::cuts::NEIGHBOURS;
use super::super::features::Features;
use super::super::level::{Level, State, pack, unpack};
use super::{Pass, TILE};

pub fn run(level: &Level, pass: &Pass, states: &mut [State]) {
    let (width, height) = (level.target.width, level.target.height);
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
    level: &Level,
    pass: &Pass,
    x: usize,
    y: usize,
    state: impl Fn(isize, isize) -> State,
) -> State {
    let (position, links) = (pack(x, y), level.links[y * level.target.width + x]);
    let offsets = |bits: u32| -> Vec<u32> {
        let chosen = (0..8).filter(|i| bits >> i & 1 != 0).map(|i| NEIGHBOURS[i]);
        chosen.map(|(dx, dy)| state(dx, dy)[0]).collect()
    };
    let (own, joined, severed) = (state(0, 0)[0], offsets(links), offsets(links >> 8));
    let noise = hash(pass.seed, position);
    let drawn = (0..pass.lookups)
        .map(|i| level.look_up(links, noise >> (5 * i)))
        .chain(pass.anywhere(&level.exemplar, noise))
        .map(|source| source.wrapping_sub(position));
    let best = [own]
        .into_iter()
        .chain(joined.clone())
        .chain(drawn)
        .filter(|offset| level.offers(position.wrapping_add(*offset), level.target.label(x, y)))
        .filter(|offset| !severed.contains(offset))
        .min_by_key(|offset| {
            let seams = joined.iter().filter(|other| *other != offset).count() as u32;
            let source = unpack(position.wrapping_add(*offset));
            pass.cost(difference(level, pass, (x, y), source, &state), seams)
        });
    level.matched(position, position.wrapping_add(best.unwrap_or(own)))
}

fn difference(
    level: &Level,
    pass: &Pass,
    pixel: (usize, usize),
    source: (usize, usize),
    state: impl Fn(isize, isize) -> State,
) -> u32 {
    let (radius, weights) = (level.radius() as isize, level.weights);
    let mut sum = 0;
    for (dx, dy) in (-radius..=radius).flat_map(|dy| (-radius..=radius).map(move |dx| (dx, dy))) {
        let word = |image: &Features, (x, y), word: usize| {
            let step = dy * image.stride() as isize + dx * image.words as isize;
            image.data[image.index(x, y).wrapping_add_signed(step) + word]
        };
        for w in 0..level.target.words {
            let colour = if w == 0 { state(dx, dy)[1] } else { 0 };
            let wanted = (word(&level.target, pixel, w) | colour).to_le_bytes();
            let offered = word(&level.exemplar, source, w).to_le_bytes();
            let mut d = [0, 1, 2, 3].map(|i| u32::from(wanted[i].abs_diff(offered[i])));
            let mut weight = weights.guide;
            if w == 0 {
                d[3] = d[3].min(1) * weights.label_step;
                weight = if pass.in_kernel(dx, dy) { weights.kernel } else { weights.prior };
            }
            sum += weight * d.iter().map(|d| d * d).sum::<u32>();
        }
    }
    sum
}
