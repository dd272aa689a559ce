//! Room for labels: each takes the best of its places that no earlier one touches.

use glam::Vec2;
use ndarray::Array2;

/// A rectangle at any angle, in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tile {
    pub centre: Vec2,
    /// Half its length and half its height.
    pub half: Vec2,
    /// A unit vector along its length.
    pub direction: Vec2,
}

impl Tile {
    pub fn level(centre: Vec2, half: Vec2) -> Self {
        Self { centre, half, direction: Vec2::X }
    }

    /// Half its extent along a unit vector.
    fn reach(&self, axis: Vec2) -> f32 {
        self.half.dot(Vec2::new(self.direction.dot(axis), self.direction.perp_dot(axis)).abs())
    }

    pub fn touches(&self, other: &Self) -> bool {
        let mut axes =
            [self.direction, other.direction].into_iter().flat_map(|axis| [axis, axis.perp()]);
        axes.all(|axis| {
            (self.centre - other.centre).dot(axis).abs() < self.reach(axis) + other.reach(axis)
        })
    }
}

/// A picture being lettered.
pub(super) struct Room {
    frame: Vec2,
    taken: Vec<Tile>,
    /// Where lines run, in cells of `cell` pixels.
    inked: Array2<bool>,
    cell: f32,
}

impl Room {
    pub fn new<'a>(frame: Vec2, lines: impl Iterator<Item = &'a Vec<Vec2>>, cell: f32) -> Self {
        let mut inked =
            Array2::default(((frame.y / cell) as usize + 1, (frame.x / cell) as usize + 1));
        for &[from, to] in lines.flat_map(|line| line.array_windows()) {
            let steps = (from.distance(to) / cell).ceil().max(1.0);
            for at in (0..=steps as usize).map(|step| from.lerp(to, step as f32 / steps) / cell) {
                if let Some(inked) = inked.get_mut([at.y as usize, at.x as usize]) {
                    *inked = true;
                }
            }
        }
        Self { frame, taken: Vec::new(), inked, cell }
    }

    /// Whether it lies inside the picture, and touches nothing.
    pub fn is_free(&self, tile: &Tile) -> bool {
        let reach = Vec2::new(tile.reach(Vec2::X), tile.reach(Vec2::Y));
        (tile.centre - reach).min_element() >= 0.0
            && (tile.centre + reach).cmple(self.frame).all()
            && !self.taken.iter().any(|other| other.touches(tile))
    }

    /// How many cells of lines it would cover.
    pub fn ink_under(&self, tile: &Tile) -> f32 {
        let steps = (tile.half / self.cell).as_ivec2();
        let all = (-steps.y..=steps.y)
            .flat_map(|y| (-steps.x..=steps.x).map(move |x| Vec2::new(x as f32, y as f32)));
        let cells = all.map(|step| tile.centre / self.cell + tile.direction.rotate(step));
        cells.filter(|at| self.inked.get([at.y as usize, at.x as usize]) == Some(&true)).count()
            as f32
    }

    pub fn take(&mut self, tile: Tile) {
        self.taken.push(tile);
    }
}
