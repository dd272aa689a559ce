//! LAS 1.0 to 1.4, LAZ and COPC. The `laz` crate trusts its input, so all that says how much to
//! allocate is checked first, and the records are read here to see every extended one.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};

use gdal::spatial_ref::SpatialRef;
use las::{LazParallelism, PointData, PointDataBuilder, Reader, ReaderOptions, Vlr};
use laz::LazVlr;
use laz::laszip::ChunkTable;

use super::{BATCH, Cloud, Fault, Point, Source, Stated, geotiff_keys};
use crate::{Error, grid};

const WKT: u16 = 2112;
const LASZIP: u16 = 22204;
const AGAIN: &str = "copy or export the file again";

pub struct Las {
    reader: Reader,
    batch: PointData,
    stated: Stated,
    done: u64,
    /// The points that lie far outside the header's box.
    strays: usize,
}

fn damaged(cause: impl std::fmt::Display) -> Fault {
    (format!("the LAS file is cut short or damaged: {cause}"), AGAIN)
}

fn guarded<T>(work: impl FnOnce() -> las::Result<T>) -> Result<T, Fault> {
    let result =
        catch_unwind(AssertUnwindSafe(work)).map_err(|_| damaged("it cannot be decoded"))?;
    result.map_err(damaged)
}

fn read_at<const N: usize>(file: &mut BufReader<File>, offset: u64) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(&mut bytes).map(|()| bytes)
}

/// The ids and data of the records that describe the CRS and the compression.
fn records(
    file: &mut BufReader<File>,
    header: &las::raw::Header,
    size: u64,
) -> io::Result<Vec<(u16, Vec<u8>)>> {
    let plain = (u64::from(header.header_size), header.number_of_variable_length_records, 54);
    let extended =
        header.evlr.map(|evlr| (evlr.start_of_first_evlr, evlr.number_of_evlrs.max(1), 60));
    let mut records = Vec::new();
    for (mut offset, count, head) in [plain].into_iter().chain(extended) {
        for _ in 0..count {
            let start: [u8; 28] = read_at(file, offset)?;
            let length = u64::from_le_bytes(*start.last_chunk().expect("it is longer"));
            let length = if head == 54 { length & 0xffff } else { length };
            let end = (offset + head).checked_add(length).filter(|&end| end <= size);
            let end = end.ok_or_else(|| io::Error::other("a record runs past its end"))?;
            if [&b"LASF_Projection"[..], b"laszip", b"liblas"]
                .iter()
                .any(|user| start[2..].starts_with(user))
            {
                let mut data = vec![0; length as usize];
                file.seek(SeekFrom::Start(offset + head))?;
                file.read_exact(&mut data)?;
                records.push((u16::from_le_bytes([start[18], start[19]]), data));
            }
            offset = end;
        }
    }
    Ok(records)
}

/// The layers that an item of a LAZ 1.4 point is packed in, from its type and its size.
fn layers([kind, _, low, high, ..]: [u8; 6]) -> u64 {
    match kind {
        10 => 9,
        11 | 13 => 1,
        12 => 2,
        _ => u16::from_le_bytes([low, high]).into(),
    }
}

