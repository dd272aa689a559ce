//! Arranges plants on the ground, and finds those that stand together.

use std::collections::HashSet;

use glam::DVec3;
use terrane_base::Warn;

use crate::plant::Plant;
use crate::warning::Warning;

/// Plants that are spread into a grid are at least this share of the largest one's size apart.
const MIN_SPACING_SHARE: f64 = 0.25;
const CENTIMETRES_PER_METRE: f64 = 100.0;
/// To be picked for a preview of the forest's middle, a plant needs at least this share of the
/// largest plant's size.
const MIN_GROUP_SIZE_SHARE: f64 = 0.4;

/// Moves the plants into a square grid on level ground, with their crowns just clear of each other.
pub fn spread(plants: &mut [Plant]) {
    let reach = |plant: &Plant| {
        plant.bounds().map(|corner| (corner - plant.base()).truncate().abs().max_element())
    };
    let spacing = 2.0 * plants.iter().flat_map(reach).fold(0.0, f64::max);
    let spacing =
        plants.iter().map(|plant| plant.size() * MIN_SPACING_SHARE).fold(spacing, f64::max);
    let side = (plants.len() as f64).sqrt().ceil() as usize;
    for (index, plant) in plants.iter_mut().enumerate() {
        plant.move_to(DVec3::new((index % side) as f64, (index / side) as f64, 0.0) * spacing);
    }
}

/// Returns the number of plants that stand where an earlier one does, to a centimetre.
pub fn stacked(plants: &[Plant]) -> usize {
    let spot =
        |plant: &Plant| (plant.base().truncate() * CENTIMETRES_PER_METRE).round().as_i64vec2();
    plants.len() - plants.iter().map(spot).collect::<HashSet<_>>().len()
}

/// Gives a warning if any plants are [`stacked`]: if they stand on one spot, to a centimetre.
pub fn warn_if_stacked(plants: &[Plant], warnings: &mut impl Warn<Warning>) {
    if let count @ 1.. = stacked(plants) {
        warnings.warn(Warning::StackedPlants { count });
    }
}

/// Returns the indices of up to `count` plants that stand together: a tall one near the middle of
/// the forest, and its nearest tall neighbours within half its height.
pub fn central_group(plants: &[Plant], count: usize) -> Vec<usize> {
    central_group_of(&plants.iter().collect::<Vec<_>>(), count)
}

/// Returns the indices of up to `count` tall plants that stand together near the middle of the
/// forest. It is [`central_group`] for borrowed plants.
pub(crate) fn central_group_of(plants: &[&Plant], count: usize) -> Vec<usize> {
    let sizes: Vec<_> = plants.iter().map(|plant| plant.size()).collect();
    let tallest = sizes.iter().copied().fold(0.0, f64::max);
    let tall_by_distance = |from: DVec3| {
        let mut order: Vec<_> =
            (0..plants.len()).map(|index| (plants[index].base().distance(from), index)).collect();
        order.retain(|&(_, index)| sizes[index] >= MIN_GROUP_SIZE_SHARE * tallest);
        order.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        order
    };
    let middle = plants.iter().map(|plant| plant.base()).sum::<DVec3>() / plants.len() as f64;
    let Some(&(_, first)) = tall_by_distance(middle).first() else { return Vec::new() };
    let near = tall_by_distance(plants[first].base()).into_iter().take(count);
    near.filter(|&(distance, _)| distance <= sizes[first] / 2.0).map(|(_, index)| index).collect()
}
