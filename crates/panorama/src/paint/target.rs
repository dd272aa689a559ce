//! The target side of a transfer.

use ndarray::Array2;
use terrane_raster::filter::generate;

use super::grid::SearchGrid;
use super::prepared::PreparedStyle;
use crate::View;
use crate::colour::to_bytes;
use crate::sketch::SketchPixel;
use crate::view::GuideStrip;

/// A strip of the view that has been sketched, and is ready to be matched against the exemplar.
pub(super) struct Target<'a> {
    pub view: &'a View,
    pub strip: &'a GuideStrip,
    pub prepared: &'a PreparedStyle<'a>,
    pub sketch: Array2<SketchPixel>,
    /// The sketch in the style's tones, as sRGB. It is what the exemplar's underpainting is
    /// compared with.
    pub underpainting: Array2<[u8; 3]>,
    pub grid: SearchGrid,
    /// For each cell of the search grid, the label of the exemplar's pixels that it is to be
    /// painted from. A label encodes a region and whether it is lit.
    pub labels: Array2<u8>,
}

impl<'a> Target<'a> {
    pub fn new(
        prepared: &'a PreparedStyle<'a>,
        view: &'a View,
        strip: &'a GuideStrip,
        sketch: Array2<SketchPixel>,
    ) -> Self {
        let grid = SearchGrid::new(sketch.dim(), prepared.cell_px);
        let underpainting =
            generate(sketch.dim(), |x, y| to_bytes(sketch[[y, x]].tone(&prepared.style.tones)));
        let labels =
            generate(grid.shape, |x, y| prepared.sources.label(&sketch[grid.centre([y, x])]));
        Self { view, strip, prepared, sketch, underpainting, grid, labels }
    }

    /// Returns the label of the exemplar that the pixel `[row, column]` is to be painted from.
    #[inline]
    pub fn label(&self, pixel: [usize; 2]) -> u8 {
        self.prepared.sources.label(&self.sketch[pixel])
    }
}
