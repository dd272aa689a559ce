//! Tests of synthetic trees, and of where they are planted.

use std::collections::BTreeSet;

use glam::{DVec2, Vec3Swizzles};
use ndarray::{Array1, Array2};
use terrane_base::Warnings;
use terrane_compute::Device;
use terrane_geo::{Dem, Feature, FeatureOptions, Grid};
use terrane_scene::{Object, Profile, Scene, bounds, to_glb};

use super::*;
use crate::stand::{ModuleInstance, Tree, TreeModel};
use crate::{
    AmplifyOptions, Forest, Ground, Habitat, Land, LandFeatures, Library, Looks, Measure, Options,
    Stand, TileOptions, VectorFile, Warning,
};

/// Returns `count` trees of one type, in several sizes and with more or fewer branches.
pub fn grove(kind: &str, count: u32) -> Vec<Plant> {
    let grown = |seed: u32| {
        let (mut graph, scale) = (tree(seed, true), 0.8 + 0.4 * f64::from(seed) / f64::from(count));
        graph.joints.iter_mut().flatten().for_each(|value| *value *= scale);
        graph.kind = kind.into();
        plant(graph)
    };
    (0..count).map(grown).collect()
}

pub fn library(plants: &[Plant]) -> Library {
    Library::new(plants, 64, &Options::default(), &Device::Cpu, 0).unwrap()
}

pub fn counted(count: u32) -> AmplifyOptions {
    AmplifyOptions { count: Some(count), ..Default::default() }
}

pub fn amplified(plants: &[Plant], options: &AmplifyOptions, land: Land) -> Stand {
    library(plants).amplify(options, land, 0, &mut Vec::new()).unwrap()
}

/// Lists the corners of an object's triangles, relative to the scene's origin.
fn corners<'a>(scene: &'a Scene, object: &'a Object) -> impl Iterator<Item = DVec3> {
    scene.draws(object).flat_map(|(geometry, _, transform)| {
        geometry.triangles().flatten().map(move |corner| transform.transform_point3(corner))
    })
}

/// Returns a ground with cells of 10 m that rises by 0.4 to the east, with waves from north to
/// south. Its northern quarter is a lake, and its southern quarter is `broadleaf`.
fn hillside() -> Ground {
    let heights =
        Array2::from_shape_fn((24, 24), |(y, x)| 500.0 + 4.0 * x as f32 + 3.0 * (y as f32).sin());
    let dem = Dem::new(heights, Grid::new([600_000.0, 5_200_000.0], [10.0; 2], Some("EPSG:32632")));
    Ground::new(&dem, ndarray::array![[0], [1], [1], [2]], &["water", "forest", "broadleaf"])
}

/// Returns a level square of forest with a side of `side` metres, in cells of a metre.
fn level_ground(side: usize) -> Option<Ground> {
    Some(Ground::unseen(&Dem::new(
        Array2::zeros((side, side)),
        Grid::new([0.0; 2], [1.0; 2], None),
    )))
}

fn feature(corners: &[[f64; 2]], attributes: &[(&str, &str)]) -> Feature {
    let attributes = attributes.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    Feature {
        parts: vec![corners.to_vec()],
        is_area: corners.len() > 2,
        attributes,
        ..Feature::default()
    }
}

#[test]
fn new_trees_have_the_sizes_of_the_originals_and_all_differ() {
    let plants = grove("oak", 24);
    let stands =
        [Forest::exact(&plants).stand(), amplified(&plants, &counted(300), Land::default())];
    let sizes = stands.each_ref().map(|stand| {
        let scene = stand.scene(&Looks::default());
        let size = |(object, (_, measure)): (&Object, (&str, Measure))| {
            let [low, high] = bounds(corners(&scene, object)).unwrap();
            [high.z, (high - low).xy().element_sum() / 2.0, measure.branches as f64]
        };
        scene.objects().iter().zip(stand.trees()).map(size).collect::<Vec<_>>()
    });
    for k in 0..3 {
        let [old, new] =
            sizes.each_ref().map(|all| Array1::from_iter(all.iter().map(|size| size[k])));
        assert_near(new.mean().unwrap(), old.mean().unwrap(), 0.1);
        assert_near(new.std(0.0), old.std(0.0), 0.25);
    }
    let modules =
        |model: &TreeModel| model.parts.iter().map(|part| part.module).collect::<Vec<_>>();
    assert_eq!(stands[1].models.iter().map(modules).collect::<BTreeSet<_>>().len(), 300);
}

