//! Full-size pictures of a panorama, a town and a tree, compared with those in `tests/snapshots`.
//!
//! Maths libraries differ in their last bits, which moves a few strokes and edges. The comparison
//! therefore allows a small difference. After a deliberate change, run `just snapshots`, and look
//! at the new pictures before you commit them.

use std::path::{Path, PathBuf};

use image::RgbImage;
use ndarray::Array3;

use crate::TestFolder;

/// The side of the squares in which the contrast of strokes is compared.
const SQUARE_PX: u32 = 50;
/// The offsets between the pixels whose differences measure fine and broad strokes, across and down.
const STROKE_OFFSETS_PX: [[u32; 2]; 4] = [[1, 0], [0, 1], [4, 0], [0, 4]];

/// How much a picture differs from its snapshot.
#[derive(Debug)]
struct Difference {
    /// The mean difference of a colour channel, out of 255.
    colour: f64,
    /// The change in the contrast of strokes, as a share of the snapshot's contrast.
    contrast: f64,
}

/// Turning the sun by a thousandth of a degree gives about two thirds of these. The test below shows
/// that changes in brushwork exceed them.
const PAINTED: Difference = Difference { colour: 3.5, contrast: 0.018 };
/// A rendering has no search that could amplify a last bit.
const RENDERED: Difference = Difference { colour: 0.2, contrast: 0.01 };

/// Sums the differences in brightness between nearby pixels, for each square and each offset.
fn stroke_contrast(picture: &RgbImage) -> Array3<f64> {
    let squares = |pixels: u32| pixels.div_ceil(SQUARE_PX) as usize;
    let shape = (squares(picture.height()), squares(picture.width()), STROKE_OFFSETS_PX.len());
    let brightness = |pixel: &image::Rgb<u8>| pixel.0.map(f64::from).iter().sum::<f64>();
    let mut sums = Array3::zeros(shape);
    for (x, y, pixel) in picture.enumerate_pixels() {
        for (index, [dx, dy]) in STROKE_OFFSETS_PX.into_iter().enumerate() {
            let other = picture.get_pixel_checked(x + dx, y + dy).unwrap_or(pixel);
            sums[[(y / SQUARE_PX) as usize, (x / SQUARE_PX) as usize, index]] +=
                (brightness(pixel) - brightness(other)).abs();
        }
    }
    sums
}

impl Difference {
    fn between(picture: &RgbImage, snapshot: &RgbImage) -> Self {
        assert_eq!(picture.dimensions(), snapshot.dimensions());
        let channels = picture.iter().zip(snapshot.iter());
        let colour = channels.map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>();
        let [new, old] = [picture, snapshot].map(stroke_contrast);
        Self {
            colour: colour / picture.len() as f64,
            contrast: (new - &old).abs().sum() / old.sum(),
        }
    }

    fn is_within(&self, limit: &Self) -> bool {
        self.colour <= limit.colour && self.contrast <= limit.contrast
    }
}

fn snapshot_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots").join(name)
}

/// Returns the snapshot, after checking that `picture` is within `limit` of it.
#[track_caller]
fn assert_matches(picture: &RgbImage, name: &str, limit: &Difference) -> RgbImage {
    if std::env::var_os("TERRANE_REGENERATE").is_some() {
        picture.save(snapshot_path(name)).unwrap();
    }
    let snapshot = image::open(snapshot_path(name)).unwrap().into_rgb8();
    let difference = Difference::between(picture, &snapshot);
    assert!(
        difference.is_within(limit),
        "{name} has changed by {difference:?}: see `just snapshots`"
    );
    snapshot
}

#[test]
fn the_panorama_matches_its_snapshot_and_other_brushwork_would_not() {
    let folder = TestFolder::new();
    let demo = "demo panorama --out demo --set view.size=[800,500]";
    let outcome = folder.run(demo, 0);
    assert_eq!(outcome.stdout, "demo/dem.tif\ndemo/landcover.tif\ndemo/panorama.png\n");
    let snapshot = assert_matches(&folder.picture("demo/panorama.png"), "panorama.png", &PAINTED);

    let info: serde_json::Value =
        serde_json::from_str(&folder.run("info demo/dem.tif --json", 0).stdout).unwrap();
    assert_eq!(
        ["kind", "width", "height", "crs"].map(|key| info[key].to_string()),
        ["\"raster\"", "512", "512", "\"EPSG:32632\""]
    );

    for change in ["brush=0.7", "search.cohesion=0.1", "relight=0.6"] {
        folder.run(&format!("{demo} --set paint.{change}"), 0);
        let difference = Difference::between(&folder.picture("demo/panorama.png"), &snapshot);
        assert!(!difference.is_within(&PAINTED), "{change} goes unnoticed: {difference:?}");
    }
}

#[test]
fn the_town_matches_its_snapshot() {
    let folder = TestFolder::new();
    folder.run("demo city --out . --set preview.width=800 --set preview.zoom=2.5", 0);
    assert_matches(&folder.picture("city.preview.png"), "town.png", &RENDERED);
}

#[test]
fn the_tree_matches_its_snapshot() {
    let folder = TestFolder::new();
    let recipe = "version = 1
        [stages]
        oak = { type = 'grow', species = ['oak'], count = 1 }
        forest = { type = 'forest', plants = 'oak' }
        preview = { type = 'preview', scene = 'forest', width = 800, file = 'tree.png' }";
    folder.write("tree.toml", recipe);
    folder.run("run tree.toml", 0);
    assert_matches(&folder.picture("tree.png"), "tree.png", &RENDERED);
}
