//! Finds the sky, and the rows at which sky gives way to roof and roof to wall. The picture is
//! segmented by colour, and those rows are where the histograms of the segments above and below
//! differ most (the paper's equation 9).

mod emd;

use glam::{Vec3, Vec4};
use ndarray::Array2;
use terrane_base::parallel;
use terrane_raster::clusters::Clusters;
use terrane_raster::filter::{blur, generate};

use crate::canvas::{Canvas, floors_to_px};
use crate::filters::{Channel, box_blur, gradients, zip};
use crate::mrf::STEP_PX;
use crate::region::Span;
use emd::emd;

/// The number of clusters of colour and roughness that a picture's pixels are sorted into, to find
/// its skyline and eaves.
const SEGMENTS: usize = 12;
/// The factor on blueness and greenness, relative to brightness, when pixels are clustered and when
/// a roof's colour is compared with its wall's.
const HUE_WEIGHT: f32 = 4.0;
/// The factor on the gradient's magnitude, relative to brightness, when pixels are clustered to
/// find the skyline and the eaves.
const ROUGHNESS_WEIGHT: f32 = 4.0;
/// The standard deviation of the blur before pixels are clustered to find the skyline and the
/// eaves.
const SEGMENT_BLUR_PX: f32 = 1.5;
/// The clustering of colours, and the histograms of its clusters, take one pixel in this many of
/// each row.
const COLUMN_STRIDE_PX: usize = 3;
/// Within this many floor heights of the picture's top, where the roof is, every row goes into the
/// clustering of colours.
const DENSE_TOP_FLOORS: f32 = 4.0;
/// Below the top `DENSE_TOP_FLOORS` of the picture, one row in this many goes into the clustering
/// of colours.
const ROW_STRIDE_PX: usize = 4;

/// The sky's log brightness changes by less than this from one pixel to the next.
const MAX_SKY_GRADIENT: f32 = 0.03;
/// A smooth pixel whose log brightness is above this, which is nearly white, may be sky whatever
/// its hue.
const WHITE_SKY_LIGHT: f32 = -0.1;
/// A pixel that is not nearly white may be sky only if its blueness, log blue minus log red, is
/// above this.
const MIN_SKY_BLUE: f32 = -0.03;
/// When a pixel is tested for being bright enough for sky, its blueness times this is added to its
/// log brightness.
const SKY_BLUE_WEIGHT: f32 = 2.0;
/// The most blueness, log blue minus log red, that counts towards a pixel being bright enough for
/// sky.
const MAX_SKY_BLUE: f32 = 0.4;
/// A pixel that is not nearly white may be sky only if its log brightness plus its weighted
/// blueness lies more than this above the picture's median log brightness.
const MIN_SKY_EXCESS: f32 = 0.1;
/// The radius of the box by which the sky is grown over the edges that bound it.
const SKY_GROWTH_PX: usize = 2;
/// The sky mask is grown to each pixel around which more than this share of a box of radius
/// `SKY_GROWTH_PX` is sky.
const SKY_GROWTH_SHARE: f32 = 0.15;
/// The skyline lies among the rows whose share of sky is between these two.
const SKYLINE_SKY_SHARES: [f32; 2] = [0.5, 0.25];
/// The height of the bands above and below a row that are compared to find the skyline.
const SKYLINE_BAND_FLOORS: f32 = 0.2;

/// The least, the typical and the greatest height of a roof as it is seen from the street.
const ROOF_HEIGHTS_FLOORS: [f32; 3] = [0.35, 0.75, 1.6];
/// The least height of the wall that is left under the eaves.
const MIN_WALL_FLOORS: f32 = 0.7;
/// The share of its score that a candidate for a roof loses for each factor of e between its height
/// and a typical roof's.
const UNUSUAL_HEIGHT_PENALTY: f32 = 0.4;
/// The height, in floors, of the wall under the eaves whose histogram of colours is compared with
/// the whole roof's.
const WALL_BAND_FLOORS: f32 = 2.0;
/// The height, in floors, of the thin bands just above and below a row, whose colours should differ
/// if the row is the eaves.
const EAVES_BAND_FLOORS: f32 = 0.25;
/// In a row's score as the eaves, the weight of the difference between the thin bands just above
/// and below it. The difference between the whole roof and the wall has a weight of 1.
const EAVES_WEIGHT: f32 = 0.5;
/// The rows just under the eaves should be like the wall lower down. These are the depths below the
/// eaves, in floor heights, at which those rows end and at which that wall ends.
const UNDER_EAVES_FLOORS: [f32; 2] = [0.4, 2.5];
/// In a row's score as the eaves, the weight of the difference between the rows just under it and
/// the wall lower down. That difference lowers the score.
const UNDER_EAVES_WEIGHT: f32 = 0.6;
/// The height of the wall whose median colour the roof's must differ from.
const CONTRAST_BAND_FLOORS: f32 = 1.0;
/// A roof's median colour must differ from its wall's by more than this, as a weighted distance in
/// log colour. Only darkness and hue count.
const MIN_ROOF_CONTRAST: f32 = 0.25;

