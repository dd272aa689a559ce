//! Compresses trees into a small instanced scene, without a recipe.
//!
//! ```sh
//! cargo run --release --example forest -- [PLANT_FILE...]
//! ```
//!
//! It writes `out/forest.glb`. Without a plant file, it grows a few trees of its own.

use std::path::Path;

use terrane::base::file::write_whole;
use terrane::compute::{Choice, Device};
use terrane::forest::{Counts, Forest, Looks, Options, ReadOptions, read};
use terrane::samples::{Species, grow_trees};
use terrane::scene::{Profile, to_glb};

const SEED: u32 = 0;
const TREES_OF_EACH_SPECIES: u32 = 2;

fn compress_forest(files: &[&Path], output: &Path) -> miette::Result<Counts> {
    let plants = if files.is_empty() {
        grow_trees(&Species::ALL, TREES_OF_EACH_SPECIES, SEED)
    } else {
        // One unreadable file among many does not stop the reading. It is listed as a failure.
        let reading = read(files, &ReadOptions::default())?;
        reading.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        reading.failures.iter().for_each(|failure| eprintln!("left out: {}", failure.in_full()));
        reading.plants
    };
    let device = Device::open(Choice::Auto)?;
    let forest = Forest::compress(&plants, &Options::default(), &device, SEED)?;

    let scene = forest.stand().scene(&Looks::default());
    write_whole(output, &to_glb(&scene, Profile::Instanced)?.bytes)?;
    Ok(forest.counts())
}

fn main() -> miette::Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (files, output) = (Vec::from_iter(arguments.iter().map(Path::new)), "out/forest.glb");
    let counts = compress_forest(&files, output.as_ref())?;
    println!("{output}: {} branches in {} clusters", counts.branches, counts.clusters);
    Ok(())
}

#[test]
fn it_shares_branches_between_trees() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("forest.glb");
    let counts = compress_forest(&[], &output).unwrap();
    assert!(counts.clusters < counts.branches / 2);
    assert!(std::fs::read(output).unwrap().starts_with(b"glTF"));
}
