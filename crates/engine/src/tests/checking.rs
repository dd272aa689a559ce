use super::*;

#[test]
fn each_fault_is_found_at_its_line_with_a_remedy() {
    let cases: &[(&str, &str, &[&str])] = &[
        (
            "times = 2",
            "tims = 2",
            &["recipe.toml:8: unknown key `echo.tims`", "did you mean `times`?"],
        ),
        (
            "times = 2",
            "times = \"two\"",
            &[":8: `echo.times` cannot be the text \"two\"", "a number from 0 to 100000"],
        ),
        ("times = 2", "times = -1", &[":8: `echo.times` cannot be `-1`"]),
        ("times = 2", "times = nan", &[":8: `echo.times` cannot be `NaN`"]),
        ("times = 2", "", &[":5: `echo.times` is missing"]),
        ("times = 2", "times = ", &[":8: not valid TOML"]),
        (
            "\"repeat\"",
            "\"repaet\"",
            &[":6: unknown stage type `repaet`", "did you mean `repeat`?"],
        ),
        ("type = \"read\"", "", &[":2: `source.type` is missing"]),
        (
            "text = \"source\"",
            "text = \"sorce\"",
            &[":7:", "no stage `sorce`", "did you mean `source`?"],
        ),
        (
            "text = \"source\"",
            "text = \"save\"",
            &[":7: `echo.text` needs text, but the stage `save` gives files"],
        ),
        ("text = \"source\"", "text = \"echo\"", &[":5:", "cycle: echo → echo"]),
        ("in.txt", "gone.txt", &[":4: `source.file`: cannot find", "gone.txt"]),
        ("out.txt", "sub/../in.txt", &[":12:", "would replace an input"]),
        ("out.txt", "recipe.toml", &["would replace an input"]),
        ("out.txt", "${nme}.txt", &[":12: unknown variable `nme`"]),
        ("out.txt", "${open", &[":12: `${` is never closed"]),
        ("version = 1", "version = 2", &[":1: `version` is `2`"]),
        ("version = 1", "", &["`version` is missing"]),
        ("[stages.save]", "[stage.save]", &[":9: unknown key `stage`", "did you mean `stages`?"]),
    ];
    for (from, to, expected) in cases {
        assert_mentions(&Fixture::new().problems(RECIPE.replace(from, to), &[]), expected);
    }
}

#[test]
fn all_faults_are_reported_together() {
    let recipe =
        RECIPE.replace("in.txt", "gone.txt").replace("times = 2", "times = true\ncolour = 1");
    assert_eq!(Fixture::new().problems(recipe, &[]).lines().count(), 3);
}

#[test]
fn a_cycle_is_named_without_the_stages_that_only_hang_from_it() {
    let recipe = RECIPE.replace("\"source\"", "\"back\"")
        + "[stages.back]\ntype = 'repeat'\ntext = 'echo'\ntimes = 1";
    assert_mentions(&Fixture::new().problems(recipe, &[]), &["cycle: echo → back → echo |"]);
}

#[cfg(unix)]
#[test]
fn a_link_to_an_input_is_no_output() {
    let fixture = Fixture::new();
    std::os::unix::fs::symlink("in.txt", fixture.path("out.txt")).unwrap();
    assert_mentions(&fixture.problems(RECIPE, &[]), &["would replace an input"]);
}

#[test]
fn settings_take_the_type_of_their_option() {
    let fixture = Fixture::new();
    fixture.run(RECIPE, &["echo.times=03", "echo.suffix=007"]);
    assert_eq!(fixture.read("out.txt"), "ababab007");
    assert_mentions(
        &fixture.problems(RECIPE, &["ecko.times=3"]),
        &["--set ecko.times=3", "did you mean `echo`?"],
    );
    assert_mentions(
        &fixture.problems(RECIPE, &["echo.times=many"]),
        &["--set echo.times=many", "give a number"],
    );
    assert_mentions(&fixture.problems(RECIPE, &["times"]), &["STAGE.OPTION=VALUE"]);
}

#[test]
fn variables_build_on_each_other_and_can_be_set_or_escaped() {
    let fixture = Fixture::new();
    let suffix = format!("times = '${{n}}'\nsuffix = '${{file:stem}} {}'", escape("$${n} ${n}"));
    let recipe =
        RECIPE.replace("times = 2", &suffix) + "[variables]\nn = 1\nfile = 'maps/v${n}.tif'";
    fixture.run(&recipe, &["variables.n=3"]);
    assert_eq!(fixture.read("out.txt"), "abababv3 $${n} ${n}");
}

#[test]
fn a_recipe_reads_the_same_however_it_was_saved() {
    let recipe = RECIPE.replace("times = 2", "times = 1\nsuffix = 'é'");
    let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{}", recipe.replace('\n', "\r\n"));
    for saved in
        [marked.clone().into(), utf16(u16::to_le_bytes, &marked), utf16(u16::to_be_bytes, &recipe)]
    {
        let fixture = Fixture::new();
        fixture.run(saved, &[]);
        assert_eq!(fixture.read("out.txt"), "abé");
    }
    let latin: Vec<u8> = recipe.chars().map(|letter| letter as u8).collect();
    let fixture = Fixture::new();
    fixture.run(latin, &[]);
    assert_eq!(fixture.read("out.txt"), "abé");
}
