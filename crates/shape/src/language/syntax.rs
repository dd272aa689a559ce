//! A grammar as a tree, and the words of the language.

use crate::Terminal;
use crate::error::Span;

/// Truth is a number other than 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Colour([u8; 3]),
}

impl Value {
    pub fn colour(text: &str) -> Option<Self> {
        let is_hex =
            |digits: &&str| digits.len() == 6 && digits.bytes().all(|d| d.is_ascii_hexdigit());
        let digits = text.strip_prefix('#').filter(is_hex)?;
        let [_, rgb @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
        Some(Self::Colour(rgb))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub globals: Vec<Global>,
    /// The count of globals above it, and its width and depth.
    pub lot: Option<(usize, Vec<Expression>)>,
    /// Its file, and its left, right, bottom and top.
    pub picture: Option<(String, Vec<Expression>)>,
    /// The first is the axiom.
    pub symbols: Vec<Symbol>,
}

/// A `param`, or a `let`, which has no setting.
#[derive(Clone, Debug)]
pub struct Global {
    pub name: String,
    pub value: Expression,
    pub setting: Option<Setting>,
}

#[derive(Clone, Debug)]
pub enum Setting {
    /// The attribute of the parameter's own name, if there is one.
    Default,
    Attribute(String),
    Value(Value),
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    /// Where it first stands, and with how many arguments.
    pub span: Span,
    pub arity: usize,
    pub rules: Vec<(Option<Expression>, Successor)>,
}

pub type Successor = Vec<Operation>;

#[derive(Clone, Debug)]
pub struct Operation {
    pub span: Span,
    pub action: Action,
    pub arguments: Vec<Expression>,
}

/// An axis is 0, 1 or 2.
#[derive(Clone, Debug)]
pub enum Action {
    Change(Change),
    End(End),
    Symbol(usize),
    Group(Successor),
    /// For each size among the arguments: whether it is relative, and its successor.
    Split(usize, Vec<(bool, Successor)>),
    Repeat(usize, Successor),
    Mirror(usize, Successor),
    Faces(Vec<(Selector, Successor)>),
    /// For each weight among the arguments.
    Choose(Vec<Successor>),
}

/// What alters the shape for the operations after it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    Translate,
    Rotate(usize),
    Scale,
    Crop,
    Offset,
    Extrude,
    Box,
    Hipped,
    Mansard,
    Colour,
    Project,
    Plain,
}

/// What makes the shape a leaf.
#[derive(Clone, Copy, Debug)]
pub enum End {
    Wall,
    Opening(Terminal),
    Solid,
    Railing,
    Nil,
}

/// The operations without braces or an axis, and the counts of arguments that each takes.
pub const SIMPLE: [(&str, Action, &[usize]); 19] = [
    ("translate", Action::Change(Change::Translate), &[3]),
    ("scale", Action::Change(Change::Scale), &[3]),
    ("crop", Action::Change(Change::Crop), &[4]),
    ("offset", Action::Change(Change::Offset), &[1]),
    ("extrude", Action::Change(Change::Extrude), &[1]),
    ("box", Action::Change(Change::Box), &[0, 3]),
    ("hipped", Action::Change(Change::Hipped), &[1, 2]),
    ("mansard", Action::Change(Change::Mansard), &[3, 4]),
    ("colour", Action::Change(Change::Colour), &[1]),
    ("project", Action::Change(Change::Project), &[0]),
    ("plain", Action::Change(Change::Plain), &[0]),
    ("wall", Action::End(End::Wall), &[0]),
    ("window", Action::End(End::Opening(Terminal::Window)), &[0, 1]),
    ("door", Action::End(End::Opening(Terminal::Door)), &[0, 1]),
    ("shop", Action::End(End::Opening(Terminal::Shop)), &[0, 1]),
    ("doorway", Action::End(End::Opening(Terminal::Doorway)), &[0, 1]),
    ("solid", Action::End(End::Solid), &[0]),
    ("railing", Action::End(End::Railing), &[0]),
    ("nil", Action::End(End::Nil), &[0]),
];

/// Where a face looks, in its volume's scope.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Front,
    Back,
    Left,
    Right,
    Top,
    Bottom,
}

#[derive(Clone, Copy, Debug)]
pub enum Selector {
    One(Side),
    Sides,
    Walls,
    Slopes,
    Upper,
    All,
}

