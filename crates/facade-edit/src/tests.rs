use proptest::prelude::*;
use serde_json::{Value, json};

use crate::{Document, Sketch};
use terrane_facade::grammar::enclose::enclose;
use terrane_facade::grammar::{Class, Scope};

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

/// The page's openings or lines.
fn shown(sketch: &Sketch, kind: &str) -> Vec<Value> {
    json!(sketch.view(&[]))[kind].as_array().unwrap().clone()
}

/// The left and right of each opening with this top.
fn row(sketch: &Sketch, top: f64) -> Vec<[f64; 2]> {
    let all = shown(sketch, "openings").into_iter().filter(|it| it["bounds"][3] == top);
    let mut all: Vec<_> =
        all.map(|it| [0, 1].map(|end| it["bounds"][end].as_f64().unwrap())).collect();
    all.sort_by(|a, b| a[0].total_cmp(&b[0]));
    all
}

fn drag(sketch: &mut Sketch, shape: &Value, by: [f64; 2], edges: [bool; 4], alone: bool) {
    let drag = json!({ "handle": shape["handle"], "by": by, "edges": edges, "alone": alone });
    sketch.drag(&serde_json::from_value(drag).unwrap()).unwrap();
}

/// The house after a drag of what has this left and top.
fn dragged(kind: &str, [left, top]: [f64; 2], by: f64, edges: [bool; 4], alone: bool) -> Sketch {
    let mut sketch = house();
    let shape = shown(&sketch, kind)
        .into_iter()
        .find(|it| it["bounds"][0] == left && it["bounds"][3] == top);
    drag(&mut sketch, &shape.unwrap(), [by, 0.0], edges, alone);
    sketch
}

#[test]
fn a_drag_in_any_copy_moves_all_twins_and_stops_at_what_is_in_the_way() {
    let lefts = |sketch: &Sketch, top| row(sketch, top).iter().map(|it| it[0]).collect::<Vec<_>>();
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
                    let given = offer.parameters.iter().zip(edges).filter(|it| it.1 && edges[3]);
                    let values: Vec<_> = given.map(|it| (it.0.name.into(), (by[0] * 2.0_f64).round().to_string())).collect();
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

    #[test]
    fn openings_in_storeys_get_a_derivation_that_has_exactly_them(
        places in prop::collection::btree_map((0..10, 0..5), (0..60, 0..60, 41..140, 50..140), 1..50),
    ) {
        let opening = |((column, row), (x, y, width, height)): ((i32, i32), _)| {
            let [x, y]: [i32; 2] = [column * 200 + x, row * 200 + y];
            ([[x, x + width], [y, y + height]], Class::ALL[width as usize % 2])
        };
        let (mut all, whole): (Vec<_>, _) = (places.into_iter().map(opening).collect(), Scope::whole([2000, 1000]));
        let mut derived = enclose(&all, &whole).unwrap().openings(whole.rect);
        all.sort_unstable();
        derived.sort_unstable();
        prop_assert_eq!(derived, all);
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
