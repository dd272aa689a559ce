//! The trees that stand in a scanned street or town.

use glam::DVec3;

/// The crown of a tree, as a ball. Lengths are metres.
#[derive(Clone, Copy)]
pub(crate) struct Crown {
    pub centre: DVec3,
    pub radius: f64,
}
