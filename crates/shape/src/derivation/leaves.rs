//! Gathers the terminal shapes of a derivation, its leaves, into a building.

use glam::{DMat3, DVec2, DVec3};
use terrane_geometry::internal::EPSILON;
use terrane_geometry::{Face, Rect};

use super::evaluator::Evaluator;
use super::shape::{Host, Shape};
use crate::building::{Body, DerivedBuilding, Element, Mark, Step, Terminal, Wall};
use crate::error::Error;
use crate::form::Form;
use crate::language::syntax::{End, Expression};
use crate::limits::MAX_MARKS;
use crate::scope::Scope;

/// A shape counts as lying on a wall if it strays from the wall by less than this.
const WALL_TOLERANCE_M: f64 = 0.002;
/// The depth of an opening whose rule gives none.
const DEFAULT_DEPTH_M: f64 = 0.15;
/// The least and the greatest depth that an opening may be given.
const DEPTH_RANGE_M: [f64; 2] = [0.01, 5.0];
/// Two openings may overlap by this much without an error.
const MAX_OVERLAP_M: f64 = 0.005;

/// A vertical face, which becomes a wall of the building if `wall` or an opening ends on it.
struct CandidateWall {
    wall: Wall,
    is_wall: bool,
    /// The elements that the operation `solid` left on the face. They are kept only if the face
    /// never becomes a wall.
    elements: Vec<Element>,
}

/// The terminal shapes that a derivation has made so far.
#[derive(Default)]
pub struct Leaves {
    pub building: DerivedBuilding,
    candidates: Vec<CandidateWall>,
}

/// Returns a wall without marks for `face`, if the face is vertical, has a horizontal base and
/// overhangs nowhere.
fn blank_wall(face: &Face, attached: bool) -> Option<Wall> {
    let along = DVec3::Z.cross(face.normal).try_normalize().filter(|_| face.is_upright())?;
    let axes = DMat3::from_cols(along, -face.normal, DVec3::Z);
    let Scope { origin, size, .. } = Scope::around(axes, face.corners());
    let mut corners: Vec<_> =
        face.corners().map(|at| DVec2::new((at - origin).dot(along), at.z - origin.z)).collect();
    corners.sort_by(|a, b| a.x.total_cmp(&b.x));
    let highest = |stack: &[DVec2]| [stack[0].x, stack.iter().map(|at| at.y).fold(0.0, f64::max)];
    let mut top: Vec<_> = corners.chunk_by(|a, b| b.x - a.x < EPSILON).map(highest).collect();
    top.retain(|&[x, y]| y > EPSILON || x < EPSILON || x > size.x - EPSILON);
    let area: f64 = top.array_windows().map(|[a, b]| (b[0] - a[0]) * a[1].midpoint(b[1])).sum();
    let fills_outline = top.len() > 1 && (area - face.area()).abs() < WALL_TOLERANCE_M * size.x;
    let (marks, steps) = Default::default();
    fills_outline.then(|| Wall { origin, along: along.truncate(), top, marks, steps, attached })
}

/// Returns the left, right, bottom and top of a rectangle.
fn sides(Rect { x, y }: Rect<f64>) -> [f64; 4] {
    [x.start, x.end, y.start, y.end]
}

/// Returns whether `mark` is an opening that `rect` overlaps.
fn overlaps_opening(rect: Rect<f64>, mark: &Mark) -> bool {
    let [left, right, bottom, top] = mark.bounds;
    let shared = rect.intersection(Rect::new([left, right], [bottom, top]));
    mark.opening.is_some() && shared.x.len().min(shared.y.len()) > MAX_OVERLAP_M
}

impl Leaves {
    /// Registers the face of `shape` as a new candidate wall, and makes that the shape's `host`. If
    /// the shape is no vertical face with a level base, its `host` is cleared.
    pub fn start_wall(&mut self, shape: &mut Shape) {
        let wall = shape.face().and_then(|face| blank_wall(face, shape.attached));
        shape.host = wall.is_some().then_some(Host { wall: self.candidates.len(), step: None });
        let candidate = |wall| CandidateWall { wall, is_wall: false, elements: Vec::new() };
        self.candidates.extend(wall.map(candidate));
    }

    /// Returns the candidate wall that `shape` came from and the shape's bounds in wall
    /// coordinates, if the shape still lies on that wall.
    fn locate(&mut self, shape: &Shape) -> Option<(&mut CandidateWall, Rect<f64>)> {
        let (candidate, face) = (&mut self.candidates[shape.host?.wall], shape.face()?);
        let Wall { origin, along, top, .. } = &candidate.wall;
        let axes = DMat3::from_cols(along.extend(0.0), along.perp().extend(0.0), DVec3::Z);
        let around = Scope::around(axes, face.corners());
        let low = axes.transpose() * (around.origin - origin);
        let high = low + around.size;
        let limit =
            DVec3::new(top[top.len() - 1][0], 0.0, top.iter().map(|at| at[1]).fold(0.0, f64::max));
        let is_on = low.min_element() > -WALL_TOLERANCE_M
            && (high - limit).max_element() < WALL_TOLERANCE_M;
        (is_on && face.normal.dot(axes.y_axis) < 0.0)
            .then_some((candidate, Rect::new([low.x, high.x], [low.z, high.z])))
    }

