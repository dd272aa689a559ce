//! Times whole commands, ours beside the peer's, and scores their pictures. Run it with
//! `just bench-transfer`; docs/benchmarks.md explains the figures.

mod timing;

use std::path::{Path, PathBuf};

use ndarray::Array2;
use terrane::paint::filter::{blur, luma};
use terrane::paint::picture;
use timing::{Result, TERRANE, time};

const RUNS: usize = 9;

/// Scores a picture, and returns the table's columns for tone, fine ridges, broad ridges and crispness.
fn scores(result: &Path, guide: &Array2<[u8; 4]>) -> Result<String> {
    let luma = picture::read(result)?.mapv(|[r, g, b, _]| luma([r, g, b].map(f32::from)));
    let shading = guide.mapv(|pixel| f32::from(pixel[1]));
    // The sky is pure red in the guide. It and its surroundings are left out.
    let sky = blur(&guide.mapv(|pixel| f32::from(pixel[0] > 128 && pixel[1] < 64)), 4.0);
    let land = |image: Array2<f32>| -> Vec<f64> {
        image
            .iter()
            .zip(&sky)
            .filter(|(_, sky)| **sky < 0.01)
            .map(|(value, _)| f64::from(*value))
            .collect()
    };
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let correlation = |filter: &dyn Fn(&Array2<f32>) -> Array2<f32>| {
        let [a, b] = [&luma, &shading].map(|image| land(filter(image)));
        let covariance = |a: &[f64], b: &[f64]| {
            a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / a.len() as f64 - mean(a) * mean(b)
        };
        covariance(&a, &b) / (covariance(&a, &a) * covariance(&b, &b)).sqrt()
    };
    Ok(format!(
        "{:.3} | {:.3} | {:.3} | {:.2}",
        correlation(&|image| blur(image, 2.0)),
        correlation(&|image| blur(image, 1.0) - blur(image, 4.0)),
        correlation(&|image| blur(image, 2.0) - blur(image, 8.0)),
        mean(&land((&luma - &blur(&luma, 1.0)).abs()))
    ))
}

fn main() -> Result<()> {
    let arguments: Vec<PathBuf> =
        std::env::args_os().skip(1).filter(|word| word != "--bench").map(PathBuf::from).collect();
    let [peer, job] = &arguments[..] else {
        return Err("run this with `just bench-transfer`".into());
    };
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    let terrane = |arguments: &str, runs| {
        time(TERRANE.as_ref(), &format!("{arguments} --quiet --no-cache"), folder, runs)
    };

    let names = ["painting.png", "painting_guide.png", "target_guide.png"];
    if job.is_dir() {
        for name in names {
            std::fs::write(folder.join(name), std::fs::read(job.join(name))?)?;
        }
    } else {
        println!("{} is missing, so the job is generated.\n", job.display());
        terrane("demo panorama --out .", 1)?;
        let panorama = "panorama dem.tif --landcover landcover.tif";
        terrane(&format!("{panorama} --size 1000x700 --guides a -o painting.png"), 1)?;
        terrane(&format!("{panorama} --size 1280x720 --azimuth 300 --guides b -o b.png"), 1)?;
        std::fs::rename(folder.join("a/shading.png"), folder.join(names[1]))?;
        std::fs::rename(folder.join("b/shading.png"), folder.join(names[2]))?;
    }
    let guide = picture::read(&folder.join(names[2]))?;

    println!(
        "| Transfer | CPU s | Wall s | Less CPU than the peer | Tone | Fine ridges | Broad ridges | Crispness |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    let synthesis = format!(
        "--no-progress --out out.png --out-size {}x{} generate --target-guide target_guide.png --guides painting_guide.png -- painting.png",
        guide.ncols(),
        guide.nrows()
    );
    let baseline = time(peer, &synthesis, folder, 1)?;
    let row = |name: &str, [cpu, wall]: [f64; 2]| -> Result<()> {
        let scores = scores(&folder.join("out.png"), &guide)?;
        println!("| {name} | {cpu:.2} | {wall:.2} | {:.0}× | {scores} |", baseline[0] / cpu);
        Ok(())
    };
    row("texture-synthesis-cli 0.8.3", baseline)?;
    let transfer = "transfer painting.png --guide painting_guide.png target_guide.png -o out.png";
    row("terrane", terrane(transfer, RUNS)?)?;
    row("terrane, one thread", terrane(&format!("{transfer} --device cpu --threads 1"), RUNS)?)?;
    for adapter in terrane::compute::adapters().unwrap_or_default().iter().take(1) {
        row(
            &format!("terrane, Vulkan on {}", adapter.name),
            terrane(&format!("{transfer} --device vulkan"), 1)?,
        )?;
    }
    if job.join("ebsynth_fast.png").is_file() {
        println!(
            "| ebsynth's fastest setting (stored picture) | | | | {} |",
            scores(&job.join("ebsynth_fast.png"), &guide)?
        );
    }
    Ok(())
}
