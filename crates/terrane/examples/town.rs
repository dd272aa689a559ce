//! Models closed buildings from laser scans, without a recipe.
//!
//! ```sh
//! cargo run --release --example town -- [CLOUD...]
//! ```
//!
//! It writes `out/town.city.json` and `out/town.glb`. Without a cloud, it first writes a simulated
//! airborne scan of a village, `out/village.laz`, and models that.

use std::path::{Path, PathBuf};

use terrane::base::file::write_whole;
use terrane::district::{Lod, Options, Sources, Summary, assemble};
use terrane::geo::{CloudOptions, Spool, laz};
use terrane::samples::{ScannedVillage, Town};
use terrane::scene::{Profile, to_glb};

const SEED: u32 = 0;

fn model_town(mut clouds: Vec<PathBuf>, folder: &Path) -> miette::Result<Summary> {
    if clouds.is_empty() {
        clouds.push(folder.join("village.laz"));
        let village = ScannedVillage::generate(SEED);
        write_whole(&clouds[0], &laz(&village.airborne, Some(Town::CRS))?)?;
    }
    let (clouds, mut warnings) = (Vec::from_iter(clouds.iter().map(PathBuf::as_path)), Vec::new());
    let points = Spool::read(&clouds, &CloudOptions::default(), None, &mut warnings)?;

    // `Sources` can also hold footprints, a DEM and photographs. Without footprints, the outlines
    // of the buildings are found in the points.
    let district = assemble(&points, &Sources::default(), &Options::default(), SEED)?;
    district.warn_of_doubts(&mut warnings);
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));

    write_whole(&folder.join("town.city.json"), &district.to_cityjson(None))?;
    let glb = to_glb(&district.scene(Lod::Openings), Profile::Portable)?;
    write_whole(&folder.join("town.glb"), &glb.bytes)?;
    Ok(district.summary())
}

fn main() -> miette::Result<()> {
    let clouds = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let summary = model_town(clouds, "out".as_ref())?;
    println!("out/town.city.json, out/town.glb: {summary}");
    Ok(())
}

#[test]
fn it_models_the_houses_of_the_village() {
    let folder = tempfile::tempdir().unwrap();
    let summary = model_town(Vec::new(), folder.path()).unwrap();
    assert_eq!(summary.buildings, 37);
    assert!(std::fs::read(folder.path().join("town.glb")).unwrap().starts_with(b"glTF"));
}
