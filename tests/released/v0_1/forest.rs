//! The public items of `terrane-forest` 0.1.

use terrane_forest as api;

released! { fn exists(_: api::bench::Branches) {} }
released! { fn new(plants: &[api::Plant], count: usize) -> api::bench::Branches { api::bench::Branches::new(plants, count) } }
released! { fn count(this: &api::bench::Branches) -> usize { api::bench::Branches::count(this) } }
released! { fn distances(this: &api::bench::Branches, device: &terrane_compute::Device, d_max: f64) -> Result<api::bench::Distances, api::Error> { api::bench::Branches::distances(this, device, d_max) } }
released! { fn plain_distances(this: &api::bench::Branches, kernel: api::bench::Plain, d_max: f64) -> api::bench::Distances { api::bench::Branches::plain_distances(this, kernel, d_max) } }
released! { fn implements(this: api::bench::Branches) -> impl Send + Sync { this } }

released! { fn exists(_: api::bench::Distances) {} }
released! { fn clusters(this: &mut api::bench::Distances, d_max: f64) -> usize { api::bench::Distances::clusters(this, d_max) } }
released! { fn words<'this>(this: &'this api::bench::Distances) -> &'this [u32] { api::bench::Distances::words(this) } }
released! { fn implements(this: api::bench::Distances) -> impl Send + Sync { this } }

released! { fn exists(_: api::bench::Plain) {} }
released! { fn variant() -> api::bench::Plain { api::bench::Plain::Reference } }
released! { fn variant() -> api::bench::Plain { api::bench::Plain::Portable } }
released! { fn exhaustive(this: api::bench::Plain) { match this { api::bench::Plain::Reference { .. } | api::bench::Plain::Portable { .. } => {} } } }
released! { fn implements(this: api::bench::Plain) -> impl Send + Sync { this } }

