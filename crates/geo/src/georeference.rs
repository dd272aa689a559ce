//! Converts between a file's own coordinates and metres.

use gdal::spatial_ref::SpatialRef;
use serde::{Deserialize, Serialize};

use crate::crs::{self, ProjectionError, WGS84, reproject_points};
use crate::error::Error;
use crate::units::LengthUnit;

/// A projection that stretches or shrinks lengths by more than this share, compared with UTM, is
/// replaced by UTM.
const MAX_SCALE_ERROR_SHARE: f64 = 0.005;
/// The length of the line on which a projection's stretch is measured against UTM.
const SCALE_PROBE_M: f64 = 100.0;
/// Two units of length are the same if they differ by less than this share.
const SAME_UNIT_SHARE: f64 = 1e-9;

/// The CRS and the units that a file states for its coordinates.
#[derive(Clone, Default)]
pub(crate) struct StatedCrs {
    pub crs: Option<SpatialRef>,
    /// The metres in a unit of x and y, where that overrides or completes the CRS.
    pub unit_m: Option<f64>,
    /// The metres in a unit of z, if the file states it.
    pub height_unit_m: Option<f64>,
}

impl StatedCrs {
    /// Wraps a CRS, and takes the unit of heights from its vertical part if it has one.
    pub fn of(crs: SpatialRef) -> Self {
        let height_unit = crs.get_attr_value("VERT_CS|UNIT", 1).ok().flatten();
        let height_unit_m = height_unit.and_then(|unit| unit.parse().ok());
        Self { crs: Some(crs), unit_m: None, height_unit_m }
    }

    /// Applies the user's options: `crs` replaces all that the file states, and `unit` sets the
    /// unit of all three axes. Fails if the resulting CRS is geocentric.
    pub fn overridden(self, crs: Option<&str>, unit: Option<LengthUnit>) -> Result<Self, Error> {
        let stated = crs.map(crs::parse).transpose()?.map_or(self, Self::of);
        if stated.crs.as_ref().is_some_and(SpatialRef::is_geocentric) {
            return Err(Error::without_file(
                "the CRS is geocentric, so Z is not up",
                "project the scan first, as with PDAL",
            ));
        }
        let unit_m = unit.map(LengthUnit::metres);
        Ok(Self {
            unit_m: unit_m.or(stated.unit_m),
            height_unit_m: unit_m.or(stated.height_unit_m),
            ..stated
        })
    }

    /// Returns the metres in a unit of x and y, or `None` if they are degrees. The default is 1.
    pub fn horizontal_unit_m(&self) -> Option<f64> {
        match &self.crs {
            Some(crs) if crs.is_geographic() => None,
            crs => Some(self.unit_m.or(crs.as_ref().map(SpatialRef::linear_units)).unwrap_or(1.0)),
        }
    }

    /// Returns the metres in a unit of z. The default is the unit of x and y, or else 1.
    pub fn vertical_unit_m(&self) -> f64 {
        self.height_unit_m.or_else(|| self.horizontal_unit_m()).unwrap_or(1.0)
    }
}

/// The relation between a file's own coordinates and the metres that its points or footprints were
/// converted to: a scale for each axis, and then a change of CRS.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Georeference {
    /// The CRS that the file states.
    own_crs: Option<String>,
    /// The metres in a unit of the file's x, y and z. Degrees have the scale 1.
    scale: [f64; 3],
    /// The CRS of the coordinates after they are multiplied by `scale`.
    scaled_crs: Option<String>,
    /// The CRS of the resulting metres.
    metric_crs: Option<String>,
}

/// The default is for a file that is in metres and has no CRS.
impl Default for Georeference {
    fn default() -> Self {
        Self { own_crs: None, scale: [1.0; 3], scaled_crs: None, metric_crs: None }
    }
}

