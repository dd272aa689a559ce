//! Plants as wood of their own and instances of basic branches.

mod modules;

use std::ops::Range;

use glam::{DQuat, DVec2, DVec3};
use rayon::prelude::*;
use terrane_compute::Device;

use crate::compress::pieces::{self, Piece};
use crate::compress::{Cluster, Options, cluster};
use crate::sticks::Skeleton;
use crate::{Error, Plant};

/// Plants, with the instances that stand for their branches.
pub struct Forest<'a> {
    pub(crate) plants: Vec<&'a Plant>,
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
    pub fn exact(plants: impl IntoIterator<Item = &'a Plant>) -> Self {
        let plants: Vec<_> = plants.into_iter().collect();
        let skeletons: Vec<_> = plants.par_iter().map(|plant| Skeleton::new(plant)).collect();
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
        Self::exact(plants).cut(usize::MAX, options, device, seed)
    }

    /// Compresses an exact forest. A plant's pieces are made larger until they are at most `most`,
    /// or until only its trunk is split.
    pub(crate) fn cut(
        self,
        most: usize,
        options: &Options,
        device: &Device,
        seed: u32,
    ) -> Result<Self, Error> {
        let mut forest = self;
        let split = |(plant, skeleton)| {
            let mut size = options.piece_size;
            loop {
                let pieces = pieces::split(plant, skeleton, size);
                if pieces.len() <= most || size >= 2.0 {
                    return pieces;
                }
                size *= 1.15;
            }
        };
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
    let (mut wanted, mut drawn, mut largest_scale) = (DVec2::ZERO, 0.0, 1.0_f64);
    for &(member, turn) in &cluster.members {
        let frame = &pieces[member].frame;
        let rotation = (frame.rotation * turn * medoid.frame.rotation.inverse()).normalize();
        let scale = frame.scale / medoid.frame.scale;
        stand_ins[member] = Some(StandIn { basic, rotation, scale });
        wanted += DVec2::from(pieces[member].areas());
        drawn += scale * scale;
        largest_scale = largest_scale.max(scale);
    }
    let areas = medoid.areas();
    let fullness = [0, 1].map(|at| {
        if areas[at] > 0.0 { (wanted[at] / drawn / areas[at]).clamp(0.5, 2.0) } else { 1.0 }
    });
    Some(Basic { plant: medoid.plant, sticks: medoid.range.clone(), fullness, largest_scale })
}
