//! The host side of `shaders/distance.wgsl`.

use bytemuck::{cast_slice, cast_slice_mut};
use terrane_base::DeviceError;
use terrane_compute::{Dispatch, Gpu, Kernel};

use super::terms::HAVERSINE;
use crate::compress::metric::Metric;
use crate::compress::signature::Signature;
use crate::compress::table::row_start;

/// The 32-bit words that one branch takes on the device: its field, its mass, its three weights and
/// its joints.
const RECORD_WORDS: usize = 512;
/// A workgroup of 64 invocations takes this many pairs of branches, each at all rotations.
const PAIRS_PER_WORKGROUP: usize = 4;
/// The most pairs of branches in one submission, which then is short even on a modest GPU.
const BATCH_PAIRS: usize = 1 << 15;

/// The distance shader, loaded on one GPU.
pub struct VulkanKernel<'a> {
    gpu: &'a Gpu,
    kernel: Kernel,
    /// The most pairs of branches in one submission. Tests lower it.
    pub batch_pairs: usize,
}

impl<'a> VulkanKernel<'a> {
    pub fn new(gpu: &'a Gpu) -> Result<Self, DeviceError> {
        let kernel = gpu.kernel(include_bytes!(concat!(env!("OUT_DIR"), "/distance.spv")))?;
        Ok(Self { gpu, kernel, batch_pairs: BATCH_PAIRS })
    }

    /// Returns the distance and the best rotation of all pairs of `branches`, as the entries of a
    /// `DistanceTable`. The branches are uploaded once, and the table comes back in batches of
    /// rows.
    pub fn entries(
        &self,
        branches: &[&Signature],
        metric: &Metric,
    ) -> Result<Vec<u32>, DeviceError> {
        let count = branches.len();
        let mut records = vec![0_u32; count * RECORD_WORDS];
        for (record, branch) in records.chunks_mut(RECORD_WORDS).zip(branches) {
            let sums = [branch.mass, branch.weights[0], branch.weights[1], branch.weights[2]];
            let parts =
                [branch.field.as_flattened(), cast_slice(&sums), cast_slice(&branch.joints)];
            let bytes = parts.concat();
            cast_slice_mut(record)[..bytes.len()].copy_from_slice(&bytes);
        }
        let records = self.gpu.upload(&[&records])?;
        let haversine = self.gpu.upload(&[&HAVERSINE.map(u32::from)])?;

        let (mut entries, mut row) = (Vec::new(), 0);
        while row + 1 < count {
            let width = count - row - 1;
            let rows = (self.batch_pairs / width).clamp(1, width);
            let batch = vec![metric.far_entry(); row_start(count, row + rows) - entries.len()];
            let batch = self.gpu.upload(&[&batch])?;
            let Metric { spatial_weight, d_max, delta_squared, falloff, .. } = *metric;
            let dispatch = Dispatch {
                constants: [
                    count as u32,
                    row as u32,
                    spatial_weight,
                    d_max,
                    delta_squared,
                    falloff,
                ],
                groups: [width.div_ceil(PAIRS_PER_WORKGROUP) as u32, rows as u32, 1],
            };
            self.gpu.submit(&self.kernel, &[&records, &haversine, &batch], [dispatch])?;
            entries.extend(self.gpu.download(&batch)?);
            row += rows;
        }
        Ok(entries)
    }
}
