//! Writes materials, with their textures, images and samplers.

use gltf::json::material::{
    AlphaCutoff, AlphaMode, NormalTexture, PbrMetallicRoughness, StrengthFactor,
};
use gltf::json::texture::{Info, MagFilter, MinFilter, Sampler, WrappingMode};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Root, image::MimeType};

use super::buffer::BufferBuilder;
use crate::{Material, Scene, Texture};

/// The roughness of every material, from 0 for a mirror to 1.
const ROUGHNESS: f32 = 0.9;
/// The alpha cutoff of a cut-out material, such as a leaf, as a share of its texture's coverage:
/// the share of texels that are at least half opaque. In the coarsest mipmaps alpha sinks to the
/// coverage, and it must still pass the cutoff there, or distant leaves vanish.
const CUTOFF_SHARE: f64 = 0.85;
/// The lowest alpha cutoff, from 0 to 1, of an alpha-masked material such as a leaf.
const MIN_CUTOFF: f64 = 0.1;
/// The highest alpha cutoff, from 0 to 1, of an alpha-masked material such as a leaf.
const MAX_CUTOFF: f64 = 0.5;

/// Adds the scene's materials to `root` in their order, and embeds their pictures in `buffer`.
pub fn write(scene: &Scene, root: &mut Root, buffer: &mut BufferBuilder) {
    for material in &scene.materials {
        let sampler = Some(root.push(sampler(material)));
        let mut add_texture = |texture: &Texture, name: String| {
            let source = root.push(json::Image {
                name: Some(name),
                mime_type: Some(MimeType(texture.media_type().into())),
                buffer_view: Some(buffer.push_file(&texture.bytes)),
                uri: None,
                extensions: None,
                extras: None,
            });
            root.push(json::Texture { source, sampler, name: None, extensions: None, extras: None })
        };
        let index = add_texture(&material.texture, material.name.clone());
        let base_color_texture = Some(Info { index, tex_coord: 0, extensions: None, extras: None });
        let normal_texture = material.normals.as_ref().map(|normals| NormalTexture {
            index: add_texture(normals, format!("{} normals", material.name)),
            scale: 1.0,
            tex_coord: 0,
            extensions: None,
            extras: None,
        });
        let (alpha_mode, alpha_cutoff) = alpha(material);
        root.push(json::Material {
            name: Some(material.name.clone()),
            pbr_metallic_roughness: PbrMetallicRoughness {
                base_color_texture,
                metallic_factor: StrengthFactor(0.0),
                roughness_factor: StrengthFactor(ROUGHNESS),
                ..PbrMetallicRoughness::default()
            },
            normal_texture,
            alpha_mode: Valid(alpha_mode),
            alpha_cutoff,
            double_sided: material.cut_out,
            ..json::Material::default()
        });
    }
}

/// Returns how a material's alpha is used, and its cutoff if the material is masked.
fn alpha(material: &Material) -> (AlphaMode, Option<AlphaCutoff>) {
    if material.is_blended {
        (AlphaMode::Blend, None)
    } else if material.is_impostor() {
        (AlphaMode::Mask, Some(AlphaCutoff(Material::IMPOSTOR_CUTOFF)))
    } else if material.cut_out {
        let cutoff = (CUTOFF_SHARE * material.texture.coverage()).clamp(MIN_CUTOFF, MAX_CUTOFF);
        let two_decimals = (cutoff * 100.0).floor() / 100.0;
        (AlphaMode::Mask, Some(AlphaCutoff(two_decimals as f32)))
    } else {
        (AlphaMode::Opaque, None)
    }
}

fn sampler(material: &Material) -> Sampler {
    let wrap = if material.repeats() { WrappingMode::Repeat } else { WrappingMode::ClampToEdge };
    Sampler {
        mag_filter: Some(Valid(MagFilter::Linear)),
        min_filter: Some(Valid(MinFilter::LinearMipmapLinear)),
        wrap_s: Valid(wrap),
        wrap_t: Valid(wrap),
        ..Sampler::default()
    }
}
