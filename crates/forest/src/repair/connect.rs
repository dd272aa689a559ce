//! Roots a graph: welds joints, opens loops and joins floating pieces.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use glam::DVec3;
use kdtree::KdTree;
use kdtree::distance::squared_euclidean;

use super::fill::UNKNOWN_LEVEL;
use super::{Fault, Repairs, Wiring};
use crate::plant::{Joint, bounds};
use crate::{Graph, Segment};

/// A piece is a plant of its own if its foot is this far from other wood, over its height.
const APART: f64 = 0.1;
/// A piece with less than this share of the longest one's length is never the trunk.
const MINOR: f64 = 0.01;

pub struct Trees {
    /// Unknown radii are zero.
    pub trees: Vec<Vec<Joint>>,
    /// The tree and joint that each joint of the graph became.
    pub places: Vec<Option<(usize, usize)>>,
}

/// Finds the nearest joint of several trees.
pub struct Index(KdTree<f64, (usize, usize), [f64; 3]>);

impl Index {
    pub fn of<'a>(trees: impl IntoIterator<Item = &'a [Joint]>) -> Self {
        let mut index = Self(KdTree::new(3));
        trees.into_iter().enumerate().for_each(|(tree, joints)| index.add(tree, joints, 0));
        index
    }

    fn add(&mut self, tree: usize, joints: &[Joint], first: usize) {
        // Joints come in order along sticks, which would make the tree a chain.
        let mut order: Vec<_> = (first..joints.len()).collect();
        order.sort_by_key(|joint| joint.reverse_bits());
        for joint in order {
            self.0.add(joints[joint].position.into(), (tree, joint)).expect("joints are finite");
        }
    }

    /// The distance, and the tree and joint. The index must not be empty.
    pub fn nearest(&self, at: DVec3) -> (f64, (usize, usize)) {
        let found = self.0.nearest(&at.to_array(), 1, &squared_euclidean).expect("it is finite");
        (found[0].0.sqrt(), *found[0].1)
    }
}

struct Network {
    points: Vec<DVec3>,
    segments: Vec<Segment>,
    /// The segments at each point.
    touching: Vec<Vec<usize>>,
}

/// Points that segments connect.
struct Piece {
    members: Vec<usize>,
    root: usize,
    length: f64,
    height: f64,
}

pub fn connect(graph: &Graph, wiring: Wiring, repairs: &mut Repairs) -> Trees {
    let (network, welded) = Network::new(graph, wiring, repairs);
    let mut pieces = network.pieces(wiring);
    let longest = pieces.iter().map(|piece| piece.length).fold(0.0, f64::max);
    let tallest = pieces.iter().map(|piece| piece.height).fold(0.0, f64::max);
    let is_minor = |piece: &Piece| piece.length < MINOR * longest && piece.height < 0.1 * tallest;
    pieces.sort_by(|a, b| {
        let [low_a, low_b] = [a, b].map(|piece| network.points[piece.root].z);
        is_minor(a).cmp(&is_minor(b)).then(low_a.total_cmp(&low_b))
    });

    let mut result = Trees { trees: Vec::new(), places: vec![None; network.points.len()] };
    let mut index = Index::of([]);
    for (number, piece) in pieces.iter().enumerate() {
        let foot = network.points[piece.root];
        let stands_alone = |index: &Index| {
            let (gap, (tree, _)) = index.nearest(foot);
            let ground = result.trees[tree][0].position;
            // A piece high in another's crown is part of it.
            let low = foot.z - ground.z
                < (foot - ground).truncate().length().min(piece.height) / 2.0
                || gap > tallest / 2.0;
            wiring.many_plants && piece.height > 0.02 * tallest && gap > APART * piece.height && low
        };
        let (mut root, mut parent) = (piece.root, (result.trees.len(), 0));
        if number == 0 || stands_alone(&index) {
            result.trees.push(Vec::new());
        } else {
            if wiring.undirected {
                let gaps =
                    piece.members.iter().map(|&at| (index.nearest(network.points[at]).0, at));
                root = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(root, |(_, at)| at);
            }
            parent = index.nearest(network.points[root]).1;
            repairs.add(Fault::Root, 1);
        }
        let first = result.trees[parent.0].len();
        network.grow(root, parent, &mut result, repairs);
        if number + 1 < pieces.len() {
            index.add(parent.0, &result.trees[parent.0], first);
        }
    }
    result.places = welded.iter().map(|&point| result.places[point]).collect();
    result
}

