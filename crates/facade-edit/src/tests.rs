//! Edits of one house, as the editor page makes them.

use proptest::prelude::*;
use serde_json::{Value, json};
use terrane_base::Warnings;
use terrane_facade::{Detail, Reconstruction};

use crate::{Document, Sketch, Warning, save_facades};

const HOUSE: &str = "\
Facade (size 20.00 x 10.00)
  # The shops were rebuilt.
  FacadeRow (top 3.50; pinned)
    IdenticalGrid (columns 3.00 10.00 16.00; tops 3.00)
      | 0 1 0
      Shop (4.00 x 2.50)
      Door (1.20 x 3.00)
  PartFacade
    SymmetricFacadeSide (axis 10.00; placed)
      RepeatedFacade (count 2; left 0.00; pitch 4.00)
        RegularIdenticalGrid (columns 1.00 2.60; tops 9.00 6.00)
          Window (1.00 x 1.60)
    SymmetricFacadeMiddle (width 4.00)
      Grid (columns 9.00 11.00; tops 9.00 6.00)
        | 0 <
        | 1 .
        Window (1.00 x 1.00)
        Window (0.60 x 0.80)
";

fn house() -> Sketch {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.txt"), HOUSE).unwrap();
    Document::open(&folder.path().join("a.txt"), None).unwrap().sketch(1).unwrap()
}

/// Returns the list that the view has under the key `kind`: its nodes, openings or lines.
fn shown(sketch: &Sketch, kind: &str) -> Vec<Value> {
    json!(sketch.view(&[]))[kind].as_array().unwrap().clone()
}

/// Returns the left and right of each opening with this top, from the left.
fn row(sketch: &Sketch, top: f64) -> Vec<[f64; 2]> {
    let all = shown(sketch, "openings").into_iter().filter(|shape| shape["bounds"][3] == top);
    let mut all: Vec<_> =
        all.map(|shape| [0, 1].map(|end| shape["bounds"][end].as_f64().unwrap())).collect();
    all.sort_by(|a, b| a[0].total_cmp(&b[0]));
    all
}

fn drag(sketch: &mut Sketch, shape: &Value, by: [f64; 2], edges: [bool; 4], alone: bool) {
    let drag = json!({ "handle": shape["handle"], "by": by, "edges": edges, "alone": alone });
    sketch.drag(&serde_json::from_value(drag).unwrap()).unwrap();
}

/// Returns the house after the opening or line with this left and top is dragged to the right.
fn dragged(kind: &str, [left, top]: [f64; 2], by: f64, edges: [bool; 4], alone: bool) -> Sketch {
    let mut sketch = house();
    let shape = shown(&sketch, kind)
        .into_iter()
        .find(|shape| shape["bounds"][0] == left && shape["bounds"][3] == top);
    drag(&mut sketch, &shape.unwrap(), [by, 0.0], edges, alone);
    sketch
}

