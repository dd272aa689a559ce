//! The flags of `terrane panorama` that only a still picture has: overlays, and files for print.

use std::path::Path;

use clap::ArgAction;
use terrane::base::Problem;
use toml_edit::{Array, InlineTable};

use crate::cli::draft::{Draft, OptionalStage, path_value};
use crate::cli::flags::{Arguments, Flag, Section, forms};

const OVERLAY_STAGE: OptionalStage = OptionalStage { name: "overlay", kind: "overlay" };
const SVG_STAGE: OptionalStage = OptionalStage { name: "svg", kind: "image" };
const LAYERS_STAGE: OptionalStage = OptionalStage { name: "layers", kind: "layers" };
const GUIDES_STAGE: OptionalStage = OptionalStage { name: "guides", kind: "guides" };
pub const STAGES: &[OptionalStage] = &[OVERLAY_STAGE, SVG_STAGE, LAYERS_STAGE, GUIDES_STAGE];

/// A flag that draws vector files over the picture.
struct ThemeFlag {
    flag: Flag,
    /// The map symbol that all of the file's features are drawn as, such as `trail`, or `None` to
    /// go by each feature's attributes.
    kind: Option<&'static str>,
}

impl ThemeFlag {
    const fn new(name: &'static str, kind: Option<&'static str>, help: &'static str) -> Self {
        let flag = Flag::own(name, "VECTOR", help).with(|arg| arg.action(ArgAction::Append));
        Self { flag, kind }
    }
}

const THEMES: [ThemeFlag; 5] = [
    ThemeFlag::new(
        "overlay",
        None,
        "Draw the lines and named points of a vector file, as their attributes say. May be repeated",
    ),
    ThemeFlag::new("trails", Some("trail"), "Like --overlay, but draw all features as trails"),
    ThemeFlag::new("lifts", Some("lift"), "Like --overlay, but draw all features as lifts"),
    ThemeFlag::new("rivers", Some("river"), "Like --overlay, but draw all features as rivers"),
    ThemeFlag::new("summits", Some("peak"), "Like --overlay, but draw all features as summits"),
];

const DPI: Flag = Flag::option("dpi", "DPI", "save|svg|layers|guides.dpi").check_range();
const SVG: Flag = Flag::own(
    "svg",
    "FILE.svg",
    "Also write an SVG file, with the lines and names as editable layers",
);
const LAYERS: Flag = Flag::own(
    "layers",
    "FILE.ora",
    "Also write the painting, its guides and the overlay as layers for GIMP or Krita",
);
const GUIDES: Flag = Flag::own(
    "guides",
    "DIR",
    "Also write land cover, altitude, depth, shading, shadow and silhouettes here",
);

pub const FLAGS: Section = Section::headed(
    "Overlays and print",
    &[
        THEMES[0].flag,
        THEMES[1].flag,
        THEMES[2].flag,
        THEMES[3].flag,
        THEMES[4].flag,
        DPI,
        SVG,
        LAYERS,
        GUIDES,
    ],
);

/// The options of the stage `guides` that each write one picture.
const GUIDE_NAMES: [&str; 6] =
    ["landcover", "altitude", "depth", "shading", "shadow", "silhouettes"];

/// The units of a size on paper, each with the length of an inch in that unit.
const PAPER_UNITS: [(&str, f64); 3] = [("mm", 25.4), ("cm", 2.54), ("in", 1.0)];

/// A picture's width and height, in pixels or on paper.
#[derive(Clone, Copy)]
pub enum Size {
    Pixels([i64; 2]),
    Inches([f64; 2]),
}

