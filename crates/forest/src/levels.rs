//! Levels of detail: steps 4 and 5 of the paper's pipeline.

mod groups;
mod simplify;

use glam::DVec3;
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;
use terrane_scene::{Impostor, Mesh, MeshId, Object, Opacity, Scene};

use crate::stand::scene::{Builder, whole};
use crate::stand::{Model, Module, Tree};
use crate::{Looks, Stand};
use groups::Member;

/// The version of the manifest.
const VERSION: u32 = 1;

/// How finely trees are drawn.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Level {
    /// Each as it is.
    Full,
    /// One of its cluster, with a quarter of its twigs and leaves.
    Simple,
    /// The same with a fourteenth.
    Simpler,
    /// That one's trunk, with an impostor for its crown.
    Impostor,
}

impl Level {
    /// From the nearest to the farthest.
    pub const ALL: [Self; 4] = [Self::Full, Self::Simple, Self::Simpler, Self::Impostor];

    /// Its name in the manifest, and the distance from which it is shown, in heights of trees.
    fn entry(self) -> (&'static str, f64) {
        [("full", 0.0), ("simple", 5.0), ("simpler", 12.0), ("impostor", 30.0)][self as usize]
    }

    /// That of a cluster's mesh.
    fn name_of(self, cluster: usize) -> String {
        format!("{} {cluster}", self.entry().0)
    }
}

/// How levels of detail are made.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct LevelOptions {
    /// The most clusters of each type of tree. From afar, all of a cluster look like one of them.
    /// Default: 8, or one for each variant, up to 32.
    #[schemars(range(min = 1, max = 500))]
    pub clusters: Option<u32>,
    /// The texels on an impostor's longer side.
    #[schemars(range(min = 16, max = 512))]
    pub impostor_pixels: u32,
    /// The cards that it has from each side; a bare tree's has half. Fewer draw faster, and are
    /// less true from an angle.
    #[schemars(range(min = 1, max = 32))]
    pub impostor_slices: u32,
}

impl Default for LevelOptions {
    fn default() -> Self {
        Self { clusters: None, impostor_pixels: 96, impostor_slices: 16 }
    }
}

/// A stand whose whole trees are clustered.
pub struct Levels<'a> {
    stand: &'a Stand,
    looks: &'a Looks,
    options: LevelOptions,
    /// For each cluster, the model that stands for it.
    basics: Vec<usize>,
    /// For each model.
    members: Vec<Member>,
}

impl<'a> Levels<'a> {
    /// Clusters the trees of each type by their density fields.
    pub fn new(stand: &'a Stand, looks: &'a Looks, options: &LevelOptions) -> Self {
        let (basics, members) = groups::cluster(stand, options.clusters.map(|most| most as usize));
        Self { stand, looks, options: options.clone(), basics, members }
    }

    /// The count of clusters.
    pub fn clusters(&self) -> usize {
        self.basics.len()
    }

    /// All levels have the same origin, tiles and order of trees. Only the full one has the ground.
    pub fn scene(&self, level: Level) -> Scene {
        let (stand, mut builder) = (self.stand, Builder::new(self.stand, self.looks));
        let meshes = match level {
            Level::Full => return stand.scene(self.looks),
            Level::Simple => self.add_simplified(&mut builder, level, 0.25),
            Level::Simpler => self.add_simplified(&mut builder, level, 0.07),
            Level::Impostor => self.add_impostors(&mut builder),
        };
        let tiles = builder.add_tiles();
        for (index, (tree, tile)) in stand.trees.iter().zip(tiles).enumerate() {
            let Member { cluster, turn, scale } = self.members[tree.model];
            let stand_in =
                Tree { heading: tree.heading + turn, scale: tree.scale * scale, ..*tree };
            builder.add_tree(index, tree, None, vec![whole(meshes[cluster], &stand_in)], tile);
        }
        builder.scene
    }

    fn basic(&self, cluster: usize) -> &Model {
        &self.stand.models[self.basics[cluster]]
    }

