//! The model of a facade: a plane wall with openings, and the derivation that explains them in the
//! grammar of N. Ripperda and C. Brenner, "Application of a formal grammar to facade reconstruction
//! in semiautomatic and automatic environments".
//!
//! The crate holds the grammar, the rjMCMC search for the derivation with the least description
//! length, the facade file and its text, people's [`Corrections`], and the mesher. [`derive()`]
//! makes facades from a shape grammar, as parts of whole buildings. Facades from laser scans are in
//! `terrane-facade-scan`, and the editor is in `terrane-facade-edit`.
//!
//! ```
//! use terrane_facade::{Detail, derive};
//! use terrane_shape::Grammar;
//!
//! let rules = "version 1\nlot 8, 6\nHut -> extrude(3) faces { walls: wall | top: hipped(40) }";
//! let hut = derive(&Grammar::parse("hut.rules", rules)?, None, None, 0)?.model;
//! assert_eq!((hut.facades.len(), hut.scene(Detail::Full).objects().len()), (4, 1));
//! # Ok::<(), terrane_facade::GrammarError>(())
//! ```

mod building;
mod correction;
mod counts;
mod data_uri;
mod derive;
mod description;
mod evidence;
mod facade;
mod file;
mod grammar;
mod length;
mod listing;
mod merged_edit;
mod mesh;
mod opening;
mod outline;
mod picture;
mod reconstruction;
mod record;
mod rederive;
mod rule_file;
mod search;
mod stored;
#[cfg(test)]
mod tests;
mod text;
mod tones;
mod warning;

pub use correction::Corrections;
pub use counts::Counts;
pub use derive::{Derived, derive};
pub use description::Description;
pub use facade::Facade;
pub use file::FacadeFile;
pub use grammar::Class;
pub use mesh::{Detail, scene};
pub use opening::Opening;
pub use reconstruction::Reconstruction;
pub use rule_file::{RuleFile, RuleFileError};
pub use terrane_base::Problem;
/// Why coordinates could not be turned from one system to another.
pub use terrane_geo::Error as GeoError;
/// Why the picture of a shape grammar could not be read.
pub use terrane_scene::Error as PictureError;
/// Why a shape grammar could not be read or derived.
pub use terrane_shape::Error as GrammarError;
pub use warning::Warning;

/// These items are for Terrane's other crates, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::description::description_of;
    pub use crate::evidence::{
        Evidence, MAX_POINTS_PER_M2, MIN_POINTS_PER_M2, POINT_BITS, raster_shape,
    };
    pub use crate::facade::{Derivation, FacadeInternals};
    pub use crate::grammar::{
        Cell, CellOpening, ClassedCell, ClassedRect, CopyTransform, Grid, GridKind, Hold, Limits,
        LocatedPart, MAX_ROW_TOP_CM, Node, Part, Rule, Scope, Terminal, anchor, check, class_named,
        enclose, gaps, greatest_complexity,
    };
    pub use crate::length::{Rect, bounds_m, centimetres, metres, middle_point, rounded};
    pub use crate::mesh::{GeometryByMaterial, MaterialKind, panes};
    pub use crate::opening::{
        DEFAULT_DEPTH_M, MIN_SEEN_SHARE, classify, new_opening, opening_rect,
    };
    pub use crate::outline::Outline;
    pub use crate::picture::{PAPER_COLOUR, WALL_COLOUR};
    pub use crate::record::{EmbeddedPicture, Record};
    pub use crate::rederive::{evidence_of, rederive, stamp_of, tree_of};
    pub use crate::search::{SearchEffort, SummedEvidence, best_derivation};
    pub use crate::stored::{StoredFacades, has_content};
    pub use crate::tones::{DepthCue, add_tone_votes, evidence_of_tones};

    /// The text format of derivations.
    pub mod text {
        pub use crate::listing::{header, paragraph};
        pub use crate::text::{
            Arguments, DerivationText, ParsedFacade, SymbolLine, parse_size, stamp, symbol_lines,
            write,
        };
    }
}
