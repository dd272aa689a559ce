//! Turns the mapped patches into the picture, by relighting them and adding haze and outlines.

use glam::Vec3;
use ndarray::{Array2, s};
use terrane_raster::filter::generate;

use super::border::blend_border;
use super::patches::Patches;
use super::target::Target;
use crate::Class;
use crate::colour::{from_bytes, from_ycbcr, to_bytes, to_ycbcr};
use crate::interval::Interval;
use crate::style::{PaintSample, Region};

/// The default of the `relight` option for a built-in style: how far each patch is corrected to the
/// view's own light and colours, from 0 to 1.
const BUILT_IN_RELIGHT: f32 = 0.9;
/// The default of the `relight` option (0 to 1) for a style from paintings.
const PAINTING_RELIGHT: f32 = 0.55;
/// The default of the `haze` option for a built-in style: how much of the sky's colour the farthest
/// land takes on, from 0 to 1.
const BUILT_IN_HAZE: f32 = 0.6;
/// The default of the `haze` option (0 to 1) for a style from paintings.
const PAINTING_HAZE: f32 = 0.35;
/// The factor on the contrast of brushwork, from patches that keep their colour to patches that
/// are fully recoloured.
const BRUSHWORK_CONTRAST: Interval = Interval::new(1.0, 0.75);

/// Haze has the sky's colour at this share of the way from the zenith to the horizon.
const HAZE_SKY_TONE: f32 = 0.6;
/// The factor on haze, from the lowest ground in view to the highest.
const HAZE_BY_ALTITUDE: Interval = Interval::new(1.25, 0.55);
/// The haze that mist adds behind a ridge, where that of the farthest ground is about 1.
const MIST_STRENGTH: f32 = 0.3;
/// Mist sets in as ground lies this much behind its surroundings, as a share of the view's depth.
const MIST_DEPTH_SHARE: Interval = Interval::new(0.0, 0.06);
/// The share of red, green and blue that a silhouette's outline takes away.
const OUTLINE_DARKENING: Vec3 = Vec3::new(0.2, 0.17, 0.1);

/// The measure `own_class` counts a pixel only if its class reaches this far around it, at a brush
/// size of 1. That leaves out the borders between classes.
const INTERIOR_RADIUS_PX: f32 = 3.0;

/// Composes the picture of a strip from its patches, and returns it in sRGB.
pub(super) fn finish(patches: &Patches) -> Array2<[u8; 3]> {
    let Target { view, strip, prepared, sketch, underpainting, .. } = patches.target;
    let (style, options) = (prepared.style, prepared.options);
    let (default_relight, default_haze) = if style.has_exact_guides {
        (BUILT_IN_RELIGHT, BUILT_IN_HAZE)
    } else {
        (PAINTING_RELIGHT, PAINTING_HAZE)
    };
    let relight = options.relight.map_or(default_relight, |relight| relight as f32);
    let haze = options.haze.map_or(default_haze, |haze| haze as f32);
    let haze_colour = style.tones.at(Class::Sky, HAZE_SKY_TONE);
    let recolouring = |class: Class| prepared.sources.of(class).recolouring;
    generate(sketch.dim(), |x, y| {
        let (sketched, at) = (&sketch[[y, x]], [y, x]);
        let pixel = &sketched.pixel;
        let tone = from_bytes(underpainting[at]);
        let mut colour = relit(patches.sample(at), tone, relight, recolouring(pixel.class()));
        if let Some(overlap) = blend_border(patches, at) {
            let tone = style.tones.at(overlap.class, sketched.light[0]);
            let other = relit(overlap.sample, tone, relight, recolouring(overlap.class));
            colour = colour.lerp(other, overlap.opacity);
        }
        // Mist gathers behind each ridge, where the ground is farther than its surroundings, and
        // haze lies thicker in the valleys.
        let far = view.relative_depth(pixel);
        let behind = far - view.relative_depth_around(strip.left + x, y);
        let mist = MIST_STRENGTH * MIST_DEPTH_SHARE.smoothstep(behind);
        let haze = haze * (far * far * HAZE_BY_ALTITUDE.lerp(view.relative_altitude(pixel)) + mist);
        let outline = Vec3::ONE - OUTLINE_DARKENING * f32::from(pixel.silhouette) / 255.0;
        to_bytes(colour.lerp(haze_colour, haze.min(1.0) * pixel.land_share()) * outline)
    })
}

/// Moves a sample's underpainting towards `tone`, and lays the sample's brushwork over it.
/// `relight` is the option of that name, and `recolouring` (0 to 1) raises it towards 1.
#[inline(always)]
fn relit(sample: PaintSample, tone: Vec3, relight: f32, recolouring: f32) -> Vec3 {
    let PaintSample { paint, underpainting } = sample;
    // Hue is corrected less than lightness, because hue carries most of a painter's manner.
    let strength =
        Vec3::new(relight, relight * relight, relight * relight).lerp(Vec3::ONE, recolouring);
    underpainting
        + from_ycbcr(to_ycbcr(tone - underpainting) * strength)
        + (paint - underpainting) * BRUSHWORK_CONTRAST.lerp(recolouring)
}

/// A count over a regular sample of the land pixels that lie away from borders between classes.
#[derive(Default)]
pub(crate) struct OwnClassCount {
    /// The number of sampled land pixels that were painted from their own class in the style.
    pub own: usize,
    /// The number of land pixels that were sampled, whichever class they were painted from.
    pub sampled: usize,
}

/// Counts how much of a strip's land was painted from its own class in the style.
pub(super) fn count_own_class(patches: &Patches) -> OwnClassCount {
    let Target { sketch, prepared, .. } = patches.target;
    let radius = (INTERIOR_RADIUS_PX * prepared.brush).ceil() as usize;
    let lines = |length: usize| (radius..length.saturating_sub(radius)).step_by(2 * radius + 1);
    let mut count = OwnClassCount::default();
    for (y, x) in lines(sketch.nrows()).flat_map(|y| lines(sketch.ncols()).map(move |x| (y, x))) {
        let class = sketch[[y, x]].pixel.class();
        let around = sketch.slice(s![y - radius..=y + radius, x - radius..=x + radius]);
        if class.is_land() && around.iter().all(|other| other.pixel.classes == [class; 4]) {
            let label = prepared.exemplar.label(patches.continued_source([y, x], [y, x]));
            let is_covered = blend_border(patches, [y, x]).is_some_and(|other| other.opacity > 0.5);
            let is_own = Region::from_label(label) == Some(Region::Of(class));
            count.own += usize::from(is_own && !is_covered);
            count.sampled += 1;
        }
    }
    count
}
