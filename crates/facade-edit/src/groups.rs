//! The groups of rules that a person can apply: the paper's eight, and a few more for repairs.

use serde::Serialize;
use terrane_facade::internal::{GridKind, Hold, Limits, LocatedPart, Rule};

use crate::sketch::NodeKind;

/// A part that is narrower than this cannot be repeated, mirrored or split, and one that is lower
/// cannot have a ground floor split off.
const MIN_SIDE_CM: i32 = 60;

/// A parameter of a rule. Any parameter may be left out.
#[derive(Clone, Copy, Serialize)]
pub struct Parameter {
    /// The name that the parameter is given by.
    pub name: &'static str,
    /// A short explanation for a person.
    pub help: &'static str,
}

/// A group of rules, whose parameters select one rule. [`GROUPS`] says what each derives.
#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Row,
    Repeat,
    Symmetry,
    Grid(GridKind),
    Element,
    Split,
    Wall,
    Unfold,
    Cell,
    Terminal,
    Hold(Hold),
}

/// A group of rules, with the name and the help text that people know it by.
pub struct NamedGroup {
    pub name: &'static str,
    pub group: Group,
    /// A short explanation for a person of what the group's rules derive.
    pub help: &'static str,
}

const fn named(name: &'static str, group: Group, help: &'static str) -> NamedGroup {
    NamedGroup { name, group, help }
}

/// All groups of rules that a person can apply. The first [`PAPER_GROUPS`] are those of Ripperda
/// and Brenner's paper.
pub const GROUPS: [NamedGroup; 16] = [
    named("row", Group::Row, "FacadeRow and PartFacade: a ground floor, and the rest"),
    named("repeat", Group::Repeat, "RepeatedFacade: one part that stands several times"),
    named("symmetry", Group::Symmetry, "SymmetricFacadeSide, and perhaps SymmetricFacadeMiddle"),
    named("element", Group::Element, "FacadeElement: one more opening"),
    named("grid", Group::Grid(GridKind::ANY), "Grid: any spacing, any terminals"),
    named("regular-grid", Group::Grid(GridKind::REGULAR), "RegularGrid: even spacing"),
    named("identical-grid", Group::Grid(GridKind::IDENTICAL), "IdenticalGrid: one size of window"),
    named(
        "regular-identical-grid",
        Group::Grid(GridKind::REGULAR_IDENTICAL),
        "RegularIdenticalGrid: even spacing, and one size of window",
    ),
    named("split", Group::Split, "two PartFacades, side by side or one above the other"),
    named("wall", Group::Wall, "blank wall"),
    named("unfold", Group::Unfold, "the same openings, each free of its twins"),
    named("cell", Group::Cell, "another opening, or none, in one cell of a grid"),
    named("terminal", Group::Terminal, "another class or size for all its cells"),
    named("pin", Group::Hold(Hold::Pinned), "completion keeps the part as it is"),
    named("place", Group::Hold(Hold::Placed), "completion keeps its region, and derives it anew"),
    named("free", Group::Hold(Hold::Free), "completion may replace the part, and all under it"),
];
pub const PAPER_GROUPS: usize = 8;

impl Group {
    /// Returns the parameters that the group's rules take.
    pub fn parameters(self) -> Vec<Parameter> {
        const CLASS: (&str, &str) = ("class", "window, door, shop or doorway");
        const SIZE: (&str, &str) = ("size", "as in 1.2x1.6");
        let all: &[_] = match self {
            Self::Row => &[("top", "the top of the ground floor")],
            Self::Repeat => &[
                ("count", "how often; 2"),
                ("left", "where the first starts"),
                ("pitch", "from one to the next"),
            ],
            Self::Symmetry => {
                &[("axis", "where it is mirrored"), ("middle", "the middle's width; 0 for none")]
            }
            Self::Grid(_) => &[
                ("columns", "how many"),
                ("rows", "how many"),
                (
                    "window",
                    "a size, as in 1.2x1.6; or one for each row from the top, with / between",
                ),
                ("door", "the size of a door in the middle of the lowest row"),
                ("x", "the columns' middles, in place of their count"),
                ("tops", "the rows' tops, from the highest"),
                ("cells", "rows of terminals' numbers, as in 0 0/1 ."),
            ],
            Self::Element => &[("x", "its middle"), ("top", "its top"), CLASS, SIZE],
            Self::Split => {
                &[("right", "where the left part ends"), ("top", "or where the lower one does")]
            }
            Self::Cell => &[
                ("column", "from the left, from 1"),
                ("row", "from the top, from 1"),
                ("class", "window, door, shop, doorway, none, or < or ^ for a span"),
                SIZE,
                ("move", "to the right and up, as in 0.2 -0.1; it moves alone"),
            ],
            Self::Terminal => &[CLASS, SIZE],
            Self::Wall | Self::Unfold | Self::Hold(_) => &[],
        };
        all.iter().map(|&(name, help)| Parameter { name, help }).collect()
    }

    /// Returns why the group does not apply at a node of a part, or `None` if it does.
    pub fn refusal(
        self,
        LocatedPart { part, scope, name, .. }: &LocatedPart,
        node: NodeKind,
    ) -> Option<&'static str> {
        let ([width, height], limits) = (scope.rect.size(), Limits::EDITING);
        let divides = matches!(self, Self::Row | Self::Repeat | Self::Symmetry | Self::Split);
        Some(match self {
            Self::Hold(Hold::Free)
                if part.walk(scope.clone()).iter().all(|below| below.part.hold == Hold::Free) =>
            {
                "nothing in it is held"
            }
            Self::Hold(hold) if hold == part.hold && hold != Hold::Free => "it is so already",
            Self::Hold(_) => return None,
            Self::Terminal => {
                return (!matches!(node, NodeKind::Terminal(_))).then_some("it is for a terminal");
            }
            Self::Cell => return part.grid().is_none().then_some("it is for a grid"),
            Self::Grid(_) if node == NodeKind::Grid => return None,
            _ if node != NodeKind::Part => "it is for a part",
            Self::Row if scope.rect.y.start > 0 => "the part does not stand on the ground",
            Self::Row if *name == "FacadeRow" => "it is a ground floor already",
            Self::Row if height < MIN_SIDE_CM => "the part is too low",
            Self::Repeat | Self::Symmetry | Self::Split if width < MIN_SIDE_CM => {
                "the part is too narrow"
            }
            Self::Repeat | Self::Symmetry if 2 * scope.copies.len() > limits.max_copies => {
                "it has too many copies"
            }
            _ if divides && scope.depth >= limits.max_depth => "the part lies too deep",
            Self::Wall if part.rule == Rule::Wall => "it is blank already",
            Self::Unfold if !matches!(part.rule, Rule::Repeat { .. } | Rule::Mirror { .. }) => {
                "it is for a part that is repeated or mirrored below"
            }
            _ => return None,
        })
    }
}
