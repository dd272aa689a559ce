//! Opens a facade file or a text of derivations for editing, and writes it back.

use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3};
use terrane_base::file::write_whole;
use terrane_base::{Problem, Warn};
use terrane_facade::internal::text::{self, DerivationText, ParsedFacade};
use terrane_facade::internal::{
    EmbeddedPicture, Evidence, FacadeInternals, Part, Record, StoredFacades, evidence_of_tones,
    has_content, metres, raster_shape, rederive, stamp_of, tree_of,
};
use terrane_facade::{Detail, Facade};
use terrane_raster::filter::resize_nearest;
use terrane_scene::{Scene, Texture};

use crate::lock::lock_folder_of;
use crate::sketch::Sketch;
use crate::warning::Warning;

/// When a text of derivations has no facade file, its facades stand in a row with this gap between
/// them.
const GAP_M: f64 = 2.0;
/// The least width and height of a new facade.
const MIN_SIDE_CM: i32 = 50;
/// A photograph's evidence has about this many pixels along its longer side, at most, and no smaller
/// pixels than [`MIN_PHOTO_PIXEL_CM`].
const MAX_PHOTO_SIDE_PX: i32 = 500;
const MIN_PHOTO_PIXEL_CM: i32 = 5;

/// The facades of a facade file (`.json`) or of a text of derivations. They are numbered from 1.
pub struct Document {
    /// The file that was opened, which is the only one that saving writes.
    path: PathBuf,
    /// All facades of the facade file, or those of a text that has no facade file.
    stored: StoredFacades,
    /// The path of the facade file, as the line `of` in a text of derivations gives it.
    of: Option<String>,
    /// The facades that the opened file shows, by rising number.
    listed: Vec<Listed>,
}

/// A facade that a document shows.
struct Listed {
    number: usize,
    /// The stamp (a short hash) of the derivation that the facade file holds. It is set only if the
    /// document was opened as that file's own `.txt` file.
    stamp: Option<String>,
}

impl Listed {
    fn unstamped(number: usize) -> Self {
        Self { number, stamp: None }
    }
}

fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json"))
}

/// Returns the evidence in a photograph that spans a facade of this size.
fn photo_evidence(
    photo: &EmbeddedPicture,
    size_cm: [i32; 2],
    seed: u32,
) -> Result<Evidence, Problem> {
    let pixel_cm = (size_cm[0].max(size_cm[1]) / MAX_PHOTO_SIDE_PX).max(MIN_PHOTO_PIXEL_CM);
    let pixels = resize_nearest(&photo.pixels()?, raster_shape(size_cm, pixel_cm));
    let tones = pixels.mapv(|pixel| pixel.map(|value| f32::from(value) / 255.0));
    Ok(evidence_of_tones(&tones, pixel_cm, seed))
}

impl Document {
    fn empty(path: &Path) -> Self {
        Self { path: path.into(), stored: StoredFacades::empty(path), of: None, listed: Vec::new() }
    }

    /// Opens a facade file, without merging the edits in the `.txt` file beside it.
    fn from_json(json: &Path) -> Result<Self, Problem> {
        let stored = StoredFacades::read(json)?;
        let listed = (1..=stored.count()).map(Listed::unstamped).collect();
        Ok(Self { path: json.into(), stored, of: None, listed })
    }

    /// Turns an opened facade file into the text that lists its derivations, to be saved at `path`.
    /// Each facade gets its stamp, the hash by which later edits are recognised.
    fn into_text(self, path: &Path) -> Result<Self, Problem> {
        let stamped = |number| Ok(Listed { number, stamp: Some(stamp_of(&self.facade(number)?)) });
        let listed = self.numbers().map(stamped).collect::<Result<_, Problem>>()?;
        let of = self.path.file_name().map(|name| name.to_string_lossy().into_owned());
        Ok(Self { path: path.into(), of, listed, ..self })
    }

