//! Point clouds: LAS and LAZ, PLY and text, streamed and thinned.

mod georeference;
mod geotiff_keys;
mod las;
mod ply;
mod spool;
#[cfg(test)]
mod tests;
mod text;
mod thinning;
mod tiles;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::las::laz;
use crate::Error;
pub use georeference::Georeference;
pub(crate) use georeference::{Stated, reproject};
pub use spool::{Return, Spool};
use thinning::Thinner;
pub use tiles::Tiling;

/// The points that a reader hands over at a time.
const BATCH: usize = 500_000;

/// A unit of length.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LengthUnit {
    /// Metres.
    M,
    /// Centimetres.
    Cm,
    /// Millimetres.
    Mm,
    /// International feet.
    Ft,
    /// US survey feet.
    UsFt,
}

/// How a cloud is read.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct CloudOptions {
    /// The CRS, such as `EPSG:28992`, in place of the files' own.
    pub crs: Option<String>,
    /// The unit of all three coordinates, in place of the files' own. Without either, metres.
    pub units: Option<LengthUnit>,
    /// One point is kept in each cube of this side.
    #[schemars(range(min = 0.001, max = 1))]
    pub spacing_m: f64,
    /// The cubes grow as needed to keep no more than this many.
    #[schemars(range(min = 1000, max = 400_000_000))]
    pub max_points: u32,
}

impl Default for CloudOptions {
    fn default() -> Self {
        Self { crs: None, units: None, spacing_m: 0.03, max_points: 20_000_000 }
    }
}

/// Points in metres.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Cloud {
    /// East, north and up.
    pub points: Vec<[f64; 3]>,
    /// One for each point, on any scale; or empty.
    pub intensities: Vec<f32>,
    /// One sRGB colour for each point; or empty.
    pub colours: Vec<[u8; 3]>,
    /// The LAS class of each point, for [`laz()`] to write; or empty. Reading leaves it empty.
    pub classes: Vec<u8>,
    /// How these metres lie to the first file's own coordinates.
    pub georeference: Georeference,
}

impl Cloud {
    /// Bare points, without a CRS.
    pub fn new(points: Vec<[f64; 3]>) -> Self {
        Self { points, ..Self::default() }
    }
}

/// What [`cloud_info`] finds, in the file's own coordinates.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct CloudInfo {
    /// Such as `LAZ 1.4, point format 6`.
    pub format: String,
    /// The count of points.
    pub points: u64,
    /// The least x, y and z, if there is a point.
    pub min: Option<[f64; 3]>,
    /// The greatest.
    pub max: Option<[f64; 3]>,
    /// An authority code such as `EPSG:4326`, or else a PROJ string.
    pub crs: Option<String>,
    /// The CRS in words.
    pub crs_name: Option<String>,
    /// The metres in a unit of x and y, unless those are degrees.
    pub unit_m: Option<f64>,
    /// The metres in a unit of z.
    pub height_unit_m: f64,
    /// What is doubtful about it.
    pub warnings: Vec<String>,
}

/// A point as its file has it. Colours are on any scale.
#[derive(Clone, Copy, Default)]
struct Point {
    position: [f64; 3],
    intensity: f32,
    colour: [f32; 3],
    /// In the codes of LAS.
    class: u8,
    /// Its pulse went on, and returned again.
    is_passed: bool,
    /// Its file says that it is as good as deleted.
    is_withheld: bool,
}

/// What a point is, by its LAS class and its return.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// Class 6.
    Building,
    /// Ground or road.
    Ground,
    /// Not classified.
    Unknown,
    /// Vegetation, water, wires, bridges, or an unclassified return that is not its pulse's last.
    Clutter,
}

impl Kind {
    const ALL: [Self; 4] = [Self::Building, Self::Ground, Self::Unknown, Self::Clutter];
}

impl Point {
    /// `None` for noise.
    fn kind(&self) -> Option<Kind> {
        Some(match self.class {
            7 | 18 => return None,
            6 => Kind::Building,
            2 | 8 | 11 => Kind::Ground,
            3..=5 | 9 | 13..=17 => Kind::Clutter,
            _ if self.is_passed => Kind::Clutter,
            _ => Kind::Unknown,
        })
    }
}

trait Source {
    fn format(&self) -> String;

    fn stated(&self) -> Stated {
        Stated::default()
    }

    /// Appends some points, or none at the end. Errors are a cause and a remedy.
    fn fill(&mut self, points: &mut Vec<Point>) -> Result<(), Fault>;
}

