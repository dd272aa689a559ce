//! From the points around one footprint to its building.

use glam::DVec3;
use terrane_city::Facade;
use terrane_geo::{Kind, Return, Spool};
use terrane_shape::geometry::volume;

use crate::facades::Walls;
use crate::ground::{self, Ground, GroundSource};
use crate::lot::{Lot, Site};
use crate::roof::{self, Roof, Roofscape};
use crate::solid::Solid;
use crate::{Building, Error, Lod, Model, Options, Status, WallPhoto, quantile, rms_distance};

/// Roofs need points no nearer to each other than this.
const SPACING: f64 = 0.1;
/// Lower points are no part of a roof, unless there are no others.
const LOWEST: f64 = 1.2;
/// The share of a roof that lies below the top of its block.
const BLOCK: f32 = 0.7;
/// A roof of which planes cover less counts as guessed.
const LEAST_COVERAGE: f64 = 0.4;
/// One that follows from its walls is smoothed so many times more.
const UNSEEN: f64 = 8.0;
/// The fit of a larger building is measured on so many of its points.
const MOST_MEASURED: usize = 20_000;

pub struct Job<'a> {
    pub site: &'a Site,
    pub points: &'a Spool,
    /// If there is a DEM: its height, where it has one.
    pub on_dem: Option<Option<f64>>,
    pub stated_ground: Option<f64>,
    pub photos: Vec<&'a WallPhoto<'a>>,
    pub corrections: &'a [Facade],
    /// Its outline was found in the points, and may be false.
    pub is_found: bool,
    pub options: &'a Options,
    pub seed: u32,
}

/// What stands on one lot.
struct Part<'a> {
    block: Solid,
    roof: Roof,
    walls: Walls<'a>,
    /// The points that it is measured by.
    points: Vec<DVec3>,
}

impl Building {
    pub(crate) fn note(&mut self, reason: &str) {
        self.reasons.extend((!self.reasons.iter().any(|it| it == reason)).then(|| reason.into()));
    }

    pub(crate) fn guess(&mut self, reason: &str) {
        self.status = Status::Guessed;
        self.note(reason);
    }

    pub(crate) fn give_up(&mut self, status: Status, reason: &str) {
        self.status = status;
        self.note(reason);
    }
}

/// The points in a lot that may be its roof, and whether they are classed as that.
fn candidates<'a>(inside: &[&'a Return], area: f64) -> (Vec<&'a Return>, bool) {
    let of = |kinds: &[Kind]| -> Vec<_> {
        inside.iter().copied().filter(|it| kinds.contains(&it.kind)).collect()
    };
    let (classed, likely) = (of(&[Kind::Building]), of(&[Kind::Building, Kind::Unknown]));
    // A few may be the neighbour's eaves.
    if !classed.is_empty() && (classed.len() as f64 > area || 4 * classed.len() > likely.len()) {
        return (classed, true);
    }
    (
        [likely, of(&[Kind::Clutter])]
            .into_iter()
            .find(|it| !it.is_empty())
            .unwrap_or(inside.to_vec()),
        false,
    )
}

/// The median of each channel, if the points have colours.
fn colour(points: &[&Return]) -> Option<[u8; 3]> {
    let coloured = points.iter().filter(|it| it.colour != [0; 3]);
    let channel = |at: usize| quantile(coloured.clone().map(|it| it.colour[at].into()), 0.5);
    Some([channel(0)?, channel(1)?, channel(2)?].map(|value| value as u8))
}

impl<'a> Job<'a> {
    fn local(&self, point: &Return) -> DVec3 {
        DVec3::from(point.position) - self.site.origin.extend(0.0)
    }

