//! The public items of `terrane-city` 0.1.

use terrane_city as api;

released! { fn exists(_: api::modeller::Document) {} }
released! { fn open(path: &std::path::Path, on: Option<&std::path::Path>) -> Result<api::modeller::Document, terrane_engine::Problem> { api::modeller::Document::open(path, on) } }
released! { fn create(path: &std::path::Path, size: &str, photo: Option<&terrane_scene::Texture>, seed: u32) -> Result<(), terrane_engine::Problem> { api::modeller::Document::create(path, size, photo, seed) } }
released! { fn change<T, E>(path: &std::path::Path, with_text: bool, change: impl FnOnce(&mut api::modeller::Document) -> Result<T, E>) -> Result<Result<T, E>, terrane_engine::Problem> { api::modeller::Document::change::<T, E>(path, with_text, change) } }
released! { fn files(path: &std::path::Path) -> Vec<std::path::PathBuf> { api::modeller::Document::files(path) } }
released! { fn numbers<'this>(this: &'this api::modeller::Document) -> impl Iterator<Item = usize> + use<'this> { api::modeller::Document::numbers(this) } }
released! { fn facade(this: &api::modeller::Document, number: usize) -> Result<api::Facade, terrane_engine::Problem> { api::modeller::Document::facade(this, number) } }
released! { fn sketch(this: &api::modeller::Document, number: usize) -> Result<api::modeller::Sketch, terrane_engine::Problem> { api::modeller::Document::sketch(this, number) } }
released! { fn put(this: &mut api::modeller::Document, sketch: &api::modeller::Sketch) { api::modeller::Document::put(this, sketch) } }
released! { fn forget(this: &mut api::modeller::Document, number: usize) -> Result<(), terrane_engine::Problem> { api::modeller::Document::forget(this, number) } }
released! { fn scene(this: &api::modeller::Document, detail: api::Detail) -> Result<(terrane_scene::Scene, Vec<api::Facade>), terrane_engine::Problem> { api::modeller::Document::scene(this, detail) } }
released! { fn implements(this: api::modeller::Document) -> impl Send + Sync { this } }
released! { fn write_files(found: &api::Reconstruction, json: &std::path::Path, text: Option<&std::path::Path>) -> miette::Result<std::ops::Range<usize>> { api::modeller::write_files(found, json, text) } }

released! { fn exists(_: api::modeller::Drag) {} }
released! { fn implements(this: api::modeller::Drag) -> impl Send + Sync + serde::de::DeserializeOwned { this } }

