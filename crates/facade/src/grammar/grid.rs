//! Grids of openings. Which of the paper's four grids one is follows from its lines and cells.

use serde::{Deserialize, Serialize};

use super::bits::{COUNT_BITS, POSITION_BITS, SIZE_BITS, SPACING_BITS, SYMBOL_BITS};
use super::limits::Limits;
use crate::length::Rect;

/// What stands where a column and a row of a grid cross.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
pub enum Cell {
    /// An opening of this width and height in centimetres. It is centred on its column, and its top
    /// lies on its row.
    Opening([i32; 2]),
    /// Blank wall.
    Missing,
    /// The opening on the left spans this cell too.
    FromLeft,
    /// The opening above spans this cell too.
    FromAbove,
}

impl Cell {
    /// Returns the word that texts and files have for a cell without an opening of its own.
    pub fn blank_word(self) -> Option<&'static str> {
        match self {
            Self::Opening(_) => None,
            Self::Missing => Some("."),
            Self::FromLeft => Some("<"),
            Self::FromAbove => Some("^"),
        }
    }

    /// Returns the cell whose [`blank_word`](Self::blank_word) is `word`.
    pub fn from_blank_word(word: &str) -> Option<Self> {
        [Self::Missing, Self::FromLeft, Self::FromAbove]
            .into_iter()
            .find(|cell| cell.blank_word() == Some(word))
    }
}

/// Openings in columns and rows. A *line* is a column on the axis 0, and a row on the axis 1.
#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub struct Grid {
    /// The middles of the columns and the tops of the rows, each in rising order. Rows are given by
    /// their tops because windows and doors share their lintels far more often than their sills.
    pub lines: [Vec<i32>; 2],
    /// The cells, row by row from the bottom left.
    pub cells: Vec<Cell>,
}

/// A column or a row with its cells, as it is inserted into a grid or removed from one.
pub struct GridLine {
    /// The column's middle, or the row's top, in centimetres.
    pub at: i32,
    /// A column's cells from the bottom, or a row's cells from the left.
    pub cells: Vec<Cell>,
}

/// An opening together with the cells that it spans.
pub struct Extent {
    /// The opening's place in centimetres, with all the cells that it spans.
    pub rect: Rect,
    /// The number of further cells that the opening spans to the right.
    pub across: usize,
    /// The number of further cells that the opening spans downwards.
    pub below: usize,
}

/// Returns the x of the middle of an opening at `rect`, and the y of its top. These are where its
/// column and its row lie in a grid.
pub fn anchor(rect: Rect) -> [i32; 2] {
    [rect.x.start + rect.x.len() / 2, rect.y.end]
}

impl Grid {
    /// Returns the numbers of columns and rows.
    pub fn shape(&self) -> [usize; 2] {
        [self.lines[0].len(), self.lines[1].len()]
    }

    /// Returns the column and the row of the cell with this index.
    pub fn position(&self, cell: usize) -> [usize; 2] {
        [cell % self.lines[0].len(), cell / self.lines[0].len()]
    }

    /// Returns the indices of the cells in a column (`axis` 0) or in a row (`axis` 1).
    pub fn line(&self, axis: usize, index: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        let [columns, rows] = self.shape();
        let (first, step, count) = [(index, columns, rows), (index * columns, 1, columns)][axis];
        (0..count).map(move |number| first + number * step)
    }

    /// Returns the place of an opening of this size in a cell, without any cells that it spans.
    pub fn rect(&self, cell: usize, [width, height]: [i32; 2]) -> Rect {
        let [column, row] = self.position(cell);
        let (left, top) = (self.lines[0][column] - width / 2, self.lines[1][row]);
        Rect::new([left, left + width], [top - height, top])
    }

    /// Returns the extent of an opening of the size `own` in a cell. An opening spans either to the
    /// right or downwards, and never both ways.
    #[inline]
    pub fn extent(&self, cell: usize, own: [i32; 2]) -> Extent {
        let ([column, row], [columns, _]) = (self.position(cell), self.shape());
        let is_spanned = |step: &usize| self.cells[cell + step] == Cell::FromLeft;
        let across = (1..columns - column).take_while(is_spanned).count();
        let is_spanned =
            |step: &usize| across == 0 && self.cells[cell - step * columns] == Cell::FromAbove;
        let below = (1..=row).take_while(is_spanned).count();
        let [left, last] = [column, column + across].map(|at| self.lines[0][at] - own[0] / 2);
        let heights = [self.lines[1][row - below] - own[1], self.lines[1][row]];
        Extent { rect: Rect::new([left, last + own[0]], heights), across, below }
    }

