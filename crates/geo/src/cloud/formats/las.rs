//! Reads LAS 1.0 to 1.4, LAZ and COPC.
//!
//! The `laz` crate trusts its input, so every number that decides the size of an allocation is
//! checked first. The variable-length records (VLRs) are read here too, so that no extended one is
//! missed.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};

use gdal::spatial_ref::SpatialRef;
use las::{LazParallelism, PointData, PointDataBuilder, Reader, ReaderOptions};
use laz::LazVlr;
use laz::laszip::ChunkTable;

use super::geotiff_keys;
use crate::cloud::raw_point::RawPoint;
use crate::cloud::reader::{BATCH_POINTS, EXPORT_AGAIN, MAX_COORDINATE, PointReader, ReadError};
use crate::georeference::StatedCrs;
use crate::warning::CloudDoubt;

/// The id of the VLR that holds the CRS as WKT.
pub const WKT_RECORD: u16 = 2112;
/// The id of the VLR that describes the LASzip compression.
const LASZIP_RECORD: u16 = 22204;
/// The length of the header of a plain VLR, and of an extended one.
const VLR_HEADER_BYTES: u64 = 54;
const EXTENDED_VLR_HEADER_BYTES: u64 = 60;
/// The byte offset in the LASzip VLR of the number of points in a chunk. The VLR's list of items
/// starts at `LASZIP_ITEMS_OFFSET`.
const LASZIP_CHUNK_SIZE_OFFSET: usize = 12;
const LASZIP_ITEMS_OFFSET: usize = 34;
/// A header's point format is at least this if the points are compressed.
const MIN_COMPRESSED_FORMAT: u8 = 64;
/// The byte of a point record that holds the withheld flag.
const FLAGS_OFFSET: usize = 15;

/// A header with a scale factor outside this range is damaged.
const PLAUSIBLE_SCALES: std::ops::Range<f64> = 1e-20..1e6;
/// An uncompressed file whose header claims no points is damaged if it has room for more than this
/// many.
const MAX_PADDING_POINTS: u64 = 2;
/// Point records of up to this length are read in full batches. A batch of longer records holds
/// fewer points, so that it takes no more memory.
const USUAL_RECORD_BYTES: usize = 40;
/// WKT of no more than this length is a placeholder, such as `''`, and gets no warning.
const MAX_PLACEHOLDER_BYTES: usize = 4;
/// A point is a stray if it lies further from the middle of the header's bounds than their whole
/// extent plus this, in the file's units.
const STRAY_MARGIN: f64 = 1.0;

pub struct LasReader {
    reader: Reader,
    batch: PointData,
    stated: StatedCrs,
    /// Whether the file holds WKT that GDAL does not understand, and no other CRS.
    has_unreadable_crs: bool,
    points_read: u64,
    /// How many of the points read lie far outside the header's bounds.
    strays: usize,
}

/// A variable-length record, plain or extended.
struct VariableRecord {
    id: u16,
    data: Vec<u8>,
}

/// What the header and the file's length say about the point records.
#[derive(Clone, Copy)]
struct PointBlock {
    /// The offset of the point data from the start of the file, in bytes.
    start: u64,
    /// The length of one uncompressed point record, in bytes.
    record_bytes: u64,
    /// The number of points that the header claims.
    count: u64,
    /// The length of the whole file.
    file_bytes: u64,
}

fn damaged(cause: impl std::fmt::Display) -> ReadError {
    ReadError::new(format!("the LAS file is cut short or damaged: {cause}"), EXPORT_AGAIN)
}

/// Runs a call into the `las` or `laz` crate. They panic on some damaged files, and such a panic
/// becomes an error.
fn catching_panics<T>(work: impl FnOnce() -> las::Result<T>) -> Result<T, ReadError> {
    let result =
        catch_unwind(AssertUnwindSafe(work)).map_err(|_| damaged("it cannot be decoded"))?;
    result.map_err(damaged)
}

fn read_at<const N: usize>(file: &mut BufReader<File>, offset: u64) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(&mut bytes).map(|()| bytes)
}

