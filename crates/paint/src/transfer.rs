//! Guided texture transfer: repaints a target with the pixels of an exemplar.
//!
//! The search is the line-parallel T-kernel of Kang, Tian and Seo, "Perceptually inspired
//! real-time artistic style transfer for video stream" (2016). The cost is that of Jenny and
//! Jenny, "Challenges in adapting example-based texture synthesis for panoramic map creation"
//! (2013). Candidates come from neighbours, from a lookup table and from anywhere at random;
//! there is no search around a pixel's current match.

pub(crate) mod cost;
mod cuts;
pub(crate) mod features;
mod job;
pub(crate) mod level;
mod mapping;
mod options;
mod relight;
mod sequence;
pub(crate) mod sweep;
pub(crate) mod table;
#[cfg(test)]
mod tests;
pub(crate) mod trail;

pub use cuts::Cuts;
pub use job::{EXCLUDED, Guide, Job, Labels};
pub use mapping::Mapping;
pub use options::Options;
pub use relight::relight;
pub use sequence::Sequence;
use terrane_compute::Device;

use cost::guided::Guided;
use level::{Level, State};
use sweep::Pass;
use terrane_base::Error;
use terrane_base::random::hash;

/// Finds, for every pixel of the target, the pixel of the exemplar to paint it with.
///
/// A pixel is always painted from its own label, and the two pixels on either side of a cut do
/// not continue one patch unless the label has nothing else to offer. The result depends on the
/// arguments alone: not on the device, nor on the number of threads.
///
/// ```
/// use ndarray::Array2;
/// use terrane_compute::Device;
/// use terrane_paint::transfer::{Guide, Job, Options, transfer};
///
/// // The exemplar is red on the left and blue on the right; the target wants red on top.
/// let painting = Array2::from_shape_fn((32, 32), |(_, x)| if x < 16 { [200, 0, 0] } else { [0, 0, 200] });
/// let exemplar = Array2::from_shape_fn((32, 32), |(_, x)| if x < 16 { 0 } else { 255 });
/// let target = Array2::from_shape_fn((40, 24), |(y, _)| if y < 20 { 0 } else { 255 });
/// let job = Job::new(&painting, vec![Guide { exemplar, target, weight: 2.0 }]);
///
/// let picture = transfer(&job, &Options::default(), &Device::Cpu, 1)?.paint(&painting, 0.0);
/// assert_eq!((picture[[5, 12]], picture[[35, 12]]), ([200, 0, 0], [0, 0, 200]));
/// # Ok::<(), terrane_paint::Error>(())
/// ```
pub fn transfer(
    job: &Job,
    options: &Options,
    device: &Device,
    seed: u32,
) -> Result<Mapping, Error> {
    Sequence::new(device, seed)?.next(job, options, None)
}

fn coarse_to_fine(
    job: &Job,
    options: &Options,
    seed: u32,
    mut sweep: impl FnMut(&Level<Guided>, &[Pass], &mut [State]) -> Result<(), Error>,
) -> Result<(Level<Guided>, Vec<State>), Error> {
    let mut levels = Guided::pyramid(job, options, options.levels, seed);
    let mut level = levels.pop().expect("a pyramid has its finest level");
    let mut state = level.start(seed);
    let mut swept = 0;
    loop {
        let count = options.passes + levels.len().saturating_sub(1) as u32;
        let mut passes: Vec<Pass> =
            (swept..swept + count).map(|n| Pass::new(n, hash(seed, n), options)).collect();
        swept += count;
        if levels.is_empty()
            && let [_, .., last] = &mut passes[..]
        {
            last.settle();
        }
        sweep(&level, &passes, &mut state)?;
        let Some(finer) = levels.pop() else { break };
        state = finer.inherit(&level, &state);
        level = finer;
    }
    if job.labels.is_some() || job.cuts.is_some() {
        level.repair(&mut state, seed);
    }
    Ok((level, state))
}
