//! The semi-automatic modeller of Ripperda's section 5: a person applies rules and drags, and the
//! search completes the rest. It is for Terrane's commands, and may change in any release.

use terrane_base::Problem;

use terrane_facade::Facade;
use terrane_facade::description::Description;
use terrane_facade::grammar::part::Spot;
use terrane_facade::grammar::{Part, Rect, Scope, check, metres, middle};
use terrane_facade::record::Savings;
use terrane_facade::text::{self, Text};

/// One facade while it is edited. An edit that fails changes nothing.
pub struct Sketch {
    /// In its file, from 1.
    pub(crate) number: usize,
    pub(crate) facade: Facade,
    pub(crate) savings: Option<Savings>,
    pub(crate) tree: Part,
}

/// What a node is, within its part.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Level {
    Part,
    Grid,
    Terminal(usize),
}

/// A node's facade, and the index of each child on the way to it. `2.1.3` is the third child of
/// the first child of the second facade.
pub fn address(node: &str) -> Result<(usize, Vec<usize>), Problem> {
    let numbers = node.trim().split('.').map(|it| it.parse::<usize>().ok()?.checked_sub(1));
    match numbers.collect::<Option<Vec<_>>>().as_deref() {
        Some([facade, path @ ..]) => Ok((facade + 1, path.to_vec())),
        _ => Err(Problem::new(
            format!("`{node}` is no node"),
            "give a facade's number and then each child's, as in 1.2.1; `terrane derivation show` lists them",
        )),
    }
}

impl Sketch {
    pub(crate) fn new(number: usize, facade: Facade) -> Result<Self, Problem> {
        Ok(Self { number, savings: facade.savings()?, tree: facade.part(), facade })
    }

    pub(crate) fn whole(&self) -> Scope {
        Scope::whole(self.facade.size)
    }

    pub(crate) fn spots(&self) -> Vec<Spot<'_>> {
        self.tree.spots(self.whole())
    }

    pub(crate) fn name(&self, path: &[usize]) -> String {
        path.iter().fold(self.number.to_string(), |name, index| format!("{name}.{}", index + 1))
    }

    /// The part that a node is, or belongs to.
    pub(crate) fn find(&self, path: &[usize]) -> Result<(Spot<'_>, Level), Problem> {
        let spot = self.spots().into_iter().rfind(|spot| path.starts_with(&spot.path));
        let spot = spot.expect("the root starts every path");
        let level = match path[spot.path.len()..] {
            [] => Level::Part,
            [0] if spot.part.grid().is_some() => Level::Grid,
            [0, index] if index < spot.part.terminals().len() => Level::Terminal(index),
            _ => {
                let cause = format!("there is no node {}", self.name(path));
                return Err(Problem::new(cause, "`terrane derivation show` lists them"));
            }
        };
        Ok((spot, level))
    }

    /// The tree with another part at `path`, if that is in the language.
    pub(crate) fn with(&self, path: &[usize], mut part: Part) -> Result<Part, Problem> {
        part.kind = part.kind.and(part.plainest());
        let mut tree = self.tree.clone();
        part.note = std::mem::take(&mut tree.at(path).note);
        *tree.at(path) = part;
        check::tree(&tree, &self.whole())?;
        let in_the_sky = |tree: &Part| {
            tree.openings(self.whole().rect)
                .iter()
                .filter(|it| self.headroom(it.0, 0) <= 0.0)
                .count()
        };
        if in_the_sky(&tree) > in_the_sky(&self.tree) {
            return Err(Problem::new("an opening would lie above the wall's top", "put it lower"));
        }
        Ok(tree)
    }

    /// How far the wall's top is above the middle of a rectangle's bottom, or for the end 1 its top.
    pub(crate) fn headroom(&self, rect: Rect, end: usize) -> f64 {
        self.facade.top_at(metres(middle(&rect)[0])) - metres(rect[1][end])
    }

    /// How many of the facade's openings its first derivation has no place for.
    pub fn lost(&self) -> usize {
        self.facade.openings.len() - self.facade.part().openings(self.whole().rect).len()
    }

    /// Its derivation.
    pub fn text(&self) -> String {
        text::write(&self.tree, self.facade.size, &[])
    }

    /// It changes whenever the derivation does.
    pub fn stamp(&self) -> String {
        text::stamp(&self.tree, self.facade.size)
    }

    /// Takes the derivation of one facade of this size.
    pub fn set_text(&mut self, source: &str) -> Result<(), Problem> {
        let mut text = Text::parse("the text", source)?;
        text.usual =
            self.facade.openings.iter().map(|it| terrane_facade::grammar::size(&it.rect)).collect();
        let Ok([written]) = <[_; 1]>::try_from(text.facades()?) else {
            return Err(Problem::new("the text must have one Facade", "undo that change"));
        };
        text.check_size(&written, self.facade.size)?;
        self.tree = written.tree;
        Ok(())
    }

    /// The symbols under a node, each after its address, and each part with its region.
    pub fn listing(&self, path: &[usize]) -> Result<String, Problem> {
        self.find(path)?;
        let (lines, spots) = (text::lines(&self.tree, self.facade.size), self.spots());
        let width = lines.iter().map(|line| self.name(&line.path).len()).max().unwrap_or(0);
        let mut listing = String::new();
        for line in lines.iter().filter(|line| line.path.starts_with(path)) {
            let spot = spots.iter().find(|spot| spot.path == line.path && !spot.path.is_empty());
            let region = spot.map(|spot| format!("  # {}", check::describe(spot.scope.rect)));
            let mut first = Some((self.name(&line.path), region.unwrap_or_default()));
            for row in line.write(&[]).lines() {
                let (name, region) = first.take().unwrap_or_default();
                listing += &format!("{name:width$}  {row}{region}\n");
            }
        }
        Ok(listing)
    }

    pub fn openings(&self) -> usize {
        self.tree.openings(self.whole().rect).len()
    }

    pub fn description(&self) -> Description {
        Description::of(&self.tree, self.facade.size, self.savings.as_ref())
    }

    /// Its complexity over that of the most complex model, as in the paper's figure 5.
    pub fn relative_complexity(&self) -> f64 {
        let most = terrane_facade::grammar::most_bits(self.facade.size, &Default::default());
        terrane_facade::description::rounded(self.tree.node().complexity() / most, 4)
    }
}
