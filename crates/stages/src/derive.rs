//! The stage that builds houses with a shape grammar.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::toml::{NameOrFile, Names};
use terrane_engine::{BadOption, Context, Link, Stage};
use terrane_facade::{Counts, RuleFile, Warning};
use terrane_shape::Grammar;

use crate::artifacts::{Facades, Footprints};

/// The names of the built-in grammars.
struct Grammars;

impl Names for Grammars {
    fn names() -> Vec<&'static str> {
        Grammar::built_in().map(|(name, _)| name).collect()
    }
}

/// Builds houses with a shape grammar. A footprint on which the grammar fails is left out.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Derive {
    /// The name of a built-in grammar, or a file of rules.
    #[serde(default)]
    grammar: NameOrFile<Grammars>,
    /// The footprints to build on. Without them, one building stands on the grammar's own lot.
    footprints: Option<Link<Footprints>>,
    /// Values for the grammar's parameters. Each is `NAME=VALUE`, with a number, a colour
    /// `#rrggbb`, or the name of an attribute of the footprints.
    #[serde(default)]
    params: Vec<String>,
}

impl Derive {
    /// Loads the grammar, and sets its parameters.
    fn rules(&self) -> Result<RuleFile, BadOption> {
        let mut rules = RuleFile::load(self.grammar.as_str())
            .map_err(|error| BadOption::new("grammar", error))?;
        for param in &self.params {
            rules.set(param).map_err(|error| BadOption::new("params", error))?;
        }
        Ok(rules)
    }
}

impl Stage for Derive {
    const NAME: &str = "derive";
    type Output = Facades;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        let picture =
            self.rules()?.find_picture().map_err(|error| BadOption::new("grammar", error))?;
        Ok(picture.into_iter().collect())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Facades> {
        let input = self.footprints.as_ref().map(|link| context.input(link));
        let footprints = input.as_deref().map(|Footprints(footprints)| footprints);
        let derived = self.rules()?.derive(footprints, context.seed())?;
        for warning in derived.warnings() {
            match warning {
                Warning::FootprintLeftOut { .. } => context.fail_part(warning.to_string()),
                _ => context.warn(warning.to_string()),
            }
        }
        let (buildings, Counts { facades, openings, .. }) =
            (derived.model.building_count(), derived.model.counts());
        context.summarise(format!(
            "{buildings} buildings with {facades} facades and {openings} openings"
        ));
        context.figure("buildings", buildings);
        context.figure("facades", facades);
        context.figure("openings", openings);
        Ok(Facades(derived.model))
    }
}
