//! What a painter draws before the brushwork: the view with its trees stood up and its clouds
//! placed, in flat tones. Both sides of a transfer are matched by it.

mod sky;
mod snow;
mod trees;
mod woods;

use glam::Vec3;
use ndarray::Array2;
use terrane_paint::filter::{generate, lerp};

use crate::style::Tones;
use crate::view::{GuideStrip, Pixel};
use crate::{Class, View};
pub(crate) use sky::Sky;
pub(crate) use snow::Snow;
pub(crate) use trees::Trees;

/// A slope with less shading than this is painted as shadow, though the sun still grazes it.
const SHADE: u8 = 112;

/// One pixel of a sketch.
#[derive(Clone, Copy, Default)]
pub(crate) struct SketchPixel {
    /// The view's pixel, or that at the foot of the tree that covers it.
    pub pixel: Pixel,
    /// For each sample, its place on its class's tones, from 0 to 1.
    pub light: [f32; 4],
    /// For each sample of a tree, how much snow lies on it.
    frost: [u8; 4],
    /// What the samples that are sky or cloud show.
    air: sky::Air,
}

impl SketchPixel {
    pub fn in_shadow(&self) -> bool {
        let turned_away = self.pixel.shading < SHADE;
        (self.pixel.shadow >= 128 || turned_away) && self.pixel.class().is_land()
    }

    /// Its altitude, fall line and distance as guides. The sky has none, and water only the last.
    pub fn form(&self, view: &View) -> [u8; 3] {
        let [altitude, distance] =
            [view.relative_altitude(&self.pixel), view.relative_depth(&self.pixel)]
                .map(|share| (255.0 * share) as u8);
        match self.pixel.class() {
            Class::Sky | Class::Cloud => [0; 3],
            Class::Water => [0, 0, distance],
            _ => [altitude, self.pixel.fall_line, distance],
        }
    }

    pub fn tone(&self, tones: &Tones) -> Vec3 {
        let Self { pixel: Pixel { classes, .. }, light, frost, air } = self;
        let sample = |k: usize| match classes[k] {
            Class::Sky | Class::Cloud => tones
                .at(Class::Sky, air.paleness)
                .lerp(tones.at(Class::Cloud, air.light), air.cloud),
            class if frost[k] > 0 => tones
                .at(class, light[k])
                .lerp(tones.at(Class::Snow, light[k]), f32::from(frost[k]) / 255.0),
            class => tones.at(class, light[k]),
        };
        if *classes == [classes[0]; 4] && *light == [light[0]; 4] {
            return sample(0);
        }
        (0..4).map(sample).sum::<Vec3>() / 4.0
    }
}

/// What a sketch adds to its view.
pub(crate) struct Sketcher {
    pub sky: Sky,
    pub snow: Option<Snow>,
    pub trees: Trees,
    pub seed: u32,
}

impl Sketcher {
    /// For a still picture. The strips of one view agree, but for the trees at their sides.
    pub fn still(&self, view: &View, sheet: &GuideStrip) -> Array2<SketchPixel> {
        let mut marks = self.bare(view, sheet, 0.0);
        if self.trees.height > 0.0 {
            trees::plant(&mut marks, view, sheet, self);
        }
        marks
    }

    /// For a frame of a flight, which starts `pan` pixels to the right in the sky.
    pub fn frame(&self, view: &View, sheet: &GuideStrip, pan: f32) -> Array2<SketchPixel> {
        let mut marks = self.bare(view, sheet, pan);
        if self.trees.height > 0.0 {
            woods::plant(&mut marks, view, sheet, self);
        }
        marks
    }

    /// Marks from all over the view, with the class of the trees where any stand.
    pub fn samples(&self, view: &View) -> Vec<SketchPixel> {
        let (pixels, (rows, columns)) = (&view.overview.pixels, view.shape);
        let sample = |((y, x), pixel): ((usize, usize), &Pixel)| {
            let mut mark = self.mark(
                view,
                *pixel,
                x * columns / pixels.ncols(),
                y * rows / pixels.nrows(),
                0.0,
            );
            if self.trees.stand_on(pixel.class()) {
                mark.pixel.classes = pixel.classes;
            }
            mark
        };
        pixels.indexed_iter().step_by((pixels.len() / 20_000) | 1).map(sample).collect()
    }

    fn bare(&self, view: &View, sheet: &GuideStrip, pan: f32) -> Array2<SketchPixel> {
        generate(sheet.pixels.dim(), |x, y| {
            self.mark(view, sheet.pixels[[y, x]], sheet.left + x, y, pan)
        })
    }

    #[inline]
    fn mark(&self, view: &View, mut pixel: Pixel, x: usize, y: usize, pan: f32) -> SketchPixel {
        let mut air = sky::Air::default();
        if pixel.land_share() < 1.0 {
            air = self.sky.at(x as f32 + pan, y as f32);
        }
        let mut ground = ground_light(view, &pixel);
        if pixel.class() == Class::Water {
            // Water pales towards its shores, which also keeps rivers bright in dark valleys.
            ground += 0.36 * view.overview.dry_share_around(x, y).min(0.5);
        }
        let light = pixel.classes.map(|class| match class {
            Class::Sky if air.cloud > 0.5 => air.light,
            Class::Sky => air.paleness,
            _ => ground - self.trees.gloom(class),
        });
        if let Some(snow) = &self.snow {
            pixel.classes = snow.cover(&pixel);
        }
        if air.cloud > 0.5 {
            pixel.classes =
                pixel.classes.map(|class| if class.is_land() { class } else { Class::Cloud });
        }
        SketchPixel { pixel, light, frost: [0; 4], air }
    }
}

/// Shadow keeps much of the shading's contrast, so that forms still read inside it.
fn ground_light(view: &View, pixel: &Pixel) -> f32 {
    let (shading, shadow) = (f32::from(pixel.shading) / 255.0, f32::from(pixel.shadow) / 255.0);
    if pixel.class() == Class::Water {
        // Far water mirrors more of the pale sky.
        return lerp(0.5, 0.85, view.relative_depth(pixel)) - 0.14 * shadow;
    }
    lerp(1.14 * shading - 0.07, 0.6 * shading, shadow)
}
