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
    colour: Option<[u8; 3]>,
    is_seen: bool,
}

pub struct Walls<'a> {
    lot: &'a Lot,
    origin: DVec2,
    walls: Vec<Wall>,
}

/// The openings of a facade, whose own coordinates `place` takes to a run's.
fn cuts(facade: &Facade, place: impl Fn([f64; 2]) -> [f64; 2]) -> impl Iterator<Item = Cut> {
    facade.openings().iter().map(move |opening| {
        let [left, right, bottom, top] = opening.bounds();
        let [[left, bottom], [right, top]] = [[left, bottom], [right, top]].map(&place);
        let (class, depth, inferred) = (opening.class, opening.depth, opening.inferred);
        Cut { span: [left, right], heights: [bottom, top], class, depth, inferred }
    })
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
        let blank = |run| Wall { run, facades: vec![], cuts: vec![], colour: None, is_seen: false };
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
                for facade in &facades {
                    wall.cuts.extend(cuts(facade, |at| {
                        let at = facade.point(at);
                        [wall.run.local(at.truncate() - origin).x, at.z]
                    }));
                }
                wall.colour = facades.iter().find_map(Facade::colour);
                (wall.is_seen, wall.facades) = (!facades.is_empty(), facades);
            }
        }
        Ok(Self { lot, origin, walls })
    }

    /// Those from scans.
    pub fn facades(&self) -> Vec<&Facade> {
        self.walls.iter().flat_map(|wall| &wall.facades).collect()
    }

    pub fn seen(&self) -> usize {
        self.walls.iter().filter(|wall| wall.is_seen).count()
    }

    /// That of the longest wall which has one.
    pub fn colour(&self) -> Option<[u8; 3]> {
        let coloured = self.walls.iter().filter(|wall| wall.colour.is_some());
        coloured.max_by(|a, b| a.run.length().total_cmp(&b.run.length()))?.colour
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
        wall.cuts = cuts(photo.facade, |[x, y]| [x * scale.x, ground + y * scale.y]).collect();
        (wall.colour, wall.is_seen) = (photo.facade.colour(), true);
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
            Some(pattern) if !wall.is_seen => pattern.repeat(&wall.run, solid, self.origin, near),
            _ => wall.cuts.clone(),
        };
        let all: Vec<_> = self.walls.iter().map(|wall| (&wall.run, cuts(wall))).collect();
        carve::carve(solid, self.lot, &all)
    }
}
