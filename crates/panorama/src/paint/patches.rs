//! Reads the exemplar through the mapping that a search has found.
//!
//! Where the search grid is coarser than the picture, a pixel lies among up to four cells. It
//! then mixes their patches, and reads each at a fraction of a pixel of the exemplar.

use glam::{Vec2, Vec3};
use terrane_paint::transfer::Mapping;

use super::target::Target;
use crate::style::PaintSample;

/// Added to each cell's bilinear weight, so that no cell around a pixel has a weight of 0.
const MIN_CELL_WEIGHT: f32 = 1e-3;
/// Where a pixel mixes the patches of the cells around it, this is the factor on the weight of a
/// cell that has the pixel's region but is lit while the pixel is in shadow, or the reverse.
const OTHER_LIGHT_WEIGHT: f32 = 0.1;
/// Where a pixel mixes the patches of the cells around it, this is the factor on the weight of a
/// cell that is painted from another region. Such a cell counts only if all four are such.
const OTHER_REGION_WEIGHT: f32 = 1e-6;

/// A target together with its mapping, which divides it into patches of the exemplar.
pub(super) struct Patches<'a> {
    pub target: &'a Target<'a>,
    pub mapping: &'a Mapping,
}

/// One of the patches that are mixed into a pixel, with its weight in the mix.
#[derive(Clone, Copy, Default)]
struct Contribution {
    /// The step from a position on the search grid to its source in the exemplar.
    offset: Vec2,
    weight: f32,
}

impl Patches<'_> {
    /// Lists the distinct patches of the four cells around the pixel `[row, column]`.
    #[inline]
    fn contributions(&self, pixel: [usize; 2]) -> impl Iterator<Item = Contribution> {
        let Target { grid, labels, .. } = self.target;
        let (at, label) = (grid.position(pixel).max(Vec2::ZERO), self.target.label(pixel));
        let (low, t) = (at.as_uvec2(), at.fract());
        let (mut found, mut count) = ([Contribution::default(); 4], 0);
        for (dx, dy) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
            let cell = [
                (low.y as usize + dy).min(grid.shape.0 - 1),
                (low.x as usize + dx).min(grid.shape.1 - 1),
            ];
            let nearness = [1.0 - t.x, t.x][dx] * [1.0 - t.y, t.y][dy] + MIN_CELL_WEIGHT;
            // A label's lowest bit tells shadow from light.
            let similarity = match labels[cell] ^ label {
                0 => 1.0,
                1 => OTHER_LIGHT_WEIGHT,
                _ => OTHER_REGION_WEIGHT,
            };
            let [y, x] = self.mapping.source(cell);
            let offset = Vec2::new(x as f32 - cell[1] as f32, y as f32 - cell[0] as f32);
            let slot =
                found[..count].iter().position(|patch| patch.offset == offset).unwrap_or(count);
            let weight = found[slot].weight + nearness * similarity;
            found[slot] = Contribution { offset, weight };
            count = count.max(slot + 1);
        }
        found.into_iter().take(count)
    }

    /// Returns the paint and the underpainting that the patches give the pixel `[row, column]`.
    #[inline]
    pub fn sample(&self, pixel: [usize; 2]) -> PaintSample {
        let (grid, exemplar) = (&self.target.grid, &self.target.prepared.exemplar);
        if grid.cell_px == 1.0 {
            let [paint, underpainting] = [&exemplar.painting, &exemplar.underpainting]
                .map(|image| Vec3::from(self.mapping.sample(image, pixel, 1.0)));
            return PaintSample { paint, underpainting };
        }
        let at = grid.position(pixel);
        let (mut paint, mut underpainting, mut total) = (Vec3::ZERO, Vec3::ZERO, 0.0);
        for Contribution { offset, weight } in self.contributions(pixel) {
            let sample = exemplar.sample(at + offset);
            paint += weight * sample.paint;
            underpainting += weight * sample.underpainting;
            total += weight;
        }
        PaintSample { paint: paint / total, underpainting: underpainting / total }
    }

    /// Returns the position in the exemplar that `pixel` would be painted from, if the main patch
    /// at the pixel `donor` were continued as far as `pixel`.
    pub fn continued_source(&self, pixel: [usize; 2], donor: [usize; 2]) -> Vec2 {
        let main = self.contributions(donor).max_by(|a, b| a.weight.total_cmp(&b.weight));
        self.target.grid.position(pixel) + main.expect("a pixel lies in a cell").offset
    }
}
