use ndarray::{Zip, s};
use terrane_compute::Choice;
use terrane_raster::filter::{bicubic, blur, generate};

use super::*;
use crate::flow::{Pyramid, between};
use crate::saliency::{CELL, saliency};
use crate::transfer::sweep::{cpu, reference};

type Picture = Array2<[u8; 4]>;

/// Returns noise of several scales, with a mean of 0 and a standard deviation near 1.
fn noise(shape: (usize, usize), seed: u32) -> Array2<f32> {
    let white =
        generate(shape, |x, y| hash(hash(seed, y as u32), x as u32) as f32 / u32::MAX as f32 - 0.5);
    blur(&white, 1.5) * 9.0 + blur(&white, 5.0) * 40.0
}

fn grey(value: f32) -> [u8; 4] {
    [value as u8, value as u8, value as u8, 255]
}

/// Returns a painting with diagonal blue strokes on the left, and level yellow ones on the right.
fn painting() -> Picture {
    let wobble = noise((200, 240), 1);
    generate(wobble.dim(), |x, y| {
        let along = if x < 120 { 0.7 * (x + y) as f32 } else { y as f32 };
        let luma =
            125.0 + 35.0 * wobble[(y, x)] + 35.0 * (along / 1.3 + 1.5 * wobble[(y, x)]).sin();
        let tint = if x < 120 { -30.0 } else { 30.0 };
        [(luma + tint) as u8, luma as u8, (luma - tint) as u8, 255]
    })
}

const SHAPE: (usize, usize) = (100, 140);

/// Returns a frame whose pixel (x, y) shows the point `place(x, y)` of `scene`.
fn photograph(scene: &Array2<f32>, place: impl Fn(f32, f32) -> [f32; 2] + Sync) -> Picture {
    generate(SHAPE, |x, y| {
        let [x, y] = place(x as f32, y as f32);
        grey(128.5 + 30.0 * bicubic(scene, x, y))
    })
}

/// Stylises `frames` in order, with the test painting.
fn paint_clip(frames: &[Picture], options: &Options, device: &Device) -> Vec<Picture> {
    let (mut observer, mut painter) =
        (Observer::new(options).unwrap(), Painter::new(&painting(), device, 3).unwrap());
    frames
        .iter()
        .map(|frame| painter.paint(observer.study(frame.clone(), None).unwrap()).unwrap())
        .collect()
}

fn paint_still(picture: &Picture, options: &Options) -> Picture {
    paint_clip(std::slice::from_ref(picture), options, &Device::Cpu).remove(0)
}

fn luma(picture: &Picture) -> Array2<f32> {
    tones::luma(picture).mapv(f32::from)
}

/// Returns the fine detail of a picture's luma.
fn high_pass(picture: &Picture) -> Array2<f32> {
    luma(picture) - blur(&luma(picture), 2.0)
}

fn mean_abs(values: Array2<f32>) -> f32 {
    values.abs().mean().unwrap()
}

/// Returns `count` frames of a camera that moves by `[right, down]` pixels a frame.
fn pan(count: usize, [right, down]: [f32; 2]) -> Vec<Picture> {
    let scene = noise((260, 400), 2);
    (0..count)
        .map(|n| photograph(&scene, |x, y| [x + right * n as f32, y + down * n as f32]))
        .collect()
}

