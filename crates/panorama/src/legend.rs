//! What the codes of a land-cover raster mean.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::toml::{self, Names};
use terrane_base::{Problems, Warn};

use crate::file_error::in_file;
use crate::{ByClass, Class, Error, Warning};

/// The most codes that a message lists.
pub(crate) const MAX_LISTED_CODES: usize = 30;

/// Maps the codes of a land-cover raster to the classes that are painted.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Legend {
    /// The format's version: 1.
    #[serde(rename = "version")]
    _version: u32,
    /// The codes of each class.
    classes: ByClass<Vec<i32>>,
    /// The codes that mean no data. Where they occur, cover is derived from height and slope.
    #[serde(default)]
    nodata: Vec<i32>,
}

impl Legend {
    /// The newest version of the file format.
    pub const VERSION: i64 = 1;

    /// Reads a legend from a TOML file, and [checks](Self::check) it.
    pub fn read(path: &Path) -> Result<Self, Problems> {
        let legend: Self = toml::read(path, Self::VERSION)?;
        legend.check().map_err(in_file(path))?;
        Ok(legend)
    }

    /// Checks that each code has only one meaning, and that no code means sky or cloud.
    pub fn check(&self) -> Result<(), Error> {
        self.meanings().map(drop)
    }

    /// Tells whether the legend is valid and has every one of `codes`.
    pub fn explains(&self, codes: &BTreeSet<i32>) -> bool {
        self.meanings().is_ok_and(|meanings| codes.iter().all(|code| meanings.contains_key(code)))
    }

    /// Returns the class of each code, or `None` for a code that means no data. Fails as
    /// [`check`](Self::check) does.
    pub(crate) fn meanings(&self) -> Result<BTreeMap<i32, Option<Class>>, Error> {
        let mut meanings: BTreeMap<_, _> = self.nodata.iter().map(|&code| (code, None)).collect();
        for (&class, codes) in &self.classes.0 {
            if !class.is_land() {
                return Err(Error::input(
                    format!("`{}` is not a kind of ground", class.name()),
                    "list its codes under `nodata`",
                ));
            }
            for &code in codes {
                if let Some(other) =
                    meanings.insert(code, Some(class)).filter(|other| *other != Some(class))
                {
                    let other = other.map_or("nodata", Class::name);
                    let cause = format!("code {code} is both `{other}` and `{}`", class.name());
                    return Err(Error::input(cause, "keep it in one list"));
                }
            }
        }
        Ok(meanings)
    }
}

/// The legend of a public land-cover product, such as NLCD, CORINE or WorldCover.
///
/// ```
/// use terrane_panorama::BuiltInLegend;
///
/// let codes = [11, 42, 52].into();
/// let found = BuiltInLegend::recognise(&codes, "cover.tif".as_ref(), &mut Vec::new())?;
/// assert_eq!(found.name(), "nlcd");
/// assert!(found.legend().explains(&codes));
/// # Ok::<(), terrane_panorama::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct BuiltInLegend {
    name: &'static str,
    /// The legend in the format of a legend file.
    text: &'static str,
    /// Whether the codes are unusual enough to identify the legend. Any small numbers would pass
    /// for the 1 to 44 of CORINE's grid.
    is_distinctive: bool,
}

macro_rules! built_in {
    ($name:literal, is_distinctive: $is_distinctive:literal) => {
        BuiltInLegend {
            name: $name,
            text: include_str!(concat!("../data/legends/", $name, ".toml")),
            is_distinctive: $is_distinctive,
        }
    };
}

/// The built-in legends, in the order in which messages list them.
const BUILT_IN: [BuiltInLegend; 5] = [
    built_in!("nlcd", is_distinctive: true),
    built_in!("corine", is_distinctive: true),
    built_in!("corine-grid", is_distinctive: false),
    built_in!("worldcover", is_distinctive: true),
    built_in!("landfire", is_distinctive: true),
];

impl BuiltInLegend {
    /// Returns the built-in legend with this name, if there is one. [`Names::names`] lists them.
    pub fn named(name: &str) -> Option<Self> {
        BUILT_IN.into_iter().find(|legend| legend.name == name)
    }

