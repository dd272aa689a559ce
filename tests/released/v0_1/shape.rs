//! The public items of `terrane-shape` 0.1.

use terrane_shape as api;

released! { fn volume(triangles: &[[glam::DVec3; 3]]) -> f64 { api::geometry::volume(triangles) } }

released! { fn exists(_: api::geometry::Face) {} }
released! { fn field(this: &api::geometry::Face) -> *const Vec<Vec<glam::DVec3>> { &raw const this.rings } }
released! { fn field(this: &api::geometry::Face) -> *const glam::DVec3 { &raw const this.normal } }
released! { fn literal(this: api::geometry::Face) -> api::geometry::Face { api::geometry::Face { rings: this.rings, normal: this.normal } } }
released! { fn level(rings: &[api::geometry::Ring], height: f64) -> api::geometry::Face { api::geometry::Face::level(rings, height) } }
released! { fn corners(this: &api::geometry::Face) -> impl Iterator<Item = glam::DVec3> { api::geometry::Face::corners(this) } }
released! { fn is_upright(this: &api::geometry::Face) -> bool { api::geometry::Face::is_upright(this) } }
released! { fn is_level(this: &api::geometry::Face) -> bool { api::geometry::Face::is_level(this) } }
released! { fn area(this: &api::geometry::Face) -> f64 { api::geometry::Face::area(this) } }
released! { fn reversed(this: &api::geometry::Face) -> api::geometry::Face { api::geometry::Face::reversed(this) } }
released! { fn mapped(this: &api::geometry::Face, map: glam::DAffine3) -> api::geometry::Face { api::geometry::Face::mapped(this, map) } }
released! { fn in_plane(this: &api::geometry::Face, change: impl Fn(&[api::geometry::Ring], [glam::DVec3; 2]) -> Vec<api::geometry::Ring>) -> Option<api::geometry::Face> { api::geometry::Face::in_plane(this, change) } }
released! { fn between(this: &api::geometry::Face, axis: glam::DVec3, argument2: [f64; 2]) -> Option<api::geometry::Face> { api::geometry::Face::between(this, axis, argument2) } }
released! { fn triangles(this: &api::geometry::Face) -> Vec<[glam::DVec3; 3]> { api::geometry::Face::triangles(this) } }
released! { fn implements(this: api::geometry::Face) -> impl Send + Sync + Clone + std::fmt::Debug { this } }
released! { fn same(this: api::geometry::Ring) -> Vec<glam::DVec2> { this } }
released! { fn area(ring: &[glam::DVec2]) -> f64 { api::geometry::area(ring) } }
released! { fn contains(ring: &[glam::DVec2], at: glam::DVec2) -> bool { api::geometry::contains(ring, at) } }
released! { fn distance_to_edge(at: glam::DVec2, argument1: [glam::DVec2; 2]) -> f64 { api::geometry::distance_to_edge(at, argument1) } }
released! { fn edges<T: Copy>(ring: &[T]) -> impl Iterator<Item = [T; 2]> + Clone { api::geometry::edges::<T>(ring) } }

released! { fn exists(_: api::Body) {} }
released! { fn variant(value0: Vec<[glam::DVec3; 3]>) -> api::Body { api::Body::Roof(value0) } }
released! { fn variant(value0: Vec<[glam::DVec3; 3]>) -> api::Body { api::Body::Mass(value0) } }
released! { fn variant(value0: [glam::DVec3; 2], value1: f64) -> api::Body { api::Body::Railing(value0, value1) } }
released! { fn exhaustive(this: api::Body) { match this { api::Body::Roof { .. } | api::Body::Mass { .. } | api::Body::Railing { .. } => {} } } }
released! { fn implements(this: api::Body) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::Building) {} }
released! { fn field(this: &api::Building) -> *const Vec<api::Wall> { &raw const this.walls } }
released! { fn field(this: &api::Building) -> *const Vec<api::Solid> { &raw const this.solids } }
released! { fn field(this: &api::Building) -> *const Option<api::Projection> { &raw const this.projection } }
released! { fn implements(this: api::Building) -> impl Send + Sync + Clone + std::fmt::Debug + Default { this } }

released! { fn exists(_: api::Finish) {} }
released! { fn field(this: &api::Finish) -> *const [u8; 3] { &raw const this.colour } }
released! { fn field(this: &api::Finish) -> *const bool { &raw const this.projected } }
released! { fn literal(this: api::Finish) -> api::Finish { api::Finish { colour: this.colour, projected: this.projected } } }
released! { fn implements(this: api::Finish) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + PartialEq + serde::Serialize + Default { this } }

released! { fn exists(_: api::Mark) {} }
released! { fn field(this: &api::Mark) -> *const [f64; 4] { &raw const this.bounds } }
released! { fn field(this: &api::Mark) -> *const api::Finish { &raw const this.finish } }
released! { fn field(this: &api::Mark) -> *const Option<(api::Terminal, f64)> { &raw const this.opening } }
released! { fn field(this: &api::Mark) -> *const Option<usize> { &raw const this.parent } }
released! { fn implements(this: api::Mark) -> impl Send + Sync + Clone + Copy + std::fmt::Debug { this } }

