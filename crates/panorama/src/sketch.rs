//! What a painter draws before the brushwork: the view with its trees stood up and its clouds
//! placed, in flat tones. Both sides of a transfer are matched by it.

mod sky;
mod trees;

use glam::Vec3;
use ndarray::Array2;
use terrane_paint::filter::{generate, lerp};

use crate::style::Tones;
use crate::view::Pixel;
use crate::{Class, View};

/// One pixel of a sketch.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    /// The view's pixel, or that at the foot of the tree that covers it.
    pub pixel: Pixel,
    /// For each sample, its place on its class's tones, from 0 to 1.
    pub light: [f32; 4],
}

impl Mark {
    pub fn in_shadow(&self) -> bool {
        self.pixel.shadow >= 128 && self.pixel.class().is_land()
    }

    pub fn tone(&self, tones: &Tones) -> Vec3 {
        let Self { pixel: Pixel { classes, .. }, light } = self;
        if *classes == [classes[0]; 4] && *light == [light[0]; 4] {
            return tones.at(classes[0], light[0]);
        }
        (0..4).map(|k| tones.at(classes[k], light[k])).sum::<Vec3>() / 4.0
    }
}

/// Sketches `view` with trees about `tree_height` pixels tall, whose crowns are modelled with a
/// contrast of `modelling`.
pub(crate) fn sketch(view: &View, tree_height: f32, modelling: f32, seed: u32) -> Array2<Mark> {
    let sky = sky::Sky::new(view, seed);
    let mut marks = generate(view.pixels.dim(), |x, y| {
        let mut pixel = view.pixels[[y, x]];
        let mut light = [ground_light(view, &pixel); 4];
        if pixel.land() < 1.0 {
            let above = sky.at(x as f32, y as f32);
            for (k, class) in
                pixel.classes.iter_mut().enumerate().filter(|(_, class)| **class == Class::Sky)
            {
                (*class, light[k]) = above[k];
            }
        }
        Mark { pixel, light }
    });
    if tree_height > 0.0 {
        trees::plant(&mut marks, view, tree_height, modelling, seed);
    }
    marks
}

/// Shadow keeps a third of the shading's contrast, so that forms still read inside it.
fn ground_light(view: &View, pixel: &Pixel) -> f32 {
    let (shading, shadow) = (f32::from(pixel.shading) / 255.0, f32::from(pixel.shadow) / 255.0);
    if pixel.class() == Class::Water {
        // Far water mirrors more of the pale sky.
        return lerp(0.45, 0.85, view.distance(pixel)) - 0.25 * shadow;
    }
    lerp(shading, 0.04 + 0.5 * shading, shadow)
}
