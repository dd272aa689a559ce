//! `terrane derivation build`

use crate::cli::failure::Failure;
use crate::cli::flags::{Arguments, Flag, FlagTable, Section, TableCommand, shared};
use crate::cli::preview;
use crate::cli::session::Session;

const RECIPE: &str = include_str!("../../../pipeline/rebuild.toml");

const FLAGS: Section = Section::plain(&[
    Flag::positional("FILE", "mesh.file"),
    shared::scene_output("The scene to write"),
    Flag::option("on", "FILE.facade.json", "mesh.on"),
]);

pub struct Build;

impl TableCommand for Build {
    const TABLE: FlagTable = FlagTable {
        recipes: &[RECIPE],
        optional_stages: &[],
        sections: &[FLAGS, shared::FACADE_MESH_FLAGS, preview::FLAGS, shared::RECIPE_FLAGS],
    };

    fn run(arguments: &Arguments, session: &Session) -> Result<(), Failure> {
        let mut draft = arguments.draft(RECIPE);
        arguments.apply(&FLAGS, &mut draft)?;
        arguments.apply(&shared::FACADE_MESH_FLAGS, &mut draft)?;
        preview::apply(arguments, &mut draft)?;
        draft.finish(session)
    }
}
