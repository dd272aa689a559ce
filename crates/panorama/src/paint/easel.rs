//! A style, made ready for one view.

use std::borrow::Cow;

use ndarray::Array2;
use terrane_paint::filter::generate;
use terrane_paint::transfer::{Job, Mapping};

use super::found::{Found, Grid};
use super::sources::{self, Source};
use super::{Canvas, PaintOptions, finish, job};
use crate::brush_size::default_brush_size;
use crate::colour::to_bytes;
use crate::sketch::{SketchPixel, Sketcher, Sky, Snow, Trees};
use crate::style::{Exemplar, Need};
use crate::view::GuideStrip;
use crate::{Class, Error, Season, Style, View};

/// Up to this brush size the style is scaled. Beyond it, a still's search grid is.
const SMALL_BRUSH: f32 = 1.15;

pub(crate) struct PreparedStyle<'a> {
    pub(super) style: &'a Style,
    pub(super) options: &'a PaintOptions,
    pub sketcher: Sketcher,
    /// The style's, with more of what the view needs much of, at the search's scale.
    pub panel: Cow<'a, Exemplar>,
    pub(super) brush: f32,
    zoom: f32,
    pub(super) sources: [Source; Class::COUNT],
    /// For each two classes, whether their border is knitted.
    pub(super) strangers: [[bool; Class::COUNT]; Class::COUNT],
}

/// A painted sheet.
pub(crate) struct Strip {
    pub picture: Array2<[u8; 3]>,
    pub mapping: Mapping,
    /// See [`finish::own_class`].
    pub own_class: [usize; 2],
}

#[inline]
fn label(sources: &[Source; Class::COUNT], mark: &SketchPixel) -> u8 {
    sources[mark.pixel.class() as usize].labels[usize::from(mark.in_shadow())]
}

impl<'a> PreparedStyle<'a> {
    /// For a flight that starts with `view`, `pans` has the least and the greatest shift of the sky.
    pub fn new(
        view: &View,
        style: &'a Style,
        options: &'a PaintOptions,
        pans: Option<[f32; 2]>,
        seed: u32,
        warnings: &mut Vec<String>,
    ) -> Self {
        let brush = options.brush.map_or(default_brush_size(view.shape), |brush| brush as f32);
        let zoom = if brush > SMALL_BRUSH && pans.is_none() { brush } else { 1.0 };
        let snowy = options.snow_line.is_some() || style.season == Season::Winter;
        let snow = snowy.then(|| Snow::new(view, options.snow_line));
        let mut trees = Trees::usual();
        trees.height *= brush * options.trees as f32;
        trees.far_size = options.far_trees as f32;
        trees.modelling *= if style.exact { 1.0 } else { 0.8 };

        let sketcher = Sketcher { sky: Sky::new(view, pans, seed), snow, trees, seed };
        let (sources, marks) = (sources::sources(style), sketcher.samples(view));
        let mut shares = [0.0; Class::COUNT];
        marks
            .iter()
            .for_each(|mark| shares[mark.pixel.class() as usize] += 1.0 / marks.len() as f32);
        warnings.extend(sources::fallbacks(&sources, shares));
        let mut panel = Cow::Borrowed(&style.exemplar);
        if options.variety > 0.0 && !style.exact {
            let need = |mark: &SketchPixel| Need {
                label: label(&sources, mark),
                tone: mark.tone(&style.tones),
            };
            let pixels =
                (view.shape.0 * view.shape.1) as f32 / (brush * brush * marks.len() as f32);
            panel =
                Cow::Owned(panel.varied(&marks.iter().map(need).collect::<Vec<_>>(), pixels, seed));
        }
        if (brush / zoom - 1.0).abs() > 0.02 {
            panel = Cow::Owned(panel.scaled(brush / zoom));
        }

        // Trees are a border of their own.
        let meetings = (options.knit && !style.exact).then(|| style.meetings());
        let knits = |class: Class| class.is_land() && !sketcher.trees.stand_on(class);
        let strangers = Class::all().map(|a| {
            Class::all().map(|b| {
                let [from, to] = [a, b].map(|class| sources[class as usize].region.index());
                knits(a) && knits(b) && meetings.is_some_and(|meetings| !meetings[from][to])
            })
        });
        Self { style, options, sketcher, panel, brush, zoom, sources, strangers }
    }

    /// The label that a mark is painted from.
    #[inline]
    pub(super) fn label(&self, mark: &SketchPixel) -> u8 {
        label(&self.sources, mark)
    }
}

pub(crate) fn paint_strip(
    easel: &PreparedStyle,
    view: &View,
    sheet: &GuideStrip,
    marks: Array2<SketchPixel>,
    search: impl FnOnce(&Job) -> Result<Mapping, Error>,
) -> Result<Strip, Error> {
    let grid = Grid::new(marks.dim(), easel.zoom);
    let wanted = generate(marks.dim(), |x, y| to_bytes(marks[[y, x]].tone(&easel.style.tones)));
    let labels = generate(grid.shape, |x, y| easel.label(&marks[grid.pixel([y, x])]));
    let canvas = Canvas { view, sheet, easel, marks, wanted, grid, labels };
    let mapping = search(&job::job(&canvas))?;
    let found = Found { canvas: &canvas, mapping: &mapping };
    let (picture, own_class) = (finish::finish(&found), finish::own_class(&found));
    Ok(Strip { picture, mapping, own_class })
}
