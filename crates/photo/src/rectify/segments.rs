//! Detects straight line segments: Canny's edge points are linked by direction, and the chains are
//! split where they bend.

use glam::{DMat3, DVec2, DVec3, Vec2};
use ndarray::Array2;
use terrane_raster::colour::luma;
use terrane_raster::filter::{blur, generate, quantiles};

use super::pyramid::Pyramid;

/// Lines are found in a scaled copy of the picture that has at most this many pixels. Lengths in
/// this file are in that copy's pixels, the working pixels.
const WORKING_PIXELS: f64 = 600_000.0;
/// A picture whose longer side is shorter than this is enlarged towards it, by at most a factor of
/// 2, so that its windows give segments of a usable length.
const SMALL_SIDE_PX: f64 = 480.0;
/// No lines are looked for if the picture, once scaled for line detection, has a side shorter than
/// this.
const MIN_SIDE_PX: usize = 16;
/// The standard deviation of the blur before edges are detected.
const SMOOTHING_PX: f32 = 0.8;
/// The weakest gradient that makes an edge, in grey levels a pixel, in a picture of full contrast.
const MIN_GRADIENT: f32 = 3.0;
/// In a dull picture the weakest gradient that makes an edge falls with the contrast, but not below
/// this share of `MIN_GRADIENT`.
const MIN_CONTRAST_SHARE: f32 = 0.3;
/// An edge point joins a chain of edge points if the cosine between its gradient and the chain's
/// mean gradient is above this.
const MIN_LINK_COSINE: f32 = 0.92;
/// A chain of edge points is split in two where it lies farther than this from its chord.
const MAX_BEND_PX: f64 = 1.0;
/// The fewest edge points in a segment.
const MIN_POINTS: usize = 8;
/// The quantiles of the grey levels between which a picture's contrast is measured.
const CONTRAST_QUANTILES: [f32; 2] = [0.01, 0.99];
/// A picture's contrast is estimated from one pixel in this many.
const CONTRAST_STRIDE_PX: usize = 7;

/// A straight edge. It is measured from the picture's centre, in pixels of the scaled copy in which
/// lines are detected.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub middle: DVec2,
    /// The unit vector along the segment, in either of its two senses.
    pub direction: DVec2,
    pub length: f64,
}

impl Segment {
    pub fn ends(&self) -> [DVec2; 2] {
        [-0.5, 0.5].map(|t| self.middle + self.direction * (t * self.length))
    }

    /// Returns the homogeneous line that the segment lies on.
    pub fn line(&self) -> DVec3 {
        self.middle.extend(1.0).cross(self.direction.extend(0.0))
    }

    /// Returns whether `point` lies at most `tolerance` to the side of the segment, and at most
    /// `tolerance` beyond its ends.
    pub fn is_within(&self, tolerance: f64, point: DVec2) -> bool {
        let offset = point - self.middle;
        offset.perp_dot(self.direction).abs() <= tolerance
            && offset.dot(self.direction).abs() <= self.length / 2.0 + tolerance
    }
}

/// All line segments of a picture.
pub struct SegmentSet {
    pub segments: Vec<Segment>,
    /// The width and height of the scaled copy of the picture in which the segments were detected.
    pub size: DVec2,
    /// The size, in the picture's own pixels, of one pixel of the scaled copy in which the segments
    /// were detected.
    pub pixel: f64,
}

impl SegmentSet {
    /// Detects the segments in a view of `size`, which `to_photo` maps into the pyramid's picture.
    pub fn find(pyramid: &Pyramid, to_photo: DMat3, size: DVec2) -> Self {
        let finest = (size.max_element() / SMALL_SIDE_PX).clamp(0.5, 1.0);
        let pixel = (size.element_product() / WORKING_PIXELS).sqrt().max(finest);
        let size = size / pixel;
        let shape @ (rows, columns) = (size.y as usize, size.x as usize);
        let mut segments = Vec::new();
        if rows.min(columns) >= MIN_SIDE_PX {
            let picture = pyramid.warp(to_photo * DMat3::from_scale(DVec2::splat(pixel)), shape);
            link(edge_points(&picture), |chain| split(chain, &mut segments));
            segments.iter_mut().for_each(|segment| segment.middle -= size / 2.0);
        }
        Self { segments, size, pixel }
    }
}

/// The place within one pixel where an edge passes.
#[derive(Clone, Copy, Default)]
struct EdgePoint {
    position: Vec2,
    /// The unit gradient, or zero where there is no edge.
    normal: Vec2,
}

