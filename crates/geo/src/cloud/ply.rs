//! The vertices of a PLY file.

use std::fs::File;
use std::io::BufReader;

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{ElementDef, Header, Property, PropertyAccess, PropertyAccessResult};

use super::{BATCH, Fault, Point, Source};

pub struct Ply {
    reader: Reader<BufReader<File>>,
    header: Header,
    /// With the count of those that are still to come.
    vertices: ElementDef,
}

impl PropertyAccess for Point {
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

fn damaged(error: impl std::fmt::Display) -> Fault {
    // The parser appends its own state to an error in the header.
    let error = error.to_string();
    let error =
        error.split(['\n', '{']).next().unwrap_or_default().trim_end_matches(" ParseError ");
    (format!("the PLY file is cut short or damaged: {error}"), "copy or export the file again")
}

impl Ply {
    pub fn open(file: File) -> Result<Self, Fault> {
        let (parser, mut reader) = (Parser::<Point>::new(), Reader::new(BufReader::new(file)));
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
        Err(("it has no vertices with x, y and z".into(), "export the points as PLY or LAS"))
    }
}

impl Source for Ply {
    fn format(&self) -> String {
        "PLY".into()
    }

    fn fill(&mut self, points: &mut Vec<Point>) -> Result<(), Fault> {
        let batch = ElementDef { count: self.vertices.count.min(BATCH), ..self.vertices.clone() };
        self.vertices.count -= batch.count;
        *points = Parser::new()
            .read_payload_for_element(&mut self.reader, &batch, &self.header)
            .map_err(damaged)?;
        Ok(())
    }
}