released! { fn exists(_: api::AmplifyOptions) {} }
released! { fn field(this: &api::AmplifyOptions) -> *const Option<u32> { &raw const this.count } }
released! { fn field(this: &api::AmplifyOptions) -> *const Option<u32> { &raw const this.variants } }
released! { fn field(this: &api::AmplifyOptions) -> *const f64 { &raw const this.spacing } }
released! { fn field(this: &api::AmplifyOptions) -> *const Vec<api::Habitat> { &raw const this.habitats } }
released! { fn implements(this: api::AmplifyOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + Default { this } }

released! { fn exists(_: api::Library) {} }
released! { fn new(plants: &[api::Plant], pieces: usize, options: &api::Options, device: &terrane_compute::Device, seed: u32) -> Result<api::Library, api::Error> { api::Library::new(plants, pieces, options, device, seed) } }
released! { fn amplify(this: &api::Library, options: &api::AmplifyOptions, land: api::Land<'_>, seed: u32, warnings: &mut Vec<String>) -> Result<api::Stand, api::Error> { api::Library::amplify(this, options, land, seed, warnings) } }
released! { fn implements(this: api::Library) -> impl Send + Sync { this } }

released! { fn exists(_: api::Measure) {} }
released! { fn field(this: &api::Measure) -> *const f64 { &raw const this.height } }
released! { fn field(this: &api::Measure) -> *const f64 { &raw const this.width } }
released! { fn field(this: &api::Measure) -> *const usize { &raw const this.branches } }
released! { fn field(this: &api::Measure) -> *const usize { &raw const this.sticks } }
released! { fn implements(this: api::Measure) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::Options) {} }
released! { fn field(this: &api::Options) -> *const f64 { &raw const this.d_max } }
released! { fn field(this: &api::Options) -> *const f64 { &raw const this.piece_size } }
released! { fn field(this: &api::Options) -> *const f64 { &raw const this.spatial_weight } }
released! { fn field(this: &api::Options) -> *const f64 { &raw const this.delta } }
released! { fn field(this: &api::Options) -> *const [f64; 3] { &raw const this.level_weights } }
released! { fn field(this: &api::Options) -> *const u32 { &raw const this.all_pairs } }
released! { fn field(this: &api::Options) -> *const u32 { &raw const this.bucket_size } }
released! { fn implements(this: api::Options) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + Default { this } }

released! { fn exists(_: api::FoliageOptions) {} }
released! { fn field(this: &api::FoliageOptions) -> *const Option<f64> { &raw const this.leaf_size_m } }
released! { fn field(this: &api::FoliageOptions) -> *const f64 { &raw const this.leaf_density } }
released! { fn implements(this: api::FoliageOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + Default { this } }
released! { fn add_leaves(plants: &mut [api::Plant], options: &api::FoliageOptions, seed: u32) { api::add_leaves(plants, options, seed) } }

released! { fn exists(_: api::Counts) {} }
released! { fn field(this: &api::Counts) -> *const usize { &raw const this.branches } }
released! { fn field(this: &api::Counts) -> *const usize { &raw const this.instances } }
released! { fn field(this: &api::Counts) -> *const usize { &raw const this.clusters } }
released! { fn implements(this: api::Counts) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Eq + PartialEq { this } }

released! { fn exists<'a>(_: api::Forest<'a>) {} }
released! { fn stand(this: &api::Forest<'_>) -> api::Stand { <api::Forest<'_>>::stand(this) } }
released! { fn exact_stand(this: &api::Forest<'_>, plants: &[usize]) -> api::Stand { <api::Forest<'_>>::exact_stand(this, plants) } }
released! { fn exact_gpu_bytes(this: &api::Forest<'_>) -> usize { <api::Forest<'_>>::exact_gpu_bytes(this) } }
released! { fn exact<'a>(plants: impl IntoIterator<Item = &'a api::Plant>) -> api::Forest<'a> { <api::Forest<'a>>::exact(plants) } }
released! { fn compress<'a>(plants: &'a [api::Plant], options: &api::Options, device: &terrane_compute::Device, seed: u32) -> Result<api::Forest<'a>, api::Error> { <api::Forest<'a>>::compress(plants, options, device, seed) } }
released! { fn counts<'a>(this: &api::Forest<'a>) -> api::Counts { <api::Forest<'a>>::counts(this) } }
released! { fn implements<'a>(this: api::Forest<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::Forest<'a>) -> impl Sync { this } }

