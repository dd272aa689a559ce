//! One pixel of a sketch, and the light on the ground.

use glam::Vec3;
use terrane_raster::filter::lerp;

use super::sky::SkySample;
use crate::interval::Interval;
use crate::style::{FormGuides, Tones};
use crate::view::Pixel;
use crate::{Class, View};

/// A slope whose shading (0 to 255) is below this is painted as shadow, though the sun still
/// grazes it.
const MIN_LIT_SHADING: u8 = 112;
/// The light of sunlit ground is its shading (0 to 1) times this gain, less this offset.
const LIT_GAIN: f32 = 1.14;
const LIT_OFFSET: f32 = 0.07;
/// The light of ground in shadow is its shading times this. It keeps much of the shading's
/// contrast, so that forms can still be read inside a shadow.
const SHADOW_GAIN: f32 = 0.6;
/// The light (0 to 1) of water, from the nearest to the farthest. Far water mirrors more of the
/// pale sky.
const WATER_LIGHT: Interval = Interval::new(0.5, 0.85);
/// The light that water loses in a cast shadow, where light runs from 0 to 1.
const WATER_SHADOW: f32 = 0.14;

/// One pixel of a sketch. Like a pixel of the view, it has 2 × 2 samples.
#[derive(Clone, Copy, Default)]
pub(crate) struct SketchPixel {
    /// The view's pixel, or the pixel at the foot of the tree that covers this one. Its classes
    /// include the sketch's trees, snow and clouds.
    pub pixel: Pixel,
    /// Each sample's place on the tones of its class, from 0 for deep shadow to 1 for full light.
    pub light: [f32; 4],
    /// The snow on each sample that shows a tree, from 0 to 255.
    pub(super) crown_snow: [u8; 4],
    /// The paleness of the sky and the cloud at this pixel, which colour those of its 2 × 2 samples
    /// that show sky or cloud.
    pub(super) sky: SkySample,
}

impl SketchPixel {
    /// Tells whether the pixel is land that lies in a cast shadow or faces away from the sun.
    pub fn in_shadow(&self) -> bool {
        let faces_away = self.pixel.shading < MIN_LIT_SHADING;
        (self.pixel.shadow >= 128 || faces_away) && self.pixel.class().is_land()
    }

    /// Returns the pixel's altitude, fall line and distance as guides.
    pub fn form_guides(&self, view: &View) -> FormGuides {
        let [altitude, distance] =
            [view.relative_altitude(&self.pixel), view.relative_depth(&self.pixel)]
                .map(|share| (255.0 * share) as u8);
        FormGuides { altitude, fall_line: self.pixel.fall_line, distance }
            .for_class(self.pixel.class())
    }

    /// Returns the pixel's colour in a style's `tones`, as sRGB from 0 to 255.
    pub fn tone(&self, tones: &Tones) -> Vec3 {
        let Self { pixel: Pixel { classes, .. }, light, crown_snow, sky } = self;
        let sample = |k: usize| match classes[k] {
            Class::Sky | Class::Cloud => tones
                .at(Class::Sky, sky.paleness)
                .lerp(tones.at(Class::Cloud, sky.cloud_light), sky.cloud_cover),
            class if crown_snow[k] > 0 => tones
                .at(class, light[k])
                .lerp(tones.at(Class::Snow, light[k]), f32::from(crown_snow[k]) / 255.0),
            class => tones.at(class, light[k]),
        };
        if *classes == [classes[0]; 4] && *light == [light[0]; 4] {
            return sample(0);
        }
        (0..4).map(sample).sum::<Vec3>() / 4.0
    }
}

/// Returns the place of bare ground or water on the tones of its class, from about 0 to 1.
pub(super) fn ground_light(view: &View, pixel: &Pixel) -> f32 {
    let (shading, shadow) = (f32::from(pixel.shading) / 255.0, f32::from(pixel.shadow) / 255.0);
    if pixel.class() == Class::Water {
        return WATER_LIGHT.lerp(view.relative_depth(pixel)) - WATER_SHADOW * shadow;
    }
    lerp(LIT_GAIN * shading - LIT_OFFSET, SHADOW_GAIN * shading, shadow)
}
