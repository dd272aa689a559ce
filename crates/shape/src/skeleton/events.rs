//! When parts of the wavefront next meet.

use super::wavefront::{Corner, Plane};

/// An edge goes by the corner that it leaves.
#[derive(Clone, Copy)]
pub enum Event {
    Collapse { edge: usize },
    Hit { corner: usize, edge: usize },
}

/// The first event within a rise of `limit`, with the rise up to it.
pub fn next(corners: &[Corner], planes: &[Plane], touch: f64, limit: f64) -> Option<(f64, Event)> {
    let (mut soonest, mut found, mut reflex) = (limit, None, Vec::new());
    for (edge, start) in corners.iter().enumerate() {
        let (end, inwards) = (&corners[start.next], planes[start.face].inwards);
        let along = -inwards.perp();
        let shrinking = (start.velocity - end.velocity).dot(along);
        let rise = (end.at - start.at).dot(along).max(0.0) / shrinking;
        if shrinking > f64::EPSILON.sqrt() && rise < soonest {
            (soonest, found) = (rise, Some(Event::Collapse { edge }));
        }
        if inwards.perp_dot(planes[end.face].inwards) <= 0.0 {
            reflex.push(start.next);
        }
    }
    for (edge, start) in corners.iter().enumerate() {
        let (end, Plane { inwards, run }) = (&corners[start.next], planes[start.face]);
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
    found.map(|event| (soonest, event))
}
