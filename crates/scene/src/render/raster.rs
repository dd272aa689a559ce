//! The rasteriser, which turns triangles into samples. Each sample is one atomic word with the
//! inverse depth in its upper half. The largest word wins, so threads may draw in any order.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DAffine3, UVec2, Vec2, Vec3, Vec3A, Vec4};
use rayon::prelude::*;

use super::camera::Camera;
use super::mipmaps::Mipmaps;
use crate::Geometry;

/// The share of sunlight that passes through a two-sided surface, such as a leaf, to its far side.
const TRANSLUCENCY: f32 = 0.55;
/// The bit that says that a framebuffer sample has a colour, and so is not ground. It lies in the
/// byte whose other seven bits hold the sample's sunlight.
const TEXTURED: u8 = 0x80;
/// How far triangles overlap, in widths of a sample, so that rounding opens no crack between them.
const OVERLAP_SAMPLES: f32 = 1e-3;
/// The value of the seven bits that hold a framebuffer sample's sunlight, for a surface that faces
/// the sun squarely.
const MAX_DIFFUSE_CODE: f32 = 127.0;
/// Two samples whose inverse depths differ by less than this share may share their shading.
const SIMILAR_DEPTH_SHARE: f32 = 0.002;
/// The share by which rounding can put a sample nearer than its triangle's nearest corner.
const DEPTH_ROUNDING_SHARE: f32 = 1e-6;

/// One draw call: a geometry, its texture, and its transform into the scene.
#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub geometry: &'a Geometry,
    /// The geometry's texture, or `None` for the ground that the renderer adds.
    pub texture: Option<&'a Mipmaps>,
    pub transform: DAffine3,
}

/// The settings of one run of the rasteriser.
#[derive(Clone, Default)]
pub struct Pass {
    /// The unit vector towards the sun.
    pub sun: Vec3,
    /// The inverse depths, in rising order, at which the scene is cut into slices. Each slice gets
    /// a picture of its own, and the framebuffer holds these one below the other, the farthest
    /// first.
    pub slice_boundaries: Vec<f32>,
    /// Whether normals in the camera's tangent space are stored in place of colours.
    pub normals: bool,
    /// The number of samples along each side of a pixel.
    pub samples: usize,
}

/// The surface that is visible in one sample.
#[derive(Clone, Copy)]
pub struct Fragment {
    /// One over the distance from the camera along its axis, in metres.
    pub inverse_depth: f32,
    /// The texture's sRGB colour, or `None` for the ground.
    pub colour: Option<[u8; 3]>,
    /// Lambert's factor for the sun, from 0 for a surface turned away to 1 for one that faces it.
    pub diffuse: f32,
}

impl Fragment {
    /// Returns whether two fragments have the same colour and light, and nearly the same depth.
    pub fn shades_like(&self, other: &Self) -> bool {
        (self.colour, self.diffuse) == (other.colour, other.diffuse)
            && (self.inverse_depth - other.inverse_depth).abs()
                < SIMILAR_DEPTH_SHARE * self.inverse_depth
    }
}

/// A grid of samples, each of which keeps the nearest fragment that was drawn to it.
pub struct Framebuffer {
    /// The width and height in samples.
    size: [usize; 2],
    samples: Vec<AtomicU64>,
}

impl Framebuffer {
    pub fn new(size: [usize; 2]) -> Self {
        Self { size, samples: (0..size[0] * size[1]).map(|_| AtomicU64::new(0)).collect() }
    }

    /// Draws all `draws` in parallel into a new framebuffer, with one sample for each pixel of
    /// `camera`. If `pass` cuts the scene into slices, their pictures lie one below the other.
    pub fn rasterise(draws: &[Draw], camera: &Camera, pass: &Pass) -> Self {
        let (frame, mut draws) = (
            Self::new([camera.size[0], camera.size[1] * (pass.slice_boundaries.len() + 1)]),
            draws.to_vec(),
        );
        // The nearest are drawn first, so that most hidden samples are dropped before texturing.
        let inverse_depth = |draw: &Draw| camera.project(draw.transform.translation).z.to_bits();
        draws.sort_by_cached_key(|draw| {
            std::cmp::Reverse((draw.texture.is_some(), inverse_depth(draw)))
        });
        draws
            .iter()
            .par_bridge()
            .for_each_init(Vec::new, |projected, draw| frame.draw(draw, camera, pass, projected));
        frame
    }

    /// Returns the fragment of a sample, or `None` outside the grid and where nothing was drawn.
    #[inline]
    pub fn get(&self, x: usize, y: usize) -> Option<Fragment> {
        let inside = x < self.size[0] && y < self.size[1];
        let word = inside.then(|| self.samples[y * self.size[0] + x].load(Relaxed))?;
        let [r, g, b, light] = (word as u32).to_le_bytes();
        (word != 0).then(|| Fragment {
            inverse_depth: f32::from_bits((word >> 32) as u32),
            colour: (light & TEXTURED != 0).then_some([r, g, b]),
            diffuse: f32::from(light & !TEXTURED) / MAX_DIFFUSE_CODE,
        })
    }

