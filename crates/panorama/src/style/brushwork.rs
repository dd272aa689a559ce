//! The built-in style: a view painted stroke by stroke, so that its guides are exact.

use glam::{Vec2, Vec3};
use ndarray::Array2;
use terrane_compute::random::Stream;
use terrane_paint::filter::{generate, lerp, smoothstep};

use super::brush::Stroke;
use super::{Exemplar, Region, Season, Style, Tones};
use crate::colour::{from_ycbcr, to_bytes};
use crate::sketch::{SketchPixel, Sketcher, Sky, Trees};
use crate::{Class, View};

/// Which way strokes run.
#[derive(Clone, Copy)]
enum Grain {
    FallLine,
    Contour,
    Level,
    Upright,
}

/// One layer of strokes over one class.
struct Layer {
    class: Class,
    grain: Grain,
    /// Length and width in pixels.
    size: (f32, f32),
    /// How many times over the strokes cover the class.
    coats: f32,
    /// Added to the light of the tone under the stroke, give or take `vary`.
    light: f32,
    vary: f32,
    /// How far the hue strays, in opponent-colour units.
    hue: f32,
    /// The class whose tones are used.
    paint: Class,
    /// The strokes thin out towards this share of the view's altitudes.
    ceiling: f32,
}

const fn coat(class: Class, grain: Grain, size: (f32, f32), vary: f32, hue: f32) -> Layer {
    Layer { class, grain, size, coats: 2.2, light: 0.0, vary, hue, paint: class, ceiling: f32::MAX }
}

const fn accent(
    class: Class,
    grain: Grain,
    size: (f32, f32),
    coats: f32,
    light: f32,
    paint: Class,
) -> Layer {
    Layer { class, grain, size, coats, light, vary: 0.06, hue: 3.0, paint, ceiling: f32::MAX }
}

/// In the order of painting.
const LAYERS: &[Layer] = {
    use Class::*;
    use Grain::*;
    &[
        coat(Sky, Level, (110.0, 18.0), 0.055, 2.0),
        coat(Cloud, Level, (26.0, 10.0), 0.12, 2.0),
        coat(Water, Level, (44.0, 6.0), 0.08, 3.0),
        accent(Water, Level, (24.0, 1.6), 0.05, 0.25, Water),
        coat(Snow, FallLine, (36.0, 10.0), 0.07, 2.0),
        accent(Snow, Contour, (16.0, 1.6), 0.025, -0.2, Snow),
        coat(Rock, FallLine, (28.0, 10.0), 0.1, 6.5),
        accent(Rock, FallLine, (22.0, 2.0), 0.05, -0.28, Rock),
        accent(Rock, FallLine, (16.0, 3.5), 0.08, 0.16, Rock),
        coat(Sand, Contour, (30.0, 8.0), 0.08, 5.0),
        accent(Sand, FallLine, (16.0, 1.8), 0.04, -0.2, Sand),
        coat(Shrub, Contour, (26.0, 9.0), 0.09, 6.0),
        accent(Shrub, Level, (6.0, 4.0), 0.05, -0.16, Broadleaf),
        coat(Meadow, Contour, (32.0, 9.0), 0.08, 6.0),
        accent(Meadow, Contour, (18.0, 3.0), 0.06, 0.13, Meadow),
        coat(Field, Level, (30.0, 8.0), 0.13, 9.0),
        accent(Field, Level, (26.0, 4.5), 0.25, -0.05, Meadow),
        coat(Wetland, Level, (20.0, 5.0), 0.09, 5.0),
        accent(Wetland, Level, (12.0, 1.8), 0.08, 0.15, Water),
        coat(Forest, Upright, (13.0, 5.0), 0.07, 7.0),
        // Larches and maples among the low conifers.
        Layer { ceiling: 0.4, ..accent(Forest, Upright, (9.0, 4.0), 0.16, 0.1, Broadleaf) },
        coat(Broadleaf, Contour, (7.0, 5.0), 0.08, 8.0),
        coat(Town, Level, (12.0, 5.0), 0.08, 5.0),
    ]
};

