//! Makes the facade's texture, and plain colours for the parts of the building that the photograph
//! does not show.

use std::ops::Range;

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_raster::filter::{bilinear, generate, lerp, quantiles};

use crate::canvas::{shape_of, visible_pixels};
use crate::filters::box_blur;
use crate::layout::{Label, Layout};
use crate::rectify::FrontView;

/// The most texels of a facade's texture along one pixel of the parsed picture, which is about 5
/// cm. That makes a texel about 1.7 cm wide.
const MAX_TEXELS_PER_PX: f64 = 3.0;
/// The quantile of the wall's pixels that is taken as its colour. It lies above the median, because
/// ornament casts shadows.
const WALL_QUANTILE: f32 = 0.7;
/// The sRGB colour of a wall or roof of which nothing is visible: slate grey.
const FALLBACK_COLOUR: [u8; 3] = [92, 98, 108];

/// The colours of a building, in sRGB.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct FacadeTexture {
    /// The whole front view. What the photograph leaves out is filled in, and so is the sky around
    /// the roof.
    pub pixels: Array2<[u8; 3]>,
    /// The plain colour of the walls.
    pub wall: [u8; 3],
    /// The plain colour of the roof.
    pub roof: [u8; 3],
}

/// Returns the quantile `share` of each colour channel, or `None` if there are no colours.
fn quantile(colours: impl Iterator<Item = [u8; 4]>, share: f32) -> Option<[u8; 3]> {
    let colours: Vec<_> = colours.collect();
    let quantile_of =
        |at: usize| Some(quantiles(colours.iter().map(|c| f32::from(c[at])), [share])?[0] as u8);
    Some([quantile_of(0)?, quantile_of(1)?, quantile_of(2)?])
}

impl FacadeTexture {
    /// Resamples the front view, to at most `longest` pixels a side. `sky` marks the layout's
    /// pixels that show sky.
    pub fn new(front: &FrontView, layout: &Layout, sky: &Array2<bool>, longest: u32) -> Self {
        let (small, labels, (rows, columns)) =
            (front.resample(layout.shape), layout.labels(), layout.shape);
        let visible = visible_pixels(&small);
        let shows_building = generate(layout.shape, |x, y| {
            let is_sky = labels[(y, x)] == Label::Sky || (sky[(y, x)] && y < layout.roof.rows.end);
            f32::from(visible[(y, x)] && !is_sky)
        });
        let colours = |rows: Range<usize>, include: fn(Label) -> bool| {
            let places = rows.flat_map(|y| (0..columns).step_by(2).map(move |x| (y, x)));
            let (shows_building, labels, small) = (&shows_building, &labels, &small);
            places
                .filter(move |&at| shows_building[at] > 0.0 && include(labels[at]))
                .map(move |at| small[at])
        };
        let wall = quantile(colours(0..rows, |label| label == Label::Wall), WALL_QUANTILE)
            .unwrap_or(FALLBACK_COLOUR);
        let roof = quantile(colours(0..rows, |label| label == Label::Roof), 0.5)
            .unwrap_or(FALLBACK_COLOUR);
        // Each row is filled with its own median colour, so that cornices and plinths continue.
        let fill = |y: usize| {
            let row = quantile(colours(y..y + 1, |label| label != Label::Window), 0.5);
            let row = row.filter(|_| y >= layout.roof.rows.start);
            row.unwrap_or(if y < layout.roof.rows.end { roof } else { wall })
        };
        let fills: Vec<_> = (0..rows).map(fill).collect();

        let finest = MAX_TEXELS_PER_PX * rows as f64 / front.size.y;
        let scale = (f64::from(longest) / front.size.max_element()).min(finest).min(1.0);
        let (pixels, shows_building) =
            (front.resample(shape_of(front.size * scale)), box_blur(&shows_building, [1, 1]));
        let [across, down] =
            [columns as f32 / pixels.ncols() as f32, rows as f32 / pixels.nrows() as f32];
        let pixels = generate(pixels.dim(), |x, y| {
            let photo_share = bilinear(
                &shows_building,
                (x as f32 + 0.5) * across - 0.5,
                (y as f32 + 0.5) * down - 0.5,
            );
            let (pixel, fill) = (pixels[(y, x)], fills[y * rows / pixels.nrows()]);
            [0, 1, 2].map(|c| (lerp(fill[c].into(), pixel[c].into(), photo_share) + 0.5) as u8)
        });
        Self { pixels, wall, roof }
    }
}
