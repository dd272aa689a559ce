//! Moves the colours of paintings to those of the first, as if one hand had painted them in one
//! light. It matches means and spreads, after Reinhard et al., "Color transfer between images"
//! (2001).

use glam::Vec3;

use super::tones::moments;
use super::{Exemplar, Region, Tones};
use crate::Class;
use crate::colour::{from_bytes, from_ycbcr, to_bytes, to_ycbcr};

/// Samples of a region that say what its colours are.
const ENOUGH: usize = 50;

pub(super) fn harmonise(panels: &mut [Exemplar], strength: f32) {
    let Some((first, others)) = panels.split_first_mut() else { return };
    let mut known = first.samples();
    for panel in others {
        let (gain, shift) = correction(&panel.samples(), &known);
        let (gain, shift) = (Vec3::ONE.lerp(gain, strength), shift * strength);
        for picture in
            [&mut panel.painting, &mut panel.underpainting].into_iter().chain(&mut panel.fine)
        {
            picture.par_mapv_inplace(|colour| {
                to_bytes(from_ycbcr(to_ycbcr(from_bytes(colour)) * gain + shift))
            });
        }
        // A class that the first lacks is set by the first that has it.
        for (known, own) in
            known.iter_mut().zip(panel.samples()).filter(|(known, _)| known.len() < ENOUGH)
        {
            *known = own;
        }
    }
}

/// Gives the ground that only later paintings have the shade of the `first`, as under one sky.
pub(super) fn share_shade(
    tones: &mut Tones,
    first: &[Vec<Vec3>],
    all: &[Vec<Vec3>],
    strength: f32,
) {
    let mut land = first[Class::Water as usize..].concat();
    if land.len() < ENOUGH {
        return;
    }
    land.sort_by(|a, b| a.x.total_cmp(&b.x));
    let shade = moments(&land[..land.len() / 3]).0;
    let has = |samples: &[Vec<Vec3>], class: Class| {
        class.with_substitute().any(|class| !samples[class as usize].is_empty())
    };
    for class in Class::iter().filter(|&class| class.is_land() && class != Class::Water) {
        if has(all, class) && !has(first, class) {
            tones.cool(class, shade, strength);
        }
    }
}

/// The gain and the shift of opponent colours that take `own` regions to the `known` ones.
fn correction(own: &[Vec<Vec3>], known: &[Vec<Vec3>]) -> (Vec3, Vec3) {
    let shared = |index: &usize| own[*index].len().min(known[*index].len()) >= ENOUGH;
    let named: Vec<_> = (0..Class::COUNT).filter(shared).collect();
    let land = |all: &[Vec<Vec3>]| all[Class::Water as usize..].concat();
    // Like is compared with like where it can be: as many samples of each class on either side.
    let evenly = |all: &[Vec<Vec3>]| -> Vec<Vec3> {
        let some = |&index: &usize| (0..500).map(move |k| all[index][k * all[index].len() / 500]);
        named.iter().flat_map(some).collect()
    };
    // A lake may be bluer than a rock face, so unlike subjects go only a part of the way. Two
    // skies say little about the land beneath them.
    let ([from, to], trust) = match named.iter().any(|&index| index >= Class::Water as usize) {
        true => ([own, known].map(evenly), 1.0),
        false if land(own).len() < ENOUGH => ([own, known].map(evenly), 1.0),
        false => ([own, known].map(land), if shared(&Region::Land.index()) { 0.8 } else { 0.4 }),
    };
    if from.len().min(to.len()) < ENOUGH {
        return (Vec3::ONE, Vec3::ZERO);
    }
    let ((from, from_spread), (to, to_spread)) = (moments(&from), moments(&to));
    let gain =
        Vec3::ONE.lerp((to_spread / from_spread).clamp(Vec3::splat(0.8), Vec3::splat(1.25)), trust);
    (gain, from.lerp(to, trust) - from * gain)
}
