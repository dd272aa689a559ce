//! Measures a raster's cells on the ground.

use std::path::Path;

use gdal::Dataset;
use gdal::spatial_ref::SpatialRef;

use crate::crs::transform;
use crate::error::Error;

/// The cosine of the angle, about five degrees, by which the axes of an upright raster may be
/// turned from east and south.
const MIN_UPRIGHT_COSINE: f64 = 0.996;

/// The cell at the centre of a raster, as it lies on the ground.
pub(crate) struct CentreCell {
    /// The metres east and north of one step along a row, and of one step down a column.
    steps: [[f64; 2]; 2],
    /// The cell's longitude and latitude in degrees, if the CRS is tied to the globe.
    pub degrees: Option<[f64; 2]>,
}

impl CentreCell {
    /// Measures the centre cell of `dataset` on the ellipsoid. Measuring, rather than trusting the
    /// unit of the CRS, handles degrees, feet and Web Mercator alike.
    pub fn measure(dataset: &Dataset, path: &Path) -> Result<Self, Error> {
        let t = dataset.geo_transform().map_err(Error::reading(path))?;
        let crs = dataset.spatial_ref().ok();
        let unit = crs.as_ref().map_or(1.0, SpatialRef::linear_units);
        let Some((crs, geographic)) = crs.and_then(|crs| Some((crs.clone(), crs.geog_cs().ok()?)))
        else {
            return Ok(Self {
                steps: [[t[1] * unit, t[4] * unit], [t[2] * unit, t[5] * unit]],
                degrees: None,
            });
        };

        let (columns, rows) = dataset.raster_size();
        let (i, j) = (columns as f64 / 2.0, rows as f64 / 2.0);
        let (x, y) = (t[0] + i * t[1] + j * t[2], t[3] + i * t[4] + j * t[5]);
        let (mut xs, mut ys) = ([x, x + t[1], x + t[2]], [y, y + t[4], y + t[5]]);
        let placed = transform(crs, geographic.clone(), &mut xs, &mut ys);
        let radians = geographic.angular_units();
        let latitude = ys[0] * radians;
        if placed.is_err() || latitude.abs() > std::f64::consts::FRAC_PI_2 {
            let cause = format_args!("its centre ({x}, {y}) is nowhere on the globe in its CRS");
            return Err(Error::new(path, cause, "give its true CRS with the `crs` option"));
        }
        let semi_major = geographic.semi_major().map_err(Error::reading(path))?;
        let eccentricity_squared =
            1.0 - (geographic.semi_minor().map_err(Error::reading(path))? / semi_major).powi(2);
        // The radii of curvature of the ellipsoid follow from this factor.
        let w = (1.0 - eccentricity_squared * latitude.sin().powi(2)).sqrt();
        let step = |k: usize| {
            // The sine takes the short way across the antimeridian.
            let east = ((xs[k] - xs[0]) * radians).sin() * semi_major / w * latitude.cos();
            [
                east,
                (ys[k] - ys[0]) * radians * semi_major * (1.0 - eccentricity_squared) / w.powi(3),
            ]
        };
        Ok(Self {
            steps: [step(1), step(2)],
            degrees: Some([xs[0], ys[0]].map(|v| (v * radians).to_degrees())),
        })
    }

    /// Returns the cell's width and height in metres.
    pub fn size_m(&self) -> [f64; 2] {
        self.steps.map(|[east, north]| east.hypot(north))
    }

    /// Returns whether rows run east and columns run south, to within about five degrees.
    pub fn is_upright(&self) -> bool {
        let ([[east, _], [_, north]], [width, height]) = (self.steps, self.size_m());
        east / width > MIN_UPRIGHT_COSINE && -north / height > MIN_UPRIGHT_COSINE
    }
}
