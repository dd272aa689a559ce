//! Snow above a snow line. It reaches lower in the shade and down the gullies, and slides off
//! steep rock.

use terrane_paint::filter::smoothstep;

use crate::view::Pixel;
use crate::{Class, View};

#[derive(Clone, Copy)]
pub(crate) struct Snow {
    /// Metres.
    line: f32,
    /// How far the edge strays from it.
    fray: f32,
}

impl Snow {
    /// Down to `line`; by default in all but the deepest valleys.
    pub fn new(view: &View, line: Option<f64>) -> Self {
        let [valleys, summits] = view.overview.terrain_heights;
        let relief = summits - valleys;
        let usual = valleys + 0.1 * relief - 200.0;
        Self {
            line: line.map_or(usual, |line| line as f32),
            fray: (0.05 * relief).clamp(1.0, 90.0),
        }
    }

    /// From 0 for bare ground to 1.
    pub fn depth(&self, pixel: &Pixel) -> f32 {
        let cool = 0.6 - f32::from(pixel.shading) / 255.0;
        let above = (pixel.altitude - self.line) / self.fray + 2.0 * cool - 0.7 * pixel.streak();
        smoothstep(-0.12, 0.12, above)
    }

    /// The classes of the pixel's samples under the snow.
    pub fn cover(&self, pixel: &Pixel) -> [Class; 4] {
        let depth = self.depth(pixel);
        let steep = f32::from(pixel.steepness) / 255.0 + 0.1 * pixel.streak();
        let mut classes = pixel.classes;
        for (class, threshold) in classes.iter_mut().zip([0.125, 0.625, 0.875, 0.375]) {
            let lies = match *class {
                Class::Sky | Class::Cloud | Class::Water | Class::Town => 0.0,
                Class::Rock | Class::Sand => smoothstep(0.6, 0.56, steep),
                _ => 1.0,
            };
            if depth * lies > threshold {
                *class = Class::Snow;
            }
        }
        classes
    }
}
