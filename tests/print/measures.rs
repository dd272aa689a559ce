//! Measures of panoramas, which the tests and the benchmark share.

use glam::Vec2;
use ndarray::{Array2, s};
use rayon::prelude::*;
use terrane::base::random::Stream;
use terrane::compute::Device;
use terrane::panorama::*;
use terrane::raster::filter::{blur, luma, resize_nearest};

/// Measures how much a picture repeats itself. Returns the share of `windows` random 24-pixel
/// windows that have a duplicate within 200 pixels: another window whose fine texture correlates
/// with theirs by over 0.8.
pub fn repetition(picture: &Array2<[u8; 3]>, windows: usize) -> f32 {
    const SIDE_PX: usize = 24;
    const REACH_PX: usize = 200;
    const MIN_CORRELATION: f32 = 0.8;
    let light = picture.mapv(|colour| luma(colour.map(f32::from)));
    let texture = &light - &blur(&light, 3.0);
    let (rows, columns) = (texture.nrows() - SIDE_PX, texture.ncols() - SIDE_PX);
    let window = |y: usize, x: usize| texture.slice(s![y..y + SIDE_PX, x..x + SIDE_PX]);
    let product = |a: (usize, usize), b: (usize, usize)| {
        let (a, b) = (window(a.0, a.1), window(b.0, b.1));
        a.rows().into_iter().zip(b.rows()).map(|(a, b)| a.dot(&b)).sum::<f32>()
    };
    let norms =
        terrane::raster::filter::generate((rows, columns), |x, y| product((y, x), (y, x)).sqrt());
    let has_duplicate = |k: &usize| {
        let mut random = Stream::new(0, *k as u32);
        let own @ (y, x) = (random.bits() as usize % rows, random.bits() as usize % columns);
        let near = |at: usize, end: usize| at.saturating_sub(REACH_PX)..(at + REACH_PX).min(end);
        let mut others =
            near(y, rows).flat_map(|row| near(x, columns).map(move |column| (row, column)));
        others.any(|other| {
            y.abs_diff(other.0).max(x.abs_diff(other.1)) >= SIDE_PX
                && product(own, other) > MIN_CORRELATION * norms[own] * norms[other]
        })
    };
    (0..windows).into_par_iter().filter(has_duplicate).count() as f32 / windows as f32
}

/// Paints a flat plain from `source` alone, and crops off the sky. Without `has_variety`, the
/// option `variety` is turned off.
pub fn plain(source: &Array2<[u8; 4]>, size: [u32; 2], has_variety: bool) -> Array2<[u8; 3]> {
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
    (options.brush, options.variety) = (Some(1.0), if has_variety { options.variety } else { 0.0 });
    paint(&view, &style, &options, &Device::Cpu, 0, &mut Vec::new())
        .unwrap()
        .picture
        .slice_move(s![8.., ..])
}

/// A view as a painter would distort it: bent and curved, taller at the back, and with two
/// mountains enlarged and turned. Its 20 control points are each up to 2 pixels off.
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

    /// Paints the view in a style.
    pub fn painted(&self, style: &Style) -> Painting {
        let options = PaintOptions::default();
        let panorama =
            paint(&self.view, style, &options, &Device::Cpu, 0, &mut Vec::new()).unwrap();
        Painting::new("distorted", panorama.picture.mapv(|[r, g, b]| [r, g, b, 255]))
    }

    /// Returns the root mean square error of the altitudes in `survey`, as a share of the relief in
    /// view. A land pixel without an altitude takes that of the pixel below it, as it does in a
    /// style.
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

/// Divides the visible land into 5 × 4 cells, from the top, and returns a control point in each:
/// the cell's highest point, or in every third cell its lowest.
fn landmarks(terrain: &Terrain, view: &View) -> Vec<ControlPoint> {
    let dem = terrain.dem();
    let cells: Vec<_> =
        dem.heights.indexed_iter().step_by(dem.heights.len() / 40_000 + 1).collect();
    let ground: Vec<_> =
        cells.iter().map(|((y, x), _)| dem.point([*x as f64 + 0.5, *y as f64 + 0.5])).collect();
    let size = Vec2::from(view.size().map(|side| side as f32));
    let visible = view
        .locate(terrain, &ground)
        .into_iter()
        .enumerate()
        .filter_map(|(k, pixel)| Some((k, Vec2::from(pixel?))));
    let visible: Vec<_> = visible
        .filter(|(_, pixel)| pixel.cmpgt(Vec2::splat(4.0)).all() && pixel.cmplt(size - 4.0).all())
        .collect();
    let top = visible.iter().map(|(_, pixel)| pixel.y).fold(size.y, f32::min);
    let grid_cell = |pixel: Vec2| {
        5 * (4.0 * (pixel.y - top) / (size.y - top)) as usize + (5.0 * pixel.x / size.x) as usize
    };
    let landmark = |index: usize| {
        let height = |k: usize| cells[k].1 * if index % 3 == 2 { -1.0 } else { 1.0 };
        let &(k, pixel) = visible
            .iter()
            .filter(|(_, pixel)| grid_cell(*pixel) == index)
            .max_by(|(a, _), (b, _)| height(*a).total_cmp(&height(*b)))?;
        Some(ControlPoint {
            name: format!("P{index}"),
            ground: ground[k],
            pixel: pixel.as_dvec2().into(),
        })
    };
    (0..20).filter_map(landmark).collect()
}

/// Paints a view from a chart that has one flat colour for each class. For each of `margins`,
/// returns the share of land pixels that have their own class's colour, among those at least that
/// many pixels from a border. Few classes touch in the chart, so most borders are blended.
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
        let is_correct: Vec<_> = inside
            .map(|(cover, picture)| {
                colours.iter().min_by_key(|&&it| distance(it, picture[middle]))
                    == Some(&cover[middle])
            })
            .collect();
        is_correct.iter().filter(|&&is_correct| is_correct).count() as f32 / is_correct.len() as f32
    })
}
