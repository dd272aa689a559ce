//! Clouds of any size, sorted into squares of the map and kept in a temporary file.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use rustc_hash::FxHashMap;
use terrane_base::Warn;

use super::options::CloudOptions;
use super::raw_point::{Kind, RawPoint};
use super::{stream, thinning};
use crate::error::Error;
use crate::georeference::Georeference;
use crate::warning::Warning;

/// The side of the squares of the map that a spool sorts its points into, in millimetres.
const SQUARE_MM: i64 = 16_000;
/// When more points than this are in memory, all are moved to the temporary file.
const MAX_POINTS_IN_MEMORY: usize = 8_000_000;
/// This is added to a coordinate in millimetres before it is rounded down. It is just over a half,
/// so that exactly half a millimetre rounds up whatever the floating-point error in it.
const ROUNDING_MM: f64 = 0.501;
const WRITE_BUFFER_BYTES: usize = 1 << 20;

/// A point as a spool stores it. Thinning keeps the least record in each cube, so the order of the
/// fields decides which point is kept.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd, Pod, Zeroable)]
#[repr(C)]
struct Record {
    /// The discriminant of the point's [`Kind`].
    kind: u8,
    colour: [u8; 3],
    /// The distance east and north of the south-west corner of the point's square.
    offset_mm: [u16; 2],
    height_mm: i32,
    /// The bits of the intensity as an `f32`.
    intensity: u32,
}

/// A stored point with the index of the thinning cube that it falls in. These sort by cube first.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
struct KeyedRecord {
    cube: u64,
    record: Record,
}

/// The points in one square of the map.
#[derive(Default)]
struct Square {
    /// The ranges of the temporary file that hold the square's points, counted in records.
    in_file: Vec<Range<u64>>,
    in_memory: Vec<Record>,
}

/// One point of a [`Spool`]: a laser return with its attributes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Return {
    /// The position east, north and up, in metres, rounded to the millimetre.
    pub position: [f64; 3],
    /// What the point lies on, according to its file.
    pub kind: Kind,
    /// The intensity on the file's own scale, or 0 if the file has none.
    pub intensity: f32,
    /// The sRGB colour, or black if the file has none.
    pub colour: [u8; 3],
}

/// The points of many files, indexed so that they can be fetched by area. The result of a fetch
/// does not depend on how the points were divided among the files, on their order, or on
/// duplicates.
///
/// Beyond 8 million points, they are kept in the system's temporary folder, at 16 bytes each.
pub struct Spool {
    squares: FxHashMap<[i64; 2], Square>,
    file: Option<Mutex<File>>,
    /// How many points were added since the last flush to the file.
    in_memory: usize,
    count: u64,
    bounds: [[f64; 3]; 2],
    options: CloudOptions,
    georeference: Georeference,
}

fn cannot_spool(error: io::Error) -> Error {
    let remedy = "make room there, or name another folder in TMPDIR";
    Error::new(&std::env::temp_dir(), format_args!("cannot keep the points: {error}"), remedy)
}

impl Spool {
    /// Reads files as [`read_cloud`](crate::read_cloud) does, but leaves out points that are
    /// classed as noise. A file without a CRS is taken to share the own CRS of `beside`, unless
    /// that is in degrees.
    pub fn read(
        paths: &[&Path],
        options: &CloudOptions,
        beside: Option<&Georeference>,
        warnings: &mut impl Warn<Warning>,
    ) -> Result<Self, Error> {
        Self::read_with_memory_limit(MAX_POINTS_IN_MEMORY, paths, options, beside, warnings)
    }

    /// Reads files as [`read`](Self::read) does, and flushes to the temporary file whenever more
    /// than `max_in_memory` points are in memory.
    pub(super) fn read_with_memory_limit(
        max_in_memory: usize,
        paths: &[&Path],
        options: &CloudOptions,
        beside: Option<&Georeference>,
        warnings: &mut dyn Warn<Warning>,
    ) -> Result<Self, Error> {
        let mut spool = Self {
            squares: FxHashMap::default(),
            file: None,
            in_memory: 0,
            count: 0,
            bounds: [[f64::MAX; 3], [f64::MIN; 3]],
            options: options.clone(),
            georeference: Georeference::default(),
        };
        let assumed = beside.filter(|it| !it.is_projected_from_degrees());
        let assumed = assumed.and_then(Georeference::own_crs);
        spool.georeference = stream::read_in_metres(paths, options, assumed, warnings, |points| {
            spool.add(points);
            if spool.in_memory > max_in_memory {
                spool.flush_to_file().map_err(cannot_spool)
            } else {
                Ok(())
            }
        })?;
        Ok(spool)
    }

    /// Sorts a batch of points into their squares, in memory.
    fn add(&mut self, points: &[RawPoint]) {
        let scale = thinning::colour_scale(points);
        let millimetres =
            |point: &RawPoint| point.position.map(|at| (at * 1e3 + ROUNDING_MM).floor() as i64);
        let square = |point: &RawPoint| {
            let [x, y, _] = millimetres(point);
            [x, y].map(|at| at.div_euclid(SQUARE_MM))
        };
        for run in points.chunk_by(|a, b| square(a) == square(b)) {
            let in_memory = &mut self.squares.entry(square(&run[0])).or_default().in_memory;
            for point in run {
                let [x, y, z] = millimetres(point);
                let (Some(kind), Ok(height_mm)) = (point.kind(), i32::try_from(z)) else {
                    continue;
                };
                in_memory.push(Record {
                    kind: kind as u8,
                    colour: point.colour.map(|value| (value * scale + 0.5) as u8),
                    offset_mm: [x, y].map(|at| at.rem_euclid(SQUARE_MM) as u16),
                    height_mm,
                    intensity: point.intensity.to_bits(),
                });
                let [low, high] = &mut self.bounds;
                for (axis, at) in point.position.into_iter().enumerate() {
                    (low[axis], high[axis]) = (low[axis].min(at), high[axis].max(at));
                }
            }
        }
        self.in_memory += points.len();
        self.count += points.len() as u64;
    }