/// Reads the variable-length records that describe the CRS and the compression. `size` is the
/// file's length in bytes.
fn read_records(
    file: &mut BufReader<File>,
    header: &las::raw::Header,
    size: u64,
) -> io::Result<Vec<VariableRecord>> {
    let plain =
        (u64::from(header.header_size), header.number_of_variable_length_records, VLR_HEADER_BYTES);
    let extended = header.evlr.map(|evlr| {
        (evlr.start_of_first_evlr, evlr.number_of_evlrs.max(1), EXTENDED_VLR_HEADER_BYTES)
    });
    let mut records = Vec::new();
    for (mut offset, count, head) in [plain].into_iter().chain(extended) {
        for _ in 0..count {
            // The header has the user id at byte 2, the record id at 18, and the length at 20.
            let start: [u8; 28] = read_at(file, offset)?;
            let length = u64::from_le_bytes(*start.last_chunk().expect("there are 28 bytes"));
            let length = if head == VLR_HEADER_BYTES { length & 0xffff } else { length };
            let end = (offset + head).checked_add(length).filter(|&end| end <= size);
            let end = end.ok_or_else(|| io::Error::other("a record runs past its end"))?;
            if [&b"LASF_Projection"[..], b"laszip", b"liblas"]
                .iter()
                .any(|user| start[2..].starts_with(user))
            {
                let mut data = vec![0; length as usize];
                file.seek(SeekFrom::Start(offset + head))?;
                file.read_exact(&mut data)?;
                records
                    .push(VariableRecord { id: u16::from_le_bytes([start[18], start[19]]), data });
            }
            offset = end;
        }
    }
    Ok(records)
}

/// Returns the number of layers that one item of a LAZ 1.4 point is compressed in. The argument is
/// the item's entry in the LASzip VLR: its type, size and version.
fn layer_count([kind, _, low, high, ..]: [u8; 6]) -> u64 {
    match kind {
        // The point's core fields.
        10 => 9,
        // RGB, or a wave packet.
        11 | 13 => 1,
        // RGB and near infrared.
        12 => 2,
        // Extra bytes have a layer each.
        _ => u16::from_le_bytes([low, high]).into(),
    }
}

/// Returns whether a LAZ file's chunk table lies within the file and has a plausible length, and
/// whether all chunks end before the table. In LAZ 1.4, a chunk holds one uncompressed point, a
/// count, the sizes of its `layers`, and then those layers.
fn are_chunks_intact(
    file: &mut BufReader<File>,
    block: PointBlock,
    layers: u64,
) -> io::Result<bool> {
    let PointBlock { start, record_bytes: length, count, file_bytes: size } = block;
    let mut table = u64::from_le_bytes(read_at(file, start)?);
    if table == u64::MAX {
        table = u64::from_le_bytes(read_at(file, size - 8)?);
    }
    if !(start + 8..size - 7).contains(&table) {
        return Ok(false);
    }
    let (mut at, head) = (start + 8, length + 4 + 4 * layers);
    while layers > 0 && at + head <= table {
        let mut sizes = vec![[0; 4]; layers as usize];
        file.seek(SeekFrom::Start(at + length + 4))?;
        file.read_exact(sizes.as_flattened_mut())?;
        at += head + sizes.into_iter().map(|size| u64::from(u32::from_le_bytes(size))).sum::<u64>();
    }
    let chunks = u32::from_le_bytes(read_at(file, table + 4)?);
    Ok(at <= table && u64::from(chunks) <= count.min(size) + 1)
}

/// Returns whether the chunk lengths in a LAZ file's chunk table add up to more than the file's
/// length.
fn chunks_overrun(
    file: &mut BufReader<File>,
    laszip: &[u8],
    PointBlock { start, file_bytes: size, .. }: PointBlock,
) -> las::Result<bool> {
    file.seek(SeekFrom::Start(start))?;
    let table = ChunkTable::read_from(file, &LazVlr::from_buffer(laszip)?)?;
    Ok(table.as_ref().iter().fold(0, |sum, chunk| chunk.byte_count.saturating_add(sum)) > size)
}

/// Returns the CRS that the records state, as WKT or as GeoTIFF keys, and whether there is only
/// WKT that cannot be read. If there are both, `prefers_wkt` decides.
fn read_crs(records: &[VariableRecord], prefers_wkt: bool) -> (StatedCrs, bool) {
    let record = |id: u16| find_record(records, id).unwrap_or_default();
    let text = String::from_utf8_lossy(record(WKT_RECORD));
    let text = text.split('\0').next().unwrap_or_default().trim();
    crate::ffi::configure_gdal();
    let wkt = SpatialRef::from_wkt(text).ok().filter(|_| !text.is_empty()).map(StatedCrs::of);
    let keys = geotiff_keys::parse(geotiff_keys::RECORDS.map(record));
    match wkt {
        Some(wkt) if prefers_wkt || keys.crs.is_none() => (wkt, false),
        _ => {
            let is_unreadable = keys.crs.is_none() && text.len() > MAX_PLACEHOLDER_BYTES;
            (keys, is_unreadable)
        }
    }
}

