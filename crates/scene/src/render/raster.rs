//! Triangles into samples. A sample is one atomic word with the nearness on top, and the largest
//! word wins, so threads may draw in any order.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DAffine3, Vec2, Vec3};
use rayon::prelude::*;

use super::Camera;
use super::mipmaps::Mipmaps;
use crate::Geometry;

/// The share of sunlight that passes through a cut-out to its far side.
const TRANSLUCENCY: f32 = 0.55;
const TEXTURED: u8 = 0x80;
/// Triangles overlap by this much of a sample, so that rounding opens no crack.
const SEAM: f32 = 1e-3;

#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub geometry: &'a Geometry,
    pub texture: Option<&'a Mipmaps>,
    pub transform: DAffine3,
}

/// What is drawn of the triangles.
#[derive(Clone, Default)]
pub struct Pass {
    /// Towards the sun.
    pub sun: Vec3,
    /// Rising nearnesses at which it is cut into slices. Their pictures lie below each other.
    pub cuts: Vec<f32>,
    /// In place of colours, normals in the camera's tangent space.
    pub normals: bool,
    /// The samples on a pixel's side.
    pub samples: usize,
}

/// What a sample shows.
pub struct Fragment {
    pub nearness: f32,
    /// `None` for the ground.
    pub colour: Option<[u8; 3]>,
    /// How squarely it faces the sun, from 0 to 1.
    pub facing: f32,
}

pub struct Frame {
    size: [usize; 2],
    samples: Vec<AtomicU64>,
}

impl Frame {
    pub fn new(size: [usize; 2]) -> Self {
        Self { size, samples: (0..size[0] * size[1]).map(|_| AtomicU64::new(0)).collect() }
    }

    pub fn of(draws: &[Draw], camera: &Camera, pass: &Pass) -> Self {
        let (frame, mut draws) =
            (Self::new([camera.size[0], camera.size[1] * (pass.cuts.len() + 1)]), draws.to_vec());
        // The nearest first, so that most hidden samples are dropped before they are textured.
        let nearness = |draw: &Draw| camera.project(draw.transform.translation).z.to_bits();
        draws
            .sort_by_cached_key(|draw| std::cmp::Reverse((draw.texture.is_some(), nearness(draw))));
        draws
            .iter()
            .par_bridge()
            .for_each_init(Vec::new, |spots, draw| frame.draw(draw, camera, pass, spots));
        frame
    }

    /// `None` outside the frame, and where nothing was drawn.
    #[inline]
    pub fn get(&self, x: usize, y: usize) -> Option<Fragment> {
        let inside = x < self.size[0] && y < self.size[1];
        let word = inside.then(|| self.samples[y * self.size[0] + x].load(Relaxed))?;
        let [r, g, b, light] = (word as u32).to_le_bytes();
        (word != 0).then(|| Fragment {
            nearness: f32::from_bits((word >> 32) as u32),
            colour: (light & TEXTURED != 0).then_some([r, g, b]),
            facing: f32::from(light & !TEXTURED) / 127.0,
        })
    }

    /// 0 outside the frame, and where nothing was drawn.
    #[inline]
    pub fn nearness(&self, x: usize, y: usize) -> f32 {
        let inside = x < self.size[0] && y < self.size[1];
        let word = if inside { self.samples[y * self.size[0] + x].load(Relaxed) } else { 0 };
        f32::from_bits((word >> 32) as u32)
    }

    /// The samples of a pixel that has `side` of them on a side.
    pub fn pixel(
        &self,
        column: usize,
        row: usize,
        side: usize,
    ) -> impl Iterator<Item = Option<Fragment>> {
        (0..side * side).map(move |i| self.get(column * side + i % side, row * side + i / side))
    }

