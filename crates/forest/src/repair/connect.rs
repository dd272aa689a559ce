//! Turns a graph into rooted trees: it welds joints, opens loops and joins floating components.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use glam::DVec3;
use kdtree::KdTree;
use kdtree::distance::squared_euclidean;

use super::connectivity::Connectivity;
use super::fill::UNKNOWN_LEVEL;
use crate::bounds::bounds;
use crate::fault::{Fault, FaultCounts};
use crate::graph::{Graph, Segment};
use crate::plant::Joint;

/// A connected component of a graph is tried last as a trunk if it has less than this share of the
/// longest one's length of wood, and is also below `MINOR_HEIGHT_SHARE`.
const MINOR_LENGTH_SHARE: f64 = 0.01;
/// A connected component of a graph is tried last as a trunk if it has less than this share of the
/// tallest one's height, and is also below `MINOR_LENGTH_SHARE`.
const MINOR_HEIGHT_SHARE: f64 = 0.1;
/// To be a plant of its own, a component needs more than this share of the tallest one's height.
const MIN_PLANT_HEIGHT_SHARE: f64 = 0.02;
/// To be a plant of its own, a component's foot must be farther from other wood than this share of
/// its height.
const MIN_PLANT_GAP_SHARE: f64 = 0.1;
/// In an undirected component, the first joint is the root if it is a tip within this share of the
/// height from the bottom.
const MAX_ROOT_HEIGHT_SHARE: f64 = 0.1;

/// The trees that a graph was turned into.
pub struct RootedTrees {
    /// The joints of each tree, with parents before children. Unknown radii are zero.
    pub trees: Vec<Vec<Joint>>,
    /// The joint that each joint of the graph became, or `None` if no segment has it.
    pub places: Vec<Option<JointId>>,
}

/// The index of a tree, and that of one of its joints.
#[derive(Clone, Copy, PartialEq)]
pub struct JointId {
    pub tree: usize,
    pub joint: usize,
}

/// The result of a search in a [`JointIndex`].
pub struct NearestJoint {
    pub id: JointId,
    pub distance: f64,
}

/// A k-d tree of the joints of several trees.
pub struct JointIndex(KdTree<f64, JointId, [f64; 3]>);

impl JointIndex {
    pub fn of<'a>(trees: impl IntoIterator<Item = &'a [Joint]>) -> Self {
        let mut index = Self(KdTree::new(3));
        trees.into_iter().enumerate().for_each(|(tree, joints)| index.add(tree, joints, 0));
        index
    }

    /// Adds a tree's joints from `first` on.
    fn add(&mut self, tree: usize, joints: &[Joint], first: usize) {
        // Joints come in order along sticks. Added in that order, they would unbalance the k-d
        // tree.
        let mut order: Vec<_> = (first..joints.len()).collect();
        order.sort_by_key(|joint| joint.reverse_bits());
        for joint in order {
            let id = JointId { tree, joint };
            self.0.add(joints[joint].position.into(), id).expect("joints are finite");
        }
    }

    /// Finds the joint that is nearest to `point`. The index must not be empty.
    pub fn nearest(&self, point: DVec3) -> NearestJoint {
        let found = self.0.nearest(&point.to_array(), 1, &squared_euclidean);
        let (squared, &id) = found.expect("the point is finite")[0];
        NearestJoint { id, distance: squared.sqrt() }
    }
}

/// A graph whose coinciding joints are merged into points if it is undirected, without repeated
/// segments or segments from a point to itself.
struct Network {
    points: Vec<DVec3>,
    segments: Vec<Segment>,
    /// The indices of the segments that touch each point.
    touching: Vec<Vec<usize>>,
    /// The point that each joint of the graph was welded to.
    point_of_joint: Vec<usize>,
}

/// A connected component of a [`Network`].
struct Component {
    points: Vec<usize>,
    root: usize,
    /// The sum of the segments' lengths in a spanning tree of the component.
    length: f64,
    height: f64,
}

