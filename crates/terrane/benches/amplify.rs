//! Measures synthetic trees, their levels of detail and their planting. Run it with
//! `just bench-amplify`; docs/benchmarks.md explains the figures.

mod memory;
mod timing;

use std::path::Path;

use glam::DVec3;
use memory::time_and_memory;
use ndarray::{Array1, Array2};
use nix::sys::resource::UsageWho;
use rayon::prelude::*;
use terrane::compute::Device;
use terrane::forest::{
    self, AmplifyOptions, Forest, Land, Level, Levels, Library, Looks, Measure, Plant, Stand,
};
use terrane::scene::{Camera, Profile, Scene, silhouette, to_glb};
use terrane_samples::Species;
use timing::{Result, measure};

/// The height in pixels of a tree that is 30 times its own height away, on a screen of 1080 rows
/// with a field of view of 30°.
const PIXELS: f64 = 67.0;

fn read(path: &Path, leaves: bool) -> Result<Vec<Plant>> {
    let mut plants = forest::read(&[path], &Default::default())?.plants;
    if leaves {
        forest::add_leaves(&mut plants, &Default::default(), 0);
    }
    Ok(plants)
}

fn library(plants: &[Plant]) -> Result<Library> {
    Ok(Library::new(plants, 64, &Default::default(), &Device::Cpu, 0)?)
}

fn amplified(library: &Library, count: u32, variants: Option<u32>) -> Result<Stand> {
    let mut options = AmplifyOptions::default();
    (options.count, options.variants) = (Some(count), variants);
    Ok(library.amplify(&options, Land::default(), 0, &mut Vec::new())?)
}

/// Renders a tree's silhouette from 30 times its height away, so that the tree is `pixels` high.
fn view(scene: &Scene, tree: usize, size: &Measure, angles: [f64; 2], pixels: f64) -> Array2<f32> {
    let middle = scene.objects()[tree].position + DVec3::Z * size.height / 2.0;
    let side = (1.5 * pixels * (size.width / size.height).max(1.0)) as usize;
    silhouette(
        scene,
        tree,
        &Camera::facing(middle, angles, 30.0 * size.height, size.height / pixels, [side; 2]),
    )
}

/// Returns the intersection over union of two silhouettes. A pixel counts if it is at least half
/// covered.
fn overlap(a: &Array2<f32>, b: &Array2<f32>) -> f64 {
    let count = |pick: fn(f32, f32) -> f32| {
        a.iter().zip(b).filter(|&(&a, &b)| pick(a, b) >= 0.5).count() as f64
    };
    count(f32::min) / count(f32::max).max(1.0)
}

fn likeness(sets: &[(&str, Vec<Plant>, Library)]) -> Result<()> {
    println!(
        "| Plants | Height m | Crown width m | Branches on the trunk | Of all orders | Bytes a tree |\n|---|---|---|---|---|---|"
    );
    for (name, plants, library) in sets {
        let stands = [Forest::exact(plants).stand(), amplified(library, 10_000, None)?];
        let bytes = |stand: &Stand| {
            to_glb(&stand.scene(&Looks::default()), Profile::Web).map(|glb| glb.bytes.len())
        };
        let each = (bytes(&stands[1])? - bytes(&amplified(library, 1, None)?)?) / 9999;
        for (stand, title, bytes) in
            [(&stands[0], *name, String::new()), (&stands[1], "10,000 new", each.to_string())]
        {
            let values: [fn(Measure) -> f64; 4] =
                [|it| it.height, |it| it.width, |it| it.branches as f64, |it| it.sticks as f64];
            let cells = values.map(|value| {
                let all = Array1::from_iter(stand.trees().map(|tree| value(tree.1)));
                format!("{:.1} ± {:.2}", all.mean().unwrap_or_default(), all.std(0.0))
            });
            println!("| {title} | {} | {bytes} |", cells.join(" | "));
        }
    }
    Ok(())
}

fn speed() -> Result<()> {
    println!(
        "\n| Species | Segments | Grown ms | Learnt from 16, ms | Built ms | Times faster |\n|---|---|---|---|---|---|"
    );
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    for species in Species::ALL {
        let grow = || (0..16).map(|seed| species.grow(seed)).collect::<Vec<_>>();
        let (plants, time) = (grow(), |work: &(dyn Fn() + Sync)| {
            measure(UsageWho::RUSAGE_SELF, 3, || {
                pool.install(work);
                Ok(())
            })
            .map(|[_, wall]| 1e3 * wall)
        });
        let learnt = library(&plants)?;
        let (grown, learning) = (time(&|| drop(grow()))? / 16.0, time(&|| drop(library(&plants)))?);
        let built = time(&|| drop(amplified(&learnt, 10_000, None)))? / 10_000.0;
        let segments = plants.iter().map(Plant::segments).sum::<usize>() / 16;
        println!(
            "| {species:?} | {segments} | {grown:.0} | {learning:.0} | {built:.3} | {:.0} |",
            grown / built
        );
    }
    Ok(())
}

