//! The public items of `terrane-photo` 0.1.

use terrane_photo as api;

released! { fn exists(_: api::bench::Mrfs) {} }
released! { fn new(photo: &api::Photo) -> Result<api::bench::Mrfs, terrane_paint::Error> { api::bench::Mrfs::new(photo) } }
released! { fn tuned(this: &api::bench::Mrfs) -> [f32; 2] { api::bench::Mrfs::tuned(this) } }
released! { fn direct(this: &api::bench::Mrfs) -> [f32; 2] { api::bench::Mrfs::direct(this) } }
released! { fn implements(this: api::bench::Mrfs) -> impl Send + Sync { this } }

released! { fn exists(_: api::Options) {} }
released! { fn field(this: &api::Options) -> *const bool { &raw const this.rectified } }
released! { fn field(this: &api::Options) -> *const Option<[[f64; 2]; 4]> { &raw const this.corners } }
released! { fn field(this: &api::Options) -> *const Option<f64> { &raw const this.height_m } }
released! { fn field(this: &api::Options) -> *const Option<f64> { &raw const this.width_m } }
released! { fn field(this: &api::Options) -> *const f64 { &raw const this.floor_height_m } }
released! { fn field(this: &api::Options) -> *const Option<f64> { &raw const this.floors } }
released! { fn field(this: &api::Options) -> *const bool { &raw const this.feedback } }
released! { fn field(this: &api::Options) -> *const f64 { &raw const this.depth_m } }
released! { fn field(this: &api::Options) -> *const u32 { &raw const this.texture_px } }
released! { fn check(this: &api::Options) -> Result<(), terrane_paint::Error> { api::Options::check(this) } }
released! { fn implements(this: api::Options) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + Default { this } }
released! { fn parse(photo: &api::Photo, options: &api::Options, model: Option<&api::Model>, seed: u32) -> Result<api::Parse, terrane_paint::Error> { api::parse(photo, options, model, seed) } }

released! { fn exists(_: api::Model) {} }
released! { fn read(path: &std::path::Path) -> Result<api::Model, terrane_paint::Error> { api::Model::read(path) } }
released! { fn to_json(this: &api::Model) -> String { api::Model::to_json(this) } }
released! { fn implements(this: api::Model) -> impl Send + Sync + Clone + std::fmt::Debug + PartialEq { this } }

released! { fn exists(_: api::ModelFile) {} }
released! { fn implements(this: api::ModelFile) -> impl Send + Sync + serde::de::DeserializeOwned + schemars::JsonSchema + serde::Serialize { this } }

released! { fn exists(_: api::Photo) {} }
released! { fn new(pixels: ndarray::Array2<[u8; 4]>, focal_pixels: Option<f64>) -> api::Photo { api::Photo::new(pixels, focal_pixels) } }
released! { fn read(path: &std::path::Path) -> Result<api::Photo, terrane_paint::Error> { api::Photo::read(path) } }
released! { fn pixels<'this>(this: &'this api::Photo) -> &'this ndarray::Array2<[u8; 4]> { api::Photo::pixels(this) } }
released! { fn focal_pixels(this: &api::Photo) -> Option<f64> { api::Photo::focal_pixels(this) } }
released! { fn implements(this: api::Photo) -> impl Send + Sync + Clone + serde::Serialize + serde::de::DeserializeOwned { this } }

released! { fn exists(_: api::Camera) {} }
released! { fn field(this: &api::Camera) -> *const f64 { &raw const this.yaw_degrees } }
released! { fn field(this: &api::Camera) -> *const f64 { &raw const this.pitch_degrees } }
released! { fn field(this: &api::Camera) -> *const f64 { &raw const this.roll_degrees } }
released! { fn field(this: &api::Camera) -> *const f64 { &raw const this.focal_pixels } }
released! { fn field(this: &api::Camera) -> *const api::FocalSource { &raw const this.focal_source } }
released! { fn literal(this: api::Camera) -> api::Camera { api::Camera { yaw_degrees: this.yaw_degrees, pitch_degrees: this.pitch_degrees, roll_degrees: this.roll_degrees, focal_pixels: this.focal_pixels, focal_source: this.focal_source } } }
released! { fn implements(this: api::Camera) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + PartialEq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists(_: api::FocalSource) {} }
released! { fn variant() -> api::FocalSource { api::FocalSource::Known } }
released! { fn variant() -> api::FocalSource { api::FocalSource::Estimated } }
released! { fn variant() -> api::FocalSource { api::FocalSource::Assumed } }
released! { fn exhaustive(this: api::FocalSource) { match this { api::FocalSource::Known { .. } | api::FocalSource::Estimated { .. } | api::FocalSource::Assumed { .. } => {} } } }
released! { fn implements(this: api::FocalSource) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + PartialEq + Eq + serde::Serialize + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists(_: api::Counts) {} }
released! { fn field(this: &api::Counts) -> *const usize { &raw const this.floors } }
released! { fn field(this: &api::Counts) -> *const usize { &raw const this.windows } }
released! { fn field(this: &api::Counts) -> *const usize { &raw const this.balconies } }
released! { fn field(this: &api::Counts) -> *const usize { &raw const this.doors } }
released! { fn field(this: &api::Counts) -> *const usize { &raw const this.shops } }
released! { fn field(this: &api::Counts) -> *const usize { &raw const this.dormers } }
released! { fn implements(this: api::Counts) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Eq + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::Parse) {} }
released! { fn counts(this: &api::Parse) -> api::Counts { api::Parse::counts(this) } }
released! { fn size(this: &api::Parse) -> [f64; 2] { api::Parse::size(this) } }
released! { fn camera(this: &api::Parse) -> Option<api::Camera> { api::Parse::camera(this) } }
released! { fn texture<'this>(this: &'this api::Parse) -> &'this ndarray::Array2<[u8; 3]> { api::Parse::texture(this) } }
released! { fn labels(this: &api::Parse) -> Result<Vec<u8>, terrane_paint::Error> { api::Parse::labels(this) } }
released! { fn picture(this: &api::Parse) -> ndarray::Array2<[u8; 3]> { api::Parse::picture(this) } }
released! { fn rules(this: &api::Parse, picture: &str) -> String { api::Parse::rules(this, picture) } }
released! { fn implements(this: api::Parse) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::Training) {} }
released! { fn field(this: &api::Training) -> *const api::Model { &raw const this.model } }
released! { fn field(this: &api::Training) -> *const usize { &raw const this.photos } }
released! { fn field(this: &api::Training) -> *const Vec<String> { &raw const this.warnings } }
released! { fn field(this: &api::Training) -> *const Vec<terrane_paint::Error> { &raw const this.failures } }
released! { fn implements(this: api::Training) -> impl Send + Sync + std::fmt::Debug { this } }
released! { fn train(folder: &std::path::Path, rectified: bool, effort: f64, seed: u32) -> Result<api::Training, terrane_paint::Error> { api::train(folder, rectified, effort, seed) } }
