//! Names the shape of a roof, and measures its eaves and its ridge.
//!
//! A slope is a rise in metres for each metre. A part of a roof is a set of planes that meet
//! without a step, and a fold is a border along which two of them meet convexly.

use glam::DVec2;
use petgraph::unionfind::UnionFind;
use serde::{Deserialize, Serialize};
use terrane_geometry::{Plane, signed_area};

use crate::partition::{Border, Region, Subdivision};

/// Two planes belong to one part of a roof if they differ in height by less than this along their
/// border.
const MAX_STEP_M: f64 = 0.4;
/// A border must be longer than this to join two planes into one part of a roof.
const MIN_BORDER_M: f64 = 0.3;
/// A part of a roof that is smaller than this in plan is a chimney or a dormer, and is not counted.
const MIN_PART_AREA_M2: f64 = 6.0;
/// A plane whose surface is less than this share of its roof part's area in plan is ignored for the
/// roof's kind, eaves and ridge, unless it is the part's largest.
const MIN_PLANE_SHARE: f64 = 0.05;

/// A roof plane is flat if it rises by less than this many metres in a metre, which is about 8°.
const FLAT_SLOPE: f64 = 0.14;
/// A border between roof planes is a fold, a convex edge such as a ridge or a hip, if the gradient
/// across it drops by an amount that, times the border's length, is more than this.
const MIN_FOLD_M: f64 = 0.2;
/// The lower of a mansard's two pitches rises by more than this many metres in a metre, about 55°.
const MANSARD_STEEP_SLOPE: f64 = 1.43;
/// The upper of a mansard's two pitches has less than this share of the lower one's gradient.
const MANSARD_SLOPE_SHARE: f64 = 0.55;
/// The cosine between the fall lines of a mansard's two pitches is above this, unless the top is
/// flat.
const MANSARD_MIN_COSINE: f64 = 0.7;
/// A convex edge of a roof is a ridge if the cosine between its planes' fall lines is below this.
const RIDGE_MAX_COSINE: f64 = -0.8;
/// A convex edge of a roof that is no ridge is a hip if the cosine between its planes' fall lines
/// is below this.
const HIP_MAX_COSINE: f64 = 0.8;

// The lengths of folds are relative: they are divided by the square root of the part's area.

/// A roof is a mansard if the length of the edges between its steep and its shallow pitches, over
/// the square root of its area, is above this.
const MIN_MANSARD_LENGTH: f64 = 0.6;
/// A roof that is no mansard is flat if less than this share of it slopes.
const MIN_SLOPING_SHARE: f64 = 0.35;
/// A sloping roof is hipped if the length of its hips, over the square root of its area, is above
/// this.
const MIN_HIP_LENGTH: f64 = 0.4;
/// A sloping roof that is not hipped is gabled if the length of its ridges, over the square root of
/// its area, is above this.
const MIN_RIDGE_LENGTH: f64 = 0.2;
/// A roof is a shed only if the area-weighted mean of its unit fall lines is at least this long.
const MIN_SHED_ALIGNMENT: f64 = 0.8;

/// The shape of a roof's largest part.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RoofKind {
    /// Most of the roof slopes by under 8°.
    Flat,
    /// The roof slopes one way.
    Shed,
    /// The slopes meet in ridges and valleys.
    Gabled,
    /// The slopes meet in hips, as well as in any ridges and valleys.
    Hipped,
    /// Steep slopes lie under shallow ones.
    Mansard,
}

/// The kind and the main heights of a roof.
pub struct RoofShape {
    pub kind: RoofKind,
    /// The number of parts into which steps divide the roof, which is at least 1.
    pub part_count: usize,
    /// The lowest height of the roof's largest part, in metres.
    pub eaves: f64,
    /// The greatest height of the roof's largest part, in metres.
    pub ridge: f64,
}

/// The part of a roof that has the greatest area in plan.
struct MainPart<'a> {
    subdivision: &'a Subdivision,
    planes: &'a [Plane],
    /// The area in plan that each plane covers.
    plane_areas: Vec<f64>,
    /// For each plane, whether it is in the part and is large enough to count.
    is_significant: Vec<bool>,
    area: f64,
}

/// Returns the kind of roof that a border suggests, if its planes meet in a convex edge.
/// `direction` runs along the border, and is as long as the border.
fn fold_kind(direction: DVec2, [left, right]: [Plane; 2]) -> Option<RoofKind> {
    ((left.slope - right.slope).dot(direction.perp()) < -MIN_FOLD_M).then_some(())?;
    let [shallow, steep] =
        [f64::min, f64::max].map(|pick| pick(left.slope.length(), right.slope.length()));
    let cosine = left.slope.normalize_or_zero().dot(right.slope.normalize_or_zero());
    let is_mansard = steep > MANSARD_STEEP_SLOPE
        && shallow < MANSARD_SLOPE_SHARE * steep
        && (shallow < FLAT_SLOPE || cosine > MANSARD_MIN_COSINE);
    match cosine {
        _ if is_mansard => Some(RoofKind::Mansard),
        _ if shallow < FLAT_SLOPE => None,
        ..RIDGE_MAX_COSINE => Some(RoofKind::Gabled),
        ..HIP_MAX_COSINE => Some(RoofKind::Hipped),
        _ => None,
    }
}

