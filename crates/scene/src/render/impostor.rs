//! Bakes impostors: a few textured cards that look like an object from afar, in any engine and
//! without a special shader.
//!
//! The object is cut into slices from each side and from above, and each slice is rendered onto a
//! card of its own. The cards then show nearly the same parallax as the object's parts. Each card
//! is drawn from the front only, so that it is lit correctly.

mod atlas;
mod texels;

use glam::Vec3;
use ndarray::Array2;

use super::camera::Camera;
use super::draw_list::DrawList;
use super::raster::{Framebuffer, Pass};
use super::srgb;
use crate::{Geometry, Material, Scene, bounds};
use atlas::{Atlas, Card, MARGIN_PX, Texel};
use texels::BLOCK_PX;

/// The azimuth and elevation of each view from which an impostor's cards are rendered: four sides,
/// and the top.
const VIEWS_DEG: [[f64; 2]; 5] =
    [[0.0, 0.0], [90.0, 0.0], [180.0, 0.0], [270.0, 0.0], [180.0, 90.0]];
/// The share of an object's depth that is cut into equal slices, one for each card of its impostor.
/// The first and last slice also take the rest.
const SLICED_DEPTH_SHARE: f64 = 0.9;
/// The number of samples along each side of a texel.
const SAMPLES: usize = 3;
/// The distance of the camera that bakes an impostor, as a multiple of the object's longest side.
/// Rays from there are nearly parallel.
const DISTANCE_FACTOR: f64 = 200.0;
/// From most directions the cards of two sides are visible. This is their total apparent area,
/// averaged over all azimuths, as a multiple of the area of one side's cards.
const MEAN_OVERLAP: f32 = 4.0 / std::f32::consts::PI;

/// How an impostor's cards let the background through.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Opacity {
    /// Each texel is either drawn or cut away, which suits foliage.
    Masked,
    /// Texels are partly transparent, which suits twigs that are all thinner than a texel.
    Blended,
}

impl Opacity {
    /// Returns the alpha channel of each slice of one view, given the share of each texel that the
    /// slice covers.
    fn alphas(self, coverages: &[Array2<f32>]) -> Vec<Array2<u8>> {
        match self {
            Self::Masked => texels::coverage_preserving_alphas(coverages),
            Self::Blended => {
                let alpha =
                    |share: f32| (255.0 * (1.0 - (1.0 - share).powf(1.0 / MEAN_OVERLAP))) as u8;
                coverages.iter().map(|coverage| coverage.mapv(alpha)).collect()
            }
        }
    }

    /// Returns the least alpha at which a texel is visible.
    fn min_drawn_alpha(self) -> u8 {
        match self {
            Self::Masked => (255.0 * Material::IMPOSTOR_CUTOFF).ceil() as u8,
            Self::Blended => 1,
        }
    }
}

/// A stand-in for a distant object: a few cards, with an atlas of colour, alpha and normals.
#[non_exhaustive]
pub struct Impostor {
    /// The cards, relative to the object's position.
    pub geometry: Geometry,
    /// The material that holds the cards' atlas. A masked alpha is made so that the first few
    /// mipmaps that an engine averages from it cover the same area as the full picture.
    pub material: Material,
}

impl Impostor {
    /// Bakes the object with this index, which should stand upright. The longest side of its
    /// bounding box gets `pixels` texels, and it is cut into `slices` from each side. Returns
    /// `None` if nothing of the object is visible.
    pub fn bake(
        scene: &Scene,
        object: usize,
        pixels: usize,
        slices: usize,
        opacity: Opacity,
    ) -> Option<Self> {
        let object = &scene.objects[object];
        let draw_list = DrawList::new(scene, [object].into_iter());
        let draws: Vec<_> = draw_list.draws().collect();
        let [low, high] = bounds(draws.iter().flat_map(|draw| {
            draw.geometry.positions.iter().map(|&at| draw.transform.transform_point3(at))
        }))?;
        let (size, mut cards) = (high - low, Vec::new());
        let (texel_metres, distance) =
            (size.max_element() / pixels as f64, DISTANCE_FACTOR * size.max_element());
        for angles in VIEWS_DEG {
            let facing =
                |pixels| Camera::facing(low.midpoint(high), angles, distance, texel_metres, pixels);
            let extent = (facing([1; 2]).tangent_space() * size).abs();
            let camera = facing([extent.x, extent.y].map(|side| {
                ((side / texel_metres) as usize + 2 * MARGIN_PX + 1).next_multiple_of(BLOCK_PX)
            }));
            // A distant tree is seldom seen from above, so that view gets half the slices.
            let count = if angles[1] == 0.0 { slices } else { slices.div_ceil(2) };
            let boundary = |k: usize| {
                (distance + SLICED_DEPTH_SHARE * extent.z * (0.5 - k as f64 / count as f64)).recip()
                    as f32
            };
            let frames = [false, true].map(|normals| {
                let pass = Pass {
                    slice_boundaries: (1..count).map(boundary).collect(),
                    normals,
                    samples: SAMPLES,
                    ..Pass::default()
                };
                Framebuffer::rasterise(&draws, &camera.supersampled(SAMPLES), &pass)
            });
            let slices: Vec<_> = (0..count).map(|k| Slice::new(&frames, camera.size, k)).collect();
            let coverages: Vec<_> =
                slices.iter().map(|slice| slice.texels.map(Texel::coverage)).collect();
            for (slice, alpha) in slices.iter().zip(opacity.alphas(&coverages)) {
                let place = |x, y| camera.unproject(x, y, slice.inverse_depth) - object.position;
                cards.extend(Card::new(&slice.texels, &alpha, opacity.min_drawn_alpha(), place));
            }
        }
        let Atlas { geometry, colours, normals } = Atlas::pack(cards)?;
        let material = Material {
            normals: Some(normals),
            is_blended: opacity == Opacity::Blended,
            ..Material::picture(&object.name, colours)
        };
        Some(Self { geometry, material })
    }
}

/// The picture of one slice of an object's depth, which becomes one card of its impostor.
struct Slice {
    texels: Array2<Texel>,
    /// The mean inverse depth of the slice's samples, which is where its card is placed.
    inverse_depth: f32,
}

impl Slice {
    /// Averages the samples of the slice with this index into a picture of `width` × `height`
    /// texels.
    fn new(
        [colours, normals]: &[Framebuffer; 2],
        [width, height]: [usize; 2],
        index: usize,
    ) -> Self {
        let (mut inverse_depth_sum, mut count) = (0.0_f64, 0.0_f64);
        let texels = Array2::from_shape_fn((height, width), |(row, x)| {
            let y = row + index * height;
            let mut sum = Texel::default();
            for pair in colours.pixel(x, y, SAMPLES).zip(normals.pixel(x, y, SAMPLES)) {
                let (Some(colour), Some(normal)) = pair else { continue };
                inverse_depth_sum += f64::from(colour.inverse_depth);
                count += 1.0;
                sum.colour += srgb::decode(colour.colour.unwrap_or_default()).extend(1.0);
                sum.normal += (Vec3::from(normal.colour.unwrap_or_default().map(f32::from))
                    - 128.0)
                    .extend(1.0);
            }
            let samples = (SAMPLES * SAMPLES) as f32;
            Texel { colour: sum.colour / samples, normal: sum.normal / samples }
        });
        Self { texels, inverse_depth: (inverse_depth_sum / count) as f32 }
    }
}
