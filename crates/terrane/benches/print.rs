//! Measures the time and memory of posters, and scores control points, repetition and classes. Run it with
//! `just bench-print`; docs/benchmarks.md explains the figures.

#[path = "../tests/print/measures.rs"]
mod measures;
mod memory;
mod timing;

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use measures::Distorted;
use memory::time_and_memory;
use ndarray::s;
use terrane::geo::{Dem, read_dem};
use terrane::paint::filter::{bicubic, generate};
use terrane::paint::picture;
use terrane::panorama::{
    Cover, Fitting, Painting, Season, Style, Survey, Terrain, View, ViewOptions,
};
use terrane_samples::{MountainRange, built_in_style};
use timing::{Result, TERRANE, time};

/// Writes the demo's mountains at 20,000 cells a side, as 16-bit heights with a header.
fn write_large_dem(range: &MountainRange, folder: &Path) -> Result<()> {
    const SIDE: usize = 20_000;
    let (mut file, step) = (
        std::fs::File::create(folder.join("large.bil"))?,
        range.dem.heights.ncols() as f32 / SIDE as f32,
    );
    for top in (0..SIDE).step_by(200) {
        let rows = generate((200, SIDE), |x, y| {
            (bicubic(&range.dem.heights, x as f32 * step, (top + y) as f32 * step) as i16)
                .to_le_bytes()
        });
        file.write_all(rows.as_slice().ok_or("rows are contiguous")?.as_flattened())?;
    }
    let header = format!(
        "NROWS {SIDE}\nNCOLS {SIDE}\nNBITS 16\nPIXELTYPE SIGNEDINT\nBYTEORDER I\nULXMAP 640000\nULYMAP 5190000\nXDIM 1\nYDIM 1\n"
    );
    Ok(std::fs::write(folder.join("large.hdr"), header)?)
}

fn posters(range: &MountainRange, painting: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    time(TERRANE.as_ref(), "demo panorama --out . --quiet --no-cache", folder, 1)?;
    std::fs::copy(painting, folder.join("painting.png"))?;
    std::fs::write(folder.join("landmarks.geojson"), range.landmarks())?;
    write_large_dem(range, folder)?;
    println!(
        "| Panorama | CPU s | Wall s | Peak MiB | Over linear | Style left out |\n|---|---|---|---|---|---|"
    );
    let (demo, mut first) = ("dem.tif --landcover landcover.tif", None);
    for (name, size, arguments, runs) in [
        ("", [1920, 1080], format!("{demo} --no-cache -o a.png"), 5),
        ("", [2400, 1500], format!("{demo} --no-cache -o a.png"), 3),
        ("", [4800, 3000], format!("{demo} --no-cache -o a.png"), 1),
        ("", [16_000, 8000], format!("{demo} --no-cache -o a.png"), 1),
        (
            ", a painting's style, an overlay, TIFF, the cache on",
            [16_000, 8000],
            format!(
                "{demo} --style painting.png --overlay landmarks.geojson --cache-dir cache -o a.tif"
            ),
            1,
        ),
        (", a DEM of 20,000² cells", [2400, 1500], "large.bil --no-cache -o a.png".into(), 1),
        (", a DEM of 20,000² cells", [16_000, 8000], "large.bil --no-cache -o a.png".into(), 1),
    ] {
        let [width, height] = size;
        let [cpu, wall, peak] = time_and_memory(
            &format!("panorama {arguments} --size {width}x{height} --quiet --report report.json"),
            folder,
            runs,
        )?;
        let report: serde_json::Value =
            serde_json::from_slice(&std::fs::read(folder.join("report.json"))?)?;
        let stages = report["stages"]
            .as_array()
            .into_iter()
            .flatten()
            .filter(|stage| stage["name"] != "style");
        let own: f64 = stages.filter_map(|stage| stage["seconds"].as_f64()).sum();
        let rates = [wall, own].map(|seconds| seconds / f64::from(width * height));
        let first = *first.get_or_insert(rates);
        let [whole, own] = [0, 1].map(|k| {
            if name.is_empty() { format!("{:.2}×", rates[k] / first[k]) } else { String::new() }
        });
        println!(
            "| {width} × {height}{name} | {cpu:.1} | {wall:.1} | {peak:.0} | {whole} | {own} |"
        );
    }
    Ok(())
}

