//! The derivations, drawn over the depth images.

use ndarray::{Array2, s};

use crate::grammar::{Class, Rect};
use crate::{Facade, Reconstruction};

const WIDTH: usize = 1500;
/// Facades share about so many, as long as they stay legible.
const PIXELS: f64 = 1.5e6;
const MARGIN: usize = 24;
pub const PAPER: [u8; 3] = [255; 3];
pub const WALL: [u8; 3] = [205, 198, 184];
const PART: [u8; 3] = [150, 60, 190];
/// The digits in three columns and five rows.
const DIGITS: [u16; 10] =
    [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];

impl Reconstruction {
    /// All facades at one scale, numbered from 1, as an sRGB picture.
    pub fn picture(&self) -> Array2<[u8; 3]> {
        let sizes = || self.facades.iter().map(|facade| facade.size.map(f64::from));
        let (widest, area) = (
            sizes().map(|[width, _]| width).fold(1.0, f64::max),
            sizes().map(|[w, h]| w * h).sum::<f64>(),
        );
        let scale =
            ((WIDTH - 2 * MARGIN) as f64 / widest).min((PIXELS / area).sqrt().clamp(0.08, 0.5));
        let (mut cursor, mut bottom, mut places) = ([MARGIN; 2], 0, Vec::new());
        for size in sizes().map(|size| size.map(|side| ((side * scale) as usize).max(1))) {
            if cursor[0] + size[0] + MARGIN > WIDTH {
                cursor = [MARGIN, bottom + 2 * MARGIN];
            }
            places.push((cursor, size));
            (cursor[0], bottom) = (cursor[0] + size[0] + MARGIN, bottom.max(cursor[1] + size[1]));
        }
        let mut sheet = Array2::from_elem((bottom + MARGIN, WIDTH), PAPER);
        for (index, ([x, y], [width, height])) in places.into_iter().enumerate() {
            let drawn = draw(&self.facades[index], (height, width));
            sheet.slice_mut(s![y..y + height; -1, x..x + width]).assign(&drawn);
            for (place, digit) in (index + 1).to_string().bytes().enumerate() {
                for cell in
                    (0..15).filter(|cell| DIGITS[usize::from(digit - b'0')] >> (14 - cell) & 1 == 1)
                {
                    let (top, left) =
                        (y - 19 + cell / 3 * 3, (x + place * 12 + cell % 3 * 3).min(WIDTH - 3));
                    sheet.slice_mut(s![top..top + 3, left..left + 3]).fill([0; 3]);
                }
            }
        }
        sheet
    }
}

fn draw(facade: &Facade, shape: (usize, usize)) -> Array2<[u8; 3]> {
    let depths = facade.record.depth.as_ref().and_then(|picture| picture.pixels().ok());
    let backdrop = depths.unwrap_or_else(|| Array2::from_elem((1, 1), WALL));
    let mut image = terrane_paint::filter::resize_nearest(&backdrop, shape);
    let mut frame = |rect: Rect, colour: [u8; 3], thickness: usize, dashed: bool| {
        let span = |axis: usize, count: usize| {
            rect[axis]
                .map(|at| (at.max(0) as usize * count / facade.size[axis] as usize).min(count))
        };
        let ([left, right], [bottom, top]) = (span(0, shape.1), span(1, shape.0));
        for (y, x) in (bottom..top).flat_map(|y| (left..right).map(move |x| (y, x))) {
            if (y - bottom).min(top - 1 - y).min(x - left).min(right - 1 - x) < thickness
                && !(dashed && (x + y) / 5 % 2 == 0)
            {
                image[[y, x]] = colour;
            }
        }
    };
    facade.parts().iter().for_each(|&(rect, _)| frame(rect, PART, 1, false));
    for opening in &facade.openings {
        frame(
            opening.rect,
            if opening.class == Class::Window { [225, 30, 30] } else { [0, 140, 40] },
            2,
            opening.inferred,
        );
    }
    image
}
