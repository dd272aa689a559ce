//! Derivation trees of the facade grammar. Lengths are whole centimetres from the facade's lower
//! left corner, seen from outside. What is repeated or mirrored is modelled once, on the left.

pub mod check;
pub mod enclose;
mod grid;
pub mod part;
mod symbols;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use grid::{Cell, Grid, distinct_sizes};
pub use part::{Hold, Part};
pub use symbols::Symbol;

/// The bits of one of the grammar's 16 symbols, and of each kind of parameter.
const SYMBOL_BITS: f64 = 4.0;
const POSITION_BITS: f64 = 9.0;
const SPACING_BITS: f64 = 7.0;
const SIZE_BITS: f64 = 6.0;
const COUNT_BITS: f64 = 4.0;

/// The grammar's terminal symbols.
#[derive(
    Clone, Copy, Debug, Deserialize, Eq, Hash, JsonSchema, Ord, PartialEq, PartialOrd, Serialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Class {
    /// Above the ground.
    Window,
    /// At the ground.
    Door,
    /// A wide opening at the ground.
    Shop,
    /// A passage, or a door that lies deep.
    Doorway,
}

impl Class {
    pub const ALL: [Self; 4] = [Self::Window, Self::Door, Self::Shop, Self::Doorway];

    /// By its symbol, in any case.
    pub fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|class| format!("{class:?}").eq_ignore_ascii_case(word))
    }
}

pub fn metres(centimetres: i32) -> f64 {
    f64::from(centimetres) / 100.0
}

/// The span on each axis: left and right, then bottom and top.
pub type Rect = [[i32; 2]; 2];

pub fn middle(rect: &Rect) -> [i32; 2] {
    rect.map(|[low, high]| (low + high) / 2)
}

pub fn size(rect: &Rect) -> [i32; 2] {
    rect.map(|[low, high]| high - low)
}

pub fn overlap(a: &Rect, b: &Rect, margin: i32) -> bool {
    a.iter().zip(b).all(|(a, b)| a[0] < b[1] + margin && b[0] < a[1] + margin)
}

pub fn contains(outer: &Rect, inner: &Rect) -> bool {
    outer.iter().zip(inner).all(|(outer, inner)| outer[0] <= inner[0] && inner[1] <= outer[1])
}

/// What the language holds. The default is what the search may find.
#[derive(Clone, Debug)]
pub struct Limits {
    /// The least and the greatest width and height of an opening.
    pub sizes: Rect,
    /// Strips that are longer for their width are joints, bands and the sides of things.
    pub slenderest: i32,
    /// The least wall beside an opening, and above it.
    pub margin: i32,
    pub depth: usize,
    /// The most columns and rows of a grid.
    pub lines: [usize; 2],
    pub copies: usize,
}

impl Limits {
    /// What a person may derive.
    pub const WIDEST: Self = Self {
        sizes: [[5, 20_000]; 2],
        slenderest: 4000,
        margin: 0,
        depth: 40,
        lines: [400, 200],
        copies: 256,
    };

    /// Whether an opening may have this width and height.
    pub fn allows(&self, size: [i32; 2]) -> bool {
        size.iter().zip(self.sizes).all(|(side, [min, max])| (min..=max).contains(side))
            && size[0].max(size[1]) <= self.slenderest * size[0].min(size[1])
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            sizes: [[40, 600], [50, 500]],
            slenderest: 5,
            margin: 4,
            depth: 10,
            lines: [64, 40],
            copies: 16,
        }
    }
}

#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub enum Rule {
    /// The symbol stays blank wall.
    Wall,
    /// With one cell, it is a FacadeElement.
    Grid(Grid),
    /// Two children, side by side for the axis 0, and one above the other for 1.
    Split { axis: usize, at: i32 },
    /// One child.
    Repeat { start: i32, pitch: i32, count: i32 },
    /// The side, and unless `half` is zero, a middle of twice that width.
    Mirror { axis: i32, half: i32 },
}

#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub struct Node {
    pub rule: Rule,
    pub children: Vec<Node>,
}

/// The part of a facade that a node models.
#[derive(Clone, Debug)]
pub struct Scope {
    pub rect: Rect,
    /// Each takes x to `offset + sign * x`.
    pub copies: Vec<[i32; 2]>,
    pub depth: usize,
}

impl Scope {
    pub fn whole([width, height]: [i32; 2]) -> Self {
        Self::alone([[0, width], [0, height]])
    }

