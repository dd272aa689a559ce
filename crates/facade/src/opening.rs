//! Tells windows from doors.

use crate::grammar::{Class, Rect, metres, middle, size};
use crate::outline::Outline;

/// An opening is inferred if less of it than this was seen.
pub const SEEN: f64 = 0.3;
/// Where no glass returned a point.
pub const USUAL_DEPTH: f64 = 0.15;

pub fn classify(rect: &Rect, depth: f64, outline: &Outline) -> Class {
    let [width, height] = size(rect).map(metres);
    let clearance = metres(rect[1][0]) - outline.ground_at(metres(middle(rect)[0]));
    match clearance {
        ..0.6 if height >= 1.8 && depth > 0.45 => Class::Doorway,
        ..0.9 if height >= 1.8 && width >= if clearance < 0.25 { 2.2 } else { 1.5 } => Class::Shop,
        ..0.6 if height >= 1.8 => Class::Door,
        _ => Class::Window,
    }
}
