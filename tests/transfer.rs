//! `terrane transfer`

use image::{GrayImage, Luma, Rgba, RgbaImage};

use super::*;

const CALL: &str = "transfer painting.png --guide from.png to.png -o out.png";

/// Returns a folder with a painting and two guides. The painting is red above and blue below, with
/// a transparent green stripe. The target's guide asks for a blue disc on red.
fn with_guides() -> TestFolder {
    let folder = TestFolder::new();
    let painting = |x: u32, y: u32| match (x, y) {
        (30..36, _) => Rgba([0, 255, 0, 0]),
        (_, ..32) => Rgba([200 + (x * y % 30) as u8, 20, 20, 255]),
        _ => Rgba([20, 20, 200 + (x * y % 30) as u8, 255]),
    };
    RgbaImage::from_fn(64, 64, painting).save(folder.path("painting.png")).unwrap();
    GrayImage::from_fn(64, 64, |_, y| Luma([if y < 32 { 0 } else { 255 }]))
        .save(folder.path("from.png"))
        .unwrap();
    let disc = |x: u32, y: u32| {
        Rgb([if x.abs_diff(50).pow(2) + y.abs_diff(35).pow(2) < 400 { 255 } else { 0 }; 3])
    };
    RgbImage::from_fn(101, 71, disc).save(folder.path("to.png")).unwrap();
    folder
}

#[test]
fn the_target_is_painted_by_its_guide_from_opaque_pixels() {
    let folder = with_guides();
    let outcome = folder.run(&format!("{CALL} --quiet"), 0);
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), ("out.png\n", ""));
    let (picture, wanted) = (folder.picture("out.png"), folder.picture("to.png"));
    assert_eq!(picture.dimensions(), (101, 71));
    let wrong = picture
        .pixels()
        .zip(wanted.pixels())
        .filter(|(found, wanted)| (found[2] > found[0]) != (wanted[0] > 0))
        .count();
    assert!(wrong < 70, "{wrong} pixels have the wrong colour");
    assert!(picture.pixels().all(|pixel| pixel[1] < 40), "the transparent stripe shows");
}

#[test]
fn jpeg_and_tiff_are_written_by_name() {
    let folder = with_guides();
    for (name, format) in
        [("a.JPG", image::ImageFormat::Jpeg), ("new/a.tif", image::ImageFormat::Tiff)]
    {
        folder.run(&CALL.replace("out.png", name), 0);
        assert_eq!(image::guess_format(&folder.bytes(name)).unwrap(), format);
    }
}

#[test]
fn guides_of_the_wrong_size_are_named() {
    let folder = with_guides();
    folder
        .run("transfer painting.png --guide to.png from.png -o out.png", 1)
        .assert_stderr_has(&["to.png is 101×71, but painting.png is 64×64"]);
    folder
        .run(&format!("{CALL} --guide from.png from.png"), 1)
        .assert_stderr_has(&["from.png is 64×64, but to.png is 101×71"]);
    folder
        .run(&format!("{CALL} --weight 1 --weight 2"), 2)
        .assert_stderr_has(&["2 weights for 1 guides"]);
}

#[test]
fn without_a_vulkan_driver_only_device_vulkan_fails() {
    let folder = with_guides();
    let driverless = |arguments: &str, code| {
        run_expecting(
            folder
                .command(arguments)
                .env("VK_ICD_FILENAMES", "none.json")
                .env("VK_DRIVER_FILES", "none.json"),
            code,
        )
    };
    driverless(&format!("{CALL} --device vulkan"), 1)
        .assert_stderr_has(&["Vulkan", "--device cpu"]);
    driverless(CALL, 0);
    assert!(driverless("doctor", 0).stdout.contains("kernels run on: cpu"));
}
