//! `terrane panorama`

mod print;

use std::path::PathBuf;

use clap::Args;
use toml_edit::{Array, InlineTable, Value};

use super::job::{JobArgs, pair};
use super::{Failure, Session};
use print::{Print, Size};

pub const RECIPE: &str = include_str!("../../pipeline/panorama.toml");
const FLIGHT: &str = include_str!("../../pipeline/flight.toml");

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[command(mut_arg("output", |arg| arg.help("The picture to write: PNG, JPEG, TIFF or SVG; for a flight, a video or a folder")))]
pub struct Panorama {
    /// Elevation rasters: one, or the tiles of one region, zipped or not
    #[arg(required = true)]
    dem: Vec<PathBuf>,
    /// The DEM's band [default: 1]
    #[arg(long, value_name = "N")]
    band: Option<u32>,
    /// The DEM's CRS, if it has none or a wrong one, such as EPSG:32632
    #[arg(long)]
    crs: Option<String>,
    /// Land-cover codes, on any grid; repeat for tiles [default: derived from height and slope]
    #[arg(long, value_name = "RASTER")]
    landcover: Vec<PathBuf>,
    /// The land cover's band
    #[arg(long, value_name = "N", requires = "landcover")]
    landcover_band: Option<u32>,
    /// What the codes mean: nlcd, corine, corine-grid, worldcover, landfire, or a TOML file
    #[arg(long, value_name = "NAME|FILE", requires = "landcover")]
    legend: Option<PathBuf>,
    /// summer, winter, a painting, or a style's folder or file; repeat to join several [default: summer]
    #[arg(long, value_name = "NAME|IMAGE|DIR|FILE.toml")]
    style: Vec<PathBuf>,
    /// Snow lies above this height [default: none in summer; all but the deepest valleys in winter]
    #[arg(long, value_name = "METRES")]
    snow_line: Option<f64>,
    /// Pixels, or paper as in 60x40cm or 24x16in [default: 2400x1500, and 1280x720 for a flight]
    #[arg(long, value_name = "WxH", value_parser = Size::parse)]
    size: Option<Size>,
    /// The direction of view, clockwise from north [default: the best of eight]
    #[arg(long, value_name = "DEGREES")]
    azimuth: Option<f64>,
    /// How steeply to look down [default: what fills the frame]
    #[arg(long, value_name = "DEGREES")]
    pitch: Option<f64>,
    /// The point to look at, in the DEM's coordinates
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = |text: &str| pair::<f64>(text, &[','], "-113.0,37.25"))]
    target: Option<[f64; 2]>,
    /// The field of view; less zooms in [default: 24]
    #[arg(long, value_name = "DEGREES")]
    fov: Option<f64>,
    /// Vertical exaggeration [default: by how steep the terrain is]
    #[arg(long, value_name = "FACTOR")]
    exaggeration: Option<f64>,
    /// The exaggeration at the horizon, as a multiple of that in front [default: 1]
    #[arg(long, value_name = "FACTOR")]
    far_exaggeration: Option<f64>,
    /// From 0 for plain perspective to 2 for a very steep foreground [default: 1]
    #[arg(long, value_name = "AMOUNT")]
    bend: Option<f64>,
    /// How far the horizon sinks at the sides, as a share of the width [default: 0.015]
    #[arg(long, value_name = "SHARE")]
    curve: Option<f64>,
    /// Enlarge the mountain here by a factor, and turn it by degrees, within metres; repeat for more [default: 1.4,0,3000]
    #[arg(long, value_name = "X,Y[,FACTOR[,TURN[,RADIUS]]]", allow_hyphen_values = true, value_parser = peak)]
    peak: Vec<InlineTable>,
    /// Where the sun stands, clockwise from north [default: to the left]
    #[arg(long, value_name = "DEGREES")]
    sun_azimuth: Option<f64>,
    /// The sun's height [default: 34]
    #[arg(long, value_name = "DEGREES")]
    sun_altitude: Option<f64>,
    /// Fly along the stops in this file
    #[arg(long, value_name = "FILE.toml", conflicts_with_all = ["orbit", "seconds"])]
    path: Option<PathBuf>,
    /// Fly around the target, clockwise [default for a video: 30]
    #[arg(long, value_name = "DEGREES")]
    orbit: Option<f64>,
    /// How long that takes [default: 5 degrees a second]
    #[arg(long)]
    seconds: Option<f64>,
    /// A flight's frames a second [default: 25]
    #[arg(long, value_name = "RATE")]
    fps: Option<f64>,
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    print: Print,
}

fn peak(text: &str) -> Result<InlineTable, String> {
    let numbers: Option<Vec<f64>> =
        text.split(',').map(|number| number.trim().parse().ok()).collect();
    let numbers = numbers.filter(|numbers| (2..=5).contains(&numbers.len()));
    let numbers = numbers.ok_or("give two to five numbers, as in 10.867,46.885,1.5")?;
    let mut peak = InlineTable::from_iter([("at", Value::from_iter(numbers[..2].iter().copied()))]);
    peak.extend(["enlarge", "turn", "radius"].into_iter().zip(numbers[2..].iter().copied()));
    Ok(peak)
}

impl Panorama {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let is_flight = self.path.is_some()
            || self.orbit.or(self.seconds).or(self.fps).is_some()
            || self.job.output.as_deref().is_some_and(terrane::video::Sink::is_video);
        let (mut draft, stage) = if is_flight {
            (self.job.draft_saving_in("flight", FLIGHT)?, "flight")
        } else {
            (self.job.draft(RECIPE)?, "view")
        };
        let key = |option: &str| format!("{stage}.{option}");
        draft.set("flight.path", self.path.as_ref().map(|path| draft.input(path)).transpose()?);
        draft.set("flight.orbit", self.orbit);
        draft.set("flight.seconds", self.seconds);
        draft.set("flight.fps", self.fps);
        draft.set("terrain.files", draft.inputs(&self.dem)?);
        draft.set("terrain.band", self.band.map(i64::from));
        draft.set("terrain.crs", self.crs.as_deref());
        draft.set("cover.files", draft.inputs(&self.landcover)?);
        draft.set("cover.band", self.landcover_band.map(i64::from));
        draft.set("cover.legend", self.legend.as_ref().map(|path| draft.input(path)).transpose()?);
        draft.set("style.style", draft.inputs(&self.style)?);
        draft.set(&key("size"), self.size.map(|size| Array::from_iter(self.print.pixels(size))));
        draft.set(&key("azimuth"), self.azimuth);
        draft.set(&key("pitch"), self.pitch);
        draft.set(&key("target"), self.target.map(Array::from_iter));
        draft.set(&key("fov"), self.fov);
        draft.set(&key("exaggeration"), self.exaggeration);
        draft.set(&key("far_exaggeration"), self.far_exaggeration);
        draft.set(&key("bend"), self.bend);
        draft.set(&key("curve"), self.curve);
        draft.set(
            &key("peaks"),
            (!self.peak.is_empty()).then(|| Array::from_iter(self.peak.clone())),
        );
        draft.set(if is_flight { "flight.snow_line" } else { "paint.snow_line" }, self.snow_line);
        draft.set(&key("sun.azimuth"), self.sun_azimuth);
        draft.set(&key("sun.altitude"), self.sun_altitude);
        if is_flight { self.print.refuse_for_flight() } else { self.print.apply(&mut draft) }?;
        draft.finish(session)
    }
}
