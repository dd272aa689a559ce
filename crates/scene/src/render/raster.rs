//! Triangles into samples. A sample is one atomic word with the nearness on top, and the largest
//! word wins, so threads may draw in any order.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DAffine3, UVec2, Vec2, Vec3, Vec3A, Vec4};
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
#[derive(Clone, Copy)]
pub struct Fragment {
    pub nearness: f32,
    /// `None` for the ground.
    pub colour: Option<[u8; 3]>,
    /// How squarely it faces the sun, from 0 to 1.
    pub facing: f32,
}

impl Fragment {
    /// Whether the two look the same and are about as near.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.colour, self.facing) == (other.colour, other.facing)
            && (self.nearness - other.nearness).abs() < 0.002 * self.nearness
    }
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
            let nearness = Vec3A::new(a.z, b.z, c.z);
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
            let facing =
                Vec3A::from(corners.map(|i| geometry.normals[i].dot(sun))) * -area.signum();

            // The corners' shares in the first sample, and their change by column and by row.
            let at = low.as_vec2() + 0.5;
            let start = [[b, c], [c, a], [a, b]].map(|[from, to]| (from - at).perp_dot(to - at));
            let start = Vec3A::from(start) / area;
            let across = Vec3A::new(b.y - c.y, c.y - a.y, a.y - b.y) / area;
            let down = Vec3A::new(c.x - b.x, a.x - c.x, b.x - a.x) / area;

            // In a wood most samples lie under nearer ones. Where there are slices, any may show.
            let nearest =
                if pass.cuts.is_empty() { nearness.max_element() * (1.0 + 1e-6) } else { f32::MAX };
            let nearest = u64::from(nearest.to_bits()) << 32;

            spans([a, b, c], area, [low, high], |y, columns| {
                let start = start + down * (y - low.y) as f32;
                let drawn = &self.samples[y as usize * self.size[0]..]
                    [columns.start as usize..columns.end as usize];
                for (x, _) in columns.zip(drawn).filter(|(_, word)| word.load(Relaxed) < nearest) {
                    let shares = (start + across * (x - low.x) as f32).max(Vec3A::ZERO);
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
            });
        }
    }
}

/// Visits each row's columns within a triangle, from `low` to before `high`. Most rows of a twig
/// hold no sample, so four are cut at once. Triangles that share an edge cut it at the same places.
#[inline(always)]
fn spans(
    [a, b, c]: [Vec2; 3],
    area: f32,
    [low, high]: [UVec2; 2],
    mut visit: impl FnMut(u32, Range<u32>),
) {
    let (from_x, from_y) = (Vec3A::new(a.x, b.x, c.x), Vec3A::new(a.y, b.y, c.y));
    let (to_x, to_y) = (Vec3A::new(b.x, c.x, a.x), Vec3A::new(b.y, c.y, a.y));
    let (falls, turn) = (from_y.cmplt(to_y), (to_y - from_y) * area.signum());
    // Each edge from its upper end. A level one bounds no row.
    let (top_x, top_y) = (Vec3A::select(falls, from_x, to_x), from_y.min(to_y));
    let slants = (to_x - from_x) / (to_y - from_y);
    let side = |is_on, limit: u32| {
        (
            Vec3A::select(is_on, top_x + 0.5, Vec3A::splat(limit as f32)),
            Vec3A::select(is_on, slants, Vec3A::ZERO),
        )
    };
    let (left, right) =
        (side(turn.cmplt(Vec3A::ZERO), low.x), side(turn.cmpgt(Vec3A::ZERO), high.x));
    let (least, most) = (Vec4::splat(low.x as f32), Vec4::splat(high.x as f32));
    for y in (low.y..high.y).step_by(4) {
        let rows = Vec4::new(0.5, 1.5, 2.5, 3.5) + y as f32;
        let cut =
            |(x, slant): (Vec3A, Vec3A), edge: usize| x[edge] + slant[edge] * (rows - top_y[edge]);
        let first = (cut(left, 0).max(cut(left, 1)).max(cut(left, 2)) - SEAM).max(least).trunc();
        let end = (cut(right, 0).min(cut(right, 1)).min(cut(right, 2)) + SEAM).min(most);
        let mut filled =
            ((first + 1.0).cmple(end) & rows.cmplt(Vec4::splat(high.y as f32))).bitmask();
        while filled != 0 {
            let row = filled.trailing_zeros() as usize % 4;
            filled &= filled - 1;
            visit(y + row as u32, first[row] as u32..end[row] as u32);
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
