//! The guides and labels by which a sketch is matched against a style.

use glam::Vec3;
use ndarray::Array2;
use terrane_paint::filter::generate;
use terrane_paint::transfer::{Guide, Job, Labels};

use super::Canvas;
use crate::Class;
use crate::colour::{from_bytes, opponent};
use crate::noise::Noise;
use crate::style::Region;

pub(super) fn job<'a>(canvas: &'a Canvas, brush: f32, seed: u32) -> Job<'a> {
    let Canvas { view, style, options, marks, wanted, sources } = canvas;
    let shape = marks.dim();
    let colour_guide = |channel: usize, weight: f64| {
        let split = |picture: &Array2<[u8; 3]>| {
            generate(picture.dim(), |x, y| {
                (opponent(from_bytes(picture[[y, x]])) + Vec3::new(0.5, 128.5, 128.5))[channel]
                    as u8
            })
        };
        Guide {
            exemplar: split(&style.underpainting),
            target: split(wanted),
            weight: weight as f32,
        }
    };
    let form_guide = |channel: usize, weight: f64| Guide {
        exemplar: style.guides.mapv(|[_, form @ ..]| form[channel]),
        target: generate(shape, |x, y| marks[[y, x]].form(view)[channel]),
        weight: weight as f32,
    };
    // An even slope or sky would be filled from the one spot of the painting that suits it best.
    // A guide of unrelated noise on either side spreads the search over all of it.
    let [exemplar, target] = [(style.painting.dim(), 50), (shape, 51)].map(|(shape, stream)| {
        let noise = Noise::new(seed, stream, 110.0 * brush, 1).grid(shape, 8.0);
        generate(shape, |x, y| (128.0 + 127.0 * noise(x, y)) as u8)
    });
    let mut shading = colour_guide(0, options.shading_weight);
    let mut guides = vec![
        Guide { exemplar, target, weight: options.variety as f32 },
        form_guide(0, options.altitude_weight),
        form_guide(1, 0.04),
    ];
    if !style.exact {
        // Where no mask names the classes, their colours tell them apart.
        guides.extend([1, 2].map(|channel| colour_guide(channel, options.landcover_weight)));
    }
    let labels = Labels {
        exemplar: style.guides.mapv(|[label, ..]| label),
        target: generate(shape, |x, y| {
            let mark = &marks[[y, x]];
            sources[mark.pixel.class() as usize].labels[usize::from(mark.in_shadow())]
        }),
        weight: options.landcover_weight as f32 / 150.0,
    };
    if style.exact {
        // Water is relit in full, so any of it will do; matching its tone would leave a sea
        // little to draw on.
        let level = |value: &mut u8, label: &u8| {
            if [false, true].map(|shadow| Region::Of(Class::Water).label(shadow)).contains(label) {
                *value = 0;
            }
        };
        shading.exemplar.zip_mut_with(&labels.exemplar, level);
        shading.target.zip_mut_with(&labels.target, level);
    }
    guides.push(shading);
    let mut job = Job::new(&style.painting, guides);
    job.labels = Some(labels);
    job.cuts = Some(view.cuts.clone());
    job
}
