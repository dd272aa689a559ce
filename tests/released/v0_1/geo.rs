//! The public items of `terrane-geo` 0.1.

use terrane_geo as api;

released! { fn exists(_: api::CategoryOptions) {} }
released! { fn field(this: &api::CategoryOptions) -> *const Option<u32> { &raw const this.band } }
released! { fn field(this: &api::CategoryOptions) -> *const Option<String> { &raw const this.layer } }
released! { fn field(this: &api::CategoryOptions) -> *const Option<String> { &raw const this.crs } }
released! { fn implements(this: api::CategoryOptions) -> impl Send + Sync + Clone + std::fmt::Debug + Default + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema { this } }
released! { fn read_categories(paths: &[&std::path::Path], options: &api::CategoryOptions, dem: &api::Dem, warnings: &mut Vec<String>) -> Result<ndarray::Array2<f32>, api::Error> { api::read_categories(paths, options, dem, warnings) } }

released! { fn exists(_: api::Cloud) {} }
released! { fn field(this: &api::Cloud) -> *const Vec<[f64; 3]> { &raw const this.points } }
released! { fn field(this: &api::Cloud) -> *const Vec<f32> { &raw const this.intensities } }
released! { fn field(this: &api::Cloud) -> *const Vec<[u8; 3]> { &raw const this.colours } }
released! { fn field(this: &api::Cloud) -> *const Vec<u8> { &raw const this.classes } }
released! { fn field(this: &api::Cloud) -> *const api::Georeference { &raw const this.georeference } }
released! { fn new(points: Vec<[f64; 3]>) -> api::Cloud { api::Cloud::new(points) } }
released! { fn implements(this: api::Cloud) -> impl Send + Sync + Clone + std::fmt::Debug + Default + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::CloudInfo) {} }
released! { fn field(this: &api::CloudInfo) -> *const String { &raw const this.format } }
released! { fn field(this: &api::CloudInfo) -> *const u64 { &raw const this.points } }
released! { fn field(this: &api::CloudInfo) -> *const Option<[f64; 3]> { &raw const this.min } }
released! { fn field(this: &api::CloudInfo) -> *const Option<[f64; 3]> { &raw const this.max } }
released! { fn field(this: &api::CloudInfo) -> *const Option<String> { &raw const this.crs } }
released! { fn field(this: &api::CloudInfo) -> *const Option<String> { &raw const this.crs_name } }
released! { fn field(this: &api::CloudInfo) -> *const Option<f64> { &raw const this.unit_m } }
released! { fn field(this: &api::CloudInfo) -> *const f64 { &raw const this.height_unit_m } }
released! { fn field(this: &api::CloudInfo) -> *const Vec<String> { &raw const this.warnings } }
released! { fn implements(this: api::CloudInfo) -> impl Send + Sync + std::fmt::Debug + serde::Serialize { this } }

released! { fn exists(_: api::CloudOptions) {} }
released! { fn field(this: &api::CloudOptions) -> *const Option<String> { &raw const this.crs } }
released! { fn field(this: &api::CloudOptions) -> *const Option<api::LengthUnit> { &raw const this.units } }
released! { fn field(this: &api::CloudOptions) -> *const f64 { &raw const this.spacing_m } }
released! { fn field(this: &api::CloudOptions) -> *const u32 { &raw const this.max_points } }
released! { fn implements(this: api::CloudOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + Default { this } }

released! { fn exists(_: api::Georeference) {} }
released! { fn own_crs<'this>(this: &'this api::Georeference) -> Option<&'this str> { api::Georeference::own_crs(this) } }
released! { fn metric_crs<'this>(this: &'this api::Georeference) -> Option<&'this str> { api::Georeference::metric_crs(this) } }
released! { fn height_unit_m(this: &api::Georeference) -> f64 { api::Georeference::height_unit_m(this) } }
released! { fn is_projected_from_degrees(this: &api::Georeference) -> bool { api::Georeference::is_projected_from_degrees(this) } }
released! { fn units_m(this: &api::Georeference) -> Option<[f64; 3]> { api::Georeference::units_m(this) } }
released! { fn to_own(this: &api::Georeference, points: &mut [[f64; 3]]) -> Result<(), api::Error> { api::Georeference::to_own(this, points) } }
released! { fn implements(this: api::Georeference) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize + Default { this } }

released! { fn exists(_: api::Kind) {} }
released! { fn variant() -> api::Kind { api::Kind::Building } }
released! { fn variant() -> api::Kind { api::Kind::Ground } }
released! { fn variant() -> api::Kind { api::Kind::Unknown } }
released! { fn variant() -> api::Kind { api::Kind::Clutter } }
released! { fn implements(this: api::Kind) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Eq + PartialEq { this } }

released! { fn exists(_: api::LengthUnit) {} }
released! { fn variant() -> api::LengthUnit { api::LengthUnit::M } }
released! { fn variant() -> api::LengthUnit { api::LengthUnit::Cm } }
released! { fn variant() -> api::LengthUnit { api::LengthUnit::Mm } }
released! { fn variant() -> api::LengthUnit { api::LengthUnit::Ft } }
released! { fn variant() -> api::LengthUnit { api::LengthUnit::UsFt } }
released! { fn implements(this: api::LengthUnit) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + schemars::JsonSchema + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::Return) {} }
released! { fn field(this: &api::Return) -> *const [f64; 3] { &raw const this.position } }
released! { fn field(this: &api::Return) -> *const api::Kind { &raw const this.kind } }
released! { fn field(this: &api::Return) -> *const f32 { &raw const this.intensity } }
released! { fn field(this: &api::Return) -> *const [u8; 3] { &raw const this.colour } }
released! { fn implements(this: api::Return) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + PartialEq { this } }

