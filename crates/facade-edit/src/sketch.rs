//! One facade while it is edited.

use terrane_base::Problem;
use terrane_facade::internal::text::{self, DerivationText};
use terrane_facade::internal::{
    ClassedRect, Evidence, FacadeInternals, Limits, LocatedPart, Part, Scope, check,
    description_of, evidence_of, greatest_complexity, metres, opening_rect, rounded, tree_of,
};
use terrane_facade::{Description, Facade};

/// The decimals that `Sketch::relative_complexity` rounds its result to.
const COMPLEXITY_DECIMALS: i32 = 4;

/// One facade's derivation while it is edited. An edit that fails changes nothing.
///
/// A *node* of the derivation is a part, a part's grid, or a terminal of a grid. A node's *path* holds
/// the index of each child on the way from the root, from 0.
pub struct Sketch {
    /// The facade's number in its file, from 1.
    pub(crate) number: usize,
    /// The facade as it was before the edits.
    pub(crate) facade: Facade,
    pub(crate) evidence: Option<Evidence>,
    /// The edited derivation, which always passes the grammar's checks.
    pub(crate) tree: Part,
}

/// What a node's path leads to: a part itself, that part's grid, or one of the grid's terminals.
#[derive(Clone, Copy, PartialEq)]
pub enum NodeKind {
    Part,
    Grid,
    /// The terminal with this index in [`Part::terminals`].
    Terminal(usize),
}

/// Parses a node's address to its facade's number and its path. The address `2.1.3` is the third
/// child of the first child of the second facade, and gives `(2, [0, 2])`.
pub fn address(node: &str) -> Result<(usize, Vec<usize>), Problem> {
    let indices = node.trim().split('.').map(|word| word.parse::<usize>().ok()?.checked_sub(1));
    match indices.collect::<Option<Vec<_>>>().as_deref() {
        Some([facade, path @ ..]) => Ok((facade + 1, path.to_vec())),
        _ => Err(Problem::new(
            format!("`{node}` is no node"),
            "give a facade's number and then each child's, as in 1.2.1; `terrane derivation show` lists them",
        )),
    }
}

impl Sketch {
    pub(crate) fn new(number: usize, facade: Facade) -> Result<Self, Problem> {
        Ok(Self { number, evidence: evidence_of(&facade)?, tree: tree_of(&facade), facade })
    }

    fn whole(&self) -> Scope {
        Scope::whole(self.facade.size_cm())
    }

