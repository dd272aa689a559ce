//! The openings in the walls of one lot: from scans, from photographs, or inferred.

mod carve;
mod pattern;
mod runs;

use glam::DVec2;
use terrane_city::parts::known_walls;
use terrane_city::{Class, Facade};
use terrane_geo::{Cloud, Return};

use crate::lot::Lot;
use crate::modelling::Job;
use crate::solid::Solid;
use crate::{Error, Lod, WallPhoto};
use pattern::Pattern;
use runs::Run;

/// How far around a building points are taken, to tell what hid its walls.
const MARGIN: f64 = 8.0;
/// A correction that stands on less of a wall is its neighbour's.
const LEAST_CORRECTED: f64 = 1.5;
/// A photograph is noted as ill-fitting if it is stretched by more, across against up.
const STRETCH: f64 = 1.5;

/// An opening on a run.
#[derive(Clone, Copy)]
struct Cut {
    /// From the run's start, and the heights of its sill and its head.
    span: [f64; 2],
    heights: [f64; 2],
    class: Class,
    depth: f64,
    inferred: bool,
}

/// What is known of one run.
struct Wall {
    run: Run,
    facades: Vec<Facade>,
    cuts: Vec<Cut>,
}

pub struct Walls<'a> {
    lot: &'a Lot,
    origin: DVec2,
    walls: Vec<Wall>,
}

impl Wall {
    /// Adds a facade and its openings. The run is measured from `origin`.
    fn show(&mut self, facade: Facade, origin: DVec2) {
        self.cuts.extend(facade.openings().iter().map(|opening| {
            let [low, _, high, _] = facade.corners(opening);
            let span = [low, high].map(|at| self.run.local(at.truncate() - origin).x);
            let (class, depth, inferred) = (opening.class, opening.depth, opening.inferred);
            Cut { span, heights: [low.z, high.z], class, depth, inferred }
        }));
        self.facades.push(facade);
    }

    /// A correction has the last word on all that it covers.
    fn correct(&mut self, correction: &Facade, origin: DVec2) {
        if correction.length_on(self.run.ends.map(|end| end + origin)) < LEAST_CORRECTED {
            return;
        }
        let [low, high] = [[0.0; 2], correction.size()].map(|at| correction.point(at));
        let [left, right] = [low, high].map(|at| self.run.local(at.truncate() - origin).x);
        self.cuts.retain(|Cut { span, heights, .. }| {
            span[1] <= left || right <= span[0] || heights[1] <= low.z || high.z <= heights[0]
        });
        self.facades.retain(|found| !correction.stands_for(found));
        self.show(correction.clone(), origin);
    }
}

/// Attributes that few of the points have are left out.
fn cloud(points: &[Return]) -> Cloud {
    let mut cloud = Cloud::new(points.iter().map(|it| it.position).collect());
    let most = |has: fn(&&Return) -> bool| 2 * points.iter().filter(has).count() > points.len();
    if most(|it| it.intensity != 0.0) {
        cloud.intensities = points.iter().map(|it| it.intensity).collect();
    }
    if most(|it| it.colour != [0; 3]) {
        cloud.colours = points.iter().map(|it| it.colour).collect();
    }
    cloud
}

impl<'a> Walls<'a> {
    /// Whether any wall was scanned from the side.
    pub fn is_any_scanned(lot: &Lot, origin: DVec2, near: &[Return]) -> bool {
        runs::of(lot).iter().any(|run| run.scanned_top(origin, near).is_some())
    }

    /// Finds the facades on the walls that were scanned from the side.
    pub fn survey(lot: &'a Lot, job: &Job, near: &[Return], ground: f64) -> Result<Self, Error> {
        let origin = job.site.origin;
        let blank = |run| Wall { run, facades: vec![], cuts: vec![] };
        let mut walls: Vec<_> = runs::of(lot).into_iter().map(blank).collect();
        let scanned = walls.iter_mut().filter_map(|wall| {
            let heights = [ground, wall.run.scanned_top(origin, near)?];
            Some(((wall.run.ends.map(|end| end + origin), heights), wall))
        });
        let (lines, scanned): (Vec<_>, Vec<_>) = scanned.unzip();
        if !lines.is_empty() {
            let points = job.points.within(job.site.window(MARGIN), 0.0)?;
            let (openings, options) = (job.options.lod == Lod::Openings, Default::default());
            let found = known_walls(&cloud(&points), &lines, openings, &options, job.seed);
            for (wall, facades) in scanned.into_iter().zip(found) {
                facades.into_iter().for_each(|facade| wall.show(facade, origin));
            }
        }
        Ok(Self { lot, origin, walls })
    }

    pub fn facades(&self) -> Vec<&Facade> {
        self.walls.iter().flat_map(|wall| &wall.facades).collect()
    }

    pub fn seen(&self) -> usize {
        self.walls.iter().filter(|wall| !wall.facades.is_empty()).count()
    }

    /// That of the longest wall which has one.
    pub fn colour(&self) -> Option<[u8; 3]> {
        let own =
            |wall: &Wall| Some((wall.run.length(), wall.facades.iter().find_map(Facade::colour)?));
        Some(self.walls.iter().filter_map(own).max_by(|a, b| a.0.total_cmp(&b.0))?.1)
    }

    pub fn correct(&mut self, corrections: &[Facade]) {
        for wall in &mut self.walls {
            corrections.iter().for_each(|correction| wall.correct(correction, self.origin));
        }
    }

    /// Returns what is doubtful about it.
    pub fn add_photo(&mut self, photo: &WallPhoto, solid: &Solid) -> Result<Option<String>, Error> {
        let facing = DVec2::from(photo.azimuth.to_radians().sin_cos());
        let width = |wall: &Wall| (wall.run.ends[1] - wall.run.ends[0]).dot(facing.perp());
        let walls = self.walls.iter_mut().filter(|wall| width(wall) > 0.7 * wall.run.length());
        let Some(wall) = walls.max_by(|a, b| width(a).total_cmp(&width(b))) else {
            return Err(Error::new(
                format!("{} has no wall that faces {}°", photo.building, photo.azimuth),
                "give the direction in which the photographed wall faces",
            ));
        };
        let [ground, eaves] = carve::heights(solid, &wall.run);
        let scale =
            DVec2::new(wall.run.length(), eaves - ground) / DVec2::from(photo.facade.size());
        let facade =
            photo.facade.stretched(wall.run.ends.map(|end| end + self.origin), [ground, eaves]);
        (wall.cuts, wall.facades) = Default::default();
        wall.show(facade, self.origin);
        let stretch = scale.max_element() / scale.min_element();
        Ok((stretch > STRETCH)
            .then(|| format!("a photograph was stretched {stretch:.1} times to fit its wall")))
    }

    /// The solid with all the openings that fit in it. `near` shows where neighbours stand.
    pub fn carve(&self, solid: &Solid, infer: bool, near: &[Return]) -> Solid {
        let count =
            |wall: &&Wall| wall.cuts.iter().filter(|cut| cut.class == Class::Window).count();
        let pattern = self.walls.iter().max_by_key(count).filter(|_| infer);
        let pattern =
            pattern.and_then(|wall| Pattern::of(&wall.cuts, carve::heights(solid, &wall.run)[0]));
        let cuts = |wall: &Wall| match &pattern {
            Some(pattern) if wall.facades.is_empty() => {
                pattern.repeat(&wall.run, solid, self.origin, near)
            }
            _ => wall.cuts.clone(),
        };
        let all: Vec<_> = self.walls.iter().map(|wall| (&wall.run, cuts(wall))).collect();
        carve::carve(solid, self.lot, &all)
    }
}
