//! The steps from a photograph to its parse.

use glam::{DMat3, DVec2};
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::Error;
use terrane_base::parallel;

use crate::canvas::{Canvas, FLOOR_PX, shape_of};
use crate::cues::Cues;
use crate::filters::Channel;
use crate::layout::Layout;
use crate::learn::{self, ClassifierInput};
use crate::parse::Parser;
use crate::rectify::{FrontView, View, rectify};
use crate::texture::FacadeTexture;
use crate::zones::Zones;
use crate::{Model, Parse, Photo, pitch};

/// The most pixels of a canvas, the rectified picture that is parsed. That many make a square about
/// 38 floors high.
const MAX_PIXELS: f64 = 6e6;
/// The longest side of a canvas, the rectified picture that is parsed. It equals 128 floor heights.
const MAX_SIDE_PX: f64 = 8192.0;

/// How a photograph is parsed.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Options {
    /// Take the picture to be the facade's front view already, with the street at its lower edge.
    pub rectified: bool,
    /// The x and y of the four corners of an upright rectangle on the wall, in pixels from the
    /// picture's upper left. The rectangle becomes the facade. Default: the facade is found from
    /// vanishing points.
    pub corners: Option<[[f64; 2]; 4]>,
    /// The height in metres from the street to the top of the roof as the picture shows it. It sets
    /// the scale.
    #[schemars(range(min = 1, max = 1000))]
    pub height_m: Option<f64>,
    /// The facade's width in metres. It sets the scale; if the height is also given, it stretches
    /// the facade.
    #[schemars(range(min = 1, max = 1000))]
    pub width_m: Option<f64>,
    /// The height in metres from one upper floor to the next. It sets the scale if neither the
    /// height nor the width is given.
    #[schemars(range(min = 1, max = 20))]
    pub floor_height_m: f64,
    /// About how many floors would fill the rectified picture from top to bottom. Default: measured
    /// from the repetition of the windows.
    #[schemars(range(min = 1, max = 100))]
    pub floors: Option<f64>,
    /// Learn the look of windows and balconies from a first parse, and parse again.
    pub feedback: bool,
    /// How far the building reaches back from its facade, in metres.
    #[schemars(range(min = 2, max = 200))]
    pub depth_m: f64,
    /// The longest side of the texture, in pixels. The texture is never finer than the photograph.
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
    /// Returns an error if the options contradict each other.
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

fn no_facade(cause: &str) -> Error {
    let remedy = "give a photograph of a building's front, with its windows and its foot in view";
    Error::input(format!("no facade found: {cause}"), remedy)
}

/// A canvas, the rectified and scaled picture that is parsed, and where it lies in its photograph.
pub(crate) struct PlacedCanvas {
    pub canvas: Canvas,
    /// The homography from the canvas's pixels to those of the upright photograph.
    pub to_photo: DMat3,
}

/// Resamples a front view so that one floor is [`FLOOR_PX`] pixels high. `floors` is the number of
/// floors that would fill its height, which is measured if it is `None`.
pub(crate) fn make_canvas(front: &FrontView, floors: Option<f64>) -> Result<PlacedCanvas, Error> {
    let floors = floors.unwrap_or_else(|| {
        let scale = (pitch::WORKING_PIXELS / front.size.element_product()).sqrt();
        let scale = scale.min(pitch::MAX_SIDE_PX / front.size.max_element());
        pitch::count_floors(&Canvas::new(&front.resample(shape_of(front.size * scale)))).into()
    });
    let size = front.size / front.size.y * floors * f64::from(FLOOR_PX);
    if size.element_product() > MAX_PIXELS || size.max_element() > MAX_SIDE_PX {
        let across = size.x / f64::from(FLOOR_PX);
        return Err(Error::input(
            format!(
                "the facade is too large to parse: {floors:.0} floors high and {across:.0} as wide"
            ),
            "crop the picture, or set `floors` if that count is wrong",
        ));
    }
    if !size.is_finite() || size.min_element() < f64::from(FLOOR_PX) / 2.0 {
        return Err(no_facade("the picture is too narrow to hold a window"));
    }
    let (rows, columns) = shape_of(size);
    let pixel = front.size / DVec2::new(columns as f64, rows as f64);
    Ok(PlacedCanvas {
        canvas: Canvas::new(&front.resample((rows, columns))),
        to_photo: front.to_photo * DMat3::from_scale(pixel),
    })
}