    /// Returns the only built-in legend that has all the `codes` of a raster, with a warning that
    /// this is a guess. `corine-grid` is never guessed, since any small numbers would fit it. Fails
    /// if no legend or several fit. The messages call the raster `file`.
    pub fn recognise(
        codes: &BTreeSet<i32>,
        file: &Path,
        warnings: &mut impl Warn<Warning>,
    ) -> Result<Self, Error> {
        let found = Self::only_fitting(codes).ok_or_else(|| unrecognised(codes, file))?;
        warnings.warn(Warning::GuessedLegend { file: file.into(), legend: found.name });
        Ok(found)
    }

    fn only_fitting(codes: &BTreeSet<i32>) -> Option<Self> {
        let mut fitting =
            BUILT_IN.into_iter().filter(|it| it.is_distinctive && it.legend().explains(codes));
        fitting.next().filter(|_| fitting.next().is_none())
    }

    /// Returns the name by which recipes and the command know the legend.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Returns the legend's codes and classes.
    pub fn legend(self) -> Legend {
        toml::parse(self.text, Legend::VERSION).expect("the built-in legends are valid")
    }
}

impl Names for BuiltInLegend {
    fn names() -> Vec<&'static str> {
        BUILT_IN.map(Self::name).into()
    }
}

/// Makes the error for a raster whose `codes` identify no built-in legend.
fn unrecognised(codes: &BTreeSet<i32>, file: &Path) -> Error {
    let listed: Vec<_> = codes.iter().take(MAX_LISTED_CODES).map(i32::to_string).collect();
    let more = if codes.len() > listed.len() { ", ..." } else { "" };
    let classes: Vec<_> = Class::iter().filter(|class| class.is_land()).map(Class::name).collect();
    Error::input(
        format!(
            "{}: cannot tell the legend of its codes ({}{more})",
            file.display(),
            listed.join(", ")
        ),
        format!(
            "name it with `--legend`, or `legend` in a recipe: {}, or a TOML file such as\n\n  version = 1\n  [classes]\n  water = [1]\n  forest = [2, 3]\n\nwhose classes are {}",
            BuiltInLegend::names().join(", "),
            classes.join(", "),
        ),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn built_in_legends_are_sound_and_complete() {
        let legend = |name: &str| BuiltInLegend::named(name).unwrap().legend();
        BUILT_IN.iter().for_each(|built_in| built_in.legend().check().unwrap());
        assert!(legend("corine-grid").explains(&(1..=44).collect()));
        assert!(legend("worldcover").explains(&(1..=10).map(|i| 10 * i).chain([95]).collect()));
    }

    #[test]
    fn only_unmistakable_codes_are_recognised() {
        let legend = |codes: &[i32]| {
            let codes = codes.iter().copied().collect();
            let found = BuiltInLegend::recognise(&codes, Path::new("x"), &mut Vec::new());
            found.ok().map(BuiltInLegend::name)
        };
        assert_eq!(legend(&[11, 42, 52]), Some("nlcd"));
        assert_eq!(legend(&[10, 30, 80]), Some("worldcover"));
        assert_eq!(legend(&[112, 312, 332]), Some("corine"));
        assert_eq!(legend(&[98, 102, 165]), Some("landfire"));
        assert_eq!(legend(&[90, 95]), None, "both NLCD and WorldCover have these");
        assert_eq!(legend(&[1, 2, 3, 4]), None);
    }

    #[test]
    fn a_legend_file_is_checked_as_it_is_read() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("legend.toml");
        let read = |classes: &str| {
            std::fs::write(&path, format!("version = 1\n[classes]\n{classes}")).unwrap();
            Legend::read(&path)
        };
        assert!(read("water = [1]\nrock = [2]").unwrap().explains(&[1, 2].into()));
        let refusal = read("water = [1]\nrock = [1]").unwrap_err().to_string();
        assert!(refusal.ends_with("legend.toml: code 1 is both `water` and `rock`"), "{refusal}");
    }
}
