//! The canvas: the rectified picture, scaled so that a floor has a fixed height, as channels of
//! brightness and hue.

use std::ops::Range;

use glam::{DVec2, Vec3};
use ndarray::{Array2, ArrayView1, Zip};
use terrane_raster::filter::quantiles;

use crate::filters::{Channel, box_blur, gradients};

/// The height of one floor on the canvas, the rectified and scaled picture that is parsed.
pub const FLOOR_PX: f32 = 64.0;
/// This is added to each colour, from 0 to 1, before its logarithm is taken. It keeps the noise in
/// shadows from being amplified.
const LOG_OFFSET: f32 = 0.08;
/// A pixel can belong to the blank margin at a picture's corner if each of its 8-bit channels is
/// within this of the corner's grey.
const MARGIN_NOISE: u8 = 3;
/// A picture's plain corner that is at least this bright, from 0 to 255, is sky and not a blank
/// margin.
const MIN_SKY_GREY: u8 = 160;
/// Foliage has a mean [`Canvas::green`] above this.
const MIN_FOLIAGE_GREEN: f32 = 0.07;
/// In foliage, less than this share of the edge strength belongs to straight lines.
const MAX_FOLIAGE_STRAIGHT_SHARE: f32 = 0.72;
/// The radius, in floor heights, of the box over which edge strength is summed to find foliage.
const FOLIAGE_RADIUS_FLOORS: f32 = 0.15;
/// The radius of the box over which greenness is averaged to find foliage.
const FOLIAGE_GREEN_RADIUS_PX: usize = 5;
/// An edge counts as straight if its gradient keeps its sign for this far in both directions.
pub const STRAIGHT_RADIUS_PX: usize = 5;
/// A pixel of the rectified picture whose alpha is under this lies partly outside the photograph.
const MIN_VISIBLE_ALPHA: u8 = 250;
/// Pixels this near a picture's blank margin are mixed with it, and so count as not visible.
const MARGIN_RIM_PX: usize = 2;
/// A pixel is visible if less than this share of the box around it is blank margin or transparent.
/// The share is so small that one blank pixel exceeds it.
const MAX_BLANK_SHARE: f32 = 0.01;
/// The median colour of a band of rows is taken from columns that are this far apart.
const MEDIAN_STRIDE_PX: usize = 3;
/// The quantiles of a whole channel are estimated from one pixel in this many.
const QUANTILE_STRIDE_PX: usize = 7;

/// Rounds a width and a height to the rows and columns of an image, which has at least one pixel.
pub fn shape_of(size: DVec2) -> (usize, usize) {
    let size = size.round().max(DVec2::ONE);
    (size.y as usize, size.x as usize)
}

/// Converts a length in floor heights to whole pixels of the canvas, the picture that is parsed.
pub fn floors_to_px(count: f32) -> usize {
    (count * FLOOR_PX).round() as usize
}

/// The picture that is parsed. Its channels are made from the logarithms of red, green and blue, so
/// that a difference between two surfaces is the same in sun and in shade.
pub struct Canvas {
    /// The brightness: the mean of the three logarithms.
    pub light: Channel,
    /// The blueness: log blue minus log red.
    pub blue: Channel,
    /// The greenness: log green minus the mean of log red and log blue.
    pub green: Channel,
    /// Whether each pixel shows the scene. It is false outside the photograph and in blank margins,
    /// where the channels hold the median of their row.
    pub visible: Array2<bool>,
    /// Whether each pixel is visible and not hidden by foliage.
    pub unoccluded: Array2<bool>,
}

impl Canvas {
    pub fn new(pixels: &Array2<[u8; 4]>) -> Self {
        let logs: Vec<_> = (0..=255_u8).map(|v| (f32::from(v) / 255.0 + LOG_OFFSET).ln()).collect();
        let visible = visible_pixels(pixels);
        let channel = |weights: [f32; 3]| {
            let mut channel =
                pixels.map(|pixel| (0..3).map(|c| weights[c] * logs[usize::from(pixel[c])]).sum());
            let visible_median = |values: ArrayView1<f32>, visible: ArrayView1<bool>| {
                let values = values
                    .iter()
                    .zip(visible)
                    .filter(|&(_, &visible)| visible)
                    .map(|(&value, _)| value);
                quantiles(values, [0.5]).map(|[median]| median)
            };
            for (mut row, visible) in channel.rows_mut().into_iter().zip(visible.rows()) {
                if visible.iter().any(|visible| !visible) {
                    let median = visible_median(row.view(), visible).unwrap_or_default();
                    row.zip_mut_with(&visible, |value, &visible| {
                        *value = if visible { *value } else { median }
                    });
                }
            }
            channel
        };
        let (light, blue) = (channel([1.0 / 3.0; 3]), channel([-1.0, 0.0, 1.0]));
        let green = channel([-0.5, 1.0, -0.5]);
        let unoccluded = &visible & &!foliage(&light, &green);
        Self { light, blue, green, visible, unoccluded }
    }

