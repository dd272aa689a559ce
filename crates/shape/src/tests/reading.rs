//! Checks that faulty grammars give helpful errors, and never a panic.

use proptest::prelude::*;

use crate::{Error, Grammar};

fn run(text: &str) -> Result<(), Error> {
    Grammar::parse("a.rules", text)?.derive(None, 0).map(drop)
}

/// Asserts that `rules`, which start on line 3, fail at `line` with `words` in the cause or remedy.
#[track_caller]
fn fails(rules: &str, line: usize, words: &str) {
    let error = run(&format!("version 1\nlot 10, 8\n{rules}")).expect_err(rules);
    let told = format!("{error}; {}", error.remedy());
    assert!(told.starts_with(&format!("a.rules:{line}: ")) && told.contains(words), "{told}");
}

#[test]
fn faults_in_the_text_name_their_line_and_a_remedy() {
    fails("A ->\n  Wal\nWall -> solid", 4, "unknown symbol `Wal`; did you mean `Wall`?");
    fails("param floors = 2\nA -> extrude(flors)", 4, "did you mean `floors`?");
    fails("A -> extrude(width)", 3, "did you mean `scope.width`?");
    fails("A -> extrud(3)", 3, "did you mean `extrude`?");
    fails("A -> extrude(3) faces { frnt: wall }", 3, "did you mean `front`?");
    fails("A -> extrude(sqr(3))", 3, "did you mean `sqrt`?");
    fails("A -> translate(1, 2)", 3, "give it 3");
    fails("A -> split(x) { 1: solid\n\nB -> solid", 3, "expected `}`");
    fails("A -> split(w) { 1: solid }", 3, "`x`, `y` or `z`");
    fails("A -> B(1)\nB -> solid", 4, "give it as many");
    fails("A -> solid\nA -> nil", 4, "never applies");
    fails("A -> colour(\"#12345\")", 3, "no number or colour");
    fails("A -> solid;", 3, "`;` has no meaning");
    fails("param a = 3,5", 3, "decimals take a point");
    fails("let a = 1\nlet a = 2", 4, "is taken");
    fails("A if 1 < 2 < 3 -> solid", 3, "cannot be chained");
    assert!(run("A -> solid").unwrap_err().remedy().contains("version 1"));
    assert!(run("version 2\nA -> solid").unwrap_err().to_string().contains("is version 2"));
    assert!(run("version 1\nA -> solid").unwrap_err().remedy().contains("lot 12, 10"));
}

#[test]
fn faults_in_a_derivation_name_their_line() {
    fails("A -> B\nB -> extrude(1 / 0)", 4, "no finite number");
    fails("A -> extrude(2 - 5)", 3, "cannot be -3");
    fails("A -> colour(3)", 3, "give a colour");
    fails("A -> window", 3, "upright face");
    fails("A -> repeat(z, 3) { solid }", 3, "no height to divide");
    fails("A -> hipped(30) split(x) { 2: solid }", 3, "cannot be cut");
    fails("A -> hipped(90)", 3, "never closes");
    fails("A -> B\nB if 0 -> solid", 3, "no rule for `B` applies");
    fails("A -> project", 3, "no picture");
    fails("A -> extrude(3) faces { front: window\n door }", 4, "overlaps another");
}

#[test]
fn what_runs_away_meets_its_limit() {
    fails("A -> B\nB -> translate(0, 0, 1) B", 4, "limit of 200 rules");
    fails(
        "A -> B(30)\nB(n) if n > 0 -> B(n - 1) B(n - 1)\nB(n) -> nil",
        5,
        "limit of 200000 shapes",
    );
    fails("A -> repeat(x, 0.00001) { solid }", 3, "limit of 200000 shapes");
    fails("A -> scale(100, 1, 1) A", 3, "limit of 10000 m");
    fails(
        "A -> extrude(3) faces { front: repeat(x, 0.0005) { wall } }",
        3,
        "limit of 10000 openings",
    );
    let long_sum = "1 + ".repeat(100_000);
    fails(&format!("A -> repeat(x, 0.01) {{ extrude(({long_sum}1) / 1e5) }}"), 3, "20000000 steps");
    for opener in ["(", "-", "not ", "abs("] {
        fails(&format!("A -> extrude({}1)", opener.repeat(100_000)), 3, "limit of 32");
    }
    fails(&format!("A -> {}", "[".repeat(100_000)), 3, "limit of 32");
    assert!(run(&" ".repeat(2 << 20)).unwrap_err().to_string().contains("1 MiB"));
}

