//! Relief shading and cast shadows.
//!
//! As in hand-drawn relief, the shading of the large forms is added to that of the small ones, and
//! ridges are brighter than valleys, so that both scales read at a glance. A *tone* runs from 0 for
//! black to 1 for white.

use glam::Vec2;
use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_raster::filter::{bilinear, blur, generate, lerp, smoothstep};

use crate::gradient::gradient;
use crate::{Camera, Class};

/// The default sun stands this far left of the direction of view.
const DEFAULT_SUN_LEFT_DEG: f32 = 104.0;

/// The blur that leaves the terrain's medium forms is the relief's width divided by this. That blur
/// is called the form size, and the other blurs of the shading are multiples of it.
const FORM_SIZES_PER_WIDTH: f32 = 220.0;
/// The blur that leaves the terrain's small forms is the one for its medium forms divided by this.
const SMALL_FORM_DIVISOR: f32 = 2.5;
/// The blur that leaves the terrain's large forms, as a multiple of the one for its medium forms.
const LARGE_FORM_SIZES: f32 = 4.0;

/// The share of the shading that comes from the unblurred ground.
const FINE_WEIGHT: f32 = 0.55;
/// The share of the shading that comes from the medium forms: the moderately blurred ground.
const MEDIUM_WEIGHT: f32 = 0.3;
/// The share of the shading that comes from the large forms: the heavily blurred ground.
const LARGE_WEIGHT: f32 = 0.15;
/// Blurring flattens slopes, so those of the moderately blurred ground are steepened by this factor
/// before they are shaded.
const MEDIUM_STEEPENING: f32 = 1.4;
/// Blurring flattens slopes, so those of the heavily blurred ground are steepened by this factor
/// before they are shaded.
const LARGE_STEEPENING: f32 = 3.0;
/// The tone of level ground, from 0 for black to 1 for white, wherever the sun stands.
const LEVEL_TONE: f32 = 0.66;
/// Ground would be this much brighter than level ground, on a scale from 0 to 1, if the cosine
/// between its normal and the sun were [`BRIGHTEST_COSINE`].
const SUNNY_TONE_RANGE: f32 = 0.3;
/// The cosine between a slope's normal and the sun at which the slope would be brightest. It is a
/// little over 1, so that the contrast stays finite under a sun at the zenith.
const BRIGHTEST_COSINE: f32 = 1.05;
/// A slope's tone reaches 0, or black, before soft clipping, where the cosine between its normal
/// and the sun is this far below 0.
const DARKEST_COSINE_DEPTH: f32 = 0.3;
/// The most that the tone, from 0 to 1, changes because a bump faces the sun more or less than the
/// blurred slope that it stands on.
const LOCAL_CONTRAST: f32 = 0.36;
/// The most that a ridge brightens the tone, which runs from 0 for black to 1 for white.
const RIDGE_BRIGHTENING: f32 = 0.13;
/// In brightening a ridge, its height above the lightly blurred ground counts this many times as
/// much as its height above the moderately blurred ground.
const CREST_WEIGHT: f32 = 2.0;
/// The most that a valley darkens the tone, which runs from 0 for black to 1 for white.
const VALLEY_DARKENING: f32 = 0.16;
/// Ground that stands above the heavily blurred terrain is brightened by at most this share of
/// [`VALLEY_DARKENING`].
const UPLAND_SHARE: f32 = 0.5;
/// Tones below this are compressed, so that they approach 0 without being clipped.
const TOE_TONE: f32 = 0.4;
/// Tones above this are compressed, so that they approach 1 without being clipped.
const SHOULDER_TONE: f32 = 0.8;
/// The range of tones between [`SHOULDER_TONE`] and 1.
const SHOULDER_ROOM: f32 = 0.2;

/// A cast shadow fades in as the ground lies between these depths below the shadow's upper surface.
/// They are exaggerated heights, in widths of the relief's cells.
const PENUMBRA_CELLS: [f32; 2] = [0.1, 1.6];
/// A slope starts to shade itself when it gets less than this share of level ground's light.
const GRAZING_LIGHT_SHARE: f32 = 0.14;
/// The light's direction turns locally to suit the slopes under a Gaussian of this size, as a
/// multiple of the blur that leaves the terrain's medium forms.
const ADJUSTMENT_SIGMA_FORM_SIZES: f32 = 2.5;
/// The light turns locally so that ridges have a lit and a dark side. The higher this gain, the
/// sooner it turns by the whole angle that `SunOptions::adjust` allows.
const ADJUSTMENT_GAIN: f32 = 2.0;

