//! More of a region than its painting has.
//!
//! An even slope matches only the few spots of a painting that have its very tone, and would be
//! filled with copies of them. A swatch is a part of the region, stretched, leant, mirrored and
//! warped in a way of its own, and levelled to a tone that the view needs, so that all of it can
//! be used.

use glam::{Mat2, Vec2, Vec3};
use ndarray::Array2;
use terrane_compute::random::Stream;
use terrane_paint::filter::{bilinear, generate};
use terrane_paint::transfer::EXCLUDED;

use super::{Exemplar, Region};
use crate::Class;
use crate::colour::{bicubic_colour, from_bytes, to_bytes};
use crate::noise::Noise;

/// The side of a swatch, at the most and at the least.
const SIDES: [f32; 2] = [96.0, 32.0];
/// A region with this many pixels has enough of every tone.
const AMPLE: f32 = 300_000.0;
/// The pixels of one region's swatches at the most, and those of all.
const REGION_PIXELS: f32 = 600_000.0;
const MAX_PIXELS: f32 = 1_500_000.0;
/// The size of the warp's waves, and how far they move a pixel.
const WAVE: f32 = 36.0;
const WARP: f32 = 7.0;
/// Of the tones that a swatch had, this share stays as brushwork, up to so many levels.
const KEPT: f32 = 0.4;
const MOST_KEPT: f32 = 26.0;

/// What a part of a view is painted from, and its tone.
pub(crate) struct Need {
    pub label: u8,
    pub tone: Vec3,
}

impl Exemplar {
    /// With swatches for `needs`, each of which stands for so many `pixels`.
    pub(crate) fn varied(&self, needs: &[Need], pixels: f32, seed: u32) -> Self {
        let mut places = vec![Vec::new(); 2 * Region::COUNT];
        let mut ranges = [[Vec3::MAX, Vec3::MIN]; Region::COUNT];
        for ((y, x), guides) in self.guides.indexed_iter() {
            if let Some(places) = places.get_mut(usize::from(guides[0])) {
                places.push([x as u16, y as u16]);
                let ([low, high], tone) =
                    (&mut ranges[usize::from(guides[0] / 2)], from_bytes(self.painting[[y, x]]));
                (*low, *high) = (low.min(tone), high.max(tone));
            }
        }
        let of = |index: usize| {
            let own = needs.iter().filter(|need| usize::from(need.label / 2) == index);
            own.filter(|need| !places[usize::from(need.label)].is_empty()).collect::<Vec<_>>()
        };
        let supply = |index: usize| (places[2 * index].len() + places[2 * index + 1].len()) as f32;
        let lacking: [f32; Region::COUNT] = std::array::from_fn(|index| {
            let demand = of(index).len() as f32 * pixels;
            let share =
                if supply(index) < AMPLE { demand / (demand + supply(index) + 1.0) } else { 0.0 };
            share * demand.min(REGION_PIXELS)
        });
        let share = (MAX_PIXELS / lacking.iter().sum::<f32>().max(1.0)).min(1.0);
        let mut swatches = Vec::new();
        for (index, lacking) in lacking.into_iter().enumerate() {
            let (needs, side) = (of(index), supply(index).sqrt().clamp(SIDES[1], SIDES[0]));
            let mut random = Stream::new(seed, 60 + index as u32);
            for _ in 0..(share * lacking / (side * side)).round() as usize {
                // It keeps to the colours that its region has.
                let (need, [low, high]) =
                    (needs[random.bits() as usize % needs.len()], ranges[index]);
                let need = &Need { tone: need.tone.clamp(low, high), ..*need };
                let places = &places[usize::from(need.label)];
                let centres = [(); 4].map(|()| {
                    Vec2::from(places[random.bits() as usize % places.len()].map(f32::from))
                });
                let filled = |centre: &Vec2| {
                    let around = (0..25)
                        .map(|k| (Vec2::new((k % 5) as f32, (k / 5) as f32) - 2.0) * side / 5.0);
                    around.filter(|&step| self.label(centre + step) == need.label).count()
                };
                let centre = centres.into_iter().max_by_key(filled).expect("there are four");
                swatches.push(self.swatch(centre, side as usize, need, &mut random));
            }
        }
        swatches.sort_by_key(|swatch| std::cmp::Reverse(swatch.guides.len()));
        swatches.insert(0, self.clone());
        Self::pack(swatches)
    }

    fn swatch(&self, centre: Vec2, side: usize, need: &Need, random: &mut Stream) -> Self {
        // Trees stand upright, and water and sky lie level.
        let (lean, warp) = match Region::of(need.label) {
            Some(Region::Of(Class::Forest | Class::Water | Class::Town | Class::Sky)) => {
                (0.03, WARP / 2.0)
            }
            _ => (0.3, WARP),
        };
        let mirrored = random.chance(0.5);
        let stretch = Vec2::new(random.between(-0.3, 0.3), random.between(-0.3, 0.3)).exp();
        let turn = Mat2::from_angle(random.between(-lean, lean))
            * Mat2::from_diagonal(stretch * Vec2::new(if mirrored { -1.0 } else { 1.0 }, 1.0));
        let shape = (side, side);
        let waves = [0, 1].map(|axis| {
            generate(
                shape,
                Noise::new(random.bits(), axis, WAVE, 1).grid((side + 1, side + 1), 4.0),
            )
        });
        let source = |x: f32, y: f32| {
            let wave = Vec2::from(waves.each_ref().map(|waves| bilinear(waves, x, y)));
            centre + turn * (Vec2::new(x, y) - side as f32 / 2.0) + warp * wave
        };
        // Beside another region, the underpainting has some of that one's colour.
        let is_inside = |at: Vec2| {
            let around =
                [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y].map(|way| self.label(at + 4.0 * way));
            around.iter().all(|&label| label == EXCLUDED || label / 2 == need.label / 2)
        };
        let guides = generate(shape, |x, y| {
            let at = (source(x as f32, y as f32) + 0.5).floor().as_ivec2();
            match self.guides.get([at.y as usize, at.x as usize]) {
                Some(&[label, altitude, fall, distance])
                    if label / 2 == need.label / 2 && is_inside(at.as_vec2()) =>
                {
                    [
                        need.label,
                        altitude,
                        if mirrored { fall.wrapping_neg() } else { fall },
                        distance,
                    ]
                }
                _ => [EXCLUDED, 0, 0, 0],
            }
        });
        let under =
            generate(shape, |x, y| bicubic_colour(&self.underpainting, source(x as f32, y as f32)));
        let own =
            || under.iter().zip(&guides).filter(|pair| pair.1[0] != EXCLUDED).map(|pair| *pair.0);
        let mean = own().sum::<Vec3>() / own().count().max(1) as f32;
        let levelled = |paint: Vec3, at: Vec2| {
            let under = bicubic_colour(&self.underpainting, at);
            let kept = KEPT * (under - mean);
            to_bytes(need.tone + paint - under + kept / (1.0 + kept.length() / MOST_KEPT))
        };
        let fine = |fine| {
            generate((2 * side, 2 * side), |x, y| {
                let at = source(x as f32 / 2.0 - 0.25, y as f32 / 2.0 - 0.25);
                levelled(bicubic_colour(fine, 2.0 * at + 0.5), at)
            })
        };
        Self {
            painting: generate(shape, |x, y| {
                let at = source(x as f32, y as f32);
                levelled(bicubic_colour(&self.painting, at), at)
            }),
            fine: self.fine.as_ref().map(fine),
            underpainting: Array2::from_elem(shape, to_bytes(need.tone)),
            guides,
        }
    }
}
