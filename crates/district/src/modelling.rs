//! Models one building from the points around its footprint.

use glam::DVec3;
use terrane_geo::{Kind, Return, Spool};
use terrane_geometry::{Polygon, rms_distance, volume};

use crate::building::{Building, Model, Status};
use crate::error::Error;
use crate::facades::Walls;
use crate::ground::{self, DemHeight, GroundClues, GroundSource, Site};
use crate::options::{Lod, Options};
use crate::quantile::{median, quantile};
use crate::reason::Reason;
use crate::roof::{self, Roof, Segmentation};
use crate::shell::Shell;
use crate::sources::Sources;

/// The scan points around a building are thinned to this spacing, which is all that a roof needs.
const POINT_SPACING_M: f64 = 0.1;
/// A roof is fitted to only the points classed as building if there is more than one to the square
/// metre, or if they are more than one in this many of the lot's building and unclassified points.
/// Fewer may be a neighbour's eaves.
const MAX_POINTS_PER_CLASSED_POINT: usize = 4;
/// Points that are nearer to the ground than this are no part of a roof.
const MIN_ROOF_HEIGHT_M: f64 = 1.2;
/// This share of a roof's points lies below the top of its LoD1 block.
const BLOCK_HEIGHT_SHARE: f32 = 0.7;
/// A roof counts as guessed if the detected planes cover less than this share of its lot.
const MIN_COVERAGE_SHARE: f64 = 0.4;
/// The option `smoothing` is multiplied by this for a roof that the scan shows too little of, and
/// that is completed by mirroring or from the tops of its walls.
const COMPLETED_SMOOTHING_FACTOR: f64 = 8.0;
/// A building's RMS distance from the scan is measured on a sample of at most this many of its
/// points.
const MAX_MEASURED_POINTS: usize = 20_000;
/// A roof's colour is taken from its points above the eaves, and from those down to this far below.
const ROOF_COLOUR_MARGIN_M: f64 = 0.2;
/// A roof has a measured colour only if the building's largest lot has more than this many points.
const MIN_ROOF_COLOUR_POINTS: usize = 20;

/// All the inputs for modelling one building.
pub struct BuildingJob<'a> {
    pub site: &'a Site,
    pub points: &'a Spool,
    pub dem_height: DemHeight,
    /// The ground height that the footprint's own coordinates give, if they have heights.
    pub footprint_height: Option<f64>,
    pub sources: &'a Sources<'a>,
    pub options: &'a Options,
    pub seed: u32,
}

/// The points in one lot that may be on its roof.
struct RoofPoints<'a> {
    points: Vec<&'a Return>,
    /// Whether the scan classes the points as building.
    is_classed: bool,
}

/// The heights that all parts of a building share.
#[derive(Clone, Copy)]
struct Heights {
    ground: f64,
    ground_source: GroundSource,
    /// The top of the whole building's LoD1 block, to which a lot without points is raised.
    block_top: f64,
}

/// The part of a building that stands on one lot, which is one polygon of its footprint.
struct Part<'a> {
    block: Shell,
    roof: Roof,
    walls: Walls<'a>,
    /// The scan points whose distance from the solid gives the RMS error, in metres from the site's
    /// origin.
    points: Vec<DVec3>,
}

impl<'a> RoofPoints<'a> {
    /// Chooses among the points `inside` a lot of `area` square metres. It prefers those classed
    /// as building, then those without a class, then clutter, and otherwise takes all.
    fn choose(inside: Vec<&'a Return>, area: f64) -> Self {
        let of = |kinds: &[Kind]| -> Vec<_> {
            inside.iter().copied().filter(|point| kinds.contains(&point.kind)).collect()
        };
        let (classed, likely) = (of(&[Kind::Building]), of(&[Kind::Building, Kind::Unknown]));
        let are_many = classed.len() as f64 > area
            || MAX_POINTS_PER_CLASSED_POINT * classed.len() > likely.len();
        if !classed.is_empty() && are_many {
            return Self { points: classed, is_classed: true };
        }
        let best = [likely, of(&[Kind::Clutter])].into_iter().find(|points| !points.is_empty());
        Self { points: best.unwrap_or(inside), is_classed: false }
    }

