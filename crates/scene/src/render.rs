//! The software renderer. It lights objects by the sun and the sky, with shadows, on a ground that
//! it puts under them.

mod camera;
mod draw_list;
mod ground;
mod impostor;
mod mipmaps;
mod outline;
mod raster;
mod srgb;

use glam::{DAffine3, DVec3, Vec3};
use ndarray::{Array2, Zip};

use crate::Scene;
pub use camera::Camera;
use draw_list::DrawList;
use ground::Ground;
pub use impostor::{Impostor, Opacity};
pub use outline::extremes;
use raster::{Draw, Fragment, Framebuffer, Pass};

/// The number of samples along each side of a pixel.
const SAMPLES: usize = 2;
/// The number of samples along each side of a silhouette's pixel.
const SILHOUETTE_SAMPLES: usize = 4;
/// Up to this many objects get a shadow map of `SMALL_SHADOW_MAP_PX`, and more get a larger one.
const MAX_FEW_OBJECTS: usize = 4;
/// The side of the shadow map for at most `MAX_FEW_OBJECTS` objects.
const SMALL_SHADOW_MAP_PX: usize = 1200;
/// The side of the shadow map for more than `MAX_FEW_OBJECTS` objects.
const LARGE_SHADOW_MAP_PX: usize = 2048;
/// The shadow bias of a surface that faces the sun, in texels of the shadow map.
const MIN_SHADOW_BIAS_PX: f64 = 3.0;
/// The shadow bias of a surface that the light only grazes, in texels of the shadow map.
const MAX_SHADOW_BIAS_PX: f64 = 20.0;
/// The direct light on a surface that faces the sun, in linear RGB.
const SUNLIGHT: Vec3 = Vec3::new(1.25, 1.17, 1.0);
/// The ambient light on every surface, in linear RGB.
const SKYLIGHT: Vec3 = Vec3::new(0.40, 0.45, 0.52);
/// The colour of the background, in linear RGB.
const BACKDROP: Vec3 = Vec3::new(0.80, 0.85, 0.90);
/// The colour of the ground that the renderer puts under the objects, in linear RGB.
const SOIL: Vec3 = Vec3::new(0.40, 0.42, 0.30);
/// The sun's azimuth, clockwise from the viewer's.
const SUN_TURN_DEG: f64 = 40.0;
/// The sun's angle above the horizon.
const SUN_ELEVATION_DEG: f64 = 48.0;

/// Returns the share of each pixel that the object with this index covers, indexed `[row, column]`.
pub fn silhouette(scene: &Scene, object: usize, camera: &Camera) -> Array2<f32> {
    let side = SILHOUETTE_SAMPLES;
    let draw_list = DrawList::new(scene, [&scene.objects[object]].into_iter());
    let pass = Pass { samples: side, ..Pass::default() };
    let samples = Framebuffer::rasterise(
        &draw_list.draws().collect::<Vec<_>>(),
        &camera.supersampled(side),
        &pass,
    );
    Array2::from_shape_fn((camera.size[1], camera.size[0]), |(row, column)| {
        samples.pixel(column, row, side).flatten().count() as f32 / (side * side) as f32
    })
}

/// Some objects of a scene with their sun, shadows and ground, ready to be rendered from any
/// camera. The pictures are the same at any thread count.
pub struct Studio<'a> {
    draw_list: DrawList<'a>,
    /// The outermost points of all objects, which cameras are fitted to.
    extreme_points: Vec<DVec3>,
    ground: Option<Ground>,
    /// The camera that the shadow map is seen through.
    sun: Camera,
    shadow_map: Framebuffer,
}

impl<'a> Studio<'a> {
    /// Lights the objects with these indices, for a viewer who stands at about `azimuth` degrees
    /// clockwise from north.
    pub fn new(scene: &'a Scene, objects: &[usize], azimuth: f64) -> Self {
        let shadow_side =
            if objects.len() > MAX_FEW_OBJECTS { LARGE_SHADOW_MAP_PX } else { SMALL_SHADOW_MAP_PX };
        let objects = || objects.iter().map(|&index| &scene.objects[index]);
        let outlines = outline::outlines(scene, &objects().collect::<Vec<_>>());
        let extreme_points = outlines.concat();
        let mut studio = Self {
            draw_list: DrawList::new(scene, objects()),
            ground: Some(Ground::new(&outlines)),
            sun: Camera::nearly_orthographic(
                &extreme_points,
                azimuth + SUN_TURN_DEG,
                SUN_ELEVATION_DEG,
                shadow_side,
            ),
            extreme_points,
            shadow_map: Framebuffer::new([0, 0]),
        };
        studio.shadow_map = studio.rasterise(&studio.sun, false);
        studio
    }

    /// Leaves out the ground that is put under the objects, for a scene that has its own.
    pub fn without_ground(self) -> Self {
        Self { ground: None, ..self }
    }

