//! No damage to a file makes one of our parsers panic.

mod readers;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::fixtures::fixture;
use readers::{READERS, Reader};

/// Where, how many bytes go, and what comes in their place.
fn damage() -> impl Strategy<Value = Vec<(Index, usize, Vec<u8>)>> {
    const WORDS: [&str; 14] = [
        "0",
        "-1",
        "1e308",
        "nan",
        "99999999999",
        "\n",
        "\t",
        ",",
        ";",
        "\"",
        "${",
        "é",
        "^",
        "<<",
    ];
    const NUMBERS: [[u8; 4]; 4] = [[0; 4], [0xff; 4], [0xff, 0xff, 0xff, 0x7f], [0, 0, 0xc0, 0x7f]];
    let change = prop_oneof![
        any::<u8>().prop_map(|byte| (1, vec![byte])),
        prop::sample::select(&NUMBERS[..]).prop_map(|bytes| (4, bytes.to_vec())),
        (0..4_usize, prop::sample::select(&WORDS[..])).prop_map(|(gone, word)| (gone, word.into())),
        (1..2000_usize).prop_map(|gone| (gone, Vec::new())),
    ];
    prop::collection::vec(
        (any::<Index>(), change).prop_map(|(at, (gone, fresh))| (at, gone, fresh)),
        1..4,
    )
}

/// Tries so many damaged copies of a fixture, and returns how many are refused.
fn refusals(name: &str, read: Reader, cases: u32, seed: u64) -> u32 {
    let folder = tempfile::tempdir().unwrap();
    let (whole, path) =
        (std::fs::read(fixture(name)).unwrap(), folder.path().join(name.replace('/', "-")));
    let try_bytes = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        read(&path)
    };
    assert!(try_bytes(&whole), "{name} is refused whole");
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        ..Config::default()
    };
    let refused = std::cell::Cell::new(0);
    let outcome = TestRunner::new(config).run(&damage(), |changes| {
        let mut bytes = whole.clone();
        for (at, gone, fresh) in changes {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..(at + gone).min(bytes.len()), fresh);
        }
        refused.set(refused.get() + u32::from(!try_bytes(&bytes)));
        Ok(())
    });
    assert!(outcome.is_ok(), "{name}: {outcome:?}");
    refused.get()
}

#[test]
fn damaged_files_are_read_or_refused() {
    for (_, read, names) in READERS {
        assert!(names.iter().all(|name| refusals(name, read, 300, 1) > 0), "{names:?}");
    }
}

/// `TERRANE_FUZZ` has the seconds for each parser, and perhaps a space and the name of the only one.
#[test]
#[ignore = "`just fuzz` runs it"]
fn fuzz() {
    let wanted = std::env::var("TERRANE_FUZZ").expect("run this with `just fuzz`");
    let (seconds, only) = wanted.split_once(' ').unwrap_or((&wanted, ""));
    for (parser, read, names) in READERS.into_iter().filter(|it| it.0.starts_with(only)) {
        let (start, mut cases) = (std::time::Instant::now(), 0);
        while start.elapsed().as_secs() < seconds.parse().unwrap() {
            let seed = std::time::UNIX_EPOCH.elapsed().unwrap().as_micros() as u64;
            assert!(names.iter().all(|name| refusals(name, read, 500, seed) > 0));
            cases += 500 * names.len();
        }
        println!("{parser}: {cases} cases");
    }
}
