//! The tones of a style: for each class, a ramp of colours from deep shadow to full light.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::options::Season;
use crate::Class;
use crate::colour::{from_bytes, from_ycbcr, to_bytes, to_ycbcr};
use crate::interval::Interval;

/// The number of colours in a class's ramp of tones, from deep shadow to full light.
const STOPS: usize = 5;

/// The natural ramps of summer in sRGB, in the order of [`Class`], with warm light and blue shade.
/// The sky's ramp runs from the zenith to the horizon.
const SUMMER: [[[u8; 3]; STOPS]; Class::COUNT] = [
    [[88, 142, 202], [118, 170, 216], [158, 198, 226], [202, 220, 230], [242, 234, 214]],
    [[152, 172, 204], [182, 196, 218], [216, 220, 226], [246, 241, 228], [255, 251, 236]],
    [[20, 58, 104], [28, 84, 138], [44, 118, 168], [80, 154, 192], [156, 202, 218]],
    [[102, 128, 186], [138, 166, 212], [186, 202, 230], [229, 231, 237], [255, 252, 240]],
    [[46, 56, 90], [78, 94, 130], [134, 132, 142], [202, 176, 144], [246, 224, 182]],
    [[80, 76, 106], [124, 110, 128], [186, 146, 118], [226, 182, 128], [250, 222, 170]],
    [[16, 36, 58], [26, 58, 76], [44, 86, 74], [86, 122, 68], [164, 174, 86]],
    [[24, 48, 66], [40, 78, 82], [78, 114, 72], [132, 154, 72], [202, 200, 104]],
    [[48, 62, 92], [74, 92, 114], [132, 130, 104], [194, 168, 110], [240, 206, 146]],
    [[38, 68, 94], [56, 98, 112], [104, 138, 92], [162, 178, 92], [224, 216, 132]],
    [[60, 84, 98], [92, 118, 110], [158, 164, 94], [208, 194, 110], [240, 222, 150]],
    [[32, 66, 90], [50, 96, 110], [86, 132, 108], [134, 166, 116], [190, 204, 150]],
    [[64, 72, 100], [98, 106, 124], [144, 150, 116], [186, 182, 128], [228, 216, 168]],
];

/// The natural ramps of winter: a low sun on snow, dark conifers, bare broadleaves and dry grass.
const WINTER: [[[u8; 3]; STOPS]; Class::COUNT] = [
    [[52, 104, 180], [82, 140, 204], [134, 180, 224], [194, 214, 232], [248, 232, 216]],
    [[150, 168, 206], [180, 194, 222], [216, 220, 232], [248, 240, 232], [255, 250, 240]],
    [[22, 48, 92], [32, 72, 124], [52, 104, 156], [96, 146, 188], [176, 204, 224]],
    [[74, 106, 174], [116, 152, 210], [170, 195, 231], [225, 230, 241], [255, 252, 242]],
    [[38, 46, 82], [62, 76, 116], [106, 106, 128], [164, 144, 130], [220, 196, 166]],
    [[62, 62, 102], [100, 92, 124], [160, 124, 112], [204, 158, 120], [236, 200, 160]],
    [[12, 28, 54], [20, 46, 72], [34, 70, 76], [66, 102, 80], [132, 150, 102]],
    [[40, 42, 74], [66, 64, 92], [108, 92, 96], [156, 126, 104], [208, 178, 136]],
    [[50, 60, 96], [78, 90, 120], [128, 120, 116], [180, 156, 122], [226, 202, 160]],
    [[50, 70, 104], [78, 100, 124], [128, 138, 118], [180, 176, 128], [226, 216, 168]],
    [[58, 70, 104], [90, 100, 124], [146, 138, 122], [196, 176, 138], [232, 216, 178]],
    [[48, 70, 104], [72, 100, 126], [120, 138, 132], [170, 174, 146], [214, 212, 184]],
    [[70, 92, 146], [112, 134, 180], [168, 178, 202], [218, 214, 212], [246, 240, 228]],
];

/// The share of the way that each colour of a ramp, from the darkest on, moves towards the colour
/// of the first painting's shade when paintings are harmonised at full strength.
const SHADE_SHARES: [f32; STOPS] = [0.55, 0.5, 0.35, 0.2, 0.1];
/// The classes whose natural colours stand for land of no known class.
const TYPICAL_LAND: [Class; 4] = [Class::Rock, Class::Forest, Class::Meadow, Class::Shrub];
/// If a painting's land has at least this mean chroma, in 8-bit levels, the built-in colours that
/// it borrows for missing classes keep their full chroma.
const VIVID_CHROMA: f32 = 18.0;
/// The limits of the factor on the chroma of the built-in colours that a painting borrows for
/// missing classes. A nearly grey painting gets only a hint of them.
const VIVIDNESS: Interval = Interval::new(0.4, 1.0);

