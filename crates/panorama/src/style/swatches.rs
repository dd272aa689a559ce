//! Extends an exemplar where a view needs more of a region than the paintings have.
//!
//! An even slope matches only the few spots of a painting that have its very tone, and would be
//! filled with copies of them. A swatch is a square part of the region that is stretched, turned,
//! mirrored and warped in a way of its own. It is levelled to one tone that the view needs, so that
//! all of it can be used.

use glam::{Mat2, Vec2, Vec3};
use ndarray::Array2;
use terrane_base::random::Stream;
use terrane_paint::transfer::EXCLUDED;
use terrane_raster::filter::{bilinear, generate};

use super::exemplar::{Exemplar, FormGuides, PixelGuides};
use super::region::{Region, region_index};
use crate::Class;
use crate::colour::{bicubic_colour, from_bytes, to_bytes};
use crate::interval::Interval;
use crate::noise::Noise;

/// The limits on the side of a swatch, a warped square copy of part of a region. Within them, a
/// swatch has the area of its region.
const SIDE_PX: Interval = Interval::new(32.0, 96.0);
/// A region of the exemplar with this many pixels has enough of every tone, and gets no swatches
/// (warped copies of its parts).
const AMPLE_PIXELS: f32 = 300_000.0;
/// The most pixels that the swatches of one region have, and that all swatches have together.
const MAX_REGION_PIXELS: f32 = 600_000.0;
const MAX_TOTAL_PIXELS: f32 = 1_500_000.0;
/// The random stream of the first region's swatches. The other regions have the streams after it.
const FIRST_STREAM: u32 = 60;
/// This many random centres are tried for the square that a swatch is copied from. The one whose
/// square has most of the wanted region and light is taken.
const CENTRE_CANDIDATES: usize = 4;
/// To judge a centre for a swatch, the labels around it are probed on a square grid with this many
/// points a side.
const PROBES_A_SIDE: i32 = 5;

/// The most by which a swatch is turned. Conifers and houses must stay upright, and water and sky
/// level, so their swatches have the limit `MAX_UPRIGHT_TURN_RAD`.
const MAX_TURN_RAD: f32 = 0.3;
const MAX_UPRIGHT_TURN_RAD: f32 = 0.03;
/// The logarithm of the random stretch along either axis.
const LOG_STRETCH: Interval = Interval::new(-0.3, 0.3);
/// The size of the waves of the noise that warps a swatch.
const WAVE_PX: f32 = 36.0;
/// How far the warp of a swatch moves a pixel. Swatches of conifers, houses, water and sky are
/// warped half as far.
const WARP_PX: f32 = 7.0;
/// The noise that warps a swatch is computed at pixels this far apart, and interpolated between
/// them.
const WAVE_STEP_PX: f32 = 4.0;
/// A swatch leaves out pixels this near to another region, as their underpainting has some of that
/// region's colour.
const BORDER_MARGIN_PX: f32 = 4.0;
/// When a swatch is levelled to one tone, this share of the variation in its underpainting stays,
/// as part of its brushwork.
const KEPT_VARIATION_SHARE: f32 = 0.4;
/// The variation of the underpainting that a levelled swatch keeps is softly limited to this
/// distance in RGB (0 to 255).
const MAX_KEPT_VARIATION: f32 = 26.0;

/// What one sampled pixel of a view needs from the exemplar.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    /// The label that the pixel is to be painted from.
    pub label: u8,
    /// The pixel's colour in the sketch, as sRGB from 0 to 255.
    pub tone: Vec3,
}

/// The pixels and the range of colours that one region of an exemplar offers for swatches.
#[derive(Clone)]
struct Supply {
    /// The column and row of each of the region's lit pixels, and of each pixel in shadow.
    pixels: [Vec<[u16; 2]>; 2],
    /// The least and the greatest red, green and blue of the region's pixels.
    darkest: Vec3,
    lightest: Vec3,
}

