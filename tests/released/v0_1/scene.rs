//! The public items of `terrane-scene` 0.1.

use terrane_scene as api;

released! { fn exists(_: api::Difference) {} }
released! { fn field(this: &api::Difference) -> *const f64 { &raw const this.ssim } }
released! { fn field(this: &api::Difference) -> *const f64 { &raw const this.flip } }
released! { fn implements(this: api::Difference) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + PartialEq { this } }
released! { fn difference(reference: &ndarray::Array2<[u8; 3]>, picture: &ndarray::Array2<[u8; 3]>) -> api::Difference { api::difference(reference, picture) } }

released! { fn exists(_: api::Geometry) {} }
released! { fn vertex(this: &mut api::Geometry, position: glam::DVec3, normal: glam::Vec3, uv: glam::Vec2) -> u32 { api::Geometry::vertex(this, position, normal, uv) } }
released! { fn triangle(this: &mut api::Geometry, corners: [u32; 3]) { api::Geometry::triangle(this, corners) } }
released! { fn triangles(this: &api::Geometry) -> impl ExactSizeIterator<Item = [glam::DVec3; 3]> { api::Geometry::triangles(this) } }
released! { fn is_empty(this: &api::Geometry) -> bool { api::Geometry::is_empty(this) } }
released! { fn area(this: &api::Geometry) -> f64 { api::Geometry::area(this) } }
released! { fn gpu_bytes(this: &api::Geometry) -> usize { api::Geometry::gpu_bytes(this) } }
released! { fn implements(this: api::Geometry) -> impl Send + Sync + Clone + std::fmt::Debug + Default + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::Glb) {} }
released! { fn field(this: &api::Glb) -> *const Vec<u8> { &raw const this.bytes } }
released! { fn field(this: &api::Glb) -> *const usize { &raw const this.gpu_bytes } }
released! { fn field(this: &api::Glb) -> *const usize { &raw const this.draw_calls } }
released! { fn implements(this: api::Glb) -> impl Send + Sync { this } }

released! { fn exists(_: api::Profile) {} }
released! { fn variant() -> api::Profile { api::Profile::Portable } }
released! { fn variant() -> api::Profile { api::Profile::Instanced } }
released! { fn variant() -> api::Profile { api::Profile::Web } }
released! { fn implements(this: api::Profile) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Default + serde::de::DeserializeOwned + Eq + schemars::JsonSchema + PartialEq + serde::Serialize { this } }
released! { fn to_glb(scene: &api::Scene, profile: api::Profile) -> Result<api::Glb, api::Error> { api::to_glb(scene, profile) } }

released! { fn exists(_: api::Material) {} }
released! { fn opaque(name: impl Into<String>, texture: api::Texture) -> api::Material { api::Material::opaque(name, texture) } }
released! { fn picture(name: impl Into<String>, texture: api::Texture) -> api::Material { api::Material::picture(name, texture) } }
released! { fn cut_out(name: impl Into<String>, texture: api::Texture) -> api::Material { api::Material::cut_out(name, texture) } }
released! { fn implements(this: api::Material) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::Texture) {} }
released! { fn from_pixels(pixels: &ndarray::Array2<[u8; 4]>) -> api::Texture { api::Texture::from_pixels(pixels) } }
released! { fn read(path: &std::path::Path) -> Result<api::Texture, api::Error> { api::Texture::read(path) } }
released! { fn from_bytes(bytes: Vec<u8>) -> Result<api::Texture, api::Error> { api::Texture::from_bytes(bytes) } }
released! { fn bytes<'this>(this: &'this api::Texture) -> &'this [u8] { api::Texture::bytes(this) } }
released! { fn coverage(this: &api::Texture) -> f64 { api::Texture::coverage(this) } }
released! { fn implements(this: api::Texture) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + PartialEq + serde::Serialize { this } }