impl Georeference {
    /// Chooses the metric CRS for a file that has a point at `sample`, in its own coordinates. If
    /// an earlier file's georeference `first` has a metric CRS, that one is used, so that the files
    /// line up.
    pub(crate) fn new(stated: &StatedCrs, sample: [f64; 3], first: Option<&Self>) -> Self {
        let (horizontal_m, vertical_m) = (stated.horizontal_unit_m(), stated.vertical_unit_m());
        let own_crs = crs::short_name(stated.crs.clone());
        // A PROJ string has its false origin in metres, whatever its unit.
        let scaled_crs = match stated
            .crs
            .as_ref()
            .filter(|crs| horizontal_m.is_some() && crs.linear_units() != 1.0)
        {
            Some(crs) => crs.to_proj4().ok().filter(|text| !text.is_empty()).map(|text| {
                let kept = text
                    .split_whitespace()
                    .filter(|word| !word.contains("units=") && !word.contains("to_meter="));
                kept.chain(["+units=m"]).collect::<Vec<_>>().join(" ")
            }),
            None => own_crs.clone(),
        };
        let scale = [horizontal_m.unwrap_or(1.0), horizontal_m.unwrap_or(1.0), vertical_m];
        let utm = utm_if_distorted(
            scaled_crs.as_deref(),
            [0, 1, 2].map(|axis| sample[axis] * scale[axis]),
            horizontal_m.is_none(),
        );
        let metric_crs =
            first.and_then(|first| first.metric_crs.clone()).or(utm).or(scaled_crs.clone());
        Self { own_crs, scale, scaled_crs, metric_crs }
    }

    /// Returns the CRS of the file's own coordinates.
    pub fn own_crs(&self) -> Option<&str> {
        self.own_crs.as_deref()
    }

    /// Returns the CRS of the metres that the coordinates were converted to.
    pub fn metric_crs(&self) -> Option<&str> {
        self.metric_crs.as_deref()
    }

    /// Returns the metres in a unit of the file's heights.
    pub fn height_unit_m(&self) -> f64 {
        self.scale[2]
    }

    /// Returns whether the file's own x and y are degrees, which were projected to give the metres.
    pub fn is_projected_from_degrees(&self) -> bool {
        self.own_crs
            .as_deref()
            .and_then(|crs| crs::parse(crs).ok())
            .is_some_and(|crs| crs.is_geographic())
    }

    /// Returns the metres in a unit of x, y and z of [`own_crs`](Self::own_crs), if
    /// [`metric_crs`](Self::metric_crs) differs from that CRS in its units at most. Returns `None`
    /// if the points were reprojected, or have no CRS.
    pub fn units_m(&self) -> Option<[f64; 3]> {
        let own = self.own_crs.as_deref().filter(|_| self.scaled_crs == self.metric_crs)?;
        let unit = crs::parse(own).ok()?.linear_units();
        // The file may be in another unit than its CRS is.
        Some(if (self.scale[0] / unit - 1.0).abs() < SAME_UNIT_SHARE {
            self.scale
        } else {
            [unit; 3]
        })
    }

    /// Converts positions from the file's own coordinates to metres, in place.
    pub(crate) fn project(&self, mut positions: Vec<&mut [f64; 3]>) -> Result<(), ProjectionError> {
        for position in &mut positions {
            **position = [0, 1, 2].map(|axis| position[axis] * self.scale[axis]);
        }
        reproject_points(&mut positions, self.scaled_crs.as_deref(), self.metric_crs())
    }

    /// Converts points from metres back to the file's own coordinates, in place.
    pub fn to_own(&self, points: &mut [[f64; 3]]) -> Result<(), Error> {
        let mut positions: Vec<_> = points.iter_mut().collect();
        reproject_points(&mut positions, self.metric_crs(), self.scaled_crs.as_deref())
            .map_err(|cause| Error::without_file(cause, "give the scan's true CRS with `crs`"))?;
        points.iter_mut().for_each(|at| *at = [0, 1, 2].map(|axis| at[axis] / self.scale[axis]));
        Ok(())
    }
}

/// Returns the UTM zone of `point`, if `crs` is in degrees or distorts lengths there, as Web
/// Mercator does. Returns `None` if the CRS can be kept.
fn utm_if_distorted(crs: Option<&str>, point: [f64; 3], in_degrees: bool) -> Option<String> {
    let (mut degrees, mut start, mut end) =
        (point, point, [point[0] + SCALE_PROBE_M, point[1], point[2]]);
    crs?;
    if !in_degrees {
        reproject_points(&mut [&mut degrees], crs, Some(WGS84)).ok()?;
    }
    // Zones are 6° wide. Their EPSG codes are 326NN in the north and 327NN in the south.
    let zone = ((degrees[0] + 180.0).rem_euclid(360.0) / 6.0) as u32 + 1;
    let utm = Some(format!("EPSG:32{}{zone:02}", if degrees[1] < 0.0 { 7 } else { 6 }));
    if in_degrees {
        return utm;
    }
    reproject_points(&mut [&mut start, &mut end], crs, utm.as_deref()).ok()?;
    let scale = (end[0] - start[0]).hypot(end[1] - start[1]) / SCALE_PROBE_M;
    utm.filter(|_| (scale - 1.0).abs() > MAX_SCALE_ERROR_SHARE)
}
