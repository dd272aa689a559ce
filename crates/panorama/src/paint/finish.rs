//! From the patches that were found to the picture: relighting, haze and outlines.

use glam::Vec3;
use ndarray::Array2;
use terrane_paint::filter::{generate, lerp, smoothstep};

use super::found::Found;
use super::{Canvas, knit};
use crate::Class;
use crate::colour::{from_bytes, from_ycbcr, to_bytes, to_ycbcr};
use crate::style::Region;

/// A pixel is away from borders if all within this many pixels, at a brush size of 1, are of its
/// class.
const INSIDE: f32 = 3.0;

pub(super) fn finish(found: &Found) -> Array2<[u8; 3]> {
    let Canvas { view, sheet, easel, marks, wanted, .. } = found.canvas;
    let (style, options) = (easel.style, easel.options);
    let relight =
        options.relight.map_or(if style.exact { 0.9 } else { 0.55 }, |relight| relight as f32);
    let haze = options.haze.map_or(if style.exact { 0.6 } else { 0.35 }, |haze| haze as f32);
    let air = style.tones.at(Class::Sky, 0.6);
    let relit = |[paint, under]: [Vec3; 2], class: Class, wanted: Vec3| {
        let foreign = easel.sources[class as usize].foreign;
        // Hue is corrected less than light: it is most of what a painter's manner is.
        let pull =
            Vec3::new(relight, relight * relight, relight * relight).lerp(Vec3::ONE, foreign);
        under
            + from_ycbcr(to_ycbcr(wanted - under) * pull)
            + (paint - under) * lerp(1.0, 0.75, foreign)
    };
    generate(marks.dim(), |x, y| {
        let (mark, at) = (&marks[[y, x]], [y, x]);
        let pixel = &mark.pixel;
        let mut colour = relit(found.strokes(at), pixel.class(), from_bytes(wanted[at]));
        if let Some(knit::Rival { class, strokes, share }) = knit::rival(found, at) {
            colour =
                colour.lerp(relit(strokes, class, style.tones.at(class, mark.light[0])), share);
        }
        // Mist gathers behind each ridge, where the ground is farther than its surroundings, and
        // haze lies thicker in the valleys.
        let far = view.relative_depth(pixel);
        let mist = 0.3 * smoothstep(0.0, 0.06, far - view.relative_depth_around(sheet.left + x, y));
        let haze = haze * (far * far * lerp(1.25, 0.55, view.relative_altitude(pixel)) + mist);
        let outline = Vec3::ONE - Vec3::new(0.2, 0.17, 0.1) * f32::from(pixel.silhouette) / 255.0;
        to_bytes(colour.lerp(air, haze.min(1.0) * pixel.land_share()) * outline)
    })
}

/// Of a sample of the land's pixels away from borders: those that come from their own class in the
/// style, and all.
pub(super) fn own_class(found: &Found) -> [usize; 2] {
    let Canvas { marks, easel, .. } = found.canvas;
    let (radius, mut counts) = ((INSIDE * easel.brush).ceil() as usize, [0; 2]);
    let lines = |length: usize| (radius..length.saturating_sub(radius)).step_by(2 * radius + 1);
    for (y, x) in lines(marks.nrows()).flat_map(|y| lines(marks.ncols()).map(move |x| (y, x))) {
        let class = marks[[y, x]].pixel.class();
        let around = marks.slice(ndarray::s![y - radius..=y + radius, x - radius..=x + radius]);
        if class.is_land() && around.iter().all(|mark| mark.pixel.classes == [class; 4]) {
            let label = easel.panel.label(found.source([y, x], [y, x]));
            let knitted = knit::rival(found, [y, x]).is_some_and(|rival| rival.share > 0.5);
            counts[0] += usize::from(Region::of(label) == Some(Region::Of(class)) && !knitted);
            counts[1] += 1;
        }
    }
    counts
}
