//! Keeps track of the space in a picture that labels and lines have taken.

use glam::Vec2;
use ndarray::Array2;

/// A rectangle at any angle, in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct OrientedBox {
    pub centre: Vec2,
    /// Half the box's length, and half its height.
    pub half_size: Vec2,
    /// The unit vector along the box's length.
    pub direction: Vec2,
}

impl OrientedBox {
    /// Makes a box whose length runs along the picture's rows.
    pub fn horizontal(centre: Vec2, half_size: Vec2) -> Self {
        Self { centre, half_size, direction: Vec2::X }
    }

    /// Returns half the length of the box's projection onto the unit vector `axis`.
    fn radius_along(&self, axis: Vec2) -> f32 {
        self.half_size.dot(Vec2::new(self.direction.dot(axis), self.direction.perp_dot(axis)).abs())
    }

    /// Tells whether the two boxes overlap, by the separating axis theorem.
    pub fn overlaps(&self, other: &Self) -> bool {
        let mut axes =
            [self.direction, other.direction].into_iter().flat_map(|axis| [axis, axis.perp()]);
        axes.all(|axis| {
            let distance = (self.centre - other.centre).dot(axis).abs();
            distance < self.radius_along(axis) + other.radius_along(axis)
        })
    }
}

/// The space for labels in a picture. A label must avoid the boxes that are taken, and should
/// avoid the lines.
pub(super) struct LabelSpace {
    /// The picture's width and height in pixels.
    size: Vec2,
    /// The boxes of the labels and markers that have been placed.
    taken: Vec<OrientedBox>,
    /// Whether a line runs through each cell of a coarse grid over the picture.
    has_line: Array2<bool>,
    /// The side of a cell of the grid in which lines are recorded.
    cell_px: f32,
}

impl LabelSpace {
    /// Makes the space of a picture of this `size` that has `lines` but no labels. The lines are
    /// recorded in cells of `cell_px` pixels.
    pub fn new<'a>(size: Vec2, lines: impl Iterator<Item = &'a Vec<Vec2>>, cell_px: f32) -> Self {
        let mut has_line =
            Array2::default(((size.y / cell_px) as usize + 1, (size.x / cell_px) as usize + 1));
        for &[from, to] in lines.flat_map(|line| line.array_windows()) {
            let steps = (from.distance(to) / cell_px).ceil().max(1.0);
            for step in 0..=steps as usize {
                let at = from.lerp(to, step as f32 / steps) / cell_px;
                if let Some(has_line) = has_line.get_mut([at.y as usize, at.x as usize]) {
                    *has_line = true;
                }
            }
        }
        Self { size, taken: Vec::new(), has_line, cell_px }
    }

    /// Tells whether `area` lies inside the picture and overlaps no box that is taken.
    pub fn is_free(&self, area: &OrientedBox) -> bool {
        let radii = Vec2::new(area.radius_along(Vec2::X), area.radius_along(Vec2::Y));
        (area.centre - radii).min_element() >= 0.0
            && (area.centre + radii).cmple(self.size).all()
            && !self.taken.iter().any(|other| other.overlaps(area))
    }

    /// Counts the cells under `area` through which a line runs.
    pub fn line_cells_under(&self, area: &OrientedBox) -> usize {
        let steps = (area.half_size / self.cell_px).as_ivec2();
        let offsets = (-steps.y..=steps.y)
            .flat_map(|y| (-steps.x..=steps.x).map(move |x| Vec2::new(x as f32, y as f32)));
        let cells =
            offsets.map(|offset| area.centre / self.cell_px + area.direction.rotate(offset));
        cells.filter(|at| self.has_line.get([at.y as usize, at.x as usize]) == Some(&true)).count()
    }

    /// Keeps later labels out of `area`.
    pub fn take(&mut self, area: OrientedBox) {
        self.taken.push(area);
    }
}
