//! Times stylising beside its sequential baselines, and scores flow and saliency. Run it with
//! `just bench-stylize`; docs/benchmarks.md explains the figures.

mod timing;

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use image::RgbaImage;
use image::imageops::{FilterType, resize};
use ndarray::Array2;
use nix::sys::resource::UsageWho;
use terrane::compute::Device;
use terrane::paint::filter::{blur, luma};
use terrane::paint::flow::{Pyramid, between};
use terrane::paint::picture;
use terrane::paint::saliency::{CELL, saliency};
use terrane::paint::stylize::{Observer, Options, Painter};
use terrane::video::Source;
use timing::{Result, TERRANE, measure, time};

type Picture = Array2<[u8; 4]>;

/// The rows of the paper's timing table: the height of the frames, the radius of the kernel, and four
/// times in seconds. These are the paper's method and its baseline on a still, and then both on a
/// frame of video.
const CASES: [(u32, u32, [f64; 4]); 6] = [
    (360, 5, [0.01, 0.90, 0.04, 16.68]),
    (720, 5, [0.03, 3.21, 0.10, 27.73]),
    (1280, 5, [0.10, 9.38, 0.46, 43.81]),
    (720, 2, [0.01, 1.30, 0.07, 25.42]),
    (720, 3, [0.02, 1.91, 0.09, 26.89]),
    (720, 7, [0.04, 4.52, 0.11, 28.42]),
];

fn scaled(frame: &Picture, height: u32) -> Picture {
    let samples = frame.iter().flatten().copied().collect();
    let image = RgbaImage::from_raw(frame.ncols() as u32, frame.nrows() as u32, samples)
        .expect("all are there");
    let image = resize(&image, height * 16 / 9, height, FilterType::CatmullRom);
    Array2::from_shape_fn((height as usize, image.width() as usize), |(y, x)| {
        image[(x as u32, y as u32)].0
    })
}

/// Returns the median CPU and wall seconds that a frame takes, without the first frame and without
/// decoding or encoding.
fn cost(frames: &[Picture], painting: &Picture, options: &Options) -> Result<[f64; 2]> {
    let work = RefCell::new((
        Observer::new(options)?,
        Painter::new(painting, &Device::Cpu, 0)?,
        Vec::from(frames).into_iter(),
    ));
    let next = || {
        let (observer, painter, frames) = &mut *work.borrow_mut();
        Ok(painter
            .paint(observer.study(frames.next().ok_or("no frame is left")?, None)?)
            .map(drop)?)
    };
    next()?;
    measure(UsageWho::RUSAGE_SELF, frames.len() - 1, next)
}

fn paper_tables(clip: &[Picture], painting: &Picture) -> Result<()> {
    let mut tables = ["Ashikhmin's", "Ye's"].map(|name| {
        format!("| Height | Radius | Ours s | CPU s | {name} s | Speed-up | The paper's: ours | {name} |\n|---|---|---|---|---|---|---|---|\n")
    });
    for (height, radius, paper) in CASES {
        let frames: Vec<_> = clip.iter().take(16).map(|frame| scaled(frame, height)).collect();
        for (table, temporal) in tables.iter_mut().zip([false, true]) {
            let mut options = Options::default();
            (options.radius, options.iterations, options.temporal) = (radius, 1, temporal);
            let [cpu, ours] = cost(&frames, painting, &options)?;
            (options.sequential, options.flow_scale) = (true, Some(1));
            let [_, baseline] = cost(&frames[..4], painting, &options)?;
            let [its, its_baseline] = paper.as_chunks().0[usize::from(temporal)];
            *table += &format!(
                "| {height} | {radius} | {ours:.3} | {cpu:.3} | {baseline:.2} | {:.0}× | {its:.2} | {its_baseline:.2} |\n",
                baseline / ours
            );
        }
    }
    println!("{}", tables.join("\n"));
    Ok(())
}

fn rates(clip: &[Picture], painting: &Picture, [video, style]: [&Path; 2]) -> Result<()> {
    println!("| At the defaults | CPU ms | Wall ms | A second |\n|---|---|---|---|");
    let row = |name: &str, [cpu, wall]: [f64; 2]| {
        println!("| {name} | {:.0} | {:.0} | {:.1} |", 1e3 * cpu, 1e3 * wall, 1.0 / wall)
    };
    let mut options = Options::default();
    let frame = cost(clip, painting, &options)?;
    options.temporal = false;
    let still = cost(clip, painting, &options)?;
    options.sequential = true;
    row("a still by `--sequential`", cost(&clip[..4], painting, &options)?);
    row("a still", still);
    row("a frame", frame);

    let scratch = tempfile::tempdir()?;
    let raw: Vec<u8> = clip.iter().flatten().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
    std::fs::write(scratch.path().join("raw"), raw)?;
    std::fs::copy(video, scratch.path().join("clip"))?;
    std::fs::copy(style, scratch.path().join("style"))?;
    let command = |arguments: &str| {
        let times = time(
            TERRANE.as_ref(),
            &format!("stylize {arguments} --style style --quiet --no-cache"),
            scratch.path(),
            3,
        );
        times.map(|times| times.map(|seconds| seconds / clip.len() as f64))
    };
    row(
        "the command, raw frames in and out",
        command(&format!("raw --size {}x{} -o -", clip[0].ncols(), clip[0].nrows()))?,
    );
    row("the command, video in and H.264 out", command("clip -o out.mp4")?);
    Ok(())
}

