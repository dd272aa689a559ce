//! Tests of the whole crate, and the grids that they share.

mod building;
mod deriving;
mod sampling;
mod writing;

use crate::grammar::{Cell, Grid, Node, Rule};

/// Returns a grid with an opening of one size in every cell.
fn grid(columns: &[i32], rows: &[i32], size: [i32; 2]) -> Grid {
    Grid {
        lines: [columns.into(), rows.into()],
        cells: vec![Cell::Opening(size); columns.len() * rows.len()],
    }
}

fn leaf(grid: Grid) -> Node {
    Node::leaf(Rule::Grid(grid))
}
