//! The host side of `shaders/distance.wgsl`.

use bytemuck::{cast_slice, cast_slice_mut};
use terrane_compute::{Dispatch, Error, Gpu, Kernel};

use super::super::signature::Signature;
use super::{HAVERSINE, Metric, row_start};

/// The words of a branch: its field, its mass and three weights, and its joints.
const RECORD: usize = 512;
const PAIRS_IN_GROUP: usize = 4;
/// A submission of this many pairs is short even on a modest GPU.
const BATCH_PAIRS: usize = 1 << 15;

pub struct Comparer<'a> {
    gpu: &'a Gpu,
    kernel: Kernel,
    pub batch_pairs: usize,
}

impl<'a> Comparer<'a> {
    pub fn new(gpu: &'a Gpu) -> Result<Self, Error> {
        let kernel = gpu.kernel(include_bytes!(concat!(env!("OUT_DIR"), "/distance.spv")))?;
        Ok(Self { gpu, kernel, batch_pairs: BATCH_PAIRS })
    }

    /// The branches stay on the device, and the table comes back in batches of rows.
    pub fn words(&self, branches: &[&Signature], metric: &Metric) -> Result<Vec<u32>, Error> {
        let count = branches.len();
        let mut records = vec![0_u32; count * RECORD];
        for (record, branch) in records.chunks_mut(RECORD).zip(branches) {
            let sums = [branch.mass, branch.weights[0], branch.weights[1], branch.weights[2]];
            let parts =
                [branch.field.as_flattened(), cast_slice(&sums), cast_slice(&branch.joints)];
            let bytes = parts.concat();
            cast_slice_mut(record)[..bytes.len()].copy_from_slice(&bytes);
        }
        let records = self.gpu.upload(&[&records])?;
        let haversine = self.gpu.upload(&[&HAVERSINE.map(u32::from)])?;

        let (mut words, mut row) = (Vec::new(), 0);
        while row + 1 < count {
            let width = count - row - 1;
            let rows = (self.batch_pairs / width).clamp(1, width);
            let batch = vec![metric.far(); row_start(count, row + rows) - words.len()];
            let batch = self.gpu.upload(&[&batch])?;
            let Metric { spatial_weight, limit, reach, falloff, .. } = *metric;
            let dispatch = Dispatch {
                constants: [count as u32, row as u32, spatial_weight, limit, reach, falloff],
                groups: [width.div_ceil(PAIRS_IN_GROUP) as u32, rows as u32, 1],
            };
            self.gpu.submit(&self.kernel, &[&records, &haversine, &batch], [dispatch])?;
            words.extend(self.gpu.download(&batch)?);
            row += rows;
        }
        Ok(words)
    }
}
