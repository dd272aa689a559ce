//! Edits with the mouse. What is dragged in a copy moves in the part that is modelled, and so in
//! all its copies.

use serde::{Deserialize, Serialize};
use terrane_base::Problem;

use terrane_facade::internal::{Hold, LocatedPart, Part, Rect, Rule, Terminal, centimetres};

use crate::grids;
use crate::sketch::Sketch;

/// Lines of a grid that are nearer than this look like one line, and move as one.
const SAME_LINE_CM: i32 = 15;

/// What can be dragged in a part.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Grip {
    /// The opening in the cell of the part's grid that has this index.
    Opening(usize),
    /// A line of a grid, as its axis and its index: a column on the axis 0, or a row on the axis 1.
    Line(usize, usize),
    /// The line of a split, or the axis of a symmetry.
    Divider,
    /// An edge of the unmirrored middle part of a symmetry: the right edge if true, and else the
    /// left.
    Middle(bool),
    /// The left edge of the repeat's copy with this index.
    Copy(u16),
}

/// One thing that can be dragged, in one copy of a part. A [`View`](crate::View) gives a handle for
/// each opening and line, and a [`Drag`] passes it back.
#[derive(Clone, Deserialize, Serialize)]
pub struct Handle {
    /// The path from the derivation's root to the part that is dragged, as child indices from 0.
    pub(crate) path: Vec<usize>,
    pub(crate) grip: Grip,
    /// Whether the handle lies in a mirror image of its part, where a drag to the right moves the
    /// part itself to the left.
    pub(crate) is_mirrored: bool,
}

/// A move of one [`Handle`], which is read from the editor page's JSON.
#[derive(Deserialize)]
pub struct Drag {
    handle: Handle,
    /// How far the handle is dragged, in metres to the right and up.
    by: [f64; 2],
    /// Whether an opening's left, right, bottom and top edge each move. With all four it keeps its
    /// size.
    edges: [bool; 4],
    /// Whether an opening moves without the rest of its row and its column.
    alone: bool,
}

/// Moves the grid line with this index by `by` centimetres, along with any that nearly coincide
/// with it. Three or more lines of a regular grid are instead stretched evenly from the first line,
/// or from the last if the first is dragged. Returns `None` if there is no such line.
fn move_line(lines: &mut [i32], index: usize, by: i32, is_regular: bool) -> Option<()> {
    let (fixed, count) = (if index == 0 { lines.len() - 1 } else { 0 }, lines.len());
    let steps = |at: usize| at as i32 - fixed as i32;
    match (index < count).then_some(is_regular && count > 2)? {
        true => (0..count).for_each(|at| lines[at] += by / steps(index) * steps(at)),
        false => {
            let own = lines[index];
            lines
                .iter_mut()
                .filter(|line| (**line - own).abs() < SAME_LINE_CM)
                .for_each(|line| *line += by);
        }
    }
    Some(())
}

