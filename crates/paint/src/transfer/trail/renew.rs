//! Replaces whole patches that no longer suit what they depict, as after a fade. A sweep cannot:
//! a pixel within a patch never gains enough by leaving it alone.

use rustc_hash::FxHashMap;
use terrane_base::random::hash;

use super::super::cost::{Cost, Point};
use super::super::level::{Level, pack, unpack};
use super::{Piece, Run};

/// A patch is stale once its mean misfit is this many times what it began with, and this much more.
const WORSE: f32 = 3.0;
const MARGIN: f32 = 400.0;
/// Another replaces it that has at most this share of its misfit.
const SHARE: f32 = 0.65;
/// The misfit of a place that cannot be used.
const UNUSABLE: u32 = 4000;
/// A patch needs so many sampled pixels to be judged.
const SAMPLED: f32 = 24.0;

/// For a patch's offset, the mean misfit that it began with.
pub(super) type Standards = FxHashMap<u32, f32>;

#[derive(Clone, Copy, Default)]
struct Trial {
    pixels: f32,
    /// The sums of the misfits: its own, and its rival's.
    misfits: [f32; 2],
    /// The length and the middle of its longest run.
    longest: (usize, Point),
    standard: Option<f32>,
    rival: Option<u32>,
}

/// `fates` has each piece's offset and trust. `misfit(pixel, source)` is in squared levels.
pub(super) fn renew(
    level: &Level<impl Cost>,
    bands: &[Vec<Run>],
    (pieces, fates): (&[Piece], &mut [(u32, f32)]),
    standards: &mut Standards,
    seed: u32,
    misfit: impl Fn(Point, Point) -> Option<u32>,
) {
    let samples = || {
        let runs = bands.iter().flatten().filter(|run| run.y % 3 == 0);
        runs.map(|run| {
            (
                run.patch as usize,
                run.columns.len(),
                (run.columns.start.midpoint(run.columns.end).into(), run.y.into()),
            )
        })
    };
    let misfit = |pixel: Point, offset: u32| {
        let source =
            Some(pack(pixel.0, pixel.1).wrapping_add(offset)).filter(|&source| level.holds(source));
        source.and_then(|source| misfit(pixel, unpack(source))).unwrap_or(UNUSABLE) as f32
    };
    let mut trials = vec![Trial::default(); fates.len()];
    for (piece, length, middle) in samples() {
        let trial = &mut trials[piece];
        trial.pixels += length as f32;
        trial.misfits[0] += length as f32 * misfit(middle, fates[piece].0);
        trial.longest = trial.longest.max((length, middle));
    }
    for (trial, piece) in trials.iter_mut().zip(pieces) {
        let now = (trial.pixels >= SAMPLED).then(|| trial.misfits[0] / trial.pixels);
        trial.standard = standards.get(&piece.offset).copied().or(now);
        if now.zip(trial.standard).is_none_or(|(now, standard)| now < WORSE * standard + MARGIN) {
            continue;
        }
        let (x, y) = trial.longest.1;
        let source = level.look_up(level.links[y * level.size().0 + x], hash(seed, pack(x, y)));
        trial.rival = Some(source.wrapping_sub(pack(x, y)));
    }
    for (piece, length, middle) in samples() {
        if let Some(rival) = trials[piece].rival {
            trials[piece].misfits[1] += length as f32 * misfit(middle, rival);
        }
    }
    standards.clear();
    for (fate, Trial { misfits: [own, other], standard, rival, .. }) in fates.iter_mut().zip(trials)
    {
        if let Some(rival) = rival.filter(|_| other < SHARE * own) {
            *fate = (rival, 0.0);
        }
        // A replacement is held to the same standard, so the search goes on until that is met.
        standards.extend(standard.map(|standard| (fate.0, standard)));
    }
}
