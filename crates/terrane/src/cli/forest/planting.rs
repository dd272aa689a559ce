//! The flags of `terrane forest` that make new trees and plant them.

use clap::{ArgGroup, Command};
use terrane::base::Problem;

use crate::cli::draft::{Draft, OptionalStage};
use crate::cli::flags::{Arguments, Flag, Section, forms, shared};

/// The stage that builds new trees, which takes the place of the recipe's stage `forest`.
pub const AMPLIFY_STAGE: OptionalStage = OptionalStage { name: "forest", kind: "amplify" };
pub const COVER_STAGE: OptionalStage = OptionalStage { name: "cover", kind: "landcover" };

/// The most cells on a side of the terrain, which is written to the scene as a mesh.
const MAX_TERRAIN_CELLS: i64 = 1024;

const AMPLIFY: Flag = Flag::option("amplify", "N", "forest.count")
    .note("The new trees are built from the plants' branches, and written in their place")
    .conflicts(&["positions"]);
const DEM: Flag = Flag::option("dem", "RASTER", "terrain.files")
    .help("Plant on this terrain, which is one raster or its tiles, and write it too");
const POSITIONS: Flag = Flag::option("positions", "VECTOR", "forest.positions.file")
    .help("Plant a tree at each of these points, by its `species` and `height` if it has them");
const CRS: Flag = shared::DEM_CRS
    .note("It applies to the DEM, or without one to the positions")
    .requires("ground");

/// The flags of which any one asks for new trees. They form the clap group `new`.
const NEW_TREE_FLAGS: [Flag; 3] = [AMPLIFY, DEM, POSITIONS];

pub const FLAGS: Section = Section::headed(
    "New trees",
    &[
        AMPLIFY,
        Flag::option("variants", "N", "forest.variants").requires("new"),
        Flag::option("spacing", "FACTOR", "forest.spacing")
            .requires("new")
            .conflicts(&["positions"]),
        POSITIONS,
        Flag::option("obstacles", "VECTOR", "forest.obstacles.file")
            .help("Keep trunks and crowns out of these areas, such as buildings")
            .requires("new"),
        DEM,
        shared::DEM_BAND.requires("dem"),
        CRS,
        Flag::option("bounds", "WEST,SOUTH,EAST,NORTH", "terrain.bounds")
            .parser(forms::bounds)
            .requires("dem")
            .with(|arg| arg.allow_hyphen_values(true)),
        shared::LANDCOVER.requires("dem"),
        shared::LANDCOVER_BAND,
        shared::LEGEND,
    ],
);

/// Adds the two clap groups that other planting flags require: `new` holds the flags that ask for
/// new trees, and `ground` those whose file `--crs` can apply to.
pub fn add_groups(command: Command) -> Command {
    let new = ArgGroup::new("new").args(NEW_TREE_FLAGS.map(|flag| flag.name()));
    command
        .group(new.multiple(true).conflicts_with("exact"))
        .group(ArgGroup::new("ground").args([DEM.name(), POSITIONS.name()]).multiple(true))
}

/// Turns the stage `forest` into one that builds and plants new trees, if any flag asks for that.
pub fn apply(arguments: &Arguments, draft: &mut Draft) -> Result<(), Problem> {
    if !arguments.has_any(&NEW_TREE_FLAGS) {
        return Ok(());
    }
    draft.add_stage(AMPLIFY_STAGE, &[]);
    // The originals are not in the scene, so it needs no warning if they overlap.
    draft.set("plants.spread", true);
    if arguments.has(&DEM) {
        draft.add_stage(shared::TERRAIN_STAGE, &[]);
        draft.add_stage(COVER_STAGE, &["terrain"]);
    }
    arguments.apply(&FLAGS, draft)?;
    if arguments.has(&DEM) {
        draft.set("terrain.max_side", MAX_TERRAIN_CELLS);
        draft.set("forest.terrain", shared::TERRAIN_STAGE.name);
        draft.set("forest.landcover", COVER_STAGE.name);
    } else if let Some(crs) = arguments.value(&CRS) {
        draft.set("forest.positions.crs", crs);
    }
    Ok(())
}
