//! Each class's colours from deep shadow to full light.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::Class;
use crate::colour::{from_bytes, from_opponent, opponent, to_bytes};

const STOPS: usize = 5;

/// Warm light and blue shade, in the order of [`Class`]. The sky's run from zenith to horizon.
const SUMMER: [[[u8; 3]; STOPS]; Class::COUNT] = [
    [[74, 132, 202], [106, 162, 218], [150, 192, 228], [198, 219, 233], [240, 236, 222]],
    [[156, 170, 206], [182, 194, 220], [214, 218, 232], [246, 242, 238], [255, 252, 243]],
    [[18, 58, 112], [26, 86, 148], [40, 120, 182], [72, 156, 204], [150, 204, 226]],
    [[108, 134, 194], [148, 174, 220], [198, 211, 235], [242, 241, 241], [255, 252, 240]],
    [[50, 56, 96], [90, 98, 138], [150, 138, 142], [208, 180, 148], [246, 226, 188]],
    [[84, 76, 108], [130, 112, 130], [192, 150, 120], [228, 186, 132], [250, 224, 172]],
    [[14, 36, 58], [24, 62, 74], [42, 94, 68], [84, 132, 62], [158, 182, 80]],
    [[22, 50, 62], [40, 84, 76], [76, 124, 64], [128, 166, 66], [196, 208, 96]],
    [[48, 60, 92], [80, 94, 112], [136, 134, 100], [192, 170, 110], [234, 206, 144]],
    [[36, 72, 92], [58, 106, 108], [110, 150, 86], [168, 190, 88], [224, 224, 130]],
    [[60, 86, 94], [96, 122, 106], [164, 172, 90], [212, 202, 108], [242, 226, 150]],
    [[30, 68, 88], [48, 100, 108], [84, 140, 108], [134, 176, 116], [190, 210, 150]],
    [[66, 72, 100], [104, 108, 124], [156, 154, 126], [198, 188, 146], [232, 220, 180]],
];

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Tones([[[u8; 3]; STOPS]; Class::COUNT]);

impl Tones {
    pub fn summer() -> Self {
        Self(SUMMER)
    }

    #[inline]
    pub fn at(&self, class: Class, light: f32) -> Vec3 {
        let place = light.clamp(0.0, 1.0) * (STOPS - 1) as f32;
        let stop = (place as u32 as usize).min(STOPS - 2);
        let ramp = &self.0[class as usize];
        from_bytes(ramp[stop]).lerp(from_bytes(ramp[stop + 1]), place - stop as f32)
    }

    /// A painting's own colours for each class: those nearest to the natural ones, once these
    /// have been shifted to the painting's range.
    ///
    /// `land` samples all of its land, and `own` a class's region if it has one; all are opponent
    /// colours.
    pub fn borrowed<'a>(land: &[Vec3], own: impl Fn(Class) -> Option<&'a [Vec3]>) -> Self {
        let natural = |class: Class| SUMMER[class as usize].map(|stop| opponent(from_bytes(stop)));
        let typical: Vec<Vec3> = [Class::Rock, Class::Forest, Class::Meadow, Class::Shrub]
            .into_iter()
            .flat_map(natural)
            .collect();
        Self(Class::all().map(|class| {
            let ramp = match own(class) {
                Some(region) => {
                    let like = if class.is_land() {
                        natural(class).to_vec()
                    } else {
                        [natural(Class::Sky), natural(Class::Cloud)].concat()
                    };
                    natural(class).map(|stop| nearest(region, shifted(stop, &like, region)))
                }
                // Water, snow and sky must be known for what they are, even if the painting has
                // no such colour.
                None => {
                    let keep = match class {
                        Class::Sky | Class::Cloud => 0.65,
                        Class::Water | Class::Snow => 0.5,
                        Class::Forest | Class::Broadleaf => 0.25,
                        _ => 0.0,
                    };
                    natural(class).map(|stop| {
                        let wanted = shifted(stop, &typical, land).lerp(stop, 0.5);
                        let found = nearest(land, wanted);
                        // The light that the painting lacks is added, so that relief never flattens.
                        found.with_x(found.x.midpoint(wanted.x)).lerp(stop, keep)
                    })
                }
            };
            ramp.map(|stop| to_bytes(from_opponent(stop)))
        }))
    }
}

/// `colour` moved so that the mean and spread of `from` become those of `to`.
fn shifted(colour: Vec3, from: &[Vec3], to: &[Vec3]) -> Vec3 {
    let moments = |colours: &[Vec3]| {
        let mean = colours.iter().sum::<Vec3>() / colours.len() as f32;
        let variance = colours.iter().map(|&colour| (colour - mean).powf(2.0)).sum::<Vec3>()
            / colours.len() as f32;
        (mean, variance.map(f32::sqrt) + 1.0)
    };
    let ((from_mean, from_spread), (to_mean, to_spread)) = (moments(from), moments(to));
    to_mean + (colour - from_mean) * to_spread / from_spread
}

/// The mean of the few colours of `among` that are most like `wanted`.
fn nearest(among: &[Vec3], wanted: Vec3) -> Vec3 {
    let distance = |colour: &Vec3| ((*colour - wanted) * Vec3::new(1.0, 1.6, 1.6)).length_squared();
    let mut colours = among.to_vec();
    let count = among.len() / 60 + 1;
    colours.select_nth_unstable_by(count - 1, |a, b| distance(a).total_cmp(&distance(b)));
    colours[..count].iter().sum::<Vec3>() / count as f32
}