#[test]
fn a_drag_in_any_copy_moves_all_copies_and_stops_at_what_is_in_the_way() {
    let lefts =
        |sketch: &Sketch, top| row(sketch, top).iter().map(|[left, _]| *left).collect::<Vec<_>>();
    let before = [0.5, 2.1, 4.5, 6.1, 8.7, 12.9, 14.5, 16.9, 18.5];
    let after = [0.3, 2.1, 4.3, 6.1, 8.7, 12.9, 14.7, 16.9, 18.7];
    assert_eq!(lefts(&house(), 6.0), before);
    assert_eq!(lefts(&dragged("openings", [14.5, 9.0], 0.2, [true; 4], false), 6.0), after);
    let alone = dragged("openings", [14.5, 6.0], 0.2, [true; 4], true);
    assert_eq!((lefts(&alone, 6.0), row(&alone, 9.0)), (after.into(), row(&house(), 9.0)));

    let wider =
        row(&dragged("openings", [14.5, 9.0], 0.15, [false, true, false, false], false), 9.0);
    assert_eq!([wider[0], wider[6]], [[0.35, 1.5], [14.5, 15.65]]);
    assert_eq!(row(&dragged("openings", [9.4, 3.0], 9.0, [true; 4], false), 3.0)[1], [12.8, 14.0]);
    // The second copy of the left side starts at 4, and its mirror image at 16.
    assert_eq!(
        lefts(&dragged("lines", [16.0, 10.0], 0.3, [true; 4], false), 6.0)[..4],
        [0.5, 2.1, 4.2, 5.8]
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_edits_leave_a_derivation_that_can_be_written_and_read(
        steps in prop::collection::vec((any::<prop::sample::Index>(), 0..22_usize, [-4.0..4.0, -4.0..4.0_f64], any::<[bool; 4]>()), 1..12),
    ) {
        let mut sketch = house();
        for (pick, kind, by, edges) in steps {
            let (before, nodes) = (sketch.text(), shown(&sketch, "nodes"));
            let path: Vec<usize> = serde_json::from_value(pick.get(&nodes)["path"].clone()).unwrap();
            let shapes = [shown(&sketch, "openings"), shown(&sketch, "lines")].concat();
            match sketch.offers(&path).unwrap().get(kind) {
                Some(offer) => {
                    let given = offer.parameters.iter().zip(edges).filter(|&(_, is_given)| is_given && edges[3]);
                    let values: Vec<_> = given.map(|(parameter, _)| (parameter.name.into(), (by[0] * 2.0_f64).round().to_string())).collect();
                    let is_done = sketch.apply(&path, offer.name, &values).is_ok();
                    prop_assert!((is_done && offer.refusal.is_none()) || sketch.text() == before);
                }
                None if shapes.is_empty() => drop(sketch.add_window([by[0] + 5.0, by[1] + 5.0])),
                None => drag(&mut sketch, pick.get(&shapes), by, edges, kind % 2 == 0),
            }
            let text = sketch.text();
            prop_assert!(sketch.set_text(&text).is_ok() && sketch.text() == text, "{}", text);
        }
    }
}

#[test]
fn columns_that_look_like_one_move_as_one_and_become_one_in_a_new_grid() {
    let mut sketch = house();
    let grid = "Facade (20 x 10)\n Grid (columns 2 2.03 6; tops 8 4)\n  | 0 . 0\n  | . 0 0\n  Window (1 x 2)";
    sketch.set_text(grid).unwrap();
    let first = shown(&sketch, "openings").remove(0);
    drag(&mut sketch, &first, [0.6, 0.0], [true; 4], false);
    assert!(sketch.text().contains("columns 2.60 2.63 6.00"), "{}", sketch.text());
    sketch.apply(&[], "regular-identical-grid", &[]).unwrap();
    assert!(
        sketch.text().contains("(columns 2.63 6.00; tops 8.00 4.00)\n    Window"),
        "{}",
        sketch.text()
    );
}

#[test]
fn a_correction_of_no_wall_and_walls_without_their_building_are_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    let (file, mut warnings) = (folder.path().join("a.facade.json"), Warnings::default());
    Document::create(&file, "6x4", None, 0).unwrap();
    Document::open(&file, None).unwrap().mesh(Detail::Full, &mut warnings).unwrap();
    assert!(warnings.is_empty());

    let far_wall = house().facade.stretched([[0.0, 50.0].into(), [20.0, 50.0].into()], [0.0, 10.0]);
    let found = Reconstruction::new(vec![far_wall.listed_under("house")], Default::default());
    save_facades(&found, &file, None, &mut warnings).unwrap();
    let meshed = Document::open(&file, None).unwrap().mesh(Detail::Full, &mut warnings).unwrap();
    assert_eq!((meshed.facades.len(), meshed.scene.objects().len()), (2, 2));
    assert_eq!(*warnings, [Warning::UnmatchedCorrection { file, number: 2 }, Warning::OnlyWalls]);
}
