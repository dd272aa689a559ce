//! A sky that pales towards the horizon, with a thin veil and banks of fair-weather clouds.
//!
//! The sizes of its forms are given in sky units. A sky unit is the height of the sky in the
//! picture, up to [`MAX_UNIT_SHARE`] of the picture's width.

use terrane_base::random::Stream;
use terrane_raster::filter::{lerp, quantiles};

use super::cloud::Cloud;
use crate::View;
use crate::interval::Interval;
use crate::noise::Noise;

/// The skyline is sampled in this many columns.
const SKYLINE_SAMPLES: usize = 200;
/// The horizon is the row that this share of the skyline lies above.
const HORIZON_QUANTILE: f32 = 0.9;
/// The horizon lies at least this share of the picture's height below its top.
const MIN_HORIZON_SHARE: f32 = 0.05;
/// Clouds are sized in sky units. A sky unit is the sky's height in the picture, but at most this
/// share of the picture's width.
const MAX_UNIT_SHARE: f32 = 0.15;

/// The sky's place at the horizon on its ramp of colours, which runs from 0 for the zenith's colour
/// to 1 for the palest.
const HORIZON_PALENESS: f32 = 0.78;
/// The sky pales with this power of the way from the picture's top to the horizon.
const PALENESS_POWER: f32 = 1.15;
/// The sky pales no further below this multiple of the horizon's row.
const MAX_PALING_DEPTH: f32 = 1.15;

/// The waves of the noise that makes the thin veil of cloud, in one sky unit (about the sky's
/// height in the picture), before the noise is stretched.
const VEIL_WAVES_PER_UNIT: f32 = 4.0;
const VEIL_OCTAVES: i32 = 5;
/// The streaks of the thin veil of cloud are stretched sideways by this factor.
const VEIL_STRETCH: f32 = 7.0;
/// The noise of the thin veil of cloud is sheared by one wave sideways in this many waves down, so
/// that its streaks slant.
const VEIL_SHEAR_ROWS: f32 = 5.0;
/// The noise of the thin veil of cloud is sheared by one row in this many columns.
const VEIL_SHEAR_COLUMNS: f32 = 16.0;
/// The factor by which the noise of the veil of cloud (about -1 to 1) changes the sky's paleness (0
/// to 1).
const VEIL_PALENESS: f32 = 0.06;
/// The thin veil of cloud thickens over these values of its noise (about -1 to 1), until it hides
/// [`VEIL_COVER`] of the sky.
const VEIL_NOISE: Interval = Interval::new(0.05, 0.85);
const VEIL_COVER: f32 = 0.38;
/// The thin veil's place on the ramp of cloud colours, from 0 for shadow to 1 for full light.
const VEIL_LIGHT: f32 = 0.7;

/// The waves of the noise that frays the clouds, in one sky unit (about the sky's height in the
/// picture).
const FRAY_WAVES_PER_UNIT: f32 = 14.0;
const FRAY_OCTAVES: i32 = 4;
/// The noise that frays the clouds is stretched sideways by this factor.
const FRAY_STRETCH: f32 = 1.5;
/// How far the edges of clouds are dragged sideways, as by a brush, in sky units (one is about the
/// sky's height in the picture).
const DRAG_UNITS: f32 = 0.05;
/// The noise that drags the clouds' edges is stretched sideways, and squeezed upright, by these
/// factors.
const DRAG_STRETCH: f32 = 9.0;
const DRAG_SQUEEZE: f32 = 1.6;

/// The random streams of the clouds' layout, of their fraying and of the veil.
const LAYOUT_STREAM: u32 = 20;
const FRAY_STREAM: u32 = 21;
const VEIL_STREAM: u32 = 22;

/// A row of clouds across the sky.
struct Bank {
    /// The row of the clouds' undersides, as a share of the horizon's row.
    level: f32,
    /// The usual height of a cloud, in sky units (one is about the sky's height in the picture).
    height_units: f32,
    /// The usual distance from one cloud to the next, in sky units (one is about the sky's height
    /// in the picture).
    gap_units: f32,
    opacity: f32,
}

/// The rows of clouds, from far to near. A faint one lies behind the skyline, with ever fewer and
/// nearer clouds above it.
const BANKS: [Bank; 3] = [
    Bank { level: 0.97, height_units: 0.42, gap_units: 1.5, opacity: 0.6 },
    Bank { level: 0.74, height_units: 0.2, gap_units: 2.4, opacity: 0.7 },
    Bank { level: 0.56, height_units: 0.36, gap_units: 4.2, opacity: 0.92 },
];
/// The random factors on a cloud's height and on the gap after it.
const HEIGHT_FACTOR: Interval = Interval::new(0.55, 1.3);
const GAP_FACTOR: Interval = Interval::new(0.4, 1.6);
/// The random shift of a cloud from its bank's level, as a share of the horizon's row.
const LEVEL_SHIFT: Interval = Interval::new(-0.08, 0.08);
/// A still picture leaves a cloud out if land hides this share of its height or more, as it would
/// show as stray slivers.
const MAX_HIDDEN_SHARE: f32 = 0.6;

