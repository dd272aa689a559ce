//! Measures of panoramas, which the tests and the benchmark share.

use glam::Vec2;
use ndarray::{Array2, s};
use rayon::prelude::*;
use terrane::compute::Device;
use terrane::compute::random::Stream;
use terrane::paint::filter::{blur, luma, resize_nearest};
use terrane::panorama::*;

/// The share of windows of 24 pixels that have a twin within 200: another whose fine texture
/// correlates with theirs by over 0.8. Only the picture is looked at.
pub fn repetition(picture: &Array2<[u8; 3]>, windows: usize) -> f32 {
    const SIDE: usize = 24;
    const REACH: usize = 200;
    let light = picture.mapv(|colour| luma(colour.map(f32::from)));
    let texture = &light - &blur(&light, 3.0);
    let (rows, columns) = (texture.nrows() - SIDE, texture.ncols() - SIDE);
    let window = |y: usize, x: usize| texture.slice(s![y..y + SIDE, x..x + SIDE]);
    let product = |a: (usize, usize), b: (usize, usize)| {
        let (a, b) = (window(a.0, a.1), window(b.0, b.1));
        a.rows().into_iter().zip(b.rows()).map(|(a, b)| a.dot(&b)).sum::<f32>()
    };
    let norms =
        terrane::paint::filter::generate((rows, columns), |x, y| product((y, x), (y, x)).sqrt());
    let has_twin = |k: &usize| {
        let mut random = Stream::new(0, *k as u32);
        let own @ (y, x) = (random.bits() as usize % rows, random.bits() as usize % columns);
        let near = |at: usize, end: usize| at.saturating_sub(REACH)..(at + REACH).min(end);
        let mut others =
            near(y, rows).flat_map(|row| near(x, columns).map(move |column| (row, column)));
        others.any(|other| {
            y.abs_diff(other.0).max(x.abs_diff(other.1)) >= SIDE
                && product(own, other) > 0.8 * norms[own] * norms[other]
        })
    };
    (0..windows).into_par_iter().filter(has_twin).count() as f32 / windows as f32
}

/// A plain, all painted from `source`, without its sky.
pub fn plain(source: &Array2<[u8; 4]>, size: [u32; 2], remedy: bool) -> Array2<[u8; 3]> {
    let grid = terrane::geo::Grid::new([0.0; 2], [50.0; 2], None);
    let dem = terrane::geo::Dem::new(Array2::from_elem((100, 100), 100.0), grid);
    let terrain = Terrain::new(dem, &TerrainOptions::default(), &mut Vec::new());
    let (mut options, mut painting) =
        (ViewOptions::default(), Painting::new("source", source.clone()));
    (options.size, options.camera.sky, options.camera.curve) = (size, 0.0, 0.0);
    let cover = Cover { classes: Array2::from_elem((100, 100), Class::Rock) };
    let view = View::render(&terrain, &cover, &options, 0, &mut Vec::new()).unwrap();
    painting.masks.classes = Some(Array2::from_elem((1, 1), [128, 128, 128, 255]));
    let style =
        Style::from_paintings(&[painting], &StyleOptions::default(), &mut Vec::new()).unwrap();
    let mut options = PaintOptions::default();
    (options.brush, options.variety) = (Some(1.0), if remedy { options.variety } else { 0.0 });
    paint(&view, &style, &options, &Device::Cpu, 0, &mut Vec::new())
        .unwrap()
        .picture
        .slice_move(s![8.., ..])
}

/// A view as a painter would distort it: bent and curved, taller at the back, and with two
/// mountains enlarged and turned. With 20 control points, set by a hand that is up to 2 pixels off.
pub struct Distorted {
    pub view: View,
    pub points: Vec<ControlPoint>,
}

impl Distorted {
    pub fn new(terrain: &Terrain, cover: &Cover, size: [u32; 2], azimuth: f64) -> Self {
        let mut options = ViewOptions::default();
        (options.size, options.camera.azimuth) = (size, Some(azimuth));
        (options.camera.curve, options.camera.far_exaggeration) = (0.04, 1.5);
        let render = |options: &ViewOptions| {
            View::render(terrain, cover, options, 0, &mut Vec::new()).unwrap()
        };
        let plain = render(&options);
        let summits = landmarks(terrain, &plain);
        options.camera.peaks = [(6, 1.35, 20.0), (13, 1.25, -30.0)]
            .map(|(k, enlarge, turn)| {
                let mut peak = Peak::new(summits[k].ground);
                (peak.radius, peak.enlarge, peak.turn) =
                    (0.25 * f64::from(plain.camera().length()), Some(enlarge), turn);
                peak
            })
            .into();
        let (view, mut random) = (render(&options), Stream::new(azimuth as u32, 0));
        let mut points = landmarks(terrain, &view);
        points
            .iter_mut()
            .flat_map(|point| &mut point.pixel)
            .for_each(|at| *at += f64::from(random.between(-2.0, 2.0)));
        Self { view, points }
    }

    /// The view in a style.
    pub fn painted(&self, style: &Style) -> Painting {
        let options = PaintOptions::default();
        let panorama =
            paint(&self.view, style, &options, &Device::Cpu, 0, &mut Vec::new()).unwrap();
        Painting::new("distorted", panorama.picture.mapv(|[r, g, b]| [r, g, b, 255]))
    }