    /// Returns the inverse depth of a sample, or 0 outside the grid and where nothing was drawn.
    #[inline]
    pub fn inverse_depth(&self, x: usize, y: usize) -> f32 {
        let inside = x < self.size[0] && y < self.size[1];
        let word = if inside { self.samples[y * self.size[0] + x].load(Relaxed) } else { 0 };
        f32::from_bits((word >> 32) as u32)
    }

    /// Returns the samples of one pixel, which is `side` samples wide and high.
    pub fn pixel(
        &self,
        column: usize,
        row: usize,
        side: usize,
    ) -> impl Iterator<Item = Option<Fragment>> {
        (0..side * side).map(move |i| self.get(column * side + i % side, row * side + i / side))
    }

    /// Draws one geometry. Triangles that reach behind the camera are left out, not clipped.
    /// `projected` is scratch space for the projected vertices.
    fn draw(&self, draw: &Draw, camera: &Camera, pass: &Pass, projected: &mut Vec<Vec3>) {
        let Draw { geometry, texture, transform } = draw;
        let project = |&at| camera.project(transform.transform_point3(at)).as_vec3();
        projected.clear();
        projected.extend(geometry.positions.iter().map(project));
        let sun = (transform.matrix3.as_mat3().transpose() * pass.sun).normalize_or_zero();
        let to_tangent_space = (camera.tangent_space() * transform.matrix3).as_mat3();
        let two_sided = texture.is_some_and(|texture| texture.cut_out);
        let limit = Vec2::from(camera.size.map(|n| n as f32));

        for corners in &geometry.triangles {
            let corners = corners.map(|corner| corner as usize);
            let [a, b, c] = corners.map(|corner| projected[corner]);
            let low =
                (a.min(b).min(c).truncate() + 0.5 - OVERLAP_SAMPLES).max(Vec2::ZERO).as_uvec2();
            let high = (a.max(b).max(c).truncate() + 0.5).clamp(Vec2::ZERO, limit).as_uvec2();
            let inverse_depth = Vec3A::new(a.z, b.z, c.z);
            let [a, b, c] = [a, b, c].map(Vec3::truncate);
            // Rows run downwards, so the front has a negative area.
            let area = (b - a).perp_dot(c - a);
            let shown = area < 0.0 || two_sided && area > 0.0;
            if low.x >= high.x || low.y >= high.y || !shown || inverse_depth.min_element() <= 0.0 {
                continue;
            }
            let uvs = corners.map(|corner| geometry.uvs[corner]);
            let uv_area = (uvs[1] - uvs[0]).perp_dot(uvs[2] - uvs[0]);
            let level = texture.map_or(0.0, |texture| {
                texture.level((uv_area / area).abs(), pass.samples.pow(2) as f32)
            });
            let diffuse =
                Vec3A::from(corners.map(|i| geometry.normals[i].dot(sun))) * -area.signum();

            // These are the barycentric weights at the first sample, and their change from one
            // column and one row to the next.
            let at = low.as_vec2() + 0.5;
            let start = [[b, c], [c, a], [a, b]].map(|[from, to]| (from - at).perp_dot(to - at));
            let start = Vec3A::from(start) / area;
            let across = Vec3A::new(b.y - c.y, c.y - a.y, a.y - b.y) / area;
            let down = Vec3A::new(c.x - b.x, a.x - c.x, b.x - a.x) / area;

            // In a wood most samples are hidden, and are skipped by the triangle's nearest corner.
            // That test does not hold if each slice has its own picture.
            let nearest = if pass.slice_boundaries.is_empty() {
                inverse_depth.max_element() * (1.0 + DEPTH_ROUNDING_SHARE)
            } else {
                f32::MAX
            };
            let nearest = u64::from(nearest.to_bits()) << 32;

            spans([a, b, c], area, [low, high], |y, columns| {
                let start = start + down * (y - low.y) as f32;
                let drawn = &self.samples[y as usize * self.size[0]..]
                    [columns.start as usize..columns.end as usize];
                for (x, _) in columns.zip(drawn).filter(|(_, word)| word.load(Relaxed) < nearest) {
                    let weights = (start + across * (x - low.x) as f32).max(Vec3A::ZERO);
                    let weights = weights * inverse_depth / weights.element_sum();
                    let sample_inverse_depth = weights.element_sum();
                    let row = y as usize
                        + camera.size[1]
                            * pass
                                .slice_boundaries
                                .partition_point(|&cut| cut <= sample_inverse_depth);
                    let sample = &self.samples[row * self.size[0] + x as usize];
                    let depth = u64::from(sample_inverse_depth.to_bits()) << 32;
                    if depth >> 32 < sample.load(Relaxed) >> 32 {
                        continue;
                    }
                    let weights = weights / sample_inverse_depth;
                    let uv = uvs[0] * weights.x + uvs[1] * weights.y + uvs[2] * weights.z;
                    let colour = texture.map_or(Some([0; 3]), |texture| {
                        texture.sample(uv, level, || dither(x, y, corners[0]))
                    });
                    let Some(mut colour) = colour else { continue };
                    if pass.normals {
                        let [a, b, c] = corners.map(|corner| geometry.normals[corner]);
                        let normal =
                            to_tangent_space * (a * weights.x + b * weights.y + c * weights.z);
                        let normal = normal.normalize_or_zero() * -area.signum();
                        colour = normal.to_array().map(|value| (128.0 + 127.0 * value) as u8);
                    }
                    let [r, g, b] = colour;
                    let diffuse = diffuse.dot(weights);
                    let light =
                        if two_sided { diffuse.max(-diffuse * TRANSLUCENCY) } else { diffuse };
                    let light =
                        (light.min(1.0) * MAX_DIFFUSE_CODE) as u8 | texture.map_or(0, |_| TEXTURED);
                    sample.fetch_max(
                        depth | u64::from(u32::from_le_bytes([r, g, b, light])),
                        Relaxed,
                    );
                }
            });
        }
    }
}

