//! The syntax tree of a grammar, and the tables of the language's words.

use crate::building::Terminal;
use crate::error::Span;

/// The value of an expression. As a condition, any number but 0 is true.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Colour([u8; 3]),
}

impl Value {
    /// Parses a colour that is written as `#rrggbb`.
    pub fn colour(text: &str) -> Option<Self> {
        let is_hex =
            |digits: &&str| digits.len() == 6 && digits.bytes().all(|d| d.is_ascii_hexdigit());
        let digits = text.strip_prefix('#').filter(is_hex)?;
        let [_, rgb @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
        Some(Self::Colour(rgb))
    }
}

/// A whole grammar.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub globals: Vec<Global>,
    pub lot: Option<LotStatement>,
    pub picture: Option<PictureStatement>,
    /// The symbols in the order of their first use. The first is the axiom.
    pub symbols: Vec<Symbol>,
}

/// The line `lot WIDTH, DEPTH`.
#[derive(Clone, Debug)]
pub struct LotStatement {
    /// The number of `param`s and `let`s that are declared above the `lot` line, and that it may
    /// therefore use.
    pub globals_above: usize,
    /// The expressions for the lot's width and depth, in metres.
    pub sizes: Vec<Expression>,
}

/// The line `picture "FILE", LEFT, RIGHT, BOTTOM, TOP`.
#[derive(Clone, Debug)]
pub struct PictureStatement {
    pub file: String,
    /// The left, right, bottom and top of the picture on the lot's front.
    pub extent: Vec<Expression>,
}

/// A `param` or a `let`.
#[derive(Clone, Debug)]
pub struct Global {
    pub name: String,
    /// The expression after `=`, which holds unless the setting gives a value.
    pub value: Expression,
    /// Where a `param` takes its value from. A `let` has none.
    pub setting: Option<Setting>,
}

/// The source of a parameter's value.
#[derive(Clone, Debug)]
pub enum Setting {
    /// The footprint's attribute with the parameter's own name, if there is one.
    Default,
    /// The footprint's attribute with this name, if there is one.
    Attribute(String),
    Value(Value),
}

/// A non-terminal symbol and its rules.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    /// The place where the symbol is first used.
    pub span: Span,
    /// The number of arguments that the symbol takes.
    pub arity: usize,
    pub rules: Vec<Rule>,
}

/// One production: `Symbol if condition -> successor`.
#[derive(Clone, Debug)]
pub struct Rule {
    pub condition: Option<Expression>,
    pub successor: Successor,
}

/// The operations to the right of `->`, or in one pair of braces, in order.
pub type Successor = Vec<Operation>;

/// One word of a successor, with its arguments.
#[derive(Clone, Debug)]
pub struct Operation {
    pub span: Span,
    pub action: Action,
    pub arguments: Vec<Expression>,
}

/// What an operation does. An axis is 0, 1 or 2 for x, y or z.
#[derive(Clone, Debug)]
pub enum Action {
    Change(Change),
    End(End),
    /// Applies a rule for the symbol with this index.
    Symbol(usize),
    /// Performs the operations in `[ ]` on a copy of the shape.
    Group(Successor),
    /// Cuts along an axis. The operation's arguments are the sizes of the cases.
    Split(usize, Vec<Case<Sizing>>),
    /// Cuts along an axis into equal parts. The operation's argument is their preferred size.
    Repeat(usize, Successor),
    /// Cuts along an axis into two halves that mirror each other.
    Mirror(usize, Successor),
    Faces(Vec<Case<Selector>>),
    /// Takes one case at random. The operation's arguments are the weights of the cases.
    Choose(Vec<Successor>),
}

/// One alternative between braces: `head: successor`.
#[derive(Clone, Debug)]
pub struct Case<Head> {
    pub head: Head,
    pub successor: Successor,
}

/// How a size in a `split` is meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sizing {
    /// The size is in metres.
    Absolute,
    /// The size, written after `~`, is a share of what the absolute sizes leave.
    Relative,
}

/// An operation that alters the shape for the operations after it.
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