    /// Returns the place of a cell's opening with the cells that it spans, if the cell has an
    /// opening of its own.
    pub fn opening(&self, cell: usize) -> Option<Rect> {
        let Cell::Opening(own) = self.cells[cell] else { return None };
        Some(self.extent(cell, own).rect)
    }

    /// Inserts a line, so that it has this index on its axis.
    pub fn insert_line(&mut self, axis: usize, index: usize, line: &GridLine) {
        self.lines[axis].insert(index, line.at);
        self.line(axis, index)
            .zip(&line.cells)
            .for_each(|(place, &cell)| self.cells.insert(place, cell));
    }

    /// Removes the line with this index on an axis, and returns it.
    pub fn remove_line(&mut self, axis: usize, index: usize) -> GridLine {
        let places = self.line(axis, index).enumerate();
        let cells = places.map(|(removed, place)| self.cells.remove(place - removed)).collect();
        GridLine { at: self.lines[axis].remove(index), cells }
    }

    /// Returns whether the lines on an axis are evenly spaced.
    pub fn is_regular(&self, axis: usize) -> bool {
        self.lines[axis].array_windows().all(|[a, b, c]| b - a == c - b)
    }

    /// Returns the distinct sizes of the grid's openings, in order of first appearance.
    pub fn sizes(&self) -> Vec<[i32; 2]> {
        distinct_sizes(self.cells.iter().copied())
    }

    /// Returns the bits of the grid's symbols and parameters.
    ///
    /// The cells are written in the shortest of three ways: one by one, or as a size for each
    /// column, or for each row, with a list of the cells that differ from it.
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
            let odd: usize = (0..count).map(|index| self.odd_cells(axis, index)).sum();
            count as f64 * sizes.max(1.0).log2() + odd as f64 * (cells.log2() + cell_bits)
        });
        terminals
            + axes[0]
            + axes[1]
            + by_lines[0].min(by_lines[1]).min(cells * cell_bits + COUNT_BITS)
    }

    /// Returns how many cells of a line do not hold an opening of the line's commonest size.
    fn odd_cells(&self, axis: usize, index: usize) -> usize {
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

    /// Calls `visit` with each opening, column by column. Stops and returns `None` unless the grid
    /// is in the language: it has an opening, all openings lie apart within `bounds` and keep to
    /// the `limits`, and each spanned cell belongs to an opening.
    pub fn visit(&self, bounds: Rect, limits: &Limits, mut visit: impl FnMut(Rect)) -> Option<()> {
        let ([columns, rows], margin) = (self.shape(), limits.margin_cm);
        let are_valid = |axis: usize| {
            let (lines, [low, high]) = (&self.lines[axis], bounds[axis].to_array());
            (1..=limits.max_lines[axis]).contains(&lines.len())
                && lines.is_sorted_by(|a, b| a < b)
                && low <= lines[0]
                && lines[lines.len() - 1] <= high
        };
        (are_valid(0) && are_valid(1)).then_some(())?;
        // `free` holds, for each row, the x from which its next opening may start.
        let (mut free, mut covered) = (vec![bounds.x.start + margin; rows], 0);
        for (column, row) in (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row)))
        {
            let cell = row * columns + column;
            let Cell::Opening(own) = self.cells[cell] else {
                covered += usize::from(self.cells[cell] == Cell::Missing);
                continue;
            };
            let Extent { rect, across, below } = self.extent(cell, own);
            let ([left, right], lowest) = (rect.x.to_array(), row - below);
            let floor =
                if lowest == 0 { bounds.y.start } else { self.lines[1][lowest - 1] + 2 * margin };
            let is_clear =
                free[lowest..=row].iter().all(|&start| start <= left) && floor <= rect.y.start;
            let is_inside = right + margin <= bounds.x.end && rect.y.end + margin <= bounds.y.end;
            (is_clear && is_inside && limits.allows(own) && limits.allows(rect.size()))
                .then_some(())?;
            free[lowest..=row].fill(right + 2 * margin);
            covered += 1 + across + below;
            visit(rect);
        }
        (covered == self.cells.len() && self.cells.iter().any(|&cell| cell != Cell::Missing))
            .then_some(())
    }
}

/// Returns the distinct sizes of the openings among `cells`, in order of first appearance.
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
