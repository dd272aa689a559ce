//! Exhaustive searches for the candidate with the highest score.

use crate::region::Span;

/// A candidate and its score.
#[derive(Clone, Copy, Default)]
pub struct Scored<T> {
    pub value: T,
    pub score: f32,
}

/// Returns the candidate with the highest score, the first among equals, or `None` if there is
/// none.
pub fn best<T: Copy>(
    candidates: impl IntoIterator<Item = T>,
    score: impl Fn(T) -> f32,
) -> Option<Scored<T>> {
    let scored = candidates.into_iter().map(|value| Scored { value, score: score(value) });
    scored.reduce(|best, next| if next.score > best.score { next } else { best })
}

/// Moves each end of `span` by up to `max_shift` pixels, within `bounds`, to where it scores
/// highest. The result keeps at least half the span's length.
pub fn adjust(span: Span, max_shift: usize, bounds: Span, score: impl Fn(Span) -> f32) -> Span {
    let near = |at: usize| {
        at.saturating_sub(max_shift).max(bounds.start)..=(at + max_shift).min(bounds.end)
    };
    let spans =
        near(span.start).flat_map(|start| near(span.end).map(move |end| Span::new(start, end)));
    best(spans.filter(|other| 2 * other.len() >= span.len()), score).map_or(span, |best| best.value)
}
