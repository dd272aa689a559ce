//! From a cloud to facades.

use std::collections::BTreeMap;

use glam::DVec2;
use image::ImageFormat;
use ndarray::{Array2, s};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_geo::Cloud;
use terrane_paint::filter::quantiles;
use terrane_scene::bounds;

use crate::labels::Label;
use crate::wall_raster::Survey;
use crate::{Error, detectors, evidence, pictures, scan};
use terrane_facade::description::Description;
use terrane_facade::facade::Derivation;
use terrane_facade::grammar::{Class, Limits, Part, Rect, Scope, size};
use terrane_facade::opening::{SEEN, USUAL_DEPTH, classify};
use terrane_facade::record::{Picture, Record};
use terrane_facade::search::{self, Effort, Evidence};
use terrane_facade::{Facade, Opening, Reconstruction};

/// How openings are found.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// By the grammar.
    #[default]
    Grammar,
    /// As holes in a raster, without structure.
    Raster,
    /// As large triangles, without structure.
    Delaunay,
}

/// How facades are reconstructed.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// `grammar`, or one of the baselines that know no structure.
    pub method: Method,
    /// Narrower walls are no facades.
    #[schemars(range(min = 1, max = 100))]
    pub min_width_m: f64,
    /// Lower walls are no facades.
    #[schemars(range(min = 1, max = 100))]
    pub min_height_m: f64,
    /// An x and y, in the scan's coordinates turned to metres (UTM, for degrees), that all facades face. By default each wall's outside
    /// is worked out.
    pub viewpoint: Option<[f64; 2]>,
    /// The Markov chains for each facade.
    #[schemars(range(min = 1, max = 256))]
    pub chains: u32,
    /// A chain's steps for each likely opening.
    #[schemars(range(min = 10, max = 1_000_000))]
    pub steps: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Grammar,
            min_width_m: 3.0,
            min_height_m: 2.8,
            viewpoint: None,
            chains: Effort::DEFAULT.chains,
            steps: Effort::DEFAULT.steps,
        }
    }
}

/// A picture of a facade, square on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Orthophoto {
    /// The facade's index. They are ordered by area, from the largest.
    pub facade: usize,
    /// sRGB with alpha, the top row first. Transparent pixels say nothing.
    pub pixels: Array2<[u8; 4]>,
    /// Its left, right, bottom and top on the facade. `None` if it spans just the facade.
    pub extent: Option<[f64; 4]>,
}

impl Orthophoto {
    /// See the fields.
    pub fn new(facade: usize, pixels: Array2<[u8; 4]>, extent: Option<[f64; 4]>) -> Self {
        Self { facade, pixels, extent }
    }

    fn paint(&self, survey: &mut Survey) {
        let (shape, pixel) = (survey.labels.dim(), survey.pixel());
        let [left, right, bottom, top] =
            self.extent.unwrap_or([0.0, shape.1 as f64 * pixel, 0.0, shape.0 as f64 * pixel]);
        survey.coloured = true;
        survey.tones = Some(Array2::from_shape_fn(shape, |(y, x)| {
            let across =
                ((x as f64 + 0.5) * pixel - left) / (right - left) * self.pixels.ncols() as f64;
            let down =
                (top - (y as f64 + 0.5) * pixel) / (top - bottom) * self.pixels.nrows() as f64;
            match self.pixels.get([down, across].map(|at| at.floor() as isize as usize)) {
                Some(&[r, g, b, 128..=255]) => [r, g, b].map(|value| f32::from(value) / 255.0),
                _ => [f32::NAN; 3],
            }
        }));
    }
}

/// Finds the facades of a scan, and their openings. The same seed gives the same result at any
/// thread count. It fails if there is no facade.
pub fn reconstruct(
    cloud: &Cloud,
    photos: &[Orthophoto],
    options: &Options,
    seed: u32,
) -> Result<Reconstruction, Error> {
    let mut surveys = scan::surveys(cloud, options, seed);
    let count = surveys.len();
    if count == 0 {
        let Options { min_width_m: width, min_height_m: height, .. } = options;
        let [low, high] = bounds(cloud.points.iter().map(|&at| at.into())).unwrap_or_default();
        let ([x, y, z], points) = ((high - low).to_array(), cloud.points.len());
        return Err(Error::input(
            format!(
                "no facade found: among {points} points in {x:.1} × {y:.1} × {z:.1} m, no upright plane is at least {width} m wide and {height} m high"
            ),
            "check that the scan shows walls from the side, in metres with Z up; or set `units` or `crs`, or lower `min_width_m` and `min_height_m`",
        ));
    }
    for photo in photos {
        let cause =
            format!("an orthophoto is for facade {}, but there are {count}", photo.facade + 1);
        photo.paint(surveys.get_mut(photo.facade).ok_or_else(|| {
            Error::input(cause, "see the picture of the facades for their numbers")
        })?);
    }
    let facades = surveys.par_iter().with_max_len(1).map(|survey| model(survey, options, seed));
    Ok(Reconstruction::new(facades.collect(), cloud.georeference.clone()))
}

/// The walls that [`reconstruct`] would find and that can show windows, left blank.
pub fn blank_walls(cloud: &Cloud, options: &Options, seed: u32) -> Vec<Facade> {
    let surveys = scan::surveys(cloud, options, seed);
    surveys.iter().filter(|survey| survey.can_show_windows()).map(blank).collect()
}