#[test]
fn no_branch_floats() {
    let stand = amplified(&grove("oak", 5), &counted(40), Land::default());
    for parts in stand.models.iter().map(|model| &model.parts) {
        assert!(parts.len() > 20 && parts[0].position == DVec3::ZERO);
        for (index, part) in parts.iter().enumerate().skip(1) {
            let start = part.transform(stand.modules[part.module].sticks[0].base());
            let carries = |other: &ModuleInstance| {
                let stick = stand.modules[other.module].sticks[0].transformed(
                    other.scale,
                    other.rotation,
                    other.position,
                );
                stick.nearest(start).ring.position.distance(start) < 1e-6
            };
            assert!(parts[..index].iter().any(carries));
        }
    }
}

#[test]
fn a_tree_adds_little_more_than_its_transforms_and_threads_change_nothing() {
    let library = library(&grove("oak", 12));
    let file = |count: u32, threads: usize| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let stand =
                library.amplify(&counted(count), Land::default(), 7, &mut Vec::new()).unwrap();
            to_glb(&stand.scene(&Looks::default()), Profile::Web).unwrap().bytes
        })
    };
    assert!(file(100, 1) == file(100, 3));
    let each = (file(2100, 2).len() - file(100, 2).len()) / 2000;
    assert!(each < 1500, "{each}");
}

#[test]
fn odd_originals_still_give_trees() {
    let stick = |end: [f64; 3]| {
        Graph::new(vec![[0.0; 3], end], vec![Segment::new(0, 1, [Some(0.1), None], None)])
    };
    for graph in
        [tree(0, false), stick([0.0, 0.0, 5.0]), stick([5.0, 0.0, 0.0]), stick([0.0, 0.0, -5.0])]
    {
        let stand = amplified(&[plant(graph)], &counted(30), Land::default());
        let heights: BTreeSet<_> =
            stand.trees().map(|(_, measure)| measure.height.to_bits()).collect();
        assert_eq!(heights.len(), 30);
        let scene = stand.scene(&Looks::default());
        assert!(
            scene.objects().iter().flat_map(|object| corners(&scene, object)).all(DVec3::is_finite)
        );
    }
}

#[test]
fn a_crown_gives_way_to_its_neighbour() {
    let pair =
        |k: usize| [0.0, 3.0].map(|east| feature(&[[20.0 + east, 10.0 + 25.0 * k as f64]], &[]));
    let positions: Vec<_> = (0..30).flat_map(pair).collect();
    let land = Land { ground: level_ground(800), positions: Some(&positions), obstacles: &[] };
    let stand = amplified(&grove("oak", 8), &AmplifyOptions::default(), land);
    let outward = |tree: &Tree| {
        let leaves: Vec<_> = stand
            .merged(&stand.models[tree.model])
            .sticks
            .into_iter()
            .flat_map(|stick| stick.leaves)
            .collect();
        leaves.iter().map(|card| card.position.x).sum::<f64>() / leaves.len() as f64
            * (tree.position.x - 21.5).signum()
    };
    let shift = stand.trees.iter().map(outward).sum::<f64>() / 60.0;
    assert!(shift > 0.25, "{shift} m");
}

#[test]
fn no_tree_enters_a_building_but_crowns_reach_over_a_low_one_and_grow_in_a_courtyard() {
    let square = |low: f64, high: f64| vec![[low, low], [high, low], [high, high], [low, high]];
    let block = Feature {
        parts: vec![square(10.0, 50.0), square(20.0, 40.0)],
        is_area: true,
        ..Feature::default()
    };
    let obstacles = [block, feature(&square(55.0, 75.0), &[("height", "3 m")])];
    for variants in [None, Some(3)] {
        let options = AmplifyOptions { variants, ..Default::default() };
        let stand = amplified(
            &grove("oak", 8),
            &options,
            Land { ground: level_ground(100), positions: None, obstacles: &obstacles },
        );
        let scene = stand.scene(&Looks::default());
        let all: Vec<_> = scene
            .objects()
            .iter()
            .flat_map(|object| corners(&scene, object))
            .map(|at| at + stand.origin)
            .collect();
        let within = |at: &DVec3, middle: f64, half: f64| {
            (at.xy() - DVec2::new(middle, -middle)).abs().max_element() < half
        };
        assert!(!all.iter().any(|at| within(at, 30.0, 20.0) && !within(at, 30.0, 10.0)));
        assert!(stand.trees.iter().any(|tree| within(&tree.position, 30.0, 10.0)));
        let lowest =
            all.iter().filter(|at| within(at, 65.0, 10.0)).map(|at| at.z).fold(f64::MAX, f64::min);
        assert!((3.0..7.0).contains(&lowest), "{lowest}");
        assert_eq!(stand.variety() < stand.trees.len(), variants.is_some());
    }
}

