//! The statistics of a modelled district, and the warnings about it.

use std::fmt::{self, Display};

use terrane_base::Warn;
use terrane_facade::Facade;

use crate::building::{Building, Status};
use crate::district::District;
use crate::options::{Lod, Options};
use crate::reason::Reason;
use crate::sources::Sources;
use crate::warning::Warning;

/// The figures that describe a whole district. It is displayed as one line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of buildings that have a model.
    pub buildings: usize,
    /// The number of buildings whose status is [`Status::Guessed`].
    pub guessed: usize,
    /// The number of footprints and other features that have no model.
    pub left_out: usize,
    /// The number of windows and doors.
    pub openings: usize,
    /// The number of windows and doors that were inferred rather than seen.
    pub inferred: usize,
    /// The median of the buildings' [`rms_m`](crate::Model::rms_m), if any has one.
    pub median_rms_m: Option<f64>,
}

impl Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { buildings, openings, inferred, .. } = self;
        let plural = if *buildings == 1 { "" } else { "s" };
        write!(out, "{buildings} building{plural} with {openings} openings, ")?;
        write!(out, "{inferred} of them inferred")?;
        self.median_rms_m.map_or(Ok(()), |rms| write!(out, "; median RMS {rms:.2} m"))
    }
}

impl District {
    fn with_status(&self, status: Status) -> impl Iterator<Item = &Building> {
        self.buildings.iter().filter(move |building| building.status == status)
    }

    /// Counts the buildings and their openings, and measures how well they fit the points.
    pub fn summary(&self) -> Summary {
        let models = || self.models().map(|(_, model)| model);
        let mut errors: Vec<_> = models().filter_map(|model| model.rms_m).collect();
        errors.sort_by(f64::total_cmp);
        let (mut openings, mut inferred) = (0, 0);
        for [all, unseen] in models().map(|model| model.openings()) {
            openings += all;
            inferred += unseen;
        }
        Summary {
            buildings: models().count(),
            guessed: self.with_status(Status::Guessed).count(),
            left_out: self.buildings.len() - models().count(),
            openings,
            inferred,
            median_rms_m: errors.get(errors.len() / 2).copied(),
        }
    }

    /// Gives at most one warning each for the footprints without points, the guessed buildings,
    /// and the other buildings that have a remark.
    pub fn warn_of_doubts(&self, warnings: &mut impl Warn<Warning>) {
        self.doubts().into_iter().for_each(|warning| warnings.warn(warning));
    }

    fn doubts(&self) -> Vec<Warning> {
        let warning = |status| {
            let mut doubted =
                self.with_status(status).filter(|building| !building.typed_reasons().is_empty());
            let first = doubted.next()?;
            let (name, reasons) = (first.name.clone(), first.typed_reasons().to_vec());
            let count = 1 + doubted.count();
            Some(match status {
                Status::Unscanned => Warning::Unscanned { count, name, reasons },
                Status::Guessed => Warning::Guessed { count, name, reasons },
                _ => Warning::Remarks { count, name, reasons },
            })
        };
        [Status::Unscanned, Status::Guessed, Status::Built]
            .into_iter()
            .filter_map(warning)
            .collect()
    }

    /// Returns a [`Warning::Failed`] for each footprint that could not be modelled. It omits the
    /// features that were skipped when the footprints were read, since the reader reports those.
    pub fn failures(&self) -> Vec<Warning> {
        let was_skipped = |reason: &Reason| matches!(reason, Reason::SkippedFeature(_));
        self.with_status(Status::Failed)
            .filter(|building| !building.typed_reasons().iter().all(was_skipped))
            .map(|building| Warning::Failed {
                name: building.name.clone(),
                reasons: building.typed_reasons().to_vec(),
            })
            .collect()
    }

    /// Returns how many of the corrections in `sources` have given a wall its openings, and warns
    /// of the others. There is no warning below LoD3, nor for one part of a city, where a
    /// correction may belong to another part.
    pub fn check_corrections(
        &self,
        sources: &Sources,
        options: &Options,
        warnings: &mut impl Warn<Warning>,
    ) -> usize {
        let unused: Vec<&Facade> =
            sources.corrections.iter().filter(|facade| !self.has_taken(facade)).collect();
        if let Some(first) = unused.first()
            && options.lod == Lod::Openings
            && sources.territory.is_none()
        {
            warnings.warn(Warning::UnusedCorrections {
                count: unused.len(),
                building: first.building().map(String::from),
                corner: first.point([0.0; 2]).truncate().to_array(),
            });
        }
        sources.corrections.len() - unused.len()
    }
}