fn grey(picture: &Picture) -> Array2<f32> {
    picture.mapv(|[r, g, b, _]| luma([r, g, b].map(f32::from)))
}

/// Lists the files in a folder whose names end in `ending`, with that ending removed.
fn stems(folder: &Path, ending: &str) -> Result<Vec<String>> {
    let names = folder.read_dir()?.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let mut stems: Vec<_> =
        names.filter_map(|name| name.strip_suffix(ending).map(String::from)).collect();
    stems.sort();
    Ok(stems)
}

fn flow_errors(folder: &Path) -> Result<()> {
    println!("\n| Pair | Scale | Endpoint error | CPU ms |\n|---|---|---|---|");
    for name in stems(folder, ".flo")? {
        let read = |number: u32| {
            picture::read(&folder.join(format!("{name}_{number}.png")))
                .map(|frame| grey(&frame).mapv(|luma| luma.round() as u8))
        };
        let (first, second, bytes) =
            (read(1)?, read(2)?, std::fs::read(folder.join(format!("{name}.flo")))?);
        let truth: Vec<f32> =
            bytes.as_chunks().0.iter().skip(3).map(|&word| f32::from_le_bytes(word)).collect();
        for scale in [2, 1] {
            let to = Pyramid::new(&second, scale);
            let find = || between(&Pyramid::new(&first, scale), &to);
            let [cpu, _] = measure(UsageWho::RUSAGE_SELF, 21, || {
                std::hint::black_box(find());
                Ok(())
            })?;
            let (motion, pixels) =
                (find(), ndarray::indices(first.dim()).into_iter().zip(truth.as_chunks::<2>().0));
            let errors = pixels.filter(|(_, truth)| truth[0].abs() < 1e9).map(|(pixel, truth)| {
                let ([right, down], _) = motion.at(pixel.into());
                f64::from((right - truth[0]).hypot(down - truth[1]))
            });
            let error = ndarray::Array1::from_iter(errors).mean().unwrap_or(f64::NAN);
            println!("| {name} | {scale} | {error:.3} | {:.1} |", 1e3 * cpu);
        }
    }
    Ok(())
}

fn details(folder: &Path, painting: &Picture) -> Result<()> {
    println!(
        "\n| Photograph | Saliency in the subject | Around it | Detail kept in the subject | With `--no-saliency` |\n|---|---|---|---|---|"
    );
    for name in stems(folder, "_mask.png")? {
        let photo = picture::read(&folder.join(format!("{name}.jpg")))?;
        let inside = picture::read(&folder.join(format!("{name}_mask.png")))?
            .mapv(|pixel| f32::from(pixel[0] > 127));
        let cells = saliency(&photo);
        let map = Array2::from_shape_fn(photo.dim(), |(y, x)| cells[(y / CELL, x / CELL)]);
        let [within, around] =
            [inside.clone(), 1.0 - &inside].map(|part| (&map * &part).sum() / part.sum());
        let fine = |picture: &Picture| (grey(picture) - blur(&grey(picture), 2.0)) * &inside;
        let kept = |saliency: bool| -> Result<f32> {
            let mut options = Options::default();
            options.saliency = saliency;
            let painted = Painter::new(painting, &Device::Cpu, 0)?
                .paint(Observer::new(&options)?.study(photo.clone(), None)?)?;
            let (a, b) = (fine(&photo), fine(&painted));
            Ok((&a * &b).sum() / (a.pow2().sum() * b.pow2().sum()).sqrt())
        };
        println!(
            "| {name} | {within:.2} | {around:.2} | {:.2} | {:.2} |",
            kept(true)?,
            kept(false)?
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    let files: Vec<_> =
        std::env::args_os().skip(1).filter(|word| word != "--bench").map(PathBuf::from).collect();
    let [video, style, flows, subjects] = &files[..] else {
        return Err(
            "run this with `just bench-stylize VIDEO PAINTING FLOW_FOLDER SALIENCY_FOLDER`".into(),
        );
    };
    let clip =
        Source::open(video, 25.0)?.map(|frame| Ok(frame?.pixels)).collect::<Result<Vec<_>>>()?;
    if clip.len() < 16 {
        return Err("the clip needs 16 frames".into());
    }
    let painting = picture::read(style)?;
    paper_tables(&clip, &painting)?;
    rates(&clip, &painting, [video, style])?;
    flow_errors(flows)?;
    details(subjects, &painting)
}
