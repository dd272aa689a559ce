//! The descriptors that are compared beside tone, if the options ask for them: the hue of each
//! cell, and the direction of the lines around it.

use ndarray::{Array1, Array2, Zip};
use terrane_raster::filter::{blur, generate, lerp};

use super::options::Options;
use crate::saliency::CELL;
use crate::transfer::MIN_OPAQUE_ALPHA;

/// The value of a descriptor, or of a cell's colour difference, that stands for zero.
const NEUTRAL: f32 = 128.0;

/// In the cost of a match, one 8-bit level of a colour difference (blue or red less luma) counts as
/// much as this many levels of tone.
const HUE_WEIGHT: f32 = 4.5;
/// Colour differences (blue or red less luma) are softly limited to this many 8-bit levels, so that
/// a vivid picture still finds matches in a muted painting.
const MAX_HUE: f32 = 26.0;
/// The standard deviation of the colour differences (blue or red less luma) in a usual photograph,
/// in 8-bit levels. A painting's are scaled towards it.
const PHOTO_HUE_SIGMA: f32 = 14.0;
/// The least gain by which a painting's colour differences are scaled to vary as much as a
/// photograph's. `MAX_HUE_GAIN` is the greatest.
const MIN_HUE_GAIN: f32 = 0.5;
const MAX_HUE_GAIN: f32 = 3.0;
/// The share of a painting's mean colour that is removed before its hues are compared.
const CAST_REMOVED_SHARE: f32 = 0.85;

/// The direction of a cell's lines is a vector no longer than 1. In the cost of a match, a
/// difference of 1 between two such vectors counts as much as this many levels of tone.
const DIRECTION_WEIGHT: f32 = 42.0;
/// The sigma of the blur of a picture's structure tensor, in cells at a brush size of 1. A
/// painting's is half of this.
const DIRECTION_SIGMA_CELLS: f32 = 3.0;
/// The vector of a cell's line direction has its full length of 1 if at least this share of the
/// gradients around the cell agree.
const FULL_AGREEMENT_SHARE: f32 = 0.25;
/// The vector of a cell's line direction is shortened if the anisotropic part of the structure
/// tensor is weaker than this, so that flat areas have no direction.
const MIN_ANISOTROPY: f32 = 0.5;
/// In the structure tensor, a gradient's products are divided by its length plus this many 8-bit
/// levels, so that strong edges do not drown the weak ones.
const GRADIENT_SOFTENING: f32 = 4.0;

/// How one colour difference of an image is normalised: `centre` is subtracted, and the rest is
/// multiplied by `gain`.
#[derive(Clone, Copy)]
struct HueScale {
    centre: f32,
    gain: f32,
}

impl HueScale {
    const IDENTITY: Self = Self { centre: NEUTRAL, gain: 1.0 };
}

/// Returns the direction of the lines around each cell of a grid of `shape`, from the structure
/// tensor blurred by `sigma` cells. The two planes hold the cosine and the sine of twice the angle,
/// as a vector no longer than 1. The vector is short where the lines have no single direction.
fn directions(luma: &Array2<u8>, shape: (usize, usize), sigma: f32) -> [Array2<f32>; 2] {
    let (rows, columns) = luma.dim();
    let at = |x: usize, y: usize| f32::from(luma[(y.min(rows - 1), x.min(columns - 1))]);
    let tensor = generate(shape, |i, j| {
        let (mut sums, cell) = ([0.0; 3], CELL);
        for (x, y) in [(0, 0), (2, 0), (1, 1), (3, 1), (0, 2), (2, 2), (1, 3), (3, 3)]
            .map(|(x, y)| (cell * i + x, cell * j + y))
        {
            let (falling, rising) = (at(x + 1, y + 1) - at(x, y), at(x + 1, y) - at(x, y + 1));
            let (dx, dy) = (falling + rising, falling - rising);
            let weight = 1.0 / ((dx * dx + dy * dy).sqrt() + GRADIENT_SOFTENING);
            sums = [
                sums[0] + weight * (dx * dx - dy * dy),
                sums[1] + weight * 2.0 * dx * dy,
                sums[2] + weight * (dx * dx + dy * dy),
            ];
        }
        sums
    });
    let [mut cosine, mut sine, energy] =
        [0, 1, 2].map(|part| blur(&tensor.mapv(|sums| sums[part]), sigma));
    Zip::from(&mut cosine).and(&mut sine).and(&energy).for_each(|cosine, sine, energy| {
        let length = (*cosine * *cosine + *sine * *sine)
            .sqrt()
            .max(FULL_AGREEMENT_SHARE * energy)
            .max(MIN_ANISOTROPY);
        (*cosine, *sine) = (*cosine / length, *sine / length);
    });
    [cosine, sine]
}