type Fault = (String, &'static str);

fn head(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut head = Vec::new();
    File::open(path)?.take(16 << 10).read_to_end(&mut head)?;
    Ok(head)
}

fn open(path: &Path) -> Result<Box<dyn Source>, Error> {
    let unreadable = |error| Error::new(path, error, "check the path");
    let (head, file) = (head(path).map_err(unreadable)?, File::open(path).map_err(unreadable)?);
    let source: Result<Box<dyn Source>, Fault> = match &head[..] {
        [b'L', b'A', b'S', b'F', ..] => las::Las::open(file).map(|source| Box::new(source) as _),
        [b'p', b'l', b'y', ..] => ply::Ply::open(file).map(|source| Box::new(source) as _),
        _ => text::Text::open(file).map(|source| Box::new(source) as _),
    };
    source.map_err(|(cause, remedy)| Error::new(path, cause, remedy))
}

/// Hands over all points with finite coordinates, in batches. Returns what is doubtful.
fn stream(
    path: &Path,
    source: &mut dyn Source,
    mut take: impl FnMut(&mut [Point]) -> Result<(), Error>,
) -> Result<Vec<String>, Error> {
    let (mut points, mut dropped) = (Vec::new(), 0);
    loop {
        points.clear();
        source.fill(&mut points).map_err(|(cause, remedy)| Error::new(path, cause, remedy))?;
        let count = points.len();
        if count == 0 {
            let lost = (dropped > 0)
                .then(|| format!("points without finite coordinates were left out ({dropped})"));
            return Ok(source.stated().doubt.into_iter().chain(lost).collect());
        }
        points.retain(|point| point.position.iter().all(|value| value.abs() < 1e11));
        dropped += (count - points.len()) as u64;
        take(&mut points)?;
    }
}

/// Whether the file starts as LAS, LAZ or PLY does, or is text with a point on each line.
pub fn is_cloud_file(path: &Path) -> bool {
    head(path).is_ok_and(|head| {
        head.starts_with(b"LASF") || head.starts_with(b"ply") || text::resembles(&head)
    })
}

/// Describes a cloud. It reads every point, so a damaged file is an error.
pub fn cloud_info(path: &Path) -> Result<CloudInfo, Error> {
    let (mut source, mut count, mut bounds) = (open(path)?, 0, None);
    let warnings = stream(path, &mut *source, |points| {
        count += points.len() as u64;
        for Point { position, .. } in &*points {
            let [min, max] = bounds.get_or_insert([*position; 2]);
            for axis in 0..3 {
                (min[axis], max[axis]) =
                    (min[axis].min(position[axis]), max[axis].max(position[axis]));
            }
        }
        Ok(())
    })?;
    let stated = source.stated();
    let (unit_m, height_unit_m) = stated.units();
    Ok(CloudInfo {
        format: source.format(),
        points: count,
        min: bounds.map(|[min, _]| min),
        max: bounds.map(|[_, max]| max),
        crs: crate::info::crs_name(stated.crs.clone()),
        crs_name: stated.crs.as_ref().and_then(|crs| crs.name()),
        unit_m,
        height_unit_m,
        warnings,
    })
}

/// Reads files as one thinned cloud, in memory that does not grow past `max_points`. Feet become
/// metres, and degrees or Web Mercator are projected to UTM. It fails if there is no point at all.
pub fn read_cloud(
    paths: &[&Path],
    options: &CloudOptions,
    warnings: &mut Vec<String>,
) -> Result<Cloud, Error> {
    let mut thinner = Thinner::new(options.spacing_m, options.max_points as usize);
    let georeference = read_all(paths, options, None, warnings, |points| {
        points.iter().for_each(|point| thinner.add(point));
        Ok(())
    })?;
    if thinner.spacing > options.spacing_m {
        let spacing = thinner.spacing;
        warnings
            .push(format!("the cloud was thinned to {spacing:.3} m, to stay within `max_points`"));
    }
    Ok(thinner.finish(georeference))
}

/// Hands over the points of all files, in the metres of the first that has a CRS. A file without
/// one is in `assumed`.
fn read_all(
    paths: &[&Path],
    options: &CloudOptions,
    assumed: Option<&str>,
    warnings: &mut Vec<String>,
    mut take: impl FnMut(&[Point]) -> Result<(), Error>,
) -> Result<Georeference, Error> {
    let mut first: Option<Georeference> = None;
    for &path in paths {
        let mut source = open(path)?;
        let assumed = assumed.filter(|_| source.stated().crs.is_none()).map(String::from);
        let options = CloudOptions { crs: options.crs.clone().or(assumed), ..options.clone() };
        let (stated, mut own) = (source.stated().overridden(&options)?, None);
        let mut doubts = stream(path, &mut *source, |points| {
            let Some(&Point { position, .. }) = points.first() else { return Ok(()) };
            let own =
                own.get_or_insert_with(|| Georeference::new(&stated, position, first.as_ref()));
            own.to_metres(points)
                .map_err(|cause| Error::new(path, cause, "give its true CRS with `crs`"))?;
            match points.iter().any(|point| point.is_withheld) {
                true => {
                    take(&points.iter().filter(|it| !it.is_withheld).copied().collect::<Vec<_>>())
                }
                false => take(points),
            }
        })?;
        doubts.extend(own.is_none().then(|| "it holds no point".into()));
        warnings.extend(doubts.iter().map(|doubt| format!("{}: {doubt}", path.display())));
        first = [first, own].into_iter().flatten().min_by_key(|it| it.metric_crs().is_none());
    }
    let path = paths.first().copied().unwrap_or("".as_ref());
    first.ok_or_else(|| Error::new(path, "it holds no point", "give a scan with points"))
}
