//! A few cards that look like an object from afar, in any engine and with no shader.
//!
//! The object is cut into slices, from each side and from above, and each slice is pictured on a
//! card of its own. The cards then move against each other nearly as its parts do. Each is seen
//! from the front alone, so that it has the right light.

mod texels;

use glam::{DVec2, DVec3, Vec3, Vec4};
use ndarray::{Array2, s};

use super::raster::{Draw, Frame, Pass};
use super::{Camera, Subject, mipmaps, outline};
use crate::{Geometry, Material, Scene, Texture, bounds};

/// Azimuths and elevations.
const VIEWS: [[f64; 2]; 5] = [[0.0, 0.0], [90.0, 0.0], [180.0, 0.0], [270.0, 0.0], [180.0, 90.0]];
const SLICES: usize = 3;
/// The middle slice's share of the depth.
const MIDDLE: f64 = 0.24;
/// Samples on a texel's side.
const SAMPLES: usize = 3;
/// Texels around a card, so that mipmaps do not mix it with the next.
const MARGIN: usize = 4;
/// In sizes of the object. From there, rays are as good as parallel.
const DISTANCE: f64 = 200.0;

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
    /// Bakes the upright object with this index, whose longest side gets `pixels` texels. `None`
    /// if nothing of it shows.
    pub fn bake(scene: &Scene, object: usize, pixels: usize) -> Option<Self> {
        let object = &scene.objects[object];
        let subject = Subject::new(scene, [object].into_iter());
        let draws: Vec<_> = subject.draws().collect();
        let [low, high] = bounds(outline::outlines(scene, &[object]).concat())?;
        let (size, middle) = (high - low, low.midpoint(high));
        let texel = size.max_element() / pixels as f64;
        let cell = [size.x.max(size.y), size.z.max(size.y)]
            .map(|side| ((side / texel) as usize + 2 * MARGIN).next_multiple_of(texels::BLOCK));
        let shape = (SLICES * cell[1], VIEWS.len() * cell[0]);
        let (mut atlas, mut geometry) = (Array2::<Texel>::default(shape), Geometry::default());
        let distance = DISTANCE * size.max_element();

        for (column, angles) in VIEWS.into_iter().enumerate() {
            let camera = Camera::facing(middle, angles, distance, texel, cell);
            // The middle slice from a side holds the foot, so the trunk stands where it should.
            let is_side = angles[1] == 0.0;
            let centre = if is_side { object.position } else { middle + DVec3::Z * size.z / 8.0 };
            let depth = 1.0 / camera.project(centre).z;
            let half = MIDDLE / 2.0 * size.dot(camera.backward().abs());
            let edges =
                [f64::INFINITY, depth + half, depth - half, 0.0].map(|depth| (1.0 / depth) as f32);
            for row in 0..SLICES {
                let (picture, mean) = slice(&draws, &camera, edges[row]..edges[row + 1]);
                let corner = [column * cell[0], row * cell[1]];
                atlas
                    .slice_mut(s![corner[1]..corner[1] + cell[1], corner[0]..corner[0] + cell[0]])
                    .assign(&picture);
                let covered = picture.indexed_iter().filter(|(_, texel)| texel[0].w > 0.0);
                let Some([first, last]) =
                    bounds(covered.map(|((y, x), _)| DVec3::new(x as f64, y as f64, 0.0)))
                else {
                    continue;
                };
                let nearness =
                    if is_side && row == SLICES / 2 { (1.0 / depth) as f32 } else { mean };
                let ([left, top], [right, bottom]) =
                    ([first.x - 2.0, first.y - 2.0], [last.x + 3.0, last.y + 3.0]);
                let [a, b, c, d] = [[left, bottom], [right, bottom], [left, top], [right, top]]
                    .map(|[x, y]| {
                        let uv = DVec2::new(
                            (corner[0] as f64 + x) / shape.1 as f64,
                            (corner[1] as f64 + y) / shape.0 as f64,
                        );
                        let at = camera.unproject(x, y, nearness) - object.position;
                        geometry.vertex(at, camera.backward().as_vec3().normalize(), uv.as_vec2())
                    });
                geometry.triangle([a, b, c]);
                geometry.triangle([c, b, d]);
            }
        }
        (!geometry.is_empty()).then(|| Self { geometry, material: material(&object.name, &atlas) })
    }
}

/// The picture of what lies in a slab of nearness, and its mean nearness.
fn slice(draws: &[Draw], camera: &Camera, slab: std::ops::Range<f32>) -> (Array2<Texel>, f32) {
    let [colours, normals] = [false, true].map(|normals| {
        let pass = Pass { slab: Some(slab.clone()), normals, samples: SAMPLES, ..Pass::default() };
        Frame::of(draws, &camera.enlarged(SAMPLES), &pass)
    });
    let mut nearness = DVec2::ZERO;
    let picture = Array2::from_shape_fn((camera.size[1], camera.size[0]), |(y, x)| {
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

fn material(name: &str, atlas: &Array2<Texel>) -> Material {
    let [colours, normals] = [0, 1].map(|k| texels::bleed(&atlas.map(|texel| texel[k])));
    let alpha = texels::lasting_alpha(&atlas.map(|texel| texel[0].w));
    let colours = ndarray::Zip::from(&colours).and(&alpha).map_collect(|&colour, &alpha| {
        // Six bits are plenty for foliage, and halve the file.
        let [r, g, b] = mipmaps::encode(colour).map(|value| value & !3 | 2);
        [r, g, b, alpha]
    });
    let normals = normals.map(|normal| {
        let [x, y, z] =
            normal.normalize_or(Vec3::Z).to_array().map(|value| (128.0 + 127.0 * value) as u8);
        [x, y, z, u8::MAX]
    });
    Material {
        normals: Some(Texture::from_pixels(&normals)),
        ..Material::picture(format!("{name} impostor"), Texture::from_pixels(&colours))
    }
}