impl Size {
    /// Parses a size such as `2400x1500`, `60x40cm` or `24x16in`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let lower = text.to_lowercase();
        let paper_unit = PAPER_UNITS.into_iter().find(|(unit, _)| lower.ends_with(unit));
        let Some((unit, units_per_inch)) = paper_unit else {
            return forms::pixel_size(text).map(Self::Pixels);
        };
        let sides: [f64; 2] = forms::pair(&lower.replace(unit, ""), &['x', '×'], "60x40cm")?;
        Ok(Self::Inches(sides.map(|side| side / units_per_inch)))
    }

    /// Returns the size in pixels. A size on paper is converted at the resolution of `--dpi`.
    pub fn pixels(self, arguments: &Arguments) -> [i64; 2] {
        match self {
            Self::Pixels(pixels) => pixels,
            Self::Inches(inches) => {
                let dpi = arguments.integer_or_default(&DPI).expect("`dpi` has a default");
                inches.map(|side| (side * dpi as f64).round() as i64)
            }
        }
    }
}

/// Fails if a flag for overlays or print was given, since a flight has no use for them.
pub fn refuse_for_flight(arguments: &Arguments) -> Result<(), Problem> {
    let uses: [(&str, &[Flag]); 4] = [
        ("overlay", &THEMES.map(|theme| theme.flag)),
        ("resolution", &[DPI]),
        ("layers", &[SVG, LAYERS]),
        ("guides", &[GUIDES]),
    ];
    uses.iter().find(|(_, flags)| arguments.has_any(flags)).map_or(Ok(()), |(what, _)| {
        Err(Problem::new(
            format!("a flight has no {what} to write"),
            "leave that flag out, or paint a still picture",
        ))
    })
}

/// Adds the stages that the flags for overlays and print ask for to the recipe of a still picture.
pub fn apply(arguments: &Arguments, draft: &mut Draft) -> Result<(), Problem> {
    add_overlay(arguments, draft)?;
    if let Some(file) = arguments.path(&SVG) {
        if !file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            let cause = format!("{}: `--svg` writes SVG", file.display());
            return Err(Problem::new(cause, "end the name in .svg"));
        }
        add_writer(SVG_STAGE, &[], file, draft)?;
    }
    if let Some(file) = arguments.path(&LAYERS) {
        add_writer(LAYERS_STAGE, &["view"], file, draft)?;
    }
    for writer in ["save", SVG_STAGE.name, LAYERS_STAGE.name] {
        if draft.has_stage(OVERLAY_STAGE.name) && draft.has_stage(writer) {
            draft.set(&format!("{writer}.overlay"), OVERLAY_STAGE.name);
        }
    }
    if let Some(folder) = arguments.path(&GUIDES) {
        draft.add_stage(GUIDES_STAGE, &["view"]);
        for name in GUIDE_NAMES {
            draft.set(&format!("guides.{name}"), path_value(&folder.join(format!("{name}.png")))?);
        }
    }
    arguments.apply(&FLAGS, draft)
}

/// Adds the stage `overlay`, which draws the vector files of `--overlay`, `--trails` and the like,
/// if any was given.
fn add_overlay(arguments: &Arguments, draft: &mut Draft) -> Result<(), Problem> {
    let mut themes = Array::new();
    for ThemeFlag { flag, kind } in &THEMES {
        for file in arguments.paths(flag) {
            let mut theme = InlineTable::from_iter([("file", draft.input_value(file)?)]);
            theme.extend(kind.map(|kind| ("kind", kind)));
            themes.push(theme);
        }
    }
    if !themes.is_empty() {
        draft.add_stage(OVERLAY_STAGE, &["view", "terrain"]);
        draft.set("overlay.themes", themes);
    }
    Ok(())
}

/// Adds a stage that writes the painted picture to `file`, and also reads the stages `inputs`.
fn add_writer(
    stage: OptionalStage,
    inputs: &[&str],
    file: &Path,
    draft: &mut Draft,
) -> Result<(), Problem> {
    draft.add_stage(stage, inputs);
    draft.set(&format!("{}.picture", stage.name), "paint");
    draft.set(&format!("{}.file", stage.name), path_value(file)?);
    Ok(())
}
