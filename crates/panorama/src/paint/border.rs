//! Blends the borders between classes that no painting shows side by side, after Zalesny et al.,
//! "Composite texture synthesis" (2005). The patches on either side are continued over the border,
//! and a pixel takes the one whose stroke stands out more there, so that the two interlock.

use glam::Vec2;
use ndarray::Array2;

use super::patches::Patches;
use crate::Class;
use crate::colour::{bicubic_colour, luma};
use crate::interval::Interval;
use crate::style::{PaintSample, region_index};

/// How far a stroke reaches over a border between two classes, at a brush size of 1.
const REACH_PX: f32 = 9.0;
/// At a border with water, a stroke reaches over by only this share of `REACH_PX`, because a shore
/// must stay where it is.
const SHORE_REACH_SHARE: f32 = 0.35;
/// Two pixels are on connected ground if their depths differ by less than this many times the jump
/// that makes a silhouette.
const MAX_DEPTH_JUMPS: f32 = 4.0;
/// A stroke's prominence is how much lighter the underpainting is at the stroke than at this
/// distance around it, in pixels of the exemplar.
const PROMINENCE_RADIUS_PX: f32 = 5.0;
/// A stroke from across a class border fades in over these values of its advantage: how much more
/// it stands out than the pixel's own stroke (-1 to 1), less the pixel's distance from the border
/// as a share of the stroke's reach.
const ADVANTAGE_FADE: Interval = Interval::new(-0.1, 0.1);

/// The eight directions, as (column, row) steps, in which a pixel looks for a border with another
/// class.
const DIRECTIONS: [(isize, isize); 8] =
    [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)];

/// A stroke that reaches over a pixel from the other side of a border between two classes.
pub(super) struct Overlap {
    /// The class on the other side of the border, which the stroke belongs to.
    pub class: Class,
    pub sample: PaintSample,
    /// How much of the pixel's own paint the stroke hides, from 0 to 1.
    pub opacity: f32,
}

/// Returns the stroke that reaches over the pixel `[row, column]` from across a nearby border.
/// Returns `None` if no border that needs blending is near, or if the pixel's own stroke wins.
pub(super) fn blend_border(patches: &Patches, pixel: [usize; 2]) -> Option<Overlap> {
    let (target, prepared) = (patches.target, patches.target.prepared);
    let here = &target.sketch[pixel].pixel;
    let blends_with = &prepared.unseen_borders[here.class() as usize];
    if !blends_with.contains(&true) {
        return None;
    }
    let reach = (REACH_PX * prepared.brush) as isize;
    // Gives the pixel so many steps away, if it lies across a border that is blended.
    let across = |(dx, dy): (isize, isize), steps: isize| {
        let other =
            [pixel[0].wrapping_add_signed(dy * steps), pixel[1].wrapping_add_signed(dx * steps)];
        let there = &target.sketch.get(other)?.pixel;
        let is_connected = (there.depth - here.depth).abs()
            < MAX_DEPTH_JUMPS * target.view.camera.silhouette_jump();
        (blends_with[there.classes[0] as usize] && is_connected).then_some(other)
    };
    // Two probes in each direction rule out most pixels before the full search.
    DIRECTIONS.into_iter().find_map(|(dx, dy)| {
        across((dx, dy), reach / (1 + (dx * dy).abs())).or(across((dx, dy), reach / 3))
    })?;
    let (steps, (dx, dy), nearest) = (1..=reach).find_map(|steps| {
        DIRECTIONS.into_iter().find_map(|step| Some((steps, step, across(step, steps)?)))
    })?;
    let donor = across((dx, dy), steps + reach / 4).unwrap_or(nearest);
    let class = target.sketch[donor].pixel.class();
    let sources = [pixel, donor].map(|from| patches.continued_source(pixel, from));
    let [_, other_source] = sources;
    let exemplar = &prepared.exemplar;
    if !blends_with[class as usize]
        || region_index(exemplar.label(other_source)) != region_index(target.label(donor))
    {
        return None;
    }
    let [own, other] = sources.map(|source| prominence(&exemplar.underpainting, source));
    let is_shore = [class, here.class()].contains(&Class::Water);
    let width = reach as f32 * if is_shore { SHORE_REACH_SHARE } else { 1.0 };
    let distance = Vec2::new(dx as f32, dy as f32).length() * (steps as f32 - 0.5) / width;
    let advantage = (other - own) / (other.abs() + own.abs() + 1.0) - distance;
    (advantage > ADVANTAGE_FADE.from).then(|| Overlap {
        class,
        sample: exemplar.sample(other_source),
        opacity: ADVANTAGE_FADE.smoothstep(advantage),
    })
}

/// Returns how much lighter the underpainting is at a position than around it, in levels of luma.
fn prominence(underpainting: &Array2<[u8; 3]>, at: Vec2) -> f32 {
    let light = |step: Vec2| luma(bicubic_colour(underpainting, at + PROMINENCE_RADIUS_PX * step));
    light(Vec2::ZERO) - [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y].map(light).iter().sum::<f32>() / 4.0
}
