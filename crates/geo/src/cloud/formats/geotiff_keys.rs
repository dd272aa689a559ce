//! Reads the CRS from the GeoTIFF keys of a LAS file. GDAL reads such keys only from a TIFF file,
//! so they are wrapped in a TIFF of a single pixel.

use std::sync::atomic::{AtomicUsize, Ordering};

use gdal::Dataset;
use gdal::spatial_ref::SpatialRef;

use crate::ffi;
use crate::georeference::StatedCrs;
use crate::units::LengthUnit;

/// The ids of the LAS records that hold the key directory, its doubles and its text. The ids are
/// also the TIFF tags of the same data.
pub const RECORDS: [u16; 3] = [34735, 34736, 34737];

// The ids of GeoTIFF keys.
const LINEAR_UNITS: u16 = 3076;
const VERTICAL_CRS: u16 = 4096;
const VERTICAL_UNITS: u16 = 4099;

// The EPSG codes of units of length.
const METRE: u16 = 9001;
const FOOT: u16 = 9002;
const US_SURVEY_FOOT: u16 = 9003;
const LAST_LENGTH_UNIT: u16 = 9099;
const USER_DEFINED: u16 = 32767;

/// Returns the CRS and the units that a key directory states. `doubles` and `text` hold the values
/// that the directory refers to. Any of the three may be empty.
pub fn parse([directory, doubles, text]: [&[u8]; 3]) -> StatedCrs {
    let words: Vec<_> =
        directory.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect();
    // Some writers pad the directory with empty keys, which GDAL refuses, or put a CRS's code
    // where a unit's belongs.
    let is_valid = |key: &&[u16; 4]| {
        key[0] != 0
            && (key[0] != LINEAR_UNITS || matches!(key[3], METRE..=LAST_LENGTH_UNIT | USER_DEFINED))
    };
    let keys: Vec<[u16; 4]> =
        words.as_chunks().0.iter().skip(1).filter(is_valid).copied().collect();
    let value = |id: u16| keys.iter().find(|key| key[..2] == [id, 0]).map(|key| key[3]);
    let unit = |id: u16| match value(id)? {
        METRE => Some(1.0),
        FOOT => Some(LengthUnit::Ft.metres()),
        US_SURVEY_FOOT => Some(LengthUnit::UsFt.metres()),
        _ => None,
    };
    let vertical = || Some(SpatialRef::from_epsg(value(VERTICAL_CRS)?.into()).ok()?.linear_units());
    let directory = [[1, 1, 0, keys.len() as u16]]
        .into_iter()
        .chain(keys.clone())
        .flatten()
        .flat_map(u16::to_le_bytes);
    ffi::configure_gdal();
    StatedCrs {
        crs: crs_of_tiff(wrap_in_tiff(&directory.collect::<Vec<_>>(), doubles, text)),
        unit_m: unit(LINEAR_UNITS),
        height_unit_m: unit(VERTICAL_UNITS).or_else(vertical),
    }
}

/// Returns the projected or geographic CRS that GDAL finds in the bytes of a TIFF file.
fn crs_of_tiff(tiff: Vec<u8>) -> Option<SpatialRef> {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let name = format!("/vsimem/terrane-keys-{}.tif", COUNT.fetch_add(1, Ordering::Relaxed));
    gdal::vsi::create_mem_file(&name, tiff).ok()?;
    let crs = Dataset::open(&name).and_then(|dataset| dataset.spatial_ref());
    gdal::vsi::unlink_mem_file(&name).ok()?;
    crs.ok().filter(|crs| crs.is_projected() || crs.is_geographic())
}

/// Returns a little-endian TIFF file of one pixel that carries the given GeoTIFF keys.
fn wrap_in_tiff(directory: &[u8], doubles: &[u8], text: &[u8]) -> Vec<u8> {
    const ASCII: u16 = 2;
    const SHORT: u16 = 3;
    const DOUBLE: u16 = 12;
    let text: Vec<_> =
        text.iter().map(|&byte| if byte == 0 { b'|' } else { byte }).chain(*b"||||\0").collect();
    // The tags are ImageWidth, ImageLength, BitsPerSample, PhotometricInterpretation, StripOffsets
    // and StripByteCounts.
    let mut tags = [(256, 1), (257, 1), (258, 8), (262, 1), (273, 8), (279, 1)]
        .map(|(tag, value)| (tag, SHORT, 1, value))
        .to_vec();
    let mut file = b"II*\0\0\0\0\0\0\0".to_vec();
    for (tag, (kind, size, data)) in
        RECORDS.into_iter().zip([(SHORT, 2, directory), (DOUBLE, 8, doubles), (ASCII, 1, &text)])
    {
        tags.extend((data.len() >= size).then_some((
            tag,
            kind,
            (data.len() / size) as u32,
            file.len() as u32,
        )));
        file.extend(data);
        file.resize(file.len().next_multiple_of(2), 0);
    }
    let start = (file.len() as u32).to_le_bytes();
    file[4..8].copy_from_slice(&start);
    file.extend((tags.len() as u16).to_le_bytes());
    for (tag, kind, count, value) in tags {
        file.extend(
            [u32::from(tag) | u32::from(kind) << 16, count, value]
                .map(u32::to_le_bytes)
                .as_flattened(),
        );
    }
    file.extend([0; 4]);
    file
}
