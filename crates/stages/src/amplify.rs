use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, InputFile, Link, Stage};
use terrane_forest::{
    AmplifyOptions, Forest, Ground, LandFeatures, Library, Options, TileOptions, VectorFile,
    compare_types, comparison_rows,
};
use terrane_geo::{Dem, FeatureOptions};
use terrane_panorama::{ByClass, Class};

use super::forest::textures::{Textures, read_looks};
use crate::adapter::{check_geodata, device};
use crate::artifacts::{Buildings, Cover, Plants, Scene, Terrain, Trees};

/// Builds new trees from the branches of some plants, and plants them.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Amplify {
    /// The original plants that the new trees are built from. They are not in the scene.
    plants: Link<Plants>,
    #[serde(flatten)]
    options: AmplifyOptions,
    /// The ground to plant on, which is then part of the scene. Default: level ground that is left
    /// out of the scene.
    terrain: Option<Link<Terrain>>,
    /// The terrain's land cover. Default: forest all over.
    landcover: Option<Link<Cover>>,
    /// How densely each class of land cover is planted, from 0 to 1 for a closed forest, as in
    /// `shrub = 0.3`. Default: 1 for `forest` and `broadleaf`, and a little for `wetland`, `shrub`,
    /// `town` and `meadow`.
    stocking: Option<ByClass<f64>>,
    /// A vector file of points that get one tree each. A tree has its point's `species` and
    /// `height`, if those attributes are given.
    positions: Option<Vectors>,
    /// Vector files of areas that no tree enters. Crowns may reach over an area that has the
    /// attribute `height`.
    #[serde(default)]
    obstacles: Vec<Vectors>,
    /// Buildings that no tree enters.
    buildings: Option<Link<Buildings>>,
    /// The rough number of instances that a tree is made of. Each takes some 15 bytes in the
    /// profile `web`, and more give more varied limbs. A tree has at least one for each branch on
    /// its trunk.
    #[serde(default = "default_pieces")]
    #[schemars(range(min = 1, max = 1000))]
    pieces: u32,
    #[serde(flatten)]
    clustering: Options,
    /// Bark and leaf textures in place of the generated ones.
    #[serde(default)]
    textures: Vec<Textures>,
    #[serde(flatten)]
    tiling: TileOptions,
}

fn default_pieces() -> u32 {
    64
}

#[derive(Deserialize, JsonSchema)]
struct Vectors {
    /// A vector file in any format that GDAL reads.
    file: InputFile,
    #[serde(flatten)]
    reading: FeatureOptions,
}

impl Vectors {
    fn file(&self) -> VectorFile<'_> {
        VectorFile { path: &self.file, options: &self.reading }
    }
}

impl Amplify {
    fn vectors(&self) -> impl Iterator<Item = &Vectors> {
        self.positions.iter().chain(&self.obstacles)
    }

    /// Makes the ground to plant on, from the terrain's DEM, the land cover, and the option
    /// `stocking`, which says how densely each class is planted.
    fn ground(&self, dem: &Dem, context: &Context) -> Ground {
        let names: Vec<_> = Class::iter().map(Class::name).collect();
        let classes = match &self.landcover {
            Some(cover) => context.input(cover).0.classes.mapv(|class| class as u8),
            None => ndarray::Array2::from_elem((1, 1), Class::Forest as u8),
        };
        let mut ground = Ground::new(dem, classes, &names);
        for (class, &share) in self.stocking.iter().flat_map(|by_class| &by_class.0) {
            ground.set_stocking(class.name(), share);
        }
        ground
    }
}

impl Stage for Amplify {
    const NAME: &str = "amplify";
    type Output = Scene;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        let (has_count, has_ground) = (self.options.count.is_some(), self.terrain.is_some());
        let is_out_of_range = self
            .stocking
            .iter()
            .flat_map(|by_class| by_class.0.values())
            .any(|share| !(0.0..=1.0).contains(share));
        for (is_wrong, option, cause, remedy) in [
            (
                has_count && self.positions.is_some(),
                "count",
                "the positions already give the count",
                "leave one of them out",
            ),
            (
                !has_count && !has_ground && self.vectors().next().is_none(),
                "count",
                "it is missing",
                "give it, or a terrain or positions",
            ),
            (
                !has_ground && self.landcover.is_some(),
                "landcover",
                "it has no terrain",
                "give `terrain` too",
            ),
            (
                !has_ground && self.buildings.is_some(),
                "buildings",
                "they have no terrain",
                "give `terrain` too",
            ),
            (
                !has_ground && self.stocking.is_some(),
                "stocking",
                "there is no terrain",
                "give `terrain`, or change `spacing`",
            ),
            (
                is_out_of_range,
                "stocking",
                "it lies outside 0 to 1",
                "a closed forest has 1; a smaller `spacing` makes it denser",
            ),
        ] {
            if is_wrong {
                return Err(BadOption::new(option, miette!(help = remedy, "{cause}")));
            }
        }
        let sidecars = |vectors: &Vectors| {
            check_geodata(std::slice::from_ref(&vectors.file), vectors.reading.crs.as_deref())
        };
        Ok(self.vectors().map(sidecars).collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Scene> {
        let (plants, seed) = (&context.input(&self.plants).0, context.seed());
        let looks = read_looks(&self.textures, plants, context)?;
        let terrain = self.terrain.as_ref().map(|terrain| context.input(terrain));
        let dem = terrain.as_ref().map(|terrain| terrain.0.dem());
        let positions = self.positions.as_ref().map(Vectors::file);
        let obstacles: Vec<_> = self.obstacles.iter().map(Vectors::file).collect();
        let mut features = LandFeatures::read(positions, &obstacles, dem, context.warnings())?;
        if let Some((buildings, dem)) = self.buildings.as_ref().zip(dem) {
            features.obstacles.extend(context.input(buildings).0.obstacles(dem)?);
        }
        let land = features.land(dem.map(|dem| self.ground(dem, context)));

        let library =
            Library::new(plants, self.pieces as usize, &self.clustering, device(context), seed)?;
        let mut stand = library.amplify(&self.options, land, seed, context.warnings())?;
        if let Some(shortfall) = self.options.shortfall(&stand) {
            context.fail_part(shortfall.to_string());
        }
        if let Some(side) = stand.apply_tiling(&self.tiling, context.warnings()) {
            context.figure("tile_m", side);
        }
        let count = stand.trees().len();
        context.figure("trees", count);
        context.figure("different_trees", stand.variety());
        context.summarise(match stand.variety() {
            _ if count == 1 => "one tree".into(),
            different if different == count => format!("{count} different trees"),
            different => format!("{count} trees, as copies of {different}"),
        });
        let originals = Forest::exact(plants).stand();
        context.figure("types", serde_json::json!(compare_types(&originals, &stand)));
        let rows = Some(comparison_rows(&originals, &stand, &looks));
        Ok(Scene {
            whole: stand.scene(&looks),
            sample: None,
            front: None,
            has_ground: stand.has_ground(),
            trees: Some(Trees { stand, looks, rows }),
        })
    }
}
