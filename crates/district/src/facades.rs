//! Gathers the openings in the walls of one lot, from scans, photographs and corrections, and
//! infers those of the other walls.

mod carve;
mod opening;
mod pattern;
mod wall_line;

use glam::DVec2;
use terrane_facade::{Class, Facade};
use terrane_facade_scan::internal::known_walls;
use terrane_geo::{Cloud, Return, Spool};
use terrane_geometry::{Polygon, Span};

use crate::error::Error;
use crate::ground::Site;
use crate::options::Lod;
use crate::reason::Reason;
use crate::shell::Shell;
use crate::sources::WallPhoto;
use opening::WallOpening;
use pattern::WindowPattern;
use wall_line::{WallLine, wall_lines};

/// The points up to this far around a building are read, to tell what hid its walls.
const OCCLUDER_MARGIN_M: f64 = 8.0;
/// A corrected facade that runs along less than this length of a wall is taken to belong to a
/// neighbouring wall, and is not applied to this one.
const MIN_CORRECTED_LENGTH_M: f64 = 1.5;
/// A photograph can be of a wall only if the cosine between the photograph's azimuth and the
/// direction in which the wall faces is above this, which is about 45°.
const PHOTO_MIN_COSINE: f64 = 0.7;
/// A photograph gets a remark if it is stretched more than this many times as much on one axis as
/// on the other.
const MAX_PHOTO_STRETCH: f64 = 1.5;

/// One straight wall, with all that is known of its openings.
struct WallOpenings {
    line: WallLine,
    facades: Vec<Facade>,
    openings: Vec<WallOpening>,
}

/// The walls of one lot.
pub struct Walls<'a> {
    lot: &'a Polygon,
    /// The map position from which the lot is measured.
    origin: DVec2,
    walls: Vec<WallOpenings>,
}

impl WallOpenings {
    /// Returns the wall's ends in map coordinates, given that it is measured from `origin`.
    fn ends_on_map(&self, origin: DVec2) -> [DVec2; 2] {
        self.line.ends.map(|end| end + origin)
    }

    /// Adds a facade and its openings. The wall is measured from `origin`.
    fn add_facade(&mut self, facade: Facade, origin: DVec2) {
        self.openings.extend(facade.openings().iter().map(|opening| {
            let [low, _, high, _] = facade.corners(opening);
            WallOpening {
                span: [low, high].map(|at| self.line.offset_along(at.truncate() - origin)).into(),
                heights: [low.z, high.z].into(),
                class: opening.class,
                depth: opening.depth,
                inferred: opening.inferred,
            }
        }));
        self.facades.push(facade);
    }

    /// If the facade `correction` stands on this wall, replaces the openings and facades that it
    /// covers by its own. The wall is measured from `origin`.
    fn correct(&mut self, correction: &Facade, origin: DVec2) {
        if correction.length_on(self.ends_on_map(origin)) < MIN_CORRECTED_LENGTH_M {
            return;
        }
        let corners = [[0.0; 2], correction.size()].map(|at| correction.point(at));
        let span = Span::from(corners.map(|at| self.line.offset_along(at.truncate() - origin)));
        let heights = Span::from(corners.map(|at| at.z));
        self.openings
            .retain(|old| !(old.span.overlaps(span, 0.0) && old.heights.overlaps(heights, 0.0)));
        self.facades.retain(|found| !correction.stands_for(found));
        self.add_facade(correction.clone(), origin);
    }

    fn window_count(&self) -> usize {
        self.openings.iter().filter(|opening| opening.class == Class::Window).count()
    }
}

/// Makes a cloud of `points`. It has intensities or colours only if most of the points have them.
fn to_cloud(points: &[Return]) -> Cloud {
    let mut cloud = Cloud::new(points.iter().map(|point| point.position).collect());
    let most = |has: fn(&&Return) -> bool| 2 * points.iter().filter(has).count() > points.len();
    if most(|point| point.intensity != 0.0) {
        cloud.intensities = points.iter().map(|point| point.intensity).collect();
    }
    if most(|point| point.colour != [0; 3]) {
        cloud.colours = points.iter().map(|point| point.colour).collect();
    }
    cloud
}

impl<'a> Walls<'a> {
    /// Returns the walls of `lot`, which is measured from `origin`, without any openings.
    pub fn new(lot: &'a Polygon, origin: DVec2) -> Self {
        let blank = |line| WallOpenings { line, facades: Vec::new(), openings: Vec::new() };
        Self { lot, origin, walls: wall_lines(lot).into_iter().map(blank).collect() }
    }

    /// Returns whether the `near` points show any wall from the side.
    pub fn is_any_scanned(&self, near: &[Return]) -> bool {
        self.walls.iter().any(|wall| wall.line.scanned_top(self.origin, near).is_some())
    }

