//! Between a file's coordinates and metres.

use gdal::spatial_ref::SpatialRef;
use serde::{Deserialize, Serialize};

use super::{CloudOptions, LengthUnit, Point};
use crate::{Error, grid, info};

impl LengthUnit {
    pub(super) fn metres(self) -> f64 {
        match self {
            Self::M => 1.0,
            Self::Cm => 0.01,
            Self::Mm => 0.001,
            Self::Ft => 0.3048,
            Self::UsFt => 1200.0 / 3937.0,
        }
    }
}

/// What a file says of its coordinates.
#[derive(Clone, Default)]
pub struct Stated {
    pub crs: Option<SpatialRef>,
    /// The metres in a unit across and up, where that overrides or completes the CRS.
    pub unit: Option<f64>,
    pub height_unit: Option<f64>,
    pub doubt: Option<String>,
}

impl Stated {
    pub fn of(crs: SpatialRef) -> Self {
        let height_unit = crs.get_attr_value("VERT_CS|UNIT", 1).ok().flatten();
        Self {
            height_unit: height_unit.and_then(|unit| unit.parse().ok()),
            crs: Some(crs),
            ..Self::default()
        }
    }

    pub fn overridden(self, options: &CloudOptions) -> Result<Self, Error> {
        let stated = options.crs.as_deref().map(grid::crs).transpose()?.map_or(self, Self::of);
        if stated.crs.as_ref().is_some_and(SpatialRef::is_geocentric) {
            let (cause, remedy) =
                ("the CRS is geocentric, so Z is not up", "project the scan first, as with PDAL");
            return Err(Error { cause: cause.into(), remedy: remedy.into() });
        }
        let unit = options.units.map(LengthUnit::metres);
        Ok(Self { unit: unit.or(stated.unit), height_unit: unit.or(stated.height_unit), ..stated })
    }

    /// The metres in a unit across, unless that is degrees, and in a unit up.
    pub fn units(&self) -> (Option<f64>, f64) {
        let across = match &self.crs {
            Some(crs) if crs.is_geographic() => None,
            crs => Some(self.unit.or(crs.as_ref().map(SpatialRef::linear_units)).unwrap_or(1.0)),
        };
        (across, self.height_unit.or(across).unwrap_or(1.0))
    }
}

/// How a cloud's metres lie to its file's own coordinates.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Georeference {
    own_crs: Option<String>,
    /// The file's coordinates are multiplied by this, and are then in `scaled_crs`.
    scale: [f64; 3],
    scaled_crs: Option<String>,
    metric_crs: Option<String>,
}

/// Metres without a CRS.
impl Default for Georeference {
    fn default() -> Self {
        Self { own_crs: None, scale: [1.0; 3], scaled_crs: None, metric_crs: None }
    }
}

impl Georeference {
    /// For a file with a point at `sample`. It joins the metres of `first`, if there is one.
    pub(crate) fn new(stated: &Stated, sample: [f64; 3], first: Option<&Self>) -> Self {
        let (across, up) = stated.units();
        let own_crs = info::crs_name(stated.crs.clone());
        // A PROJ string has its false origin in metres, whatever its unit.
        let scaled_crs =
            match stated.crs.as_ref().filter(|crs| across.is_some() && crs.linear_units() != 1.0) {
                Some(crs) => crs.to_proj4().ok().filter(|text| !text.is_empty()).map(|text| {
                    let kept = text
                        .split_whitespace()
                        .filter(|word| !word.contains("units=") && !word.contains("to_meter="));
                    kept.chain(["+units=m"]).collect::<Vec<_>>().join(" ")
                }),
                None => own_crs.clone(),
            };
        let scale = [across.unwrap_or(1.0), across.unwrap_or(1.0), up];
        let utm = true_to_scale(
            &scaled_crs,
            [0, 1, 2].map(|axis| sample[axis] * scale[axis]),
            across.is_none(),
        );
        let metric_crs =
            first.and_then(|first| first.metric_crs.clone()).or(utm).or(scaled_crs.clone());
        Self { own_crs, scale, scaled_crs, metric_crs }
    }

    /// The CRS of the file's own coordinates.
    pub fn own_crs(&self) -> Option<&str> {
        self.own_crs.as_deref()
    }

