//! The four grids. Which one a grid is follows from its lines and cells.

use serde::{Deserialize, Serialize};

use super::{COUNT_BITS, Limits, POSITION_BITS, Rect, SIZE_BITS, SPACING_BITS, SYMBOL_BITS, size};

#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
pub enum Cell {
    /// Of this width and height, centred on its column and hanging from its row.
    Opening([i32; 2]),
    Missing,
    /// The opening on the left spans this cell too.
    FromLeft,
    /// The opening above does.
    FromAbove,
}

#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub struct Grid {
    /// The middles of the columns and the tops of the rows, rising. Windows and doors share
    /// their lintels far more often than their sills.
    pub lines: [Vec<i32>; 2],
    /// Row by row from the bottom.
    pub cells: Vec<Cell>,
}

impl Grid {
    pub fn shape(&self) -> [usize; 2] {
        [self.lines[0].len(), self.lines[1].len()]
    }

    /// The column and row of a cell.
    pub fn place(&self, cell: usize) -> [usize; 2] {
        [cell % self.lines[0].len(), cell / self.lines[0].len()]
    }

    /// The cells of a column, or for the axis 1 of a row.
    pub fn line(&self, axis: usize, index: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        let [columns, rows] = self.shape();
        let (first, step, count) = [(index, columns, rows), (index * columns, 1, columns)][axis];
        (0..count).map(move |number| first + number * step)
    }

    /// The rectangle of an opening of `size` in a cell.
    pub fn rect(&self, cell: usize, [width, height]: [i32; 2]) -> Rect {
        let [column, row] = self.place(cell);
        let (left, top) = (self.lines[0][column] - width / 2, self.lines[1][row]);
        [[left, left + width], [top - height, top]]
    }

    /// The rectangle of an opening of the size `own` with the cells that it spans, and how many of
    /// those lie to its right and below it.
    #[inline]
    pub fn extent(&self, cell: usize, own: [i32; 2]) -> (Rect, [usize; 2]) {
        let ([column, row], [columns, _]) = (self.place(cell), self.shape());
        let is_spanned = |step: &usize| self.cells[cell + step] == Cell::FromLeft;
        let across = (1..columns - column).take_while(is_spanned).count();
        let is_spanned =
            |step: &usize| across == 0 && self.cells[cell - step * columns] == Cell::FromAbove;
        let below = (1..=row).take_while(is_spanned).count();
        let [left, last] = [column, column + across].map(|at| self.lines[0][at] - own[0] / 2);
        let heights = [self.lines[1][row - below] - own[1], self.lines[1][row]];
        ([[left, last + own[0]], heights], [across, below])
    }

    /// The whole of a cell's opening, if it has one.
    pub fn opening(&self, cell: usize) -> Option<Rect> {
        let Cell::Opening(own) = self.cells[cell] else { return None };
        Some(self.extent(cell, own).0)
    }

    pub fn insert_line(&mut self, axis: usize, index: usize, at: i32, cells: &[Cell]) {
        self.lines[axis].insert(index, at);
        self.line(axis, index).zip(cells).for_each(|(place, &cell)| self.cells.insert(place, cell));
    }

    /// Returns its position and its cells.
    pub fn remove_line(&mut self, axis: usize, index: usize) -> (i32, Vec<Cell>) {
        let places = self.line(axis, index).enumerate();
        let cells = places.map(|(gone, place)| self.cells.remove(place - gone)).collect();
        (self.lines[axis].remove(index), cells)
    }

    pub fn is_regular(&self, axis: usize) -> bool {
        self.lines[axis].array_windows().all(|[a, b, c]| b - a == c - b)
    }

    /// The sizes of its openings, in order of first appearance.
    pub fn sizes(&self) -> Vec<[i32; 2]> {
        distinct_sizes(self.cells.iter().copied())
    }

