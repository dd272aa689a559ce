//! The rules by which a format's segments connect.

/// What a file format leaves open about how its segments connect.
#[derive(Clone, Copy, Default)]
pub(crate) struct Connectivity {
    /// Whether segments have no direction. Joints at one position are then welded into one.
    pub undirected: bool,
    /// Whether components that stand apart are plants of their own.
    pub many_plants: bool,
    /// Whether the links come from fitting cylinders to a scan, and not from an author. A link
    /// across a gap is then reported as a fault.
    pub scanned: bool,
}

impl Connectivity {
    /// The rules for bare points and edges, as in OBJ and PLY files.
    pub const SKELETON: Self = Self { undirected: true, many_plants: true, scanned: false };
    /// The rules for the cylinders of a quantitative structure model.
    pub const CYLINDERS: Self = Self { undirected: false, many_plants: false, scanned: true };
}