    /// The root mean square error of a survey's altitudes, as a share of the relief in view. Land
    /// that the survey leaves bare takes the height below it, as in a style.
    pub fn error(&self, survey: &Survey) -> f32 {
        let [low, high] = self.view.range(Guide::Altitude).unwrap();
        let guides: Vec<_> = self.view.guides(&[Guide::Altitude, Guide::Landcover]).collect();
        let [GuideImage::Grey(truth), GuideImage::Colour(cover)] = &guides[..] else {
            panic!("these are their kinds")
        };
        let (found, mut errors) = (resize_nearest(&survey.altitude, truth.dim()), Vec::new());
        for x in 0..truth.ncols() {
            let mut below = low.midpoint(high);
            // The skyline's own pixels are partly sky.
            for y in
                (1..truth.nrows()).rev().take_while(|&y| cover[[y - 1, x]] != Class::Sky.colour())
            {
                below = if found[[y, x]].is_nan() { below } else { found[[y, x]] };
                errors.push((below - low) / (high - low) - f32::from(truth[[y, x]]) / 65_535.0);
            }
        }
        (errors.iter().map(|error| error * error).sum::<f32>() / errors.len() as f32).sqrt()
    }
}

/// One in each of 5 × 4 parts of the land in the picture, from the top: its highest point, or in
/// every third part its lowest.
fn landmarks(terrain: &Terrain, view: &View) -> Vec<ControlPoint> {
    let dem = terrain.dem();
    let cells: Vec<_> =
        dem.heights.indexed_iter().step_by(dem.heights.len() / 40_000 + 1).collect();
    let ground: Vec<_> =
        cells.iter().map(|((y, x), _)| dem.point([*x as f64 + 0.5, *y as f64 + 0.5])).collect();
    let size = Vec2::from(view.size().map(|side| side as f32));
    let seen = view
        .locate(terrain, &ground)
        .into_iter()
        .enumerate()
        .filter_map(|(k, pixel)| Some((k, Vec2::from(pixel?))));
    let seen: Vec<_> = seen
        .filter(|(_, pixel)| pixel.cmpgt(Vec2::splat(4.0)).all() && pixel.cmplt(size - 4.0).all())
        .collect();
    let top = seen.iter().map(|seen| seen.1.y).fold(size.y, f32::min);
    let part = |pixel: Vec2| {
        5 * (4.0 * (pixel.y - top) / (size.y - top)) as usize + (5.0 * pixel.x / size.x) as usize
    };
    let landmark = |index: usize| {
        let height = |k: usize| cells[k].1 * if index % 3 == 2 { -1.0 } else { 1.0 };
        let &(k, pixel) = seen
            .iter()
            .filter(|seen| part(seen.1) == index)
            .max_by(|a, b| height(a.0).total_cmp(&height(b.0)))?;
        Some(ControlPoint {
            name: format!("P{index}"),
            ground: ground[k],
            pixel: pixel.as_dvec2().into(),
        })
    };
    (0..20).filter_map(landmark).collect()
}

/// Of the land's pixels at least each of `margins` from a border, the share that has its own class's
/// colour, in a picture painted from one flat colour for each class. Few of them meet there, so
/// most borders are knitted.
pub fn own_colour(view: &View, brush: f64, margins: [usize; 2]) -> [f32; 2] {
    let colours: Vec<_> = Class::iter().map(Class::colour).collect();
    let chart = Array2::from_shape_fn((80, 80 * colours.len()), |(_, x)| {
        let [r, g, b] = colours[x / 80];
        [r, g, b, 255]
    });
    let (mut painting, mut options) =
        (Painting::new("chart", chart.clone()), PaintOptions::default());
    painting.masks.classes = Some(chart);
    let style =
        Style::from_paintings(&[painting], &StyleOptions::default(), &mut Vec::new()).unwrap();
    (options.brush, options.relight, options.haze, options.trees) =
        (Some(brush), Some(0.0), Some(0.0), 0.0);
    let picture = paint(view, &style, &options, &Device::Cpu, 0, &mut Vec::new()).unwrap().picture;
    let Some(GuideImage::Colour(cover)) = view.guides(&[Guide::Landcover]).next() else {
        panic!("it has colours")
    };
    let distance =
        |a: [u8; 3], b: [u8; 3]| (0..3).map(|c| u32::from(a[c].abs_diff(b[c])).pow(2)).sum::<u32>();
    margins.map(|margin| {
        let (side, middle) = ((2 * margin + 1, 2 * margin + 1), [margin; 2]);
        let inside = cover.windows(side).into_iter().zip(picture.windows(side));
        let inside = inside.filter(|(cover, _)| {
            cover[middle] != Class::Sky.colour() && cover.iter().all(|&it| it == cover[middle])
        });
        let right: Vec<_> = inside
            .map(|(cover, picture)| {
                colours.iter().min_by_key(|&&it| distance(it, picture[middle]))
                    == Some(&cover[middle])
            })
            .collect();
        right.iter().filter(|&&right| right).count() as f32 / right.len() as f32
    })
}