released! { fn exists(_: api::Spool) {} }
released! { fn read(paths: &[&std::path::Path], options: &api::CloudOptions, beside: Option<&api::Georeference>, warnings: &mut Vec<String>) -> Result<api::Spool, api::Error> { api::Spool::read(paths, options, beside, warnings) } }
released! { fn count(this: &api::Spool) -> u64 { api::Spool::count(this) } }
released! { fn bounds(this: &api::Spool) -> [[f64; 3]; 2] { api::Spool::bounds(this) } }
released! { fn georeference<'this>(this: &'this api::Spool) -> &'this api::Georeference { api::Spool::georeference(this) } }
released! { fn squares(this: &api::Spool) -> impl Iterator<Item = [f64; 2]> { api::Spool::squares(this) } }
released! { fn within(this: &api::Spool, corners: [[f64; 2]; 2], spacing_m: f64) -> Result<Vec<api::Return>, api::Error> { api::Spool::within(this, corners, spacing_m) } }
released! { fn implements(this: api::Spool) -> impl Send + Sync { this } }

released! { fn exists(_: api::Tiling) {} }
released! { fn is_tile(name: &std::path::Path) -> bool { api::Tiling::is_tile(name) } }
released! { fn read(folder: &std::path::Path) -> Result<api::Tiling, api::Error> { api::Tiling::read(folder) } }
released! { fn around<'this>(this: &'this api::Tiling, name: &std::path::Path) -> Vec<&'this std::path::Path> { api::Tiling::around(this, name) } }
released! { fn territory<'this>(this: &'this api::Tiling, name: &std::path::Path) -> impl Fn([f64; 2]) -> bool + use<'this> { api::Tiling::territory(this, name) } }
released! { fn implements(this: api::Tiling) -> impl Send + Sync + Clone + std::fmt::Debug { this } }
released! { fn cloud_info(path: &std::path::Path) -> Result<api::CloudInfo, api::Error> { api::cloud_info(path) } }
released! { fn is_cloud_file(path: &std::path::Path) -> bool { api::is_cloud_file(path) } }
released! { fn laz(cloud: &api::Cloud, crs: Option<&str>) -> Result<Vec<u8>, api::Error> { api::laz(cloud, crs) } }
released! { fn read_cloud(paths: &[&std::path::Path], options: &api::CloudOptions, warnings: &mut Vec<String>) -> Result<api::Cloud, api::Error> { api::read_cloud(paths, options, warnings) } }

