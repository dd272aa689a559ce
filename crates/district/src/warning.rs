//! The crate's warnings.

use std::path::PathBuf;

use crate::reason::Reason;

/// Something that was guessed or left out while a district was modelled or written.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// Some footprints have no points, and so no model.
    #[error("footprints without points are left out ({count}), such as {name}: {}", list(reasons))]
    Unscanned {
        /// The number of footprints without points.
        count: usize,
        /// The name of the first building that the warning is about.
        name: String,
        /// The reasons for the status of the building `name`.
        reasons: Vec<Reason>,
    },
    /// The outline, the ground or the roof of some buildings had to be guessed.
    #[error("buildings are partly guessed ({count}), such as {name}: {}", list(reasons))]
    Guessed {
        /// The number of buildings that the warning is about.
        count: usize,
        /// The name of the first building that the warning is about.
        name: String,
        /// The reasons for the status of the building `name`.
        reasons: Vec<Reason>,
    },
    /// Some buildings were measured in full, but have a remark, such as a repaired outline.
    #[error("buildings have a remark ({count}), such as {name}: {}", list(reasons))]
    Remarks {
        /// The number of buildings that the warning is about.
        count: usize,
        /// The name of the first building that the warning is about.
        name: String,
        /// The remarks on the building `name`.
        reasons: Vec<Reason>,
    },
    /// One footprint could not be modelled. The command counts this as a failure.
    #[error("{name} is left out: {}", list(reasons))]
    Failed {
        /// The building's name.
        name: String,
        /// The reasons why the building failed.
        reasons: Vec<Reason>,
    },
    /// Some corrected facades gave no wall its openings.
    #[error(
        "corrections that stand on no wall, or under a later one, are not used ({count}), such as the facade{} that starts at {:.1}, {:.1}",
        building.as_ref().map(|name| format!(" of {name}")).unwrap_or_default(),
        corner[0],
        corner[1]
    )]
    UnusedCorrections {
        /// The number of unused facades.
        count: usize,
        /// The building under which the first unused facade was listed, if any.
        building: Option<String>,
        /// The lower left corner of the first unused facade, in the district's metres.
        corner: [f64; 2],
    },
    /// A tile of a survey has no points, and there is no other scan.
    #[error("the tile has no point")]
    EmptyTile,
    /// A CityJSON file cannot name its CRS, because the district's has no EPSG code.
    #[error(
        "{} is in metres and names no CRS, for want of an EPSG code; the scan's `crs` can give one",
        file.display()
    )]
    NoEpsgCode {
        /// The CityJSON file.
        file: PathBuf,
    },
    /// The tiles that an earlier run wrote could not all be removed.
    #[error("{}: tiles of an earlier run are left: {cause}", folder.display())]
    StaleTiles {
        /// The folder of the tiles.
        folder: PathBuf,
        /// The operating system's message.
        cause: String,
    },
}

fn list(reasons: &[Reason]) -> String {
    reasons.iter().map(Reason::to_string).collect::<Vec<_>>().join("; ")
}