fn levels(sets: &[(&str, Vec<Plant>, Library)]) -> Result<()> {
    println!(
        "\n| Plants | Triangles | Area kept | Impostor's IoU | Its least | From 30° above | Area at a quarter of the size | IoU of any member |\n|---|---|---|---|---|---|---|---|"
    );
    let looks = Looks::default();
    for (name, _, library) in sets {
        let [own, members] = [amplified(library, 6, Some(6))?, amplified(library, 200, None)?];
        let [scenes, others] = [&own, &members].map(|stand| {
            let levels = Levels::new(stand, &looks, &Default::default());
            Level::ALL.map(|level| levels.scene(level))
        });
        // Six trees from eight sides, each at every level.
        let views = |stand: &Stand, scenes: &[Scene; 4], elevation: f64, pixels: f64| {
            let sizes: Vec<_> = stand.trees().map(|tree| tree.1).collect();
            let one = |k: usize| {
                scenes.each_ref().map(|scene| {
                    view(scene, k / 8, &sizes[k / 8], [45.0 * k as f64 + 17.0, elevation], pixels)
                })
            };
            (0..48).into_par_iter().map(one).collect::<Vec<_>>()
        };
        let overlaps = |views: &[[Array2<f32>; 4]]| {
            Array1::from_iter(views.iter().map(|all| overlap(&all[0], &all[3])))
        };
        let mean = |views: &[[Array2<f32>; 4]]| overlaps(views).mean().unwrap_or_default();
        let area = |views: &[[Array2<f32>; 4]], level: usize| {
            let [kept, full] =
                [level, 0].map(|level| views.iter().map(|all| all[level].sum()).sum::<f32>());
            format!("{:.2}", kept / full)
        };
        let level = views(&own, &scenes, 3.0, PIXELS);
        println!(
            "| {name} | {} | {} | {:.3} | {:.3} | {:.3} | {} | {:.3} |",
            scenes.each_ref().map(|scene| (scene.triangle_counts()[1] / 6).to_string()).join(", "),
            [1, 2, 3].map(|k| area(&level, k)).join(", "),
            mean(&level),
            overlaps(&level).fold(1.0, |least: f64, &it| least.min(it)),
            mean(&views(&own, &scenes, 30.0, PIXELS)),
            area(&views(&own, &scenes, 3.0, PIXELS / 4.0), 3),
            mean(&views(&members, &others, 3.0, PIXELS)),
        );
    }
    Ok(())
}

fn planting(data: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    std::os::unix::fs::symlink(data, scratch.path().join("data"))?;
    println!("\n| Trees | Flags | CPU s | Wall s | Peak MiB | MB |\n|---|---|---|---|---|---|");
    let zion = "forest data/plants/generated --dem data/dem/zion_srtm.tif --landcover data/dem/zion_nlcd2011.tif --legend nlcd --variants 12";
    let web = "--profile web";
    for (count, flags) in [
        (1000, web),
        (250_000, web),
        (500_000, web),
        (1_000_000, web),
        (1_000_000, "--profile web --lod"),
        (1_000_000, "--profile portable --lod"),
    ] {
        let [cpu, wall, peak] = time_and_memory(
            &format!("{zion} --amplify {count} {flags} --quiet --no-cache -o a.glb"),
            scratch.path(),
            1,
        )?;
        let size = std::fs::metadata(scratch.path().join("a.glb"))?.len() as f64 / 1e6;
        println!("| {count} | `{flags}` | {cpu:.1} | {wall:.1} | {peak:.0} | {size:.1} |");
    }
    Ok(())
}

fn main() -> Result<()> {
    let Some(arguments) = memory::arguments()? else { return Ok(()) };
    let [data, part] = &arguments[..] else {
        return Err("run this with `just bench-amplify`".into());
    };
    let (data, wanted) = (Path::new(data), |name: &str| [name, "all"].contains(&part.as_str()));
    if wanted("likeness") || wanted("levels") {
        let generated = |name: &str| {
            read(&data.join(format!("plants/generated/eztree_{name}_nodes.csv.gz")), false)
        };
        let wytham = data.join("plants/treeqsm_mat/wytham");
        let grown =
            |species: Species| (0..16).into_par_iter().map(|seed| species.grow(seed)).collect();
        let sets = [
            ("50 oaks", generated("oak")?),
            ("50 pines", generated("pine")?),
            ("14 Wytham scans", read(&wytham, false)?),
            ("The same with `--leaves`", read(&wytham, true)?),
            ("16 grown oaks", grown(Species::Oak)),
            ("16 grown spruces", grown(Species::Spruce)),
            ("16 grown birches", grown(Species::Birch)),
        ];
        let sets =
            sets.map(|(name, plants)| library(&plants).map(|library| (name, plants, library)));
        let sets = sets.into_iter().collect::<Result<Vec<_>>>()?;
        if wanted("likeness") {
            likeness(&sets)?;
        }
        if wanted("levels") {
            levels(&sets)?;
        }
    }
    if wanted("speed") {
        speed()?;
    }
    if wanted("planting") {
        planting(data)?;
    }
    Ok(())
}
