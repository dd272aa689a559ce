//! More of a region than its painting has. Each swatch is a part of it, stretched, leant, mirrored
//! and warped in a way of its own, so that a large area is not filled with copies of one spot.

use glam::{Mat2, Vec2};
use terrane_compute::random::Stream;
use terrane_paint::filter::generate;
use terrane_paint::transfer::EXCLUDED;

use super::{Panel, Region, Style};
use crate::Class;
use crate::colour::{colour_at, to_bytes};
use crate::noise::Noise;

/// The side of a swatch, at the most and at the least.
const SIDES: [f32; 2] = [160.0, 32.0];
/// A region of this many pixels needs no more, and all the swatches together have at most so many.
const AMPLE: f32 = 500_000.0;
const MAX_PIXELS: f32 = 1_500_000.0;
/// The size of the warp's waves, and how far they move a pixel.
const WAVE: f32 = 16.0;
const WARP: f32 = 6.5;

impl Style {
    /// The panel with swatches of each region that must cover far more pixels than it has.
    pub(crate) fn varied(&self, demand: [f32; Region::COUNT], seed: u32) -> Panel {
        let mut places = vec![Vec::new(); Region::COUNT];
        for ((y, x), guides) in self.panel.guides.indexed_iter() {
            if let Some(region) = Region::of(guides[0]) {
                places[region.index()].push([x as u16, y as u16]);
            }
        }
        let lacking: [f32; Region::COUNT] = std::array::from_fn(|index| {
            let (supply, wanted) = (places[index].len() as f32, demand[index].min(AMPLE));
            if supply > 0.0 && wanted > 2.0 * supply { wanted - supply } else { 0.0 }
        });
        let share = (MAX_PIXELS / lacking.iter().sum::<f32>().max(1.0)).min(1.0);
        let mut swatches = Vec::new();
        for (index, places) in places.iter().enumerate().filter(|(index, _)| lacking[*index] > 0.0)
        {
            let side = (places.len() as f32).sqrt().clamp(SIDES[1], SIDES[0]);
            let mut random = Stream::new(seed, 60 + index as u32);
            // Trees stand upright and water lies level. An exact style has its light on one side.
            let lean = match Region::of(2 * index as u8) {
                Some(Region::Of(Class::Forest | Class::Water | Class::Town)) => 0.03,
                _ => 0.25,
            };
            for _ in 0..(share * lacking[index] / (side * side)).ceil() as usize {
                let mut place =
                    || Vec2::from(places[random.bits() as usize % places.len()].map(f32::from));
                let centres = [place(), place(), place(), place()];
                let filled = |centre: &Vec2| {
                    let around = (0..25)
                        .map(|k| (Vec2::new((k % 5) as f32, (k / 5) as f32) - 2.0) * side / 5.0);
                    around
                        .filter(|&step| usize::from(self.panel.label(centre + step) / 2) == index)
                        .count()
                };
                let centre = centres.into_iter().max_by_key(filled).expect("there are four");
                swatches.push(self.swatch(centre, side as usize, lean, &mut random));
            }
        }
        swatches.sort_by_key(|swatch| std::cmp::Reverse(swatch.guides.len()));
        swatches.insert(0, self.panel.clone());
        Panel::pack(swatches)
    }

    fn swatch(&self, centre: Vec2, side: usize, lean: f32, random: &mut Stream) -> Panel {
        let mirrored = !self.exact && random.chance(0.5);
        let stretch = Vec2::new(random.between(-0.3, 0.3), random.between(-0.3, 0.3)).exp();
        let turn = Mat2::from_angle(random.between(-lean, lean))
            * Mat2::from_diagonal(stretch * Vec2::new(if mirrored { -1.0 } else { 1.0 }, 1.0));
        let waves = [0, 1]
            .map(|axis| Noise::new(random.bits(), axis, WAVE, 1).grid((side + 1, side + 1), 4.0));
        let strength = WARP * if lean < 0.1 { 0.5 } else { 1.0 };
        let warp = waves.map(|waves| generate((side, side), &waves));
        let source = |x: f32, y: f32| {
            let warp =
                Vec2::from(warp.each_ref().map(|warp| terrane_paint::filter::bilinear(warp, x, y)));
            centre + turn * (Vec2::new(x, y) - side as f32 / 2.0) + strength * warp
        };
        let (panel, shape) = (&self.panel, (side, side));
        let copy = |picture| {
            generate(shape, |x, y| to_bytes(colour_at(picture, source(x as f32, y as f32))))
        };
        let fine = |fine| {
            generate((2 * side, 2 * side), |x, y| {
                to_bytes(colour_at(
                    fine,
                    2.0 * source(x as f32 / 2.0 - 0.25, y as f32 / 2.0 - 0.25) + 0.5,
                ))
            })
        };
        let guides = generate(shape, |x, y| {
            let at = (source(x as f32, y as f32) + 0.5).floor().as_ivec2();
            match panel.guides.get([at.y as usize, at.x as usize]) {
                Some(&[label, altitude, fall, distance]) if mirrored && fall > 0 => {
                    [label, altitude, fall.wrapping_neg(), distance]
                }
                other => other.copied().unwrap_or([EXCLUDED, 0, 0, 0]),
            }
        });
        Panel {
            painting: copy(&panel.painting),
            fine: panel.fine.as_ref().map(fine),
            underpainting: copy(&panel.underpainting),
            guides,
        }
    }
}
