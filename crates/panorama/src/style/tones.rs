//! Each class's colours from deep shadow to full light.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::colour::{from_bytes, from_ycbcr, to_bytes, to_ycbcr};
use crate::{Class, Season};

const STOPS: usize = 5;

/// Warm light and blue shade, in the order of [`Class`]. The sky's run from zenith to horizon.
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

/// A low sun on snow, dark conifers, bare broadleaves and dry grass.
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

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Tones([[[u8; 3]; STOPS]; Class::COUNT]);

impl Tones {
    pub fn natural(season: Season) -> Self {
        Self(if season == Season::Winter { WINTER } else { SUMMER })
    }

    #[inline]
    pub fn at(&self, class: Class, light: f32) -> Vec3 {
        let place = light.clamp(0.0, 1.0) * (STOPS - 1) as f32;
        let stop = (place as u32 as usize).min(STOPS - 2);
        let ramp = &self.0[class as usize];
        from_bytes(ramp[stop]).lerp(from_bytes(ramp[stop + 1]), place - stop as f32)
    }

    /// Moves the dark tones of a class towards `shade`, an opponent colour.
    pub fn cool(&mut self, class: Class, shade: Vec3, strength: f32) {
        for (stop, share) in self.0[class as usize].iter_mut().zip([0.55, 0.5, 0.35, 0.2, 0.1]) {
            let own = to_ycbcr(from_bytes(*stop));
            *stop =
                to_bytes(from_ycbcr(own.lerp(shade.with_x(shade.x.max(own.x)), share * strength)));
        }
    }

    /// A painting's own colours for each class: those nearest to the natural ones, once these
    /// have been shifted to the painting's range.
    ///
    /// `land` samples all of its land, and `own` a class's region if it has one; all are opponent
    /// colours.
    pub fn borrowed<'a>(
        land: &[Vec3],
        season: Season,
        own: impl Fn(Class) -> Option<&'a [Vec3]>,
    ) -> Self {
        let natural = |class: Class| {
            Self::natural(season).0[class as usize].map(|stop| to_ycbcr(from_bytes(stop)))
        };
        let typical: Vec<Vec3> = [Class::Rock, Class::Forest, Class::Meadow, Class::Shrub]
            .into_iter()
            .flat_map(natural)
            .collect();
        // A nearly monochrome painting gets only a hint of the colours that it lacks.
        let chroma =
            land.iter().map(|colour| colour.y.hypot(colour.z)).sum::<f32>() / land.len() as f32;
        let vivid = (chroma / 18.0).clamp(0.4, 1.0);
        Self(Class::all().map(|class| {
            let ramp = match own(class) {
                Some(region) => {
                    let like = if class.is_land() {
                        natural(class).to_vec()
                    } else {
                        [natural(Class::Sky), natural(Class::Cloud)].concat()
                    };
                    // A lake must read as one, so it takes the bluest of the painting's water and
                    // a little more blue. So do grass and snow, in their colours.
                    let (plain, added) = match class {
                        Class::Water => (0.7, 0.35),
                        Class::Snow => (0.0, 0.35),
                        Class::Meadow | Class::Field => (0.5, 0.15),
                        _ => (0.0, 0.0),
                    };
                    let found = natural(class).map(|stop| {
                        nearest(region, shifted(stop, &like, region).lerp(stop, plain))
                            .lerp(stop, added)
                    });
                    if class.is_land() { graded(found, natural(class)) } else { found }
                }
                // Water, snow and sky must be known for what they are, even if the painting has
                // no such colour.
                None => {
                    let keep = match class {
                        Class::Sky | Class::Cloud => 0.65,
                        Class::Water => 0.7,
                        Class::Snow => 0.5,
                        Class::Forest | Class::Broadleaf => 0.4,
                        _ => 0.0,
                    };
                    natural(class).map(|stop| {
                        let wanted = shifted(stop, &typical, land).lerp(stop, 0.3);
                        let found = nearest(land, wanted);
                        // The light that the painting lacks is added, so that relief never
                        // flattens.
                        found
                            .with_x(found.x.midpoint(wanted.x))
                            .lerp(stop * Vec3::new(1.0, vivid, vivid), keep)
                    })
                }
            };
            ramp.map(|stop| to_bytes(from_ycbcr(stop)))
        }))
    }
}

/// `ramp` with at least a part of each step in light that the `natural` one has, so that relief
/// shows where a painter used one flat colour.
fn graded(mut ramp: [Vec3; STOPS], natural: [Vec3; STOPS]) -> [Vec3; STOPS] {
    for k in (1..STOPS).cycle().take(8 * STOPS) {
        let lacking =
            (0.55 * (natural[k].x - natural[k - 1].x)).max(14.0) - (ramp[k].x - ramp[k - 1].x);
        ramp[k].x = (ramp[k].x + lacking.max(0.0) / 2.0).min(250.0);
        ramp[k - 1].x -= lacking.max(0.0) / 2.0;
    }
    ramp
}

/// The mean, and a little more than the standard deviation.
pub(crate) fn moments(colours: &[Vec3]) -> (Vec3, Vec3) {
    let mean = colours.iter().sum::<Vec3>() / colours.len() as f32;
    let variance = colours.iter().map(|&colour| (colour - mean).powf(2.0)).sum::<Vec3>()
        / colours.len() as f32;
    (mean, variance.map(f32::sqrt) + 1.0)
}

/// `colour` moved so that the mean and spread of `from` become those of `to`.
fn shifted(colour: Vec3, from: &[Vec3], to: &[Vec3]) -> Vec3 {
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
