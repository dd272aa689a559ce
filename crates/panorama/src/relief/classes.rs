//! Samples and simplifies grids of land-cover classes, by letting neighbouring cells vote.

use glam::Vec2;
use ndarray::{ArcArray2, Array2, ArrayView2};
use serde::{Deserialize, Serialize};
use terrane_raster::filter::{bilinear, generate};

use crate::Class;

/// When neighbouring cells vote on a class, a vote for water counts this many times, so that narrow
/// rivers and small lakes survive.
const WATER_VOTE_WEIGHT: f32 = 1.6;
/// A majority filter with at most this radius removes no water at all.
const MAX_RADIUS_KEEPING_WATER_CELLS: usize = 4;
/// A majority filter samples at most this many cells on each side of its centre.
const MAX_SAMPLES_PER_RADIUS: usize = 3;
/// The extra vote that a cell gives its own class in the majority filter, which settles ties.
const OWN_CLASS_VOTE: f32 = 0.5;

/// The classes of a relief, in the form that suits the size of its cells.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) enum ClassGrid {
    /// The class of each cell, for cells about a pixel wide. The nearest cell is used.
    Cells(Array2<Class>),
    /// The class of each cell, for cells so wide that their steps would show. They are interpolated.
    LargeCells(Array2<Class>),
    /// The land cover itself, and the column and the row in it of each of the relief's cells. In a
    /// flight the cells slide over the ground, so borders that followed them would crawl.
    Cover(ArcArray2<Class>, [Array2<f32>; 2]),
}

impl ClassGrid {
    /// Returns the class at a fractional column and row of the relief.
    #[inline]
    pub fn at(&self, at: Vec2) -> Class {
        match self {
            Self::Cells(cells) => {
                cells[[(at.y + 0.5) as u32 as usize, (at.x + 0.5) as u32 as usize]]
            }
            Self::LargeCells(cells) => interpolate_class(cells.view(), at),
            Self::Cover(cover, [columns, rows]) => {
                let cell = Vec2::new(bilinear(columns, at.x, at.y), bilinear(rows, at.x, at.y));
                interpolate_class(cover.view(), cell)
            }
        }
    }
}

/// Returns the class with the greatest sum of weighted votes. Of two that tie, the one that reached
/// the sum first wins.
fn elect(votes: impl Iterator<Item = (Class, f32)>) -> Class {
    let (mut tally, mut winner, mut most) = ([0.0; Class::COUNT], Class::Sky, -1.0);
    for (class, vote) in votes {
        tally[class as usize] += vote * if class == Class::Water { WATER_VOTE_WEIGHT } else { 1.0 };
        if tally[class as usize] > most {
            (winner, most) = (class, tally[class as usize]);
        }
    }
    winner
}

/// Gives each cell the most frequent class within `radius` cells, which removes small specks.
pub(super) fn majority_filter(classes: &Array2<Class>, radius: usize) -> Array2<Class> {
    let step = radius.div_ceil(MAX_SAMPLES_PER_RADIUS).max(1);
    generate(classes.dim(), |x, y| {
        let around = |middle: usize| {
            (0..=2 * radius).step_by(step).map(move |k| (middle + k).wrapping_sub(radius))
        };
        let window = around(y).flat_map(|y| around(x).filter_map(move |x| classes.get([y, x])));
        match classes[[y, x]] {
            Class::Water if radius <= MAX_RADIUS_KEEPING_WATER_CELLS => Class::Water,
            own if window.clone().all(|&class| class == own) => own,
            own => elect(window.map(|&class| (class, 1.0)).chain([(own, OWN_CLASS_VOTE)])),
        }
    })
}

/// Returns the class at a fractional column and row. The four nearest cells vote with bilinear
/// weights, which gives rounded borders in place of the raster's steps.
#[inline]
pub(super) fn interpolate_class(classes: ArrayView2<Class>, at: Vec2) -> Class {
    let last = Vec2::new(classes.ncols() as f32, classes.nrows() as f32) - 1.0;
    let at = at.clamp(Vec2::ZERO, last);
    let (low, high) = (at.as_uvec2(), (at + 1.0).min(last).as_uvec2());
    let t = at - low.as_vec2();
    let corners = [(low.x, low.y), (high.x, low.y), (low.x, high.y), (high.x, high.y)];
    let found = corners.map(|(x, y)| classes[[y as usize, x as usize]]);
    if found == [found[0]; 4] {
        return found[0];
    }
    let weights = [(1.0 - t.x) * (1.0 - t.y), t.x * (1.0 - t.y), (1.0 - t.x) * t.y, t.x * t.y];
    elect(found.into_iter().zip(weights))
}
