//! Borders between classes that no painting shows side by side, after Zalesny et al., "Composite
//! texture synthesis" (2005). The patches on either side go on over the border, and a pixel takes
//! the one whose stroke stands out more there, so that the two interlock.

use glam::{Vec2, Vec3};
use terrane_paint::filter::smoothstep;

use super::found::Found;
use crate::Class;
use crate::colour::{bicubic_colour, luma};

/// How far a stroke reaches over a border, in pixels at a brush size of 1.
const REACH: f32 = 9.0;
const WAYS: [(isize, isize); 8] =
    [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)];

/// The other side's claim to a pixel.
pub(super) struct Rival {
    pub class: Class,
    pub strokes: [Vec3; 2],
    pub share: f32,
}

pub(super) fn rival(found: &Found, pixel: [usize; 2]) -> Option<Rival> {
    let (canvas, easel) = (found.canvas, found.canvas.easel);
    let here = &canvas.marks[pixel].pixel;
    let strangers = &easel.strangers[here.class() as usize];
    if !strangers.contains(&true) {
        return None;
    }
    let reach = (REACH * easel.brush) as isize;
    let stranger = |(dx, dy): (isize, isize), steps: isize| {
        let other =
            [pixel[0].wrapping_add_signed(dy * steps), pixel[1].wrapping_add_signed(dx * steps)];
        let there = &canvas.marks.get(other)?.pixel;
        let adjacent =
            (there.depth - here.depth).abs() < 4.0 * canvas.view.camera.silhouette_jump();
        (strangers[there.classes[0] as usize] && adjacent).then_some(other)
    };
    WAYS.into_iter().find_map(|way| {
        stranger(way, reach / (1 + (way.0 * way.1).abs())).or(stranger(way, reach / 3))
    })?;
    let (steps, way, nearest) = (1..=reach).find_map(|steps| {
        WAYS.into_iter().find_map(|way| Some((steps, way, stranger(way, steps)?)))
    })?;
    let donor = stranger(way, steps + reach / 4).unwrap_or(nearest);
    let class = canvas.marks[donor].pixel.class();
    let [own, other] = [pixel, donor].map(|donor| found.source(pixel, donor));
    if !strangers[class as usize] || easel.panel.label(other) / 2 != canvas.label(donor) / 2 {
        return None;
    }
    let relief = |at: Vec2| {
        let light = |step: Vec2| luma(bicubic_colour(&easel.panel.underpainting, at + 5.0 * step));
        light(Vec2::ZERO)
            - [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y].map(light).iter().sum::<f32>() / 4.0
    };
    let [below, above] = [own, other].map(relief);
    // A shore must stay where it is.
    let width =
        reach as f32 * if [class, here.class()].contains(&Class::Water) { 0.35 } else { 1.0 };
    let distance = Vec2::new(way.0 as f32, way.1 as f32).length() * (steps as f32 - 0.5) / width;
    let claim = (above - below) / (above.abs() + below.abs() + 1.0) - distance;
    (claim > -0.1).then(|| Rival {
        class,
        strokes: easel.panel.at(other),
        share: smoothstep(-0.1, 0.1, claim),
    })
}
