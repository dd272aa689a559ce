//! Invents ribs and gullies along the fall lines, where an enlarged DEM would look unnaturally
//! smooth. They are noise that is smeared downhill, and are deepest on steep rock.
//!
//! Sizes are in the units of the [`DetailFrame`], unless their names say otherwise.

use glam::Vec2;
use ndarray::Array2;
use terrane_raster::filter::{bilinear, blur, generate, smoothstep};

use super::detail::{DetailFrame, GULLY_STREAM};
use crate::Class;
use crate::gradient::gradient;
use crate::noise::Noise;

/// The size of the features of the noise that makes gullies, before it is limited to
/// [`FEATURE_SIZE_LIMITS`].
const FEATURE_SIZE_DEM_CELLS: f32 = 2.4;
/// The smallest and the largest size of the features of the gullies' noise, in the units of the
/// `DetailFrame`, which are about the relief's cells.
const FEATURE_SIZE_LIMITS: [f32; 2] = [7.0, 36.0];
/// The gullies' noise has two octaves if its features are up to this size, in about the relief's
/// cells. Larger features leave room for a third.
const MAX_TWO_OCTAVE_SIZE: f32 = 18.0;
/// The blur that fades the gullies' depth from one class to the next, in the relief's cells.
const CLASS_BLEND_SIGMA_CELLS: f32 = 2.0;
/// Gullies fade in between these exaggerated slopes, as rise over run.
const GULLY_SLOPES: [f32; 2] = [0.15, 1.1];
/// The samples that smear the gullies' noise along the fall line: each one's number of steps
/// uphill, and its weight.
const SMEAR_TAPS: [(f32, f32); 5] = [(-2.0, 0.6), (-1.0, 0.9), (0.0, 1.0), (1.0, 0.9), (2.0, 0.6)];
/// The distance between the samples that smear the gullies' noise along the fall line, as a share
/// of the size of the noise's features.
const SMEAR_STEP_SHARE: f32 = 0.36;
/// How far the crest of a rib between invented gullies stands above the true surface, as a share of
/// the gullies' amplitude.
const RIB_HEIGHT_SHARE: f32 = 0.7;
/// The amplitude of the gullies on steep rock, after exaggeration, as a share of the size of their
/// noise's features.
const AMPLITUDE_SHARE: f32 = 0.14;
/// The upper limit of the gullies' exaggerated amplitude, in widths of the DEM's cells, so that
/// little is invented where the DEM is fine enough.
const MAX_AMPLITUDE_DEM_CELLS: f32 = 0.35;

/// Returns how deep the gullies of a class are, relative to those of rock.
fn ruggedness(class: Class) -> f32 {
    match class {
        Class::Water | Class::Town | Class::Field | Class::Wetland => 0.0,
        Class::Rock => 1.0,
        Class::Sand | Class::Shrub => 0.7,
        Class::Snow => 0.3,
        _ => 0.4,
    }
}

/// Returns the relief's `heights` with ribs and gullies added, each a cell or two of the DEM wide.
///
/// `height_scale` converts metres to exaggerated heights in cells. `strength` scales the depth.
pub(super) fn carve(
    heights: &Array2<f32>,
    classes: &Array2<Class>,
    DetailFrame { from_cells, units_per_dem_cell, cells_per_unit }: DetailFrame,
    height_scale: f32,
    strength: f32,
    seed: u32,
) -> Array2<f32> {
    let size = (FEATURE_SIZE_DEM_CELLS * units_per_dem_cell)
        .clamp(FEATURE_SIZE_LIMITS[0], FEATURE_SIZE_LIMITS[1]);
    let noise =
        Noise::new(seed, GULLY_STREAM, size, if size > MAX_TWO_OCTAVE_SIZE { 3 } else { 2 });
    let noise = generate(heights.dim(), |x, y| {
        let at = from_cells.transform_point2(Vec2::new(x as f32, y as f32));
        noise.at(at.x, at.y)
    });
    let ruggedness = blur(&classes.mapv(ruggedness), CLASS_BLEND_SIGMA_CELLS);
    let smooth = blur(heights, cells_per_unit * size / 2.0);
    let amplitude = (AMPLITUDE_SHARE * size).min(MAX_AMPLITUDE_DEM_CELLS * units_per_dem_cell);
    generate(heights.dim(), |x, y| {
        let rise = gradient(&smooth, x, y);
        let steepness = smoothstep(GULLY_SLOPES[0], GULLY_SLOPES[1], rise.length() * height_scale);
        let depth = strength * ruggedness[[y, x]] * steepness;
        if depth == 0.0 {
            return heights[[y, x]];
        }
        let step = rise.normalize() * SMEAR_STEP_SHARE * size * cells_per_unit;
        let tap = |&(steps, weight): &(f32, f32)| {
            weight * bilinear(&noise, x as f32 + steps * step.x, y as f32 + steps * step.y)
        };
        let smeared: f32 = SMEAR_TAPS.iter().map(tap).sum();
        // Taking the absolute value folds the noise, which makes the ribs sharp.
        let profile = RIB_HEIGHT_SHARE - smeared.abs();
        heights[[y, x]] + profile * depth * amplitude * cells_per_unit / height_scale
    })
}
