//! What the codes of a land-cover raster mean.

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::Deserialize;

use crate::{ByClass, Class, Error};

/// Maps the codes of a land-cover raster to the classes that are painted.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
pub struct Legend {
    /// The format's version: 1.
    #[serde(rename = "version")]
    _version: u32,
    /// The codes of each class.
    classes: ByClass<Vec<i32>>,
    /// Codes that mean no data. Their cover is derived from height and slope.
    #[serde(default)]
    nodata: Vec<i32>,
}

impl Legend {
    /// The newest version of the file format.
    pub const VERSION: i64 = 1;

    /// Checks that each code has one meaning, and that it is a kind of ground.
    pub fn check(&self) -> Result<(), Error> {
        self.meanings().map(drop)
    }

    /// Whether it explains every one of `codes`.
    pub fn explains(&self, codes: &BTreeSet<i32>) -> bool {
        self.meanings().is_ok_and(|meanings| codes.iter().all(|code| meanings.contains_key(code)))
    }

    /// `None` stands for no data.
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