#[test]
fn trees_keep_to_their_habitats_and_their_distance_and_stand_on_the_mesh() {
    let plants = [grove("oak", 4), grove("Norway spruce", 4)].concat();
    let high = Habitat {
        altitude: Some([550.0, 9000.0]),
        classes: Some(vec!["forest".into()]),
        ..Habitat::new("spruce")
    };
    let options = AmplifyOptions { habitats: vec![high], spacing: 2.0, ..Default::default() };
    let mut stand =
        amplified(&plants, &options, Land { ground: Some(hillside()), ..Land::default() });
    stand.cut_into_tiles(Some(80.0), false);
    let scene = stand.scene(&Looks::default());
    let (trees, tiles) = scene.objects().split_at(stand.trees.len());
    assert!(trees.len() > 100 && tiles.len() >= 9);

    let draws = tiles.iter().flat_map(|tile| scene.draws(tile));
    let triangles: Vec<_> = draws
        .flat_map(|(geometry, _, transform)| {
            geometry
                .triangles()
                .map(move |corners| corners.map(|corner| transform.transform_point3(corner)))
        })
        .collect();
    let area: f64 = triangles.iter().map(|&[a, b, c]| (b - a).cross(c - a).z / 2.0).sum();
    assert_near(area, 240.0 * 240.0, 1e-9);
    for (object, tree) in trees.iter().zip(&stand.trees) {
        let (at, foot) = (tree.position, object.position);
        let holds = |&&[a, b, c]: &&[DVec3; 3]| {
            [[a, b], [b, c], [c, a]].iter().all(|&[a, b]| (b - a).cross(foot - a).z >= 0.0)
        };
        let [a, b, c] = *triangles.iter().find(holds).unwrap();
        assert!((b - a).cross(c - a).normalize().dot(foot - a).abs() < 1e-6);
        assert!(corners(&scene, object).any(|corner| corner.z < foot.z - 0.1), "it is rooted");
        assert!(at.y < -60.0, "the lake is bare");
        assert!(object.name.starts_with("oak") || at.z >= 550.0 && at.y > -180.0);
        let others = stand.trees.iter().filter(|other| other.position != at);
        for other in others {
            let width = stand.measure(tree).width.midpoint(stand.measure(other).width);
            assert!(other.position.xy().distance(at.xy()) > 0.8 * width);
        }
    }
    assert!(trees.iter().filter(|tree| tree.name.contains("spruce")).count() > 10);
}

#[test]
fn conifers_take_the_forest_and_broadleaves_their_own_class() {
    let plants = [grove("oak", 6), grove("pine", 2)].concat();
    let options = AmplifyOptions { variants: Some(2), ..counted(500) };
    let stand = amplified(&plants, &options, Land { ground: Some(hillside()), ..Land::default() });
    let [forest, broadleaf] = [true, false].map(|north| {
        let there = stand
            .trees
            .iter()
            .zip(stand.trees())
            .filter(|(tree, _)| (tree.position.y > -180.0) == north);
        Array1::from_iter(there.map(|(_, (kind, _))| f64::from(kind == "pine"))).mean().unwrap()
    });
    assert!(forest > 0.7 && broadleaf < 0.12, "{forest}, {broadleaf}");
    assert_eq!((stand.trees.len(), stand.variety()), (500, 4));
}

#[test]
fn positions_keep_their_species_and_height() {
    let positions = [
        feature(&[[10.0, 10.0]], &[("species", "Pinus sylvestris"), ("height", "21,5")]),
        feature(&[[40.0, 10.0]], &[("type", "tree"), ("genus", "Quercus"), ("height", "6")]),
        feature(&[[70.0, 10.0]], &[("species", "baobab"), ("height", "40 ft")]),
        feature(&[[0.0, 0.0], [9.0, 9.0]], &[]),
    ];
    for variants in [None, Some(2)] {
        let (land, mut warnings) = (
            Land { ground: level_ground(80), positions: Some(&positions), obstacles: &[] },
            Vec::new(),
        );
        let options = AmplifyOptions { variants, ..Default::default() };
        let stand = library(&[grove("oak", 3), grove("pine", 3)].concat())
            .amplify(&options, land, 0, &mut warnings)
            .unwrap();
        let (kinds, measures): (Vec<_>, Vec<_>) = stand.trees().unzip();
        assert_eq!((kinds.len(), kinds[0], kinds[1]), (3, "pine", "oak"));
        assert_near(measures[0].height, 21.5, 1e-6);
        assert_near(measures[1].height, 6.0, 1e-6);
        assert_says(
            &warnings.join("\n"),
            &[
                "stand in for them: baobab",
                "lines or areas get no tree (1)",
                "have none (1), such as `40 ft`",
            ],
        );
    }
}

