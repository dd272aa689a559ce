//! Painting in strips, snow and trees, and styles of several paintings.

use glam::{Vec3, Vec4};
use ndarray::{Axis, s};
use terrane_compute::Device;
use terrane_raster::filter::blur;

use super::painting::{brushed, grainy, painting, scene};
use super::*;
use crate::colour::{from_bytes, luma};
use crate::paint::{PreparedStyle, paint_in_strips};
use crate::sketch::{SketchPixel, Snow};
use crate::style::Region;

/// Returns the brightness of each pixel.
fn lumas(picture: &Array2<[u8; 3]>) -> Array2<f32> {
    picture.mapv(|colour| luma(from_bytes(colour)))
}

/// Returns the sketch of a whole `view`, for a painting of the given `season`.
fn sketched(view: &RenderedView, options: &PaintOptions, season: Season) -> Array2<SketchPixel> {
    let style = Style { season, ..grainy(&painting(0), Masks::default()) };
    PreparedStyle::new(view, &style, options, None, 0, &mut Vec::new())
        .sketcher
        .still(view, &view.render_whole())
}

#[test]
fn a_strip_has_the_pixels_and_the_trees_of_the_whole() {
    let (view, style, options) = (scene(), brushed(), PaintOptions::default());
    let sketcher = PreparedStyle::new(&view, &style, &options, None, 0, &mut Vec::new()).sketcher;
    let (whole, strip) = (
        sketcher.still(&view, &view.render_whole()),
        sketcher.still(&view, &view.render_strip(130..220)),
    );
    let (whole, strip) = (whole.slice(s![.., 138..212]), strip.slice(s![.., 8..82]));
    assert!(whole.iter().any(|sketched_pixel| sketched_pixel.pixel.class() == Class::Forest));
    for (a, b) in whole.iter().zip(strip) {
        assert_eq!(a.pixel, b.pixel);
        assert!(Vec4::from(a.light).abs_diff_eq(b.light.into(), 1e-3));
    }
}

#[test]
fn strips_cover_every_picture_and_overlap_as_asked() {
    let mut view = scene().view;
    for (shape, overlap) in
        [((8000, 16_000), 130), ((32_000, 16), 500), ((16, 32_000), 4), ((9000, 701), 232)]
    {
        view.shape = shape;
        let strips = view.strip_columns(6_000_000, overlap);
        assert_eq!((strips[0].start, strips[strips.len() - 1].end), (0, shape.1));
        assert!(
            strips.array_windows().all(|[a, b]| a.end - b.start == overlap && b.len() > overlap)
        );
        assert!(
            strips.iter().all(|strip| strip.len() <= (6_000_000 / shape.0).max(3 * overlap + 1))
        );
    }
}

#[test]
fn strips_leave_no_seam() {
    let view =
        view(&terrain(hills), &cover(|_, _| Class::Rock), |options| options.size = [640, 400]);
    // With no relighting, nothing but the join can make the strips agree.
    for (style, brush) in [(brushed(), 1.0), (grainy(&painting(30), Masks::default()), 1.5)] {
        let options =
            PaintOptions { brush: Some(brush), relight: Some(0.0), ..PaintOptions::default() };
        let prepared = PreparedStyle::new(&view, &style, &options, None, 0, &mut Vec::new());
        let [whole, joined] = [usize::MAX, 80_000].map(|pixels| {
            lumas(&paint_in_strips(&view, &prepared, &Device::Cpu, pixels).unwrap().picture)
        });
        assert!(whole != joined);
        let steps = |left: &Array2<f32>, right: &Array2<f32>| {
            (&left.slice(s![.., ..-1]) - &right.slice(s![.., 1..]))
                .abs()
                .mean_axis(Axis(0))
                .unwrap()
        };
        let [usual, seen, straight_join] =
            [steps(&whole, &whole), steps(&joined, &joined), steps(&whole, &joined)];
        let highest = |steps: &ndarray::Array1<f32>| steps.fold(0.0_f32, |a, &b| a.max(b));
        assert!(
            straight_join.mean() > usual.mean().map(|usual| 1.3 * usual),
            "a straight join would show"
        );
        assert!(
            highest(&seen) < 1.12 * highest(&usual),
            "{} and {}",
            highest(&seen),
            highest(&usual)
        );
        assert!((seen.mean().unwrap() / usual.mean().unwrap() - 1.0).abs() < 0.05);
    }
}

