//! No damage to a file makes one of our parsers panic.

mod readers;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::fixtures::fixture;
use readers::{PARSERS, Parser, Reader};

/// One damaged place in a file.
#[derive(Clone, Debug)]
struct Splice {
    at: Index,
    /// The number of bytes that are removed there.
    removed: usize,
    inserted: Vec<u8>,
}

/// Returns a strategy that damages a file in one to three places.
fn damage() -> impl Strategy<Value = Vec<Splice>> {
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
        (0..4_usize, prop::sample::select(&WORDS[..]))
            .prop_map(|(removed, word)| (removed, word.into())),
        (1..2000_usize).prop_map(|removed| (removed, Vec::new())),
    ];
    prop::collection::vec(
        (any::<Index>(), change).prop_map(|(at, (removed, inserted))| Splice {
            at,
            removed,
            inserted,
        }),
        1..4,
    )
}

/// Reads `cases` damaged copies of the fixture `name`, and returns how many are refused. Fails if
/// the reader panics.
fn count_refusals(name: &str, read: Reader, cases: u32, seed: u64) -> u32 {
    let folder = tempfile::tempdir().unwrap();
    let (intact, path) =
        (std::fs::read(fixture(name)).unwrap(), folder.path().join(name.replace('/', "-")));
    let try_bytes = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        read(&path)
    };
    assert!(try_bytes(&intact), "{name} is refused whole");
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        ..Config::default()
    };
    let refused = std::cell::Cell::new(0);
    let outcome = TestRunner::new(config).run(&damage(), |changes| {
        let mut bytes = intact.clone();
        for Splice { at, removed, inserted } in changes {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..(at + removed).min(bytes.len()), inserted);
        }
        refused.set(refused.get() + u32::from(!try_bytes(&bytes)));
        Ok(())
    });
    assert!(outcome.is_ok(), "{name}: {outcome:?}");
    refused.get()
}

#[test]
fn damaged_files_are_read_or_refused() {
    for Parser { read, fixtures, .. } in PARSERS {
        assert!(fixtures.iter().all(|name| count_refusals(name, read, 300, 1) > 0), "{fixtures:?}");
    }
}

/// Tries random damage for a while. `TERRANE_FUZZ` holds the seconds for each parser, and may go on
/// with a space and the name of the only parser to try.
#[test]
#[ignore = "`just fuzz` runs it"]
fn fuzz() {
    let wanted = std::env::var("TERRANE_FUZZ").expect("run this with `just fuzz`");
    let (seconds, only) = wanted.split_once(' ').unwrap_or((&wanted, ""));
    for Parser { name: parser, read, fixtures } in
        PARSERS.into_iter().filter(|it| it.name.starts_with(only))
    {
        let (start, mut cases) = (std::time::Instant::now(), 0);
        while start.elapsed().as_secs() < seconds.parse().unwrap() {
            let seed = std::time::UNIX_EPOCH.elapsed().unwrap().as_micros() as u64;
            assert!(fixtures.iter().all(|name| count_refusals(name, read, 500, seed) > 0));
            cases += 500 * fixtures.len();
        }
        println!("{parser}: {cases} cases");
    }
}
