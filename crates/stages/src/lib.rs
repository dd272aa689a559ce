//! The stages: thin adapters from options and typed inputs to the library.

mod adapter;
mod amplify;
pub mod artifacts;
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

use terrane_engine::Catalog;

/// Returns all of Terrane's stage types. Pass a [`Device`](terrane_compute::Device) as the argument
/// `host` of `Plan::run`; without one, the stages use the CPU.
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
