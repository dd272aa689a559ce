//! Relief shading and cast shadows.

use glam::Vec2;
use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{blur, generate, lerp, smoothstep};

use super::gradient;
use crate::{Camera, Class};

/// The default sun stands this many degrees left of the direction of view.
const SIDE_LIGHT: f32 = 108.0;

/// The light.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct SunOptions {
    /// Where the sun stands, in degrees clockwise from north. Default: to the viewer's left and a
    /// little behind.
    #[schemars(range(min = -360, max = 360))]
    pub azimuth: Option<f64>,
    /// Degrees above the horizon.
    #[schemars(range(min = 1, max = 89))]
    pub altitude: f64,
    /// Whether ridges cast shadows.
    pub shadows: bool,
}

impl Default for SunOptions {
    fn default() -> Self {
        Self { azimuth: None, altitude: 36.0, shadows: true }
    }
}

/// Shading and shadow. `vertical` turns heights into cells, exaggeration included.
///
/// As in hand-drawn relief, the shading adds that of the large forms to that of the small, and
/// brightens ridges above valleys, so that both read at a glance.
pub(super) fn illuminate(
    heights: &Array2<f32>,
    classes: &Array2<Class>,
    vertical: f32,
    camera: &Camera,
    options: &SunOptions,
) -> (Array2<f32>, Array2<f32>) {
    let turn =
        options.azimuth.map_or(-SIDE_LIGHT, |azimuth| azimuth as f32 - camera.azimuth).to_radians();
    let towards = Vec2::new(turn.sin(), turn.cos());
    let climb = (options.altitude as f32).to_radians().tan();
    let sun = towards.extend(climb).normalize();
    let radius = heights.ncols() as f32 / 220.0;
    let broad = blur(heights, radius);
    let ceiling = options.shadows.then(|| shadow_ceiling(heights, towards, climb / vertical));
    let lit = |heights: &Array2<f32>, x, y, gain: f32| {
        (-gradient(heights, x, y) * vertical * gain).extend(1.0).normalize().dot(sun)
    };
    let both = generate(heights.dim(), |x, y| {
        let water = classes[[y, x]] == Class::Water;
        let (fine, coarse) =
            if water { (sun.z, sun.z) } else { (lit(heights, x, y, 1.0), lit(&broad, x, y, 1.3)) };
        let ridge = if water { 0.0 } else { (heights[[y, x]] - broad[[y, x]]) * vertical / radius };
        // Level ground has one tone wherever the sun stands.
        let facing = lerp(fine, coarse, 0.3) - sun.z;
        let tone =
            0.64 + facing * if facing > 0.0 { 0.36 / (1.05 - sun.z) } else { 0.64 / (sun.z + 0.5) };
        let cast = ceiling.as_ref().map_or(0.0, |ceiling| {
            smoothstep(0.1, 1.6, (ceiling[[y, x]] - heights[[y, x]]) * vertical)
        });
        [
            (tone + 0.16 * ridge.clamp(-0.8, 0.8)).clamp(0.0, 1.0),
            cast.max(smoothstep(0.14, 0.0, fine / sun.z)),
        ]
    });
    (both.mapv(|pair| pair[0]), both.mapv(|pair| pair[1]))
}

/// For each cell, the height below which it lies in shadow, swept line by line from the sun's
/// side. `drop` is how far a ray falls in one cell's distance.
fn shadow_ceiling(heights: &Array2<f32>, towards: Vec2, drop: f32) -> Array2<f32> {
    if towards.x.abs() > towards.y.abs() {
        let turned = heights.t().as_standard_layout().into_owned();
        return shadow_ceiling(&turned, Vec2::new(towards.y, towards.x), drop).reversed_axes();
    }
    let (rows, columns) = heights.dim();
    let (sideways, drop) = (towards.x / towards.y.abs(), drop / towards.y.abs());
    let mut ceiling = heights.clone();
    let mut above = vec![f32::MIN / 4.0; columns];
    for step in 0..rows {
        let y = if towards.y < 0.0 { step } else { rows - 1 - step };
        for (x, top) in ceiling.row_mut(y).iter_mut().enumerate() {
            let beside =
                if sideways < 0.0 { x.saturating_sub(1) } else { (x + 1).min(columns - 1) };
            *top = top.max(lerp(above[x], above[beside], sideways.abs()) - drop);
        }
        above.iter_mut().zip(ceiling.row(y)).for_each(|(above, &top)| *above = top);
    }
    ceiling
}
