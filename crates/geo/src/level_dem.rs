//! Makes level ground for features that come without a DEM.

use std::path::Path;

use gdal::vector::LayerAccess;
use ndarray::Array2;

use crate::crs::{self, WGS84, transform};
use crate::dem::Dem;
use crate::error::Error;
use crate::features::FeatureOptions;
use crate::grid::Grid;
use crate::table;

/// How far the level ground, which stands in for a DEM, reaches beyond the features.
const MARGIN_M: f64 = 40.0;
/// The greatest width of level ground. Features that span more have a stray one among them.
const MAX_WIDTH_M: f64 = 500_000.0;
/// Features without a CRS that, read as metres, would together span less than this are taken to be
/// in degrees. Nothing that is planted is so narrow.
const MIN_WIDTH_M: f64 = 1.0;

/// Returns a DEM at height 0 that lies under all the features of a vector file. The DEM's grid is
/// in metres: in the file's own CRS if that has true metres, and otherwise in a transverse Mercator
/// projection centred on the features.
pub fn level_dem(path: &Path, options: &FeatureOptions) -> Result<Dem, Error> {
    let file = table::open(path)?;
    let wanted = |name: String| {
        options.layer.as_ref().is_none_or(|wanted| wanted.eq_ignore_ascii_case(&name))
    };
    let (mut boxes, mut stated, mut has_latitude) = (Vec::new(), None, false);
    for mut layer in file.dataset.layers().filter(|layer| wanted(layer.name())) {
        let shapes = layer
            .features()
            .filter_map(|it| it.geometry().filter(|it| !it.is_empty()).map(|it| it.envelope()));
        let found: Vec<_> = shapes.collect();
        if !found.is_empty() && (boxes.is_empty() || stated == layer.spatial_ref()) {
            has_latitude |=
                layer.defn().fields().any(|field| field.name().to_lowercase().starts_with("lat"));
            stated = layer.spatial_ref();
            // The maxima are negated, so that the least of each edge gives the common box.
            boxes.extend(found.iter().map(|it| [it.MinX, it.MinY, -it.MaxX, -it.MaxY]));
        }
    }
    let least = boxes.into_iter().reduce(|a, b| [0, 1, 2, 3].map(|k| a[k].min(b[k])));
    let Some([west, south, east, north]) = least.filter(|all| all.iter().all(|it| it.is_finite()))
    else {
        let remedy = "give points or polygons, in the right `layer`; a table needs the columns `x` and `y`, or `lon` and `lat`";
        return Err(Error::new(path, "it holds no feature with a place", remedy));
    };
    let (mut xs, mut ys) = ([west, west, -east, -east], [south, -north, south, -north]);
    let could_be_degrees = crs::could_be_degrees([west, south]);
    let stated = stated.filter(|own| crs::is_credible(own, [west, south]));
    let is_tiny = (f64::MIN_POSITIVE..MIN_WIDTH_M).contains(&(-east - west).max(-north - south));
    let degrees =
        ((has_latitude || is_tiny) && could_be_degrees).then(|| crs::parse(WGS84)).transpose()?;
    let mut name = None;
    if let Some(own) = options.crs.as_deref().map(crs::parse).transpose()?.or(stated).or(degrees) {
        let misplaced = |_| {
            Error::new(
                path,
                "its features are nowhere on the globe in its CRS",
                "give its true CRS with the `crs` option",
            )
        };
        let is_true_metres = own.is_projected()
            && own.linear_units() == 1.0
            && !own.to_proj4().is_ok_and(|it| it.contains("=merc"));
        name = Some(match is_true_metres {
            true => own.authority().or_else(|_| own.to_wkt()).map_err(misplaced)?,
            false => {
                transform(own, crs::parse(WGS84)?, &mut xs, &mut ys).map_err(misplaced)?;
                let [longitude, latitude] = [xs, ys].map(|all| all.iter().sum::<f64>() / 4.0);
                let local = format!(
                    "+proj=tmerc +lon_0={longitude:.4} +lat_0={latitude:.4} +datum=WGS84 +units=m"
                );
                transform(crs::parse(WGS84)?, crs::parse(&local)?, &mut xs, &mut ys)
                    .map_err(misplaced)?;
                local
            }
        });
    }
    let [[west, east], [south, north]] = [xs, ys].map(|all| {
        [
            all.into_iter().fold(f64::MAX, f64::min).floor() - MARGIN_M,
            all.into_iter().fold(f64::MIN, f64::max).ceil() + MARGIN_M,
        ]
    });
    if (east - west).max(north - south) > MAX_WIDTH_M {
        let cause = format!("its features lie over {} km apart", MAX_WIDTH_M / 1e3);
        return Err(Error::new(
            path,
            cause,
            "remove any stray one, such as at 0, 0, or split the file",
        ));
    }
    let grid =
        Grid::new([west, north], [(east - west) / 2.0, (north - south) / 2.0], name.as_deref());
    Ok(Dem::new(Array2::zeros((2, 2)), grid))
}
