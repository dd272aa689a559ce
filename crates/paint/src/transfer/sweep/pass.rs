//! The settings of one pass, and the parts of it that all implementations share.

use terrane_base::random::hash;

use crate::transfer::features::{COLOUR_MASK, squared_distance};
use crate::transfer::matches::Match;
use crate::transfer::options::Options;
use crate::transfer::position::{Xy, pack, unpack};

/// The side of a tile in pixels, as in the shader.
pub const TILE: usize = 64;
/// Each pass moves the tile grid this far. It shares no factor with [`TILE`], so the borders of the
/// tiles take every position in turn.
const GRID_STEP_PX: usize = 27;
/// Each draw from the lookup table chooses its place in the bucket with this many bits of the
/// pixel's random number.
pub const LOOKUP_BITS: u32 = 5;
/// A chance of 1, in 256ths.
const ALWAYS: u32 = 256;
/// A threshold of confidence that no match reaches, as confidences end at 255. With it, a pass
/// skips no pixel.
const NEVER_FROZEN: u32 = 256;
/// In video, the [`Pass::switch_penalty`]: the share, in 64ths, by which leaving the advected patch
/// raises a candidate's cost.
const SWITCH_PENALTY: u32 = 96;
/// In video, the confidence (0 to 255) of an advected match from which a pass skips its pixel,
/// except in a random quarter of the tiles.
const FREEZE_CONFIDENCE: u32 = 180;
/// In one tile of this many, chosen anew for each pass, even the pixels whose advected match is
/// confident are searched again.
const THAW_ONE_IN: u32 = 4;
/// The cap on an eighth of the difference between two neighbourhoods, which keeps a candidate's
/// cost within 32 bits.
const MAX_DIFFERENCE: u32 = 9_000_000;

/// The settings of one pass. The shader's `Constants` has fields of the same names.
pub struct Pass {
    /// The way in which the lines advance: 0 is down, 1 right, 2 up and 3 left.
    pub(super) direction: u32,
    /// How far the tile grid is moved up and left, in pixels.
    pub(super) shift: usize,
    pub(super) seed: u32,
    /// The number of candidates that a pixel draws from its bucket of the lookup table, if it draws
    /// any.
    pub(super) lookups: u32,
    /// The probability that a pixel draws candidates from the lookup table, in 256ths.
    pub(super) lookup_chance: u32,
    /// The probability that a pixel draws a candidate from anywhere in the exemplar, in 256ths.
    pub(super) random_chance: u32,
    /// The share, in 64ths, by which a candidate's cost rises for each neighbour whose patch it
    /// does not continue.
    pub(super) cohesion: u32,
    /// The share, in 64ths, by which leaving the advected patch raises the cost at full confidence.
    pub(super) switch_penalty: u32,
    /// The weight of a colour's squared change since the previous frame, at full confidence.
    pub(super) temporal_weight: u32,
    /// The pass skips a pixel whose advected match has at least this confidence, except in a random
    /// quarter of the tiles.
    pub(super) freeze_confidence: u32,
}

impl Pass {
    /// Makes the pass with this running `number`, which sets its direction and its tile grid.
    pub fn new(number: u32, seed: u32, options: &Options) -> Self {
        Self {
            direction: number % 4,
            shift: number as usize * GRID_STEP_PX % TILE,
            seed,
            lookups: options.lookups,
            lookup_chance: ALWAYS,
            random_chance: (options.random * 256.0).round() as u32,
            cohesion: (options.cohesion * 64.0).round() as u32,
            switch_penalty: 0,
            temporal_weight: 0,
            freeze_confidence: NEVER_FROZEN,
        }
    }

    /// Makes pixels draw from the lookup table only with the probability that the random candidate
    /// had, and draw no random candidate.
    pub fn draw_from_table(&mut self) {
        (self.lookup_chance, self.random_chance) = (self.random_chance, 0);
    }

    /// Makes the pass prefer the advected matches. `temporal_weight` may be up to 4096.
    pub fn add_temporal_terms(&mut self, temporal_weight: u32) {
        (self.switch_penalty, self.temporal_weight, self.freeze_confidence) =
            (SWITCH_PENALTY, temporal_weight, FREEZE_CONFIDENCE);
    }

    /// Makes the pass draw no lookups and no random candidate, so that existing patches only grow
    /// or shrink.
    pub fn stop_drawing(&mut self) {
        (self.lookups, self.random_chance) = (0, 0);
    }

    /// Returns whether the step (`dx`, `dy`) leads to a line that this pass paints earlier.
    pub(super) fn is_behind(&self, dx: isize, dy: isize) -> bool {
        [dy, dx, -dy, -dx][self.direction as usize] < 0
    }

    /// Returns whether a step lies in the T-kernel: the earlier lines of the neighbourhood, and its
    /// centre.
    pub(super) fn in_kernel(&self, dx: isize, dy: isize) -> bool {
        self.is_behind(dx, dy) || (dx, dy) == (0, 0)
    }

    /// Returns the confidence from which the pass skips a pixel with an advected match, in the tile
    /// that holds (`x`, `y`). In a random quarter of the tiles it is 256, which none reaches.
    #[inline(always)]
    pub(super) fn freeze_threshold(&self, x: usize, y: usize) -> u32 {
        let tile = pack((x + self.shift) / TILE, (y + self.shift) / TILE);
        if hash(self.seed, !tile).is_multiple_of(THAW_ONE_IN) {
            NEVER_FROZEN
        } else {
            self.freeze_confidence
        }
    }

    /// Returns the steps (dx, dy) within `radius` for which `counts` is true, row by row.
    pub(super) fn steps(
        radius: usize,
        counts: impl Fn(isize, isize) -> bool,
    ) -> Vec<(isize, isize)> {
        let reach = -(radius as isize)..=radius as isize;
        let all = reach.clone().flat_map(|dy| reach.clone().map(move |dx| (dx, dy)));
        all.filter(|&(dx, dy)| counts(dx, dy)).collect()
    }

    /// Returns whether the pixel whose random number is `noise` draws candidates from its bucket.
    #[inline(always)]
    pub(super) fn gets_lookups(&self, noise: u32) -> bool {
        noise >> 16 & 0xff < self.lookup_chance
    }

    /// Returns a random packed position in an exemplar of this size, if the pixel whose random
    /// number is `noise` draws one.
    #[inline(always)]
    pub(super) fn random_candidate(&self, (width, height): Xy, noise: u32) -> Option<u32> {
        (noise >> 24 < self.random_chance).then(|| {
            let (x, y) = unpack(hash(noise, 1));
            pack((x * width) >> 16, (y * height) >> 16)
        })
    }

    /// Returns the full cost of a `candidate` whose neighbourhood has this `difference`. `seams` is
    /// the number of neighbours that lie in other patches, except those across a cut.
    #[inline(always)]
    pub(super) fn cost(
        &self,
        mut difference: u32,
        seams: u32,
        candidate: Match,
        advected: Option<&Match>,
    ) -> u32 {
        let mut factor = 64 + self.cohesion * seams;
        if let Some(&Match { offset, colour }) = advected {
            let confidence = colour >> 24;
            difference += ((confidence * squared_distance(candidate.colour, colour & COLOUR_MASK))
                >> 8)
                * self.temporal_weight;
            factor +=
                u32::from(candidate.offset != offset) * ((confidence * self.switch_penalty) >> 8);
        }
        (difference >> 3).min(MAX_DIFFERENCE) * factor
    }
}