/// A terminal operation, which makes the shape a leaf of the derivation.
#[derive(Clone, Copy, Debug)]
pub enum End {
    Wall,
    Opening(Terminal),
    Solid,
    Railing,
    Nil,
}

/// The operations that have neither braces nor an axis: the name of each, its action, and the
/// numbers of arguments that it may take.
pub const SIMPLE_OPERATIONS: [(&str, Action, &[usize]); 19] = [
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

/// The side of its volume's scope to which a face points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Front,
    Back,
    Left,
    Right,
    Top,
    Bottom,
}

/// The faces that one case of `faces` takes.
#[derive(Clone, Copy, Debug)]
pub enum Selector {
    One(Side),
    /// The faces that point to the left or to the right.
    Sides,
    /// The vertical faces.
    Walls,
    /// The faces that are neither vertical nor horizontal.
    Slopes,
    /// The upper pitch of a mansard.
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

/// An expression and its place in the text.
#[derive(Clone, Debug)]
pub struct Expression {
    pub span: Span,
    pub term: Term,
}

/// A node of an expression. Globals and arguments are named by their index.
#[derive(Clone, Debug)]
pub enum Term {
    Value(Value),
    Global(usize),
    Argument(usize),
    Property(Property),
    Call(Function, Vec<Expression>),
    /// Operands joined by operators of one precedence, evaluated from the left. The list is flat,
    /// so that a long sum does not nest.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
}

/// A fact about the current shape, which a grammar reads as `scope.NAME`.
#[derive(Clone, Copy, Debug)]
pub enum Property {
    /// The scope's size along an axis.
    Size(usize),
    /// The distance of the scope's origin from the lot's, along one of the lot's axes.
    Position(usize),
    /// The shape's index among the parts of the last `split`, `repeat`, `mirror` or case of
    /// `faces`.
    Index,
    /// The number of parts of the last `split`, `repeat`, `mirror` or case of `faces`.
    Count,
    /// Whether the shape fills its scope.
    Whole,
    /// Whether the shape comes from a face that points to one of these sides.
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

/// A built-in function.
#[derive(Clone, Copy, Debug)]
pub enum Function {
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    If,
    Rand,
    Pick,
    Shade,
}

/// The name of each function, and the numbers of arguments that it may take. An empty list allows
/// any number but 0.
pub const FUNCTIONS: [(&str, Function, &[usize]); 14] = [
    ("abs", Function::Unary(f64::abs), &[1]),
    ("floor", Function::Unary(f64::floor), &[1]),
    ("ceil", Function::Unary(f64::ceil), &[1]),
    ("round", Function::Unary(f64::round), &[1]),
    ("sqrt", Function::Unary(f64::sqrt), &[1]),
    ("sin", Function::Unary(|degrees| degrees.to_radians().sin()), &[1]),
    ("cos", Function::Unary(|degrees| degrees.to_radians().cos()), &[1]),
    ("tan", Function::Unary(|degrees| degrees.to_radians().tan()), &[1]),
    ("min", Function::Binary(f64::min), &[2]),
    ("max", Function::Binary(f64::max), &[2]),
    ("if", Function::If, &[3]),
    ("rand", Function::Rand, &[2]),
    ("pick", Function::Pick, &[]),
    ("shade", Function::Shade, &[2]),
];

/// A binary operator. `or` and `and` evaluate their right operand only if they need it.
#[derive(Clone, Copy, Debug)]
pub enum Operator {
    Or,
    And,
    Compare(fn(f64, f64) -> bool),
    Arithmetic(fn(f64, f64) -> f64),
}

/// The binary operators by precedence, from the loosest to the tightest.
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
    &[("+", Operator::Arithmetic(|a, b| a + b)), ("-", Operator::Arithmetic(|a, b| a - b))],
    &[
        ("*", Operator::Arithmetic(|a, b| a * b)),
        ("/", Operator::Arithmetic(|a, b| a / b)),
        ("%", Operator::Arithmetic(f64::rem_euclid)),
    ],
];

/// The index of the comparisons in [`OPERATORS`]. The operand of `not` is parsed at this level.
pub const COMPARISON_LEVEL: usize = 2;