released! { fn exists(_: api::Camera) {} }
released! { fn facing(target: glam::DVec3, angles: [f64; 2], distance: f64, pixel_metres: f64, size: [usize; 2]) -> api::Camera { api::Camera::facing(target, angles, distance, pixel_metres, size) } }
released! { fn zoomed(this: api::Camera, factor: f64) -> api::Camera { api::Camera::zoomed(this, factor) } }
released! { fn implements(this: api::Camera) -> impl Send + Sync + Clone + std::fmt::Debug { this } }

released! { fn exists(_: api::Impostor) {} }
released! { fn field(this: &api::Impostor) -> *const api::Geometry { &raw const this.geometry } }
released! { fn field(this: &api::Impostor) -> *const api::Material { &raw const this.material } }
released! { fn bake(scene: &api::Scene, object: usize, pixels: usize, slices: usize, opacity: api::Opacity) -> Option<api::Impostor> { api::Impostor::bake(scene, object, pixels, slices, opacity) } }
released! { fn implements(this: api::Impostor) -> impl Send + Sync { this } }

released! { fn exists(_: api::Opacity) {} }
released! { fn variant() -> api::Opacity { api::Opacity::Masked } }
released! { fn variant() -> api::Opacity { api::Opacity::Blended } }
released! { fn implements(this: api::Opacity) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + Eq + PartialEq { this } }

released! { fn exists<'a>(_: api::Studio<'a>) {} }
released! { fn new<'a>(scene: &'a api::Scene, objects: &[usize], azimuth: f64) -> api::Studio<'a> { <api::Studio<'a>>::new(scene, objects, azimuth) } }
released! { fn without_ground<'a>(this: api::Studio<'a>) -> api::Studio<'a> { <api::Studio<'a>>::without_ground(this) } }
released! { fn camera<'a>(this: &api::Studio<'a>, azimuth: f64, elevation: f64, size: [usize; 2]) -> api::Camera { <api::Studio<'a>>::camera(this, azimuth, elevation, size) } }
released! { fn shared_camera<'a>(studios: &[api::Studio<'a>], argument1: [f64; 2], size: [usize; 2]) -> api::Camera { <api::Studio<'a>>::shared_camera(studios, argument1, size) } }
released! { fn render<'a>(this: &api::Studio<'a>, camera: &api::Camera) -> ndarray::Array2<[u8; 3]> { <api::Studio<'a>>::render(this, camera) } }
released! { fn implements<'a>(this: api::Studio<'a>) -> impl Send { this } }
released! { fn implements<'a>(this: api::Studio<'a>) -> impl Sync { this } }
released! { fn extremes(points: &[glam::DVec3]) -> Vec<glam::DVec3> { api::extremes(points) } }
released! { fn silhouette(scene: &api::Scene, object: usize, camera: &api::Camera) -> ndarray::Array2<f32> { api::silhouette(scene, object, camera) } }

released! { fn exists(_: api::GeometryId) {} }
released! { fn implements(this: api::GeometryId) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + std::hash::Hash + Ord + PartialEq + PartialOrd + serde::Serialize { this } }

released! { fn exists(_: api::Instance) {} }
released! { fn field(this: &api::Instance) -> *const api::MeshId { &raw const this.mesh } }
released! { fn field(this: &api::Instance) -> *const glam::DVec3 { &raw const this.translation } }
released! { fn field(this: &api::Instance) -> *const glam::DQuat { &raw const this.rotation } }
released! { fn field(this: &api::Instance) -> *const f64 { &raw const this.scale } }
released! { fn literal(this: api::Instance) -> api::Instance { api::Instance { mesh: this.mesh, translation: this.translation, rotation: this.rotation, scale: this.scale } } }
released! { fn implements(this: api::Instance) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::MaterialId) {} }
released! { fn implements(this: api::MaterialId) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + std::hash::Hash + Ord + PartialEq + PartialOrd + serde::Serialize { this } }

released! { fn exists(_: api::Mesh) {} }
released! { fn new(name: impl Into<String>, parts: Vec<(api::GeometryId, api::MaterialId)>, precision: f64) -> api::Mesh { api::Mesh::new(name, parts, precision) } }
released! { fn implements(this: api::Mesh) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::MeshId) {} }
released! { fn implements(this: api::MeshId) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + std::hash::Hash + Ord + PartialEq + PartialOrd + serde::Serialize { this } }

