//! A style folder: copies of paintings, their masks, a contact sheet and a style file.

use std::path::{Path, PathBuf};

use ndarray::Array2;
use terrane_base::Warn;
use terrane_raster::filter::resize_nearest;
use terrane_raster::picture::{Format, Pixels};
use toml_edit::{ArrayOfTables, DocumentMut, Table, value};

use super::Study;
use super::contact::contact_sheet;
use super::inputs::PaintingFiles;
use super::points::residual_table;
use super::retouched::{FolderFile, write_keeping_edits};
use crate::{Error, Season, StyleError, StyleFile, StyleOptions, Warning};

const CONTACT_SHEET: &str = "contact.png";
/// The stems of the folder's own files, which no painting may have.
const RESERVED_STEMS: [&str; 2] = ["contact", "style"];
/// The endings of all files that may be written for one painting, besides its copy.
const ENDINGS: [&str; 7] = [
    "classes.png",
    "shadow.png",
    "exclude.png",
    "altitude.png",
    "depth.png",
    "silhouettes.png",
    "residuals.csv",
];
/// A mask has its painting's size, so that it fits over it in an editor, up to this many pixels.
const MAX_MASK_PIXELS: f64 = 40e6;

/// A style folder that is to be made from paintings. [`Style::load`](crate::Style::load) reads it.
///
/// ```no_run
/// use terrane_panorama::{PaintingFiles, StyleFolder};
///
/// let mut painting = PaintingFiles::new("hodler.jpg");
/// painting.scribbles = Some("hodler.scribbles.png".into());
/// let mut warnings = Vec::new();
/// let study = painting.study(None, 0, &mut warnings)?;
///
/// let folder = StyleFolder::new("hodler", vec![painting]);
/// folder.write(&folder.encode(&[study])?, &mut warnings)?;
/// # Ok::<(), terrane_panorama::StyleError>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StyleFolder {
    /// Where the folder is written.
    pub path: PathBuf,
    /// The paintings, of which the first sets the style's colours.
    pub paintings: Vec<PaintingFiles>,
    /// The options that are written to the style file.
    pub options: StyleOptions,
}

/// What one painting's files are called in the folder.
struct Names {
    /// The name of the painting's copy.
    copy: String,
    /// The start of the names of the painting's masks.
    stem: String,
}

impl StyleFolder {
    /// Describes a folder at `path` with the default options. Nothing is read or written yet.
    pub fn new(path: impl Into<PathBuf>, paintings: Vec<PaintingFiles>) -> Self {
        Self { path: path.into(), paintings, options: StyleOptions::default() }
    }

    /// Checks that the path can be a folder, and that writing it would replace no input.
    pub fn check(&self) -> Result<(), Error> {
        let folder = &self.path;
        if folder == Path::new("-")
            || folder.is_file()
            || folder.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml"))
        {
            let cause = format!("{}: a style is a folder of files", folder.display());
            return Err(Error::input(cause, "give the name of a folder"));
        }
        let inputs = || self.paintings.iter().flat_map(PaintingFiles::paths);
        for (files, Names { copy, stem }) in self.paintings.iter().zip(self.names()) {
            let copy = Some(copy).filter(|copy| !is_same_file(&folder.join(copy), &files.painting));
            let masks = ENDINGS.map(|ending| format!("{stem}.{ending}"));
            let names = masks.into_iter().chain(copy).chain([CONTACT_SHEET.into()]);
            for path in names.map(|name| folder.join(name)) {
                if inputs().any(|input| is_same_file(input, &path)) {
                    let cause = format!("writing {} would replace an input", path.display());
                    return Err(Error::input(cause, "rename that input, or choose another folder"));
                }
            }
        }
        Ok(())
    }

