//! Small distributions that can both be drawn from and asked for a probability.

use terrane_base::random::Stream;

use crate::grammar::{Cell, Limits};

/// How often a hint is taken, if there is one.
const HINTED: f64 = 0.85;

pub fn below(random: &mut Stream, count: usize) -> usize {
    ((u64::from(random.bits()) * count as u64) >> 32) as usize
}

pub fn unit(random: &mut Stream) -> f64 {
    f64::from(random.bits()) / 2_f64.powi(32)
}

/// A step that is as likely as its opposite, and more often small than large.
pub fn nudge(random: &mut Stream) -> i32 {
    let reach = 2 << (2 * below(random, 3));
    (1 + below(random, reach) as i32) * [1, -1][below(random, 2)]
}

/// log₂(2^a + 2^b)
pub fn log_sum(a: f64, b: f64) -> f64 {
    if a.min(b) == f64::NEG_INFINITY {
        a.max(b)
    } else {
        a.max(b) + (1.0 + (-(a - b).abs()).exp2()).log2()
    }
}

/// One of the hints, or else any number of the range.
pub struct Hinted {
    /// Both ends belong to it.
    pub range: [i32; 2],
    pub hints: Vec<i32>,
}

impl Hinted {
    fn hinted(&self) -> f64 {
        if self.hints.is_empty() { 0.0 } else { HINTED }
    }

    fn width(&self) -> usize {
        (self.range[1] - self.range[0] + 1).max(1) as usize
    }

    pub fn draw(&self, random: &mut Stream) -> i32 {
        match unit(random) < self.hinted() {
            true => self.hints[below(random, self.hints.len())],
            false => self.range[0] + below(random, self.width()) as i32,
        }
    }

    pub fn log_probability(&self, value: i32) -> f64 {
        let share = self.hints.iter().filter(|&&hint| hint == value).count() as f64
            / self.hints.len().max(1) as f64;
        let in_range = (0..self.width() as i32).contains(&(value - self.range[0]));
        (self.hinted() * share + (1.0 - self.hinted()) * f64::from(in_range) / self.width() as f64)
            .log2()
    }
}

/// A cell: most often an opening of one of the known sizes.
pub struct Cells<'a> {
    pub known: Vec<[i32; 2]>,
    pub limits: &'a Limits,
}

impl Cells<'_> {
    const BLANKS: [(Cell, f64); 3] =
        [(Cell::Missing, 0.2), (Cell::FromLeft, 0.06), (Cell::FromAbove, 0.04)];
    const OPENING: f64 = 0.7;

    fn hinted(&self) -> f64 {
        if self.known.is_empty() { 0.0 } else { HINTED }
    }

    fn sides(&self) -> [Hinted; 2] {
        self.limits.sizes.map(|range| Hinted { range, hints: Vec::new() })
    }

    pub fn draw(&self, random: &mut Stream) -> Cell {
        let mut rest = unit(random);
        for (cell, share) in Self::BLANKS {
            rest -= share;
            if rest < 0.0 {
                return cell;
            }
        }
        Cell::Opening(match unit(random) < self.hinted() {
            true => self.known[below(random, self.known.len())],
            false => self.sides().map(|side| side.draw(random)),
        })
    }

    pub fn log_probability(&self, cell: Cell) -> f64 {
        let Cell::Opening(size) = cell else {
            return Self::BLANKS
                .iter()
                .filter(|blank| blank.0 == cell)
                .map(|blank| blank.1)
                .sum::<f64>()
                .log2();
        };
        let share = self.known.iter().filter(|&&known| known == size).count() as f64
            / self.known.len().max(1) as f64;
        let any: f64 =
            self.sides().iter().zip(size).map(|(side, value)| side.log_probability(value)).sum();
        (Self::OPENING * (self.hinted() * share + (1.0 - self.hinted()) * any.exp2())).log2()
    }
}
