//! `terrane derive`

use std::path::PathBuf;

use clap::Args;
use terrane::engine::{Problem, escape};
use terrane::shape::Grammar;
use toml_edit::Array;

use super::job::{JobArgs, ModelArgs, PreviewArgs};
use super::{Failure, Session, print};

const RECIPE: &str = include_str!("../../pipeline/derive.toml");

#[derive(Args)]
#[command(mut_arg("output", |arg| arg.value_name("OUT.glb").help("The scene to write; OUT.facade.json goes beside it").required_unless_present("print_rules")))]
pub struct Derive {
    /// haussmann, victorian, modern, or a file of rules
    grammar: PathBuf,
    /// Polygons to build on, in any format that GDAL reads [default: the grammar's own lot]
    #[arg(long, value_name = "VECTOR")]
    footprints: Option<PathBuf>,
    /// The footprints' CRS, in place of their own
    #[arg(long, requires = "footprints")]
    crs: Option<String>,
    /// Set a parameter to a number, a colour #rrggbb, or an attribute of the footprints
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
    #[command(flatten)]
    looks: ModelArgs,
    /// Print a built-in grammar, ready to edit
    #[arg(long)]
    print_rules: bool,
    #[command(flatten)]
    preview: PreviewArgs,
    #[command(flatten)]
    job: JobArgs,
}

impl Derive {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        if self.print_rules {
            let found = Grammar::built_in()
                .find(|(name, _)| self.grammar.as_os_str().eq_ignore_ascii_case(name));
            let names: Vec<_> = Grammar::built_in().map(|(name, _)| name).collect();
            let cause = format!("{} is no built-in grammar", self.grammar.display());
            return print(
                found
                    .ok_or_else(|| {
                        Problem::new(cause, format!("choose from {}", names.join(", ")))
                    })?
                    .1,
            );
        }
        let mut draft = self.job.draft(RECIPE)?;
        draft.set("derive.grammar", Some(draft.input(&self.grammar)?));
        let params: Array = self.param.iter().map(|param| escape(param)).collect();
        draft.set("derive.params", Some(params).filter(|params| !params.is_empty()));
        if let Some(file) = &self.footprints {
            draft.set("footprints.type", Some("footprints"));
            draft.set("footprints.file", Some(draft.input(file)?));
            draft.set("footprints.crs", self.crs.as_deref().map(escape));
            draft.set("derive.footprints", Some("footprints"));
        }
        self.looks.apply(&mut draft);
        draft.set_beside("describe.file", "facade.json")?;
        draft.set_beside("describe.tree", "facade.txt")?;
        self.preview.apply(&mut draft)?;
        draft.finish(session)
    }
}