impl Style {
    /// Paints `view` with a brush in a season's colours: upright conifers, rock hatched along its fall
    /// lines, warm light and blue shade. The view should show every class, lit and in shadow.
    pub fn brushed(view: &View, season: Season, seed: u32) -> Self {
        let sketcher =
            Sketcher { sky: Sky::new(view, None, seed), snow: None, trees: Trees::usual(), seed };
        let (marks, tones) = (sketcher.still(view, &view.render_whole()), Tones::natural(season));
        let under = generate(marks.dim(), |x, y| marks[[y, x]].tone(&tones));
        let mut places = vec![Vec::new(); Class::COUNT];
        marks
            .indexed_iter()
            .for_each(|((y, x), mark)| places[mark.pixel.class() as usize].push([y, x]));
        let mut painter = Painter {
            view,
            marks: &marks,
            tones: &tones,
            canvas: under.clone(),
            random: Stream::new(seed, 40),
        };
        for layer in LAYERS {
            let places = &places[layer.class as usize];
            for _ in 0..(layer.coats * places.len() as f32 / (0.7 * layer.size.0 * layer.size.1))
                as usize
            {
                let place = places[painter.random.bits() as usize % places.len()];
                if view.relative_altitude(&marks[place].pixel)
                    < painter.random.between(0.0, 1.0) * layer.ceiling
                {
                    painter.stroke(layer, place);
                }
            }
        }
        for &place in &places[Class::Town as usize] {
            if painter.random.chance(1.0 / 70.0) {
                painter.house(place);
            }
        }
        let guides = generate(marks.dim(), |x, y| {
            let mark = &marks[[y, x]];
            let label = Region::Of(mark.pixel.class()).label(mark.in_shadow());
            let [altitude, fall, distance] = mark.form(view);
            [label, altitude, fall, distance]
        });
        let (painting, underpainting) = (painter.canvas.mapv(to_bytes), under.mapv(to_bytes));
        Self {
            exemplar: Exemplar { painting, fine: None, underpainting, guides },
            tones,
            exact: true,
            season,
        }
    }
}

struct Painter<'a> {
    view: &'a View,
    marks: &'a Array2<SketchPixel>,
    tones: &'a Tones,
    canvas: Array2<Vec3>,
    random: Stream,
}

impl Painter<'_> {
    fn stroke(&mut self, layer: &Layer, place: [usize; 2]) {
        let (marks, random) = (self.marks, &mut self.random);
        let light_of = |mark: &SketchPixel| {
            let own = (0..4).find(|&k| mark.pixel.classes[k] == layer.class);
            mark.light[own.unwrap_or(0)]
        };
        let (mark, light) = (&marks[place], light_of(&marks[place]));
        let sideways = f32::from(mark.pixel.fall_line) / 127.5 - 1.0;
        let fall = Vec2::new(sideways, (1.0 - sideways * sideways).max(0.0).sqrt());
        let (direction, wander) = match layer.grain {
            Grain::FallLine => (fall, 0.16),
            Grain::Contour => ((fall.perp() * Vec2::new(1.0, 0.4)).normalize(), 0.2),
            Grain::Level => (Vec2::X, 0.08),
            Grain::Upright => (Vec2::Y, 0.25),
        };
        // Valleys are lush, and heights tawny.
        let altitude = if layer.class.is_land() && layer.hue > 3.0 {
            self.view.relative_altitude(&mark.pixel) - 0.4
        } else {
            0.0
        };
        let hue =
            Vec3::new(0.0, random.between(-1.0, 1.0), random.between(-1.0, 1.0) + 1.5 * altitude)
                * layer.hue;
        let shift = layer.light + layer.vary * random.between(-1.0, 1.0);
        // The distance is painted with a finer brush, but for its trees.
        let keeps_size =
            matches!(layer.class, Class::Forest | Class::Broadleaf) || !layer.class.is_land();
        let fineness =
            if keeps_size { 1.0 } else { lerp(1.3, 0.7, self.view.relative_depth(&mark.pixel)) };
        let scale = random.between(0.65, 1.3) * fineness;
        let stroke = Stroke {
            centre: Vec2::new(place[1] as f32, place[0] as f32),
            direction: Vec2::from_angle(random.between(-wander, wander)).rotate(direction),
            length: layer.size.0 * scale,
            width: layer.size.1 * scale,
            colour: self.tones.at(layer.paint, light + shift) + from_ycbcr(hue),
            opacity: random.between(0.6, 0.95),
        };
        // A stroke keeps to its class, and stops where the light changes.
        stroke.paint(&mut self.canvas, random, |pixel| {
            let other = &marks[pixel];
            let share = other.pixel.classes.iter().filter(|&&class| class == layer.class).count()
                as f32
                / 4.0;
            share * smoothstep(0.26, 0.14, (light_of(other) - light).abs())
        });
    }

    /// A pale wall under a red roof.
    fn house(&mut self, place: [usize; 2]) {
        let shade =
            if self.marks[place].in_shadow() { Vec3::new(0.55, 0.6, 0.78) } else { Vec3::ONE };
        let length = self.random.between(5.0, 8.5);
        let roof = Vec3::new(192.0, 88.0, 62.0) * self.random.between(0.8, 1.15);
        for (rise, colour) in [
            (-1.4, Vec3::new(70.0, 76.0, 96.0)),
            (0.0, Vec3::new(250.0, 242.0, 222.0)),
            (2.0, roof),
        ] {
            let centre = Vec2::new(place[1] as f32, place[0] as f32 - rise);
            let stroke = Stroke {
                centre,
                direction: Vec2::X,
                length,
                width: 2.6,
                colour: colour * shade,
                opacity: 1.0,
            };
            stroke.paint(&mut self.canvas, &mut self.random, |pixel| {
                f32::from(self.marks[pixel].pixel.class() == Class::Town)
            });
        }
    }
}
