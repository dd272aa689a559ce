//! The files of a style folder.

use std::path::Path;

use miette::miette;
use ndarray::Array2;
use terrane_engine::{Context, write_whole};
use terrane_paint::filter::resize_nearest;
use terrane_paint::picture::{Format, Pixels};
use terrane_panorama::{Season, Study, contact_sheet};
use toml_edit::{ArrayOfTables, DocumentMut, Table, value};

use super::super::style::file::{NAME, VERSION};
use super::{MakeStyle, points, retouched};

const CONTACT: &str = "contact.png";
const ENDINGS: [&str; 7] = [
    "classes.png",
    "shadow.png",
    "exclude.png",
    "altitude.png",
    "depth.png",
    "silhouettes.png",
    "residuals.csv",
];
/// Masks have their painting's size, so that they fit over it in an editor, up to this.
const MAX_PIXELS: f64 = 40e6;

/// For each painting: the name of its copy, and what the names of its masks start with.
fn names(stage: &MakeStyle) -> Vec<(String, String)> {
    let mut names: Vec<(String, String)> = Vec::new();
    for source in &stage.paintings {
        let [stem, ending] = [source.painting.file_stem(), source.painting.extension()]
            .map(|part| part.unwrap_or_default().to_string_lossy());
        let mut stems =
            [stem.to_string()].into_iter().chain((2..).map(|number| format!("{stem}-{number}")));
        let taken = |stem: &String| {
            ["contact", "style"]
                .into_iter()
                .chain(names.iter().map(|name| &*name.1))
                .any(|other| other.eq_ignore_ascii_case(stem))
        };
        let stem = stems.find(|stem| !taken(stem)).expect("the numbers do not end");
        names.push((format!("{stem}.{ending}").trim_end_matches('.').into(), stem));
    }
    names
}

fn is_same(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Refuses a folder in which an input would be replaced.
pub fn check(stage: &MakeStyle) -> miette::Result<()> {
    let folder = &*stage.folder;
    if folder == Path::new("-")
        || folder.is_file()
        || folder.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml"))
    {
        return Err(miette!(
            help = "give the name of a folder",
            "{}: a style is a folder of files",
            folder.display()
        ));
    }
    for (source, (copy, stem)) in stage.paintings.iter().zip(names(stage)) {
        let copy = Some(copy).filter(|copy| !is_same(&folder.join(copy), &source.painting));
        let written = ENDINGS
            .map(|ending| format!("{stem}.{ending}"))
            .into_iter()
            .chain(copy)
            .chain([CONTACT.into()]);
        for path in written.map(|name| folder.join(name)) {
            if stage
                .paintings
                .iter()
                .flat_map(|source| source.files())
                .any(|input| is_same(input, &path))
            {
                return Err(miette!(
                    help = "rename that input, or choose another folder",
                    "writing {} would replace an input",
                    path.display()
                ));
            }
        }
    }
    Ok(())
}

pub fn write(stage: &MakeStyle, studies: &[Study], context: &mut Context) -> miette::Result<()> {
    let (folder, png) = (&*stage.folder, Format::of(CONTACT.as_ref())?);
    let (mut files, mut entries) = (Vec::new(), ArrayOfTables::new());
    for ((source, study), (copy, stem)) in stage.paintings.iter().zip(studies).zip(names(stage)) {
        let mut entry = Table::new();
        entry["painting"] = value(&copy);
        if !is_same(&folder.join(&copy), &source.painting) {
            let bytes = std::fs::read(&*source.painting);
            files.push((
                copy,
                bytes.map_err(|error| {
                    miette!(help = "check the path", "{}: {error}", source.painting.display())
                })?,
            ));
        }
        let [width, height] = study.size();
        let shrink = (MAX_PIXELS / (width * height) as f64).sqrt().min(1.0);
        let shape = ((height as f64 * shrink) as usize, (width as f64 * shrink) as usize);
        let mut add = |key: &str, pixels: Pixels| {
            entry[key] = value(format!("{stem}.{key}.png"));
            png.encode(pixels).map(|bytes| files.push((format!("{stem}.{key}.png"), bytes)))
        };
        let mask =
            |mask: &Array2<bool>| resize_nearest(&mask.mapv(|set| [255 * u8::from(set); 3]), shape);
        let classes = study.classes.mapv(|class| class.map_or([0; 3], |class| class.colour()));
        add("classes", Pixels::Rgb(&resize_nearest(&classes, shape)))?;
        add("shadow", Pixels::Rgb(&mask(&study.shadow)))?;
        add("exclude", Pixels::Rgb(&mask(&study.excluded)))?;
        if let Some((survey, guides)) = study.survey.as_ref().zip(study.altitude_and_depth()) {
            for (key, guide) in ["altitude", "depth"].into_iter().zip(guides) {
                add(
                    key,
                    Pixels::Grey(&resize_nearest(
                        &guide.mapv(|share| (65_535.0 * share + 0.5) as u16),
                        shape,
                    )),
                )?;
            }
            add("silhouettes", Pixels::Rgb(&mask(&survey.silhouettes)))?;
            files.push((format!("{stem}.residuals.csv"), points::table(&survey.residuals)));
        }
        entries.push(entry);
    }
    let mut style = DocumentMut::new();
    style["version"] = value(VERSION);
    style["season"] =
        value(if stage.options.season == Season::Winter { "winter" } else { "summer" });
    style["harmonise"] = value(stage.options.harmonise);
    style["paintings"] = entries.into();
    // The style's own file comes last, so that it never names a mask that is not there.
    files.extend([
        (CONTACT.into(), png.encode(Pixels::Rgb(&contact_sheet(studies)))?),
        (NAME.into(), style.to_string().into()),
    ]);
    retouched::keep(folder, &files, context.warnings())?;
    for (name, bytes) in files {
        write_whole(&folder.join(&name), &bytes)?;
        context.wrote(folder.join(name));
    }
    Ok(())
}
