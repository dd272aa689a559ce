//! Writes point clouds as LAZ.

use std::io::Cursor;

use las::Vlr;

use super::formats::las::WKT_RECORD;
use super::points::Cloud;
use crate::crs;
use crate::error::Error;

/// The precision of the coordinates that are written.
const PRECISION_M: f64 = 0.001;
/// The bytes of a LAS header that hold the 32-bit point counts of LAS 1.2.
const LEGACY_COUNTS: std::ops::Range<usize> = 107..131;

/// Encodes a cloud as LAZ 1.4, and returns the file's bytes. The file holds the cloud's metres to a
/// millimetre, and states `crs` as their CRS. Intensities are clamped to 16 bits.
pub fn laz(cloud: &Cloud, crs: Option<&str>) -> Result<Vec<u8>, Error> {
    let wkt = crs.map(crs::parse).transpose()?.and_then(|crs| crs.to_wkt().ok());
    let write = || {
        let mut builder = las::Builder::from((1, 4));
        builder.point_format =
            las::point::Format::new(if cloud.colours.is_empty() { 6 } else { 7 })?;
        (builder.point_format.is_compressed, builder.date) = (true, None);
        let [x, y, z] = cloud
            .points
            .first()
            .copied()
            .unwrap_or_default()
            .map(|at| las::Transform { scale: PRECISION_M, offset: at.round() });
        (builder.transforms, builder.has_wkt_crs) = (las::Vector { x, y, z }, true);
        builder.vlrs.extend(wkt.map(|wkt| Vlr {
            user_id: "LASF_Projection".into(),
            record_id: WKT_RECORD,
            description: String::new(),
            data: (wkt + "\0").into(),
        }));
        let mut writer = las::Writer::new(Cursor::new(Vec::new()), builder.into_header()?)?;
        for (index, &[x, y, z]) in cloud.points.iter().enumerate() {
            let color =
                cloud.colours.get(index).map(|colour| colour.map(|value| u16::from(value) * 257));
            let (color, intensity) = (
                color.map(|[r, g, b]| las::Color::new(r, g, b)),
                cloud.intensities.get(index).map_or(0, |&value| value as u16),
            );
            writer.write_point(las::Point {
                x,
                y,
                z,
                intensity,
                color,
                classification: las::point::Classification::new(
                    cloud.classes.get(index).copied().unwrap_or(0),
                )?,
                return_number: 1,
                number_of_returns: 1,
                gps_time: Some(0.0),
                ..Default::default()
            })?;
        }
        let mut bytes = writer.into_inner()?.into_inner();
        // The legacy counts must be zero in point formats 6 and 7.
        bytes[LEGACY_COUNTS].fill(0);
        Ok::<_, las::Error>(bytes)
    };
    write().map_err(|error| {
        Error::new("LAZ".as_ref(), error, "keep the points within 2,000 km of each other")
    })
}
