//! Tests of the distance between branches, of clustering, and of the meshes of a compressed forest.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};
use terrane_compute::{Choice, Device};
use terrane_scene::{Profile, Scene, to_glb};

use super::{assert_near, plant, tree};
use crate::compress::distance::{Kernel, cpu, reference, vulkan};
use crate::compress::metric::{Metric, ONE, ROTATIONS};
use crate::compress::signature::Signature;
use crate::compress::table::DistanceTable;
use crate::compress::{buckets, pieces, ward};
use crate::looks::species::Species;
use crate::skeleton::Skeleton;
use crate::{Forest, Graph, Looks, Options, Plant, Segment};

fn grove(count: u32, leafy: bool) -> Vec<Plant> {
    (0..count).map(|seed| plant(tree(seed, leafy))).collect()
}

/// Returns the signatures of the plants' pieces.
fn signatures(plants: &[Plant], piece_size: f64, options: &Options) -> Vec<Signature> {
    let (skeletons, metric) =
        (plants.iter().map(Skeleton::new).collect::<Vec<_>>(), Metric::new(options));
    let pieces = skeletons.iter().flat_map(|skeleton| pieces::split(0, skeleton, piece_size));
    pieces.map(|piece| Signature::new(&piece, &metric)).collect()
}

fn table(branches: &[Signature], options: &Options) -> DistanceTable {
    Kernel::Cpu.table(&branches.iter().collect::<Vec<_>>(), &Metric::new(options)).unwrap()
}

fn distance(a: &Signature, b: &Signature) -> f64 {
    let entry = reference::entry(a, b, &Metric::new(&Options { d_max: 1.0, ..Options::default() }));
    f64::from(entry / ROTATIONS as u32) / f64::from(ONE)
}

fn compress<'a>(plants: &'a [Plant], options: &Options) -> Forest<'a> {
    Forest::compress(plants, options, &Device::Cpu, 0).unwrap()
}

/// Returns the centres of all triangles of a scene, and the areas of its bark and of its leaves.
fn surface(scene: &Scene) -> (Vec<DVec3>, [f64; 2]) {
    let (mut middles, mut areas, mut bark) = (Vec::new(), [0.0; 2], None);
    for (geometry, material, at) in scene.objects().iter().flat_map(|object| scene.draws(object)) {
        let leaves = *bark.get_or_insert(material) != material;
        areas[usize::from(leaves)] += geometry.area() * at.matrix3.x_axis.length_squared();
        middles
            .extend(geometry.triangles().map(|[a, b, c]| at.transform_point3((a + b + c) / 3.0)));
    }
    (middles, areas)
}

/// Returns the distance within which 95% of the points `from` have a point of `to`.
fn p95(from: &[DVec3], to: &[DVec3]) -> f64 {
    let nearest =
        |at: &DVec3| to.iter().map(|other| other.distance_squared(*at)).fold(f64::MAX, f64::min);
    let mut gaps: Vec<_> = from.iter().step_by(from.len() / 500 + 1).map(nearest).collect();
    gaps.sort_by(f64::total_cmp);
    gaps[gaps.len() * 95 / 100].sqrt()
}

/// Returns a trunk that bears a copy of one twisted branch for each rotation and scale.
fn copies(poses: &[(DQuat, f64)]) -> Plant {
    let shape = tree(3, false);
    let mut graph = Graph::new(
        vec![[0.0; 3], [0.0, 0.0, 10.0], [0.0, 0.0, 20.0]],
        [1, 2].map(|to| Segment::new(to - 1, to, [Some(0.3), None], Some(0))).into(),
    );
    for &(rotation, scale) in poses {
        let first = graph.joints.len() as u32;
        let place =
            |at: &[f64; 3]| (rotation * DVec3::from(*at) * scale + DVec3::Z * 10.0).to_array();
        graph.joints.extend(shape.joints.iter().map(place));
        graph.segments.extend(shape.segments.iter().map(|segment| {
            let from = if segment.from == 0 { 1 } else { first + segment.from };
            let radii = [segment.radius, segment.end_radius].map(|radius| Some(radius? * scale));
            Segment::new(from, first + segment.to, radii, segment.level.map(|level| level + 1))
        }));
    }
    plant(graph)
}

