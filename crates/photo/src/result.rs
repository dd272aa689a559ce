//! A parsed photograph, and its pictures.

use glam::{DMat3, DVec2};
use ndarray::Array2;
use serde::{Deserialize, Serialize};
use terrane_paint::Error;
use terrane_paint::filter::{generate, resize_nearest};
use terrane_paint::picture::{Format, Pixels};

use crate::Camera;
use crate::layout::{Label, Layout};
use crate::photo::Grid;
use crate::texture::Texture;

/// The structure of one facade, and its texture.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Parse {
    pub(crate) layout: Layout,
    /// The width and the height of a pixel of the layout.
    pub(crate) pixel_m: DVec2,
    pub(crate) depth_m: f64,
    pub(crate) texture: Texture,
    /// From the layout to the upright photograph.
    pub(crate) to_photo: DMat3,
    pub(crate) grid: Grid,
    pub(crate) camera: Option<Camera>,
}

/// How many of each thing a facade has.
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
    /// What was found. Dormers are not among the windows.
    pub fn counts(&self) -> Counts {
        let floors = &self.layout.floors;
        let of = |label| {
            floors.iter().flat_map(|floor| &floor.openings).filter(|o| o.0 == label).count()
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

    /// The width, and the height to the top of the roof as the picture shows it, in metres.
    pub fn size(&self) -> [f64; 2] {
        let (rows, columns) = self.layout.shape;
        (DVec2::new(columns as f64, (rows - self.layout.roof.rows.start) as f64) * self.pixel_m)
            .into()
    }

    /// How the photograph was taken; `None` if it came rectified.
    pub fn camera(&self) -> Option<Camera> {
        self.camera
    }

    /// The rectified picture that the grammar projects.
    pub fn texture(&self) -> &Array2<[u8; 3]> {
        &self.texture.pixels
    }

    /// A PNG file with a label's colour for each pixel that the photograph's file stores, and with
    /// its EXIF orientation. What lies outside the facade's frame is black.
    pub fn labels(&self) -> Result<Vec<u8>, Error> {
        let (colours, from_photo) =
            (self.layout.labels().map(|label| label.colour()), self.to_photo.inverse());
        let ahead = (self.to_photo * glam::DVec3::Z).z.signum();
        let upright = generate(self.grid.shape, |x, y| {
            let at = from_photo * DVec2::new(x as f64 + 0.5, y as f64 + 0.5).extend(1.0);
            // Beyond the wall's horizon the map turns back on itself.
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

    /// The rectified picture, and beside it the same under its labels and the lines of its floors.
    pub fn picture(&self) -> Array2<[u8; 3]> {
        let (photo, shape) = (&self.texture.pixels, self.texture.pixels.dim());
        let labels = resize_nearest(&self.layout.labels(), shape);
        let lines: Vec<_> = self
            .layout
            .floors
            .iter()
            .map(|floor| floor.rows.start * shape.0 / self.layout.shape.0)
            .collect();
        generate((shape.0, 2 * shape.1), |x, y| match x.checked_sub(shape.1) {
            None => photo[(y, x)],
            Some(_) if lines.contains(&y) => [0; 3],
            Some(x) => {
                let (own, label) = (photo[(y, x)], labels[(y, x)]);
                let eighths = if label == Label::Wall { 1 } else { 4 };
                [0, 1, 2].map(|c| {
                    ((u16::from(own[c]) * (8 - eighths) + u16::from(label.colour()[c]) * eighths)
                        / 8) as u8
                })
            }
        })
    }
}
