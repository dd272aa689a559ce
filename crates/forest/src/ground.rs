//! Terrain with land cover, in metres east and north of its north-west corner.

mod mesh;
mod texture;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use glam::{DVec2, DVec3};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_geo::Dem;
use terrane_scene::Scene;

/// A class of land cover.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Cover {
    #[serde(default)]
    pub name: String,
    colour: [u8; 3],
    /// Its trees, as a share of a closed forest's.
    pub stocking: f64,
    /// Their share of conifers, where that is not the originals' own.
    pub conifers: Option<f64>,
}

static BUILT_IN: LazyLock<BTreeMap<String, Cover>> = LazyLock::new(|| {
    toml_edit::de::from_str(include_str!("../data/ground.toml")).expect("a test reads it")
});

/// What trees are planted on.
#[derive(Clone, Deserialize, Serialize)]
pub struct Ground {
    heights: Array2<f32>,
    cell: DVec2,
    /// The north-west corner in the CRS, and that system's units in a metre.
    corner: DVec2,
    units: DVec2,
    pub(crate) crs: Option<String>,
    /// Indices of `covers`.
    classes: Array2<u8>,
    pub(crate) covers: Vec<Cover>,
    pub(crate) is_shown: bool,
}

impl Ground {
    /// A DEM without voids. `classes` spans it, and each is an index of `names`. A class that
    /// `data/ground.toml` does not name is bare.
    pub fn new(dem: &Dem, classes: Array2<u8>, names: &[&str]) -> Self {
        assert!(
            classes.iter().all(|&class| usize::from(class) < names.len()),
            "each class has a name"
        );
        let (step, cell) = (DVec2::from(dem.grid.step), DVec2::from(dem.cell));
        // A projection's own metres are kept, though they stray a little from the ground's.
        let cell = if (step / cell).abs_diff_eq(DVec2::ONE, 0.01) { step } else { cell };
        let cover = |&name: &&str| Cover {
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

    /// Forest all over a DEM that only says where it lies, and is not shown.
    pub fn unseen(dem: &Dem) -> Self {
        let mut ground =
            Self { is_shown: false, ..Self::new(dem, Array2::zeros((1, 1)), &["forest"]) };
        ground.covers[0].conifers = None;
        ground
    }

    /// Sets how thickly a class is planted: 1 is a closed forest.
    pub fn set_stocking(&mut self, class: &str, stocking: f64) {
        let covers = self.covers.iter_mut().filter(|cover| cover.name == class);
        covers.for_each(|cover| cover.stocking = stocking.clamp(0.0, 1.0));
    }

    /// Its south-west and north-east corners.
    pub(crate) fn extent(&self) -> [DVec2; 2] {
        let far = self.place([self.heights.ncols() as f64, self.heights.nrows() as f64]);
        [DVec2::new(0.0, far.y), DVec2::new(far.x, 0.0)]
    }

    pub(crate) fn contains(&self, at: DVec2) -> bool {
        let [low, high] = self.extent();
        at.cmpge(low).all() && at.cmple(high).all()
    }

    /// From the DEM's columns and rows.
    pub(crate) fn place(&self, [column, row]: [f64; 2]) -> DVec2 {
        DVec2::new(column, -row) * self.cell
    }

    /// Its middle at its lowest height, in whole metres.
    pub(crate) fn origin(&self) -> DVec3 {
        let [low, high] = self.extent();
        let middle =
            (low.midpoint(high) + self.corner / self.units).round() - self.corner / self.units;
        middle.extend(self.relief()[0].round())
    }

    /// Its lowest and its highest.
    pub(crate) fn relief(&self) -> [f64; 2] {
        [f32::min, f32::max].map(|pick| self.heights.fold(f32::NAN, |a, &b| pick(a, b)).into())
    }

    pub(crate) fn empty_scene(&self, origin: DVec3) -> Scene {
        let mut scene = Scene::new((self.corner + origin.truncate() * self.units).extend(origin.z));
        if self.units != DVec2::ONE {
            scene.set_units_per_metre(self.units.into());
        }
        scene
    }

    /// On the very triangles of its mesh, whose corners are the middles of the cells.
    pub(crate) fn height(&self, at: DVec2) -> f64 {
        let last = DVec2::new(self.heights.ncols() as f64, self.heights.nrows() as f64) - 1.0;
        let at = (DVec2::new(at.x, -at.y) / self.cell - 0.5).clamp(DVec2::ZERO, last);
        let corner = at.floor().min(last - 1.0);
        let DVec2 { x, y } = at - corner;
        let [a, b, c, d] = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|[down, right]| {
            f64::from(self.heights[[corner.y as usize + down, corner.x as usize + right]])
        });
        if x + y <= 1.0 {
            a + (b - a) * x + (c - a) * y
        } else {
            d + (c - d) * (1.0 - x) + (b - d) * (1.0 - y)
        }
    }

    /// Its rise in a metre east and north, over a cell.
    pub(crate) fn gradient(&self, at: DVec2) -> DVec2 {
        let rise = |axis: DVec2| {
            self.height(at + axis * self.cell / 2.0) - self.height(at - axis * self.cell / 2.0)
        };
        DVec2::new(rise(DVec2::X), rise(DVec2::Y)) / self.cell
    }

    pub(crate) fn cover(&self, at: DVec2) -> &Cover {
        let ([low, high], (rows, columns)) = (self.extent(), self.classes.dim());
        let index = |share: f64, count: usize| ((share * count as f64) as usize).min(count - 1);
        &self.covers
            [usize::from(self.classes[[index(at.y / low.y, rows), index(at.x / high.x, columns)]])]
    }
}