    /// Encodes all files of the folder, from one study for each painting in their order. The style
    /// file comes last, so that it never names a mask that has not been written.
    ///
    /// # Panics
    /// If there are not as many studies as paintings.
    pub fn encode(&self, studies: &[Study]) -> Result<Vec<FolderFile>, Error> {
        assert_eq!(studies.len(), self.paintings.len(), "each painting needs one study");
        let png = Format::of(CONTACT_SHEET.as_ref())?;
        let (mut files, mut entries) = (Vec::new(), ArrayOfTables::new());
        for ((inputs, study), Names { copy, stem }) in
            self.paintings.iter().zip(studies).zip(self.names())
        {
            let mut entry = Table::new();
            entry["painting"] = value(&copy);
            if !is_same_file(&self.path.join(&copy), &inputs.painting) {
                let bytes = std::fs::read(&inputs.painting).map_err(|error| {
                    let cause = format!("{}: {error}", inputs.painting.display());
                    Error::input(cause, "check the path")
                })?;
                files.push(FolderFile { name: copy, bytes });
            }
            for_each_mask(study, |key, pixels| {
                let name = format!("{stem}.{key}.png");
                entry[key] = value(&name);
                png.encode(pixels).map(|bytes| files.push(FolderFile { name, bytes }))
            })?;
            if let Some(registration) = &study.survey {
                let bytes = residual_table(&registration.residuals);
                files.push(FolderFile { name: format!("{stem}.residuals.csv"), bytes });
            }
            entries.push(entry);
        }
        let contact_sheet = png.encode(Pixels::Rgb(&contact_sheet(studies)))?;
        files.push(FolderFile { name: CONTACT_SHEET.into(), bytes: contact_sheet });
        files.push(FolderFile { name: StyleFile::NAME.into(), bytes: self.style_file(entries) });
        Ok(files)
    }

    /// Writes the `files` from [`encode`](Self::encode), after a [`check`](Self::check). A file in
    /// the folder that a person has retouched is kept under another name, with a warning.
    pub fn write(
        &self,
        files: &[FolderFile],
        warnings: &mut impl Warn<Warning>,
    ) -> Result<(), StyleError> {
        self.check()?;
        Ok(write_keeping_edits(&self.path, files, warnings)?)
    }

    /// Names each painting's files after the painting, with a number where that name is taken.
    fn names(&self) -> Vec<Names> {
        let mut names: Vec<Names> = Vec::new();
        for PaintingFiles { painting, .. } in &self.paintings {
            let [stem, ending] = [painting.file_stem(), painting.extension()]
                .map(|part| part.unwrap_or_default().to_string_lossy());
            let numbered = (2..).map(|number| format!("{stem}-{number}"));
            let is_taken = |stem: &String| {
                (RESERVED_STEMS.into_iter().chain(names.iter().map(|names| &*names.stem)))
                    .any(|other| other.eq_ignore_ascii_case(stem))
            };
            let stem = ([stem.to_string()].into_iter().chain(numbered))
                .find(|stem| !is_taken(stem))
                .expect("the numbers do not end");
            let copy = format!("{stem}.{ending}").trim_end_matches('.').into();
            names.push(Names { copy, stem });
        }
        names
    }

    /// Returns the text of the style file, with one of `entries` for each painting.
    fn style_file(&self, entries: ArrayOfTables) -> Vec<u8> {
        let mut file = DocumentMut::new();
        file["version"] = value(StyleFile::VERSION);
        file["season"] = value(match self.options.season {
            Season::Summer => "summer",
            Season::Winter => "winter",
        });
        file["harmonise"] = value(self.options.harmonise);
        file["paintings"] = entries.into();
        file.to_string().into()
    }
}

/// Calls `visit` with each mask of a study at the painting's size, and with its key in the style
/// file.
fn for_each_mask(
    study: &Study,
    mut visit: impl FnMut(&str, Pixels) -> Result<(), Error>,
) -> Result<(), Error> {
    let [width, height] = study.size();
    let shrink = (MAX_MASK_PIXELS / (width * height) as f64).sqrt().min(1.0);
    let shape = ((height as f64 * shrink) as usize, (width as f64 * shrink) as usize);
    let black_and_white =
        |mask: &Array2<bool>| resize_nearest(&mask.mapv(|set| [255 * u8::from(set); 3]), shape);
    let classes = study.classes.mapv(|class| class.map_or([0; 3], |class| class.colour()));
    visit("classes", Pixels::Rgb(&resize_nearest(&classes, shape)))?;
    visit("shadow", Pixels::Rgb(&black_and_white(&study.shadow)))?;
    visit("exclude", Pixels::Rgb(&black_and_white(&study.excluded)))?;
    if let Some((registration, guides)) = study.survey.as_ref().zip(study.altitude_and_depth()) {
        for (key, guide) in ["altitude", "depth"].into_iter().zip(guides) {
            let levels = guide.mapv(|share| (f32::from(u16::MAX) * share + 0.5) as u16);
            visit(key, Pixels::Grey(&resize_nearest(&levels, shape)))?;
        }
        visit("silhouettes", Pixels::Rgb(&black_and_white(&registration.silhouettes)))?;
    }
    Ok(())
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
