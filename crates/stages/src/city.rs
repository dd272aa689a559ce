mod tile;

use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_city::Corrections;
use terrane_district::{Building, District, Lod, Options, Sources, Status, WallPhoto, assemble};
use terrane_engine::{BadOption, Context, InputFile, Link, RevisedFile, Stage};
use terrane_geo::{CloudOptions, Spool};

use crate::adapter::{about, check_crs, paths, recalled, to_recall};
use crate::artifacts::{Buildings, Facades, Footprints, Terrain};
use tile::Tile;

/// Models closed buildings from laser scans: their ground, their roofs, and the windows and doors
/// of the walls that were seen.
#[derive(Deserialize, JsonSchema)]
pub(super) struct City {
    /// Airborne tiles and street scans in any mix, in the formats of `cloud`. There may be any
    /// number of points; `max_points` is for one building.
    #[serde(default)]
    files: Vec<InputFile>,
    /// For a batch: one LAS or LAZ tile of a folder of them. Only the buildings whose middle is
    /// nearest to it are modelled, from it, its neighbours there, and any `files`.
    tile: Option<InputFile>,
    #[serde(flatten)]
    reading: CloudOptions,
    /// The buildings' outlines. Default: they are found in the points.
    footprints: Option<Link<Footprints>>,
    /// The ground that they stand on. Default: that of the points.
    terrain: Option<Link<Terrain>>,
    /// Photographs of walls.
    #[serde(default)]
    photos: Vec<Photo>,
    /// Facade files, whose corrected facades give their walls their openings. The later ones win.
    #[serde(default)]
    corrections: Vec<RevisedFile>,
    #[serde(flatten)]
    options: Options,
}

#[derive(Deserialize, JsonSchema)]
struct Photo {
    /// The `photo_building` stage of the photograph. Its front is stretched to the wall.
    facades: Link<Facades>,
    /// The building's name, as in the table.
    building: String,
    /// About where the wall faces, in degrees clockwise from north.
    #[schemars(range(min = -360, max = 360))]
    azimuth: f64,
}

/// Warns of each kind of doubt once, and gives the figures.
pub(super) fn report(district: &District, context: &mut Context) {
    let of = |status| district.buildings.iter().filter(move |it| it.status == status);
    let doubted = |it: &&Building| it.status == Status::Built && !it.reasons.is_empty();
    let kinds: [(Vec<_>, _); 3] = [
        (of(Status::Unscanned).collect(), "footprints without points are left out"),
        (of(Status::Guessed).collect(), "buildings are partly guessed"),
        (district.buildings.iter().filter(doubted).collect(), "buildings have a remark"),
    ];
    for (all, what) in kinds.iter().filter(|(all, _)| !all.is_empty()) {
        let (count, name, reasons) = (all.len(), &all[0].name, all[0].reasons.join("; "));
        context.warn(format!("{what} ({count}), such as {name}: {reasons}"));
    }
    let models = || district.models().map(|(_, model)| model);
    let mut fits: Vec<_> = models().filter_map(|model| model.rms_m).collect();
    fits.sort_by(f64::total_cmp);
    let median = fits.get(fits.len() / 2).copied();
    let [openings, inferred] = [0, 1].map(|at| models().map(|it| it.openings()[at]).sum::<usize>());
    let fit = median.map(|rms| format!("; median RMS {rms:.2} m")).unwrap_or_default();
    let count = models().count();
    let plural = if count == 1 { "" } else { "s" };
    context.summarise(format!(
        "{count} building{plural} with {openings} openings, {inferred} of them inferred{fit}"
    ));
    context.figure("buildings", count);
    context.figure("guessed", of(Status::Guessed).count());
    context.figure("left_out", district.buildings.len() - count);
    context.figure("openings", openings);
    context.figure("inferred", inferred);
    context.figure("median_rms_m", median);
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
            return Err(BadOption::new(
                "files",
                miette!(help = "give a scan, or a `tile`", "there is none"),
            ));
        }
        check_crs(self.reading.crs.as_deref())?;
        let tile = self.tile.as_deref().map(Tile::new).transpose();
        Ok(tile
            .map_err(|error| BadOption::new("tile", error))?
            .map(|it| it.files())
            .unwrap_or_default())
    }

    fn recall(&self) -> miette::Result<Vec<u8>> {
        let mut all = Corrections::default();
        for file in &self.corrections {
            all.extend(Corrections::read(file, None)?);
        }
        // Any other tile may take a footprint from this one.
        let tile = self.tile.as_deref().map(Tile::new).transpose()?;
        Ok(to_recall(&(all, tile.as_ref().map(Tile::digest))))
    }

    fn run(&self, context: &mut Context) -> miette::Result<Buildings> {
        let footprints = self.footprints.as_ref().map(|link| context.input(link));
        let terrain = self.terrain.as_ref().map(|link| context.input(link));
        let fronts: Vec<_> =
            self.photos.iter().map(|photo| context.input(&photo.facades)).collect();
        let mut sources = Sources::default();
        sources.footprints = footprints.as_ref().map(|it| &it.0);
        sources.dem = terrain.as_ref().map(|it| it.0.dem());
        for (photo, front) in self.photos.iter().zip(&fronts) {
            let facade = front.0.facades.first();
            sources
                .photos
                .extend(facade.map(|it| WallPhoto::new(&photo.building, photo.azimuth, it)));
        }
        let tile = self.tile.as_deref().map(Tile::new).transpose()?;
        let (tiles, territory) = (
            tile.as_ref().map(Tile::files).unwrap_or_default(),
            tile.as_ref().map(Tile::territory),
        );
        let files: Vec<_> = tiles.iter().map(PathBuf::as_path).chain(paths(&self.files)).collect();
        if files.is_empty() {
            context.warn("the tile has no point");
            return Ok(Buildings(District::empty()));
        }
        sources.territory = territory.as_ref().map(|it| it as _);
        let beside = sources.footprints.map(|it| &it.georeference);
        let points = Spool::read(&files, &self.reading, beside, context.warnings())?;
        context.figure("points", points.count());
        let corrections = recalled::<(Corrections, Option<String>)>(context)
            .0
            .in_crs(points.georeference().metric_crs())?;
        sources.corrections = &corrections;
        let more = if files.len() > 1 { " and the other scans" } else { "" };
        let district = assemble(&points, &sources, &self.options, context.seed())
            .map_err(about(format!("{}{more}", files[0].display()).as_ref()))?;
        // The footprints' own stage has told of the features that are no polygons.
        let told = sources.footprints.map_or(&[][..], |it| &it.left_out);
        let is_told = |it: &Building| told.iter().any(|(_, why)| it.reasons.contains(why));
        for building in
            district.buildings.iter().filter(|it| it.status == Status::Failed && !is_told(it))
        {
            context.fail_part(format!(
                "{} is left out: {}",
                building.name,
                building.reasons.join("; ")
            ));
        }
        let unused: Vec<_> = corrections.iter().filter(|it| !district.has_taken(it)).collect();
        context.figure("corrected", corrections.len() - unused.len());
        if let Some(first) = unused.first()
            && self.options.lod == Lod::Openings
            && tile.is_none()
        {
            let (count, corner) = (unused.len(), first.point([0.0; 2]));
            let owner = first.building().map(|name| format!(" of {name}")).unwrap_or_default();
            context.warn(format!(
                "corrections that stand on no wall, or under a later one, are not used ({count}), such as the facade{owner} that starts at {:.1}, {:.1}",
                corner.x, corner.y
            ));
        }
        report(&district, context);
        Ok(Buildings(district))
    }
}
