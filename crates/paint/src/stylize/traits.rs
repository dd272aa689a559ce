//! What is compared beside tone, where the options ask for it: hue, and the direction of forms.

use ndarray::{Array1, Array2, Zip};
use terrane_raster::filter::{blur, generate, lerp};

use super::Options;
use super::painting::OPAQUE;

/// What a unit of a hue and of a direction count, beside a level of tone.
const HUE: f32 = 4.5;
const DIRECTION: f32 = 42.0;
/// Hues are held below this, so that a vivid picture still finds its like in a muted painting.
const VIVID: f32 = 26.0;
/// The deviation of a usual photograph's hues.
const SPREAD: f32 = 14.0;
/// The reach of a picture's directions in cells, at a brush size of 1.
const FORMS: f32 = 3.0;
/// Lines have a full direction if this share of their gradients agree.
const AGREEMENT: f32 = 0.25;

/// Twice the angle of the lines around each cell, as a vector no longer than 1. It is short where
/// they have no one direction. `sigma` is in cells.
fn directions(luma: &Array2<u8>, shape: (usize, usize), sigma: f32) -> [Array2<f32>; 2] {
    let (rows, columns) = luma.dim();
    let at = |x: usize, y: usize| f32::from(luma[(y.min(rows - 1), x.min(columns - 1))]);
    let tensor = generate(shape, |i, j| {
        let (mut sums, cell) = ([0.0; 3], crate::saliency::CELL);
        for (x, y) in [(0, 0), (2, 0), (1, 1), (3, 1), (0, 2), (2, 2), (1, 3), (3, 3)]
            .map(|(x, y)| (cell * i + x, cell * j + y))
        {
            let (falling, rising) = (at(x + 1, y + 1) - at(x, y), at(x + 1, y) - at(x, y + 1));
            let (dx, dy) = (falling + rising, falling - rising);
            // Strong edges must not drown the rest.
            let weight = 1.0 / ((dx * dx + dy * dy).sqrt() + 4.0);
            sums = [
                sums[0] + weight * (dx * dx - dy * dy),
                sums[1] + weight * 2.0 * dx * dy,
                sums[2] + weight * (dx * dx + dy * dy),
            ];
        }
        sums
    });
    let [mut cosine, mut sine, all] =
        [0, 1, 2].map(|part| blur(&tensor.mapv(|sums| sums[part]), sigma));
    Zip::from(&mut cosine).and(&mut sine).and(&all).for_each(|cosine, sine, all| {
        let length = (*cosine * *cosine + *sine * *sine).sqrt().max(AGREEMENT * all).max(0.5);
        (*cosine, *sine) = (*cosine / length, *sine / length);
    });
    [cosine, sine]
}

/// Four values from 0 to 255 for each of a picture's `cells`; `None` if the options need none.
pub fn of_picture(
    luma: &Array2<u8>,
    cells: &Array2<[u8; 4]>,
    options: &Options,
    zoom: f32,
) -> Option<Array2<[f32; 4]>> {
    traits(luma, cells, options, FORMS * zoom, [[128.0, 1.0]; 2])
}

/// Likewise. A painting's hues are spread like a photograph's, about grey.
pub fn of_painting(
    luma: &Array2<u8>,
    cells: &Array2<[u8; 4]>,
    options: &Options,
    zoom: f32,
) -> Option<Array2<[f32; 4]>> {
    let palette = [1, 2].map(|channel| {
        let opaque = cells.iter().filter(|cell| cell[3] >= OPAQUE);
        let hues = Array1::from_iter(opaque.map(|cell| f32::from(cell[channel])));
        hues.mean().map_or([128.0, 1.0], |mean| {
            [lerp(128.0, mean, 0.85), (SPREAD / (hues.std(0.0) + 1.0)).clamp(0.5, 3.0)]
        })
    });
    traits(luma, cells, options, FORMS * zoom / 2.0, palette)
}

/// `palette` has the middle of each colour difference, and a gain for it.
fn traits(
    luma: &Array2<u8>,
    cells: &Array2<[u8; 4]>,
    options: &Options,
    sigma: f32,
    palette: [[f32; 2]; 2],
) -> Option<Array2<[f32; 4]>> {
    if !options.colour && !options.direction {
        return None;
    }
    let directions = options.direction.then(|| directions(luma, cells.dim(), sigma));
    let hues = options.colour.then(|| {
        [1, 2].map(|channel| {
            let [mean, gain] = palette[channel - 1];
            let hues = cells.mapv(|cell| (f32::from(cell[channel]) - mean) * gain);
            hues.mapv_into(|hue| hue / (1.0 + (hue / VIVID).powi(2)).sqrt())
        })
    });
    Some(generate(cells.dim(), |x, y| {
        let pair = |planes: &Option<[Array2<f32>; 2]>, scale: f32| {
            planes.as_ref().map_or([0.0; 2], |planes| {
                planes.each_ref().map(|plane| 128.0 + scale * plane[(y, x)])
            })
        };
        bytemuck::cast([pair(&hues, HUE), pair(&directions, DIRECTION)])
    }))
}
