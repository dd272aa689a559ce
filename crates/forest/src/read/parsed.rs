//! The result that the reader of every format gives.

use crate::error::Error;
use crate::graph::Graph;
use crate::repair::Connectivity;
use crate::units::{Unit, Up};
use crate::warning::Warning;

/// The graphs of one file, in the file's own units and axes.
#[derive(Default)]
pub struct ParsedFile {
    /// Each plant's graph, or why that plant could not be read. The errors do not name the file.
    pub graphs: Vec<Result<Graph, Error>>,
    pub connectivity: Connectivity,
    /// The unit that the file itself states, which no option overrides.
    pub units: Option<Unit>,
    /// The up axis that the file itself states, which no option overrides.
    pub up: Option<Up>,
    pub warnings: Vec<Warning>,
}

impl ParsedFile {
    pub fn new(graphs: Vec<Result<Graph, Error>>, connectivity: Connectivity) -> Self {
        Self { graphs, connectivity, ..Self::default() }
    }
}
