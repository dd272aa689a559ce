use std::collections::HashSet;

use ndarray::Array2;
use terrane_base::random::hash;
use terrane_compute::Choice;
use terrane_raster::filter::generate;

use super::advect::TrackedMapping;
use super::coarse_to_fine::coarse_to_fine;
use super::cost::guided::GuidedCost;
use super::level::PyramidLevel;
use super::matches::Match;
use super::sweep::Pass;
use super::*;

/// Returns waves with noise on top, which are smooth enough for patches to form and rough enough
/// for few ties.
fn texture(shape: (usize, usize), seed: u32) -> Array2<u8> {
    generate(shape, |x, y| {
        let wave = (x as f32 / 7.0 + seed as f32).sin() * (y as f32 / 5.0).cos();
        (110.0 + 100.0 * wave) as u8 + (hash(seed, position::pack(x, y)) % 40) as u8
    })
}

fn painting(shape: (usize, usize)) -> Array2<[u8; 3]> {
    let channels = [1, 2, 3].map(|seed| texture(shape, seed));
    generate(shape, |x, y| channels.each_ref().map(|channel| channel[[y, x]]))
}

/// Returns whether a pixel lies below a skyline in the shape of a roof.
fn on_ridge([y, x]: [usize; 2]) -> bool {
    y > 20 + x.abs_diff(40) / 2
}

/// Returns a job that uses every feature: guides of several weights, labels, exclusion and cuts.
fn job(painting: &Array2<[u8; 3]>, target: (usize, usize), channels: u32) -> Job<'_> {
    let guide = |i: u32| Guide {
        exemplar: texture(painting.dim(), i + 1),
        target: texture(target, i + 20),
        weight: 3.0 / (i + 1) as f32,
    };
    let mut job = Job::new(painting, (0..channels).map(guide).collect());
    job.labels = Some(Labels {
        exemplar: generate(painting.dim(), |x, y| match (x / 9 + y / 13) % 4 {
            3 => EXCLUDED,
            label => label as u8 * 50,
        }),
        target: generate(target, |x, y| ((x / 31 + y / 17) % 3) as u8 * 50),
        weight: 0.1,
    });
    job.cuts = Some(Cuts::between(target, |a, b| on_ridge(a) != on_ridge(b)));
    job
}

/// Solves `job` from coarse to fine, with `run` as the implementation of a pass.
fn each_pass(
    job: &Job,
    options: &Options,
    run: impl Fn(&PyramidLevel<GuidedCost>, &Pass, &mut [Match]),
) -> Mapping {
    let sweep = |level: &PyramidLevel<GuidedCost>, passes: &[Pass], matches: &mut [Match]| {
        passes.iter().for_each(|pass| run(level, pass, matches));
        Ok(())
    };
    let (level, matches) = coarse_to_fine(job, options, 7, sweep).unwrap();
    Mapping::new(&level, &TrackedMapping::new(matches))
}

#[test]
fn vulkan_simd_and_the_reference_agree_on_one_and_two_threads() {
    let vulkan = Device::open(Choice::Vulkan).expect("the tests need a Vulkan device");
    let painting = painting((61, 83));
    let cases = [
        ((90, 141), 3, Options::default()),
        (
            (70, 67),
            4,
            Options { radius: 3, lookups: 4, random: 1.0, prior: 0.0, ..Options::default() },
        ),
        (
            (45, 66),
            6,
            Options { radius: 1, lookups: 0, cohesion: 0.5, passes: 4, ..Options::default() },
        ),
        ((9, 70), 16, Options { radius: 5, prior: 1.0, ..Options::default() }),
        ((1, 1), 1, Options::default()),
    ];
    for (target, channels, options) in cases {
        let job = job(&painting, target, channels);
        let expected = each_pass(&job, &options, sweep::reference::run);
        for threads in [1, 2] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let portable =
                |level: &PyramidLevel<GuidedCost>, pass: &Pass, matches: &mut [Match]| {
                    sweep::cpu::run_with(sweep::cpu::Portable, level, pass, matches);
                };
            let results = pool.install(|| {
                [
                    ("SIMD", transfer(&job, &options, &Device::Cpu, 7).unwrap()),
                    ("portable", each_pass(&job, &options, portable)),
                    ("Vulkan", transfer(&job, &options, &vulkan, 7).unwrap()),
                ]
            });
            for (name, mapping) in results {
                assert!(
                    mapping == expected,
                    "{name} differs on {threads} threads with {options:?}"
                );
            }
        }
    }
}