impl Drag {
    /// Returns the part, not yet checked, after the opening in `cell` is moved or resized by `by`
    /// centimetres. Unless the opening moves alone, its column and row move with it, and all the
    /// grid's openings of its class and size are resized.
    fn move_opening(&self, located: &LocatedPart, cell: usize, by: [i32; 2]) -> Option<Part> {
        let (mut part, grid) =
            (located.part.clone(), located.part.grid().filter(|grid| cell < grid.cells.len())?);
        let mut edges = self.edges;
        edges[..2].rotate_left(usize::from(self.handle.is_mirrored));
        let steps =
            [0, 1].map(|axis| [0, 1].map(|end| i32::from(edges[2 * axis + end]) * by[axis]));
        let (old @ Terminal { class, size }, rect) = (part.terminal(cell)?, grid.opening(cell)?);
        if self.alone {
            let rect = [0, 1].map(|axis| [0, 1].map(|end| rect[axis][end] + steps[axis][end]));
            return grids::move_one_opening(located.part, &located.scope, cell, Rect::from(rect))
                .ok();
        }
        let new_size = [0, 1].map(|axis| size[axis] + steps[axis][1] - steps[axis][0]);
        let shift = [steps[0][0] + new_size[0] / 2 - size[0] / 2, steps[1][1]];
        grids::replace_terminals(
            &mut part,
            |other| other == old,
            Terminal { class, size: new_size },
        );
        let Rule::Grid(moved) = &mut part.rule else { return None };
        for (axis, shift) in shift.into_iter().enumerate() {
            for (index, line) in moved.lines[axis].iter_mut().enumerate() {
                let has_terminal = || {
                    grid.line(axis, index).any(|other| located.part.terminal(other) == Some(old))
                };
                let is_near =
                    (*line - grid.lines[axis][grid.position(cell)[axis]]).abs() < SAME_LINE_CM;
                let is_own = is_near || (new_size != size && has_terminal());
                // All lines of a regular grid move together, but two lines are always evenly spaced.
                let is_rigid = part.kind.regular && grid.lines[axis].len() > 2;
                *line += i32::from(is_own || is_rigid) * shift;
            }
        }
        Some(part)
    }

    /// Returns the part, not yet checked, after the drag's handle is moved by `by` centimetres.
    /// Returns `None` if the part has no such handle.
    fn move_part(&self, located: &LocatedPart, by: [i32; 2]) -> Option<Part> {
        let (mut part, is_regular) = (located.part.clone(), located.part.kind.regular);
        match (self.handle.grip, &mut part.rule) {
            (Grip::Opening(cell), _) => {
                return Some(Part { hold: Hold::Pinned, ..self.move_opening(located, cell, by)? });
            }
            (Grip::Line(axis @ ..2, index), Rule::Grid(grid)) => {
                move_line(&mut grid.lines[axis], index, by[axis], is_regular)?;
                part.hold = Hold::Pinned;
            }
            (Grip::Divider, Rule::Split { axis, at }) => *at += by[*axis],
            (Grip::Divider, Rule::Mirror { axis, .. }) => {
                *axis += by[0];
                part.children[1..].iter_mut().for_each(|middle| middle.shift([by[0], 0]));
            }
            (Grip::Middle(is_right), Rule::Mirror { half: half @ 1.., .. }) => {
                *half = (*half + if is_right { by[0] } else { -by[0] }).max(1);
            }
            (Grip::Copy(0), Rule::Repeat { .. }) => part.shift([by[0], 0]),
            (Grip::Copy(index), Rule::Repeat { pitch, .. }) => *pitch += by[0] / i32::from(index),
            _ => return None,
        }
        part.children.iter_mut().for_each(|child| child.hold = child.hold.max(Hold::Placed));
        Some(part)
    }
}

impl Sketch {
    /// Applies a drag. If the whole move would make the derivation invalid, as when openings
    /// overlap, it goes as far as it can: first across, and then up or down.
    pub fn drag(&mut self, drag: &Drag) -> Result<(), Problem> {
        let (located, _) = self.find(&drag.handle.path)?;
        let sign = if drag.handle.is_mirrored { -1 } else { 1 };
        let wanted = [sign * centimetres(drag.by[0])?, centimetres(drag.by[1])?];
        let tree = |by: [i32; 2]| self.with_part(&located.path, drag.move_part(&located, by)?).ok();
        let mut reached = if tree(wanted).is_some() { wanted } else { [0; 2] };
        // On each axis, bisection finds how far the drag can go.
        for axis in 0..2 {
            let mut blocked = wanted[axis] + wanted[axis].signum();
            while (blocked - reached[axis]).abs() > 1 {
                let mut next = reached;
                next[axis] = reached[axis] + (blocked - reached[axis]) / 2;
                if tree(next).is_some() {
                    reached = next;
                } else {
                    blocked = next[axis];
                }
            }
        }
        if let Some(tree) = tree(reached).filter(|_| reached != [0; 2]) {
            self.tree = tree;
        }
        Ok(())
    }
}
