//! `terrane derive`

use std::path::Path;

use clap::Command;
use terrane::base::Problem;
use terrane::shape::Grammar;

use super::facade::name_facade_files;
use super::failure::Failure;
use super::flags::{Arguments, Flag, FlagTable, Section, TableCommand, shared};
use super::preview;
use super::session::Session;
use super::stdout::print;

const RECIPE: &str = include_str!("../../pipeline/derive.toml");

const GRAMMAR: Flag = Flag::positional("GRAMMAR", "derive.grammar");
const OUTPUT: Flag = shared::scene_output("The scene to write; OUT.facade.json goes beside it");
const FOOTPRINTS: Flag = Flag::option("footprints", "VECTOR", "footprints.file")
    .note("Without this flag, one building stands on the grammar's own lot");
const PRINT_RULES: Flag =
    Flag::own_switch("print-rules", "Print a built-in grammar, ready to edit");

const FLAGS: Section = Section::plain(&[
    GRAMMAR,
    OUTPUT,
    FOOTPRINTS,
    Flag::option("crs", "CRS", "footprints.crs").requires("footprints"),
    Flag::option("param", "NAME=VALUE", "derive.params"),
    PRINT_RULES,
]);

/// Returns the rules of the built-in grammar `name`, in any letter case.
fn built_in_rules(name: &Path) -> Result<&'static str, Problem> {
    let found = Grammar::built_in().find(|(known, _)| name.as_os_str().eq_ignore_ascii_case(known));
    found.map(|(_, rules)| rules).ok_or_else(|| {
        let names: Vec<_> = Grammar::built_in().map(|(name, _)| name).collect();
        let cause = format!("{} is no built-in grammar", name.display());
        Problem::new(cause, format!("choose from {}", names.join(", ")))
    })
}

pub struct Derive;

impl TableCommand for Derive {
    const TABLE: FlagTable = FlagTable {
        recipes: &[RECIPE],
        optional_stages: &[shared::FOOTPRINTS_STAGE],
        sections: &[FLAGS, shared::FACADE_MESH_FLAGS, preview::FLAGS, shared::RECIPE_FLAGS],
    };

    fn customise(command: Command) -> Command {
        command.mut_arg(OUTPUT.name(), |arg| arg.required_unless_present(PRINT_RULES.name()))
    }

    fn run(arguments: &Arguments, session: &Session) -> Result<(), Failure> {
        if arguments.has(&PRINT_RULES) {
            return print(built_in_rules(arguments.path(&GRAMMAR).expect("it is required"))?);
        }
        let mut draft = arguments.draft(RECIPE);
        if arguments.has(&FOOTPRINTS) {
            draft.add_stage(shared::FOOTPRINTS_STAGE, &[]);
        }
        arguments.apply(&FLAGS, &mut draft)?;
        if arguments.has(&FOOTPRINTS) {
            draft.set("derive.footprints", shared::FOOTPRINTS_STAGE.name);
        }
        arguments.apply(&shared::FACADE_MESH_FLAGS, &mut draft)?;
        name_facade_files(&mut draft)?;
        preview::apply(arguments, &mut draft)?;
        draft.finish(session)
    }
}