    /// Appends all points that are in memory to the temporary file.
    fn flush_to_file(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(Mutex::new(tempfile::tempfile()?)),
        };
        let file = file.get_mut().expect("nothing has been fetched");
        let mut end = file.stream_position()? / size_of::<Record>() as u64;
        let mut writer = BufWriter::with_capacity(WRITE_BUFFER_BYTES, file);
        for square in self.squares.values_mut().filter(|square| !square.in_memory.is_empty()) {
            let records = std::mem::take(&mut square.in_memory);
            writer.write_all(cast_slice(&records))?;
            square.in_file.push(end..end + records.len() as u64);
            end += records.len() as u64;
        }
        self.in_memory = 0;
        writer.flush()
    }

    /// Returns the number of points that were read, noise included.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Returns the least and the greatest x, y and z of the points, in metres.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        self.bounds
    }

    /// Returns the relation between the points' metres and the files' own coordinates.
    pub fn georeference(&self) -> &Georeference {
        &self.georeference
    }

    /// Returns the south-west corners, in metres, of the 16 m squares in which points were read, in
    /// no particular order. A square whose points were all noise is listed too.
    pub fn squares(&self) -> impl Iterator<Item = [f64; 2]> {
        self.squares.keys().map(|square| square.map(|index| (index * SQUARE_MM) as f64 / 1e3))
    }

    /// Returns the points between a south-west and a north-east corner, thinned to one in each
    /// cube. The side of a cube is `spacing_m` or the options' spacing, whichever is larger, and
    /// grows if more than the options' `max_points` would be returned.
    pub fn within(&self, corners: [[f64; 2]; 2], spacing_m: f64) -> Result<Vec<Return>, Error> {
        let [low, high] = corners.map(|corner| corner.map(|at| (at * 1e3).round() as i64));
        let span = |axis: usize| low[axis].div_euclid(SQUARE_MM)..=high[axis].div_euclid(SQUARE_MM);
        let mut cube_mm = ((spacing_m.max(self.options.spacing_m) * 1e3).round() as i32).max(1);
        'thinner: loop {
            let mut found = Vec::new();
            for key in span(1).flat_map(|y| span(0).map(move |x| [x, y])) {
                let Some(square) = self.squares.get(&key) else { continue };
                let place = |record: &Record| {
                    [0, 1].map(|axis| key[axis] * SQUARE_MM + i64::from(record.offset_mm[axis]))
                };
                let is_inside = |record: &Record| {
                    let [x, y] = place(record);
                    (low[0]..=high[0]).contains(&x) && (low[1]..=high[1]).contains(&y)
                };
                let records = self.thinned(square, cube_mm, is_inside).map_err(cannot_spool)?;
                found.extend(records.iter().map(|KeyedRecord { record, .. }| {
                    let [x, y] = place(record);
                    Return {
                        position: [x, y, record.height_mm.into()].map(|at| at as f64 / 1e3),
                        kind: Kind::ALL[usize::from(record.kind)],
                        intensity: f32::from_bits(record.intensity),
                        colour: record.colour,
                    }
                }));
                if found.len() > self.options.max_points as usize && i64::from(cube_mm) < SQUARE_MM
                {
                    cube_mm += cube_mm / 2 + 1;
                    continue 'thinner;
                }
            }
            return Ok(found);
        }
    }

    /// Thins the records of a square that pass `is_wanted` to one in each cube of side `cube_mm`:
    /// the first in the records' own order. The result is sorted by cube.
    fn thinned(
        &self,
        square: &Square,
        cube_mm: i32,
        is_wanted: impl Fn(&Record) -> bool,
    ) -> io::Result<Vec<KeyedRecord>> {
        let keyed = |record: &Record| {
            let [x, y] = record.offset_mm.map(|at| u64::from(u32::from(at) / cube_mm as u32));
            let z = u64::from(record.height_mm.div_euclid(cube_mm) as u32);
            KeyedRecord { cube: y << 48 | x << 32 | z, record: *record }
        };
        let thin = |kept: &mut Vec<KeyedRecord>| {
            kept.sort_unstable();
            kept.dedup_by_key(|it| it.cube);
        };
        let mut kept: Vec<_> =
            square.in_memory.iter().filter(|it| is_wanted(it)).map(keyed).collect();
        for (range, file) in square.in_file.iter().zip(self.file.iter().cycle()) {
            let mut records = vec![Record::zeroed(); (range.end - range.start) as usize];
            let mut file = file.lock().expect("reading does not panic");
            file.seek(SeekFrom::Start(range.start * size_of::<Record>() as u64))?;
            file.read_exact(cast_slice_mut(&mut records))?;
            drop(file);
            kept.extend(records.iter().filter(|it| is_wanted(it)).map(keyed));
            if kept.len() > MAX_POINTS_IN_MEMORY / 2 {
                thin(&mut kept);
            }
        }
        thin(&mut kept);
        Ok(kept)
    }
}
