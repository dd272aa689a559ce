//! A roof that was scanned only from the street, if at all.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashSet;
use terrane_city::Facade;

use super::Roofscape;
use crate::lot::extent;

/// A roof is seen if planes cover this share of its lot.
const SEEN: f64 = 0.7;
/// What lies farther below the top of the walls is a ceiling, seen through a window.
const INDOORS: f64 = 1.0;
/// How far back the top of a wall has a say, unless it is the nearest.
const DEPTH: f64 = 15.0;
const SPACING: f64 = 0.25;
const MOST_POINTS: f64 = 200_000.0;

/// The height at a place of a roof that runs straight back from the tops of walls.
fn behind(facades: &[&Facade], at: DVec2) -> f64 {
    let says = facades.iter().map(|facade| {
        let (corner, outside) = (facade.point([0.0; 2]), facade.normal().truncate());
        let x = (at - corner.truncate()).dot(outside.perp());
        let beside = (x - x.clamp(0.0, facade.size()[0])).abs();
        let depth = (at - corner.truncate()).dot(outside).abs();
        // Walls that the place is squarely behind rank alike.
        let rank = if beside < 0.5 && depth < DEPTH { 0.0 } else { 10.0 * beside + depth };
        (rank, corner.z + facade.top_at(x))
    });
    says.min_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1))).map_or(0.0, |it| it.1)
}

/// Points for all of a roof that its own do not show, from the facades on its lot's sides: what was
/// seen of it, the mirror image of that, or else the walls' tops drawn back. `None` if it was
/// seen, or no wall was. The lot is measured from `origin`.
pub fn completed(roof: &Roofscape, facades: &[&Facade], origin: DVec2) -> Option<Vec<DVec3>> {
    let front = facades.iter().max_by(|a, b| a.size()[0].total_cmp(&b.size()[0]))?;
    let walls = |at: DVec2| behind(facades, at + origin);
    let all = roof.on_planes().count();
    let mut points: Vec<_> =
        roof.on_planes().filter(|at| at.z > walls(at.truncate()) - INDOORS).collect();
    let is_roof = roof.is_certain || 5 * points.len() > all;
    (roof.coverage() < SEEN || !is_roof).then_some(())?;

    let outside = front.normal().truncate();
    let [low, high] = extent(roof.lot.corners().map(|at| DVec2::splat(at.dot(outside))));
    let mirrored = |at: &DVec3| {
        at + (outside * (low.x + high.x - 2.0 * at.truncate().dot(outside))).extend(0.0)
    };
    let square = |at: DVec2| (at / (4.0 * roof.tops.cell)).floor().as_ivec2();
    let mut taken: FxHashSet<_> = points.iter().map(|at| square(at.truncate())).collect();
    let is_free =
        |at: DVec2, taken: &FxHashSet<_>| roof.lot.contains(at) && !taken.contains(&square(at));
    let twins: Vec<_> =
        points.iter().map(mirrored).filter(|at| is_free(at.truncate(), &taken)).collect();
    points.extend(twins);
    taken.extend(points.iter().map(|at| square(at.truncate())));
    if (taken.len() as f64) * (4.0 * roof.tops.cell).powi(2) > SEEN * roof.lot.area() {
        return Some(points);
    }
    let [low, high] = extent(roof.lot.corners());
    let spacing = SPACING.max(((high - low).element_product() / MOST_POINTS).sqrt());
    let counts = ((high - low) / spacing).as_uvec2() + 1;
    let places = (0..counts.x * counts.y).map(|index| {
        low + (DVec2::new((index % counts.x).into(), (index / counts.x).into()) + 0.5) * spacing
    });
    Some(places.filter(|&at| roof.lot.contains(at)).map(|at| at.extend(walls(at))).collect())
}
