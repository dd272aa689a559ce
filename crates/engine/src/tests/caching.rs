use super::*;

#[test]
fn only_what_a_change_touches_runs_again() {
    let bench = Bench::new();
    assert_eq!(ran(&bench.run(RECIPE, &[])), ["source", "echo", "save"]);
    assert_eq!(ran(&bench.run(RECIPE, &["save.file=other.txt"])), ["save"]);
    assert_eq!(ran(&bench.run(RECIPE, &["echo.times=3"])), ["echo", "save"]);
    assert!(ran(&bench.run(RECIPE, &["echo.times=3.0"])).is_empty());
    assert_eq!(bench.read("out.txt"), "ababab");
}

#[test]
fn a_files_content_counts_and_its_date_does_not() {
    let bench = Bench::new();
    bench.run(RECIPE, &[]);
    bench.write("in.txt", "ab");
    assert!(ran(&bench.run(RECIPE, &[])).is_empty());

    let date = bench.path("in.txt").metadata().unwrap().modified().unwrap();
    bench.write("in.txt", "xy");
    std::fs::File::open(bench.path("in.txt")).unwrap().set_modified(date).unwrap();
    bench.run(RECIPE, &[]);
    assert_eq!(bench.read("out.txt"), "xyxy");

    bench.write("in.more", "z");
    bench.run(RECIPE, &[]);
    assert_eq!(bench.read("out.txt"), "xyzxyz");
}

#[test]
fn another_seed_is_another_key() {
    let bench = Bench::new();
    bench.run(RECIPE, &[]);
    let settings = Settings { seed: 1, ..bench.settings() };
    assert_eq!(ran(&bench.plan(RECIPE, &[]).unwrap().run(&settings, &())).len(), 3);
}

#[test]
fn warnings_outlive_the_run_that_raised_them() {
    let bench = Bench::new();
    bench.run(RECIPE, &[]);
    let source = &bench.run(RECIPE, &[]).stages[0];
    assert_eq!(
        (source.cached, &source.notes.warnings[..]),
        (true, &["read with care".to_owned()][..])
    );
}

#[test]
fn a_damaged_entry_is_made_again() {
    let bench = Bench::new();
    bench.run(RECIPE, &[]);
    let entries = ["cache", "cache/done"].map(|name| bench.path(name).read_dir().unwrap());
    for path in entries.into_iter().flatten().map(|it| it.unwrap().path()).filter(|it| it.is_file())
    {
        let mut bytes = std::fs::read(&path).unwrap();
        let last_of_text = bytes.len() - 33;
        bytes[last_of_text] = b'!';
        std::fs::write(path, bytes).unwrap();
    }
    assert_eq!(ran(&bench.run(RECIPE, &[])).len(), 3);
    assert_eq!(bench.read("out.txt"), "abab");
}

#[test]
fn the_least_recently_used_entries_go_at_the_cap() {
    let bench = Bench { cache_bytes: 5000, ..Bench::new() };
    bench.write("cache/notes.txt", "x".repeat(9000));
    let run = |times: u32| {
        // File dates are coarser than the clock.
        std::thread::sleep(std::time::Duration::from_millis(30));
        bench.write("out.txt", "");
        ran(&bench.run(RECIPE, &[&format!("echo.times={times}")])).contains(&"echo")
    };
    assert_eq!([1000, 1001, 1000, 1002].map(run), [true, true, false, true]);
    assert_eq!([1000, 1001].map(run), [false, true]);
    assert!(run(50_000) && run(50_000), "too large to keep");
    assert!((4000..=5000).contains(&bench.cache().size()));
    assert_eq!(bench.read("cache/notes.txt").len(), 9000);
}

#[test]
fn an_unwritable_cache_does_not_fail_the_run() {
    let bench = Bench::new();
    bench.write("cache", "a file in the folder's place");
    assert!(bench.run(RECIPE, &[]).succeeded());
    assert_eq!(bench.read("out.txt"), "abab");
}
