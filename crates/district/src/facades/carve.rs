//! Cuts openings into a shell, as recesses that leave it closed.

use glam::{DVec2, IVec3};
use terrane_geometry::{Polygon, Span, distance_to_segment, edges};

use super::opening::WallOpening;
use super::wall_line::{Side, WallLine};
use crate::millimetres::millimetres;
use crate::shell::{Shell, ShellFace, Surface};

/// The least width of wall between an opening and the end of its face.
const MIN_JAMB_M: f64 = 0.08;
/// The least height of wall over an opening.
const MIN_LINTEL_M: f64 = 0.1;
/// The least height of wall under an opening. An opening that touches another is also tried again
/// with this much taken off each side.
const MIN_STRIP_M: f64 = 0.02;
/// An opening is left out unless more than this share of its width and of its height fits in its
/// wall face.
const MIN_FITTING_SHARE: f64 = 0.5;
/// An opening is left out unless the part that fits in its wall face is wider and higher than this.
const MIN_SIZE_M: f64 = 0.1;
/// An opening's recess is at least this deep, unless another wall leaves less room. This depth is
/// also tried where a deeper recess would cut the shell.
const MIN_DEPTH_M: f64 = 0.03;
/// The greatest depth to which a window or a door is recessed into its wall.
const MAX_DEPTH_M: f64 = 0.6;
/// A recess takes at most this share of the way to any other wall. It is under a half, so that two
/// recesses cannot meet.
const MAX_DEPTH_SHARE: f64 = 0.45;

/// An opening that fits in one wall face.
struct Recess {
    /// The index of the wall face.
    wall: usize,
    /// The positions in plan of the opening's left and right sides.
    ends: [DVec2; 2],
    opening: WallOpening,
}

impl Recess {
    /// Places `opening` in the face of `line` that holds most of it, and trims it to that face.
    /// Returns `None` if too little of it fits.
    fn new(shell: &Shell, lot: &Polygon, line: &WallLine, opening: &WallOpening) -> Option<Self> {
        let offsets = |side: &Side| side.ends.map(|at| line.offset_along(at));
        let part_on = |side: &Side| {
            let [from, to] = offsets(side);
            let Span { start, end } = opening.span;
            Span { start: start.max(from + MIN_JAMB_M), end: end.min(to - MIN_JAMB_M) }
        };
        let side =
            line.sides.iter().max_by(|a, b| part_on(a).len().total_cmp(&part_on(b).len()))?;
        let (span, [from, to]) = (part_on(side), offsets(side));
        let ends =
            span.to_array().map(|x| side.ends[0].lerp(side.ends[1], (x - from) / (to - from)));
        let top = line.lowest_top(shell, span.grown(MIN_JAMB_M / 2.0));
        let heights = Span {
            start: opening.heights.start.max(shell.ground() + MIN_STRIP_M),
            end: opening.heights.end.min(top - MIN_LINTEL_M),
        };
        let fits = |part: Span<f64>, whole: Span<f64>| {
            part.len() > (MIN_FITTING_SHARE * whole.len()).max(MIN_SIZE_M)
        };
        (fits(span, opening.span) && fits(heights, opening.heights)).then_some(())?;

        let other_edges = lot.edges().enumerate().filter(|&(index, _)| index != side.index);
        let gaps = other_edges.flat_map(|(_, other)| {
            let to_other = ends.map(|at| distance_to_segment(at, other));
            to_other.into_iter().chain([distance_to_segment(other[0], ends)])
        });
        let room = MAX_DEPTH_SHARE * gaps.fold(f64::MAX, f64::min);
        let depth = opening.depth.clamp(MIN_DEPTH_M, MAX_DEPTH_M).min(room);
        Some(Self {
            wall: side.index,
            ends,
            opening: WallOpening { span, heights, depth, ..*opening },
        })
    }

    /// Returns whether two recesses on one wall line overlap or nearly touch.
    fn touches(&self, other: &Self) -> bool {
        self.opening.span.overlaps(other.opening.span, MIN_STRIP_M / 2.0)
            && self.opening.heights.overlaps(other.opening.heights, MIN_STRIP_M / 2.0)
    }

    /// Adds a hole to the wall face, and closes it with four reveals and a back face that is at
    /// most `max_depth` metres deep.
    fn cut_into(&self, shell: &mut Shell, max_depth: f64) {
        let Self { wall, ends, opening: WallOpening { heights, class, depth, inferred, .. } } =
            *self;
        let corner = |at: DVec2, z: f64| IVec3::from(at.extend(z).to_array().map(millimetres));
        let front = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, z)| corner(ends[x], heights[z]));
        let inwards = corner((ends[1] - ends[0]).normalize().perp() * depth.min(max_depth), 0.0);
        shell.faces[wall].rings.push(front.into_iter().rev().collect());
        shell.faces.extend(edges(&front).map(|[a, b]| ShellFace {
            surface: Surface::Reveal { wall },
            rings: vec![vec![a, b, b + inwards, a + inwards]],
        }));
        let rings = vec![front.map(|at| at + inwards).to_vec()];
        shell.faces.push(ShellFace { surface: Surface::Opening { wall, class, inferred }, rings });
    }
}

/// Returns a recess for each of the `openings` on `line` that fits and touches no earlier one.
fn recesses(
    shell: &Shell,
    lot: &Polygon,
    line: &WallLine,
    openings: &[WallOpening],
) -> Vec<Recess> {
    let mut kept: Vec<Recess> = Vec::new();
    for &opening in openings {
        // An opening that only just touches another is tried again a little smaller.
        let [span, heights] = [opening.span, opening.heights].map(|span| span.grown(-MIN_STRIP_M));
        let sizes = [opening, WallOpening { span, heights, ..opening }];
        let mut fitting = sizes.iter().filter_map(|opening| Recess::new(shell, lot, line, opening));
        kept.extend(fitting.find(|new| !kept.iter().any(|old| old.touches(new))));
    }
    kept
}

/// Returns `shell`, which stands on `lot`, with those openings of each wall line that fit. The
/// result is a valid solid.
pub fn carve<'a>(
    shell: &Shell,
    lot: &Polygon,
    walls: impl Iterator<Item = (&'a WallLine, Vec<WallOpening>)>,
) -> Shell {
    let walls = walls.map(|(line, openings)| recesses(shell, lot, line, &openings));
    let walls: Vec<_> = walls.filter(|recesses| !recesses.is_empty()).collect();
    let try_cutting = |shell: &Shell, walls: &[Vec<Recess>], max_depth: f64| {
        let mut shell = shell.clone();
        walls.iter().flatten().for_each(|recess| recess.cut_into(&mut shell, max_depth));
        Some(shell).filter(|shell| walls.is_empty() || shell.is_valid())
    };
    // A recess can still meet a roof that falls away behind its wall. The walls are then cut one at
    // a time, and a wall that fails gets shallow recesses, or none.
    try_cutting(shell, &walls, MAX_DEPTH_M).unwrap_or_else(|| {
        walls.chunks(1).fold(shell.clone(), |shell, wall| {
            try_cutting(&shell, wall, MAX_DEPTH_M)
                .or_else(|| try_cutting(&shell, wall, MIN_DEPTH_M))
                .unwrap_or(shell)
        })
    })
}
