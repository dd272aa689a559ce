//! Reads the vertices of a PLY file as points.

use std::fs::File;
use std::io::BufReader;

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{ElementDef, Header, Property, PropertyAccess, PropertyAccessResult};

use crate::cloud::raw_point::RawPoint;
use crate::cloud::reader::{BATCH_POINTS, EXPORT_AGAIN, PointReader, ReadError};

pub struct PlyReader {
    reader: Reader<BufReader<File>>,
    header: Header,
    /// The definition of the vertices. Its count is the number that are still to be read.
    vertices: ElementDef,
}

impl PropertyAccess for RawPoint {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let value = match property {
            Property::Double(value) => value,
            Property::Int(value) => value.into(),
            Property::UInt(value) => value.into(),
            other => other.to_f32_lossy().unwrap_or(f32::NAN).into(),
        };
        match name.trim_start_matches("diffuse_").trim_start_matches("scalar_") {
            "x" => self.position[0] = value,
            "y" => self.position[1] = value,
            "z" => self.position[2] = value,
            "red" | "r" => self.colour[0] = value as f32,
            "green" | "g" => self.colour[1] = value as f32,
            "blue" | "b" => self.colour[2] = value as f32,
            "intensity" | "Intensity" | "reflectance" if value.is_finite() => {
                self.intensity = value as f32
            }
            _ => return PropertyAccessResult::Ignored,
        }
        PropertyAccessResult::Set
    }
}

fn damaged(error: impl std::fmt::Display) -> ReadError {
    // The parser appends its own state to an error in the header.
    let error = error.to_string();
    let error =
        error.split(['\n', '{']).next().unwrap_or_default().trim_end_matches(" ParseError ");
    ReadError::new(format!("the PLY file is cut short or damaged: {error}"), EXPORT_AGAIN)
}

impl PlyReader {
    /// Reads the header, and skips any elements that come before the vertices.
    pub fn open(file: File) -> Result<Self, ReadError> {
        let (parser, mut reader) = (Parser::<RawPoint>::new(), Reader::new(BufReader::new(file)));
        let header = parser.read_header(&mut reader).map_err(damaged)?;
        for element in header.elements.values() {
            if element.properties.is_empty() {
                continue;
            }
            if element.name != "vertex" {
                parser.read_payload_for_element(&mut reader, element, &header).map_err(damaged)?;
            } else if ["x", "y", "z"].iter().all(|axis| element.properties.contains_key(*axis)) {
                return Ok(Self { vertices: element.clone(), header, reader });
            }
        }
        Err(ReadError::new("it has no vertices with x, y and z", "export the points as PLY or LAS"))
    }
}

impl PointReader for PlyReader {
    fn format(&self) -> String {
        "PLY".into()
    }

    fn read_batch(&mut self, points: &mut Vec<RawPoint>) -> Result<(), ReadError> {
        let batch =
            ElementDef { count: self.vertices.count.min(BATCH_POINTS), ..self.vertices.clone() };
        self.vertices.count -= batch.count;
        *points = Parser::new()
            .read_payload_for_element(&mut self.reader, &batch, &self.header)
            .map_err(damaged)?;
        Ok(())
    }
}