fn control_points(dems: [(&str, Dem); 2], painting: &Path) -> Result<()> {
    let painting = Painting::new("painting", picture::read(painting)?);
    let styles = [
        built_in_style(Season::Summer)?,
        Style::from_paintings(&[painting], &Default::default(), &mut Vec::new())?,
    ];
    println!(
        "| Terrain | Azimuth | Points | Unbent camera | Bent to the points | And to the relief | The same in the painting's style | Taken for outliers | Wall s |\n|---|---|---|---|---|---|---|---|---|"
    );
    for (name, dem) in dems {
        let terrain = Terrain::new(dem, &Default::default(), &mut Vec::new());
        let cover = Cover::derive(&terrain, &Default::default());
        for azimuth in [0.0, 100.0, 200.0, 300.0] {
            let distorted = Distorted::new(&terrain, &cover, [1600, 1000], azimuth);
            let paintings = styles.each_ref().map(|style| distorted.painted(style));
            let (mut outliers, mut seconds) = (0, 0.0);
            print!("| {name} | {azimuth} | {} |", distorted.points.len());
            for (style, fitting) in [
                (0, Fitting::Camera),
                (0, Fitting::Points),
                (0, Fitting::Relief),
                (1, Fitting::Relief),
            ] {
                let start = Instant::now();
                let survey = Survey::new(&terrain, &paintings[style], &distorted.points, fitting)?;
                seconds = start.elapsed().as_secs_f64();
                outliers = survey
                    .residuals
                    .iter()
                    .filter(|residual| residual.is_outlier)
                    .count()
                    .max(outliers);
                print!(" {:.1}% |", 100.0 * distorted.error(&survey));
            }
            println!(" {outliers} | {seconds:.1} |");
        }
    }
    Ok(())
}

fn texture(range: &MountainRange, painting: &Path) -> Result<()> {
    let painting = picture::read(painting)?;
    let (y, x) = (2 * painting.nrows() / 3, painting.ncols() / 3);
    println!("\n| Source | Repetition with `variety=0` | By default |\n|---|---|---|");
    for side in [64, 128, 256] {
        let source =
            painting.slice(s![y - side / 2..y + side / 2, x - side / 2..x + side / 2]).to_owned();
        let [off, on] = [false, true].map(|remedy| {
            measures::repetition(&measures::plain(&source, [1200, 750], remedy), 200)
        });
        println!("| {side} × {side} | {off:.2} | {on:.2} |");
    }
    let terrain = Terrain::new(range.dem.clone(), &Default::default(), &mut Vec::new());
    let cover = Cover::derive(&terrain, &Default::default());
    let view = View::render(&terrain, &cover, &ViewOptions::default(), 0, &mut Vec::new())?;
    println!(
        "\n| Brush | Own class, 3 pixels from a border | Beyond the knitting |\n|---|---|---|"
    );
    for brush in [1.0, 2.44] {
        let [near, beyond] = measures::own_colour(&view, brush, [3, (9.0 * brush) as usize]);
        println!("| {brush} | {near:.3} | {beyond:.3} |");
    }
    Ok(())
}

fn main() -> Result<()> {
    let Some(arguments) = memory::arguments()? else { return Ok(()) };
    let [dem, painting, part] = &arguments[..] else {
        return Err("run this with `just bench-print`".into());
    };
    let (dem, painting, range) =
        (Path::new(dem), Path::new(painting), MountainRange::generate(512, 0));
    let wanted = |name: &str| [name, "all"].contains(&part.as_str());
    if wanted("points") {
        let given = read_dem(&[dem], &Default::default(), &mut Vec::new())?;
        let name = dem.file_stem().unwrap_or_default().to_string_lossy();
        control_points([("the demo's", range.dem.clone()), (&name, given)], painting)?;
    }
    if wanted("texture") {
        texture(&range, painting)?;
    }
    if wanted("posters") {
        println!();
        posters(&range, painting)?;
    }
    Ok(())
}
