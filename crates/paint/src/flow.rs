//! Dense optical flow: T. Kroeger, R. Timofte, D. Dai and L. Van Gool, "Fast optical flow using
//! dense inverse search" (2016), without its variational refinement.
//!
//! ```
//! use ndarray::Array2;
//! use terrane_paint::flow::{Pyramid, between};
//!
//! // The second frame is the first, moved 3 pixels to the right.
//! let wave = |x: f32, y: f32| 128.0 + 50.0 * (x / 5.0).sin() + 50.0 * (y / 6.0 + x / 17.0).sin();
//! let frame = |by: f32| Array2::from_shape_fn((90, 120), |(y, x)| wave(x as f32 - by, y as f32) as u8);
//!
//! let motion = between(&Pyramid::new(&frame(0.0), 2), &Pyramid::new(&frame(3.0), 2));
//! let ([right, down], confidence) = motion.at([45, 60]);
//! assert!((right - 3.0).abs() < 0.1 && down.abs() < 0.1 && confidence > 0.9);
//! ```

mod confidence;
mod densify;
mod field;
mod luma_level;
mod motion;
mod patches;
mod pyramid;
mod scene_cut;

use field::FlowField;
use luma_level::LumaLevel;
pub use motion::Motion;
pub use pyramid::Pyramid;
pub(crate) use scene_cut::is_cut;
use terrane_base::parallel;

/// Returns the flow from one frame to another on the first and finest of their pyramid levels. Each
/// level starts from the flow of the next coarser one.
fn coarse_to_fine(from: &[LumaLevel], to: &[LumaLevel]) -> FlowField {
    let finer = |coarser: Option<FlowField>, (from, to)| {
        Some(densify::densify(from, to, &patches::search(from, to, coarser.as_ref())))
    };
    from.iter().zip(to).rev().fold(None, finer).expect("a pyramid has a level")
}

/// Returns the motion of each pixel of the frame `from` to its place in the frame `to`. The result
/// is the same on any CPU and with any number of threads. Objects that are much smaller than their
/// own step are missed.
///
/// # Panics
/// If the two pyramids differ in size or scale.
pub fn between(from: &Pyramid, to: &Pyramid) -> Motion {
    let size =
        |pyramid: &Pyramid| (pyramid.levels[0].width, pyramid.levels[0].height, pyramid.log2_cell);
    assert_eq!(size(from), size(to), "the frames must be alike");
    // The backward flow only checks the forward flow, so half the size is enough for it.
    let skipped = usize::from(from.levels.len() > 1);
    let (forward, backward) = parallel::join(
        || coarse_to_fine(&from.levels, &to.levels),
        || coarse_to_fine(&to.levels[skipped..], &from.levels[skipped..]),
    );
    let cells = confidence::motion_cells(&forward, &backward, skipped, from.log2_cell);
    Motion { cells, log2_cell: from.log2_cell }
}
