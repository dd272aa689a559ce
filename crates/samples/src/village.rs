//! The village of the demos, with both its scans.

use terrane_geo::Cloud;

use crate::{Shore, Town};

/// About how far apart the points are from the air, and on the walls.
const AIRBORNE_SPACING_M: f64 = 0.33;
const FRONT_SPACING_M: f64 = 0.08;

/// A generated village on a lake shore, and two simulated scans of it in [`Town::CRS`].
#[non_exhaustive]
pub struct ScannedVillage {
    /// The houses as they were generated.
    pub town: Town,
    /// The ground and its land cover.
    pub shore: Shore,
    /// Classified points of the whole shore, seen from above.
    pub airborne: Cloud,
    /// Unclassified points on the fronts of the houses.
    pub fronts: Cloud,
}

impl ScannedVillage {
    /// Generates the [`Town::village`] of this seed, and scans it.
    pub fn generate(seed: u32) -> Self {
        let (town, shore) = Town::village(seed);
        let (rows, columns) = shore.dem.heights.dim();
        let corners = [[0.0, rows as f64], [columns as f64, 0.0]].map(|at| shore.dem.point(at));
        let airborne = town.scan_from_above(corners, AIRBORNE_SPACING_M);
        let fronts = town.scan_fronts(FRONT_SPACING_M);
        Self { town, shore, airborne, fronts }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codes::las;

    #[test]
    fn a_village_is_scanned_from_above_and_from_the_front() {
        let ScannedVillage { town, airborne, fronts, .. } = ScannedVillage::generate(0);
        assert!([las::GROUND, las::BUILDING].iter().all(|class| airborne.classes.contains(class)));
        assert!(!town.houses.is_empty() && fronts.points.len() > 1000 * town.houses.len());
    }
}