released! { fn exists(_: api::Object) {} }
released! { fn field(this: &api::Object) -> *const String { &raw const this.name } }
released! { fn field(this: &api::Object) -> *const glam::DVec3 { &raw const this.position } }
released! { fn field(this: &api::Object) -> *const Option<api::MeshId> { &raw const this.mesh } }
released! { fn field(this: &api::Object) -> *const Vec<api::Instance> { &raw const this.instances } }
released! { fn field(this: &api::Object) -> *const Option<api::TileId> { &raw const this.tile } }
released! { fn field(this: &api::Object) -> *const Option<String> { &raw const this.attributes } }
released! { fn new(name: impl Into<String>, position: glam::DVec3, mesh: Option<api::MeshId>, instances: Vec<api::Instance>) -> api::Object { api::Object::new(name, position, mesh, instances) } }
released! { fn implements(this: api::Object) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::Scene) {} }
released! { fn append<E>(this: &mut api::Scene, other: api::Scene, convert: impl FnOnce(&mut [[f64; 3]]) -> Result<(), E>) -> Result<(), E> { api::Scene::append::<E>(this, other, convert) } }
released! { fn batched(this: &api::Scene, name: &str, position: glam::DVec3) -> api::Scene { api::Scene::batched(this, name, position) } }
released! { fn new(origin: glam::DVec3) -> api::Scene { api::Scene::new(origin) } }
released! { fn origin_for(feet: impl IntoIterator<Item = glam::DVec3>) -> glam::DVec3 { api::Scene::origin_for(feet) } }
released! { fn crs<'this>(this: &'this api::Scene) -> Option<&'this str> { api::Scene::crs(this) } }
released! { fn set_crs(this: &mut api::Scene, crs: impl Into<String>) { api::Scene::set_crs(this, crs) } }
released! { fn set_units_per_metre(this: &mut api::Scene, units: [f64; 2]) { api::Scene::set_units_per_metre(this, units) } }
released! { fn add_tile(this: &mut api::Scene, name: impl Into<String>, position: glam::DVec3) -> api::TileId { api::Scene::add_tile(this, name, position) } }
released! { fn add_geometry(this: &mut api::Scene, geometry: api::Geometry) -> api::GeometryId { api::Scene::add_geometry(this, geometry) } }
released! { fn add_material(this: &mut api::Scene, material: api::Material) -> api::MaterialId { api::Scene::add_material(this, material) } }
released! { fn add_mesh(this: &mut api::Scene, mesh: api::Mesh) -> api::MeshId { api::Scene::add_mesh(this, mesh) } }
released! { fn add_object(this: &mut api::Scene, object: api::Object) { api::Scene::add_object(this, object) } }
released! { fn objects<'this>(this: &'this api::Scene) -> &'this [api::Object] { api::Scene::objects(this) } }
released! { fn draws<'a>(this: &'a api::Scene, object: &'a api::Object) -> impl Iterator<Item = (&'a api::Geometry, api::MaterialId, glam::DAffine3)> { api::Scene::draws(this, object) } }
released! { fn triangle_counts(this: &api::Scene) -> [usize; 2] { api::Scene::triangle_counts(this) } }
released! { fn implements(this: api::Scene) -> impl Send + Sync + Clone + std::fmt::Debug + serde::de::DeserializeOwned + serde::Serialize { this } }

released! { fn exists(_: api::TileId) {} }
released! { fn implements(this: api::TileId) -> impl Send + Sync + Clone + Copy + std::fmt::Debug + serde::de::DeserializeOwned + Eq + std::hash::Hash + Ord + PartialEq + PartialOrd + serde::Serialize { this } }
released! { fn bounds(points: impl IntoIterator<Item = glam::DVec3>) -> Option<[glam::DVec3; 2]> { api::bounds(points) } }

released! { fn exists(_: api::Error) {} }
released! { fn implements(this: api::Error) -> impl Send + Sync + std::fmt::Debug + std::error::Error + std::fmt::Display + miette::Diagnostic { this } }