released! { fn exists(_: api::Graph) {} }
released! { fn field(this: &api::Graph) -> *const String { &raw const this.name } }
released! { fn field(this: &api::Graph) -> *const String { &raw const this.kind } }
released! { fn field(this: &api::Graph) -> *const [f64; 3] { &raw const this.position } }
released! { fn field(this: &api::Graph) -> *const bool { &raw const this.crossed_leaves } }
released! { fn field(this: &api::Graph) -> *const Vec<[f64; 3]> { &raw const this.joints } }
released! { fn field(this: &api::Graph) -> *const Vec<api::Segment> { &raw const this.segments } }
released! { fn field(this: &api::Graph) -> *const Vec<api::Leaf> { &raw const this.leaves } }
released! { fn new(joints: Vec<[f64; 3]>, segments: Vec<api::Segment>) -> api::Graph { api::Graph::new(joints, segments) } }
released! { fn implements(this: api::Graph) -> impl Send + Sync + Clone + std::fmt::Debug + Default + serde::de::DeserializeOwned + schemars::JsonSchema + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::Leaf) {} }
released! { fn field(this: &api::Leaf) -> *const u32 { &raw const this.joint } }
released! { fn field(this: &api::Leaf) -> *const f64 { &raw const this.size } }
released! { fn field(this: &api::Leaf) -> *const Option<[f64; 3]> { &raw const this.position } }
released! { fn field(this: &api::Leaf) -> *const Option<[f64; 4]> { &raw const this.rotation } }
released! { fn new(joint: u32, size: f64) -> api::Leaf { api::Leaf::new(joint, size) } }
released! { fn implements(this: api::Leaf) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::PlantFile) {} }
released! { fn field(this: &api::PlantFile) -> *const u32 { &raw const this.version } }
released! { fn field(this: &api::PlantFile) -> *const Option<api::Unit> { &raw const this.units } }
released! { fn field(this: &api::PlantFile) -> *const Option<api::Up> { &raw const this.up } }
released! { fn field(this: &api::PlantFile) -> *const Vec<api::Graph> { &raw const this.plants } }
released! { fn implements(this: api::PlantFile) -> impl Send + Sync + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists(_: api::Segment) {} }
released! { fn field(this: &api::Segment) -> *const u32 { &raw const this.from } }
released! { fn field(this: &api::Segment) -> *const u32 { &raw const this.to } }
released! { fn field(this: &api::Segment) -> *const Option<f64> { &raw const this.radius } }
released! { fn field(this: &api::Segment) -> *const Option<f64> { &raw const this.end_radius } }
released! { fn field(this: &api::Segment) -> *const Option<u32> { &raw const this.level } }
released! { fn field(this: &api::Segment) -> *const bool { &raw const this.link } }
released! { fn new(from: u32, to: u32, radii: [Option<f64>; 2], level: Option<u32>) -> api::Segment { api::Segment::new(from, to, radii, level) } }
released! { fn link(from: u32, to: u32, level: Option<u32>) -> api::Segment { api::Segment::link(from, to, level) } }
released! { fn implements(this: api::Segment) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::Ground) {} }
released! { fn new(dem: &terrane_geo::Dem, classes: ndarray::Array2<u8>, names: &[&str]) -> api::Ground { api::Ground::new(dem, classes, names) } }
released! { fn unseen(dem: &terrane_geo::Dem) -> api::Ground { api::Ground::unseen(dem) } }
released! { fn set_stocking(this: &mut api::Ground, class: &str, stocking: f64) { api::Ground::set_stocking(this, class, stocking) } }
released! { fn implements(this: api::Ground) -> impl Send + Sync + Clone + serde::de::DeserializeOwned + serde::Serialize { this } }
released! { fn central_group(plants: &[api::Plant], count: usize) -> Vec<usize> { api::central_group(plants, count) } }
released! { fn spread(plants: &mut [api::Plant]) { api::spread(plants) } }
released! { fn stacked(plants: &[api::Plant]) -> usize { api::stacked(plants) } }

released! { fn exists(_: api::Level) {} }
released! { fn variant() -> api::Level { api::Level::Full } }
released! { fn variant() -> api::Level { api::Level::Simple } }
released! { fn variant() -> api::Level { api::Level::Simpler } }
released! { fn variant() -> api::Level { api::Level::Impostor } }
released! { const _: [api::Level; 4] = api::Level::ALL; }
released! { fn implements(this: api::Level) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Eq + PartialEq { this } }