    /// The map of cells is written in the shorter of two ways: in full, or as a size for each
    /// column or row with a list of the cells that differ.
    pub fn complexity(&self) -> f64 {
        let (sizes, cells) = (self.sizes().len() as f64, self.cells.len() as f64);
        let terminals = SYMBOL_BITS + sizes * (SYMBOL_BITS + 2.0 * SIZE_BITS) + 2.0 * POSITION_BITS;
        if self.cells.len() == 1 {
            return terminals;
        }
        let axes = [0, 1].map(|axis| {
            let spacings = self.lines[axis].len() - 1;
            COUNT_BITS
                + SPACING_BITS
                    * if self.is_regular(axis) { spacings.min(1) } else { spacings } as f64
        });
        let cell_bits = (sizes + 2.0).log2();
        let by_lines = [0, 1].map(|axis| {
            let count = self.lines[axis].len();
            let differing: usize = (0..count).map(|index| self.differing(axis, index)).sum();
            count as f64 * sizes.max(1.0).log2() + differing as f64 * (cells.log2() + cell_bits)
        });
        terminals
            + axes[0]
            + axes[1]
            + by_lines[0].min(by_lines[1]).min(cells * cell_bits + COUNT_BITS)
    }

    /// The cells of a line that do not have its commonest size.
    fn differing(&self, axis: usize, index: usize) -> usize {
        let line = self.line(axis, index).map(|place| self.cells[place]);
        let (count, mut most) = (self.lines[1 - axis].len(), 0);
        for (passed, cell) in line.clone().enumerate() {
            if most >= count - passed || 2 * most >= count {
                break;
            }
            if matches!(cell, Cell::Opening(_)) {
                most = most.max(line.clone().skip(passed).filter(|&other| other == cell).count());
            }
        }
        count - most
    }

    /// Visits each opening. Returns `None` unless all lie apart within `bounds`.
    pub fn visit(&self, bounds: Rect, limits: &Limits, mut visit: impl FnMut(Rect)) -> Option<()> {
        let ([columns, rows], margin) = (self.shape(), limits.margin);
        let sound = |axis: usize| {
            let (lines, [low, high]) = (&self.lines[axis], bounds[axis]);
            (1..=limits.lines[axis]).contains(&lines.len())
                && lines.is_sorted_by(|a, b| a < b)
                && low <= lines[0]
                && lines[lines.len() - 1] <= high
        };
        (sound(0) && sound(1)).then_some(())?;
        // In each row, where the next opening may start.
        let (mut free, mut covered) = (vec![bounds[0][0] + margin; rows], 0);
        for (column, row) in (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row)))
        {
            let cell = row * columns + column;
            let Cell::Opening(own) = self.cells[cell] else {
                covered += usize::from(self.cells[cell] == Cell::Missing);
                continue;
            };
            let (rect, [across, below]) = self.extent(cell, own);
            let ([left, right], lowest) = (rect[0], row - below);
            let floor =
                if lowest == 0 { bounds[1][0] } else { self.lines[1][lowest - 1] + 2 * margin };
            let apart =
                free[lowest..=row].iter().all(|&start| start <= left) && floor <= rect[1][0];
            let inside = right + margin <= bounds[0][1] && rect[1][1] + margin <= bounds[1][1];
            (apart && inside && limits.allows(own) && limits.allows(size(&rect))).then_some(())?;
            free[lowest..=row].fill(right + 2 * margin);
            covered += 1 + across + below;
            visit(rect);
        }
        (covered == self.cells.len() && self.cells.iter().any(|&cell| cell != Cell::Missing))
            .then_some(())
    }
}

pub fn distinct_sizes(cells: impl Iterator<Item = Cell>) -> Vec<[i32; 2]> {
    let mut sizes = Vec::new();
    for cell in cells {
        if let Cell::Opening(size) = cell
            && !sizes.contains(&size)
        {
            sizes.push(size);
        }
    }
    sizes
}
