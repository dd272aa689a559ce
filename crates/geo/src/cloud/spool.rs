//! Clouds of any size, sorted into squares of the map on their way to a temporary file.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use rustc_hash::FxHashMap;

use super::{CloudOptions, Georeference, Kind, Point, read_all, thinning};
use crate::Error;

/// The side of a square, in millimetres.
const SQUARE: i64 = 16_000;
/// The points that are held in memory before they go to the file.
const HELD: usize = 8_000_000;

/// A point, in millimetres from the corner of its square.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd, Pod, Zeroable)]
#[repr(C)]
struct Record {
    kind: u8,
    colour: [u8; 3],
    across: [u16; 2],
    up: i32,
    intensity: u32,
}

#[derive(Default)]
struct Square {
    /// Counted in records from the start of the file.
    stored: Vec<Range<u64>>,
    held: Vec<Record>,
}

/// A point of a [`Spool`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Return {
    /// East, north and up, in metres to the millimetre.
    pub position: [f64; 3],
    /// What its file says that it is.
    pub kind: Kind,
    /// On any scale; 0 if there is none.
    pub intensity: f32,
    /// sRGB; black if there is none.
    pub colour: [u8; 3],
}

/// The points of many files, to be fetched by place. What is fetched does not depend on how they
/// were shared among the files, on their order, or on points that two files both hold.
///
/// Past 8 million points it keeps them in the system's temporary folder, at 16 bytes each.
pub struct Spool {
    squares: FxHashMap<[i64; 2], Square>,
    file: Option<Mutex<File>>,
    held: usize,
    count: u64,
    bounds: [[f64; 3]; 2],
    options: CloudOptions,
    georeference: Georeference,
}

fn no_room(error: io::Error) -> Error {
    let remedy = "make room there, or name another folder in TMPDIR";
    Error::new(&std::env::temp_dir(), format_args!("cannot keep the points: {error}"), remedy)
}

impl Spool {
    /// Reads files as [`read_cloud`](crate::read_cloud) does, less what they class as noise. A
    /// file without a CRS is taken to share that of `beside`, unless that is in degrees.
    pub fn read(
        paths: &[&Path],
        options: &CloudOptions,
        beside: Option<&Georeference>,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        Self::read_holding(HELD, paths, options, beside, warnings)
    }

    pub(super) fn read_holding(
        most: usize,
        paths: &[&Path],
        options: &CloudOptions,
        beside: Option<&Georeference>,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let mut spool = Self {
            squares: FxHashMap::default(),
            file: None,
            held: 0,
            count: 0,
            bounds: [[f64::MAX; 3], [f64::MIN; 3]],
            options: options.clone(),
            georeference: Georeference::default(),
        };
        let assumed = beside.filter(|it| !it.is_projected_from_degrees());
        let assumed = assumed.and_then(Georeference::own_crs);
        spool.georeference = read_all(paths, options, assumed, warnings, |points| {
            spool.add(points);
            if spool.held > most { spool.store().map_err(no_room) } else { Ok(()) }
        })?;
        Ok(spool)
    }

    fn add(&mut self, points: &[Point]) {
        let scale = thinning::colour_scale(points);
        let millimetres =
            |point: &Point| point.position.map(|at| (at * 1e3 + 0.501).floor() as i64);
        let square = |point: &Point| {
            let [x, y, _] = millimetres(point);
            [x, y].map(|at| at.div_euclid(SQUARE))
        };
        for run in points.chunk_by(|a, b| square(a) == square(b)) {
            let held = &mut self.squares.entry(square(&run[0])).or_default().held;
            for point in run {
                let [x, y, z] = millimetres(point);
                let (Some(kind), Ok(up)) = (point.kind(), i32::try_from(z)) else { continue };
                held.push(Record {
                    kind: kind as u8,
                    colour: point.colour.map(|value| (value * scale + 0.5) as u8),
                    across: [x, y].map(|at| at.rem_euclid(SQUARE) as u16),
                    up,
                    intensity: point.intensity.to_bits(),
                });
                let [low, high] = &mut self.bounds;
                for (axis, at) in point.position.into_iter().enumerate() {
                    (low[axis], high[axis]) = (low[axis].min(at), high[axis].max(at));
                }
            }
        }
        self.held += points.len();
        self.count += points.len() as u64;
    }

