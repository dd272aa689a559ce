//! Guided transfer for the frames of a film.

use rayon::prelude::*;
use terrane_compute::Device;

use super::cost::guided::Guided;
use super::features::COLOUR_MASK;
use super::level::pack;
use super::sweep::{Pass, Sweeper};
use super::trail::Trail;
use super::{Job, Mapping, Options, coarse_to_fine};
use crate::flow::Motion;
use terrane_base::Error;
use terrane_base::random::hash;

/// A colour's change since the last frame weighs as much as so many pixels of the T-kernel.
const STEADY: u32 = 3;

/// Paints jobs that share a painting and a size, so that the strokes stay on what they depict.
pub struct Sequence<'a> {
    sweeper: Sweeper<'a>,
    seed: u32,
    /// With the frame's rows and columns.
    last: Option<(Trail, (usize, usize))>,
    passes: u32,
}

impl<'a> Sequence<'a> {
    /// With no frame yet.
    pub fn new(device: &'a Device, seed: u32) -> Result<Self, Error> {
        Ok(Self { sweeper: Sweeper::new(device)?, seed, last: None, passes: 0 })
    }

    /// The next frame's mapping. `motion` leads from its pixels to those of the last frame.
    /// Without one, or if the sizes differ, it is what [`transfer`](super::transfer()) gives.
    pub fn next(
        &mut self,
        job: &Job,
        options: &Options,
        motion: Option<&Motion>,
    ) -> Result<Mapping, Error> {
        job.check()?;
        options.check()?;
        let (shape, seed) = (job.target_shape(), self.seed);
        let last = self
            .last
            .take()
            .zip(motion)
            .filter(|((_, own), motion)| *own == shape && motion.fits(shape));
        let (level, trail) = if let Some(((mut trail, _), motion)) = last {
            let mut level = Guided::pyramid(job, options, 1, seed).remove(0);
            trail.carry(&mut level, motion, None);
            // A pixel whose label has changed must not rest.
            let mut past = std::mem::take(&mut level.past);
            past.par_iter_mut().enumerate().for_each(|(index, [offset, colour])| {
                let position = pack(index % shape.1, index / shape.1);
                if !level.offers(position, position.wrapping_add(*offset)) {
                    *colour &= COLOUR_MASK;
                }
            });
            level.past = past;
            let pass = |last: bool| {
                self.passes = self.passes.wrapping_add(1);
                let mut pass = Pass::new(self.passes, hash(seed, !self.passes), options);
                pass.remember(STEADY * level.cost.weights.kernel);
                if last {
                    pass.settle();
                }
                pass
            };
            let passes: Vec<_> =
                (0..options.passes).map(|n| n > 0 && n + 1 == options.passes).map(pass).collect();
            self.sweeper.run(&level, &passes, &mut trail.states)?;
            level.repair(&mut trail.states, seed);
            (level, trail)
        } else {
            let (level, states) = coarse_to_fine(job, options, seed, |level, passes, states| {
                self.sweeper.run(level, passes, states)
            })?;
            (level, Trail::new(states))
        };
        let mapping = Mapping::new(&level, &trail);
        self.last = Some((trail, shape));
        Ok(mapping)
    }
}
