//! Where plants stand.

use std::collections::HashSet;

use glam::DVec3;

use crate::Plant;

/// Stands the plants in a square grid on level ground, their crowns just clear of each other.
pub fn spread(plants: &mut [Plant]) {
    let reach = |plant: &Plant| {
        plant.bounds().map(|corner| (corner - plant.base()).truncate().abs().max_element())
    };
    let spacing = 2.0 * plants.iter().flat_map(reach).fold(0.0, f64::max);
    let spacing = plants.iter().map(|plant| plant.size() / 4.0).fold(spacing, f64::max);
    let side = (plants.len() as f64).sqrt().ceil() as usize;
    for (index, plant) in plants.iter_mut().enumerate() {
        plant.move_to(DVec3::new((index % side) as f64, (index / side) as f64, 0.0) * spacing);
    }
}

/// The count of plants that stand where an earlier one does, to a centimetre.
pub fn stacked(plants: &[Plant]) -> usize {
    let spots = plants.iter().map(|plant| (plant.base().truncate() * 100.0).round().as_i64vec2());
    plants.len() - spots.collect::<HashSet<_>>().len()
}

/// The indices of up to `count` plants that stand together: a tall one near the middle of the
/// forest, and its nearest neighbours within half its height.
pub fn central_group(plants: &[Plant], count: usize) -> Vec<usize> {
    let sizes: Vec<_> = plants.iter().map(Plant::size).collect();
    let tallest = sizes.iter().copied().fold(0.0, f64::max);
    let by_distance = |from: DVec3| {
        let mut order: Vec<_> =
            (0..plants.len()).map(|at| (plants[at].base().distance(from), at)).collect();
        order.retain(|&(_, at)| sizes[at] >= 0.4 * tallest);
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        order
    };
    let middle = plants.iter().map(Plant::base).sum::<DVec3>() / plants.len() as f64;
    let Some(&(_, first)) = by_distance(middle).first() else { return Vec::new() };
    let near = by_distance(plants[first].base()).into_iter().take(count);
    near.filter(|&(distance, _)| distance <= sizes[first] / 2.0).map(|(_, at)| at).collect()
}
