//! Windows and doors, and how they are told apart.

use serde::{Deserialize, Serialize};

use crate::grammar::Class;
use crate::length::{Rect, bounds_m, metres};
use crate::outline::Outline;

/// An opening is marked as inferred, from the facade's structure, if the scan or photograph shows
/// less than this share of it.
pub const MIN_SEEN_SHARE: f64 = 0.3;
/// How far behind the wall an opening's glass lies if nothing tells its depth, as when the glass
/// returned no point.
pub const DEFAULT_DEPTH_M: f64 = 0.15;

/// An opening that is less tall than this is a window, wherever it is.
const MIN_DOOR_HEIGHT_M: f64 = 1.8;
/// The sill of a door or a doorway is less than this far above the ground.
const MAX_DOOR_SILL_M: f64 = 0.6;
/// A door that lies more than this far behind the wall is classed as a doorway.
const MAX_DOOR_DEPTH_M: f64 = 0.45;
/// The sill of a shop is less than this far above the ground.
const MAX_SHOP_SILL_M: f64 = 0.9;
const MIN_SHOP_WIDTH_M: f64 = 1.5;
/// An opening whose sill is less than this far above the ground may be a double door, and is a shop
/// only if it is at least [`MIN_LEVEL_SHOP_WIDTH_M`] wide.
const LEVEL_SILL_M: f64 = 0.25;
const MIN_LEVEL_SHOP_WIDTH_M: f64 = 2.2;

/// A window or a door of a facade.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Opening {
    /// The kind of opening.
    pub class: Class,
    /// How far the opening's glass or door leaf lies behind the wall, in metres.
    pub depth: f64,
    /// Whether the scan hardly shows the opening, so that it rests on the facade's structure.
    pub inferred: bool,
    #[serde(with = "rect_as_array")]
    pub(crate) rect: Rect,
}

/// Stores a rectangle as `[[left, right], [bottom, top]]`.
mod rect_as_array {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::length::Rect;

    pub fn serialize<S: Serializer>(rect: &Rect, serializer: S) -> Result<S::Ok, S::Error> {
        rect.to_array().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Rect, D::Error> {
        <[[i32; 2]; 2]>::deserialize(deserializer).map(Rect::from)
    }
}

impl Opening {
    /// Returns the opening's left, right, bottom and top, in metres from its facade's lower left
    /// corner.
    pub fn bounds(&self) -> [f64; 4] {
        bounds_m(self.rect)
    }
}

/// Makes an opening whose glass or door leaf lies `depth` metres behind the wall.
pub fn new_opening(class: Class, rect: Rect, depth: f64, inferred: bool) -> Opening {
    Opening { class, depth, inferred, rect }
}

/// Returns an opening's place on its facade, in centimetres.
pub fn opening_rect(opening: &Opening) -> Rect {
    opening.rect
}

/// Returns the class of an opening, from its size, its depth in metres, and its height above the
/// ground of `outline`.
pub fn classify(rect: Rect, depth: f64, outline: &Outline) -> Class {
    let [width, height] = rect.size().map(metres);
    let sill = metres(rect.y.start) - outline.ground_at(metres(rect.x.middle()));
    let min_shop_width =
        if sill < LEVEL_SILL_M { MIN_LEVEL_SHOP_WIDTH_M } else { MIN_SHOP_WIDTH_M };
    match sill {
        _ if height < MIN_DOOR_HEIGHT_M => Class::Window,
        ..MAX_DOOR_SILL_M if depth > MAX_DOOR_DEPTH_M => Class::Doorway,
        ..MAX_SHOP_SILL_M if width >= min_shop_width => Class::Shop,
        ..MAX_DOOR_SILL_M => Class::Door,
        _ => Class::Window,
    }
}
