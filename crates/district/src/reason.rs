//! The reasons for a building's status, and the remarks on it.

use serde::{Deserialize, Serialize};
use terrane_geo::SkipReason;
use terrane_shape::FootprintFlaw;

use crate::ground::DemRemark;

/// The reason why a building was guessed or left out, or a remark on one that was built. Its text
/// follows the building's name, as in the table of buildings.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    /// The feature was already skipped when the footprints were read.
    #[error("{0}")]
    SkippedFeature(SkipReason),
    /// The footprint's rings could not be made into polygons.
    #[error("{0}")]
    UnusableFootprint(FootprintFlaw),
    /// A thin spike was removed from the footprint.
    #[error("a spike was cut from its outline")]
    SpikeRemoved,
    /// The footprint's rings crossed or overlapped, and were separated.
    #[error("its outline was repaired")]
    OutlineRepaired,
    /// The footprint is too narrow to give a valid solid on the millimetre grid.
    #[error("its outline is too thin to make a solid")]
    OutlineTooThin,
    /// The outline was found from a street scan alone, and was given the depth `Options::depth_m`.
    #[error("only its walls were seen, so its depth is assumed")]
    DepthAssumed,
    /// The scan has no point in the footprint.
    #[error("no point lies in its footprint")]
    NoPoints,
    /// Neither the points, a DEM nor the footprint give the height of the ground.
    #[error("nothing shows the ground around it")]
    GroundAssumed,
    /// The walls reach down to a DEM that lies well below the scanned ground.
    #[error("the DEM lies over a metre below its ground points")]
    DemBelowGround,
    /// The DEM has no height along the footprint's outline.
    #[error("the DEM does not cover it")]
    OutsideDem,
    /// The DEM is far from the scanned ground, or too close to the roof.
    #[error("the DEM disagrees with its points, and is not used")]
    DemRejected,
    /// One polygon of the footprint has no points.
    #[error("a part of it has no points, and is as high as the rest")]
    PartWithoutPoints,
    /// No point in one polygon of the footprint is high enough to be on a roof.
    #[error("its points all lie near the ground")]
    PointsNearGround,
    /// No plane was found among the roof's points.
    #[error("its points show no plane, so its roof is level")]
    NoRoofPlanes,
    /// The planes that were found cover only a small part of the footprint.
    #[error("little of its roof was seen")]
    RoofBarelySeen,
    /// The roof was completed from a street scan of the walls.
    #[error("its roof was not seen whole, and follows from its walls")]
    RoofFromWalls,
    /// Planes were found, but no valid solid could be made of them.
    #[error("its planes make no closed roof, so it is level")]
    RoofNotClosed,
    /// A photograph has other proportions than the wall that it was given for.
    #[error("a photograph was stretched {ratio:.1} times to fit its wall")]
    PhotoStretched {
        /// The greater of the photograph's horizontal and vertical scale factors, over the lesser.
        ratio: f64,
    },
}

impl Reason {
    pub(crate) fn from_dem_remark(remark: DemRemark) -> Self {
        match remark {
            DemRemark::BelowGround => Self::DemBelowGround,
            DemRemark::NotCovered => Self::OutsideDem,
            DemRemark::Rejected => Self::DemRejected,
        }
    }
}
