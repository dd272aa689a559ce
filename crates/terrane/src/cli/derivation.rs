//! `terrane derivation`

mod build;
mod score;

use std::path::{Path, PathBuf};

use clap::Subcommand;
use terrane::base::Problem;
use terrane::facade_edit::{Document, Offer, Sketch, address};
use terrane::scene::Texture;

use super::edit::lost_openings_warning;
use super::failure::Failure;
use super::flags::Parsed;
use super::session::Session;
use super::stdout::print;

#[derive(Subcommand)]
pub enum Derivation {
    /// Start a file with one blank facade
    New {
        /// The file to create: a text of derivations, or a facade file, which ends in .facade.json
        file: PathBuf,
        /// The facade's width and height in metres
        #[arg(long, value_name = "WxH")]
        size: String,
        /// A picture of just the facade, square on
        #[arg(long, value_name = "IMAGE")]
        photo: Option<PathBuf>,
    },
    /// List the nodes, each with its address
    Show {
        /// A facade file, or a text of derivations
        file: PathBuf,
        /// List only the nodes under the node with this address
        node: Option<String>,
    },
    /// List the rules that apply at a node, and their parameters
    Rules {
        /// A facade file, or a text of derivations
        file: PathBuf,
        /// The node's address: a facade's number and then each child's, as in 1.2.1
        node: String,
        /// Also list the rules that do not apply, and why
        #[arg(long)]
        all: bool,
    },
    /// Apply a rule at a node, and save the file
    Apply {
        /// A facade file, or a text of derivations
        file: PathBuf,
        /// The node's address: a facade's number and then each child's, as in 1.2.1
        node: String,
        /// A rule that `rules` lists, such as `pin`
        rule: String,
        /// The rule's parameters, in metres
        #[arg(value_name = "NAME=VALUE", value_parser = parse_parameter)]
        values: Vec<(String, String)>,
    },
    /// Search anew for every part that is not pinned, and save the file
    Complete {
        /// A facade file, or a text of derivations
        file: PathBuf,
        /// A facade's number, or a part's address
        #[arg(default_value = "1")]
        node: String,
    },
    /// Rank rival derivations by their description length
    Score(score::Score),
    /// Make a scene of the walls, with no scan or photograph
    Build(Parsed<build::Build>),
    /// Give up a correction, so that the next run replaces the facade
    Forget {
        /// A facade file
        file: PathBuf,
        /// The facade's number
        facade: usize,
    },
}

/// Splits `NAME=VALUE` into the name and the value.
fn parse_parameter(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("give a name and a value, as in top=3.5")?;
    Ok((name.into(), value.into()))
}

/// Applies `edit` to the node at the address `node`, saves the file, and prints the facade's new
/// derivation. `edit` gets the node's facade, and the node's path of child indices.
fn edit_node(
    file: &Path,
    node: &str,
    session: &Session,
    edit: impl FnOnce(&mut Sketch, &[usize]) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let (number, path) = address(node)?;
    let (mut old_openings, mut old_bits) = (0, 0.0);
    let changed = Document::change(file, true, |document| {
        let mut sketch = document.sketch(number)?;
        (old_openings, old_bits) = (sketch.openings(), sketch.description().bits());
        edit(&mut sketch, &path)?;
        document.put(&sketch);
        Ok::<_, Failure>(sketch)
    });
    let sketch = changed.map_err(Failure::work)??;
    if let Some(warning) = lost_openings_warning(&sketch) {
        session.log(&format!("warning: {warning}"));
    }
    session.log(&format!(
        "facade {number}: {} openings and {:.1} bits, from {old_openings} and {old_bits:.1}",
        sketch.openings(),
        sketch.description().bits()
    ));
    print(&sketch.listing(&[])?)
}

/// Prints the nodes under the address `node`, or else the nodes of every facade.
fn show(file: &Path, node: Option<&str>) -> Result<(), Failure> {
    let document = Document::open(file, None).map_err(Failure::work)?;
    let roots = match node {
        Some(node) => vec![address(node)?],
        None => document.numbers().map(|number| (number, Vec::new())).collect(),
    };
    roots.into_iter().try_for_each(|(number, path)| {
        print(&document.sketch(number).map_err(Failure::work)?.listing(&path)?)
    })
}

/// Prints the rules that apply at the address `node`, and with `all` also those that do not.
fn list_rules(file: &Path, node: &str, all: bool) -> Result<(), Failure> {
    let (number, path) = address(node)?;
    let document = Document::open(file, None).map_err(Failure::work)?;
    let rules = document.sketch(number)?.offers(&path)?;
    let listed = rules.iter().filter(|rule| all || rule.refusal.is_none());
    print(&listed.map(describe_rule).collect::<String>())
}

/// Formats a rule with a line for each parameter, or with the reason why it does not apply.
fn describe_rule(rule: &Offer) -> String {
    let Offer { name, help, refusal, parameters, .. } = rule;
    let parameters =
        parameters.iter().map(|it| format!("    {:<9} {}\n", format!("{}=", it.name), it.help));
    match refusal {
        Some(refusal) => format!("({name}): not here, since {refusal}\n"),
        None => format!("{name}: {help}\n{}", parameters.collect::<String>()),
    }
}

impl Derivation {
    pub fn run(self, session: &Session) -> Result<(), Failure> {
        match self {
            Self::New { file, size, photo } => {
                let photo =
                    photo.as_deref().map(Texture::read).transpose().map_err(Failure::work)?;
                Document::create(&file, &size, photo.as_ref(), session.seed_u32())?;
                print(&format!("{}\n", file.display()))
            }
            Self::Show { file, node } => show(&file, node.as_deref()),
            Self::Rules { file, node, all } => list_rules(&file, &node, all),
            Self::Apply { file, node, rule, values } => {
                edit_node(&file, &node, session, |sketch, path| {
                    let in_file = |problem: Problem| problem.within(file.display());
                    Ok(sketch.apply(path, &rule, &values).map_err(in_file)?)
                })
            }
            Self::Complete { file, node } => edit_node(&file, &node, session, |sketch, path| {
                let in_file = |problem: Problem| Failure::work(problem.within(file.display()));
                if sketch.complete(path, session.seed_u32()).map_err(in_file)? == 0 {
                    session.log("all of it is pinned; the rules `free` and `place` open a part");
                }
                Ok(())
            }),
            Self::Score(score) => score.run(),
            Self::Build(build) => build.run(session),
            Self::Forget { file, facade } => {
                let changed = Document::change(&file, true, |document| document.forget(facade));
                Ok(changed.map_err(Failure::work)??)
            }
        }
    }
}
