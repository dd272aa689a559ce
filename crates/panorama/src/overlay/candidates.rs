//! The positions that a label may take, each with a cost for how well it reads.
//!
//! An *em* is the size of the label's type.

use glam::Vec2;

use super::kind::FeatureKind;
use super::label::{Anchor, Label};
use super::space::OrientedBox;

/// The clear space at each end of a name.
const PADDING_EM: f32 = 0.2;
/// Half the height of a label with one line of text.
const HALF_HEIGHT_EM: f32 = 0.7;
/// Half the height of a label with a name and a height.
const TWO_LINE_HALF_HEIGHT_EM: f32 = 1.1;

/// The lengths that the leader line above a summit may have, from the best to the worst.
const LEADER_LENGTHS_EM: [f32; 6] = [0.6, 1.7, 3.0, 4.3, 5.6, 0.1];
/// What each step from a better to a worse entry of [`LEADER_LENGTHS_EM`] adds to the cost of a
/// label's position. The cheapest free position is taken.
const LEADER_COST: f32 = 4.0;
/// The gap between a summit and the leader line up to its name, in map units (pixels at the default
/// picture size).
const LEADER_GAP_UNITS: f32 = 2.0;
/// Other labels keep this far from a summit's leader line, in map units (pixels at the default
/// picture size).
const LEADER_CLEARANCE_UNITS: f32 = 2.0;
/// What it adds to the cost of a label's position that a summit's name extends to one side of its
/// leader line, rather than being centred on it. The cheapest free position is taken.
const OFF_CENTRE_COST: f32 = 10.0;
/// A name that extends to one side of its leader line still reaches this far past the line on the
/// other side.
const OFF_CENTRE_OVERHANG_EM: f32 = 0.6;

/// The radius of a place's dot, which is also the gap between the point and its name.
const DOT_RADIUS_EM: f32 = 0.27;
/// The offsets of a name from its point, from the best to the worst, in halves of the label's size
/// to the right and down. Each costs 1 more than the one before. A point with a dot skips the first.
const POINT_OFFSETS: [Vec2; 9] = [
    Vec2::new(0.0, 0.0),
    Vec2::new(0.0, -1.0),
    Vec2::new(1.0, -0.5),
    Vec2::new(-1.0, -0.5),
    Vec2::new(0.0, 1.0),
    Vec2::new(1.0, 0.5),
    Vec2::new(-1.0, 0.5),
    Vec2::new(0.9, -1.0),
    Vec2::new(-0.9, -1.0),
];

/// A line's name stands beside a stretch whose ends are at least this many halves of the name's
/// length apart.
const STRETCH_HALF_LENGTHS: f32 = 1.6;
/// A line that is too short for a full stretch is still named if its ends are this many halves of
/// the name's length apart.
const SHORT_LINE_HALF_LENGTHS: f32 = 0.9;
/// The stretch of line beside a name has at most this many points, which bounds the search on a
/// line that winds in place.
const MAX_STRETCH_POINTS: usize = 400;
/// The stretch of line beside a name must fit into a straight band that is this many halves of the
/// label's height wide.
const MAX_BAND_HALF_HEIGHTS: f32 = 3.0;
/// The middle of a name stands this many halves of its height from the nearest bulge of its line.
const LINE_GAP_HALF_HEIGHTS: f32 = 1.1;
/// What a winding line adds to the cost of a label's position beside it, for each half of the
/// label's height between its outermost bulges. The cheapest free position is taken.
const CURVATURE_COST: f32 = 6.0;
/// What a line's name adds to the cost of its position if it stands vertical. At other slopes, this
/// is multiplied by the slope's sine.
const SLOPE_COST: f32 = 8.0;
/// What a name at the end of its line adds to the cost of its position. It falls to 0 at the
/// middle.
const END_COST: f32 = 4.0;
/// What a name below its line, rather than above it, adds to the cost of its position.
const BELOW_COST: f32 = 2.0;

/// A position that a label may take.
pub(super) struct Candidate {
    /// The box around the text.
    pub text: OrientedBox,
    /// The box around the leader line down to a summit, or around the dot of a place.
    pub marker: Option<OrientedBox>,
    /// How much worse this position reads than the ideal one, which costs 0.
    pub cost: f32,
}

/// Returns the positions for a `label` whose text is `text_width` pixels wide.
pub(super) fn candidates(label: &Label, text_width: f32) -> Vec<Candidate> {
    let em = label.size_px;
    let half_height_em =
        if label.height.is_some() { TWO_LINE_HALF_HEIGHT_EM } else { HALF_HEIGHT_EM };
    let half_size = Vec2::new(text_width / 2.0 + PADDING_EM * em, em * half_height_em);
    match (&label.anchor, label.styled.kind) {
        (Anchor::Lines(lines), _) => {
            lines.iter().flat_map(|line| beside_line(line, half_size)).collect()
        }
        (&Anchor::Point(at), FeatureKind::Peak) => {
            above_summit(at, half_size, em, label.styled.unit_px)
        }
        (&Anchor::Point(at), kind) => {
            let has_dot = kind != FeatureKind::Lake && !label.styled.feature.is_area;
            around_point(at, half_size, em, has_dot)
        }
    }
}

