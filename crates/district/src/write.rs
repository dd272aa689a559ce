//! Writes a district as a table, CityJSON, a glTF scene or 3D Tiles.

mod attributes;
mod cityjson;
mod scene;
mod table;
mod tile_folder;
mod tileset;

pub use tile_folder::TileFolder;
pub use tileset::Tileset;