/// Returns the borders along which two planes meet without a step.
fn joins<'a>(
    subdivision: &'a Subdivision,
    planes: &'a [Plane],
) -> impl Iterator<Item = &'a Border> {
    subdivision.borders.iter().filter(|border| border.side.is_none()).filter(|border| {
        let [a, b] = border.labels.map(|label| planes[label]);
        let ends = border.ends.map(|end| subdivision.points[end]);
        ends[0].distance(ends[1]) > MIN_BORDER_M
            && ends.into_iter().all(|at| (a.height_at(at) - b.height_at(at)).abs() < MAX_STEP_M)
    })
}

impl MainPart<'_> {
    /// Returns the total length of the convex edges that suggest `kind`, over the square root of
    /// the part's area.
    fn fold_length(&self, kind: RoofKind) -> f64 {
        let lengths = joins(self.subdivision, self.planes).filter_map(|border| {
            let [from, to] = border.ends.map(|end| self.subdivision.points[end]);
            let planes = border.labels.map(|label| self.planes[label]);
            let counts = border.labels.into_iter().all(|label| self.is_significant[label]);
            (counts && fold_kind(to - from, planes) == Some(kind)).then(|| (to - from).length())
        });
        lengths.sum::<f64>() / self.area.sqrt()
    }

    fn kind(&self) -> RoofKind {
        let slope = |label: usize| self.planes[label].slope;
        let sloping = (0..self.planes.len())
            .filter(|&label| self.is_significant[label] && slope(label).length() > FLAT_SLOPE);
        let sloping_area: f64 = sloping.clone().map(|label| self.plane_areas[label]).sum();
        let fall_lines: DVec2 =
            sloping.map(|label| slope(label).normalize() * self.plane_areas[label]).sum();
        if self.fold_length(RoofKind::Mansard) > MIN_MANSARD_LENGTH {
            RoofKind::Mansard
        } else if sloping_area / self.area < MIN_SLOPING_SHARE {
            RoofKind::Flat
        } else if self.fold_length(RoofKind::Hipped) > MIN_HIP_LENGTH {
            RoofKind::Hipped
        } else if self.fold_length(RoofKind::Gabled) > MIN_RIDGE_LENGTH
            || fall_lines.length() < MIN_SHED_ALIGNMENT * sloping_area
        {
            RoofKind::Gabled
        } else {
            RoofKind::Shed
        }
    }
}

impl RoofShape {
    /// Classifies the roof that has the plane `planes[label]` over each region of `subdivision`.
    /// Returns `None` if the regions cannot be traced.
    pub fn of(subdivision: &Subdivision, planes: &[Plane]) -> Option<Self> {
        let (regions, mut plane_areas) = (subdivision.regions()?, vec![0.0; planes.len()]);
        for Region { label, rings } in &regions {
            let areas = rings.iter().map(|ring| signed_area(&subdivision.positions(ring)));
            plane_areas[*label] += areas.sum::<f64>();
        }
        let (mut parts, mut part_areas) = (UnionFind::new(planes.len()), vec![0.0; planes.len()]);
        for border in joins(subdivision, planes) {
            parts.union(border.labels[0], border.labels[1]);
        }
        let labels = || 0..planes.len();
        labels().for_each(|label| part_areas[parts.find(label)] += plane_areas[label]);
        let main = labels().max_by(|&a, &b| part_areas[a].total_cmp(&part_areas[b]))?;
        let area = part_areas[main];

        // The part's largest plane is significant however small its share is.
        let in_main = labels().filter(|&label| parts.find(label) == main);
        let largest_plane = in_main.map(|label| plane_areas[label]).fold(0.0, f64::max);
        let min_area = largest_plane.min(MIN_PLANE_SHARE * area);
        let is_significant = labels().map(|label| {
            let surface_per_plan = planes[label].slope.length().hypot(1.0);
            parts.find(label) == main && plane_areas[label] * surface_per_plan >= min_area
        });
        let is_significant = is_significant.collect();
        let main = MainPart { subdivision, planes, plane_areas, is_significant, area };

        let significant = regions.iter().filter(|region| main.is_significant[region.label]);
        let heights = significant.flat_map(|Region { label, rings }| {
            rings[0].iter().map(|&point| planes[*label].height_at(subdivision.points[point]))
        });
        Some(Self {
            kind: main.kind(),
            part_count: part_areas.iter().filter(|&&area| area >= MIN_PART_AREA_M2).count().max(1),
            eaves: heights.clone().reduce(f64::min)?,
            ridge: heights.reduce(f64::max)?,
        })
    }
}
