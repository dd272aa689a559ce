//! `terrane facade`, which has one recipe for scans and another for photographs.

use std::path::Path;

use terrane::base::Problem;
use terrane::raster::picture::is_picture;
use toml_edit::Value;

use super::draft::Draft;
use super::failure::Failure;
use super::flags::{Arguments, Flag, FlagTable, Section, TableCommand, shared};
use super::preview;
use super::session::Session;

pub const SCAN_RECIPE: &str = include_str!("../../pipeline/facade.toml");
const PHOTO_RECIPE: &str = include_str!("../../pipeline/photo.toml");

const FILES: Flag = Flag::positional("SCAN|PHOTO", "cloud.files")
    .help("A photograph; or a scan or its tiles: LAS, LAZ, COPC, PLY, or XYZ, PTS or CSV text");
const ORTHOPHOTO: Flag = Flag::option("orthophoto", "IMAGE", "facades.orthophotos.file")
    .help("A square-on picture of a facade. The first is of the largest facade, and so on");

const FLAGS: Section = Section::plain(&[
    FILES,
    shared::scene_output("The scene to write; OUT.facade.json and its companions go beside it"),
]);

const SCAN_FLAGS: Section = Section::headed(
    "For a scan",
    &[
        Flag::option("method", "METHOD", "facades.method"),
        Flag::option("crs", "CRS", "cloud.crs"),
        Flag::option("units", "UNITS", "cloud.units"),
        ORTHOPHOTO,
    ],
);

const PHOTO_FLAGS: Section = Section::headed(
    "For a photograph",
    &[
        Flag::option("model", "MODEL", "photo.model"),
        Flag::on("rectified", "photo.rectified"),
        Flag::option("corners", "X,Y,X,Y,X,Y,X,Y", "photo.corners")
            .parser(corners)
            .conflicts(&["rectified"])
            .with(|arg| arg.allow_hyphen_values(true)),
        Flag::option("height", "METRES", "photo.height_m"),
        Flag::option("width", "METRES", "photo.width_m"),
        Flag::option("floor-height", "METRES", "photo.floor_height_m")
            .conflicts(&["height", "width"]),
        Flag::option("labels", "OUT.png", "grammar.labels")
            .help("Also write a PNG file with a label for each pixel of the photograph"),
    ],
);

/// Parses the value of `--corners`, eight numbers, to the facade's four corners in the photograph.
/// Commas, semicolons or spaces may separate the numbers.
fn corners(text: &str) -> Result<Value, String> {
    let words = text.split([',', ';', ' ']).filter(|word| !word.is_empty());
    let numbers: Option<Vec<f64>> =
        words.map(|word| word.parse().ok().filter(|n: &f64| n.is_finite())).collect();
    let numbers = numbers
        .filter(|numbers| numbers.len() == 8)
        .ok_or("give eight numbers as one argument, such as 40,30,900,80,880,700,60,740")?;
    Ok(numbers.chunks(2).map(|point| Value::from_iter(point.iter().copied())).collect())
}

/// Names the facade file and its text of derivations after the main output.
pub fn name_facade_files(draft: &mut Draft) -> Result<(), Problem> {
    draft.set_beside_output("describe.file", "facade.json")?;
    draft.set_beside_output("describe.tree", "facade.txt")
}

/// Names the facade file, its text of derivations and their picture after the main output, in the
/// recipe for a scan.
pub fn name_scan_files(draft: &mut Draft) -> Result<(), Problem> {
    name_facade_files(draft)?;
    draft.set_beside_output("describe.picture", "facade.png")
}

/// Fills in the recipe for a scan.
fn scan_draft(arguments: &Arguments) -> Result<Draft, Problem> {
    let mut draft = arguments.draft(SCAN_RECIPE);
    arguments.apply(&FLAGS, &mut draft)?;
    arguments.apply(&SCAN_FLAGS, &mut draft)?;
    for index in 0..arguments.paths(&ORTHOPHOTO).len() {
        draft.set_in_list("facades.orthophotos", index, "facade", index as i64 + 1);
    }
    name_scan_files(&mut draft)?;
    Ok(draft)
}

/// Fills in the recipe for a photograph.
fn photo_draft(arguments: &Arguments, photo: &Path) -> Result<Draft, Problem> {
    let mut draft = arguments.draft(PHOTO_RECIPE);
    arguments.apply(&FLAGS, &mut draft)?;
    draft.set("photo.file", draft.input_value(photo)?);
    arguments.apply(&PHOTO_FLAGS, &mut draft)?;
    draft.set_beside_output("grammar.rules", "rules")?;
    draft.set_beside_output("grammar.texture", "texture.jpg")?;
    draft.set_beside_output("grammar.picture", "facade.png")?;
    name_facade_files(&mut draft)?;
    Ok(draft)
}

/// Fills in the recipe that suits the input. Fails if flags for the other recipe were given.
fn draft(arguments: &Arguments) -> Result<Draft, Problem> {
    let files = arguments.paths(&FILES);
    let photo = files.iter().copied().find(|file| is_picture(file));
    let name = photo.unwrap_or(files[0]).display();
    match photo {
        None if arguments.has_any(PHOTO_FLAGS.flags) => Err(Problem::new(
            format!(
                "{name}: options for a photograph were given, but this is no PNG, JPEG, TIFF or WebP file"
            ),
            "save a photograph in one of those formats; for a scan, leave those options out",
        )),
        None => scan_draft(arguments),
        Some(_) if files.len() > 1 => Err(Problem::new(
            format!("{name}: a photograph must be the only input"),
            "run each by itself or as a recipe's batch; a scan takes one with --orthophoto",
        )),
        Some(_) if arguments.has_any(SCAN_FLAGS.flags) => Err(Problem::new(
            format!("{name}: this is a photograph, but options for a scan were given"),
            "leave out --method, --crs, --units and --orthophoto",
        )),
        Some(photo) => photo_draft(arguments, photo),
    }
}

pub struct Facade;

impl TableCommand for Facade {
    const TABLE: FlagTable = FlagTable {
        recipes: &[SCAN_RECIPE, PHOTO_RECIPE],
        optional_stages: &[],
        sections: &[
            FLAGS,
            shared::FACADE_MESH_FLAGS,
            preview::FLAGS,
            shared::RECIPE_FLAGS,
            SCAN_FLAGS,
            PHOTO_FLAGS,
        ],
    };

    fn run(arguments: &Arguments, session: &Session) -> Result<(), Failure> {
        let mut draft = draft(arguments)?;
        arguments.apply(&shared::FACADE_MESH_FLAGS, &mut draft)?;
        preview::apply(arguments, &mut draft)?;
        draft.finish(session)
    }
}
