//! Paint and its guides on one grid: a painting, a part of one, or several side by side.

use glam::{Vec2, Vec3};
use ndarray::{Array2, s};
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{generate, resize, resize_nearest};
use terrane_paint::transfer::EXCLUDED;

use super::Region;
use crate::colour::{bicubic_colour, from_bytes, to_ycbcr};

/// Panels keep this many pixels apart, so that none is mixed with its neighbour.
const GUTTER: usize = 4;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Exemplar {
    pub painting: Array2<[u8; 3]>,
    /// The painting at twice the size, if its scan had the detail.
    pub fine: Option<Array2<[u8; 3]>>,
    /// The painting without its brushwork: the shading guide, and the classes' colours.
    pub underpainting: Array2<[u8; 3]>,
    /// For each pixel: its label, its altitude, the direction of its fall line, and its distance.
    pub guides: Array2<[u8; 4]>,
}

impl Exemplar {
    /// The paint and the underpainting at a fractional pixel.
    #[inline]
    pub fn at(&self, at: Vec2) -> [Vec3; 2] {
        let paint = match &self.fine {
            Some(fine) => bicubic_colour(fine, 2.0 * at + 0.5),
            None => bicubic_colour(&self.painting, at),
        };
        [paint, bicubic_colour(&self.underpainting, at)]
    }

    /// The label nearest to a fractional pixel.
    #[inline]
    pub fn label(&self, at: Vec2) -> u8 {
        let at = (at + 0.5).floor().as_ivec2();
        self.guides.get([at.y as usize, at.x as usize]).map_or(EXCLUDED, |guides| guides[0])
    }

    pub fn scaled(&self, scale: f32) -> Self {
        let side = |pixels: usize| ((pixels as f32 * scale).round() as usize).max(1);
        let shape = (side(self.painting.nrows()), side(self.painting.ncols()));
        Self {
            painting: resized(
                self.fine.as_ref().filter(|_| scale > 1.0).unwrap_or(&self.painting),
                shape,
            ),
            fine: None,
            underpainting: resized(&self.underpainting, shape),
            guides: resize_nearest(&self.guides, shape),
        }
    }

    /// Some of each region's underpainting, as opponent colours.
    pub fn samples(&self) -> Vec<Vec<Vec3>> {
        let mut samples = vec![Vec::new(); Region::COUNT];
        let pixels = self.guides.iter().zip(&self.underpainting);
        for (guides, &colour) in pixels.step_by(self.guides.len() / 60_000 + 1) {
            if let Some(region) = Region::of(guides[0]) {
                samples[region.index()].push(to_ycbcr(from_bytes(colour)));
            }
        }
        samples
    }

    /// All of them in rows, in their order. The first keeps its pixels' places.
    pub fn pack(mut panels: Vec<Self>) -> Self {
        if panels.len() == 1 {
            return panels.remove(0);
        }
        let width = panels.iter().map(|panel| panel.guides.ncols()).max().unwrap_or(1);
        let width = width.max(panels.iter().map(|panel| panel.guides.len()).sum::<usize>().isqrt());
        let (mut places, mut left, mut top, mut bottom) = (Vec::new(), 0, 0, 0);
        for (rows, columns) in panels.iter().map(|panel| panel.guides.dim()) {
            if left + columns > width {
                (left, top) = (0, bottom + GUTTER);
            }
            places.push((top, left));
            (left, bottom) = (left + columns + GUTTER, bottom.max(top + rows));
        }
        let blank = |times: usize| Array2::from_elem((times * bottom, times * width), [0; 3]);
        let mut all = Self {
            painting: blank(1),
            fine: panels.iter().any(|panel| panel.fine.is_some()).then(|| blank(2)),
            underpainting: blank(1),
            guides: Array2::from_elem((bottom, width), [EXCLUDED, 0, 0, 0]),
        };
        for (panel, (top, left)) in panels.into_iter().zip(places) {
            let (rows, columns) = panel.guides.dim();
            all.guides.slice_mut(s![top..top + rows, left..left + columns]).assign(&panel.guides);
            if let Some(all) = &mut all.fine {
                let fine =
                    panel.fine.unwrap_or_else(|| resized(&panel.painting, (2 * rows, 2 * columns)));
                mount(all, &fine, (2 * top, 2 * left), GUTTER);
            }
            mount(&mut all.painting, &panel.painting, (top, left), GUTTER / 2);
            mount(&mut all.underpainting, &panel.underpainting, (top, left), GUTTER / 2);
        }
        all
    }
}

/// Copies `picture` into `board`, and repeats its edges for `bleed` pixels.
fn mount(
    board: &mut Array2<[u8; 3]>,
    picture: &Array2<[u8; 3]>,
    (top, left): (usize, usize),
    bleed: usize,
) {
    let (rows, columns) = picture.dim();
    for y in top.saturating_sub(bleed)..(top + rows + bleed).min(board.nrows()) {
        for x in left.saturating_sub(bleed)..(left + columns + bleed).min(board.ncols()) {
            board[[y, x]] = picture
                [[y.saturating_sub(top).min(rows - 1), x.saturating_sub(left).min(columns - 1)]];
        }
    }
}

pub(crate) fn resized<const N: usize>(
    picture: &Array2<[u8; N]>,
    shape: (usize, usize),
) -> Array2<[u8; 3]> {
    let channels = [0, 1, 2].map(|c| resize(&picture.mapv(|pixel| f32::from(pixel[c])), shape));
    generate(shape, |x, y| channels.each_ref().map(|channel| (channel[[y, x]] + 0.5) as u8))
}
