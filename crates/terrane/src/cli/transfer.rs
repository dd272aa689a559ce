//! `terrane transfer`

use clap::ArgAction;
use terrane::base::Problem;
use toml_edit::{Array, InlineTable, Value};

use super::failure::Failure;
use super::flags::{Arguments, Flag, FlagTable, Section, TableCommand, shared};
use super::session::Session;

const RECIPE: &str = include_str!("../../pipeline/transfer.toml");

const GUIDE: Flag =
    Flag::own("guide", "", "What the painting shows, and what the target wants. May be repeated")
        .with(|arg| {
            let pair = arg.num_args(2).value_names(["PAINTING_GUIDE", "TARGET_GUIDE"]);
            pair.action(ArgAction::Append).required(true)
        });
const WEIGHT: Flag = Flag::option("weight", "WEIGHT", "transfer.guides.weight")
    .note("Give one for each --guide, or none");

const FLAGS: Section = Section::plain(&[
    Flag::positional("PAINTING", "transfer.painting"),
    GUIDE,
    WEIGHT,
    shared::output("OUT.png", "save.file").help("The picture to write: PNG, JPEG or TIFF"),
]);

pub struct Transfer;

impl TableCommand for Transfer {
    const TABLE: FlagTable = FlagTable {
        recipes: &[RECIPE],
        optional_stages: &[],
        sections: &[FLAGS, shared::RECIPE_FLAGS],
    };

    fn run(arguments: &Arguments, session: &Session) -> Result<(), Failure> {
        let files = arguments.paths(&GUIDE);
        let (pairs, _) = files.as_chunks();
        let weights = arguments.all::<Value>(&WEIGHT).len();
        if weights != 0 && weights != pairs.len() {
            let cause = format!("there are {weights} weights for {} guides", pairs.len());
            let remedy = "give one `--weight` for each `--guide`, or none";
            return Err(Problem::new(cause, remedy).into());
        }
        let mut draft = arguments.draft(RECIPE);
        let mut guides = Array::new();
        for [painting, target] in pairs {
            guides.push(InlineTable::from_iter([
                ("painting", draft.input_value(painting)?),
                ("target", draft.input_value(target)?),
            ]));
        }
        draft.set("transfer.guides", guides);
        arguments.apply(&FLAGS, &mut draft)?;
        draft.finish(session)
    }
}
