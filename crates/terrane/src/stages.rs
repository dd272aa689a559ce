//! The stages: thin adapters from options and typed inputs to the library.

mod amplify;
mod city;
mod city_facades;
mod city_mesh;
mod city_table;
mod cityjson;
mod cloud;
mod combine;
mod dem;
mod derive;
mod facade_files;
mod facade_mesh;
mod facade_model;
mod facades;
mod flight;
mod footprints;
mod forest;
mod gltf;
mod grow;
mod guides;
mod image;
mod landcover;
mod layers;
mod levels;
mod merge_cities;
mod mountains;
mod overlay;
mod paint;
mod photo;
mod photo_building;
mod photo_files;
mod plant_file;
mod plants;
mod preview;
mod shore;
mod street;
mod study;
mod style;
mod stylize;
mod summary;
mod tileset;
mod train_facade;
mod transfer;
mod view;
mod village;

use std::path::{Path, PathBuf};

use miette::{Diagnostic, Report, miette};
use ndarray::Array2;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use terrane_compute::Device;
use terrane_engine::{Artifact, BadOption, Catalog, Context, InputFile};
use terrane_panorama as panorama;

#[cfg(test)]
pub(crate) use {flight::PathFile, style::file::StyleFile};

/// All of Terrane's stage types. Pass a [`Device`] as the host when running a plan of them;
/// without one they use the CPU.
pub fn catalog() -> Catalog {
    Catalog::default()
        .with::<dem::Dem>()
        .with::<landcover::Landcover>()
        .with::<view::Render>()
        .with::<guides::Guides>()
        .with::<study::MakeStyle>()
        .with::<style::LoadStyle>()
        .with::<paint::Paint>()
        .with::<overlay::Drape>()
        .with::<layers::Layers>()
        .with::<flight::Flight>()
        .with::<transfer::Transfer>()
        .with::<stylize::Stylize>()
        .with::<image::Image>()
        .with::<mountains::Mountains>()
        .with::<shore::Shore>()
        .with::<plants::ReadPlants>()
        .with::<grow::Grow>()
        .with::<plant_file::PlantFile>()
        .with::<forest::Forest>()
        .with::<amplify::Amplify>()
        .with::<levels::WriteLevels>()
        .with::<street::ScanStreet>()
        .with::<cloud::ReadCloud>()
        .with::<facades::FindFacades>()
        .with::<footprints::ReadFootprints>()
        .with::<derive::Derive>()
        .with::<photo::ParsePhoto>()
        .with::<photo_files::PhotoFiles>()
        .with::<photo_building::PhotoBuilding>()
        .with::<train_facade::TrainFacade>()
        .with::<facade_files::FacadeFiles>()
        .with::<facade_mesh::FacadeMesh>()
        .with::<facade_model::FacadeModel>()
        .with::<village::Village>()
        .with::<city::City>()
        .with::<merge_cities::MergeCities>()
        .with::<city_table::CityTable>()
        .with::<city_facades::CityFacades>()
        .with::<city_mesh::CityMesh>()
        .with::<cityjson::CityJson>()
        .with::<tileset::WriteTileset>()
        .with::<combine::Combine>()
        .with::<gltf::Gltf>()
        .with::<preview::Preview>()
        .with::<summary::Summary>()
}

macro_rules! artifacts {
    ($($name:ident($inner:ty) = $kind:literal;)*) => {$(
        #[derive(Deserialize, Serialize)]
        struct $name($inner);

        impl Artifact for $name {
            const KIND: &str = $kind;
        }
    )*};
}

artifacts! {
    Terrain(panorama::Terrain) = "terrain";
    Cover(panorama::Cover) = "land cover";
    View(panorama::View) = "a view";
    Style(panorama::Style) = "a style";
    Overlay(panorama::Drawing) = "an overlay";
    Picture(Array2<[u8; 3]>) = "a picture";
    Plants(Vec<terrane_forest::Plant>) = "plants";
    // With the names of its files.
    Cloud((String, terrane_geo::Cloud)) = "a point cloud";
    Footprints(terrane_geo::Footprints) = "footprints";
    Facades(terrane_city::Reconstruction) = "facades";
    Buildings(terrane_district::District) = "buildings";
}

