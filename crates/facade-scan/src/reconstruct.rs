//! Turns the wall rasters of a cloud into facades with openings.

use std::collections::BTreeMap;

use glam::DVec2;
use image::ImageFormat;
use ndarray::s;
use terrane_base::Error;
use terrane_base::parallel;
use terrane_facade::internal::{
    DEFAULT_DEPTH_M, Derivation, EmbeddedPicture, FacadeInternals, Limits, MIN_SEEN_SHARE, Part,
    Record, Rect, Scope, SearchEffort, SummedEvidence, best_derivation, classify, description_of,
    new_opening,
};
use terrane_facade::{Class, Facade, Opening, Reconstruction};
use terrane_geo::Cloud;
use terrane_raster::filter::quantiles;
use terrane_scene::bounds;

use crate::labels::Label;
use crate::options::{Method, Options};
use crate::orthophoto::Orthophoto;
use crate::planes::WallPlane;
use crate::raster::WallRaster;
use crate::{detectors, evidence, pictures, walls};

/// Finds the facades of a scan and their openings, and returns them by area from the largest.
///
/// The same seed gives the same result at any thread count. Fails if the scan shows no facade, or
/// if one of `photos` is for a facade that was not found.
pub fn reconstruct(
    cloud: &Cloud,
    photos: &[Orthophoto],
    options: &Options,
    seed: u32,
) -> Result<Reconstruction, Error> {
    let mut walls = walls::find(cloud, options, seed);
    let count = walls.len();
    if count == 0 {
        return Err(no_facade(cloud, options));
    }
    for photo in photos {
        let cause =
            format!("an orthophoto is for facade {}, but there are {count}", photo.facade + 1);
        photo.replace_tones(walls.get_mut(photo.facade).ok_or_else(|| {
            Error::input(cause, "see the picture of the facades for their numbers")
        })?);
    }
    let facades = parallel::map(&walls, |wall| with_openings(wall, options, seed));
    Ok(Reconstruction::new(facades, cloud.georeference.clone()))
}

fn no_facade(cloud: &Cloud, options: &Options) -> Error {
    let Options { min_width_m: width, min_height_m: height, .. } = options;
    let [low, high] = bounds(cloud.points.iter().map(|&at| at.into())).unwrap_or_default();
    let ([x, y, z], points) = ((high - low).to_array(), cloud.points.len());
    Error::input(
        format!(
            "no facade found: among {points} points in {x:.1} × {y:.1} × {z:.1} m, no upright plane is at least {width} m wide and {height} m high"
        ),
        "check that the scan shows walls from the side, in metres with Z up; or set `units` or `crs`, or lower `min_width_m` and `min_height_m`",
    )
}

/// Returns the walls that [`reconstruct`] would find, without openings. Walls whose points are too
/// sparse or too scattered to show windows are left out.
pub fn blank_walls(cloud: &Cloud, options: &Options, seed: u32) -> Vec<Facade> {
    let walls = walls::find(cloud, options, seed);
    walls.iter().filter(|wall| wall.can_show_windows()).map(without_openings).collect()
}

/// Returns, for each known wall, the facades that the scan shows of it.
///
/// Each of `lines` holds a wall's left and right end, seen from outside, and the heights of its
/// foot and top, all to within a metre or so. Unless `openings` is set, the facades stay blank.
pub fn known_walls(
    cloud: &Cloud,
    lines: &[([DVec2; 2], [f64; 2])],
    openings: bool,
    options: &Options,
    seed: u32,
) -> Vec<Vec<Facade>> {
    let facade = |wall: &WallRaster| match openings {
        true => with_openings(wall, options, seed),
        false => without_openings(wall),
    };
    let planes: Vec<_> =
        lines.iter().map(|&(ends, heights)| WallPlane::between(ends, heights)).collect();
    let walls = walls::along(cloud, &planes, options, seed);
    parallel::map(&walls, |pieces| pieces.iter().map(facade).collect())
}

/// Returns a facade that has only the place, outline and colour of a wall raster.
fn without_openings(wall: &WallRaster) -> Facade {
    let size = [wall.labels.ncols(), wall.labels.nrows()].map(|count| count as i32 * wall.pixel_cm);
    Facade::blank(wall.origin, wall.along, size, wall.outline.clone())
        .with_colour(wall_colour(wall))
}

