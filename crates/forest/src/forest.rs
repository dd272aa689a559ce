//! Plants as wood of their own and instances of basic branches.

use std::collections::HashMap;
use std::ops::Range;

use glam::{DQuat, DVec3};
use rayon::prelude::*;
use terrane_compute::Device;
use terrane_scene::{GeometryId, Instance, MaterialId, Mesh, Object, Scene};

use crate::compress::pieces::{self, Piece};
use crate::compress::{Cluster, Options, cluster};
use crate::mesh::{Mesher, Shape};
use crate::plant::bounds;
use crate::sticks::Skeleton;
use crate::{Error, Looks, Plant};

/// Quantising keeps this share of a mesh's tolerance.
const PRECISION: f64 = 0.4;

/// Plants, with the instances that stand for their branches.
pub struct Forest<'a> {
    plants: &'a [Plant],
    pub(crate) skeletons: Vec<Skeleton>,
    pub(crate) basics: Vec<Basic>,
    /// For each plant, its trunk and then its pieces.
    pub(crate) parts: Vec<Vec<Part>>,
}

/// A branch that stands for others.
pub(crate) struct Basic {
    pub plant: usize,
    pub sticks: Range<usize>,
    /// Factors that give its instances together the bark and leaf areas of what they replace.
    fullness: [f64; 2],
    largest_scale: f64,
}

pub(crate) struct Part {
    pub sticks: Range<usize>,
    /// Where it starts: on the axis of its parent, as that is drawn.
    pub base: DVec3,
    pub stand_in: Option<StandIn>,
}

#[derive(Clone, Copy)]
pub(crate) struct StandIn {
    pub basic: usize,
    pub rotation: DQuat,
    pub scale: f64,
}

/// How far a forest was compressed.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Counts {
    /// The pieces that the plants were cut into, besides their trunks.
    pub branches: usize,
    /// Those that are drawn as instances.
    pub instances: usize,
    /// The basic branches, and the branches that are like no other.
    pub clusters: usize,
}

impl<'a> Forest<'a> {
    /// The plants as they are.
    pub fn exact(plants: &'a [Plant]) -> Self {
        let skeletons: Vec<_> = plants.par_iter().map(Skeleton::new).collect();
        let parts = skeletons.iter().map(|skeleton| vec![Part::whole(skeleton)]).collect();
        Self { plants, skeletons, basics: Vec::new(), parts }
    }

    /// Replaces each group of like branches by instances of one of them. Trunks stay as they
    /// are, and every instance starts on its parent. The result is the same on any device.
    pub fn compress(
        plants: &'a [Plant],
        options: &Options,
        device: &Device,
        seed: u32,
    ) -> Result<Self, Error> {
        let mut forest = Self::exact(plants);
        let split = |(plant, skeleton)| pieces::split(plant, skeleton, options.piece_size);
        let pieces: Vec<_> = forest.skeletons.par_iter().enumerate().flat_map_iter(split).collect();
        let mut stand_ins = vec![None; pieces.len()];
        for cluster in cluster(&pieces, options, device, seed)? {
            let basic = choose(&cluster, &pieces, forest.basics.len(), &mut stand_ins);
            forest.basics.extend(basic);
        }
        for parts in &mut forest.parts {
            parts[0].sticks = 0..1;
        }
        for (piece, stand_in) in pieces.iter().zip(stand_ins) {
            let base = forest.attachment(piece);
            forest.parts[piece.plant].push(Part { sticks: piece.range.clone(), base, stand_in });
        }
        Ok(forest)
    }

    /// The place on the piece's parent, as that is drawn, that is nearest to its true base.
    fn attachment(&self, piece: &Piece) -> DVec3 {
        let (parts, wanted) = (&self.parts[piece.plant], piece.frame.base);
        let parent = piece.sticks()[0].parent;
        let part = &parts[parts.partition_point(|part| part.sticks.start < parent)];
        let (stick, rotation, scale) = match part.stand_in {
            None => (&piece.skeleton.sticks[parent], DQuat::IDENTITY, 1.0),
            Some(StandIn { basic, rotation, scale }) => {
                let Basic { plant, sticks, .. } = &self.basics[basic];
                (&self.skeletons[*plant].sticks[sticks.start], rotation, scale)
            }
        };
        let local = stick.base() + rotation.inverse() * (wanted - part.base) / scale;
        part.base + rotation * (stick.nearest(local).0.position - stick.base()) * scale
    }

