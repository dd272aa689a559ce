//! The public items of `terrane-panorama` 0.1.

use terrane_panorama as api;

released! { fn exists(_: api::Camera) {} }
released! { fn field(this: &api::Camera) -> *const f32 { &raw const this.azimuth } }
released! { fn field(this: &api::Camera) -> *const f32 { &raw const this.pitch } }
released! { fn field(this: &api::Camera) -> *const [f64; 2] { &raw const this.target } }
released! { fn field(this: &api::Camera) -> *const f32 { &raw const this.distance } }
released! { fn field(this: &api::Camera) -> *const f32 { &raw const this.exaggeration } }
released! { fn length(this: &api::Camera) -> f32 { api::Camera::length(this) } }
released! { fn implements(this: api::Camera) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::CameraOptions) {} }
released! { fn field(this: &api::CameraOptions) -> *const Option<f64> { &raw const this.azimuth } }
released! { fn field(this: &api::CameraOptions) -> *const Option<f64> { &raw const this.pitch } }
released! { fn field(this: &api::CameraOptions) -> *const Option<[f64; 2]> { &raw const this.target } }
released! { fn field(this: &api::CameraOptions) -> *const f64 { &raw const this.fov } }
released! { fn field(this: &api::CameraOptions) -> *const Option<f64> { &raw const this.distance } }
released! { fn field(this: &api::CameraOptions) -> *const Option<f64> { &raw const this.length } }
released! { fn field(this: &api::CameraOptions) -> *const Option<f64> { &raw const this.exaggeration } }
released! { fn field(this: &api::CameraOptions) -> *const f64 { &raw const this.sky } }
released! { fn field(this: &api::CameraOptions) -> *const f64 { &raw const this.bend } }
released! { fn field(this: &api::CameraOptions) -> *const f64 { &raw const this.curve } }
released! { fn field(this: &api::CameraOptions) -> *const f64 { &raw const this.far_exaggeration } }
released! { fn field(this: &api::CameraOptions) -> *const Vec<api::Peak> { &raw const this.peaks } }
released! { fn implements(this: api::CameraOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema + Default { this } }

released! { fn exists(_: api::Peak) {} }
released! { fn field(this: &api::Peak) -> *const [f64; 2] { &raw const this.at } }
released! { fn field(this: &api::Peak) -> *const f64 { &raw const this.radius } }
released! { fn field(this: &api::Peak) -> *const Option<f64> { &raw const this.enlarge } }
released! { fn field(this: &api::Peak) -> *const f64 { &raw const this.turn } }
released! { fn new(at: [f64; 2]) -> api::Peak { api::Peak::new(at) } }
released! { fn implements(this: api::Peak) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema { this } }

released! { fn exists<T>(_: api::ByClass<T>) {} }
released! { fn field<T>(this: &api::ByClass<T>) -> *const std::collections::BTreeMap<api::Class, T> { &raw const this.0 } }
released! { fn literal<T>(this: api::ByClass<T>) -> api::ByClass<T> { api::ByClass { 0: this.0 } } }
released! { fn implements<T>(this: api::ByClass<T>) -> impl Send where T: Send { this } }
released! { fn implements<T>(this: api::ByClass<T>) -> impl Sync where T: Sync { this } }
released! { fn implements<T: Clone>(this: api::ByClass<T>) -> impl Clone { this } }
released! { fn implements<T: std::fmt::Debug>(this: api::ByClass<T>) -> impl std::fmt::Debug { this } }
released! { fn implements<'de, T>(this: api::ByClass<T>) -> impl serde::Deserialize<'de> where T: serde::Deserialize<'de> { this } }
released! { fn implements<T>(this: api::ByClass<T>) -> impl serde::Serialize where T: serde::Serialize { this } }
released! { fn implements<T: schemars::JsonSchema>(this: api::ByClass<T>) -> impl schemars::JsonSchema { this } }

released! { fn exists(_: api::Class) {} }
released! { fn variant() -> api::Class { api::Class::Sky } }
released! { fn variant() -> api::Class { api::Class::Cloud } }
released! { fn variant() -> api::Class { api::Class::Water } }
released! { fn variant() -> api::Class { api::Class::Snow } }
released! { fn variant() -> api::Class { api::Class::Rock } }
released! { fn variant() -> api::Class { api::Class::Sand } }
released! { fn variant() -> api::Class { api::Class::Forest } }
released! { fn variant() -> api::Class { api::Class::Broadleaf } }
released! { fn variant() -> api::Class { api::Class::Shrub } }
released! { fn variant() -> api::Class { api::Class::Meadow } }
released! { fn variant() -> api::Class { api::Class::Field } }
released! { fn variant() -> api::Class { api::Class::Wetland } }
released! { fn variant() -> api::Class { api::Class::Town } }
released! { fn iter() -> impl Iterator<Item = api::Class> { api::Class::iter() } }
released! { fn name(this: api::Class) -> &'static str { api::Class::name(this) } }
released! { fn colour(this: api::Class) -> [u8; 3] { api::Class::colour(this) } }
released! { fn is_land(this: api::Class) -> bool { api::Class::is_land(this) } }
released! { fn implements(this: api::Class) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Default + PartialEq + Eq + PartialOrd + Ord + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::Colour) {} }
released! { fn rgb(this: api::Colour) -> [u8; 3] { api::Colour::rgb(this) } }
released! { fn implements(this: api::Colour) -> impl std::str::FromStr<Err = String> { this } }
released! { fn implements(this: api::Colour) -> impl TryFrom<String, Error = String> { this } }
released! { fn implements(this: String) -> impl From<api::Colour> { this } }
released! { fn implements(this: api::Colour) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + PartialEq + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema { this } }

released! { fn exists(_: api::Cover) {} }
released! { fn field(this: &api::Cover) -> *const ndarray::Array2<api::Class> { &raw const this.classes } }
released! { fn literal(this: api::Cover) -> api::Cover { api::Cover { classes: this.classes } } }
released! { fn derive(terrain: &api::Terrain, options: &api::CoverOptions) -> api::Cover { api::Cover::derive(terrain, options) } }
released! { fn codes(raster: &ndarray::Array2<f32>) -> std::collections::BTreeSet<i32> { api::Cover::codes(raster) } }
released! { fn from_codes(raster: &ndarray::Array2<f32>, legend: &api::Legend, terrain: &api::Terrain, options: &api::CoverOptions, warnings: &mut Vec<String>) -> Result<api::Cover, terrane_paint::Error> { api::Cover::from_codes(raster, legend, terrain, options, warnings) } }
released! { fn implements(this: api::Cover) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::CoverOptions) {} }
released! { fn field(this: &api::CoverOptions) -> *const Option<f64> { &raw const this.tree_line } }
released! { fn field(this: &api::CoverOptions) -> *const Option<f64> { &raw const this.snow_line } }
released! { fn field(this: &api::CoverOptions) -> *const bool { &raw const this.lakes } }
released! { fn implements(this: api::CoverOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema + Default { this } }

released! { fn exists(_: api::Drawing) {} }
released! { fn new(size: [usize; 2]) -> api::Drawing { api::Drawing::new(size) } }
released! { fn size(this: &api::Drawing) -> [usize; 2] { api::Drawing::size(this) } }
released! { fn svg(this: &api::Drawing, jpeg: &[u8], dpi: f64) -> String { api::Drawing::svg(this, jpeg, dpi) } }
released! { fn draw(this: &api::Drawing, picture: &mut ndarray::Array2<[u8; 3]>) { api::Drawing::draw(this, picture) } }
released! { fn layers<'this>(this: &'this api::Drawing) -> impl Iterator<Item = (&'this str, ndarray::Array2<[u8; 4]>)> { api::Drawing::layers(this) } }
released! { fn implements(this: api::Drawing) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists<'a>(_: api::Flight<'a>) {} }
released! { fn field<'a>(this: &api::Flight<'a>) -> *const bool { &raw const this.temporal } }
released! { fn plan<'a>(terrain: &'a api::Terrain, options: &'a api::ViewOptions, route: &api::Route, rate: f64, warnings: &mut Vec<String>) -> Result<api::Flight<'a>, terrane_paint::Error> { <api::Flight<'a>>::plan(terrain, options, route, rate, warnings) } }
released! { fn cameras<'this, 'a>(this: &'this api::Flight<'a>) -> &'this [api::Camera] { <api::Flight<'a>>::cameras(this) } }
released! { fn paint<'a>(this: &api::Flight<'a>, cover: &api::Cover, style: &api::Style, options: &api::PaintOptions, device: &terrane_compute::Device, seed: u32, show: impl FnMut(ndarray::Array2<[u8; 3]>) -> Result<bool, terrane_paint::Error>) -> Result<Vec<String>, terrane_paint::Error> { <api::Flight<'a>>::paint(this, cover, style, options, device, seed, show) } }
released! { fn implements<'a>(this: api::Flight<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::Flight<'a>) -> impl Sync { this } }

released! { fn exists(_: api::Route) {} }
released! { fn variant(degrees: f64, seconds: f64) -> api::Route { api::Route::Orbit { degrees, seconds } } }
released! { fn variant(value0: Vec<api::Stop>) -> api::Route { api::Route::Path(value0) } }
released! { fn frames(this: &api::Route, rate: f64) -> Result<usize, terrane_paint::Error> { api::Route::frames(this, rate) } }
released! { fn implements(this: api::Route) -> impl Send + Sync + Clone + std::fmt::Debug { this } }

released! { fn exists(_: api::Stop) {} }
released! { fn field(this: &api::Stop) -> *const f64 { &raw const this.time } }
released! { fn field(this: &api::Stop) -> *const Option<f64> { &raw const this.azimuth } }
released! { fn field(this: &api::Stop) -> *const Option<[f64; 2]> { &raw const this.target } }
released! { fn field(this: &api::Stop) -> *const Option<f64> { &raw const this.distance } }
released! { fn field(this: &api::Stop) -> *const Option<f64> { &raw const this.fov } }
released! { fn field(this: &api::Stop) -> *const Option<f64> { &raw const this.pitch } }
released! { fn implements(this: api::Stop) -> impl Send + Sync + Clone + std::fmt::Debug + Default + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists(_: api::Legend) {} }
released! { const _: i64 = api::Legend::VERSION; }
released! { fn check(this: &api::Legend) -> Result<(), terrane_paint::Error> { api::Legend::check(this) } }
released! { fn explains(this: &api::Legend, codes: &std::collections::BTreeSet<i32>) -> bool { api::Legend::explains(this, codes) } }
released! { fn implements(this: api::Legend) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists(_: api::FeatureKind) {} }
released! { fn variant() -> api::FeatureKind { api::FeatureKind::River } }
released! { fn variant() -> api::FeatureKind { api::FeatureKind::Boundary } }
released! { fn variant() -> api::FeatureKind { api::FeatureKind::Road } }
released! { fn variant() -> api::FeatureKind { api::FeatureKind::Trail } }
released! { fn variant() -> api::FeatureKind { api::FeatureKind::Piste } }
released! { fn variant() -> api::FeatureKind { api::FeatureKind::Lift } }
released! { fn variant() -> api::FeatureKind { api::FeatureKind::Lake } }
released! { fn variant() -> api::FeatureKind { api::FeatureKind::Peak } }
released! { fn variant() -> api::FeatureKind { api::FeatureKind::Place } }
released! { fn implements(this: api::FeatureKind) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + PartialEq + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema { this } }

released! { fn exists(_: api::Overlay) {} }
released! { fn field(this: &api::Overlay) -> *const api::Drawing { &raw const this.drawing } }
released! { fn field(this: &api::Overlay) -> *const usize { &raw const this.lines } }
released! { fn field(this: &api::Overlay) -> *const Vec<String> { &raw const this.labels } }
released! { fn field(this: &api::Overlay) -> *const Vec<String> { &raw const this.hidden } }
released! { fn field(this: &api::Overlay) -> *const Vec<String> { &raw const this.crowded_out } }
released! { fn new(view: &api::View, terrain: &api::Terrain, themes: &[api::Theme<'_>], size: f32, fonts: &[(String, Vec<u8>)], warnings: &mut Vec<String>) -> Result<api::Overlay, terrane_paint::Error> { api::Overlay::new(view, terrain, themes, size, fonts, warnings) } }
released! { fn implements(this: api::Overlay) -> impl Send + Sync { this } }

released! { fn exists<'a>(_: api::Theme<'a>) {} }
released! { fn field<'a>(this: &api::Theme<'a>) -> *const &'a str { &raw const this.name } }
released! { fn field<'a>(this: &api::Theme<'a>) -> *const &'a [terrane_geo::Feature] { &raw const this.features } }
released! { fn field<'a>(this: &api::Theme<'a>) -> *const &'a api::ThemeOptions { &raw const this.options } }
released! { fn literal<'a>(this: api::Theme<'a>) -> api::Theme<'a> { api::Theme { name: this.name, features: this.features, options: this.options } } }
released! { fn implements<'a>(this: api::Theme<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::Theme<'a>) -> impl Sync { this } }

released! { fn exists(_: api::ThemeOptions) {} }
released! { fn field(this: &api::ThemeOptions) -> *const Option<api::FeatureKind> { &raw const this.kind } }
released! { fn field(this: &api::ThemeOptions) -> *const Option<String> { &raw const this.label } }
released! { fn field(this: &api::ThemeOptions) -> *const Option<api::Colour> { &raw const this.colour } }
released! { fn field(this: &api::ThemeOptions) -> *const f64 { &raw const this.size } }
released! { fn implements(this: api::ThemeOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema + Default { this } }

released! { fn exists(_: api::PaintOptions) {} }
released! { fn field(this: &api::PaintOptions) -> *const Option<f64> { &raw const this.brush } }
released! { fn field(this: &api::PaintOptions) -> *const f64 { &raw const this.trees } }
released! { fn field(this: &api::PaintOptions) -> *const f64 { &raw const this.far_trees } }
released! { fn field(this: &api::PaintOptions) -> *const Option<f64> { &raw const this.snow_line } }
released! { fn field(this: &api::PaintOptions) -> *const Option<f64> { &raw const this.relight } }
released! { fn field(this: &api::PaintOptions) -> *const Option<f64> { &raw const this.haze } }
released! { fn field(this: &api::PaintOptions) -> *const f64 { &raw const this.shading_weight } }
released! { fn field(this: &api::PaintOptions) -> *const f64 { &raw const this.landcover_weight } }
released! { fn field(this: &api::PaintOptions) -> *const f64 { &raw const this.altitude_weight } }
released! { fn field(this: &api::PaintOptions) -> *const f64 { &raw const this.distance_weight } }
released! { fn field(this: &api::PaintOptions) -> *const bool { &raw const this.knit } }
released! { fn field(this: &api::PaintOptions) -> *const f64 { &raw const this.variety } }
released! { fn field(this: &api::PaintOptions) -> *const terrane_paint::transfer::Options { &raw const this.search } }
released! { fn implements(this: api::PaintOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema + Default { this } }

released! { fn exists(_: api::Panorama) {} }
released! { fn field(this: &api::Panorama) -> *const ndarray::Array2<[u8; 3]> { &raw const this.picture } }
released! { fn field(this: &api::Panorama) -> *const f64 { &raw const this.coherence } }
released! { fn field(this: &api::Panorama) -> *const f64 { &raw const this.own_class } }
released! { fn implements(this: api::Panorama) -> impl Send + Sync { this } }
released! { fn paint(view: &api::View, style: &api::Style, options: &api::PaintOptions, device: &terrane_compute::Device, seed: u32, warnings: &mut Vec<String>) -> Result<api::Panorama, terrane_paint::Error> { api::paint(view, style, options, device, seed, warnings) } }

released! { fn exists(_: api::SunOptions) {} }
released! { fn field(this: &api::SunOptions) -> *const Option<f64> { &raw const this.azimuth } }
released! { fn field(this: &api::SunOptions) -> *const f64 { &raw const this.altitude } }
released! { fn field(this: &api::SunOptions) -> *const bool { &raw const this.shadows } }
released! { fn field(this: &api::SunOptions) -> *const f64 { &raw const this.adjust } }
released! { fn implements(this: api::SunOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema + Default { this } }

released! { fn exists(_: api::Study) {} }
released! { fn field(this: &api::Study) -> *const ndarray::Array2<Option<api::Class>> { &raw const this.classes } }
released! { fn field(this: &api::Study) -> *const ndarray::Array2<bool> { &raw const this.shadow } }
released! { fn field(this: &api::Study) -> *const ndarray::Array2<bool> { &raw const this.excluded } }
released! { fn field(this: &api::Study) -> *const Option<api::Survey> { &raw const this.survey } }
released! { fn field(this: &api::Study) -> *const Vec<String> { &raw const this.warnings } }
released! { fn new(painting: &api::Painting, survey: Option<api::Survey>, seed: u32) -> Result<api::Study, terrane_paint::Error> { api::Study::new(painting, survey, seed) } }
released! { fn size(this: &api::Study) -> [usize; 2] { api::Study::size(this) } }
released! { fn shares(this: &api::Study) -> Vec<(api::Class, f32)> { api::Study::shares(this) } }
released! { fn altitude_and_depth(this: &api::Study) -> Option<[ndarray::Array2<f32>; 2]> { api::Study::altitude_and_depth(this) } }
released! { fn implements(this: api::Study) -> impl Send + Sync { this } }
released! { fn contact_sheet(studies: &[api::Study]) -> ndarray::Array2<[u8; 3]> { api::contact_sheet(studies) } }

released! { fn exists(_: api::Masks) {} }
released! { fn field(this: &api::Masks) -> *const Option<ndarray::Array2<[u8; 4]>> { &raw const this.classes } }
released! { fn field(this: &api::Masks) -> *const Vec<(api::Class, [u8; 3])> { &raw const this.colours } }
released! { fn field(this: &api::Masks) -> *const Option<ndarray::Array2<[u8; 4]>> { &raw const this.exclude } }
released! { fn field(this: &api::Masks) -> *const Option<ndarray::Array2<[u8; 4]>> { &raw const this.shadow } }
released! { fn field(this: &api::Masks) -> *const Option<ndarray::Array2<[u8; 4]>> { &raw const this.altitude } }
released! { fn field(this: &api::Masks) -> *const Option<ndarray::Array2<[u8; 4]>> { &raw const this.depth } }
released! { fn field(this: &api::Masks) -> *const Option<ndarray::Array2<[u8; 4]>> { &raw const this.silhouettes } }
released! { fn implements(this: api::Masks) -> impl Send + Sync + Default { this } }

released! { fn exists(_: api::Painting) {} }
released! { fn field(this: &api::Painting) -> *const String { &raw const this.name } }
released! { fn field(this: &api::Painting) -> *const ndarray::Array2<[u8; 4]> { &raw const this.picture } }
released! { fn field(this: &api::Painting) -> *const api::Masks { &raw const this.masks } }
released! { fn new(name: impl Into<String>, picture: ndarray::Array2<[u8; 4]>) -> api::Painting { api::Painting::new(name, picture) } }
released! { fn implements(this: api::Painting) -> impl Send + Sync { this } }

released! { fn exists(_: api::Season) {} }
released! { fn variant() -> api::Season { api::Season::Summer } }
released! { fn variant() -> api::Season { api::Season::Winter } }
released! { fn implements(this: api::Season) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Default + PartialEq + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema { this } }

released! { fn exists(_: api::Style) {} }
released! { fn brushed(view: &api::View, season: api::Season, seed: u32) -> api::Style { api::Style::brushed(view, season, seed) } }
released! { fn from_paintings(paintings: &[api::Painting], options: &api::StyleOptions, warnings: &mut Vec<String>) -> Result<api::Style, terrane_paint::Error> { api::Style::from_paintings(paintings, options, warnings) } }
released! { fn implements(this: api::Style) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::StyleOptions) {} }
released! { fn field(this: &api::StyleOptions) -> *const f64 { &raw const this.harmonise } }
released! { fn field(this: &api::StyleOptions) -> *const api::Season { &raw const this.season } }
released! { fn implements(this: api::StyleOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema + Default { this } }

released! { fn exists(_: api::ControlPoint) {} }
released! { fn field(this: &api::ControlPoint) -> *const String { &raw const this.name } }
released! { fn field(this: &api::ControlPoint) -> *const [f64; 2] { &raw const this.ground } }
released! { fn field(this: &api::ControlPoint) -> *const [f64; 2] { &raw const this.pixel } }
released! { fn literal(this: api::ControlPoint) -> api::ControlPoint { api::ControlPoint { name: this.name, ground: this.ground, pixel: this.pixel } } }
released! { fn implements(this: api::ControlPoint) -> impl Send + Sync + Clone + std::fmt::Debug { this } }

released! { fn exists(_: api::Fitting) {} }
released! { fn variant() -> api::Fitting { api::Fitting::Camera } }
released! { fn variant() -> api::Fitting { api::Fitting::Points } }
released! { fn variant() -> api::Fitting { api::Fitting::Relief } }
released! { fn implements(this: api::Fitting) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Default + PartialEq + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema { this } }

released! { fn exists(_: api::Residual) {} }
released! { fn field(this: &api::Residual) -> *const api::ControlPoint { &raw const this.point } }
released! { fn field(this: &api::Residual) -> *const [f64; 2] { &raw const this.expected } }
released! { fn field(this: &api::Residual) -> *const f64 { &raw const this.unbent } }
released! { fn field(this: &api::Residual) -> *const f64 { &raw const this.bent } }
released! { fn field(this: &api::Residual) -> *const bool { &raw const this.is_outlier } }
released! { fn left_out(this: &api::Residual) -> f64 { api::Residual::left_out(this) } }
released! { fn implements(this: api::Residual) -> impl Send + Sync + Clone + std::fmt::Debug { this } }

released! { fn exists(_: api::Survey) {} }
released! { fn field(this: &api::Survey) -> *const ndarray::Array2<f32> { &raw const this.altitude } }
released! { fn field(this: &api::Survey) -> *const ndarray::Array2<f32> { &raw const this.depth } }
released! { fn field(this: &api::Survey) -> *const ndarray::Array2<bool> { &raw const this.silhouettes } }
released! { fn field(this: &api::Survey) -> *const f64 { &raw const this.azimuth } }
released! { fn field(this: &api::Survey) -> *const Vec<api::Residual> { &raw const this.residuals } }
released! { fn field(this: &api::Survey) -> *const usize { &raw const this.matches } }
released! { fn new(terrain: &api::Terrain, painting: &api::Painting, points: &[api::ControlPoint], fitting: api::Fitting) -> Result<api::Survey, terrane_paint::Error> { api::Survey::new(terrain, painting, points, fitting) } }
released! { fn implements(this: api::Survey) -> impl Send + Sync { this } }

released! { fn exists(_: api::Terrain) {} }
released! { fn new(dem: terrane_geo::Dem, options: &api::TerrainOptions, warnings: &mut Vec<String>) -> api::Terrain { api::Terrain::new(dem, options, warnings) } }
released! { fn dem<'this>(this: &'this api::Terrain) -> &'this terrane_geo::Dem { api::Terrain::dem(this) } }
released! { fn implements(this: api::Terrain) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::TerrainOptions) {} }
released! { fn field(this: &api::TerrainOptions) -> *const Option<f64> { &raw const this.sea_level } }
released! { fn field(this: &api::TerrainOptions) -> *const bool { &raw const this.denoise } }
released! { fn implements(this: api::TerrainOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema + Default { this } }
released! { fn same(this: api::Error) -> terrane_paint::Error { this } }

released! { fn exists(_: api::Guide) {} }
released! { fn variant() -> api::Guide { api::Guide::Landcover } }
released! { fn variant() -> api::Guide { api::Guide::Altitude } }
released! { fn variant() -> api::Guide { api::Guide::Depth } }
released! { fn variant() -> api::Guide { api::Guide::Shading } }
released! { fn variant() -> api::Guide { api::Guide::Shadow } }
released! { fn variant() -> api::Guide { api::Guide::Silhouettes } }
released! { fn implements(this: api::Guide) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + PartialEq { this } }

released! { fn exists(_: api::GuideImage) {} }
released! { fn variant(value0: ndarray::Array2<[u8; 3]>) -> api::GuideImage { api::GuideImage::Colour(value0) } }
released! { fn variant(value0: ndarray::Array2<u16>) -> api::GuideImage { api::GuideImage::Grey(value0) } }
released! { fn exhaustive(this: api::GuideImage) { match this { api::GuideImage::Colour { .. } | api::GuideImage::Grey { .. } => {} } } }
released! { fn pixels<'this>(this: &'this api::GuideImage) -> terrane_paint::picture::Pixels<'this> { api::GuideImage::pixels(this) } }
released! { fn implements(this: api::GuideImage) -> impl Send + Sync { this } }

released! { fn exists(_: api::View) {} }
released! { fn locate(this: &api::View, terrain: &api::Terrain, points: &[[f64; 2]]) -> Vec<Option<[f32; 2]>> { api::View::locate(this, terrain, points) } }
released! { fn guides(this: &api::View, guides: &[api::Guide]) -> impl Iterator<Item = api::GuideImage> { api::View::guides(this, guides) } }
released! { fn range(this: &api::View, guide: api::Guide) -> Option<[f32; 2]> { api::View::range(this, guide) } }
released! { fn render(terrain: &api::Terrain, cover: &api::Cover, options: &api::ViewOptions, seed: u32, warnings: &mut Vec<String>) -> Result<api::View, terrane_paint::Error> { api::View::render(terrain, cover, options, seed, warnings) } }
released! { fn camera<'this>(this: &'this api::View) -> &'this api::Camera { api::View::camera(this) } }
released! { fn size(this: &api::View) -> [usize; 2] { api::View::size(this) } }
released! { fn implements(this: api::View) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::ViewOptions) {} }
released! { fn field(this: &api::ViewOptions) -> *const [u32; 2] { &raw const this.size } }
released! { fn field(this: &api::ViewOptions) -> *const api::CameraOptions { &raw const this.camera } }
released! { fn field(this: &api::ViewOptions) -> *const api::SunOptions { &raw const this.sun } }
released! { fn field(this: &api::ViewOptions) -> *const f64 { &raw const this.detail } }
released! { fn check(this: &api::ViewOptions) -> Result<(), terrane_paint::Error> { api::ViewOptions::check(this) } }
released! { fn implements(this: api::ViewOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema + Default { this } }
