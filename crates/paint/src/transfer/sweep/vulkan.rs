//! The pass on a Vulkan device: the host side of `shaders/sweep.wgsl`.

use std::ops::Range;
use std::sync::Arc;

use terrane_compute::{Buffer, Dispatch, Error, Gpu, Kernel};

use super::super::cost::Cost;
use super::super::level::{Level, State};
use super::{Pass, TILE};

/// A pass over this many pixels is a short submission even on a modest GPU.
const SLAB_PIXELS: usize = 4 << 20;

pub struct Sweeper<'a> {
    gpu: &'a Gpu,
    kernel: Kernel,
    /// Larger targets are swept in slabs of rows.
    pub slab_pixels: usize,
    /// The exemplar that is on the device, known by its table.
    held: Option<(Arc<[u32]>, Buffer)>,
}

impl<'a> Sweeper<'a> {
    pub fn new(gpu: &'a Gpu) -> Result<Self, Error> {
        let kernel = gpu.kernel(include_bytes!(concat!(env!("OUT_DIR"), "/sweep.spv")))?;
        Ok(Self { gpu, kernel, slab_pixels: SLAB_PIXELS, held: None })
    }

    /// Runs `passes`. A level that fits one slab stays on the device from the first to the last.
    pub fn run(
        &mut self,
        level: &Level<impl Cost>,
        passes: &[Pass],
        states: &mut [State],
    ) -> Result<(), Error> {
        let exemplar = match self.held.take() {
            Some((table, buffer)) if Arc::ptr_eq(&table, &level.table) => buffer,
            _ => self.gpu.upload(&[level.cost.exemplar_words(), &level.table])?,
        };
        self.slabs(level, &exemplar, passes, states)?;
        self.held = Some((level.table.clone(), exemplar));
        Ok(())
    }

    fn slabs(
        &self,
        level: &Level<impl Cost>,
        exemplar: &Buffer,
        passes: &[Pass],
        states: &mut [State],
    ) -> Result<(), Error> {
        let (target, radius) = (level.cost.target(), level.cost.radius());
        let fitting = self.gpu.max_buffer_words() / (target.stride() + 3 * target.width);
        let rows = (self.slab_pixels / target.width).min(fitting.saturating_sub(4 * radius));
        if rows >= target.height {
            let painted = self.sweep(level, exemplar, passes, 0..target.height, states)?;
            states.copy_from_slice(bytemuck::cast_slice(&painted));
            return Ok(());
        }
        // Within a pass, a row depends on its own row of tiles and on `radius` rows around that.
        let step = (rows / TILE).max(1) * TILE;
        for pass in passes {
            let before = states.to_vec();
            for start in (0..target.height + pass.shift).step_by(step) {
                let top = start.saturating_sub(pass.shift);
                let bottom = (start + step - pass.shift).min(target.height);
                let held = top.saturating_sub(radius)..(bottom + radius).min(target.height);
                let skip = (top - held.start) * target.width;
                let painted =
                    self.sweep(level, exemplar, std::slice::from_ref(pass), held, &before)?;
                let slab = &mut states[top * target.width..bottom * target.width];
                slab.copy_from_slice(&bytemuck::cast_slice(&painted)[skip..skip + slab.len()]);
            }
        }
        Ok(())
    }

    /// Sweeps `rows` of the target, one submission a pass, and returns their states.
    fn sweep(
        &self,
        level: &Level<impl Cost>,
        exemplar: &Buffer,
        passes: &[Pass],
        rows: Range<usize>,
        states: &[State],
    ) -> Result<Vec<u32>, Error> {
        let (target, exemplar_size) = (level.cost.target(), level.cost.exemplar_size());
        let [kernel, prior, guide, label_step, tones_start, traits_start] = level.cost.constants();
        let pixels = rows.start * target.width..rows.end * target.width;
        let features = &target.data
            [rows.start * target.stride()..(rows.end + 2 * target.border) * target.stride()];
        let past = level.past.get(pixels.clone()).unwrap_or_default().as_flattened();
        let goal = self.gpu.upload(&[features, &level.links[pixels.clone()], past])?;
        let past_start = if past.is_empty() { 0 } else { features.len() + pixels.len() };
        let states = states[pixels].as_flattened();
        let (mut before, mut after) = (self.gpu.upload(&[states])?, self.gpu.upload(&[states])?);
        for pass in passes {
            let across = (target.width + pass.shift).div_ceil(TILE);
            let down = (rows.end + pass.shift).div_ceil(TILE) - (rows.start + pass.shift) / TILE;
            let lines = (0..TILE as u32).map(|line| Dispatch {
                constants: [
                    exemplar_size.0 as u32,
                    exemplar_size.1 as u32,
                    target.width as u32,
                    rows.len() as u32,
                    rows.start as u32,
                    target.words as u32,
                    level.cost.radius() as u32,
                    target.border as u32,
                    level.cost.exemplar_words().len() as u32,
                    features.len() as u32,
                    past_start as u32,
                    kernel,
                    prior,
                    guide,
                    label_step,
                    tones_start,
                    traits_start,
                    pass.cohesion,
                    pass.hold,
                    pass.steady,
                    pass.rest,
                    pass.lookups,
                    pass.lookup_below,
                    pass.random_below,
                    pass.seed,
                    pass.direction,
                    pass.shift as u32,
                    line,
                ],
                groups: [across as u32, down as u32, 1],
            });
            self.gpu.submit(&self.kernel, &[exemplar, &goal, &before, &after], lines)?;
            std::mem::swap(&mut before, &mut after);
        }
        self.gpu.download(&before)
    }
}