#[test]
fn a_target_cut_into_slabs_gives_the_same_mapping() {
    let Ok(Device::Vulkan(gpu)) = Device::open(Choice::Vulkan) else {
        panic!("the tests need a Vulkan device");
    };
    let mut sweeper = sweep::vulkan::VulkanSweeper::new(&gpu).unwrap();
    sweeper.slab_pixels = 70 * 64;
    let (painting, options) = (painting((61, 83)), Options::default());
    let job = job(&painting, (210, 70), 2);
    let (level, matches) =
        coarse_to_fine(&job, &options, 7, |l, p, s| Ok(sweeper.run(l, p, s)?)).unwrap();
    assert!(
        Mapping::new(&level, &TrackedMapping::new(matches))
            == transfer(&job, &options, &Device::Cpu, 7).unwrap()
    );
}

#[test]
fn every_pixel_is_painted_from_its_own_label() {
    let painting = painting((61, 83));
    let mut job = job(&painting, (90, 141), 3);
    // This label has one pixel, so no coarse level has it.
    let labels = job.labels.as_mut().unwrap();
    labels.exemplar[[31, 31]] = 9;
    labels.target.row_mut(40).fill(9);
    let options = Options { lookups: 0, ..Options::default() };
    let mapping = transfer(&job, &options, &Device::Cpu, 1).unwrap();
    let labels = job.labels.as_ref().unwrap();
    for ((y, x), &label) in labels.target.indexed_iter() {
        assert_eq!(labels.exemplar[mapping.source([y, x])], label, "at {x}, {y}");
    }
}

#[test]
fn no_patch_crosses_a_cut() {
    // The target is the exemplar itself, so without cuts patches run across the ridge.
    let shape = (80, 96);
    let painting = painting(shape);
    let guide = Guide { exemplar: texture(shape, 1), target: texture(shape, 1), weight: 4.0 };
    let mut job = Job::new(&painting, vec![guide]);
    let cuts = Cuts::between(shape, |a, b| on_ridge(a) != on_ridge(b));
    let crossings = |job: &Job| {
        let mapping = transfer(job, &Options::default(), &Device::Cpu, 1).unwrap();
        let pairs =
            ndarray::indices((79, 95)).into_iter().flat_map(|(y, x)| [(y, x, 0, 1), (y, x, 1, 0)]);
        pairs
            .filter(|&(y, x, dy, dx)| {
                let [from_y, from_x] = mapping.source([y, x]);
                cuts.separate([y, x], [y + dy, x + dx])
                    && mapping.source([y + dy, x + dx]) == [from_y + dy, from_x + dx]
            })
            .count()
    };
    assert!(crossings(&job) > 50);
    job.cuts = Some(cuts.clone());
    assert_eq!(crossings(&job), 0);
}

#[test]
fn the_result_follows_the_guide() {
    let shading = texture((96, 96), 1);
    let painting = shading.mapv(|value| [value; 3]);
    let target = generate((128, 128), |x, y| (30 + (x + y) * 3 / 4) as u8);
    let job =
        Job::new(&painting, vec![Guide { exemplar: shading, target: target.clone(), weight: 2.0 }]);
    let mapping = transfer(&job, &Options::default(), &Device::Cpu, 1).unwrap();
    let picture = mapping.paint(&painting, 0.0);
    let error: usize = picture.iter().zip(&target).map(|(p, t)| p[0].abs_diff(*t) as usize).sum();
    assert!(error / target.len() < 16, "mean error {}", error / target.len());
}

#[test]
fn a_piece_of_the_exemplar_is_found_again_as_one_patch() {
    let painting = painting((96, 128));
    let shading = texture((96, 128), 1);
    let target = shading.slice(ndarray::s![21..85, 35..115]).to_owned();
    let job = Job::new(&painting, vec![Guide { exemplar: shading, target, weight: 8.0 }]);
    let options = Options { levels: 1, passes: 8, ..Options::default() };
    let mapping = transfer(&job, &options, &Device::Cpu, 1).unwrap();
    assert!(mapping.coherence() > 0.8, "coherence {}", mapping.coherence());
    assert_eq!(mapping.source([30, 40]), [51, 75]);
}

