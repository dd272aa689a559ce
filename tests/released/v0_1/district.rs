//! The public items of `terrane-district` 0.1.

use terrane_district as api;

released! { fn exists(_: api::Options) {} }
released! { fn field(this: &api::Options) -> *const api::Lod { &raw const this.lod } }
released! { fn field(this: &api::Options) -> *const bool { &raw const this.infer } }
released! { fn field(this: &api::Options) -> *const f64 { &raw const this.smoothing } }
released! { fn field(this: &api::Options) -> *const f64 { &raw const this.min_area_m2 } }
released! { fn field(this: &api::Options) -> *const f64 { &raw const this.depth_m } }
released! { fn implements(this: api::Options) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + Default { this } }

released! { fn exists<'a>(_: api::Sources<'a>) {} }
released! { fn field<'a>(this: &api::Sources<'a>) -> *const Option<&'a terrane_geo::Footprints> { &raw const this.footprints } }
released! { fn field<'a>(this: &api::Sources<'a>) -> *const Option<&'a terrane_geo::Dem> { &raw const this.dem } }
released! { fn field<'a>(this: &api::Sources<'a>) -> *const Vec<api::WallPhoto<'a>> { &raw const this.photos } }
released! { fn field<'a>(this: &api::Sources<'a>) -> *const &'a [terrane_city::Facade] { &raw const this.corrections } }
released! { fn field<'a>(this: &api::Sources<'a>) -> *const Option<&'a (dyn Fn([f64; 2]) -> bool + Sync)> { &raw const this.territory } }
released! { fn implements<'a>(this: api::Sources<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::Sources<'a>) -> impl Sync { this } }
released! { fn implements<'a>(this: api::Sources<'a>) -> impl Clone { this } }
released! { fn implements<'a>(this: api::Sources<'a>) -> impl Default { this } }

released! { fn exists<'a>(_: api::WallPhoto<'a>) {} }
released! { fn field<'a>(this: &api::WallPhoto<'a>) -> *const &'a str { &raw const this.building } }
released! { fn field<'a>(this: &api::WallPhoto<'a>) -> *const f64 { &raw const this.azimuth } }
released! { fn field<'a>(this: &api::WallPhoto<'a>) -> *const &'a terrane_city::Facade { &raw const this.facade } }
released! { fn new<'a>(building: &'a str, azimuth: f64, facade: &'a terrane_city::Facade) -> api::WallPhoto<'a> { <api::WallPhoto<'a>>::new(building, azimuth, facade) } }
released! { fn implements<'a>(this: api::WallPhoto<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::WallPhoto<'a>) -> impl Sync { this } }
released! { fn implements<'a>(this: api::WallPhoto<'a>) -> impl Clone { this } }
released! { fn implements<'a>(this: api::WallPhoto<'a>) -> impl std::fmt::Debug { this } }
released! { fn assemble(points: &terrane_geo::Spool, sources: &api::Sources<'_>, options: &api::Options, seed: u32) -> Result<api::District, api::Error> { api::assemble(points, sources, options, seed) } }

released! { fn exists(_: api::Building) {} }
released! { fn field(this: &api::Building) -> *const String { &raw const this.name } }
released! { fn field(this: &api::Building) -> *const Vec<(String, terrane_geo::Attribute)> { &raw const this.attributes } }
released! { fn field(this: &api::Building) -> *const api::Status { &raw const this.status } }
released! { fn field(this: &api::Building) -> *const Vec<String> { &raw const this.reasons } }
released! { fn field(this: &api::Building) -> *const Option<api::Model> { &raw const this.model } }
released! { fn implements(this: api::Building) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::District) {} }
released! { fn field(this: &api::District) -> *const Vec<api::Building> { &raw const this.buildings } }
released! { fn field(this: &api::District) -> *const terrane_geo::Georeference { &raw const this.georeference } }
released! { fn merge<'a>(parts: impl IntoIterator<Item = &'a api::District>) -> Result<api::District, api::Error> { api::District::merge(parts) } }
released! { fn empty() -> api::District { api::District::empty() } }
released! { fn models<'this>(this: &'this api::District) -> impl Iterator<Item = (&'this api::Building, &'this api::Model)> { api::District::models(this) } }
released! { fn facades(this: &api::District) -> terrane_city::Reconstruction { api::District::facades(this) } }
released! { fn has_taken(this: &api::District, correction: &terrane_city::Facade) -> bool { api::District::has_taken(this, correction) } }
released! { fn front(this: &api::District) -> Option<f64> { api::District::front(this) } }
released! { fn obstacles(this: &api::District, dem: &terrane_geo::Dem) -> Result<Vec<terrane_geo::Feature>, api::Error> { api::District::obstacles(this, dem) } }
released! { fn has_epsg_code(this: &api::District) -> bool { api::District::has_epsg_code(this) } }
released! { fn to_cityjson(this: &api::District, only: Option<api::Lod>) -> Vec<u8> { api::District::to_cityjson(this, only) } }
released! { fn scene(this: &api::District, most: api::Lod) -> terrane_scene::Scene { api::District::scene(this, most) } }
released! { fn table(this: &api::District) -> Vec<u8> { api::District::table(this) } }
released! { fn implements(this: api::District) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::Lod) {} }
released! { fn variant() -> api::Lod { api::Lod::Block } }
released! { fn variant() -> api::Lod { api::Lod::Roof } }
released! { fn variant() -> api::Lod { api::Lod::Openings } }
released! { fn exhaustive(this: api::Lod) { match this { api::Lod::Block { .. } | api::Lod::Roof { .. } | api::Lod::Openings { .. } => {} } } }
released! { fn implements(this: api::Lod) -> impl TryFrom<u8, Error = &'static str> { this } }
released! { fn implements(this: u8) -> impl From<api::Lod> { this } }
released! { fn implements(this: api::Lod) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + schemars::JsonSchema + Ord + PartialEq + PartialOrd + serde::Serialize { this } }

released! { fn exists(_: api::Model) {} }
released! { fn field(this: &api::Model) -> *const f64 { &raw const this.ground_m } }
released! { fn field(this: &api::Model) -> *const api::GroundSource { &raw const this.ground_source } }
released! { fn field(this: &api::Model) -> *const f64 { &raw const this.eaves_m } }
released! { fn field(this: &api::Model) -> *const f64 { &raw const this.ridge_m } }
released! { fn field(this: &api::Model) -> *const api::RoofKind { &raw const this.roof } }
released! { fn field(this: &api::Model) -> *const usize { &raw const this.roof_parts } }
released! { fn field(this: &api::Model) -> *const f64 { &raw const this.area_m2 } }
released! { fn field(this: &api::Model) -> *const f64 { &raw const this.volume_m3 } }
released! { fn field(this: &api::Model) -> *const usize { &raw const this.points } }
released! { fn field(this: &api::Model) -> *const Option<f64> { &raw const this.rms_m } }
released! { fn field(this: &api::Model) -> *const usize { &raw const this.walls_seen } }
released! { fn lod(this: &api::Model) -> api::Lod { api::Model::lod(this) } }
released! { fn openings(this: &api::Model) -> [usize; 2] { api::Model::openings(this) } }
released! { fn triangles(this: &api::Model, most: api::Lod) -> Vec<Vec<[glam::DVec3; 3]>> { api::Model::triangles(this, most) } }
released! { fn implements(this: api::Model) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::Status) {} }
released! { fn variant() -> api::Status { api::Status::Built } }
released! { fn variant() -> api::Status { api::Status::Guessed } }
released! { fn variant() -> api::Status { api::Status::Unscanned } }
released! { fn variant() -> api::Status { api::Status::Failed } }
released! { fn implements(this: api::Status) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + PartialEq + serde::Serialize { this } }
released! { fn rms_distance(points: &[glam::DVec3], triangles: &[[glam::DVec3; 3]]) -> Option<f64> { api::rms_distance(points, triangles) } }

