//! A facade file and its text, as one.

use std::fs::File;
use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3};
use ndarray::Array2;
use terrane_base::{Problem, file::write_whole, text::read as read_text};
use terrane_scene::{Scene, Texture};

use super::Sketch;
use terrane_facade::grammar::{Part, metres};
use terrane_facade::record::{self, Picture};
use terrane_facade::stored::{StoredFacades, has_content};
use terrane_facade::text::{self, Text, Written};
use terrane_facade::{Corrections, Detail, Facade, Reconstruction};

/// Between facades that have no place of their own.
const GAP: f64 = 2.0;

/// The facades of a file.
pub struct Document {
    /// The file that was opened, which alone is written.
    path: PathBuf,
    /// The facade file, if there is one.
    stored: StoredFacades,
    /// If it is a text: the name that it gives the facade file.
    of: Option<String>,
    /// The numbers of the facades that it shows; for the facade file's own text, each with the
    /// stamp of what that file has.
    listed: Vec<(usize, Option<String>)>,
}

fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json"))
}

/// Keeps other writers out of a file's folder until it is dropped, where the file system can.
fn lock(path: &Path) -> Option<File> {
    let folder = File::open(Path::new(".").join(path).parent()?).ok()?;
    folder.lock().ok().map(|()| folder)
}

impl Document {
    fn empty(path: &Path) -> Self {
        let (of, listed) = Default::default();
        Self { path: path.into(), stored: StoredFacades::empty(path), of, listed }
    }

    fn of_json(json: &Path) -> Result<Self, Problem> {
        let stored = StoredFacades::read(json)?;
        let listed = (1..=stored.file.facades.len()).map(|number| (number, None)).collect();
        Ok(Self { stored, listed, ..Self::empty(json) })
    }

    /// A facade file as its own text, which is to lie at `path`.
    fn into_text(self, path: &Path) -> Result<Self, Problem> {
        let stamp = |number| Ok((number, Some(self.facade(number)?.stamp())));
        let listed = self.numbers().map(stamp).collect::<Result<_, Problem>>()?;
        let of = self.path.file_name().map(|name| name.to_string_lossy().into_owned());
        Ok(Self { path: path.into(), of, listed, ..self })
    }

    /// A facade file with the edits of the text beside it, or a text. A text by another name
    /// stands as it is written, on the walls of the file that it names or that `on` does.
    pub fn open(path: &Path, on: Option<&Path>) -> Result<Self, Problem> {
        if is_json(path) {
            let mut document = Self::of_json(path)?;
            return document.stored.take_edits(&path.with_extension("txt")).map(|()| document);
        }
        let (name, source, twin) =
            (path.display().to_string(), read_text(path)?, path.with_extension("json"));
        let mut text = Text::parse(&name, &source)?;
        if on.is_none() && has_content(&twin) && path.extension().is_some_and(|it| it == "txt") {
            let mut document = Self::of_json(&twin)?.into_text(path)?;
            return document.stored.take_edits(path).map(|()| document);
        }
        let json =
            on.map(Into::into).or(text.of.as_ref().map(|of| path.with_file_name("").join(of)));
        let stands_alone = json.is_none();
        let mut document = match json {
            Some(json) if !json.exists() && on.is_none() => {
                let cause = format!("{name}: its facade file {} is missing", json.display());
                return Err(Problem::new(
                    cause,
                    "correct its line `of`, or remove that for walls that stand alone",
                ));
            }
            Some(json) => Self::of_json(&json)?,
            None => Self::empty(path),
        };
        text.usual = document.stored.sizes();
        let (all, mut left) = (text.facades()?, 0.0);
        if all.is_empty() {
            return Err(Problem::new(
                format!("{name}: there is no Facade"),
                "start one with `terrane derivation new`",
            ));
        }
        document.listed.clear();
        for mut written in all {
            if stands_alone {
                let mut wall = Facade::plain(DVec3::X * left, DVec2::X, written.size);
                written.number = document.stored.file.facades.len() + 1;
                wall.corrected = true;
                document.stored.file.put(written.number - 1, &wall);
                left += metres(written.size[0]) + GAP;
            }
            document.listed.push((written.number, None));
            document.take(&text, written)?;
        }
        Ok(Self { path: path.into(), of: text.of, ..document })
    }