released! { fn exists(_: api::modeller::Handle) {} }
released! { fn implements(this: api::modeller::Handle) -> impl Send + Sync + Clone + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::modeller::Offer) {} }
released! { fn field(this: &api::modeller::Offer) -> *const &'static str { &raw const this.name } }
released! { fn field(this: &api::modeller::Offer) -> *const &'static str { &raw const this.help } }
released! { fn field(this: &api::modeller::Offer) -> *const bool { &raw const this.is_from_paper } }
released! { fn field(this: &api::modeller::Offer) -> *const Vec<api::modeller::Parameter> { &raw const this.parameters } }
released! { fn field(this: &api::modeller::Offer) -> *const Option<&'static str> { &raw const this.refusal } }
released! { fn literal(this: api::modeller::Offer) -> api::modeller::Offer { api::modeller::Offer { name: this.name, help: this.help, is_from_paper: this.is_from_paper, parameters: this.parameters, refusal: this.refusal } } }
released! { fn implements(this: api::modeller::Offer) -> impl Send + Sync + serde::Serialize { this } }

released! { fn exists(_: api::modeller::Parameter) {} }
released! { fn field(this: &api::modeller::Parameter) -> *const &'static str { &raw const this.name } }
released! { fn field(this: &api::modeller::Parameter) -> *const &'static str { &raw const this.help } }
released! { fn literal(this: api::modeller::Parameter) -> api::modeller::Parameter { api::modeller::Parameter { name: this.name, help: this.help } } }
released! { fn implements(this: api::modeller::Parameter) -> impl Send + Sync + Clone + Copy + serde::Serialize { this } }

released! { fn exists(_: api::modeller::View) {} }
released! { fn implements(this: api::modeller::View) -> impl Send + Sync + serde::Serialize { this } }

released! { fn exists(_: api::modeller::Description) {} }
released! { fn field(this: &api::modeller::Description) -> *const f64 { &raw const this.complexity_bits } }
released! { fn field(this: &api::modeller::Description) -> *const Option<f64> { &raw const this.misfit_bits } }
released! { fn field(this: &api::modeller::Description) -> *const Option<f64> { &raw const this.score } }
released! { fn literal(this: api::modeller::Description) -> api::modeller::Description { api::modeller::Description { complexity_bits: this.complexity_bits, misfit_bits: this.misfit_bits, score: this.score } } }
released! { fn bits(this: &api::modeller::Description) -> f64 { api::modeller::Description::bits(this) } }
released! { fn implements(this: api::modeller::Description) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::modeller::Sketch) {} }
released! { fn complete(this: &mut api::modeller::Sketch, path: &[usize], seed: u32) -> Result<usize, terrane_engine::Problem> { api::modeller::Sketch::complete(this, path, seed) } }
released! { fn drag(this: &mut api::modeller::Sketch, drag: &api::modeller::Drag) -> Result<(), terrane_engine::Problem> { api::modeller::Sketch::drag(this, drag) } }
released! { fn add_window(this: &mut api::modeller::Sketch, at: [f64; 2]) -> Result<(), terrane_engine::Problem> { api::modeller::Sketch::add_window(this, at) } }
released! { fn offers(this: &api::modeller::Sketch, path: &[usize]) -> Result<Vec<api::modeller::Offer>, terrane_engine::Problem> { api::modeller::Sketch::offers(this, path) } }
released! { fn apply(this: &mut api::modeller::Sketch, path: &[usize], rule: &str, values: &[(String, String)]) -> Result<(), terrane_engine::Problem> { api::modeller::Sketch::apply(this, path, rule, values) } }
released! { fn backdrop(this: &api::modeller::Sketch) -> serde_json::Value { api::modeller::Sketch::backdrop(this) } }
released! { fn view(this: &api::modeller::Sketch, selected: &[usize]) -> api::modeller::View { api::modeller::Sketch::view(this, selected) } }
released! { fn lost(this: &api::modeller::Sketch) -> usize { api::modeller::Sketch::lost(this) } }
released! { fn text(this: &api::modeller::Sketch) -> String { api::modeller::Sketch::text(this) } }
released! { fn stamp(this: &api::modeller::Sketch) -> String { api::modeller::Sketch::stamp(this) } }
released! { fn set_text(this: &mut api::modeller::Sketch, source: &str) -> Result<(), terrane_engine::Problem> { api::modeller::Sketch::set_text(this, source) } }
released! { fn listing(this: &api::modeller::Sketch, path: &[usize]) -> Result<String, terrane_engine::Problem> { api::modeller::Sketch::listing(this, path) } }
released! { fn openings(this: &api::modeller::Sketch) -> usize { api::modeller::Sketch::openings(this) } }
released! { fn description(this: &api::modeller::Sketch) -> api::modeller::Description { api::modeller::Sketch::description(this) } }
released! { fn relative_complexity(this: &api::modeller::Sketch) -> f64 { api::modeller::Sketch::relative_complexity(this) } }
released! { fn implements(this: api::modeller::Sketch) -> impl Send + Sync { this } }
released! { fn address(node: &str) -> Result<(usize, Vec<usize>), terrane_engine::Problem> { api::modeller::address(node) } }

released! { fn exists(_: api::parts::Parts) {} }
released! { fn field(this: &api::parts::Parts) -> *const Vec<(api::parts::Stuff, terrane_scene::Geometry)> { &raw const this.0 } }
released! { fn literal(this: api::parts::Parts) -> api::parts::Parts { api::parts::Parts { 0: this.0 } } }
released! { fn of<'this>(this: &'this mut api::parts::Parts, stuff: api::parts::Stuff) -> &'this mut terrane_scene::Geometry { api::parts::Parts::of(this, stuff) } }
released! { fn implements(this: api::parts::Parts) -> impl Send + Sync + Default { this } }

released! { fn exists(_: api::parts::Stuff) {} }
released! { fn variant(value0: [u8; 3]) -> api::parts::Stuff { api::parts::Stuff::Wall(value0) } }
released! { fn variant(value0: [u8; 3]) -> api::parts::Stuff { api::parts::Stuff::Roof(value0) } }
released! { fn variant(value0: [u8; 3]) -> api::parts::Stuff { api::parts::Stuff::Mass(value0) } }
released! { fn variant(value0: [u8; 3]) -> api::parts::Stuff { api::parts::Stuff::Railing(value0) } }
released! { fn variant() -> api::parts::Stuff { api::parts::Stuff::Photo } }
released! { fn variant() -> api::parts::Stuff { api::parts::Stuff::Frame } }
released! { fn variant() -> api::parts::Stuff { api::parts::Stuff::Glass } }
released! { fn variant() -> api::parts::Stuff { api::parts::Stuff::InferredGlass } }
released! { fn variant() -> api::parts::Stuff { api::parts::Stuff::Wood } }
released! { fn variant() -> api::parts::Stuff { api::parts::Stuff::Shade } }
released! { fn exhaustive(this: api::parts::Stuff) { match this { api::parts::Stuff::Wall { .. } | api::parts::Stuff::Roof { .. } | api::parts::Stuff::Mass { .. } | api::parts::Stuff::Railing { .. } | api::parts::Stuff::Photo { .. } | api::parts::Stuff::Frame { .. } | api::parts::Stuff::Glass { .. } | api::parts::Stuff::InferredGlass { .. } | api::parts::Stuff::Wood { .. } | api::parts::Stuff::Shade { .. } => {} } } }
released! { fn filling(class: api::Class) -> api::parts::Stuff { api::parts::Stuff::filling(class) } }
released! { fn material(this: api::parts::Stuff, photo: Option<&terrane_scene::Texture>) -> terrane_scene::Material { api::parts::Stuff::material(this, photo) } }
released! { fn implements(this: api::parts::Stuff) -> impl Send + Sync + Clone + Copy + Eq + std::hash::Hash + PartialEq { this } }
released! { fn panes(class: api::Class, corners: &[glam::DVec2]) -> Vec<Vec<glam::DVec2>> { api::parts::panes(class, corners) } }
released! { fn blank_walls(cloud: &terrane_geo::Cloud, options: &api::Options, seed: u32) -> Vec<api::Facade> { api::parts::blank_walls(cloud, options, seed) } }
released! { fn known_walls(cloud: &terrane_geo::Cloud, lines: &[([glam::DVec2; 2], [f64; 2])], openings: bool, options: &api::Options, seed: u32) -> Vec<Vec<api::Facade>> { api::parts::known_walls(cloud, lines, openings, options, seed) } }

released! { fn exists(_: api::Corrections) {} }
released! { fn extend(this: &mut api::Corrections, other: api::Corrections) { api::Corrections::extend(this, other) } }
released! { fn in_crs(this: api::Corrections, crs: Option<&str>) -> Result<Vec<api::Facade>, terrane_geo::Error> { api::Corrections::in_crs(this, crs) } }
released! { fn read(json: &std::path::Path, text: Option<&std::path::Path>) -> Result<api::Corrections, terrane_engine::Problem> { api::Corrections::read(json, text) } }
released! { fn implements(this: api::Corrections) -> impl Send + Sync + Clone + std::fmt::Debug + Default + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::Derived) {} }
released! { fn field(this: &api::Derived) -> *const api::Reconstruction { &raw const this.model } }
released! { fn field(this: &api::Derived) -> *const Vec<String> { &raw const this.repaired } }
released! { fn field(this: &api::Derived) -> *const Vec<(String, terrane_shape::Error)> { &raw const this.skipped } }
released! { fn implements(this: api::Derived) -> impl Send + Sync + Clone + std::fmt::Debug { this } }
released! { fn derive(grammar: &terrane_shape::Grammar, picture: Option<terrane_scene::Texture>, footprints: Option<&terrane_geo::Footprints>, seed: u32) -> Result<api::Derived, terrane_shape::Error> { api::derive(grammar, picture, footprints, seed) } }

released! { fn exists(_: api::Facade) {} }
released! { fn is_corrected(this: &api::Facade) -> bool { api::Facade::is_corrected(this) } }
released! { fn length_on(this: &api::Facade, ends: [glam::DVec2; 2]) -> f64 { api::Facade::length_on(this, ends) } }
released! { fn stands_for(this: &api::Facade, found: &api::Facade) -> bool { api::Facade::stands_for(this, found) } }
released! { fn stretched(this: &api::Facade, argument1: [glam::DVec2; 2], argument2: [f64; 2]) -> api::Facade { api::Facade::stretched(this, argument1, argument2) } }
released! { fn listed_under(this: &api::Facade, building: &str) -> api::Facade { api::Facade::listed_under(this, building) } }
released! { fn building<'this>(this: &'this api::Facade) -> Option<&'this str> { api::Facade::building(this) } }
released! { fn openings<'this>(this: &'this api::Facade) -> &'this [api::Opening] { api::Facade::openings(this) } }
released! { fn size(this: &api::Facade) -> [f64; 2] { api::Facade::size(this) } }
released! { fn top_at(this: &api::Facade, x: f64) -> f64 { api::Facade::top_at(this, x) } }
released! { fn colour(this: &api::Facade) -> Option<[u8; 3]> { api::Facade::colour(this) } }
released! { fn normal(this: &api::Facade) -> glam::DVec3 { api::Facade::normal(this) } }
released! { fn point(this: &api::Facade, argument1: [f64; 2]) -> glam::DVec3 { api::Facade::point(this, argument1) } }
released! { fn corners(this: &api::Facade, opening: &api::Opening) -> [glam::DVec3; 4] { api::Facade::corners(this, opening) } }
released! { fn tree(this: &api::Facade) -> String { api::Facade::tree(this) } }
released! { fn implements(this: api::Facade) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::Opening) {} }
released! { fn field(this: &api::Opening) -> *const api::Class { &raw const this.class } }
released! { fn field(this: &api::Opening) -> *const f64 { &raw const this.depth } }
released! { fn field(this: &api::Opening) -> *const bool { &raw const this.inferred } }
released! { fn bounds(this: &api::Opening) -> [f64; 4] { api::Opening::bounds(this) } }
released! { fn implements(this: api::Opening) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::FacadeFile) {} }
released! { fn implements(this: api::FacadeFile) -> impl Send + Sync + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + serde::Serialize { this } }

released! { fn exists(_: api::Class) {} }
released! { fn variant() -> api::Class { api::Class::Window } }
released! { fn variant() -> api::Class { api::Class::Door } }
released! { fn variant() -> api::Class { api::Class::Shop } }
released! { fn variant() -> api::Class { api::Class::Doorway } }
released! { fn implements(this: api::Class) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + std::hash::Hash + schemars::JsonSchema + Ord + PartialEq + PartialOrd + serde::Serialize { this } }

released! { fn exists(_: api::Detail) {} }
released! { fn variant() -> api::Detail { api::Detail::Outline } }
released! { fn variant() -> api::Detail { api::Detail::Grids } }
released! { fn variant() -> api::Detail { api::Detail::Flat } }
released! { fn variant() -> api::Detail { api::Detail::Full } }
released! { fn implements(this: api::Detail) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Default + serde::de::DeserializeOwned + Eq + schemars::JsonSchema + PartialEq { this } }
released! { fn scene(facades: &[api::Facade], detail: api::Detail) -> terrane_scene::Scene { api::scene(facades, detail) } }

released! { fn exists(_: api::Method) {} }
released! { fn variant() -> api::Method { api::Method::Grammar } }
released! { fn variant() -> api::Method { api::Method::Raster } }
released! { fn variant() -> api::Method { api::Method::Delaunay } }
released! { fn implements(this: api::Method) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Default + serde::de::DeserializeOwned + Eq + schemars::JsonSchema + PartialEq { this } }

released! { fn exists(_: api::Options) {} }
released! { fn field(this: &api::Options) -> *const api::Method { &raw const this.method } }
released! { fn field(this: &api::Options) -> *const f64 { &raw const this.min_width_m } }
released! { fn field(this: &api::Options) -> *const f64 { &raw const this.min_height_m } }
released! { fn field(this: &api::Options) -> *const Option<[f64; 2]> { &raw const this.viewpoint } }
released! { fn field(this: &api::Options) -> *const u32 { &raw const this.chains } }
released! { fn field(this: &api::Options) -> *const u32 { &raw const this.steps } }
released! { fn implements(this: api::Options) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + Default { this } }

released! { fn exists(_: api::Orthophoto) {} }
released! { fn field(this: &api::Orthophoto) -> *const usize { &raw const this.facade } }
released! { fn field(this: &api::Orthophoto) -> *const ndarray::Array2<[u8; 4]> { &raw const this.pixels } }
released! { fn field(this: &api::Orthophoto) -> *const Option<[f64; 4]> { &raw const this.extent } }
released! { fn new(facade: usize, pixels: ndarray::Array2<[u8; 4]>, extent: Option<[f64; 4]>) -> api::Orthophoto { api::Orthophoto::new(facade, pixels, extent) } }
released! { fn implements(this: api::Orthophoto) -> impl Send + Sync + Clone + std::fmt::Debug { this } }

released! { fn exists(_: api::Reconstruction) {} }
released! { fn field(this: &api::Reconstruction) -> *const Vec<api::Facade> { &raw const this.facades } }
released! { fn field(this: &api::Reconstruction) -> *const terrane_geo::Georeference { &raw const this.georeference } }
released! { fn correct(this: &mut api::Reconstruction, corrections: api::Corrections) -> Result<Vec<api::Facade>, terrane_geo::Error> { api::Reconstruction::correct(this, corrections) } }
released! { fn to_json(this: &api::Reconstruction) -> Result<String, terrane_geo::Error> { api::Reconstruction::to_json(this) } }
released! { fn to_text(this: &api::Reconstruction, of: Option<&str>) -> String { api::Reconstruction::to_text(this, of) } }
released! { fn scene(this: &api::Reconstruction, detail: api::Detail) -> terrane_scene::Scene { api::Reconstruction::scene(this, detail) } }
released! { fn picture(this: &api::Reconstruction) -> ndarray::Array2<[u8; 3]> { api::Reconstruction::picture(this) } }
released! { fn new(facades: Vec<api::Facade>, georeference: terrane_geo::Georeference) -> api::Reconstruction { api::Reconstruction::new(facades, georeference) } }
released! { fn implements(this: api::Reconstruction) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }
released! { fn reconstruct(cloud: &terrane_geo::Cloud, photos: &[api::Orthophoto], options: &api::Options, seed: u32) -> Result<api::Reconstruction, terrane_paint::Error> { api::reconstruct(cloud, photos, options, seed) } }
released! { fn same(this: api::Error) -> terrane_paint::Error { this } }