/// For each wall whose ends and heights are known to within a metre or so, the facades that the
/// scan shows of it. A wall runs to the right, seen from outside. Without `openings` they stay blank.
pub fn known_walls(
    cloud: &Cloud,
    lines: &[([DVec2; 2], [f64; 2])],
    openings: bool,
    options: &Options,
    seed: u32,
) -> Vec<Vec<Facade>> {
    let facade =
        |survey: &Survey| if openings { model(survey, options, seed) } else { blank(survey) };
    let surveys = scan::surveys_along(cloud, lines, options, seed);
    surveys.par_iter().with_max_len(1).map(|wall| wall.iter().map(facade).collect()).collect()
}

fn blank(survey: &Survey) -> Facade {
    let size =
        [survey.labels.ncols(), survey.labels.nrows()].map(|count| count as i32 * survey.pixel_cm);
    let mut facade = Facade::blank(survey.origin, survey.along, size, survey.outline.clone());
    facade.colour = wall_colour(survey);
    facade
}

fn model(survey: &Survey, options: &Options, seed: u32) -> Facade {
    let (limits, mut wall) = (Limits::default(), blank(survey));
    let savings = evidence::savings(survey, seed);
    let (rects, node) = match options.method {
        Method::Raster => (detectors::raster(survey, &limits), None),
        Method::Delaunay => (detectors::delaunay(survey, &limits), None),
        Method::Grammar => {
            let (raster, delaunay) = rayon::join(
                || detectors::raster(survey, &limits),
                || detectors::delaunay(survey, &limits),
            );
            let evidence = Evidence::new(&savings.bits, savings.pixel_cm);
            let node = search::best(
                &evidence,
                &[raster, delaunay].concat(),
                Effort { chains: options.chains, steps: options.steps },
                seed,
            );
            let all = Part::of(&node, &|_| Class::Window).openings(Scope::whole(wall.size).rect);
            (all.into_iter().map(|it| it.0).collect(), Some(node))
        }
    };
    let mut openings = describe(survey, &rects);
    openings.iter_mut().for_each(|opening| opening.inferred &= node.is_some());
    let derivation = node.map(|node| {
        let class =
            |rect| openings.iter().find(|it| it.rect == rect).map_or(Class::Window, |it| it.class);
        let tree = Part::of(&node, &class);
        Derivation { description: Description::of(&tree, wall.size, Some(&savings)), tree }
    });
    // Copies have the class of what they copy, even where the ground slopes.
    let classes = derivation.iter().flat_map(|it| it.tree.openings(Scope::whole(wall.size).rect));
    openings.iter_mut().zip(classes).for_each(|(opening, (_, class))| opening.class = class);
    let record = Record {
        evidence: Some(savings.pack()),
        depth: Some(Picture::new(&pictures::of_depths(survey), wall.size(), ImageFormat::Png)),
        photo: pictures::of_tones(survey)
            .map(|it| Picture::new(&it, wall.size(), ImageFormat::Jpeg)),
    };
    (wall.openings, wall.derivation, wall.record) = (openings, derivation, record);
    wall
}

/// The median of each channel, if the scan has colours.
fn wall_colour(survey: &Survey) -> Option<[u8; 3]> {
    let tones = survey.tones.as_ref().filter(|_| survey.coloured)?;
    let on_wall = tones
        .iter()
        .zip(&survey.labels)
        .filter(|(tone, label)| **label == Label::Wall && !tone[0].is_nan());
    let channel = |at: usize| {
        let [median] = quantiles(on_wall.clone().map(|(tone, _)| tone[at]), [0.5])?;
        Some((f64::from(median) * 255.0) as u8)
    };
    Some([channel(0)?, channel(1)?, channel(2)?])
}

/// Openings of one size share their depth.
fn describe(survey: &Survey, rects: &[Rect]) -> Vec<Opening> {
    let window = |rect: &Rect| {
        let span = |axis: usize, count: usize| {
            rect[axis]
                .map(|at| (((at + survey.pixel_cm / 2) / survey.pixel_cm) as usize).min(count))
        };
        let ([left, right], [bottom, top]) =
            (span(0, survey.labels.ncols()), span(1, survey.labels.nrows()));
        s![bottom..top, left..right]
    };
    let mut depths = BTreeMap::<_, Vec<f32>>::new();
    for rect in rects {
        let pixels =
            survey.depths.slice(window(rect)).into_iter().zip(survey.labels.slice(window(rect)));
        depths
            .entry(size(rect))
            .or_default()
            .extend(pixels.filter(|(_, label)| **label == Label::Recess).map(|(depth, _)| -depth));
    }
    let depths: BTreeMap<_, _> = depths
        .into_iter()
        .map(|(size, values)| (size, quantiles(values, [0.5]).map(|[median]| f64::from(median))))
        .collect();
    let opening = |rect: &Rect| {
        let labels = survey.labels.slice(window(rect));
        let seen = labels
            .iter()
            .filter(|label| {
                matches!(label, Label::Wall | Label::Trim | Label::Recess | Label::SeeThrough)
            })
            .count();
        let depth = depths[&size(rect)].unwrap_or(USUAL_DEPTH);
        terrane_facade::facade::opening(
            classify(rect, depth, &survey.outline),
            (depth * 100.0).round() / 100.0,
            (seen as f64) < SEEN * labels.len() as f64,
            *rect,
        )
    };
    rects.iter().map(opening).collect()
}