/// Whether the table of chunks is where it should be and of a likely length, and whether each
/// chunk's `layers` end before it. They follow a point of `length` bytes, a count, and their sizes.
fn check_chunks(
    file: &mut BufReader<File>,
    [start, size]: [u64; 2],
    count: u64,
    [length, layers]: [u64; 2],
) -> io::Result<bool> {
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

/// Whether the chunks' lengths, as their table has them, are more than the file's.
fn chunks_overrun(
    file: &mut BufReader<File>,
    laszip: &[u8],
    [start, size]: [u64; 2],
) -> las::Result<bool> {
    file.seek(SeekFrom::Start(start))?;
    let table = ChunkTable::read_from(file, &LazVlr::from_buffer(laszip)?)?;
    Ok(table.as_ref().iter().fold(0, |sum, chunk| chunk.byte_count.saturating_add(sum)) > size)
}

fn stated(records: &[(u16, Vec<u8>)], prefers_wkt: bool) -> Stated {
    let record =
        |id: u16| records.iter().find(|record| record.0 == id).map_or(&[][..], |record| &record.1);
    let text = String::from_utf8_lossy(record(WKT));
    let text = text.split('\0').next().unwrap_or_default().trim();
    crate::source::silence();
    let wkt = SpatialRef::from_wkt(text).ok().filter(|_| !text.is_empty()).map(Stated::of);
    let keys = geotiff_keys::parse(geotiff_keys::RECORDS.map(record));
    match wkt {
        Some(wkt) if prefers_wkt || keys.crs.is_none() => wkt,
        _ if keys.crs.is_none() && text.len() > 4 => Stated {
            doubt: Some("its CRS cannot be read, and is ignored; `crs` sets one".into()),
            ..keys
        },
        _ => keys,
    }
}

impl Las {
    pub fn open(file: File) -> Result<Self, Fault> {
        let size = file.metadata().map_err(damaged)?.len();
        let mut file = BufReader::new(file);
        let header = guarded(|| las::raw::Header::read_from(&mut file))?;
        let records = records(&mut file, &header, size).map_err(damaged)?;
        let legacy = u64::from(header.number_of_point_records);
        let count = header.large_file.map_or(legacy, |large| {
            Some(large.number_of_point_records).filter(|&count| count > 0).unwrap_or(legacy)
        });
        let (start, length) =
            (u64::from(header.offset_to_point_data), u64::from(header.point_data_record_length));

        if legacy != 0 && legacy != count {
            return Err(damaged(format_args!(
                "its header claims both {legacy} and {count} points"
            )));
        }
        let scales = [header.x_scale_factor, header.y_scale_factor, header.z_scale_factor];
        let offsets = [header.x_offset, header.y_offset, header.z_offset];
        if !scales.iter().all(|scale| (1e-20..1e6).contains(&scale.abs()))
            || !offsets.iter().all(|offset| offset.abs() < 1e11)
        {
            return Err(damaged("its scales or offsets make no sense"));
        }

        let mut parallelism = LazParallelism::Yes;
        match records.iter().find(|record| record.0 == LASZIP).map(|record| &record.1) {
            Some(laszip) if header.point_data_record_format >= 64 => {
                if !matches!(laszip[..], [2 | 3, 0, 0, 0, ..]) {
                    let cause = "it is packed by an early or unknown LASzip compressor, which cannot be read";
                    return Err((cause.into(), "unpack it with laszip or PDAL, and pack it again"));
                }
                let items = laszip.get(34..).unwrap_or_default().as_chunks::<6>().0;
                if items
                    .iter()
                    .map(|item| u64::from(u16::from_le_bytes([item[2], item[3]])))
                    .sum::<u64>()
                    != length
                {
                    return Err(damaged(
                        "its header and its compressor disagree on a point's length",
                    ));
                }
                let layers = items.iter().copied().filter(|item| item[0] >= 10).map(layers).sum();
                if count > 0
                    && !check_chunks(&mut file, [start, size], count, [length, layers])
                        .is_ok_and(|sound| sound)
                {
                    return Err(damaged("its chunks or the table of them are missing"));
                }
                // Unpacking in parallel holds whole chunks in memory.
                let chunk = laszip
                    .get(12..)
                    .and_then(<[u8]>::first_chunk)
                    .map_or(0, |&word| u32::from_le_bytes(word));
                if count <= chunk.into() || !(1..=BATCH as u32).contains(&chunk) {
                    parallelism = LazParallelism::No;
                } else if guarded(|| chunks_overrun(&mut file, laszip, [start, size]))? {
                    return Err(damaged("its chunks are said to be longer than the file"));
                }
            }
            _ => {
                let end = header.evlr.map_or(size, |evlr| evlr.start_of_first_evlr);
                let held = end.saturating_sub(start) / length.max(1);
                if held < count
                    || count == 0
                        && held > 2
                        && header.start_of_waveform_data_packet_record.unwrap_or(0) == 0
                {
                    return Err((
                        format!("its header claims {count} points, but it holds {held}"),
                        AGAIN,
                    ));
                }
            }
        }
        file.rewind().map_err(damaged)?;
        let options = ReaderOptions::default().with_laz_parallelism(parallelism);
        let reader = guarded(|| Reader::with_options(file, options))?;
        let batch = PointDataBuilder::new().for_header(reader.header()).build();
        let stated = stated(&records, reader.header().has_wkt_crs());
        Ok(Self { reader, batch, stated, done: 0, strays: 0 })
    }
}

impl Source for Las {
    fn format(&self) -> String {
        let (header, format) = (self.reader.header(), self.reader.header().point_format());
        let name = if format.is_compressed { "LAZ" } else { "LAS" };
        format!(
            "{name} {}, point format {}",
            header.version(),
            format.to_u8().unwrap_or_default() & 0x3f
        )
    }

    fn stated(&self) -> Stated {
        let strays = (self.strays > 0).then(|| {
            format!(
                "points lie outside its header's bounds, so it may be damaged ({})",
                self.strays
            )
        });
        Stated { doubt: strays.or(self.stated.doubt.clone()), ..self.stated.clone() }
    }

    fn fill(&mut self, points: &mut Vec<Point>) -> Result<(), Fault> {
        let left = self.reader.header().number_of_points() - self.done;
        if left == 0 {
            return Ok(());
        }
        let wanted = left.min((BATCH * 40 / self.batch.record_len().max(40)) as u64);
        self.done += guarded(|| self.reader.fill_points(wanted, &mut self.batch))?;
        let batch = &self.batch;
        let positions = batch.x().zip(batch.y()).zip(batch.z()).map(|((x, y), z)| [x, y, z]);
        let point = |(position, intensity): (_, u16)| Point {
            position,
            intensity: intensity.into(),
            ..Point::default()
        };
        points.extend(positions.zip(batch.intensity()).map(point));
        for (point, (r, g, b)) in points.iter_mut().zip(batch.rgb().into_iter().flatten()) {
            point.colour = [r, g, b].map(f32::from);
        }
        let returns = batch.return_number().zip(batch.number_of_returns());
        for ((point, class), (own, all)) in
            points.iter_mut().zip(batch.classification()).zip(returns)
        {
            (point.class, point.is_passed) = (class, own > 0 && own < all);
        }
        // Formats 0 to 5 have the flag among the bits of the class, but not in LAS 1.0.
        let header = self.reader.header();
        let flag = match (header.point_format().is_extended, header.version().minor) {
            (true, _) => 0x04,
            (_, 0) => 0,
            _ => 0x80,
        };
        for (point, record) in
            points.iter_mut().zip(batch.raw_bytes().chunks_exact(batch.record_len()))
        {
            point.is_withheld = record[15] & flag != 0;
        }
        let las::Bounds { min, max } = self.reader.header().bounds();
        let spans = [[min.x, max.x], [min.y, max.y], [min.z, max.z]];
        let is_stray = |point: &&Point| {
            point
                .position
                .iter()
                .zip(spans)
                .any(|(at, [min, max])| (at - min.midpoint(max)).abs() > max - min + 1.0)
        };
        self.strays += points.iter().filter(is_stray).count();
        Ok(())
    }
}

/// The bytes of a LAZ 1.4 file of the cloud's metres, to a millimetre. Intensities are cut to 16
/// bits.
pub fn laz(cloud: &Cloud, crs: Option<&str>) -> Result<Vec<u8>, Error> {
    let wkt = crs.map(grid::crs).transpose()?.and_then(|crs| crs.to_wkt().ok());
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
            .map(|at| las::Transform { scale: 0.001, offset: at.round() });
        (builder.transforms, builder.has_wkt_crs) = (las::Vector { x, y, z }, true);
        builder.vlrs.extend(wkt.map(|wkt| Vlr {
            user_id: "LASF_Projection".into(),
            record_id: WKT,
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
        // The counts of LAS 1.2 must be zero in these formats.
        bytes[107..131].fill(0);
        Ok::<_, las::Error>(bytes)
    };
    write().map_err(|error| {
        Error::new("LAZ".as_ref(), error, "keep the points within 2,000 km of each other")
    })
}
