//! The ground that one solid stands on.

use glam::DVec2;
use terrane_shape::Footprint;
use terrane_shape::geometry::{Ring, area, contains, distance_to_edge, edges};

/// A corner is the tip of a spike if it is sharper than the first, in degrees; or than the
/// second, if the spike is also thin.
const SPIKE: [f64; 2] = [2.0, 10.0];
const THIN: f64 = 0.3;
/// A smaller polygon beside others is a crumb of their repair.
const CRUMB: f64 = 0.5;

/// A sound polygon on the millimetre grid: an anticlockwise ring, and its clockwise holes.
pub struct Lot {
    pub rings: Vec<Ring>,
}

/// A footprint made sound.
pub struct Site {
    /// What its lots are measured from, in whole metres.
    pub origin: DVec2,
    pub lots: Vec<Lot>,
    pub repairs: Vec<&'static str>,
}

pub fn on_grid(at: DVec2) -> DVec2 {
    (at * 1e3).round() / 1e3 + 0.0
}

/// The lowest and the highest corner of the box around points.
pub fn extent(points: impl IntoIterator<Item = DVec2>) -> [DVec2; 2] {
    let widen = |[low, high]: [DVec2; 2], at| [low.min(at), high.max(at)];
    points.into_iter().fold([DVec2::MAX, DVec2::MIN], widen)
}

/// Returns whether it had any.
fn cut_spikes(ring: &mut Vec<[f64; 2]>) -> bool {
    ring.dedup();
    ring.truncate(ring.len() - usize::from(ring.len() > 1 && ring.first() == ring.last()));
    let is_tip = |ring: &[[f64; 2]], index: usize| {
        let corner = |step: usize| DVec2::from(ring[(index + step) % ring.len()]);
        let [back, on] = [corner(ring.len() - 1), corner(1)].map(|at| at - corner(0));
        let angle = back.perp_dot(on).abs().atan2(back.dot(on));
        let width = back.length().min(on.length()) * angle;
        angle.to_degrees() < SPIKE[usize::from(width < THIN)] && back.length() * on.length() > 0.0
    };
    let mut was_cut = false;
    while let Some(tip) = (0..ring.len()).find(|&index| ring.len() > 4 && is_tip(ring, index)) {
        ring.remove(tip);
        ring.dedup();
        was_cut = true;
    }
    was_cut
}

impl Site {
    /// The error says why there is none.
    pub fn new(polygons: &[Vec<Vec<[f64; 2]>>]) -> Result<Self, String> {
        let mut polygons = polygons.to_vec();
        let spiked = polygons.iter_mut().flatten().fold(false, |any, ring| cut_spikes(ring) | any);
        let sound = Footprint::new(&polygons, &[]).map_err(|error| error.to_string())?;
        let snapped = |ring: &Ring| ring.iter().copied().map(on_grid).collect();
        let lot = |rings: &Vec<Ring>| Lot { rings: rings.iter().map(snapped).collect() };
        let mut lots: Vec<_> = sound.polygons().iter().map(lot).collect();
        lots.sort_by(|a, b| b.area().total_cmp(&a.area()));
        lots.truncate(lots.partition_point(|lot| lot.area() >= CRUMB).max(1));
        let repairs = [
            spiked.then_some("a spike was cut from its outline"),
            sound.was_repaired().then_some("its outline was repaired"),
        ];
        Ok(Self { origin: sound.origin(), lots, repairs: repairs.into_iter().flatten().collect() })
    }

    pub fn contains(&self, at: DVec2) -> bool {
        self.lots.iter().any(|lot| lot.contains(at))
    }

    /// From the nearest side.
    pub fn distance(&self, at: DVec2) -> f64 {
        self.lots.iter().map(|lot| lot.distance(at)).fold(f64::MAX, f64::min)
    }

    /// The corners in the world of a box that has `margin` to spare around it.
    pub fn window(&self, margin: f64) -> [[f64; 2]; 2] {
        let [low, high] = extent(self.lots.iter().flat_map(Lot::corners));
        [low - margin, high + margin].map(|at| (at + self.origin).to_array())
    }
}

impl Lot {
    pub fn corners(&self) -> impl Iterator<Item = DVec2> {
        self.rings.iter().flatten().copied()
    }

    /// Each starts at the corner of its index, and has the inside on its left.
    pub fn sides(&self) -> impl Iterator<Item = [DVec2; 2]> {
        self.rings.iter().flat_map(|ring| edges(ring))
    }

    pub fn area(&self) -> f64 {
        self.rings.iter().map(|ring| area(ring)).sum()
    }

    pub fn contains(&self, at: DVec2) -> bool {
        self.rings.iter().filter(|ring| contains(ring, at)).count() % 2 == 1
    }

    /// From the nearest side.
    pub fn distance(&self, at: DVec2) -> f64 {
        self.sides().map(|side| distance_to_edge(at, side)).fold(f64::MAX, f64::min)
    }

    /// The ways that its longest sides run, each followed by the one square to it.
    pub fn directions(&self) -> Vec<DVec2> {
        let mut ways: Vec<_> = self.sides().map(|[a, b]| b - a).collect();
        ways.sort_by(|a, b| b.length().total_cmp(&a.length()));
        let mut directions: Vec<DVec2> = Vec::new();
        for (index, way) in ways.into_iter().enumerate() {
            let is_new = directions.iter().all(|it| it.perp_dot(way.normalize()).abs() > 0.04);
            if index == 0 || is_new && way.length() > 2.0 && directions.len() < 10 {
                directions.extend([way.normalize(), way.normalize().perp()]);
            }
        }
        directions
    }
}