    /// Returns the median of each colour channel over the points that lie above `height`, or
    /// `None` if none of them has a colour.
    fn colour_above(&self, height: f64) -> Option<[u8; 3]> {
        let coloured =
            self.points.iter().filter(|point| point.position[2] > height && point.colour != [0; 3]);
        let channel =
            |index: usize| median(coloured.clone().map(|point| point.colour[index].into()));
        Some([channel(0)?, channel(1)?, channel(2)?].map(|value| value as u8))
    }
}

impl<'a> BuildingJob<'a> {
    /// Returns the position of `point` from the site's origin.
    fn local(&self, point: &Return) -> DVec3 {
        DVec3::from(point.position) - self.site.origin.extend(0.0)
    }

    /// Gives `building` its model, or else the status and the reason why it has none. An outline
    /// that was found in the points, and proves false, gets neither.
    pub fn model(&self, building: &mut Building) -> Result<(), Error> {
        let near = self.site.read_points(self.points, ground::NEAR_RADIUS_M, POINT_SPACING_M)?;
        let roof_points = |lot: &Polygon| {
            let inside = near.iter().filter(|point| lot.contains(self.local(point).truncate()));
            RoofPoints::choose(inside.collect(), lot.area())
        };
        let roof_points: Vec<_> = self.site.lots.iter().map(roof_points).collect();
        let Some(heights) = self.heights(&roof_points, &near, building)? else {
            building.set_status(Status::Unscanned, Reason::NoPoints);
            return Ok(());
        };

        let mut parts = Vec::new();
        for (lot, roof_points) in self.site.lots.iter().zip(&roof_points) {
            let mut walls = Walls::new(lot, self.site.origin);
            walls.detect_facades(
                self.site,
                self.points,
                &near,
                heights.ground,
                self.options.lod,
                self.seed,
            )?;
            let Some(part) = self.part(lot, roof_points, walls, heights, building) else {
                building.set_status(Status::Failed, Reason::OutlineTooThin);
                return Ok(());
            };
            parts.push(part);
        }
        // A spit of ground beside a drop can be mistaken for a roof when outlines are found.
        let is_low = heights.block_top < heights.ground + MIN_ROOF_HEIGHT_M;
        if self.sources.footprints.is_none() && is_low && parts[0].walls.seen_count() == 0 {
            return Ok(());
        }
        for photo in &self.sources.photos {
            let largest = &mut parts[0];
            if photo.building == building.name
                && let Some(remark) = largest.walls.add_photo(photo, &largest.roof.shell)?
            {
                building.add_remark(remark);
            }
        }
        if self.options.lod == Lod::Openings {
            parts.iter_mut().for_each(|part| part.walls.correct(self.sources.corrections));
        }
        building.model = Some(self.finish(&parts, &roof_points[0], &near, heights));
        Ok(())
    }

    /// Measures the ground and the top of the building, and adds the remarks on its ground to
    /// `building`. Returns `None` if the scan shows neither its roof nor any of its walls.
    fn heights(
        &self,
        roof_points: &[RoofPoints],
        near: &[Return],
        building: &mut Building,
    ) -> Result<Option<Heights>, Error> {
        let on_roofs = roof_points.iter().flat_map(|roof| &roof.points);
        let mut heights: Vec<_> = on_roofs.map(|point| point.position[2]).collect();
        let has_scanned_wall = |lot| Walls::new(lot, self.site.origin).is_any_scanned(near);
        if heights.is_empty() && self.site.lots.iter().any(has_scanned_wall) {
            heights = near.iter().map(|point| point.position[2]).collect();
        }
        let Some(block_top) = quantile(heights.iter().copied(), BLOCK_HEIGHT_SHARE) else {
            return Ok(None);
        };
        let clues = GroundClues {
            points: self.points,
            near,
            dem_height: self.dem_height,
            footprint_height: self.footprint_height,
            building_height: median(heights).unwrap_or(block_top),
        };
        let ground = ground::find(self.site, &clues)?;
        if let Some(remark) = ground.remark {
            building.add_remark(Reason::from_dem_remark(remark));
        }
        if ground.source == GroundSource::Assumed {
            building.set_status(Status::Guessed, Reason::GroundAssumed);
        }
        Ok(Some(Heights { ground: ground.height, ground_source: ground.source, block_top }))
    }

