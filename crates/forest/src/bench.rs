//! The steps of clustering one by one, on first-order branches as the paper has them.

use rayon::prelude::*;
use terrane_compute::Device;
use terrane_compute::random::hash;

use crate::compress::distance::{Kernel, Metric, Table, cpu, reference};
use crate::compress::signature::Signature;
use crate::compress::{pieces, ward};
use crate::sticks::Skeleton;
use crate::{Error, Options, Plant};

pub struct Branches(Vec<Signature>);

pub struct Distances(Table);

/// The kernels that a device does not choose by itself.
pub enum Plain {
    Reference,
    Portable,
}

fn metric(d_max: f64) -> Metric {
    Metric::new(&Options { d_max, ..Options::default() })
}

impl Branches {
    /// A fixed random choice of up to `count`.
    pub fn new(plants: &[Plant], count: usize) -> Self {
        let skeletons: Vec<_> = plants.par_iter().map(Skeleton::new).collect();
        let pieces = skeletons.iter().flat_map(|skeleton| pieces::split(0, skeleton, f64::MAX));
        let mut pieces: Vec<_> = (0..).map(|number| hash(0, number)).zip(pieces).collect();
        pieces.sort_by_key(|(order, _)| *order);
        pieces.truncate(count);
        Self(pieces.par_iter().map(|(_, piece)| Signature::new(piece, &metric(1.0))).collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn distances(&self, device: &Device, d_max: f64) -> Result<Distances, Error> {
        let branches: Vec<_> = self.0.iter().collect();
        Ok(Distances(Kernel::new(device)?.table(&branches, &metric(d_max))?))
    }

    pub fn plain_distances(&self, kernel: Plain, d_max: f64) -> Distances {
        let (branches, metric) = (self.0.iter().collect::<Vec<_>>(), metric(d_max));
        let words = match kernel {
            Plain::Reference => reference::words(&branches, &metric),
            Plain::Portable => cpu::words_with(cpu::Portable, &branches, &metric),
        };
        Distances(Table { count: branches.len(), far: metric.far(), words })
    }
}

impl Distances {
    /// The count of clusters at a `d_max` no greater than the table's.
    pub fn clusters(&mut self, d_max: f64) -> usize {
        self.0.far = metric(d_max).far();
        ward::clusters(&self.0, &vec![0.0; self.0.count]).len()
    }

    pub fn words(&self) -> &[u32] {
        &self.0.words
    }
}
