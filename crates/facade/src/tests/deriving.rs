//! The grammar, and what the search finds in clean evidence.

use ndarray::Array2;

use super::{grid, leaf};
use crate::FacadeFile;
use crate::grammar::{Cell, Class, Limits, Node, Part, Rule, Scope, Symbol};
use crate::length::Rect;
use crate::search::{Search, SummedEvidence};

const WINDOW: [i32; 2] = [120, 160];
const SIZE: [i32; 2] = [2000, 1000];
const NOTHING: Rect = Rect::new([0; 2], [0; 2]);

fn openings(tree: &Node) -> Vec<Rect> {
    let mut all: Vec<_> =
        part(tree).openings(Scope::whole(SIZE).rect).iter().map(|opening| opening.rect).collect();
    all.sort_unstable();
    all
}

fn part(tree: &Node) -> Part {
    Part::from_node(tree, &|rect| if rect.y.start < 30 { Class::Door } else { Class::Window })
}

fn symbols(tree: &Node) -> Symbol {
    Symbol::from_part(&part(tree), SIZE)
}

fn text(tree: &Node) -> String {
    crate::text::write(&part(tree), SIZE, &[])
}

fn is_valid(tree: &Node) -> bool {
    tree.visit(&Scope::whole(SIZE), &Limits::default(), &mut |_, _| {}).is_some()
}

/// Returns the tree that the search finds in clean evidence of these openings, of which the region
/// `hidden` is unobserved.
fn search(rects: &[Rect], hidden: Rect) -> Node {
    let bits = Array2::from_shape_fn((100, 200), |(y, x)| {
        let holds = |rect: &Rect| {
            rect.to_array()
                .iter()
                .zip([x, y])
                .all(|(&[low, high], at)| (low..high).contains(&(at as i32 * 10 + 5)))
        };
        0.5 * if holds(&hidden) {
            -0.015
        } else if rects.iter().any(holds) {
            1.0
        } else {
            -1.0
        }
    });
    let (evidence, limits) = (SummedEvidence::new(&bits, 10), Limits::default());
    Search::new(&evidence, evidence.detections(&[], &limits), &limits).anneal(4, 12_000, 0)
}

/// Asserts that a tree has the wanted openings, each to within 10 cm.
#[track_caller]
fn assert_alike(found: &Node, wanted: &[Rect]) {
    let all = openings(found);
    let is_near = |a: &Rect, b: &Rect| {
        a.to_array()
            .as_flattened()
            .iter()
            .zip(b.to_array().as_flattened())
            .all(|(a, b)| (a - b).abs() <= 10)
    };
    assert!(
        all.len() == wanted.len() && wanted.iter().all(|a| all.iter().any(|b| is_near(a, b))),
        "{}",
        text(found)
    );
}

#[test]
fn mirrors_and_repeats_copy_their_part() {
    let side = Node {
        rule: Rule::Repeat { start: 0, pitch: 300, count: 2 },
        children: vec![leaf(grid(&[100], &[300], WINDOW))],
    };
    let tree = Node {
        rule: Rule::Mirror { axis: 1000, half: 200 },
        children: vec![side, leaf(grid(&[1000], &[230], [100, 220]))],
    };
    let lefts: Vec<_> = openings(&tree).iter().map(|rect| rect.x.start).collect();
    assert_eq!(lefts, [40, 340, 950, 1540, 1840]);
    let expected = "\
Facade (size 20.00 x 10.00)
  SymmetricFacadeSide (axis 10.00)
    RepeatedFacade (count 2; left 0.00; pitch 3.00)
      FacadeElement (column 1.00; top 3.00)
        Window (1.20 x 1.60)
  SymmetricFacadeMiddle (width 4.00)
    FacadeElement (column 10.00; top 2.30)
      Door (1.00 x 2.20)
";
    assert_eq!(text(&tree), expected);
}

#[test]
fn cells_may_be_missing_or_spanned_but_openings_never_touch() {
    let mut cells = grid(&[200, 500, 800], &[300, 600], WINDOW);
    (cells.cells[0], cells.cells[1], cells.cells[5]) =
        (Cell::FromAbove, Cell::Missing, Cell::FromLeft);
    assert_eq!(
        openings(&leaf(cells.clone())),
        [[[140, 260], [140, 600]], [[440, 860], [440, 600]], [[740, 860], [140, 300]]]
            .map(Rect::from)
    );
    assert_eq!(symbols(&leaf(cells.clone())).children[0].cells, ["0 0 <", "^ . 0"]);
    cells.cells[2] = Cell::FromLeft;
    assert!(!is_valid(&leaf(cells)));
    for (columns, rows) in [
        ([200, 320], [300, 600]),
        ([200, 500], [300, 460]),
        ([200, 1950], [300, 600]),
        ([200, 500], [150, 600]),
    ] {
        assert!(!is_valid(&leaf(grid(&columns, &rows, WINDOW))), "{columns:?} {rows:?}");
    }
}