#[test]
fn all_kernels_give_the_references_table() {
    let Device::Vulkan(gpu) = Device::open(Choice::Vulkan).unwrap() else { unreachable!() };
    let mut vulkan_kernel = vulkan::VulkanKernel::new(&gpu).unwrap();
    vulkan_kernel.batch_pairs = 700;
    let settings = [
        Options::default(),
        Options { d_max: 0.3, delta: 0.05, spatial_weight: 1.0, ..Options::default() },
        Options {
            d_max: 1.0,
            delta: 1.0,
            spatial_weight: 0.0,
            level_weights: [1.0, 9.0, 9.0],
            ..Options::default()
        },
        Options { level_weights: [0.0; 3], ..Options::default() },
    ];
    for options in settings {
        let plants =
            [plant(tree(1, true)), plant(tree(2, false)), copies(&[(DQuat::IDENTITY, 1.0); 2])];
        let mut branches = signatures(&plants, 2.0, &options);
        branches.extend(signatures(&plants[..2], 0.1, &options).into_iter().step_by(2));
        let (branches, metric) = (branches.iter().collect::<Vec<_>>(), Metric::new(&options));
        let expected = reference::entries(&branches, &metric);
        assert!(expected.iter().any(|&entry| entry < metric.far_entry()) && branches.len() > 40);
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            assert!(pool.install(|| cpu::entries(&branches, &metric)) == expected);
        }
        assert!(cpu::entries_with(cpu::Portable, &branches, &metric) == expected);
        assert!(vulkan_kernel.entries(&branches, &metric).unwrap() == expected);
    }
}

#[test]
fn the_distance_is_symmetric_and_zero_to_itself() {
    let branches = signatures(&grove(2, true), 2.0, &Options::default());
    for (i, a) in branches.iter().enumerate() {
        assert_eq!(distance(a, a), 0.0);
        for b in &branches[..i] {
            assert_eq!(distance(a, b), distance(b, a));
            assert!((0.02..=1.0).contains(&distance(a, b)));
        }
    }
}

#[test]
fn pose_and_sampling_hardly_change_a_branch_and_thickness_does() {
    let posed = copies(&[
        (DQuat::IDENTITY, 1.0),
        (DQuat::from_scaled_axis(DVec3::new(1.0, 0.4, 2.0)), 0.6),
    ]);
    let branches = signatures(&[posed], 2.0, &Options::default());
    assert!(distance(&branches[0], &branches[1]) < 0.03);

    let (coarse, mut fine, mut thick) = (tree(1, false), tree(1, false), tree(1, false));
    for (index, segment) in coarse.segments.iter().enumerate() {
        let [a, b] =
            [segment.from, segment.to].map(|joint| DVec3::from(coarse.joints[joint as usize]));
        let (middle, radius) = (
            fine.joints.len() as u32,
            segment.radius.zip(segment.end_radius).map(|(a, b)| a.midpoint(b)),
        );
        fine.joints.push((a.midpoint(b) + DVec3::X * 0.004).into());
        fine.segments[index] = Segment { to: middle, end_radius: radius, ..*segment };
        fine.segments.push(Segment { from: middle, radius, ..*segment });
        thick.segments[index].radius = segment.radius.map(|radius| radius * 4.0);
    }
    let [coarse, fine, thick] =
        [coarse, fine, thick].map(|graph| signatures(&[plant(graph)], 2.0, &Options::default()));
    for index in 0..coarse.len() {
        assert!(distance(&coarse[index], &fine[index]) < 0.12);
        assert!(distance(&coarse[index], &thick[index]) > 0.5);
    }
}

#[test]
fn the_best_rotation_is_the_one_that_was_applied() {
    let skeleton = Skeleton::new(&copies(&[(DQuat::IDENTITY, 1.0)]));
    let (metric, mut piece) =
        (Metric::new(&Options::default()), pieces::split(0, &skeleton, 2.0).remove(0));
    let plain = Signature::new(&piece, &metric);
    let turn = 3.0 * TAU / ROTATIONS as f64;
    piece.frame.rotation *= DQuat::from_rotation_x(turn);
    let table = table(&[plain, Signature::new(&piece, &metric)], &Options::default());
    assert_near(table.twist(0, 1), turn, 1e-12);
    assert_near(table.twist(1, 0), -turn, 1e-12);
}

