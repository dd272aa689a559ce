//! The grammar's rules, the scopes that they give their children, and trees of rules.

use serde::{Deserialize, Serialize};

use super::bits::{COUNT_BITS, POSITION_BITS, SPACING_BITS, SYMBOL_BITS};
use super::grid::Grid;
use super::limits::Limits;
use crate::length::Rect;

/// What one part of a facade derives to.
#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub enum Rule {
    /// The part stays blank wall.
    Wall,
    /// The part holds a grid of openings. A grid of one cell is the paper's `FacadeElement`.
    Grid(Grid),
    /// The part is split in two. The first child is the left or the lower one.
    Split {
        /// The children stand side by side for 0, and one above the other for 1.
        axis: usize,
        /// The x (`axis` 0) or the y (`axis` 1) at which the two children meet, in centimetres.
        at: i32,
    },
    /// One child stands several times side by side.
    Repeat {
        /// The x of the first copy's left edge, in centimetres.
        start: i32,
        /// The distance from one copy to the next, in centimetres.
        pitch: i32,
        /// The number of copies.
        count: i32,
    },
    /// The first child is mirrored to the right. Unless `half` is zero, a second child stands in the
    /// middle.
    Mirror {
        /// The x of the axis of symmetry, in centimetres.
        axis: i32,
        /// Half the width of the unmirrored middle part, in centimetres.
        half: i32,
    },
}

/// A derivation tree of rules alone, as the search changes it.
#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub struct Node {
    /// The rule at the root.
    pub rule: Rule,
    /// As many children as the rule's [`arity`](Rule::arity).
    pub children: Vec<Node>,
}

/// The map from a part to one of its repeated or mirrored copies. It takes x to `offset + sign *
/// x`.
#[derive(Clone, Copy, Debug)]
pub struct CopyTransform {
    /// The shift in centimetres.
    pub offset: i32,
    /// −1 for a mirror image, and else 1.
    pub sign: i32,
}

impl CopyTransform {
    const IDENTITY: Self = Self { offset: 0, sign: 1 };

    /// Returns the place of `rect` in the copy.
    #[inline]
    pub fn apply(self, rect: Rect) -> Rect {
        let [a, b] = rect.x.to_array().map(|x| self.offset + self.sign * x);
        Rect { x: [a.min(b), a.max(b)].into(), ..rect }
    }

    /// Returns the transform from the copy back to the modelled part.
    pub fn inverse(self) -> Self {
        Self { offset: -self.sign * self.offset, sign: self.sign }
    }

    /// Returns the transform that applies `inner` first, and then this one.
    fn after(self, inner: Self) -> Self {
        Self { offset: self.offset + self.sign * inner.offset, sign: self.sign * inner.sign }
    }
}

/// The region of a facade that a node models, and where that region is copied to.
#[derive(Clone, Debug)]
pub struct Scope {
    /// The region that the node describes, in centimetres. Any others are copies of it.
    pub rect: Rect,
    /// A transform for each place at which the region stands. The first is the identity.
    pub copies: Vec<CopyTransform>,
    /// The number of rules above the node.
    pub depth: usize,
}

impl Scope {
    /// Returns the scope of the root of a facade of this size.
    pub fn whole([width, height]: [i32; 2]) -> Self {
        Self::alone(Rect::new([0, width], [0, height]))
    }

    /// Returns the scope of a region that stands only once.
    pub fn alone(rect: Rect) -> Self {
        Self { rect, copies: vec![CopyTransform::IDENTITY], depth: 0 }
    }

    /// Returns the place of `rect` in each copy of the region, starting with `rect` itself.
    pub fn copies_of(&self, rect: Rect) -> impl Iterator<Item = Rect> {
        self.copies.iter().map(move |copy| copy.apply(rect))
    }
}

impl Rule {
    /// Returns the number of child parts that the rule makes.
    pub fn arity(&self) -> usize {
        match self {
            Self::Wall | Self::Grid(_) => 0,
            Self::Repeat { .. } | Self::Mirror { half: 0, .. } => 1,
            Self::Split { .. } | Self::Mirror { .. } => 2,
        }
    }

    /// Returns the scope of the child with this index when the rule is applied in `scope`. Returns
    /// `None` if the rule does not fit `scope`, or the child would break the `limits`.
    pub fn child_scope(&self, scope: &Scope, child: usize, limits: &Limits) -> Option<Scope> {
        let (mut rect, [left, right]) = (scope.rect, scope.rect.x.to_array());
        let mut own = vec![CopyTransform::IDENTITY];
        match *self {
            Self::Wall | Self::Grid(_) => return None,
            Self::Split { axis, at } => rect[axis][1 - child] = at,
            Self::Repeat { count: ..2, .. } | Self::Mirror { half: ..0, .. } => return None,
            Self::Repeat { start, pitch, count } => {
                rect.x = [start, (start + pitch).min(right - (count - 1) * pitch)].into();
                own.extend(
                    (1..count).map(|index| CopyTransform { offset: index * pitch, sign: 1 }),
                );
            }
            Self::Mirror { axis, half } if child == 0 => {
                rect.x = [left.max(2 * axis - right), axis - half].into();
                own.push(CopyTransform { offset: 2 * axis, sign: -1 });
            }
            Self::Mirror { axis, half } => rect.x = [axis - half, axis + half].into(),
        }
        let fits = scope.rect.contains(rect) && !rect.x.is_empty() && !rect.y.is_empty();
        let nested = |&outer: &CopyTransform| own.iter().map(move |&inner| outer.after(inner));
        let copies: Vec<_> = scope.copies.iter().flat_map(nested).collect();
        (fits && scope.depth < limits.max_depth && copies.len() <= limits.max_copies)
            .then_some(Scope { rect, copies, depth: scope.depth + 1 })
    }
}

impl Node {
    /// Makes a node without children.
    pub fn leaf(rule: Rule) -> Self {
        Self { rule, children: Vec::new() }
    }

    /// Returns the number of nodes in the tree.
    pub fn count(&self) -> usize {
        1 + self.children.iter().map(Self::count).sum::<usize>()
    }

    /// Returns the bits that it takes to write down the tree's symbols and their parameters, which
    /// is c(T) in Ripperda and Brenner's paper.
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

    /// Calls `visit` with each opening of the tree's grids, and with the scope that lists its
    /// copies. Stops and returns `None` if the tree is not valid under `limits`, as when two
    /// openings touch.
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
            child.visit(&self.rule.child_scope(scope, index, limits)?, limits, visit)
        })
    }
}
