//! Draws derivations over the depth pictures of their scans.

use ndarray::{Array2, s};
use terrane_raster::filter::resize_nearest;

use crate::facade::Facade;
use crate::grammar::Class;
use crate::length::Rect;

const SHEET_WIDTH_PX: usize = 1500;
const MARGIN_PX: usize = 24;
/// The facades on a sheet together get about this many pixels, as far as `MIN_PX_PER_CM`,
/// `MAX_PX_PER_CM` and the sheet's width allow.
const TOTAL_PIXELS: f64 = 1.5e6;
const MIN_PX_PER_CM: f64 = 0.08;
const MAX_PX_PER_CM: f64 = 0.5;

/// The sRGB colour around the facades.
pub const PAPER_COLOUR: [u8; 3] = [255; 3];
/// The sRGB colour of plain wall.
pub const WALL_COLOUR: [u8; 3] = [205, 198, 184];
const PART_COLOUR: [u8; 3] = [150, 60, 190];
const WINDOW_COLOUR: [u8; 3] = [225, 30, 30];
const DOOR_COLOUR: [u8; 3] = [0, 140, 40];
const PART_LINE_PX: usize = 1;
const OPENING_LINE_PX: usize = 2;
/// The length of a dash in the frame of an inferred opening.
const DASH_PX: usize = 5;

/// The digits as bitmaps of three columns and five rows. Each octal digit is a row, from the top.
const DIGITS: [u16; 10] =
    [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];
/// The side of one dot of a digit in a facade's number.
const DOT_PX: usize = 3;
const DIGIT_PITCH_PX: usize = 12;
/// How far the top of a facade's number lies above the facade.
const NUMBER_RISE_PX: usize = 19;

/// Returns a picture of all facades at one scale, set in rows and numbered from 1.
pub fn sheet(facades: &[Facade]) -> Array2<[u8; 3]> {
    let sizes = || facades.iter().map(|facade| facade.size_cm.map(f64::from));
    let widest = sizes().map(|[width, _]| width).fold(1.0, f64::max);
    let area: f64 = sizes().map(|[width, height]| width * height).sum();
    let scale = ((SHEET_WIDTH_PX - 2 * MARGIN_PX) as f64 / widest)
        .min((TOTAL_PIXELS / area).sqrt().clamp(MIN_PX_PER_CM, MAX_PX_PER_CM));
    let ([mut x, mut y], mut bottom, mut places) = ([MARGIN_PX; 2], 0, Vec::new());
    for [width, height] in sizes().map(|size| size.map(|side| ((side * scale) as usize).max(1))) {
        if x + width + MARGIN_PX > SHEET_WIDTH_PX {
            (x, y) = (MARGIN_PX, bottom + 2 * MARGIN_PX);
        }
        places.push(terrane_geometry::Rect::new([x, x + width], [y, y + height]));
        (x, bottom) = (x + width + MARGIN_PX, bottom.max(y + height));
    }
    let mut sheet = Array2::from_elem((bottom + MARGIN_PX, SHEET_WIDTH_PX), PAPER_COLOUR);
    for (index, place) in places.into_iter().enumerate() {
        let drawn = draw_facade(&facades[index], (place.y.len(), place.x.len()));
        sheet.slice_mut(s![place.y.range(); -1, place.x.range()]).assign(&drawn);
        draw_number(&mut sheet, index + 1, place.x.start, place.y.start - NUMBER_RISE_PX);
    }
    sheet
}

/// Draws a number in black, with its upper left corner at the column `x` and the row `y`.
fn draw_number(sheet: &mut Array2<[u8; 3]>, number: usize, x: usize, y: usize) {
    for (place, digit) in number.to_string().bytes().enumerate() {
        let bitmap = DIGITS[usize::from(digit - b'0')];
        for dot in (0..15).filter(|dot| bitmap >> (14 - dot) & 1 == 1) {
            let top = y + dot / 3 * DOT_PX;
            let left = (x + place * DIGIT_PITCH_PX + dot % 3 * DOT_PX).min(SHEET_WIDTH_PX - DOT_PX);
            sheet.slice_mut(s![top..top + DOT_PX, left..left + DOT_PX]).fill([0; 3]);
        }
    }
}

/// Returns a picture with these rows and columns, the lowest row first, that frames a facade's leaf
/// parts and openings. The frames of inferred openings are dashed.
fn draw_facade(facade: &Facade, (rows, columns): (usize, usize)) -> Array2<[u8; 3]> {
    let depths = facade.record.depth.as_ref().and_then(|picture| picture.pixels().ok());
    let backdrop = depths.unwrap_or_else(|| Array2::from_elem((1, 1), WALL_COLOUR));
    let mut image = resize_nearest(&backdrop, (rows, columns));
    let mut frame = |rect: Rect, colour: [u8; 3], thickness: usize, is_dashed: bool| {
        let span = |axis: usize, count: usize| {
            let pixel = |at: i32| at.max(0) as usize * count / facade.size_cm[axis] as usize;
            rect[axis].to_array().map(|at| pixel(at).min(count))
        };
        let ([left, right], [bottom, top]) = (span(0, columns), span(1, rows));
        for (y, x) in (bottom..top).flat_map(|y| (left..right).map(move |x| (y, x))) {
            if (y - bottom).min(top - 1 - y).min(x - left).min(right - 1 - x) < thickness
                && !(is_dashed && ((x + y) / DASH_PX).is_multiple_of(2))
            {
                image[[y, x]] = colour;
            }
        }
    };
    for region in facade.leaf_regions() {
        frame(region.rect, PART_COLOUR, PART_LINE_PX, false);
    }
    for opening in &facade.openings {
        let colour = if opening.class == Class::Window { WINDOW_COLOUR } else { DOOR_COLOUR };
        frame(opening.rect, colour, OPENING_LINE_PX, opening.inferred);
    }
    image
}