#[test]
fn the_four_grids_are_named_and_the_stricter_cost_less() {
    let costs = [
        (800, "RegularIdenticalGrid"),
        (900, "IdenticalGrid"),
        (800, "RegularGrid"),
        (900, "Grid"),
    ]
    .map(|(last, name)| {
        let mut cells = grid(&[200, 500, last], &[300, 600], WINDOW);
        if !name.contains("Identical") {
            cells.cells[4] = Cell::Opening([80, 80]);
        }
        assert_eq!(symbols(&leaf(cells.clone())).children[0].symbol, name);
        leaf(cells).complexity()
    });
    assert!(
        Node::leaf(Rule::Wall).complexity() < costs[0] && costs.is_sorted_by(|a, b| a < b),
        "{costs:?}"
    );
}

#[test]
fn shops_under_a_grid_make_a_facade_row() {
    let children = vec![
        leaf(grid(&[330, 1000, 1670], &[300], [500, 280])),
        leaf(grid(&[200, 600, 1000, 1400, 1800], &[600, 900], WINDOW)),
    ];
    let wanted = openings(&Node { rule: Rule::Split { axis: 1, at: 350 }, children });
    let tree = search(&wanted, NOTHING);
    assert_alike(&tree, &wanted);
    let names: Vec<_> = symbols(&tree).children.into_iter().map(|child| child.symbol).collect();
    assert_eq!(names, ["FacadeRow", "PartFacade"]);
}

#[test]
fn an_uneven_rhythm_is_found_to_be_symmetric_or_repeated() {
    let mut part = grid(&[100, 270, 520], &[300, 600, 900], WINDOW);
    [1, 5, 6].into_iter().for_each(|cell| part.cells[cell] = Cell::Opening([70, 90]));
    for (rule, name) in [
        (Rule::Mirror { axis: 1000, half: 0 }, "SymmetricFacadeSide"),
        (Rule::Repeat { start: 0, pitch: 660, count: 3 }, "RepeatedFacade"),
    ] {
        let wanted = openings(&Node { rule, children: vec![leaf(part.clone())] });
        let tree = search(&wanted, NOTHING);
        assert_alike(&tree, &wanted);
        assert!(text(&tree).contains(name), "{}", text(&tree));
    }
}

#[test]
fn a_hidden_window_is_restored_and_a_walled_up_one_is_not() {
    let mut cells = grid(&[300, 600, 900, 1200, 1500], &[300, 600, 900], WINDOW);
    cells.cells[14] = Cell::Missing;
    let wanted = openings(&leaf(cells));
    assert_alike(&search(&wanted, Rect::new([480, 1020], [50, 700])), &wanted);
}

#[test]
fn a_window_that_spans_two_cells_is_found() {
    let mut cells = grid(&[300, 500, 900, 1200, 1600], &[300, 600, 900], WINDOW);
    cells.cells[11] = Cell::FromLeft;
    let wanted = openings(&leaf(cells));
    assert_alike(&search(&wanted, NOTHING), &wanted);
}

#[test]
fn version_1_of_facade_files_opens_whole() {
    let text = r#"{"version":1,"crs":"EPSG:28992","facades":[{"base":[[0.0,0.0,0.0],[9.0,0.0,0.0]],"normal":[0.0,-1.0,0.0],
"outline":[[0.0,0.0],[9.0,0.0],[9.0,4.0],[0.0,4.0]],"openings":[{"class":"window","corners":[[1.0,0.0,1.0],[2.0,0.0,1.0],
[2.0,0.0,3.0],[1.0,0.0,3.0]],"bounds":[1.0,2.0,1.0,3.0],"depth":0.15,"inferred":false}],"derivation":{"symbol":"Facade",
"region":[0.0,9.0,0.0,4.0],"children":[{"symbol":"IdenticalGrid","columns":[1.5,5.0],"rows":[3.0],"cells":["0 ."],"children":[
{"symbol":"Window","size":[1.0,2.0]}]}]},"description":{"complexity_bits":60.0,"misfit_bits":12.5,"score":0.98}}]}"#;
    let file: FacadeFile = serde_json::from_str(text).unwrap();
    assert_eq!(file.facades[0].to_facade().unwrap().openings().len(), 1);
    assert_eq!(serde_json::to_string(&file).unwrap(), text.replace('\n', ""));
}
