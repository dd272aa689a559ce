//! The list of plant formats, and how each is recognised by its content.

use std::path::Path;

use terrane_base::text;

use super::convert::UpConvention;
use super::options::ReadOptions;
use super::parsed::ParsedFile;
use super::table::Table;
use super::{content, cylinders, json, mat, mtg, nodes, obj, ply, raycloud};
use crate::error::Error;
use crate::units::Up;

/// A format of plant files.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Terrane,
    Mat,
    Ply,
    Mtg,
    Raycloud,
    Cylinders,
    TreeQsmText,
    Nodes,
    Obj,
}

impl Format {
    /// Recognises a format from the first bytes of a file.
    pub fn detect(head: &[u8]) -> Option<Self> {
        if head.starts_with(b"MATLAB ") {
            return Some(Self::Mat);
        }
        if head.starts_with(b"ply") {
            return ply::has_edges(head).then_some(Self::Ply);
        }
        let text = text::decode(head);
        type Test = fn(&str) -> bool;
        let tests: [(Self, Test); 7] = [
            (Self::Terrane, json::recognise),
            (Self::Mtg, mtg::recognise),
            (Self::Raycloud, raycloud::recognise),
            (Self::Cylinders, |text| Table::has_header(text, cylinders::is_header)),
            (Self::Nodes, |text| Table::has_header(text, nodes::is_header)),
            (Self::Obj, obj::recognise),
            (Self::TreeQsmText, cylinders::is_matrix),
        ];
        tests.iter().find(|(_, test)| test(&text)).map(|&(format, _)| format)
    }

    /// Returns the name by which users know the format.
    pub fn name(self) -> &'static str {
        match self {
            Self::Terrane => "Terrane plant graphs",
            Self::Mat => "TreeQSM .mat",
            Self::Ply => "skeleton PLY",
            Self::Mtg => "OpenAlea MTG",
            Self::Raycloud => "raycloudtools",
            Self::Cylinders => "cylinder table",
            Self::TreeQsmText => "TreeQSM text",
            Self::Nodes => "node table",
            Self::Obj => "OBJ lines",
        }
    }

    /// Returns the format's usual up axis. OBJ files, PLY files and tables of nodes have no fixed
    /// one.
    pub fn up_convention(self) -> UpConvention {
        match self {
            Self::Obj | Self::Nodes => UpConvention { usual: Up::Y, may_vary: true },
            Self::Ply => UpConvention { usual: Up::Z, may_vary: true },
            _ => UpConvention { usual: Up::Z, may_vary: false },
        }
    }

    /// Parses the `bytes` of the file at `path`, whose start was recognised as this format.
    pub fn parse(
        self,
        bytes: Vec<u8>,
        path: &Path,
        options: &ReadOptions,
    ) -> Result<ParsedFile, Error> {
        let text = content::into_text;
        match self {
            Self::Terrane => json::parse(&text(bytes)),
            Self::Mat => mat::parse(&bytes, path),
            Self::Ply => ply::parse(&bytes),
            Self::Mtg => mtg::parse(&text(bytes), path, options),
            Self::Raycloud => raycloud::parse(&text(bytes)),
            Self::Cylinders => cylinders::parse_table(&text(bytes)),
            Self::TreeQsmText => cylinders::parse_matrix(&text(bytes)),
            Self::Nodes => nodes::parse(&text(bytes), path),
            Self::Obj => obj::parse(&text(bytes)),
        }
    }
}

/// Returns the error for a file that resembles no plant format.
pub fn unknown() -> Error {
    Error::input(
        "it is of no known plant format",
        "give TreeQSM, SimpleForest, aRchi, raycloudtools, skeleton PLY, MTG, OBJ lines, a node table or Terrane's JSON; a table needs its tool's column names",
    )
}

/// Returns the most helpful error for a file whose first bytes, `head`, are of no plant format.
pub fn diagnose(head: &[u8], path: &Path) -> Error {
    let text = text::decode(head);
    if text.trim().is_empty() {
        Error::input("it is empty", "check that the file was written in full")
    } else if head.starts_with(b"ply") || head.starts_with(b"LASF") {
        Error::input(
            "it is a point cloud or a mesh, without the edges of a skeleton",
            "fit a skeleton first, with a tool such as TreeQSM, AdTree or raycloudtools",
        )
    } else if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("mat")) {
        mat::other_version()
    } else if text.contains("\"segments\"") || text.trim_start().starts_with(['{', '[']) {
        Error::input("it is not a JSON object with `version` and `plants`", json::REMEDY)
    } else if Table::has_header(&text, nodes::is_companion_header) {
        Error::input(
            "it is a table of leaves or positions, without wood",
            "give the table of nodes beside it, which brings this one along",
        )
    } else {
        cylinders::missing_columns(&text).unwrap_or_else(unknown)
    }
}
