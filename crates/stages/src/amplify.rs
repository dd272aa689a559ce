mod likeness;

use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{BadOption, Context, InputFile, Link, Stage};
use terrane_forest::{AmplifyOptions, Forest, Ground, Land, Library, Options};
use terrane_geo::{Dem, Feature, FeatureOptions, level_dem, read_features};
use terrane_panorama::{ByClass, Class};

use super::forest::Tiling;
use super::forest::textures::{Textures, looks};
use crate::adapter::{check_geodata, device};
use crate::artifacts::{Buildings, Cover, Plants, Scene, Terrain, Trees};

/// Builds new trees from the branches of some plants, and plants them.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Amplify {
    /// The originals. They are not in the scene.
    plants: Link<Plants>,
    #[serde(flatten)]
    options: AmplifyOptions,
    /// The ground, which is then in the scene. Default: it is level, and is not.
    terrain: Option<Link<Terrain>>,
    /// Its land cover. Default: forest all over.
    landcover: Option<Link<Cover>>,
    /// How thickly classes are planted, from 0 to 1 for a closed forest, as in `shrub = 0.3`.
    /// Default: 1 for `forest` and `broadleaf`, a little for `wetland`, `shrub`, `town` and `meadow`.
    stocking: Option<ByClass<f64>>,
    /// Points, for a tree each. Their attributes `species` and `height` are kept to.
    positions: Option<Vectors>,
    /// Areas that no tree enters, up to their attribute `height` if they have it.
    #[serde(default)]
    obstacles: Vec<Vectors>,
    /// Buildings that no tree enters.
    buildings: Option<Link<Buildings>>,
    /// About how many instances a tree has. Each takes some 15 bytes in the profile `web`, and
    /// more give more varied limbs. A tree has at least one for each branch on its trunk.
    #[serde(default = "usual_pieces")]
    #[schemars(range(min = 1, max = 1000))]
    pieces: u32,
    #[serde(flatten)]
    clustering: Options,
    /// Textures in place of the generated ones.
    #[serde(default)]
    textures: Vec<Textures>,
    #[serde(flatten)]
    tiling: Tiling,
}

fn usual_pieces() -> u32 {
    64
}

#[derive(Deserialize, JsonSchema)]
struct Vectors {
    /// In any format that GDAL reads.
    file: InputFile,
    #[serde(flatten)]
    reading: FeatureOptions,
}

impl Amplify {
    fn vectors(&self) -> impl Iterator<Item = &Vectors> {
        self.positions.iter().chain(&self.obstacles)
    }

    fn ground(&self, dem: &Dem, context: &Context) -> Ground {
        let names: Vec<_> = Class::iter().map(Class::name).collect();
        let classes = match &self.landcover {
            Some(cover) => context.input(cover).0.classes.mapv(|class| class as u8),
            None if self.terrain.is_some() => {
                ndarray::Array2::from_elem((1, 1), Class::Forest as u8)
            }
            None => return Ground::unseen(dem),
        };
        let mut ground = Ground::new(dem, classes, &names);
        self.stocking
            .iter()
            .flat_map(|all| &all.0)
            .for_each(|(class, &share)| ground.set_stocking(class.name(), share));
        ground
    }
}

impl Stage for Amplify {
    const NAME: &str = "amplify";
    type Output = Scene;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        let (has_count, has_ground) = (self.options.count.is_some(), self.terrain.is_some());
        let is_wild = self
            .stocking
            .iter()
            .flat_map(|all| all.0.values())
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
                is_wild,
                "stocking",
                "it lies outside 0 to 1",
                "a closed forest has 1; a smaller `spacing` makes it denser",
            ),
        ] {
            if is_wrong {
                return Err(BadOption::new(option, miette!(help = remedy, "{cause}")));
            }
        }
        let sidecars =
            |it: &Vectors| check_geodata(std::slice::from_ref(&it.file), it.reading.crs.as_deref());
        Ok(self.vectors().map(sidecars).collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Scene> {
        let (plants, seed) = (&context.input(&self.plants).0, context.seed());
        let looks = looks(&self.textures, plants, context)?;
        let terrain = self.terrain.as_ref().map(|terrain| context.input(terrain));
        let level = self
            .vectors()
            .next()
            .filter(|_| terrain.is_none())
            .map(|it| level_dem(&it.file, &it.reading))
            .transpose()?;
        let dem = terrain.as_ref().map(|terrain| terrain.0.dem()).or(level.as_ref());
        let mut read = |all: &[Vectors]| -> miette::Result<Vec<Feature>> {
            let each = all
                .iter()
                .zip(dem.iter().cycle())
                .map(|(it, dem)| read_features(&it.file, &it.reading, dem, context.warnings()));
            Ok(each.collect::<Result<Vec<_>, _>>()?.concat())
        };
        let (positions, mut obstacles, mut land) =
            (read(self.positions.as_slice())?, read(&self.obstacles)?, Land::default());
        if let Some((buildings, dem)) = self.buildings.as_ref().zip(dem) {
            obstacles.extend(context.input(buildings).0.obstacles(dem)?);
        }
        land.ground = dem.map(|dem| self.ground(dem, context));
        (land.positions, land.obstacles) =
            (self.positions.as_ref().map(|_| &positions[..]), &obstacles);

        let library =
            Library::new(plants, self.pieces as usize, &self.clustering, device(context), seed)?;
        let mut stand = library.amplify(&self.options, land, seed, context.warnings())?;
        let count = stand.trees().len();
        if let Some(wanted) = self.options.count.filter(|&wanted| count < wanted as usize) {
            context.fail_part(format!("the ground has room for {count} of the {wanted} trees; ask for fewer, or lower `--spacing`"));
        }
        self.tiling.apply(&mut stand, context);
        context.figure("trees", count);
        context.figure("different_trees", stand.variety());
        context.summarise(match stand.variety() {
            _ if count == 1 => "one tree".into(),
            different if different == count => format!("{count} different trees"),
            different => format!("{count} trees, as copies of {different}"),
        });
        let originals = Forest::exact(plants).stand();
        context.figure("types", likeness::figures(&originals, &stand));
        let rows = Some(likeness::rows(&originals, &stand, &looks));
        Ok(Scene {
            whole: stand.scene(&looks),
            sample: None,
            front: None,
            has_ground: stand.has_ground(),
            trees: Some(Trees { stand, looks, rows }),
        })
    }
}