    /// How far it was compressed.
    pub fn counts(&self) -> Counts {
        let pieces = self.parts.iter().flat_map(|parts| &parts[1..]);
        let (branches, instances) =
            (pieces.clone().count(), pieces.flat_map(|p| p.stand_in).count());
        Counts { branches, instances, clusters: self.basics.len() + branches - instances }
    }

    /// An object for each plant. The origin depends on the plants alone: it is the middle of
    /// their feet at the height of the lowest, in whole metres.
    pub fn scene(&self, looks: &Looks) -> Scene {
        let mut stage = Stage::new(self, looks);
        let shapes: Vec<_> = self.basics.par_iter().map(|basic| self.basic_shape(basic)).collect();
        let basics: Vec<_> = shapes.into_iter().map(|shape| stage.add_shape(shape)).collect();
        let shapes: Vec<_> = (0..self.plants.len())
            .into_par_iter()
            .map(|plant| self.own_shape(plant, &self.parts[plant]))
            .collect();
        let mut meshes = HashMap::new();
        for (plant, shape) in shapes.into_iter().enumerate() {
            let mut instances = Vec::new();
            for part in &self.parts[plant] {
                let Some(StandIn { basic, rotation, scale }) = part.stand_in else { continue };
                let parts = stage.dress(basics[basic], plant);
                let mesh = *meshes.entry(parts.clone()).or_insert_with(|| {
                    let Basic { plant, largest_scale, .. } = self.basics[basic];
                    let precision =
                        PRECISION * self.skeletons[plant].tolerance / largest_scale.sqrt();
                    stage.scene.add_mesh(Mesh::new(format!("branch {basic}"), parts, precision))
                });
                instances.push(Instance { mesh, translation: part.base, rotation, scale });
            }
            stage.add_plant(plant, shape, instances);
        }
        stage.scene
    }

    /// The plants with these indices as they truly are, around the same origin.
    pub fn exact_scene(&self, looks: &Looks, plants: &[usize]) -> Scene {
        let mut stage = Stage::new(self, looks);
        plants
            .iter()
            .for_each(|&plant| stage.add_plant(plant, self.exact_shape(plant), Vec::new()));
        stage.scene
    }

    /// The GPU memory that the geometry of all plants would take without instancing.
    pub fn exact_gpu_bytes(&self) -> usize {
        let shapes = (0..self.plants.len()).into_par_iter().map(|plant| self.exact_shape(plant));
        shapes.map(|shape| shape.bark.gpu_bytes() + shape.leaves.gpu_bytes()).sum()
    }

    fn exact_shape(&self, plant: usize) -> Shape {
        self.own_shape(plant, &[Part::whole(&self.skeletons[plant])])
    }

    fn own_shape(&self, plant: usize, parts: &[Part]) -> Shape {
        let mut shape = Shape::default();
        for part in parts.iter().filter(|part| part.stand_in.is_none()) {
            self.add(&mut shape, plant, &part.sticks, part.base, [1.0; 2]);
        }
        shape
    }

    fn basic_shape(&self, basic: &Basic) -> Shape {
        let mut shape = Shape::default();
        self.add(&mut shape, basic.plant, &basic.sticks, DVec3::ZERO, basic.fullness);
        shape
    }

    fn add(
        &self,
        shape: &mut Shape,
        plant: usize,
        sticks: &Range<usize>,
        base: DVec3,
        fullness: [f64; 2],
    ) {
        let (skeleton, crossed_leaves) =
            (&self.skeletons[plant], self.plants[plant].crossed_leaves);
        let mesher = Mesher { tolerance: skeleton.tolerance, crossed_leaves, fullness };
        let sticks = &skeleton.sticks[sticks.clone()];
        sticks.iter().for_each(|stick| mesher.add(shape, stick, base - sticks[0].base()));
    }
}

