//! `terrane forest`

mod planting;

use clap::Command;
use terrane::base::Problem;

use super::draft::{Draft, OptionalStage};
use super::failure::Failure;
use super::flags::{Arguments, Flag, FlagTable, Section, TableCommand, shared};
use super::preview;
use super::session::Session;

pub const RECIPE: &str = include_str!("../../pipeline/forest.toml");

/// The stage that `--lod` puts in place of the recipe's `save`. It writes several levels of detail.
const LEVELS_STAGE: OptionalStage = OptionalStage { name: "save", kind: "levels" };
const SAVE_PLANTS_STAGE: OptionalStage = OptionalStage { name: "save_plants", kind: "plant_file" };

const LOD: Flag = Flag::own_switch(
    "lod",
    "Also write two simpler levels of detail and impostors, and a manifest of their distances",
);
const SAVE_PLANTS: Flag = Flag::option("save-plants", "FILE.json", "save_plants.file")
    .help("Also write the repaired plants in Terrane's own format");

const FLAGS: Section = Section::plain(&[
    Flag::positional("PLANTS", "plants.files"),
    shared::scene_output("The scene to write"),
    Flag::on("exact", "forest.exact"),
    Flag::option("d-max", "X", "forest.d_max"),
    shared::PROFILE,
    LOD,
    Flag::option("tile", "METRES", "forest.tile_size")
        .note("Without this flag, there are tiles only with --dem or --lod"),
    shared::PLANT_UNITS,
    shared::PLANT_UP,
    Flag::option("type", "NAME", "plants.plant_type"),
    Flag::on("leaves", "plants.add_leaves"),
    Flag::on("spread", "plants.spread"),
]);

const FILE_FLAGS: Section = Section::plain(&[
    Flag::option("bark-texture", "IMAGE", "forest.textures.bark").single(),
    Flag::option("leaf-texture", "IMAGE", "forest.textures.leaves").single(),
    SAVE_PLANTS,
]);

/// Names the files of the simpler levels of detail, and their manifest, after the main output.
pub fn name_levels(draft: &mut Draft) -> Result<(), Problem> {
    for level in ["simple", "simpler", "impostor"] {
        draft.set_beside_output(&format!("save.{level}"), &format!("{level}.glb"))?;
    }
    draft.set_beside_output("save.manifest", "levels.json")
}

pub struct Forest;

impl TableCommand for Forest {
    const TABLE: FlagTable = FlagTable {
        recipes: &[RECIPE],
        optional_stages: &[
            SAVE_PLANTS_STAGE,
            planting::AMPLIFY_STAGE,
            shared::TERRAIN_STAGE,
            planting::COVER_STAGE,
        ],
        sections: &[FLAGS, FILE_FLAGS, preview::FLAGS, shared::RECIPE_FLAGS, planting::FLAGS],
    };

    fn customise(command: Command) -> Command {
        planting::add_groups(command)
    }

    fn run(arguments: &Arguments, session: &Session) -> Result<(), Failure> {
        let mut draft = arguments.draft(RECIPE);
        arguments.apply(&FLAGS, &mut draft)?;
        planting::apply(arguments, &mut draft)?;
        if arguments.has(&LOD) {
            draft.add_stage(LEVELS_STAGE, &[]);
            draft.set("forest.tiles", true);
            name_levels(&mut draft)?;
        }
        if arguments.has(&SAVE_PLANTS) {
            draft.add_stage(SAVE_PLANTS_STAGE, &["plants"]);
        }
        arguments.apply(&FILE_FLAGS, &mut draft)?;
        preview::apply(arguments, &mut draft)?;
        draft.finish(session)
    }
}