    /// Triangles that reach behind the camera are left out.
    fn draw(&self, draw: &Draw, camera: &Camera, pass: &Pass, spots: &mut Vec<Vec3>) {
        let Draw { geometry, texture, transform } = draw;
        let project = |&at| camera.project(transform.transform_point3(at)).as_vec3();
        spots.clear();
        spots.extend(geometry.positions.iter().map(project));
        let sun = (transform.matrix3.as_mat3().transpose() * pass.sun).normalize_or_zero();
        let to_tangent_space = (camera.tangent_space() * transform.matrix3).as_mat3();
        let two_sided = texture.is_some_and(|texture| texture.cut_out);
        let limit = Vec2::from(camera.size.map(|n| n as f32));

        for corners in &geometry.triangles {
            let corners = corners.map(|corner| corner as usize);
            let [a, b, c] = corners.map(|corner| spots[corner]);
            let low = (a.min(b).min(c).truncate() + 0.5 - SEAM).max(Vec2::ZERO).as_uvec2();
            let high = (a.max(b).max(c).truncate() + 0.5).clamp(Vec2::ZERO, limit).as_uvec2();
            let nearness = Vec3::new(a.z, b.z, c.z);
            let [a, b, c] = [a, b, c].map(Vec3::truncate);
            // Rows run downwards, so the front has a negative area.
            let area = (b - a).perp_dot(c - a);
            let shown = area < 0.0 || two_sided && area > 0.0;
            if low.x >= high.x || low.y >= high.y || !shown || nearness.min_element() <= 0.0 {
                continue;
            }
            let uvs = corners.map(|corner| geometry.uvs[corner]);
            let uv_area = (uvs[1] - uvs[0]).perp_dot(uvs[2] - uvs[0]);
            let level = texture.map_or(0.0, |texture| {
                texture.level((uv_area / area).abs(), pass.samples.pow(2) as f32)
            });
            let facing = Vec3::from(corners.map(|i| geometry.normals[i].dot(sun))) * -area.signum();

            // How the corners' shares change from one column to the next.
            let slopes = Vec3::new(b.y - c.y, c.y - a.y, a.y - b.y) / area;
            let (rising, falling) = (slopes.cmpgt(Vec3::ZERO), slopes.cmplt(Vec3::ZERO));

            for y in low.y..high.y {
                let at = Vec2::new(low.x as f32, y as f32) + 0.5;
                let [a, b, c] = [a - at, b - at, c - at];
                let start = Vec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)) / area;
                let zeros = -start / slopes;
                let first = Vec3::select(rising, zeros, Vec3::ZERO).max_element() + 1.0 - SEAM;
                let last = Vec3::select(falling, zeros, Vec3::MAX).min_element() + 1.0 + SEAM;
                for step in first as u32..(last as u32).min(high.x - low.x) {
                    let (x, shares) =
                        (low.x + step, (start + slopes * step as f32).max(Vec3::ZERO));
                    let shares = shares * nearness / shares.element_sum();
                    let near = shares.element_sum();
                    let row =
                        y as usize + camera.size[1] * pass.cuts.partition_point(|&cut| cut <= near);
                    let sample = &self.samples[row * self.size[0] + x as usize];
                    let depth = u64::from(near.to_bits()) << 32;
                    if depth >> 32 < sample.load(Relaxed) >> 32 {
                        continue;
                    }
                    let shares = shares / near;
                    let uv = uvs[0] * shares.x + uvs[1] * shares.y + uvs[2] * shares.z;
                    let colour = texture.map_or(Some([0; 3]), |texture| {
                        texture.sample(uv, level, || dither(x, y, corners[0]))
                    });
                    let Some(mut colour) = colour else { continue };
                    if pass.normals {
                        let [a, b, c] = corners.map(|corner| geometry.normals[corner]);
                        let normal =
                            to_tangent_space * (a * shares.x + b * shares.y + c * shares.z);
                        let normal = normal.normalize_or_zero() * -area.signum();
                        colour = normal.to_array().map(|value| (128.0 + 127.0 * value) as u8);
                    }
                    let [r, g, b] = colour;
                    let facing = facing.dot(shares);
                    let light = if two_sided { facing.max(-facing * TRANSLUCENCY) } else { facing };
                    let light = (light.min(1.0) * 127.0) as u8 | texture.map_or(0, |_| TEXTURED);
                    sample.fetch_max(
                        depth | u64::from(u32::from_le_bytes([r, g, b, light])),
                        Relaxed,
                    );
                }
            }
        }
    }
}

/// From 0 to 1, evenly over four by four samples, and in another order for each `layer`.
fn dither(x: u32, y: u32, layer: usize) -> f32 {
    let mix = |word: u32| (word ^ word >> 15).wrapping_mul(0x9e37_79b9);
    let word = mix(mix(mix(layer as u32 + 1) ^ (x / 4) ^ ((y / 4) << 16)));
    let rank = (x % 4 + y % 4 * 4) * (word >> 28 | 1) + (word >> 24);
    ((rank % 16) as f32 + ((word >> 8 & 0xff) as f32 + 0.5) / 256.0) / 16.0
}