impl Part {
    fn whole(skeleton: &Skeleton) -> Self {
        Self { sticks: 0..skeleton.sticks.len(), base: skeleton.sticks[0].base(), stand_in: None }
    }
}

/// Makes a cluster's medoid stand in for its members, unless it is alone.
fn choose(
    cluster: &Cluster,
    pieces: &[Piece],
    basic: usize,
    stand_ins: &mut [Option<StandIn>],
) -> Option<Basic> {
    if cluster.members.len() < 2 {
        return None;
    }
    let medoid = &pieces[cluster.basic];
    let (mut wanted, mut drawn, mut largest_scale) = (glam::DVec2::ZERO, 0.0, 1.0_f64);
    for &(member, turn) in &cluster.members {
        let frame = &pieces[member].frame;
        let rotation = (frame.rotation * turn * medoid.frame.rotation.inverse()).normalize();
        let scale = frame.scale / medoid.frame.scale;
        stand_ins[member] = Some(StandIn { basic, rotation, scale });
        wanted += glam::DVec2::from(pieces[member].areas());
        drawn += scale * scale;
        largest_scale = largest_scale.max(scale);
    }
    let areas = medoid.areas();
    let fullness = [0, 1].map(|at| {
        if areas[at] > 0.0 { (wanted[at] / drawn / areas[at]).clamp(0.5, 2.0) } else { 1.0 }
    });
    Some(Basic { plant: medoid.plant, sticks: medoid.range.clone(), fullness, largest_scale })
}

/// A scene being filled.
struct Stage<'a> {
    forest: &'a Forest<'a>,
    looks: &'a Looks,
    scene: Scene,
    origin: DVec3,
    /// By type of plant, and whether it is for leaves.
    materials: HashMap<(&'a str, bool), MaterialId>,
}

impl<'a> Stage<'a> {
    fn new(forest: &'a Forest, looks: &'a Looks) -> Self {
        let [low, high] = bounds(forest.plants.iter().map(Plant::base));
        let origin =
            Some(low.midpoint(high).with_z(low.z).round() + 0.0).filter(|at| at.is_finite());
        let origin = origin.unwrap_or_default();
        Self { forest, looks, scene: Scene::new(origin), origin, materials: HashMap::new() }
    }

    fn add_shape(&mut self, shape: Shape) -> [Option<GeometryId>; 2] {
        [shape.bark, shape.leaves]
            .map(|geometry| (!geometry.is_empty()).then(|| self.scene.add_geometry(geometry)))
    }

    /// A shape's geometries in the materials of a plant.
    fn dress(
        &mut self,
        shape: [Option<GeometryId>; 2],
        plant: usize,
    ) -> Vec<(GeometryId, MaterialId)> {
        let kind = self.forest.plants[plant].kind();
        let part = |(geometry, leaves): (Option<GeometryId>, bool)| {
            let geometry = geometry?;
            let material = self.materials.entry((kind, leaves)).or_insert_with(|| {
                self.scene.add_material(if leaves {
                    self.looks.leaves(kind)
                } else {
                    self.looks.bark(kind)
                })
            });
            Some((geometry, *material))
        };
        shape.into_iter().zip([false, true]).filter_map(part).collect()
    }

    fn add_plant(&mut self, index: usize, shape: Shape, instances: Vec<Instance>) {
        let (plant, shape) = (&self.forest.plants[index], self.add_shape(shape));
        let precision = PRECISION * self.forest.skeletons[index].tolerance;
        let mesh = Mesh::new(plant.name(), self.dress(shape, index), precision);
        let mesh = Some(self.scene.add_mesh(mesh));
        self.scene.add_object(Object::new(
            plant.name(),
            plant.base() - self.origin,
            mesh,
            instances,
        ));
    }
}
