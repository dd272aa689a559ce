//! `terrane style`

use std::path::Path;

use clap::Command;
use terrane::base::Problem;
use toml_edit::{InlineTable, Value};

use super::failure::Failure;
use super::flags::{Arguments, Flag, FlagTable, Section, TableCommand, shared};
use super::session::Session;

const RECIPE: &str = include_str!("../../pipeline/style.toml");

const PAINTINGS: Flag = Flag::positional("PAINTING", "save.paintings.painting")
    .note("The first painting sets the colours")
    .skip_dash();
const SCRIBBLES: Flag = Flag::option("scribbles", "IMAGE", "save.paintings.scribbles").skip_dash();
const EXCLUDE: Flag = Flag::option("exclude", "IMAGE", "save.paintings.exclude").skip_dash();
const POINTS: Flag =
    Flag::option("points", "FILE.csv", "save.paintings.points").skip_dash().requires("dem");
const DEM: Flag = Flag::option("dem", "RASTER", "terrain.files")
    .help("The elevation of the painted region: one raster, or its tiles")
    .requires("points");

const FLAGS: Section = Section::plain(&[
    PAINTINGS,
    shared::output("DIR", "save.folder")
        .help("The style folder to write, for `terrane panorama --style`"),
    SCRIBBLES,
    EXCLUDE,
    POINTS,
    DEM,
    shared::DEM_CRS.requires("dem"),
    Flag::option("season", "SEASON", "save.season").verbatim(),
]);

pub struct Style;

impl TableCommand for Style {
    const TABLE: FlagTable = FlagTable {
        recipes: &[RECIPE],
        optional_stages: &[shared::TERRAIN_STAGE],
        sections: &[FLAGS, shared::RECIPE_FLAGS],
    };

    fn customise(command: Command) -> Command {
        command.after_help(
            "With several paintings, give --scribbles, --exclude and --points once for each, in their order, with `-` for a painting that has none.",
        )
    }

    fn run(arguments: &Arguments, session: &Session) -> Result<(), Failure> {
        let paintings = arguments.paths(&PAINTINGS).len();
        for flag in [SCRIBBLES, EXCLUDE, POINTS] {
            let files = arguments.paths(&flag).len();
            if files != 0 && files != paintings {
                let cause =
                    format!("there are {paintings} paintings, and {files} of `--{}`", flag.name());
                let remedy = "give one for each painting, in their order, with `-` for none";
                return Err(Problem::new(cause, remedy).into());
            }
        }
        let mut draft = arguments.draft(RECIPE);
        draft.set("save.paintings", Value::from_iter(vec![InlineTable::new(); paintings]));
        if arguments.has(&DEM) {
            draft.add_stage(shared::TERRAIN_STAGE, &[]);
        }
        arguments.apply(&FLAGS, &mut draft)?;
        for (index, points) in arguments.paths(&POINTS).into_iter().enumerate() {
            if points != Path::new("-") {
                draft.set_in_list("save.paintings", index, "terrain", shared::TERRAIN_STAGE.name);
            }
        }
        draft.finish(session)
    }
}
