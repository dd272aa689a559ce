//! One detached house. Its own frame has the origin at its centre, x along its front, and y from
//! the front to the back. Lengths are metres.

use std::ops::Range;

use glam::DVec2;
use terrane_base::random::Stream;

use crate::draw::Draw;
use crate::materials::{PLASTERS, ROOF_TILES};

/// The kinds of roof. Those that are listed twice are twice as common.
const ROOFS: [&str; 7] = ["gabled", "gabled", "hipped", "hipped", "mansard", "shed", "flat"];
/// The number of a house's columns of windows, and of its floors, before rounding down.
const COLUMNS: Range<f32> = 4.0..6.0;
const FLOORS: Range<f32> = 2.0..3.7;
/// The range of the width of a bay: one column of windows with its share of wall.
const BAY_M: Range<f32> = 2.3..2.7;
/// The height of a floor.
const STOREY_M: f64 = 3.0;
const WINDOW_WIDTH_M: Range<f32> = 1.0..1.3;
const WINDOW_HEIGHT_M: Range<f32> = 1.4..1.7;
const SILL_HEIGHT_M: f64 = 0.9;
/// The width of the blank wall at either end of a house's front.
const END_PIER_M: f64 = 0.3;
/// Half the distance from the front to the back.
const HALF_DEPTH_M: Range<f32> = 3.8..4.8;
/// The height of the ground floor above the ground at the middle of the front.
const PLINTH_M: f64 = 0.2;
/// The height of the wall between the top floor's ceiling and the eaves.
const PARAPET_M: f64 = 0.3;

/// The share of the houses that have a wing.
const WING_SHARE: f64 = 0.4;
const WING_WIDTH_M: Range<f32> = 4.0..6.0;
const WING_DEPTH_M: Range<f32> = 3.0..4.0;
/// How far the flat roof of a wing lies below the eaves.
const WING_DROP_M: f64 = 2.0;

/// The rise for each metre of a gabled or hipped roof.
const ROOF_SLOPE: Range<f32> = 0.6..1.0;
/// A shed roof has this share of the slope of a gabled one.
const SHED_SLOPE_SHARE: f64 = 0.35;
/// The slopes of the lower and the upper part of a mansard roof.
const MANSARD_LOWER_SLOPE: f64 = 2.2;
const MANSARD_UPPER_SLOPE: f64 = 0.3;
/// The upper part of a mansard roof, if it went on to the walls, would meet them this far above the
/// eaves.
const MANSARD_UPPER_START_M: f64 = 2.2;

/// A house as it was generated, against which a reconstruction can be scored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrueHouse {
    /// A name that no other house of the town has.
    pub name: String,
    /// The kind of roof: `flat`, `shed`, `gabled`, `hipped` or `mansard`.
    pub roof: &'static str,
    /// The height of the ground at the house's lowest corner, in metres.
    pub ground: f64,
    /// The height of the eaves, in metres on the same datum as `ground`.
    pub eaves: f64,
    /// The width and the depth in metres of a lower wing at the back, if the house has one.
    pub wing: Option<DVec2>,
    /// The openings in the front, of which the first is the door. Each has its left and right edge
    /// in metres from the middle of the front, and then the heights of its bottom and top.
    pub openings: Vec<[f64; 4]>,
    /// The easting and northing of the centre of the main body.
    pub(super) centre: DVec2,
    /// Half the width and half the depth of the main body.
    pub(super) half_size: DVec2,
    pub(super) wall_colour: [u8; 3],
    pub(super) roof_colour: [u8; 3],
    /// The unit vector along the house's front, in easting and northing. It is the house's own x
    /// axis.
    x_axis: DVec2,
    /// The rise for each metre of a gabled or hipped roof.
    roof_slope: f64,
}