#[test]
fn parameters_are_checked_when_they_are_set() {
    let mut grammar =
        Grammar::parse("a.rules", "version 1\nparam floors = 2\nlet b = 1\nA -> solid").unwrap();
    assert_eq!(grammar.set("flors", "3").unwrap_err().remedy(), "did you mean `floors`?");
    assert!(grammar.set("b", "3").is_err() && grammar.set("floors", "3,5").is_err());
    grammar.set("floors", "levels").unwrap();
    assert!(grammar.check_attributes(&["LEVELS".into()]).is_ok());
    assert!(grammar.check_attributes(&["height".into()]).is_err());
}

proptest! {
    #![proptest_config(super::repeatable())]

    /// Swapping only numbers mostly leaves a grammar that parses, and so tests the geometry too.
    #[test]
    fn a_mangled_grammar_is_derived_or_refused(
        grammar in 0..3_usize,
        swaps in prop::collection::vec(any::<[prop::sample::Index; 2]>(), 1..6),
        only_numbers in any::<bool>(),
    ) {
        let text = Grammar::built_in().nth(grammar).unwrap().1;
        let mut words: Vec<_> = text.split_inclusive([' ', '(', ')', ',']).map(String::from).collect();
        let is_number = |word: &str| word.trim_end_matches([' ', ')', ',']).parse::<f64>().is_ok();
        let places: Vec<_> = (0..words.len()).filter(|&at| !only_numbers || is_number(&words[at])).collect();
        for [place, other] in swaps {
            let at = *place.get(&places);
            let number = other.get(&["0", "-1", "1e-5", "0.003", "90", "3000", "1e300"]);
            words[at] = match only_numbers {
                true => format!("{number}{}", &words[at][words[at].len() - 1..]),
                false => other.get(&words).clone(),
            };
        }
        if let Err(error) = run(&words.concat()) {
            prop_assert!(error.to_string().starts_with("a.rules:") && !error.remedy().is_empty());
        }
    }
}

const OPERATIONS: [&str; 24] = [
    "translate(N, N, N)",
    "rotate(x, N)",
    "rotate(y, N)",
    "rotate(z, N)",
    "scale(N, N, N)",
    "crop(N, 9, N, 9)",
    "offset(N)",
    "offset(-N)",
    "extrude(N)",
    "box",
    "box(N, N, N)",
    "hipped(45, N)",
    "mansard(pick(90, 60), N, 20)",
    "faces { all: NEXT }",
    "faces { walls: NEXT }",
    "faces { slopes: NEXT }",
    "mirror(x) { NEXT }",
    "mirror(z) { NEXT }",
    "repeat(y, 3) { NEXT }",
    "split(x) { N: NEXT | ~1: wall }",
    "wall",
    "window",
    "railing",
    "solid",
];

proptest! {
    #![proptest_config(super::repeatable())]

    #[test]
    fn any_row_of_operations_gives_finite_points_or_an_error(
        row in prop::collection::vec(prop::sample::select(&OPERATIONS[..]), 1..8),
        seed in 0..1000_u32,
    ) {
        let successor = row.iter().rfold("solid".to_owned(), |rest, operation| match operation.contains("NEXT") {
            true => operation.replace("NEXT", &rest),
            false => format!("{operation} {rest}"),
        });
        let successor = successor.replace('N', "pick(1e-6, 0.002, 0.5, 1, 2, 3, 90)");
        let grammar = Grammar::parse("a.rules", &format!("version 1\nlot 10, 8\nA -> {successor}")).unwrap();
        match grammar.derive(None, seed) {
            Ok(building) => {
                let numbers = format!("{building:?}");
                prop_assert!(!["NaN", "inf,", "inf)"].iter().any(|word| numbers.contains(word)));
            }
            Err(error) => prop_assert!(error.to_string().starts_with("a.rules:")),
        }
    }
}