/// Turns a graph into rooted trees. Components are taken from the lowest up, and each either starts
/// a tree or is linked to the nearest joint so far.
pub fn connect(
    graph: &Graph,
    connectivity: Connectivity,
    repairs: &mut FaultCounts,
) -> RootedTrees {
    let network = Network::new(graph, connectivity, repairs);
    let mut components = network.components(connectivity);
    let longest = components.iter().map(|component| component.length).fold(0.0, f64::max);
    let tallest = components.iter().map(|component| component.height).fold(0.0, f64::max);
    let is_minor = |component: &Component| {
        component.length < MINOR_LENGTH_SHARE * longest
            && component.height < MINOR_HEIGHT_SHARE * tallest
    };
    components.sort_by(|a, b| {
        let [low_a, low_b] = [a, b].map(|component| network.points[component.root].z);
        is_minor(a).cmp(&is_minor(b)).then(low_a.total_cmp(&low_b))
    });

    let mut result = RootedTrees { trees: Vec::new(), places: vec![None; network.points.len()] };
    let mut index = JointIndex::of([]);
    for (number, component) in components.iter().enumerate() {
        let (foot, height) = (network.points[component.root], component.height);
        let stands_alone = |index: &JointIndex| {
            let NearestJoint { id, distance: gap } = index.nearest(foot);
            let ground = result.trees[id.tree][0].position;
            // A component high in another's crown is part of that tree.
            let is_low = foot.z - ground.z < (foot - ground).truncate().length().min(height) / 2.0
                || gap > tallest / 2.0;
            connectivity.many_plants
                && height > MIN_PLANT_HEIGHT_SHARE * tallest
                && gap > MIN_PLANT_GAP_SHARE * height
                && is_low
        };
        let (mut root, mut parent) =
            (component.root, JointId { tree: result.trees.len(), joint: 0 });
        if number == 0 || stands_alone(&index) {
            result.trees.push(Vec::new());
        } else {
            if connectivity.undirected {
                let gap = |&point: &usize| (index.nearest(network.points[point]).distance, point);
                let nearest =
                    component.points.iter().map(gap).min_by(|(a, _), (b, _)| a.total_cmp(b));
                root = nearest.map_or(root, |(_, point)| point);
            }
            parent = index.nearest(network.points[root]).id;
            repairs.add(Fault::ExtraRoot, 1);
        }
        let first = result.trees[parent.tree].len();
        network.append_component(root, parent, &mut result, repairs);
        if number + 1 < components.len() {
            index.add(parent.tree, &result.trees[parent.tree], first);
        }
    }
    result.places = network.point_of_joint.iter().map(|&point| result.places[point]).collect();
    result
}

impl Network {
    fn new(graph: &Graph, connectivity: Connectivity, repairs: &mut FaultCounts) -> Self {
        let shift = DVec3::from(graph.position);
        let points: Vec<_> = graph.joints.iter().map(|&joint| DVec3::from(joint) + shift).collect();
        let mut firsts = HashMap::new();
        // Adding 0 turns −0 into +0, so that the two have the same bits.
        let weld = |(index, joint): (usize, &[f64; 3])| match connectivity.undirected {
            true => *firsts.entry(joint.map(|value| (value + 0.0).to_bits())).or_insert(index),
            false => index,
        };
        let point_of_joint: Vec<_> = graph.joints.iter().enumerate().map(weld).collect();
        let (mut segments, mut seen) = (Vec::new(), HashSet::new());
        let mut touching = vec![Vec::new(); points.len()];
        for segment in &graph.segments {
            let [from, to] = [segment.from, segment.to].map(|joint| point_of_joint[joint as usize]);
            if from != to && seen.insert((from.min(to), from.max(to), segment.link)) {
                touching[from].push(segments.len());
                touching[to].push(segments.len());
                segments.push(Segment { from: from as u32, to: to as u32, ..*segment });
            } else if from != to || segment.from == segment.to {
                repairs.add(Fault::Loop, 1);
            }
        }
        Self { points, segments, touching, point_of_joint }
    }

    /// Returns the end of `segment` that is not `point`.
    fn other_end(&self, segment: usize, point: usize) -> usize {
        let Segment { from, to, .. } = self.segments[segment];
        if from as usize == point { to as usize } else { from as usize }
    }