impl TrueHouse {
    /// Generates a random house at `centre`, whose front looks along the unit vector `facing`.
    pub(super) fn generate(
        name: String,
        centre: DVec2,
        facing: DVec2,
        ground_height: impl Fn(DVec2) -> f64,
        random: &mut Stream,
    ) -> Self {
        let (columns, floors) = (random.draw(COLUMNS) as u32, random.draw(FLOORS) as u32);
        let bay = random.draw_f64(BAY_M);
        let (width, height) = (random.draw_f64(WINDOW_WIDTH_M), random.draw_f64(WINDOW_HEIGHT_M));
        let half_size =
            DVec2::new(f64::from(columns) * bay / 2.0 + END_PIER_M, random.draw_f64(HALF_DEPTH_M));
        let floor = ground_height(centre + facing * half_size.y) + PLINTH_M;
        let door_column = random.draw(0.0..columns as f32) as u32;
        let opening = |index: u32| {
            let (column, storey) = ((index + door_column) % columns, f64::from(index / columns));
            let x = (f64::from(column) - f64::from(columns - 1) / 2.0) * bay;
            let top = floor + storey * STOREY_M + SILL_HEIGHT_M + height;
            [x - width / 2.0, x + width / 2.0, if index == 0 { floor } else { top - height }, top]
        };
        let roof = random.pick(&ROOFS);
        let wing_size = DVec2::new(random.draw_f64(WING_WIDTH_M), random.draw_f64(WING_DEPTH_M));
        let has_wing = random.draw_f64(0.0..1.0) < WING_SHARE;
        let mut house = Self {
            name,
            roof,
            ground: 0.0,
            eaves: floor + f64::from(floors) * STOREY_M + PARAPET_M,
            wing: has_wing.then_some(wing_size),
            openings: (0..columns * floors).map(opening).collect(),
            centre,
            half_size,
            wall_colour: random.pick(&PLASTERS),
            roof_colour: random.pick(&ROOF_TILES),
            x_axis: facing.perp(),
            roof_slope: random.draw_f64(ROOF_SLOPE),
        };
        let corner_heights = house.outline().into_iter().map(|at| ground_height(at.into()));
        house.ground = corner_heights.fold(f64::MAX, f64::min);
        house
    }

    /// Converts an easting and northing to the house's own frame.
    pub(super) fn to_local(&self, at: DVec2) -> DVec2 {
        DVec2::new(self.x_axis.dot(at - self.centre), self.x_axis.perp_dot(at - self.centre))
    }

    /// Converts a point in the house's own frame to an easting and northing.
    pub(super) fn to_world(&self, at: DVec2) -> DVec2 {
        self.centre + self.x_axis.rotate(at)
    }

    /// Returns the corners of the footprint, anticlockwise from the left end of the front.
    pub fn outline(&self) -> Vec<[f64; 2]> {
        let DVec2 { x, y } = self.half_size;
        let back = self.wing.map_or(vec![[-x, y]], |wing| {
            vec![[wing.x - x, y], [wing.x - x, y + wing.y], [-x, y + wing.y]]
        });
        let corners = [[-x, -y], [x, -y], [x, y]].into_iter().chain(back);
        corners.map(|at| self.to_world(at.into()).into()).collect()
    }

    /// Returns the height of the roof at an easting and northing, or `None` outside the footprint.
    pub fn height(&self, at: [f64; 2]) -> Option<f64> {
        let at = self.to_local(at.into());
        let insets = self.half_size - at.abs();
        let from_wall = insets.min_element();
        if from_wall < 0.0 {
            let in_wing = at - self.half_size * DVec2::new(-1.0, 1.0);
            let wing =
                self.wing.filter(|&size| (in_wing.cmpge(DVec2::ZERO) & in_wing.cmple(size)).all());
            return wing.map(|_| self.eaves - WING_DROP_M);
        }
        let rise = match self.roof {
            "gabled" => self.roof_slope * insets.y,
            "hipped" => self.roof_slope * from_wall,
            "mansard" => (MANSARD_LOWER_SLOPE * from_wall)
                .min(MANSARD_UPPER_START_M + MANSARD_UPPER_SLOPE * from_wall),
            "shed" => SHED_SLOPE_SHARE * self.roof_slope * (at.y + self.half_size.y),
            _ => 0.0,
        };
        Some(self.eaves + rise)
    }
}