    /// Writes a new file with one blank facade of a size such as `12x9`. Only a facade file can
    /// hold a photograph of it.
    pub fn create(
        path: &Path,
        size: &str,
        photo: Option<&Texture>,
        seed: u32,
    ) -> Result<(), Problem> {
        let (size, name) = (text::values::size(size)?, path.display());
        if size.iter().any(|&side| side < 50) {
            return Err(Problem::new(
                "a facade is at least 0.5 m wide and high",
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
        let mut facade = Facade::plain(DVec3::ZERO, DVec2::X, size);
        let [width, height] = facade.size();
        facade.record.photo =
            photo.map(|it| Picture::of_file(it.bytes(), [0.0, width, 0.0, height]));
        let savings =
            facade.record.photo.as_ref().map(Picture::pixels).transpose()?.map(|pixels| {
                let pixel_cm = (size[0].max(size[1]) / 500).max(5);
                let small: Array2<_> =
                    terrane_paint::filter::resize_nearest(&pixels, record::shape(size, pixel_cm));
                let tones = small.mapv(|pixel| pixel.map(|value| f32::from(value) / 255.0));
                terrane_facade::evidence::savings_of_tones(&tones, pixel_cm, seed)
            });
        facade.rederive(Part::wall(), savings.as_ref());
        let mut document = Self { listed: vec![(1, None)], ..Self::empty(path) };
        document.stored.file.put(0, &facade);
        document.save()
    }

    /// Opens a file, changes it and writes it, while no other run or editor does.
    /// Nothing is written if the change fails. `with_text` also brings a facade file's text up to date.
    pub fn change<T, E>(
        path: &Path,
        with_text: bool,
        change: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<Result<T, E>, Problem> {
        let _lock = lock(path);
        let mut document = Self::open(path, None)?;
        let result = change(&mut document);
        if result.is_ok() {
            document.save()?;
            let twin = path.with_extension("txt");
            if with_text && is_json(path) && has_content(&twin) {
                Self::of_json(path)?.into_text(&twin)?.save()?;
            }
        }
        Ok(result)
    }

    fn save(&self) -> Result<(), Problem> {
        if is_json(&self.path) {
            return write_whole(&self.path, self.stored.file.to_json().as_bytes());
        }
        let mut text = text::header(self.of.as_deref());
        for (number, stamp) in &self.listed {
            text += &text::paragraph(*number, &self.facade(*number)?, stamp.as_deref());
        }
        write_whole(&self.path, text.as_bytes())
    }

    fn take(&mut self, text: &Text, written: Written) -> Result<(), Problem> {
        let mut sketch = self.sketch(written.number).map_err(|it| text.at(written.line, it))?;
        text.check_size(&written, sketch.facade.size)?;
        sketch.tree = written.tree;
        self.put(&sketch);
        Ok(())
    }

    /// The other files that opening `path` may read.
    pub fn files(path: &Path) -> Vec<PathBuf> {
        let named = || Text::parse("", &read_text(path).ok()?).ok()?.of;
        let named =
            (!is_json(path)).then(named).flatten().map(|of| path.with_file_name("").join(of));
        let twins = ["json", "txt"].map(|ending| path.with_extension(ending));
        twins.into_iter().chain(named).filter(|it| it != path && it.is_file()).collect()
    }

    pub fn numbers(&self) -> impl Iterator<Item = usize> + use<'_> {
        self.listed.iter().map(|it| it.0)
    }

    pub fn facade(&self, number: usize) -> Result<Facade, Problem> {
        self.stored.facade(number)
    }

    pub fn sketch(&self, number: usize) -> Result<Sketch, Problem> {
        let name = self.stored.path.display();
        Sketch::new(number, self.facade(number)?)
            .map_err(|it| it.within(format_args!("{name}: facade {number}")))
    }

    /// It becomes a correction, unless it is as it was.
    pub fn put(&mut self, sketch: &Sketch) {
        if let Err(place) = self.listed.binary_search_by_key(&sketch.number, |it| it.0) {
            self.listed.insert(place, (sketch.number, None));
        }
        if sketch.tree != sketch.facade.part() {
            let mut facade = sketch.facade.clone();
            facade.rederive(sketch.tree.clone(), sketch.savings.as_ref());
            self.stored.file.put(sketch.number - 1, &facade);
        }
    }

    /// Lets the next run replace a facade.
    pub fn forget(&mut self, number: usize) -> Result<(), Problem> {
        if !is_json(&self.path) {
            let cause = format!("{}: a text does not say what is corrected", self.path.display());
            return Err(Problem::new(cause, "give its facade file, which ends in .json"));
        }
        let mut facade = self.facade(number)?;
        facade.corrected = false;
        self.stored.file.put(number - 1, &facade);
        Ok(())
    }

    /// Each facade as a wall that stands alone.
    pub fn scene(&self, detail: Detail) -> Result<(Scene, Vec<Facade>), Problem> {
        let all = (1..=self.stored.file.facades.len()).map(|number| self.facade(number));
        let facades: Vec<_> = all.collect::<Result<_, _>>()?;
        let mut scene = terrane_facade::scene(&facades, detail);
        self.stored.file.metric_crs().into_iter().for_each(|crs| scene.set_crs(crs));
        Ok((scene, facades))
    }
}

/// Writes a facade file and its text, with all the corrections that they hold now. Those that fit
/// no facade go last; their numbers are returned.
pub fn write_files(
    found: &Reconstruction,
    json: &Path,
    text: Option<&Path>,
) -> miette::Result<std::ops::Range<usize>> {
    let _lock = lock(json);
    let mut all = Reconstruction::new(found.facades.clone(), found.georeference.clone());
    let strays = all.correct(Corrections::read(json, text)?)?;
    let first = all.facades.len() + 1;
    all.facades.extend(strays);
    write_whole(json, all.to_json()?.as_bytes())?;
    // A text that was left as it is would be taken for an edit of other facades.
    let twin = json.with_extension("txt");
    if let Some(text) = text.or(has_content(&twin).then_some(&twin)) {
        let of = json.strip_prefix(text.with_file_name("")).map(Path::to_path_buf);
        let of = of.ok().or_else(|| std::path::absolute(json).ok());
        write_whole(text, all.to_text(of.as_ref().and_then(|it| it.to_str())).as_bytes())?;
    }
    Ok(first..all.facades.len() + 1)
}
