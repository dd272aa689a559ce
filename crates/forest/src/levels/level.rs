//! The four levels of detail.

/// A level of detail at which trees are drawn.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Level {
    /// Every tree is drawn as it is.
    Full,
    /// Every tree is drawn as its cluster's medoid, with a quarter of the twigs and leaves.
    Simple,
    /// Every tree is drawn as its cluster's medoid, with a fourteenth of the twigs and leaves.
    Simpler,
    /// Every tree is drawn as its cluster's medoid, with an impostor for the crown. Only the trunk
    /// and a bare tree's thickest limbs stay a mesh.
    Impostor,
}

impl Level {
    /// All levels, from the nearest to the farthest.
    pub const ALL: [Self; 4] = [Self::Full, Self::Simple, Self::Simpler, Self::Impostor];

    /// Returns the level's name in the manifest, such as `simpler`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Full => "full",
            Self::Simple => "simple",
            Self::Simpler => "simpler",
            Self::Impostor => "impostor",
        }
    }

    /// Returns the distance from which the level is shown, in mean heights of the trees.
    pub(crate) fn distance_in_heights(self) -> f64 {
        match self {
            Self::Full => 0.0,
            Self::Simple => 5.0,
            Self::Simpler => 12.0,
            Self::Impostor => 30.0,
        }
    }

    /// Returns the name of a cluster's mesh at this level.
    pub(crate) fn mesh_name(self, cluster: usize) -> String {
        format!("{} {cluster}", self.name())
    }
}