#[test]
fn the_tonal_kernels_agree_with_the_reference_in_every_direction() {
    let vulkan = Device::open(Choice::Vulkan).expect("the tests need a Vulkan device");
    let mut painting = painting().slice(s![..70, ..90]).to_owned();
    painting.slice_mut(s![20..40, 30..50]).fill([0; 4]);
    let frames: Vec<_> =
        pan(2, [2.4, 0.7]).iter().map(|frame| frame.slice(s![..67, ..71]).to_owned()).collect();
    for radius in 1..=7 {
        let options = Options {
            radius,
            colour: radius % 3 == 0,
            direction: radius == 6,
            ..Options::default()
        };
        let (brush, mut observer) = (
            PreparedPainting::new(&painting, (67, 71), &options, 1).unwrap(),
            Observer::new(&options).unwrap(),
        );
        let mut tracked = TrackedMapping::default();
        for frame in &frames {
            let FrameAnalysis { target, table_keys, motion, .. } =
                observer.study(frame.clone(), None).unwrap();
            let cost = TonalCost {
                exemplar: brush.exemplar.clone(),
                target,
                radius: radius as usize,
                tone_weight: 30 * radius,
                floor: COST_FLOOR,
            };
            let mut level = PyramidLevel::new(
                cost,
                brush.positions.clone(),
                brush.buckets(&table_keys, frame.dim(), 1),
                None,
            );
            match &motion {
                Some(motion) => tracked.advect(&mut level, motion, Some(TonalCost::mismatch)),
                None => tracked = TrackedMapping::new(level.initial_blocks(9, 1)),
            }
            let mut sweeper = Sweeper::new(&vulkan).unwrap();
            for number in 0..4 {
                let mut pass = Pass::new(
                    number,
                    number,
                    &transfer::Options { random: 0.3, ..Default::default() },
                );
                pass.add_temporal_terms(TEMPORAL_WEIGHT);
                if number != 2 {
                    pass.draw_from_table();
                }
                let [mut expected, mut simd, mut portable, mut shader] =
                    [0; 4].map(|_| tracked.matches.clone());
                reference::run(&level, &pass, &mut expected);
                cpu::run(&level, &pass, &mut simd);
                cpu::run_with(cpu::Portable, &level, &pass, &mut portable);
                sweeper.run(&level, &[pass], &mut shader).unwrap();
                assert!(expected != tracked.matches, "radius {radius}: pass {number} did nothing");
                let agreed = [simd, portable, shader].map(|matches| matches == expected);
                assert_eq!(
                    agreed,
                    [true; 3],
                    "radius {radius}, pass {number}, carried: {}",
                    motion.is_some()
                );
                tracked.matches = expected;
            }
        }
    }
}

#[test]
fn flow_finds_large_and_fractional_steps_and_doubts_what_was_hidden() {
    let (scene, figure) = (noise((260, 400), 2), noise((260, 400), 5));
    let frame = |n: f32| {
        let mut frame = photograph(&scene, |x, y| [x + 40.0 + 11.3 * n, y + 40.0 - 4.6 * n]);
        let front = photograph(&figure, |x, y| [x + 40.0 + 3.5 * n, y + 40.0]);
        let square = s![30..70, 50 - 3 * n as usize..90 - 3 * n as usize];
        frame
            .slice_mut(square)
            .assign(&front.slice(square).mapv(|pixel| grey(f32::from(pixel[0]) + 60.0)));
        tones::luma(&frame)
    };
    for scale in [1, 2] {
        let motion = between(&Pyramid::new(&frame(1.0), scale), &Pyramid::new(&frame(0.0), scale));
        for (pixel, truth) in
            [([15, 20], [11.3, -4.6]), ([88, 110], [11.3, -4.6]), ([50, 68], [3.5, 0.0])]
        {
            let ([right, down], confidence) = motion.at(pixel);
            assert!(
                (right - truth[0]).hypot(down - truth[1]) < 0.2 * scale as f32 && confidence > 0.8,
                "{scale}, {pixel:?}: {:?}",
                motion.at(pixel)
            );
        }
        assert_eq!(motion.at([50, 137]).1, 0.0);
    }
}

