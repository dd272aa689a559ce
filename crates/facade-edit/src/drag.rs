//! Moves with the mouse. What is dragged in a copy moves in the part that is modelled, and so in
//! all its twins.

use serde::{Deserialize, Serialize};
use terrane_base::Problem;

use super::{Sketch, grids};
use terrane_facade::grammar::part::Spot;
use terrane_facade::grammar::{Hold, Part, Rule, check};

/// Lines that are nearer look like one, and move as one.
const NEAR: i32 = 15;

/// What can be dragged in a part.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Grip {
    /// That of a cell.
    Opening(usize),
    /// A grid's column, or for the axis 1 its row.
    Line(usize, usize),
    /// A split, or the axis of a symmetry.
    Divider,
    /// The left or right edge of a symmetry's middle.
    Middle(bool),
    /// The start of a repeat's copy with this index.
    Copy(u16),
}

/// A grip in one copy of a part.
#[derive(Clone, Deserialize, Serialize)]
pub struct Handle {
    pub(super) path: Vec<usize>,
    pub(super) grip: Grip,
    pub(super) is_mirrored: bool,
}

#[derive(Deserialize)]
pub struct Drag {
    handle: Handle,
    /// Metres to the right and up.
    by: [f64; 2],
    /// Of an opening: whether its left, right, bottom and top move.
    edges: [bool; 4],
    /// An opening leaves its row and its column behind.
    alone: bool,
}

/// The line that is dragged goes so far. A regular grid is stretched from its other end.
fn move_line(lines: &mut [i32], index: usize, by: i32, is_regular: bool) -> Option<()> {
    let (fixed, count) = (if index == 0 { lines.len() - 1 } else { 0 }, lines.len());
    let steps = |at: usize| at as i32 - fixed as i32;
    match (index < count).then_some(is_regular && count > 2)? {
        true => (0..count).for_each(|at| lines[at] += by / steps(index) * steps(at)),
        false => {
            let own = lines[index];
            lines
                .iter_mut()
                .filter(|line| (**line - own).abs() < NEAR)
                .for_each(|line| *line += by);
        }
    }
    Some(())
}

impl Drag {
    fn opening(&self, spot: &Spot, cell: usize, by: [i32; 2]) -> Option<Part> {
        let (mut part, grid) =
            (spot.part.clone(), spot.part.grid().filter(|it| cell < it.cells.len())?);
        let mut edges = self.edges;
        edges[..2].rotate_left(usize::from(self.handle.is_mirrored));
        let steps =
            [0, 1].map(|axis| [0, 1].map(|end| i32::from(edges[2 * axis + end]) * by[axis]));
        let (old @ (class, size), rect) = (part.terminal(cell)?, grid.opening(cell)?);
        if self.alone {
            let rect = [0, 1].map(|axis| [0, 1].map(|end| rect[axis][end] + steps[axis][end]));
            return grids::moved_alone(spot, cell, rect).ok();
        }
        let fresh = [0, 1].map(|axis| size[axis] + steps[axis][1] - steps[axis][0]);
        let shift = [steps[0][0] + fresh[0] / 2 - size[0] / 2, steps[1][1]];
        grids::replace(&mut part, |it| it == old, (class, fresh));
        let Rule::Grid(moved) = &mut part.rule else { return None };
        for (axis, shift) in shift.into_iter().enumerate() {
            for (index, line) in moved.lines[axis].iter_mut().enumerate() {
                let has_it =
                    || grid.line(axis, index).any(|it| spot.part.terminal(it) == Some(old));
                let is_near = (*line - grid.lines[axis][grid.place(cell)[axis]]).abs() < NEAR;
                let is_own = is_near || (fresh != size && has_it());
                // Two lines are always evenly spaced, so they are free.
                let is_rigid = part.kind.regular && grid.lines[axis].len() > 2;
                *line += i32::from(is_own || is_rigid) * shift;
            }
        }
        Some(part)
    }

    /// The part after a move by so many centimetres, which is yet to be checked.
    fn moved(&self, spot: &Spot, by: [i32; 2]) -> Option<Part> {
        let (mut part, is_regular) = (spot.part.clone(), spot.part.kind.regular);
        match (self.handle.grip, &mut part.rule) {
            (Grip::Opening(cell), _) => {
                return Some(Part { hold: Hold::Pinned, ..self.opening(spot, cell, by)? });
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
    /// It goes as far as the grammar lets it: first across, and then up or down.
    pub fn drag(&mut self, drag: &Drag) -> Result<(), Problem> {
        let (spot, _) = self.find(&drag.handle.path)?;
        let sign = if drag.handle.is_mirrored { -1 } else { 1 };
        let wanted = [sign * check::centimetres(drag.by[0])?, check::centimetres(drag.by[1])?];
        let tree = |by: [i32; 2]| self.with(&spot.path, drag.moved(&spot, by)?).ok();
        let mut reached = if tree(wanted).is_some() { wanted } else { [0; 2] };
        for axis in 0..2 {
            let mut barred = wanted[axis] + wanted[axis].signum();
            while (barred - reached[axis]).abs() > 1 {
                let mut next = reached;
                next[axis] = reached[axis] + (barred - reached[axis]) / 2;
                if tree(next).is_some() {
                    reached = next;
                } else {
                    barred = next[axis];
                }
            }
        }
        if let Some(tree) = tree(reached).filter(|_| reached != [0; 2]) {
            self.tree = tree;
        }
        Ok(())
    }
}