/// Calls `visit` with each row of a triangle and the columns that it covers there, within the box
/// from `low` up to but excluding `high`. `area` is the triangle's signed area.
///
/// Most rows of a twig hold no sample, so four rows are tested at once. Triangles that share an
/// edge compute the same crossings for it.
#[inline(always)]
fn spans(
    [a, b, c]: [Vec2; 3],
    area: f32,
    [low, high]: [UVec2; 2],
    mut visit: impl FnMut(u32, Range<u32>),
) {
    let (from_x, from_y) = (Vec3A::new(a.x, b.x, c.x), Vec3A::new(a.y, b.y, c.y));
    let (to_x, to_y) = (Vec3A::new(b.x, c.x, a.x), Vec3A::new(b.y, c.y, a.y));
    let (runs_down, winding) = (from_y.cmplt(to_y), (to_y - from_y) * area.signum());
    // Each edge is followed from its upper end. A horizontal edge bounds no row.
    let (top_x, top_y) = (Vec3A::select(runs_down, from_x, to_x), from_y.min(to_y));
    let slopes = (to_x - from_x) / (to_y - from_y);
    let side = |is_on, limit: u32| {
        (
            Vec3A::select(is_on, top_x + 0.5, Vec3A::splat(limit as f32)),
            Vec3A::select(is_on, slopes, Vec3A::ZERO),
        )
    };
    let (left, right) =
        (side(winding.cmplt(Vec3A::ZERO), low.x), side(winding.cmpgt(Vec3A::ZERO), high.x));
    let (least, most) = (Vec4::splat(low.x as f32), Vec4::splat(high.x as f32));
    for y in (low.y..high.y).step_by(4) {
        let rows = Vec4::new(0.5, 1.5, 2.5, 3.5) + y as f32;
        let cut =
            |(x, slope): (Vec3A, Vec3A), edge: usize| x[edge] + slope[edge] * (rows - top_y[edge]);
        let first =
            (cut(left, 0).max(cut(left, 1)).max(cut(left, 2)) - OVERLAP_SAMPLES).max(least).trunc();
        let end = (cut(right, 0).min(cut(right, 1)).min(cut(right, 2)) + OVERLAP_SAMPLES).min(most);
        let mut filled =
            ((first + 1.0).cmple(end) & rows.cmplt(Vec4::splat(high.y as f32))).bitmask();
        while filled != 0 {
            let row = filled.trailing_zeros() as usize % 4;
            filled &= filled - 1;
            visit(y + row as u32, first[row] as u32..end[row] as u32);
        }
    }
}

/// Returns a threshold from 0 to 1 for dithered transparency. The thresholds in each block of 4 × 4
/// samples are evenly spread, in a different order for each `layer`.
fn dither(x: u32, y: u32, layer: usize) -> f32 {
    let mix = |word: u32| (word ^ word >> 15).wrapping_mul(0x9e37_79b9);
    let word = mix(mix(mix(layer as u32 + 1) ^ (x / 4) ^ ((y / 4) << 16)));
    let rank = (x % 4 + y % 4 * 4) * (word >> 28 | 1) + (word >> 24);
    ((rank % 16) as f32 + ((word >> 8 & 0xff) as f32 + 0.5) / 256.0) / 16.0
}