#[test]
fn strokes_follow_a_slow_pan_and_keep_their_length() {
    let (step, count) = ([0.3, -0.2], 140);
    let scene = noise((260, 400), 2);
    let frames: Vec<_> = (0..count)
        .map(|n| photograph(&scene, |x, y| [x + step[0] * n as f32, y + 60.0 + step[1] * n as f32]))
        .collect();
    // Ten frames make a whole number of pixels.
    let change = |paint_clip: &[Picture], from: usize| {
        mean_abs(
            &luma(&paint_clip[from + 10]).slice(s![10..90, 10..120])
                - &luma(&paint_clip[from]).slice(s![8..88, 13..123]),
        )
    };
    let steady = paint_clip(&frames, &Options::default(), &Device::Cpu);
    let apart =
        paint_clip(&frames[..11], &Options { temporal: false, ..Options::default() }, &Device::Cpu);
    for from in [0, 129] {
        assert!(
            change(&steady, from) < 0.35 * change(&apart, 0),
            "{} and {}",
            change(&steady, from),
            change(&apart, 0)
        );
    }
    let [first, last] =
        [0, count - 1].map(|n| mean_abs(high_pass(&steady[n]) - high_pass(&frames[n])));
    assert!(first > 4.0 && (0.85..1.15).contains(&(last / first)), "{first} and {last}");
}

#[test]
fn a_swirling_zoom_neither_stretches_the_patches_nor_grinds_them() {
    let (scene, options) = (noise((260, 400), 2), Options::default());
    let (mut observer, mut painter) =
        (Observer::new(&options).unwrap(), Painter::new(&painting(), &Device::Cpu, 3).unwrap());
    let mut lengths = Vec::new();
    for n in 0..130 {
        let (brush_size, (sin, cos)) =
            (1.0 + 0.4 * (n as f32 / 9.0).sin(), (n as f32 / 40.0).sin_cos());
        let frame = photograph(&scene, |x, y| {
            let (x, y) = (
                brush_size * (x - 70.0) + 6.0 * (y / 15.0 + n as f32 / 3.0).sin(),
                brush_size * (y - 50.0),
            );
            [200.0 + cos * x - sin * y, 130.0 + sin * x + cos * y]
        });
        let analysis = observer.study(frame, None).unwrap();
        assert!(!analysis.is_cut());
        painter.paint(analysis).unwrap();
        let matches = &painter.tracked.matches;
        lengths.push(
            matches.len() as f32 / matches.chunk_by(|a, b| a.offset == b.offset).count() as f32,
        );
    }
    assert!((0.6..1.5).contains(&(lengths[129] / lengths[0])), "{lengths:?}");
}

#[test]
fn a_cut_leaves_no_trace_even_between_bars_and_a_flash_is_no_cut() {
    for bars in [0, 28] {
        let mut frames = pan(4, [1.0, 0.0]);
        frames[2].mapv_inplace(|pixel| grey(f32::from(pixel[0]) + 50.0));
        frames.push(photograph(&noise(SHAPE, 9), |x, y| [x, y]));
        for frame in &mut frames {
            frame.slice_mut(s![..bars, ..]).fill(grey(0.0));
            frame.slice_mut(s![SHAPE.0 - bars.., ..]).fill(grey(0.0));
        }
        let (options, mut observer) =
            (Options::default(), Observer::new(&Options::default()).unwrap());
        let cuts: Vec<_> = frames
            .iter()
            .map(|frame| observer.study(frame.clone(), None).unwrap().is_cut())
            .collect();
        assert_eq!(cuts, [false, false, false, false, true], "{bars}");
        assert!(
            paint_clip(&frames, &options, &Device::Cpu)[4] == paint_still(&frames[4], &options)
        );
    }
}

#[test]
fn a_fade_is_followed_to_black_and_back_in_tone_and_in_colour() {
    let scene = pan(1, [0.0; 2])
        .remove(0)
        .mapv(|[luma, ..]| [luma.saturating_add(20), luma, luma.saturating_sub(20), 255]);
    let shares = (0..50).map(|n| ((n - 10) as f32 / 10.0).abs().min(1.0));
    let frames: Vec<_> = shares
        .map(|share| {
            scene
                .mapv(|[r, g, b, _]| [r, g, b].map(|value| (f32::from(value) * share) as u8))
                .mapv(|[r, g, b]| [r, g, b, 255])
        })
        .collect();
    for colour in [false, true] {
        let painted = paint_clip(&frames, &Options { colour, ..Options::default() }, &Device::Cpu);
        assert!(painted[10] == frames[10]);
        let errors = painted
            .iter()
            .zip(&frames)
            .map(|(painted, frame)| luma(painted) - luma(frame))
            .collect::<Vec<_>>();
        assert!(
            errors.iter().all(|error| error.mean().unwrap().abs() < 4.0),
            "{:?}",
            errors.iter().map(Array2::mean).collect::<Vec<_>>()
        );
        let [first, last] = [0, 49].map(|n| mean_abs(blur(&errors[n], 4.0)));
        let [warm, again] = [0, 49]
            .map(|n| painted[n].mapv(|[r, _, b, _]| f32::from(r) - f32::from(b)).mean().unwrap());
        assert!(last < 1.4 * first && again > 0.8 * warm, "{first}, {last}; {warm}, {again}");
    }
}