/// The sky at one pixel.
#[derive(Clone, Copy, Default)]
pub(crate) struct SkySample {
    /// The place on the sky's ramp of colours, from 0 for the zenith's colour to 1 for the palest,
    /// which is nearly reached at the horizon.
    pub paleness: f32,
    /// The share of the sky that cloud hides.
    pub cloud_cover: f32,
    /// The cloud's place on its tones, from 0 for shadow to 1 for full light.
    pub cloud_light: f32,
}

/// The sky of one picture or flight, in pixels of the picture.
pub(crate) struct Sky {
    /// The row of the lower part of the skyline.
    horizon_row: f32,
    /// The size of a sky unit, in which clouds are sized: the sky's height in the picture, up to a
    /// share of the picture's width.
    unit_px: f32,
    /// The clouds, from far to near.
    clouds: Vec<Cloud>,
    fray: Noise,
    veil: Noise,
}

impl Sky {
    /// Lays out a sky above the view's skyline. For a view that pans, `pans` holds the least and
    /// the greatest sideways shift in pixels, and the clouds cover that whole range.
    pub fn new(view: &View, pans: Option<[f32; 2]>, seed: u32) -> Self {
        let (rows, columns) = view.shape;
        let skyline = |x: f32| view.overview.sky_rows(x);
        let skyline_rows =
            (0..SKYLINE_SAMPLES).map(|k| skyline((k * columns) as f32 / SKYLINE_SAMPLES as f32));
        let horizon_row = quantiles(skyline_rows, [HORIZON_QUANTILE])
            .map_or(1.0, |[row]| row)
            .max(MIN_HORIZON_SHARE * rows as f32);
        let unit_px = horizon_row.min(MAX_UNIT_SHARE * columns as f32);
        let mut random = Stream::new(seed, LAYOUT_STREAM);
        let mut clouds = Vec::new();
        let [left, right] = pans.unwrap_or_default();
        for bank in BANKS {
            let mut x = left + random.between(-0.5, bank.gap_units / 2.0) * unit_px;
            while x < right + columns as f32 + unit_px {
                let height = unit_px * bank.height_units * HEIGHT_FACTOR.draw(&mut random);
                let base = horizon_row * (bank.level + LEVEL_SHIFT.draw(&mut random));
                let cloud = Cloud::new(x, base, height, bank.opacity, &mut random);
                if pans.is_some() || skyline(x) > base - MAX_HIDDEN_SHARE * height {
                    clouds.push(cloud);
                }
                x += unit_px * bank.gap_units * GAP_FACTOR.draw(&mut random);
            }
        }
        Self {
            horizon_row,
            unit_px,
            clouds,
            fray: Noise::new(seed, FRAY_STREAM, unit_px / FRAY_WAVES_PER_UNIT, FRAY_OCTAVES),
            veil: Noise::new(seed, VEIL_STREAM, unit_px / VEIL_WAVES_PER_UNIT, VEIL_OCTAVES),
        }
    }

    /// Returns the sky at column `x` and row `y`.
    pub fn at(&self, x: f32, y: f32) -> SkySample {
        let veil = self.veil.at(x / VEIL_STRETCH + y / VEIL_SHEAR_ROWS, y + x / VEIL_SHEAR_COLUMNS);
        let down = (y / self.horizon_row).min(MAX_PALING_DEPTH);
        let mut sky = SkySample {
            paleness: HORIZON_PALENESS * down.powf(PALENESS_POWER) + VEIL_PALENESS * veil,
            cloud_cover: VEIL_COVER * VEIL_NOISE.smoothstep(veil),
            cloud_light: VEIL_LIGHT,
        };
        for cloud in self.clouds.iter().filter(|cloud| !cloud.is_far_from(x, y)) {
            let drag = DRAG_UNITS * self.unit_px * self.fray.at(x / DRAG_STRETCH, DRAG_SQUEEZE * y);
            let own = cloud.at(x + drag, y, self.fray.at(x / FRAY_STRETCH, y));
            sky.cloud_cover += own.cover * (1.0 - sky.cloud_cover);
            sky.cloud_light =
                lerp(sky.cloud_light, own.light, own.cover / sky.cloud_cover.max(1e-3));
        }
        sky
    }
}
