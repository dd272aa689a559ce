//! What closes an opening: its reveals, a frame, and panes or door leaves.

use glam::{DQuat, DVec2};

use super::material::{GeometryByMaterial, MaterialKind};
use super::plane::UprightPlane;
use crate::grammar::Class;

/// The width of a frame's bars.
const FRAME_M: f64 = 0.06;
/// How far the frame stands in front of the glass.
const FRAME_RELIEF_M: f64 = 0.03;
/// The frame lies at least this far behind the wall.
const MIN_REVEAL_M: f64 = 0.01;
/// An opening has no frame if its width or its height is less than this.
const MIN_FRAMED_SIDE_M: f64 = 4.0 * FRAME_M;
/// An opening's top is level if its two ends differ by no more than this in height.
const LEVEL_TOLERANCE_M: f64 = 1e-6;
/// The widest pane of a window. A wider window is divided into equal panes.
const MAX_WINDOW_PANE_M: f64 = 0.95;
const MAX_SHOP_PANE_M: f64 = 1.8;
const MAX_DOOR_LEAF_M: f64 = 1.4;
/// A window that is taller than this has a transom, at [`WINDOW_TRANSOM_SHARE`] of its height.
const TALL_WINDOW_M: f64 = 1.55;
const WINDOW_TRANSOM_SHARE: f64 = 0.7;
/// A door or shop that is taller than this has a transom, at the height [`DOOR_TRANSOM_M`].
const TALL_DOOR_M: f64 = 2.6;
const DOOR_TRANSOM_M: f64 = 2.1;

/// Builds an opening with a frame, `depth` metres deep in a wall that faces south. `corners` run
/// anticlockwise from the origin, and the geometry closes that hole in the wall exactly.
pub fn framed(
    class: Class,
    corners: &[DVec2],
    depth: f64,
    reveals: MaterialKind,
) -> GeometryByMaterial {
    let (plane, mut parts) =
        (UprightPlane { rotation: DQuat::IDENTITY }, GeometryByMaterial::default());
    let (front, panes) = ((depth - FRAME_RELIEF_M).max(MIN_REVEAL_M), panes(class, corners));
    plane.add_sides(parts.of(reveals), corners, [0.0, front]);
    plane.add_panel(
        parts.of(if panes.is_empty() { MaterialKind::filling(class) } else { MaterialKind::Frame }),
        corners,
        &panes,
        front,
    );
    for pane in &panes {
        plane.add_sides(parts.of(MaterialKind::Frame), pane, [front, front + FRAME_RELIEF_M]);
        plane.add_panel(parts.of(MaterialKind::filling(class)), pane, &[], front + FRAME_RELIEF_M);
    }
    parts
}

/// Builds an opening as [`framed`] does, but with one pane and no frame, for a photograph to cover.
pub fn frameless(
    corners: &[DVec2],
    depth: f64,
    reveals: MaterialKind,
    pane: MaterialKind,
) -> GeometryByMaterial {
    let (plane, mut parts) =
        (UprightPlane { rotation: DQuat::IDENTITY }, GeometryByMaterial::default());
    plane.add_sides(parts.of(reveals), corners, [0.0, depth]);
    plane.add_panel(parts.of(pane), corners, &[], depth);
    parts
}

/// Returns the corners of each pane or door leaf of an opening, whose own `corners` run
/// anticlockwise from the origin in metres.
///
/// A scan does not show panes, so they follow from the class and the size. A doorway has none, and
/// neither has a very small opening or one that a gable cuts.
pub fn panes(class: Class, corners: &[DVec2]) -> Vec<Vec<DVec2>> {
    let &[_, right, size, left] = corners else { return Vec::new() };
    if class == Class::Doorway
        || (size.y - left.y).abs() > LEVEL_TOLERANCE_M
        || size.min_element() < MIN_FRAMED_SIDE_M
    {
        return Vec::new();
    }
    let (widest, transom) = match class {
        Class::Window => {
            (MAX_WINDOW_PANE_M, (size.y > TALL_WINDOW_M).then_some(WINDOW_TRANSOM_SHARE * size.y))
        }
        Class::Shop => (MAX_SHOP_PANE_M, (size.y > TALL_DOOR_M).then_some(DOOR_TRANSOM_M)),
        _ => (MAX_DOOR_LEAF_M, (size.y > TALL_DOOR_M).then_some(DOOR_TRANSOM_M)),
    };
    let columns = (right.x / widest).ceil();
    let xs: Vec<_> = (0..=columns as u32)
        .map(|column| (right.x - FRAME_M) * f64::from(column) / columns)
        .collect();
    let ys: Vec<_> = [Some(0.0), transom, Some(size.y - FRAME_M)].into_iter().flatten().collect();
    let pane = |[x0, x1]: [f64; 2], [y0, y1]: [f64; 2]| {
        [[x0 + FRAME_M, y0 + FRAME_M], [x1, y0 + FRAME_M], [x1, y1], [x0 + FRAME_M, y1]]
            .map(DVec2::from)
            .to_vec()
    };
    xs.array_windows()
        .flat_map(|&across| ys.array_windows().map(move |&up| pane(across, up)))
        .collect()
}