    /// Returns the number of rows and columns.
    pub fn dim(&self) -> (usize, usize) {
        self.light.dim()
    }

    pub fn rows(&self) -> usize {
        self.light.nrows()
    }

    /// Returns the brightness, blueness and greenness at a row and column.
    pub fn colour(&self, at: (usize, usize)) -> Vec3 {
        Vec3::new(self.light[at], self.blue[at], self.green[at])
    }

    /// Returns the median [`colour`](Self::colour) of the unoccluded pixels in `rows` that
    /// `include` accepts, or `None` if there are none.
    pub fn median(
        &self,
        rows: Range<usize>,
        include: impl Fn((usize, usize)) -> bool,
    ) -> Option<Vec3> {
        let (height, width) = self.dim();
        let places = (rows.start..rows.end.min(height))
            .flat_map(|y| (0..width).step_by(MEDIAN_STRIDE_PX).map(move |x| (y, x)));
        let colours: Vec<_> = places
            .filter(|&at| self.unoccluded[at] && include(at))
            .map(|at| self.colour(at))
            .collect();
        let median_of =
            |at: usize| Some(quantiles(colours.iter().map(|colour| colour[at]), [0.5])?[0]);
        Some(Vec3::new(median_of(0)?, median_of(1)?, median_of(2)?))
    }

    /// Returns the quantiles `shares` of a channel over the canvas's visible pixels, or zeros if
    /// there are none.
    pub fn quantiles<const N: usize>(&self, channel: &Channel, shares: [f32; N]) -> [f32; N] {
        let values = channel
            .iter()
            .zip(&self.visible)
            .step_by(QUANTILE_STRIDE_PX)
            .filter(|&(_, &visible)| visible);
        quantiles(values.map(|(&value, _)| value), shares).unwrap_or([0.0; N])
    }
}

/// Marks the pixels that show foliage. It is green, and unlike green shutters and awnings it has
/// few straight edges.
fn foliage(light: &Channel, green: &Channel) -> Array2<bool> {
    let ([across, down], around) = (gradients(light), [floors_to_px(FOLIAGE_RADIUS_FLOORS); 2]);
    let straight = box_blur(
        &(box_blur(&across, [0, STRAIGHT_RADIUS_PX]).abs()
            + box_blur(&down, [STRAIGHT_RADIUS_PX, 0]).abs()),
        around,
    );
    let all = box_blur(&(across.abs() + down.abs()), around);
    Zip::from(&box_blur(green, [FOLIAGE_GREEN_RADIUS_PX; 2])).and(&straight).and(&all).map_collect(
        |&green, &straight, &all| {
            green > MIN_FOLIAGE_GREEN && straight < MAX_FOLIAGE_STRAIGHT_SHARE * all
        },
    )
}

/// Marks the pixels that show the scene. The rest are transparent, or belong to the black or grey
/// wedges that rectifying programs leave at a picture's corners.
pub fn visible_pixels(pixels: &Array2<[u8; 4]>) -> Array2<bool> {
    let (rows, columns) = pixels.dim();
    let mut blank = pixels.map(|pixel| pixel[3] < MIN_VISIBLE_ALPHA);
    for corner in [(0, 0), (0, columns - 1), (rows - 1, 0), (rows - 1, columns - 1)] {
        let grey = pixels[corner][1];
        let matches =
            |at| pixels[at][..3].iter().all(|value: &u8| value.abs_diff(grey) <= MARGIN_NOISE);
        let mut pending = if grey < MIN_SKY_GREY { vec![corner] } else { Vec::new() };
        while let Some((y, x)) = pending.pop() {
            if blank.get((y, x)) == Some(&false) && matches((y, x)) {
                blank[(y, x)] = true;
                pending.extend([
                    (y + 1, x),
                    (y.wrapping_sub(1), x),
                    (y, x + 1),
                    (y, x.wrapping_sub(1)),
                ]);
            }
        }
    }
    let near = box_blur(&blank.mapv(f32::from), [MARGIN_RIM_PX; 2]);
    near.mapv(|share| share < MAX_BLANK_SHARE)
}
