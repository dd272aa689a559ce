//! Groups the edges of a lot into straight walls, and tells whether a scan shows those from the
//! side.

use std::ops::Range;

use glam::DVec2;
use rustc_hash::FxHashMap;
use terrane_geo::{Kind, Return};
use terrane_geometry::{Polygon, Span, distance_to_segment, edges};

use crate::millimetres::metres;
use crate::quantile::quantile;
use crate::shell::Shell;

/// Consecutive edges of a lot make one wall if they stray from one line by less than this.
const STRAIGHT_TOLERANCE_M: f64 = 0.25;
/// An edge that is longer than [`STRAIGHT_TOLERANCE_M`] starts a new wall if the cosine of its
/// angle to the wall so far is below this.
const CORNER_COSINE: f64 = 0.8;
/// A scanned wall may stand this far inside or outside its footprint.
const MAX_FOOTPRINT_ERROR_M: f64 = 1.0;
/// The points on a wall are counted in squares of this size.
const SQUARE_M: f64 = 0.5;
/// A square of the grid on a wall counts as filled if it has at least this many scan points.
const MIN_SQUARE_POINTS: u32 = 3;
/// A column of the grid on a wall counts as scanned if at least this many of its squares are filled
/// with points.
const MIN_COLUMN_SQUARES: usize = 5;
/// A wall counts as scanned from the side if points fill at least this many columns of the grid on
/// it, each `SQUARE_M` wide.
const MIN_COLUMNS: usize = 5;
/// The top of a wall is measured in this many equal stretches, to find its eaves.
const EAVES_STRETCHES: u32 = 10;
/// This share of a wall's top may lie below the eaves, as a low wing at one end does.
const BELOW_EAVES_SHARE: f32 = 0.15;

/// One edge of a lot.
#[derive(Clone, Copy)]
pub struct Side {
    /// The edge's index in the lot, which is also that of its wall face in a shell.
    pub index: usize,
    pub ends: [DVec2; 2],
}

/// Consecutive edges of a lot that are nearly in one line, and so carry one facade.
pub struct WallLine {
    /// The left and the right end as seen from outside, from the site's origin.
    pub ends: [DVec2; 2],
    pub sides: Vec<Side>,
}

/// Returns the wall lines of all rings of `lot`. Each edge is in exactly one.
pub fn wall_lines(lot: &Polygon) -> Vec<WallLine> {
    let (mut lines, mut first_index) = (Vec::<WallLine>::new(), 0);
    for ring in &lot.rings {
        let numbered = (first_index..).zip(edges(ring));
        let mut sides: Vec<_> = numbered.map(|(index, ends)| Side { index, ends }).collect();
        // The corner that is farthest from any given one is a true corner, so a wall starts there.
        let distance = |index: &usize| ring[*index].distance(ring[0]);
        let farthest = (0..ring.len()).max_by(|a, b| distance(a).total_cmp(&distance(b)));
        sides.rotate_left(farthest.unwrap_or(0));
        let ring_start = lines.len();
        for side in sides {
            match lines[ring_start..].last_mut().filter(|line| line.is_continued_by(side.ends)) {
                Some(line) => {
                    line.ends[1] = side.ends[1];
                    line.sides.push(side);
                }
                None => lines.push(WallLine { ends: side.ends, sides: vec![side] }),
            }
        }
        first_index += ring.len();
    }
    lines
}

impl WallLine {
    /// Returns the distance between the wall's ends, in metres.
    pub fn length(&self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }

    fn along(&self) -> DVec2 {
        (self.ends[1] - self.ends[0]).normalize()
    }

    /// Returns whether the wall stays straight when the edge from `from` to `to` is added to it.
    fn is_continued_by(&self, [from, to]: [DVec2; 2]) -> bool {
        let chord = [self.ends[0], to];
        let is_on_chord =
            |side: &Side| distance_to_segment(side.ends[1], chord) < STRAIGHT_TOLERANCE_M;
        let turns_corner = (to - from).normalize().dot(self.along()) < CORNER_COSINE
            && from.distance(to) > STRAIGHT_TOLERANCE_M;
        self.sides.iter().all(is_on_chord) && !turns_corner && chord[0] != chord[1]
    }

