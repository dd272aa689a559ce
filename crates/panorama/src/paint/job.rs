//! Builds the guides and labels by which a sketch is matched against an exemplar.

use glam::Vec3;
use ndarray::{Array2, Zip};
use terrane_base::random::hash;
use terrane_paint::transfer::{Cuts, Guide, Job, Labels};
use terrane_raster::filter::{generate, lerp};

use super::target::Target;
use crate::Class;
use crate::colour::{from_bytes, to_ycbcr};
use crate::noise::Noise;
use crate::style::{FormGuides, Region, region_index};

/// The weight in the search of the guide that holds the direction of the fall line, where the
/// painting's colour weighs 1.
const FALL_LINE_WEIGHT: f64 = 0.04;
/// The `landcover_weight` option is divided by this to give the weight of the labels.
const LABEL_WEIGHT_DIVISOR: f32 = 150.0;

/// The size of the noise's features over the exemplar, at a brush size of 1, in the variety guide:
/// the noise that keeps even areas from repeating one patch.
const EXEMPLAR_NOISE_PX: f32 = 110.0;
/// The size of the features of the variety guide's noise over the target, for a style from
/// paintings and a brush size of 1. The noise keeps even areas from repeating one patch.
const PAINTING_NOISE_PX: f32 = 40.0;
/// The size of the features of the variety guide's noise over the target, for a built-in style and
/// a brush size of 1. Such a style has long strokes that a fine noise would break.
const BUILT_IN_NOISE_PX: f32 = 110.0;
/// The factor on the `variety` option for a built-in style, which has plenty of each tone.
const BUILT_IN_NOISE_WEIGHT: f32 = 0.3;
/// The variety guide's noise is computed at cells of the search grid this far apart, and
/// interpolated between them.
const NOISE_STEP_CELLS: f32 = 8.0;
/// The random streams of the noise over the exemplar and over the target.
const EXEMPLAR_NOISE_STREAM: u32 = 50;
const TARGET_NOISE_STREAM: u32 = 51;

/// Returns the search that finds a source in the exemplar for each cell of the target's grid.
pub(super) fn transfer_job<'a>(target: &'a Target) -> Job<'a> {
    let Target { view, prepared, sketch, grid, .. } = target;
    let (exemplar, options) = (&prepared.exemplar, prepared.options);
    let has_exact_guides = prepared.style.has_exact_guides;

    let exemplar_colours = generate(exemplar.guides.dim(), |x, y| {
        ycbcr_bytes(from_bytes(exemplar.underpainting[[y, x]]))
    });
    let target_colours = cell_colours(target);
    let colour_guide = |channel: usize, weight: f64| Guide {
        exemplar: exemplar_colours.mapv(|colour| colour[channel]),
        target: target_colours.mapv(|colour| colour[channel]),
        weight: weight as f32,
    };
    let forms = generate(grid.shape, |x, y| sketch[grid.centre([y, x])].form_guides(view));
    let mut shading = colour_guide(0, options.shading_weight);
    let distance = form_guide(target, &forms, |form| form.distance, options.distance_weight);
    let mut guides = vec![
        form_guide(target, &forms, |form| form.altitude, options.altitude_weight),
        form_guide(target, &forms, |form| form.fall_line, FALL_LINE_WEIGHT),
    ];
    let labels = Labels {
        exemplar: exemplar.guides.mapv(|guides| guides.label),
        target: target.labels.clone(),
        weight: options.landcover_weight as f32 / LABEL_WEIGHT_DIVISOR,
    };
    if has_exact_guides {
        guides.push(merged(variety_guide(target), distance));
        // Water is relit in full, so any water will do. Matching its tone would leave a sea little
        // to draw on.
        let flatten_water = |value: &mut u8, &label: &u8| {
            if region_index(label) == Region::Of(Class::Water).index() {
                *value = 0;
            }
        };
        shading.exemplar.zip_mut_with(&labels.exemplar, flatten_water);
        shading.target.zip_mut_with(&labels.target, flatten_water);
    } else {
        guides.extend([variety_guide(target), distance]);
        // Where no mask names the classes, their hues tell them apart.
        guides.extend([1, 2].map(|channel| colour_guide(channel, options.landcover_weight)));
    }
    guides.push(shading);
    guides.retain(|guide| guide.weight > 0.0 || options.shading_weight == 0.0);
    let mut job = Job::new(&exemplar.painting, guides);
    job.labels = Some(labels);
    job.cuts = Some(cell_cuts(target));
    job
}

