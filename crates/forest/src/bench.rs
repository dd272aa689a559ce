//! The steps of clustering, exposed one by one for the benchmark. They work on first-order
//! branches, as the paper does.

use terrane_base::parallel;
use terrane_base::random::hash;
use terrane_compute::Device;

use crate::compress::distance::{Kernel, cpu, reference};
use crate::compress::metric::Metric;
use crate::compress::options::Options;
use crate::compress::signature::Signature;
use crate::compress::table::DistanceTable;
use crate::compress::{pieces, ward};
use crate::error::Error;
use crate::plant::Plant;
use crate::skeleton::Skeleton;

/// Some first-order branches, each reduced to the integers that distances are computed from.
pub struct Branches(Vec<Signature>);

/// The distances between all pairs of some [`Branches`].
pub struct Distances(DistanceTable);

/// The kernels that no device chooses by itself: the plain reference, and the SIMD twin without
/// special instructions.
pub enum Plain {
    Reference,
    Portable,
}

fn metric(d_max: f64) -> Metric {
    Metric::new(&Options { d_max, ..Options::default() })
}

impl Branches {
    /// Takes up to `count` of the plants' first-order branches. The choice is random, but always
    /// the same.
    pub fn new(plants: &[Plant], count: usize) -> Self {
        let skeletons = parallel::map(plants.iter(), Skeleton::new);
        let pieces = skeletons.iter().flat_map(|skeleton| pieces::split(0, skeleton, f64::MAX));
        let mut pieces: Vec<_> = (0..).map(|number| hash(0, number)).zip(pieces).collect();
        pieces.sort_by_key(|(order, _)| *order);
        pieces.truncate(count);
        Self(parallel::map(pieces.iter(), |(_, piece)| Signature::new(piece, &metric(1.0))))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Computes the distances between all pairs of the branches, with the kernel that `device`
    /// chooses. Distances are capped at `d_max`, from 0 to 1.
    pub fn distances(&self, device: &Device, d_max: f64) -> Result<Distances, Error> {
        let branches: Vec<_> = self.0.iter().collect();
        Ok(Distances(Kernel::new(device)?.table(&branches, &metric(d_max))?))
    }

    /// Computes the distances between all pairs of the branches, with the reference kernel or the
    /// portable SIMD one. Distances are capped at `d_max`, from 0 to 1.
    pub fn plain_distances(&self, kernel: Plain, d_max: f64) -> Distances {
        let (branches, metric) = (self.0.iter().collect::<Vec<_>>(), metric(d_max));
        let entries = match kernel {
            Plain::Reference => reference::entries(&branches, &metric),
            Plain::Portable => cpu::entries_with(cpu::Portable, &branches, &metric),
        };
        Distances(DistanceTable { count: branches.len(), far_entry: metric.far_entry(), entries })
    }
}

impl Distances {
    /// Returns the number of clusters if branches that are `d_max` apart never share one. `d_max`
    /// must be no greater than the one that the distances were computed with.
    pub fn clusters(&mut self, d_max: f64) -> usize {
        self.0.far_entry = metric(d_max).far_entry();
        ward::clusters(&self.0, &vec![0.0; self.0.count]).len()
    }

    /// Returns the table's entries, so that the results of kernels can be compared.
    pub fn words(&self) -> &[u32] {
        &self.0.entries
    }
}
