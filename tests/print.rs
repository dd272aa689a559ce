//! Styles from paintings, overlays, and files for print.

mod measures;

use std::io::Read;

use measures::Distorted;
use ndarray::Array2;
use terrane::geo::read_dem;
use terrane::panorama::*;
use terrane::raster::picture;

use super::*;

const SMALL: &str = "panorama dem.tif --landcover landcover.tif --style painting.png --azimuth 0";

/// Reads the terrain in `dem.tif`, and derives its land cover.
fn read_mountains(folder: &TestFolder) -> (Terrain, Cover) {
    let dem = read_dem(&[&folder.path("dem.tif")], &Default::default(), &mut Vec::new()).unwrap();
    let terrain = Terrain::new(dem, &Default::default(), &mut Vec::new());
    let cover = Cover::derive(&terrain, &Default::default());
    (terrain, cover)
}

/// Returns the figures of the stage `name` in a report.
fn figures(stages: &[Value], name: &str) -> Value {
    stages.iter().find(|stage| stage["name"] == name).unwrap()["figures"].clone()
}

/// Returns a folder with the mountains, their terrain, a distorted view of it, and a painting of
/// that view.
fn distorted() -> (TestFolder, Terrain, Distorted, Painting) {
    let folder = TestFolder::with_mountains();
    folder.run("run mountains.toml --set mountains.side=192", 0);
    let (terrain, cover) = read_mountains(&folder);
    let distorted = Distorted::new(&terrain, &cover, [800, 500], 300.0);
    let painting = distorted.painted(&Style::brushed(&distorted.view, Season::Summer, 0));
    (folder, terrain, distorted, painting)
}

#[test]
fn twenty_points_recover_the_altitudes_of_a_distorted_view() {
    let (_desk, terrain, distorted, mut painting) = distorted();
    let survey = |painting: &Painting, fitting| {
        Survey::new(&terrain, painting, &distorted.points, fitting).unwrap()
    };
    let surveys =
        [Fitting::Camera, Fitting::Points, Fitting::Relief].map(|it| survey(&painting, it));
    let [camera, points, relief] = surveys.each_ref().map(|survey| distorted.error(survey));
    assert!(
        relief < 0.05 && relief < points && points < 0.8 * camera,
        "{camera} {points} {relief}"
    );
    assert!(surveys.iter().flat_map(|survey| &survey.residuals).all(|it| !it.is_outlier));
    assert!((surveys[2].azimuth - 300.0).abs() < 5.0, "{}", surveys[2].azimuth);

    // A painting of other mountains must not bend the terrain.
    painting.picture.invert_axis(ndarray::Axis(1));
    let other = survey(&painting, Fitting::Relief);
    assert_eq!((other.matches, distorted.error(&other)), (0, points));
}

#[test]
fn a_style_folder_has_the_terrain_of_its_painting_and_names_wrong_points() {
    let (folder, _, mut distorted, painting) = distorted();
    let [width, height] = distorted.view.size().map(|side| side as u32);
    let pixel = |x: u32, y: u32| image::Rgba(painting.picture[[y as usize, x as usize]]);
    image::RgbaImage::from_fn(width, height, pixel).save(folder.path("scan.png")).unwrap();
    // Two names were mixed up.
    let [a, b] = [2, 16].map(|k| distorted.points[k].pixel);
    (distorted.points[2].pixel, distorted.points[16].pixel) = (b, a);
    let row = |ControlPoint { name, ground: [x, y], pixel: [column, row] }: &ControlPoint| {
        format!("{name};{x};{y};{column};{row}\r\n").replace('.', ",")
    };
    let rows: String = distorted.points.iter().map(row).collect();
    folder.write("points.csv", &format!("\u{feff}Name;X;Y;Column;Row\r\n{rows}"));

    let call = "style scan.png --points points.csv --dem dem.tif -o scan";
    let [first, second] = [2, 16].map(|k| format!("`{}` is an outlier", distorted.points[k].name));
    folder.run(call, 0).assert_stderr_has(&[&first, &second]);
    let residuals = String::from_utf8(folder.bytes("scan/scan.residuals.csv")).unwrap();
    assert_eq!(residuals.lines().count(), 1 + distorted.points.len());
    assert_eq!(residuals.matches(",yes").count(), 2);
    let Some(GuideImage::Grey(truth)) = distorted.view.guides(&[Guide::Altitude]).next() else {
        panic!("altitude is grey")
    };
    let found = image::open(folder.path("scan/scan.altitude.png")).unwrap().into_luma16();
    let land = truth.iter().zip(found.iter()).filter(|(a, b)| **a > 0 && **b > 0);
    let (truth, found): (Vec<_>, Vec<_>) =
        land.map(|(&a, &b)| (f64::from(a), f64::from(b))).unzip();
    assert!(truth.len() > 250_000);
    let [truth, found] = [truth, found]
        .map(ndarray::Array1::from)
        .map(|levels| (&levels - levels.mean().unwrap()) / levels.std(0.0));
    let correlation = (truth * found).mean().unwrap();
    assert!(correlation > 0.93, "{correlation}");
    assert!(folder.picture("scan/contact.png").height() > 1000, "it has two rows");
    folder.run("panorama dem.tif --style scan --size 160x100 -o a.png", 0);

    for (table, expected) in [
        (rows.lines().take(3).collect::<Vec<_>>().join("\n"), "there are 3 control points"),
        (rows.replacen(";6", ";x6", 1), "points.csv:2: `x` cannot be"),
        (rows.replacen(";6", ";1", 1), "lies outside the DEM"),
    ] {
        folder.write("points.csv", &format!("name;x;y;column;row\n{table}"));
        folder.run(call, 1).assert_stderr_has(&["points.csv", expected]);
    }
    folder.write("points.csv", &format!("name;x;y;row;column\n{rows}"));
    folder.run(call, 1).assert_stderr_has(&["points.csv"]);
}

