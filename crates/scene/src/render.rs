//! The software renderer: sunlight with shadows, on a ground that passes under the objects.

mod camera;
mod ground;
mod impostor;
mod mipmaps;
mod outline;
mod raster;

use glam::{DAffine3, DVec3, Vec3};
use ndarray::{Array2, Zip};

use crate::{Geometry, Object, Scene};
pub use camera::Camera;
use ground::Ground;
pub use impostor::{Impostor, Opacity};
use mipmaps::Mipmaps;
pub use outline::extremes;
use raster::{Draw, Fragment, Frame, Pass};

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

/// The geometries of some objects, with their textures.
struct Subject<'a> {
    draws: Vec<(&'a Geometry, usize, DAffine3)>,
    textures: Vec<Option<Mipmaps>>,
}

impl<'a> Subject<'a> {
    fn new(scene: &'a Scene, objects: impl Iterator<Item = &'a Object>) -> Self {
        let mut textures: Vec<_> = scene.materials.iter().map(|_| None).collect();
        let draws =
            objects.flat_map(|object| scene.draws(object)).map(|(geometry, material, at)| {
                textures[material.0]
                    .get_or_insert_with(|| Mipmaps::new(&scene.materials[material.0]));
                (geometry, material.0, at)
            });
        Self { draws: draws.collect(), textures }
    }

    fn draws(&self) -> impl Iterator<Item = Draw<'_>> {
        self.draws.iter().map(|&(geometry, material, transform)| Draw {
            geometry,
            texture: self.textures[material].as_ref(),
            transform,
        })
    }
}

/// The share of each pixel that the object with this index covers.
pub fn silhouette(scene: &Scene, object: usize, camera: &Camera) -> Array2<f32> {
    const SIDE: usize = 4;
    let subject = Subject::new(scene, [&scene.objects[object]].into_iter());
    let pass = Pass { samples: SIDE, ..Pass::default() };
    let frame = Frame::of(&subject.draws().collect::<Vec<_>>(), &camera.enlarged(SIDE), &pass);
    Array2::from_shape_fn((camera.size[1], camera.size[0]), |(row, column)| {
        frame.pixel(column, row, SIDE).flatten().count() as f32 / (SIDE * SIDE) as f32
    })
}

/// Some objects of a scene, lit and ready to be pictured. Pictures are the same at any thread
/// count.
pub struct Studio<'a> {
    subject: Subject<'a>,
    /// The outermost points of each object.
    corners: Vec<DVec3>,
    ground: Option<Ground>,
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
        let mut studio = Self {
            subject: Subject::new(scene, objects()),
            ground: Some(Ground::new(&outlines)),
            sun: Camera::distant(&corners, azimuth + SUN_TURN, SUN_ELEVATION, shadow_side),
            corners,
            shadows: Frame::new([0, 0]),
        };
        studio.shadows = studio.frame(&studio.sun, false);
        studio
    }

    /// Leaves out the ground that is put under the objects, for a scene that has its own.
    pub fn without_ground(self) -> Self {
        Self { ground: None, ..self }
    }

    /// A camera that shows all the objects in `size` pixels, across and down. It stands at
    /// `azimuth` degrees clockwise from north (+Y), `elevation` degrees above the horizon.
    pub fn camera(&self, azimuth: f64, elevation: f64, size: [usize; 2]) -> Camera {
        Camera::framing(&self.corners, azimuth, elevation, size)
    }

    /// The same for what several studios show, so that their pictures can be compared.
    pub fn shared_camera(
        studios: &[Self],
        [azimuth, elevation]: [f64; 2],
        size: [usize; 2],
    ) -> Camera {
        let corners: Vec<_> = studios.iter().flat_map(|it| &it.corners).copied().collect();
        Camera::framing(&corners, azimuth, elevation, size)
    }

    /// An sRGB picture, indexed `[row, column]`.
    pub fn render(&self, camera: &Camera) -> Array2<[u8; 3]> {
        let fine = camera.enlarged(SAMPLES);
        let frame = self.frame(&fine, true);
        let mut picture = Array2::default((camera.size[1], camera.size[0]));
        Zip::indexed(&mut picture).par_for_each(|(row, column), pixel| {
            let (mut sum, mut plain) = (Vec3::ZERO, None::<(Fragment, Vec3)>);
            for i in 0..SAMPLES * SAMPLES {
                let [x, y] = [column * SAMPLES + i % SAMPLES, row * SAMPLES + i / SAMPLES];
                sum += match (frame.get(x, y), plain) {
                    (None, _) => BACKDROP,
                    (Some(fragment), Some((other, colour))) if fragment.is_like(&other) => colour,
                    (Some(fragment), _) => {
                        let at = fine.unproject(x as f64 + 0.5, y as f64 + 0.5, fragment.nearness);
                        let sunlit = self.sunlit(at, fragment.facing);
                        let colour = self.shade(&fragment, at, sunlit);
                        // Away from a shadow's edge, one sample stands for its like in the pixel.
                        plain = (sunlit == 0.0 || sunlit == 1.0).then_some((fragment, colour));
                        colour
                    }
                };
            }
            *pixel = mipmaps::encode(sum / (SAMPLES * SAMPLES) as f32);
        });
        picture
    }

    fn frame(&self, camera: &Camera, ground: bool) -> Frame {
        let soil = self.ground.iter().filter(|_| ground).map(|ground| Draw {
            geometry: &ground.geometry,
            texture: None,
            transform: DAffine3::IDENTITY,
        });
        let draws: Vec<_> = self.subject.draws().chain(soil).collect();
        let pass = Pass { sun: self.sun.backward().as_vec3(), samples: SAMPLES, ..Pass::default() };
        Frame::of(&draws, camera, &pass)
    }

    fn shade(&self, fragment: &Fragment, at: DVec3, sunlit: f32) -> Vec3 {
        let light = SKYLIGHT + SUNLIGHT * fragment.facing * sunlit;
        match fragment.colour {
            Some(colour) => mipmaps::decode(colour) * light,
            None => {
                BACKDROP.lerp(SOIL * light, self.ground.as_ref().map_or(0.0, |it| it.opacity(at)))
            }
        }
    }

    /// The share of the four nearest shadow texels that hide nothing at `at`.
    fn sunlit(&self, at: DVec3, facing: f32) -> f32 {
        if facing == 0.0 {
            return 0.0;
        }
        // A step towards the sun keeps a surface out of its own shadow. It is longer where the
        // light only grazes.
        let step = f64::from(1.0 / facing).clamp(3.0, 20.0) * self.sun.pixel_metres();
        let spot = self.sun.project(at + self.sun.backward() * step);
        // From a texel before the first, so that cutting off the fraction rounds down.
        let texel = |at: f64| if at < -0.5 { u32::MAX } else { (at + 0.5) as u32 } as usize;
        let (x, y, nearness) = (texel(spot.x), texel(spot.y), (spot.z as f32).max(0.0));
        let lit = |dx, dy| {
            u8::from(self.shadows.nearness(x.wrapping_sub(dx), y.wrapping_sub(dy)) <= nearness)
        };
        f32::from(lit(0, 0) + lit(1, 0) + lit(0, 1) + lit(1, 1)) / 4.0
    }
}
