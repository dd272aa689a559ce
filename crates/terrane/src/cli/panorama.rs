//! `terrane panorama`

use std::path::PathBuf;

use clap::Args;
use toml_edit::Array;

use super::job::{JobArgs, text};
use super::{Failure, Session};

pub const RECIPE: &str = include_str!("../../pipeline/panorama.toml");

#[derive(Args)]
#[command(allow_negative_numbers = true)]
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
    /// Pixels [default: 2400x1500]
    #[arg(long, value_name = "WxH", value_parser = |text: &str| pair::<i64>(text, &['x', 'X', '×'], "2400x1500"))]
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
    #[command(flatten)]
    job: JobArgs,
}

fn pair<T: std::str::FromStr>(
    text: &str,
    separators: &[char],
    example: &str,
) -> Result<[T; 2], String> {
    let both = text
        .split_once(separators)
        .and_then(|(a, b)| Some([a.trim().parse().ok()?, b.trim().parse().ok()?]));
    both.ok_or(format!("give two numbers, as in {example}"))
}

impl Panorama {
    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let mut draft = self.job.draft(RECIPE)?;
        draft.set("terrain.files", draft.inputs(&self.dem)?);
        draft.set("terrain.band", self.band.map(i64::from));
        draft.set("terrain.crs", self.crs.as_deref());
        draft.set("cover.files", draft.inputs(&self.landcover)?);
        draft.set("cover.band", self.landcover_band.map(i64::from));
        draft.set("cover.legend", self.legend.as_ref().map(|path| draft.input(path)).transpose()?);
        draft.set("style.style", self.style.as_ref().map(|path| draft.input(path)).transpose()?);
        draft.set("view.size", self.size.map(Array::from_iter));
        draft.set("view.azimuth", self.azimuth);
        draft.set("view.pitch", self.pitch);
        draft.set("view.target", self.target.map(Array::from_iter));
        draft.set("view.fov", self.fov);
        draft.set("view.exaggeration", self.exaggeration);
        draft.set("view.sun.azimuth", self.sun_azimuth);
        draft.set("view.sun.altitude", self.sun_altitude);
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
