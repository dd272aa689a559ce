//! What to call a roof.

use glam::DVec2;
use petgraph::unionfind::UnionFind;
use serde::{Deserialize, Serialize};
use terrane_shape::geometry::area;

use crate::partition::{Border, Mosaic};
use crate::planes::Plane;

/// The rise in a metre below which a plane is flat (8°), and above which it is steep (55°).
const FLAT: f64 = 0.14;
const STEEP: f64 = 1.43;
/// Planes that step by less belong to one part.
const STEP: f64 = 0.4;
/// A smaller part is a chimney or a dormer, and a smaller share of a part says nothing of its kind.
const LEAST_PART: f64 = 6.0;
const LEAST_SHARE: f64 = 0.05;

/// The shape of a roof's largest part.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RoofKind {
    /// Mostly under 8°.
    Flat,
    /// It slopes one way.
    Shed,
    /// Slopes that meet in ridges and valleys.
    Gabled,
    /// Slopes that also meet in hips.
    Hipped,
    /// Steep slopes under shallow ones.
    Mansard,
}

pub struct Form {
    pub kind: RoofKind,
    /// Those that steps divide.
    pub parts: usize,
    /// The lowest and the highest of the largest part.
    pub eaves: f64,
    pub ridge: f64,
}

/// The kind that a border shows, if its planes meet in an outward fold.
fn fold(way: DVec2, [left, right]: [Plane; 2]) -> Option<RoofKind> {
    ((left.slope - right.slope).dot(way.perp()) < -0.2).then_some(())?;
    let [least, most] =
        [f64::min, f64::max].map(|pick| pick(left.slope.length(), right.slope.length()));
    let cosine = left.slope.normalize_or_zero().dot(right.slope.normalize_or_zero());
    match cosine {
        _ if most > STEEP && least < 0.55 * most && (least < FLAT || cosine > 0.7) => {
            Some(RoofKind::Mansard)
        }
        _ if least < FLAT => None,
        ..-0.8 => Some(RoofKind::Gabled),
        ..0.8 => Some(RoofKind::Hipped),
        _ => None,
    }
}

impl Form {
    pub fn of(mosaic: &Mosaic, planes: &[Plane]) -> Option<Self> {
        let (regions, mut areas) = (mosaic.regions()?, vec![0.0; planes.len()]);
        let places = |ring: &[usize]| ring.iter().map(|&it| mosaic.points[it]).collect::<Vec<_>>();
        for (label, rings) in &regions {
            areas[*label] += rings.iter().map(|ring| area(&places(ring))).sum::<f64>();
        }
        let meets = |border: &&Border| {
            let step = |at| planes[border.labels[0]].at(at) - planes[border.labels[1]].at(at);
            let ends = places(&border.ends);
            border.side.is_none()
                && ends[0].distance(ends[1]) > 0.3
                && ends.into_iter().all(|at| step(at).abs() < STEP)
        };
        let (mut parts, mut sizes) = (UnionFind::new(planes.len()), vec![0.0; planes.len()]);
        mosaic
            .borders
            .iter()
            .filter(meets)
            .for_each(|it| _ = parts.union(it.labels[0], it.labels[1]));
        (0..planes.len()).for_each(|label| sizes[parts.find(label)] += areas[label]);
        let main = (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]))?;
        let largest = (0..areas.len()).filter(|&label| parts.find(label) == main);
        let least =
            largest.map(|label| areas[label]).fold(0.0, f64::max).min(LEAST_SHARE * sizes[main]);
        let counts = |label: usize| {
            let slant = planes[label].slope.length().hypot(1.0);
            parts.find(label) == main && areas[label] * slant >= least
        };

        let length_of = |kind: RoofKind| {
            let shown = mosaic.borders.iter().filter(meets).filter_map(|border| {
                let way = mosaic.points[border.ends[1]] - mosaic.points[border.ends[0]];
                let shows = fold(way, border.labels.map(|label| planes[label])) == Some(kind);
                (shows && border.labels.into_iter().all(counts)).then(|| way.length())
            });
            shown.sum::<f64>() / sizes[main].sqrt()
        };
        let sloping =
            || (0..planes.len()).filter(|&it| counts(it) && planes[it].slope.length() > FLAT);
        let sloped: f64 = sloping().map(|label| areas[label]).sum();
        let lean: DVec2 = sloping().map(|it| planes[it].slope.normalize() * areas[it]).sum();
        let kind = match sloped / sizes[main] {
            _ if length_of(RoofKind::Mansard) > 0.6 => RoofKind::Mansard,
            ..0.35 => RoofKind::Flat,
            _ if length_of(RoofKind::Hipped) > 0.4 => RoofKind::Hipped,
            _ if length_of(RoofKind::Gabled) > 0.2 || lean.length() < 0.8 * sloped => {
                RoofKind::Gabled
            }
            _ => RoofKind::Shed,
        };
        let corners = regions.iter().filter(|region| counts(region.0));
        let heights = corners.flat_map(|(label, rings)| {
            rings[0].iter().map(|&it| planes[*label].at(mosaic.points[it]))
        });
        Some(Self {
            kind,
            parts: sizes.iter().filter(|&&size| size >= LEAST_PART).count().max(1),
            eaves: heights.clone().reduce(f64::min)?,
            ridge: heights.reduce(f64::max)?,
        })
    }
}
