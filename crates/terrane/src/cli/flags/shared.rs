//! The flags that several commands have.

use clap::ArgAction;
use clap::builder::ValueParser;

use super::row::{Flag, Section};
use crate::cli::draft::OptionalStage;

/// The long name of every command's [`output`] flag.
pub(super) const OUTPUT_NAME: &str = "output";

/// Declares `--output`, which sets the option `key`. Only `--print-recipe` does without it.
pub const fn output(value_name: &'static str, key: &'static str) -> Flag {
    Flag::option(OUTPUT_NAME, value_name, key)
        .with(|arg| arg.short('o').required_unless_present(PRINT_RECIPE.name))
}

/// Declares `--output` for a command whose main output is a scene.
pub const fn scene_output(help: &'static str) -> Flag {
    output("OUT.glb", "save.file").help(help)
}

pub(super) const SET: Flag = Flag::own(
    "set",
    "STAGE.OPTION=VALUE",
    "Change any option of the recipe; `terrane stages NAME` lists them",
)
.with(|arg| arg.action(ArgAction::Append).value_parser(ValueParser::string()));
pub(super) const PRINT_RECIPE: Flag =
    Flag::own_switch("print-recipe", "Print the recipe instead of running it");
pub(super) const DRY_RUN: Flag =
    Flag::own_switch("dry-run", "List what would run and what is cached, and write nothing")
        .conflicts(&[PRINT_RECIPE.name]);

/// The flags of every command that fills in a built-in recipe.
pub const RECIPE_FLAGS: Section = Section::plain(&[SET, PRINT_RECIPE, DRY_RUN]);

/// The stage that reads a DEM, for the recipes in which that is optional.
pub const TERRAIN_STAGE: OptionalStage = OptionalStage { name: "terrain", kind: "dem" };
/// The stage that reads the footprints of buildings.
pub const FOOTPRINTS_STAGE: OptionalStage =
    OptionalStage { name: "footprints", kind: "footprints" };

pub const DEM_BAND: Flag = Flag::option("band", "N", "terrain.band");
pub const DEM_CRS: Flag = Flag::option("crs", "CRS", "terrain.crs").verbatim();

pub const LANDCOVER: Flag = Flag::option("landcover", "RASTER", "cover.files");
pub const LANDCOVER_BAND: Flag =
    Flag::option("landcover-band", "N", "cover.band").requires(LANDCOVER.name);
pub const LEGEND: Flag =
    Flag::option("legend", "NAME|FILE", "cover.legend").requires(LANDCOVER.name);

pub const PLANT_UNITS: Flag = Flag::option("units", "UNITS", "plants.units");
pub const PLANT_UP: Flag = Flag::option("up", "AXIS", "plants.up");

pub const PROFILE: Flag = Flag::option("profile", "NAME", "save.profile");

/// The flags of the commands that mesh facades and write them as glTF.
pub const FACADE_MESH_FLAGS: Section =
    Section::plain(&[Flag::option("detail", "DETAIL", "mesh.detail"), PROFILE]);