released! { fn exists(_: api::LevelOptions) {} }
released! { fn field(this: &api::LevelOptions) -> *const Option<u32> { &raw const this.clusters } }
released! { fn field(this: &api::LevelOptions) -> *const u32 { &raw const this.impostor_pixels } }
released! { fn field(this: &api::LevelOptions) -> *const u32 { &raw const this.impostor_slices } }
released! { fn implements(this: api::LevelOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + Default { this } }

released! { fn exists<'a>(_: api::Levels<'a>) {} }
released! { fn new<'a>(stand: &'a api::Stand, looks: &'a api::Looks, options: &api::LevelOptions) -> api::Levels<'a> { <api::Levels<'a>>::new(stand, looks, options) } }
released! { fn clusters<'a>(this: &api::Levels<'a>) -> usize { <api::Levels<'a>>::clusters(this) } }
released! { fn scene<'a>(this: &api::Levels<'a>, level: api::Level) -> terrane_scene::Scene { <api::Levels<'a>>::scene(this, level) } }
released! { fn manifest<'a>(this: &api::Levels<'a>, files: [&str; 4]) -> String { <api::Levels<'a>>::manifest(this, files) } }
released! { fn implements<'a>(this: api::Levels<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::Levels<'a>) -> impl Sync { this } }

released! { fn exists(_: api::Looks) {} }
released! { fn set_bark(this: &mut api::Looks, kind: Option<&str>, texture: terrane_scene::Texture) { api::Looks::set_bark(this, kind, texture) } }
released! { fn set_leaves(this: &mut api::Looks, kind: Option<&str>, texture: terrane_scene::Texture) { api::Looks::set_leaves(this, kind, texture) } }
released! { fn implements(this: api::Looks) -> impl Send + Sync + Clone + std::fmt::Debug + Default + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::Plant) {} }
released! { fn new(graph: api::Graph) -> Result<api::Plant, api::Error> { api::Plant::new(graph) } }
released! { fn name<'this>(this: &'this api::Plant) -> &'this str { api::Plant::name(this) } }
released! { fn kind<'this>(this: &'this api::Plant) -> &'this str { api::Plant::kind(this) } }
released! { fn base(this: &api::Plant) -> glam::DVec3 { api::Plant::base(this) } }
released! { fn height(this: &api::Plant) -> f64 { api::Plant::height(this) } }
released! { fn segments(this: &api::Plant) -> usize { api::Plant::segments(this) } }
released! { fn leaves(this: &api::Plant) -> usize { api::Plant::leaves(this) } }
released! { fn wood_m3(this: &api::Plant) -> f64 { api::Plant::wood_m3(this) } }
released! { fn move_to(this: &mut api::Plant, base: glam::DVec3) { api::Plant::move_to(this, base) } }
released! { fn graph(this: &api::Plant) -> api::Graph { api::Plant::graph(this) } }
released! { fn implements(this: api::Plant) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + PartialEq + serde::Serialize { this } }
released! { fn to_json(plants: &[api::Plant]) -> String { api::to_json(plants) } }

released! { fn exists(_: api::Habitat) {} }
released! { fn field(this: &api::Habitat) -> *const String { &raw const this.kind } }
released! { fn field(this: &api::Habitat) -> *const Option<Vec<String>> { &raw const this.classes } }
released! { fn field(this: &api::Habitat) -> *const Option<[f64; 2]> { &raw const this.altitude } }
released! { fn field(this: &api::Habitat) -> *const Option<[f64; 2]> { &raw const this.slope } }
released! { fn field(this: &api::Habitat) -> *const Option<f64> { &raw const this.share } }
released! { fn new(kind: impl Into<String>) -> api::Habitat { api::Habitat::new(kind) } }
released! { fn implements(this: api::Habitat) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists<'a>(_: api::Land<'a>) {} }
released! { fn field<'a>(this: &api::Land<'a>) -> *const Option<api::Ground> { &raw const this.ground } }
released! { fn field<'a>(this: &api::Land<'a>) -> *const Option<&'a [terrane_geo::Feature]> { &raw const this.positions } }
released! { fn field<'a>(this: &api::Land<'a>) -> *const &'a [terrane_geo::Feature] { &raw const this.obstacles } }
released! { fn implements<'a>(this: api::Land<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::Land<'a>) -> impl Sync { this } }
released! { fn implements<'a>(this: api::Land<'a>) -> impl Default { this } }

