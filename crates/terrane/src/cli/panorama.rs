//! `terrane panorama`

use std::path::PathBuf;

use clap::Args;
use terrane::engine::Problem;
use toml_edit::Array;

use super::job::{JobArgs, pair, size, text};
use super::{Failure, Session};

pub const RECIPE: &str = include_str!("../../pipeline/panorama.toml");
const FLIGHT: &str = include_str!("../../pipeline/flight.toml");

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[command(mut_arg("output", |arg| arg.help("The picture to write: PNG, JPEG or TIFF; for a flight, a video or a folder")))]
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
    /// A built-in style, a painting, or a style file [default: summer]
    #[arg(long, value_name = "NAME|IMAGE|FILE.toml")]
    style: Option<PathBuf>,
    /// Pixels [default: 2400x1500, and 1280x720 for a flight]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<[i64; 2]>,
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
    /// Where the sun stands, clockwise from north [default: to the left]
    #[arg(long, value_name = "DEGREES")]
    sun_azimuth: Option<f64>,
    /// The sun's height [default: 34]
    #[arg(long, value_name = "DEGREES")]
    sun_altitude: Option<f64>,
    /// Also write land cover, altitude, depth, shading, shadow and silhouettes here
    #[arg(long, value_name = "DIR")]
    guides: Option<PathBuf>,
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
}

impl Panorama {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let is_flight = self.path.is_some()
            || self.orbit.or(self.seconds).or(self.fps).is_some()
            || self.job.output.as_deref().is_some_and(terrane::video::Sink::is_video);
        if is_flight && self.guides.is_some() {
            return Err(
                Problem::new("a flight has no guides to write", "leave out `--guides`").into()
            );
        }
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
        draft.set("style.style", self.style.as_ref().map(|path| draft.input(path)).transpose()?);
        draft.set(&key("size"), self.size.map(Array::from_iter));
        draft.set(&key("azimuth"), self.azimuth);
        draft.set(&key("pitch"), self.pitch);
        draft.set(&key("target"), self.target.map(Array::from_iter));
        draft.set(&key("fov"), self.fov);
        draft.set(&key("exaggeration"), self.exaggeration);
        draft.set(&key("sun.azimuth"), self.sun_azimuth);
        draft.set(&key("sun.altitude"), self.sun_altitude);
        if let Some(folder) = &self.guides {
            draft.set("guides.type", Some("guides"));
            draft.set("guides.view", Some("view"));
            for name in ["landcover", "altitude", "depth", "shading", "shadow", "silhouettes"] {
                draft.set(
                    &format!("guides.{name}"),
                    Some(text(&folder.join(format!("{name}.png")))?),
                );
            }
        }
        draft.finish(session)
    }
}