    /// Returns every part of the derivation, each parent before its children.
    pub(crate) fn parts(&self) -> Vec<LocatedPart<'_>> {
        self.tree.walk(self.whole())
    }

    /// Returns every opening of the derivation, with all copies.
    pub(crate) fn all_openings(&self) -> Vec<ClassedRect> {
        self.tree.openings(self.whole().rect)
    }

    /// Returns the address of the node at `path`, as [`address`] reads it.
    pub(crate) fn address_of(&self, path: &[usize]) -> String {
        path.iter().fold(self.number.to_string(), |name, index| format!("{name}.{}", index + 1))
    }

    /// Returns the part that the node at `path` is or belongs to, and which node of it that is.
    pub(crate) fn find(&self, path: &[usize]) -> Result<(LocatedPart<'_>, NodeKind), Problem> {
        let located = self.parts().into_iter().rfind(|located| path.starts_with(&located.path));
        let located = located.expect("the root starts every path");
        let kind = match path[located.path.len()..] {
            [] => NodeKind::Part,
            [0] if located.part.grid().is_some() => NodeKind::Grid,
            [0, index] if index < located.part.terminals().len() => NodeKind::Terminal(index),
            _ => {
                let cause = format!("there is no node {}", self.address_of(path));
                return Err(Problem::new(cause, "`terrane derivation show` lists them"));
            }
        };
        Ok((located, kind))
    }

    /// Returns a copy of the tree with `part` at `path`, where it takes over the old part's note.
    /// Fails if the new tree fails the grammar's checks, or has more openings above the wall's top
    /// than the old.
    pub(crate) fn with_part(&self, path: &[usize], mut part: Part) -> Result<Part, Problem> {
        part.kind = part.kind.and(part.strictest_kind());
        let mut tree = self.tree.clone();
        part.note = std::mem::take(&mut tree.descendant_mut(path).note);
        *tree.descendant_mut(path) = part;
        check::tree(&tree, &self.whole())?;
        let is_above_wall = |ClassedRect { rect, .. }: &ClassedRect| {
            self.headroom(rect.x.middle(), rect.y.start) <= 0.0
        };
        let count_above = |tree: &Part| {
            tree.openings(self.whole().rect).into_iter().filter(is_above_wall).count()
        };
        if count_above(&tree) > count_above(&self.tree) {
            return Err(Problem::new("an opening would lie above the wall's top", "put it lower"));
        }
        Ok(tree)
    }

    /// Returns how many metres the wall's top lies above the point (`x`, `y`), which is given in
    /// centimetres. It is negative for a point above the wall.
    pub(crate) fn headroom(&self, x: i32, y: i32) -> f64 {
        self.facade.top_at(metres(x)) - metres(y)
    }

    /// Returns how many of the facade's openings were left out when it was opened, because the grammar
    /// has no place for them.
    pub fn lost(&self) -> usize {
        self.facade.openings().len() - tree_of(&self.facade).openings(self.whole().rect).len()
    }

    /// Returns the derivation as text.
    pub fn text(&self) -> String {
        text::write(&self.tree, self.facade.size_cm(), &[])
    }

    /// Returns a short hash of the derivation, by which a caller can tell that it has changed.
    pub fn stamp(&self) -> String {
        text::stamp(&self.tree, self.facade.size_cm())
    }

    /// Replaces the derivation with the one in `source`, which must hold one facade of the same size.
    pub fn set_text(&mut self, source: &str) -> Result<(), Problem> {
        let mut text = DerivationText::parse("the text", source)?;
        text.known_sizes =
            self.facade.openings().iter().map(|opening| opening_rect(opening).size()).collect();
        let Ok([parsed]) = <[_; 1]>::try_from(text.facades()?) else {
            return Err(Problem::new("the text must have one Facade", "undo that change"));
        };
        text.check_size(&parsed, self.facade.size_cm())?;
        self.tree = parsed.tree;
        Ok(())
    }

    /// Returns the text of the node at `path` and of all nodes under it. Each line starts with its
    /// node's address, and that of a part ends with the part's region.
    pub fn listing(&self, path: &[usize]) -> Result<String, Problem> {
        self.find(path)?;
        let (lines, parts) = (text::symbol_lines(&self.tree, self.facade.size_cm()), self.parts());
        let width = lines.iter().map(|line| self.address_of(&line.path).len()).max().unwrap_or(0);
        let mut listing = String::new();
        for line in lines.iter().filter(|line| line.path.starts_with(path)) {
            let part = parts.iter().find(|part| part.path == line.path && !part.path.is_empty());
            let region = part.map(|part| format!("  # {}", check::describe(part.scope.rect)));
            let mut first = Some((self.address_of(&line.path), region.unwrap_or_default()));
            for row in line.write(&[]).lines() {
                let (name, region) = first.take().unwrap_or_default();
                listing += &format!("{name:width$}  {row}{region}\n");
            }
        }
        Ok(listing)
    }

    /// Returns the number of openings that the derivation has, with all copies.
    pub fn openings(&self) -> usize {
        self.all_openings().len()
    }

    /// Returns the derivation's description length, against the facade's evidence if it has any.
    pub fn description(&self) -> Description {
        description_of(&self.tree, self.facade.size_cm(), self.evidence.as_ref())
    }

    /// Returns the bits that it takes to write the derivation down, divided by those of the most
    /// complex one for a facade of this size, as in figure 5 of Ripperda and Brenner's paper.
    pub fn relative_complexity(&self) -> f64 {
        let most = greatest_complexity(self.facade.size_cm(), &Limits::default());
        rounded(self.tree.to_node().complexity() / most, COMPLEXITY_DECIMALS)
    }
}
