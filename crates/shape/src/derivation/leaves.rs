//! Gathering the leaves of a derivation into a building.

use glam::{DVec2, DVec3};

use super::{Derivation, Shape};
use crate::face::{Face, TINY};
use crate::form::Form;
use crate::language::syntax::{End, Expression};
use crate::scope::Scope;
use crate::{Body, Building, Error, Mark, Solid, Step, Terminal, Wall, limits};

/// A shape that strays no further from a wall is on it.
const ON_WALL: f64 = 0.002;
/// The least, the usual and the greatest depth of an opening.
const DEPTHS: [f64; 3] = [0.01, 0.15, 5.0];
/// Openings that share less than this do not overlap.
const OVERLAP: f64 = 0.005;

/// An upright face, which becomes a wall if `wall` or an opening ends on it.
struct Draft {
    wall: Wall,
    is_wall: bool,
    /// What `solid` left on it, for the case that it does not.
    loose: Vec<Solid>,
}

#[derive(Default)]
pub struct Leaves {
    pub building: Building,
    drafts: Vec<Draft>,
}

/// A blank wall, if the face is upright, on a level foot, and nowhere overhangs.
fn wall_of(face: &Face, attached: bool) -> Option<Wall> {
    let along = DVec3::Z.cross(face.normal).try_normalize().filter(|_| face.is_upright())?;
    let axes = glam::DMat3::from_cols(along, -face.normal, DVec3::Z);
    let Scope { origin, size, .. } = Scope::around(axes, face.corners());
    let mut corners: Vec<_> =
        face.corners().map(|at| DVec2::new((at - origin).dot(along), at.z - origin.z)).collect();
    corners.sort_by(|a, b| a.x.total_cmp(&b.x));
    let highest = |stack: &[DVec2]| [stack[0].x, stack.iter().map(|at| at.y).fold(0.0, f64::max)];
    let mut top: Vec<_> = corners.chunk_by(|a, b| b.x - a.x < TINY).map(highest).collect();
    top.retain(|&[x, y]| y > TINY || x < TINY || x > size.x - TINY);
    let area: f64 = top.array_windows().map(|[a, b]| (b[0] - a[0]) * a[1].midpoint(b[1])).sum();
    let (marks, steps) = Default::default();
    (top.len() > 1 && (area - face.area()).abs() < ON_WALL * size.x).then(|| Wall {
        origin,
        along: along.truncate(),
        top,
        marks,
        steps,
        attached,
    })
}

impl Leaves {
    /// Makes a shape the whole of a new draft, if it can be one.
    pub fn host(&mut self, shape: &mut Shape) {
        let wall = shape.flat().and_then(|face| wall_of(face, shape.attached));
        shape.host = wall.is_some().then_some((self.drafts.len(), None));
        self.drafts.extend(wall.map(|wall| Draft { wall, is_wall: false, loose: Vec::new() }));
    }

    /// The draft that a shape still lies on, and its bounds there.
    fn place(&mut self, shape: &Shape) -> Option<(&mut Draft, [f64; 4])> {
        let (draft, face) = (&mut self.drafts[shape.host?.0], shape.flat()?);
        let Wall { origin, along, top, .. } = &draft.wall;
        let axes = glam::DMat3::from_cols(along.extend(0.0), along.perp().extend(0.0), DVec3::Z);
        let around = Scope::around(axes, face.corners());
        let low = axes.transpose() * (around.origin - origin);
        let high = low + around.size;
        let limit =
            DVec3::new(top[top.len() - 1][0], 0.0, top.iter().map(|at| at[1]).fold(0.0, f64::max));
        let is_on = low.min_element() > -ON_WALL && (high - limit).max_element() < ON_WALL;
        (is_on && face.normal.dot(axes.y_axis) < 0.0)
            .then_some((draft, [low.x, high.x, low.z, high.z]))
    }

    /// Notes that a rule is applied to a shape.
    pub fn record(&mut self, symbol: &str, shape: &mut Shape) {
        if let Some(((Draft { wall, .. }, bounds), (_, parent))) =
            self.place(shape).zip(shape.host.as_mut())
        {
            wall.steps.push(Step {
                symbol: symbol.into(),
                bounds,
                parent: parent.replace(wall.steps.len()),
            });
        }
    }

