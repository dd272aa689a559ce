//! Trees at given points, as their attributes say.

use std::collections::BTreeSet;

use terrane_geo::Feature;

use super::{Planting, Site, habitat};

/// The attributes that give a position's type, and its height or an obstacle's.
const TYPES: [&str; 6] = ["type", "species", "genus", "taxon", "kind", "leaf_type"];
const HEIGHTS: [&str; 3] = ["height", "height_m", "tree_height"];
/// Metres within which two positions are one.
const SPOT: f64 = 0.05;

fn stated_height(feature: &Feature) -> Option<&str> {
    HEIGHTS.iter().find_map(|key| feature.attribute(key))
}

/// Metres, from an attribute.
pub fn height(feature: &Feature) -> Option<f64> {
    let text = stated_height(feature)?.trim_end_matches([' ', 'm']);
    text.replace(',', ".").parse().ok().filter(|height| (0.05..1000.0).contains(height))
}

/// Says how many have a height that is not used.
pub fn check_heights(features: &[Feature], what: &str, warnings: &mut Vec<String>) {
    let unread = features.iter().filter(|feature| height(feature).is_none());
    let texts: Vec<_> = unread.filter_map(stated_height).collect();
    warnings.extend(texts.first().map(|text| {
        format!(
            "{what} whose height is not in metres are taken to have none ({}), such as `{text}`",
            texts.len()
        )
    }));
}

impl Planting<'_> {
    pub(super) fn place(
        &mut self,
        positions: &[Feature],
        variants: Option<usize>,
        warnings: &mut Vec<String>,
    ) {
        let (mut shapes, mut covered, mut unknown) = (0, 0, BTreeSet::new());
        for feature in positions {
            shapes += usize::from(feature.parts.iter().any(|part| part.len() > 1));
            for point in feature.parts.iter().filter(|part| part.len() == 1) {
                let at = self.ground.place(point[0]);
                if !self.obstacles.is_free(at, 0.0) {
                    covered += 1;
                    continue;
                }
                let names = || TYPES.iter().filter_map(|key| feature.attribute(key));
                let named = names().find_map(|name| habitat::kind_named(self.kinds, name));
                unknown.extend(names().next().filter(|_| named.is_none()));
                let kind = named
                    .or_else(|| self.habitats.choose(&self.ground, at, &mut self.random))
                    .unwrap_or_else(|| self.random.bits() as usize % self.kinds.len());
                let (mut size, variant) = self.size(kind, variants);
                match (height(feature), variant) {
                    (Some(height), None) => {
                        size = self.kinds[kind].size_of_height(height, &mut self.random)
                    }
                    (Some(height), _) => {
                        size.scale *= height / self.kinds[kind].measure(size).height
                    }
                    (None, _) => {}
                }
                self.add(at, kind, (size, variant));
            }
        }
        let spot = |site: &Site| (site.position / SPOT).round().as_i64vec3().to_array();
        if let twins @ 1.. =
            self.sites.len() - self.sites.iter().map(spot).collect::<BTreeSet<_>>().len()
        {
            warnings.push(format!(
                "positions lie where another does ({twins}); check the file and its CRS"
            ));
        }
        for (count, what) in [(shapes, "are lines or areas"), (covered, "lie in an obstacle")] {
            warnings.extend(
                (count > 0).then(|| format!("positions that {what} get no tree ({count})")),
            );
        }
        if !unknown.is_empty() {
            let some = unknown.into_iter().take(8).collect::<Vec<_>>().join(", ");
            warnings
                .push(format!("no plant is of these types, so others stand in for them: {some}"));
        }
    }
}
