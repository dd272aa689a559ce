//! Straight line segments: Canny's edge points, linked by direction and split where they bend.

use glam::{DMat3, DVec2, DVec3, Vec2};
use ndarray::Array2;
use terrane_paint::filter::{blur, generate, luma, quantiles};

use super::pyramid::Pyramid;

/// Lines are found in a copy of at most this many pixels. Lengths here are in its pixels.
const WORKING_PIXELS: f64 = 600_000.0;
/// A smaller picture is enlarged towards this longer side, at most twice, for its windows' sake.
const SMALL_SIDE: f64 = 480.0;
/// A picture with a shorter side has no lines worth finding.
const MIN_SIDE: usize = 16;
const SMOOTHING: f32 = 0.8;
/// The weakest edge, in grey levels a pixel, in a picture that spans all levels.
const MIN_SLOPE: f32 = 3.0;
/// A dull picture lowers that threshold to at most this share.
const MIN_CONTRAST: f32 = 0.3;
/// The cosine of the largest angle between an edge point and the chain that it joins.
const MIN_AGREEMENT: f32 = 0.92;
/// A chain is split where it is further than this from its chord.
const MAX_BEND: f64 = 1.0;
/// The fewest edge points in a segment.
const MIN_POINTS: usize = 8;

/// A straight edge, in working pixels from the picture's centre.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub middle: DVec2,
    /// A unit vector.
    pub direction: DVec2,
    pub length: f64,
}

impl Segment {
    pub fn ends(&self) -> [DVec2; 2] {
        [-0.5, 0.5].map(|t| self.middle + self.direction * (t * self.length))
    }

    /// The homogeneous line that it lies on.
    pub fn line(&self) -> DVec3 {
        self.middle.extend(1.0).cross(self.direction.extend(0.0))
    }

    /// Whether `point` is at most `reach` to the side of it, and at most that beyond an end.
    pub fn is_within(&self, reach: f64, point: DVec2) -> bool {
        let offset = point - self.middle;
        offset.perp_dot(self.direction).abs() <= reach
            && offset.dot(self.direction).abs() <= self.length / 2.0 + reach
    }
}

/// The segments of a picture.
pub struct Lines {
    pub segments: Vec<Segment>,
    /// The picture's width and height in working pixels.
    pub size: DVec2,
    /// The size of a working pixel, in the picture's own.
    pub pixel: f64,
}

impl Lines {
    /// The lines in the frame of `size` that `to_photo` maps into the pyramid's picture.
    pub fn find(pyramid: &Pyramid, to_photo: DMat3, size: DVec2) -> Self {
        let finest = (size.max_element() / SMALL_SIDE).clamp(0.5, 1.0);
        let pixel = (size.element_product() / WORKING_PIXELS).sqrt().max(finest);
        let size = size / pixel;
        let shape = (size.y as usize, size.x as usize);
        let mut segments = Vec::new();
        if shape.0.min(shape.1) >= MIN_SIDE {
            let picture = pyramid.warp(to_photo * DMat3::from_scale(DVec2::splat(pixel)), shape);
            link(edge_points(&picture), |chain| split(chain, &mut segments));
            segments.iter_mut().for_each(|segment| segment.middle -= size / 2.0);
        }
        Self { segments, size, pixel }
    }
}

#[derive(Clone, Copy, Default)]
struct EdgePoint {
    position: Vec2,
    /// The unit gradient; zero where there is no edge.
    normal: Vec2,
}

/// The ridges of the gradient's magnitude, to a fraction of a pixel. None touches the border.
fn edge_points(picture: &Array2<[u8; 4]>) -> Array2<EdgePoint> {
    let (height, width) = picture.dim();
    let grey = picture.mapv(|[r, g, b, a]| luma([r, g, b].map(f32::from)) * f32::from(a) / 255.0);
    let grey = blur(&grey, SMOOTHING);
    let [dark, bright] =
        quantiles(grey.iter().step_by(7).copied(), [0.01, 0.99]).unwrap_or_default();
    let threshold = MIN_SLOPE * ((bright - dark) / 255.0).max(MIN_CONTRAST);
    let gradient = |x: usize, y: usize| {
        Vec2::new(grey[[y, x + 1]] - grey[[y, x - 1]], grey[[y + 1, x]] - grey[[y - 1, x]]) / 2.0
    };
    generate((height, width), |x, y| {
        if x < 2 || y < 2 || x + 2 >= width || y + 2 >= height {
            return EdgePoint::default();
        }
        let here = gradient(x, y);
        let slope = here.length();
        if slope < threshold {
            return EdgePoint::default();
        }
        let (dx, dy) = if here.x.abs() > here.y.abs() { (1, 0) } else { (0, 1) };
        let (before, after) =
            (gradient(x - dx, y - dy).length(), gradient(x + dx, y + dy).length());
        if slope <= before || slope < after {
            return EdgePoint::default();
        }
        let peak = (after - before) / (2.0 * ((slope - before) + (slope - after)));
        let position = Vec2::new(x as f32, y as f32) + Vec2::new(dx as f32, dy as f32) * peak + 0.5;
        EdgePoint { position, normal: here / slope }
    })
}

/// Calls `emit` with each chain of touching edge points that face the same way, in order.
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
                if points[cell].normal.dot(normal) > MIN_AGREEMENT {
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
        match bends.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((at, bend)) if bend > MAX_BEND => parts.extend([&part[..at], &part[at + 1..]]),
            _ => segments.push(fit(part)),
        }
    }
}

/// The total least squares fit, without the two end points, which corners pull aside.
fn fit(points: &[DVec2]) -> Segment {
    let (first, last) = (points[0], points[points.len() - 1]);
    let inner = &points[1..points.len() - 1];
    let mean = inner.iter().sum::<DVec2>() / inner.len() as f64;
    let doubled: DVec2 = inner.iter().map(|&point| (point - mean).rotate(point - mean)).sum();
    let direction = DVec2::from_angle(doubled.to_angle() / 2.0);
    let middle = mean + direction * direction.dot(first.midpoint(last) - mean);
    Segment { middle, direction, length: direction.dot(last - first).abs() + 1.0 }
}