pub const SELECTORS: [(&str, Selector); 11] = [
    ("front", Selector::One(Side::Front)),
    ("back", Selector::One(Side::Back)),
    ("left", Selector::One(Side::Left)),
    ("right", Selector::One(Side::Right)),
    ("top", Selector::One(Side::Top)),
    ("bottom", Selector::One(Side::Bottom)),
    ("sides", Selector::Sides),
    ("walls", Selector::Walls),
    ("slopes", Selector::Slopes),
    ("upper", Selector::Upper),
    ("all", Selector::All),
];

#[derive(Clone, Debug)]
pub struct Expression {
    pub span: Span,
    pub term: Term,
}

#[derive(Clone, Debug)]
pub enum Term {
    Value(Value),
    Global(usize),
    Argument(usize),
    Property(Property),
    Call(Function, Vec<Expression>),
    /// Taken from the left. It is flat, so a long sum does not nest.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
}

#[derive(Clone, Copy, Debug)]
pub enum Property {
    Size(usize),
    Position(usize),
    Index,
    Count,
    Whole,
    Faces(&'static [Side]),
}

pub const PROPERTIES: [(&str, Property); 12] = [
    ("scope.width", Property::Size(0)),
    ("scope.depth", Property::Size(1)),
    ("scope.height", Property::Size(2)),
    ("scope.x", Property::Position(0)),
    ("scope.y", Property::Position(1)),
    ("scope.z", Property::Position(2)),
    ("scope.index", Property::Index),
    ("scope.count", Property::Count),
    ("scope.whole", Property::Whole),
    ("scope.front", Property::Faces(&[Side::Front])),
    ("scope.back", Property::Faces(&[Side::Back])),
    ("scope.side", Property::Faces(&[Side::Left, Side::Right])),
];

#[derive(Clone, Copy, Debug)]
pub enum Function {
    Of(fn(f64) -> f64),
    OfTwo(fn(f64, f64) -> f64),
    If,
    Rand,
    Pick,
    Shade,
}

/// With the counts of arguments that each takes; none stands for any above 0.
pub const FUNCTIONS: [(&str, Function, &[usize]); 14] = [
    ("abs", Function::Of(f64::abs), &[1]),
    ("floor", Function::Of(f64::floor), &[1]),
    ("ceil", Function::Of(f64::ceil), &[1]),
    ("round", Function::Of(f64::round), &[1]),
    ("sqrt", Function::Of(f64::sqrt), &[1]),
    ("sin", Function::Of(|degrees| degrees.to_radians().sin()), &[1]),
    ("cos", Function::Of(|degrees| degrees.to_radians().cos()), &[1]),
    ("tan", Function::Of(|degrees| degrees.to_radians().tan()), &[1]),
    ("min", Function::OfTwo(f64::min), &[2]),
    ("max", Function::OfTwo(f64::max), &[2]),
    ("if", Function::If, &[3]),
    ("rand", Function::Rand, &[2]),
    ("pick", Function::Pick, &[]),
    ("shade", Function::Shade, &[2]),
];

#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Or,
    And,
    Compare(fn(f64, f64) -> bool),
    Reckon(fn(f64, f64) -> f64),
}

/// From the loosest to the tightest.
pub const OPERATORS: [&[(&str, Operator)]; 5] = [
    &[("or", Operator::Or)],
    &[("and", Operator::And)],
    &[
        ("<", Operator::Compare(|a, b| a < b)),
        ("<=", Operator::Compare(|a, b| a <= b)),
        (">", Operator::Compare(|a, b| a > b)),
        (">=", Operator::Compare(|a, b| a >= b)),
        ("==", Operator::Compare(|a, b| a == b)),
        ("!=", Operator::Compare(|a, b| a != b)),
    ],
    &[("+", Operator::Reckon(|a, b| a + b)), ("-", Operator::Reckon(|a, b| a - b))],
    &[
        ("*", Operator::Reckon(|a, b| a * b)),
        ("/", Operator::Reckon(|a, b| a / b)),
        ("%", Operator::Reckon(f64::rem_euclid)),
    ],
];

/// The level of [`OPERATORS`] that `not` applies to.
pub const COMPARISON: usize = 2;
