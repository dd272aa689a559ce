//! Trails, lifts, rivers and names over a view.

mod drape;
mod figure;
mod kind;
mod lettering;
mod placement;

use std::fmt::Write;

use glam::Vec2;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_geo::Feature;

use crate::colour::Colour;
use crate::colour::hex;
use crate::drawing::{Drawing, escape_xml};
use crate::{Error, Terrain, View};
pub use kind::FeatureKind;
use lettering::{Anchor, Label};

/// The attributes that name a feature by default, from the most telling.
const NAMES: [&str; 6] = ["name", "label", "title", "gnis_name", "nom", "ref"];

/// How the features of one file are drawn.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct ThemeOptions {
    /// What they all are. Default: what each one's attributes say, or else the name of its layer
    /// or file; failing that a line is a trail and a point is a place.
    pub kind: Option<FeatureKind>,
    /// The attribute that names them, or `""` for no names. Default: `name` or the like.
    pub label: Option<String>,
    /// The colour of lines and their names, such as `"#c02020"`. Default: a feature's `stroke`
    /// attribute, or that of its kind.
    pub colour: Option<Colour>,
    /// The size of lines and names, relative to the usual.
    #[schemars(range(min = 0.1, max = 10))]
    pub size: f64,
}

impl Default for ThemeOptions {
    fn default() -> Self {
        Self { kind: None, label: None, colour: None, size: 1.0 }
    }
}

/// The features of one file.
pub struct Theme<'a> {
    /// The file's name.
    pub name: &'a str,
    /// In the cells of the view's DEM.
    pub features: &'a [Feature],
    /// How they are drawn.
    pub options: &'a ThemeOptions,
}

/// Lines and names, as a view shows them.
#[non_exhaustive]
pub struct Overlay {
    /// A layer for each kind of line, and one of labels.
    pub drawing: Drawing,
    /// The features of which a line shows.
    pub lines: usize,
    /// The names that are written.
    pub labels: Vec<String>,
    /// The named points that are out of view or behind a ridge.
    pub hidden: Vec<String>,
    /// The names for which there is no room. They are in a hidden layer.
    pub crowded_out: Vec<String>,
}

impl Overlay {
    /// Drapes `themes` on the ground, hides what lies behind ridges, and writes names where they
    /// touch no other. Sizes grow with the picture, times `size`. `fonts` has the name and the
    /// bytes of each font file that is preferred to the built-in one.
    pub fn new(
        view: &View,
        terrain: &Terrain,
        themes: &[Theme],
        size: f32,
        fonts: &[(String, Vec<u8>)],
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let mut drawing = Drawing::new(view.size());
        fonts.iter().try_for_each(|(name, file)| drawing.add_font(name, file))?;
        let unit = size * (((view.shape.0 * view.shape.1) as f32).sqrt() / 1900.0).max(0.55);
        let mut items = Vec::new();
        for theme in themes {
            theme.check_label()?;
            items.extend(theme.features.iter().map(|feature| Item::new(theme, feature, unit)));
        }
        let shown = drape::drape(view, terrain, &items, unit);

        let (mut labels, mut hidden, mut lines) = (Vec::new(), Vec::new(), 0);
        for kind in FeatureKind::ALL {
            let (mut casings, mut strokes) = (String::new(), String::new());
            for (item, shown) in items.iter().zip(&shown).filter(|(item, _)| item.kind == kind) {
                let drawn = !(shown.lines.is_empty() || item.feature.is_area && kind.is_point());
                if drawn {
                    item.trace(shown, &mut casings, &mut strokes);
                    lines += 1;
                }
                let anchors = shown.points.iter().map(|&point| Anchor::Point(point));
                let along = (drawn && !item.feature.is_area).then(|| Anchor::Lines(&shown.lines));
                let before = labels.len();
                labels.extend(anchors.chain(along).filter_map(|anchor| Label::new(item, anchor)));
                if labels.len() == before && item.feature.parts.iter().all(|part| part.len() == 1) {
                    hidden.extend(item.name.clone());
                }
            }
            drawing.add_layer(kind.layer(), true, casings + &strokes);
        }
        let all_lines = shown.iter().flat_map(|shown| &shown.lines);
        let [labels, crowded_out] =
            lettering::letter(&mut drawing, labels, all_lines, unit, warnings);
        if lines == 0 && labels.is_empty() && crowded_out.is_empty() {
            warnings.push("none of the overlay's lines and names is in view".into());
        }
        if !crowded_out.is_empty() {
            warnings.push(format!(
                "there is no room for {} of the names, among them {}; a smaller `size` fits more",
                crowded_out.len(),
                crowded_out[..crowded_out.len().min(5)].join(", ")
            ));
        }
        Ok(Self { drawing, lines, labels, hidden, crowded_out })
    }
}

