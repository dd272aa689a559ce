use super::*;

const BATCH: &str = r#"version = 1
batch = { input = ["in.txt", "other.txt"], times = [1, 2, 3] }
stages.always = { type = "read", file = "in.txt" }
stages.copy = { type = "write", text = "always", file = "copies/${input}-${times}" }
stages.source = { type = "read", file = "${input}" }
stages.echo = { type = "repeat", text = "source", times = "${times}" }
stages.save = { type = "write", text = "echo", file = "out/${input:stem}-${times}.txt" }
stages.join = { type = "join", texts = "echo" }
stages.all = { type = "write", text = "join", file = "all.txt" }
"#;
const ALL: &str = "ab abab ababab c cc ccc ";

fn fixture(cache_bytes: u64) -> Fixture {
    let fixture = Fixture { cache_bytes, ..Fixture::new() };
    fixture.write("other.txt", "c");
    fixture
}

fn part(fixture: &Fixture, phase: Option<Phase>, shard: Option<&str>) -> Report {
    let settings =
        Settings { phase, shard: shard.map(|it| it.parse().unwrap()), ..fixture.settings() };
    fixture.plan(BATCH, &[]).unwrap().run(&settings, &())
}

#[test]
fn finished_items_stay_finished_when_the_cache_has_dropped_their_stages() {
    let fixture = fixture(0);
    let first = fixture.run(BATCH, &[]);
    assert_eq!((fixture.read("all.txt").as_str(), fixture.cache().size()), (ALL, 0));
    assert_eq!(ran(&first).iter().filter(|&&name| name == "echo").count(), 6);
    let again = fixture.run(BATCH, &[]);
    assert!(ran(&again).is_empty() && again.outputs().eq(first.outputs()));
    assert!(again.items.iter().all(|item| item.resumed));

    let date = fixture.path("out/in-2.txt").metadata().unwrap().modified().unwrap();
    fixture.write("out/in-2.txt", "abaX");
    std::fs::File::open(fixture.path("out/in-2.txt")).unwrap().set_modified(date).unwrap();
    std::fs::remove_file(fixture.path("copies/other.txt-3")).unwrap();
    assert_eq!(ran(&fixture.run(BATCH, &[])), ["source", "echo", "save", "copy"]);
    assert_eq!(fixture.read("out/in-2.txt"), "abab");

    fixture.write("other.txt", "d");
    fixture.run(BATCH, &[]);
    assert_eq!(fixture.read("all.txt"), ALL.replace('c', "d"));
}

#[test]
fn a_part_that_failed_still_fails_when_nothing_runs() {
    let fixture = fixture(0);
    fixture.write("in.txt", "patchy");
    for count in [3, 0] {
        let report = fixture.run(RECIPE, &[]);
        assert_eq!(ran(&report).len(), count);
        assert_mentions(report.items[0].error.as_ref().unwrap(), &["a patch is missing"]);
    }
}

#[test]
fn shards_part_the_items_evenly_and_a_last_run_gathers_them() {
    for count in [1, 2, 4, 9] {
        let fixture = fixture(1 << 20);
        let shards: Vec<_> = (1..=count)
            .map(|index| part(&fixture, None, Some(&format!("{index}/{count}"))))
            .collect();
        assert!(
            shards.iter().all(|it| (6 / count..=6_usize.div_ceil(count)).contains(&it.items.len()))
        );
        assert!(
            shards.iter().flat_map(|it| &it.items).filter(|it| !it.resumed).count() == 6
                && !fixture.path("all.txt").exists()
        );
        assert_eq!(ran(&fixture.run(BATCH, &[])), ["join", "all"]);
        assert_eq!(fixture.read("all.txt"), ALL);
    }
    assert!(["0/2", "3/2", "1/0", "1", "-1/2"].iter().all(|text| text.parse::<Shard>().is_err()));
}