/// How much of its built-in colour a class keeps when its tones are taken from a painting.
struct Naturalness {
    /// The share of the class's built-in colour in the colour that is looked for in the painting.
    sought: f32,
    /// The share of the class's built-in colour that is mixed into the colour found in the
    /// painting.
    added: f32,
}

impl Naturalness {
    /// Returns how much of its built-in colour a class keeps if it has a region in the painting. A
    /// lake must read as one, so it takes the bluest of the painting's water and a little more
    /// blue. Grass and snow do likewise in their colours.
    fn with_region(class: Class) -> Self {
        match class {
            Class::Water => Self { sought: 0.7, added: 0.35 },
            Class::Snow => Self { sought: 0.0, added: 0.35 },
            Class::Meadow | Class::Field => Self { sought: 0.5, added: 0.15 },
            _ => Self { sought: 0.0, added: 0.0 },
        }
    }

    /// Returns how much of its built-in colour a class keeps if it has no region in the painting.
    /// Sky, water, snow and forest must be recognisable even if the painting has no such colour.
    fn without_region(class: Class) -> Self {
        let added = match class {
            Class::Sky | Class::Cloud => 0.65,
            Class::Water => 0.7,
            Class::Snow => 0.5,
            Class::Forest | Class::Broadleaf => 0.4,
            _ => 0.0,
        };
        Self { sought: 0.3, added }
    }
}

/// From stop to stop, a ramp of land gains at least this share of the luma that the natural ramp
/// gains, and at least [`MIN_STEP_LUMA`].
const MIN_STEP_SHARE: f32 = 0.55;
const MIN_STEP_LUMA: f32 = 14.0;
/// The highest luma (0 to 255) that a colour of a ramp may reach when the ramp's colours are pushed
/// apart so that relief shows.
const MAX_LUMA: f32 = 250.0;
/// How many times in all a pair of neighbouring colours of a ramp is pushed apart in luma. The
/// pairs take turns.
const SPREADING_STEPS: usize = 8 * STOPS;
/// The weights of Y, Cb and Cr in the distance by which a painting's colours nearest to a wanted
/// tone are found.
const CHANNEL_WEIGHTS: Vec3 = Vec3::new(1.0, 1.6, 1.6);
/// A tone is the mean of the painting's samples that are nearest to the wanted colour. One in this
/// many of the samples are taken.
const NEAREST_ONE_IN: usize = 60;

/// A ramp of YCbCr colours.
type Ramp = [Vec3; STOPS];

/// The ramp of each class in sRGB, in the order of [`Class`].
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Tones([[[u8; 3]; STOPS]; Class::COUNT]);

impl Tones {
    /// Returns the built-in tones of a season.
    pub fn natural(season: Season) -> Self {
        Self(if season == Season::Winter { WINTER } else { SUMMER })
    }

    /// Returns the sRGB colour of `class` at `light`, from 0 for deep shadow to 1 for full light.
    #[inline]
    pub fn at(&self, class: Class, light: f32) -> Vec3 {
        let place = light.clamp(0.0, 1.0) * (STOPS - 1) as f32;
        let stop = (place as u32 as usize).min(STOPS - 2);
        let ramp = &self.0[class as usize];
        from_bytes(ramp[stop]).lerp(from_bytes(ramp[stop + 1]), place - stop as f32)
    }

    /// Moves the dark tones of `class` towards the YCbCr colour `shade`, by `strength` from 0 to 1.
    /// No tone gets darker.
    pub fn tint_shade(&mut self, class: Class, shade: Vec3, strength: f32) {
        for (stop, share) in self.0[class as usize].iter_mut().zip(SHADE_SHARES) {
            let own = to_ycbcr(from_bytes(*stop));
            *stop =
                to_bytes(from_ycbcr(own.lerp(shade.with_x(shade.x.max(own.x)), share * strength)));
        }
    }

