//! Crops, fills, scales and turns a painting.

use ndarray::{Array2, Zip, s};
use terrane_base::Error;
use terrane_raster::filter::{bicubic, blur, generate, lerp, resize};

use crate::transfer::MIN_OPAQUE_ALPHA;

/// A painting with more pixels than this is scaled down to this many, before the brush size scales
/// it further.
const BASE_PIXELS: f32 = 1.3e6;
/// The shortest side that the opaque part of a painting may have, in pixels. Scaling makes no side
/// shorter either.
const MIN_SIDE: usize = 16;
/// The longest side of a scaled painting, in pixels. Twice this, as with turned copies, still fits
/// the 16 bits that a packed position has for each axis.
const MAX_SIDE: f32 = 8000.0;
/// A painting's side divided by this is the rim that is cropped from each edge, where a scan shows
/// bare canvas or the frame.
const RIM_DIVISOR: usize = 36;
/// The sigma of the blur that spreads colour into transparent pixels.
const FILL_SIGMA_PX: f32 = 12.0;
/// This is added to the blurred alpha (0 to 1), so that filling transparent pixels never divides by
/// zero.
const MIN_FILL_WEIGHT: f32 = 1e-4;
/// The width of the transparent gap between the four turned copies of a painting.
const GAP_PX: usize = 2;

/// Returns the error for a painting that has too few opaque pixels.
pub fn too_small() -> Error {
    Error::input(
        "the painting, or its opaque part, is too small",
        "give one with an opaque part of at least 32 × 32",
    )
}

/// Returns the painting without its transparent margins, and without a narrow rim. Fails if the
/// opaque part is too small.
pub fn cropped(painting: &Array2<[u8; 4]>) -> Result<Array2<[u8; 4]>, Error> {
    let span = |lines: ndarray::iter::Lanes<[u8; 4], ndarray::Ix1>| {
        let is_used: Vec<bool> = lines
            .into_iter()
            .map(|line| line.iter().any(|pixel| pixel[3] >= MIN_OPAQUE_ALPHA))
            .collect();
        let span =
            is_used.iter().position(|&used| used)?..is_used.iter().rposition(|&used| used)? + 1;
        let rim = span.len() / RIM_DIVISOR;
        (span.len() >= MIN_SIDE).then_some(span.start + rim..span.end - rim)
    };
    let (rows, columns) =
        span(painting.rows()).zip(span(painting.columns())).ok_or_else(too_small)?;
    Ok(painting.slice(s![rows, columns]).as_standard_layout().into_owned())
}

/// Returns the painting scaled for `brush_size`, with its transparent pixels filled. If the result
/// would have more than `max_pixels`, only the painting's middle is used.
pub fn scaled(painting: &Array2<[u8; 4]>, brush_size: f32, max_pixels: f32) -> Array2<[u8; 4]> {
    let scale = brush_size * (BASE_PIXELS / painting.len() as f32).sqrt().min(1.0);
    let share = ((max_pixels / painting.len() as f32).sqrt() / scale).min(1.0);
    let middle = |length: usize| {
        let kept = ((length as f32 * share).min(MAX_SIDE / scale).ceil() as usize).min(length);
        (length - kept) / 2..(length + kept) / 2
    };
    let painting = painting.slice(s![middle(painting.nrows()), middle(painting.ncols())]);
    let (rows, columns) = painting.dim();
    let side = |length: usize| ((length as f32 * scale).ceil() as usize).max(MIN_SIDE);
    let painting = fill_transparent(&painting.to_owned());
    let planes = [0, 1, 2, 3].map(|channel| {
        resize(&painting.mapv(|pixel| pixel[channel].into()), (side(rows), side(columns)))
    });
    generate(planes[0].dim(), |x, y| planes.each_ref().map(|plane| (plane[(y, x)] + 0.5) as u8))
}

/// Returns the picture with the hidden colour of each transparent pixel replaced by the colour of
/// its opaque surroundings. Alpha does not change.
pub fn fill_transparent(picture: &Array2<[u8; 4]>) -> Array2<[u8; 4]> {
    let mut filled = picture.clone();
    if picture.iter().all(|pixel| pixel[3] == u8::MAX) {
        return filled;
    }
    let alpha = picture.mapv(|pixel| f32::from(pixel[3]) / 255.0);
    let weights = blur(&alpha, FILL_SIGMA_PX) + MIN_FILL_WEIGHT;
    for channel in 0..3 {
        let around =
            blur(&(picture.mapv(|pixel| f32::from(pixel[channel])) * &alpha), FILL_SIGMA_PX)
                / &weights;
        Zip::from(&mut filled).and(&around).and(&alpha).for_each(|pixel, &around, &alpha| {
            pixel[channel] = (lerp(around, pixel[channel].into(), alpha) + 0.5) as u8;
        });
    }
    filled
}

/// Returns four copies of the painting in a grid of 2 × 2, turned by 0°, 45°, 90° and -45°, so that
/// strokes of every direction are available. The empty corners are transparent.
pub fn with_turned_copies(painting: &Array2<[u8; 4]>) -> Array2<[u8; 4]> {
    const COS_45: f32 = std::f32::consts::FRAC_1_SQRT_2;
    let (rows, columns) = painting.dim();
    let planes = [0, 1, 2, 3].map(|channel| painting.mapv(|pixel| f32::from(pixel[channel])));
    let middle = [columns, rows].map(|length| (length / 2) as f32);
    generate((2 * rows, 2 * columns), |x, y| {
        let (cosine, sine) = [(1.0, 0.0), (COS_45, COS_45), (0.0, 1.0), (COS_45, -COS_45)]
            [y / rows * 2 + x / columns];
        let (i, j) = (x % columns, y % rows);
        let (dx, dy) = (i as f32 - middle[0], j as f32 - middle[1]);
        let (x, y) = (middle[0] + cosine * dx - sine * dy, middle[1] + sine * dx + cosine * dy);
        let is_inside = (0.0..columns as f32).contains(&x) && (0.0..rows as f32).contains(&y);
        let mut pixel = if cosine == COS_45 && is_inside {
            planes.each_ref().map(|plane| (bicubic(plane, x, y) + 0.5) as u8)
        } else {
            painting[((y as usize).min(rows - 1), (x as usize).min(columns - 1))]
        };
        if !is_inside || i.min(j) < GAP_PX {
            pixel[3] = 0;
        }
        pixel
    })
}
