//! Trains a model on a folder of labelled photographs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glam::DVec2;
use ndarray::Array2;
use terrane_base::Error;
use terrane_base::parallel;
use terrane_raster::filter::generate;
use terrane_raster::picture;

use crate::analysis::PlacedCanvas;
use crate::error::file_error;
use crate::layout::Label;
use crate::learn::{self, Example};
use crate::parse::Parser;
use crate::rectify::{View, rectify};
use crate::zones::Zones;
use crate::{Model, Photo, Warning, analysis};

/// The endings of the files that are taken for pictures.
const ENDINGS: [&str; 6] = ["jpg", "jpeg", "png", "tif", "tiff", "webp"];
/// The suffix that turns a photograph's file stem into that of its label picture.
const LABEL_SUFFIX: &str = "_label";
/// A training photograph whose camera was turned no more than this about every axis is used whole,
/// without being rectified.
const MAX_FRONTAL_DEG: f64 = 4.0;
/// The share of a label picture's pixels that may have unknown colours, as soft edges do. More than
/// that means that it uses another palette.
const MAX_UNKNOWN_SHARE: f64 = 0.1;
/// A pixel of a label picture whose alpha is under this is unlabelled, as a black one is.
const MIN_LABEL_ALPHA: u8 = 128;

/// The result of [`train`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Training {
    /// The trained classifier.
    pub model: Model,
    /// The number of photographs that the model learned from.
    pub photos: usize,
    /// The text of a warning for each photograph without labels, and each label picture without a
    /// photograph. Those files were left out.
    pub warnings: Vec<String>,
    /// The files that were left out for lack of a photograph or of labels, as values that a program
    /// can match on. `warnings` holds their text.
    pub typed_warnings: Vec<Warning>,
    /// An error for each pair of files that could not be used and was left out.
    pub failures: Vec<Error>,
}

/// The files of one labelled photograph.
struct FilePair {
    photo: PathBuf,
    labels: PathBuf,
}

