//! The files that one painting of a style is studied from.

use std::path::{Path, PathBuf};

use ndarray::Array2;
use terrane_base::Warn;
use terrane_raster::picture;

use super::Study;
use super::points::read_control_points;
use crate::{Class, Error, Fitting, Painting, Registration, StyleError, Terrain, Warning};

/// A mask gets a warning if the logarithm of its aspect ratio differs from the painting's by more
/// than this, which is about 3%.
const MAX_ASPECT_DIFFERENCE: f64 = 0.03;

/// The file of a painting, and those that a person has prepared for it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PaintingFiles {
    /// The painting, as a PNG, JPEG, TIFF or WebP file.
    pub painting: PathBuf,
    /// A picture with a few strokes in each class's colour. Without it, classes are proposed.
    pub scribbles: Option<PathBuf>,
    /// The colour of each class in the scribbles. If this is empty, each has [`Class::colour`].
    pub colours: Vec<(Class, [u8; 3])>,
    /// A mask that is white over what must not be used: lettering, frames, figures.
    pub exclude: Option<PathBuf>,
    /// A table of control points, as [`read_control_points`] reads it.
    pub points: Option<PathBuf>,
    /// How far the terrain is fitted to the painting, if there are control points.
    pub fitting: Fitting,
}

impl PaintingFiles {
    /// Names a painting that has no scribbles, no mask and no control points.
    pub fn new(painting: impl Into<PathBuf>) -> Self {
        Self {
            painting: painting.into(),
            scribbles: None,
            colours: Vec::new(),
            exclude: None,
            points: None,
            fitting: Fitting::default(),
        }
    }

    /// Lists the paths of the painting and of its scribbles, exclusion mask and control points.
    pub(super) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.scribbles, &self.exclude, &self.points].into_iter().flatten().chain([&self.painting])
    }

    /// Checks that control points are named if there is a terrain of the painted region, and only
    /// then.
    pub fn check(&self, has_terrain: bool) -> Result<(), Error> {
        if self.points.is_some() == has_terrain {
            return Ok(());
        }
        let painting = self.painting.display();
        let cause = format!("{painting}: control points and a terrain need each other");
        Err(Error::input(cause, "give both, or neither"))
    }

    /// Reads the files, and finds the painting's masks. Control points need the `terrain` of the
    /// painted region. All warnings go to `warnings`, and none to [`Study::warnings`].
    pub fn study(
        &self,
        terrain: Option<&Terrain>,
        seed: u32,
        warnings: &mut impl Warn<Warning>,
    ) -> Result<Study, StyleError> {
        self.read_and_study(terrain, seed, warnings)
    }

    fn read_and_study(
        &self,
        terrain: Option<&Terrain>,
        seed: u32,
        warnings: &mut dyn Warn<Warning>,
    ) -> Result<Study, StyleError> {
        self.check(terrain.is_some())?;
        let mut painting = Painting::read(&self.painting)?;
        let shape = painting.picture.dim();
        let mut read = |file: &Option<PathBuf>| {
            file.as_deref().map(|file| read_mask(file, shape, warnings)).transpose()
        };
        painting.masks.classes = read(&self.scribbles)?;
        painting.masks.exclude = read(&self.exclude)?;
        painting.masks.colours = self.colours.clone();
        let registration = (self.points.as_ref().zip(terrain))
            .map(|(points, terrain)| register(&painting, points, terrain, self.fitting, warnings))
            .transpose()?;
        Ok(Study::segment(&painting, registration, seed, warnings)?)
    }
}

/// Reads a mask, and warns if it has another aspect ratio than its painting, which has so many rows
/// and columns.
fn read_mask(
    file: &Path,
    (rows, columns): (usize, usize),
    warnings: &mut dyn Warn<Warning>,
) -> Result<Array2<[u8; 4]>, Error> {
    let mask = picture::read(file)?;
    let ratio = (mask.ncols() * rows) as f64 / (mask.nrows() * columns) as f64;
    if ratio.ln().abs() > MAX_ASPECT_DIFFERENCE {
        warnings.warn(Warning::StretchedMask { file: file.into() });
    }
    Ok(mask)
}

/// Fits `terrain` to `painting` by the control points in `file`, and warns of each outlier.
fn register(
    painting: &Painting,
    file: &Path,
    terrain: &Terrain,
    fitting: Fitting,
    warnings: &mut dyn Warn<Warning>,
) -> Result<Registration, StyleError> {
    let points = read_control_points(file, terrain.dem())?;
    let registration = Registration::new(terrain, painting, &points, fitting)
        .map_err(|error| error.in_file(file))?;
    for residual in registration.residuals.iter().filter(|residual| residual.is_outlier) {
        warnings.warn(Warning::OutlierPoint {
            file: file.into(),
            name: residual.point.name.clone(),
            miss_px: residual.left_out(),
            expected: residual.expected,
        });
    }
    Ok(registration)
}