    /// Puts a shape on its draft, and returns that; `None` if it is on none.
    fn mark(
        &mut self,
        shape: &Shape,
        opening: Option<(Terminal, f64)>,
    ) -> Result<Option<&mut Draft>, Error> {
        let Some((draft, bounds)) = self.place(shape) else { return Ok(None) };
        let marks = &mut draft.wall.marks;
        let overlaps = |other: &Mark| {
            let shared = |at: usize| {
                bounds[at + 1].min(other.bounds[at + 1]) - bounds[at].max(other.bounds[at])
            };
            other.opening.is_some() && shared(0).min(shared(2)) > OVERLAP
        };
        if opening.is_some() && marks.iter().any(overlaps) {
            return Err(Error::new(
                "this opening overlaps another",
                "give each its own part of the wall",
            ));
        }
        if marks.len() == limits::MARKS {
            let cause = format!(
                "a facade passes the limit of {} openings and pieces of wall",
                limits::MARKS
            );
            return Err(Error::new(cause, "repeat larger sizes, or split the volume first"));
        }
        marks.push(Mark {
            bounds,
            finish: shape.finish,
            opening,
            parent: shape.host.and_then(|host| host.1),
        });
        Ok(Some(draft))
    }

    /// Ends a flat shape as wall or an opening. False if it cannot be part of a wall.
    fn build(&mut self, mut shape: Shape, opening: Option<(Terminal, f64)>) -> Result<bool, Error> {
        if self.place(&shape).is_none() {
            self.host(&mut shape);
        }
        Ok(self.mark(&shape, opening)?.map(|draft| draft.is_wall = true).is_some())
    }

    fn solid(&mut self, shape: &Shape) -> Result<(), Error> {
        let triangles = shape.form.faces().iter().flat_map(|(face, _)| face.triangles()).collect();
        let body = if shape.is_roof { Body::Roof(triangles) } else { Body::Mass(triangles) };
        let solid = Solid { body, finish: shape.finish, attached: shape.attached };
        match self.mark(shape, None)? {
            Some(draft) => draft.loose.push(solid),
            None => self.building.solids.push(solid),
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Building, Error> {
        for Draft { wall, is_wall, loose } in self.drafts {
            if is_wall {
                self.building.walls.push(wall)
            } else {
                self.building.solids.extend(loose)
            }
        }
        if self.building.walls.is_empty() && self.building.solids.is_empty() {
            return Err(Error::new("the rules leave nothing", "end a shape in `wall` or `solid`"));
        }
        Ok(self.building)
    }
}

impl Derivation<'_> {
    pub(super) fn end(
        &mut self,
        end: End,
        arguments: &[Expression],
        shape: &mut Shape,
    ) -> Result<(), Error> {
        self.count(1)?;
        let not_upright = || {
            let remedy = "take the `faces` of a volume first; on a slope, of a `box`";
            Error::new("this needs an upright face with a level foot", remedy)
        };
        match end {
            End::Nil => {}
            // Cutting can leave hairlines, which are too thin to tell which way they face.
            End::Railing | End::Opening(_)
                if shape.flat().is_some_and(Face::is_upright)
                    && shape.scope.size.truncate().length() < ON_WALL => {}
            End::Solid => self.leaves.solid(shape)?,
            End::Wall => {
                for (face, _) in shape.form.faces() {
                    let part = shape.clone().reformed(Form::Flat(face));
                    if !self.leaves.build(part.clone(), None)? {
                        self.leaves.solid(&part)?;
                    }
                }
            }
            End::Opening(terminal) => {
                let [least, usual, most] = DEPTHS;
                let depth = arguments
                    .first()
                    .map_or(Ok(usual), |it| self.within(it, [least, most], shape))?;
                if !self.leaves.build(shape.clone(), Some((terminal, depth)))? {
                    return Err(not_upright());
                }
            }
            End::Railing => {
                let Wall { origin, along, top, .. } =
                    shape.flat().and_then(|face| wall_of(face, true)).ok_or_else(not_upright)?;
                let [width, height] = top[top.len() - 1];
                self.count(width as usize)?;
                let body = Body::Railing([origin, origin + along.extend(0.0) * width], height);
                self.leaves.building.solids.push(Solid {
                    body,
                    finish: shape.finish,
                    attached: true,
                });
            }
        }
        Ok(())
    }
}
