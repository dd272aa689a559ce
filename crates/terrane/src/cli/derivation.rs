//! `terrane derivation`

use std::path::{Path, PathBuf};

use clap::Subcommand;
use serde_json::json;
use terrane::city::modeller::{Document, Offer, Sketch, address};
use terrane::engine::Problem;
use terrane::scene::Texture;

use super::job::{JobArgs, ModelArgs, PreviewArgs};
use super::{Failure, Session, print};

const RECIPE: &str = include_str!("../../pipeline/rebuild.toml");

#[derive(Subcommand)]
pub enum Derivation {
    /// Start a file with one blank facade
    New {
        /// A text; or a facade file, which ends in .facade.json
        file: PathBuf,
        /// Its width and height in metres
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
        /// Only those under this one
        node: Option<String>,
    },
    /// List the rules that apply at a node, and their parameters
    Rules {
        /// A facade file, or a text of derivations
        file: PathBuf,
        /// A facade's number and then each child's, as in 1.2.1
        node: String,
        /// Also list those that do not apply, and why
        #[arg(long)]
        all: bool,
    },
    /// Apply a rule at a node, and save the file
    Apply {
        /// A facade file, or a text of derivations
        file: PathBuf,
        /// A facade's number and then each child's, as in 1.2.1
        node: String,
        /// One that `rules` lists; `pin` is among them
        rule: String,
        /// Its parameters, in metres
        #[arg(value_name = "NAME=VALUE", value_parser = parameter)]
        values: Vec<(String, String)>,
    },
    /// Search for all that is not pinned, and save the file
    Complete {
        /// A facade file, or a text of derivations
        file: PathBuf,
        /// A facade's number, or a part's address
        #[arg(default_value = "1")]
        node: String,
    },
    /// Rank rival derivations by their description length
    Score {
        /// Facade files, or texts of derivations
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// The facade file on whose walls texts stand [default: the one that each names]
        #[arg(long, value_name = "FILE.facade.json")]
        on: Option<PathBuf>,
        /// Only the facade with this number
        #[arg(long, value_name = "N")]
        facade: Option<usize>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Make a scene of the walls, with no scan or photograph
    #[command(mut_arg("output", |arg| arg.value_name("OUT.glb").help("The scene to write")))]
    Build {
        /// A facade file, or a text of derivations
        file: PathBuf,
        /// The facade file on whose walls a text stands [default: the one that it names]
        #[arg(long, value_name = "FILE.facade.json")]
        on: Option<PathBuf>,
        #[command(flatten)]
        looks: ModelArgs,
        #[command(flatten)]
        preview: PreviewArgs,
        #[command(flatten)]
        job: JobArgs,
    },
    /// Give up a correction, so that the next run replaces the facade
    Forget {
        /// A facade file
        file: PathBuf,
        /// The facade's number
        facade: usize,
    },
}

fn parameter(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("give a name and a value, as in top=3.5")?;
    Ok((name.into(), value.into()))
}

fn open(file: &Path, on: Option<&Path>) -> Result<Document, Failure> {
    Document::open(file, on).map_err(Failure::work)
}

/// Makes an edit of the facade that `node` is in, and shows the result.
fn change(
    file: &Path,
    node: &str,
    session: &Session,
    edit: impl FnOnce(&mut Sketch, &[usize]) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let (number, path) = address(node)?;
    let changed = Document::change(file, true, |document| {
        let mut sketch = document.sketch(number)?;
        let before = (sketch.openings(), sketch.description().bits());
        edit(&mut sketch, &path)?;
        document.put(&sketch);
        Ok::<_, Failure>((before, sketch))
    });
    let ((openings, bits), sketch) = changed.map_err(Failure::work)??;
    if sketch.lost() > 0 {
        session.say(&format!("warning: {}", super::edit::loss(&sketch)));
    }
    session.say(&format!(
        "facade {number}: {} openings and {:.1} bits, from {openings} and {bits:.1}",
        sketch.openings(),
        sketch.description().bits()
    ));
    print(&sketch.listing(&[])?)
}

fn describe(offer: &Offer) -> String {
    let Offer { name, help, refusal, parameters, .. } = offer;
    let parameters =
        parameters.iter().map(|it| format!("    {:<9} {}\n", format!("{}=", it.name), it.help));
    match refusal {
        Some(refusal) => format!("({name}): not here, since {refusal}\n"),
        None => format!("{name}: {help}\n{}", parameters.collect::<String>()),
    }
}

/// Facade by facade, the best first.
fn score(
    files: &[PathBuf],
    on: Option<&Path>,
    only: Option<usize>,
    as_json: bool,
) -> Result<(), Failure> {
    let mut all = Vec::new();
    for file in files {
        let document = open(file, on)?;
        for number in only.map_or_else(|| document.numbers().collect(), |number| vec![number]) {
            let sketch = document.sketch(number).map_err(Failure::work)?;
            all.push((
                number,
                sketch.description(),
                sketch.openings(),
                sketch.relative_complexity(),
                file,
            ));
        }
    }
    all.sort_by(|a, b| {
        let [first, second] = [a, b].map(|it| (it.0, it.1.score.is_none()));
        first.cmp(&second).then(a.1.bits().total_cmp(&b.1.bits()))
    });
    let rows = all.into_iter().map(|(facade, it, openings, relative, file)| {
        json!({
            "facade": facade, "openings": openings, "relative_complexity": relative,
            "complexity_bits": it.complexity_bits, "misfit_bits": it.misfit_bits, "bits": it.bits(),
            "score": it.score, "file": file.to_string_lossy(),
        })
    });
    if as_json {
        return print(&format!("{:#}\n", rows.collect::<serde_json::Value>()));
    }
    let mut table =
        String::from("facade  openings  complexity     misfit       bits   score  file\n");
    for row in rows {
        let columns = [
            ("facade", 6, 0),
            ("openings", 8, 0),
            ("complexity_bits", 10, 1),
            ("misfit_bits", 9, 1),
            ("bits", 9, 1),
            ("score", 6, 4),
        ];
        for (key, width, decimals) in columns {
            let cell = row[key].as_f64().map_or("-".into(), |value| format!("{value:.decimals$}"));
            table += &format!("{cell:>width$}  ");
        }
        table += &format!("{}\n", row["file"].as_str().unwrap_or_default());
    }
    print(&table)
}

impl Derivation {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        match self {
            Self::New { file, size, photo } => {
                let photo =
                    photo.as_deref().map(Texture::read).transpose().map_err(Failure::work)?;
                Document::create(file, size, photo.as_ref(), session.short_seed())?;
                print(&format!("{}\n", file.display()))
            }
            Self::Show { file, node } => {
                let (document, node) =
                    (open(file, None)?, node.as_deref().map(address).transpose()?);
                let all = || document.numbers().map(|number| (number, Vec::new())).collect();
                node.map_or_else(all, |node| vec![node]).into_iter().try_for_each(
                    |(number, path)| {
                        print(&document.sketch(number).map_err(Failure::work)?.listing(&path)?)
                    },
                )
            }
            Self::Rules { file, node, all } => {
                let (number, path) = address(node)?;
                let offers = open(file, None)?.sketch(number)?.offers(&path)?;
                print(
                    &offers
                        .iter()
                        .filter(|it| *all || it.refusal.is_none())
                        .map(describe)
                        .collect::<String>(),
                )
            }
            Self::Apply { file, node, rule, values } => {
                change(file, node, session, |sketch, path| {
                    let about = |problem: Problem| problem.within(file.display());
                    Ok(sketch.apply(path, rule, values).map_err(about)?)
                })
            }
            Self::Complete { file, node } => change(file, node, session, |sketch, path| {
                let about = |problem: Problem| Failure::work(problem.within(file.display()));
                if sketch.complete(path, session.short_seed()).map_err(about)? == 0 {
                    session.say("all of it is pinned; the rules `free` and `place` open a part");
                }
                Ok(())
            }),
            Self::Score { files, on, facade, json } => score(files, on.as_deref(), *facade, *json),
            Self::Build { file, on, looks, preview, job } => {
                let mut draft = job.draft(RECIPE)?;
                draft.set("mesh.file", Some(draft.input(file)?));
                draft.set("mesh.on", on.as_deref().map(|file| draft.input(file)).transpose()?);
                looks.apply(&mut draft);
                preview.apply(&mut draft)?;
                draft.finish(session)
            }
            Self::Forget { file, facade } => {
                Ok(Document::change(file, true, |it| it.forget(*facade))
                    .map_err(Failure::work)??)
            }
        }
    }
}
