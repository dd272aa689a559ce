//! Buildings from shape grammars, and their meshes.

use glam::DVec3;
use ndarray::Array2;
use terrane_scene::{Scene, Studio, Texture};
use terrane_shape::Grammar;

use crate::{Class, Detail, Reconstruction, RuleFile, RuleFileError, Warning, derive};

const PHOTO: &str = r##"version 1
lot 8, 10
picture "house.png", 0, 8, 0, 11

House -> colour("#00c000") project extrude(7) faces { front: Front | walls: wall | top: Roof }
Front -> split(z) { 3.6: Ground | ~1: Floor }
Ground -> wall [ crop(0.6, 4.6, 0.4, 3) shop(0.2) ] [ crop(5.6, 6.8, 0, 2.6) door(0.25) ]
Floor -> split(x) { 1.4: wall | 1.2: Bay | 2.8: wall | 1.2: Bay Balcony | ~1: wall }
Bay -> wall crop(0, scope.width, 0.3, 2.6) window(0.2)
Balcony -> crop(0, scope.width, 0.2, 1.2) extrude(0.5)

Roof ->
    mansard(if(scope.side, 90, 70), 2.6, if(scope.side, 90, 15), 0.6)
    faces { upper: solid | front: solid Dormer(3.3, 7.5) Chimney(6.5, 9.3) | all: solid }
Dormer(x, z) ->
    crop(x - scope.x, x + 1.4 - scope.x, z - scope.z, z + 1.6 - scope.z)
    translate(0, -0.15, 0) box(scope.width, scope.depth + 0.15, scope.height)
    faces { front: wall crop(0.2, 1.2, 0.2, 1.4) window(0.1) | all: solid }
Chimney(x, z) -> crop(x - scope.x, scope.width, z - scope.z, scope.height) box(0.8, 0.6, 1.6)
"##;

/// Derives the rules with a picture that is red in its upper left quarter, and blue elsewhere.
fn build(rules: &str) -> Reconstruction {
    let pixel =
        |(row, column)| if row < 32 && column < 32 { [220, 0, 0, 255] } else { [0, 0, 220, 255] };
    let picture = Texture::from_pixels(&Array2::from_shape_fn((64, 64), pixel));
    derive(&Grammar::parse("a.rules", rules).unwrap(), Some(picture), None, 0).unwrap().model
}

fn triangles(scene: &Scene) -> Vec<[DVec3; 3]> {
    let draws = scene.draws(&scene.objects()[0]);
    draws
        .flat_map(|(geometry, _, at)| {
            geometry
                .triangles()
                .map(move |corners| corners.map(|corner| at.transform_point3(corner)))
        })
        .collect()
}

/// Returns the shares of red, green and blue among the vivid pixels of a view from this azimuth.
fn hues(scene: &Scene, azimuth: f64) -> [f64; 3] {
    let studio = Studio::new(scene, &[0], azimuth);
    let picture = studio.render(&studio.camera(azimuth, 0.0, [120, 120]));
    let is_vivid = |pixel: &[u8; 3], channel: usize| {
        pixel[channel] / 3 > pixel[(channel + 1) % 3].max(pixel[(channel + 2) % 3])
    };
    let counts = [0, 1, 2]
        .map(|channel| picture.iter().filter(|pixel| is_vivid(pixel, channel)).count() as f64);
    counts.map(|count| count / counts.iter().sum::<f64>())
}

#[test]
fn a_photo_grammar_puts_its_openings_where_it_says() {
    let model = build(PHOTO);
    let found: Vec<_> = model
        .facades
        .iter()
        .flat_map(|facade| {
            facade.openings().iter().map(|opening| (opening.class, facade.corners(opening)[0]))
        })
        .collect();
    let dormer = 0.5 / 70_f64.to_radians().tan() - 0.15;
    let expected = [
        (Class::Shop, [0.6, 0.0, 0.4]),
        (Class::Door, [5.6, 0.0, 0.0]),
        (Class::Window, [1.4, 0.0, 3.9]),
        (Class::Window, [5.4, 0.0, 3.9]),
        (Class::Window, [3.5, dormer, 7.7]),
    ];
    assert_eq!(found.len(), expected.len());
    for ((class, corner), (wanted, at)) in found.into_iter().zip(expected) {
        assert!(class == wanted && corner.distance(at.into()) < 1e-6, "{class:?} at {corner}");
    }
    let tree = model.facades[0].tree();
    assert!(
        tree.starts_with("Front (")
            && tree.contains("\n    Bay (x 5.40 to 6.60")
            && tree.contains("\n      Window ("),
        "{tree}"
    );
}

#[test]
fn the_picture_covers_the_front_alone_and_only_as_far_as_it_reaches() {
    let scene = build(PHOTO).scene(Detail::Full);
    let [red, green, blue] = hues(&scene, 180.0);
    assert!((0.15..0.25).contains(&red) && green < 0.08 && blue > 0.7, "{red} {green} {blue}");
    assert!(hues(&scene, 0.0)[1] == 1.0 && hues(&scene, 90.0)[1] == 1.0);
    let [_, green, _] =
        hues(&build(&PHOTO.replace("0, 8, 0, 11", "0, 4, 0, 11")).scene(Detail::Full), 180.0);
    assert!((0.45..0.6).contains(&green), "{green}");
}

