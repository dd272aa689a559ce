//! Textures ready to be sampled, and sRGB.

use std::sync::LazyLock;

use glam::{Vec2, Vec3, Vec4};
use image::RgbaImage;
use image::imageops::{FilterType, interpolate_bilinear, resize, thumbnail};

use crate::Material;

pub struct Mipmaps {
    levels: Vec<RgbaImage>,
    pub cut_out: bool,
    repeats: bool,
    /// It is sampled as an engine would, with box mipmaps.
    is_impostor: bool,
    is_veil: bool,
}

impl Mipmaps {
    pub fn new(material: &Material) -> Self {
        let is_impostor = material.normals.is_some();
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
            is_veil: material.is_veil,
            cut_out: material.cut_out,
            repeats: !material.cut_out && !material.is_picture,
        }
    }

    /// The level for a triangle that spans `uv_area` of the texture with each sample, of which a
    /// pixel has `samples`.
    pub fn level(&self, uv_area: f32, samples: f32) -> f32 {
        // An engine samples once for a whole pixel.
        let uv_area = if self.is_impostor { samples * uv_area } else { uv_area };
        let texels = uv_area * self.levels[0].width() as f32 * self.levels[0].height() as f32;
        (texels.log2() / 2.0).min(self.levels.len() as f32 - 1.0).max(0.0)
    }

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

    /// `None` where it is cut away. Alpha comes from the finest level, so that far leaves cover
    /// as much as near ones; so does their colour, which must not mix with what is cut away.
    /// A veil is drawn where its alpha passes `dither`.
    #[inline]
    pub fn sample(&self, uv: Vec2, level: f32, dither: impl Fn() -> f32) -> Option<[u8; 3]> {
        if self.is_impostor {
            let cutoff = if self.is_veil { dither() } else { Material::IMPOSTOR_CUTOFF };
            return self.trilinear(uv, level, cutoff);
        }
        let image = &self.levels[if self.cut_out { 0 } else { level as usize }];
        let uv = if self.repeats { uv.fract_gl() } else { uv };
        let x = ((uv.x * image.width() as f32) as u32).min(image.width() - 1);
        let y = ((uv.y * image.height() as f32) as u32).min(image.height() - 1);
        let [r, g, b, alpha] = image.get_pixel(x, y).0;
        (!self.cut_out || alpha >= 128).then_some([r, g, b])
    }
}

pub fn decode(colour: [u8; 3]) -> Vec3 {
    static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
        std::array::from_fn(|code| match code as f32 / 255.0 {
            dark @ ..0.04045 => dark / 12.92,
            value => ((value + 0.055) / 1.055).powf(2.4),
        })
    });
    colour.map(|code| LINEAR[usize::from(code)]).into()
}

pub fn encode(colour: Vec3) -> [u8; 3] {
    /// The darkest codes, which are the closest, lie five of these apart.
    const STEPS: usize = 1 << 14;
    static CODES: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let code = |step: usize| match step as f32 / STEPS as f32 {
            dark @ ..0.003_130_8 => dark * 12.92,
            value => 1.055 * value.powf(1.0 / 2.4) - 0.055,
        };
        (0..=STEPS).map(|step| (code(step) * 255.0).round() as u8).collect()
    });
    let (steps, codes) = ((colour * STEPS as f32 + 0.5).as_uvec3(), &*CODES);
    steps.to_array().map(|step| codes[(step as usize).min(STEPS)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_comes_back_and_the_rest_is_clipped() {
        assert!((0..=255).all(|code| encode(decode([code; 3])) == [code; 3]));
        assert_eq!(encode(Vec3::new(-1.0, 0.5, 7.0)), [0, 188, 255]);
    }
}
