//! One house. Its own x runs along its front, and its y from there to the back.

use glam::DVec2;
use terrane_compute::random::Stream;

use crate::street::PLASTERS;

const ROOFS: [&str; 7] = ["gabled", "gabled", "hipped", "hipped", "mansard", "shed", "flat"];
const TILES: [[u8; 3]; 4] = [[168, 88, 62], [140, 76, 60], [92, 94, 104], [182, 112, 78]];
const STOREY: f64 = 3.0;

/// A house as it was generated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrueHouse {
    /// No other has it.
    pub name: String,
    /// `flat`, `shed`, `gabled`, `hipped` or `mansard`.
    pub roof: &'static str,
    /// The height of its lowest corner.
    pub ground: f64,
    /// The height of its eaves.
    pub eaves: f64,
    /// The width and the depth of a lower wing at the back, if it has one.
    pub wing: Option<DVec2>,
    /// On its front: left and right, and the heights of bottom and top. The first is its door.
    pub openings: Vec<[f64; 4]>,
    pub(super) middle: DVec2,
    pub(super) half: DVec2,
    pub(super) colours: [[u8; 3]; 2],
    along: DVec2,
    pitch: f64,
}

impl TrueHouse {
    pub(super) fn generate(
        name: String,
        middle: DVec2,
        facing: DVec2,
        ground: impl Fn(DVec2) -> f64,
        random: &mut Stream,
    ) -> Self {
        let mut between = |low: f32, high: f32| f64::from(random.between(low, high));
        let (columns, floors) = (between(4.0, 6.0) as u32, between(2.0, 3.7) as u32);
        let (bay, width, height) = (between(2.3, 2.7), between(1.0, 1.3), between(1.4, 1.7));
        let (half, along) =
            (DVec2::new(f64::from(columns) * bay / 2.0 + 0.3, between(3.8, 4.8)), facing.perp());
        let floor = ground(middle + facing * half.y) + 0.2;
        let door = between(0.0, columns as f32) as u32;
        let opening = |index: u32| {
            let (column, storey) = ((index + door) % columns, f64::from(index / columns));
            let x = (f64::from(column) - f64::from(columns - 1) / 2.0) * bay;
            let top = floor + storey * STOREY + 0.9 + height;
            [x - width / 2.0, x + width / 2.0, if index == 0 { floor } else { top - height }, top]
        };
        let mut house = Self {
            name,
            roof: ROOFS[between(0.0, ROOFS.len() as f32) as usize],
            ground: 0.0,
            eaves: floor + f64::from(floors) * STOREY + 0.3,
            wing: Some(DVec2::new(between(4.0, 6.0), between(3.0, 4.0)))
                .filter(|_| between(0.0, 1.0) < 0.4),
            openings: (0..columns * floors).map(opening).collect(),
            middle,
            half,
            colours: [PLASTERS[between(0.0, 5.0) as usize], TILES[between(0.0, 4.0) as usize]],
            along,
            pitch: between(0.6, 1.0),
        };
        house.ground =
            house.outline().into_iter().map(|at| ground(at.into())).fold(f64::MAX, f64::min);
        house
    }

    pub(super) fn local(&self, at: DVec2) -> DVec2 {
        DVec2::new(self.along.dot(at - self.middle), self.along.perp_dot(at - self.middle))
    }

    pub(super) fn world(&self, at: DVec2) -> DVec2 {
        self.middle + self.along.rotate(at)
    }

    /// Anticlockwise from the left end of its front.
    pub fn outline(&self) -> Vec<[f64; 2]> {
        let DVec2 { x, y } = self.half;
        let back = self
            .wing
            .map_or(vec![[-x, y]], |it| vec![[it.x - x, y], [it.x - x, y + it.y], [-x, y + it.y]]);
        let corners = [[-x, -y], [x, -y], [x, y]].into_iter().chain(back);
        corners.map(|at| self.world(at.into()).into()).collect()
    }

    /// The height of its roof over a place, if that is in it.
    pub fn height(&self, at: [f64; 2]) -> Option<f64> {
        let at = self.local(at.into());
        let inset = self.half - at.abs();
        if inset.min_element() < 0.0 {
            let within = at - self.half * DVec2::new(-1.0, 1.0);
            let wing =
                self.wing.filter(|&size| (within.cmpge(DVec2::ZERO) & within.cmple(size)).all());
            return wing.map(|_| self.eaves - 2.0);
        }
        let least = inset.min_element();
        let rise = match self.roof {
            "gabled" => self.pitch * inset.y,
            "hipped" => self.pitch * least,
            "mansard" => (2.2 * least).min(2.2 + 0.3 * least),
            "shed" => 0.35 * self.pitch * (at.y + self.half.y),
            _ => 0.0,
        };
        Some(self.eaves + rise)
    }
}
