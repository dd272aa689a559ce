//! Finds the next moment at which parts of the wavefront meet.

use super::corner::{Corner, Slope};

/// A meeting within the wavefront. An edge has the index of the corner that it leaves.
#[derive(Clone, Copy)]
pub enum Event {
    /// An edge shrinks to a point.
    Collapse { edge: usize },
    /// A reflex corner runs into an edge.
    Hit { corner: usize, edge: usize },
}

/// An event, and how far the wavefront has to rise until it happens.
#[derive(Clone, Copy)]
pub struct NextEvent {
    pub event: Event,
    pub rise: f64,
}

/// Returns the first event within a rise of `limit`. Parts of the wavefront touch when they are
/// within `touch` of each other.
pub fn next(corners: &[Corner], slopes: &[Slope], touch: f64, limit: f64) -> Option<NextEvent> {
    let (mut soonest, mut found, mut reflex) = (limit, None, Vec::new());
    for (edge, start) in corners.iter().enumerate() {
        let (end, inwards) = (&corners[start.next], slopes[start.face].inwards);
        let along = -inwards.perp();
        let shrinking = (start.velocity - end.velocity).dot(along);
        let rise = (end.at - start.at).dot(along).max(0.0) / shrinking;
        if shrinking > f64::EPSILON.sqrt() && rise < soonest {
            (soonest, found) = (rise, Some(Event::Collapse { edge }));
        }
        if inwards.perp_dot(slopes[end.face].inwards) <= 0.0 {
            reflex.push(start.next);
        }
    }
    for (edge, start) in corners.iter().enumerate() {
        let (end, Slope { inwards, run }) = (&corners[start.next], slopes[start.face]);
        let along = -inwards.perp();
        for &corner in reflex.iter().filter(|&&corner| corner != edge && corner != start.next) {
            let Corner { at, velocity, .. } = corners[corner];
            let (gap, closing) = ((at - start.at).dot(inwards), run - velocity.dot(inwards));
            if closing <= f64::EPSILON.sqrt() || gap < -touch || gap >= soonest * closing {
                continue;
            }
            let rise = gap.max(0.0) / closing;
            let past =
                |other: &Corner| (at - other.at + (velocity - other.velocity) * rise).dot(along);
            // A corner that has just parted from this edge's end is not coming back to it.
            let slack = if gap > touch { touch } else { -touch };
            if past(start) >= -slack && past(end) <= slack {
                (soonest, found) = (rise, Some(Event::Hit { corner, edge }));
            }
        }
    }
    found.map(|event| NextEvent { event, rise: soonest })
}
