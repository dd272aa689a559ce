//! From the patches that were found to the picture: relighting, haze and outlines.

use glam::Vec3;
use ndarray::Array2;
use terrane_paint::filter::{blur, generate, lerp, smoothstep};
use terrane_paint::transfer::Mapping;

use super::Canvas;
use crate::Class;
use crate::colour::{from_bytes, from_opponent, opponent, to_bytes};

pub(super) fn finish(canvas: &Canvas, mapping: &Mapping) -> Array2<[u8; 3]> {
    let Canvas { view, style, options, marks, wanted, sources } = canvas;
    let shape = marks.dim();
    let relight =
        options.relight.map_or(if style.exact { 0.9 } else { 0.55 }, |relight| relight as f32);
    let haze = options.haze.map_or(if style.exact { 0.6 } else { 0.35 }, |haze| haze as f32);
    let air = style.tones.at(Class::Sky, 0.6);
    // Mist gathers behind each ridge, where the ground is farther than its surroundings.
    let distance = generate(shape, |x, y| {
        lerp(1.0, view.distance(&marks[[y, x]].pixel), marks[[y, x]].pixel.land())
    });
    let surroundings = blur(&distance, shape.1 as f32 / 130.0);
    generate(shape, |x, y| {
        let pixel = &marks[[y, x]].pixel;
        let [paint, under] = [&style.painting, &style.underpainting]
            .map(|image| Vec3::from(mapping.sample(image, [y, x], 1.0)));
        let source = &sources[pixel.class() as usize];
        // Hue is corrected less than light: it is most of what a painter's manner is.
        let pull = Vec3::new(relight, relight * relight, relight * relight)
            .lerp(Vec3::ONE, source.foreign);
        let correction = from_opponent(opponent(from_bytes(wanted[[y, x]]) - under) * pull);
        let colour = under + correction + (paint - under) * lerp(1.0, 0.75, source.foreign);

        // Haze lies thicker in the valleys.
        let far = view.distance(pixel);
        let mist = 0.3 * smoothstep(0.0, 0.06, far - surroundings[[y, x]]);
        let haze = haze * (far * far * lerp(1.25, 0.55, view.height(pixel)) + mist);
        let outline = Vec3::ONE - Vec3::new(0.2, 0.17, 0.1) * f32::from(pixel.silhouette) / 255.0;
        to_bytes(colour.lerp(air, haze.min(1.0) * pixel.land()) * outline)
    })
}
