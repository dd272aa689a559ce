//! The variables of a MATLAB file of version 5 to 7. Of the crates for this, `matfile` has no
//! structs, and `matrw` refuses SciPy's files and panics on damaged ones.

use std::io::Read;

use flate2::read::ZlibDecoder;

use super::super::content::MAX_BYTES;
use crate::Error;

const HEADER_BYTES: usize = 128;
const MAX_DEPTH: u8 = 8;
// Types of elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
// Classes of matrices.
const CELL: u8 = 1;
const STRUCT: u8 = 2;
const CHAR: u8 = 4;

pub enum Value {
    /// Numbers or characters: the count of rows, and the values column by column.
    Numbers(usize, Vec<f64>),
    Struct(Vec<(String, Value)>),
    /// The items of a cell array or of a struct array.
    List(Vec<Value>),
    Other,
}

impl Value {
    pub fn field(&self, name: &str) -> Option<&Self> {
        match self {
            Self::Struct(fields) => {
                fields.iter().find(|field| field.0 == name).map(|field| &field.1)
            }
            Self::List(items) => items.first()?.field(name),
            _ => None,
        }
    }

    /// Those of a matrix that is not empty.
    pub fn rows(&self) -> Option<Vec<Vec<f64>>> {
        let Self::Numbers(height, values) = self else { return None };
        let row = |row| values[row..].iter().step_by(*height).copied().collect();
        (!values.is_empty()).then(|| (0..*height).map(row).collect())
    }
}

/// The whole file as a struct.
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
        variables.push(elements.variable(0).ok_or_else(damaged)?);
    }
    Ok(Value::Struct(variables))
}

pub fn other_version() -> Error {
    Error::input("it is not a MATLAB file of version 5 to 7", "save it again with -v7")
}

/// Its methods give `None` for damage.
struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn ordered<const N: usize>(&self, mut bytes: [u8; N]) -> [u8; N] {
        if self.big_endian {
            bytes.reverse();
        }
        bytes
    }

    /// The next element's type and data.
    fn next(&mut self) -> Option<(u32, &'a [u8])> {
        let word = |at: usize| {
            Some(u32::from_le_bytes(self.ordered(*self.rest.get(at..)?.first_chunk()?)))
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
        Some((kind, data))
    }

    fn numbers(&mut self) -> Option<Vec<f64>> {
        let (kind, data) = self.next()?;
        macro_rules! all {
            ($type:ty) => {
                data.as_chunks()
                    .0
                    .iter()
                    .map(|&bytes| <$type>::from_le_bytes(self.ordered(bytes)) as f64)
                    .collect()
            };
        }
        Some(match kind {
            1 => all!(i8),
            2 | 16 => all!(u8),
            3 => all!(i16),
            4 | 17 => all!(u16),
            5 => all!(i32),
            6 | 18 => all!(u32),
            7 => all!(f32),
            9 => all!(f64),
            12 => all!(i64),
            13 => all!(u64),
            _ => return None,
        })
    }

    fn variable(&mut self, depth: u8) -> Option<(String, Value)> {
        let (big_endian, (kind, rest)) = (self.big_endian, self.next()?);
        match kind {
            MATRIX if rest.is_empty() || depth > MAX_DEPTH => Some((String::new(), Value::Other)),
            MATRIX => Elements { rest, big_endian }.matrix(depth),
            COMPRESSED if depth == 0 => {
                let mut unpacked = Vec::new();
                ZlibDecoder::new(rest).take(MAX_BYTES).read_to_end(&mut unpacked).ok()?;
                Elements { rest: &unpacked, big_endian }.variable(1)
            }
            _ => None,
        }
    }

    fn matrix(&mut self, depth: u8) -> Option<(String, Value)> {
        let class = self.ordered(*self.rest.get(8..)?.first_chunk::<4>()?)[0];
        if !matches!(class, CELL | STRUCT | CHAR | 6..=15) {
            return Some((String::new(), Value::Other));
        }
        self.next()?;
        let (shape, name) = (self.numbers()?, text(self.next()?.1));
        let count = shape.iter().product::<f64>() as usize;
        let value = match class {
            CELL => Value::List(
                (0..count).map(|_| Some(self.variable(depth + 1)?.1)).collect::<Option<_>>()?,
            ),
            STRUCT => {
                let width = (*self.numbers()?.first()? as usize).max(1);
                let names: Vec<_> = self.next()?.1.chunks(width).map(text).collect();
                let item = |_| {
                    let fields =
                        names.iter().map(|name| Some((name.clone(), self.variable(depth + 1)?.1)));
                    fields.collect::<Option<_>>().map(Value::Struct)
                };
                Value::List(
                    (0..if names.is_empty() { 0 } else { count })
                        .map(item)
                        .collect::<Option<_>>()?,
                )
            }
            _ if count == 0 => Value::Other,
            CHAR => Value::Numbers(1, self.numbers()?),
            _ => {
                let values = self.numbers().filter(|values| values.len() == count)?;
                Value::Numbers(
                    Some(*shape.first()? as usize).filter(|rows| (1..=count).contains(rows))?,
                    values,
                )
            }
        };
        Some((name, value))
    }
}

fn text(bytes: &[u8]) -> String {
    bytes.iter().take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}