released! { fn exists(_: api::ReadOptions) {} }
released! { fn field(this: &api::ReadOptions) -> *const Option<api::Unit> { &raw const this.units } }
released! { fn field(this: &api::ReadOptions) -> *const Option<f64> { &raw const this.diameter_unit_m } }
released! { fn field(this: &api::ReadOptions) -> *const Option<api::Up> { &raw const this.up } }
released! { fn field(this: &api::ReadOptions) -> *const Option<String> { &raw const this.plant_type } }
released! { fn implements(this: api::ReadOptions) -> impl Send + Sync + Clone + std::fmt::Debug + Default + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists(_: api::Reading) {} }
released! { fn field(this: &api::Reading) -> *const Vec<api::Plant> { &raw const this.plants } }
released! { fn field(this: &api::Reading) -> *const Vec<&'static str> { &raw const this.formats } }
released! { fn field(this: &api::Reading) -> *const Vec<String> { &raw const this.warnings } }
released! { fn field(this: &api::Reading) -> *const Vec<api::Error> { &raw const this.failures } }
released! { fn implements(this: api::Reading) -> impl Send + Sync + std::fmt::Debug + Default { this } }

released! { fn exists(_: api::Unit) {} }
released! { fn variant() -> api::Unit { api::Unit::M } }
released! { fn variant() -> api::Unit { api::Unit::Dm } }
released! { fn variant() -> api::Unit { api::Unit::Cm } }
released! { fn variant() -> api::Unit { api::Unit::Mm } }
released! { fn variant() -> api::Unit { api::Unit::Ft } }
released! { fn variant() -> api::Unit { api::Unit::In } }
released! { fn implements(this: api::Unit) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + schemars::JsonSchema + PartialEq { this } }

released! { fn exists(_: api::Up) {} }
released! { fn variant() -> api::Up { api::Up::Y } }
released! { fn variant() -> api::Up { api::Up::Z } }
released! { fn implements(this: api::Up) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + schemars::JsonSchema + PartialEq { this } }
released! { fn files_read(path: &std::path::Path) -> Vec<std::path::PathBuf> { api::files_read(path) } }
released! { fn is_plant_file(path: &std::path::Path) -> bool { api::is_plant_file(path) } }
released! { fn read(paths: &[&std::path::Path], options: &api::ReadOptions) -> Result<api::Reading, api::Error> { api::read(paths, options) } }

released! { fn exists(_: api::Stand) {} }
released! { fn excerpt(this: &api::Stand, looks: &api::Looks, count: usize) -> terrane_scene::Scene { api::Stand::excerpt(this, looks, count) } }
released! { fn has_ground(this: &api::Stand) -> bool { api::Stand::has_ground(this) } }
released! { fn row(this: &api::Stand, looks: &api::Looks, kinds: &[&str], gap: f64) -> terrane_scene::Scene { api::Stand::row(this, looks, kinds, gap) } }
released! { fn scene(this: &api::Stand, looks: &api::Looks) -> terrane_scene::Scene { api::Stand::scene(this, looks) } }
released! { fn cut_into_tiles(this: &mut api::Stand, side: Option<f64>, for_levels: bool) -> f64 { api::Stand::cut_into_tiles(this, side, for_levels) } }
released! { fn set_crs(this: &mut api::Stand, crs: impl Into<String>) { api::Stand::set_crs(this, crs) } }
released! { fn trees<'this>(this: &'this api::Stand) -> impl ExactSizeIterator<Item = (&'this str, api::Measure)> { api::Stand::trees(this) } }
released! { fn variety(this: &api::Stand) -> usize { api::Stand::variety(this) } }
released! { fn implements(this: api::Stand) -> impl Send + Sync + Clone + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::Error) {} }
released! { fn variant(cause: String, remedy: String) -> api::Error { api::Error::Input { cause, remedy } } }
released! { fn variant(value0: terrane_compute::Error) -> api::Error { api::Error::Device(value0) } }
released! { fn in_full(this: &api::Error) -> String { api::Error::in_full(this) } }
released! { fn implements(this: api::Error) -> impl From<terrane_compute::Error> { this } }
released! { fn implements(this: api::Error) -> impl Send + Sync + std::fmt::Debug + std::error::Error + std::fmt::Display + miette::Diagnostic { this } }