    /// The CRS of the cloud's metres.
    pub fn metric_crs(&self) -> Option<&str> {
        self.metric_crs.as_deref()
    }

    /// The metres in a unit of the file's heights.
    pub fn height_unit_m(&self) -> f64 {
        self.scale[2]
    }

    /// Whether the file's x and y are degrees.
    pub fn is_projected_from_degrees(&self) -> bool {
        self.own_crs
            .as_deref()
            .and_then(|crs| grid::crs(crs).ok())
            .is_some_and(|crs| crs.is_geographic())
    }

    /// The metres in a unit of [`own_crs`](Self::own_crs) across and up, if
    /// [`metric_crs`](Self::metric_crs) is only that in other units.
    pub fn units_m(&self) -> Option<[f64; 3]> {
        let own = self.own_crs.as_deref().filter(|_| self.scaled_crs == self.metric_crs)?;
        let unit = grid::crs(own).ok()?.linear_units();
        // The file may be in another unit than its CRS is.
        Some(if (self.scale[0] / unit - 1.0).abs() < 1e-9 { self.scale } else { [unit; 3] })
    }

    pub(super) fn to_metres(&self, points: &mut [Point]) -> Result<(), String> {
        self.project(points.iter_mut().map(|point| &mut point.position).collect())
    }

    /// Takes positions from the file's own coordinates to metres.
    pub(crate) fn project(&self, mut positions: Vec<&mut [f64; 3]>) -> Result<(), String> {
        for position in &mut positions {
            **position = [0, 1, 2].map(|axis| position[axis] * self.scale[axis]);
        }
        reproject(&mut positions, &self.scaled_crs, &self.metric_crs)
    }

    /// Takes points of the cloud back to the file's own coordinates.
    pub fn to_own(&self, points: &mut [[f64; 3]]) -> Result<(), Error> {
        reproject(&mut points.iter_mut().collect::<Vec<_>>(), &self.metric_crs, &self.scaled_crs)
            .map_err(|cause| Error { cause, remedy: "give the scan's true CRS with `crs`".into() })?;
        points.iter_mut().for_each(|at| *at = [0, 1, 2].map(|axis| at[axis] / self.scale[axis]));
        Ok(())
    }
}

/// The UTM zone of a point, if its own CRS is in degrees or stretches lengths, as Web Mercator does.
fn true_to_scale(crs: &Option<String>, point: [f64; 3], in_degrees: bool) -> Option<String> {
    const STEP: f64 = 100.0;
    let (mut place, mut start, mut end) = (point, point, [point[0] + STEP, point[1], point[2]]);
    crs.as_ref()?;
    if !in_degrees {
        reproject(&mut [&mut place], crs, &Some("EPSG:4326".into())).ok()?;
    }
    let zone = ((place[0] + 180.0).rem_euclid(360.0) / 6.0) as u32 + 1;
    let utm = Some(format!("EPSG:32{}{zone:02}", if place[1] < 0.0 { 7 } else { 6 }));
    if in_degrees {
        return utm;
    }
    reproject(&mut [&mut start, &mut end], crs, &utm).ok()?;
    utm.filter(|_| ((end[0] - start[0]).hypot(end[1] - start[1]) / STEP - 1.0).abs() > 0.005)
}

/// Heights stay as they are.
pub(crate) fn reproject(
    points: &mut [&mut [f64; 3]],
    from: &Option<String>,
    to: &Option<String>,
) -> Result<(), String> {
    let Some((from, to)) =
        from.as_ref().zip(to.as_ref()).filter(|(from, to)| from != to && !points.is_empty())
    else {
        return Ok(());
    };
    let [mut xs, mut ys] = [0, 1].map(|axis| points.iter().map(|at| at[axis]).collect::<Vec<_>>());
    let moved = grid::crs(from).ok().zip(grid::crs(to).ok());
    let moved = moved.is_some_and(|(from, to)| grid::transform(from, to, &mut xs, &mut ys).is_ok());
    if !moved || !xs.iter().chain(&ys).all(|value| value.is_finite()) {
        return Err(format!("points cannot be taken from {from} to {to}"));
    }
    points.iter_mut().zip(xs.into_iter().zip(ys)).for_each(|(at, (x, y))| (at[0], at[1]) = (x, y));
    Ok(())
}
