//! Decoded textures that the rasteriser samples.

use glam::{Vec2, Vec4};
use image::RgbaImage;
use image::imageops::{FilterType, interpolate_bilinear, resize, thumbnail};

use crate::material::{MIN_COVERED_ALPHA, Material};

/// A material's texture at every resolution, with the settings for sampling it.
pub struct Mipmaps {
    /// The full picture, and then each level at half the size of the one before.
    levels: Vec<RgbaImage>,
    pub cut_out: bool,
    repeats: bool,
    /// Whether the texture is sampled as a game engine would, trilinearly from box-filtered
    /// mipmaps, so that previews show what an impostor will look like there.
    is_impostor: bool,
    is_blended: bool,
}

impl Mipmaps {
    pub fn new(material: &Material) -> Self {
        let is_impostor = material.is_impostor();
        let halve = |level: &RgbaImage| {
            let (width, height) = (level.width() / 2, level.height() / 2);
            (width.min(height) > 0).then(|| match is_impostor {
                true => thumbnail(level, width, height),
                false => resize(level, width, height, FilterType::Triangle),
            })
        };
        let levels = std::iter::successors(Some(material.texture.pixels()), halve).collect();
        Self {
            levels,
            is_impostor,
            is_blended: material.is_blended,
            cut_out: material.cut_out,
            repeats: material.repeats(),
        }
    }

    /// Returns the mipmap level for a triangle on which one sample covers `uv_area` of the texture.
    /// `samples` is the number of samples in a pixel.
    pub fn level(&self, uv_area: f32, samples: f32) -> f32 {
        // An engine samples once for a whole pixel.
        let uv_area = if self.is_impostor { samples * uv_area } else { uv_area };
        let texels = uv_area * self.levels[0].width() as f32 * self.levels[0].height() as f32;
        (texels.log2() / 2.0).min(self.levels.len() as f32 - 1.0).max(0.0)
    }

    /// Returns the trilinearly filtered colour at `uv`, or `None` if its alpha is under `cutoff`.
    fn trilinear(&self, uv: Vec2, level: f32, cutoff: f32) -> Option<[u8; 3]> {
        let [fine, coarse] = [level.floor(), level.ceil()].map(|level| {
            let image = &self.levels[level as usize];
            let size = Vec2::new(image.width() as f32, image.height() as f32);
            let at = (uv * size - 0.5).clamp(Vec2::ZERO, size - 1.0);
            interpolate_bilinear(image, at.x, at.y).map(|texel| Vec4::from(texel.0.map(f32::from)))
        });
        let texel = fine?.lerp(coarse?, level.fract());
        (texel.w >= 255.0 * cutoff).then(|| texel.truncate().to_array().map(|value| value as u8))
    }

    /// Returns the sRGB colour at `uv`, or `None` where the surface is cut away.
    ///
    /// A cut-out always uses the finest level, so that distant leaves cover as much as near ones
    /// and their colour does not mix with what is cut away. A blended impostor is drawn where its
    /// alpha reaches the threshold that `dither` returns.
    #[inline]
    pub fn sample(&self, uv: Vec2, level: f32, dither: impl Fn() -> f32) -> Option<[u8; 3]> {
        if self.is_impostor {
            let cutoff = if self.is_blended { dither() } else { Material::IMPOSTOR_CUTOFF };
            return self.trilinear(uv, level, cutoff);
        }
        let image = &self.levels[if self.cut_out { 0 } else { level as usize }];
        let uv = if self.repeats { uv.fract_gl() } else { uv };
        let x = ((uv.x * image.width() as f32) as u32).min(image.width() - 1);
        let y = ((uv.y * image.height() as f32) as u32).min(image.height() - 1);
        let [r, g, b, alpha] = image.get_pixel(x, y).0;
        (!self.cut_out || alpha >= MIN_COVERED_ALPHA).then_some([r, g, b])
    }
}