/// Converts an sRGB colour to YCbCr, rounded to bytes, with grey at 128 in Cb and Cr.
#[inline]
fn ycbcr_bytes(colour: Vec3) -> [u8; 3] {
    (to_ycbcr(colour) + Vec3::new(0.5, 128.5, 128.5)).to_array().map(|channel| channel as u8)
}

/// Returns the target's underpainting on the search grid, in YCbCr. Each cell is the
/// mean of the centres of its four quarters.
fn cell_colours(target: &Target) -> Array2<[u8; 3]> {
    const QUARTERS: [(f32, f32); 4] = [(0.25, 0.25), (0.75, 0.25), (0.25, 0.75), (0.75, 0.75)];
    let Target { underpainting, grid, .. } = target;
    generate(grid.shape, |x, y| {
        let quarter =
            |(dx, dy)| from_bytes(underpainting[grid.pixel_at(x as f32 + dx, y as f32 + dy)]) / 4.0;
        ycbcr_bytes(QUARTERS.map(quarter).iter().sum())
    })
}

/// Makes a guide from one measure of the ground's form: the altitude, fall line or distance that
/// `channel` picks. `forms` holds these measures for each cell of the target's search grid.
fn form_guide(
    target: &Target,
    forms: &Array2<FormGuides>,
    channel: impl Fn(FormGuides) -> u8,
    weight: f64,
) -> Guide {
    Guide {
        exemplar: target.prepared.exemplar.guides.mapv(|guides| channel(guides.form)),
        target: forms.mapv(&channel),
        weight: weight as f32,
    }
}

/// Makes a guide of unrelated noise over the exemplar and the target, which spreads the search over
/// the exemplar. Without it, an even slope or sky would be filled from the one spot that suits it
/// best.
fn variety_guide(target: &Target) -> Guide {
    let Target { strip, prepared, grid, .. } = target;
    let seed = hash(prepared.sketcher.seed, strip.left as u32);
    let noise = |shape, stream: u32, size_px: f32| {
        let size = size_px * prepared.brush / grid.cell_px;
        let noise = Noise::new(seed, stream, size, 1).grid(shape, NOISE_STEP_CELLS);
        generate(shape, |x, y| (128.0 + 127.0 * noise(x, y)) as u8)
    };
    let (size_px, weight) = if prepared.style.has_exact_guides {
        (BUILT_IN_NOISE_PX, BUILT_IN_NOISE_WEIGHT)
    } else {
        (PAINTING_NOISE_PX, 1.0)
    };
    Guide {
        exemplar: noise(prepared.exemplar.guides.dim(), EXEMPLAR_NOISE_STREAM, EXEMPLAR_NOISE_PX),
        target: noise(grid.shape, TARGET_NOISE_STREAM, size_px),
        weight: weight * prepared.options.variety as f32,
    }
}

/// Merges two guides into their weighted sum. A search with four guides is much faster than one
/// with five.
fn merged(a: Guide, b: Guide) -> Guide {
    let [scale_a, scale_b] = [a.weight, b.weight].map(f32::sqrt);
    let share_of_b = scale_b / (scale_a + scale_b).max(1e-6);
    let mix = |a: &Array2<u8>, b: &Array2<u8>| {
        Zip::from(a).and(b).par_map_collect(|&a, &b| lerp(a.into(), b.into(), share_of_b) as u8)
    };
    Guide {
        exemplar: mix(&a.exemplar, &b.exemplar),
        target: mix(&a.target, &b.target),
        weight: (scale_a + scale_b).powi(2),
    }
}

/// Cuts neighbouring cells apart wherever a silhouette runs between their centres, so that no
/// patch crosses it.
fn cell_cuts(target: &Target) -> Cuts {
    let Target { strip, grid, .. } = target;
    Cuts::between(grid.shape, |a, b| {
        let ([top, left], [bottom, right]) = (grid.centre(a), grid.centre(b));
        (top..bottom).any(|y| strip.cuts.separate([y, left], [y + 1, left]))
            || (left..right).any(|x| strip.cuts.separate([top, x], [top, x + 1]))
    })
}