/// Returns the descriptors of each of a frame's `cells`: two values of hue and two of direction,
/// each from 0 to 255. Returns `None` if the options use neither.
pub fn of_picture(
    luma: &Array2<u8>,
    cells: &Array2<[u8; 4]>,
    options: &Options,
    brush_size: f32,
) -> Option<Array2<[f32; 4]>> {
    descriptors(luma, cells, options, DIRECTION_SIGMA_CELLS * brush_size, [HueScale::IDENTITY; 2])
}

/// Returns a painting's descriptors, as [`of_picture`] does for a frame. The painting's hues are
/// first centred near grey and spread like those of a photograph.
pub fn of_painting(
    luma: &Array2<u8>,
    cells: &Array2<[u8; 4]>,
    options: &Options,
    brush_size: f32,
) -> Option<Array2<[f32; 4]>> {
    let hue_scales = [1, 2].map(|channel| {
        let opaque = cells.iter().filter(|cell| cell[3] >= MIN_OPAQUE_ALPHA);
        let hues = Array1::from_iter(opaque.map(|cell| f32::from(cell[channel])));
        hues.mean().map_or(HueScale::IDENTITY, |mean| HueScale {
            centre: lerp(NEUTRAL, mean, CAST_REMOVED_SHARE),
            gain: (PHOTO_HUE_SIGMA / (hues.std(0.0) + 1.0)).clamp(MIN_HUE_GAIN, MAX_HUE_GAIN),
        })
    });
    descriptors(luma, cells, options, DIRECTION_SIGMA_CELLS * brush_size / 2.0, hue_scales)
}

/// Returns two values of hue and two of line direction for each cell, or `None` if the options use
/// neither. `sigma` is the reach of the directions in cells, and `hue_scales` normalises the blue
/// and the red difference.
fn descriptors(
    luma: &Array2<u8>,
    cells: &Array2<[u8; 4]>,
    options: &Options,
    sigma: f32,
    hue_scales: [HueScale; 2],
) -> Option<Array2<[f32; 4]>> {
    if !options.colour && !options.direction {
        return None;
    }
    let directions = options.direction.then(|| directions(luma, cells.dim(), sigma));
    let hues = options.colour.then(|| {
        [1, 2].map(|channel| {
            let HueScale { centre, gain } = hue_scales[channel - 1];
            let hues = cells.mapv(|cell| (f32::from(cell[channel]) - centre) * gain);
            hues.mapv_into(|hue| hue / (1.0 + (hue / MAX_HUE).powi(2)).sqrt())
        })
    });
    Some(generate(cells.dim(), |x, y| {
        let pair = |planes: &Option<[Array2<f32>; 2]>, scale: f32| {
            planes.as_ref().map_or([0.0; 2], |planes| {
                planes.each_ref().map(|plane| NEUTRAL + scale * plane[(y, x)])
            })
        };
        bytemuck::cast([pair(&hues, HUE_WEIGHT), pair(&directions, DIRECTION_WEIGHT)])
    }))
}