/// The sky's pixels and the roof's rows, as they are found from colour and smoothness alone, before
/// any pixel is scored for labels.
pub struct Zones {
    /// Whether each pixel is sky.
    pub sky: Array2<bool>,
    /// The roof's rows. If no roof shows, the span is empty and lies at the wall's top.
    pub roof: Span,
}

/// A clustering of a picture's pixels by colour and roughness, from which the histogram of the
/// clusters in any band of rows can be read.
struct Histograms {
    /// The centre of each cluster, in weighted brightness, blueness, greenness and gradient
    /// magnitude.
    centres: Vec<[f32; 4]>,
    /// For each row, the number of sampled pixels of each cluster that lie above it.
    above: Vec<Vec<f64>>,
}

impl Histograms {
    /// Segments the pixels that `include` accepts, by clustering their values in the four channels.
    fn new(channels: &[Channel; 4], include: impl Fn((usize, usize)) -> bool) -> Self {
        let (rows, columns) = channels[0].dim();
        let row = |y: usize| {
            let places =
                (y % COLUMN_STRIDE_PX..columns).step_by(COLUMN_STRIDE_PX).map(move |x| (y, x));
            places
                .filter(|&at| include(at))
                .map(|at| channels.each_ref().map(|channel| channel[at]))
        };
        let sample: Vec<_> = (0..rows)
            .filter(|&y| y < floors_to_px(DENSE_TOP_FLOORS) || y % ROW_STRIDE_PX == 0)
            .flat_map(row)
            .collect();
        let segments = Clusters::fit(&sample, SEGMENTS, 0);
        let mut above = vec![vec![0.0; segments.0.len()]];
        for y in 0..rows {
            let mut counts = above[y].clone();
            row(y).for_each(|pixel| counts[segments.of(pixel)] += 1.0);
            above.push(counts);
        }
        Self { centres: segments.0, above }
    }

