//! Guided transfer for the frames of a video.

use rayon::prelude::*;
use terrane_base::Error;
use terrane_base::random::hash;
use terrane_compute::Device;

use super::advect::TrackedMapping;
use super::coarse_to_fine::coarse_to_fine;
use super::cost::guided::GuidedCost;
use super::features::COLOUR_MASK;
use super::job::Job;
use super::mapping::Mapping;
use super::matches::Match;
use super::options::Options;
use super::position::pack;
use super::sweep::{Pass, Sweeper};
use crate::flow::Motion;

/// In the cost of a match, a pixel's change of colour since the previous frame weighs as much as
/// the colours of this many already painted neighbours.
const TEMPORAL_WEIGHT: u32 = 3;

/// Solves the jobs of successive frames, which share a painting and a size, so that the strokes
/// stay on what they depict.
pub struct Sequence<'a> {
    sweeper: Sweeper<'a>,
    seed: u32,
    previous: Option<PreviousFrame>,
    /// The number of passes that have run on advected frames, which numbers the next one.
    passes: u32,
}

struct PreviousFrame {
    tracked: TrackedMapping,
    /// The frame's rows and columns.
    shape: (usize, usize),
}

impl<'a> Sequence<'a> {
    /// Starts a sequence that runs on `device` and has no frame yet.
    pub fn new(device: &'a Device, seed: u32) -> Result<Self, Error> {
        Ok(Self { sweeper: Sweeper::new(device)?, seed, previous: None, passes: 0 })
    }

    /// Returns the mapping of the next frame. `motion` leads from this frame's pixels to those of
    /// the previous frame. Without a motion, or if the sizes differ, the result is that of
    /// [`transfer`](super::transfer()).
    pub fn next(
        &mut self,
        job: &Job,
        options: &Options,
        motion: Option<&Motion>,
    ) -> Result<Mapping, Error> {
        job.check()?;
        options.check()?;
        let (shape @ (_, columns), seed) = (job.target_shape(), self.seed);
        let previous = self
            .previous
            .take()
            .zip(motion)
            .filter(|(previous, motion)| previous.shape == shape && motion.fits(shape));
        let (level, tracked) = if let Some((PreviousFrame { mut tracked, .. }, motion)) = previous {
            let mut level = GuidedCost::pyramid(job, options, 1, seed).remove(0);
            tracked.advect(&mut level, motion, None);
            // A pixel whose label has changed loses its confidence, so that it is not frozen.
            let mut advected = std::mem::take(&mut level.advected);
            advected.par_iter_mut().enumerate().for_each(|(index, Match { offset, colour })| {
                let position = pack(index % columns, index / columns);
                if !level.allows(position, position.wrapping_add(*offset)) {
                    *colour &= COLOUR_MASK;
                }
            });
            level.advected = advected;
            let pass = |is_last: bool| {
                self.passes = self.passes.wrapping_add(1);
                let mut pass = Pass::new(self.passes, hash(seed, !self.passes), options);
                pass.add_temporal_terms(TEMPORAL_WEIGHT * level.cost.weights.kernel);
                if is_last {
                    pass.stop_drawing();
                }
                pass
            };
            let passes: Vec<_> =
                (0..options.passes).map(|n| n > 0 && n + 1 == options.passes).map(pass).collect();
            self.sweeper.run(&level, &passes, &mut tracked.matches)?;
            level.repair(&mut tracked.matches, seed);
            (level, tracked)
        } else {
            let (level, matches) = coarse_to_fine(job, options, seed, |level, passes, matches| {
                self.sweeper.run(level, passes, matches)
            })?;
            (level, TrackedMapping::new(matches))
        };
        let mapping = Mapping::new(&level, &tracked);
        self.previous = Some(PreviousFrame { tracked, shape });
        Ok(mapping)
    }
}
