//! The strokes that a search has found.
//!
//! With a large brush the search runs on a grid that is coarser than the picture by the brush's
//! size, where the style's strokes have their own size. Each pixel then reads the style at a
//! fraction of a pixel.

use glam::{Vec2, Vec3};
use terrane_paint::transfer::Mapping;

use super::Canvas;

/// The grid of the search, over a sheet.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    /// Rows and columns.
    pub shape: (usize, usize),
    sheet: (usize, usize),
    /// Pixels to a cell.
    pub zoom: f32,
}

impl Grid {
    pub fn new(sheet: (usize, usize), zoom: f32) -> Self {
        let cells = |pixels: usize| (pixels as f32 / zoom).ceil() as usize;
        Self { shape: (cells(sheet.0), cells(sheet.1)), sheet, zoom }
    }

    /// The pixel `[row, column]` at a place in a cell, where 0.5 is its middle.
    #[inline]
    pub fn pixel_at(&self, x: f32, y: f32) -> [usize; 2] {
        [
            ((y * self.zoom) as usize).min(self.sheet.0 - 1),
            ((x * self.zoom) as usize).min(self.sheet.1 - 1),
        ]
    }

    /// The pixel in the middle of a cell.
    #[inline]
    pub fn pixel(&self, [y, x]: [usize; 2]) -> [usize; 2] {
        self.pixel_at(x as f32 + 0.5, y as f32 + 0.5)
    }

    /// A pixel's fractional cell.
    #[inline]
    fn place(&self, [y, x]: [usize; 2]) -> Vec2 {
        (Vec2::new(x as f32, y as f32) + 0.5) / self.zoom - 0.5
    }
}

/// A canvas and its mapping.
pub(super) struct Found<'a> {
    pub canvas: &'a Canvas<'a>,
    pub mapping: &'a Mapping,
}

impl Found<'_> {
    /// The patches around a pixel: each one's offset into the style, and its weight. Cells of
    /// another class count only if there is none of the pixel's own.
    #[inline]
    fn patches(&self, pixel: [usize; 2]) -> impl Iterator<Item = (Vec2, f32)> {
        let Canvas { grid, labels, .. } = self.canvas;
        let (at, own) = (grid.place(pixel).max(Vec2::ZERO), self.canvas.label(pixel));
        let (low, t) = (at.as_uvec2(), at.fract());
        let (mut patches, mut count) = ([(Vec2::ZERO, 0.0); 4], 0);
        for (dx, dy) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
            let cell = [
                (low.y as usize + dy).min(grid.shape.0 - 1),
                (low.x as usize + dx).min(grid.shape.1 - 1),
            ];
            let near = [1.0 - t.x, t.x][dx] * [1.0 - t.y, t.y][dy] + 1e-3;
            let like = match labels[cell] ^ own {
                0 => 1.0,
                1 => 0.1,
                _ => 1e-6,
            };
            let [y, x] = self.mapping.source(cell);
            let offset = Vec2::new(x as f32 - cell[1] as f32, y as f32 - cell[0] as f32);
            let slot = patches[..count].iter().position(|patch| patch.0 == offset).unwrap_or(count);
            (patches[slot], count) = ((offset, patches[slot].1 + near * like), count.max(slot + 1));
        }
        patches.into_iter().take(count)
    }

    /// The paint and the underpainting for a pixel.
    #[inline]
    pub fn strokes(&self, pixel: [usize; 2]) -> [Vec3; 2] {
        let Canvas { grid, easel, .. } = self.canvas;
        if grid.zoom == 1.0 {
            return [&easel.panel.painting, &easel.panel.underpainting]
                .map(|image| Vec3::from(self.mapping.sample(image, pixel, 1.0)));
        }
        let (at, mut sums, mut total) = (grid.place(pixel), [Vec3::ZERO; 2], 0.0);
        for (offset, weight) in self.patches(pixel) {
            let [paint, under] = easel.panel.at(at + offset);
            (sums, total) = ([sums[0] + weight * paint, sums[1] + weight * under], total + weight);
        }
        sums.map(|sum| sum / total)
    }

    /// Where in the style `pixel` would be painted from, if the patch at `donor` went on to it.
    pub fn source(&self, pixel: [usize; 2], donor: [usize; 2]) -> Vec2 {
        let heaviest = self.patches(donor).max_by(|a, b| a.1.total_cmp(&b.1));
        self.canvas.grid.place(pixel) + heaviest.expect("a pixel lies in a cell").0
    }
}