/// Finds the ridges of the gradient's magnitude, to a fraction of a pixel. No edge point touches
/// the picture's border.
fn edge_points(picture: &Array2<[u8; 4]>) -> Array2<EdgePoint> {
    let (height, width) = picture.dim();
    let grey = picture.mapv(|[r, g, b, a]| luma([r, g, b].map(f32::from)) * f32::from(a) / 255.0);
    let grey = blur(&grey, SMOOTHING_PX);
    let [dark, bright] =
        quantiles(grey.iter().step_by(CONTRAST_STRIDE_PX).copied(), CONTRAST_QUANTILES)
            .unwrap_or_default();
    let threshold = MIN_GRADIENT * ((bright - dark) / 255.0).max(MIN_CONTRAST_SHARE);
    let gradient = |x: usize, y: usize| {
        Vec2::new(grey[[y, x + 1]] - grey[[y, x - 1]], grey[[y + 1, x]] - grey[[y - 1, x]]) / 2.0
    };
    generate((height, width), |x, y| {
        if x < 2 || y < 2 || x + 2 >= width || y + 2 >= height {
            return EdgePoint::default();
        }
        let here = gradient(x, y);
        let magnitude = here.length();
        if magnitude < threshold {
            return EdgePoint::default();
        }
        let (dx, dy) = if here.x.abs() > here.y.abs() { (1, 0) } else { (0, 1) };
        let (before, after) =
            (gradient(x - dx, y - dy).length(), gradient(x + dx, y + dy).length());
        if magnitude <= before || magnitude < after {
            return EdgePoint::default();
        }
        let peak = (after - before) / (2.0 * ((magnitude - before) + (magnitude - after)));
        let position = Vec2::new(x as f32, y as f32) + Vec2::new(dx as f32, dy as f32) * peak + 0.5;
        EdgePoint { position, normal: here / magnitude }
    })
}

/// Calls `emit` with each chain of touching edge points that face the same way, sorted along the
/// edge.
fn link(mut points: Array2<EdgePoint>, mut emit: impl FnMut(&[DVec2])) {
    let (mut cells, mut chain) = (Vec::new(), Vec::new());
    for seed in ndarray::indices(points.dim()) {
        if points[seed].normal == Vec2::ZERO {
            continue;
        }
        let mut sum = std::mem::take(&mut points[seed].normal);
        let mut normal = sum;
        cells.push(seed);
        chain.clear();
        while let Some((y, x)) = cells.pop() {
            chain.push(points[[y, x]].position.as_dvec2());
            for cell in (0..9).map(|i| (y + i / 3 - 1, x + i % 3 - 1)) {
                if points[cell].normal.dot(normal) > MIN_LINK_COSINE {
                    sum += std::mem::take(&mut points[cell].normal);
                    normal = sum.normalize();
                    cells.push(cell);
                }
            }
        }
        if chain.len() >= MIN_POINTS {
            let along = normal.perp().as_dvec2();
            chain.sort_by(|a, b| a.dot(along).total_cmp(&b.dot(along)));
            emit(&chain);
        }
    }
}

/// Adds the straight parts of `chain` to `segments`.
fn split(chain: &[DVec2], segments: &mut Vec<Segment>) {
    let mut parts = vec![chain];
    while let Some(part) = parts.pop() {
        if part.len() < MIN_POINTS {
            continue;
        }
        let chord = (part[part.len() - 1] - part[0]).normalize_or_zero();
        let bends = part.iter().map(|&point| chord.perp_dot(point - part[0]).abs()).enumerate();
        match bends.max_by(|(_, a), (_, b)| a.total_cmp(b)) {
            Some((at, bend)) if bend > MAX_BEND_PX => parts.extend([&part[..at], &part[at + 1..]]),
            _ => segments.push(fit(part)),
        }
    }
}

/// Fits a segment to a chain by total least squares. The two end points count only for its length,
/// since corners pull them aside.
fn fit(points: &[DVec2]) -> Segment {
    let (first, last) = (points[0], points[points.len() - 1]);
    let inner = &points[1..points.len() - 1];
    let mean = inner.iter().sum::<DVec2>() / inner.len() as f64;
    let doubled: DVec2 = inner.iter().map(|&point| (point - mean).rotate(point - mean)).sum();
    let direction = DVec2::from_angle(doubled.to_angle() / 2.0);
    let middle = mean + direction * direction.dot(first.midpoint(last) - mean);
    Segment { middle, direction, length: direction.dot(last - first).abs() + 1.0 }
}
