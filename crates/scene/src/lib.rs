//! Meshes, materials and instances; the glTF writer; the software renderer.
//!
//! A [`Scene`] is in metres with Z up, around a local origin.
//!
//! ```
//! use glam::{DVec3, Vec2, Vec3};
//! use terrane_scene::{Geometry, Material, Mesh, Object, Profile, Scene, Texture, to_glb};
//!
//! let mut roof = Geometry::default();
//! let corners = [DVec3::ZERO, DVec3::X, DVec3::Y].map(|at| roof.vertex(at, Vec3::Z, Vec2::ZERO));
//! roof.triangle(corners);
//!
//! let mut scene = Scene::new(DVec3::ZERO);
//! let red = Texture::from_pixels(&ndarray::Array2::from_elem((8, 8), [200, 40, 30, 255]));
//! let part = (scene.add_geometry(roof), scene.add_material(Material::opaque("tiles", red)));
//! let mesh = scene.add_mesh(Mesh::new("roof", vec![part], 0.001));
//! scene.add_object(Object::new("shed", DVec3::ZERO, Some(mesh), Vec::new()));
//! assert!(to_glb(&scene, Profile::Portable)?.bytes.starts_with(b"glTF"));
//! # Ok::<(), terrane_scene::Error>(())
//! ```

mod combine;
mod difference;
mod error;
mod geometry;
mod gltf;
mod material;
mod preview;
mod render;
mod scene;
#[cfg(test)]
mod tests;
mod warning;

pub use difference::{Difference, difference};
pub use error::Error;
pub use geometry::Geometry;
pub use gltf::{Glb, Profile, to_glb};
pub use material::{Material, Texture};
pub use preview::{Comparison, Preview, RenderedPreview};
pub use render::{Camera, Impostor, Opacity, Studio, extremes, silhouette};
pub use scene::{GeometryId, Instance, MaterialId, Mesh, MeshId, Object, Scene, TileId, bounds};
pub use warning::Warning;