#[derive(Deserialize, Serialize)]
struct Scene {
    whole: terrane_scene::Scene,
    /// If it is an approximation: the indices of a few objects, and those objects as they
    /// truly are.
    sample: Option<(Vec<usize>, terrane_scene::Scene)>,
    /// The azimuth that it faces, if it has a front.
    front: Option<f64>,
    trees: Option<Trees>,
    /// A preview then puts none under it.
    has_ground: bool,
}

impl Scene {
    fn new(whole: terrane_scene::Scene, front: Option<f64>) -> Self {
        Self { whole, sample: None, front, trees: None, has_ground: false }
    }
}

/// What a scene of trees was made from.
#[derive(Deserialize, Serialize)]
struct Trees {
    stand: terrane_forest::Stand,
    looks: terrane_forest::Looks,
    /// If they are synthetic: a row of the originals, and one of them.
    rows: Option<[terrane_scene::Scene; 2]>,
}

impl Artifact for Scene {
    const KIND: &str = "a scene";
}

#[derive(Deserialize, Serialize)]
struct Parsed {
    parse: terrane_photo::Parse,
    /// Its texture. The file and the scene take the same bytes.
    jpeg: Vec<u8>,
}

impl Artifact for Parsed {
    const KIND: &str = "a parsed photograph";
}

#[derive(Deserialize, JsonSchema)]
#[serde(default)]
struct Resolution {
    /// Pixels to the inch in print.
    #[schemars(range(min = 1, max = 65_535))]
    dpi: u16,
}

impl Default for Resolution {
    fn default() -> Self {
        Self { dpi: 300 }
    }
}

/// The device for a stage's kernels, which the report then names.
fn device<'a>(context: &mut Context<'a>) -> &'a Device {
    let device = context.host().unwrap_or(&Device::Cpu);
    context.ran_on(device.name());
    device
}

/// What a stage's `recall` gives.
fn to_recall(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("all keys are text")
}

fn recalled<T: DeserializeOwned>(context: &Context) -> T {
    serde_json::from_slice(context.recalled()).expect("the stage wrote them")
}

/// Where a facade faces, in degrees clockwise from north.
fn azimuth(facade: &terrane_city::Facade) -> f64 {
    facade.normal().x.atan2(facade.normal().y).to_degrees()
}

fn usual_rate() -> f64 {
    25.0
}

fn paths(files: &[InputFile]) -> Vec<&Path> {
    files.iter().map(|file| &**file).collect()
}

/// Refuses a name that has none of these endings, for this `reason`.
fn check_ending(
    option: &'static str,
    file: &Path,
    endings: &[&str],
    reason: &str,
) -> Result<(), BadOption> {
    if file.extension().is_some_and(|own| endings.iter().any(|end| own.eq_ignore_ascii_case(end))) {
        return Ok(());
    }
    let remedy = format!("end it in .{}", endings[0]);
    Err(BadOption::new(option, miette!(help = remedy, "{}: {reason}", file.display())))
}

fn check_crs(crs: Option<&str>) -> Result<(), BadOption> {
    crs.map_or(Ok(()), terrane_geo::check_crs).map_err(|error| BadOption::new("crs", error))
}

/// The check of a stage that reads through GDAL: its `crs` option, and the files' sidecars.
fn check_geodata(files: &[InputFile], crs: Option<&str>) -> Result<Vec<PathBuf>, BadOption> {
    check_crs(crs)?;
    Ok(files.iter().flat_map(|file| terrane_geo::files_read(file)).collect())
}

/// An adapter for `map_err` that names the file which a library's error is about.
fn about<E: Diagnostic>(path: &Path) -> impl Fn(E) -> Report {
    move |error| {
        let remedy = error.help().map(|help| help.to_string()).unwrap_or_default();
        miette!(help = remedy, "{}: {error}", path.display())
    }
}