/// The result of parsing without a model.
struct UntrainedParse {
    layout: Layout,
    /// The channels of colours and cues that pixel classifiers read. A trained model needs them
    /// too.
    appearance: Vec<Channel>,
}

/// Parses a canvas from the hand-made cues. With `feedback`, it learns the appearance of this
/// facade's windows and balconies from that layout, and parses again.
fn parse_untrained(
    canvas: &Canvas,
    parser: &Parser,
    zones: &Zones,
    feedback: bool,
    seed: u32,
) -> UntrainedParse {
    let cues = Cues::new(canvas);
    let (evidence, appearance) = (cues.evidence(canvas, zones), learn::appearance(canvas, &cues));
    let mut layout = parser.parse(&evidence);
    if feedback {
        layout =
            parser.parse(&learn::feed_back(evidence, canvas, &appearance, &layout.labels(), seed));
    }
    UntrainedParse { layout, appearance }
}

/// Prepares the channels that a trained model reads from a rectified picture. They include the
/// labels of a first parse, which is made without a model.
pub(crate) fn classifier_input(canvas: &Canvas, parser: &Parser, zones: &Zones) -> ClassifierInput {
    let UntrainedParse { layout, appearance } = parse_untrained(canvas, parser, zones, true, 0);
    ClassifierInput::new(canvas, appearance, &layout.labels())
}

/// Finds the floors, windows, balconies, doors, shops and roof of the facade in `photo`, with a
/// trained `model` or without one. The result is the same at any thread count.
///
/// It fails if the picture shows no facade, or looks along the street. Errors do not name the file.
pub fn parse(
    photo: &Photo,
    options: &Options,
    model: Option<&Model>,
    seed: u32,
) -> Result<Parse, Error> {
    options.check()?;
    let front = rectify(photo, options.view())?;
    let check = || if options.view() == View::Auto { Ok(()) } else { front.check_facade() };
    let (checked, canvas) = parallel::join(check, || make_canvas(&front, options.floors));
    let PlacedCanvas { canvas, to_photo } = checked.and(canvas)?;
    let (parser, zones) = parallel::join(|| Parser::new(&canvas), || Zones::find(&canvas));
    let layout = match model {
        Some(model) => {
            parser.parse(&model.classify(classifier_input(&canvas, &parser, &zones), canvas.dim()))
        }
        None => parse_untrained(&canvas, &parser, &zones, options.feedback, seed).layout,
    };
    if layout.floors.iter().all(|floor| floor.openings.is_empty()) {
        return Err(no_facade("the wall has no window, door or shop"));
    }
    Ok(Parse {
        pixel_m: pixel_metres(&layout, options),
        depth_m: options.depth_m,
        texture: FacadeTexture::new(&front, &layout, &zones.sky, options.texture_px),
        grid: photo.grid(),
        camera: front.camera,
        to_photo,
        layout,
    })
}

/// Returns the width and the height of one pixel of the canvas, in metres.
fn pixel_metres(layout: &Layout, options: &Options) -> DVec2 {
    let (rows, columns) = layout.shape;
    let across = options.width_m.map(|width| width / columns as f64);
    let down = options.height_m.map(|height| height / (rows - layout.roof.rows.start) as f64);
    let by_floor_height = options.floor_height_m / f64::from(FLOOR_PX);
    DVec2::new(
        across.or(down).unwrap_or(by_floor_height),
        down.or(across).unwrap_or(by_floor_height),
    )
}
