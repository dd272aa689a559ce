//! Paints a view in a style, by guided texture transfer.
//!
//! 1. The view is sketched in the style's own tones, with trees and clouds (`sketch`).
//! 2. A search matches the sketch against the style's underpainting (`job`). Its result is a
//!    mapping, which names a source in the exemplar for each pixel.
//! 3. The mapped patches bring the brushwork (`patches`). The difference between the sketch and
//!    their underpainting is added to them, so that the relief is exact and the strokes stay whole
//!    (`finish`).

mod border;
mod finish;
mod grid;
mod job;
mod options;
mod patches;
mod prepared;
mod sources;
mod stitch;
mod strip;
mod target;

use ndarray::{Array2, s};
use terrane_base::Warn;
use terrane_base::random::hash;
use terrane_compute::Device;
use terrane_paint::transfer;

use crate::view::STRIP_PIXELS;
use crate::{Error, Style, View, Warning};
pub use options::PaintOptions;
pub(crate) use prepared::PreparedStyle;
#[cfg(test)]
pub(crate) use strip::PaintedStrip;
pub(crate) use strip::paint_strip;

/// The width of the band in which the seam between two strips may run, at a brush size of 1.
const SEAM_BAND_PX: f32 = 32.0;
/// Two strips are blended this far to either side of their seam, at a brush size of 1.
const SEAM_FEATHER_PX: f32 = 1.5;
/// The seam between two strips keeps this far from a strip's side, plus half a tree's height, at a
/// brush size of 1.
const SEAM_CLEARANCE_PX: f32 = 2.0;

/// A painted panorama, with two measures of how well the transfer went.
#[non_exhaustive]
pub struct Panorama {
    /// The picture in sRGB, indexed `[row, column]`.
    pub picture: Array2<[u8; 3]>,
    /// The share of pixels that lie inside a patch, and not on the rim where two patches meet.
    pub coherence: f64,
    /// The share of land pixels that were painted from their own class in the style. Pixels near
    /// a border between classes are not counted.
    pub own_class: f64,
}

/// Paints `view` in `style`, and returns the picture.
///
/// Each class is painted from the style's region for that class. If the style has none, the class
/// is painted from the style's unnamed land or from the most similar class, with a warning. Shadow
/// is painted from shadow wherever the region has any. A large picture is painted in strips, and
/// needs little more memory than its pixels.
pub fn paint(
    view: &View,
    style: &Style,
    options: &PaintOptions,
    device: &Device,
    seed: u32,
    warnings: &mut impl Warn<Warning>,
) -> Result<Panorama, Error> {
    let prepared = PreparedStyle::new(view, style, options, None, seed, warnings);
    paint_in_strips(view, &prepared, device, STRIP_PIXELS)
}

/// Paints `view` in overlapping upright strips of about `strip_pixels` each, and stitches them
/// into one picture.
pub(crate) fn paint_in_strips(
    view: &View,
    prepared: &PreparedStyle,
    device: &Device,
    strip_pixels: usize,
) -> Result<Panorama, Error> {
    let (sketcher, brush) = (&prepared.sketcher, prepared.brush);
    // A strip lacks the trees that reach into it from outside, so seams keep clear of its sides.
    let margin = (0.5 * sketcher.trees.height_px + SEAM_CLEARANCE_PX * brush) as usize + 2;
    let band = (SEAM_BAND_PX * brush) as usize;
    let strips = view.strip_columns(strip_pixels, 2 * margin + band);
    let mut picture = Array2::from_elem(view.shape, [0; 3]);
    let (mut coherence, mut own, mut sampled) = (0.0, 0, 0);
    for columns in &strips {
        let strip = view.render_strip(columns.clone());
        let seed = hash(sketcher.seed, columns.start as u32);
        let painted = paint_strip(prepared, view, &strip, sketcher.still(view, &strip), |job| {
            transfer::transfer(job, &prepared.options.search, device, seed)
        })?;
        match columns.start {
            0 => picture.slice_mut(s![.., columns.clone()]).assign(&painted.picture),
            left => stitch::stitch(
                &mut picture,
                &painted.picture,
                left,
                margin..margin + band,
                SEAM_FEATHER_PX * brush,
            ),
        }
        coherence += painted.mapping.coherence() / strips.len() as f64;
        own += painted.own_class.own;
        sampled += painted.own_class.sampled;
    }
    Ok(Panorama { picture, coherence, own_class: own as f64 / sampled.max(1) as f64 })
}
