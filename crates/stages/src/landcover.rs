use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_engine::{
    BadOption, Context, InputFile, Link, NameOrFile, Names, Stage, parse_toml, read_toml,
};
use terrane_geo::{CategoryOptions, read_categories};
use terrane_panorama::{self as panorama, CoverOptions, Legend};

use crate::adapter::{about, check_geodata, paths};
use crate::artifacts::{Cover, Terrain};

/// Each legend's name and text, and whether its codes are distinctive enough to be recognised.
/// Any small numbers would pass for CORINE's 1 to 44.
const LEGENDS: [(&str, &str, bool); 5] = [
    ("nlcd", include_str!("../data/legends/nlcd.toml"), true),
    ("corine", include_str!("../data/legends/corine.toml"), true),
    ("corine-grid", include_str!("../data/legends/corine-grid.toml"), false),
    ("worldcover", include_str!("../data/legends/worldcover.toml"), true),
    ("landfire", include_str!("../data/legends/landfire.toml"), true),
];

struct Legends;

impl Names for Legends {
    fn names() -> Vec<&'static str> {
        LEGENDS.map(|legend| legend.0).into()
    }
}

/// Lays land cover over a terrain, or derives it from height and slope.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Landcover {
    /// The terrain to cover.
    terrain: Link<Terrain>,
    /// Rasters of class codes, on any grid and in any CRS. With none, all cover is derived.
    #[serde(default)]
    files: Vec<InputFile>,
    /// What the codes mean. Default: the one built-in legend that has them all, with a warning.
    legend: Option<NameOrFile<Legends>>,
    #[serde(flatten)]
    reading: CategoryOptions,
    #[serde(flatten)]
    deriving: CoverOptions,
}

impl Stage for Landcover {
    const NAME: &str = "landcover";
    type Output = Cover;

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        if let Some(legend) = &self.legend {
            if self.files.is_empty() {
                let error = miette!(
                    help = "give the land-cover raster too",
                    "a legend has nothing to explain"
                );
                return Err(BadOption::new("legend", error));
            }
            load(legend).map_err(|error| BadOption::new("legend", error))?;
        }
        check_geodata(&self.files, self.reading.crs.as_deref())
    }

    fn run(&self, context: &mut Context) -> miette::Result<Cover> {
        let terrain = &context.input(&self.terrain).0;
        let Some(path) = self.files.first() else {
            return Ok(Cover(panorama::Cover::derive(terrain, &self.deriving)));
        };
        let raster =
            read_categories(&paths(&self.files), &self.reading, terrain.dem(), context.warnings())?;
        let (name, legend) = match &self.legend {
            Some(legend) => (legend.as_str(), load(legend)?),
            None => {
                let name = recognise(&panorama::Cover::codes(&raster), path)?;
                context.warn(format!("{}: reading its codes as `{name}`, which has them all; give `legend` to confirm", path.display()));
                (name, built_in(name))
            }
        };
        context.figure("legend", name);
        let cover = panorama::Cover::from_codes(
            &raster,
            &legend,
            terrain,
            &self.deriving,
            context.warnings(),
        );
        Ok(Cover(cover.map_err(about(path))?))
    }
}

fn built_in(name: &str) -> Legend {
    let text = LEGENDS.iter().find(|legend| legend.0 == name).expect("the name is one of ours").1;
    parse_toml(text, Legend::VERSION).expect("the built-in legends are valid")
}

fn load(legend: &NameOrFile<Legends>) -> miette::Result<Legend> {
    let Some(path) = legend.file() else { return Ok(built_in(legend.as_str())) };
    let legend: Legend = read_toml(path, Legend::VERSION)?;
    legend.check().map_err(about(path))?;
    Ok(legend)
}

fn recognise(codes: &BTreeSet<i32>, path: &Path) -> miette::Result<&'static str> {
    let fitting: Vec<_> =
        LEGENDS.iter().filter(|legend| legend.2 && built_in(legend.0).explains(codes)).collect();
    if let [legend] = fitting[..] {
        return Ok(legend.0);
    }
    let shown: Vec<_> = codes.iter().take(30).map(i32::to_string).collect();
    let remedy = format!(
        "name it with `--legend`, or `legend` in a recipe: {}, or a TOML file such as\n\n  version = 1\n  [classes]\n  water = [1]\n  forest = [2, 3]\n\nwhose classes are {}",
        Legends::names().join(", "),
        panorama::Class::iter()
            .filter(|class| class.is_land())
            .map(|class| class.name())
            .collect::<Vec<_>>()
            .join(", "),
    );
    let more = if codes.len() > shown.len() { ", ..." } else { "" };
    Err(miette!(
        help = remedy,
        "{}: cannot tell the legend of its codes ({}{more})",
        path.display(),
        shown.join(", ")
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn built_in_legends_are_sound_and_complete() {
        LEGENDS.iter().for_each(|legend| built_in(legend.0).check().unwrap());
        assert!(built_in("corine-grid").explains(&(1..=44).collect()));
        assert!(built_in("worldcover").explains(&(1..=10).map(|i| 10 * i).chain([95]).collect()));
    }

    #[test]
    fn only_unmistakable_codes_are_recognised() {
        let legend =
            |codes: &[i32]| recognise(&codes.iter().copied().collect(), Path::new("x")).ok();
        assert_eq!(legend(&[11, 42, 52]), Some("nlcd"));
        assert_eq!(legend(&[10, 30, 80]), Some("worldcover"));
        assert_eq!(legend(&[112, 312, 332]), Some("corine"));
        assert_eq!(legend(&[98, 102, 165]), Some("landfire"));
        assert_eq!(legend(&[90, 95]), None, "both NLCD and WorldCover have these");
        assert_eq!(legend(&[1, 2, 3, 4]), None);
    }
}
