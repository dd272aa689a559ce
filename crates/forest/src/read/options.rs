//! The settings for reading plant files.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::units::{Unit, Up};

/// The facts that plant files may leave unstated.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The unit of length, where a plant file does not state it. Default: metres, but for MTG
    /// whichever gives a likely height.
    pub units: Option<Unit>,
    /// The unit of an MTG file's diameters, in metres. Default: whichever power of ten gives a
    /// likely trunk.
    #[schemars(range(min = 0.000001, max = 1))]
    pub diameter_unit_m: Option<f64>,
    /// The axis that points up, where a plant file does not state it. Default: Y for OBJ and node
    /// tables, and otherwise Z.
    pub up: Option<Up>,
    /// The type, such as `oak` or `pine`, of the plants whose file names none.
    pub plant_type: Option<String>,
}