    /// Returns a camera that fits all the objects into a picture of `size` pixels, width first. It
    /// stands at `azimuth` degrees clockwise from north (+Y), and `elevation` degrees above the
    /// horizon.
    pub fn camera(&self, azimuth: f64, elevation: f64, size: [usize; 2]) -> Camera {
        Camera::framing(&self.extreme_points, azimuth, elevation, size)
    }

    /// Returns one camera that fits the objects of all `studios`, so that their pictures can be
    /// compared. The angles and the size are as in [`Self::camera`].
    pub fn shared_camera(
        studios: &[Self],
        [azimuth, elevation]: [f64; 2],
        size: [usize; 2],
    ) -> Camera {
        let extreme_points: Vec<_> =
            studios.iter().flat_map(|studio| &studio.extreme_points).copied().collect();
        Camera::framing(&extreme_points, azimuth, elevation, size)
    }

    /// Renders an sRGB picture, indexed `[row, column]`.
    pub fn render(&self, camera: &Camera) -> Array2<[u8; 3]> {
        let sample_camera = camera.supersampled(SAMPLES);
        let samples = self.rasterise(&sample_camera, true);
        let mut picture = Array2::default((camera.size[1], camera.size[0]));
        Zip::indexed(&mut picture).par_for_each(|(row, column), pixel| {
            let (mut sum, mut reusable) = (Vec3::ZERO, None::<(Fragment, Vec3)>);
            for i in 0..SAMPLES * SAMPLES {
                let [x, y] = [column * SAMPLES + i % SAMPLES, row * SAMPLES + i / SAMPLES];
                sum += match (samples.get(x, y), reusable) {
                    (None, _) => BACKDROP,
                    (Some(fragment), Some((other, colour))) if fragment.shades_like(&other) => {
                        colour
                    }
                    (Some(fragment), _) => {
                        let at = sample_camera.unproject(
                            x as f64 + 0.5,
                            y as f64 + 0.5,
                            fragment.inverse_depth,
                        );
                        let sunlit_share = self.sunlit_share(at, fragment.diffuse);
                        let colour = self.shade(&fragment, at, sunlit_share);
                        // Away from a shadow's edge, similar samples in this pixel reuse the
                        // colour.
                        reusable = (sunlit_share == 0.0 || sunlit_share == 1.0)
                            .then_some((fragment, colour));
                        colour
                    }
                };
            }
            *pixel = srgb::encode(sum / (SAMPLES * SAMPLES) as f32);
        });
        picture
    }

    fn rasterise(&self, camera: &Camera, with_ground: bool) -> Framebuffer {
        let soil = self.ground.iter().filter(|_| with_ground).map(|ground| Draw {
            geometry: &ground.geometry,
            texture: None,
            transform: DAffine3::IDENTITY,
        });
        let draws: Vec<_> = self.draw_list.draws().chain(soil).collect();
        let pass = Pass { sun: self.sun.backward().as_vec3(), samples: SAMPLES, ..Pass::default() };
        Framebuffer::rasterise(&draws, camera, &pass)
    }

    /// Returns the linear colour of a fragment at the point `at`, which gets `sunlit_share` of the
    /// sunlight.
    fn shade(&self, fragment: &Fragment, at: DVec3, sunlit_share: f32) -> Vec3 {
        let light = SKYLIGHT + SUNLIGHT * fragment.diffuse * sunlit_share;
        match fragment.colour {
            Some(colour) => srgb::decode(colour) * light,
            None => BACKDROP
                .lerp(SOIL * light, self.ground.as_ref().map_or(0.0, |ground| ground.opacity(at))),
        }
    }

    /// Returns the share of the sunlight that reaches the point `at`, by percentage-closer
    /// filtering of the four nearest texels of the shadow map. `diffuse` is the surface's
    /// [`Fragment::diffuse`].
    fn sunlit_share(&self, at: DVec3, diffuse: f32) -> f32 {
        if diffuse == 0.0 {
            return 0.0;
        }
        // Moving the point towards the sun keeps a surface out of its own shadow. The bias is
        // larger where the light only grazes.
        let bias = f64::from(1.0 / diffuse).clamp(MIN_SHADOW_BIAS_PX, MAX_SHADOW_BIAS_PX)
            * self.sun.pixel_metres();
        let projected = self.sun.project(at + self.sun.backward() * bias);
        // Adding a half gives the later of the two nearest texels. Points off the map get an index
        // outside it, and count as lit.
        let texel = |at: f64| if at < -0.5 { u32::MAX } else { (at + 0.5) as u32 } as usize;
        let (x, y, inverse_depth) =
            (texel(projected.x), texel(projected.y), (projected.z as f32).max(0.0));
        let lit = |dx, dy| {
            u8::from(
                self.shadow_map.inverse_depth(x.wrapping_sub(dx), y.wrapping_sub(dy))
                    <= inverse_depth,
            )
        };
        f32::from(lit(0, 0) + lit(1, 0) + lit(0, 1) + lit(1, 1)) / 4.0
    }
}
