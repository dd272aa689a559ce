//! The flags of `terrane forest` that make new trees and plant them.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use terrane::engine::Problem;
use toml_edit::{Array, InlineTable};

use super::super::job::Draft;

#[derive(Args)]
#[command(next_help_heading = "New trees", group(ArgGroup::new("new").multiple(true).conflicts_with("exact")))]
#[command(group(ArgGroup::new("ground").multiple(true).args(["dem", "positions"])))]
pub struct Planting {
    /// Build this many new trees from the plants' branches, and write those in their place
    #[arg(long, value_name = "N", group = "new", conflicts_with = "positions")]
    amplify: Option<u32>,
    /// Plant on this terrain, and write it too; repeat for tiles [default count: as many as it holds]
    #[arg(long, value_name = "RASTER", group = "new")]
    dem: Vec<PathBuf>,
    /// Plant a tree at each of these points, by its `species` and `height` if it has them
    #[arg(long, value_name = "VECTOR", group = "new")]
    positions: Option<PathBuf>,
    /// Keep trunks and crowns out of these areas, such as buildings; repeat for more
    #[arg(long, value_name = "VECTOR", requires = "new")]
    obstacles: Vec<PathBuf>,
    /// Build only so many whole trees of each type, and plant copies [default: 12 beyond 50,000 trees]
    #[arg(long, value_name = "N", requires = "new")]
    variants: Option<u32>,
    /// The distance between trees, where 1 is a closed forest [default: 1]
    #[arg(long, value_name = "FACTOR", requires = "new", conflicts_with = "positions")]
    spacing: Option<f64>,
    /// The DEM's band [default: 1]
    #[arg(long, value_name = "N", requires = "dem")]
    band: Option<u32>,
    /// The CRS of the DEM, or else of the positions, if it has none or a wrong one, such as EPSG:32632
    #[arg(long, requires = "ground")]
    crs: Option<String>,
    /// Only this part of the DEM, in its own coordinates
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", requires = "dem", allow_hyphen_values = true, value_parser = bounds)]
    bounds: Option<[f64; 4]>,
    /// Land-cover codes, on any grid; repeat for tiles [default: derived from height and slope]
    #[arg(long, value_name = "RASTER", requires = "dem")]
    landcover: Vec<PathBuf>,
    /// The land cover's band
    #[arg(long, value_name = "N", requires = "landcover")]
    landcover_band: Option<u32>,
    /// What the codes mean: nlcd, corine, corine-grid, worldcover, landfire, or a TOML file
    #[arg(long, value_name = "NAME|FILE", requires = "landcover")]
    legend: Option<PathBuf>,
}

/// The cells on a side of a terrain that is written as a mesh.
const MAX_SIDE: i64 = 1024;

fn bounds(text: &str) -> Result<[f64; 4], &'static str> {
    let numbers: Option<Vec<f64>> =
        text.split(',').map(|number| number.trim().parse().ok()).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or("give four numbers, as in -113.1,37.3,-113.08,37.32")
}

impl Planting {
    /// Turns the stage `forest` into one that amplifies, if any flag asks for that.
    pub fn apply(&self, draft: &mut Draft) -> Result<(), Problem> {
        if self.amplify.is_none() && self.dem.is_empty() && self.positions.is_none() {
            return Ok(());
        }
        draft.add("forest", "amplify", &[]);
        // Where the originals stood no longer matters, and needs no warning.
        draft.set("plants.spread", Some(true));
        draft.set("forest.count", self.amplify.map(i64::from));
        draft.set("forest.variants", self.variants.map(i64::from));
        draft.set("forest.spacing", self.spacing);
        let vectors = |file: &PathBuf| {
            Ok::<_, Problem>(InlineTable::from_iter([("file", draft.input(file)?)]))
        };
        let obstacles: Array = self.obstacles.iter().map(vectors).collect::<Result<_, _>>()?;
        draft.set(
            "forest.positions.file",
            self.positions.as_ref().map(|file| draft.input(file)).transpose()?,
        );
        draft.set("forest.obstacles", Some(obstacles).filter(|all| !all.is_empty()));
        if self.dem.is_empty() {
            draft.set("forest.positions.crs", self.crs.as_deref());
            return Ok(());
        }
        draft.add("terrain", "dem", &[]);
        draft.set("terrain.files", draft.inputs(&self.dem)?);
        draft.set("terrain.band", self.band.map(i64::from));
        draft.set("terrain.crs", self.crs.as_deref());
        draft.set("terrain.bounds", self.bounds.map(Array::from_iter));
        draft.set("terrain.max_side", Some(MAX_SIDE));
        draft.add("cover", "landcover", &["terrain"]);
        draft.set("cover.files", draft.inputs(&self.landcover)?);
        draft.set("cover.band", self.landcover_band.map(i64::from));
        draft.set("cover.legend", self.legend.as_ref().map(|path| draft.input(path)).transpose()?);
        draft.set("forest.terrain", Some("terrain"));
        draft.set("forest.landcover", Some("cover"));
        Ok(())
    }
}