/// Pairs each photograph in `folder` with its label picture, by their names in any letter case.
fn pairs(folder: &Path, warnings: &mut Vec<Warning>) -> Result<Vec<FilePair>, Error> {
    let paths = folder
        .read_dir()
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
    let mut paths = paths.map_err(|error| {
        file_error(folder, error, "give a folder of photographs and their labels")
    })?;
    paths.sort();
    let mut named = BTreeMap::<String, [Vec<PathBuf>; 2]>::new();
    for path in paths {
        let [stem, ending] = [path.file_stem(), path.extension()]
            .map(|part| part.unwrap_or_default().to_string_lossy().to_lowercase());
        if ENDINGS.contains(&ending.as_str()) && !stem.starts_with('.') {
            let name = stem.strip_suffix(LABEL_SUFFIX);
            named.entry(name.unwrap_or(&stem).into()).or_default()[usize::from(name.is_some())]
                .push(path);
        }
    }
    let mut pairs = Vec::new();
    for [photos, labels] in named.into_values() {
        match (&photos[..], &labels[..]) {
            ([photo], [labels]) => {
                pairs.push(FilePair { photo: photo.clone(), labels: labels.clone() })
            }
            ([photo, ..], []) => warnings.push(Warning::PhotoWithoutLabels { path: photo.clone() }),
            ([], [labels, ..]) => {
                warnings.push(Warning::LabelsWithoutPhoto { path: labels.clone() })
            }
            ([first, second, ..], _) | (_, [first, second, ..]) => {
                return Err(file_error(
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

/// Reads a label picture, and returns the label of each pixel of the upright photograph.
fn read_labels(path: &Path, photo: &Photo) -> Result<Array2<Option<Label>>, Error> {
    let (colours, shape @ (rows, columns)) = (picture::read(path)?, photo.pixels().dim());
    let colours = if colours.dim() == shape { colours } else { photo.grid().upright(colours) };
    if colours.dim() != shape {
        let cause = format!("the labels are not of the photograph's size, {columns} × {rows}");
        return Err(file_error(path, cause, "draw them on the photograph itself"));
    }
    let is_blank = |colour: &[u8; 4]| colour[3] < MIN_LABEL_ALPHA || colour[..3] == [0; 3];
    let labels = colours.map(|colour| {
        Label::ALL.into_iter().find(|label| !is_blank(colour) && label.colour() == colour[..3])
    });
    let unknown: Vec<_> = colours
        .iter()
        .zip(&labels)
        .filter(|(colour, label)| label.is_none() && !is_blank(colour))
        .map(|(colour, _)| colour)
        .collect();
    if unknown.len() as f64 > MAX_UNKNOWN_SHARE * labels.len() as f64 {
        let hex = |colour: &[u8]| format!("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
        let palette = Label::ALL.map(|label| {
            format!("{} {}", format!("{label:?}").to_lowercase(), hex(&label.colour()))
        });
        let cause = format!(
            "{}% of the pixels have no label's colour, such as {}",
            100 * unknown.len() / labels.len(),
            hex(unknown[unknown.len() / 2])
        );
        return Err(file_error(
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

/// Reads a photograph and its labels as a training example, with both resampled to the front view
/// that is parsed. `rectified` says that the photograph is a front view already.
fn example(
    FilePair { photo: path, labels: labels_path }: &FilePair,
    rectified: bool,
) -> Result<Example, Error> {
    let photo = Photo::read(path)?;
    let labels = read_labels(labels_path, &photo)?;
    let named = |error: Error| error.in_file(path);
    let found = (!rectified).then(|| rectify(&photo, View::Auto)).transpose().map_err(named)?;
    let turned = found.filter(|front| {
        front.camera.is_some_and(|c| {
            [c.yaw_degrees, c.pitch_degrees, c.roll_degrees]
                .iter()
                .any(|angle| angle.abs() > MAX_FRONTAL_DEG)
        })
    });
    let front = turned.map_or_else(|| rectify(&photo, View::Rectified), Ok).map_err(named)?;
    let PlacedCanvas { canvas, to_photo } = analysis::make_canvas(&front, None).map_err(named)?;
    let truth = generate(canvas.dim(), |x, y| {
        let at = to_photo * DVec2::new(x as f64 + 0.5, y as f64 + 0.5).extend(1.0);
        let label = labels.get(((at.y / at.z) as usize, (at.x / at.z) as usize));
        label.copied().flatten().filter(|_| canvas.visible[(y, x)])
    });
    if truth.iter().all(Option::is_none) {
        return Err(file_error(
            labels_path,
            "no pixel of the facade has a label",
            "label some, or remove the file",
        ));
    }
    let input = analysis::classifier_input(&canvas, &Parser::new(&canvas), &Zones::find(&canvas));
    Ok(Example { input, truth })
}

/// Trains a model on the photographs in `folder`, where each `NAME.jpg` has its labels in
/// `NAME_label.png`. The photographs are rectified first, unless `rectified` says that they already
/// are. `effort` multiplies the training time, and is usually 1.
///
/// The result is the same at any thread count. It is an error if no pair of files can be used.
pub fn train(folder: &Path, rectified: bool, effort: f64, seed: u32) -> Result<Training, Error> {
    let (mut warnings, mut failures) = (Vec::new(), Vec::new());
    let read = parallel::map(&pairs(folder, &mut warnings)?, |pair| example(pair, rectified));
    let examples: Vec<_> = read
        .into_iter()
        .filter_map(|example| example.map_err(|error| failures.push(error)).ok())
        .collect();
    if examples.is_empty() {
        let remedy =
            format!("put the labels of each NAME.jpg beside it, as NAME{LABEL_SUFFIX}.png");
        return Err(failures
            .into_iter()
            .next()
            .unwrap_or_else(|| file_error(folder, "it holds no labelled photograph", remedy)));
    }
    Ok(Training {
        photos: examples.len(),
        model: Model(learn::train(examples, effort as f32, seed)),
        warnings: warnings.iter().map(Warning::to_string).collect(),
        typed_warnings: warnings,
        failures,
    })
}
