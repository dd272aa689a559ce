//! A parsed photograph, and the pictures that can be made of it.

use glam::{DMat3, DVec2};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_base::Error;
use terrane_raster::filter::{generate, resize_nearest};
use terrane_raster::picture::{Format, Pixels};

use crate::Camera;
use crate::layout::{Label, Layout};
use crate::photo::PixelGrid;
use crate::texture::FacadeTexture;

/// The opacity, in eighths, with which the wall label's colour is laid over the photograph in
/// [`Parse::picture`].
const WALL_TINT_EIGHTHS: u16 = 1;
/// The opacity, in eighths, with which the colour of every label but wall is laid over the
/// photograph in `Parse::picture`.
const LABEL_TINT_EIGHTHS: u16 = 4;

/// The structure of one facade, and its texture.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Parse {
    pub(crate) layout: Layout,
    /// The width and the height of one pixel of the layout, in metres.
    pub(crate) pixel_m: DVec2,
    pub(crate) depth_m: f64,
    pub(crate) texture: FacadeTexture,
    /// The homography from the layout's pixels to those of the upright photograph.
    pub(crate) to_photo: DMat3,
    pub(crate) grid: PixelGrid,
    pub(crate) camera: Option<Camera>,
}

/// How many of each kind of element a facade has.
#[derive(Clone, Copy, Debug, Eq, PartialEq, Serialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each is a count of what it names")]
pub struct Counts {
    pub floors: usize,
    pub windows: usize,
    pub balconies: usize,
    pub doors: usize,
    pub shops: usize,
    pub dormers: usize,
}

impl Parse {
    /// Counts the elements that were found. Dormers are not counted among the windows.
    pub fn counts(&self) -> Counts {
        let floors = &self.layout.floors;
        let of = |label| {
            floors
                .iter()
                .flat_map(|floor| &floor.openings)
                .filter(|opening| opening.label == label)
                .count()
        };
        Counts {
            floors: floors.len(),
            windows: of(Label::Window),
            balconies: floors.iter().map(|floor| floor.balconies.len()).sum(),
            doors: of(Label::Door),
            shops: of(Label::Shop),
            dormers: self.layout.roof.dormers.len(),
        }
    }

    /// Returns the facade's width, and its height to the top of the roof as the picture shows it,
    /// in metres.
    pub fn size(&self) -> [f64; 2] {
        let (rows, columns) = self.layout.shape;
        (DVec2::new(columns as f64, (rows - self.layout.roof.rows.start) as f64) * self.pixel_m)
            .into()
    }

    /// Returns how the photograph was taken, or `None` if it came rectified.
    pub fn camera(&self) -> Option<Camera> {
        self.camera
    }

    /// Returns the rectified picture that the grammar projects onto the building, indexed `[row,
    /// column]`.
    pub fn texture(&self) -> &Array2<[u8; 3]> {
        &self.texture.pixels
    }

    /// Returns the [texture](Self::texture) as the content of a JPEG file.
    pub fn texture_jpeg(&self) -> Result<Vec<u8>, Error> {
        Format::of("texture.jpg".as_ref())?.encode(Pixels::Rgb(self.texture()))
    }

    /// Returns a PNG file in which each pixel of the photograph has its label's colour. It has the
    /// size and the EXIF orientation of the photograph's file. Pixels outside the facade's front
    /// view are black.
    pub fn labels(&self) -> Result<Vec<u8>, Error> {
        let (colours, from_photo) =
            (self.layout.labels().map(|label| label.colour()), self.to_photo.inverse());
        let ahead = (self.to_photo * glam::DVec3::Z).z.signum();
        let upright = generate(self.grid.shape, |x, y| {
            let at = from_photo * DVec2::new(x as f64 + 0.5, y as f64 + 0.5).extend(1.0);
            // Points beyond the wall's horizon would map back into the layout, so they are left
            // out.
            let at = if at.z * ahead > 0.0 { at.truncate() / at.z } else { DVec2::NEG_ONE };
            let inside = at.min_element() >= 0.0;
            colours
                .get((at.y as usize, at.x as usize))
                .filter(|_| inside)
                .copied()
                .unwrap_or_default()
        });
        Format::of("labels.png".as_ref())?
            .encode_oriented(Pixels::Rgb(&self.grid.stored(upright)), self.grid.orientation)
    }

    /// Returns the rectified picture beside a copy that is tinted by the labels and has a line at
    /// the top of each floor.
    pub fn picture(&self) -> Array2<[u8; 3]> {
        let (photo, shape @ (rows, columns)) = (&self.texture.pixels, self.texture.pixels.dim());
        let labels = resize_nearest(&self.layout.labels(), shape);
        let lines: Vec<_> = self
            .layout
            .floors
            .iter()
            .map(|floor| floor.rows.start * rows / self.layout.height())
            .collect();
        generate((rows, 2 * columns), |x, y| match x.checked_sub(columns) {
            None => photo[(y, x)],
            Some(_) if lines.contains(&y) => [0; 3],
            Some(x) => {
                let (own, label) = (photo[(y, x)], labels[(y, x)]);
                let eighths =
                    if label == Label::Wall { WALL_TINT_EIGHTHS } else { LABEL_TINT_EIGHTHS };
                [0, 1, 2].map(|c| {
                    ((u16::from(own[c]) * (8 - eighths) + u16::from(label.colour()[c]) * eighths)
                        / 8) as u8
                })
            }
        })
    }
}
