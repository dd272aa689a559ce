//! Snow above a snow line. It reaches lower in the shade and down the gullies, and slides off
//! steep rock.

use crate::interval::Interval;
use crate::view::Pixel;
use crate::{Class, View};

/// The default snow line lies this share of the terrain's relief above its valleys, less
/// [`DEFAULT_LINE_DROP_M`].
const DEFAULT_LINE_SHARE: f32 = 0.1;
const DEFAULT_LINE_DROP_M: f32 = 200.0;
/// The snow's edge wanders by this share of the terrain's relief, within [`WANDER_M`].
const WANDER_SHARE: f32 = 0.05;
const WANDER_M: Interval = Interval::new(1.0, 90.0);
/// On ground with this shading (0 to 1), the snow's edge lies at the snow line.
const NEUTRAL_SHADING: f32 = 0.6;
/// The snow's edge drops by this many times `Snow::wander_m` for each unit by which the ground's
/// shading (0 to 1) is darker than `NEUTRAL_SHADING`.
const SHADE_DROP: f32 = 2.0;
/// The snow's edge drops in a gully, and rises on a rib, by up to this many times `Snow::wander_m`.
const GULLY_DROP: f32 = 0.7;
/// Snow goes from none to a closed cover over these heights above its edge, in multiples of
/// `Snow::wander_m`.
const EDGE_BAND: Interval = Interval::new(-0.12, 0.12);
/// Snow begins to hold on rock as the steepness falls through these values, where 0.5 is 45°.
const HOLDING_STEEPNESS: Interval = Interval::new(0.6, 0.56);
/// For holding snow, rock counts as up to this much less steep in a gully, and as much steeper on a
/// rib, on a scale where 0.5 is 45°.
const GULLY_STEEPNESS: f32 = 0.1;
/// The amount of snow (0 to 1) above which each of a pixel's four samples turns to snow. The
/// amounts differ, as in ordered dithering, so that the edge is smooth.
const SAMPLE_THRESHOLDS: [f32; 4] = [0.125, 0.625, 0.875, 0.375];

/// The snow that a sketch lays over the land cover.
#[derive(Clone, Copy)]
pub(crate) struct Snow {
    /// The altitude of the snow line.
    line_m: f32,
    /// About how far the snow's edge wanders above and below the snow line.
    wander_m: f32,
}

impl Snow {
    /// Lays snow down to the altitude `line_m`, or by default in all but the deepest valleys.
    pub fn new(view: &View, line_m: Option<f64>) -> Self {
        let [valleys, summits] = view.overview.terrain_heights;
        let relief = summits - valleys;
        let default_line = valleys + DEFAULT_LINE_SHARE * relief - DEFAULT_LINE_DROP_M;
        Self {
            line_m: line_m.map_or(default_line, |line| line as f32),
            wander_m: WANDER_M.clamp(WANDER_SHARE * relief),
        }
    }

    /// Returns how much snow has fallen on a pixel, from 0 for none to 1 for a closed cover.
    pub fn amount(&self, pixel: &Pixel) -> f32 {
        let shade = NEUTRAL_SHADING - f32::from(pixel.shading) / 255.0;
        let above_edge = (pixel.altitude - self.line_m) / self.wander_m + SHADE_DROP * shade
            - GULLY_DROP * pixel.streak();
        EDGE_BAND.smoothstep(above_edge)
    }

    /// Returns the classes of the pixel's samples, with snow in place of those that it covers.
    pub fn cover(&self, pixel: &Pixel) -> [Class; 4] {
        let amount = self.amount(pixel);
        let steepness = f32::from(pixel.steepness) / 255.0 + GULLY_STEEPNESS * pixel.streak();
        let mut classes = pixel.classes;
        for (class, threshold) in classes.iter_mut().zip(SAMPLE_THRESHOLDS) {
            let hold = match *class {
                Class::Sky | Class::Cloud | Class::Water | Class::Town => 0.0,
                Class::Rock | Class::Sand => HOLDING_STEEPNESS.smoothstep(steepness),
                _ => 1.0,
            };
            if amount * hold > threshold {
                *class = Class::Snow;
            }
        }
        classes
    }
}
