use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_city::{Derived, derive};
use terrane_engine::{BadOption, Context, Link, NameOrFile, Names, Stage, read_text};
use terrane_scene::Texture;
use terrane_shape::Grammar;

use crate::artifacts::{Facades, Footprints};

struct Grammars;

impl Names for Grammars {
    fn names() -> Vec<&'static str> {
        Grammar::built_in().map(|(name, _)| name).collect()
    }
}

/// Builds houses with a shape grammar. A footprint on which it fails is left out.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Derive {
    /// A built-in grammar, or a file of rules.
    #[serde(default)]
    grammar: NameOrFile<Grammars>,
    /// Where to build. Without it, one building stands on the grammar's own lot.
    footprints: Option<Link<Footprints>>,
    /// Each is `NAME=VALUE`, with a number, a colour `#rrggbb`, or the name of an attribute of
    /// the footprints.
    #[serde(default)]
    params: Vec<String>,
}

impl Derive {
    /// With its parameters set, and the path of its picture.
    fn read(&self) -> Result<(Grammar, Option<PathBuf>), BadOption> {
        let name = self.grammar.as_str();
        let text = match Grammar::built_in().find(|(known, _)| *known == name) {
            Some((_, text)) => text.into(),
            None => read_text(name.as_ref()).map_err(|error| BadOption::new("grammar", error))?,
        };
        let mut grammar =
            Grammar::parse(name, &text).map_err(|error| BadOption::new("grammar", error))?;
        for param in &self.params {
            let malformed =
                || miette!(help = "write it as NAME=VALUE", "the parameter `{param}` has no value");
            let (name, value) =
                param.split_once('=').ok_or_else(|| BadOption::new("params", malformed()))?;
            grammar.set(name.trim(), value).map_err(|error| BadOption::new("params", error))?;
        }
        let picture = self
            .grammar
            .file()
            .zip(grammar.picture())
            .map(|(rules, file)| rules.with_file_name("").join(file));
        Ok((grammar, picture))
    }
}

impl Stage for Derive {
    const NAME: &str = "derive";
    type Output = Facades;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        match self.read()?.1 {
            Some(picture) if !picture.is_file() => {
                let (rules, picture) = (self.grammar.as_str(), picture.display());
                let remedy = "check its `picture` line, whose path is relative to the rules";
                Err(BadOption::new(
                    "grammar",
                    miette!(help = remedy, "{rules}: cannot find the picture {picture}"),
                ))
            }
            picture => Ok(picture.into_iter().collect()),
        }
    }

    fn run(&self, context: &mut Context) -> miette::Result<Facades> {
        let (grammar, picture) = self.read()?;
        let picture = picture.as_deref().map(Texture::read).transpose()?;
        let footprints = self.footprints.as_ref().map(|link| context.input(link));
        let footprints = footprints.as_ref().map(|footprints| &footprints.0);
        let Derived { model, repaired, skipped, .. } =
            derive(&grammar, picture, footprints, context.seed())?;
        for name in &repaired {
            context.warn(format!("{name}: its outline crosses itself, and was repaired"));
        }
        for (name, error) in &skipped {
            context.fail_part(format!("{name} is left out: {error}; {}", error.remedy()));
        }
        let buildings = footprints.map_or(1, |all| all.footprints.len() - skipped.len());
        let facades = model.facades.len();
        let openings: usize = model.facades.iter().map(|facade| facade.openings().len()).sum();
        context.summarise(format!(
            "{buildings} buildings with {facades} facades and {openings} openings"
        ));
        context.figure("buildings", buildings);
        context.figure("facades", facades);
        context.figure("openings", openings);
        Ok(Facades(model))
    }
}