/// The sunlight on the terrain.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct SunOptions {
    /// The direction of the sun, in degrees clockwise from north. Default: to the viewer's left and
    /// a little behind.
    #[schemars(range(min = -360, max = 360))]
    pub azimuth: Option<f64>,
    /// The sun's height above the horizon, in degrees.
    #[schemars(range(min = 1, max = 89))]
    pub altitude: f64,
    /// Whether ridges cast shadows.
    pub shadows: bool,
    /// The degrees by which the light may turn locally, so that ridges which run towards the sun
    /// still have a light and a dark side. Cast shadows do not turn.
    #[schemars(range(min = 0, max = 60))]
    pub adjust: f64,
}

impl Default for SunOptions {
    fn default() -> Self {
        Self { azimuth: None, altitude: 34.0, shadows: true, adjust: 30.0 }
    }
}

/// The light on one cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Lighting {
    /// The relief shading, from 0 for a slope that faces away from the sun to 255 for a lit one.
    pub shading: u8,
    /// The cast or own shadow, from 0 for none to 255 for full.
    pub shadow: u8,
}

/// Returns the light on each cell of a relief. `height_scale` converts its `heights` from metres to
/// exaggerated heights in cells. Water is shaded as level.
pub(super) fn illuminate(
    heights: &Array2<f32>,
    classes: &Array2<Class>,
    height_scale: f32,
    camera: &Camera,
    options: &SunOptions,
) -> Array2<Lighting> {
    let sun_bearing = options
        .azimuth
        .map_or(-DEFAULT_SUN_LEFT_DEG, |azimuth| azimuth as f32 - camera.azimuth)
        .to_radians();
    let to_sun = Vec2::new(sun_bearing.sin(), sun_bearing.cos());
    let ray_slope = (options.altitude as f32).to_radians().tan();
    let true_sun = to_sun.extend(ray_slope).normalize();
    let form_size = heights.ncols() as f32 / FORM_SIZES_PER_WIDTH;
    let medium = blur(heights, form_size);
    let shadow_tops =
        options.shadows.then(|| shadow_tops(heights, to_sun, ray_slope / height_scale));
    let small = blur(heights, form_size / SMALL_FORM_DIVISOR);
    let large = blur(heights, LARGE_FORM_SIZES * form_size);
    let local_to_sun = adjust_light(&small, form_size, to_sun, options.adjust.to_radians() as f32);
    generate(heights.dim(), |x, y| {
        let (height, to_sun) = (heights[[y, x]], local_to_sun(x, y));
        let sun = (to_sun * true_sun.truncate().length()).extend(true_sun.z);
        let scale = if classes[[y, x]] == Class::Water { 0.0 } else { height_scale };
        let [rise, medium_rise] = [heights, &medium].map(|heights| gradient(heights, x, y) * scale);
        let lambert = |rise: Vec2| (-rise).extend(1.0).normalize().dot(sun);
        let fine = lambert(rise);
        let cosine = FINE_WEIGHT * fine
            + MEDIUM_WEIGHT * lambert(MEDIUM_STEEPENING * medium_rise)
            + LARGE_WEIGHT * lambert(LARGE_STEEPENING * scale * gradient(&large, x, y));
        // Small forms are lit as if the slope that they stand on were level, so that they show on
        // sunny and shady sides alike.
        let local = -(rise - medium_rise).dot(to_sun) / (1.0 + medium_rise.length());
        let ridge =
            (height - medium[[y, x]] + CREST_WEIGHT * (height - small[[y, x]])) * scale / form_size;
        let valley = (large[[y, x]] - height) * scale / (LARGE_FORM_SIZES * form_size);
        let tone = slope_tone(cosine, sun.z)
            + LOCAL_CONTRAST * local / (1.0 + local.abs())
            + RIDGE_BRIGHTENING * ridge.clamp(-1.0, 1.0)
            - VALLEY_DARKENING * valley.clamp(-UPLAND_SHARE, 1.0);
        let cast_shadow = shadow_tops.as_ref().map_or(0.0, |tops| {
            smoothstep(PENUMBRA_CELLS[0], PENUMBRA_CELLS[1], (tops[[y, x]] - height) * height_scale)
        });
        let own_shadow = smoothstep(GRAZING_LIGHT_SHARE, 0.0, fine / sun.z);
        let byte = |share: f32| (255.0 * share + 0.5) as u8;
        Lighting { shading: byte(soft_clip(tone)), shadow: byte(cast_shadow.max(own_shadow)) }
    })
}

