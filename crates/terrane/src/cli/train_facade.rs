//! `terrane train-facade`

use super::failure::Failure;
use super::flags::{Arguments, Flag, FlagTable, Section, TableCommand, shared};
use super::session::Session;

const RECIPE: &str = include_str!("../../pipeline/train-facade.toml");

const FLAGS: Section = Section::plain(&[
    Flag::positional("DIR", "save.folder"),
    shared::output("MODEL", "save.file").note("`terrane facade --model` reads it"),
    Flag::on("rectified", "save.rectified"),
]);

pub struct TrainFacade;

impl TableCommand for TrainFacade {
    const TABLE: FlagTable = FlagTable {
        recipes: &[RECIPE],
        optional_stages: &[],
        sections: &[FLAGS, shared::RECIPE_FLAGS],
    };

    fn run(arguments: &Arguments, session: &Session) -> Result<(), Failure> {
        let mut draft = arguments.draft(RECIPE);
        arguments.apply(&FLAGS, &mut draft)?;
        draft.finish(session)
    }
}