impl Supply {
    /// Lists the supply of each region of `exemplar`, by the region's index.
    fn by_region(exemplar: &Exemplar) -> Vec<Self> {
        let empty = Self { pixels: Default::default(), darkest: Vec3::MAX, lightest: Vec3::MIN };
        let mut supplies = vec![empty; Region::COUNT];
        for ((y, x), guides) in exemplar.guides.indexed_iter() {
            if let Some(supply) = supplies.get_mut(region_index(guides.label)) {
                supply.pixels[usize::from(guides.label % 2)].push([x as u16, y as u16]);
                let tone = from_bytes(exemplar.painting[[y, x]]);
                supply.darkest = supply.darkest.min(tone);
                supply.lightest = supply.lightest.max(tone);
            }
        }
        supplies
    }

    /// Returns the pixels that have `label`, which must be one of this region's two.
    fn with_label(&self, label: u8) -> &[[u16; 2]] {
        &self.pixels[usize::from(label % 2)]
    }

    fn pixel_count(&self) -> f32 {
        self.pixels.iter().map(Vec::len).sum::<usize>() as f32
    }

    /// Returns how many pixels of swatches the region should get for a demand of `demand_pixels`.
    fn shortfall(&self, demand_pixels: f32) -> f32 {
        let own = self.pixel_count();
        let share =
            if own < AMPLE_PIXELS { demand_pixels / (demand_pixels + own + 1.0) } else { 0.0 };
        share * demand_pixels.min(MAX_REGION_PIXELS)
    }
}

/// Returns `exemplar` with swatches packed beside it: warped copies of its parts, in the tones that
/// a view needs. Each of `demands` stands for `pixels_each` pixels of the picture, counted at the
/// exemplar's scale.
pub(crate) fn with_swatches(
    exemplar: &Exemplar,
    demands: &[Demand],
    pixels_each: f32,
    seed: u32,
) -> Exemplar {
    let supplies = Supply::by_region(exemplar);
    let demands: [Vec<&Demand>; Region::COUNT] = std::array::from_fn(|index| {
        let own = demands.iter().filter(|demand| region_index(demand.label) == index);
        own.filter(|demand| !supplies[index].with_label(demand.label).is_empty()).collect()
    });
    let shortfalls: [f32; Region::COUNT] = std::array::from_fn(|index| {
        supplies[index].shortfall(demands[index].len() as f32 * pixels_each)
    });
    let granted_share = (MAX_TOTAL_PIXELS / shortfalls.iter().sum::<f32>().max(1.0)).min(1.0);
    let mut parts = Vec::new();
    for (index, shortfall) in shortfalls.into_iter().enumerate() {
        let (supply, demands) = (&supplies[index], &demands[index]);
        let side = SIDE_PX.clamp(supply.pixel_count().sqrt());
        let mut random = Stream::new(seed, FIRST_STREAM + index as u32);
        for _ in 0..(granted_share * shortfall / (side * side)).round() as usize {
            let Demand { label, tone } = *demands[random.bits() as usize % demands.len()];
            // A swatch keeps to the colours that its region has.
            let demand = Demand { label, tone: tone.clamp(supply.darkest, supply.lightest) };
            let centre = choose_centre(exemplar, supply, label, side, &mut random);
            parts.push(swatch(exemplar, centre, side as usize, demand, &mut random));
        }
    }
    parts.sort_by_key(|swatch| std::cmp::Reverse(swatch.guides.len()));
    parts.insert(0, exemplar.clone());
    Exemplar::pack(parts)
}

/// Picks a pixel with `label` around which a square of `side_px` has much of that label.
fn choose_centre(
    exemplar: &Exemplar,
    supply: &Supply,
    label: u8,
    side_px: f32,
    random: &mut Stream,
) -> Vec2 {
    let pixels = supply.with_label(label);
    let candidates = [(); CENTRE_CANDIDATES]
        .map(|()| Vec2::from(pixels[random.bits() as usize % pixels.len()].map(f32::from)));
    let probe = |k: i32| {
        let cell = Vec2::new((k % PROBES_A_SIDE) as f32, (k / PROBES_A_SIDE) as f32);
        (cell - (PROBES_A_SIDE / 2) as f32) * side_px / PROBES_A_SIDE as f32
    };
    let hits = |centre: &Vec2| {
        (0..PROBES_A_SIDE.pow(2)).filter(|&k| exemplar.label(centre + probe(k)) == label).count()
    };
    candidates.into_iter().max_by_key(hits).expect("there are candidates")
}