    /// Takes each class's tones from a painting's own colours. It shifts the natural tones to the
    /// painting's range, and picks the painting's colours that are nearest to them.
    ///
    /// `land` samples all of the painting's land, and `region` gives the samples of a class that
    /// has a region. All samples are YCbCr colours.
    pub fn from_samples<'a>(
        land: &[Vec3],
        season: Season,
        region: impl Fn(Class) -> Option<&'a [Vec3]>,
    ) -> Self {
        let typical: Vec<Vec3> =
            TYPICAL_LAND.into_iter().flat_map(|class| natural_ramp(season, class)).collect();
        let chroma =
            land.iter().map(|colour| colour.y.hypot(colour.z)).sum::<f32>() / land.len() as f32;
        let vividness = VIVIDNESS.clamp(chroma / VIVID_CHROMA);
        let ramp_from_land = |class: Class| {
            let Naturalness { sought, added } = Naturalness::without_region(class);
            natural_ramp(season, class).map(|stop| {
                let wanted = shifted(stop, &typical, land).lerp(stop, sought);
                let found = mean_of_nearest(land, wanted);
                // Half of the light that the painting lacks is added, so that relief never
                // flattens.
                found
                    .with_x(found.x.midpoint(wanted.x))
                    .lerp(stop * Vec3::new(1.0, vividness, vividness), added)
            })
        };
        Self(Class::all().map(|class| {
            let ramp = match region(class) {
                Some(samples) => ramp_from_region(season, class, samples),
                None => ramp_from_land(class),
            };
            ramp.map(|stop| to_bytes(from_ycbcr(stop)))
        }))
    }
}

fn natural_ramp(season: Season, class: Class) -> Ramp {
    Tones::natural(season).0[class as usize].map(|stop| to_ycbcr(from_bytes(stop)))
}

/// Picks the ramp of `class` from the `samples` of its own region.
fn ramp_from_region(season: Season, class: Class, samples: &[Vec3]) -> Ramp {
    let natural = natural_ramp(season, class);
    // A painting's sky usually holds its clouds too.
    let expected = if class.is_land() {
        natural.to_vec()
    } else {
        [Class::Sky, Class::Cloud].map(|class| natural_ramp(season, class)).concat()
    };
    let Naturalness { sought, added } = Naturalness::with_region(class);
    let found = natural.map(|stop| {
        let wanted = shifted(stop, &expected, samples).lerp(stop, sought);
        mean_of_nearest(samples, wanted).lerp(stop, added)
    });
    if class.is_land() { with_min_steps(found, natural) } else { found }
}

/// Pushes the stops of `ramp` apart in luma, until each step is a fair part of that in the
/// `natural` ramp. Relief then shows even where a painter used one flat colour.
fn with_min_steps(mut ramp: Ramp, natural: Ramp) -> Ramp {
    for k in (1..STOPS).cycle().take(SPREADING_STEPS) {
        let least = (MIN_STEP_SHARE * (natural[k].x - natural[k - 1].x)).max(MIN_STEP_LUMA);
        let lacking = (least - (ramp[k].x - ramp[k - 1].x)).max(0.0);
        ramp[k].x = (ramp[k].x + lacking / 2.0).min(MAX_LUMA);
        ramp[k - 1].x -= lacking / 2.0;
    }
    ramp
}

/// The statistics of each channel of some colours.
pub(crate) struct Moments {
    pub mean: Vec3,
    /// The standard deviation plus one level, so that it is safe to divide by.
    pub spread: Vec3,
}

/// Returns the mean and the spread of `colours`, of which there must be at least one.
pub(crate) fn moments(colours: &[Vec3]) -> Moments {
    let mean = colours.iter().sum::<Vec3>() / colours.len() as f32;
    let variance = colours.iter().map(|&colour| (colour - mean).powf(2.0)).sum::<Vec3>()
        / colours.len() as f32;
    Moments { mean, spread: variance.map(f32::sqrt) + 1.0 }
}

/// Maps `colour` by the linear map that gives the colours `from` the mean and spread of `to`.
fn shifted(colour: Vec3, from: &[Vec3], to: &[Vec3]) -> Vec3 {
    let (from, to) = (moments(from), moments(to));
    to.mean + (colour - from.mean) * to.spread / from.spread
}

/// Returns the mean of the few `samples` that are nearest to the colour `wanted`.
fn mean_of_nearest(samples: &[Vec3], wanted: Vec3) -> Vec3 {
    let distance = |colour: &Vec3| ((*colour - wanted) * CHANNEL_WEIGHTS).length_squared();
    let mut colours = samples.to_vec();
    let count = samples.len() / NEAREST_ONE_IN + 1;
    colours.select_nth_unstable_by(count - 1, |a, b| distance(a).total_cmp(&distance(b)));
    colours[..count].iter().sum::<Vec3>() / count as f32
}
