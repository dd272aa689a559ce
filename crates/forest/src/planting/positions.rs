//! Plans trees at given points, with the types and heights that their attributes state.

use std::collections::BTreeSet;

use terrane_base::Warn;
use terrane_geo::Feature;

use super::planter::{Planter, Site};
use super::{attributes, habitat};
use crate::warning::Warning;

/// Two positions count as the same if they round to one point of a grid with this step.
const SAME_SPOT_M: f64 = 0.05;

/// Adds a site for each point of `positions` that is outside all obstacles. A point that names no
/// known type gets one that suits its habitat, or else any.
pub fn plant_at(planter: &mut Planter, positions: &[Feature], warnings: &mut dyn Warn<Warning>) {
    let kinds = planter.kinds;
    let (mut not_points, mut in_obstacles, mut unknown_types) = (0, 0, BTreeSet::new());
    for feature in positions {
        not_points += usize::from(feature.parts.iter().any(|part| part.len() > 1));
        for point in feature.parts.iter().filter(|part| part.len() == 1) {
            let position = planter.ground.position_of(point[0]);
            if !planter.obstacles.is_free(position, 0.0) {
                in_obstacles += 1;
                continue;
            }
            let named =
                attributes::type_names(feature).find_map(|name| habitat::find_type(kinds, name));
            unknown_types
                .extend(attributes::type_names(feature).next().filter(|_| named.is_none()));
            let kind = named
                .or_else(|| planter.habitats.choose(&planter.ground, position, &mut planter.random))
                .unwrap_or_else(|| planter.random.bits() as usize % kinds.len());
            let mut tree = planter.next_tree(kind);
            match (attributes::height(feature), tree.variant) {
                (Some(height), None) => {
                    tree.size = kinds[kind].size_for_height(height, &mut planter.random)
                }
                (Some(height), _) => {
                    tree.size.scale *= height / kinds[kind].measure(tree.size).height
                }
                (None, _) => {}
            }
            planter.add_site(position, kind, tree);
        }
    }
    let spot = |site: &Site| (site.position / SAME_SPOT_M).round().as_i64vec3().to_array();
    let spots: BTreeSet<_> = planter.sites.iter().map(spot).collect();
    if let count @ 1.. = planter.sites.len() - spots.len() {
        warnings.warn(Warning::DuplicatePositions { count });
    }
    if not_points > 0 {
        warnings.warn(Warning::PositionsNotPoints { count: not_points });
    }
    if in_obstacles > 0 {
        warnings.warn(Warning::PositionsInObstacles { count: in_obstacles });
    }
    if !unknown_types.is_empty() {
        warnings.warn(Warning::UnknownTypes {
            kinds: unknown_types.into_iter().map(String::from).collect(),
        });
    }
}
