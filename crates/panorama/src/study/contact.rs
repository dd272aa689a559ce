//! The contact sheet: one picture by which a person checks what was found in paintings.

use glam::Vec3;
use ndarray::{Array2, s};
use terrane_raster::filter::{generate, resize_nearest};

use super::Study;
use crate::colour::{from_bytes, hex, luma, to_bytes};
use crate::drawing::{Drawing, escape_xml};
use crate::style::painting::dilated;
use crate::style::resized;
use crate::{Class, Residual};

/// The longer side of a thumbnail on the contact sheet.
const THUMBNAIL_PX: usize = 780;
/// The gap between two thumbnails on the contact sheet.
const GAP_PX: usize = 16;
/// The room under each thumbnail for its caption and legend.
const CAPTION_ROOM_PX: usize = 56;
const THUMBNAILS_PER_ROW: usize = 3;
/// How far below a thumbnail its caption's baseline, its legend's squares and their text lie.
const CAPTION_BASELINE_PX: usize = 22;
const LEGEND_TOP_PX: usize = 33;
const LEGEND_BASELINE_PX: usize = 45;
/// The greatest width of a legend's entry, the indent of its text, and its greatest font size.
const MAX_LEGEND_ENTRY_PX: usize = 128;
const LEGEND_INDENT_PX: usize = 18;
const MAX_LEGEND_FONT_PX: usize = 15;
/// The step in columns and rows from a control point to its name.
const POINT_NAME_OFFSET_PX: [f64; 2] = [6.0, -5.0];

/// The sRGB colours of the sheet, and of the hatching over what is not used.
const PAPER: [u8; 3] = [244, 242, 236];
const HATCHING: [u8; 3] = [190, 170, 190];
/// The share of the painting's luma that shows through the colours of the classes.
const PAINTING_UNDER_CLASSES: f32 = 0.4;
/// The sRGB tints of shadow and of light, and their opacity over the painting.
const SHADOW_TINT: Vec3 = Vec3::new(20.0, 40.0, 130.0);
const LIGHT_TINT: Vec3 = Vec3::new(255.0, 240.0, 190.0);
const TINT_OPACITY: f32 = 0.55;
/// The sRGB colour of silhouettes, and the sigma that they are dilated by on the sheet.
const SILHOUETTE_COLOUR: Vec3 = Vec3::new(230.0, 0.0, 0.0);
const SILHOUETTE_SIGMA_PX: f32 = 0.4;
/// The opacity of the white haze over the farthest ground.
const MAX_HAZE: f32 = 0.7;

/// One small picture on the sheet.
struct Thumbnail {
    caption: String,
    pixels: Array2<[u8; 3]>,
    /// SVG elements that are drawn over the picture, with the origin at its upper left corner.
    annotations: String,
}

/// Draws a contact sheet in sRGB. Each painting gets a row with itself, its classes and its shadow.
/// One with control points gets a second row with those points, its altitude, and its depth with
/// silhouettes. What is not used is hatched.
pub fn contact_sheet(studies: &[Study]) -> Array2<[u8; 3]> {
    let thumbnails: Vec<_> = studies.iter().flat_map(thumbnails).collect();
    let row_height = |row: &[Thumbnail]| row[0].pixels.nrows() + CAPTION_ROOM_PX + GAP_PX;
    let width = GAP_PX + THUMBNAILS_PER_ROW * (THUMBNAIL_PX + GAP_PX);
    let height = GAP_PX + thumbnails.chunks(THUMBNAILS_PER_ROW).map(row_height).sum::<usize>();
    let mut sheet = Array2::from_elem((height, width), PAPER);
    let (mut svg, mut top) = (String::new(), GAP_PX);
    for row in thumbnails.chunks(THUMBNAILS_PER_ROW) {
        for (place, Thumbnail { caption, pixels, annotations }) in row.iter().enumerate() {
            let (left, (rows, columns)) = (GAP_PX + place * (THUMBNAIL_PX + GAP_PX), pixels.dim());
            sheet.slice_mut(s![top..top + rows, left..left + columns]).assign(pixels);
            let (baseline, caption) = (rows + CAPTION_BASELINE_PX, escape_xml(caption));
            svg += &format!(
                "<g transform=\"translate({left} {top})\" font-size=\"15\"><text y=\"{baseline}\" font-size=\"18\" font-weight=\"bold\">{caption}</text>{annotations}</g>"
            );
        }
        top += row_height(row);
    }
    let mut drawing = Drawing::new([width, height]);
    drawing.add_layer("Notes", true, svg);
    drawing.draw(&mut sheet);
    sheet
}