released! { fn exists(_: api::Dem) {} }
released! { fn field(this: &api::Dem) -> *const ndarray::Array2<f32> { &raw const this.heights } }
released! { fn field(this: &api::Dem) -> *const api::Grid { &raw const this.grid } }
released! { fn field(this: &api::Dem) -> *const [f64; 2] { &raw const this.cell } }
released! { fn field(this: &api::Dem) -> *const Option<f64> { &raw const this.latitude } }
released! { fn new(heights: ndarray::Array2<f32>, grid: api::Grid) -> api::Dem { api::Dem::new(heights, grid) } }
released! { fn cells(this: &api::Dem, point: [f64; 2]) -> [f64; 2] { api::Dem::cells(this, point) } }
released! { fn cells_of(this: &api::Dem, points: &[[f64; 2]], crs: Option<&str>) -> Result<Vec<[f64; 2]>, api::Error> { api::Dem::cells_of(this, points, crs) } }
released! { fn point_at_degrees(this: &api::Dem, degrees: [f64; 2]) -> Option<[f64; 2]> { api::Dem::point_at_degrees(this, degrees) } }
released! { fn point(this: &api::Dem, cells: [f64; 2]) -> [f64; 2] { api::Dem::point(this, cells) } }
released! { fn implements(this: api::Dem) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::DemOptions) {} }
released! { fn field(this: &api::DemOptions) -> *const Option<u32> { &raw const this.band } }
released! { fn field(this: &api::DemOptions) -> *const Option<String> { &raw const this.layer } }
released! { fn field(this: &api::DemOptions) -> *const Option<String> { &raw const this.crs } }
released! { fn field(this: &api::DemOptions) -> *const Option<api::HeightUnit> { &raw const this.height_unit } }
released! { fn field(this: &api::DemOptions) -> *const f64 { &raw const this.height_scale } }
released! { fn field(this: &api::DemOptions) -> *const Option<f64> { &raw const this.nodata } }
released! { fn field(this: &api::DemOptions) -> *const Option<f64> { &raw const this.cell_size } }
released! { fn field(this: &api::DemOptions) -> *const u32 { &raw const this.max_side } }
released! { fn field(this: &api::DemOptions) -> *const Option<[f64; 4]> { &raw const this.bounds } }
released! { fn implements(this: api::DemOptions) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema + Default { this } }

released! { fn exists(_: api::HeightUnit) {} }
released! { fn variant() -> api::HeightUnit { api::HeightUnit::Metres } }
released! { fn variant() -> api::HeightUnit { api::HeightUnit::Feet } }
released! { fn implements(this: api::HeightUnit) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + PartialEq + serde::de::DeserializeOwned + serde::Serialize + schemars::JsonSchema { this } }
released! { fn read_dem(paths: &[&std::path::Path], options: &api::DemOptions, warnings: &mut Vec<String>) -> Result<api::Dem, api::Error> { api::read_dem(paths, options, warnings) } }

released! { fn exists(_: api::Feature) {} }
released! { fn field(this: &api::Feature) -> *const String { &raw const this.layer } }
released! { fn field(this: &api::Feature) -> *const Vec<(String, String)> { &raw const this.attributes } }
released! { fn field(this: &api::Feature) -> *const Vec<Vec<[f64; 2]>> { &raw const this.parts } }
released! { fn field(this: &api::Feature) -> *const bool { &raw const this.is_area } }
released! { fn literal(this: api::Feature) -> api::Feature { api::Feature { layer: this.layer, attributes: this.attributes, parts: this.parts, is_area: this.is_area } } }
released! { fn attribute<'this>(this: &'this api::Feature, name: &str) -> Option<&'this str> { api::Feature::attribute(this, name) } }
released! { fn implements(this: api::Feature) -> impl Send + Sync + Clone + std::fmt::Debug + Default { this } }

released! { fn exists(_: api::FeatureOptions) {} }
released! { fn field(this: &api::FeatureOptions) -> *const Option<String> { &raw const this.crs } }
released! { fn field(this: &api::FeatureOptions) -> *const Option<String> { &raw const this.layer } }
released! { fn implements(this: api::FeatureOptions) -> impl Send + Sync + Clone + std::fmt::Debug + Default + serde::de::DeserializeOwned + schemars::JsonSchema { this } }
released! { fn read_features(path: &std::path::Path, options: &api::FeatureOptions, dem: &api::Dem, warnings: &mut Vec<String>) -> Result<Vec<api::Feature>, api::Error> { api::read_features(path, options, dem, warnings) } }

released! { fn exists(_: api::Attribute) {} }
released! { fn variant(value0: bool) -> api::Attribute { api::Attribute::Flag(value0) } }
released! { fn variant(value0: i64) -> api::Attribute { api::Attribute::Integer(value0) } }
released! { fn variant(value0: f64) -> api::Attribute { api::Attribute::Real(value0) } }
released! { fn variant(value0: String) -> api::Attribute { api::Attribute::Text(value0) } }
released! { fn exhaustive(this: api::Attribute) { match this { api::Attribute::Flag { .. } | api::Attribute::Integer { .. } | api::Attribute::Real { .. } | api::Attribute::Text { .. } => {} } } }
released! { fn implements(this: api::Attribute) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::Footprint) {} }
released! { fn field(this: &api::Footprint) -> *const String { &raw const this.name } }
released! { fn field(this: &api::Footprint) -> *const Vec<Vec<Vec<[f64; 2]>>> { &raw const this.polygons } }
released! { fn field(this: &api::Footprint) -> *const f64 { &raw const this.ground } }
released! { fn field(this: &api::Footprint) -> *const Vec<(String, f64)> { &raw const this.attributes } }
released! { fn field(this: &api::Footprint) -> *const Vec<(String, api::Attribute)> { &raw const this.properties } }
released! { fn implements(this: api::Footprint) -> impl Send + Sync + Clone + std::fmt::Debug + Default + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::FootprintOptions) {} }
released! { fn field(this: &api::FootprintOptions) -> *const Option<String> { &raw const this.crs } }
released! { fn field(this: &api::FootprintOptions) -> *const Option<String> { &raw const this.layer } }
released! { fn field(this: &api::FootprintOptions) -> *const Option<String> { &raw const this.name } }
released! { fn implements(this: api::FootprintOptions) -> impl Send + Sync + Clone + std::fmt::Debug + Default + serde::de::DeserializeOwned + schemars::JsonSchema { this } }

