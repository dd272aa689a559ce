//! Tests of finding a painting's masks, and of style folders.

use std::path::Path;

use terrane_base::Warnings;
use terrane_base::random::hash;
use terrane_raster::picture::{Format, Pixels};

use super::*;

/// Returns the true class of a pixel of the test painting, which has sky over a mountain and a wood
/// behind a lake. Its frame, which is 10 pixels wide, has no class.
fn truth(x: usize, y: usize) -> Option<Class> {
    let wave = (12.0 * (x as f32 / 30.0).sin()) as isize;
    let class = match y as isize {
        y if y < 70 + wave => Class::Sky,
        y if y > 170 + wave / 3 => Class::Water,
        y if x as isize > 120 + y / 2 => Class::Forest,
        _ => Class::Rock,
    };
    ((10..310).contains(&x) && (10..230).contains(&y)).then_some(class)
}

/// Paints the classes of [`truth`], and excludes the frame by a mask.
fn landscape() -> Painting {
    let picture = Array2::from_shape_fn((240, 320), |(y, x)| {
        let noise = |x: usize, y: usize, size: u32| (hash(x as u32, y as u32) % size) as u8;
        let ([r, g, b], grain) = match truth(x, y) {
            None => ([40, 110, 50], 0),
            Some(Class::Sky) => ([150, 185, 225], noise(x / 9, y / 5, 8)),
            Some(Class::Water) => ([50, 110, 160], noise(x / 40, y / 2, 24)),
            Some(Class::Forest) => ([15, 50, 25], noise(x / 2, y / 4, 50)),
            _ => ([[170, 140, 115], [70, 75, 110]][(x + y / 2) / 18 % 2], noise(x / 3, y / 6, 24)),
        };
        [r + grain, g + grain, b + grain, 255]
    });
    let mut painting = Painting::new("landscape.png", picture);
    painting.masks.exclude = Some(Array2::from_shape_fn((240, 320), |(y, x)| {
        [255 * u8::from(truth(x, y).is_none()); 4]
    }));
    painting
}

/// Returns the share of the usable pixels that have their true class, after `rename` has been
/// applied to it. Asserts that none of the frame is used.
fn score(study: &Study, rename: impl Fn(Class) -> Class) -> f32 {
    let found: Vec<_> = study
        .classes
        .indexed_iter()
        .filter_map(|((y, x), class)| Some((truth(x, y), (*class)?)))
        .collect();
    assert!(found.len() > 60_000 && found.iter().all(|(truth, _)| truth.is_some()));
    found.iter().filter(|(truth, class)| truth.map(&rename) == Some(*class)).count() as f32
        / found.len() as f32
}

#[test]
fn classes_sky_and_shadow_are_found_inside_a_frame() {
    let study = Study::new(&landscape(), None, 0).unwrap();
    assert!(score(&study, |class| class) > 0.93, "{:?}", study.shares());
    let rock = study
        .shadow
        .indexed_iter()
        .filter(|((y, x), _)| study.classes[[*y, *x]] == Some(Class::Rock));
    let right =
        rock.clone().filter(|((y, x), shadow)| **shadow == ((x + y / 2) / 18 % 2 == 1)).count();
    assert!(right as f32 > 0.9 * rock.count() as f32);
}

#[test]
fn scribbles_grow_into_masks_on_any_ground() {
    let rename = |class| if class == Class::Rock { Class::Sand } else { class };
    let plain = |colour| Array2::from_elem((240, 320), colour);
    for mut scribbles in
        [plain([0; 4]), plain([255; 4]), plain([0, 0, 0, 255]), landscape().picture]
    {
        for (class, y, x) in
            [(Class::Sand, 125, 40), (Class::Forest, 125, 230), (Class::Water, 205, 140)]
        {
            let [r, g, b] = class.colour();
            scribbles.slice_mut(ndarray::s![y..y + 4, x..x + 50]).fill([r, g, b, 255]);
        }
        let mut painting = landscape();
        painting.masks.classes = Some(scribbles);
        let study = Study::new(&painting, None, 0).unwrap();
        assert!(score(&study, rename) > 0.96 && study.shares().len() == 4, "{:?}", study.shares());
    }
    let mut painting = landscape();
    painting.masks.classes = Some(plain([255, 0, 255, 255]));
    assert!(
        Study::new(&painting, None, 0)
            .err()
            .unwrap()
            .to_string()
            .contains("landscape.png: its scribbles have no stroke")
    );
}

fn write_png(path: &Path, picture: &Array2<[u8; 4]>) {
    let rgb = picture.mapv(|[r, g, b, _]| [r, g, b]);
    std::fs::write(path, Format::of(path).unwrap().encode(Pixels::Rgb(&rgb)).unwrap()).unwrap();
}

#[test]
fn a_style_folder_is_written_keeps_retouched_masks_and_loads() {
    let home = tempfile::tempdir().unwrap();
    let (painting, mut warnings) = (landscape(), Warnings::default());
    let mut inputs = PaintingFiles::new(home.path().join("lake.png"));
    inputs.exclude = Some(home.path().join("frame.png"));
    write_png(&inputs.painting, &painting.picture);
    write_png(&home.path().join("frame.png"), painting.masks.exclude.as_ref().unwrap());
    assert!(inputs.check(true).is_err());
    let study = inputs.study(None, 0, &mut warnings).unwrap();
    assert!(study.summary().starts_with("sky "), "{}", study.summary());

    let mut folder = StyleFolder::new(home.path().join("style"), vec![inputs]);
    folder.options.season = Season::Winter;
    let files = folder.encode(&[study]).unwrap();
    assert_eq!(files.last().unwrap().name, StyleFile::NAME);
    folder.write(&files, &mut warnings).unwrap();
    folder.write(&files, &mut warnings).unwrap();
    assert_eq!(*warnings, []);

    let [file, kept_as] =
        ["lake.shadow.png", "edited-1-lake.shadow.png"].map(|name| folder.path.join(name));
    std::fs::write(&file, "retouched").unwrap();
    folder.write(&files, &mut warnings).unwrap();
    assert_eq!(std::fs::read(&kept_as).unwrap(), b"retouched");
    assert_eq!(*warnings, [Warning::EditedFileKept { file, kept_as }]);

    let style_file = StyleFile::read(&folder.path).unwrap().unwrap();
    assert_eq!((style_file.files().count(), style_file.options().season), (4, Season::Winter));
    assert_eq!(Style::load(&[&folder.path], &mut warnings).unwrap().season, Season::Winter);
    assert!(Style::load(&[home.path()], &mut warnings).is_err());
}

#[test]
fn control_points_are_read_as_qgis_writes_them() {
    let home = tempfile::tempdir().unwrap();
    let path = home.path().join("painting.points");
    let table = "mapX,mapY,sourceX,sourceY,enable\n100,-200,30,-40,1\n1,2,3,-4,0\n";
    std::fs::write(&path, table).unwrap();
    let points = read_control_points(&path, terrain(hills).dem()).unwrap();
    let [point] = &points[..] else { panic!("{points:?}") };
    assert_eq!(
        (&*point.name, point.ground, point.pixel),
        ("line 2", [100.0, -200.0], [30.0, 40.0])
    );
}
