use super::*;

#[test]
fn only_what_a_change_touches_runs_again() {
    let fixture = Fixture::new();
    assert_eq!(ran(&fixture.run(RECIPE, &[])), ["source", "echo", "save"]);
    assert_eq!(ran(&fixture.run(RECIPE, &["save.file=other.txt"])), ["save"]);
    assert_eq!(ran(&fixture.run(RECIPE, &["echo.times=3"])), ["echo", "save"]);
    assert!(ran(&fixture.run(RECIPE, &["echo.times=3.0"])).is_empty());
    assert_eq!(fixture.read("out.txt"), "ababab");
}

#[test]
fn a_files_content_counts_and_its_date_does_not() {
    let fixture = Fixture::new();
    fixture.run(RECIPE, &[]);
    fixture.write("in.txt", "ab");
    assert!(ran(&fixture.run(RECIPE, &[])).is_empty());

    let date = fixture.path("in.txt").metadata().unwrap().modified().unwrap();
    fixture.write("in.txt", "xy");
    std::fs::File::open(fixture.path("in.txt")).unwrap().set_modified(date).unwrap();
    fixture.run(RECIPE, &[]);
    assert_eq!(fixture.read("out.txt"), "xyxy");

    fixture.write("in.more", "z");
    fixture.run(RECIPE, &[]);
    assert_eq!(fixture.read("out.txt"), "xyzxyz");
}

#[test]
fn another_seed_is_another_key() {
    let fixture = Fixture::new();
    fixture.run(RECIPE, &[]);
    let settings = Settings { seed: 1, ..fixture.settings() };
    assert_eq!(ran(&fixture.plan(RECIPE, &[]).unwrap().run(&settings, &())).len(), 3);
}

#[test]
fn warnings_outlive_the_run_that_raised_them() {
    let fixture = Fixture::new();
    fixture.run(RECIPE, &[]);
    let report = fixture.run(RECIPE, &[]);
    let source = &report.stages()[0];
    assert_eq!((source.seconds(), source.kind(), source.item()), (None, "read", 0));
    assert_eq!(source.warnings(), ["read with care"]);
    assert!(report.stage(&source.name().to_uppercase()).is_some_and(|it| it.kind() == "read"));
    assert!(report.items()[0].resumed() && report.items()[0].error().is_none());
}

#[test]
fn a_damaged_entry_is_made_again() {
    let fixture = Fixture::new();
    fixture.run(RECIPE, &[]);
    let entries = ["cache", "cache/done"].map(|name| fixture.path(name).read_dir().unwrap());
    for path in entries.into_iter().flatten().map(|it| it.unwrap().path()).filter(|it| it.is_file())
    {
        let mut bytes = std::fs::read(&path).unwrap();
        let last_of_text = bytes.len() - 33;
        bytes[last_of_text] = b'!';
        std::fs::write(path, bytes).unwrap();
    }
    assert_eq!(ran(&fixture.run(RECIPE, &[])).len(), 3);
    assert_eq!(fixture.read("out.txt"), "abab");
}

#[test]
fn the_least_recently_used_entries_go_at_the_cap() {
    let fixture = Fixture { cache_bytes: 5000, ..Fixture::new() };
    fixture.write("cache/notes.txt", "x".repeat(9000));
    let run = |times: u32| {
        // File dates are coarser than the clock.
        std::thread::sleep(std::time::Duration::from_millis(30));
        fixture.write("out.txt", "");
        ran(&fixture.run(RECIPE, &[&format!("echo.times={times}")])).contains(&"echo")
    };
    assert_eq!([1000, 1001, 1000, 1002].map(run), [true, true, false, true]);
    assert_eq!([1000, 1001].map(run), [false, true]);
    assert!(run(50_000) && run(50_000), "too large to keep");
    assert!((4000..=5000).contains(&fixture.cache().size()));
    assert_eq!(fixture.read("cache/notes.txt").len(), 9000);
}

#[test]
fn an_unwritable_cache_does_not_fail_the_run() {
    let fixture = Fixture::new();
    fixture.write("cache", "a file in the folder's place");
    assert!(fixture.run(RECIPE, &[]).succeeded());
    assert_eq!(fixture.read("out.txt"), "abab");
}
