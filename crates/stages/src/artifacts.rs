//! The values that stages hand to one another. A program that adds a stage to the
//! [`catalog`](crate::catalog) links to Terrane's own stages through these types.

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_engine::Artifact;
pub(crate) use terrane_forest::ExactSample;

macro_rules! artifacts {
    ($($(#[$doc:meta])* $name:ident($inner:ty) = $kind:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Deserialize, Serialize)]
        pub struct $name(pub $inner);

        impl Artifact for $name {
            const KIND: &str = $kind;
        }
    )*};
}

artifacts! {
    /// A DEM that has been prepared for rendering and planting.
    Terrain(terrane_panorama::Terrain) = "terrain";
    /// The land cover of a terrain.
    Cover(terrane_panorama::Cover) = "land cover";
    /// The guides of a terrain, as one camera sees it.
    View(terrane_panorama::View) = "a view";
    /// The paintings that a panorama takes its brushwork from.
    Style(terrane_panorama::Style) = "a style";
    /// The trails, symbols and names that are drawn over a panorama.
    Overlay(terrane_panorama::Drawing) = "an overlay";
    /// An sRGB picture, indexed `[row, column]`.
    Picture(Array2<[u8; 3]>) = "a picture";
    /// The skeletons of plants, with their leaves.
    Plants(Vec<terrane_forest::Plant>) = "plants";
    /// The outlines of buildings on the ground.
    Footprints(terrane_geo::Footprints) = "footprints";
    /// Facades from a scan, a photograph or a grammar.
    Facades(terrane_facade::Reconstruction) = "facades";
    /// Closed, georeferenced buildings.
    Buildings(terrane_district::District) = "buildings";
}

/// A point cloud that is held in memory.
#[derive(Deserialize, Serialize)]
pub struct Cloud {
    /// The names of the files that the points came from, as messages give them.
    pub source: String,
    /// The points.
    pub points: terrane_geo::Cloud,
}

impl Artifact for Cloud {
    const KIND: &str = "a point cloud";
}

/// A 3D scene, with what a preview of it needs to know.
#[derive(Deserialize, Serialize)]
#[non_exhaustive]
pub struct Scene {
    /// The meshes, materials and objects that are written.
    pub whole: terrane_scene::Scene,
    /// If the scene is a compressed forest, a few of its plants in their exact form, which the
    /// preview compares it with.
    pub(crate) sample: Option<ExactSample>,
    /// The azimuth that the scene's front faces, in degrees clockwise from north, if it has a
    /// front.
    pub front: Option<f64>,
    pub(crate) trees: Option<Trees>,
    /// The scene has ground of its own, so a preview puts none under it.
    pub has_ground: bool,
}

impl Scene {
    /// Wraps a scene that has no ground of its own.
    pub fn new(whole: terrane_scene::Scene, front: Option<f64>) -> Self {
        Self { whole, sample: None, front, trees: None, has_ground: false }
    }
}

impl Artifact for Scene {
    const KIND: &str = "a scene";
}

/// The stand and the textures that a scene of trees was made from. The scene's levels of detail and
/// its preview are made from these too.
#[derive(Deserialize, Serialize)]
pub(crate) struct Trees {
    pub stand: terrane_forest::Stand,
    pub looks: terrane_forest::Looks,
    /// For the preview, a row of original trees and a row of new ones, if the stand's trees were
    /// built by the stage `amplify`.
    pub rows: Option<[terrane_scene::Scene; 2]>,
}

/// The structure that was found in a photograph of a facade.
#[derive(Deserialize, Serialize)]
#[non_exhaustive]
pub struct Parsed {
    /// The floors, windows and other parts.
    pub parse: terrane_photo::Parse,
    /// The facade's texture as a JPEG file. It is encoded once, so that the file beside the model
    /// and the scene hold the same bytes.
    pub jpeg: Vec<u8>,
}

impl Artifact for Parsed {
    const KIND: &str = "a parsed photograph";
}