    fn store(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(Mutex::new(tempfile::tempfile()?)),
        };
        let file = file.get_mut().expect("nothing has been fetched");
        let mut end = file.stream_position()? / size_of::<Record>() as u64;
        let mut writer = BufWriter::with_capacity(1 << 20, file);
        for square in self.squares.values_mut().filter(|square| !square.held.is_empty()) {
            let records = std::mem::take(&mut square.held);
            writer.write_all(cast_slice(&records))?;
            square.stored.push(end..end + records.len() as u64);
            end += records.len() as u64;
        }
        self.held = 0;
        writer.flush()
    }

    /// The points that were read.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Their least and greatest coordinates.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        self.bounds
    }

    /// How their metres lie to the files' own coordinates.
    pub fn georeference(&self) -> &Georeference {
        &self.georeference
    }

    /// The south-west corners of squares of 16 m that hold all the points, in no order.
    pub fn squares(&self) -> impl Iterator<Item = [f64; 2]> {
        self.squares.keys().map(|square| square.map(|index| (index * SQUARE) as f64 / 1e3))
    }

    /// The points between a south-west and a north-east corner, with one in each cube of
    /// `spacing_m` or of the options' spacing, whichever is larger. The cubes grow if that leaves
    /// more than the options allow.
    pub fn within(&self, corners: [[f64; 2]; 2], spacing_m: f64) -> Result<Vec<Return>, Error> {
        let [low, high] = corners.map(|corner| corner.map(|at| (at * 1e3).round() as i64));
        let span = |axis: usize| low[axis].div_euclid(SQUARE)..=high[axis].div_euclid(SQUARE);
        let mut cube = ((spacing_m.max(self.options.spacing_m) * 1e3).round() as i32).max(1);
        'thinner: loop {
            let mut found = Vec::new();
            for key in span(1).flat_map(|y| span(0).map(move |x| [x, y])) {
                let Some(square) = self.squares.get(&key) else { continue };
                let place = |record: &Record| {
                    [0, 1].map(|axis| key[axis] * SQUARE + i64::from(record.across[axis]))
                };
                let is_inside = |record: &Record| {
                    let [x, y] = place(record);
                    (low[0]..=high[0]).contains(&x) && (low[1]..=high[1]).contains(&y)
                };
                let records = self.thinned(square, cube, is_inside).map_err(no_room)?;
                found.extend(records.iter().map(|(_, record)| {
                    let [x, y] = place(record);
                    Return {
                        position: [x, y, record.up.into()].map(|at| at as f64 / 1e3),
                        kind: Kind::ALL[usize::from(record.kind)],
                        intensity: f32::from_bits(record.intensity),
                        colour: record.colour,
                    }
                }));
                if found.len() > self.options.max_points as usize && i64::from(cube) < SQUARE {
                    cube += cube / 2 + 1;
                    continue 'thinner;
                }
            }
            return Ok(found);
        }
    }

    /// The least record of each cube, after that cube's number, in their order.
    fn thinned(
        &self,
        square: &Square,
        cube: i32,
        is_wanted: impl Fn(&Record) -> bool,
    ) -> io::Result<Vec<(u64, Record)>> {
        let numbered = |record: &Record| {
            let [x, y] = record.across.map(|at| u64::from(u32::from(at) / cube as u32));
            (y << 48 | x << 32 | u64::from(record.up.div_euclid(cube) as u32), *record)
        };
        let thin = |kept: &mut Vec<(u64, Record)>| {
            kept.sort_unstable();
            kept.dedup_by_key(|(number, _)| *number);
        };
        let mut kept: Vec<_> =
            square.held.iter().filter(|it| is_wanted(it)).map(numbered).collect();
        for (range, file) in square.stored.iter().zip(self.file.iter().cycle()) {
            let mut records = vec![Record::zeroed(); (range.end - range.start) as usize];
            let mut file = file.lock().expect("reading does not panic");
            file.seek(SeekFrom::Start(range.start * size_of::<Record>() as u64))?;
            file.read_exact(cast_slice_mut(&mut records))?;
            drop(file);
            kept.extend(records.iter().filter(|it| is_wanted(it)).map(numbered));
            if kept.len() > HELD / 2 {
                thin(&mut kept);
            }
        }
        thin(&mut kept);
        Ok(kept)
    }
}
