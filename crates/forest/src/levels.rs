//! Levels of detail, which are steps 4 and 5 of the paper's pipeline. Whole trees are clustered,
//! and from afar every tree is drawn as a simplified copy of its cluster's medoid.

mod clusters;
mod files;
mod level;
mod manifest;
mod simplify;

use glam::DVec3;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::file::write_whole;
use terrane_base::parallel;
use terrane_scene::{Impostor, Mesh, MeshId, Object, Opacity, Profile, Scene, to_glb};

use crate::error::Error;
use crate::looks::Looks;
use crate::stand::scene::{SceneBuilder, Surface, whole_tree_instance};
use crate::stand::{Module, Stand, Tree, TreeModel};
use clusters::{Membership, TreeClusters};
pub use files::LevelFiles;
pub use level::Level;
use simplify::SplitTree;

/// The share of a tree's twigs and leaves that [`Level::Simple`] keeps.
const SIMPLE_SHARE: f64 = 0.25;
/// The share of a tree's twigs and leaves that [`Level::Simpler`] keeps.
const SIMPLER_SHARE: f64 = 0.07;

/// How levels of detail are made.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct LevelOptions {
    /// The most clusters of each type of tree. From afar, all trees of a cluster are drawn as one
    /// of them. Default: 8, or one for each variant, up to 32.
    #[schemars(range(min = 1, max = 500))]
    pub clusters: Option<u32>,
    /// The length of an impostor's longer side, in texels.
    #[schemars(range(min = 16, max = 512))]
    pub impostor_pixels: u32,
    /// The number of cards that an impostor has from each side; that of a bare tree has half as
    /// many. Fewer cards draw faster, but look less true from an angle.
    #[schemars(range(min = 1, max = 32))]
    pub impostor_slices: u32,
}

impl Default for LevelOptions {
    fn default() -> Self {
        Self { clusters: None, impostor_pixels: 96, impostor_slices: 16 }
    }
}

/// A stand whose whole trees are clustered, from which a scene is made for each [`Level`].
pub struct Levels<'a> {
    stand: &'a Stand,
    looks: &'a Looks,
    options: LevelOptions,
    clusters: TreeClusters,
}

/// A tree at the farthest level of detail: a mesh for its thickest wood, and an impostor.
struct BakedTree {
    /// The trunk and the thickest limbs, which stay a mesh.
    stems: Module,
    /// The impostor of the leaves and of all wood but `stems`, unless there is none of either.
    crown: Option<Impostor>,
}

impl<'a> Levels<'a> {
    /// Clusters the stand's trees of each type by how their bark and leaves are spread in space.
    pub fn new(stand: &'a Stand, looks: &'a Looks, options: &LevelOptions) -> Self {
        let clusters = clusters::cluster(stand, options.clusters.map(|count| count as usize));
        Self { stand, looks, options: options.clone(), clusters }
    }

    /// Returns the number of clusters of all types together.
    pub fn clusters(&self) -> usize {
        self.clusters.medoids.len()
    }

    /// Builds the scene of one level. All levels have the same origin, tiles and order of trees.
    /// Only the full level has the ground.
    pub fn scene(&self, level: Level) -> Scene {
        let (stand, mut builder) = (self.stand, SceneBuilder::new(self.stand, self.looks));
        let meshes = match level {
            Level::Full => return stand.scene(self.looks),
            Level::Simple => self.add_simplified(&mut builder, level, SIMPLE_SHARE),
            Level::Simpler => self.add_simplified(&mut builder, level, SIMPLER_SHARE),
            Level::Impostor => self.add_impostors(&mut builder),
        };
        let tiles = builder.add_tiles();
        for (index, (tree, tile)) in stand.trees.iter().zip(tiles).enumerate() {
            let Membership { cluster, heading, scale } = self.clusters.memberships[tree.model];
            let medoid =
                Tree { heading: tree.heading + heading, scale: tree.scale * scale, ..*tree };
            builder.add_tree(
                index,
                tree,
                None,
                vec![whole_tree_instance(meshes[cluster], &medoid)],
                tile,
            );
        }
        builder.scene
    }

    /// Returns the JSON manifest that tells an engine which file to show at what distance from a
    /// tile. `files` are the names of the levels' files, in the order of [`Level::ALL`].
    pub fn manifest(&self, files: [&str; 4]) -> String {
        manifest::manifest(self.stand, files)
    }