#[test]
fn scribbled_paintings_join_in_a_style_and_their_lettering_is_never_used() {
    let folder = TestFolder::with_mountains();
    let lettered = |x: u32, y: u32| (40..90).contains(&x) && (10..30).contains(&y);
    let save = |name: &str, pixel: &dyn Fn(u32, u32) -> [u8; 3]| {
        RgbImage::from_fn(128, 96, |x, y| Rgb(pixel(x, y))).save(folder.path(name)).unwrap()
    };
    save("lake.png", &|x, y| match y {
        _ if lettered(x, y) => [255, 0, 255],
        ..48 => [20, 90 + (x * y % 31) as u8, 30],
        _ => [40, 90, 190 + (y % 5) as u8],
    });
    save("lettering.png", &|x, y| [255 * u8::from(lettered(x, y)); 3]);
    save("lake-strokes.png", &|_, y| match y {
        36..40 => Class::Forest.colour(),
        70..74 => Class::Water.colour(),
        _ => [0; 3],
    });
    save("strokes.png", &|x, y| if x.abs_diff(y) < 3 { Class::Rock.colour() } else { [0; 3] });
    let call = "style painting.png lake.png --scribbles strokes.png --scribbles lake-strokes.png";
    folder
        .run(&format!("{call} --exclude lettering.png -o both"), 2)
        .assert_stderr_has(&["2 paintings, and 1"]);
    folder.run(&format!("{call} --exclude - --exclude lettering.png -o both"), 0);
    let classes = folder.picture("both/lake.classes.png");
    let found = [(5, 5), (60, 20), (120, 90)].map(|(x, y)| classes.get_pixel(x, y).0);
    assert_eq!(found, [Class::Forest.colour(), [0; 3], Class::Water.colour()]);

    // The style's folder does not need the original paintings.
    std::fs::remove_file(folder.path("lake.png")).unwrap();
    let call = SMALL.replace("painting.png", "both") + " --size 320x200 --set paint.relight=0";
    folder
        .run(&format!("{call} -o a.png"), 0)
        .assert_stderr_has(&["lacks some classes", "`meadow` from"]);
    let magenta = |&&Rgb([r, g, b]): &&Rgb<u8>| r.min(b) > g.saturating_add(70);
    assert_eq!(folder.picture("a.png").pixels().filter(magenta).count(), 0);
}

#[test]
fn a_small_source_does_not_repeat() {
    let folder = TestFolder::with_mountains();
    folder.run("panorama dem.tif --size 480x300 -o a.png", 0);
    let source = picture::read(&folder.path("a.png")).unwrap();
    let source: Array2<_> = source.slice(ndarray::s![110..270, 160..320]).to_owned();
    let [off, on] = [false, true].map(|has_variety| {
        measures::repetition(&measures::plain(&source, [480, 300], has_variety), 60)
    });
    assert!(on < 0.1 && on < 0.5 * off, "{off} and {on}");
}

#[test]
fn pixels_are_painted_from_their_own_class() {
    let (terrain, cover) = read_mountains(&TestFolder::with_mountains());
    let mut options = ViewOptions::default();
    options.size = [480, 300];
    let view = View::render(&terrain, &cover, &options, 0, &mut Vec::new()).unwrap();
    for brush in [0.6, 2.0] {
        let [near, beyond] = measures::own_colour(&view, brush, [3, (9.0 * brush) as usize]);
        assert!(near > 0.9 && beyond > 0.995, "{near} and {beyond} at {brush}");
    }
}

#[test]
fn eight_directions_in_two_seasons_share_their_work() {
    let folder = TestFolder::with_mountains();
    folder.write("seasons.toml", include_str!("../pipeline/seasons.toml"));
    let stages =
        folder.run_for_stages("run seasons.toml --set view.size=[160,100] --out maps --no-cache");
    let runs = |name: &str| {
        stages.iter().filter(|stage| stage["name"] == name && stage["cached"] == false).count()
    };
    let names = ["terrain", "cover", "summer_style", "winter_style", "view", "summer", "winter"];
    assert_eq!(names.map(runs), [1, 1, 1, 1, 8, 8, 8]);
    for azimuth in (0..360).step_by(45) {
        let [summer, winter] = ["summer", "winter"].map(|season| {
            let picture = folder.picture(&format!("maps/{season}-{azimuth}.jpg"));
            picture.pixels().skip(160 * 50).map(|pixel| f32::from(pixel[2])).sum::<f32>() / 8000.0
        });
        assert!(winter > summer + 30.0, "{summer} and {winter} towards {azimuth}°");
    }
}