    /// Without copies.
    pub fn alone(rect: Rect) -> Self {
        Self { rect, copies: vec![[0, 1]], depth: 0 }
    }

    /// Where each copy of `rect` lies.
    pub fn places(&self, rect: Rect) -> impl Iterator<Item = Rect> {
        self.copies.iter().map(move |&[offset, sign]| {
            let [a, b] = rect[0].map(|x| offset + sign * x);
            [[a.min(b), a.max(b)], rect[1]]
        })
    }
}

impl Rule {
    pub fn arity(&self) -> usize {
        match self {
            Self::Wall | Self::Grid(_) => 0,
            Self::Repeat { .. } | Self::Mirror { half: 0, .. } => 1,
            Self::Split { .. } | Self::Mirror { .. } => 2,
        }
    }

    /// The scope of a child, or `None` if the rule does not fit `scope`.
    pub fn scope(&self, scope: &Scope, child: usize, limits: &Limits) -> Option<Scope> {
        let (mut rect, [left, right]) = (scope.rect, scope.rect[0]);
        let mut copies = vec![[0, 1]];
        match *self {
            Self::Wall | Self::Grid(_) => return None,
            Self::Split { axis, at } => rect[axis][1 - child] = at,
            Self::Repeat { count: ..2, .. } | Self::Mirror { half: ..0, .. } => return None,
            Self::Repeat { start, pitch, count } => {
                rect[0] = [start, (start + pitch).min(right - (count - 1) * pitch)];
                copies.extend((1..count).map(|index| [index * pitch, 1]));
            }
            Self::Mirror { axis, half } if child == 0 => {
                rect[0] = [left.max(2 * axis - right), axis - half];
                copies.push([2 * axis, -1]);
            }
            Self::Mirror { axis, half } => rect[0] = [axis - half, axis + half],
        }
        let fits = rect
            .iter()
            .zip(scope.rect)
            .all(|(&[low, high], [min, max])| min <= low && low < high && high <= max);
        let within = |&[offset, sign]: &[i32; 2]| {
            copies.iter().map(move |[o, s]| [offset + sign * o, sign * s])
        };
        let copies: Vec<_> = scope.copies.iter().flat_map(within).collect();
        (fits && scope.depth < limits.depth && copies.len() <= limits.copies).then_some(Scope {
            rect,
            copies,
            depth: scope.depth + 1,
        })
    }
}

impl Node {
    pub fn leaf(rule: Rule) -> Self {
        Self { rule, children: Vec::new() }
    }

    pub fn count(&self) -> usize {
        1 + self.children.iter().map(Self::count).sum::<usize>()
    }

    /// The paper's c(T): the bits of its symbols and their parameters.
    pub fn complexity(&self) -> f64 {
        let own = match &self.rule {
            Rule::Wall => 0.0,
            Rule::Grid(grid) => grid.complexity(),
            Rule::Split { .. } | Rule::Mirror { half: 0, .. } => POSITION_BITS,
            Rule::Repeat { .. } => POSITION_BITS + SPACING_BITS + COUNT_BITS,
            Rule::Mirror { .. } => POSITION_BITS + SPACING_BITS,
        };
        SYMBOL_BITS + own + self.children.iter().map(Self::complexity).sum::<f64>()
    }

    /// Visits each opening as it is modelled, with the scope that copies it. Returns `None` if
    /// the tree is not in the language, as when openings touch.
    pub fn visit(
        &self,
        scope: &Scope,
        limits: &Limits,
        visit: &mut impl FnMut(Rect, &Scope),
    ) -> Option<()> {
        if let Rule::Grid(grid) = &self.rule {
            return grid.visit(scope.rect, limits, |rect| visit(rect, scope));
        }
        let mut children = self.children.iter().enumerate();
        children.try_for_each(|(index, child)| {
            child.visit(&self.rule.scope(scope, index, limits)?, limits, visit)
        })
    }
}

/// The complexity of the most complex model: a lone element wherever the smallest fits.
pub fn most_bits(size: [i32; 2], limits: &Limits) -> f64 {
    let count: i32 = size
        .iter()
        .zip(limits.sizes)
        .map(|(side, [least, _])| side / (least + 2 * limits.margin))
        .product();
    SYMBOL_BITS + f64::from(count) * (4.0 * SYMBOL_BITS + 3.0 * POSITION_BITS + 2.0 * SIZE_BITS)
}
