//! Reads the variables of a MATLAB file of version 5 to 7. Of the crates for this, `matfile` has no
//! structs, and `matrw` refuses SciPy's files and panics on damaged ones.

use std::io::Read;

use flate2::read::ZlibDecoder;

use crate::error::Error;
use crate::read::content::MAX_BYTES;

const HEADER_BYTES: usize = 128;
/// Values that are nested more deeply than this are skipped.
const MAX_DEPTH: u8 = 8;
// The format's codes for types of data element.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
// The format's codes for classes of array. Those from 6 to 15 are numeric.
const CELL: u8 = 1;
const STRUCT: u8 = 2;
const CHAR: u8 = 4;

/// The value of a MATLAB variable, field or cell.
pub enum Value {
    /// A matrix of numbers or characters with `height` rows, stored column by column.
    Numbers { height: usize, values: Vec<f64> },
    /// The name and the value of each field.
    Struct(Vec<(String, Value)>),
    /// The items of a cell array or of a struct array.
    List(Vec<Value>),
    /// An empty value, or one of a class that is not read.
    Other,
}

impl Value {
    /// Returns the named field of a struct, or that of the first item of a list.
    pub fn field(&self, name: &str) -> Option<&Self> {
        match self {
            Self::Struct(fields) => {
                fields.iter().find(|(own, _)| own == name).map(|(_, value)| value)
            }
            Self::List(items) => items.first()?.field(name),
            _ => None,
        }
    }

    /// Returns the rows of a matrix, or `None` if the value is empty or no matrix.
    pub fn rows(&self) -> Option<Vec<Vec<f64>>> {
        let Self::Numbers { height, values } = self else { return None };
        let row = |row| values[row..].iter().step_by(*height).copied().collect();
        (!values.is_empty()).then(|| (0..*height).map(row).collect())
    }
}

/// Parses a whole file into a struct that has a field for each variable.
pub fn parse(bytes: &[u8]) -> Result<Value, Error> {
    let damaged =
        || Error::input("the MATLAB file is cut short or damaged", "copy or save it again");
    let (header, rest) = bytes.split_at_checked(HEADER_BYTES).ok_or_else(damaged)?;
    let big_endian = match &header[124..] {
        [0, 1, b'I', b'M'] => false,
        [1, 0, b'M', b'I'] => true,
        _ => return Err(other_version()),
    };
    let (mut elements, mut variables) = (Elements { rest, big_endian }, Vec::new());
    while !elements.rest.is_empty() {
        let Variable { name, value } = elements.variable(0).ok_or_else(damaged)?;
        variables.push((name, value));
    }
    Ok(Value::Struct(variables))
}

/// Returns the error for a `.mat` file of a version that is not read.
pub fn other_version() -> Error {
    Error::input("it is not a MATLAB file of version 5 to 7", "save it again with -v7")
}

/// A data element, which is the unit that the format stores everything in.
struct Element<'a> {
    /// The format's code for the element's type.
    kind: u32,
    data: &'a [u8],
}

/// A value with its name, which is empty inside a cell array or a struct.
struct Variable {
    name: String,
    value: Value,
}

impl Variable {
    /// Stands for a value that is empty, nested too deeply, or of a class that is not read.
    const SKIPPED: Self = Self { name: String::new(), value: Value::Other };
}

/// A cursor over successive data elements. Its methods return `None` if the data is damaged.
struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn to_little_endian<const N: usize>(&self, mut bytes: [u8; N]) -> [u8; N] {
        if self.big_endian {
            bytes.reverse();
        }
        bytes
    }

    /// Reads the next element, and skips the padding after it.
    fn next(&mut self) -> Option<Element<'a>> {
        let word = |at: usize| {
            Some(u32::from_le_bytes(self.to_little_endian(*self.rest.get(at..)?.first_chunk()?)))
        };
        // Up to four bytes of data share the tag's two words with their type and length.
        let (kind, start, length) = match word(0)? {
            small if small >> 16 != 0 => (small & 0xffff, 4, (small >> 16) as usize),
            kind => (kind, 8, word(4)? as usize),
        };
        let data = self.rest.get(start..)?.get(..length)?;
        let end =
            if kind == COMPRESSED { start + length } else { (start + length).next_multiple_of(8) };
        self.rest = self.rest.get(end..).unwrap_or_default();
        Some(Element { kind, data })
    }

    /// Reads the next element as numbers, whatever their type.
    fn numbers(&mut self) -> Option<Vec<f64>> {
        let Element { kind, data } = self.next()?;
        macro_rules! convert {
            ($type:ty) => {
                data.as_chunks()
                    .0
                    .iter()
                    .map(|&bytes| <$type>::from_le_bytes(self.to_little_endian(bytes)) as f64)
                    .collect()
            };
        }
        Some(match kind {
            1 => convert!(i8),
            2 | 16 => convert!(u8),
            3 => convert!(i16),
            4 | 17 => convert!(u16),
            5 => convert!(i32),
            6 | 18 => convert!(u32),
            7 => convert!(f32),
            9 => convert!(f64),
            12 => convert!(i64),
            13 => convert!(u64),
            _ => return None,
        })
    }

    /// Reads the next element as a variable that is nested `depth` deep, and unpacks it if it is
    /// compressed.
    fn variable(&mut self, depth: u8) -> Option<Variable> {
        let (big_endian, Element { kind, data: rest }) = (self.big_endian, self.next()?);
        match kind {
            MATRIX if rest.is_empty() || depth > MAX_DEPTH => Some(Variable::SKIPPED),
            MATRIX => Elements { rest, big_endian }.matrix(depth),
            COMPRESSED if depth == 0 => {
                let mut unpacked = Vec::new();
                ZlibDecoder::new(rest).take(MAX_BYTES).read_to_end(&mut unpacked).ok()?;
                Elements { rest: &unpacked, big_endian }.variable(1)
            }
            _ => None,
        }
    }

    /// Reads the contents of a matrix element: its flags, shape, name and values.
    fn matrix(&mut self, depth: u8) -> Option<Variable> {
        let class = self.to_little_endian(*self.rest.get(8..)?.first_chunk::<4>()?)[0];
        if !matches!(class, CELL | STRUCT | CHAR | 6..=15) {
            return Some(Variable::SKIPPED);
        }
        self.next()?;
        let (shape, name) = (self.numbers()?, text(self.next()?.data));
        let count = shape.iter().product::<f64>() as usize;
        let value = match class {
            CELL => Value::List(
                (0..count).map(|_| Some(self.variable(depth + 1)?.value)).collect::<Option<_>>()?,
            ),
            STRUCT => {
                let width = (*self.numbers()?.first()? as usize).max(1);
                let names: Vec<_> = self.next()?.data.chunks(width).map(text).collect();
                let item = |_| {
                    let fields = names
                        .iter()
                        .map(|name| Some((name.clone(), self.variable(depth + 1)?.value)));
                    fields.collect::<Option<_>>().map(Value::Struct)
                };
                Value::List(
                    (0..if names.is_empty() { 0 } else { count })
                        .map(item)
                        .collect::<Option<_>>()?,
                )
            }
            _ if count == 0 => Value::Other,
            CHAR => Value::Numbers { height: 1, values: self.numbers()? },
            _ => {
                let values = self.numbers().filter(|values| values.len() == count)?;
                let height =
                    Some(*shape.first()? as usize).filter(|rows| (1..=count).contains(rows))?;
                Value::Numbers { height, values }
            }
        };
        Some(Variable { name, value })
    }
}

/// Decodes a name, which may be padded with zeros.
fn text(bytes: &[u8]) -> String {
    bytes.iter().take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}