    /// Opens a facade file or a text.
    ///
    /// A facade file and the `.txt` file of the same name are opened together, with the text's edits
    /// merged in. Any other text counts as it is written. Its facades stand on the walls of the facade
    /// file `on`, or else of the one that the text names, or else in a row by themselves.
    pub fn open(path: &Path, on: Option<&Path>) -> Result<Self, Problem> {
        if is_json(path) {
            let mut document = Self::from_json(path)?;
            return document.stored.merge_edits(&path.with_extension("txt")).map(|()| document);
        }
        let (name, source) = (path.display().to_string(), terrane_base::text::read(path)?);
        let (mut text, beside) =
            (DerivationText::parse(&name, &source)?, path.with_extension("json"));
        if on.is_none() && has_content(&beside) && path.extension().is_some_and(|end| end == "txt")
        {
            let mut document = Self::from_json(&beside)?.into_text(path)?;
            return document.stored.merge_edits(path).map(|()| document);
        }
        let json =
            on.map(Into::into).or(text.of.as_ref().map(|of| path.with_file_name("").join(of)));
        let mut document = match &json {
            Some(json) if !json.exists() && on.is_none() => {
                return Err(Problem::new(
                    format!("{name}: its facade file {} is missing", json.display()),
                    "correct its line `of`, or remove that for walls that stand alone",
                ));
            }
            Some(json) => Self::from_json(json)?,
            None => Self::empty(path),
        };
        text.known_sizes = document.stored.opening_sizes();
        let (facades, mut left) = (text.facades()?, 0.0);
        if facades.is_empty() {
            return Err(Problem::new(
                format!("{name}: there is no Facade"),
                "start one with `terrane derivation new`",
            ));
        }
        document.listed.clear();
        for mut parsed in facades {
            if json.is_none() {
                let wall = Facade::rectangular(DVec3::X * left, DVec2::X, parsed.size_cm);
                parsed.number = document.stored.count() + 1;
                document.stored.put(parsed.number, &wall.with_corrected(true));
                left += metres(parsed.size_cm[0]) + GAP_M;
            }
            document.listed.push(Listed::unstamped(parsed.number));
            document.put_parsed(&text, parsed)?;
        }
        Ok(Self { path: path.into(), of: text.of, ..document })
    }

    /// Writes a new facade file or text with one blank facade, whose `size` in metres is written as in
    /// `12x9`. Fails if the file exists.
    ///
    /// `photo` is a picture that spans the facade, which completion then uses as evidence. Only a
    /// facade file can hold one. `seed` is for the clustering of its colours.
    pub fn create(
        path: &Path,
        size: &str,
        photo: Option<&Texture>,
        seed: u32,
    ) -> Result<(), Problem> {
        let (size_cm, name) = (text::parse_size(size)?, path.display());
        if size_cm.iter().any(|&side| side < MIN_SIDE_CM) {
            return Err(Problem::new(
                format!("a facade is at least {} m wide and high", metres(MIN_SIDE_CM)),
                "give metres, as in 12x9",
            ));
        }
        if path.exists() || (is_json(path) && path.with_extension("txt").exists()) {
            return Err(Problem::new(
                format!("{name} or its text is there already"),
                "choose another name",
            ));
        }
        if photo.is_some() && !is_json(path) {
            return Err(Problem::new(
                format!("{name} cannot hold a photograph"),
                "end its name in .facade.json",
            ));
        }
        let [width, height] = size_cm.map(metres);
        let photo =
            photo.map(|photo| EmbeddedPicture::from_file(photo.bytes(), [0.0, width, 0.0, height]));
        let evidence =
            photo.as_ref().map(|photo| photo_evidence(photo, size_cm, seed)).transpose()?;
        let mut facade = Facade::rectangular(DVec3::ZERO, DVec2::X, size_cm)
            .with_record(Record { photo, ..Record::default() });
        rederive(&mut facade, Part::wall(), evidence.as_ref());
        let mut document = Self { listed: vec![Listed::unstamped(1)], ..Self::empty(path) };
        document.stored.put(1, &facade);
        document.save()
    }