released! { fn exists(_: api::Projection) {} }
released! { fn field(this: &api::Projection) -> *const glam::DVec3 { &raw const this.corner } }
released! { fn field(this: &api::Projection) -> *const glam::DVec2 { &raw const this.across } }
released! { fn field(this: &api::Projection) -> *const f64 { &raw const this.height } }
released! { fn literal(this: api::Projection) -> api::Projection { api::Projection { corner: this.corner, across: this.across, height: this.height } } }
released! { fn implements(this: api::Projection) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::Solid) {} }
released! { fn field(this: &api::Solid) -> *const api::Body { &raw const this.body } }
released! { fn field(this: &api::Solid) -> *const api::Finish { &raw const this.finish } }
released! { fn field(this: &api::Solid) -> *const bool { &raw const this.attached } }
released! { fn implements(this: api::Solid) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::Step) {} }
released! { fn field(this: &api::Step) -> *const String { &raw const this.symbol } }
released! { fn field(this: &api::Step) -> *const [f64; 4] { &raw const this.bounds } }
released! { fn field(this: &api::Step) -> *const Option<usize> { &raw const this.parent } }
released! { fn implements(this: api::Step) -> impl Send + Sync + Clone + std::fmt::Debug { this } }

released! { fn exists(_: api::Terminal) {} }
released! { fn variant() -> api::Terminal { api::Terminal::Window } }
released! { fn variant() -> api::Terminal { api::Terminal::Door } }
released! { fn variant() -> api::Terminal { api::Terminal::Shop } }
released! { fn variant() -> api::Terminal { api::Terminal::Doorway } }
released! { fn exhaustive(this: api::Terminal) { match this { api::Terminal::Window { .. } | api::Terminal::Door { .. } | api::Terminal::Shop { .. } | api::Terminal::Doorway { .. } => {} } } }
released! { fn implements(this: api::Terminal) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Eq + PartialEq { this } }

released! { fn exists(_: api::Wall) {} }
released! { fn field(this: &api::Wall) -> *const glam::DVec3 { &raw const this.origin } }
released! { fn field(this: &api::Wall) -> *const glam::DVec2 { &raw const this.along } }
released! { fn field(this: &api::Wall) -> *const Vec<[f64; 2]> { &raw const this.top } }
released! { fn field(this: &api::Wall) -> *const Vec<api::Mark> { &raw const this.marks } }
released! { fn field(this: &api::Wall) -> *const Vec<api::Step> { &raw const this.steps } }
released! { fn field(this: &api::Wall) -> *const bool { &raw const this.attached } }
released! { fn implements(this: api::Wall) -> impl Send + Sync + Clone + std::fmt::Debug { this } }

released! { fn exists(_: api::Flaw) {} }
released! { fn variant() -> api::Flaw { api::Flaw::Open } }
released! { fn variant() -> api::Flaw { api::Flaw::Degenerate } }
released! { fn variant() -> api::Flaw { api::Flaw::CutsItself } }
released! { fn variant() -> api::Flaw { api::Flaw::InsideOut } }
released! { fn implements(this: api::Flaw) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Eq + PartialEq { this } }
released! { fn check_solid(triangles: &[[glam::DVec3; 3]]) -> Result<(), api::Flaw> { api::check_solid(triangles) } }

released! { fn exists(_: api::Error) {} }
released! { fn new(cause: impl Into<String>, remedy: impl Into<String>) -> api::Error { api::Error::new(cause, remedy) } }
released! { fn remedy<'this>(this: &'this api::Error) -> &'this str { api::Error::remedy(this) } }
released! { fn implements(this: api::Error) -> impl Send + Sync + Clone + std::fmt::Debug + std::fmt::Display + std::error::Error + miette::Diagnostic { this } }

released! { fn exists(_: api::Footprint) {} }
released! { fn new(polygons: &[Vec<Vec<[f64; 2]>>], attributes: &[(String, f64)]) -> Result<api::Footprint, api::Error> { api::Footprint::new(polygons, attributes) } }
released! { fn origin(this: &api::Footprint) -> glam::DVec2 { api::Footprint::origin(this) } }
released! { fn polygons<'this>(this: &'this api::Footprint) -> &'this [Vec<Vec<glam::DVec2>>] { api::Footprint::polygons(this) } }
released! { fn was_repaired(this: &api::Footprint) -> bool { api::Footprint::was_repaired(this) } }
released! { fn implements(this: api::Footprint) -> impl Send + Sync + Clone + std::fmt::Debug { this } }

released! { fn exists(_: api::Grammar) {} }
released! { fn derive(this: &api::Grammar, footprint: Option<&api::Footprint>, seed: u32) -> Result<api::Building, api::Error> { api::Grammar::derive(this, footprint, seed) } }
released! { fn parse(name: &str, text: &str) -> Result<api::Grammar, api::Error> { api::Grammar::parse(name, text) } }
released! { fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> { api::Grammar::built_in() } }
released! { fn picture<'this>(this: &'this api::Grammar) -> Option<&'this str> { api::Grammar::picture(this) } }
released! { fn set(this: &mut api::Grammar, name: &str, value: &str) -> Result<(), api::Error> { api::Grammar::set(this, name, value) } }
released! { fn check_attributes(this: &api::Grammar, known: &[String]) -> Result<(), api::Error> { api::Grammar::check_attributes(this, known) } }
released! { fn implements(this: api::Grammar) -> impl Send + Sync + Clone + std::fmt::Debug { this } }
