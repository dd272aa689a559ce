//! Repaints pictures and video with the brushwork of a painting: Kang, Tian and Seo, "Perceptually
//! inspired real-time artistic style transfer for video stream" (2016).
//!
//! An [`Observer`] studies each frame, and a [`Painter`] paints it. The frames depend on the
//! arguments alone: not on the device, nor on the number of threads.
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

mod brush;
mod options;
mod painting;
mod render;
mod strokes;
mod study;
#[cfg(test)]
mod tests;
mod tones;
mod traits;

use ndarray::Array2;
use terrane_compute::Device;

use crate::transfer;
use crate::transfer::cost::tonal::{Tonal, UNIT};
use crate::transfer::level::{Level, State};
use crate::transfer::sweep::{Pass, Sweeper, sequential};
use crate::transfer::trail::Trail;
use brush::Brush;
pub use options::Options;
pub use study::{Observer, Study};
use terrane_base::Error;
use terrane_base::random::hash;

/// The side of the patches that a picture starts from, at a brush size of 1.
const BLOCK: f32 = 28.0;
/// Beside the texture's variance: the weight of a tone's squared error, the cost of a perfect
/// match, and the weight of a squared change since the last frame.
const TONE_WEIGHT: f32 = 0.2 * UNIT as f32;
const FLOOR: u32 = 8 * UNIT;
const STEADY: u32 = UNIT / 5;
/// See [`transfer::Options::cohesion`].
const COHESION: f64 = 0.3;

/// Paints the frames of one clip, in order.
pub struct Painter<'a> {
    painting: Array2<[u8; 4]>,
    sweeper: Sweeper<'a>,
    seed: u32,
    /// With the options and the frames' shape that it was made for.
    brush: Option<(Brush, Options, (usize, usize))>,
    trail: Trail,
    /// Passes since the last fresh start.
    passes: u32,
    /// The last level's past, for its memory.
    spare: Vec<State>,
}

impl<'a> Painter<'a> {
    /// The painting's transparent pixels are not used. It fails if that leaves next to nothing.
    pub fn new(painting: &Array2<[u8; 4]>, device: &'a Device, seed: u32) -> Result<Self, Error> {
        let (painting, sweeper) = (painting::cropped(painting)?, Sweeper::new(device)?);
        Ok(Self {
            painting,
            sweeper,
            seed,
            brush: None,
            trail: Trail::default(),
            passes: 0,
            spare: Vec::new(),
        })
    }

    /// The next frame, with its alpha as it was. One that starts a scene is painted exactly as it
    /// would be on its own.
    pub fn paint(&mut self, study: Study) -> Result<Array2<[u8; 4]>, Error> {
        let Study { mut pixels, options, target, keys, mut motion, .. } = study;
        let shape = pixels.dim();
        let (brush, ..) = match &mut self.brush {
            Some(made) if made.1 == options && made.2 == shape => made,
            stale => {
                motion = None;
                stale.insert((
                    Brush::new(&self.painting, shape, &options, self.seed)?,
                    options.clone(),
                    shape,
                ))
            }
        };
        let cost = Tonal {
            exemplar: brush.swatch.clone(),
            target,
            radius: options.radius as usize,
            // A wrong tone shows as far as it is not corrected.
            tone_weight: (TONE_WEIGHT * (1.0 - brush.relight).max(0.3).powi(2)) as u32,
            floor: FLOOR,
        };
        let mut level =
            Level::new(cost, brush.positions.clone(), brush.buckets(&keys, shape, self.seed), None);
        let count = if let Some(motion) = &motion {
            level.past = std::mem::take(&mut self.spare);
            self.trail.carry(&mut level, motion, Some(Tonal::misfit));
            1
        } else {
            self.trail = Trail::new(
                level.start_in_blocks((BLOCK * options.zoom(shape)) as usize, self.seed),
            );
            self.passes = 0;
            options.iterations
        };

        let search =
            transfer::Options { random: options.random, cohesion: COHESION, ..Default::default() };
        let next = || {
            let mut pass = Pass::new(self.passes, hash(self.seed, self.passes), &search);
            self.passes = self.passes.wrapping_add(1);
            pass.remember(STEADY);
            if !options.sequential {
                pass.draw_from_table();
            }
            pass
        };
        let passes: Vec<Pass> = std::iter::repeat_with(next).take(count as usize).collect();
        if options.sequential {
            passes.iter().for_each(|pass| sequential::run(&level, pass, &mut self.trail.states));
        } else {
            self.sweeper.run(&level, &passes, &mut self.trail.states)?;
        }
        render::render(&mut pixels, brush, &level.cost, &self.trail);
        self.spare = level.past;
        Ok(pixels)
    }
}
