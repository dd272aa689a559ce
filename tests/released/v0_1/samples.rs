//! The public items of `terrane-samples` 0.1.

use terrane_samples as api;

released! { fn built_in_style(season: terrane_panorama::Season) -> Result<terrane_panorama::Style, terrane_paint::Error> { api::built_in_style(season) } }

released! { fn exists(_: api::MountainRange) {} }
released! { fn field(this: &api::MountainRange) -> *const terrane_geo::Dem { &raw const this.dem } }
released! { fn field(this: &api::MountainRange) -> *const ndarray::Array2<u8> { &raw const this.landcover } }
released! { fn landmarks(this: &api::MountainRange) -> String { api::MountainRange::landmarks(this) } }
released! { fn generate(side: usize, seed: u32) -> api::MountainRange { api::MountainRange::generate(side, seed) } }
released! { fn implements(this: api::MountainRange) -> impl Send + Sync { this } }

released! { fn exists(_: api::Shore) {} }
released! { fn field(this: &api::Shore) -> *const terrane_geo::Dem { &raw const this.dem } }
released! { fn field(this: &api::Shore) -> *const ndarray::Array2<u8> { &raw const this.landcover } }
released! { fn generate(seed: u32) -> api::Shore { api::Shore::generate(seed) } }
released! { fn implements(this: api::Shore) -> impl Send + Sync { this } }

released! { fn exists(_: api::Street) {} }
released! { fn scan(this: &api::Street, spacing_m: f64) -> terrane_geo::Cloud { api::Street::scan(this, spacing_m) } }
released! { fn generate(length_m: f64, seed: u32) -> api::Street { api::Street::generate(length_m, seed) } }
released! { fn openings(this: &api::Street) -> Vec<api::TrueOpening> { api::Street::openings(this) } }
released! { fn implements(this: api::Street) -> impl Send + Sync { this } }

released! { fn exists(_: api::TrueOpening) {} }
released! { fn field(this: &api::TrueOpening) -> *const &'static str { &raw const this.class } }
released! { fn field(this: &api::TrueOpening) -> *const [f64; 4] { &raw const this.bounds } }
released! { fn field(this: &api::TrueOpening) -> *const f64 { &raw const this.y } }
released! { fn implements(this: api::TrueOpening) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::Serialize { this } }

released! { fn exists(_: api::Town) {} }
released! { fn field(this: &api::Town) -> *const Vec<api::TrueHouse> { &raw const this.houses } }
released! { fn scan_from_above(this: &api::Town, corners: [[f64; 2]; 2], spacing_m: f64) -> terrane_geo::Cloud { api::Town::scan_from_above(this, corners, spacing_m) } }
released! { fn scan_fronts(this: &api::Town, spacing_m: f64) -> terrane_geo::Cloud { api::Town::scan_fronts(this, spacing_m) } }
released! { fn footprints(this: &api::Town) -> serde_json::Value { api::Town::footprints(this) } }
released! { const _: &str = api::Town::CRS; }
released! { fn suburb(corners: [[f64; 2]; 2], seed: u32) -> api::Town { api::Town::suburb(corners, seed) } }
released! { fn village(seed: u32) -> (api::Town, api::Shore) { api::Town::village(seed) } }
released! { fn implements(this: api::Town) -> impl Send + Sync { this } }

released! { fn exists(_: api::TrueHouse) {} }
released! { fn field(this: &api::TrueHouse) -> *const String { &raw const this.name } }
released! { fn field(this: &api::TrueHouse) -> *const &'static str { &raw const this.roof } }
released! { fn field(this: &api::TrueHouse) -> *const f64 { &raw const this.ground } }
released! { fn field(this: &api::TrueHouse) -> *const f64 { &raw const this.eaves } }
released! { fn field(this: &api::TrueHouse) -> *const Option<glam::DVec2> { &raw const this.wing } }
released! { fn field(this: &api::TrueHouse) -> *const Vec<[f64; 4]> { &raw const this.openings } }
released! { fn outline(this: &api::TrueHouse) -> Vec<[f64; 2]> { api::TrueHouse::outline(this) } }
released! { fn height(this: &api::TrueHouse, at: [f64; 2]) -> Option<f64> { api::TrueHouse::height(this, at) } }
released! { fn implements(this: api::TrueHouse) -> impl Send + Sync + Clone + std::fmt::Debug { this } }

released! { fn exists(_: api::Species) {} }
released! { fn variant() -> api::Species { api::Species::Oak } }
released! { fn variant() -> api::Species { api::Species::Spruce } }
released! { fn variant() -> api::Species { api::Species::Birch } }
released! { const _: [api::Species; 3] = api::Species::ALL; }
released! { fn grow(this: api::Species, seed: u32) -> terrane_forest::Plant { api::Species::grow(this, seed) } }
released! { fn implements(this: api::Species) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + schemars::JsonSchema + PartialEq { this } }
