//! Relief shading and cast shadows.

use glam::Vec2;
use ndarray::Array2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{bilinear, blur, generate, lerp, smoothstep};

use crate::gradient::gradient;
use crate::{Camera, Class};

/// The default sun stands this many degrees left of the direction of view.
const SIDE_LIGHT: f32 = 104.0;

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
    /// Degrees that the light may turn locally, so that ridges which run towards the sun still
    /// have a light and a dark side. Cast shadows do not turn.
    #[schemars(range(min = 0, max = 60))]
    pub adjust: f64,
}

impl Default for SunOptions {
    fn default() -> Self {
        Self { azimuth: None, altitude: 34.0, shadows: true, adjust: 30.0 }
    }
}

/// Shading and shadow, from 0 to 255. `vertical` turns heights into cells, exaggeration included.
///
/// As in hand-drawn relief, the shading adds that of the large forms to that of the small, and
/// brightens ridges above valleys, so that both read at a glance.
pub(super) fn illuminate(
    heights: &Array2<f32>,
    classes: &Array2<Class>,
    vertical: f32,
    camera: &Camera,
    options: &SunOptions,
) -> Array2<[u8; 2]> {
    let turn =
        options.azimuth.map_or(-SIDE_LIGHT, |azimuth| azimuth as f32 - camera.azimuth).to_radians();
    let towards = Vec2::new(turn.sin(), turn.cos());
    let climb = (options.altitude as f32).to_radians().tan();
    let true_sun = towards.extend(climb).normalize();
    let radius = heights.ncols() as f32 / 220.0;
    let broad = blur(heights, radius);
    let ceiling = options.shadows.then(|| shadow_ceiling(heights, towards, climb / vertical));
    let (near, wide) = (blur(heights, radius / 2.5), blur(heights, 4.0 * radius));
    let local_light = adjusted(&near, radius, towards, options.adjust.to_radians() as f32);
    generate(heights.dim(), |x, y| {
        let towards = local_light(x, y);
        let sun = (towards * true_sun.truncate().length()).extend(true_sun.z);
        let dry = if classes[[y, x]] == Class::Water { 0.0 } else { vertical };
        let [rise, broad_rise] = [heights, &broad].map(|heights| gradient(heights, x, y) * dry);
        let lit = |rise: Vec2| (-rise).extend(1.0).normalize().dot(sun);
        let fine = lit(rise);
        // Level ground has one tone wherever the sun stands.
        let facing = 0.55 * fine
            + 0.3 * lit(1.4 * broad_rise)
            + 0.15 * lit(3.0 * dry * gradient(&wide, x, y))
            - sun.z;
        let tone =
            0.66 + facing * if facing > 0.0 { 0.3 / (1.05 - sun.z) } else { 0.66 / (sun.z + 0.3) };
        // Small forms are lit as if the slope that they stand on were level, so that they show on
        // sunny and shady sides alike.
        let local = -(rise - broad_rise).dot(towards) / (1.0 + broad_rise.length());
        let ridge = (heights[[y, x]] - broad[[y, x]] + 2.0 * (heights[[y, x]] - near[[y, x]]))
            * dry
            / radius;
        let valley = (wide[[y, x]] - heights[[y, x]]) * dry / (4.0 * radius);
        let tone = tone + 0.36 * local / (1.0 + local.abs()) + 0.13 * ridge.clamp(-1.0, 1.0)
            - 0.16 * valley.clamp(-0.5, 1.0);
        let cast = ceiling.as_ref().map_or(0.0, |ceiling| {
            smoothstep(0.1, 1.6, (ceiling[[y, x]] - heights[[y, x]]) * vertical)
        });
        [shoulders(tone), cast.max(smoothstep(0.14, 0.0, fine / sun.z))]
            .map(|share| (255.0 * share + 0.5) as u8)
    })
}

/// The direction of the light at each cell: `towards`, turned by up to `most` radians to the axis
/// along which the slopes within a few times `radius` face (Imhof's rule for relief shading).
fn adjusted(
    heights: &Array2<f32>,
    radius: f32,
    towards: Vec2,
    most: f32,
) -> impl Fn(usize, usize) -> Vec2 + use<> {
    let step = ((radius / 2.0) as usize).max(1);
    let shape = (heights.nrows().div_ceil(step), heights.ncols().div_ceil(step));
    // With their angles doubled, the two sides of a ridge add up.
    let doubled = generate(shape, |x, y| {
        let rise = gradient(heights, x * step, y * step);
        let rise = Vec2::new(rise.dot(towards), towards.perp_dot(rise));
        [2.0 * rise.x * rise.y, rise.length_squared()]
    });
    let [aside, all] = [0, 1].map(|k| blur(&doubled.mapv(|it| it[k]), 2.5 * radius / step as f32));
    let light = generate(shape, |x, y| {
        let turn = most * (2.0 * aside[[y, x]] / all[[y, x]].max(1e-12)).tanh();
        Vec2::from_angle(turn).rotate(towards)
    });
    let light = [0, 1].map(|axis| light.mapv(|it| it[axis]));
    move |x, y| {
        let [x, y] = [x, y].map(|cell| cell as f32 / step as f32);
        Vec2::new(bilinear(&light[0], x, y), bilinear(&light[1], x, y))
    }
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

/// Eases a tone into the range from 0 to 1. Clipping would flatten the darkest and brightest
/// slopes.
fn shoulders(tone: f32) -> f32 {
    let ease = |excess: f32, room: f32| room * excess / (room + excess);
    match tone {
        ..0.4 => 0.4 - ease(0.4 - tone, 0.4),
        0.8.. => 0.8 + ease(tone - 0.8, 0.2),
        _ => tone,
    }
}
