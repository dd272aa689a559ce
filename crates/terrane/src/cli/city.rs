//! `terrane city`

use std::path::Path;

use clap::ArgAction;
use clap::builder::ValueParser;
use terrane::base::Problem;
use terrane::engine::escape;
use toml_edit::Array;

use super::draft::{Draft, OptionalStage};
use super::facade::name_facade_files;
use super::failure::Failure;
use super::flags::{Arguments, Flag, FlagTable, Section, TableCommand, shared};
use super::preview;
use super::session::Session;

pub const RECIPE: &str = include_str!("../../pipeline/city.toml");

/// The points of the compass, clockwise from north.
const COMPASS: [&str; 8] =
    ["north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"];
/// The angle from one of the eight points of the compass to the next, in degrees.
const COMPASS_STEP_DEG: f64 = 45.0;

const FOOTPRINTS: Flag = Flag::option("footprints", "VECTOR", "footprints.file")
    .note("Without this flag, the footprints are found in the points");
const DEM: Flag = Flag::option("dem", "RASTER", "terrain.files")
    .help("The ground that the buildings stand on. Default: that of the points.")
    .single();
const PHOTO: Flag = Flag::own(
    "photo",
    "",
    "A photograph of a wall, its building's name, and where it faces: south, or 170. May be repeated",
)
.with(|arg| {
    let triple = arg.num_args(3).value_names(["IMAGE", "BUILDING", "FACING"]);
    triple.value_parser(ValueParser::string()).action(ArgAction::Append).allow_negative_numbers(true)
});
const CORRECTIONS: Flag = Flag::option("corrections", "FILE.facade.json", "city.corrections")
    .note("The corrections in OUT.facade.json always count")
    .manual();
const LOD: Flag = Flag::option("lod", "LOD", "city.lod")
    .note("CityJSON holds only this level, or without this flag all three")
    .check_range();

const FLAGS: Section = Section::plain(&[
    Flag::positional("CLOUD", "city.files")
        .help("Airborne tiles and street scans: LAS, LAZ, COPC, PLY, or XYZ, PTS or CSV text"),
    shared::output("OUT", "save.file").help(
        "OUT.glb, OUT.city.json, or FOLDER/tileset.json for 3D Tiles; OUT.buildings.csv goes beside it",
    ),
    Flag::option("crs", "CRS", "city.crs").note("Clouds without a CRS take that of the footprints"),
    Flag::option("units", "UNITS", "city.units"),
    FOOTPRINTS,
    Flag::option("footprints-crs", "CRS", "footprints.crs").requires("footprints"),
    DEM,
    PHOTO,
    CORRECTIONS,
    LOD,
    Flag::on("infer", "city.infer"),
    shared::PROFILE,
]);

/// Parses a point of the compass, or a number, to degrees clockwise from north.
fn azimuth(facing: &str) -> Result<f64, Problem> {
    let word = facing.to_lowercase().replace(['-', ' '], "");
    let index = COMPASS.iter().position(|name| *name == word);
    index.map(|index| COMPASS_STEP_DEG * index as f64).or(facing.parse().ok()).ok_or_else(|| {
        let remedy = format!("give degrees clockwise from north, or one of {}", COMPASS.join(", "));
        Problem::new(format!("`{facing}` is no direction for a photographed wall"), remedy)
    })
}

/// Returns the type of the stage that writes `output`, or `None` for glTF, which the built-in
/// recipe writes.
fn writer_type(output: &Path) -> Result<Option<&'static str>, Problem> {
    match output.file_name().unwrap_or_default().to_string_lossy().to_lowercase() {
        name if name.ends_with(".glb") => Ok(None),
        name if name.ends_with("tileset.json") => Ok(Some("tileset")),
        name if name.ends_with("json") => Ok(Some("cityjson")),
        _ => Err(Problem::new(
            format!("{}: its name does not say what to write", output.display()),
            "end it in .glb, in .city.json, or in tileset.json for 3D Tiles",
        )),
    }
}

/// Names the table of buildings and the facade files after the main output. It also has the stage
/// `city` take corrected facades from the files `corrections`, and then from this run's own facade
/// file.
pub fn name_files(draft: &mut Draft, corrections: &[&Path]) -> Result<(), Problem> {
    draft.set_beside_output("table.file", "buildings.csv")?;
    name_facade_files(draft)?;
    let mut files: Array =
        corrections.iter().map(|file| draft.input_value(file)).collect::<Result<_, _>>()?;
    files.extend(draft.get("describe", "file"));
    draft.set("city.corrections", files);
    Ok(())
}

/// Adds two stages for each `--photo`, which parse the photograph and model its building.
fn add_photos(arguments: &Arguments, draft: &mut Draft) -> Result<(), Problem> {
    let words = arguments.all::<String>(&PHOTO);
    let (photos, _) = words.as_chunks();
    for (index, [file, building, facing]) in photos.iter().enumerate() {
        let (photo, front) = (format!("photo{}", index + 1), format!("front{}", index + 1));
        draft.set(&format!("{photo}.type"), "photo");
        draft.set(&format!("{photo}.file"), draft.input_value(Path::new(file))?);
        draft.set(&format!("{front}.type"), "photo_building");
        draft.set(&format!("{front}.photo"), photo);
        draft.set_in_list("city.photos", index, "facades", front);
        draft.set_in_list("city.photos", index, "building", escape(building));
        draft.set_in_list("city.photos", index, "azimuth", azimuth(facing)?);
    }
    Ok(())
}

/// Replaces the stage `save` with one of the type `kind`, which writes buildings and not a mesh.
fn replace_writer(kind: &'static str, arguments: &Arguments, draft: &mut Draft) {
    draft.remove("save.scene");
    draft.add_stage(OptionalStage { name: "save", kind }, &[]);
    draft.set("save.buildings", "city");
    if let Some(lod) = arguments.value(&LOD) {
        draft.set("save.lod", lod);
    }
    if !draft.has_stage("preview") {
        draft.remove("mesh");
    }
}

pub struct City;

impl TableCommand for City {
    const TABLE: FlagTable = FlagTable {
        recipes: &[RECIPE],
        optional_stages: &[shared::FOOTPRINTS_STAGE, shared::TERRAIN_STAGE],
        sections: &[FLAGS, preview::FLAGS, shared::RECIPE_FLAGS],
    };

    fn run(arguments: &Arguments, session: &Session) -> Result<(), Failure> {
        let mut draft = arguments.draft(RECIPE);
        if arguments.has(&FOOTPRINTS) {
            draft.add_stage(shared::FOOTPRINTS_STAGE, &[]);
        }
        if arguments.has(&DEM) {
            draft.add_stage(shared::TERRAIN_STAGE, &[]);
        }
        arguments.apply(&FLAGS, &mut draft)?;
        if arguments.has(&FOOTPRINTS) {
            draft.set("city.footprints", shared::FOOTPRINTS_STAGE.name);
        }
        if arguments.has(&DEM) {
            draft.set("terrain.denoise", false);
            draft.set("city.terrain", shared::TERRAIN_STAGE.name);
        }
        add_photos(arguments, &mut draft)?;
        name_files(&mut draft, &arguments.paths(&CORRECTIONS))?;
        preview::apply(arguments, &mut draft)?;
        if let Some(kind) = draft.output().map(writer_type).transpose()?.flatten() {
            replace_writer(kind, arguments, &mut draft);
        }
        draft.finish(session)
    }
}
