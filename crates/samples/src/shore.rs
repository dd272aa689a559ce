//! A wooded hillside by a lake.

use ndarray::Array2;
use terrane_geo::{Dem, Grid};
use terrane_paint::filter::{generate, smoothstep};

use crate::mountains::noise;

/// Its side in metres and in cells, and the lake's height.
const EXTENT: f64 = 280.0;
const SIDE: usize = 140;
const LAKE: f32 = 640.0;

/// A few hundred metres of ground that rises from a lake in the south-east.
#[non_exhaustive]
pub struct Shore {
    /// The heights, placed in UTM zone 32N.
    pub dem: Dem,
    /// NLCD codes on the same grid: water, grass, and broadleaf and conifer forest.
    pub landcover: Array2<u8>,
}

impl Shore {
    /// Each seed gives another.
    pub fn generate(seed: u32) -> Self {
        let [hills, glades] =
            [(20, 1.1), (21, 2.2)].map(|(stream, waves)| noise(seed, stream, waves, SIDE));
        let rise = generate((SIDE, SIDE), |x, y| {
            let [east, south] = [x, y].map(|at| at as f32 / SIDE as f32);
            let inland = (0.75 * (east - 0.68)).hypot(south - 0.92) - 0.27 + 0.09 * hills[[y, x]];
            58.0 * inland.max(0.0) * (0.35 + 0.65 * smoothstep(0.0, 0.5, inland))
        });
        let landcover = generate((SIDE, SIDE), |x, y| match (rise[[y, x]], glades[[y, x]]) {
            (..=0.0, _) => 11,
            (rise, glade) if glade + 0.09 * rise.min(6.0) < 0.22 => 71,
            (rise, glade) if rise < 12.0 + 14.0 * glade => 41,
            _ => 42,
        });
        let grid =
            Grid::new([650_000.0, 5_170_000.0], [EXTENT / SIDE as f64; 2], Some("EPSG:32632"));
        Self { dem: Dem::new(rise + LAKE, grid), landcover }
    }
}
