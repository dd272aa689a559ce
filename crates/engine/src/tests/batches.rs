use super::*;

fn batch(entries: &str, output: &str) -> String {
    let recipe = RECIPE.replace("in.txt", "${input}").replace("times = 2", "times = '${times}'");
    recipe.replace("out.txt", output) + "[batch]\n" + entries
}

#[test]
fn lists_and_globs_multiply_and_share_their_upstream() {
    let fixture = Fixture::new();
    fixture.write("texts/a.txt", "a");
    fixture.write("texts/b ${c}.txt", "b");
    let recipe =
        batch("input = { glob = 'texts/*.txt' }\ntimes = [1, 3]", "out/${input:stem}-${times}.txt");
    let report = fixture
        .plan(recipe, &[])
        .unwrap()
        .run(&Settings { quiet: true, ..Settings::default() }, &());
    let outputs =
        ["a-1", "a-3", "b ${c}-1", "b ${c}-3"].map(|name| fixture.read(&format!("out/{name}.txt")));
    assert_eq!(outputs, ["a", "aaa", "b", "bbb"]);
    assert_eq!(
        ran(&report).iter().filter(|&&name| name == "source").count(),
        2,
        "even without a cache"
    );
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    for table in [
        "name,input,times\n#1,in.txt,1.5\nB,in.txt,2\n",
        "\u{feff}Name;Input;TIMES\r\n#1;in.txt;1,5\r\n;;\r\nB;in.txt;2\r\n",
        "sep=;\nMy views;;\n\nname;input;times;\n\"#1\"; in.txt ;1,5;\nB;in.txt;2;",
        "times\tname\tinput\n1.5\t#1\tin.txt\n2\tB\tin.txt\n",
    ] {
        let fixture = Fixture::new();
        fixture.write("rows.csv", table);
        let report = fixture.run(batch("rows = { csv = 'rows.csv' }", "${name}.txt"), &[]);
        assert_eq!(report.items.len(), 2, "{table}");
        assert_eq!(report.items[0].variables["times"], "1.5");
        assert_eq!([fixture.read("#1.txt"), fixture.read("B.txt")], ["ab", "abab"]);
    }
}

#[test]
fn a_failed_item_leaves_the_others_and_says_why() {
    let fixture = Fixture::new();
    fixture.write("broken.txt", "broken");
    fixture.write("explosive.txt", "explosive");
    let recipe = batch(
        "input = ['broken.txt', 'gone.txt', 'explosive.txt', 'in.txt']\ntimes = 1",
        "out/${input}",
    );
    let report = fixture.run(&recipe, &[]);
    let errors: Vec<_> =
        report.items.iter().map(|item| item.error.clone().unwrap_or("none".into())).collect();
    for (error, expected) in
        errors.iter().zip(["the text is broken", "cannot find", "crashed", "none"])
    {
        assert_mentions(error, &[expected]);
    }
    assert!(!report.succeeded());
    assert_eq!(report.outputs().collect::<Vec<_>>(), [fixture.path("out/in.txt")]);
    assert_eq!(fixture.path("out").read_dir().unwrap().count(), 1);
    assert_mentions(
        &fixture.problems(recipe, &[]),
        &["gone.txt", "(item input=gone.txt, times=1)"],
    );
}

#[test]
fn faulty_batches_are_refused() {
    let fixture = Fixture::new();
    fixture.write("short.csv", "input,times\nin.txt,1\nin.txt\n");
    fixture.write("sound.csv", "input,times\nin.txt,1\n");
    fixture.write("long.csv", "input,times\nin.txt,1,5\n");
    let cases = [
        ("input = 'in.txt'\ntimes = [1, 2]", "same.txt", "same.txt would be written twice"),
        (
            "input = 'in.txt'\ntimes = 1\nname = ['../up']",
            "${name}.txt",
            "leads out of the output folder",
        ),
        (
            "input = 'in.txt'\ntimes = 1\nname = ['/root']",
            "${name}.txt",
            "leads out of the output folder",
        ),
        (
            "input = 'in.txt'\ntimes = 1\nname = ['.']",
            "${name}/../a.txt",
            "leads out of the output folder",
        ),
        ("input = { glob = '*.tif' }\ntimes = 1", "x", "`batch.input` has no items"),
        ("input = { blob = '*.tif' }", "x", "did you mean `glob`?"),
        ("rows = { csv = 'short.csv' }", "x", "short.csv:3: the row has no `times`"),
        ("rows = { csv = 'long.csv' }", "x", "long.csv:2: `5` is under no column name"),
        ("times = 1\nTIMES = 2", "x", "`TIMES` is given twice"),
        ("times = 1\nrows = { csv = 'sound.csv' }", "x", "sets `times` twice"),
    ];
    for (entries, output, expected) in cases {
        assert_mentions(&fixture.problems(batch(entries, output), &[]), &[expected]);
    }
}
