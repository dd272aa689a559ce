//! One point as a file gives it, and the meaning of its class.

/// A point with the attributes that its file gives it. Attributes that the file lacks are zero.
#[derive(Clone, Copy, Default)]
pub struct RawPoint {
    /// The coordinates: first the file's own, and metres once the point has been projected.
    pub position: [f64; 3],
    /// The strength of the return, on the file's own scale.
    pub intensity: f32,
    /// Red, green and blue, on the file's own scale.
    pub colour: [f32; 3],
    /// The class, in the codes of LAS.
    pub class: u8,
    /// Whether the same laser pulse returned again from further on.
    pub has_later_return: bool,
    /// Whether the file flags the point as withheld, which means as good as deleted.
    pub is_withheld: bool,
}

/// What a point lies on, judged by its LAS class and its return number.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// A building (class 6).
    Building,
    /// The ground or a road (classes 2, 8 and 11).
    Ground,
    /// Anything that is not classified, or whose class has no meaning here.
    Unknown,
    /// Vegetation, water, wires, bridges, or an unclassified return that is not its pulse's last.
    Clutter,
}

impl Kind {
    /// All kinds, in the order of their discriminants.
    pub(super) const ALL: [Self; 4] = [Self::Building, Self::Ground, Self::Unknown, Self::Clutter];
}

impl RawPoint {
    /// Returns what the point lies on, or `None` if it is classed as noise.
    pub fn kind(&self) -> Option<Kind> {
        Some(match self.class {
            // Low and high noise.
            7 | 18 => return None,
            6 => Kind::Building,
            // Ground, model key points and road surface.
            2 | 8 | 11 => Kind::Ground,
            // Vegetation, water, and wires, pylons and bridge decks.
            3..=5 | 9 | 13..=17 => Kind::Clutter,
            _ if self.has_later_return => Kind::Clutter,
            _ => Kind::Unknown,
        })
    }
}
