//! What a painter draws before the brushwork: the view with its trees stood up and its clouds
//! placed, in flat tones. Both sides of a transfer are matched by it.

mod sky;
mod trees;
mod woods;

use glam::Vec3;
use ndarray::Array2;
use terrane_paint::filter::{blur, generate, lerp};

use crate::style::Tones;
use crate::view::Pixel;
use crate::{Class, View};
pub(crate) use sky::Sky;
pub(crate) use woods::plant_on_ground;

/// A slope with less shading than this is painted as shadow, though the sun still grazes it.
const SHADE: u8 = 112;

/// One pixel of a sketch.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    /// The view's pixel, or that at the foot of the tree that covers it.
    pub pixel: Pixel,
    /// For each sample, its place on its class's tones, from 0 to 1.
    pub light: [f32; 4],
    /// What the samples that are sky or cloud show.
    air: sky::Air,
}

impl Mark {
    pub fn in_shadow(&self) -> bool {
        let turned_away = self.pixel.shading < SHADE;
        (self.pixel.shadow >= 128 || turned_away) && self.pixel.class().is_land()
    }

    /// Its altitude and fall line as guides. Sky and water have neither.
    pub fn form(&self, view: &View) -> [u8; 2] {
        match self.pixel.class() {
            Class::Sky | Class::Cloud | Class::Water => [0, 0],
            _ => [(255.0 * view.height(&self.pixel)) as u8, self.pixel.fall],
        }
    }

    pub fn tone(&self, tones: &Tones) -> Vec3 {
        let Self { pixel: Pixel { classes, .. }, light, air } = self;
        let sample = |k: usize| match classes[k] {
            Class::Sky | Class::Cloud => tones
                .at(Class::Sky, air.paleness)
                .lerp(tones.at(Class::Cloud, air.light), air.cloud),
            class => tones.at(class, light[k]),
        };
        if *classes == [classes[0]; 4] && *light == [light[0]; 4] {
            return sample(0);
        }
        (0..4).map(sample).sum::<Vec3>() / 4.0
    }
}

/// Sketches `view` with trees about `tree_height` pixels tall, whose crowns are modelled with a
/// contrast of `modelling`.
pub(crate) fn sketch(view: &View, tree_height: f32, modelling: f32, seed: u32) -> Array2<Mark> {
    let mut marks = bare(view, &Sky::new(view, None, seed), 0.0);
    if tree_height > 0.0 {
        trees::plant(&mut marks, view, tree_height, modelling, seed);
    }
    marks
}

/// Without trees. The picture starts `pan` pixels to the right in the sky.
pub(crate) fn bare(view: &View, sky: &Sky, pan: f32) -> Array2<Mark> {
    let mut marks = generate(view.pixels.dim(), |x, y| {
        let mut pixel = view.pixels[[y, x]];
        let air =
            if pixel.land() < 1.0 { sky.at(x as f32 + pan, y as f32) } else { Default::default() };
        if air.cloud > 0.5 {
            pixel.classes =
                pixel.classes.map(|class| if class.is_land() { class } else { Class::Cloud });
        }
        let ground = ground_light(view, &pixel);
        let light = pixel.classes.map(|class| match class {
            Class::Sky => air.paleness,
            Class::Cloud => air.light,
            _ => ground,
        });
        Mark { pixel, light, air }
    });
    lighten_shallows(&mut marks);
    marks
}

/// Shadow keeps much of the shading's contrast, so that forms still read inside it.
fn ground_light(view: &View, pixel: &Pixel) -> f32 {
    let (shading, shadow) = (f32::from(pixel.shading) / 255.0, f32::from(pixel.shadow) / 255.0);
    if pixel.class() == Class::Water {
        // Far water mirrors more of the pale sky.
        return lerp(0.5, 0.85, view.distance(pixel)) - 0.14 * shadow;
    }
    lerp(1.14 * shading - 0.07, 0.6 * shading, shadow)
}

/// Water pales towards its shores, which also keeps rivers bright in dark valleys.
fn lighten_shallows(marks: &mut Array2<Mark>) {
    let dry = |mark: &Mark| mark.pixel.class().is_land() && mark.pixel.class() != Class::Water;
    let shore = blur(&marks.map(|mark| f32::from(dry(mark))), marks.ncols() as f32 / 200.0);
    marks.zip_mut_with(&shore, |mark, shore| {
        if mark.pixel.class() == Class::Water {
            mark.light = mark.light.map(|light| light + 0.36 * shore.min(0.5));
        }
    });
}
