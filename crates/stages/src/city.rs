use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::Warn;
use terrane_base::toml::InputFile;
use terrane_district::{District, Lod, Options, ScanTile, Sources, WallPhoto, Warning, assemble};
use terrane_engine::{BadOption, Context, Link, RevisedFile, Stage};
use terrane_facade::Corrections;
use terrane_geo::{CloudOptions, Spool};

use crate::adapter::{about, check_crs, paths, recalled, to_recall};
use crate::artifacts::{Buildings, Facades, Footprints, Terrain};

/// Models closed buildings from laser scans: their ground, their roofs, and the windows and doors
/// of the walls that were seen.
#[derive(Deserialize, JsonSchema)]
pub(super) struct City {
    /// Airborne tiles and street scans in any mix, in the formats that the `cloud` stage reads.
    /// They may hold any number of points, since `max_points` applies to each building.
    #[serde(default)]
    files: Vec<InputFile>,
    /// One LAS or LAZ file in a folder of tiles, for one item of a batch. Only the buildings whose
    /// centre is nearest to this tile are modelled, from the tile, its neighbours and any `files`.
    tile: Option<InputFile>,
    #[serde(flatten)]
    reading: CloudOptions,
    /// The buildings' outlines. Default: they are found in the points.
    footprints: Option<Link<Footprints>>,
    /// The terrain that the buildings stand on. Default: the ground that the points show.
    terrain: Option<Link<Terrain>>,
    /// Photographs that give walls their windows, doors and colour.
    #[serde(default)]
    photos: Vec<Photo>,
    /// Facade files whose corrected facades replace the openings found in their walls. Later files
    /// win.
    #[serde(default)]
    corrections: Vec<RevisedFile>,
    #[serde(flatten)]
    options: Options,
}

#[derive(Deserialize, JsonSchema)]
struct Photo {
    /// The `photo_building` stage of the photograph. Its front facade is stretched to the wall.
    facades: Link<Facades>,
    /// The building's name, as the table of buildings gives it.
    building: String,
    /// The rough direction in which the wall faces, in degrees clockwise from north.
    #[schemars(range(min = -360, max = 360))]
    azimuth: f64,
}

/// Puts a district's warnings, summary and figures in the report.
pub(super) fn report(district: &District, context: &mut Context) {
    district.warn_of_doubts(context.warnings());
    let summary = district.summary();
    context.summarise(summary.to_string());
    context.figure("buildings", summary.buildings);
    context.figure("guessed", summary.guessed);
    context.figure("left_out", summary.left_out);
    context.figure("openings", summary.openings);
    context.figure("inferred", summary.inferred);
    context.figure("median_rms_m", summary.median_rms_m);
}

impl City {
    fn scan_tile(&self) -> Result<Option<ScanTile>, terrane_district::Error> {
        self.tile.as_deref().map(ScanTile::new).transpose()
    }
}

impl Stage for City {
    const NAME: &str = "city";
    type Output = Buildings;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        if self.options.lod < Lod::Openings && (self.options.infer || !self.photos.is_empty()) {
            let remedy = "leave out the level, or the photographs and `infer`";
            return Err(BadOption::new("lod", miette!(help = remedy, "only level 3 has openings")));
        }
        if self.files.is_empty() && self.tile.is_none() {
            let remedy = "give a scan, or a `tile`";
            return Err(BadOption::new("files", miette!(help = remedy, "there is none")));
        }
        check_crs(self.reading.crs.as_deref())?;
        let tile = self.scan_tile().map_err(|error| BadOption::new("tile", error))?;
        Ok(tile.as_ref().map(ScanTile::files).unwrap_or_default())
    }

    fn recall(&self) -> miette::Result<Vec<u8>> {
        let mut corrections = Corrections::default();
        for file in &self.corrections {
            corrections.extend(Corrections::read(file, None)?);
        }
        Ok(to_recall(&(corrections, self.scan_tile()?.as_ref().map(ScanTile::digest))))
    }

    fn run(&self, context: &mut Context) -> miette::Result<Buildings> {
        let footprints = self.footprints.as_ref().map(|link| context.input(link));
        let terrain = self.terrain.as_ref().map(|link| context.input(link));
        let photographed: Vec<_> =
            self.photos.iter().map(|photo| context.input(&photo.facades)).collect();
        let tile = self.scan_tile()?;
        let tile_files = tile.as_ref().map(ScanTile::files).unwrap_or_default();
        let territory = tile.as_ref().map(ScanTile::territory);
        let files: Vec<_> =
            tile_files.iter().map(PathBuf::as_path).chain(paths(&self.files)).collect();
        if files.is_empty() {
            context.warnings().warn(Warning::EmptyTile);
            return Ok(Buildings(District::empty()));
        }

        let mut sources = Sources::default();
        sources.footprints = footprints.as_ref().map(|footprints| &footprints.0);
        sources.dem = terrain.as_ref().map(|terrain| terrain.0.dem());
        sources.territory = territory.as_ref().map(|territory| territory as _);
        for (Photo { building, azimuth, .. }, facades) in self.photos.iter().zip(&photographed) {
            let front = facades.0.facades.first();
            sources.photos.extend(front.map(|front| WallPhoto::new(building, *azimuth, front)));
        }
        let footprints_place = sources.footprints.map(|footprints| &footprints.georeference);
        let points = Spool::read(&files, &self.reading, footprints_place, context.warnings())?;
        context.figure("points", points.count());
        let (corrections, _digest): (Corrections, Option<String>) = recalled(context);
        let corrections = corrections.in_crs(points.georeference().metric_crs())?;
        sources.corrections = &corrections;

        let others = if files.len() > 1 { " and the other scans" } else { "" };
        let district = assemble(&points, &sources, &self.options, context.seed())
            .map_err(about(format!("{}{others}", files[0].display()).as_ref()))?;
        district.failures().iter().for_each(|failure| context.fail_part(failure.to_string()));
        let corrected = district.check_corrections(&sources, &self.options, context.warnings());
        context.figure("corrected", corrected);
        report(&district, context);
        Ok(Buildings(district))
    }
}