released! { fn exists(_: api::Footprints) {} }
released! { fn field(this: &api::Footprints) -> *const Vec<api::Footprint> { &raw const this.footprints } }
released! { fn field(this: &api::Footprints) -> *const Vec<String> { &raw const this.attributes } }
released! { fn field(this: &api::Footprints) -> *const api::Georeference { &raw const this.georeference } }
released! { fn field(this: &api::Footprints) -> *const Vec<(String, String)> { &raw const this.left_out } }
released! { fn in_metres_of(this: &api::Footprints, scan: &api::Georeference) -> Result<api::Footprints, api::Error> { api::Footprints::in_metres_of(this, scan) } }
released! { fn implements(this: api::Footprints) -> impl Send + Sync + Clone + std::fmt::Debug + Default + serde::de::DeserializeOwned + serde::Serialize { this } }
released! { fn read_footprints(path: &std::path::Path, options: &api::FootprintOptions, failures: &mut Vec<String>) -> Result<api::Footprints, api::Error> { api::read_footprints(path, options, failures) } }
released! { fn to_earth(points: &mut [[f64; 3]], crs: &str, geoid_m: Option<f64>) -> Result<(), api::Error> { api::to_earth(points, crs, geoid_m) } }
released! { fn transform_points(points: &mut [[f64; 3]], from: Option<&str>, to: Option<&str>) -> Result<(), api::Error> { api::transform_points(points, from, to) } }

released! { fn exists(_: api::Grid) {} }
released! { fn field(this: &api::Grid) -> *const [f64; 2] { &raw const this.corner } }
released! { fn field(this: &api::Grid) -> *const [f64; 2] { &raw const this.step } }
released! { fn field(this: &api::Grid) -> *const Option<String> { &raw const this.crs } }
released! { fn new(corner: [f64; 2], step: [f64; 2], crs: Option<&str>) -> api::Grid { api::Grid::new(corner, step, crs) } }
released! { fn implements(this: api::Grid) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }
released! { fn check_crs(definition: &str) -> Result<(), api::Error> { api::check_crs(definition) } }

released! { fn exists(_: api::RasterInfo) {} }
released! { fn field(this: &api::RasterInfo) -> *const String { &raw const this.format } }
released! { fn field(this: &api::RasterInfo) -> *const usize { &raw const this.width } }
released! { fn field(this: &api::RasterInfo) -> *const usize { &raw const this.height } }
released! { fn field(this: &api::RasterInfo) -> *const Option<String> { &raw const this.crs } }
released! { fn field(this: &api::RasterInfo) -> *const Option<[f64; 6]> { &raw const this.transform } }
released! { fn field(this: &api::RasterInfo) -> *const usize { &raw const this.tiles } }
released! { fn implements(this: api::RasterInfo) -> impl Send + Sync + std::fmt::Debug + serde::Serialize { this } }
released! { fn gdal_version() -> String { api::gdal_version() } }
released! { fn raster_info(path: &std::path::Path) -> Result<api::RasterInfo, api::Error> { api::raster_info(path) } }
released! { fn level_dem(path: &std::path::Path, options: &api::FeatureOptions) -> Result<api::Dem, api::Error> { api::level_dem(path, options) } }
released! { fn files_read(path: &std::path::Path) -> Vec<std::path::PathBuf> { api::files_read(path) } }
released! { fn geotiff<T: gdal::raster::GdalType + Copy>(cells: &ndarray::Array2<T>, grid: &api::Grid) -> Result<Vec<u8>, api::Error> { api::geotiff::<T>(cells, grid) } }

released! { fn exists(_: api::Error) {} }
released! { fn implements(this: api::Error) -> impl Send + Sync + std::fmt::Debug + std::error::Error + std::fmt::Display + miette::Diagnostic { this } }
