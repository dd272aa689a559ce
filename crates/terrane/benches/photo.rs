//! Times the parsing of photographs. Run it with `just bench-photo`; docs/benchmarks.md explains
//! the figures.

mod timing;

use std::path::PathBuf;

use image::imageops::FilterType;
use nix::sys::resource::UsageWho;
use terrane::photo::Photo;
use terrane::photo::bench::Mrfs;
use timing::{Result, TERRANE, measure, time};

fn main() -> Result<()> {
    let files: Vec<_> =
        std::env::args_os().skip(1).filter(|word| word != "--bench").map(PathBuf::from).collect();
    let [rectified, street] = &files[..] else {
        return Err("run this with `just bench-photo RECTIFIED STREET`".into());
    };

    let mrfs = Mrfs::new(&Photo::read(rectified)?)?;
    let (tuned, direct) = (mrfs.tuned(), mrfs.direct());
    if tuned.iter().zip(direct).any(|(a, b)| (a - b).abs() > 1e-3) {
        return Err(format!("the least energies differ: {tuned:?} and {direct:?}").into());
    }
    let cpu = |runs, solve: fn(&Mrfs) -> [f32; 2]| {
        let work = || {
            std::hint::black_box(solve(&mrfs));
            Ok(())
        };
        measure(UsageWho::RUSAGE_SELF, runs, work).map(|[cpu, _]| cpu)
    };
    let (direct, tuned) = (cpu(3, Mrfs::direct)?, cpu(21, Mrfs::tuned)?);
    println!("| Both MRFs | CPU s | Speed |\n|---|---|---|");
    println!("| direct | {direct:.3} | 1× |\n| tuned | {tuned:.4} | {:.0}× |", direct / tuned);

    let (scratch, picture) = (tempfile::tempdir()?, image::open(street)?);
    let file = scratch.path().join("photo.jpg");
    println!(
        "\n| Megapixels | Decoding CPU s | Command CPU s | Wall s | CPU less decoding | Wall less decoding |"
    );
    println!("|---|---|---|---|---|---|");
    let mut first = None;
    for megapixels in [1.0, 12.0] {
        let scale = (megapixels * 1e6 / f64::from(picture.width() * picture.height())).sqrt();
        let [width, height] =
            [picture.width(), picture.height()].map(|side| (f64::from(side) * scale) as u32);
        picture.resize_exact(width, height, FilterType::CatmullRom).into_rgb8().save(&file)?;
        let decoding = measure(UsageWho::RUSAGE_SELF, 9, || Ok(Photo::read(&file).map(drop)?))?;
        let arguments = "facade photo.jpg --labels labels.png -o out.glb --quiet --no-cache";
        let [cpu, wall] = time(TERRANE.as_ref(), arguments, scratch.path(), 9)?;
        let rest = [cpu - decoding[0], wall - decoding[1]];
        let base = *first.get_or_insert(rest);
        let [more_cpu, more_wall] = [0, 1].map(|at| rest[at] / base[at]);
        println!(
            "| {megapixels} | {:.3} | {cpu:.2} | {wall:.2} | {more_cpu:.2}× | {more_wall:.2}× |",
            decoding[0]
        );
    }
    Ok(())
}
