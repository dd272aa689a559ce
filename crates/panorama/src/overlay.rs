//! Trails, lifts, rivers and names over a view.
//!
//! Line widths and type sizes are given in *map units*. A unit is one pixel in a picture of the
//! default size, and grows with the picture.
//!
//! The view decides where a feature appears and what hides it. This module only decides how the
//! feature looks, and draws it into a [`Drawing`].

mod candidates;
mod kind;
mod label;
mod lettering;
mod lines;
mod quantity;
mod space;
mod theme;

use std::path::Path;

use terrane_base::Warn;

use crate::view::{Draped, drape};
use crate::{Drawing, Error, Terrain, View, Warning};
pub use kind::FeatureKind;
use label::{Anchor, Label};
use lettering::Lettering;
use lines::LineLayer;
use theme::StyledFeature;
pub use theme::{Theme, ThemeOptions};

/// A map unit, the unit of line widths and type sizes, is one pixel in a picture whose number of
/// pixels is the square of this.
const STANDARD_SIDE_PX: f32 = 1900.0;
/// A map unit, the unit of line widths and type sizes, is by default never smaller than this, so
/// that names stay legible in small pictures.
const MIN_UNIT_PX: f32 = 0.55;

/// The lines and names of map features, as a view shows them.
#[non_exhaustive]
pub struct Overlay {
    /// The drawing, with a layer for each kind of line, and layers of markers and labels.
    pub drawing: Drawing,
    /// The number of features of which some line is visible.
    pub lines: usize,
    /// The names that are written, most important first.
    pub labels: Vec<String>,
    /// The names of the points that are out of view or behind a ridge.
    pub hidden: Vec<String>,
    /// The names for which there is no room. The drawing has them in a hidden layer, except those
    /// beyond the 5,000 most important labels.
    pub crowded_out: Vec<String>,
}

impl Overlay {
    /// Drapes `themes` on the ground, hides what lies behind ridges, and writes each name where it
    /// touches no other. `terrain` must be the one that `view` was rendered from.
    ///
    /// Lines and names grow with the picture, and are scaled by `size`. `fonts` has the name and the
    /// bytes of each font file to prefer to the built-in font, as [`read_font`](Self::read_font)
    /// returns them. Fails if a font is unreadable, or if a theme lacks its `label` attribute.
    pub fn new(
        view: &View,
        terrain: &Terrain,
        themes: &[Theme],
        size: f32,
        fonts: &[(String, Vec<u8>)],
        warnings: &mut impl Warn<Warning>,
    ) -> Result<Self, Error> {
        Self::draw(view, terrain, themes, size, fonts, warnings)
    }

    /// Reads a font file, and returns its name and its bytes for [`new`](Self::new).
    ///
    /// ```
    /// assert!(terrane_panorama::Overlay::read_font("missing.ttf".as_ref()).is_err());
    /// ```
    pub fn read_font(path: &Path) -> Result<(String, Vec<u8>), Error> {
        let name = path.display().to_string();
        match std::fs::read(path) {
            Ok(bytes) => Ok((name, bytes)),
            Err(error) => Err(Error::input(format!("{name}: {error}"), "give a font file")),
        }
    }

    fn draw(
        view: &View,
        terrain: &Terrain,
        themes: &[Theme],
        size: f32,
        fonts: &[(String, Vec<u8>)],
        warnings: &mut dyn Warn<Warning>,
    ) -> Result<Self, Error> {
        let mut drawing = Drawing::new(view.size());
        fonts.iter().try_for_each(|(name, file)| drawing.add_font(name, file))?;
        let [width, height] = view.size();
        let unit_px = size * (((width * height) as f32).sqrt() / STANDARD_SIDE_PX).max(MIN_UNIT_PX);
        let mut features = Vec::new();
        for theme in themes {
            theme.check_label()?;
            features.extend(theme.features.iter().map(|it| StyledFeature::new(theme, it, unit_px)));
        }
        let shapes: Vec<_> = features.iter().map(|it| (it.feature, it.kind.support())).collect();
        let draped = drape(view, terrain, &shapes, unit_px);

        let (mut labels, mut hidden, mut lines) = (Vec::new(), Vec::new(), 0);
        for kind in FeatureKind::ALL {
            let mut layer = LineLayer::default();
            for (styled, draped) in features.iter().zip(&draped).filter(|(it, _)| it.kind == kind) {
                if has_line(styled, draped) {
                    layer.add(styled, draped);
                    lines += 1;
                }
                let own_labels = labels_of(styled, draped);
                if own_labels.is_empty() && styled.is_points() {
                    hidden.extend(styled.name.clone());
                }
                labels.extend(own_labels);
            }
            drawing.add_layer(kind.layer_name(), true, layer.into_svg());
        }
        let all_lines = draped.iter().flat_map(|draped| &draped.lines);
        let Lettering { placed, crowded_out } =
            lettering::place_labels(&mut drawing, labels, all_lines, unit_px, warnings);
        if lines == 0 && placed.is_empty() && crowded_out.is_empty() {
            warnings.warn(Warning::EmptyOverlay);
        }
        if !crowded_out.is_empty() {
            warnings.warn(Warning::CrowdedOut { names: crowded_out.clone() });
        }
        Ok(Self { drawing, lines, labels: placed, hidden, crowded_out })
    }
}

/// Tells whether a line is drawn for a feature. An area that is named at a point, such as a lake,
/// gets no outline.
fn has_line(styled: &StyledFeature, draped: &Draped) -> bool {
    !(draped.lines.is_empty() || styled.feature.is_area && styled.kind.is_point())
}

/// Returns a label for each visible point of a named feature, and one for its lines together.
fn labels_of<'a>(styled: &'a StyledFeature, draped: &'a Draped) -> Vec<Label<'a>> {
    let at_points = draped.points.iter().map(|&point| Anchor::Point(point));
    let is_named_along_lines = has_line(styled, draped) && !styled.feature.is_area;
    let along_lines = is_named_along_lines.then(|| Anchor::Lines(&draped.lines));
    at_points.chain(along_lines).filter_map(|anchor| Label::new(styled, anchor)).collect()
}
