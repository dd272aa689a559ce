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
mod patches;
mod plane;

use ndarray::Array2;

pub(crate) use confidence::is_cut;
use plane::Plane;
use terrane_raster::internal::row;

/// No level is made whose longer side would fall below this, or its shorter below half of it.
const MIN_SIDE: usize = 16;

/// Where each pixel of a frame lies in another, and how sure that is.
pub struct Motion {
    /// For each cell: pixels to the right, pixels down, and the confidence.
    pub(crate) cells: Array2<[f32; 3]>,
    /// A cell's side is 2 to this power.
    pub(crate) shift: u32,
}

impl Motion {
    /// From each pixel's step to the right and down, and its confidence from 0 to 1.
    pub fn new(pixels: Array2<[f32; 3]>) -> Self {
        Self { cells: pixels.as_standard_layout().into_owned(), shift: 0 }
    }

    /// Whether it is for frames of these rows and columns.
    pub(crate) fn fits(&self, (rows, columns): (usize, usize)) -> bool {
        self.cells.dim() == (rows.div_ceil(1 << self.shift), columns.div_ceil(1 << self.shift))
    }

    /// The step to the right and down, and the confidence, of the pixel `[row, column]`.
    ///
    /// # Panics
    /// If it lies outside the frame.
    #[inline(always)]
    pub fn at(&self, [y, x]: [usize; 2]) -> ([f32; 2], f32) {
        let [right, down, confidence] = row(&self.cells, y >> self.shift)[x >> self.shift];
        ([right, down], confidence)
    }
}

/// A frame's luma at the sizes that flow is found at.
pub struct Pyramid {
    /// Finest first.
    planes: Vec<Plane>,
    shift: u32,
}

impl Pyramid {
    /// Flow is found on the frame scaled down by `scale`, which is rounded up to a power of 2.
    ///
    /// # Panics
    /// If the frame is empty.
    pub fn new(luma: &Array2<u8>, scale: u32) -> Self {
        let shift = scale.clamp(1, 64).next_power_of_two().ilog2();
        let copy = (!luma.is_standard_layout()).then(|| luma.as_standard_layout().into_owned());
        let luma = copy.as_ref().unwrap_or(luma);
        let first = if shift == 0 {
            Plane::new(luma)
        } else {
            Plane::half_of(luma.dim(), |y| row(luma, y))
        };
        let mut planes = vec![(1..shift).fold(first, |plane, _| plane.halved())];
        while let Some(last) = planes.last()
            && last.width.max(last.height).min(2 * last.width.min(last.height)) >= 2 * MIN_SIDE
        {
            planes.push(last.halved());
        }
        Self { planes, shift }
    }
}

/// For each pixel of a plane: a step to the right, a step down, and the difference in luma that
/// they leave. A row has all of the first, then all of the second and of the third.
struct Field(Array2<f32>);

impl Field {
    /// The last row for any below it.
    #[inline(always)]
    fn row(&self, y: usize) -> [&[f32]; 3] {
        let (row, width) = (row(&self.0, y), self.0.ncols() / 3);
        [&row[..width], &row[width..2 * width], &row[2 * width..]]
    }
}

/// The flow on the first of these planes, from coarse to fine.
fn field(from: &[Plane], to: &[Plane]) -> Field {
    let finer = |coarser: Option<Field>, (from, to)| {
        Some(densify::densify(from, to, &patches::search(from, to, coarser.as_ref())))
    };
    from.iter().zip(to).rev().fold(None, finer).expect("a pyramid has a plane")
}

/// The motion of the pixels of `from`, into `to`. It is the same on any CPU and at any thread
/// count. Objects much smaller than their step are missed.
///
/// # Panics
/// If the two differ in size or scale.
pub fn between(from: &Pyramid, to: &Pyramid) -> Motion {
    let size =
        |pyramid: &Pyramid| (pyramid.planes[0].width, pyramid.planes[0].height, pyramid.shift);
    assert_eq!(size(from), size(to), "the frames must be alike");
    // The way back only checks the way there, so half the size will do.
    let skipped = usize::from(from.planes.len() > 1);
    let (there, back) = rayon::join(
        || field(&from.planes, &to.planes),
        || field(&to.planes[skipped..], &from.planes[skipped..]),
    );
    let cells = confidence::cells(&there, (&back, skipped), from.shift);
    Motion { cells, shift: from.shift }
}