    /// Opens a file, calls `change` on it and writes it back, while other runs and editors wait. With
    /// `with_text`, a facade file's text is brought up to date too, if it has one.
    ///
    /// The outer error is one of reading or writing. The inner result is that of `change`, and nothing
    /// is written if that is an error.
    pub fn change<T, E>(
        path: &Path,
        with_text: bool,
        change: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<Result<T, E>, Problem> {
        let _lock = lock_folder_of(path);
        let mut document = Self::open(path, None)?;
        let result = change(&mut document);
        if result.is_ok() {
            document.save()?;
            let text = path.with_extension("txt");
            if with_text && is_json(path) && has_content(&text) {
                Self::from_json(path)?.into_text(&text)?.save()?;
            }
        }
        Ok(result)
    }

    fn save(&self) -> Result<(), Problem> {
        if is_json(&self.path) {
            return write_whole(&self.path, self.stored.to_json().as_bytes());
        }
        let mut text = text::header(self.of.as_deref());
        for Listed { number, stamp } in &self.listed {
            text += &text::paragraph(*number, &self.facade(*number)?, stamp.as_deref());
        }
        write_whole(&self.path, text.as_bytes())
    }

    /// Gives a stored facade the derivation that `text` has for it.
    fn put_parsed(&mut self, text: &DerivationText, parsed: ParsedFacade) -> Result<(), Problem> {
        let mut sketch =
            self.sketch(parsed.number).map_err(|problem| text.at(parsed.line, problem))?;
        text.check_size(&parsed, sketch.facade.size_cm())?;
        sketch.tree = parsed.tree;
        self.put(&sketch);
        Ok(())
    }

    /// Returns the other existing files that [`open`](Self::open) may read along with `path`.
    pub fn files(path: &Path) -> Vec<PathBuf> {
        let named = || DerivationText::parse("", &terrane_base::text::read(path).ok()?).ok()?.of;
        let named =
            (!is_json(path)).then(named).flatten().map(|of| path.with_file_name("").join(of));
        let beside = ["json", "txt"].map(|ending| path.with_extension(ending));
        beside.into_iter().chain(named).filter(|other| other != path && other.is_file()).collect()
    }

    /// Returns the numbers of the facades that the opened file shows, in rising order.
    pub fn numbers(&self) -> impl Iterator<Item = usize> + use<'_> {
        self.listed.iter().map(|listed| listed.number)
    }

    /// Returns the facade with this number. Fails if there is none, or its entry is malformed.
    pub fn facade(&self, number: usize) -> Result<Facade, Problem> {
        self.stored.facade(number)
    }

    /// Starts to edit the facade with this number. The document changes only when the sketch is
    /// [`put`](Self::put) back.
    pub fn sketch(&self, number: usize) -> Result<Sketch, Problem> {
        Sketch::new(number, self.facade(number)?)
            .map_err(|problem| self.stored.about(number, problem))
    }

    /// Stores an edited facade, and marks it as a person's correction, which later runs keep. A
    /// facade whose derivation is unchanged stays as it is.
    pub fn put(&mut self, sketch: &Sketch) {
        if let Err(place) = self.listed.binary_search_by_key(&sketch.number, |listed| listed.number)
        {
            self.listed.insert(place, Listed::unstamped(sketch.number));
        }
        if sketch.tree != tree_of(&sketch.facade) {
            let mut facade = sketch.facade.clone();
            rederive(&mut facade, sketch.tree.clone(), sketch.evidence.as_ref());
            self.stored.put(sketch.number, &facade);
        }
    }

    /// Stops a facade from counting as a correction, so that the next run replaces it. Fails if the
    /// document was opened as a text.
    pub fn forget(&mut self, number: usize) -> Result<(), Problem> {
        if !is_json(&self.path) {
            let cause = format!("{}: a text does not say what is corrected", self.path.display());
            return Err(Problem::new(cause, "give its facade file, which ends in .json"));
        }
        self.stored.put(number, &self.facade(number)?.with_corrected(false));
        Ok(())
    }

    /// Meshes every facade as a wall that stands alone, also those of the facade file that a text does
    /// not show. Returns the scene and the facades.
    pub fn scene(&self, detail: Detail) -> Result<(Scene, Vec<Facade>), Problem> {
        let facades = (1..=self.stored.count()).map(|number| self.facade(number));
        let facades: Vec<_> = facades.collect::<Result<_, _>>()?;
        let mut scene = terrane_facade::scene(&facades, detail);
        if let Some(crs) = self.stored.metric_crs() {
            scene.set_crs(crs);
        }
        Ok((scene, facades))
    }

    /// Meshes the facades as [`scene`](Self::scene) does, and warns if they belong to buildings, of
    /// which the scene then shows only the walls.
    pub fn mesh(
        &self,
        detail: Detail,
        warnings: &mut impl Warn<Warning>,
    ) -> Result<MeshedFacades, Problem> {
        let (scene, facades) = self.scene(detail)?;
        if facades.iter().any(|facade| facade.building().is_some()) {
            warnings.warn(Warning::OnlyWalls);
        }
        Ok(MeshedFacades { scene, facades })
    }
}

/// The result of [`Document::mesh`].
#[non_exhaustive]
pub struct MeshedFacades {
    /// A scene with an object for each facade.
    pub scene: Scene,
    /// The facades, in the order of their numbers.
    pub facades: Vec<Facade>,
}