/// Returns the data of the first record with this id.
fn find_record(records: &[VariableRecord], id: u16) -> Option<&[u8]> {
    records.iter().find(|record| record.id == id).map(|record| &record.data[..])
}

/// Checks the header's point counts, scales and offsets, and returns where the point records lie in
/// the file.
fn check_header(header: &las::raw::Header, file_bytes: u64) -> Result<PointBlock, ReadError> {
    let legacy = u64::from(header.number_of_point_records);
    let count = header.large_file.map_or(legacy, |large| {
        Some(large.number_of_point_records).filter(|&count| count > 0).unwrap_or(legacy)
    });
    if legacy != 0 && legacy != count {
        return Err(damaged(format_args!("its header claims both {legacy} and {count} points")));
    }
    let scales = [header.x_scale_factor, header.y_scale_factor, header.z_scale_factor];
    let offsets = [header.x_offset, header.y_offset, header.z_offset];
    if !scales.iter().all(|scale| PLAUSIBLE_SCALES.contains(&scale.abs()))
        || !offsets.iter().all(|offset| offset.abs() < MAX_COORDINATE)
    {
        return Err(damaged("its scales or offsets make no sense"));
    }
    Ok(PointBlock {
        start: header.offset_to_point_data.into(),
        record_bytes: header.point_data_record_length.into(),
        count,
        file_bytes,
    })
}

/// Checks compressed points against the data of the LASzip VLR, and returns whether to decompress
/// them in parallel.
fn check_compressed(
    file: &mut BufReader<File>,
    laszip: &[u8],
    block: PointBlock,
) -> Result<LazParallelism, ReadError> {
    // Only the two chunked compressors, with the arithmetic coder, can be read.
    if !matches!(laszip, [2 | 3, 0, 0, 0, ..]) {
        return Err(ReadError::new(
            "it is packed by an early or unknown LASzip compressor, which cannot be read",
            "unpack it with laszip or PDAL, and pack it again",
        ));
    }
    let items = laszip.get(LASZIP_ITEMS_OFFSET..).unwrap_or_default().as_chunks::<6>().0;
    let item_bytes = items.iter().map(|item| u64::from(u16::from_le_bytes([item[2], item[3]])));
    if item_bytes.sum::<u64>() != block.record_bytes {
        return Err(damaged("its header and its compressor disagree on a point's length"));
    }
    // Item types from 10 on are those of LAZ 1.4, which has layers.
    let layers = items.iter().copied().filter(|item| item[0] >= 10).map(layer_count).sum();
    if block.count > 0 && !are_chunks_intact(file, block, layers).unwrap_or(false) {
        return Err(damaged("its chunks or the table of them are missing"));
    }
    // Decompressing in parallel holds whole chunks in memory.
    let chunk_points = laszip
        .get(LASZIP_CHUNK_SIZE_OFFSET..)
        .and_then(<[u8]>::first_chunk)
        .map_or(0, |&word| u32::from_le_bytes(word));
    if block.count <= chunk_points.into() || !(1..=BATCH_POINTS as u32).contains(&chunk_points) {
        return Ok(LazParallelism::No);
    }
    if catching_panics(|| chunks_overrun(file, laszip, block))? {
        return Err(damaged("its chunks are said to be longer than the file"));
    }
    Ok(LazParallelism::Yes)
}

/// Checks that an uncompressed file has room for the points that its header claims, and that a
/// file which claims none holds none.
fn check_uncompressed(header: &las::raw::Header, block: PointBlock) -> Result<(), ReadError> {
    let PointBlock { start, record_bytes, count, file_bytes } = block;
    let end = header.evlr.map_or(file_bytes, |evlr| evlr.start_of_first_evlr);
    let held = end.saturating_sub(start) / record_bytes.max(1);
    let has_waveforms = header.start_of_waveform_data_packet_record.unwrap_or(0) != 0;
    if held < count || count == 0 && held > MAX_PADDING_POINTS && !has_waveforms {
        let cause = format!("its header claims {count} points, but it holds {held}");
        return Err(ReadError::new(cause, EXPORT_AGAIN));
    }
    Ok(())
}