/// Returns positions for a label on top of leader lines of several lengths that rise from a
/// `summit`. All sizes are in pixels: `em` is the type's, and `unit_px` is a map unit's.
fn above_summit(summit: Vec2, half_size: Vec2, em: f32, unit_px: f32) -> Vec<Candidate> {
    let foot = summit - Vec2::Y * LEADER_GAP_UNITS * unit_px;
    let sideways = (half_size.x - OFF_CENTRE_OVERHANG_EM * em).max(0.0);
    let on_leader = |(rank, length_em): (usize, f32)| {
        let length = length_em * em;
        let leader = OrientedBox::horizontal(
            foot - Vec2::Y * length / 2.0,
            Vec2::new(LEADER_CLEARANCE_UNITS * unit_px, length / 2.0),
        );
        [0.0, -1.0, 1.0].map(|side: f32| Candidate {
            text: OrientedBox::horizontal(
                foot + Vec2::new(side * sideways, -length - half_size.y),
                half_size,
            ),
            marker: Some(leader),
            cost: LEADER_COST * rank as f32 + OFF_CENTRE_COST * side.abs(),
        })
    };
    LEADER_LENGTHS_EM.into_iter().enumerate().flat_map(on_leader).collect()
}

/// Returns positions for a label all round a `point`, and also on it unless it has a dot.
/// `half_size` is half the label's size, and `em` the size of its type, in pixels.
fn around_point(point: Vec2, half_size: Vec2, em: f32, has_dot: bool) -> Vec<Candidate> {
    let dot_radius = DOT_RADIUS_EM * em;
    let dot = has_dot.then(|| OrientedBox::horizontal(point, Vec2::splat(dot_radius)));
    let candidate = |(rank, offset): (usize, Vec2)| Candidate {
        text: OrientedBox::horizontal(point + offset * (half_size + dot_radius), half_size),
        marker: dot,
        cost: rank as f32,
    };
    POINT_OFFSETS.into_iter().skip(usize::from(has_dot)).enumerate().map(candidate).collect()
}

/// Returns positions for a label of `half_size` pixels above and below a `line`. They cost least
/// where the line is straight and level, and near its middle. A line may be a little shorter than
/// its name.
fn beside_line(line: &[Vec2], half_size: Vec2) -> Vec<Candidate> {
    let points = subdivide(line, half_size.y);
    let last = points.len() - 1;
    let is_long_enough = points[0].distance(points[last]) > SHORT_LINE_HALF_LENGTHS * half_size.x;
    let mut candidates = Vec::new();
    for start in 0..points.len() {
        let ends_stretch =
            |at: &usize| points[*at].distance(points[start]) >= STRETCH_HALF_LENGTHS * half_size.x;
        let end = (start..points.len()).take(MAX_STRETCH_POINTS).find(ends_stretch);
        let Some(end) = end.or((start == 0 && is_long_enough).then_some(last)) else { continue };
        let (chord, middle) = (points[end] - points[start], points[start].midpoint(points[end]));
        // Text must read from left to right.
        let direction = chord.normalize() * chord.x.signum();
        let offsets = || points[start..=end].iter().map(|at| direction.perp_dot(*at - middle));
        let (above, below) = (offsets().fold(0.0, f32::min), offsets().fold(0.0, f32::max));
        if below - above > MAX_BAND_HALF_HEIGHTS * half_size.y {
            continue;
        }
        let off_centre = ((start + end) as f32 / points.len() as f32 - 1.0).abs();
        let cost = CURVATURE_COST * (below - above) / half_size.y
            + SLOPE_COST * direction.y.abs()
            + END_COST * off_centre;
        let gap = LINE_GAP_HALF_HEIGHTS * half_size.y;
        for (shift, side_cost) in [(above - gap, 0.0), (below + gap, BELOW_COST)] {
            let text =
                OrientedBox { centre: middle + direction.perp() * shift, half_size, direction };
            candidates.push(Candidate { text, marker: None, cost: cost + side_cost });
        }
    }
    candidates
}

/// Returns `line` with points added, so that no two neighbours are more than `max_step` apart.
fn subdivide(line: &[Vec2], max_step: f32) -> Vec<Vec2> {
    let mut points = vec![line[0]];
    for &[from, to] in line.array_windows() {
        let steps = (from.distance(to) / max_step).ceil().max(1.0);
        points.extend((1..=steps as usize).map(|step| from.lerp(to, step as f32 / steps)));
    }
    points
}