impl Network {
    /// Also returns the point that stands for each joint of the graph.
    fn new(graph: &Graph, wiring: Wiring, repairs: &mut Repairs) -> (Self, Vec<usize>) {
        let shift = DVec3::from(graph.position);
        let points: Vec<_> = graph.joints.iter().map(|&at| DVec3::from(at) + shift).collect();
        let mut firsts = HashMap::new();
        let weld = |(index, at): (usize, &[f64; 3])| match wiring.undirected {
            true => *firsts.entry(at.map(|value| (value + 0.0).to_bits())).or_insert(index),
            false => index,
        };
        let welded: Vec<_> = graph.joints.iter().enumerate().map(weld).collect();
        let (mut segments, mut seen) = (Vec::new(), HashSet::new());
        let mut touching = vec![Vec::new(); points.len()];
        for segment in &graph.segments {
            let [from, to] = [segment.from, segment.to].map(|joint| welded[joint as usize]);
            if from != to && seen.insert((from.min(to), from.max(to), segment.link)) {
                touching[from].push(segments.len());
                touching[to].push(segments.len());
                segments.push(Segment { from: from as u32, to: to as u32, ..*segment });
            } else if from != to || segment.from == segment.to {
                repairs.add(Fault::Loop, 1);
            }
        }
        (Self { points, segments, touching }, welded)
    }

    fn across(&self, segment: usize, point: usize) -> usize {
        let Segment { from, to, .. } = self.segments[segment];
        if from as usize == point { to as usize } else { from as usize }
    }

    fn pieces(&self, wiring: Wiring) -> Vec<Piece> {
        let (mut pieces, mut seen) = (Vec::new(), vec![false; self.points.len()]);
        for start in 0..self.points.len() {
            if self.touching[start].is_empty() || std::mem::replace(&mut seen[start], true) {
                continue;
            }
            let (mut members, mut done, mut length) = (vec![start], 0, 0.0);
            while let Some(&point) = members.get(done) {
                done += 1;
                for other in self.touching[point].iter().map(|&by| self.across(by, point)) {
                    if !std::mem::replace(&mut seen[other], true) {
                        length += self.points[point].distance(self.points[other]);
                        members.push(other);
                    }
                }
            }
            let [low, high] =
                bounds(members.iter().map(|&point| self.points[point])).map(|at| at.z);
            // A twig may hang below the foot of the trunk, which most files list first.
            let may_be_root = |&point: &usize| match wiring.undirected {
                true => {
                    point == start
                        && self.touching[start].len() == 1
                        && self.points[start].z - low < 0.1 * (high - low)
                }
                false => {
                    self.touching[point].iter().all(|&by| self.segments[by].to as usize != point)
                }
            };
            let lowest = |a: &usize, b: &usize| self.points[*a].z.total_cmp(&self.points[*b].z);
            let stated = members.iter().copied().filter(may_be_root).min_by(lowest);
            let root = stated.or_else(|| members.iter().copied().min_by(lowest)).unwrap_or(start);
            pieces.push(Piece { members, root, length, height: high - low });
        }
        pieces
    }

    /// Adds the piece at `root` to a tree, below one of its joints. A loop's last segment gets
    /// an end of its own, so no wood is lost.
    fn grow(&self, root: usize, parent: (usize, usize), result: &mut Trees, repairs: &mut Repairs) {
        let (tree, parent) = parent;
        let joints = &mut result.trees[tree];
        let level = self.segments[self.touching[root][0]].level.unwrap_or(UNKNOWN_LEVEL);
        result.places[root] = Some((tree, joints.len()));
        joints.push(Joint {
            parent,
            position: self.points[root],
            radii: [0.0; 2],
            level,
            wood: false,
        });

        let closing = self.closing_segments(root);
        repairs.add(Fault::Loop, closing.len());
        // In the graph's own order where that is possible, so that a plant's graph makes the
        // same plant again.
        let mut open: BinaryHeap<_> =
            self.touching[root].iter().map(|&by| Reverse((by, root))).collect();
        while let Some(Reverse((by, from))) = open.pop() {
            let (segment, to) = (&self.segments[by], self.across(by, from));
            let forward = segment.from as usize == from;
            if closing.contains(&by) && !forward {
                continue;
            }
            let start = segment.radius.or(segment.end_radius).unwrap_or(0.0);
            let [start, end] = [start, segment.end_radius.unwrap_or(start)].map(|r| r.max(0.0));
            joints.push(Joint {
                parent: result.places[from].expect("it was reached").1,
                position: self.points[to],
                radii: if forward { [start, end] } else { [end, start] },
                level: segment.level.map_or(UNKNOWN_LEVEL, |level| level.min(u16::MAX.into())),
                wood: !segment.link,
            });
            if !closing.contains(&by) {
                result.places[to] = Some((tree, joints.len() - 1));
                let onward = self.touching[to].iter().filter(|&&next| next != by);
                open.extend(onward.map(|&next| Reverse((next, to))));
            }
        }
    }

    /// The segments that the thickest spanning tree from `root` leaves out (Prim's algorithm).
    fn closing_segments(&self, root: usize) -> HashSet<usize> {
        let (mut closing, mut reached) = (HashSet::new(), HashSet::new());
        let mut open = BinaryHeap::from([(0, usize::MAX, root)]);
        while let Some((_, by, point)) = open.pop() {
            if !reached.insert(point) {
                closing.insert(by);
                continue;
            }
            for &next in self.touching[point].iter().filter(|&&next| next != by) {
                let radius = self.segments[next].radius.unwrap_or(0.0).max(0.0);
                open.push(((radius + 0.0).to_bits(), next, self.across(next, point)));
            }
        }
        closing
    }
}