impl LasReader {
    /// Reads the header and the CRS, and checks that the points are all there.
    pub fn open(file: File) -> Result<Self, ReadError> {
        let file_bytes = file.metadata().map_err(damaged)?.len();
        let mut file = BufReader::new(file);
        let header = catching_panics(|| las::raw::Header::read_from(&mut file))?;
        let records = read_records(&mut file, &header, file_bytes).map_err(damaged)?;
        let block = check_header(&header, file_bytes)?;
        let parallelism = match find_record(&records, LASZIP_RECORD) {
            Some(laszip) if header.point_data_record_format >= MIN_COMPRESSED_FORMAT => {
                check_compressed(&mut file, laszip, block)?
            }
            _ => check_uncompressed(&header, block).map(|()| LazParallelism::Yes)?,
        };
        file.rewind().map_err(damaged)?;
        let options = ReaderOptions::default().with_laz_parallelism(parallelism);
        let reader = catching_panics(|| Reader::with_options(file, options))?;
        let batch = PointDataBuilder::new().for_header(reader.header()).build();
        let (stated, has_unreadable_crs) = read_crs(&records, reader.header().has_wkt_crs());
        Ok(Self { reader, batch, stated, has_unreadable_crs, points_read: 0, strays: 0 })
    }
}

impl PointReader for LasReader {
    fn format(&self) -> String {
        let (header, format) = (self.reader.header(), self.reader.header().point_format());
        let name = if format.is_compressed { "LAZ" } else { "LAS" };
        // The two highest bits of the format's number mark compression.
        let number = format.to_u8().unwrap_or_default() & 0x3f;
        format!("{name} {}, point format {number}", header.version())
    }

    fn stated_crs(&self) -> StatedCrs {
        self.stated.clone()
    }

    fn doubt(&self) -> Option<CloudDoubt> {
        match self.strays {
            0 => self.has_unreadable_crs.then_some(CloudDoubt::UnreadableCrs),
            count => Some(CloudDoubt::PointsOutsideBounds { count }),
        }
    }

    fn read_batch(&mut self, points: &mut Vec<RawPoint>) -> Result<(), ReadError> {
        let left = self.reader.header().number_of_points() - self.points_read;
        if left == 0 {
            return Ok(());
        }
        let record_bytes = self.batch.record_len().max(USUAL_RECORD_BYTES);
        let wanted = left.min((BATCH_POINTS * USUAL_RECORD_BYTES / record_bytes) as u64);
        self.points_read += catching_panics(|| self.reader.fill_points(wanted, &mut self.batch))?;
        let batch = &self.batch;
        let positions = batch.x().zip(batch.y()).zip(batch.z()).map(|((x, y), z)| [x, y, z]);
        let point = |(position, intensity): (_, u16)| RawPoint {
            position,
            intensity: intensity.into(),
            ..RawPoint::default()
        };
        points.extend(positions.zip(batch.intensity()).map(point));
        for (point, (r, g, b)) in points.iter_mut().zip(batch.rgb().into_iter().flatten()) {
            point.colour = [r, g, b].map(f32::from);
        }
        let returns = batch.return_number().zip(batch.number_of_returns());
        for ((point, class), (own, all)) in
            points.iter_mut().zip(batch.classification()).zip(returns)
        {
            (point.class, point.has_later_return) = (class, own > 0 && own < all);
        }
        // Formats 0 to 5 have the withheld flag among the bits of the class. LAS 1.0 has no such
        // flag.
        let header = self.reader.header();
        let flag = match (header.point_format().is_extended, header.version().minor) {
            (true, _) => 0x04,
            (_, 0) => 0,
            _ => 0x80,
        };
        for (point, record) in
            points.iter_mut().zip(batch.raw_bytes().chunks_exact(batch.record_len()))
        {
            point.is_withheld = record[FLAGS_OFFSET] & flag != 0;
        }
        let las::Bounds { min, max } = self.reader.header().bounds();
        let spans = [[min.x, max.x], [min.y, max.y], [min.z, max.z]];
        let is_stray =
            |point: &&RawPoint| {
                point.position.iter().zip(spans).any(|(at, [min, max])| {
                    (at - min.midpoint(max)).abs() > max - min + STRAY_MARGIN
                })
            };
        self.strays += points.iter().filter(is_stray).count();
        Ok(())
    }
}
