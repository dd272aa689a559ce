//! Tests of the levels of detail.

use ndarray::Array2;
use terrane_scene::{Camera, Scene, silhouette};

use super::amplifying::{amplified, counted, grove};
use super::*;
use crate::{
    AmplifyOptions, Forest, Land, Level, LevelFiles, LevelOptions, Levels, Looks, Measure,
};

/// Renders a tree's silhouette from 30 heights away, as tall as it is on a screen of 1080 rows with
/// a lens of 30°.
fn from_afar(scene: &Scene, tree: usize, height: f64, azimuth: f64) -> Array2<f32> {
    let middle = scene.objects()[tree].position + DVec3::Z * height / 2.0;
    silhouette(
        scene,
        tree,
        &Camera::facing(middle, [azimuth, 10.0], 30.0 * height, height / 67.0, [96; 2]),
    )
}

/// Returns oaks whose leaves are large enough to fill the crown.
fn leafy(count: u32) -> Vec<Plant> {
    let mut plants = grove("oak", count);
    plants.iter_mut().flat_map(|plant| &mut plant.leaves).for_each(|leaf| leaf.card.size *= 8.0);
    plants
}

#[test]
fn each_level_has_fewer_triangles_and_as_full_a_crown() {
    let (options, looks) = (AmplifyOptions { variants: Some(3), ..counted(6) }, Looks::default());
    let stand = amplified(&leafy(4), &options, Land::default());
    let levels = Levels::new(&stand, &looks, &LevelOptions::default());
    let scenes = Level::ALL.map(|level| levels.scene(level));
    let triangles = scenes.each_ref().map(|scene| scene.triangle_counts()[1]);
    assert!(triangles[..3].windows(2).all(|pair| 2 * pair[1] < pair[0]), "{triangles:?}");
    assert!(triangles[3] < triangles[2].min(6 * 200), "{triangles:?}");
    let mut overlap = 0.0;
    for (tree, (_, measure)) in stand.trees().enumerate() {
        let views = scenes
            .each_ref()
            .map(|scene| from_afar(scene, tree, measure.height, 50.0 * tree as f64));
        views.iter().for_each(|view| assert_near(view.sum().into(), views[0].sum().into(), 0.25));
        let [full, impostor] = [0, 3].map(|level| views[level].mapv(|share| share >= 0.5));
        let count = |mask: Array2<bool>| mask.iter().filter(|&&is| is).count() as f64;
        overlap += count(&full & &impostor) / count(full | impostor) / 6.0;
    }
    assert!(overlap > 0.75, "{overlap}");
}

#[test]
fn a_bare_crown_keeps_its_area_from_any_distance_and_materials_have_names_of_their_own() {
    let (plants, looks) = ([0, 1].map(|seed| plant(tree(seed, false))), Looks::default());
    let stand = Forest::exact(&plants).stand();
    let levels = Levels::new(&stand, &looks, &LevelOptions::default());
    let scenes = [Level::Full, Level::Impostor].map(|level| levels.scene(level));
    let (_, Measure { height, .. }) = stand.trees().next().unwrap();
    let [near, far] = [(&scenes[0], 1.0), (&scenes[1], 4.0)].map(|(scene, farther)| {
        let (middle, pixel) =
            (scene.objects()[0].position + DVec3::Z * height / 2.0, farther * height / 67.0);
        let camera = |k: u32| {
            Camera::facing(middle, [37.0 * f64::from(k), 3.0], 2000.0 * pixel, pixel, [96; 2])
        };
        let area = |k: u32| silhouette(scene, 0, &camera(k)).sum();
        farther * farther * f64::from((0..10).map(area).sum::<f32>())
    });
    assert_near(far, near, 0.2);

    let bytes = terrane_scene::to_glb(&scenes[1], terrane_scene::Profile::Portable).unwrap().bytes;
    let text = String::from_utf8_lossy(&bytes);
    assert_says(&text, &["BLEND", "\"impostor 0 normals\"", "\"impostor 1 normals\""]);
}

#[test]
fn levels_are_written_beside_their_manifest_or_not_at_all() {
    let (plants, looks) = ([plant(tree(0, true))], Looks::default());
    let stand = Forest::exact(&plants).stand();
    let levels = Levels::new(&stand, &looks, &LevelOptions::default());
    let (folder, profile) = (tempfile::tempdir().unwrap(), terrane_scene::Profile::Instanced);
    let paths = Level::ALL.map(|level| folder.path().join(format!("{}.glb", level.name())));
    let paths = paths.each_ref().map(|path| path.as_path());

    let elsewhere = folder.path().join("other/levels.json");
    let error = levels.write(&LevelFiles::new(paths, &elsewhere), profile).unwrap_err();
    assert_says(&error.in_full(), &["full.glb: it is not beside its manifest"]);
    assert!(!paths[0].exists());

    let manifest = folder.path().join("levels.json");
    levels.write(&LevelFiles::new(paths, &manifest), profile).unwrap();
    assert!(paths.iter().all(|path| std::fs::read(path).unwrap().starts_with(b"glTF")));
    assert_says(&std::fs::read_to_string(manifest).unwrap(), &["\"file\":\"simpler.glb\""]);
}

#[test]
fn turned_and_scaled_copies_of_a_tree_fall_in_one_cluster() {
    let copy = |number: u32| {
        let (mut graph, turn) = (
            tree(number % 2, false),
            glam::DQuat::from_rotation_z(f64::from(number) * std::f64::consts::PI / 4.0),
        );
        graph.joints.iter_mut().for_each(|at| {
            *at = (turn * DVec3::from(*at) * (1.0 + 0.1 * f64::from(number))).into()
        });
        plant(graph)
    };
    let (plants, looks): (Vec<_>, _) = ((0..8).map(copy).collect(), Looks::default());
    let stand = Forest::exact(&plants).stand();
    let scene =
        Levels::new(&stand, &looks, &LevelOptions { clusters: Some(2), ..Default::default() })
            .scene(Level::Simple);
    let instances: Vec<_> = scene.objects().iter().map(|object| object.instances[0]).collect();
    assert_ne!(instances[0].mesh, instances[1].mesh);
    for (number, pair) in instances.windows(3).enumerate() {
        assert_eq!(pair[0].mesh, pair[2].mesh);
        assert_near((pair[2].rotation * pair[0].rotation.inverse() * DVec3::X).y, 1.0, 1e-6);
        assert_near(
            pair[2].scale / pair[0].scale,
            (12.0 + number as f64) / (10.0 + number as f64),
            0.01,
        );
    }
}
