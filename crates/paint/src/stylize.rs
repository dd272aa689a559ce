//! Repaints pictures and video with the brushwork of a painting: Kang, Tian and Seo, "Perceptually
//! inspired real-time artistic style transfer for video stream" (2016).
//!
//! An [`Observer`] analyses each frame, and a [`Painter`] paints it. The result is the same on
//! every device and with any number of threads.
//!
//! ```
//! use ndarray::Array2;
//! use terrane_compute::Device;
//! use terrane_paint::stylize::{Observer, Options, Painter};
//!
//! let stripes = Array2::from_shape_fn((64, 64), |(y, x)| if (x + y) % 12 < 6 { [60, 60, 60, 255] } else { [190, 190, 190, 255] });
//! let mut observer = Observer::new(&Options::default())?;
//! let mut painter = Painter::new(&stripes, &Device::Cpu, 1)?;
//!
//! let flat = Array2::from_elem((48, 80), [150, 110, 90, 255]);
//! let frame = painter.paint(observer.study(flat, None)?)?;
//! assert!(frame.iter().any(|pixel| pixel[0] < 140) && frame.iter().any(|pixel| pixel[0] > 160));
//! assert!(frame.iter().all(|&[red, _, blue, _]| red - blue == 60));
//! # Ok::<(), terrane_paint::Error>(())
//! ```

mod analysis;
mod descriptors;
mod options;
mod painting;
mod prepared;
mod render;
mod strokes;
#[cfg(test)]
mod tests;
mod tones;

use ndarray::Array2;
use terrane_base::Error;
use terrane_base::random::hash;
use terrane_compute::Device;

use crate::transfer;
use crate::transfer::advect::TrackedMapping;
use crate::transfer::cost::tonal::{TonalCost, VARIANCE_COST};
use crate::transfer::level::PyramidLevel;
use crate::transfer::matches::Match;
use crate::transfer::sweep::{Pass, Sweeper, sequential};
pub use analysis::{FrameAnalysis, Observer};
pub use options::Options;
use prepared::PreparedPainting;

/// Another name for [`FrameAnalysis`].
pub type Study = FrameAnalysis;

/// The side of the square patches that a scene's first frame starts from, at a brush size of 1.
const BLOCK_PX: f32 = 28.0;
/// The cost of a squared error of one 8-bit level in tone (local mean luma), if relighting corrects
/// none of that error afterwards.
const TONE_WEIGHT: f32 = 0.2 * VARIANCE_COST as f32;
/// The search for matches counts at least this share of an error in tone, however much of the error
/// relighting corrects afterwards.
const MIN_TONE_ERROR_SHARE: f32 = 0.3;
/// The cost of a perfect match. It is above 0 so that seams, which multiply the cost, are never
/// free.
const COST_FLOOR: u32 = 8 * VARIANCE_COST;
/// The cost of a squared change of 1 in a pixel's 7-bit luma since the previous frame, where the
/// flow has full confidence.
const TEMPORAL_WEIGHT: u32 = VARIANCE_COST / 5;
/// The share by which a candidate's cost grows for each neighbour whose patch it does not continue:
/// the [`transfer::Options::cohesion`] of stylising.
const COHESION: f64 = 0.3;

/// Paints the frames of one clip, in order.
pub struct Painter<'a> {
    painting: Array2<[u8; 4]>,
    sweeper: Sweeper<'a>,
    seed: u32,
    prepared: Option<Preparation>,
    tracked: TrackedMapping,
    /// The number of passes since the first frame of the scene.
    passes: u32,
    /// The previous frame's advected matches, which are kept only to reuse their memory.
    spare: Vec<Match>,
}

/// A prepared painting, with the options and the frames' rows and columns that it is valid for.
struct Preparation {
    painting: PreparedPainting,
    options: Options,
    shape: (usize, usize),
}

impl<'a> Painter<'a> {
    /// Makes a painter that takes its strokes from `painting`. Transparent pixels are not used, and
    /// it is an error if too little of the painting is opaque.
    pub fn new(painting: &Array2<[u8; 4]>, device: &'a Device, seed: u32) -> Result<Self, Error> {
        let (painting, sweeper) = (painting::cropped(painting)?, Sweeper::new(device)?);
        Ok(Self {
            painting,
            sweeper,
            seed,
            prepared: None,
            tracked: TrackedMapping::default(),
            passes: 0,
            spare: Vec::new(),
        })
    }

    /// Paints the next frame, and returns it with its alpha unchanged. A frame that starts a scene
    /// is painted exactly as it would be on its own.
    pub fn paint(&mut self, analysis: FrameAnalysis) -> Result<Array2<[u8; 4]>, Error> {
        let FrameAnalysis { mut pixels, options, target, table_keys, mut motion, .. } = analysis;
        let shape = pixels.dim();
        let Preparation { painting: prepared, .. } = match &mut self.prepared {
            Some(valid) if valid.options == options && valid.shape == shape => valid,
            stale => {
                motion = None;
                let painting = PreparedPainting::new(&self.painting, shape, &options, self.seed)?;
                stale.insert(Preparation { painting, options: options.clone(), shape })
            }
        };
        let cost = TonalCost {
            exemplar: prepared.exemplar.clone(),
            target,
            radius: options.radius as usize,
            // An error in tone shows only as far as it is not corrected.
            tone_weight: (TONE_WEIGHT * (1.0 - prepared.relight).max(MIN_TONE_ERROR_SHARE).powi(2))
                as u32,
            floor: COST_FLOOR,
        };
        let mut level = PyramidLevel::new(
            cost,
            prepared.positions.clone(),
            prepared.buckets(&table_keys, shape, self.seed),
            None,
        );
        let count = if let Some(motion) = &motion {
            level.advected = std::mem::take(&mut self.spare);
            self.tracked.advect(&mut level, motion, Some(TonalCost::mismatch));
            1
        } else {
            self.tracked = TrackedMapping::new(
                level.initial_blocks((BLOCK_PX * options.brush_size(shape)) as usize, self.seed),
            );
            self.passes = 0;
            options.iterations
        };

        let search =
            transfer::Options { random: options.random, cohesion: COHESION, ..Default::default() };
        let next = || {
            let mut pass = Pass::new(self.passes, hash(self.seed, self.passes), &search);
            self.passes = self.passes.wrapping_add(1);
            pass.add_temporal_terms(TEMPORAL_WEIGHT);
            if !options.sequential {
                pass.draw_from_table();
            }
            pass
        };
        let passes: Vec<Pass> = std::iter::repeat_with(next).take(count as usize).collect();
        if options.sequential {
            passes.iter().for_each(|pass| sequential::run(&level, pass, &mut self.tracked.matches));
        } else {
            self.sweeper.run(&level, &passes, &mut self.tracked.matches)?;
        }
        render::render(&mut pixels, prepared, &level.cost, &self.tracked);
        self.spare = level.advected;
        Ok(pixels)
    }
}
