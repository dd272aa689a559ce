//! The kinds of fault that are repaired in a plant graph, and their counts.

/// A kind of fault that reading a plant graph repairs.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// A scanned segment starts clear of its parent. The gap is bridged.
    Gap,
    /// A part of the graph is not connected to the rest. It is joined to the nearest wood.
    ExtraRoot,
    /// A joint belongs to no segment. It is left out.
    StrayJoint,
    /// Segments form a loop. It is opened at a thin segment.
    Loop,
    /// A segment has no radius, or one of zero. The radius is estimated.
    MissingRadius,
    /// A segment has no branch order. The order is derived from the volumes of wood at each fork.
    MissingLevel,
    /// A leaf names no known joint. It is given to the nearest joint.
    LeafWithoutJoint,
    /// A leaf has no size. It is left out.
    LeafWithoutSize,
}

impl Fault {
    /// All kinds, in the order in which they are declared and reported.
    pub(crate) const ALL: [Self; 8] = [
        Self::Gap,
        Self::ExtraRoot,
        Self::StrayJoint,
        Self::Loop,
        Self::MissingRadius,
        Self::MissingLevel,
        Self::LeafWithoutJoint,
        Self::LeafWithoutSize,
    ];

    /// Returns the words that tell a user how faults of this kind were repaired.
    pub(crate) fn repair_text(self) -> &'static str {
        match self {
            Self::Gap => "gaps between a segment and its parent were bridged",
            Self::ExtraRoot => "extra roots were joined to the nearest wood",
            Self::StrayJoint => "joints that no segment reaches were left out",
            Self::Loop => "loops were opened at a thin segment",
            Self::MissingRadius => "zero or missing radii were estimated",
            Self::MissingLevel => {
                "missing branch orders were derived from the wood that forks carry"
            }
            Self::LeafWithoutJoint => "leaves on no known joint were given to the nearest",
            Self::LeafWithoutSize => "leaves without a size were left out",
        }
    }
}

/// The number of repairs that were made for each kind of [`Fault`].
#[derive(Default)]
pub(crate) struct FaultCounts([usize; Fault::ALL.len()]);

impl FaultCounts {
    pub fn add(&mut self, fault: Fault, count: usize) {
        self.0[fault as usize] += count;
    }

    pub fn get(&self, fault: Fault) -> usize {
        self.0[fault as usize]
    }
}
