//! Paints a panorama of a DEM, without a recipe.
//!
//! ```sh
//! cargo run --release --example panorama -- [DEM]
//! ```
//!
//! It writes `out/panorama.png`. Without a DEM, it paints generated mountains.

use std::path::{Path, PathBuf};

use terrane::base::Warnings;
use terrane::base::file::write_whole;
use terrane::compute::{Choice, Device};
use terrane::geo::{DemOptions, read_dem};
use terrane::panorama::{Cover, Season, Terrain, View, ViewOptions, encode_picture, paint};
use terrane::samples::{MountainRange, built_in_style};

const SEED: u32 = 0;
const GENERATED_SIDE_CELLS: usize = 256;
const DPI: u16 = 300;
const JPEG_QUALITY: u8 = 95;

fn paint_panorama(dem: Option<&Path>, size: [u32; 2], output: &Path) -> miette::Result<()> {
    // A `Vec` collects warnings as text. `Warnings` keeps them as values that can be matched.
    let (mut reading, mut painting) = (Vec::new(), Warnings::default());
    let dem = match dem {
        Some(path) => read_dem(&[path], &DemOptions::default(), &mut reading)?,
        None => MountainRange::generate(GENERATED_SIDE_CELLS, SEED).dem,
    };
    let terrain = Terrain::new(dem, &Default::default(), &mut painting);
    let cover = Cover::derive(&terrain, &Default::default());

    let mut options = ViewOptions::default();
    options.size = size;
    let view = View::render(&terrain, &cover, &options, SEED, &mut painting)?;

    // `Style::load` would take a painting of your own, or a style folder.
    let style = built_in_style(Season::Summer)?;
    let device = Device::open(Choice::Auto)?;
    let panorama = paint(&view, &style, &Default::default(), &device, SEED, &mut painting)?;

    reading.iter().for_each(|warning| eprintln!("warning: {warning}"));
    painting.iter().for_each(|warning| eprintln!("warning: {warning}"));
    let bytes = encode_picture(output, &panorama.picture, None, DPI, JPEG_QUALITY)?;
    Ok(write_whole(output, &bytes)?)
}

fn main() -> miette::Result<()> {
    let (dem, output) = (std::env::args_os().nth(1).map(PathBuf::from), "out/panorama.png");
    paint_panorama(dem.as_deref(), [1600, 1000], output.as_ref())?;
    println!("{output}");
    Ok(())
}

#[test]
fn it_paints_sky_over_land() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("panorama.png");
    paint_panorama(None, [160, 100], &output).unwrap();
    let picture = image::open(output).unwrap().into_rgb8();
    let blue = |y| (0..160).map(|x| u32::from(picture[(x, y)][2])).sum::<u32>();
    assert!(picture.dimensions() == (160, 100) && blue(0) > blue(99));
}