#[test]
fn phases_run_each_stage_once_and_the_forecast_knows_what_is_left() {
    let fixture = fixture(1 << 20);
    let plan = fixture.plan(BATCH, &[]).unwrap();
    let shards = |phase| plan.forecast(&fixture.settings()).shards(phase, 3);
    let text = plan.forecast(&fixture.settings()).to_string();
    assert_mentions(
        &text,
        &[
            "times=2] run: copy, echo, save; shared: always, source\n",
            "[gather] run: join, all\n",
            "6 to run, 0 done; stages to run: 22",
        ],
    );
    assert!(!fixture.path("cache").exists());

    assert_eq!([Phase::Common, Phase::Shared].map(shards), [(1, vec![0]), (1, vec![0])]);
    assert_eq!(ran(&part(&fixture, Some(Phase::Common), None)), ["always"]);
    assert_eq!(ran(&part(&fixture, Some(Phase::Shared), None)), ["source"]);
    assert_eq!(
        ran(&part(&fixture, Some(Phase::Items), Some("2/3"))),
        ["copy", "echo", "save"].repeat(2)
    );
    assert_eq!([Phase::Shared, Phase::Items].map(shards), [(1, vec![]), (3, vec![0, 2])]);

    let early = part(&fixture, Some(Phase::Gather), None);
    assert!(
        ran(&early).is_empty() && early.items.iter().filter(|it| it.error.is_some()).count() == 5
    );
    part(&fixture, Some(Phase::Items), None);
    assert!(!plan.forecast(&fixture.settings()).is_finished());
    assert_eq!(ran(&part(&fixture, Some(Phase::Gather), None)), ["join", "all"]);
    assert!(plan.forecast(&fixture.settings()).is_finished());
}

#[test]
fn nothing_is_gathered_from_a_batch_with_a_hole() {
    let fixture = fixture(1 << 20);
    fixture.write("other.txt", "broken");
    let report = fixture.run(BATCH, &[]);
    assert_mentions(report.items[6].error.as_ref().unwrap(), &["for want of 3 of the items"]);
    assert!(!fixture.path("all.txt").exists());
    for (old, fresh, cause) in [
        (
            "\"all.txt\"",
            "\"all-${times}.txt\"",
            "`all` runs once, after the items, but depends on a variable",
        ),
        (
            "stages.all =",
            "stages.twice = { type = 'join', texts = 'join' }\nstages.all =",
            "`twice` gathers `join`",
        ),
        ("texts = \"echo\"", "texts = \"save\"", "needs text"),
    ] {
        assert_mentions(&fixture.problems(BATCH.replace(old, fresh), &[]), &[cause]);
    }
}

#[test]
fn runs_that_share_a_cache_and_outputs_all_succeed() {
    let fixture = fixture(2000);
    let plan = fixture.plan(BATCH, &[]).unwrap();
    let settings = Settings { jobs: 3, memory: Some(u64::MAX), ..fixture.settings() };
    std::thread::scope(|scope| {
        let runs = [0; 4].map(|_| scope.spawn(|| plan.run(&settings, &()).succeeded()));
        assert!(runs.into_iter().all(|run| run.join().unwrap()));
    });
    assert_eq!(
        (fixture.read("all.txt").as_str(), fixture.read("out/other-3.txt").as_str()),
        (ALL, "ccc")
    );
}

#[test]
fn only_what_a_dead_run_left_half_written_is_swept_away() {
    let fixture = Fixture::new();
    let live = Partial::new(&fixture.path("out.txt")).unwrap();
    let own = live.path().file_name().unwrap().to_str().unwrap();
    let [dead, folder] = ["abc123", "def456"].map(|end| format!("{}{end}", &own[..own.len() - 6]));
    let [fresh, old] = [".partial-00000000-abc123", ".partial-00000000-def456"];
    for name in [&dead, &format!("{folder}/1.png"), fresh, old, ".partial-mine"] {
        fixture.write(name, "");
    }
    std::fs::File::open(fixture.path(old)).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    terrane_base::file::remove_abandoned(&fixture.path(""));
    let left =
        [own, fresh, ".partial-mine", &dead, &folder, old].map(|name| fixture.path(name).exists());
    assert_eq!(left, [true, true, true, false, false, false]);
}

#[test]
fn nothing_is_kept_of_a_stage_whose_input_changes_or_that_fails_after_a_write() {
    let fixture = Fixture::new();
    fixture.run(RECIPE, &[]);
    for (text, cause) in
        [("restless", "in.txt was changed during the run"), ("late", "a second file")]
    {
        fixture.write("in.txt", text);
        let (size, report) = (fixture.cache().size(), fixture.run(RECIPE, &[]));
        assert_mentions(report.items[0].error.as_ref().unwrap(), &[cause]);
        assert!(
            fixture.read("out.txt") == "abab" && (text == "late" || fixture.cache().size() == size)
        );
    }
}
