//! From a photograph to its layout.

use glam::{DMat3, DVec2};
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_paint::Error;

use crate::canvas::{Canvas, FLOOR, Plane};
use crate::cues::Cues;
use crate::layout::Layout;
use crate::learn::{self, Subject};
use crate::parse::Parser;
use crate::rectify::{self, View, rectify};
use crate::texture::Texture;
use crate::zones::Zones;
use crate::{Model, Parse, Photo, pitch};

/// The most pixels of a canvas, and of its side: about 38 floors square, or 128 floors long.
const MAX_PIXELS: f64 = 6e6;
const MAX_SIDE: f64 = 8192.0;

/// How a photograph is parsed.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// The picture is the facade's front view already, with the street at its lower edge.
    pub rectified: bool,
    /// The x and y of four corners of an upright rectangle on the wall, which becomes the facade,
    /// in pixels from the picture's upper left. By default vanishing points tell.
    pub corners: Option<[[f64; 2]; 4]>,
    /// From the street to the top of the roof as the picture shows it. It sets the scale.
    #[schemars(range(min = 1, max = 1000))]
    pub height_m: Option<f64>,
    /// The facade's width. It sets the scale; with `height_m` too, it stretches the facade.
    #[schemars(range(min = 1, max = 1000))]
    pub width_m: Option<f64>,
    /// From one upper floor to the next. It sets the scale if nothing else does.
    #[schemars(range(min = 1, max = 20))]
    pub floor_height_m: f64,
    /// About how many floors would fill the rectified picture from top to bottom. By default
    /// their rhythm tells.
    #[schemars(range(min = 1, max = 100))]
    pub floors: Option<f64>,
    /// Learn the look of windows and balconies from a first parse, and parse again.
    pub feedback: bool,
    /// How far the building reaches back.
    #[schemars(range(min = 2, max = 200))]
    pub depth_m: f64,
    /// The longest side of the texture. It is never finer than the photograph.
    #[schemars(range(min = 64, max = 8192))]
    pub texture_px: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            rectified: false,
            corners: None,
            height_m: None,
            width_m: None,
            floor_height_m: 3.2,
            floors: None,
            feedback: true,
            depth_m: 10.0,
            texture_px: 2048,
        }
    }
}

impl Options {
    /// Refuses options that contradict each other.
    pub fn check(&self) -> Result<(), Error> {
        match self.rectified && self.corners.is_some() {
            true => {
                Err(Error::input("a rectified picture takes no corners", "give one of the two"))
            }
            false => Ok(()),
        }
    }

    fn view(&self) -> View {
        self.corners
            .map_or(if self.rectified { View::Rectified } else { View::Auto }, View::Corners)
    }
}

/// Rows and columns for a frame of this size.
pub(crate) fn shape(size: DVec2) -> (usize, usize) {
    let size = size.round().max(DVec2::ONE);
    (size.y as usize, size.x as usize)
}

fn no_facade(cause: &str) -> Error {
    let remedy = "give a photograph of a building's front, with its windows and its foot in view";
    Error::input(format!("no facade found: {cause}"), remedy)
}

/// The frame at the scale of parsing, and the map from there to the photograph's pixels.
pub(crate) fn canvas(
    frame: &rectify::Plane,
    floors: Option<f64>,
) -> Result<(Canvas, DMat3), Error> {
    let floors = floors.unwrap_or_else(|| {
        let scale = (pitch::PIXELS / frame.size.element_product()).sqrt();
        let scale = scale.min(pitch::SIDE / frame.size.max_element());
        pitch::floors(&Canvas::new(&frame.resample(shape(frame.size * scale)))).into()
    });
    let size = frame.size / frame.size.y * floors * f64::from(FLOOR);
    if size.element_product() > MAX_PIXELS || size.max_element() > MAX_SIDE {
        let across = size.x / f64::from(FLOOR);
        return Err(Error::input(
            format!(
                "the facade is too large to parse: {floors:.0} floors high and {across:.0} as wide"
            ),
            "crop the picture, or set `floors` if that count is wrong",
        ));
    }
    if !size.is_finite() || size.min_element() < f64::from(FLOOR) / 2.0 {
        return Err(no_facade("the picture is too narrow to hold a window"));
    }
    let (rows, columns) = shape(size);
    let pixel = frame.size / DVec2::new(columns as f64, rows as f64);
    Ok((Canvas::new(&frame.resample((rows, columns))), frame.to_photo * DMat3::from_scale(pixel)))
}

/// The parse that needs no training, and the looks that it learned from.
fn untrained(
    canvas: &Canvas,
    parser: &Parser,
    zones: &Zones,
    feedback: bool,
    seed: u32,
) -> (Layout, Vec<Plane>) {
    let cues = Cues::new(canvas);
    let (evidence, looks) = (cues.evidence(canvas, zones), learn::looks(canvas, &cues));
    let mut layout = parser.parse(&evidence);
    if feedback {
        layout = parser.parse(&learn::feed_back(evidence, canvas, &looks, &layout.labels(), seed));
    }
    (layout, looks)
}

/// What a trained model starts from.
pub(crate) fn subject(canvas: &Canvas, parser: &Parser, zones: &Zones) -> Subject {
    let (layout, looks) = untrained(canvas, parser, zones, true, 0);
    Subject::new(canvas, looks, &layout.labels())
}

/// Finds the floors, windows, balconies, doors, shops and roof of the facade in `photo`, with a
/// trained model or without. The result is the same at any thread count. It fails if the picture
/// shows no facade, or looks along one; errors do not name the file.
pub fn parse(
    photo: &Photo,
    options: &Options,
    model: Option<&Model>,
    seed: u32,
) -> Result<Parse, Error> {
    options.check()?;
    let frame = rectify(photo, options.view())?;
    let check = || if options.view() == View::Auto { Ok(()) } else { frame.check_facade() };
    let (checked, canvas) = rayon::join(check, || canvas(&frame, options.floors));
    let (canvas, to_photo) = checked.and(canvas)?;
    let (parser, zones) = rayon::join(|| Parser::new(&canvas), || Zones::find(&canvas));
    let layout = match model {
        Some(model) => {
            parser.parse(&model.classify(subject(&canvas, &parser, &zones), canvas.dim()))
        }
        None => untrained(&canvas, &parser, &zones, options.feedback, seed).0,
    };
    if layout.floors.iter().all(|floor| floor.openings.is_empty()) {
        return Err(no_facade("the wall has no window, door or shop"));
    }
    Ok(Parse {
        pixel_m: pixel_metres(&layout, options),
        depth_m: options.depth_m,
        texture: Texture::new(&frame, &layout, &zones.sky, options.texture_px),
        grid: photo.grid(),
        camera: frame.camera,
        to_photo,
        layout,
    })
}

/// The width and the height of the canvas's pixel.
fn pixel_metres(layout: &Layout, options: &Options) -> DVec2 {
    let (rows, columns) = layout.shape;
    let across = options.width_m.map(|width| width / columns as f64);
    let down = options.height_m.map(|height| height / (rows - layout.roof.rows.start) as f64);
    let usual = options.floor_height_m / f64::from(FLOOR);
    DVec2::new(across.or(down).unwrap_or(usual), down.or(across).unwrap_or(usual))
}