#[test]
fn clusters_stay_within_d_max_and_could_not_be_merged() {
    for d_max in [0.08, 0.18] {
        let options = Options { d_max, ..Options::default() };
        let branches = signatures(&grove(4, false), 0.15, &options);
        let (table, sizes) = (table(&branches, &options), vec![0.5; branches.len()]);
        let clusters = ward::clusters(&table, &sizes);
        let is_near = |a: &[usize], b: &[usize]| {
            a.iter().all(|&a| b.iter().all(|&b| table.distance(a, b) < Metric::new(&options).d_max))
        };
        assert_eq!(clusters.iter().map(Vec::len).sum::<usize>(), branches.len());
        assert!((2..branches.len()).contains(&clusters.len()));
        for (i, cluster) in clusters.iter().enumerate() {
            assert!(is_near(cluster, cluster));
            assert!(clusters[..i].iter().all(|other| !is_near(cluster, other)));
        }
    }
}

#[test]
fn the_medoid_is_the_member_in_the_middle() {
    let entries = [900, 500, 500].map(|distance| distance * ROTATIONS as u32).into();
    assert_eq!(
        ward::medoid(
            &DistanceTable { count: 3, far_entry: u32::MAX, entries },
            &[0, 1, 2],
            &[1.0; 3]
        ),
        2
    );
}

#[test]
fn buckets_are_bounded_and_keep_like_branches_together() {
    let mut branches = signatures(&grove(8, false), 2.0, &Options::default());
    let bare = branches.len();
    branches.extend(signatures(
        &vec![copies(&[(DQuat::IDENTITY, 1.0)]); 50],
        2.0,
        &Options::default(),
    ));
    let buckets = buckets::split((0..branches.len()).collect(), &branches, 20, 0);
    let mut all = buckets.concat();
    all.sort_unstable();
    assert_eq!(all, (0..branches.len()).collect::<Vec<_>>());
    assert!(buckets.iter().all(|bucket| bucket.len() <= 20));
    assert_eq!(buckets.iter().filter(|bucket| bucket.iter().any(|&at| at >= bare)).count(), 3);
}

#[test]
fn true_copies_become_instances_that_lie_on_them() {
    let poses = [(1.0, 0.5), (2.0, 0.55), (4.0, 0.6)].map(|(turn, scale)| {
        (
            DQuat::from_rotation_z(turn)
                * DQuat::from_rotation_x(1.0)
                * DQuat::from_rotation_z(turn * 2.0),
            scale,
        )
    });
    let plants = [copies(&poses)];
    let forest = compress(&plants, &Options { piece_size: 2.0, d_max: 0.1, ..Options::default() });
    assert_eq!((forest.counts().instances, forest.counts().clusters), (3, 1));
    let [exact, compressed] = [Forest::exact(&plants), forest]
        .map(|forest| surface(&forest.stand().scene(&Looks::default())).0);
    assert!(p95(&exact, &compressed) < 0.08, "{}", p95(&exact, &compressed));
}

#[test]
fn a_compressed_forest_is_small_and_keeps_its_shape_and_areas() {
    for (leafy, bucket_size) in [(false, 1000), (true, 1000), (true, 40)] {
        let plants = grove(12, leafy);
        let options = Options { all_pairs: bucket_size, bucket_size, ..Options::default() };
        let scenes = [Forest::exact(&plants), compress(&plants, &options)]
            .map(|forest| forest.stand().scene(&Looks::default()));
        let [(exact, wanted), (compressed, drawn)] = scenes.each_ref().map(surface);
        assert!(p95(&exact, &compressed).max(p95(&compressed, &exact)) < 0.35);
        wanted.iter().zip(drawn).for_each(|(&wanted, drawn)| assert_near(drawn, wanted, 0.02));
        let [exact, compressed] = scenes.map(|scene| scene.triangle_counts()[0]);
        assert!(exact > 3 * compressed, "{exact} against {compressed}");
    }
}