#[test]
fn a_large_brush_keeps_the_relief_and_the_classes() {
    let (view, style) = (scene(), brushed());
    let [fine, broad] = [1.0, 2.3].map(|brush| {
        let options = PaintOptions { brush: Some(brush), trees: 0.0, ..PaintOptions::default() };
        paint(&view, &style, &options, &Device::Cpu, 0, &mut Vec::new()).unwrap()
    });
    assert!(broad.own_class > 0.99, "{}", broad.own_class);
    let [fine, broad] = [fine, broad].map(|panorama| blur(&lumas(&panorama.picture), 2.0));
    let likeness = 1.0 - (&fine - &broad).var(0.0) / fine.var(0.0);
    assert!(likeness > 0.95, "{likeness}");
}

#[test]
fn snow_lies_above_its_line_and_not_on_water_or_cliffs() {
    let bands = cover(|x, _| {
        [Class::Water, Class::Meadow, Class::Rock][usize::from(x > 40) + usize::from(x > 70)]
    });
    let view =
        view(&terrain(|x, y| if x > 41.0 { hills(x, y) } else { 1200.0 }), &bands, |options| {
            options.camera.exaggeration = Some(3.0)
        });
    let share = |sketch: &Array2<SketchPixel>, holds: &dyn Fn(&view::Pixel) -> bool| {
        let chosen: Vec<_> =
            sketch.iter().zip(&view.pixels).filter(|(_, pixel)| holds(pixel)).collect();
        assert!(chosen.len() > 50);
        chosen.iter().filter(|(sketched, _)| sketched.pixel.class() == Class::Snow).count() as f32
            / chosen.len() as f32
    };
    let is = |pixel: &view::Pixel, class| pixel.classes == [class; 4];
    let sketch = sketched(
        &view,
        &PaintOptions { snow_line: Some(1050.0), ..PaintOptions::default() },
        Season::Summer,
    );
    assert_eq!(share(&sketch, &|pixel| is(pixel, Class::Meadow) && pixel.altitude > 1100.0), 1.0);
    assert_eq!(share(&sketch, &|pixel| pixel.land_share() == 1.0 && pixel.altitude < 990.0), 0.0);
    assert_eq!(share(&sketch, &|pixel| is(pixel, Class::Water)), 0.0);
    let high_rock = |pixel: &view::Pixel| is(pixel, Class::Rock) && pixel.altitude > 1100.0;
    assert!(share(&sketch, &|pixel| high_rock(pixel) && pixel.steepness > 165) < 0.3);
    assert!(share(&sketch, &|pixel| high_rock(pixel) && pixel.steepness < 110) > 0.9);
    let [summer, winter] = [Season::Summer, Season::Winter].map(|season| {
        share(&sketched(&view, &PaintOptions::default(), season), &|pixel| is(pixel, Class::Meadow))
    });
    assert_eq!([summer, winter], [0.0, 1.0]);
    assert_eq!(Snow::new(&view, Some(-500.0)).cover(&view::Pixel::default()), [Class::Sky; 4]);
}

#[test]
fn trees_keep_their_size_into_the_distance() {
    // Two hedges across a plain: their trees' tops rise above them by their height.
    let hedges =
        cover(|_, y| if y / 3 == 15 || y / 3 == 26 { Class::Forest } else { Class::Meadow });
    let view = view(&terrain(|_, _| 100.0), &hedges, |options| {
        (options.camera.target, options.camera.curve, options.size) =
            (Some([3000.0, -3000.0]), 0.0, [800, 500])
    });
    let heights = |far_trees: f64| {
        let sketch = sketched(
            &view,
            &PaintOptions { brush: Some(2.0), far_trees, ..PaintOptions::default() },
            Season::Summer,
        );
        let wooded = |pixels: Array2<bool>| {
            let rows: Vec<_> = pixels
                .rows()
                .into_iter()
                .map(|row| row.iter().filter(|it| **it).count() > 20)
                .collect();
            (1..rows.len()).filter(|&y| rows[y] && !rows[y - 1]).collect::<Vec<_>>()
        };
        let feet = wooded(view.pixels.map(|pixel| pixel.class() == Class::Forest));
        let tops =
            wooded(sketch.map(|sketched_pixel| sketched_pixel.pixel.class() == Class::Forest));
        assert_eq!((feet.len(), tops.len()), (2, 2));
        (feet[0] - tops[0]) as f32 / (feet[1] - tops[1]) as f32
    };
    let [equal, shrinking] = [1.0, 0.3].map(heights);
    assert!(equal > 0.85, "{equal}");
    // The hedges stand at 0.36 and 0.67 of the view's depth, where trees have 0.75 and 0.53 of their
    // size. The true ratio is thus 0.71, and the heights are rounded to about a dozen whole pixels.
    assert!((shrinking - 0.71).abs() < 0.08, "{shrinking}");
}