    /// Finds the connected components by breadth-first search, and chooses a root for each.
    fn components(&self, connectivity: Connectivity) -> Vec<Component> {
        let (mut components, mut seen) = (Vec::new(), vec![false; self.points.len()]);
        for start in 0..self.points.len() {
            if self.touching[start].is_empty() || std::mem::replace(&mut seen[start], true) {
                continue;
            }
            let (mut points, mut done, mut length) = (vec![start], 0, 0.0);
            while let Some(&point) = points.get(done) {
                done += 1;
                for other in
                    self.touching[point].iter().map(|&segment| self.other_end(segment, point))
                {
                    if !std::mem::replace(&mut seen[other], true) {
                        length += self.points[point].distance(self.points[other]);
                        points.push(other);
                    }
                }
            }
            let [low, high] =
                bounds(points.iter().map(|&point| self.points[point])).map(|corner| corner.z);
            // A twig may hang below the foot of the trunk, which most files list first.
            let may_be_root = |&point: &usize| match connectivity.undirected {
                true => {
                    point == start
                        && self.touching[start].len() == 1
                        && self.points[start].z - low < MAX_ROOT_HEIGHT_SHARE * (high - low)
                }
                false => self.touching[point]
                    .iter()
                    .all(|&segment| self.segments[segment].to as usize != point),
            };
            let lowest = |a: &usize, b: &usize| self.points[*a].z.total_cmp(&self.points[*b].z);
            let stated = points.iter().copied().filter(may_be_root).min_by(lowest);
            let root = stated.or_else(|| points.iter().copied().min_by(lowest)).unwrap_or(start);
            components.push(Component { points, root, length, height: high - low });
        }
        components
    }

    /// Adds the component that holds `root` to a tree, linked to the joint `parent`. A segment that
    /// closes a loop gets an end of its own, so no wood is lost.
    fn append_component(
        &self,
        root: usize,
        parent: JointId,
        result: &mut RootedTrees,
        repairs: &mut FaultCounts,
    ) {
        let tree = parent.tree;
        let joints = &mut result.trees[tree];
        let level = self.segments[self.touching[root][0]].level.unwrap_or(UNKNOWN_LEVEL);
        result.places[root] = Some(JointId { tree, joint: joints.len() });
        joints.push(Joint {
            parent: parent.joint,
            position: self.points[root],
            radii: [0.0; 2],
            level,
            wood: false,
        });

        let closing = self.closing_segments(root);
        repairs.add(Fault::Loop, closing.len());
        // Segments are taken in the graph's own order where that is possible, so that a plant's
        // graph makes the same plant again.
        let mut pending: BinaryHeap<_> =
            self.touching[root].iter().map(|&index| Reverse((index, root))).collect();
        while let Some(Reverse((index, from))) = pending.pop() {
            let (segment, to) = (&self.segments[index], self.other_end(index, from));
            let is_forward = segment.from as usize == from;
            if closing.contains(&index) && !is_forward {
                continue;
            }
            let start = segment.radius.or(segment.end_radius).unwrap_or(0.0);
            let [start, end] = [start, segment.end_radius.unwrap_or(start)].map(|r| r.max(0.0));
            joints.push(Joint {
                parent: result.places[from].expect("the point was reached").joint,
                position: self.points[to],
                radii: if is_forward { [start, end] } else { [end, start] },
                level: segment.level.map_or(UNKNOWN_LEVEL, |level| level.min(u16::MAX.into())),
                wood: !segment.link,
            });
            if !closing.contains(&index) {
                result.places[to] = Some(JointId { tree, joint: joints.len() - 1 });
                let onward = self.touching[to].iter().filter(|&&next| next != index);
                pending.extend(onward.map(|&next| Reverse((next, to))));
            }
        }
    }

    /// Returns the segments that close loops. They are those that the spanning tree of the greatest
    /// radii leaves out (Prim's algorithm from `root`).
    fn closing_segments(&self, root: usize) -> HashSet<usize> {
        let (mut closing, mut reached) = (HashSet::new(), HashSet::new());
        let mut pending = BinaryHeap::from([(0, usize::MAX, root)]);
        while let Some((_, segment, point)) = pending.pop() {
            if !reached.insert(point) {
                closing.insert(segment);
                continue;
            }
            for &next in self.touching[point].iter().filter(|&&next| next != segment) {
                let radius = self.segments[next].radius.unwrap_or(0.0).max(0.0);
                pending.push(((radius + 0.0).to_bits(), next, self.other_end(next, point)));
            }
        }
        closing
    }
}