released! { fn exists(_: api::GroundSource) {} }
released! { fn variant() -> api::GroundSource { api::GroundSource::Dem } }
released! { fn variant() -> api::GroundSource { api::GroundSource::Points } }
released! { fn variant() -> api::GroundSource { api::GroundSource::Lowest } }
released! { fn variant() -> api::GroundSource { api::GroundSource::Footprint } }
released! { fn variant() -> api::GroundSource { api::GroundSource::Assumed } }
released! { fn implements(this: api::GroundSource) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::RoofKind) {} }
released! { fn variant() -> api::RoofKind { api::RoofKind::Flat } }
released! { fn variant() -> api::RoofKind { api::RoofKind::Shed } }
released! { fn variant() -> api::RoofKind { api::RoofKind::Gabled } }
released! { fn variant() -> api::RoofKind { api::RoofKind::Hipped } }
released! { fn variant() -> api::RoofKind { api::RoofKind::Mansard } }
released! { fn implements(this: api::RoofKind) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + PartialEq + serde::Serialize { this } }

released! { fn exists<'a>(_: api::Tileset<'a>) {} }
released! { fn new<'a>(district: &'a api::District, geoid_m: Option<f64>) -> Result<api::Tileset<'a>, api::Error> { <api::Tileset<'a>>::new(district, geoid_m) } }
released! { fn is_tile_name<'a>(name: &str) -> bool { <api::Tileset<'a>>::is_tile_name(name) } }
released! { fn write<'a, E: From<api::Error>>(this: api::Tileset<'a>, folder: &str, argument2: (api::Lod, terrane_scene::Profile), write: impl FnMut(&str, &[u8]) -> Result<(), E>) -> Result<Vec<u8>, E> { <api::Tileset<'a>>::write::<E>(this, folder, argument2, write) } }
released! { fn implements<'a>(this: api::Tileset<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::Tileset<'a>) -> impl Sync { this } }

released! { fn exists(_: api::Error) {} }
released! { fn implements(this: api::Error) -> impl From<terrane_geo::Error> { this } }
released! { fn implements(this: api::Error) -> impl Send + Sync + std::fmt::Debug + std::error::Error + std::fmt::Display + miette::Diagnostic { this } }
