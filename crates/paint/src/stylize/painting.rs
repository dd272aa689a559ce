//! Cropping, filling, scaling and turning a painting.

use ndarray::{Array2, Zip, s};

use terrane_base::Error;
use terrane_raster::filter::{bicubic, blur, generate, lerp, resize};

/// A larger painting is first scaled down to this many pixels.
const PIXELS: f32 = 1.3e6;
/// The alpha from which a pixel is used.
pub const OPAQUE: u8 = 128;
/// The sides of a painting. Twice the greatest still fits a packed position.
const MIN_SIDE: usize = 16;
const MAX_SIDE: f32 = 8000.0;

pub fn too_small() -> Error {
    Error::input(
        "the painting, or its opaque part, is too small",
        "give one with an opaque part of at least 32 × 32",
    )
}

/// Without its transparent margins, and without the rim, where a scan shows bare canvas or frame.
pub fn cropped(painting: &Array2<[u8; 4]>) -> Result<Array2<[u8; 4]>, Error> {
    let span = |lines: ndarray::iter::Lanes<[u8; 4], ndarray::Ix1>| {
        let is_used: Vec<bool> =
            lines.into_iter().map(|line| line.iter().any(|pixel| pixel[3] >= OPAQUE)).collect();
        let span =
            is_used.iter().position(|&used| used)?..is_used.iter().rposition(|&used| used)? + 1;
        let rim = span.len() / 36;
        (span.len() >= MIN_SIDE).then_some(span.start + rim..span.end - rim)
    };
    let (rows, columns) =
        span(painting.rows()).zip(span(painting.columns())).ok_or_else(too_small)?;
    Ok(painting.slice(s![rows, columns]).as_standard_layout().into_owned())
}

/// At `zoom` times its usual size, and only its middle if that would be over `most` pixels. What is
/// transparent gets its surroundings' colour.
pub fn scaled(painting: &Array2<[u8; 4]>, zoom: f32, most: f32) -> Array2<[u8; 4]> {
    let scale = zoom * (PIXELS / painting.len() as f32).sqrt().min(1.0);
    let share = ((most / painting.len() as f32).sqrt() / scale).min(1.0);
    let middle = |length: usize| {
        let kept = ((length as f32 * share).min(MAX_SIDE / scale).ceil() as usize).min(length);
        (length - kept) / 2..(length + kept) / 2
    };
    let painting = painting.slice(s![middle(painting.nrows()), middle(painting.ncols())]);
    let (rows, columns) = painting.dim();
    let side = |length: usize| ((length as f32 * scale).ceil() as usize).max(MIN_SIDE);
    let painting = filled(&painting.to_owned());
    let planes = [0, 1, 2, 3].map(|channel| {
        resize(&painting.mapv(|pixel| pixel[channel].into()), (side(rows), side(columns)))
    });
    generate(planes[0].dim(), |x, y| planes.each_ref().map(|plane| (plane[(y, x)] + 0.5) as u8))
}

/// With its surroundings' colour under what is transparent, in place of whatever is hidden there.
pub fn filled(picture: &Array2<[u8; 4]>) -> Array2<[u8; 4]> {
    const REACH: f32 = 12.0;
    let mut filled = picture.clone();
    if picture.iter().all(|pixel| pixel[3] == u8::MAX) {
        return filled;
    }
    let alpha = picture.mapv(|pixel| f32::from(pixel[3]) / 255.0);
    let weights = blur(&alpha, REACH) + 1e-4;
    for channel in 0..3 {
        let around =
            blur(&(picture.mapv(|pixel| f32::from(pixel[channel])) * &alpha), REACH) / &weights;
        Zip::from(&mut filled).and(&around).and(&alpha).for_each(|pixel, &around, &alpha| {
            pixel[channel] = (lerp(around, pixel[channel].into(), alpha) + 0.5) as u8;
        });
    }
    filled
}

/// Four copies, each turned by 45° from the last, so that strokes of any direction are on offer.
pub fn turned(painting: &Array2<[u8; 4]>) -> Array2<[u8; 4]> {
    const HALF: f32 = std::f32::consts::FRAC_1_SQRT_2;
    let (rows, columns) = painting.dim();
    let planes = [0, 1, 2, 3].map(|channel| painting.mapv(|pixel| f32::from(pixel[channel])));
    let middle = [columns, rows].map(|length| (length / 2) as f32);
    generate((2 * rows, 2 * columns), |x, y| {
        let (cosine, sine) =
            [(1.0, 0.0), (HALF, HALF), (0.0, 1.0), (HALF, -HALF)][y / rows * 2 + x / columns];
        let (i, j) = (x % columns, y % rows);
        let (dx, dy) = (i as f32 - middle[0], j as f32 - middle[1]);
        let (x, y) = (middle[0] + cosine * dx - sine * dy, middle[1] + sine * dx + cosine * dy);
        let is_inside = (0.0..columns as f32).contains(&x) && (0.0..rows as f32).contains(&y);
        let mut pixel = if cosine == HALF && is_inside {
            planes.each_ref().map(|plane| (bicubic(plane, x, y) + 0.5) as u8)
        } else {
            painting[((y as usize).min(rows - 1), (x as usize).min(columns - 1))]
        };
        if !is_inside || i.min(j) < 2 {
            pixel[3] = 0;
        }
        pixel
    })
}
