//! `terrane demo`

mod index;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use terrane::engine::{Recipe, Report, write_whole};
use toml_edit::Array;

use super::job::{Draft, JobArgs, PreviewArgs, text};
use super::{Failure, Session, city, facade, forest, panorama, print};

const VILLAGE: &str = include_str!("../../pipeline/village.toml");

#[derive(Clone, Copy, ValueEnum)]
enum Name {
    /// Generated mountains, painted in the built-in style
    Panorama,
    /// A simulated scan of a street, and the facades found in it
    Facade,
    /// Simulated scans of a village, and the closed buildings modelled from them
    City,
    /// Grown trees, amplified into a forest on a lake shore
    Forest,
    /// The terrain, the village and a forest in one scene
    Landscape,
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
        let made = |&name: &Name| Ok((name, self.make(name, session)?));
        let all = Name::value_variants().iter().map(made).collect::<Result<Vec<_>, Failure>>()?;
        let page = self.out.join("index.html");
        write_whole(&page, index::page(&all).as_bytes()).map_err(Failure::work)?;
        print(&format!("{}\n", page.display()))
    }

    /// Runs the recipe that makes a demo's input, and then its job.
    fn make(&self, name: Name, session: &Session) -> Result<Report, Failure> {
        let (input, recipe, output) = match name {
            Name::Panorama => {
                (include_str!("../../pipeline/mountains.toml"), panorama::RECIPE, "panorama.png")
            }
            Name::Facade => {
                (include_str!("../../pipeline/street.toml"), facade::RECIPE, "street.glb")
            }
            Name::City => (VILLAGE, city::RECIPE, "city.glb"),
            Name::Forest => (
                include_str!("../../pipeline/shore.toml"),
                include_str!("../../pipeline/woodland.toml"),
                "forest.glb",
            ),
            Name::Landscape => {
                (VILLAGE, include_str!("../../pipeline/landscape.toml"), "landscape.glb")
            }
        };
        session.run(&Recipe::built_in(input)?.plan(&terrane::catalog(), Some(&self.out))?)?;
        let (output, settings) = (Some(self.out.join(output)), self.settings.clone());
        let job = JobArgs { output, settings, print_recipe: false, dry_run: false };
        let mut draft = job.draft(recipe)?;
        if !matches!(name, Name::Panorama) {
            PreviewArgs::default().apply(&mut draft)?;
        }
        self.fill(name, &mut draft)?;
        session.report(&draft.plan()?, &session.settings())
    }

    fn files(&self, names: &[&str]) -> Result<Option<Array>, Failure> {
        Ok(Some(names.iter().map(|name| text(&self.out.join(name))).collect::<Result<_, _>>()?))
    }

    fn fill(&self, name: Name, draft: &mut Draft) -> Result<(), Failure> {
        let mut ground = |dem: &str, cover: &str| {
            draft.set("terrain.files", self.files(&[dem])?);
            draft.set("cover.files", self.files(&[cover])?);
            Ok::<_, Failure>(())
        };
        match name {
            Name::Panorama => {
                ground("dem.tif", "landcover.tif")?;
                draft.set("cover.legend", Some("worldcover"));
            }
            Name::Facade => {
                draft.set("cloud.files", self.files(&["street.laz"])?);
                facade::name_files(draft)?;
            }
            Name::City => {
                draft.add("footprints", "footprints", &[]);
                draft.set("city.footprints", Some("footprints"));
                draft.set("city.infer", Some(true));
                draft.add("cityjson", "cityjson", &[]);
                draft.add("tileset", "tileset", &[]);
                city::name_files(draft, &[])?;
                for (stage, ending) in [("cityjson", "city.json"), ("tileset", "tileset.json")] {
                    draft.set(&format!("{stage}.buildings"), Some("city"));
                    draft.set_beside(&format!("{stage}.file"), ending)?;
                }
            }
            Name::Forest => {
                ground("shore.tif", "shore_cover.tif")?;
                forest::name_levels(draft)?;
            }
            Name::Landscape => ground("village.tif", "village_cover.tif")?,
        }
        if matches!(name, Name::City | Name::Landscape) {
            draft.set("city.files", self.files(&["village_airborne.laz", "village_fronts.laz"])?);
            draft.set("footprints.file", Some(text(&self.out.join("village.geojson"))?));
        }
        Ok(())
    }
}
