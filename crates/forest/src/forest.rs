//! A compressed forest: each plant is some wood of its own, and instances of shared basic branches.

mod modules;

use std::ops::Range;

use glam::{DQuat, DVec3};
use terrane_base::parallel;
use terrane_compute::Device;

use crate::compress::options::Options;
use crate::compress::pieces::{self, Piece};
use crate::compress::{Cluster, ClusterMember, cluster};
use crate::error::Error;
use crate::plant::Plant;
use crate::skeleton::Skeleton;
use crate::sticks::Areas;

/// While a plant has too many pieces, the length above which its branches are split grows by this
/// factor.
const PIECE_SIZE_GROWTH: f64 = 1.15;
/// The greatest length above which branches are split, as a share of the plant's size. At this
/// length only trunks are split, so a greater one gives no fewer pieces.
const MAX_PIECE_SIZE: f64 = 2.0;
/// The least factor on a basic branch's area of bark or of leaves, which is scaled so that its
/// instances have the area of the pieces that they replace.
const MIN_AREA_FACTOR: f64 = 0.5;
/// The greatest factor on a basic branch's area of bark or of leaves, which is scaled so that its
/// instances have the area of the pieces that they replace.
const MAX_AREA_FACTOR: f64 = 2.0;

/// Plants whose branches may be drawn as instances of a few basic branches.
pub struct Forest<'a> {
    pub(crate) plants: Vec<&'a Plant>,
    /// The skeleton of each plant.
    pub(crate) skeletons: Vec<Skeleton>,
    pub(crate) basic_branches: Vec<BasicBranch>,
    /// The parts of each plant: its trunk, and then its pieces in depth-first order. An exact plant
    /// has one part for all its sticks.
    pub(crate) parts: Vec<Vec<Part>>,
}

/// The medoid of a cluster of pieces, which is drawn in place of them all.
pub(crate) struct BasicBranch {
    /// The index of the plant that the branch comes from.
    pub plant: usize,
    /// The branch's sticks in that plant's skeleton.
    pub sticks: Range<usize>,
    /// The factor on the bark's area that gives the instances together as much bark as the pieces
    /// that they replace.
    bark_factor: f64,
    /// The factor on the leaves' area that gives the instances together as much leaf as the pieces
    /// that they replace.
    leaf_factor: f64,
    /// The scale of the largest instance, and at least 1.
    largest_scale: f64,
}

/// The trunk of a plant or one of its pieces, with how that is drawn.
pub(crate) struct Part {
    /// The part's sticks in the plant's skeleton.
    pub sticks: Range<usize>,
    /// Where the part starts, relative to the plant's foot. It is on the parent's axis even if the
    /// parent is drawn as an instance.
    pub base: DVec3,
    /// The instance that is drawn in place of the part's own sticks, if there is one.
    pub instance: Option<BranchInstance>,
}

/// A basic branch, rotated and scaled about its base to lie on the piece that it replaces.
#[derive(Clone, Copy)]
pub(crate) struct BranchInstance {
    /// The index of the basic branch.
    pub basic: usize,
    pub rotation: DQuat,
    pub scale: f64,
}

/// The numbers that say how far a forest was compressed.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub struct Counts {
    /// The number of pieces that the plants were cut into, besides their trunks.
    pub branches: usize,
    /// The number of pieces that are drawn as instances.
    pub instances: usize,
    /// The number of basic branches, plus that of the pieces that are like no other.
    pub clusters: usize,
}

impl<'a> Forest<'a> {
    /// Makes a forest in which every plant keeps its own branches.
    pub fn exact(plants: impl IntoIterator<Item = &'a Plant>) -> Self {
        let plants: Vec<_> = plants.into_iter().collect();
        let skeletons = parallel::map(plants.iter(), |plant| Skeleton::new(plant));
        let parts = skeletons.iter().map(|skeleton| vec![Part::whole(skeleton)]).collect();
        Self { plants, skeletons, basic_branches: Vec::new(), parts }
    }

    /// Replaces each group of similar branches by instances of one of them. Trunks stay as they
    /// are, and every instance starts on its parent. The result is the same on any device.
    pub fn compress(
        plants: &'a [Plant],
        options: &Options,
        device: &Device,
        seed: u32,
    ) -> Result<Self, Error> {
        Self::exact(plants).into_compressed(usize::MAX, options, device, seed)
    }

