//! The JSON API that the editor's page calls. The page holds each derivation as text and sends it
//! with every call. The server therefore keeps no edits: the page does its own undo, and two pages
//! cannot disturb each other.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use serde::Deserialize;
use serde_json::{Value, json};
use terrane::base::Problem;
use terrane::base::internal::lock;
use terrane::facade_edit::{Document, Drag, Sketch};

/// The body of one request from the page.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Call {
    /// Reads the edited facade file again, and lists its facades.
    List,
    /// Returns the pictures and the derivation of the facade with this number.
    Open(usize),
    /// Applies an action to the derivation `text` of a facade, and returns what the page needs to
    /// draw the result. `selected` is the path of child indices to the selected node.
    Edit { facade: usize, text: String, selected: Vec<usize>, action: Action },
    /// Writes the derivations of some facades to the file.
    Save(Vec<Change>),
}

/// What the user did to a derivation.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    /// Makes no edit, and only returns what the page needs to draw the derivation. The page sends
    /// it when the user selects a node, enters the derivation as text, undoes or redoes.
    Look,
    /// Applies a rule at the selected node, with the names and values of its parameters.
    Apply { rule: String, values: Vec<(String, String)> },
    /// Moves an edge or an opening.
    Drag(Drag),
    /// Adds a window at this point of the facade, in metres.
    Add([f64; 2]),
    /// Searches anew for every part of the derivation that the user has not pinned, that is, fixed.
    Complete,
}

/// The edited derivation of one facade.
#[derive(Deserialize)]
pub struct Change {
    facade: usize,
    /// A short hash of the derivation that the page started from. If the derivation in the file has
    /// another hash, someone else has changed the facade.
    stamp: String,
    text: String,
}

/// Answers the page's calls about one file.
pub struct Editor {
    path: PathBuf,
    seed: u32,
    /// The content of the facade file, as the last `Call::List` read it.
    document: Mutex<Arc<Document>>,
}

/// Returns a warning if the facade has openings that its derivation cannot hold.
pub fn lost_openings_warning(sketch: &Sketch) -> Option<String> {
    let lost = sketch.lost();
    (lost > 0).then(|| {
        format!(
            "openings that overlap or interlock have no place in a derivation, and are left out ({lost})"
        )
    })
}

impl Editor {
    /// Opens a facade file or a text of derivations. Fails if it has no facade.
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

    /// Reads the file again, and returns its name and a summary of each facade.
    fn list(&self) -> Result<Value, Problem> {
        let document = Arc::new(Document::open(&self.path, None)?);
        let entry = |number: usize| {
            let facade = document.facade(number)?;
            Ok(json!({
                "number": number, "size": facade.size(), "openings": facade.openings().len(),
                "building": facade.building(), "corrected": facade.is_corrected(),
            }))
        };
        let facades: Vec<_> = document.numbers().map(entry).collect::<Result<_, Problem>>()?;
        *lock(&self.document) = document;
        Ok(
            json!({ "file": self.path.file_name().map(|it| it.to_string_lossy()), "facades": facades }),
        )
    }

    /// Writes the changed facades to the file, and returns the new hash of each one's derivation.
    /// The other facades are left as they are. Fails if one of the changed facades has also changed
    /// in the file.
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

    /// Carries out a call, and returns the body of the response.
    pub fn answer(&self, call: Call) -> Result<Value, Problem> {
        let document = lock(&self.document).clone();
        match call {
            Call::List => self.list(),
            Call::Open(number) => {
                let sketch = document.sketch(number)?;
                let remark = lost_openings_warning(&sketch);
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