#[test]
fn relighting_adds_the_brightness_that_the_guide_asks_for() {
    // No part of the painting is as bright as the target.
    let shading = generate((40, 40), |x, _| (60 + 2 * x) as u8);
    let painting = shading.mapv(|value| [value; 3]);
    let job = Job::new(
        &painting,
        vec![Guide { exemplar: shading, target: Array2::from_elem((20, 20), 170), weight: 2.0 }],
    );
    let mapping = transfer(&job, &Options::default(), &Device::Cpu, 1).unwrap();
    let mut picture = mapping.paint(&painting, 1.0);
    assert!(picture[[10, 10]][0] <= 138);
    relight(&mut picture, &job, &mapping, 1.0);
    assert!(picture[[10, 10]][0].abs_diff(170) <= 3, "{:?}", picture[[10, 10]]);
}

#[test]
fn a_flat_guide_draws_on_the_whole_exemplar_and_the_seed_matters() {
    let painting = painting((128, 128));
    let flat = |side| Array2::from_elem((side, side), 128);
    let job =
        Job::new(&painting, vec![Guide { exemplar: flat(128), target: flat(200), weight: 1.0 }]);
    let [first, second] =
        [1, 2].map(|seed| transfer(&job, &Options::default(), &Device::Cpu, seed).unwrap());
    let used: HashSet<_> =
        ndarray::indices((200, 200)).into_iter().map(|(y, x)| first.source([y, x])).collect();
    assert!(used.len() > 128 * 128 / 2, "only {} pixels used", used.len());
    assert!(first != second);
}

#[test]
fn unusable_jobs_are_refused() {
    let painting = painting((30, 30));
    let error_text = |change: &dyn Fn(&mut Job, &mut Options)| {
        let (mut job, mut options) = (job(&painting, (20, 20), 1), Options::default());
        change(&mut job, &mut options);
        transfer(&job, &options, &Device::Cpu, 1).unwrap_err().to_string()
    };
    assert!(error_text(&|job, _| job.guides.clear()).contains("0 distinct channels"));
    assert!(
        error_text(&|job, _| job.guides[0].exemplar = Array2::zeros((3, 3))).contains("wrong size")
    );
    assert!(error_text(&|job, _| job.labels.as_mut().unwrap().target.fill(7)).contains("label 7"));
    assert!(error_text(&|_, options| options.radius = 9).contains("`radius` is 9"));
}

#[test]
fn a_sequence_carries_its_patches_alike_on_both_devices_and_keeps_the_labels() {
    let vulkan = Device::open(Choice::Vulkan).expect("the tests need a Vulkan device");
    let (painting, options) = (painting((61, 83)), Options::default());
    let wide = job(&painting, (70, 110), 2);
    let frame = |left: usize| {
        let cut = |plane: &Array2<u8>| plane.slice(ndarray::s![.., left..left + 100]).to_owned();
        let guide = |guide: &Guide| Guide {
            exemplar: guide.exemplar.clone(),
            target: cut(&guide.target),
            ..*guide
        };
        let mut job = Job::new(&painting, wide.guides.iter().map(guide).collect());
        job.labels = wide.labels.as_ref().map(|labels| Labels {
            exemplar: labels.exemplar.clone(),
            target: cut(&labels.target),
            weight: 0.1,
        });
        job
    };
    let motion =
        crate::flow::Motion::new(generate((70, 100), |x, _| [5.0, 0.0, f32::from(x < 95)]));
    let [cpu, gpu] = [&Device::Cpu, &vulkan].map(|device| {
        let mut sequence = Sequence::new(device, 7).unwrap();
        [(0, None), (5, Some(&motion))]
            .map(|(left, motion)| sequence.next(&frame(left), &options, motion).unwrap())
    });
    assert!(cpu == gpu);
    let kept = ndarray::indices((70, 95))
        .into_iter()
        .filter(|&(y, x)| cpu[1].source([y, x]) == cpu[0].source([y, x + 5]));
    assert!(kept.count() > 70 * 95 * 9 / 10);
    let labels = frame(5).labels.unwrap();
    assert!(
        labels
            .target
            .indexed_iter()
            .all(|((y, x), &label)| labels.exemplar[cpu[1].source([y, x])] == label)
    );
}
