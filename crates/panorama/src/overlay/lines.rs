//! Writes the lines of features as SVG.

use std::fmt::Write;

use glam::Vec2;

use super::theme::StyledFeature;
use crate::colour::hex;
use crate::drawing::escape_xml;
use crate::view::Draped;

/// A casing, the stroke under a line that sets it off from the painting, is this many map units
/// (pixels at the default picture size) wider than the line.
const CASING_EXTRA_WIDTH_UNITS: f32 = 2.2;
/// The radius of the dot at each end of a lift, in map units (pixels at the default picture size).
const STATION_RADIUS_UNITS: f32 = 5.0;
/// The width of the white ring around the dot at each end of a lift, in map units (pixels at the
/// default picture size).
const STATION_RING_UNITS: f32 = 1.5;

/// The SVG elements of one layer of lines. A line is a coloured stroke on a wider casing. All the
/// casings lie under all the strokes, so that lines which meet are joined.
#[derive(Default)]
pub(super) struct LineLayer {
    casings: String,
    strokes: String,
}

impl LineLayer {
    /// Adds the visible lines of a feature, and the stations if it is a lift.
    pub fn add(&mut self, styled: &StyledFeature, draped: &Draped) {
        let mut path = String::new();
        for (i, Vec2 { x, y }) in draped.lines.iter().flat_map(|line| line.iter().enumerate()) {
            let _ = write!(path, "{}{x:.1} {y:.1}", if i == 0 { 'M' } else { 'L' });
        }
        let (style, unit, colour) = (styled.kind.line_style(), styled.unit_px, hex(styled.colour));
        let _ = writeln!(
            self.casings,
            "<path d=\"{path}\" fill=\"none\" stroke=\"{}\" stroke-opacity=\"{}\" stroke-width=\"{:.2}\"/>",
            hex(style.casing_colour),
            style.casing_opacity,
            (style.width + CASING_EXTRA_WIDTH_UNITS) * unit
        );
        let dashes = style
            .dashes
            .map(|[on, off]| format!(" stroke-dasharray=\"{:.1} {:.1}\"", on * unit, off * unit));
        let title = styled.name.as_ref().map(|name| format!("<title>{}</title>", escape_xml(name)));
        let _ = writeln!(
            self.strokes,
            "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{:.2}\"{}>{}</path>",
            style.width * unit,
            dashes.unwrap_or_default(),
            title.unwrap_or_default()
        );
        for Vec2 { x, y } in &draped.cable_ends {
            let _ = writeln!(
                self.strokes,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\" fill=\"{colour}\" stroke=\"#ffffff\" stroke-width=\"{:.1}\"/>",
                STATION_RADIUS_UNITS * unit,
                STATION_RING_UNITS * unit
            );
        }
    }

    /// Returns the layer's elements, from the bottom up.
    pub fn into_svg(self) -> String {
        self.casings + &self.strokes
    }
}