/// Returns the tone of a slope, from about 0 for black to 1 for white, given the `cosine` between
/// its normal and the sun, and the same cosine for level ground.
#[inline]
fn slope_tone(cosine: f32, level_cosine: f32) -> f32 {
    let excess = cosine - level_cosine;
    let contrast = if excess > 0.0 {
        SUNNY_TONE_RANGE / (BRIGHTEST_COSINE - level_cosine)
    } else {
        LEVEL_TONE / (level_cosine + DARKEST_COSINE_DEPTH)
    };
    LEVEL_TONE + excess * contrast
}

/// Returns a function from a column and a row to the horizontal direction of the light there.
///
/// That direction is `to_sun`, turned by up to `max_turn` radians towards the axis along which the
/// slopes within a few times `form_size` cells face. This is Imhof's rule for relief shading.
fn adjust_light(
    heights: &Array2<f32>,
    form_size: f32,
    to_sun: Vec2,
    max_turn: f32,
) -> impl Fn(usize, usize) -> Vec2 + use<> {
    let stride = ((form_size / 2.0) as usize).max(1);
    let shape = (heights.nrows().div_ceil(stride), heights.ncols().div_ceil(stride));
    // These are the off-diagonal term, doubled, and the trace of the structure tensor in the sun's
    // frame. Unlike gradients, the tensors on the two sides of a ridge add up.
    let tensors = generate(shape, |x, y| {
        let rise = gradient(heights, x * stride, y * stride);
        let rise = Vec2::new(rise.dot(to_sun), to_sun.perp_dot(rise));
        [2.0 * rise.x * rise.y, rise.length_squared()]
    });
    let sigma = ADJUSTMENT_SIGMA_FORM_SIZES * form_size / stride as f32;
    let [skew, trace] = [0, 1].map(|k| blur(&tensors.mapv(|tensor| tensor[k]), sigma));
    let directions = generate(shape, |x, y| {
        let turn = max_turn * (ADJUSTMENT_GAIN * skew[[y, x]] / trace[[y, x]].max(1e-12)).tanh();
        Vec2::from_angle(turn).rotate(to_sun)
    });
    let [right, ahead] = [0, 1].map(|axis| directions.mapv(|direction| direction[axis]));
    move |x, y| {
        let [x, y] = [x, y].map(|cell| cell as f32 / stride as f32);
        Vec2::new(bilinear(&right, x, y), bilinear(&ahead, x, y))
    }
}

/// Returns for each cell the height in metres below which it lies in shadow. The grid is swept line
/// by line from the sun's side. `ray_drop` is the metres that a ray falls over one cell's width.
fn shadow_tops(heights: &Array2<f32>, to_sun: Vec2, ray_drop: f32) -> Array2<f32> {
    if to_sun.x.abs() > to_sun.y.abs() {
        let transposed = heights.t().as_standard_layout().into_owned();
        return shadow_tops(&transposed, Vec2::new(to_sun.y, to_sun.x), ray_drop).reversed_axes();
    }
    let (rows, columns) = heights.dim();
    let (drift, drop_per_row) = (to_sun.x / to_sun.y.abs(), ray_drop / to_sun.y.abs());
    let mut tops = heights.clone();
    // The start is far below any ground, but leaves room for arithmetic without overflow.
    let mut previous = vec![f32::MIN / 4.0; columns];
    for step in 0..rows {
        let y = if to_sun.y < 0.0 { step } else { rows - 1 - step };
        for (x, top) in tops.row_mut(y).iter_mut().enumerate() {
            let beside = if drift < 0.0 { x.saturating_sub(1) } else { (x + 1).min(columns - 1) };
            *top = top.max(lerp(previous[x], previous[beside], drift.abs()) - drop_per_row);
        }
        previous.iter_mut().zip(tops.row(y)).for_each(|(previous, &top)| *previous = top);
    }
    tops
}

/// Compresses any tone into the range from 0 to 1. Hard clipping would flatten the darkest and the
/// brightest slopes.
fn soft_clip(tone: f32) -> f32 {
    let compress = |excess: f32, room: f32| room * excess / (room + excess);
    match tone {
        ..TOE_TONE => TOE_TONE - compress(TOE_TONE - tone, TOE_TONE),
        SHOULDER_TONE.. => SHOULDER_TONE + compress(tone - SHOULDER_TONE, SHOULDER_ROOM),
        _ => tone,
    }
}