    /// Fits the block and the roof of one lot, and marks `building` as guessed if they are
    /// doubtful. Returns `None` if the lot gives no valid solid.
    fn part(
        &self,
        lot: &'a Polygon,
        roof_points: &RoofPoints,
        walls: Walls<'a>,
        Heights { ground, block_top, .. }: Heights,
        building: &mut Building,
    ) -> Option<Part<'a>> {
        let all: Vec<_> = roof_points.points.iter().map(|point| self.local(point)).collect();
        let high: Vec<_> =
            all.iter().copied().filter(|at| at.z > ground + MIN_ROOF_HEIGHT_M).collect();
        let mut segmentation = Segmentation::new(lot, &high, roof_points.is_classed);
        let mut doubt = match segmentation.coverage() {
            _ if all.is_empty() => Some(Reason::PartWithoutPoints),
            _ if high.is_empty() => Some(Reason::PointsNearGround),
            0.0 => Some(Reason::NoRoofPlanes),
            ..MIN_COVERAGE_SHARE => Some(Reason::RoofBarelySeen),
            _ => None,
        };
        let mut points = if roof_points.is_classed { all } else { segmentation.highest_points() };
        let mut smoothing = self.options.smoothing;
        if let Some(completed) = roof::complete(&segmentation, &walls.facades(), self.site.origin) {
            (segmentation, points) = (Segmentation::new(lot, &completed, false), Vec::new());
            smoothing *= COMPLETED_SMOOTHING_FACTOR;
            doubt = Some(Reason::RoofFromWalls);
        }
        let top = quantile(segmentation.roof_points().iter().map(|at| at.z), BLOCK_HEIGHT_SHARE);
        let block = roof::block(lot, ground, top.unwrap_or(block_top))?;
        let mut fitted = None;
        if self.options.lod > Lod::Block {
            fitted = roof::fit(&segmentation, ground, smoothing);
            doubt = doubt.or(fitted.is_none().then_some(Reason::RoofNotClosed));
        }
        if let Some(doubt) = doubt {
            building.set_status(Status::Guessed, doubt);
        }
        Some(Part { block: block.shell.clone(), roof: fitted.unwrap_or(block), walls, points })
    }

    /// Cuts the openings into `parts`, and returns the building's model with its figures. The first
    /// part is the largest, and `largest_roof` holds the points on its roof.
    fn finish(
        &self,
        parts: &[Part],
        largest_roof: &RoofPoints,
        near: &[Return],
        heights: Heights,
    ) -> Model {
        let blocks = parts.iter().map(|part| part.block.clone()).collect();
        let roofs: Vec<_> = parts.iter().map(|part| part.roof.shell.clone()).collect();
        let triangles: Vec<_> = roofs.iter().flat_map(|roof| roof.to_solid().triangles()).collect();
        let points: Vec<_> = parts.iter().flat_map(|part| &part.points).copied().collect();
        let sample: Vec<_> =
            points.iter().copied().step_by(points.len() / MAX_MEASURED_POINTS + 1).collect();
        let carve = |part: &Part| part.walls.carve(&part.roof.shell, self.options.infer, near);
        let carved: Vec<_> = parts.iter().map(carve).collect();
        let highest_lod = if carved == roofs { Lod::Roof } else { Lod::Openings };
        let mut levels = vec![blocks, roofs, carved];
        levels.truncate(self.options.lod.min(highest_lod) as usize);

        let facades = parts.iter().flat_map(|part| part.walls.facades());
        let shape = &parts[0].roof.shape;
        let roof_colour = largest_roof.colour_above(shape.eaves - ROOF_COLOUR_MARGIN_M);
        Model {
            ground_m: heights.ground,
            ground_source: heights.ground_source,
            eaves_m: shape.eaves,
            ridge_m: shape.ridge,
            roof: shape.kind,
            roof_parts: parts.iter().map(|part| part.roof.shape.part_count).sum(),
            area_m2: self.site.lots.iter().map(Polygon::area).sum(),
            volume_m3: volume(&triangles),
            points: points.len(),
            rms_m: rms_distance(&sample, &triangles),
            walls_seen: parts.iter().map(|part| part.walls.seen_count()).sum(),
            origin: self.site.origin,
            levels,
            facades: facades.filter(|_| self.options.lod == Lod::Openings).cloned().collect(),
            wall_colour: parts.iter().find_map(|part| part.walls.colour()),
            roof_colour: roof_colour.filter(|_| parts[0].points.len() > MIN_ROOF_COLOUR_POINTS),
        }
    }
}