#[test]
fn positions_from_a_file_without_a_terrain_get_level_ground() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trees.csv");
    std::fs::write(&path, "x,y,height\n600000,5200000,12\n600030,5200040,8\n").unwrap();
    let mut options = FeatureOptions::default();
    options.crs = Some("EPSG:32632".into());
    let file = VectorFile { path: &path, options: &options };
    let features = LandFeatures::read(Some(file), &[], None, &mut Vec::new()).unwrap();
    let stand = amplified(&grove("oak", 2), &AmplifyOptions::default(), features.land(None));
    assert!(stand.trees.len() == 2 && !stand.has_ground());
    assert_near(stand.trees[0].position.distance(stand.trees[1].position), 50.0, 0.01);
}

#[test]
fn a_ground_that_is_too_small_gives_a_shortfall() {
    let (plants, options) = (grove("oak", 2), counted(500));
    let stand = amplified(&plants, &options, Land { ground: level_ground(20), ..Land::default() });
    let planted = stand.trees.len();
    assert_eq!(options.shortfall(&stand), Some(Warning::TooFewTrees { planted, wanted: 500 }));
    assert_eq!(counted(planted as u32).shortfall(&stand), None);
}

#[test]
fn tiles_are_made_on_request_and_enlarged_with_a_warning() {
    let land = Land { ground: level_ground(512), ..Land::default() };
    let (mut stand, mut warnings) =
        (amplified(&grove("oak", 2), &counted(5), land), Warnings::default());
    assert_eq!(stand.apply_tiling(&TileOptions::default(), &mut warnings), None);
    let tiny = TileOptions { tile_size: Some(1.0), ..TileOptions::default() };
    assert_eq!(stand.apply_tiling(&tiny, &mut warnings), Some(2.0));
    assert_eq!(*warnings, [Warning::TilesEnlarged { side_m: 2.0 }]);
}

#[test]
fn tiles_that_are_only_culled_take_few_draw_calls() {
    // Far enough apart that their height does not set the side.
    let options = AmplifyOptions { spacing: 8.0, ..counted(2000) };
    let mut stand = amplified(&grove("oak", 6), &options, Land::default());
    let [culled, switched] = [false, true].map(|for_levels| {
        stand.cut_into_tiles(None, for_levels);
        to_glb(&stand.scene(&Looks::default()), Profile::Instanced).unwrap().draw_calls
    });
    assert!(culled < 2000 && 4 * culled < switched, "{culled}, {switched}");
}

#[test]
fn trees_that_are_far_apart_or_in_one_place_are_warned_of() {
    let (library, twins) = (library(&grove("oak", 2)), [(); 2].map(|()| feature(&[[5.0; 2]], &[])));
    for (options, positions, text) in [
        (counted(10), None, "stand far apart"),
        (AmplifyOptions::default(), Some(&twins[..]), "where another does (1)"),
    ] {
        let (land, mut warnings) =
            (Land { ground: level_ground(900), positions, obstacles: &[] }, Vec::new());
        library.amplify(&options, land, 0, &mut warnings).unwrap();
        assert_says(&warnings.join("\n"), &[text]);
    }
}

#[test]
fn an_impossible_habitat_is_refused_with_its_cause() {
    let library = library(&grove("oak", 2));
    let oak = || Habitat::new("oak");
    for (habitat, cause) in [
        (Habitat::new("elm"), "type `elm`; the types are `oak`"),
        (Habitat { classes: Some(vec!["wood".into()]), ..oak() }, "unknown class `wood`"),
        (Habitat { slope: Some([30.0, 10.0]), ..oak() }, "runs backwards"),
        (Habitat { altitude: Some([0.0, 100.0]), ..oak() }, "no part of the ground suits"),
    ] {
        let (options, land) = (
            AmplifyOptions { habitats: vec![habitat], ..counted(5) },
            Land { ground: Some(hillside()), ..Land::default() },
        );
        assert_says(
            &library.amplify(&options, land, 0, &mut Vec::new()).err().unwrap().in_full(),
            &[cause],
        );
    }
}