    /// Replaces similar branches by instances, in a forest that has none yet. A plant's pieces are
    /// made larger until there are at most `max_pieces`, or until only its trunk is split.
    pub(crate) fn into_compressed(
        mut self,
        max_pieces: usize,
        options: &Options,
        device: &Device,
        seed: u32,
    ) -> Result<Self, Error> {
        let split = |(plant, skeleton)| {
            let mut size = options.piece_size;
            loop {
                let pieces = pieces::split(plant, skeleton, size);
                if pieces.len() <= max_pieces || size >= MAX_PIECE_SIZE {
                    return pieces;
                }
                size *= PIECE_SIZE_GROWTH;
            }
        };
        let pieces = parallel::flat_map(self.skeletons.iter().enumerate(), split);
        let mut instances = vec![None; pieces.len()];
        for cluster in cluster(&pieces, options, device, seed)? {
            let basic = instantiate(&cluster, &pieces, self.basic_branches.len(), &mut instances);
            self.basic_branches.extend(basic);
        }
        for parts in &mut self.parts {
            parts[0].sticks = 0..1;
        }
        for (piece, instance) in pieces.iter().zip(instances) {
            let base = self.attachment(piece);
            self.parts[piece.plant].push(Part { sticks: piece.range.clone(), base, instance });
        }
        Ok(self)
    }

    /// Returns the point on the axis of the piece's parent that is nearest to the piece's true
    /// base. If the parent is drawn as an instance, the point is on that instance.
    fn attachment(&self, piece: &Piece) -> DVec3 {
        let (parts, wanted) = (&self.parts[piece.plant], piece.frame.base);
        let parent = piece.sticks()[0].parent;
        let part = &parts[parts.partition_point(|part| part.sticks.start < parent)];
        let (stick, rotation, scale) = match part.instance {
            None => (&piece.skeleton.sticks[parent], DQuat::IDENTITY, 1.0),
            Some(BranchInstance { basic, rotation, scale }) => {
                let BasicBranch { plant, sticks, .. } = &self.basic_branches[basic];
                (&self.skeletons[*plant].sticks[sticks.start], rotation, scale)
            }
        };
        let local = stick.base() + rotation.inverse() * (wanted - part.base) / scale;
        part.base + rotation * (stick.nearest(local).ring.position - stick.base()) * scale
    }

    /// Counts the forest's pieces, instances and clusters.
    pub fn counts(&self) -> Counts {
        let pieces = self.parts.iter().flat_map(|parts| &parts[1..]);
        let branches = pieces.clone().count();
        let instances = pieces.flat_map(|part| part.instance).count();
        Counts { branches, instances, clusters: self.basic_branches.len() + branches - instances }
    }
}

impl Part {
    /// Makes a part of all the sticks of a skeleton.
    fn whole(skeleton: &Skeleton) -> Self {
        Self { sticks: 0..skeleton.sticks.len(), base: skeleton.sticks[0].base(), instance: None }
    }
}

/// Makes a cluster's medoid the basic branch with the index `basic`, and sets each member's entry
/// of `instances`. Returns `None` for a cluster of one piece, which is drawn as it is.
fn instantiate(
    cluster: &Cluster,
    pieces: &[Piece],
    basic: usize,
    instances: &mut [Option<BranchInstance>],
) -> Option<BasicBranch> {
    if cluster.members.len() < 2 {
        return None;
    }
    let medoid = &pieces[cluster.medoid];
    let (mut wanted, mut squared_scales, mut largest_scale) = (Areas::default(), 0.0, 1.0_f64);
    for &ClusterMember { piece, twist } in &cluster.members {
        let frame = &pieces[piece].frame;
        let rotation = (frame.rotation * twist * medoid.frame.rotation.inverse()).normalize();
        let scale = frame.scale / medoid.frame.scale;
        instances[piece] = Some(BranchInstance { basic, rotation, scale });
        wanted = wanted + pieces[piece].areas();
        squared_scales += scale * scale;
        largest_scale = largest_scale.max(scale);
    }
    let factor = |wanted: f64, own: f64| match own > 0.0 {
        true => (wanted / squared_scales / own).clamp(MIN_AREA_FACTOR, MAX_AREA_FACTOR),
        false => 1.0,
    };
    let own = medoid.areas();
    Some(BasicBranch {
        plant: medoid.plant,
        sticks: medoid.range.clone(),
        bark_factor: factor(wanted.bark, own.bark),
        leaf_factor: factor(wanted.leaves, own.leaves),
        largest_scale,
    })
}