/// Finds the openings of a wall raster by the method of `options`, and returns the whole facade.
fn with_openings(wall: &WallRaster, options: &Options, seed: u32) -> Facade {
    let (limits, facade) = (Limits::default(), without_openings(wall));
    let (evidence, whole) = (evidence::of_wall(wall, seed), Scope::whole(facade.size_cm()).rect);
    let (rects, node) = match options.method {
        Method::Raster => (detectors::raster_holes(wall, &limits), None),
        Method::Delaunay => (detectors::delaunay_holes(wall, &limits), None),
        Method::Grammar => {
            let (raster, delaunay) = parallel::join(
                || detectors::raster_holes(wall, &limits),
                || detectors::delaunay_holes(wall, &limits),
            );
            let summed = SummedEvidence::new(&evidence.bits, evidence.pixel_cm);
            let effort =
                SearchEffort { chains: options.chains, steps_per_detection: options.steps };
            let node = best_derivation(&summed, &[raster, delaunay].concat(), effort, seed);
            let found = Part::from_node(&node, &|_| Class::Window).openings(whole);
            (found.into_iter().map(|opening| opening.rect).collect(), Some(node))
        }
    };
    let mut openings = measure_openings(wall, &rects);
    openings.iter_mut().for_each(|opening| opening.inferred &= node.is_some());
    let derivation = node.map(|node| {
        let class = |rect| {
            let index = rects.iter().position(|&other| other == rect);
            index.map_or(Class::Window, |index| openings[index].class)
        };
        let tree = Part::from_node(&node, &class);
        Derivation { description: description_of(&tree, facade.size_cm(), Some(&evidence)), tree }
    });
    // A copy has the class of the opening that it copies, even where the ground slopes.
    let derived = derivation.iter().flat_map(|derivation| derivation.tree.openings(whole));
    openings.iter_mut().zip(derived).for_each(|(opening, derived)| opening.class = derived.class);
    let embed = |pixels, format| EmbeddedPicture::from_pixels(&pixels, facade.size(), format);
    let record = Record {
        evidence: Some(evidence.pack()),
        depth: Some(embed(pictures::of_depths(wall), ImageFormat::Png)),
        photo: pictures::of_tones(wall).map(|pixels| embed(pixels, ImageFormat::Jpeg)),
    };
    facade.with_openings(openings, derivation).with_record(record)
}

/// Returns the median of each channel over the plain wall, or `None` if the scan has no colours.
fn wall_colour(wall: &WallRaster) -> Option<[u8; 3]> {
    let tones = wall.tones.as_ref().filter(|_| wall.has_colour)?;
    let on_wall = tones
        .iter()
        .zip(&wall.labels)
        .filter(|(tone, label)| **label == Label::Wall && !tone[0].is_nan());
    let channel = |at: usize| {
        let [median] = quantiles(on_wall.clone().map(|(tone, _)| tone[at]), [0.5])?;
        Some((f64::from(median) * 255.0) as u8)
    };
    Some([channel(0)?, channel(1)?, channel(2)?])
}

/// Returns an opening for each rectangle, with its depth and class and whether the scan shows it.
/// Openings of one size share the median depth of all their recessed pixels.
fn measure_openings(wall: &WallRaster, rects: &[Rect]) -> Vec<Opening> {
    let pixels_of = |rect: &Rect| {
        let span = |axis: usize, count: usize| {
            rect[axis]
                .to_array()
                .map(|at| (((at + wall.pixel_cm / 2) / wall.pixel_cm) as usize).min(count))
        };
        let ([left, right], [bottom, top]) =
            (span(0, wall.labels.ncols()), span(1, wall.labels.nrows()));
        s![bottom..top, left..right]
    };
    let mut depths_by_size = BTreeMap::<_, Vec<f32>>::new();
    for rect in rects {
        let pixels =
            wall.depths.slice(pixels_of(rect)).into_iter().zip(wall.labels.slice(pixels_of(rect)));
        let recessed = pixels.filter(|(_, label)| **label == Label::Recess);
        depths_by_size.entry(rect.size()).or_default().extend(recessed.map(|(depth, _)| -depth));
    }
    let medians: BTreeMap<_, _> = depths_by_size
        .into_iter()
        .map(|(size, depths)| (size, quantiles(depths, [0.5]).map(|[median]| f64::from(median))))
        .collect();
    let opening = |&rect: &Rect| {
        let labels = wall.labels.slice(pixels_of(&rect));
        let seen = labels.iter().filter(|label| label.is_observed()).count();
        let is_inferred = (seen as f64) < MIN_SEEN_SHARE * labels.len() as f64;
        let depth = medians[&rect.size()].unwrap_or(DEFAULT_DEPTH_M);
        let class = classify(rect, depth, &wall.outline);
        new_opening(class, rect, (depth * 100.0).round() / 100.0, is_inferred)
    };
    rects.iter().map(opening).collect()
}