#[test]
fn what_transparency_hides_does_not_show() {
    let [light, dark] = [255.0, 0.0].map(|hidden| {
        let cut_out = generate(SHAPE, |x, _| {
            if x < 70 { grey(120.0) } else { [hidden as u8, hidden as u8, hidden as u8, 0] }
        });
        paint_still(&cut_out, &Options::default()).slice(s![.., ..70]).to_owned()
    });
    assert!(light == dark);
}

#[test]
fn a_subject_is_salient_and_keeps_more_detail_as_does_a_mask() {
    let (ground, is_subject) =
        (noise(SHAPE, 4), |x: usize, y: usize| (x as f32 - 60.0).hypot(y as f32 - 45.0) < 26.0);
    let picture = generate(SHAPE, |x, y| {
        let luma =
            120.0 + 8.0 * ground[(y, x)] + if (x / 3 + y / 3) % 2 == 0 { 20.0 } else { -20.0 };
        let red = if is_subject(x, y) { 90.0 } else { -20.0 };
        [(luma + red) as u8, (luma - red / 2.0) as u8, luma as u8, 255]
    });
    let map = saliency(&picture);
    assert!(map[(45 / CELL, 60 / CELL)] > 0.9 && map[(50 / CELL, 115 / CELL)] < 0.1);
    assert!(saliency(&Array2::from_elem(SHAPE, grey(90.0))).iter().all(|&share| share == 0.0));

    let kept = |painted: &Picture| {
        let products =
            high_pass(painted) * high_pass(&picture) / high_pass(&picture).pow2().mean().unwrap();
        [
            products.slice(s![30..60, 45..75]).mean().unwrap(),
            products.slice(s![30..60, 100..130]).mean().unwrap(),
        ]
    };
    let [subject, rest] = kept(&paint_still(&picture, &Options::default()));
    assert!(subject > 0.35 && rest < 0.15, "{subject} and {rest}");
    assert!(
        kept(&paint_still(&picture, &Options { saliency: false, ..Options::default() }))[0] < 0.15
    );
    let mask = generate((5, 7), |x, _| f32::from(x >= 4));
    let analysis =
        Observer::new(&Options::default()).unwrap().study(picture.clone(), Some(&mask)).unwrap();
    let [subject, masked] =
        kept(&Painter::new(&painting(), &Device::Cpu, 3).unwrap().paint(analysis).unwrap());
    assert!(subject < 0.2 && masked > 0.35, "{subject} and {masked}");
}

#[test]
fn both_kernels_follow_the_picture_without_any_correction() {
    let picture = pan(1, [0.0; 2]).remove(0);
    let broad = |picture: &Picture| blur(&luma(picture), 4.0);
    let spread = mean_abs(broad(&picture) - 128.0);
    for sequential in [false, true] {
        let options = Options {
            sequential,
            relight: 0.0,
            saliency: false,
            random: 0.3,
            ..Options::default()
        };
        let error = mean_abs(broad(&paint_still(&picture, &options)) - broad(&picture));
        assert!(error < 0.6 * spread, "{sequential}: {error} of {spread}");
    }
}

