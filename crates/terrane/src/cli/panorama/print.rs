//! The flags of `terrane panorama` that only a still picture has: overlays, and files for print.

use std::path::PathBuf;

use clap::Args;
use terrane::engine::Problem;
use toml_edit::{Array, InlineTable};

use super::super::job::{Draft, pair, text};

const USUAL_DPI: u16 = 300;

#[derive(Args)]
#[command(next_help_heading = "Overlays and print")]
pub struct Print {
    /// Lines and named points from a vector file, drawn as their attributes say; repeat for more
    #[arg(long, value_name = "VECTOR")]
    overlay: Vec<PathBuf>,
    /// Likewise, all drawn as trails
    #[arg(long, value_name = "VECTOR")]
    trails: Vec<PathBuf>,
    /// As lifts
    #[arg(long, value_name = "VECTOR")]
    lifts: Vec<PathBuf>,
    /// As rivers
    #[arg(long, value_name = "VECTOR")]
    rivers: Vec<PathBuf>,
    /// As summits
    #[arg(long, value_name = "VECTOR")]
    summits: Vec<PathBuf>,
    /// Pixels to the inch, which the files state [default: 300]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..))]
    dpi: Option<u16>,
    /// Also write an SVG file, with the lines and names as editable layers
    #[arg(long, value_name = "FILE.svg")]
    svg: Option<PathBuf>,
    /// Also write the painting, its guides and the overlay as layers for GIMP or Krita
    #[arg(long, value_name = "FILE.ora")]
    layers: Option<PathBuf>,
    /// Also write land cover, altitude, depth, shading, shadow and silhouettes here
    #[arg(long, value_name = "DIR")]
    guides: Option<PathBuf>,
}

/// A picture's size, in pixels or on paper.
#[derive(Clone, Copy)]
pub enum Size {
    Pixels([i64; 2]),
    Inches([f64; 2]),
}

impl Size {
    pub fn parse(text: &str) -> Result<Self, String> {
        let lower = text.to_lowercase();
        let on_paper = [("mm", 25.4), ("cm", 2.54), ("in", 1.0)]
            .into_iter()
            .find(|unit| lower.ends_with(unit.0));
        let Some((unit, an_inch)) = on_paper else {
            return super::super::job::size(text).map(Self::Pixels);
        };
        let sides: [f64; 2] = pair(&lower.replace(unit, ""), &['x', '×'], "60x40cm")?;
        Ok(Self::Inches(sides.map(|side| side / an_inch)))
    }
}

impl Print {
    pub fn pixels(&self, size: Size) -> [i64; 2] {
        match size {
            Size::Pixels(pixels) => pixels,
            Size::Inches(inches) => {
                inches.map(|side| (side * f64::from(self.dpi.unwrap_or(USUAL_DPI))).round() as i64)
            }
        }
    }

    fn themes(&self) -> impl Iterator<Item = (&PathBuf, Option<&'static str>)> {
        let kinds = [
            (&self.trails, "trail"),
            (&self.lifts, "lift"),
            (&self.rivers, "river"),
            (&self.summits, "peak"),
        ];
        let named = kinds
            .into_iter()
            .flat_map(|(files, kind)| files.iter().map(move |file| (file, Some(kind))));
        self.overlay.iter().map(|file| (file, None)).chain(named)
    }

    pub fn refuse_for_flight(&self) -> Result<(), Problem> {
        let given = [
            ("overlay", self.themes().next().is_some()),
            ("resolution", self.dpi.is_some()),
            ("layers", self.svg.is_some() || self.layers.is_some()),
            ("guides", self.guides.is_some()),
        ];
        given.into_iter().find(|it| it.1).map_or(Ok(()), |(what, _)| {
            Err(Problem::new(
                format!("a flight has no {what} to write"),
                "leave that flag out, or paint a still picture",
            ))
        })
    }

    pub fn apply(&self, draft: &mut Draft) -> Result<(), Problem> {
        let mut themes = Array::new();
        for (file, kind) in self.themes() {
            let mut theme = InlineTable::from_iter([("file", draft.input(file)?)]);
            theme.extend(kind.map(|kind| ("kind", kind)));
            themes.push(theme);
        }
        let overlay = (!themes.is_empty()).then_some("overlay");
        if overlay.is_some() {
            draft.add("overlay", "overlay", &["view", "terrain"]);
            draft.set("overlay.themes", Some(themes));
        }
        if let Some(file) = self
            .svg
            .as_ref()
            .filter(|it| !it.extension().is_some_and(|end| end.eq_ignore_ascii_case("svg")))
        {
            return Err(Problem::new(
                format!("{}: `--svg` writes SVG", file.display()),
                "end the name in .svg",
            ));
        }
        let mut writers = vec!["save"];
        for (stage, kind, file) in [("svg", "image", &self.svg), ("layers", "layers", &self.layers)]
        {
            let Some(file) = file else { continue };
            draft.add(stage, kind, if stage == "layers" { &["view"] } else { &[] });
            draft.set(&format!("{stage}.picture"), Some("paint"));
            draft.set(&format!("{stage}.file"), Some(text(file)?));
            writers.push(stage);
        }
        writers.iter().for_each(|stage| draft.set(&format!("{stage}.overlay"), overlay));
        if let Some(folder) = &self.guides {
            draft.add("guides", "guides", &["view"]);
            for name in ["landcover", "altitude", "depth", "shading", "shadow", "silhouettes"] {
                draft.set(
                    &format!("guides.{name}"),
                    Some(text(&folder.join(format!("{name}.png")))?),
                );
            }
            writers.push("guides");
        }
        writers
            .iter()
            .for_each(|stage| draft.set(&format!("{stage}.dpi"), self.dpi.map(i64::from)));
        Ok(())
    }
}
