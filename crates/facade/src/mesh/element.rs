//! What closes an opening: reveals, a frame, and panes or door leaves.

use glam::{DQuat, DVec2};

use super::surface::Sheet;
use super::{GeometryByMaterial, MaterialKind};
use crate::Class;

const FRAME: f64 = 0.06;
/// How far the frame stands before the glass.
const RELIEF: f64 = 0.03;

/// For an opening of these corners in a wall that faces south. It closes the wall's hole exactly.
pub fn build(
    class: Class,
    corners: &[DVec2],
    depth: f64,
    wall: MaterialKind,
) -> GeometryByMaterial {
    let (sheet, mut parts) = (Sheet(DQuat::IDENTITY), GeometryByMaterial::default());
    let (front, panes) = ((depth - RELIEF).max(0.01), panes(class, corners));
    sheet.sides(parts.of(wall), corners, [0.0, front]);
    sheet.panel(
        parts.of(if panes.is_empty() { MaterialKind::filling(class) } else { MaterialKind::Frame }),
        corners,
        &panes,
        front,
    );
    for pane in &panes {
        sheet.sides(parts.of(MaterialKind::Frame), pane, [front, front + RELIEF]);
        sheet.panel(parts.of(MaterialKind::filling(class)), pane, &[], front + RELIEF);
    }
    parts
}

/// The same without a frame, for a pane that shows a picture.
pub fn bare(
    corners: &[DVec2],
    depth: f64,
    wall: MaterialKind,
    pane: MaterialKind,
) -> GeometryByMaterial {
    let (sheet, mut parts) = (Sheet(DQuat::IDENTITY), GeometryByMaterial::default());
    sheet.sides(parts.of(wall), corners, [0.0, depth]);
    sheet.panel(parts.of(pane), corners, &[], depth);
    parts
}

/// The scan does not show them, so they follow from the size. A doorway, or an opening that a
/// gable cuts, has none.
pub fn panes(class: Class, corners: &[DVec2]) -> Vec<Vec<DVec2>> {
    let &[_, right, size, left] = corners else { return Vec::new() };
    if class == Class::Doorway || (size.y - left.y).abs() > 1e-6 || size.min_element() < 4.0 * FRAME
    {
        return Vec::new();
    }
    let (widest, transom) = match class {
        Class::Window => (0.95, (size.y > 1.55).then_some(0.7 * size.y)),
        Class::Shop => (1.8, (size.y > 2.6).then_some(2.1)),
        _ => (1.4, (size.y > 2.6).then_some(2.1)),
    };
    let columns = (right.x / widest).ceil();
    let xs: Vec<_> = (0..=columns as u32)
        .map(|column| (right.x - FRAME) * f64::from(column) / columns)
        .collect();
    let ys: Vec<_> = [Some(0.0), transom, Some(size.y - FRAME)].into_iter().flatten().collect();
    let pane = |[x0, x1]: [f64; 2], [y0, y1]: [f64; 2]| {
        [[x0 + FRAME, y0 + FRAME], [x1, y0 + FRAME], [x1, y1], [x0 + FRAME, y1]]
            .map(DVec2::from)
            .to_vec()
    };
    xs.array_windows()
        .flat_map(|&across| ys.array_windows().map(move |&up| pane(across, up)))
        .collect()
}
