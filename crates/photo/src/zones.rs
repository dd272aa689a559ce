//! Where sky gives way to roof, and roof to wall: the rows at which the histograms of a
//! segmentation differ most (the paper's equation 9).

mod emd;

use glam::{Vec3, Vec4};
use ndarray::Array2;
use terrane_paint::clusters::Clusters;
use terrane_paint::filter::{blur, generate};

use crate::canvas::{Canvas, Plane, floors, gradients, smear, zip};
use crate::mrf::STEP;
use crate::sums::Span;
pub use emd::emd;

const SEGMENTS: usize = 12;
/// What colour and roughness weigh against light in the segmentation.
const COLOUR: f32 = 4.0;
const ROUGHNESS: f32 = 4.0;
/// The sky changes by less than this from one pixel to the next.
const SKY_SLOPE: f32 = 0.03;
/// The skyline lies among the rows whose share of sky is between these.
const SKY_SHARES: [f32; 2] = [0.5, 0.25];
/// The least, the usual and the greatest height of a roof as it is seen, in floors.
const ROOF_HEIGHTS: [f32; 3] = [0.35, 0.75, 1.6];
/// What a roof loses for each factor of e from the usual height.
const UNUSUAL: f32 = 0.4;
/// Beside the whole roof against the wall: the weight of the change right at the eaves, and that
/// of the rows under them being unlike the wall further down.
const AT_EAVES: f32 = 0.5;
const UNDER_EAVES: f32 = 0.6;
/// The least difference in colour between a roof and its wall.
const ROOF_CONTRAST: f32 = 0.25;

pub struct Zones {
    /// Which pixels are sky.
    pub sky: Array2<bool>,
    /// The roof's rows; empty, at the wall's top, if none shows.
    pub roof: Span,
}

/// How many pixels of each segment lie above each row.
struct Histograms {
    centres: Vec<[f32; 4]>,
    above: Vec<Vec<f64>>,
}

impl Histograms {
    fn new(planes: &[Plane; 4], counts: impl Fn((usize, usize)) -> bool) -> Self {
        let (rows, columns) = planes[0].dim();
        let row = |y: usize| {
            let places = (y % 3..columns).step_by(3).map(move |x| (y, x));
            places.filter(|&at| counts(at)).map(|at| planes.each_ref().map(|plane| plane[at]))
        };
        // The top matters most.
        let sample: Vec<_> =
            (0..rows).filter(|&y| y < floors(4.0) || y % 4 == 0).flat_map(row).collect();
        let segments = Clusters::fit(&sample, SEGMENTS, 0);
        let mut above = vec![vec![0.0; segments.0.len()]];
        for y in 0..rows {
            let mut counts = above[y].clone();
            row(y).for_each(|pixel| counts[segments.of(pixel)] += 1.0);
            above.push(counts);
        }
        Self { centres: segments.0, above }
    }

    /// Between the rows from `top` to `split`, and those from there to `bottom`.
    fn distance(&self, top: usize, split: usize, bottom: usize) -> f32 {
        let shares = |from: usize, to: usize| {
            let [from, to] = [from, to].map(|row| &self.above[row.min(self.above.len() - 1)]);
            let counts = to.iter().zip(from).map(|(to, from)| to - from);
            let all: f64 = counts.clone().sum();
            (all > 0.0).then(|| counts.map(|count| count / all).collect::<Vec<_>>())
        };
        let between = |a: usize, b: usize| {
            f64::from(Vec4::from(self.centres[a]).distance(self.centres[b].into()))
        };
        let both = shares(top, split).zip(shares(split, bottom));
        both.map_or(0.0, |(upper, lower)| emd(&upper, &lower, between) as f32)
    }
}