#[test]
fn trees_stand_in_files_along_the_fall_lines() {
    let along_and_across = |slope: fn(f32, f32) -> f32| {
        let view = view(&terrain(slope), &cover(|_, _| Class::Forest), |options| {
            (options.detail, options.camera.exaggeration, options.size) =
                (0.0, Some(1.0), [640, 400])
        });
        let sketch = sketched(&view, &PaintOptions::default(), Season::Summer);
        let light = sketch
            .map(|sketched_pixel| sketched_pixel.light.iter().sum::<f32>())
            .slice_move(s![200.., 200..440]);
        let light = blur(&light, 2.0) - blur(&light, 12.0);
        // Rising to the right, the fall lines run down to the left.
        let like = |dx: isize| {
            let other = light.slice(s![..-8, 16 + dx..224 + dx]);
            (&light.slice(s![8.., 16..224]) * &other).sum() / light.pow2().sum()
        };
        [like(12), like(-12)]
    };
    let [along, across] = along_and_across(|x, _| 100.0 + 35.0 * x);
    assert!(along > across + 0.1, "{along} and {across}");
    let [across, along] = along_and_across(|x, _| 4400.0 - 35.0 * x);
    assert!(along > across + 0.1, "{along} and {across}");
}

#[test]
fn texture_is_taken_from_the_same_altitude_and_distance() {
    let view = view(&terrain(hills), &cover(|_, _| Class::Rock), |_| {});
    let grey = |level: usize| [level as u8, level as u8, level as u8, 255];
    let ramp = |across: bool| {
        Array2::from_shape_fn((120, 160), |(y, x)| {
            grey(if across { x * 255 / 159 } else { y * 255 / 119 })
        })
    };
    let style = grainy(
        &painting(0),
        Masks { altitude: Some(ramp(true)), depth: Some(ramp(false)), ..Masks::default() },
    );
    let misses = |weight: f64| {
        let options = PaintOptions {
            altitude_weight: weight,
            distance_weight: weight,
            ..PaintOptions::default()
        };
        let mapping = painting::traced(&view, &style, options).mapping;
        let land = view.pixels.indexed_iter().filter(|(_, pixel)| pixel.land_share() == 1.0);
        let miss = |((y, x), pixel): ((usize, usize), &view::Pixel)| {
            let [row, column] = mapping.source([y, x]);
            glam::Vec2::new(
                column as f32 / 159.0 - view.relative_altitude(pixel),
                1.0 - row as f32 / 119.0 - view.relative_depth(pixel),
            )
            .abs()
        };
        land.clone().map(miss).sum::<glam::Vec2>() / land.count() as f32
    };
    let (with, without) = (misses(0.05), misses(0.0));
    assert!(with.cmplt(0.7 * without).all(), "{with} and {without}");
}

/// Makes a grainy painting in one `colour`, all of which its mask gives one `class`.
fn swatch(colour: [u8; 3], class: Class) -> Painting {
    let grain = blur(
        &Array2::from_shape_fn((100, 100), |(y, x)| {
            (terrane_base::random::hash(x as u32, y as u32) % 256) as f32 - 128.0
        }),
        2.0,
    );
    let mut painting = Painting::new(
        class.name(),
        grain.mapv(|grain| {
            let [r, g, b] = colour.map(|value| (f32::from(value) + grain) as u8);
            [r, g, b, 255]
        }),
    );
    let [r, g, b] = class.colour();
    painting.masks.classes = Some(Array2::from_elem((1, 1), [r, g, b, 255]));
    painting
}

/// Makes one style of all the `paintings`.
fn joined(paintings: &[Painting], harmonise: f64) -> Style {
    Style::from_paintings(
        paintings,
        &StyleOptions { harmonise, ..StyleOptions::default() },
        &mut Vec::new(),
    )
    .unwrap()
}

