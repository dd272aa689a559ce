//! Tests of painting, on views whose pixels can be traced to their sources.

use glam::Vec3;
use terrane_base::random::hash;
use terrane_compute::Device;
use terrane_paint::transfer::{Job, transfer};

use super::*;
use crate::colour::{from_bytes, luma};
use crate::paint::{PaintedStrip, PreparedStyle, paint_strip};

/// Renders hills with a lake in the west, forest in the middle and rock in the east.
pub fn scene() -> RenderedView {
    let bands = cover(|x, _| {
        [Class::Water, Class::Forest, Class::Rock][usize::from(x > 45) + usize::from(x > 70)]
    });
    view(&terrain(|x, y| if x > 46.0 { hills(x, y) } else { 900.0 }), &bands, |_| {})
}

/// Returns a built-in kind of style, painted over the [`scene`].
pub fn brushed() -> Style {
    Style::brushed(&scene(), Season::Summer, 5)
}

/// Paints `view` without scaling, swatches or trees, so that the mapping leads from each pixel to
/// its source in the style's own exemplar.
pub fn traced(view: &View, style: &Style, options: PaintOptions) -> PaintedStrip {
    let options = PaintOptions { brush: Some(1.0), trees: 0.0, variety: 0.0, ..options };
    let (prepared, strip) =
        (PreparedStyle::new(view, style, &options, None, 0, &mut Vec::new()), view.render_whole());
    let search = |job: &Job| transfer(job, &options.search, &Device::Cpu, 0);
    paint_strip(&prepared, view, &strip, prepared.sketcher.still(view, &strip), search).unwrap()
}

fn painted(view: &View, style: &Style) -> PaintedStrip {
    traced(view, style, PaintOptions::default())
}

/// Makes a grainy painting, with violet sky down to the row `skyline` and ochre and blue stripes
/// below it.
pub fn painting(skyline: usize) -> Array2<[u8; 4]> {
    Array2::from_shape_fn((120, 160), |(y, x)| {
        let [r, g, b] = if y < skyline {
            [150, 140, 200]
        } else {
            [[210, 170, 110], [30, 80, 120]][(x + y) / 20 % 2]
        };
        let grain = (hash(x as u32, y as u32) % 24) as u8;
        [r + grain, g + grain, b + grain, 255]
    })
}

fn style_of(picture: Array2<[u8; 4]>, masks: Masks) -> Result<Style, Error> {
    let painting = Painting { masks, ..Painting::new("painting.png", picture) };
    Style::from_paintings(&[painting], &StyleOptions::default(), &mut Vec::new())
}

/// Derives a style from one painting and its masks.
pub fn grainy(painting: &Array2<[u8; 4]>, masks: Masks) -> Style {
    style_of(painting.clone(), masks).unwrap()
}

/// Lists the pixels of `view` whose samples all have one class, each with its `[row, column]`.
fn pixels(view: &RenderedView) -> impl Iterator<Item = ([usize; 2], &view::Pixel)> {
    view.pixels
        .indexed_iter()
        .map(|((y, x), pixel)| ([y, x], pixel))
        .filter(|(_, pixel)| pixel.classes == [pixel.class(); 4])
}

#[test]
fn each_class_is_painted_from_itself_and_shadow_from_shadow() {
    let (view, style) = (scene(), brushed());
    let (panorama, mut shadows) = (painted(&view, &style), 0);
    for (at, pixel) in pixels(&view).filter(|(_, pixel)| pixel.class().is_land()) {
        let label = style.exemplar.guides[panorama.mapping.source(at)].label;
        assert_eq!(label / 2, pixel.class() as u8);
        if pixel.shadow >= 128 {
            assert_eq!(label % 2, 1);
            shadows += 1;
        }
    }
    assert!(shadows > 1000);
}

#[test]
fn no_patch_crosses_a_silhouette() {
    let view = scene();
    let mapping = painted(&view, &grainy(&painting(0), Masks::default())).mapping;
    let cut: Vec<_> = ndarray::indices((199, 320))
        .into_iter()
        .filter(|&(y, x)| view.cuts.separate([y, x], [y + 1, x]))
        .collect();
    assert!(cut.len() > 100);
    for (y, x) in cut {
        let [from_y, from_x] = mapping.source([y, x]);
        assert_ne!(mapping.source([y + 1, x]), [from_y + 1, from_x]);
    }
}

#[test]
fn a_bare_painting_gives_blue_water_green_forest_and_dark_shadow() {
    let view = scene();
    let picture = painted(&view, &grainy(&painting(0), Masks::default())).picture;
    let mean = |class: Class, shadow: bool| {
        let chosen = pixels(&view)
            .filter(|(_, pixel)| pixel.class() == class && (pixel.shadow > 128) == shadow);
        let colours: Vec<_> = chosen.map(|(at, _)| from_bytes(picture[at])).collect();
        colours.iter().sum::<Vec3>() / colours.len() as f32
    };
    let [water, forest, rock] =
        [Class::Water, Class::Forest, Class::Rock].map(|class| mean(class, false));
    assert!(water.z > water.x + 50.0, "{water}");
    assert!(forest.y > forest.x && luma(forest) < luma(rock) - 15.0, "{forest} beside {rock}");
    assert!(luma(mean(Class::Rock, true)) < luma(rock) - 40.0);
}

#[test]
fn the_sky_of_a_painting_is_found_and_a_map_has_none() {
    let view = scene();
    let mapping = painted(&view, &grainy(&painting(40), Masks::default())).mapping;
    for (at, pixel) in pixels(&view) {
        let source = mapping.source(at);
        assert_eq!(source[0] >= 40, pixel.class().is_land(), "from {source:?}");
    }
    let sky = style::Region::Of(Class::Sky).label(false) as usize;
    assert!(!grainy(&painting(0), Masks::default()).usable_labels()[sky]);
}

#[test]
fn masks_name_classes_and_exclude() {
    let mut cut_out = painting(0);
    cut_out.slice_mut(ndarray::s![..20, ..]).fill([255, 0, 255, 0]);
    // Both masks are half the painting's size.
    let masks = Masks {
        classes: Some(Array2::from_shape_fn((60, 80), |(_, x)| {
            if x < 20 { [5, 0, 250, 255] } else { [0; 4] }
        })),
        colours: vec![(Class::Water, [0, 0, 255])],
        exclude: Some(Array2::from_shape_fn((60, 80), |(y, _)| {
            if y >= 50 { [255; 4] } else { [0, 0, 0, 255] }
        })),
        ..Masks::default()
    };
    let view = scene();
    let mapping = painted(&view, &grainy(&cut_out, masks)).mapping;
    for (at, pixel) in pixels(&view) {
        let [y, x] = mapping.source(at);
        assert!((20..100).contains(&y));
        assert_eq!(x < 40, pixel.class() == Class::Water);
    }
}

#[test]
fn an_unusable_painting_is_refused() {
    let refusal = |picture| style_of(picture, Masks::default()).unwrap_err().to_string();
    assert!(refusal(Array2::from_elem((4, 400), [255; 4])).contains("400×4 pixels"));
    assert!(refusal(Array2::from_elem((99, 99), [0; 4])).contains("none of the painting's land"));
}