fn best(rows: Span, score: impl Fn(usize) -> f32) -> Option<usize> {
    rows.range()
        .step_by(STEP)
        .map(|row| (row, score(row)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|best| best.0)
}

impl Zones {
    pub fn find(canvas: &Canvas) -> Self {
        let [across, down] = gradients(&canvas.light);
        let slope = zip(&across, &down, f32::hypot);
        let sky = sky(canvas, &slope);
        let planes = [
            (&canvas.light, 1.0),
            (&canvas.blue, COLOUR),
            (&canvas.green, COLOUR),
            (&slope, ROUGHNESS),
        ];
        let planes = planes.map(|(plane, weight)| blur(plane, 1.5) * weight);
        let (all, built) = rayon::join(
            || Histograms::new(&planes, |at| canvas.clear[at]),
            || Histograms::new(&planes, |at| canvas.clear[at] && !sky[at]),
        );
        let top = skyline(canvas, &sky, &all);
        let is_roof = |&eaves: &usize| {
            let [roof, wall] = [top..eaves, eaves..eaves + floors(1.0)]
                .map(|rows| canvas.median(rows, |at| !sky[at]));
            let by = roof.zip(wall).map_or(Vec3::ZERO, |(roof, wall)| roof - wall);
            // A top floor that is merely brighter has the sun on it.
            Vec3::new(by.x.min(0.0), COLOUR * by.y, 2.0 * COLOUR * by.z).length() > ROOF_CONTRAST
        };
        let eaves = eaves(&built, top, canvas.dim().0).filter(is_roof);
        Self { roof: Span::new(top, eaves.unwrap_or(top)), sky: &sky & &canvas.seen }
    }
}

fn skyline(canvas: &Canvas, sky: &Array2<bool>, histograms: &Histograms) -> usize {
    let (rows, columns) = canvas.dim();
    let [first, last] = SKY_SHARES.map(|share| {
        let is_open = |&y: &usize| {
            let clear = (0..columns).filter(|&x| canvas.clear[(y, x)]);
            let (all, built) = (clear.clone().count(), clear.filter(|&x| !sky[(y, x)]).count());
            built as f32 <= (1.0 - share) * all.max(columns / 2) as f32
        };
        (0..rows * 3 / 4).take_while(is_open).count()
    });
    let reach = floors(0.2);
    let change = |row: usize| histograms.distance(row.saturating_sub(reach), row, row + reach);
    best(Span::new(first, last + STEP), change).unwrap_or(0)
}

fn eaves(histograms: &Histograms, top: usize, rows: usize) -> Option<usize> {
    let [lowest, usual, highest] = ROOF_HEIGHTS.map(floors);
    let last = (top + highest).min(rows.saturating_sub(floors(0.7)));
    best(Span::new(top + lowest, last), |row| {
        let distance = histograms.distance(top, row, row + floors(2.0))
            + AT_EAVES * histograms.distance(row - floors(0.25), row, row + floors(0.25))
            - UNDER_EAVES * histograms.distance(row, row + floors(0.4), row + floors(2.5));
        distance * (1.0 - UNUSUAL * ((row - top) as f32 / usual as f32).ln().abs())
    })
}

/// Smooth pixels that are bright or blue, and are reached from the top without climbing. The way
/// may lead outside the photograph.
fn sky(canvas: &Canvas, slope: &Plane) -> Array2<bool> {
    let ([usual], slope) = (canvas.quantiles(&canvas.light, [0.5]), smear(slope, [1, 1]));
    let mut open = generate(canvas.dim(), |x, y| {
        let (light, blue) = (canvas.light[(y, x)], canvas.blue[(y, x)]);
        let skylike = light > -0.1 || (blue > -0.03 && light + 2.0 * blue.min(0.4) > usual + 0.1);
        !canvas.seen[(y, x)] || (skylike && slope[(y, x)] < SKY_SLOPE)
    });
    let mut above = vec![true; open.ncols()];
    for mut row in open.rows_mut() {
        let row = row.as_slice_mut().expect("rows are contiguous");
        let mut x = 0;
        for run in row.chunk_by_mut(|a, b| a == b) {
            // A run is sky if enough of it lies under sky: a leak through a faint edge is not.
            let under = above[x..][..run.len()].iter().filter(|&&sky| sky).count();
            if 3 * under < run.len() {
                run.fill(false);
            }
            x += run.len();
        }
        above.copy_from_slice(row);
    }
    // The pixels along an edge are steep, and half of them are sky.
    smear(&open.mapv(f32::from), [2, 2]).mapv(|share| share > 0.15)
}