    /// Returns how far along the wall `at` lies, in metres from its left end.
    pub fn offset_along(&self, at: DVec2) -> f64 {
        (at - self.ends[0]).dot(self.along())
    }

    /// Returns those of `points` that may be on a building, and whose distance in front of the wall
    /// is within `outside`. Each comes as its offset along the wall and its height. The wall is
    /// measured from `origin`.
    pub fn project_points(
        &self,
        origin: DVec2,
        points: &[Return],
        outside: Range<f64>,
    ) -> impl Iterator<Item = DVec2> {
        let (start, along, span) = (self.ends[0] + origin, self.along(), 0.0..self.length());
        let built =
            points.iter().filter(|point| matches!(point.kind, Kind::Building | Kind::Unknown));
        built.filter_map(move |&Return { position: [x, y, z], .. }| {
            let from_start = DVec2::new(x, y) - start;
            let offset = from_start.dot(along);
            (outside.contains(&from_start.perp_dot(along)) && span.contains(&offset))
                .then_some(DVec2::new(offset, z))
        })
    }

    /// Returns the height up to which `points` cover the wall, or `None` if they are too sparse to
    /// show windows. The wall is measured from `origin`.
    pub fn scanned_top(&self, origin: DVec2, points: &[Return]) -> Option<f64> {
        (self.length() >= MIN_COLUMNS as f64 * SQUARE_M).then_some(())?;
        let mut counts = FxHashMap::<_, u32>::default();
        for at in self.project_points(origin, points, -MAX_FOOTPRINT_ERROR_M..MAX_FOOTPRINT_ERROR_M)
        {
            *counts.entry(at.to_array().map(|at| (at / SQUARE_M).floor() as i32)).or_default() += 1;
        }
        let filled = counts.into_iter().filter(|&(_, count)| count >= MIN_SQUARE_POINTS);
        let mut squares: Vec<_> = filled.map(|(square, _)| square).collect();
        squares.sort_unstable();
        let columns = squares.chunk_by(|a, b| a[0] == b[0]);
        let scanned = columns.filter(|column| column.len() >= MIN_COLUMN_SQUARES);
        let tops: Vec<_> = scanned.map(|column| column[column.len() - 1][1] + 1).collect();
        tops.iter()
            .max()
            .filter(|_| tops.len() >= MIN_COLUMNS)
            .map(|&top| f64::from(top) * SQUARE_M)
    }

    /// Returns the lowest height of the wall's top in `shell` over `span`, which is in metres along
    /// the wall. Returns `f64::MIN` if the wall has no top there.
    pub fn lowest_top(&self, shell: &Shell, span: Span<f64>) -> f64 {
        // After its two base corners, the ring of a wall runs along the top from right to left.
        let tops = self
            .sides
            .iter()
            .flat_map(|side| shell.faces[side.index].rings[0][2..].array_windows());
        let lowest = tops.filter_map(|ends| {
            let [to, from] =
                ends.map(metres).map(|at| DVec2::new(self.offset_along(at.truncate()), at.z));
            let height = |x: f64| from.y + (to.y - from.y) * (x - from.x) / (to.x - from.x);
            let (left, right) = (span.start.max(from.x), span.end.min(to.x));
            (left < right).then(|| height(left).min(height(right)))
        });
        lowest.reduce(f64::min).unwrap_or(f64::MIN)
    }

    /// Returns the height of the wall's eaves in `shell`: the lowest of its top, apart from a short
    /// low stretch.
    pub fn eaves(&self, shell: &Shell) -> f64 {
        let offset = |index: u32| f64::from(index) * self.length() / f64::from(EAVES_STRETCHES);
        let top = |index: u32| self.lowest_top(shell, [index, index + 1].map(offset).into());
        quantile((0..EAVES_STRETCHES).map(top), BELOW_EAVES_SHARE).unwrap_or(shell.ground())
    }
}
