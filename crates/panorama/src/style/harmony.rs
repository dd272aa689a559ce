//! Moves the colours of a style's later paintings to those of the first, so that they seem painted
//! in one light. It matches means and spreads, after Reinhard et al., "Color transfer between
//! images" (2001).

use glam::Vec3;

use super::exemplar::{Exemplar, land_samples};
use super::region::Region;
use super::tones::{Tones, moments};
use crate::Class;
use crate::colour::{from_bytes, from_ycbcr, to_bytes, to_ycbcr};

/// A region needs this many samples to tell what its colours are.
const MIN_SAMPLES: usize = 50;
/// When the colours of two paintings are matched, each class that they share gives this many
/// samples from either painting.
const SAMPLES_PER_CLASS: usize = 500;
/// The share of the colour correction that is applied if two paintings share no named class of
/// land, but both have land that no mask names.
const UNNAMED_LAND_TRUST: f32 = 0.8;
/// The share of the colour correction that is applied if two paintings share no region of land. A
/// lake may well be bluer than a cliff.
const UNLIKE_LAND_TRUST: f32 = 0.4;
/// The least factor by which the spread of a painting's Y, Cb or Cr is scaled to match the first
/// painting's. `MAX_GAIN` is the greatest.
const MIN_GAIN: f32 = 0.8;
const MAX_GAIN: f32 = 1.25;

/// A linear map of YCbCr colours: `colour * gain + shift`.
struct Correction {
    gain: Vec3,
    shift: Vec3,
}

/// Moves the colours of all later paintings towards those of the first, by `strength` from 0 to 1.
pub(super) fn harmonise(paintings: &mut [Exemplar], strength: f32) {
    let Some((first, others)) = paintings.split_first_mut() else { return };
    let mut reference = first.samples();
    for other in others {
        let Correction { gain, shift } = correction(&other.samples(), &reference);
        let (gain, shift) = (Vec3::ONE.lerp(gain, strength), shift * strength);
        let pictures = [&mut other.painting, &mut other.underpainting];
        for picture in pictures.into_iter().chain(&mut other.double_size) {
            picture.par_mapv_inplace(|colour| {
                to_bytes(from_ycbcr(to_ycbcr(from_bytes(colour)) * gain + shift))
            });
        }
        // The first painting that has a class becomes the reference for that class.
        for (reference, own) in reference.iter_mut().zip(other.samples()) {
            if reference.len() < MIN_SAMPLES {
                *reference = own;
            }
        }
    }
}

/// Moves the dark tones of the classes that only later paintings have towards the colour of the
/// first painting's shade, as if all lay under one sky. `first` and `all` are the
/// [`Exemplar::samples`] of the first painting and of the whole style.
pub(super) fn share_shade(
    tones: &mut Tones,
    first: &[Vec<Vec3>],
    all: &[Vec<Vec3>],
    strength: f32,
) {
    let mut land = land_samples(first);
    if land.len() < MIN_SAMPLES {
        return;
    }
    // The darkest third of the land gives the colour of shade.
    land.sort_by(|a, b| a.x.total_cmp(&b.x));
    let shade = moments(&land[..land.len() / 3]).mean;
    let has = |samples: &[Vec<Vec3>], class: Class| {
        class.with_substitute().any(|class| !samples[class as usize].is_empty())
    };
    for class in Class::iter().filter(|&class| class.is_land() && class != Class::Water) {
        if has(all, class) && !has(first, class) {
            tones.tint_shade(class, shade, strength);
        }
    }
}

/// Returns the correction that takes a painting's `own` samples to the `reference` samples. Both
/// have one list for each region.
fn correction(own: &[Vec<Vec3>], reference: &[Vec<Vec3>]) -> Correction {
    let is_shared = |&index: &usize| own[index].len().min(reference[index].len()) >= MIN_SAMPLES;
    let shared: Vec<_> = (0..Class::COUNT).filter(is_shared).collect();
    // Like is compared with like where it can be: as many samples of each class on either side.
    let class_by_class = |all: &[Vec<Vec3>]| -> Vec<Vec3> {
        let pick = |&index: &usize| {
            (0..SAMPLES_PER_CLASS)
                .map(move |k| all[index][k * all[index].len() / SAMPLES_PER_CLASS])
        };
        shared.iter().flat_map(pick).collect()
    };
    // Two skies say little about the land beneath them, so they decide only where there is no land.
    let shares_land = shared.iter().any(|&index| index >= Class::Water as usize);
    let ([from, to], trust) = if shares_land || land_samples(own).len() < MIN_SAMPLES {
        ([own, reference].map(class_by_class), 1.0)
    } else if is_shared(&Region::UnnamedLand.index()) {
        ([own, reference].map(land_samples), UNNAMED_LAND_TRUST)
    } else {
        ([own, reference].map(land_samples), UNLIKE_LAND_TRUST)
    };
    if from.len().min(to.len()) < MIN_SAMPLES {
        return Correction { gain: Vec3::ONE, shift: Vec3::ZERO };
    }
    let (from, to) = (moments(&from), moments(&to));
    let full_gain = (to.spread / from.spread).clamp(Vec3::splat(MIN_GAIN), Vec3::splat(MAX_GAIN));
    let gain = Vec3::ONE.lerp(full_gain, trust);
    Correction { gain, shift: from.mean.lerp(to.mean, trust) - from.mean * gain }
}
