//! Small distributions for proposals. Each can be drawn from, and can give the probability of a
//! value, which the Metropolis-Hastings ratio needs.

use terrane_base::random::Stream;

use crate::grammar::{Cell, Limits};

/// The share of draws that take one of a distribution's favoured values, if it has any.
const HINTED_SHARE: f64 = 0.85;
/// A random step's greatest size, in centimetres, is one of these, each equally often.
const STEP_REACHES: [usize; 3] = [2, 8, 32];

/// Draws a number below `count`, uniformly. It is 0 if `count` is.
pub fn index_below(random: &mut Stream, count: usize) -> usize {
    ((u64::from(random.bits()) * count as u64) >> 32) as usize
}

/// Draws a number from 0 up to 1, uniformly.
pub fn uniform(random: &mut Stream) -> f64 {
    f64::from(random.bits()) / 2_f64.powi(32)
}

/// Draws a step other than zero. It is as likely as its opposite, and more often small than large.
pub fn symmetric_step(random: &mut Stream) -> i32 {
    let reach = STEP_REACHES[index_below(random, STEP_REACHES.len())];
    (1 + index_below(random, reach) as i32) * [1, -1][index_below(random, 2)]
}

/// Returns log₂(2^a + 2^b), which adds two probabilities that are given as logarithms.
pub fn log_sum(a: f64, b: f64) -> f64 {
    if a.min(b) == f64::NEG_INFINITY {
        a.max(b)
    } else {
        a.max(b) + (1.0 + (-(a - b).abs()).exp2()).log2()
    }
}

/// A distribution of whole numbers: most often one of the hints, and else any number of the range.
pub struct HintedRange {
    /// The first and the last number of the range.
    pub range: [i32; 2],
    pub hints: Vec<i32>,
}

impl HintedRange {
    fn hinted_share(&self) -> f64 {
        if self.hints.is_empty() { 0.0 } else { HINTED_SHARE }
    }

    fn width(&self) -> usize {
        (self.range[1] - self.range[0] + 1).max(1) as usize
    }

    pub fn draw(&self, random: &mut Stream) -> i32 {
        match uniform(random) < self.hinted_share() {
            true => self.hints[index_below(random, self.hints.len())],
            false => self.range[0] + index_below(random, self.width()) as i32,
        }
    }

    /// Returns log₂ of the probability that [`draw`](Self::draw) gives `value`.
    pub fn log_probability(&self, value: i32) -> f64 {
        let share = self.hints.iter().filter(|&&hint| hint == value).count() as f64
            / self.hints.len().max(1) as f64;
        let in_range = (0..self.width() as i32).contains(&(value - self.range[0]));
        (self.hinted_share() * share
            + (1.0 - self.hinted_share()) * f64::from(in_range) / self.width() as f64)
            .log2()
    }
}

/// A distribution of cells: most often an opening of one of the known sizes, and else one of any
/// size within the limits, or a blank.
pub struct CellDistribution<'a> {
    pub known_sizes: Vec<[i32; 2]>,
    pub limits: &'a Limits,
}

impl CellDistribution<'_> {
    /// The share of draws that give each kind of cell without an opening of its own. With
    /// `OPENING_SHARE` they add up to 1.
    const BLANK_SHARES: [(Cell, f64); 3] =
        [(Cell::Missing, 0.2), (Cell::FromLeft, 0.06), (Cell::FromAbove, 0.04)];
    const OPENING_SHARE: f64 = 0.7;

    fn hinted_share(&self) -> f64 {
        if self.known_sizes.is_empty() { 0.0 } else { HINTED_SHARE }
    }

    /// Returns the distributions of the width and the height of an opening of any size.
    fn sides(&self) -> [HintedRange; 2] {
        self.limits.side_ranges_cm.map(|range| HintedRange { range, hints: Vec::new() })
    }

    pub fn draw(&self, random: &mut Stream) -> Cell {
        let mut rest = uniform(random);
        for (cell, share) in Self::BLANK_SHARES {
            rest -= share;
            if rest < 0.0 {
                return cell;
            }
        }
        Cell::Opening(match uniform(random) < self.hinted_share() {
            true => self.known_sizes[index_below(random, self.known_sizes.len())],
            false => self.sides().map(|side| side.draw(random)),
        })
    }

    /// Returns log₂ of the probability that [`draw`](Self::draw) gives `cell`.
    pub fn log_probability(&self, cell: Cell) -> f64 {
        let Cell::Opening(size) = cell else {
            return Self::BLANK_SHARES
                .iter()
                .filter(|(blank, _)| *blank == cell)
                .map(|(_, share)| share)
                .sum::<f64>()
                .log2();
        };
        let share = self.known_sizes.iter().filter(|&&other| other == size).count() as f64
            / self.known_sizes.len().max(1) as f64;
        let any: f64 =
            self.sides().iter().zip(size).map(|(side, value)| side.log_probability(value)).sum();
        (Self::OPENING_SHARE
            * (self.hinted_share() * share + (1.0 - self.hinted_share()) * any.exp2()))
        .log2()
    }
}
