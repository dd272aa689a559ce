//! The guides and labels by which a sketch is matched against a style.

use glam::Vec3;
use ndarray::{Array2, Zip};
use terrane_compute::random::hash;
use terrane_paint::filter::{generate, lerp};
use terrane_paint::transfer::{Cuts, Guide, Job, Labels};

use super::Canvas;
use crate::Class;
use crate::colour::{from_bytes, to_ycbcr};
use crate::noise::Noise;
use crate::style::Region;

pub(super) fn job<'a>(canvas: &'a Canvas) -> Job<'a> {
    let Canvas { view, sheet, easel, marks, wanted, grid, labels } = canvas;
    let (panel, options, shape) = (&easel.panel, easel.options, grid.shape);
    let split = |colour: Vec3| {
        (to_ycbcr(colour) + Vec3::new(0.5, 128.5, 128.5)).to_array().map(|it| it as u8)
    };
    let offered =
        generate(panel.guides.dim(), |x, y| split(from_bytes(panel.underpainting[[y, x]])));
    let wanted = generate(shape, |x, y| {
        let quarter =
            |(dx, dy)| from_bytes(wanted[grid.pixel_at(x as f32 + dx, y as f32 + dy)]) / 4.0;
        split([(0.25, 0.25), (0.75, 0.25), (0.25, 0.75), (0.75, 0.75)].map(quarter).iter().sum())
    });
    let colour_guide = |channel: usize, weight: f64| Guide {
        exemplar: offered.mapv(|colour| colour[channel]),
        target: wanted.mapv(|colour| colour[channel]),
        weight: weight as f32,
    };
    let forms = generate(shape, |x, y| marks[grid.pixel([y, x])].form(view));
    let form_guide = |channel: usize, weight: f64| Guide {
        exemplar: panel.guides.mapv(|[_, form @ ..]| form[channel]),
        target: forms.mapv(|form| form[channel]),
        weight: weight as f32,
    };
    // An even slope or sky would be filled from the one spot of the painting that suits it best.
    // A guide of unrelated noise on either side spreads the search over all of it.
    let seed = hash(easel.sketcher.seed, sheet.left as u32);
    let noise = |shape, stream: u32, size: f32| {
        let noise = Noise::new(seed, stream, size * easel.brush / grid.zoom, 1).grid(shape, 8.0);
        generate(shape, |x, y| (128.0 + 127.0 * noise(x, y)) as u8)
    };
    // A built-in style has plenty of each tone, and long strokes that a fine noise would break.
    let (size, weight) = if easel.style.exact { (110.0, 0.3) } else { (40.0, 1.0) };
    let variety = Guide {
        exemplar: noise(panel.guides.dim(), 50, 110.0),
        target: noise(shape, 51, size),
        weight: weight * options.variety as f32,
    };
    let (mut shading, distance) =
        (colour_guide(0, options.shading_weight), form_guide(2, options.distance_weight));
    let mut guides = vec![form_guide(0, options.altitude_weight), form_guide(1, 0.04)];
    guides.extend(if easel.style.exact {
        vec![summed(variety, distance)]
    } else {
        vec![variety, distance]
    });
    if !easel.style.exact {
        // Where no mask names the classes, their colours tell them apart.
        guides.extend([1, 2].map(|channel| colour_guide(channel, options.landcover_weight)));
    }
    let labels = Labels {
        exemplar: panel.guides.mapv(|[label, ..]| label),
        target: Array2::clone(labels),
        weight: options.landcover_weight as f32 / 150.0,
    };
    if easel.style.exact {
        // Water is relit in full, so any of it will do; matching its tone would leave a sea
        // little to draw on.
        let level = |value: &mut u8, label: &u8| {
            if usize::from(label / 2) == Region::Of(Class::Water).index() {
                *value = 0;
            }
        };
        shading.exemplar.zip_mut_with(&labels.exemplar, level);
        shading.target.zip_mut_with(&labels.target, level);
    }
    guides.push(shading);
    guides.retain(|guide| guide.weight > 0.0 || options.shading_weight == 0.0);
    let mut job = Job::new(&panel.painting, guides);
    job.labels = Some(labels);
    job.cuts = Some(Cuts::between(shape, |a, b| {
        let ([top, left], [bottom, right]) = (grid.pixel(a), grid.pixel(b));
        (top..bottom).any(|y| sheet.cuts.separate([y, left], [y + 1, left]))
            || (left..right).any(|x| sheet.cuts.separate([top, x], [top, x + 1]))
    }));
    job
}

/// Two guides as one. A search with four guides is much faster than one with five.
fn summed(a: Guide, b: Guide) -> Guide {
    let [own, other] = [a.weight, b.weight].map(f32::sqrt);
    let share = other / (own + other).max(1e-6);
    let mix = |a: &Array2<u8>, b: &Array2<u8>| {
        Zip::from(a).and(b).par_map_collect(|&a, &b| lerp(a.into(), b.into(), share) as u8)
    };
    Guide {
        exemplar: mix(&a.exemplar, &b.exemplar),
        target: mix(&a.target, &b.target),
        weight: (own + other).powi(2),
    }
}