    /// Gives the building its model, or the reason why it has none. A false outline gets neither.
    pub fn model(&self, building: &mut Building) -> Result<(), Error> {
        let near = self.points.within(self.site.window(ground::REACHES[0]), SPACING)?;
        let own = |lot: &Lot| {
            let inside: Vec<_> =
                near.iter().filter(|it| lot.contains(self.local(it).truncate())).collect();
            candidates(&inside, lot.area())
        };
        let own: Vec<_> = self.site.lots.iter().map(own).collect();
        let heights: Vec<_> = own.iter().flat_map(|it| &it.0).map(|it| it.position[2]).collect();
        let is_walled = |lot| Walls::is_any_scanned(lot, self.site.origin, &near);
        let heights = match heights.is_empty() && self.site.lots.iter().any(is_walled) {
            true => near.iter().map(|it| it.position[2]).collect(),
            false => heights,
        };
        let Some(usual_top) = quantile(heights.iter().copied(), BLOCK) else {
            building.give_up(Status::Unscanned, "no point lies in its footprint");
            return Ok(());
        };
        let middle = quantile(heights, 0.5).unwrap_or(usual_top);
        let Ground { height: ground, source: ground_source, remark } =
            ground::find(self.site, self.on_dem, self.stated_ground, (self.points, &near), middle)?;
        remark.into_iter().for_each(|remark| building.note(remark));
        if ground_source == GroundSource::Assumed {
            building.guess("nothing shows the ground around it");
        }

        let mut parts = Vec::new();
        for (lot, own) in self.site.lots.iter().zip(&own) {
            let walls = Walls::survey(lot, self, &near, ground)?;
            match self.part(lot, own, walls, [ground, usual_top], building) {
                Some(part) => parts.push(part),
                None => {
                    building.give_up(Status::Failed, "its outline is too thin to make a solid");
                    return Ok(());
                }
            }
        }
        // A spit of ground beside a drop looks like a roof on a map of heights.
        if self.is_found && usual_top < ground + LOWEST && parts[0].walls.seen() == 0 {
            return Ok(());
        }
        for photo in &self.photos {
            let largest = &mut parts[0];
            building.reasons.extend(largest.walls.add_photo(photo, &largest.roof.solid)?);
        }
        if self.options.lod == Lod::Openings {
            parts.iter_mut().for_each(|part| part.walls.correct(self.corrections));
        }
        let roofs: Vec<_> = parts.iter().map(|part| part.roof.solid.clone()).collect();
        let triangles: Vec<_> = roofs.iter().flat_map(Solid::triangles).collect();
        let points: Vec<_> = parts.iter().flat_map(|part| &part.points).copied().collect();
        let measured: Vec<_> =
            points.iter().copied().step_by(points.len() / MOST_MEASURED + 1).collect();
        let carve = |part: &Part| part.walls.carve(&part.roof.solid, self.options.infer, &near);
        let carved: Vec<_> = parts.iter().map(carve).collect();
        let has_openings = carved != roofs;
        let mut levels = vec![parts.iter().map(|part| part.block.clone()).collect(), roofs, carved];
        levels.truncate((self.options.lod as usize).min(2 + usize::from(has_openings)));

        let form = &parts[0].roof.form;
        let above = own[0].0.iter().copied().filter(|it| it.position[2] > form.eaves - 0.2);
        building.model = Some(Model {
            ground_m: ground,
            ground_source,
            eaves_m: form.eaves,
            ridge_m: form.ridge,
            roof: form.kind,
            roof_parts: parts.iter().map(|part| part.roof.form.parts).sum(),
            area_m2: self.site.lots.iter().map(Lot::area).sum(),
            volume_m3: volume(&triangles),
            points: points.len(),
            rms_m: rms_distance(&measured, &triangles),
            walls_seen: parts.iter().map(|part| part.walls.seen()).sum(),
            origin: self.site.origin,
            levels,
            facades: parts
                .iter()
                .flat_map(|part| part.walls.facades())
                .filter(|_| self.options.lod == Lod::Openings)
                .cloned()
                .collect(),
            wall_colour: parts.iter().find_map(|part| part.walls.colour()),
            roof_colour: colour(&above.collect::<Vec<_>>()).filter(|_| parts[0].points.len() > 20),
        });
        Ok(())
    }

    /// A lot without points is raised to `usual_top`.
    fn part(
        &self,
        lot: &'a Lot,
        (own, is_classed): &(Vec<&Return>, bool),
        walls: Walls<'a>,
        [ground, usual_top]: [f64; 2],
        building: &mut Building,
    ) -> Option<Part<'a>> {
        let all: Vec<_> = own.iter().map(|it| self.local(it)).collect();
        let high: Vec<_> = all.iter().copied().filter(|at| at.z > ground + LOWEST).collect();
        let mut scape = Roofscape::new(lot, &high, *is_classed);
        let mut points = if *is_classed { all } else { scape.highest() };
        let mut doubt = match scape.coverage() {
            _ if own.is_empty() => Some("a part of it has no points, and is as high as the rest"),
            _ if high.is_empty() => Some("its points all lie near the ground"),
            0.0 => Some("its points show no plane, so its roof is level"),
            ..LEAST_COVERAGE => Some("little of its roof was seen"),
            _ => None,
        };
        let mut smoothing = self.options.smoothing;
        if let Some(guessed) = roof::completed(&scape, &walls.facades(), self.site.origin) {
            (scape, points) = (Roofscape::new(lot, &guessed, false), Vec::new());
            smoothing *= UNSEEN;
            doubt = Some("its roof was not seen whole, and follows from its walls");
        }
        let top = quantile(scape.points().iter().map(|at| at.z), BLOCK).unwrap_or(usual_top);
        let block = roof::block(lot, ground, top)?;
        let fitted = (self.options.lod > Lod::Block).then(|| scape.fit(ground, smoothing));
        if matches!(fitted, Some(None)) {
            doubt = doubt.or(Some("its planes make no closed roof, so it is level"));
        }
        doubt.into_iter().for_each(|doubt| building.guess(doubt));
        Some(Part {
            block: block.solid.clone(),
            roof: fitted.flatten().unwrap_or(block),
            walls,
            points,
        })
    }
}
