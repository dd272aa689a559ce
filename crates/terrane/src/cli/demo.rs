//! `terrane demo`

mod index;
mod name;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use terrane::base::Problem;
use terrane::base::file::write_whole;
use terrane::engine::{Recipe, Report};
use toml_edit::Array;

use super::catalog::CATALOG;
use super::draft::{Draft, DraftOptions, OptionalStage, path_value};
use super::failure::Failure;
use super::flags::shared::FOOTPRINTS_STAGE;
use super::session::Session;
use super::stdout::print;
use super::{city, facade, forest, panorama, preview};
use index::FinishedDemo;
use name::Name;

const VILLAGE: &str = include_str!("../../pipeline/village.toml");

/// The two recipes of a demo.
struct Recipes {
    /// The recipe that generates the demo's input files.
    inputs: &'static str,
    /// The recipe that the demo shows.
    job: &'static str,
    /// The file name of the main output of the recipe `job`.
    output: &'static str,
}

fn recipes(name: Name) -> Recipes {
    match name {
        Name::Panorama => Recipes {
            inputs: include_str!("../../pipeline/mountains.toml"),
            job: panorama::RECIPE,
            output: "panorama.png",
        },
        Name::Facade => Recipes {
            inputs: include_str!("../../pipeline/street.toml"),
            job: facade::SCAN_RECIPE,
            output: "street.glb",
        },
        Name::City => Recipes { inputs: VILLAGE, job: city::RECIPE, output: "city.glb" },
        Name::Forest => Recipes {
            inputs: include_str!("../../pipeline/shore.toml"),
            job: include_str!("../../pipeline/woodland.toml"),
            output: "forest.glb",
        },
        Name::Landscape => Recipes {
            inputs: VILLAGE,
            job: include_str!("../../pipeline/landscape.toml"),
            output: "landscape.glb",
        },
    }
}

#[derive(Args)]
pub struct Demo {
    /// Which demo [default: all, with a page index.html of their pictures and figures]
    name: Option<Name>,
    /// The folder to write to
    #[arg(long, value_name = "DIR", default_value = "terrane-demo")]
    out: PathBuf,
    /// Change an option of the demo's recipe; without a name, only the panorama is made
    #[arg(long = "set", value_name = "STAGE.OPTION=VALUE")]
    settings: Vec<String>,
}

impl Demo {
    pub fn run(self, session: &Session) -> Result<(), Failure> {
        if self.name.is_some() || !self.settings.is_empty() {
            return self.make(self.name.unwrap_or(Name::Panorama), session).map(drop);
        }
        let make = |&name: &Name| Ok(FinishedDemo { name, report: self.make(name, session)? });
        let all = Name::value_variants().iter().map(make).collect::<Result<Vec<_>, Failure>>()?;
        let page = self.out.join("index.html");
        write_whole(&page, index::page(&all).as_bytes()).map_err(Failure::work)?;
        print(&format!("{}\n", page.display()))
    }

    /// Generates a demo's input files, and then runs its job. Returns the job's report.
    fn make(&self, name: Name, session: &Session) -> Result<Report, Failure> {
        let recipes = recipes(name);
        session.run(&Recipe::built_in(recipes.inputs)?.plan(&CATALOG, Some(&self.out))?)?;
        let output = self.out.join(recipes.output);
        let file = path_value(&output)?;
        let options = DraftOptions {
            output: Some(output),
            settings: self.settings.clone(),
            ..DraftOptions::default()
        };
        let mut draft = Draft::new(recipes.job, options);
        draft.set("save.file", file);
        if draft.has_stage("preview") {
            preview::name_file(&mut draft)?;
        }
        self.fill_in(name, &mut draft)?;
        session.run_with(&draft.plan()?, &session.settings())
    }

    /// Returns the paths of files in the demo's folder, as a recipe's list.
    fn files(&self, names: &[&str]) -> Result<Array, Problem> {
        names.iter().map(|name| path_value(&self.out.join(name))).collect()
    }

    /// Points the stages `terrain` and `cover` at the generated rasters `dem` and `cover`, which
    /// are file names in the demo's folder.
    fn set_ground(&self, dem: &str, cover: &str, draft: &mut Draft) -> Result<(), Problem> {
        draft.set("terrain.files", self.files(&[dem])?);
        draft.set("cover.files", self.files(&[cover])?);
        Ok(())
    }

    /// Points the stages `city` and `footprints` at the generated village.
    fn set_village(&self, draft: &mut Draft) -> Result<(), Problem> {
        draft.set("city.files", self.files(&["village_airborne.laz", "village_fronts.laz"])?);
        draft.set("footprints.file", path_value(&self.out.join("village.geojson"))?);
        Ok(())
    }

    /// Points a demo's recipe at its generated inputs, and names its further outputs.
    fn fill_in(&self, name: Name, draft: &mut Draft) -> Result<(), Problem> {
        match name {
            Name::Panorama => {
                self.set_ground("dem.tif", "landcover.tif", draft)?;
                draft.set("cover.legend", "worldcover");
                Ok(())
            }
            Name::Facade => {
                draft.set("cloud.files", self.files(&["street.laz"])?);
                facade::name_scan_files(draft)
            }
            Name::City => {
                draft.add_stage(FOOTPRINTS_STAGE, &[]);
                draft.set("city.footprints", FOOTPRINTS_STAGE.name);
                draft.set("city.infer", true);
                city::name_files(draft, &[])?;
                for (kind, extension) in [("cityjson", "city.json"), ("tileset", "tileset.json")] {
                    draft.add_stage(OptionalStage { name: kind, kind }, &[]);
                    draft.set(&format!("{kind}.buildings"), "city");
                    draft.set_beside_output(&format!("{kind}.file"), extension)?;
                }
                self.set_village(draft)
            }
            Name::Forest => {
                self.set_ground("shore.tif", "shore_cover.tif", draft)?;
                forest::name_levels(draft)
            }
            Name::Landscape => {
                self.set_ground("village.tif", "village_cover.tif", draft)?;
                self.set_village(draft)
            }
        }
    }
}