    /// Records on the wall of `shape`, if it lies on one, that a rule for `symbol` is applied.
    pub fn record_step(&mut self, symbol: &str, shape: &mut Shape) {
        if let Some((CandidateWall { wall, .. }, rect)) = self.locate(shape)
            && let Some(host) = &mut shape.host
        {
            let parent = host.step.replace(wall.steps.len());
            wall.steps.push(Step { symbol: symbol.into(), bounds: sides(rect), parent });
        }
    }

    /// Adds `shape` as an opening or a piece of wall to the candidate wall on which it lies, and
    /// returns that candidate. Returns `None` if it lies on none.
    fn add_mark(
        &mut self,
        shape: &Shape,
        opening: Option<(Terminal, f64)>,
    ) -> Result<Option<&mut CandidateWall>, Error> {
        let Some((candidate, rect)) = self.locate(shape) else { return Ok(None) };
        let marks = &mut candidate.wall.marks;
        if opening.is_some() && marks.iter().any(|mark| overlaps_opening(rect, mark)) {
            let remedy = "give each its own part of the wall";
            return Err(Error::new("this opening overlaps another", remedy));
        }
        if marks.len() == MAX_MARKS {
            let cause =
                format!("a facade passes the limit of {MAX_MARKS} openings and pieces of wall");
            return Err(Error::new(cause, "repeat larger sizes, or split the volume first"));
        }
        let parent = shape.host.and_then(|host| host.step);
        marks.push(Mark { bounds: sides(rect), finish: shape.finish, opening, parent });
        Ok(Some(candidate))
    }

    /// Adds a flat shape as an opening or a piece of wall, on a new wall if it has left its own.
    /// Returns false if it cannot be part of any wall.
    fn add_to_wall(
        &mut self,
        mut shape: Shape,
        opening: Option<(Terminal, f64)>,
    ) -> Result<bool, Error> {
        if self.locate(&shape).is_none() {
            self.start_wall(&mut shape);
        }
        Ok(self.add_mark(&shape, opening)?.map(|candidate| candidate.is_wall = true).is_some())
    }

    /// Adds `shape` as a roof or a mass. On a face that becomes a wall, it is a piece of that wall
    /// instead.
    fn add_element(&mut self, shape: &Shape) -> Result<(), Error> {
        let triangles = shape.form.faces().iter().flat_map(|part| part.face.triangles()).collect();
        let body = if shape.is_roof { Body::Roof(triangles) } else { Body::Mass(triangles) };
        let element = Element { body, finish: shape.finish, attached: shape.attached };
        match self.add_mark(shape, None)? {
            Some(candidate) => candidate.elements.push(element),
            None => self.building.solids.push(element),
        }
        Ok(())
    }

    /// Performs a terminal operation, which makes `shape` a leaf.
    pub fn end(
        &mut self,
        evaluator: &mut Evaluator,
        end: End,
        arguments: &[Expression],
        shape: &mut Shape,
    ) -> Result<(), Error> {
        evaluator.budget.spend_shapes(1)?;
        let not_upright = || {
            let remedy = "take the `faces` of a volume first; on a slope, of a `box`";
            Error::new("this needs an upright face with a level foot", remedy)
        };
        match end {
            End::Nil => {}
            // Cutting can leave hairlines, which are too thin to tell which way they face.
            End::Railing | End::Opening(_)
                if shape.face().is_some_and(Face::is_upright)
                    && shape.scope.size.truncate().length() < WALL_TOLERANCE_M => {}
            End::Solid => self.add_element(shape)?,
            End::Wall => {
                for part in shape.form.faces() {
                    let part = shape.clone().with_fitted_form(Form::Flat(part.face));
                    if !self.add_to_wall(part.clone(), None)? {
                        self.add_element(&part)?;
                    }
                }
            }
            End::Opening(terminal) => {
                let depth = match arguments.first() {
                    Some(depth) => evaluator.number_in(depth, DEPTH_RANGE_M, shape)?,
                    None => DEFAULT_DEPTH_M,
                };
                if !self.add_to_wall(shape.clone(), Some((terminal, depth)))? {
                    return Err(not_upright());
                }
            }
            End::Railing => {
                let Wall { origin, along, top, .. } =
                    shape.face().and_then(|face| blank_wall(face, true)).ok_or_else(not_upright)?;
                let [width, height] = top[top.len() - 1];
                // A railing's bars grow with its length, so each metre counts as a shape.
                evaluator.budget.spend_shapes(width as usize)?;
                let body = Body::Railing([origin, origin + along.extend(0.0) * width], height);
                self.building.solids.push(Element { body, finish: shape.finish, attached: true });
            }
        }
        Ok(())
    }

    /// Returns the finished building, and fails if it is empty.
    pub fn finish(mut self) -> Result<DerivedBuilding, Error> {
        for CandidateWall { wall, is_wall, elements } in self.candidates {
            if is_wall {
                self.building.walls.push(wall)
            } else {
                self.building.solids.extend(elements)
            }
        }
        if self.building.walls.is_empty() && self.building.solids.is_empty() {
            return Err(Error::new("the rules leave nothing", "end a shape in `wall` or `solid`"));
        }
        Ok(self.building)
    }
}
