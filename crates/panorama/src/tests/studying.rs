use terrane_compute::random::hash;

use super::*;

/// Sky over a mountain and a wood, behind a lake, in a frame 10 pixels wide.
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

/// The share of the usable pixels whose class is right. None of the frame may be used.
fn score(study: &Study, rename: impl Fn(Class) -> Class) -> f32 {
    let found: Vec<_> = study
        .classes
        .indexed_iter()
        .filter_map(|((y, x), class)| Some((truth(x, y), (*class)?)))
        .collect();
    assert!(found.len() > 60_000 && found.iter().all(|pair| pair.0.is_some()));
    found.iter().filter(|pair| pair.0.map(&rename) == Some(pair.1)).count() as f32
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
