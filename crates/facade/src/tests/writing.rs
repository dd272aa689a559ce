//! Derivations as text and as symbols.

use proptest::prelude::*;

use crate::grammar::{Class, ClassedRect, Part, Scope, Symbol, enclose};
use crate::length::Rect;
use crate::text::{DerivationText, write};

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

fn read(source: &str) -> Result<Part, String> {
    let all = DerivationText::parse("a.txt", source).and_then(|text| text.facades());
    all.map_err(|problem| problem.to_string())?.pop().map(|facade| facade.tree).ok_or("none".into())
}

#[test]
fn a_derivation_comes_back_from_its_text_and_from_its_json() {
    let (tree, size) = (read(HOUSE).unwrap(), [2000, 1000]);
    assert_eq!(write(&tree, size, &[]), HOUSE);
    assert_eq!(tree.openings(Scope::whole(size).rect).len(), 21);
    let json = serde_json::to_string(&Symbol::from_part(&tree, size)).unwrap();
    assert_eq!(
        serde_json::from_str::<Symbol>(&json).unwrap().to_part(&Scope::whole(size)).unwrap(),
        tree
    );
}

#[test]
fn a_lone_comma_in_a_list_is_no_decimal_mark_unless_another_is() {
    let grid = |lines: &str| {
        read(&format!("Facade (size 9 x 4)\n  IdenticalGrid ({lines})\n    Window (1 x 1)\n"))
    };
    assert!(
        grid("columns 2,5; tops 3").unwrap_err().contains("`columns 2,5` may be one length or two")
    );
    assert_eq!(grid("columns 2,5; tops 3,2").unwrap(), grid("columns 2.5; tops 3.2").unwrap());
    assert_eq!(grid("columns 2, 5; tops 3").unwrap(), grid("columns 2 5; tops 3").unwrap());
}

#[test]
fn people_may_write_it_their_own_way() {
    for other in [
        HOUSE.replace("  ", "\t"),
        HOUSE.replace('\n', " \n\n"),
        HOUSE.replace(" x ", "×").replace(" (", "("),
        HOUSE
            .replace(".00", "")
            .replace(".50", ",5")
            .replace("axis ", "AXIS = ")
            .replace("Window", "window"),
        HOUSE
            .replace("3.00 10.00 16.00", "3 m, 10m, 16")
            .replace("axis 10.00; ", "")
            .replace("left 0.00; ", ""),
    ] {
        assert_eq!(read(&other), read(HOUSE), "{other}");
    }
    let elements = "Facade (9 x 4)\n FacadeElement (column 2; top 3)\n  Window (1 x 2)\n FacadeElement (column 5; top 2.2)\n  Door (1 x 2.2)";
    assert_eq!(read(elements).unwrap().openings(Rect::new([0, 900], [0, 400])).len(), 2);
}

#[test]
fn what_the_grammar_forbids_is_reported_at_its_line() {
    for (old, new, line, cause) in [
        ("top 3.50", "top 7", 3, "a FacadeRow stands on the ground"),
        ("top 3.50", "tpo 3.5", 3, "takes no `tpo`"),
        ("top 3.50", "top 3.5; right 2", 3, "takes its place"),
        ("top 3.50", "top nan", 3, "no length"),
        ("top 3.50", "top 350000", 3, "no length"),
        ("    IdenticalGrid", "    RegularIdenticalGrid", 4, "evenly spaced"),
        ("    IdenticalGrid", "    FacadeElement", 4, "one opening"),
        ("3.00 10.00 16.00", "3 16 10", 4, "out of order"),
        ("3.00 10.00 16.00", "3 5 16", 4, "overlaps the Door in column 2, row 1"),
        ("3.00 10.00 16.00", "3 10 19", 4, "leaves its part"),
        ("| 0 1 0", "| 0 2 0", 5, "`2` is no cell"),
        ("| 0 1 0", "| 0 1", 5, "2 cells, not 3"),
        ("| 0 1 0", "| 0 0 0", 7, "no cell has this terminal"),
        ("Door (1.20 x 3.00)", "Dor (1.2 x 3)", 7, "`Dor` is no symbol"),
        ("Door (1.20 x 3.00)", "Door (-1 x 3)", 7, "cannot be -1.00"),
        ("Door (1.20 x 3.00)", "Door", 7, "needs `size`"),
        ("Door (1.20 x 3.00)", "Door (1.2 x 3", 7, "brackets"),
        ("Door (1.20 x 3.00)", "PartFacade", 7, "no rule puts this PartFacade here"),
        ("      Door", "       Door", 7, "no rule puts this Door here, under a Shop"),
        ("      Door", "     Door", 7, "indentation"),
        ("  PartFacade", "  SymmetricFacadeMiddle", 8, "no rule puts"),
        ("axis 10.00", "axis 25", 9, "does not fit"),
        ("count 2", "count 1", 10, "at least twice"),
        ("count 2", "count 3", 10, "does not fit"),
        ("width 4.00", "width 24", 13, "does not fit"),
        ("      Grid", "      IdenticalGrid", 14, "windows of one size"),
        ("| 1 .", "| 1 ^", 14, "spanned by no opening"),
        ("| 0 <", "| . 0\n        | 0 0", 14, "3 rows of cells"),
        ("Facade (size", "version 2\nFacade (size", 1, "reads version 1"),
    ] {
        let error = read(&HOUSE.replacen(old, new, 1)).unwrap_err();
        assert!(
            error.starts_with(&format!("a.txt:{line}: ")) && error.contains(cause),
            "{new}: {error}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_mangled_text_is_refused_or_means_what_it_says(
        edits in prop::collection::vec((0..HOUSE.len(), 0..4_usize, "[-0-9 .;|<^()#x\né]{0,3}"), 1..3),
    ) {
        let mut letters: Vec<_> = HOUSE.chars().collect();
        for (at, removed, new) in edits {
            letters.splice(at.min(letters.len())..(at + removed).min(letters.len()), new.chars());
        }
        let source: String = letters.into_iter().collect();
        for facade in DerivationText::parse("a.txt", &source).and_then(|text| text.facades()).unwrap_or_default() {
            prop_assert_eq!(read(&write(&facade.tree, facade.size_cm, &[])).unwrap().to_node(), facade.tree.to_node());
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn openings_in_storeys_get_a_derivation_that_has_exactly_them(
        places in prop::collection::btree_map((0..10, 0..5), (0..60, 0..60, 41..140, 50..140), 1..50),
    ) {
        let opening = |((column, row), (x, y, width, height)): ((i32, i32), _)| {
            let [x, y]: [i32; 2] = [column * 200 + x, row * 200 + y];
            ClassedRect { rect: Rect::new([x, x + width], [y, y + height]), class: Class::ALL[width as usize % 2] }
        };
        let (mut all, whole): (Vec<_>, _) = (places.into_iter().map(opening).collect(), Scope::whole([2000, 1000]));
        let mut derived = enclose(&all, &whole).unwrap().openings(whole.rect);
        all.sort_unstable();
        derived.sort_unstable();
        prop_assert_eq!(derived, all);
    }
}
