//! The pass on a Vulkan device: the host side of `shaders/sweep.wgsl`.

use std::ops::Range;
use std::sync::Arc;

use terrane_compute::{Buffer, Dispatch, Error, Gpu, Kernel};

use super::pass::{Pass, TILE};
use crate::transfer::cost::Cost;
use crate::transfer::level::PyramidLevel;
use crate::transfer::matches::Match;

/// The most pixels that are swept in one submission. A pass over this many is short even on a
/// modest GPU.
const SLAB_PIXELS: usize = 4 << 20;

/// The sweep's shader on one device.
pub struct VulkanSweeper<'a> {
    gpu: &'a Gpu,
    kernel: Kernel,
    /// A target with more pixels than this is swept in slabs of rows.
    pub slab_pixels: usize,
    uploaded: Option<UploadedExemplar>,
}

/// An exemplar that stays on the device from one frame to the next.
struct UploadedExemplar {
    /// The exemplar's lookup table, whose address identifies the exemplar.
    table: Arc<[u32]>,
    buffer: Buffer,
}

impl<'a> VulkanSweeper<'a> {
    pub fn new(gpu: &'a Gpu) -> Result<Self, Error> {
        let kernel = gpu.kernel(include_bytes!(concat!(env!("OUT_DIR"), "/sweep.spv")))?;
        Ok(Self { gpu, kernel, slab_pixels: SLAB_PIXELS, uploaded: None })
    }

    /// Runs `passes` over `level`, and updates `matches`. A level that fits one slab stays on the
    /// device from the first pass to the last.
    pub fn run(
        &mut self,
        level: &PyramidLevel<impl Cost>,
        passes: &[Pass],
        matches: &mut [Match],
    ) -> Result<(), Error> {
        let exemplar = match self.uploaded.take() {
            Some(UploadedExemplar { table, buffer }) if Arc::ptr_eq(&table, &level.table) => buffer,
            _ => self.gpu.upload(&[level.cost.exemplar_words(), &level.table])?,
        };
        self.sweep_in_slabs(level, &exemplar, passes, matches)?;
        self.uploaded = Some(UploadedExemplar { table: level.table.clone(), buffer: exemplar });
        Ok(())
    }

    /// Runs `passes` on the whole target at once if it fits, and otherwise one pass at a time in
    /// slabs of whole tile rows.
    fn sweep_in_slabs(
        &self,
        level: &PyramidLevel<impl Cost>,
        exemplar: &Buffer,
        passes: &[Pass],
        matches: &mut [Match],
    ) -> Result<(), Error> {
        let (target, radius) = (level.cost.target(), level.cost.radius());
        let fitting = self.gpu.max_buffer_words() / (target.stride() + 3 * target.width);
        let rows = (self.slab_pixels / target.width).min(fitting.saturating_sub(4 * radius));
        if rows >= target.height {
            let painted = self.sweep(level, exemplar, passes, 0..target.height, matches)?;
            matches.copy_from_slice(bytemuck::cast_slice(&painted));
            return Ok(());
        }
        // Within a pass, a row depends on its own row of tiles and on `radius` rows around that.
        let step = (rows / TILE).max(1) * TILE;
        for pass in passes {
            let before = matches.to_vec();
            for start in (0..target.height + pass.shift).step_by(step) {
                let top = start.saturating_sub(pass.shift);
                let bottom = (start + step - pass.shift).min(target.height);
                let with_margin = top.saturating_sub(radius)..(bottom + radius).min(target.height);
                let skip = (top - with_margin.start) * target.width;
                let painted =
                    self.sweep(level, exemplar, std::slice::from_ref(pass), with_margin, &before)?;
                let slab = &mut matches[top * target.width..bottom * target.width];
                slab.copy_from_slice(&bytemuck::cast_slice(&painted)[skip..skip + slab.len()]);
            }
        }
        Ok(())
    }

    /// Sweeps `rows` of the target, with one submission for each pass, and returns the words of
    /// their matches.
    fn sweep(
        &self,
        level: &PyramidLevel<impl Cost>,
        exemplar: &Buffer,
        passes: &[Pass],
        rows: Range<usize>,
        matches: &[Match],
    ) -> Result<Vec<u32>, Error> {
        let (target, (exemplar_width, exemplar_height)) =
            (level.cost.target(), level.cost.exemplar_size());
        let cost = level.cost.shader_constants();
        let pixels = rows.start * target.width..rows.end * target.width;
        let features = &target.data
            [rows.start * target.stride()..(rows.end + 2 * target.border) * target.stride()];
        let advected: &[u32] =
            bytemuck::cast_slice(level.advected.get(pixels.clone()).unwrap_or_default());
        let target_data = self.gpu.upload(&[features, &level.links[pixels.clone()], advected])?;
        let advected_start = if advected.is_empty() { 0 } else { features.len() + pixels.len() };
        let matches: &[u32] = bytemuck::cast_slice(&matches[pixels]);
        let (mut before, mut after) = (self.gpu.upload(&[matches])?, self.gpu.upload(&[matches])?);
        for pass in passes {
            let across = (target.width + pass.shift).div_ceil(TILE);
            let down = (rows.end + pass.shift).div_ceil(TILE) - (rows.start + pass.shift) / TILE;
            let lines = (0..TILE as u32).map(|line| Dispatch {
                constants: [
                    exemplar_width as u32,
                    exemplar_height as u32,
                    target.width as u32,
                    rows.len() as u32,
                    rows.start as u32,
                    target.words as u32,
                    level.cost.radius() as u32,
                    target.border as u32,
                    level.cost.exemplar_words().len() as u32,
                    features.len() as u32,
                    advected_start as u32,
                    cost.kernel_weight,
                    cost.prior_weight,
                    cost.guide_weight,
                    cost.label_step,
                    cost.tones_start,
                    cost.descriptors_start,
                    pass.cohesion,
                    pass.switch_penalty,
                    pass.temporal_weight,
                    pass.freeze_confidence,
                    pass.lookups,
                    pass.lookup_chance,
                    pass.random_chance,
                    pass.seed,
                    pass.direction,
                    pass.shift as u32,
                    line,
                ],
                groups: [across as u32, down as u32, 1],
            });
            self.gpu.submit(&self.kernel, &[exemplar, &target_data, &before, &after], lines)?;
            std::mem::swap(&mut before, &mut after);
        }
        self.gpu.download(&before)
    }
}
