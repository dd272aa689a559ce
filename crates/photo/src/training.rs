//! From a folder of labelled photographs to a model.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glam::DVec2;
use ndarray::Array2;
use rayon::prelude::*;
use terrane_paint::filter::generate;
use terrane_paint::{Error, picture};

use crate::layout::Label;
use crate::learn::{self, Subject};
use crate::parse::Parser;
use crate::rectify::{View, rectify};
use crate::zones::Zones;
use crate::{Model, Photo, analysis};

const ENDINGS: [&str; 6] = ["jpg", "jpeg", "png", "tif", "tiff", "webp"];
const MARK: &str = "_label";
/// A photograph that was turned less than this from its wall is taken whole, as it is.
const SQUARE_ON_DEGREES: f64 = 4.0;
/// More pixels of unknown colours than this share mean another palette, and not soft edges.
const STRAY: f64 = 0.1;

/// What [`train`] made.
#[derive(Debug)]
#[non_exhaustive]
pub struct Training {
    /// The classifier.
    pub model: Model,
    /// How many photographs it learned from.
    pub photos: usize,
    /// Pictures without a partner, which were left out.
    pub warnings: Vec<String>,
    /// Pairs that were left out, and why.
    pub failures: Vec<Error>,
}

fn fault(path: &Path, cause: impl std::fmt::Display, remedy: impl Into<String>) -> Error {
    Error::input(format!("{}: {cause}", path.display()), remedy)
}

/// Each photograph with its labels, by name.
fn pairs(folder: &Path, warnings: &mut Vec<String>) -> Result<Vec<[PathBuf; 2]>, Error> {
    let paths = folder
        .read_dir()
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
    let mut paths = paths
        .map_err(|error| fault(folder, error, "give a folder of photographs and their labels"))?;
    paths.sort();
    let mut named = BTreeMap::<String, [Vec<PathBuf>; 2]>::new();
    for path in paths {
        let [stem, ending] = [path.file_stem(), path.extension()]
            .map(|part| part.unwrap_or_default().to_string_lossy().to_lowercase());
        if ENDINGS.contains(&ending.as_str()) && !stem.starts_with('.') {
            let name = stem.strip_suffix(MARK);
            named.entry(name.unwrap_or(&stem).into()).or_default()[usize::from(name.is_some())]
                .push(path);
        }
    }
    let mut pairs = Vec::new();
    for [photos, labels] in named.into_values() {
        match (&photos[..], &labels[..]) {
            ([photo], [labels]) => pairs.push([photo.clone(), labels.clone()]),
            ([photo, ..], []) => {
                warnings.push(format!("{}: left out, as it has no NAME{MARK}.png", photo.display()))
            }
            ([], [labels, ..]) => {
                warnings.push(format!("{}: left out, as it has no photograph", labels.display()))
            }
            ([first, second, ..], _) | (_, [first, second, ..]) => {
                return Err(fault(
                    first,
                    format_args!("it has the same name as {}", second.display()),
                    "remove one of them",
                ));
            }
            ([], []) => {}
        }
    }
    Ok(pairs)
}

/// On the photograph's upright grid.
fn read_labels(path: &Path, photo: &Photo) -> Result<Array2<Option<Label>>, Error> {
    let (colours, shape) = (picture::read(path)?, photo.pixels().dim());
    let colours = if colours.dim() == shape { colours } else { photo.grid().upright(colours) };
    if colours.dim() != shape {
        let cause =
            format!("the labels are not of the photograph's size, {} × {}", shape.1, shape.0);
        return Err(fault(path, cause, "draw them on the photograph itself"));
    }
    let is_blank = |colour: &[u8; 4]| colour[3] < 128 || colour[..3] == [0; 3];
    let labels = colours.map(|colour| {
        Label::ALL.into_iter().find(|label| !is_blank(colour) && label.colour() == colour[..3])
    });
    let strays: Vec<_> = colours
        .iter()
        .zip(&labels)
        .filter(|(colour, label)| label.is_none() && !is_blank(colour))
        .collect();
    if strays.len() as f64 > STRAY * labels.len() as f64 {
        let hex = |colour: &[u8]| format!("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
        let palette = Label::ALL.map(|label| {
            format!("{} {}", format!("{label:?}").to_lowercase(), hex(&label.colour()))
        });
        let cause = format!(
            "{}% of the pixels have no label's colour, such as {}",
            100 * strays.len() / labels.len(),
            hex(strays[strays.len() / 2].0)
        );
        return Err(fault(
            path,
            cause,
            format!(
                "save them as PNG in these colours, and black for none: {}",
                palette.join(", ")
            ),
        ));
    }
    Ok(labels)
}

fn example(
    [path, labels_path]: &[PathBuf; 2],
    rectified: bool,
) -> Result<(Subject, Array2<Option<Label>>), Error> {
    let photo = Photo::read(path)?;
    let labels = read_labels(labels_path, &photo)?;
    let named = |error| match error {
        Error::Input { cause, remedy } => fault(path, cause, remedy),
        other => other,
    };
    let found = (!rectified).then(|| rectify(&photo, View::Auto)).transpose().map_err(named)?;
    let turned = found.filter(|frame| {
        frame.camera.is_some_and(|c| {
            [c.yaw_degrees, c.pitch_degrees, c.roll_degrees]
                .iter()
                .any(|angle| angle.abs() > SQUARE_ON_DEGREES)
        })
    });
    let frame = turned.map_or_else(|| rectify(&photo, View::Rectified), Ok).map_err(named)?;
    let (canvas, to_photo) = analysis::canvas(&frame, None).map_err(named)?;
    let truth = generate(canvas.dim(), |x, y| {
        let at = to_photo * DVec2::new(x as f64 + 0.5, y as f64 + 0.5).extend(1.0);
        let label = labels.get(((at.y / at.z) as usize, (at.x / at.z) as usize));
        label.copied().flatten().filter(|_| canvas.seen[(y, x)])
    });
    if truth.iter().all(Option::is_none) {
        return Err(fault(
            labels_path,
            "no pixel of the facade has a label",
            "label some, or remove the file",
        ));
    }
    Ok((analysis::subject(&canvas, &Parser::new(&canvas), &Zones::find(&canvas)), truth))
}

/// Trains a model on the photographs in `folder`: each `NAME.jpg` with its `NAME_label.png`.
/// They are rectified unless they are so already. `effort` scales the time, and 1 is usual. The
/// result is the same at any thread count. It fails if no pair can be used.
pub fn train(folder: &Path, rectified: bool, effort: f64, seed: u32) -> Result<Training, Error> {
    let (mut warnings, mut failures) = (Vec::new(), Vec::new());
    let read: Vec<_> =
        pairs(folder, &mut warnings)?.par_iter().map(|pair| example(pair, rectified)).collect();
    let examples: Vec<_> = read
        .into_iter()
        .filter_map(|example| example.map_err(|error| failures.push(error)).ok())
        .collect();
    if examples.is_empty() {
        let remedy = format!("put the labels of each NAME.jpg beside it, as NAME{MARK}.png");
        return Err(failures
            .into_iter()
            .next()
            .unwrap_or_else(|| fault(folder, "it holds no labelled photograph", remedy)));
    }
    Ok(Training {
        photos: examples.len(),
        model: Model(learn::train(examples, effort as f32, seed)),
        warnings,
        failures,
    })
}