    /// Returns the JSON [`manifest`](Self::manifest) that tells an engine which of `files` to show
    /// at what distance from a tile.
    pub fn manifest_of(&self, files: &LevelFiles) -> String {
        let names = Level::ALL
            .map(|level| files.level(level).file_name().unwrap_or_default().to_string_lossy());
        self.manifest(names.each_ref().map(|name| &**name))
    }

    /// Writes each level as binary glTF, and then the manifest. Every file appears whole or not at
    /// all.
    pub fn write(&self, files: &LevelFiles, profile: Profile) -> Result<(), Error> {
        Level::ALL.into_iter().try_for_each(|level| files.check(level))?;
        for level in Level::ALL {
            let glb = to_glb(&self.scene(level), profile).map_err(Error::from_diagnostic)?;
            write_whole(files.level(level), &glb.bytes).map_err(Error::from_diagnostic)?;
        }
        write_whole(files.manifest(), self.manifest_of(files).as_bytes())
            .map_err(Error::from_diagnostic)
    }

    fn medoid(&self, cluster: usize) -> &TreeModel {
        &self.stand.models[self.clusters.medoids[cluster]]
    }

    /// Adds a mesh for each cluster that keeps `share` of its medoid's twigs and leaves, and
    /// returns their ids.
    fn add_simplified(&self, builder: &mut SceneBuilder, level: Level, share: f64) -> Vec<MeshId> {
        let simplified =
            |cluster| simplify::simplify(self.stand.merged(self.medoid(cluster)), share);
        let modules = parallel::map(0..self.clusters(), simplified);
        let mesh = |(cluster, Module { sticks, mesher, precision })| {
            let geometry = builder.add_geometry(mesher.mesh(&sticks));
            builder.add_mesh(
                level.mesh_name(cluster),
                geometry,
                self.medoid(cluster).kind,
                precision,
            )
        };
        modules.into_iter().enumerate().map(mesh).collect()
    }

    /// Adds a mesh for each cluster that has its medoid's trunk, a bare tree's thickest limbs, and
    /// an impostor of the crown, and returns their ids.
    fn add_impostors(&self, builder: &mut SceneBuilder) -> Vec<MeshId> {
        let baked = parallel::map(0..self.clusters(), |cluster| self.bake(cluster));
        let mesh = |(cluster, BakedTree { stems, crown })| {
            let bark = builder.scene.add_geometry(stems.mesher.mesh(&stems.sticks).bark);
            let mut parts =
                vec![(bark, builder.material(self.medoid(cluster).kind, Surface::Bark))];
            let scene = &mut builder.scene;
            if let Some(crown) = crown {
                parts
                    .push((scene.add_geometry(crown.geometry), scene.add_material(crown.material)));
            }
            scene.add_mesh(Mesh::new(Level::Impostor.mesh_name(cluster), parts, stems.precision))
        };
        baked.into_iter().enumerate().map(mesh).collect()
    }

    /// Splits a cluster's medoid into its thickest wood, which stays a mesh, and its crown, which
    /// is rendered into an impostor.
    fn bake(&self, cluster: usize) -> BakedTree {
        let (model, mut builder) =
            (self.medoid(cluster), SceneBuilder::new(self.stand, self.looks));
        let tree = self.stand.merged(model);
        let is_leafy = simplify::is_leafy(&tree);
        let SplitTree { stems, crown } = simplify::split_off_stems(tree, is_leafy);
        let geometry = builder.add_geometry(crown.mesher.mesh(&crown.sticks));
        if geometry.is_empty() {
            return BakedTree { stems, crown: None };
        }
        let mesh = builder.add_mesh(String::new(), geometry, model.kind, crown.precision);
        let name = Level::Impostor.mesh_name(cluster);
        builder.scene.add_object(Object::new(name, DVec3::ZERO, Some(mesh), Vec::new()));
        let (pixels, slices) =
            (self.options.impostor_pixels as usize, self.options.impostor_slices as usize);
        let (opacity, slices) = match is_leafy {
            true => (Opacity::Masked, slices),
            false => (Opacity::Blended, slices.div_ceil(2)),
        };
        BakedTree { stems, crown: Impostor::bake(&builder.scene, 0, pixels, slices, opacity) }
    }
}