/// Draws the three or six thumbnails of one study.
fn thumbnails(study: &Study) -> Vec<Thumbnail> {
    let [width, height] = study.size;
    let scale = THUMBNAIL_PX as f32 / width.max(height) as f32;
    let [columns, rows] =
        study.size.map(|side| ((side as f32 * scale) as usize).clamp(1, THUMBNAIL_PX));
    let shape = (rows, columns);
    let painting = resized(&study.painting, shape);
    let classes = resize_nearest(&study.classes, shape);
    // `recolour` takes a pixel's `[row, column]` and its colour in the painting.
    let thumbnail = |caption: &str,
                     annotations: String,
                     recolour: &(dyn Fn([usize; 2], Vec3) -> Vec3 + Sync)| {
        let pixels = generate(shape, |x, y| match classes[[y, x]] {
            Some(_) => to_bytes(recolour([y, x], from_bytes(painting[[y, x]]))),
            None if (x + y) % 8 < 2 => HATCHING,
            None => PAPER,
        });
        Thumbnail { caption: caption.into(), pixels, annotations }
    };
    let file_name = study.name.rsplit(['/', '\\']).next().unwrap_or_default();
    let shadow = resize_nearest(&study.shadow, shape);
    let mut thumbnails = vec![
        thumbnail(file_name, String::new(), &|_, colour| colour),
        thumbnail("Classes", legend(&study.shares(), rows), &|at, colour| {
            from_bytes(classes[at].unwrap_or_default().colour())
                .lerp(Vec3::splat(luma(colour)), PAINTING_UNDER_CLASSES)
        }),
        thumbnail("Shadow", String::new(), &|at, colour| {
            let tint = if shadow[at] { SHADOW_TINT } else { LIGHT_TINT };
            Vec3::splat(luma(colour)).lerp(tint, TINT_OPACITY)
        }),
    ];
    let Some((registration, guides)) = study.survey.as_ref().zip(study.altitude_and_depth()) else {
        return thumbnails;
    };
    let points = registration.residuals.iter().map(|residual| control_point(residual, scale));
    let [altitude, nearness] = guides.map(|guide| resize_nearest(&guide, shape));
    let sigma = SILHOUETTE_SIGMA_PX / scale * registration.depth.ncols() as f32 / width as f32;
    let silhouettes = resize_nearest(&dilated(&registration.silhouettes, sigma), shape);
    thumbnails.extend([
        thumbnail(
            "Control points, with lines to where the others put them",
            points.collect(),
            &|_, colour| colour,
        ),
        thumbnail("Altitude", String::new(), &|at, _| Vec3::splat(255.0 * altitude[at])),
        thumbnail("Silhouettes, and depth as haze", String::new(), &|at, colour| {
            if silhouettes[at] {
                SILHOUETTE_COLOUR
            } else {
                colour.lerp(Vec3::splat(255.0), MAX_HAZE * (1.0 - nearness[at]))
            }
        }),
    ]);
    thumbnails
}

/// Returns the SVG of a legend of classes and their shares, under a thumbnail of so many `rows`.
fn legend(shares: &[(Class, f32)], rows: usize) -> String {
    let entry_px = (THUMBNAIL_PX / shares.len().max(1)).min(MAX_LEGEND_ENTRY_PX);
    let font_px = (entry_px / 8).min(MAX_LEGEND_FONT_PX);
    let (top, baseline) = (rows + LEGEND_TOP_PX, rows + LEGEND_BASELINE_PX);
    let entry = |(k, (class, share)): (usize, &(Class, f32))| {
        let (left, text_left) = (k * entry_px, k * entry_px + LEGEND_INDENT_PX);
        let (colour, name, percent) = (hex(class.colour()), class.name(), 100.0 * share);
        format!(
            "<rect x=\"{left}\" y=\"{top}\" width=\"14\" height=\"14\" fill=\"{colour}\" stroke=\"#000\"/><text x=\"{text_left}\" y=\"{baseline}\" font-size=\"{font_px}\">{name} {percent:.0}%</text>"
        )
    };
    shares.iter().enumerate().map(entry).collect()
}

/// Returns the SVG of a named control point, with a line to where the other points put it. An
/// outlier is red. `scale` takes the painting's pixels to the thumbnail's.
fn control_point(residual: &Residual, scale: f32) -> String {
    let [[x, y], [to_x, to_y]] = [residual.point.pixel, residual.expected]
        .map(|pixel| pixel.map(|coordinate| coordinate * f64::from(scale)));
    let [name_x, name_y] = [x + POINT_NAME_OFFSET_PX[0], y + POINT_NAME_OFFSET_PX[1]];
    let colour = if residual.is_outlier { "#e00000" } else { "#101010" };
    let name = escape_xml(&residual.point.name);
    format!(
        "<path d=\"M{x} {y}L{to_x} {to_y}\" stroke=\"{colour}\" stroke-width=\"2\"/><g fill=\"{colour}\" stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\"><circle cx=\"{x}\" cy=\"{y}\" r=\"3.5\"/><text x=\"{name_x}\" y=\"{name_y}\" font-size=\"12\">{name}</text></g>"
    )
}
