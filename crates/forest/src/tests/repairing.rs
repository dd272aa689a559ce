//! Tests of the repair of graphs, and of adding leaves and spreading plants.

use glam::DVec3;
use terrane_base::Warnings;

use super::{assert_near, assert_says, plant, read_files, read_one, tree};
use crate::skeleton::Skeleton;
use crate::{
    Fault, FoliageOptions, Forest, Graph, Looks, ReadOptions, Segment, Warning, add_leaves, spread,
    stacked, warn_if_stacked,
};

const HEADER: &str = "ID,parentID,startX,startY,startZ,endX,endY,endZ,radius,branchOrder\n";

#[test]
fn each_kind_of_fault_gets_one_warning_for_all_files() {
    let rows = "0,-1,0,0,0,0,0,2,0.1,0
1,0,0,0,2.5,0,0,4,0.1,0
2,-1,1,0,4,2,0,4,0.02,1
3,1,0,0,4,0,1,4,0,
4,5,0,-1,4,0,-2,4,0.01,1
5,4,0,-2,4,0,-1,4.5,0.01,1\n";
    let text = format!("{HEADER}{rows}");
    let files = [("a.csv", text.as_bytes()), ("b.csv", text.as_bytes())];
    let reading = read_files(&files, 2, &ReadOptions::default()).unwrap();
    assert_eq!(reading.warnings.len(), 5, "{:?}", reading.warnings);
    for (warning, kind) in
        reading.warnings.iter().zip(["gaps", "roots", "loops", "radii", "orders"])
    {
        assert_says(warning, &["a.csv and 1 more", kind]);
    }
    let plant = &reading.plants[0];
    assert_eq!((reading.plants.len(), plant.segments(), plant.base()), (2, 6, DVec3::ZERO));
    assert!(plant.joints.iter().all(|joint| !joint.wood || joint.radii[1] > 0.0));

    let sticks = Skeleton::new(plant).sticks;
    assert_near(sticks[0].length(), 5.0, 1e-9);
    for stick in &sticks[1..] {
        assert!(
            sticks[stick.parent].nearest(stick.base()).ring.position.distance(stick.base()) < 1e-9
        );
    }
}

#[test]
fn a_node_without_any_segment_is_not_dropped_in_silence() {
    let reading = read_one("node,parent,x,y,z\n0,-1,0,0,0\n1,0,0,2,0\n2,77,1,2,0\n").unwrap();
    assert_says(&reading.warnings[0], &["no segment reaches", "(1)"]);
    assert!(matches!(
        reading.typed_warnings[0],
        Warning::Repaired { fault: Fault::StrayJoint, count: 1, .. }
    ));
}

#[test]
fn a_branch_that_starts_on_its_parents_side_is_no_gap() {
    let text = format!("{HEADER}0,-1,0,0,0,0,0,2,0.1,0\n1,0,0.1,0,1,1,0,1.5,0.02,1\n");
    assert_eq!(read_one(text).unwrap().warnings, [""; 0]);
}

#[test]
fn a_broken_trunk_keeps_its_foot() {
    let text =
        format!("{HEADER}0,-1,0,0,3,0,0,9,0.1,0\n1,0,0,0,9,3,0,9,0.1,1\n2,-1,0,0,0,0,0,2,0.1,0\n");
    assert_eq!(read_one(text).unwrap().plants[0].base(), DVec3::ZERO);
}

#[test]
fn trees_in_one_object_are_separated_and_loose_twigs_are_not() {
    let obj = "v 0 0 0\nv 0 8 0\nv 6 1 0\nv 6 7 0\nv 0.5 6 0\nv 1.5 7 0\nl 1 2\nl 3 4\nl 6 5\n";
    let plants = read_one(obj).unwrap().plants;
    let found: Vec<_> = plants.iter().map(|plant| (plant.base().x, plant.segments())).collect();
    assert_eq!(found, [(0.0, 2), (6.0, 1)]);
}

#[test]
fn missing_orders_and_radii_are_those_of_a_likely_tree() {
    let mut bare = tree(2, false);
    bare.segments.iter_mut().for_each(|segment| segment.level = None);
    // The trunk's ten segments come first, and its thin top may lose to a branch.
    let levels: Vec<_> = plant(bare.clone()).joints.iter().map(|joint| joint.level).collect();
    assert!(levels[..9] == [0; 9] && levels.iter().max() == Some(&3), "{levels:?}");

    bare.segments
        .iter_mut()
        .for_each(|segment| (segment.radius, segment.end_radius) = (None, None));
    let plant = plant(bare);
    assert_near(plant.joints[1].radii[0], plant.size() / 90.0, 0.01);
    assert!(
        plant.joints[2..].iter().all(|joint| joint.radii[0] <= plant.joints[joint.parent].radii[0])
    );
}

#[test]
fn a_very_long_chain_needs_no_deep_stack() {
    let graph = Graph::new(
        (0..100_000).map(|i| [f64::from(i % 2) * 1e-4, 0.0, f64::from(i) * 1e-4]).collect(),
        (1..100_000).map(|i| Segment::new(i - 1, i, [Some(0.1), None], None)).collect(),
    );
    let plants = [plant(graph)];
    assert_eq!(
        Forest::exact(&plants).stand().scene(&Looks::default()).triangle_counts(),
        [3 * 12; 2]
    );
}

#[test]
fn leaves_go_on_the_twigs_of_bare_plants_only() {
    let mut plants = [plant(tree(1, false)), plant(tree(2, true))];
    let before = plants[1].clone();
    add_leaves(&mut plants, &FoliageOptions::default(), 0);
    assert_eq!(plants[1], before);
    assert!(plants[0].leaves() > 200, "{}", plants[0].leaves());
    assert!(plants[0].leaves.iter().all(|leaf| plants[0].joints[leaf.joint].radii[1] < 0.05));
}

#[test]
fn spreading_separates_plants_that_share_a_spot() {
    let mut plants = vec![plant(tree(1, true)); 5];
    assert_eq!(stacked(&plants), 4);
    let mut warnings = Warnings::default();
    warn_if_stacked(&plants, &mut warnings);
    spread(&mut plants);
    assert_eq!(stacked(&plants), 0);
    warn_if_stacked(&plants, &mut warnings);
    assert_eq!(*warnings, [Warning::StackedPlants { count: 4 }]);
    assert!(plants[0].bounds()[1].x <= plants[1].bounds()[0].x);
}