#[test]
fn a_poster_has_its_size_on_paper_its_names_as_text_and_its_layers() {
    let folder = TestFolder::with_mountains();
    folder.run("run mountains.toml --set mountains.side=96 --set mountains.landmarks=l.geojson", 0);
    let call = format!("{SMALL} --size 10.16x6.35cm --dpi 150 --overlay l.geojson");
    let stages = folder.run_for_stages(&format!("{call} --svg a.svg --layers a.ora -o a.png"));
    folder.run(&format!("{call} -o a.jpg"), 0);
    folder.run(&format!("{call} -o a.tif"), 0);
    let has = |name: &str, part: &[u8]| folder.bytes(name).windows(part.len()).any(|it| it == part);
    let pixels_per_metre = 5906_u32.to_be_bytes();
    assert!(has("a.png", &[&b"pHYs"[..], &pixels_per_metre, &pixels_per_metre, &[1]].concat()));
    assert!(has("a.jpg", b"JFIF\0\x01\x02\x01\0\x96\0\x96"));
    assert!(has("a.tif", &[150_u32, 1].map(u32::to_le_bytes).concat()));
    let picture = folder.picture("a.png");
    assert!(picture.dimensions() == (600, 375) && picture == folder.picture("a.tif"));

    let svg = String::from_utf8(folder.bytes("a.svg")).unwrap();
    let labels = figures(&stages, "overlay")["labels"].as_array().unwrap().clone();
    assert!(labels.len() >= 5);
    for name in labels {
        assert!(svg.contains(&format!(">{}<", name.as_str().unwrap())), "{name}");
    }
    for part in ["inkscape:label=\"Lifts\"", "inkscape:label=\"Labels\"", "width=\"101.6"] {
        assert!(svg.contains(part), "{part}");
    }

    let mut layers = zip::ZipArchive::new(std::io::Cursor::new(folder.bytes("a.ora"))).unwrap();
    let mut entry = |name: &str| {
        let mut bytes = Vec::new();
        layers.by_name(name).unwrap().read_to_end(&mut bytes).unwrap();
        bytes
    };
    assert!(image::load_from_memory(&entry("mergedimage.png")).unwrap().into_rgb8() == picture);
    let stack = String::from_utf8(entry("stack.xml")).unwrap().to_lowercase();
    for name in ["painting", "altitude", "shadow", "silhouettes", "labels"] {
        assert!(stack.contains(&format!("name=\"{name}\"")), "{name} in {stack}");
    }
    folder.run(&format!("{SMALL} --size 600x375 -o bare.png"), 0);
    let drawn =
        folder.picture("bare.png").pixels().zip(picture.pixels()).filter(|(a, b)| a != b).count();
    assert!((1000..picture.len() / 12).contains(&drawn), "{drawn} pixels are drawn over");
}

#[test]
fn doubtful_masks_are_named_and_an_edited_file_survives_a_rerun() {
    let folder = TestFolder::with_mountains();
    let stroke = |x: u32, y: u32| match (x, y) {
        (10..60, 10..16) => image::Rgba([128, 128, 128, 255]),
        (10..60, 70..76) => image::Rgba([0, 0, 255, 255]),
        _ => image::Rgba([0; 4]),
    };
    image::RgbaImage::from_fn(128, 96, stroke).save(folder.path("marks.png")).unwrap();
    image::RgbImage::new(128, 96).save(folder.path("black.png")).unwrap();
    let call = "style painting.png --scribbles marks.png --exclude black.png -o own";
    folder.run(call, 0).assert_stderr_has(&["#0000ff name no class", "excludes 0%"]);

    folder.write("own/painting.classes.png", "retouched");
    let rerun = folder.run("style painting.png -o own", 0);
    assert_eq!(rerun.stderr.matches("had been edited").count(), 1, "{}", rerun.stderr);
    assert_eq!(folder.bytes("own/edited-1-painting.classes.png"), b"retouched");
}

#[test]
fn a_setting_reaches_into_a_list() {
    let folder = TestFolder::with_mountains();
    folder.write("hut.csv", "x,y,name,other\n650000,5180000,Hut,Hütte\n");
    let call = "panorama dem.tif --size 160x100 --overlay hut.csv -o a.png --set overlay.themes";
    let stages = folder.run_for_stages(&format!("{call}.0.label=other"));
    assert!(figures(&stages, "overlay").to_string().contains("Hütte"));
    let recipe = folder.run(&format!("{call}.0.label=other --print-recipe"), 0).stdout;
    assert!(recipe.contains("label = \"other\""), "{recipe}");
    folder.run(&format!("{call}.label=other"), 2).assert_stderr_has(&["by its number, from 0"]);
}
