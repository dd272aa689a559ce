//! Paints a built-in style stroke by stroke over the sketch of a view, so that its guides are
//! exact.

use glam::{Vec2, Vec3};
use ndarray::Array2;
use terrane_base::random::Stream;
use terrane_raster::filter::generate;

use super::Style;
use super::brush::Stroke;
use super::exemplar::{Exemplar, PixelGuides};
use super::layers::{ACCENT_HUE_JITTER, Direction, LAYERS, Layer};
use super::options::Season;
use super::region::Region;
use super::tones::Tones;
use crate::colour::{from_ycbcr, to_bytes};
use crate::interval::Interval;
use crate::sketch::{SketchPixel, Sketcher, Sky, TreeStyle};
use crate::{Class, View};

/// The random stream of the strokes.
const STROKE_STREAM: u32 = 40;
/// The share of the rectangle of its length and width that a stroke covers.
const STROKE_FILL_SHARE: f32 = 0.7;
/// The most by which a stroke turns from each kind of direction at random.
const FALL_LINE_JITTER_RAD: f32 = 0.16;
const CONTOUR_JITTER_RAD: f32 = 0.2;
const LEVEL_JITTER_RAD: f32 = 0.08;
const UPRIGHT_JITTER_RAD: f32 = 0.25;
/// The upright part of a contour's direction is shortened by this factor, as perspective does.
const CONTOUR_FORESHORTENING: f32 = 0.4;
/// The strokes of the land's more colourful base coats are shifted towards green below this share
/// of the view's range of altitudes, and towards red above it.
const NEUTRAL_ALTITUDE_SHARE: f32 = 0.4;
/// The shift of a stroke's Cr (towards red) from the lowest ground to the highest, in multiples of
/// its layer's `hue_jitter`.
const ALTITUDE_HUE_SHIFT: f32 = 1.5;
/// The factor on a stroke's size, from the nearest ground to the farthest. It does not apply to
/// trees, sky or cloud.
const SIZE_BY_DISTANCE: Interval = Interval::new(1.3, 0.7);
/// The random factor on a stroke's size.
const SIZE_FACTOR: Interval = Interval::new(0.65, 1.3);
const OPACITY: Interval = Interval::new(0.6, 0.95);
/// A stroke leaves no paint where the sketch's light (0 to 1) differs from that at its centre by
/// the first of these, and all its paint where it differs by less than the second.
const LIGHT_TOLERANCE: Interval = Interval::new(0.26, 0.14);

/// A town has one house for this many of its pixels.
const PIXELS_PER_HOUSE: f32 = 70.0;
const HOUSE_LENGTH_PX: Interval = Interval::new(5.0, 8.5);
/// The width of each of a house's three strokes.
const HOUSE_STROKE_PX: f32 = 2.6;
/// The sRGB colours of a house's shadow, wall and roof.
const HOUSE_SHADOW_COLOUR: Vec3 = Vec3::new(70.0, 76.0, 96.0);
const WALL_COLOUR: Vec3 = Vec3::new(250.0, 242.0, 222.0);
const ROOF_COLOUR: Vec3 = Vec3::new(192.0, 88.0, 62.0);
/// How far above its wall a house's shadow is painted. It is negative, as the shadow lies below.
const HOUSE_SHADOW_RISE_PX: f32 = -1.4;
/// How far above its wall a house's roof is painted.
const ROOF_RISE_PX: f32 = 2.0;
/// The random factor on a roof's colour.
const ROOF_BRIGHTNESS: Interval = Interval::new(0.8, 1.15);
/// The factors on the red, green and blue of a house that stands in shadow.
const SHADED_HOUSE: Vec3 = Vec3::new(0.55, 0.6, 0.78);

impl Style {
    /// Makes a style by painting `view` with a simulated brush in a season's colours. It has
    /// upright conifers, rock that is hatched along its fall lines, warm light and blue shade. The
    /// view should show every class, both lit and in shadow.
    pub fn brushed(view: &View, season: Season, seed: u32) -> Self {
        let sky = Sky::new(view, None, seed);
        let sketcher = Sketcher { sky, snow: None, trees: TreeStyle::USUAL, seed };
        let (sketch, tones) = (sketcher.still(view, &view.render_whole()), Tones::natural(season));
        let underpainting = generate(sketch.dim(), |x, y| sketch[[y, x]].tone(&tones));
        let mut pixels_by_class = vec![Vec::new(); Class::COUNT];
        for ((y, x), sketched) in sketch.indexed_iter() {
            pixels_by_class[sketched.pixel.class() as usize].push([y, x]);
        }
        let mut painter = Painter {
            view,
            sketch: &sketch,
            tones: &tones,
            canvas: underpainting.clone(),
            random: Stream::new(seed, STROKE_STREAM),
        };
        for layer in LAYERS {
            painter.paint_layer(layer, &pixels_by_class[layer.class as usize]);
        }
        for &pixel in &pixels_by_class[Class::Town as usize] {
            if painter.random.chance(1.0 / PIXELS_PER_HOUSE) {
                painter.paint_house(pixel);
            }
        }
        let guides = generate(sketch.dim(), |x, y| {
            let sketched = &sketch[[y, x]];
            let label = Region::Of(sketched.pixel.class()).label(sketched.in_shadow());
            PixelGuides { label, form: sketched.form_guides(view) }
        });
        let exemplar = Exemplar {
            painting: painter.canvas.mapv(to_bytes),
            double_size: None,
            underpainting: underpainting.mapv(to_bytes),
            guides,
        };
        Self { exemplar, tones, has_exact_guides: true, season }
    }
}

