//! Paints one upright strip of a picture, or one frame of a flight.

use ndarray::Array2;
use terrane_paint::transfer::{Job, Mapping};

use super::finish::{self, OwnClassCount};
use super::job;
use super::patches::Patches;
use super::prepared::PreparedStyle;
use super::target::Target;
use crate::sketch::SketchPixel;
use crate::view::GuideStrip;
use crate::{Error, View};

/// A painted strip, with the mapping that it was painted by.
pub(crate) struct PaintedStrip {
    pub picture: Array2<[u8; 3]>,
    /// The source in the exemplar of each cell of the search grid.
    pub mapping: Mapping,
    pub own_class: OwnClassCount,
}

/// Paints the columns that `strip` covers from their `sketch`. `search` finds the mapping, so that
/// a flight can start from the mapping of the frame before.
pub(crate) fn paint_strip(
    prepared: &PreparedStyle,
    view: &View,
    strip: &GuideStrip,
    sketch: Array2<SketchPixel>,
    search: impl FnOnce(&Job) -> Result<Mapping, Error>,
) -> Result<PaintedStrip, Error> {
    let target = Target::new(prepared, view, strip, sketch);
    let mapping = search(&job::transfer_job(&target))?;
    let patches = Patches { target: &target, mapping: &mapping };
    let (picture, own_class) = (finish::finish(&patches), finish::count_own_class(&patches));
    Ok(PaintedStrip { picture, mapping, own_class })
}