#[test]
fn walls_openings_and_roof_enclose_a_volume_without_gap_or_overlap() {
    let rules = "version 1\nlot 9.317, 6.004
        A -> rotate(z, 17) extrude(6) faces { walls: repeat(z, 3) { repeat(x, 2.3) { Bay } } | all: solid }
        Bay -> colour(pick(\"#aa0000\", \"#00aa00\")) wall crop(0.5, 1.5, 1, 2.5) doorway(0.23)";
    let all = triangles(&build(rules).scene(Detail::Full));
    // The areas of a closed surface cancel, as vectors.
    let areas = || all.iter().map(|[a, b, c]| (b - a).cross(c - a) / 2.0);
    assert!(areas().sum::<DVec3>().length() < 1e-9);
    let (count, [width, depth]) = (28.0, [9.317, 6.004]);
    let skin = 2.0 * (width * depth + 6.0 * (width + depth)) + count * 5.0 * 0.2;
    assert!((areas().map(DVec3::length).sum::<f64>() - skin).abs() < 1e-6);
    let volume = all.iter().map(|[a, b, c]| a.dot(b.cross(*c))).sum::<f64>() / 6.0;
    assert!((volume - (width * depth * 6.0 - count * 1.5 * 0.2)).abs() < 1e-6);
}

#[test]
fn more_detail_has_more_triangles_and_like_openings_are_shared() {
    for (name, rules) in Grammar::built_in() {
        let model = build(rules);
        let counts = [Detail::Outline, Detail::Grids, Detail::Flat, Detail::Full]
            .map(|detail| model.scene(detail).triangle_counts());
        assert!(
            counts.is_sorted_by(|a, b| a[1] < b[1]) && counts[3][0] < counts[3][1],
            "{name}: {counts:?}"
        );
    }
}

#[test]
fn openings_side_by_side_do_not_overlap_after_rounding() {
    let model =
        build("version 1\nlot 10, 8\nA -> extrude(3) faces { front: repeat(x, 1.67) { window } }");
    let bounds: Vec<_> =
        model.facades[0].openings().iter().map(|opening| opening.bounds()).collect();
    assert!(bounds.len() == 6 && bounds.is_sorted_by(|a, b| a[1] <= b[0]), "{bounds:?}");
}

#[test]
fn the_file_of_a_deep_derivation_can_be_read_back() {
    let rules = "version 1\nlot 10, 8\nA -> extrude(3) faces { front: B(150) }\nB(n) if n > 0 -> B(n - 1)\nB(n) -> door";
    let json = build(rules).to_json().unwrap();
    assert!(serde_json::from_str::<crate::FacadeFile>(&json).is_ok() && json.contains("\"Door\""));
}

#[test]
fn a_facade_of_a_few_millimetres_can_be_drawn() {
    let model = build("version 1\nlot 0.003, 8\nA -> extrude(3) faces { walls: window }");
    assert!(
        model.facades.len() == 4 && model.picture().iter().any(|&pixel| pixel == [225, 30, 30])
    );
}

#[test]
fn a_hut_is_counted_and_its_walls_face_the_four_ways() {
    let model = build("version 1\nlot 10, 8\nA -> extrude(3) faces { front: door | walls: wall }");
    let counts = model.counts();
    assert_eq!((model.building_count(), counts.facades, counts.openings), (1, 4, 1));
    assert_eq!((counts.inferred, counts.corrected), (0, 0));
    let mut azimuths: Vec<_> = model
        .facades
        .iter()
        .map(|facade| (facade.azimuth().round() as i32).rem_euclid(360))
        .collect();
    assert_eq!(azimuths[0], 180);
    azimuths.sort_unstable();
    assert_eq!(azimuths, [0, 90, 180, 270]);
}

#[test]
fn a_rule_file_finds_its_picture_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let (rules, picture) = (folder.path().join("a.rules"), folder.path().join("house.png"));
    std::fs::write(&rules, PHOTO).unwrap();
    let mut file = RuleFile::load(rules.to_str().unwrap()).unwrap();
    assert!(matches!(file.find_picture(), Err(RuleFileError::Input(_))));
    assert_eq!(file.set("floors").unwrap_err().to_string(), "the parameter `floors` has no value");
    assert!(matches!(file.set("floors=2"), Err(RuleFileError::Grammar(_))));

    std::fs::write(&picture, Texture::from_pixels(&Array2::from_elem((8, 8), [255; 4])).bytes())
        .unwrap();
    assert_eq!(file.find_picture().unwrap(), Some(picture));
    assert_eq!(file.derive(None, 0).unwrap().model.counts().openings, 5);
}

#[test]
fn repaired_and_skipped_footprints_become_warnings() {
    let (name, _) = Grammar::built_in().next().unwrap();
    let mut derived = RuleFile::load(name).unwrap().derive(None, 0).unwrap();
    derived.repaired.push("barn".into());
    derived.skipped.push(("shed".into(), crate::GrammarError::new("it is empty", "draw it again")));
    let warnings: Vec<_> = derived.warnings().collect();
    assert_eq!(warnings[0], Warning::OutlineRepaired { footprint: "barn".into() });
    assert_eq!(warnings[1].to_string(), "shed is left out: it is empty; draw it again");
}