/// Paints strokes over a sketch. Pixels are given as `[row, column]`.
struct Painter<'a> {
    view: &'a View,
    sketch: &'a Array2<SketchPixel>,
    tones: &'a Tones,
    /// The picture so far, as sRGB from 0 to 255.
    canvas: Array2<Vec3>,
    random: Stream,
}

impl Painter<'_> {
    /// Paints a layer's strokes at random ones of `pixels`, which are all those of its class.
    fn paint_layer(&mut self, layer: &Layer, pixels: &[[usize; 2]]) {
        let stroke_area = STROKE_FILL_SHARE * layer.length_px * layer.width_px;
        for _ in 0..(layer.coverage * pixels.len() as f32 / stroke_area) as usize {
            let pixel = pixels[self.random.bits() as usize % pixels.len()];
            let altitude = self.view.relative_altitude(&self.sketch[pixel].pixel);
            if altitude < self.random.between(0.0, 1.0) * layer.ceiling {
                self.paint_stroke(layer, pixel);
            }
        }
    }

    /// Paints one stroke of `layer` around the pixel `centre`.
    fn paint_stroke(&mut self, layer: &Layer, centre: [usize; 2]) {
        let (sketch, random) = (self.sketch, &mut self.random);
        let light_of = |sketched: &SketchPixel| {
            let own = (0..4).find(|&k| sketched.pixel.classes[k] == layer.class);
            sketched.light[own.unwrap_or(0)]
        };
        let (ground, light) = (&sketch[centre].pixel, light_of(&sketch[centre]));
        let sideways = f32::from(ground.fall_line) / 127.5 - 1.0;
        let fall_line = Vec2::new(sideways, (1.0 - sideways * sideways).max(0.0).sqrt());
        let (direction, jitter) = match layer.direction {
            Direction::FallLine => (fall_line, FALL_LINE_JITTER_RAD),
            Direction::Contour => {
                let contour = fall_line.perp() * Vec2::new(1.0, CONTOUR_FORESHORTENING);
                (contour.normalize(), CONTOUR_JITTER_RAD)
            }
            Direction::Level => (Vec2::X, LEVEL_JITTER_RAD),
            Direction::Upright => (Vec2::Y, UPRIGHT_JITTER_RAD),
        };
        // In the more colourful coats, valleys are lush and heights are tawny.
        let altitude = if layer.class.is_land() && layer.hue_jitter > ACCENT_HUE_JITTER {
            self.view.relative_altitude(ground) - NEUTRAL_ALTITUDE_SHARE
        } else {
            0.0
        };
        let blue = random.between(-1.0, 1.0);
        let red = random.between(-1.0, 1.0) + ALTITUDE_HUE_SHIFT * altitude;
        let hue = Vec3::new(0.0, blue, red) * layer.hue_jitter;
        let light_shift = layer.light_shift + layer.light_jitter * random.between(-1.0, 1.0);
        // Far ground is painted with a finer brush, but its trees keep their size.
        let keeps_size =
            matches!(layer.class, Class::Forest | Class::Broadleaf) || !layer.class.is_land();
        let by_distance =
            if keeps_size { 1.0 } else { SIZE_BY_DISTANCE.lerp(self.view.relative_depth(ground)) };
        let scale = SIZE_FACTOR.draw(random) * by_distance;
        let stroke = Stroke {
            centre: Vec2::new(centre[1] as f32, centre[0] as f32),
            direction: Vec2::from_angle(random.between(-jitter, jitter)).rotate(direction),
            length: layer.length_px * scale,
            width: layer.width_px * scale,
            colour: self.tones.at(layer.tones_of, light + light_shift) + from_ycbcr(hue),
            opacity: OPACITY.draw(random),
        };
        // A stroke keeps to its class, and stops where the light changes.
        stroke.paint(&mut self.canvas, random, |pixel| {
            let other = &sketch[pixel];
            let own = other.pixel.classes.iter().filter(|&&class| class == layer.class).count();
            own as f32 / 4.0 * LIGHT_TOLERANCE.smoothstep((light_of(other) - light).abs())
        });
    }

    /// Paints a house at `pixel` as three level strokes: a shadow, a pale wall and a red roof.
    fn paint_house(&mut self, pixel: [usize; 2]) {
        let shade = if self.sketch[pixel].in_shadow() { SHADED_HOUSE } else { Vec3::ONE };
        let length = HOUSE_LENGTH_PX.draw(&mut self.random);
        let roof = ROOF_COLOUR * ROOF_BRIGHTNESS.draw(&mut self.random);
        for (rise, colour) in
            [(HOUSE_SHADOW_RISE_PX, HOUSE_SHADOW_COLOUR), (0.0, WALL_COLOUR), (ROOF_RISE_PX, roof)]
        {
            let stroke = Stroke {
                centre: Vec2::new(pixel[1] as f32, pixel[0] as f32 - rise),
                direction: Vec2::X,
                length,
                width: HOUSE_STROKE_PX,
                colour: colour * shade,
                opacity: 1.0,
            };
            stroke.paint(&mut self.canvas, &mut self.random, |pixel| {
                f32::from(self.sketch[pixel].pixel.class() == Class::Town)
            });
        }
    }
}
