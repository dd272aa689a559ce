//! `terrane city`

use std::path::{Path, PathBuf};

use clap::Args;
use terrane::engine::{Problem, escape};
use toml_edit::{Array, InlineTable};

use super::job::{Draft, JobArgs, PreviewArgs};
use super::{Failure, Session};

pub const RECIPE: &str = include_str!("../../pipeline/city.toml");
const COMPASS: [&str; 8] =
    ["north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"];

#[derive(Args)]
#[command(mut_arg("output", |arg| arg.value_name("OUT").help("OUT.glb, OUT.city.json, or FOLDER/tileset.json for 3D Tiles; OUT.buildings.csv goes beside it")))]
pub struct City {
    /// Airborne tiles and street scans: LAS, LAZ, COPC, PLY, or XYZ, PTS or CSV text
    #[arg(required = true, value_name = "CLOUD")]
    files: Vec<PathBuf>,
    /// Polygons in any format that GDAL reads [default: they are found in the points]
    #[arg(long, value_name = "VECTOR")]
    footprints: Option<PathBuf>,
    /// The ground [default: that of the points]
    #[arg(long, value_name = "RASTER")]
    dem: Option<PathBuf>,
    /// A photograph of a wall, its building's name, and where it faces: south, or 170; repeatable
    #[arg(long, num_args = 3, value_names = ["IMAGE", "BUILDING", "FACING"], allow_negative_numbers = true)]
    photo: Vec<String>,
    /// A further facade file whose corrections count; those of OUT.facade.json always do
    #[arg(long, value_name = "FILE.facade.json")]
    corrections: Vec<PathBuf>,
    /// 1 for blocks, 2 for roofs, 3 for windows and doors [default: 3; in CityJSON all]
    #[arg(long, value_parser = clap::value_parser!(i64).range(1..=3))]
    lod: Option<i64>,
    /// Repeat a building's own windows on the walls that were not seen, marked as inferred
    #[arg(long)]
    infer: bool,
    /// The clouds' CRS, in place of their own [default, where they have none: the footprints']
    #[arg(long)]
    crs: Option<String>,
    /// The footprints' CRS, in place of their own
    #[arg(long, value_name = "CRS", requires = "footprints")]
    footprints_crs: Option<String>,
    /// The clouds' unit, in place of their own
    #[arg(long, value_parser = ["m", "cm", "mm", "ft", "us-ft"], ignore_case = true)]
    units: Option<String>,
    /// Which glTF extensions the files may require [default: portable]
    #[arg(long, value_name = "NAME", value_parser = ["portable", "instanced", "web"], ignore_case = true)]
    profile: Option<String>,
    #[command(flatten)]
    preview: PreviewArgs,
    #[command(flatten)]
    job: JobArgs,
}

fn azimuth(facing: &str) -> Result<f64, Problem> {
    let word = facing.to_lowercase().replace(['-', ' '], "");
    let named = COMPASS.iter().position(|name| *name == word).map(|index| 45.0 * index as f64);
    named.or(facing.parse().ok()).ok_or_else(|| {
        let remedy = format!("give degrees clockwise from north, or one of {}", COMPASS.join(", "));
        Problem::new(format!("`{facing}` is no direction for a photographed wall"), remedy)
    })
}

/// The stage that writes `output`, unless that is glTF.
fn writer(output: &Path) -> Result<Option<&'static str>, Problem> {
    match output.file_name().unwrap_or_default().to_string_lossy().to_lowercase() {
        name if name.ends_with(".glb") => Ok(None),
        name if name.ends_with("tileset.json") => Ok(Some("tileset")),
        name if name.ends_with("json") => Ok(Some("cityjson")),
        _ => Err(Problem::new(
            format!("{}: its name does not say what to write", output.display()),
            "end it in .glb, in .city.json, or in tileset.json for 3D Tiles",
        )),
    }
}

/// Names the files that go beside a city, and takes corrections from them and from `others`.
pub fn name_files(draft: &mut Draft, others: &[PathBuf]) -> Result<(), Problem> {
    let beside = [
        ("table.file", "buildings.csv"),
        ("describe.file", "facade.json"),
        ("describe.tree", "facade.txt"),
    ];
    beside.iter().try_for_each(|(key, ending)| draft.set_beside(key, ending))?;
    let mut all = draft.inputs(others)?.unwrap_or_default();
    all.extend(draft.get("describe", "file"));
    draft.set("city.corrections", Some(all));
    Ok(())
}

impl City {
    fn add_photos(&self, draft: &mut Draft) -> Result<(), Problem> {
        let mut photos = Array::new();
        for (number, [file, building, facing]) in (1..).zip(self.photo.as_chunks().0) {
            let (photo, front) = (format!("photo{number}"), format!("front{number}"));
            draft.add(&photo, "photo", &[]);
            draft.set(&format!("{photo}.file"), Some(draft.input(file.as_ref())?));
            draft.add(&front, "photo_building", &[]);
            draft.set(&format!("{front}.photo"), Some(photo));
            photos.push(InlineTable::from_iter::<[(_, toml_edit::Value); 3]>([
                ("facades", front.into()),
                ("building", escape(building).into()),
                ("azimuth", azimuth(facing)?.into()),
            ]));
        }
        draft.set("city.photos", Some(photos).filter(|photos| !photos.is_empty()));
        Ok(())
    }

    pub fn run(&self, session: &Session) -> Result<(), Failure> {
        let mut draft = self.job.draft(RECIPE)?;
        draft.set("city.files", draft.inputs(&self.files)?);
        draft.set("city.crs", self.crs.as_deref().map(escape));
        draft.set("city.units", self.units.as_deref().map(str::to_lowercase));
        draft.set("city.lod", self.lod);
        draft.set("city.infer", self.infer.then_some(true));
        if let Some(file) = &self.footprints {
            draft.add("footprints", "footprints", &[]);
            draft.set("footprints.file", Some(draft.input(file)?));
            draft.set("footprints.crs", self.footprints_crs.as_deref().map(escape));
            draft.set("city.footprints", Some("footprints"));
        }
        if let Some(file) = &self.dem {
            draft.add("terrain", "dem", &[]);
            draft.set("terrain.files", draft.inputs(std::slice::from_ref(file))?);
            draft.set("terrain.denoise", Some(false));
            draft.set("city.terrain", Some("terrain"));
        }
        self.add_photos(&mut draft)?;
        draft.set("save.profile", self.profile.as_deref().map(str::to_lowercase));
        name_files(&mut draft, &self.corrections)?;
        self.preview.apply(&mut draft)?;
        if let Some(kind) = self.job.output.as_deref().map(writer).transpose()?.flatten() {
            draft.remove("save.scene");
            draft.set("save.type", Some(kind));
            draft.set("save.buildings", Some("city"));
            draft.set("save.lod", self.lod);
            if !draft.has("preview") {
                draft.remove("mesh");
            }
        }
        draft.finish(session)
    }
}