    /// Reconstructs the facades of the walls that the `near` points show from the side, using all
    /// `points` around `site`. The walls start at the height `ground`. Their openings are looked
    /// for only at LoD3.
    pub fn detect_facades(
        &mut self,
        site: &Site,
        points: &Spool,
        near: &[Return],
        ground: f64,
        lod: Lod,
        seed: u32,
    ) -> Result<(), Error> {
        let origin = self.origin;
        let scanned = self.walls.iter_mut().filter_map(|wall| {
            let heights = [ground, wall.line.scanned_top(origin, near)?];
            Some(((wall.ends_on_map(origin), heights), wall))
        });
        let (extents, scanned): (Vec<_>, Vec<_>) = scanned.unzip();
        if !extents.is_empty() {
            let cloud = to_cloud(&site.read_points(points, OCCLUDER_MARGIN_M, 0.0)?);
            let found =
                known_walls(&cloud, &extents, lod == Lod::Openings, &Default::default(), seed);
            for (wall, facades) in scanned.into_iter().zip(found) {
                facades.into_iter().for_each(|facade| wall.add_facade(facade, origin));
            }
        }
        Ok(())
    }

    /// Returns the facades of all walls.
    pub fn facades(&self) -> Vec<&Facade> {
        self.walls.iter().flat_map(|wall| &wall.facades).collect()
    }

    /// Returns the number of walls that have a facade.
    pub fn seen_count(&self) -> usize {
        self.walls.iter().filter(|wall| !wall.facades.is_empty()).count()
    }

    /// Returns the sRGB colour of the longest wall that has one.
    pub fn colour(&self) -> Option<[u8; 3]> {
        let colour = |wall: &WallOpenings| wall.facades.iter().find_map(Facade::colour);
        let coloured = self.walls.iter().filter(|wall| colour(wall).is_some());
        coloured.max_by(|a, b| a.line.length().total_cmp(&b.line.length())).and_then(colour)
    }

    /// Applies each of `corrections`, in order, to the walls on which it stands.
    pub fn correct(&mut self, corrections: &[Facade]) {
        for wall in &mut self.walls {
            corrections.iter().for_each(|correction| wall.correct(correction, self.origin));
        }
    }

    /// Stretches a photographed facade over its wall of `shell`, in place of what that wall had.
    /// Returns a remark if the stretch is very uneven, and fails if no wall faces the photograph's
    /// azimuth.
    pub fn add_photo(&mut self, photo: &WallPhoto, shell: &Shell) -> Result<Option<Reason>, Error> {
        let facing = DVec2::from(photo.azimuth.to_radians().sin_cos());
        let seen_width =
            |wall: &WallOpenings| (wall.line.ends[1] - wall.line.ends[0]).dot(facing.perp());
        let walls = self.walls.iter_mut();
        let walls = walls.filter(|wall| seen_width(wall) > PHOTO_MIN_COSINE * wall.line.length());
        let Some(wall) = walls.max_by(|a, b| seen_width(a).total_cmp(&seen_width(b))) else {
            return Err(Error::new(
                format!("{} has no wall that faces {}°", photo.building, photo.azimuth),
                "give the direction in which the photographed wall faces",
            ));
        };
        let (ground, eaves) = (shell.ground(), wall.line.eaves(shell));
        let scale =
            DVec2::new(wall.line.length(), eaves - ground) / DVec2::from(photo.facade.size());
        let facade = photo.facade.stretched(wall.ends_on_map(self.origin), [ground, eaves]);
        (wall.openings, wall.facades) = Default::default();
        wall.add_facade(facade, self.origin);
        let ratio = scale.max_element() / scale.min_element();
        Ok((ratio > MAX_PHOTO_STRETCH).then_some(Reason::PhotoStretched { ratio }))
    }

    /// Returns `shell` with all the openings that fit in it. With `infer`, the walls that were not
    /// seen repeat the pattern of the wall with the most windows, except where the `near` points
    /// show a neighbour.
    pub fn carve(&self, shell: &Shell, infer: bool, near: &[Return]) -> Shell {
        let exemplar = self.walls.iter().max_by_key(|wall| wall.window_count()).filter(|_| infer);
        let pattern = exemplar.and_then(|wall| WindowPattern::of(&wall.openings, shell.ground()));
        let openings = |wall: &WallOpenings| match &pattern {
            Some(pattern) if wall.facades.is_empty() => {
                pattern.repeat(&wall.line, shell, self.origin, near)
            }
            _ => wall.openings.clone(),
        };
        carve::carve(shell, self.lot, self.walls.iter().map(|wall| (&wall.line, openings(wall))))
    }
}
