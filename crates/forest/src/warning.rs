//! What the crate guessed, repaired or left out.

use std::path::PathBuf;

use crate::fault::Fault;
use crate::units::{Unit, Up};

/// The most files that a warning's text names.
const MAX_LISTED_FILES: usize = 10;
/// The most types of tree that a warning's text names.
const MAX_LISTED_TYPES: usize = 8;

/// Something that was guessed, repaired or left out while plants were read, textured or planted.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// A folder holds files of no known plant format, which were not read.
    #[error("{}: files of no plant format were passed over ({})", list_files(.files), .files.len())]
    OtherFilesSkipped {
        /// The files that were not read.
        files: Vec<PathBuf>,
    },
    /// Faults of one kind were repaired.
    #[error("{}: {} ({count})", first_and_count(.files), .fault.repair_text())]
    Repaired {
        /// The files that had such faults.
        files: Vec<PathBuf>,
        /// The kind of fault.
        fault: Fault,
        /// The number of repairs in all files together.
        count: usize,
    },
    /// A TreeQSM file holds several fits of one tree, and only the first was read.
    #[error("{file}: it holds {fits} fits, and the first of each tree is used")]
    RepeatedFits {
        /// The plant file.
        file: PathBuf,
        /// The number of fits of all trees in the file.
        fits: usize,
    },
    /// A table of leaves names trees that the table of nodes lacks.
    #[error("{file}: {leaves_file} has leaves of trees that this table lacks ({trees})")]
    LeavesOfUnknownTrees {
        /// The table of nodes.
        file: PathBuf,
        /// The table of leaves.
        leaves_file: PathBuf,
        /// The number of unknown trees.
        trees: usize,
    },
    /// A table of positions lacks some trees of the table of nodes, so those were not moved.
    #[error("{file}: trees that {positions_file} lacks were not moved ({trees})")]
    TreesWithoutPosition {
        /// The table of nodes.
        file: PathBuf,
        /// The table of positions.
        positions_file: PathBuf,
        /// The number of trees without a position.
        trees: usize,
    },
    /// An MTG file's unit of length was guessed from the size of its plants.
    #[error(
        "{file}: it states no units; positions were taken as {}, which gives a plant of {size_m:.2} m; `units` sets that",
        .unit.symbol()
    )]
    UnitGuessed {
        /// The plant file.
        file: PathBuf,
        /// The unit that was chosen.
        unit: Unit,
        /// The size of the file's largest plant in metres, given the chosen unit.
        size_m: f64,
    },
    /// An MTG file's diameters were taken to be in another unit than its positions.
    #[error(
        "{file}: diameters were taken in units of {unit_m} m, which gives a trunk of {diameter_m:.3} m; `diameter_unit_m` sets that"
    )]
    DiameterUnitGuessed {
        /// The plant file.
        file: PathBuf,
        /// The unit that was chosen.
        unit_m: f64,
        /// The diameter of the file's thickest trunk in metres, given the chosen unit.
        diameter_m: f64,
    },
    /// The up axis was guessed from the plants' shape, and is not the format's usual one.
    #[error("{file}: {up:?} was taken as up, from the shape; `up` sets it")]
    UpAxisGuessed {
        /// The plant file.
        file: PathBuf,
        /// The axis that was chosen.
        up: Up,
    },
    /// The plants seem to grow along Y, in a format in which Z is up.
    #[error("{file}: it seems to lie on its side; if Y is up, set `up` to `y`")]
    LiesOnItsSide {
        /// The plant file.
        file: PathBuf,
    },
    /// The largest plant's size suggests that the file is not in metres.
    #[error(
        "{file}: a size of {size_m:.2} m is implausible for a plant; if the file is not in metres, set `units`"
    )]
    ImplausibleSize {
        /// The plant file.
        file: PathBuf,
        /// The longest side of the plant's bounding box.
        size_m: f64,
    },
    /// The largest plant's radius suggests that radii and positions are in different units.
    #[error(
        "{file}: a greatest radius of {radius_m:.4} m is implausible for a plant of {size_m:.2} m; are radii and positions in the same unit?"
    )]
    ImplausibleRadius {
        /// The plant file.
        file: PathBuf,
        /// The plant's greatest radius.
        radius_m: f64,
        /// The longest side of the plant's bounding box.
        size_m: f64,
    },
    /// Plants stand on the same spot as others.
    #[error("plants stand where another does ({count}); `spread` parts them")]
    StackedPlants {
        /// The number of plants that stand where an earlier one does.
        count: usize,
    },
    /// Textures were given for a type that no plant has.
    #[error("no plant is of the type `{kind}`, so its textures are unused")]
    UnusedTextures {
        /// The type of plant.
        kind: String,
    },
    /// A leaf texture has no transparent pixel.
    #[error("{file}: nothing is transparent, so leaves are squares")]
    OpaqueLeafTexture {
        /// The picture.
        file: PathBuf,
    },
    /// A leaf texture has no opaque pixel.
    #[error("{file}: all is transparent, so leaves are invisible")]
    InvisibleLeafTexture {
        /// The picture.
        file: PathBuf,
    },
    /// The tiles are larger than was asked for, to limit their number.
    #[error("tiles are {side_m:.0} m wide, since smaller ones would be too many")]
    TilesEnlarged {
        /// The side that the tiles have.
        side_m: f64,
    },
    /// The ground has room for many times more trees than were asked for.
    #[error(
        "the ground holds about {capacity:.0} trees, so these stand far apart; for a closed forest, take a part of it with `--bounds`"
    )]
    SparseForest {
        /// The estimated number of trees that the ground has room for.
        capacity: f64,
    },
    /// The ground has room for fewer trees than were asked for.
    #[error(
        "the ground has room for {planted} of the {wanted} trees; ask for fewer, or lower `--spacing`"
    )]
    TooFewTrees {
        /// The number of trees that were planted.
        planted: usize,
        /// The number of trees that were asked for.
        wanted: u32,
    },
    /// No tree of one type was planted.
    #[error("no tree of the type `{kind}` finds a place that suits it")]
    TypeNotPlanted {
        /// The type of tree.
        kind: String,
    },
    /// A type of tree is set to grow in a class of land cover whose `stocking`, its density of
    /// trees, is 0. The type is therefore not planted there.
    #[error("`{class}` has no `stocking`, so `{kind}` does not grow there")]
    UnstockedClass {
        /// The class of land cover.
        class: String,
        /// The habitat's type of tree.
        kind: String,
    },
    /// Positions have a height attribute that is not a plausible number of metres.
    #[error(
        "positions whose height is not in metres are taken to have none ({count}), such as `{example}`"
    )]
    UnreadPositionHeights {
        /// The number of such positions.
        count: usize,
        /// The first such attribute.
        example: String,
    },
    /// Obstacles have a height attribute that is not a plausible number of metres.
    #[error(
        "obstacles whose height is not in metres are taken to have none ({count}), such as `{example}`"
    )]
    UnreadObstacleHeights {
        /// The number of such obstacles.
        count: usize,
        /// The first such attribute.
        example: String,
    },
    /// Obstacles that are not areas were left out.
    #[error("obstacles that are points or lines are not used ({count}); buffer them into areas")]
    ObstaclesNotAreas {
        /// The number of such obstacles.
        count: usize,
    },
    /// Several positions are on one spot.
    #[error("positions lie where another does ({count}); check the file and its CRS")]
    DuplicatePositions {
        /// The number of positions that repeat an earlier one.
        count: usize,
    },
    /// Positions that are not points were left out.
    #[error("positions that are lines or areas get no tree ({count})")]
    PositionsNotPoints {
        /// The number of such positions.
        count: usize,
    },
    /// Positions inside an obstacle were left out.
    #[error("positions that lie in an obstacle get no tree ({count})")]
    PositionsInObstacles {
        /// The number of such positions.
        count: usize,
    },
    /// Positions name types that no plant has, and got trees of other types.
    #[error(
        "no plant is of these types, so others stand in for them: {}",
        list_types(.kinds)
    )]
    UnknownTypes {
        /// The unknown types, in alphabetical order.
        kinds: Vec<String>,
    },
}

fn list_files(files: &[PathBuf]) -> String {
    let names = files.iter().take(MAX_LISTED_FILES).map(|file| file.display().to_string());
    names.collect::<Vec<_>>().join(", ")
}

fn list_types(kinds: &[String]) -> String {
    kinds[..kinds.len().min(MAX_LISTED_TYPES)].join(", ")
}

/// Names the first of `files`, and says how many others there are.
fn first_and_count(files: &[PathBuf]) -> String {
    match files {
        [] => String::new(),
        [only] => only.display().to_string(),
        [first, rest @ ..] => format!("{} and {} more", first.display(), rest.len()),
    }
}
