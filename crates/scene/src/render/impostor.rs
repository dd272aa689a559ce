//! A few cards that look like an object from afar, in any engine and with no shader.
//!
//! The object is cut into slices, from each side and from above, and each slice is pictured on a
//! card of its own. The cards then move against each other nearly as its parts do. Each is seen
//! from the front alone, so that it has the right light.

mod atlas;
mod texels;

use glam::{DVec2, Vec3, Vec4};
use ndarray::Array2;

use super::raster::{Frame, Pass};
use super::{Camera, Subject, mipmaps};
use crate::{Geometry, Material, Scene, bounds};
use atlas::Card;
use texels::BLOCK;

/// Azimuths and elevations.
const VIEWS: [[f64; 2]; 5] = [[0.0, 0.0], [90.0, 0.0], [180.0, 0.0], [270.0, 0.0], [180.0, 90.0]];
/// The share of the depth that is cut into equal slices. The outer ones also take the rest.
const SPAN: f64 = 0.9;
/// Samples on a texel's side.
const SAMPLES: usize = 3;
/// Texels around a card, so that mipmaps do not mix it with the next.
const MARGIN: usize = 2;
/// In sizes of the object. From there, rays are as good as parallel.
const DISTANCE: f64 = 200.0;

/// From a corner two sides' cards show. This is their mean area over that of one side's.
const OVERLAP: f32 = 4.0 / std::f32::consts::PI;

/// How an impostor's cards let the background through.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Opacity {
    /// They are cut out, as suits foliage.
    Masked,
    /// They are blended, as suits twigs that are all thinner than a texel.
    Blended,
}

/// Cards with an atlas of colour, alpha and normals.
#[non_exhaustive]
pub struct Impostor {
    /// Around the object's position.
    pub geometry: Geometry,
    /// Its alpha covers the same area in the first mipmaps that an engine averages from it.
    pub material: Material,
}

/// What a texel shows: linear colour and the normal, each with the coverage last and times that.
type Texel = [Vec4; 2];

impl Impostor {
    /// Bakes the upright object with this index. Its longest side gets `pixels` texels, and it is
    /// cut into `slices` from each side. `None` if nothing of it shows.
    pub fn bake(
        scene: &Scene,
        object: usize,
        pixels: usize,
        slices: usize,
        opacity: Opacity,
    ) -> Option<Self> {
        let object = &scene.objects[object];
        let subject = Subject::new(scene, [object].into_iter());
        let draws: Vec<_> = subject.draws().collect();
        let [low, high] = bounds(draws.iter().flat_map(|draw| {
            draw.geometry.positions.iter().map(|&at| draw.transform.transform_point3(at))
        }))?;
        let (size, mut cards) = (high - low, Vec::new());
        let (texel, distance) = (size.max_element() / pixels as f64, DISTANCE * size.max_element());
        for angles in VIEWS {
            let facing =
                |pixels| Camera::facing(low.midpoint(high), angles, distance, texel, pixels);
            let spans = (facing([1; 2]).tangent_space() * size).abs();
            let camera =
                facing([spans.x, spans.y].map(|side| {
                    ((side / texel) as usize + 2 * MARGIN + 1).next_multiple_of(BLOCK)
                }));
            // From above, a far tree is seldom seen.
            let count = if angles[1] == 0.0 { slices } else { slices.div_ceil(2) };
            let cut = |k: usize| {
                (distance + SPAN * spans.z * (0.5 - k as f64 / count as f64)).recip() as f32
            };
            let frames = [false, true].map(|normals| {
                let pass = Pass {
                    cuts: (1..count).map(cut).collect(),
                    normals,
                    samples: SAMPLES,
                    ..Pass::default()
                };
                Frame::of(&draws, &camera.enlarged(SAMPLES), &pass)
            });
            let (pictures, nearnesses): (Vec<_>, Vec<_>) =
                (0..count).map(|k| slice(&frames, camera.size, k)).unzip();
            let coverages: Vec<_> = pictures.iter().map(|it| it.map(|texel| texel[0].w)).collect();
            let (alphas, least) = match opacity {
                Opacity::Masked => (
                    texels::lasting_alphas(&coverages),
                    (255.0 * Material::IMPOSTOR_CUTOFF).ceil() as u8,
                ),
                Opacity::Blended => {
                    let alpha =
                        |share: f32| (255.0 * (1.0 - (1.0 - share).powf(1.0 / OVERLAP))) as u8;
                    (coverages.iter().map(|it| it.mapv(alpha)).collect(), 1)
                }
            };
            for ((picture, alpha), nearness) in pictures.iter().zip(alphas).zip(nearnesses) {
                cards.extend(Card::new(picture, &alpha, least, |x, y| {
                    camera.unproject(x, y, nearness) - object.position
                }));
            }
        }
        (!cards.is_empty()).then(|| atlas::assemble(&object.name, cards, opacity))
    }
}

/// The picture of one slice, and its mean nearness.
fn slice(
    [colours, normals]: &[Frame; 2],
    [width, height]: [usize; 2],
    index: usize,
) -> (Array2<Texel>, f32) {
    let mut nearness = DVec2::ZERO;
    let picture = Array2::from_shape_fn((height, width), |(row, x)| {
        let y = row + index * height;
        let mut sums = Texel::default();
        for pair in colours.pixel(x, y, SAMPLES).zip(normals.pixel(x, y, SAMPLES)) {
            let (Some(colour), Some(normal)) = pair else { continue };
            nearness += DVec2::new(colour.nearness.into(), 1.0);
            sums[0] += mipmaps::decode(colour.colour.unwrap_or_default()).extend(1.0);
            sums[1] +=
                (Vec3::from(normal.colour.unwrap_or_default().map(f32::from)) - 128.0).extend(1.0);
        }
        sums.map(|sum| sum / (SAMPLES * SAMPLES) as f32)
    });
    (picture, (nearness.x / nearness.y) as f32)
}