#[test]
fn an_even_hatching_leaves_the_picture_its_tones() {
    let hatching = generate((90, 90), |x, y| grey(if (x + y) % 6 < 3 { 170.0 } else { 230.0 }));
    let picture = generate(SHAPE, |x, _| grey(if x < 70 { 50.0 } else { 200.0 }));
    let analysis =
        Observer::new(&Options::default()).unwrap().study(picture.clone(), None).unwrap();
    let added = luma(&Painter::new(&hatching, &Device::Cpu, 0).unwrap().paint(analysis).unwrap())
        - luma(&picture);
    assert!(
        mean_abs(blur(&added, 4.0)) < 5.0 && mean_abs(added.clone()) > 6.0,
        "{}",
        mean_abs(blur(&added, 4.0))
    );
}

#[test]
fn strokes_turn_to_the_forms_on_request() {
    // The painting has no upright stroke.
    let picture = generate(SHAPE, |x, _| grey(128.0 + 12.0 * (x as f32 / 2.5).sin()));
    let uprightness = |direction: bool| {
        let added = high_pass(&paint_still(
            &picture,
            &Options { direction, saliency: false, relight: 1.0, ..Options::default() },
        ));
        mean_abs(&added.slice(s![.., 1..]) - &added.slice(s![.., ..-1]))
            / mean_abs(&added.slice(s![1.., ..]) - &added.slice(s![..-1, ..]))
    };
    assert!(
        uprightness(true) > 1.5 && uprightness(false) < 1.0,
        "{} and {}",
        uprightness(true),
        uprightness(false)
    );
}

#[test]
fn colour_is_the_picture_s_or_on_request_the_painting_s_nearest() {
    let picture =
        generate(
            SHAPE,
            |x, y| if x < 70 { [140, 130, 110, y as u8] } else { [115, 125, 145, 255] },
        );
    let painted = paint_still(&picture, &Options::default());
    let hue = |[r, g, b, alpha]: [u8; 4]| {
        (i32::from(r) - i32::from(g), i32::from(b) - i32::from(g), alpha)
    };
    assert!(Zip::from(&picture).and(&painted).all(|&before, &after| hue(before) == hue(after)));

    let warmth = paint_still(&picture, &Options { colour: true, ..Options::default() })
        .mapv(|[r, _, b, _]| f32::from(r) - f32::from(b));
    let [left, right] = [s![.., ..60], s![.., 80..]].map(|part| warmth.slice(part).mean().unwrap());
    assert!(left > 45.0 && right < -45.0, "{left} and {right}");
}

#[test]
fn odd_shapes_are_painted_and_unusable_input_is_refused() {
    let all = Options {
        colour: true,
        direction: true,
        radius: 7,
        brush: Some(4.0),
        flow_scale: Some(8),
        ..Options::default()
    };
    let small = painting().slice(s![..17, ..33]).to_owned();
    for options in
        [Options::default(), Options { brush: Some(0.25), radius: 1, ..Options::default() }, all]
    {
        let (mut observer, mut painter) =
            (Observer::new(&options).unwrap(), Painter::new(&small, &Device::Cpu, 0).unwrap());
        for shape in [(1, 1), (1, 70), (70, 1), (2, 3), (65, 129)] {
            for n in 0..3 {
                let frame = generate(shape, |x, y| {
                    grey(128.0 + 90.0 * ((x + y + 2 * n) as f32 / 4.0).sin())
                });
                assert_eq!(
                    painter.paint(observer.study(frame, None).unwrap()).unwrap().dim(),
                    shape
                );
            }
        }
    }
    let error_text = |error: Option<Error>| error.unwrap().to_string();
    assert!(
        error_text(Observer::new(&Options { radius: 8, ..Options::default() }).err())
            .contains("`radius` is 8")
    );
    assert!(
        error_text(
            Observer::new(&Options::default()).unwrap().study(Array2::default((0, 4)), None).err()
        )
        .contains("4×0")
    );
    assert!(
        error_text(Painter::new(&Array2::default((50, 50)), &Device::Cpu, 0).err())
            .contains("opaque")
    );
}