    /// Returns the earth mover's distance between the histograms of the rows from `top` to `split`
    /// and of those from `split` to `bottom`. It is 0 if either band has no pixel.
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

/// Returns the row in `rows` that scores highest, trying one row in `STEP_PX`.
fn best_row(rows: Span, score: impl Fn(usize) -> f32) -> Option<usize> {
    rows.range()
        .step_by(STEP_PX)
        .map(|row| (row, score(row)))
        .max_by(|(_, a), (_, b)| a.total_cmp(b))
        .map(|(row, _)| row)
}

impl Zones {
    pub fn find(canvas: &Canvas) -> Self {
        let [across, down] = gradients(&canvas.light);
        let gradient = zip(&across, &down, f32::hypot);
        let sky = sky(canvas, &gradient);
        let channels = [
            (&canvas.light, 1.0),
            (&canvas.blue, HUE_WEIGHT),
            (&canvas.green, HUE_WEIGHT),
            (&gradient, ROUGHNESS_WEIGHT),
        ];
        let channels = channels.map(|(channel, weight)| blur(channel, SEGMENT_BLUR_PX) * weight);
        let (all, built) = parallel::join(
            || Histograms::new(&channels, |at| canvas.unoccluded[at]),
            || Histograms::new(&channels, |at| canvas.unoccluded[at] && !sky[at]),
        );
        let top = skyline(canvas, &sky, &all);
        let is_roof = |&eaves: &usize| {
            let [roof, wall] = [top..eaves, eaves..eaves + floors_to_px(CONTRAST_BAND_FLOORS)]
                .map(|rows| canvas.median(rows, |at| !sky[at]));
            let by = roof.zip(wall).map_or(Vec3::ZERO, |(roof, wall)| roof - wall);
            // A top floor that is merely brighter has the sun on it, so only darkness and hue
            // count.
            Vec3::new(by.x.min(0.0), HUE_WEIGHT * by.y, 2.0 * HUE_WEIGHT * by.z).length()
                > MIN_ROOF_CONTRAST
        };
        let eaves = eaves(&built, top, canvas.rows()).filter(is_roof);
        Self { roof: Span::new(top, eaves.unwrap_or(top)), sky: &sky & &canvas.visible }
    }
}

/// Returns the row at which the sky gives way to the building. It lies in the upper three quarters.
fn skyline(canvas: &Canvas, sky: &Array2<bool>, histograms: &Histograms) -> usize {
    let (rows, columns) = canvas.dim();
    let [first, last] = SKYLINE_SKY_SHARES.map(|share| {
        let is_mostly_sky = |&y: &usize| {
            let unoccluded = (0..columns).filter(|&x| canvas.unoccluded[(y, x)]);
            let (all, built) =
                (unoccluded.clone().count(), unoccluded.filter(|&x| !sky[(y, x)]).count());
            built as f32 <= (1.0 - share) * all.max(columns / 2) as f32
        };
        (0..rows * 3 / 4).take_while(is_mostly_sky).count()
    });
    let band = floors_to_px(SKYLINE_BAND_FLOORS);
    let change = |row: usize| histograms.distance(row.saturating_sub(band), row, row + band);
    best_row(Span::new(first, last + STEP_PX), change).unwrap_or(0)
}

/// Returns the likeliest row for the eaves of a roof that starts at the row `top`, or `None` if a
/// canvas of `rows` rows has no room for one.
fn eaves(histograms: &Histograms, top: usize, rows: usize) -> Option<usize> {
    let [lowest, usual, highest] = ROOF_HEIGHTS_FLOORS.map(floors_to_px);
    let [under_eaves, lower_wall] = UNDER_EAVES_FLOORS.map(floors_to_px);
    let last = (top + highest).min(rows.saturating_sub(floors_to_px(MIN_WALL_FLOORS)));
    best_row(Span::new(top + lowest, last), |row| {
        let distance = histograms.distance(top, row, row + floors_to_px(WALL_BAND_FLOORS))
            + EAVES_WEIGHT
                * histograms.distance(
                    row - floors_to_px(EAVES_BAND_FLOORS),
                    row,
                    row + floors_to_px(EAVES_BAND_FLOORS),
                )
            - UNDER_EAVES_WEIGHT * histograms.distance(row, row + under_eaves, row + lower_wall);
        distance * (1.0 - UNUSUAL_HEIGHT_PENALTY * ((row - top) as f32 / usual as f32).ln().abs())
    })
}

/// Marks the sky: smooth pixels that are bright or blue, and that can be reached from the top by
/// moving down and sideways. The path may lead through pixels outside the photograph.
fn sky(canvas: &Canvas, gradient: &Channel) -> Array2<bool> {
    let ([usual], gradient) = (canvas.quantiles(&canvas.light, [0.5]), box_blur(gradient, [1, 1]));
    let mut mask = generate(canvas.dim(), |x, y| {
        let (light, blue) = (canvas.light[(y, x)], canvas.blue[(y, x)]);
        let skylike = light > WHITE_SKY_LIGHT
            || (blue > MIN_SKY_BLUE
                && light + SKY_BLUE_WEIGHT * blue.min(MAX_SKY_BLUE) > usual + MIN_SKY_EXCESS);
        !canvas.visible[(y, x)] || (skylike && gradient[(y, x)] < MAX_SKY_GRADIENT)
    });
    let mut above = vec![true; mask.ncols()];
    for mut row in mask.rows_mut() {
        let row = row.as_slice_mut().expect("rows are contiguous");
        let mut x = 0;
        for run in row.chunk_by_mut(|a, b| a == b) {
            // A run is sky if a third of it lies under sky. A leak through a faint edge does not.
            let under = above[x..][..run.len()].iter().filter(|&&sky| sky).count();
            if 3 * under < run.len() {
                run.fill(false);
            }
            x += run.len();
        }
        above.copy_from_slice(row);
    }
    // The pixels along an edge are not smooth, although half of them are sky.
    box_blur(&mask.mapv(f32::from), [SKY_GROWTH_PX; 2]).mapv(|share| share > SKY_GROWTH_SHARE)
}
