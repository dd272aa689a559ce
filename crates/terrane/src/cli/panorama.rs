//! `terrane panorama`

mod print;

use clap::Command;
use terrane::video::Sink;
use toml_edit::{InlineTable, Value};

use super::failure::Failure;
use super::flags::{Arguments, Flag, FlagTable, Section, TableCommand, forms, shared};
use super::session::Session;
use print::Size;

pub const RECIPE: &str = include_str!("../../pipeline/panorama.toml");
const FLIGHT_RECIPE: &str = include_str!("../../pipeline/flight.toml");

const OUTPUT: Flag = shared::output("OUT.png", "save|flight.file")
    .help("The picture to write: PNG, JPEG, TIFF or SVG; for a flight, a video or a folder");
const SIZE: Flag = Flag::option("size", "WxH", "view|flight.size")
    .note("A size on paper, as in 60x40cm or 24x16in, is converted by --dpi")
    .manual()
    .with(|arg| arg.value_parser(Size::parse));

const FLAGS: Section = Section::plain(&[
    Flag::positional("DEM", "terrain.files"),
    OUTPUT,
    shared::DEM_BAND,
    shared::DEM_CRS,
    shared::LANDCOVER,
    shared::LANDCOVER_BAND,
    shared::LEGEND,
    Flag::option("style", "NAME|IMAGE|DIR|FILE.toml", "style.style"),
    SIZE,
    Flag::option("azimuth", "DEGREES", "view|flight.azimuth"),
    Flag::option("pitch", "DEGREES", "view|flight.pitch"),
    Flag::option("target", "X,Y", "view|flight.target")
        .parser(forms::point)
        .with(|arg| arg.allow_hyphen_values(true)),
    Flag::option("fov", "DEGREES", "view|flight.fov"),
    Flag::option("exaggeration", "FACTOR", "view|flight.exaggeration"),
    Flag::option("far-exaggeration", "FACTOR", "view|flight.far_exaggeration"),
    Flag::option("bend", "AMOUNT", "view|flight.bend"),
    Flag::option("curve", "SHARE", "view|flight.curve"),
    Flag::option("peak", "X,Y[,FACTOR[,TURN[,RADIUS]]]", "view|flight.peaks")
        .note("The mountain at X,Y is enlarged by FACTOR and turned by TURN degrees, within RADIUS metres; `terrane stages view` has the defaults")
        .parser(peak)
        .with(|arg| arg.allow_hyphen_values(true)),
    Flag::option("snow-line", "METRES", "paint|flight.snow_line"),
    Flag::option("sun-azimuth", "DEGREES", "view|flight.sun.azimuth"),
    Flag::option("sun-altitude", "DEGREES", "view|flight.sun.altitude"),
]);

/// The flags for a flight. The command paints a flight if any of them is given, or if its output is
/// a video.
const FLIGHT_FLAGS: Section = Section::headed(
    "For a flight",
    &[
        Flag::option("path", "FILE.toml", "flight.path").conflicts(&["orbit", "seconds"]),
        Flag::option("orbit", "DEGREES", "flight.orbit"),
        Flag::option("seconds", "SECONDS", "flight.seconds"),
        Flag::option("fps", "RATE", "flight.fps"),
    ],
);

/// Parses `X,Y[,FACTOR[,TURN[,RADIUS]]]` to one table of the option `peaks`.
fn peak(text: &str) -> Result<Value, String> {
    let numbers = forms::numbers(text).filter(|numbers| (2..=5).contains(&numbers.len()));
    let numbers = numbers.ok_or("give two to five numbers, as in 10.867,46.885,1.5")?;
    let mut peak = InlineTable::from_iter([("at", Value::from_iter(numbers[..2].iter().copied()))]);
    peak.extend(["enlarge", "turn", "radius"].into_iter().zip(numbers[2..].iter().copied()));
    Ok(peak.into())
}

pub struct Panorama;

impl TableCommand for Panorama {
    const TABLE: FlagTable = FlagTable {
        recipes: &[RECIPE, FLIGHT_RECIPE],
        optional_stages: print::STAGES,
        sections: &[FLAGS, shared::RECIPE_FLAGS, FLIGHT_FLAGS, print::FLAGS],
    };

    fn customise(command: Command) -> Command {
        command.allow_negative_numbers(true)
    }

    fn run(arguments: &Arguments, session: &Session) -> Result<(), Failure> {
        let is_flight = arguments.has_any(FLIGHT_FLAGS.flags)
            || arguments.path(&OUTPUT).is_some_and(Sink::is_video);
        let mut draft = arguments.draft(if is_flight { FLIGHT_RECIPE } else { RECIPE });
        if let Some(size) = arguments.all::<Size>(&SIZE).first() {
            let key = if is_flight { "flight.size" } else { "view.size" };
            draft.set(key, Value::from_iter(size.pixels(arguments)));
        }
        arguments.apply(&FLIGHT_FLAGS, &mut draft)?;
        arguments.apply(&FLAGS, &mut draft)?;
        if is_flight {
            print::refuse_for_flight(arguments)?;
        } else {
            print::apply(arguments, &mut draft)?;
        }
        draft.finish(session)
    }
}
