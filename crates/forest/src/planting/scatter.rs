//! Places for trees, by throwing darts at the ground.

use std::f64::consts::PI;

use glam::DVec2;

use super::{Planting, level};
use crate::Error;
use crate::amplify::examples::Size;

/// The share of a closed forest's ground under the cores of its crowns. Discs that are thrown at
/// random jam at 0.55.
const PACKING: f64 = 0.42;
/// The places at which the ground is sampled, and those that one tree tries.
const SAMPLES: usize = 200_000;
const TRIES: usize = 24;

impl Planting<'_> {
    /// The radius within which no other tree's lies.
    fn core(&self, kind: usize, size: Size) -> f64 {
        self.options.spacing * self.kinds[kind].crown.core * self.kinds[kind].measure(size).width
            / 2.0
    }

    /// A random place and a type for it, as often as the ground is stocked there.
    fn throw(&mut self) -> Option<(DVec2, usize)> {
        let [low, high] = self.ground.extent();
        let at = low
            + (high - low) * DVec2::from([(); 2].map(|()| self.random.between(0.0, 1.0).into()));
        self.random.chance(self.ground.cover(at).stocking as f32).then_some(())?;
        let kind = self.habitats.choose(&self.ground, at, &mut self.random)?;
        self.obstacles.is_free(at, 0.0).then_some((at, kind))
    }

    /// About how many trees the ground holds.
    pub(super) fn room(&mut self) -> Result<f64, Error> {
        let (mut hits, mut cores, mut thrown) = (0, 0.0, 0);
        while thrown < SAMPLES * 50 && hits < SAMPLES / 20 {
            thrown += 1;
            if let Some((_, kind)) = self.throw() {
                cores += PI * self.core(kind, self.kinds[kind].size(hits, self.seed)).powi(2);
                hits += 1;
            }
        }
        if hits == 0 {
            let remedy =
                "check the land cover and the `habitats`, or give other classes some `stocking`";
            return Err(Error::input("no part of the ground suits any of the trees", remedy));
        }
        let [low, high] = self.ground.extent();
        Ok(PACKING * (high - low).element_product() * hits as f64
            / thrown as f64
            / (cores / hits as f64))
    }

    pub(super) fn scatter(&mut self, variants: Option<usize>) {
        let sizes = (0..self.kinds.len())
            .flat_map(|kind| (0..self.kinds[kind].donors.len()).map(move |donor| (kind, donor)));
        // The noise on a size, drawn twice, stays below this scale.
        let largest = sizes
            .map(|(kind, donor)| self.core(kind, Size { donor, scale: 1.56 }))
            .fold(0.0, f64::max);
        self.reindex(2.0 * largest);
        let (mut failures, mut widest) = (0, 0.0_f64);
        while self.sites.len() < self.count.min(self.room) {
            let Some((near, kind)) = self.throw() else { continue };
            // A size is kept until it has a place, or small trees would be favoured.
            let size = self.size(kind, variants);
            let core = self.core(kind, size.0);
            if let Some(at) = self.clearing(near, kind, core, widest) {
                self.index.add(at, self.sites.len());
                self.add(at, kind, size);
                (failures, widest) = (0, widest.max(core));
                continue;
            }
            failures += 1;
            if failures == 200 && self.is_boundless {
                self.ground = level(1.03 * self.ground.extent()[1].x + core);
                self.reindex(2.0 * largest);
                failures = 0;
            } else if failures % 200 == 0 {
                self.drawn[kind] += 1;
                if failures >= 2000 {
                    return;
                }
            }
        }
    }

    /// A place near `near`, and like it, that has room for a core. Of the first two, it is the one
    /// where the other crowns are thinner.
    fn clearing(&mut self, near: DVec2, kind: usize, core: f64, widest: f64) -> Option<DVec2> {
        let (mut best, cover) = (None::<(f32, DVec2)>, self.ground.cover(near));
        for attempt in 0..TRIES {
            let step = DVec2::from([(); 2].map(|()| self.random.between(-1.0, 1.0).into()));
            let at = near + step * core * (attempt as f64).sqrt();
            if !self.ground.contains(at) || !std::ptr::eq(self.ground.cover(at), cover) {
                continue;
            }
            let shade = self.index.within(at, 1.3 * core + widest).try_fold(
                0.0,
                |shade, (distance, other)| {
                    let other = &self.sites[other];
                    let crown = self.kinds[other.kind]
                        .crown
                        .footprint((distance - core) / (self.width(other) / 2.0));
                    (distance >= core + self.core(other.kind, other.size)).then_some(shade + crown)
                },
            );
            let suits = || {
                self.habitats.suits(kind, &self.ground, at)
                    && self.obstacles.is_free(at, 0.3 * core / self.options.spacing)
            };
            let Some(shade) = shade.filter(|_| suits()) else { continue };
            match best {
                Some(best) => return Some(if shade < best.0 { at } else { best.1 }),
                None if shade == 0.0 => return Some(at),
                None => best = Some((shade, at)),
            }
        }
        best.map(|best| best.1)
    }
}