impl Theme<'_> {
    fn check_label(&self) -> Result<(), Error> {
        let Some(label) = self.options.label.as_deref().filter(|label| !label.is_empty()) else {
            return Ok(());
        };
        if self.features.iter().any(|feature| feature.attribute(label).is_some()) {
            return Ok(());
        }
        let keys = self
            .features
            .iter()
            .flat_map(|feature| &feature.attributes)
            .map(|pair| pair.0.as_str());
        let keys: Vec<_> =
            keys.collect::<std::collections::BTreeSet<_>>().into_iter().take(30).collect();
        Err(Error::input(
            format!("{}: no feature has the attribute `{label}`", self.name),
            format!("set `label` to one of: {}", keys.join(", ")),
        ))
    }
}

/// A feature, and how it is drawn.
struct Item<'a> {
    feature: &'a Feature,
    kind: FeatureKind,
    name: Option<String>,
    colour: [u8; 3],
    /// Pixels to a point of its line widths and type sizes.
    unit: f32,
}

impl<'a> Item<'a> {
    fn new(theme: &Theme, feature: &'a Feature, unit: f32) -> Self {
        let options = theme.options;
        let kind = options.kind.unwrap_or_else(|| FeatureKind::of(feature, theme.name));
        let name = match &options.label {
            Some(label) => feature.attribute(label),
            None => NAMES.into_iter().find_map(|key| feature.attribute(key)),
        };
        let name = name.map(|name| name.split_whitespace().collect::<Vec<_>>().join(" "));
        let stated = ["stroke", "colour", "color"]
            .into_iter()
            .find_map(|key| feature.attribute(key)?.parse().ok());
        let colour = options.colour.or(stated).map_or(kind.colour(feature), Colour::rgb);
        Self { feature, kind, name, colour, unit: unit * options.size as f32 }
    }

    /// Adds its lines. All casings lie under all strokes, so that lines join.
    fn trace(&self, shown: &drape::Shown, casings: &mut String, strokes: &mut String) {
        let mut path = String::new();
        for (i, Vec2 { x, y }) in shown.lines.iter().flat_map(|line| line.iter().enumerate()) {
            let _ = write!(path, "{}{x:.1} {y:.1}", if i == 0 { 'M' } else { 'L' });
        }
        let (pen, unit, colour) = (self.kind.pen(), self.unit, hex(self.colour));
        let _ = writeln!(
            casings,
            "<path d=\"{path}\" fill=\"none\" stroke=\"{}\" stroke-opacity=\"{}\" stroke-width=\"{:.2}\"/>",
            hex(pen.casing),
            pen.casing_opacity,
            (pen.width + 2.2) * unit
        );
        let dashes = pen
            .dashes
            .map(|[on, off]| format!(" stroke-dasharray=\"{:.1} {:.1}\"", on * unit, off * unit));
        let title = self.name.as_ref().map(|name| format!("<title>{}</title>", escape_xml(name)));
        let _ = writeln!(
            strokes,
            "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{:.2}\"{}>{}</path>",
            pen.width * unit,
            dashes.unwrap_or_default(),
            title.unwrap_or_default()
        );
        for Vec2 { x, y } in &shown.stations {
            let _ = writeln!(
                strokes,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\" fill=\"{colour}\" stroke=\"#ffffff\" stroke-width=\"{:.1}\"/>",
                5.0 * unit,
                1.5 * unit
            );
        }
    }
}
