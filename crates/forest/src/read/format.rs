//! Tells formats by their content.

use std::path::Path;

use super::table::Table;
use super::{Parsed, ReadOptions, content, cylinders, json, mat, mtg, nodes, obj, ply, raycloud};
use crate::Error;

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
    /// From the start of a file.
    pub fn of(head: &[u8]) -> Option<Self> {
        if head.starts_with(b"MATLAB ") {
            return Some(Self::Mat);
        }
        if head.starts_with(b"ply") {
            return ply::has_edges(head).then_some(Self::Ply);
        }
        let text = terrane_engine::decode_text(head);
        type Test = fn(&str) -> bool;
        let tests: [(Self, Test); 7] = [
            (Self::Terrane, json::recognise),
            (Self::Mtg, mtg::recognise),
            (Self::Raycloud, raycloud::recognise),
            (Self::Cylinders, |text| Table::has(text, cylinders::is_header)),
            (Self::Nodes, |text| Table::has(text, nodes::is_header)),
            (Self::Obj, obj::recognise),
            (Self::TreeQsmText, cylinders::is_matrix),
        ];
        tests.iter().find(|(_, test)| test(&text)).map(|&(format, _)| format)
    }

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

    pub fn parse(
        self,
        bytes: Vec<u8>,
        path: &Path,
        options: &ReadOptions,
    ) -> Result<Parsed, Error> {
        let text = content::into_text;
        match self {
            Self::Terrane => json::parse(&text(bytes)),
            Self::Mat => mat::parse(&bytes),
            Self::Ply => ply::parse(&bytes),
            Self::Mtg => mtg::parse(&text(bytes), options),
            Self::Raycloud => raycloud::parse(&text(bytes)),
            Self::Cylinders => cylinders::parse_table(&text(bytes)),
            Self::TreeQsmText => cylinders::parse_matrix(&text(bytes)),
            Self::Nodes => nodes::parse(&text(bytes), path),
            Self::Obj => obj::parse(&text(bytes)),
        }
    }
}

pub fn unknown() -> Error {
    Error::input(
        "it is of no known plant format",
        "give TreeQSM, SimpleForest, aRchi, raycloudtools, skeleton PLY, MTG, OBJ lines, a node table or Terrane's JSON; a table needs its tool's column names",
    )
}

/// Why a file has no format.
pub fn refusal(head: &[u8], path: &Path) -> Error {
    let text = terrane_engine::decode_text(head);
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
    } else if Table::has(&text, nodes::is_companion_header) {
        Error::input(
            "it is a table of leaves or positions, without wood",
            "give the table of nodes beside it, which brings this one along",
        )
    } else {
        cylinders::near_miss(&text).unwrap_or_else(unknown)
    }
}