#[test]
fn every_part_starts_on_its_parent_as_that_is_drawn() {
    let plants = grove(6, false);
    let forest = compress(&plants, &Options { d_max: 1.0, ..Options::default() });
    let mut on_instances = 0;
    for (parts, skeleton) in forest.parts.iter().zip(&forest.skeletons) {
        for part in &parts[1..] {
            let parent = skeleton.sticks[part.sticks.start].parent;
            let carrier = parts.iter().find(|part| part.sticks.contains(&parent)).unwrap();
            let mut stick = skeleton.sticks[parent].clone();
            let (mut rotation, mut scale) = (DQuat::IDENTITY, 1.0);
            if let Some(instance) = carrier.instance {
                let basic = &forest.basic_branches[instance.basic];
                stick = forest.skeletons[basic.plant].sticks[basic.sticks.start].clone();
                (rotation, scale, on_instances) =
                    (instance.rotation, instance.scale, on_instances + 1);
            }
            let base = stick.base();
            stick.rings.iter_mut().for_each(|ring| {
                ring.position = carrier.base + rotation * (ring.position - base) * scale
            });
            assert!(stick.nearest(part.base).ring.position.distance(part.base) < 1e-9);
        }
    }
    assert!(on_instances > 50);
}

#[test]
fn large_branches_are_split_again_and_again() {
    let skeleton = Skeleton::new(&copies(&[(DQuat::IDENTITY, 1.0)]));
    let [whole, cut] = [2.0, 0.05].map(|size| pieces::split(0, &skeleton, size));
    assert_eq!(whole.len(), 1);
    assert_eq!(cut.iter().map(|piece| piece.range.len()).sum::<usize>(), skeleton.sticks.len() - 1);
    assert!(
        cut.iter().all(|piece| piece.range.len() <= 3)
            && cut.iter().any(|piece| piece.range.len() > 1)
    );
}

#[test]
fn a_d_max_of_zero_keeps_every_branch() {
    let plants = grove(2, true);
    let forest = compress(&plants, &Options { d_max: 0.0, ..Options::default() });
    assert_eq!(forest.counts().instances, 0);
    let [exact, kept] = [Forest::exact(&plants), forest]
        .map(|forest| surface(&forest.stand().scene(&Looks::default())).0);
    assert!(exact.len() == kept.len() && exact.iter().zip(kept).all(|(a, b)| a.distance(b) < 1e-9));
}

#[test]
fn plants_of_two_types_share_branches_but_not_materials() {
    let plants =
        ["oak", "Betula pendula"].map(|kind| plant(Graph { kind: kind.into(), ..tree(1, true) }));
    let scene = compress(&plants, &Options::default()).stand().scene(&Looks::default());
    let [oak, birch] = [0, 1].map(|index| scene.draws(&scene.objects()[index]).collect::<Vec<_>>());
    assert!(oak.iter().any(|a| birch.iter().any(|b| std::ptr::eq(a.0, b.0))));
    assert!(oak.iter().all(|a| birch.iter().all(|b| a.1 != b.1)));
    let file =
        String::from_utf8_lossy(&to_glb(&scene, Profile::Instanced).unwrap().bytes).into_owned();
    assert!(file.contains("oak leaves") && file.contains("aspen bark"));
}

#[test]
fn tubes_face_outwards_and_have_the_woods_area() {
    let graph = Graph::new(
        vec![[0.0; 3], [0.0, 0.0, 10.0]],
        vec![Segment::new(0, 1, [Some(0.04), Some(0.002)], None)],
    );
    let scene = Forest::exact(&[plant(graph)]).stand().scene(&Looks::default());
    let (bark, ..) = scene.draws(&scene.objects()[0]).next().unwrap();
    assert_near(bark.area(), TAU * 0.021 * 10.0, 1e-3);
    assert!(
        bark.triangles().all(|[a, b, c]| (b - a).cross(c - a).dot((a + b + c).with_z(0.0)) > 0.0)
    );
}

#[test]
fn every_built_in_sprig_is_a_cut_out() {
    for kind in ["oak", "ash", "birch", "pine", "spruce", "beech", "unheard of"] {
        let species = Species::of(kind);
        let alphas = species.leaves.draw().mapv(|pixel| f64::from(pixel[3]) / 255.0);
        assert!((0.25..0.7).contains(&alphas.mean().unwrap()), "{kind}: {:?}", alphas.mean());
        assert_eq!(alphas.row(0).sum() + alphas.column(0).sum(), 0.0);
        assert!(species.names.contains(&kind.into()) || species.names == ["broadleaf"]);
    }
}
