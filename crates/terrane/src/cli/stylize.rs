//! `terrane stylize`

use toml_edit::Value;

use super::failure::Failure;
use super::flags::{Arguments, Flag, FlagTable, Section, TableCommand, forms, shared};
use super::session::Session;

const RECIPE: &str = include_str!("../../pipeline/stylize.toml");

const FLAGS: Section = Section::plain(&[
    Flag::positional("IMAGE|VIDEO|FOLDER", "stylize.input").note("`-` reads standard input"),
    Flag::option("style", "IMAGE", "stylize.style").with(|arg| arg.required(true)),
    shared::output("OUT", "stylize.file").note("A video's name ends in .mp4, .mov, .mkv or .webm"),
    Flag::on("colour", "stylize.colour").with(|arg| arg.alias("color")),
    Flag::on("direction", "stylize.direction"),
    Flag::option("brush", "FACTOR", "stylize.brush"),
    Flag::option("strength", "FACTOR", "stylize.strength"),
    Flag::option("radius", "PIXELS", "stylize.radius"),
    Flag::option("random", "PROBABILITY", "stylize.random"),
    Flag::option("iterations", "N", "stylize.iterations"),
    Flag::option("importance", "MASK", "stylize.importance"),
    Flag::off(
        "no-saliency",
        "stylize.saliency",
        "Keep as little detail in the subject as elsewhere",
    )
    .conflicts(&["importance"]),
    Flag::off("no-temporal", "stylize.temporal", "Paint each frame on its own, which flickers"),
    Flag::on("sequential", "stylize.sequential"),
    Flag::option("size", "WxH", "stylize.size")
        .parser(|text| forms::pixel_size(text).map(Value::from_iter)),
    Flag::option("fps", "RATE", "stylize.fps"),
]);

pub struct Stylize;

impl TableCommand for Stylize {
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