    /// A mesh for each cluster, with `share` of its twigs and leaves.
    fn add_simplified(&self, builder: &mut Builder, level: Level, share: f64) -> Vec<MeshId> {
        let simple = |cluster| simplify::simplify(self.stand.merged(self.basic(cluster)), share);
        let modules: Vec<_> = (0..self.clusters()).into_par_iter().map(simple).collect();
        let mesh = |(cluster, Module { sticks, mesher, precision })| {
            let shape = builder.add_shape(mesher.shape(&sticks));
            builder.add_mesh(level.name_of(cluster), shape, self.basic(cluster).kind, precision)
        };
        modules.into_iter().enumerate().map(mesh).collect()
    }

    /// A mesh for each cluster.
    fn add_impostors(&self, builder: &mut Builder) -> Vec<MeshId> {
        let baked: Vec<_> =
            (0..self.clusters()).into_par_iter().map(|cluster| self.bake(cluster)).collect();
        let mesh = |(cluster, (frame, impostor)): (usize, (Module, Option<Impostor>))| {
            let bark = builder.scene.add_geometry(frame.mesher.shape(&frame.sticks).bark);
            let mut parts = vec![(bark, builder.material(self.basic(cluster).kind, false))];
            let scene = &mut builder.scene;
            parts.extend(
                impostor
                    .map(|it| (scene.add_geometry(it.geometry), scene.add_material(it.material))),
            );
            scene.add_mesh(Mesh::new(Level::Impostor.name_of(cluster), parts, frame.precision))
        };
        baked.into_iter().enumerate().map(mesh).collect()
    }

    /// A cluster's frame, and an impostor of the rest if there is any.
    fn bake(&self, cluster: usize) -> (Module, Option<Impostor>) {
        let (model, mut subject) = (self.basic(cluster), Builder::new(self.stand, self.looks));
        let tree = self.stand.merged(model);
        let is_leafy = simplify::is_leafy(&tree);
        let [frame, crown] = simplify::part(tree, is_leafy);
        let shape = subject.add_shape(crown.mesher.shape(&crown.sticks));
        if shape.iter().all(Option::is_none) {
            return (frame, None);
        }
        let mesh = subject.add_mesh(String::new(), shape, model.kind, crown.precision);
        let name = Level::Impostor.name_of(cluster);
        subject.scene.add_object(Object::new(name, DVec3::ZERO, Some(mesh), Vec::new()));
        let (pixels, slices) =
            (self.options.impostor_pixels as usize, self.options.impostor_slices as usize);
        let (opacity, slices) = match is_leafy {
            true => (Opacity::Masked, slices),
            false => (Opacity::Blended, slices.div_ceil(2)),
        };
        (frame, Impostor::bake(&subject.scene, 0, pixels, slices, opacity))
    }

    /// JSON that tells an engine which of these files to show at what distance from a tile.
    pub fn manifest(&self, files: [&str; 4]) -> String {
        let height = self.stand.mean_height();
        let from = |index: usize| {
            Level::ALL.get(index).map(|level| (level.entry().1 * height * 10.0).round() / 10.0)
        };
        let level = |index: usize| json!({ "name": Level::ALL[index].entry().0, "file": files[index], "from_m": from(index), "to_m": from(index + 1) });
        let tile = |tile: crate::stand::tiles::Tile| {
            let [a, b] = tile
                .bounds
                .map(|corner| corner - self.stand.origin)
                .map(|at| DVec3::new(at.x, at.z, -at.y) * 10.0);
            json!({ "name": tile.name, "trees": tile.trees.len(), "min": a.min(b).floor() / 10.0, "max": a.max(b).ceil() / 10.0 })
        };
        let tiles: Vec<_> =
            self.stand.tile.iter().flat_map(|_| self.stand.tiles()).map(tile).collect();
        json!({ "version": VERSION, "levels": ([0, 1, 2, 3].map(level)), "tiles": tiles })
            .to_string()
            + "\n"
    }
}
