//! What a classifier sees of a pixel: means of planes over boxes around it. They are kept on a
//! grid of half the canvas's resolution.

use ndarray::{Array2, Array3, Axis, s};
use rayon::prelude::*;
use terrane_paint::filter::{bilinear, generate};

use super::network::Network;
use crate::canvas::{Canvas, FLOOR, Plane, beside, smear};
use crate::cues::Cues;
use crate::layout::Label;

/// How many planes [`looks`] and [`setting`] give.
pub const LOOKS: usize = 11;
pub const SETTING: usize = 8;

/// A box's reach across and down, and the offsets at which it is taken, in cells.
pub type Probe = ([usize; 2], &'static [[isize; 2]]);

/// The mean of each two by two pixels.
pub fn halved(plane: &Plane) -> Plane {
    generate((plane.nrows().div_ceil(2), plane.ncols().div_ceil(2)), |x, y| {
        [[0, 0], [1, 0], [0, 1], [1, 1]]
            .map(|by| beside(plane, 2 * x, 2 * y, by))
            .iter()
            .sum::<f32>()
            / 4.0
    })
}

/// From cells back to the pixels of a canvas of this shape.
pub fn doubled(cells: &Plane, shape: (usize, usize)) -> Plane {
    generate(shape, |x, y| bilinear(cells, (x as f32 - 0.5) / 2.0, (y as f32 - 0.5) / 2.0))
}

/// Light and hues against the picture's medians, and the cues; in cells.
pub fn looks(canvas: &Canvas, cues: &Cues) -> Vec<Plane> {
    let colours = [(&canvas.light, 1.5), (&canvas.blue, 4.0), (&canvas.green, 10.0)];
    let colours =
        colours.map(|(plane, gain)| (halved(plane) - canvas.quantiles(plane, [0.5])[0]) * gain);
    colours.into_iter().chain(cues.all().map(halved)).collect()
}

/// Absolute light and hues, and the place in the picture; in cells.
pub fn setting(canvas: &Canvas) -> Vec<Plane> {
    let light = halved(&canvas.light) * 1.5 + 1.0;
    let (rows, columns) = light.dim();
    let near =
        |cells: usize, floors: f32| (2.0 * cells as f32 / FLOOR / floors).min(1.0) * 4.0 - 2.0;
    let places: [&(dyn Fn(usize, usize) -> f32 + Sync); 5] = [
        &|_, y| near(y, 2.0),
        &|_, y| near(rows - 1 - y, 2.0),
        &|_, y| near(rows - 1 - y, 8.0),
        &|_, y| 4.0 * y as f32 / rows as f32 - 2.0,
        &|x, _| near(x.min(columns - 1 - x), 0.7) - 2.0,
    ];
    let colours = [light, halved(&canvas.blue) * 4.0, halved(&canvas.green) * 10.0];
    colours.into_iter().chain(places.map(|place| generate((rows, columns), place))).collect()
}

#[derive(Default)]
pub struct Features(Vec<(Plane, &'static [[isize; 2]])>);

impl Features {
    /// Adds every probe of every plane.
    pub fn with(mut self, planes: &[Plane], probes: &[Probe]) -> Self {
        let all = planes.par_iter().flat_map_iter(|plane| {
            // Samples hold no more than this.
            let cut = |plane: Plane| plane.mapv_into(|value| value.clamp(-3.9, 3.9));
            probes.iter().map(move |&(reach, offsets)| (cut(smear(plane, reach)), offsets))
        });
        self.0.par_extend(all);
        self
    }

    fn taps(&self) -> impl Iterator<Item = (&Plane, [isize; 2])> {
        self.0.iter().flat_map(|(plane, offsets)| offsets.iter().map(move |&by| (plane, by)))
    }

    /// Rows and columns of cells.
    pub fn dim(&self) -> (usize, usize) {
        self.0[0].0.dim()
    }

    /// Of one cell, or of the same cell in the picture's mirror image.
    pub fn at(&self, (y, x): (usize, usize), mirrored: bool) -> impl Iterator<Item = f32> {
        self.taps().map(move |(plane, [dx, dy])| {
            beside(plane, x, y, [if mirrored { -dx } else { dx }, dy])
        })
    }

    /// For each label its probability in each cell, as the mean over the networks.
    pub fn classify(&self, networks: &[Network]) -> Vec<Plane> {
        let (rows, columns) = self.dim();
        let mut all = Array3::zeros((Label::ALL.len(), rows, columns));
        let matrix = || Array2::zeros((self.taps().count(), columns));
        all.axis_iter_mut(Axis(1)).into_par_iter().enumerate().for_each_init(
            matrix,
            |matrix, (y, mut out)| {
                for (mut row, (plane, [dx, dy])) in matrix.rows_mut().into_iter().zip(self.taps()) {
                    let source = plane.row(y.saturating_add_signed(dy).min(rows - 1));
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
        all.outer_iter().map(|plane| plane.to_owned()).collect()
    }
}
