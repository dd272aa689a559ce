//! The software renderer: sunlight with shadows, on a ground that passes under the objects.

mod camera;
mod ground;
mod mipmaps;
mod outline;
mod raster;

use glam::{DAffine3, DVec3, Vec3};
use ndarray::{Array2, Zip};
use rayon::prelude::*;

use crate::{Geometry, Scene};
pub use camera::Camera;
use ground::Ground;
use mipmaps::Mipmaps;
use raster::{Draw, Fragment, Frame};

/// Samples on a pixel's side.
const SAMPLES: usize = 2;
/// The shadow map's side for a few objects, and for many.
const SHADOW_SIDES: [usize; 2] = [1200, 2048];
/// In linear RGB.
const SUNLIGHT: Vec3 = Vec3::new(1.25, 1.17, 1.0);
const SKYLIGHT: Vec3 = Vec3::new(0.40, 0.45, 0.52);
const BACKDROP: Vec3 = Vec3::new(0.80, 0.85, 0.90);
const SOIL: Vec3 = Vec3::new(0.40, 0.42, 0.30);
/// From the viewer.
const SUN_TURN: f64 = 40.0;
const SUN_ELEVATION: f64 = 48.0;

/// Some objects of a scene, lit and ready to be pictured. Pictures are the same at any thread
/// count.
pub struct Studio<'a> {
    draws: Vec<(&'a Geometry, usize, DAffine3)>,
    textures: Vec<Mipmaps>,
    /// The outermost points of each object.
    corners: Vec<DVec3>,
    ground: Ground,
    sun: Camera,
    shadows: Frame,
}

impl<'a> Studio<'a> {
    /// Lights the objects with these indices, for a viewer at about `azimuth`.
    pub fn new(scene: &'a Scene, objects: &[usize], azimuth: f64) -> Self {
        let shadow_side = SHADOW_SIDES[usize::from(objects.len() > 4)];
        let objects = || objects.iter().map(|&index| &scene.objects[index]);
        let outlines = outline::outlines(scene, &objects().collect::<Vec<_>>());
        let corners = outlines.concat();
        let draws = objects().flat_map(|object| scene.draws(object));
        let mut studio = Self {
            draws: draws.map(|(geometry, material, at)| (geometry, material.0, at)).collect(),
            textures: scene.materials.iter().map(Mipmaps::new).collect(),
            ground: Ground::new(&outlines),
            sun: Camera::distant(&corners, azimuth + SUN_TURN, SUN_ELEVATION, shadow_side),
            corners,
            shadows: Frame::new([0, 0]),
        };
        studio.shadows = studio.frame(&studio.sun, false);
        studio
    }

    /// A camera that shows all the objects in `size` pixels, across and down. It stands at
    /// `azimuth` degrees clockwise from north (+Y), `elevation` degrees above the horizon.
    pub fn camera(&self, azimuth: f64, elevation: f64, size: [usize; 2]) -> Camera {
        Camera::framing(&self.corners, azimuth, elevation, size)
    }

    /// An sRGB picture, indexed `[row, column]`.
    pub fn render(&self, camera: &Camera) -> Array2<[u8; 3]> {
        let fine = camera.enlarged(SAMPLES);
        let frame = self.frame(&fine, true);
        let mut picture = Array2::default((camera.size[1], camera.size[0]));
        Zip::indexed(&mut picture).par_for_each(|(row, column), pixel| {
            let samples = (0..SAMPLES * SAMPLES).map(|i| {
                let [x, y] = [column * SAMPLES + i % SAMPLES, row * SAMPLES + i / SAMPLES];
                frame.get(x, y).map_or(BACKDROP, |fragment| {
                    let at = fine.unproject(x as f64 + 0.5, y as f64 + 0.5, fragment.nearness);
                    self.shade(&fragment, at)
                })
            });
            *pixel = mipmaps::encode(samples.sum::<Vec3>() / (SAMPLES * SAMPLES) as f32);
        });
        picture
    }

    fn frame(&self, camera: &Camera, ground: bool) -> Frame {
        let frame = Frame::new(camera.size);
        let sun = self.sun.backward().as_vec3();
        // The nearest first, so that most hidden samples are dropped before they are textured.
        let mut draws: Vec<_> = self.draws.iter().collect();
        let nearness = |at: &DAffine3| camera.project(at.translation).z.to_bits();
        draws.sort_by_cached_key(|(.., at)| std::cmp::Reverse(nearness(at)));
        let objects = draws.into_iter().map(|&(geometry, material, transform)| Draw {
            geometry,
            texture: Some(&self.textures[material]),
            transform,
        });
        let soil =
            Draw { geometry: &self.ground.geometry, texture: None, transform: DAffine3::IDENTITY };
        objects.chain(ground.then_some(soil)).par_bridge().for_each_init(
            Vec::new,
            |scratch, draw| {
                frame.draw(&draw, camera, sun, scratch);
            },
        );
        frame
    }

    fn shade(&self, fragment: &Fragment, at: DVec3) -> Vec3 {
        let light = SKYLIGHT + SUNLIGHT * fragment.facing * self.sunlit(at);
        match fragment.colour {
            Some(colour) => colour * light,
            None => BACKDROP.lerp(SOIL * light, self.ground.opacity(at)),
        }
    }

    /// The share of the four nearest shadow texels that hide nothing at `at`.
    fn sunlit(&self, at: DVec3) -> f32 {
        // A step towards the sun keeps a surface out of its own shadow.
        let spot = self.sun.project(at + self.sun.backward() * 3.0 * self.sun.pixel_metres());
        let lit = [[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5], [0.5, 0.5]].iter().filter(|[dx, dy]| {
            let [x, y] = [spot.x + dx, spot.y + dy].map(|value| value.floor() as isize as usize);
            self.shadows.get(x, y).is_none_or(|nearest| nearest.nearness <= spot.z as f32)
        });
        lit.count() as f32 / 4.0
    }
}
