//! Terrain with land cover. Positions on it are in metres east and north of its north-west corner,
//! so y is negative.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use glam::{DVec2, DVec3};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_geo::{Dem, Grid};
use terrane_geometry::Rect;
use terrane_scene::Scene;

/// A CRS whose unit is within this share of a metre on the ground counts as being in metres.
const METRE_TOLERANCE_SHARE: f64 = 0.01;

/// A class of land cover, with how it is planted and coloured.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct CoverClass {
    #[serde(default)]
    pub name: String,
    /// The ground's colour, in sRGB.
    pub colour: [u8; 3],
    /// The density of trees, as a share of a closed forest's.
    pub stocking: f64,
    /// The share of conifers among the trees at middle altitude. With `None`, it is that among the
    /// originals.
    pub conifers: Option<f64>,
}

static BUILT_IN: LazyLock<BTreeMap<String, CoverClass>> = LazyLock::new(|| {
    toml_edit::de::from_str(include_str!("../data/ground.toml")).expect("a test reads it")
});

/// The terrain and the land cover that trees are planted on.
#[derive(Clone, Deserialize, Serialize)]
pub struct Ground {
    /// The height of each cell's centre in metres, indexed `[row, column]` from the north-west.
    pub(crate) heights: Array2<f32>,
    /// The width and the height of a cell, in metres.
    pub(crate) cell: DVec2,
    /// The ground's north-west corner, in the coordinates of its CRS.
    corner: DVec2,
    /// The units of the CRS in one metre, east and north.
    units: DVec2,
    pub(crate) crs: Option<String>,
    /// The land cover, as a grid of indices into `covers`. It spans the ground, with cells of its
    /// own size.
    pub(crate) classes: Array2<u8>,
    pub(crate) covers: Vec<CoverClass>,
    /// Whether scenes include a mesh of the ground.
    pub(crate) is_shown: bool,
}

impl Ground {
    /// Makes a ground from a DEM without voids and a grid of `classes` that spans it. Each class is
    /// an index of `names`. A class that `data/ground.toml` does not name is bare.
    ///
    /// # Panics
    ///
    /// Panics if a class has no name.
    pub fn new(dem: &Dem, classes: Array2<u8>, names: &[&str]) -> Self {
        assert!(
            classes.iter().all(|&class| usize::from(class) < names.len()),
            "each class has a name"
        );
        let (step, cell) = (DVec2::from(dem.grid.step), DVec2::from(dem.cell));
        // A projection's own metres are kept, though they stray a little from the ground's.
        let cell =
            if (step / cell).abs_diff_eq(DVec2::ONE, METRE_TOLERANCE_SHARE) { step } else { cell };
        let cover = |&name: &&str| CoverClass {
            name: name.into(),
            ..BUILT_IN.get(name).unwrap_or(&BUILT_IN["rock"]).clone()
        };
        Self {
            heights: dem.heights.clone(),
            cell,
            corner: dem.grid.corner.into(),
            units: step / cell,
            crs: dem.grid.crs.clone(),
            classes,
            covers: names.iter().map(cover).collect(),
            is_shown: true,
        }
    }

    /// Makes a ground that is forest all over and is left out of scenes. The DEM only says where
    /// trees may stand.
    pub fn unseen(dem: &Dem) -> Self {
        let mut ground =
            Self { is_shown: false, ..Self::new(dem, Array2::zeros((1, 1)), &["forest"]) };
        ground.covers[0].conifers = None;
        ground
    }

    /// Makes a level, unseen square of forest with a side of `side` metres, centred on the origin
    /// of the scene.
    pub(crate) fn level_square(side: f64) -> Self {
        let grid = Grid::new([-side / 2.0, side / 2.0], [side / 2.0; 2], None);
        Self::unseen(&Dem::new(Array2::zeros((2, 2)), grid))
    }

    /// Sets how densely a class of land cover is planted, from 0 to 1 for a closed forest.
    pub fn set_stocking(&mut self, class: &str, stocking: f64) {
        let covers = self.covers.iter_mut().filter(|cover| cover.name == class);
        covers.for_each(|cover| cover.stocking = stocking.clamp(0.0, 1.0));
    }

    /// Returns the rectangle that the ground covers.
    pub(crate) fn extent(&self) -> Rect<f64> {
        let far = self.position_of([self.heights.ncols() as f64, self.heights.nrows() as f64]);
        Rect::new([0.0, far.x], [far.y, 0.0])
    }

    /// Converts a column and a row of the DEM to a position on the ground.
    pub(crate) fn position_of(&self, [column, row]: [f64; 2]) -> DVec2 {
        DVec2::new(column, -row) * self.cell
    }

    /// Returns the origin for a scene: the ground's middle at its lowest height, rounded to whole
    /// metres in the CRS.
    pub(crate) fn origin(&self) -> DVec3 {
        let [low, high] = self.extent().min_max();
        let middle =
            (low.midpoint(high) + self.corner / self.units).round() - self.corner / self.units;
        middle.extend(self.height_range()[0].round())
    }

    /// Returns the lowest and the highest height.
    pub(crate) fn height_range(&self) -> [f64; 2] {
        [f32::min, f32::max].map(|pick| self.heights.fold(f32::NAN, |a, &b| pick(a, b)).into())
    }

    /// Returns an empty scene that is georeferenced at the position `origin` on the ground.
    pub(crate) fn empty_scene(&self, origin: DVec3) -> Scene {
        let mut scene = Scene::new((self.corner + origin.truncate() * self.units).extend(origin.z));
        if self.units != DVec2::ONE {
            scene.set_units_per_metre(self.units.into());
        }
        scene
    }

    /// Returns the height at a position. It lies exactly on the triangles of the ground's mesh,
    /// whose corners are the centres of the cells.
    pub(crate) fn height(&self, position: DVec2) -> f64 {
        let last = DVec2::new(self.heights.ncols() as f64, self.heights.nrows() as f64) - 1.0;
        let in_cells =
            (DVec2::new(position.x, -position.y) / self.cell - 0.5).clamp(DVec2::ZERO, last);
        let corner = in_cells.floor().min(last - 1.0);
        let DVec2 { x, y } = in_cells - corner;
        let [a, b, c, d] = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[down, right]| {
            f64::from(self.heights[[corner.y as usize + down, corner.x as usize + right]])
        });
        if x + y <= 1.0 {
            a + (b - a) * x + (c - a) * y
        } else {
            d + (c - d) * (1.0 - x) + (b - d) * (1.0 - y)
        }
    }

    /// Returns the ground's rise in one metre east and north, measured across one cell.
    pub(crate) fn gradient(&self, position: DVec2) -> DVec2 {
        let rise = |axis: DVec2| {
            self.height(position + axis * self.cell / 2.0)
                - self.height(position - axis * self.cell / 2.0)
        };
        DVec2::new(rise(DVec2::X), rise(DVec2::Y)) / self.cell
    }

    /// Returns the land cover at a position, or at the nearest edge if the position is outside.
    pub(crate) fn cover(&self, position: DVec2) -> &CoverClass {
        let ([low, high], (rows, columns)) = (self.extent().min_max(), self.classes.dim());
        let index = |share: f64, count: usize| ((share * count as f64) as usize).min(count - 1);
        let cell = [index(position.y / low.y, rows), index(position.x / high.x, columns)];
        &self.covers[usize::from(self.classes[cell])]
    }
}
