//! Lists the rules that apply at a node, and applies one.

use serde::Serialize;
use terrane_base::Problem;
use terrane_facade::internal::text::Arguments;
use terrane_facade::internal::{Hold, LocatedPart, Part, Rect, enclose};

use crate::divide::{self, divide};
use crate::groups::{GROUPS, Group, NamedGroup, PAPER_GROUPS, Parameter};
use crate::sketch::{NodeKind, Sketch};
use crate::{add, grids};

/// A group of grammar rules, such as `repeat` or `grid`, as the editor offers it at one node of a
/// derivation.
#[derive(Serialize)]
pub struct Offer {
    /// The name that [`Sketch::apply`] takes.
    pub name: &'static str,
    /// A short explanation of what the group derives.
    pub help: &'static str,
    /// Whether the group is one of the eight in Ripperda and Brenner's paper.
    pub is_from_paper: bool,
    /// The parameters that the group's rules take.
    pub parameters: Vec<Parameter>,
    /// The reason why the group does not apply at this node, or `None` if it applies.
    pub refusal: Option<&'static str>,
}

/// Marks a part and all parts under it as free, so that automatic completion may replace them.
fn set_free(part: &mut Part) {
    part.hold = Hold::Free;
    part.children.iter_mut().for_each(set_free);
}

/// Returns a copy of `part` with this hold. Unless it is pinned, all parts under it become free.
fn with_hold(part: &Part, hold: Hold) -> Part {
    let mut part = part.clone();
    if hold != Hold::Pinned {
        set_free(&mut part);
    }
    Part { hold, ..part }
}

/// Returns a derivation of a part's openings that has no repeat and no mirror.
fn unfold(LocatedPart { part, scope, .. }: &LocatedPart) -> Result<Part, Problem> {
    enclose(&part.openings(scope.rect), scope)
        .ok_or_else(|| Problem::new("the part lies too deep", "unfold one above it"))
}

impl Sketch {
    /// Returns every group of rules, and says of each whether it applies at the node at `path`.
    pub fn offers(&self, path: &[usize]) -> Result<Vec<Offer>, Problem> {
        let (located, node) = self.find(path)?;
        let offer = |(index, NamedGroup { name, group, help })| Offer {
            name,
            help,
            is_from_paper: index < PAPER_GROUPS,
            parameters: group.parameters(),
            refusal: group.refusal(&located, node),
        };
        Ok(GROUPS.into_iter().enumerate().map(offer).collect())
    }

    /// Applies the group of rules called `rule` at the node at `path`. `values` are pairs of a
    /// parameter's name and its text. What the rule derives gets a hold, so that
    /// [`complete`](Self::complete) keeps it.
    pub fn apply(
        &mut self,
        path: &[usize],
        rule: &str,
        values: &[(String, String)],
    ) -> Result<(), Problem> {
        let normalised = |name: &str| name.replace(['-', '_'], "").to_lowercase();
        let named = GROUPS.into_iter().find(|group| normalised(group.name) == normalised(rule));
        let NamedGroup { name, group, .. } = named.ok_or_else(|| {
            let known = GROUPS.map(|group| group.name);
            Problem::unknown(format!("there is no rule `{rule}`"), rule, known)
        })?;
        let (located, node) = self.find(path)?;
        if let Some(refusal) = group.refusal(&located, node) {
            let cause = format!("`{name}` does not apply at {}: {refusal}", self.address_of(path));
            return Err(Problem::new(cause, "`terrane derivation rules` lists those that do"));
        }
        let arguments = Arguments::new(values.iter().map(|(name, text)| (&**name, &**text)));
        let owner = format!("the rule `{name}`");
        let known: Vec<_> = group.parameters().iter().map(|parameter| parameter.name).collect();
        if arguments.has_other_than(&known) {
            arguments.finish(&owner, &known)?;
        }
        let pinned = |part| Part { hold: Hold::Pinned, ..part };
        let is_under_top = |rect: Rect| self.headroom(rect.x.middle(), rect.y.end) >= 0.0;
        let part = match (group, node) {
            (Group::Row, _) => divide(divide::row, &located, &arguments)?,
            (Group::Repeat, _) => divide(divide::repeat, &located, &arguments)?,
            (Group::Symmetry, _) => divide(divide::symmetry, &located, &arguments)?,
            (Group::Split, _) => divide(divide::split, &located, &arguments)?,
            (Group::Grid(kind), _) => {
                pinned(grids::derive_grid(kind, &located, &arguments, is_under_top)?)
            }
            (Group::Element, _) => {
                // The new opening may go into any part under this one.
                let tree = add::with_element(self, &located.path, &arguments)?;
                return arguments.finish(&owner, &known).map(|()| self.tree = tree);
            }
            (Group::Wall, _) => pinned(Part::wall()),
            (Group::Unfold, _) => pinned(unfold(&located)?),
            (Group::Cell, _) => pinned(grids::change_cell(&located, &arguments)?),
            (Group::Terminal, NodeKind::Terminal(index)) => {
                pinned(grids::change_terminal(located.part, index, &arguments)?)
            }
            (Group::Terminal, _) => unreachable!("the group is refused at any other node"),
            (Group::Hold(hold), _) => with_hold(located.part, hold),
        };
        arguments.finish(&owner, &known)?;
        self.tree = self.with_part(&located.path, part)?;
        Ok(())
    }
}
