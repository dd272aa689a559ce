//! Ramer–Douglas–Peucker simplification of polylines.

use geo::{LineString, Simplify};
use glam::Vec2;

/// Returns the points of `line` that are needed to stay within `tolerance` of it. The error of a
/// dropped point is its distance from the segment that replaces it. Both ends are always kept.
pub fn simplify(line: &[Vec2], tolerance: f32) -> Vec<Vec2> {
    let string: LineString<f32> = line.iter().map(Vec2::to_array).collect();
    string.simplify_idx(tolerance).into_iter().map(|index| line[index]).collect()
}

/// Simplifies a sequence by any measure of error, such as one that counts a branch's radius as
/// well as its position. `error(item, [first, last])` returns the error of dropping `item` from
/// between two items that are kept. Returns the items that keep every error within `tolerance`,
/// both ends among them. Of items with the same greatest error, the last is kept.
pub fn simplify_by<T: Copy>(
    items: &[T],
    tolerance: f64,
    error: impl Fn(T, [T; 2]) -> f64,
) -> Vec<T> {
    if items.len() < 2 {
        return items.to_vec();
    }
    let (mut kept, mut start, mut pending_ends) = (vec![items[0]], 0, vec![items.len() - 1]);
    while let Some(&end) = pending_ends.last() {
        let errors = (start + 1..end).map(|at| (at, error(items[at], [items[start], items[end]])));
        match errors.max_by(|(_, a), (_, b)| a.total_cmp(b)) {
            Some((worst, error)) if error > tolerance => pending_ends.push(worst),
            _ => {
                kept.push(items[end]);
                start = end;
                pending_ends.pop();
            }
        }
    }
    kept
}
