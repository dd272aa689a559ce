mod deriving;
mod reading;
mod roofs;

use proptest::test_runner::{Config, RngSeed};

/// Returns a configuration that tries the same cases on each run. `PROPTEST_CASES` asks for more.
fn repeatable() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
