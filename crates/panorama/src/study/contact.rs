//! One picture by which to check what was found in paintings.

use glam::Vec3;
use ndarray::{Array2, s};
use terrane_paint::filter::{generate, resize_nearest};

use super::Study;
use crate::colour::hex;
use crate::colour::{from_bytes, luma, to_bytes};
use crate::drawing::{Drawing, escape_xml};
use crate::style::painting::grown;
use crate::style::panel::resized;

/// In pixels: a print's longer side, the gap between prints, and the room for a caption.
const PRINT: usize = 780;
const GAP: usize = 16;
const CAPTION: usize = 56;
const ACROSS: usize = 3;
const PAPER: [u8; 3] = [244, 242, 236];

struct Print {
    caption: String,
    pixels: Array2<[u8; 3]>,
    /// SVG elements, from the print's upper left corner.
    notes: String,
}

/// For each painting: itself, its classes and its shadow; and with a survey, its control points,
/// its altitude, and its depth with silhouettes. What is not used is hatched.
pub fn contact_sheet(studies: &[Study]) -> Array2<[u8; 3]> {
    let prints: Vec<_> = studies.iter().flat_map(prints).collect();
    let height = |row: &[Print]| row[0].pixels.nrows() + CAPTION + GAP;
    let size =
        [GAP + ACROSS * (PRINT + GAP), GAP + prints.chunks(ACROSS).map(height).sum::<usize>()];
    let (mut sheet, mut notes, mut top) =
        (Array2::from_elem((size[1], size[0]), PAPER), String::new(), GAP);
    for row in prints.chunks(ACROSS) {
        for (place, Print { caption, pixels, notes: own }) in row.iter().enumerate() {
            let (left, (rows, columns)) = (GAP + place * (PRINT + GAP), pixels.dim());
            sheet.slice_mut(s![top..top + rows, left..left + columns]).assign(pixels);
            let (base, caption) = (rows + 22, escape_xml(caption));
            notes += &format!(
                "<g transform=\"translate({left} {top})\" font-size=\"15\"><text y=\"{base}\" font-size=\"18\" font-weight=\"bold\">{caption}</text>{own}</g>"
            );
        }
        top += height(row);
    }
    let mut drawing = Drawing::new(size);
    drawing.add_layer("Notes", true, notes);
    drawing.draw(&mut sheet);
    sheet
}

fn prints(study: &Study) -> Vec<Print> {
    let scale = PRINT as f32 / study.size[0].max(study.size[1]) as f32;
    let [columns, rows] = study.size.map(|side| ((side as f32 * scale) as usize).clamp(1, PRINT));
    let shape = (rows, columns);
    let (painting, classes) =
        (resized(&study.painting, shape), resize_nearest(&study.classes, shape));
    let print =
        |caption: &str, notes: String, colour: &(dyn Fn([usize; 2], Vec3) -> Vec3 + Sync)| {
            let pixels = generate(shape, |x, y| match classes[[y, x]] {
                Some(_) => to_bytes(colour([y, x], from_bytes(painting[[y, x]]))),
                None if (x + y) % 8 < 2 => [190, 170, 190],
                None => PAPER,
            });
            Print { caption: caption.into(), pixels, notes }
        };
    let shares = study.shares();
    let pitch = (PRINT / shares.len().max(1)).min(128);
    let legend = shares.iter().enumerate().map(|(k, (class, share))| {
        format!(
            "<rect x=\"{}\" y=\"{}\" width=\"14\" height=\"14\" fill=\"{}\" stroke=\"#000\"/><text x=\"{}\" y=\"{}\" font-size=\"{}\">{} {:.0}%</text>",
            k * pitch, rows + 33, hex(class.colour()), k * pitch + 18, rows + 45, (pitch / 8).min(15), class.name(), 100.0 * share
        )
    });
    let shadow = resize_nearest(&study.shadow, shape);
    let mut prints = vec![
        print(
            study.name.rsplit(['/', '\\']).next().unwrap_or_default(),
            String::new(),
            &|_, colour| colour,
        ),
        print("Classes", legend.collect(), &|at, colour| {
            from_bytes(classes[at].unwrap_or_default().colour())
                .lerp(Vec3::splat(luma(colour)), 0.4)
        }),
        print("Shadow", String::new(), &|at, colour| {
            Vec3::splat(luma(colour)).lerp(
                if shadow[at] {
                    Vec3::new(20.0, 40.0, 130.0)
                } else {
                    Vec3::new(255.0, 240.0, 190.0)
                },
                0.55,
            )
        }),
    ];
    let Some((survey, guides)) = study.survey.as_ref().zip(study.altitude_and_depth()) else {
        return prints;
    };
    let points = survey.residuals.iter().map(|residual| {
        let [[x, y], [to_x, to_y]] = [residual.point.pixel, residual.expected].map(|at| at.map(|it| it * f64::from(scale)));
        let (colour, name) = (if residual.is_outlier { "#e00000" } else { "#101010" }, escape_xml(&residual.point.name));
        format!("<path d=\"M{x} {y}L{to_x} {to_y}\" stroke=\"{colour}\" stroke-width=\"2\"/><g fill=\"{colour}\" stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\"><circle cx=\"{x}\" cy=\"{y}\" r=\"3.5\"/><text x=\"{}\" y=\"{}\" font-size=\"12\">{name}</text></g>", x + 6.0, y - 5.0)
    });
    let [altitude, depth] = guides.map(|guide| resize_nearest(&guide, shape));
    let edges = resize_nearest(
        &grown(
            &survey.silhouettes,
            0.4 / scale * survey.depth.ncols() as f32 / study.size[0] as f32,
        ),
        shape,
    );
    prints.extend([
        print(
            "Control points, with lines to where the others put them",
            points.collect(),
            &|_, colour| colour,
        ),
        print("Altitude", String::new(), &|at, _| Vec3::splat(255.0 * altitude[at])),
        print("Silhouettes, and depth as haze", String::new(), &|at, colour| {
            if edges[at] {
                Vec3::new(230.0, 0.0, 0.0)
            } else {
                colour.lerp(Vec3::splat(255.0), 0.7 * (1.0 - depth[at]))
            }
        }),
    ]);
    prints
}
