//! Everything about a style that is worked out once for a picture or a flight.

use std::borrow::Cow;

use terrane_base::Warn;

use super::options::PaintOptions;
use super::sources::{ByClassIndex, Sources};
use crate::brush_size::default_brush_size;
use crate::sketch::{SketchPixel, Sketcher, Sky, Snow, TreeStyle};
use crate::style::{Demand, Exemplar, with_swatches};
use crate::{Class, Season, Style, View, Warning};

/// Up to this brush size, the exemplar is scaled to the brush. For a larger brush, a still picture
/// is searched on a grid that is coarser than its pixels.
const MAX_SCALED_BRUSH: f32 = 1.15;
/// An exemplar is not resampled for a scale that differs from 1 by less than this.
const SCALE_TOLERANCE: f32 = 0.02;
/// The contrast of tree crowns in a style from paintings, as a share of that in a built-in style.
const PAINTING_CROWN_CONTRAST: f32 = 0.8;

/// A style that has been fitted to one view: scaled to the brush, extended where the view needs
/// more than the paintings have, and with a source chosen for each class.
pub(crate) struct PreparedStyle<'a> {
    pub(super) style: &'a Style,
    pub(super) options: &'a PaintOptions,
    pub sketcher: Sketcher,
    /// The style's exemplar at the scale of the search grid, with any added swatches: warped copies
    /// of its own parts.
    pub(super) exemplar: Cow<'a, Exemplar>,
    /// The brush size: the option, or else the default for the picture's size.
    pub(super) brush: f32,
    /// The side of a cell of the search grid, in pixels of the picture.
    pub(super) cell_px: f32,
    pub(super) sources: Sources,
    /// For each pair of classes, whether no painting shows their border, so that it is blended.
    pub(super) unseen_borders: ByClassIndex<ByClassIndex<bool>>,
}

impl<'a> PreparedStyle<'a> {
    /// Prepares `style` for painting `view`, and warns of classes in view that the style lacks.
    ///
    /// For a flight that starts with `view`, `pans` holds the least and the greatest sideways
    /// shift of the sky in pixels. For a still picture it is `None`.
    pub fn new(
        view: &View,
        style: &'a Style,
        options: &'a PaintOptions,
        pans: Option<[f32; 2]>,
        seed: u32,
        warnings: &mut dyn Warn<Warning>,
    ) -> Self {
        let brush = options.brush.map_or(default_brush_size(view.shape), |brush| brush as f32);
        let cell_px = if brush > MAX_SCALED_BRUSH && pans.is_none() { brush } else { 1.0 };
        let has_snow = options.snow_line.is_some() || style.season == Season::Winter;
        let snow = has_snow.then(|| Snow::new(view, options.snow_line));
        let mut trees = TreeStyle::USUAL;
        trees.height_px *= brush * options.trees as f32;
        trees.far_scale = options.far_trees as f32;
        trees.crown_contrast *= if style.has_exact_guides { 1.0 } else { PAINTING_CROWN_CONTRAST };
        let sketcher = Sketcher { sky: Sky::new(view, pans, seed), snow, trees, seed };

        let (sources, samples) = (Sources::choose(style), sketcher.samples(view));
        if let Some(warning) = sources.missing_classes(class_shares(&samples)) {
            warnings.warn(warning);
        }
        let mut exemplar = Cow::Borrowed(&style.exemplar);
        if options.variety > 0.0 && !style.has_exact_guides {
            let demand = |sample: &SketchPixel| Demand {
                label: sources.label(sample),
                tone: sample.tone(&style.tones),
            };
            let demands: Vec<_> = samples.iter().map(demand).collect();
            let pixels_each =
                (view.shape.0 * view.shape.1) as f32 / (brush * brush * samples.len() as f32);
            exemplar = Cow::Owned(with_swatches(&exemplar, &demands, pixels_each, seed));
        }
        if (brush / cell_px - 1.0).abs() > SCALE_TOLERANCE {
            exemplar = Cow::Owned(exemplar.scaled(brush / cell_px));
        }
        let unseen_borders = if options.knit && !style.has_exact_guides {
            unseen_borders(style, &sources, &sketcher.trees)
        } else {
            [[false; Class::COUNT]; Class::COUNT]
        };
        Self { style, options, sketcher, exemplar, brush, cell_px, sources, unseen_borders }
    }
}

/// Returns the share of `samples` that each class has.
fn class_shares(samples: &[SketchPixel]) -> ByClassIndex<f32> {
    let mut shares = [0.0; Class::COUNT];
    for sample in samples {
        shares[sample.pixel.class() as usize] += 1.0 / samples.len() as f32;
    }
    shares
}

/// Marks the pairs of land classes whose source regions do not touch in any painting. Classes with
/// upright trees are left out, because the trees make a border of their own.
fn unseen_borders(
    style: &Style,
    sources: &Sources,
    trees: &TreeStyle,
) -> ByClassIndex<ByClassIndex<bool>> {
    let adjacent = style.adjacent_regions();
    let can_blend = |class: Class| class.is_land() && !trees.stand_on(class);
    Class::all().map(|a| {
        Class::all().map(|b| {
            let [from, to] = [a, b].map(|class| sources.of(class).region.index());
            can_blend(a) && can_blend(b) && !adjacent[from][to]
        })
    })
}
