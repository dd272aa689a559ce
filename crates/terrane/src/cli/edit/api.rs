//! The page's calls. The page holds each derivation as text and sends it with every call, so undo
//! is its own affair, and two pages cannot disturb each other.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use serde::Deserialize;
use serde_json::{Value, json};
use terrane::city::modeller::{Document, Drag};
use terrane::engine::Problem;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Call {
    /// Reads the file again.
    List,
    Open(usize),
    Edit {
        facade: usize,
        text: String,
        selected: Vec<usize>,
        action: Action,
    },
    Save(Vec<Change>),
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    Look,
    Apply { rule: String, values: Vec<(String, String)> },
    Drag(Drag),
    Add([f64; 2]),
    Complete,
}

#[derive(Deserialize)]
pub struct Change {
    facade: usize,
    /// Of what the page was given.
    stamp: String,
    text: String,
}

pub struct Editor {
    path: PathBuf,
    seed: u32,
    /// The file as it was last listed.
    document: Mutex<Arc<Document>>,
}

impl Editor {
    pub fn new(path: PathBuf, seed: u32) -> Result<Self, Problem> {
        let document = Document::open(&path, None)?;
        if document.numbers().next().is_none() {
            let cause = format!("{}: it has no facade", path.display());
            return Err(Problem::new(
                cause,
                "make one with `terrane facade` or `terrane derivation new`",
            ));
        }
        Ok(Self { path, seed, document: Mutex::new(Arc::new(document)) })
    }

    fn list(&self) -> Result<Value, Problem> {
        let document = Arc::new(Document::open(&self.path, None)?);
        let entry = |number: usize| {
            let it = document.facade(number)?;
            Ok(json!({
                "number": number, "size": it.size(), "openings": it.openings().len(),
                "building": it.building(), "corrected": it.is_corrected(),
            }))
        };
        let facades: Vec<_> = document.numbers().map(entry).collect::<Result<_, Problem>>()?;
        *self.document.lock().unwrap_or_else(PoisonError::into_inner) = document;
        Ok(
            json!({ "file": self.path.file_name().map(|it| it.to_string_lossy()), "facades": facades }),
        )
    }

    /// Returns the new stamps. Other facades stay as the file has them now.
    fn save(&self, changes: &[Change]) -> Result<Value, Problem> {
        Document::change(&self.path, false, |document| {
            let put = |Change { facade, stamp, text }: &Change| {
                let mut sketch = document.sketch(*facade)?;
                if sketch.stamp() != *stamp {
                    return Err(Problem::new(
                        format!(
                            "facade {facade} has changed in {} since it was opened here",
                            self.path.display()
                        ),
                        "copy its text, load the page again, and paste it",
                    ));
                }
                sketch.set_text(text)?;
                document.put(&sketch);
                Ok(sketch.stamp())
            };
            changes.iter().map(put).collect()
        })?
    }

    pub fn answer(&self, call: Call) -> Result<Value, Problem> {
        let document = self.document.lock().unwrap_or_else(PoisonError::into_inner).clone();
        match call {
            Call::List => self.list(),
            Call::Open(number) => {
                let sketch = document.sketch(number)?;
                let remark = (sketch.lost() > 0).then(|| super::loss(&sketch));
                Ok(
                    json!({ "backdrop": sketch.backdrop(), "stamp": sketch.stamp(), "view": sketch.view(&[]), "remark": remark }),
                )
            }
            Call::Edit { facade, text, selected, action } => {
                let (mut sketch, mut remark) = (document.sketch(facade)?, None);
                sketch.set_text(&text)?;
                match action {
                    Action::Look => {}
                    Action::Apply { rule, values } => sketch.apply(&selected, &rule, &values)?,
                    Action::Drag(drag) => sketch.drag(&drag)?,
                    Action::Add(at) => sketch.add_window(at)?,
                    Action::Complete => {
                        let before = sketch.stamp();
                        remark = Some(match sketch.complete(&[], self.seed)? {
                            0 => "All of it is pinned. The rules “free” and “place” open a part.",
                            _ if sketch.stamp() == before => "The search found nothing better.",
                            _ => "Completed.",
                        });
                    }
                }
                Ok(json!({ "view": sketch.view(&selected), "remark": remark }))
            }
            Call::Save(changes) => self.save(&changes),
        }
    }
}