#[test]
fn each_class_comes_from_the_painting_that_has_it_and_a_missing_one_is_announced() {
    let style =
        joined(&[swatch([200, 60, 60], Class::Rock), swatch([60, 60, 200], Class::Water)], 0.0);
    let (view, mut warnings) = (scene(), Vec::new());
    let options = PaintOptions {
        relight: Some(0.0),
        haze: Some(0.0),
        trees: 0.0,
        knit: false,
        ..PaintOptions::default()
    };
    let picture = paint(&view, &style, &options, &Device::Cpu, 0, &mut warnings).unwrap().picture;
    for (around, colours) in view.pixels.windows((3, 3)).into_iter().zip(picture.windows((3, 3))) {
        let (is, [r, _, b]) =
            (|class| around.iter().all(|it| it.classes == [class; 4]), colours[[1, 1]]);
        assert!((!is(Class::Rock) || r > b) && (!is(Class::Water) || b > r));
    }
    assert!(
        matches!(&warnings[..], [warning] if warning.contains("`forest` from") && !warning.contains("`rock` from")),
        "{warnings:?}"
    );
}

#[test]
fn later_paintings_take_on_the_colours_of_the_first() {
    // The second is yellowed, which its rock shows, and only it has water.
    let paintings = [swatch([130, 130, 140], Class::Rock), {
        let [mut both, water] =
            [swatch([160, 145, 100], Class::Rock), swatch([90, 115, 130], Class::Water)];
        both.picture.slice_mut(s![50.., ..]).assign(&water.picture.slice(s![50.., ..]));
        both.masks.classes = Some(Array2::from_shape_fn((2, 1), |(y, _)| {
            [[128, 128, 128, 255], [0, 80, 224, 255]][y]
        }));
        both
    }];
    let water = |harmonise: f64| {
        let samples = joined(&paintings, harmonise).exemplar.samples();
        colour::from_ycbcr(style::moments(&samples[Region::Of(Class::Water).index()]).mean)
    };
    assert!(water(0.0).distance(Vec3::new(90.0, 115.0, 130.0)) < 3.0);
    // A plain shift by the rocks' difference would give (60, 100, 170). But the first painting's rock
    // has no spread in hue, so the hues are also scaled, by the least gain of 0.8.
    assert!(water(1.0).distance(Vec3::new(67.0, 99.0, 157.0)) < 8.0, "{}", water(1.0));
    assert!(water(1.0).distance(Vec3::new(60.0, 100.0, 170.0)) < 20.0, "{}", water(1.0));
}

#[test]
fn classes_that_never_meet_interlock_and_those_that_do_keep_their_border() {
    let halves = cover(|x, _| if x < 60 { Class::Rock } else { Class::Meadow });
    let view = view(&terrain(|_, _| 100.0), &halves, |options| {
        options.camera.target = Some([3000.0, -3000.0])
    });
    let [rock, meadow] = [swatch([200, 60, 60], Class::Rock), swatch([60, 200, 60], Class::Meadow)];
    let mut both = swatch([200, 60, 60], Class::Rock);
    both.picture.slice_mut(s![.., 50..]).assign(&meadow.picture.slice(s![.., 50..]));
    both.masks.classes = Some(Array2::from_shape_fn((1, 2), |(_, x)| {
        [[128, 128, 128, 255], [160, 224, 80, 255]][x]
    }));
    let foreign_pixels = |paintings: &[Painting]| {
        let options = PaintOptions {
            brush: Some(1.0),
            relight: Some(0.0),
            haze: Some(0.0),
            ..PaintOptions::default()
        };
        let picture =
            paint(&view, &joined(paintings, 0.0), &options, &Device::Cpu, 0, &mut Vec::new())
                .unwrap()
                .picture;
        [Class::Rock, Class::Meadow].map(|class| {
            let foreign = |&((y, x), pixel): &(_, &view::Pixel)| {
                pixel.classes == [class; 4]
                    && (picture[[y, x]][0] > picture[[y, x]][1]) != (class == Class::Rock)
            };
            let columns: Vec<usize> =
                view.pixels.indexed_iter().filter(foreign).map(|((_, x), _)| x).collect();
            assert!(columns.iter().all(|x| x.abs_diff(160) < 14));
            columns.len()
        })
    };
    let (interlocked, plain) = (foreign_pixels(&[rock, meadow]), foreign_pixels(&[both]));
    assert!(
        interlocked.iter().all(|&count| count > 60) && plain.iter().all(|&count| count < 15),
        "{interlocked:?} and {plain:?}"
    );
}
