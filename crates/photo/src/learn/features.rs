//! The features that a classifier sees of a pixel: means of channels over boxes around it. They are
//! kept on a grid of *cells*, each of which is 2 × 2 pixels of the canvas.
//!
//! Every number here is part of the model format: trained weights only fit these features.

use ndarray::{Array2, Array3, Axis, s};
use rayon::prelude::*;
use terrane_raster::filter::{bilinear, generate};

use super::network::Network;
use crate::canvas::{Canvas, FLOOR_PX};
use crate::cues::Cues;
use crate::filters::{Channel, box_blur, value_at_offset};
use crate::layout::Label;

/// The number of channels that [`appearance`] returns.
pub const APPEARANCE_CHANNELS: usize = 11;
/// The number of channels that [`setting`] returns.
pub const SETTING_CHANNELS: usize = 8;
/// The factor that brings log brightness to a spread of about 1, for use as a classifier's feature.
const LIGHT_GAIN: f32 = 1.5;
/// The factor that brings blueness to a spread of about 1, for use as a classifier's feature.
const BLUE_GAIN: f32 = 4.0;
/// The factor that brings greenness to a spread of about 1, for use as a classifier's feature.
const GREEN_GAIN: f32 = 10.0;
/// Two features measure a place's distance from the picture's top and from the street. They level
/// off at this many floor heights.
const NEAR_END_FLOORS: f32 = 2.0;
/// The coarser of the two features that measure a place's height above the street levels off at
/// this many floors.
const NEAR_STREET_FLOORS: f32 = 8.0;
/// The feature that measures a place's distance from the picture's left or right border levels off
/// at this many floor heights.
const NEAR_SIDE_FLOORS: f32 = 0.7;
/// Features are clamped to this magnitude, since training samples keep each in a byte.
const MAX_FEATURE: f32 = 3.9;

/// A box filter, and the places around a cell at which its result is read. Each place is a feature.
#[derive(Clone, Copy)]
pub struct Probe {
    /// The box's radius along x and y, in cells of 2 × 2 pixels.
    pub radius: [usize; 2],
    /// The places at which the filtered channel is read, as offsets right and down in cells of 2 ×
    /// 2 pixels.
    pub offsets: &'static [[isize; 2]],
}

/// Converts a channel from pixels to cells, by the mean of each 2 × 2 pixels.
pub fn to_cells(channel: &Channel) -> Channel {
    generate((channel.nrows().div_ceil(2), channel.ncols().div_ceil(2)), |x, y| {
        [[0, 0], [1, 0], [0, 1], [1, 1]]
            .map(|by| value_at_offset(channel, 2 * x, 2 * y, by))
            .iter()
            .sum::<f32>()
            / 4.0
    })
}

/// Interpolates a channel from cells of 2 × 2 pixels back to a picture with `shape` rows and
/// columns of pixels.
pub fn to_pixels(cells: &Channel, shape: (usize, usize)) -> Channel {
    generate(shape, |x, y| bilinear(cells, (x as f32 - 0.5) / 2.0, (y as f32 - 0.5) / 2.0))
}

/// Returns the channels that describe local appearance, in cells of 2 × 2 pixels: brightness,
/// blueness and greenness relative to the picture's medians, and then the eight `cues`.
pub fn appearance(canvas: &Canvas, cues: &Cues) -> Vec<Channel> {
    let colours =
        [(&canvas.light, LIGHT_GAIN), (&canvas.blue, BLUE_GAIN), (&canvas.green, GREEN_GAIN)];
    let colours = colours
        .map(|(channel, gain)| (to_cells(channel) - canvas.quantiles(channel, [0.5])[0]) * gain);
    colours.into_iter().chain(cues.all().map(to_cells)).collect()
}

