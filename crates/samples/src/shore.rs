//! A small part of the mountains, seen from near.

use ndarray::{Array2, s};
use terrane_geo::{Dem, Grid};
use terrane_paint::filter::{bicubic, blur, generate, resize};

use crate::MountainRange;

/// Its side in metres, and in cells.
const EXTENT: f64 = 330.0;
const SIDE: usize = 96;
/// WorldCover's codes for water, trees and grass, with the share that it should have of each.
const WANTED: [(u8, f32); 3] = [(80, 0.18), (10, 0.55), (30, 0.27)];

impl MountainRange {
    /// A few hundred metres of it in fine cells: the part that is most like a wooded hillside with
    /// a lake to its south.
    pub fn shore(&self) -> Self {
        let Dem { heights, grid, .. } = &self.dem;
        let side = ((EXTENT / grid.step[0]).round() as usize).max(2);
        let window = |[y, x]: [usize; 2]| self.landcover.slice(s![y..y + side, x..x + side]);
        let misfit = |&[y, x]: &[usize; 2]| {
            let share = |code: u8| {
                window([y, x]).iter().filter(|&&it| it == code).count() as f32 / side.pow(2) as f32
            };
            let rise = (heights[[y, x + side / 2]] - heights[[y + side - 1, x + side / 2]])
                / EXTENT as f32;
            let cover: f32 =
                WANTED.iter().map(|&(code, wanted)| (share(code) - wanted).abs()).sum();
            (cover + 2.0 * (rise - 0.22).abs()).to_bits()
        };
        let corners =
            ndarray::indices((heights.nrows() - side, heights.ncols() - side)).into_iter();
        let corner @ [top, left] =
            corners.map(|(y, x)| [y, x]).min_by_key(misfit).expect("it is wider than that");

        let step = side as f32 / SIDE as f32;
        let shares = WANTED.map(|(code, _)| {
            blur(
                &resize(&window(corner).mapv(|it| f32::from(it == code)), (SIDE, SIDE)),
                0.35 / step,
            )
        });
        let mut landcover = generate((SIDE, SIDE), |x, y| {
            WANTED[(0..3).max_by_key(|&k| shares[k][[y, x]].max(0.0).to_bits()).unwrap_or(1)].0
        });
        let wet =
            window(corner).into_iter().zip(heights.slice(s![top..top + side, left..left + side]));
        let level =
            wet.filter(|cell| *cell.0 == WANTED[0].0).map(|cell| *cell.1).fold(f32::MIN, f32::max);
        let fine: Array2<f32> = generate((SIDE, SIDE), |x, y| {
            let [x, y] = [(left, x), (top, y)]
                .map(|(first, at)| first as f32 + (at as f32 + 0.5) * step - 0.5);
            // The bed is sunk, so that the water meets the bank along a contour.
            bicubic(heights, x, y) - 2.0
        });
        landcover.zip_mut_with(&fine, |code, &height| match height <= level {
            true => *code = WANTED[0].0,
            false if *code == WANTED[0].0 => *code = WANTED[2].0,
            false => {}
        });
        let north_west = [
            grid.corner[0] + left as f64 * grid.step[0],
            grid.corner[1] - top as f64 * grid.step[1],
        ];
        let grid =
            Grid::new(north_west, grid.step.map(|it| it * f64::from(step)), grid.crs.as_deref());
        Self { dem: Dem::new(fine.mapv(|height| height.max(level)), grid), landcover }
    }
}
