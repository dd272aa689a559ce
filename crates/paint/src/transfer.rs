//! Guided texture transfer: repaints a target with the pixels of an exemplar.
//!
//! The search is the line-parallel T-kernel of Kang, Tian and Seo, "Perceptually inspired real-time
//! artistic style transfer for video stream" (2016). The cost is that of Jenny and Jenny,
//! "Challenges in adapting example-based texture synthesis for panoramic map creation" (2013).
//! Candidates come from neighbours, from a lookup table and from anywhere at random; there is no
//! search around a pixel's current match.
//!
//! The *exemplar* is the painting with its guides, and the *target* is the picture to be made. The
//! *source* of a target pixel is the exemplar pixel that paints it. A *patch* is an area whose
//! sources all lie at the same offset, and a *seam* is a border between two patches.

pub(crate) mod advect;
mod coarse_to_fine;
pub(crate) mod cost;
mod cuts;
pub(crate) mod features;
mod files;
mod job;
pub(crate) mod level;
mod mapping;
pub(crate) mod matches;
mod options;
pub(crate) mod position;
mod relight;
mod sequence;
pub(crate) mod sweep;
pub(crate) mod table;
#[cfg(test)]
mod tests;

use terrane_base::Error;
use terrane_compute::Device;

pub use cuts::Cuts;
pub use files::{GuideFiles, Pictures, Repainted};
pub(crate) use job::MIN_OPAQUE_ALPHA;
pub use job::{EXCLUDED, Guide, Job, Labels};
pub use mapping::Mapping;
pub use options::Options;
pub use relight::relight;
pub use sequence::Sequence;

/// Finds, for every pixel of the target, the pixel of the exemplar to paint it with.
///
/// A pixel is always painted from its own label, and the two pixels on either side of a cut do not
/// continue one patch unless the label allows nothing else. The result is the same on every device
/// and with any number of threads.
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