/// Returns the channels that describe a cell's setting: its absolute brightness, blueness and
/// greenness, and five measures of its position in the picture.
pub fn setting(canvas: &Canvas) -> Vec<Channel> {
    let light = to_cells(&canvas.light) * LIGHT_GAIN + 1.0;
    let (rows, columns) = light.dim();
    // This rises from -2 at a distance of 0 to 2 at a distance of `floors`, and then stays there.
    let ramp =
        |cells: usize, floors: f32| (2.0 * cells as f32 / FLOOR_PX / floors).min(1.0) * 4.0 - 2.0;
    let places: [&(dyn Fn(usize, usize) -> f32 + Sync); 5] = [
        &|_, y| ramp(y, NEAR_END_FLOORS),
        &|_, y| ramp(rows - 1 - y, NEAR_END_FLOORS),
        &|_, y| ramp(rows - 1 - y, NEAR_STREET_FLOORS),
        &|_, y| 4.0 * y as f32 / rows as f32 - 2.0,
        &|x, _| ramp(x.min(columns - 1 - x), NEAR_SIDE_FLOORS) - 2.0,
    ];
    let colours = [light, to_cells(&canvas.blue) * BLUE_GAIN, to_cells(&canvas.green) * GREEN_GAIN];
    colours.into_iter().chain(places.map(|place| generate((rows, columns), place))).collect()
}

/// A channel after a box filter, with the offsets from a cell at which it is read as features.
struct Filtered {
    channel: Channel,
    offsets: &'static [[isize; 2]],
}

/// The inputs of a pixel classifier for every cell of one picture. A cell is 2 × 2 pixels.
#[derive(Default)]
pub struct Features {
    filtered: Vec<Filtered>,
}

impl Features {
    /// Adds the features that each of `probes` takes from each of `channels`.
    pub fn with(mut self, channels: &[Channel], probes: &[Probe]) -> Self {
        let all = channels.par_iter().flat_map_iter(|channel| {
            let clamped = |channel: Channel| {
                channel.mapv_into(|value| value.clamp(-MAX_FEATURE, MAX_FEATURE))
            };
            probes.iter().map(move |&Probe { radius, offsets }| Filtered {
                channel: clamped(box_blur(channel, radius)),
                offsets,
            })
        });
        self.filtered.par_extend(all);
        self
    }

    /// Returns for each feature the channel that it is read from, and the offset at which it is
    /// read.
    fn taps(&self) -> impl Iterator<Item = (&Channel, [isize; 2])> {
        self.filtered
            .iter()
            .flat_map(|Filtered { channel, offsets }| offsets.iter().map(move |&by| (channel, by)))
    }

    /// Returns the number of rows and columns of cells.
    pub fn dim(&self) -> (usize, usize) {
        self.filtered[0].channel.dim()
    }

    /// Returns the features of one cell. If `mirrored`, they are those that the cell would have in
    /// the picture's mirror image.
    pub fn at(&self, (y, x): (usize, usize), mirrored: bool) -> impl Iterator<Item = f32> {
        self.taps().map(move |(channel, [dx, dy])| {
            value_at_offset(channel, x, y, [if mirrored { -dx } else { dx }, dy])
        })
    }

    /// Returns for each label its probability in each cell, averaged over the `networks`.
    pub fn classify(&self, networks: &[Network]) -> Vec<Channel> {
        let (rows, columns) = self.dim();
        let mut all = Array3::zeros((Label::ALL.len(), rows, columns));
        let matrix = || Array2::zeros((self.taps().count(), columns));
        all.axis_iter_mut(Axis(1)).into_par_iter().enumerate().for_each_init(
            matrix,
            |matrix, (y, mut out)| {
                for (mut row, (channel, [dx, dy])) in matrix.rows_mut().into_iter().zip(self.taps())
                {
                    let source = channel.row(y.saturating_add_signed(dy).min(rows - 1));
                    let shift = dx.unsigned_abs().min(columns);
                    let (head, tail) = (s![..columns - shift], s![shift..]);
                    row.fill(source[if dx < 0 { 0 } else { columns - 1 }]);
                    let (to, from) = if dx < 0 { (tail, head) } else { (head, tail) };
                    row.slice_mut(to).assign(&source.slice(from));
                }
                for network in networks {
                    out.scaled_add(
                        1.0 / networks.len() as f32,
                        &network.probabilities(matrix.view()),
                    );
                }
            },
        );
        all.outer_iter().map(|channel| channel.to_owned()).collect()
    }
}