/// Cuts a randomly distorted square of `side` pixels from around `centre`, and levels it to the
/// tone of `demand`. Its pixels from other regions are excluded.
fn swatch(
    exemplar: &Exemplar,
    centre: Vec2,
    side: usize,
    demand: Demand,
    random: &mut Stream,
) -> Exemplar {
    let (max_turn, warp) = match Region::from_label(demand.label) {
        Some(Region::Of(Class::Forest | Class::Water | Class::Town | Class::Sky)) => {
            (MAX_UPRIGHT_TURN_RAD, WARP_PX / 2.0)
        }
        _ => (MAX_TURN_RAD, WARP_PX),
    };
    let is_mirrored = random.chance(0.5);
    let stretch = Vec2::new(LOG_STRETCH.draw(random), LOG_STRETCH.draw(random)).exp();
    let transform = Mat2::from_angle(random.between(-max_turn, max_turn))
        * Mat2::from_diagonal(stretch * Vec2::new(if is_mirrored { -1.0 } else { 1.0 }, 1.0));
    let shape = (side, side);
    let waves = [0, 1].map(|axis| {
        let noise = Noise::new(random.bits(), axis, WAVE_PX, 1);
        generate(shape, noise.grid((side + 1, side + 1), WAVE_STEP_PX))
    });
    let source = |x: f32, y: f32| {
        let wave = Vec2::from(waves.each_ref().map(|waves| bilinear(waves, x, y)));
        centre + transform * (Vec2::new(x, y) - side as f32 / 2.0) + warp * wave
    };

    let is_own = |label: u8| region_index(label) == region_index(demand.label);
    let is_interior = |at: Vec2| {
        let around = [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y]
            .map(|step| exemplar.label(at + BORDER_MARGIN_PX * step));
        around.iter().all(|&label| label == EXCLUDED || is_own(label))
    };
    let guides = generate(shape, |x, y| {
        let at = (source(x as f32, y as f32) + 0.5).floor().as_ivec2();
        match exemplar.guides.get([at.y as usize, at.x as usize]) {
            Some(&PixelGuides { label, form }) if is_own(label) && is_interior(at.as_vec2()) => {
                let fall_line =
                    if is_mirrored { form.fall_line.wrapping_neg() } else { form.fall_line };
                PixelGuides { label: demand.label, form: FormGuides { fall_line, ..form } }
            }
            _ => PixelGuides::EXCLUDED,
        }
    });

    let under =
        generate(shape, |x, y| bicubic_colour(&exemplar.underpainting, source(x as f32, y as f32)));
    let usable = || {
        let pixels = under.iter().zip(&guides);
        pixels.filter(|(_, guides)| guides.label != EXCLUDED).map(|(&colour, _)| colour)
    };
    let mean = usable().sum::<Vec3>() / usable().count().max(1) as f32;
    let levelled = |paint: Vec3, at: Vec2| {
        let under = bicubic_colour(&exemplar.underpainting, at);
        let kept = KEPT_VARIATION_SHARE * (under - mean);
        to_bytes(demand.tone + paint - under + kept / (1.0 + kept.length() / MAX_KEPT_VARIATION))
    };
    let double_size = |double_size| {
        generate((2 * side, 2 * side), |x, y| {
            let at = source(x as f32 / 2.0 - 0.25, y as f32 / 2.0 - 0.25);
            levelled(bicubic_colour(double_size, 2.0 * at + 0.5), at)
        })
    };
    Exemplar {
        painting: generate(shape, |x, y| {
            let at = source(x as f32, y as f32);
            levelled(bicubic_colour(&exemplar.painting, at), at)
        }),
        double_size: exemplar.double_size.as_ref().map(double_size),
        underpainting: Array2::from_elem(shape, to_bytes(demand.tone)),
        guides,
    }
}
