use std::path::PathBuf;

use miette::miette;
use schemars::JsonSchema;
use serde::Deserialize;
use terrane_base::toml::InputFile;
use terrane_engine::{BadOption, Context, Link, OutputStream, Stage};
use terrane_panorama::{self as panorama, PaintOptions, Route, ViewOptions};
use terrane_video::{Encoding, Frame, Sink, Timing};

use crate::adapter::{device, usual_rate};
use crate::artifacts::{Cover, Style, Terrain};

/// Paints a fly-through, starting from the view that the options give.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Flight {
    /// The terrain to fly over.
    terrain: Link<Terrain>,
    /// The terrain's land cover.
    landcover: Link<Cover>,
    /// The style to paint in.
    style: Link<Style>,
    /// The video to write, or a folder of PNG frames if the name has no ending. `-` or a pipe gets
    /// raw frames.
    file: OutputStream,
    /// A TOML file of the camera's stops. Default: the camera circles the target.
    path: Option<InputFile>,
    /// How far the camera circles the target, in degrees clockwise. Default: 30.
    #[schemars(range(min = -3600, max = 3600))]
    orbit: Option<f64>,
    /// How long the orbit takes, in seconds. Default: 5 degrees a second.
    #[schemars(range(min = 0, max = 100_000))]
    seconds: Option<f64>,
    /// The frame rate, in frames a second.
    #[serde(default = "usual_rate")]
    #[schemars(range(min = 0.01, max = 1000))]
    fps: f64,
    /// Whether to carry the strokes from frame to frame. Default: true.
    temporal: Option<bool>,
    #[serde(flatten)]
    view: ViewOptions,
    #[serde(flatten)]
    paint: PaintOptions,
    #[serde(flatten)]
    encoding: Encoding,
}

impl Flight {
    /// Returns the checked route that the options describe.
    fn route(&self) -> Result<Route, BadOption> {
        let Some(path) = &self.path else {
            let route = Route::orbit(self.orbit, self.seconds);
            route.frames(self.fps).map_err(|error| BadOption::new("seconds", error))?;
            return Ok(route);
        };
        if self.orbit.or(self.seconds).is_some() {
            let error = miette!(
                help = "leave them out; the stops have their own times",
                "a path takes no `orbit` or `seconds`"
            );
            return Err(BadOption::new("path", error));
        }
        Route::read(path, self.fps).map_err(|error| BadOption::new("path", error))
    }
}

impl Stage for Flight {
    const NAME: &str = "flight";
    type Output = ();

    fn check(&self) -> Result<Vec<PathBuf>, BadOption> {
        self.view.check().map_err(|error| BadOption::new("size", error))?;
        Sink::check(&self.file).map_err(|error| BadOption::new("file", error))?;
        self.route().map(|_| Vec::new())
    }

    fn run(&self, context: &mut Context) -> miette::Result<()> {
        let (terrain, cover, style) = (
            context.input(&self.terrain),
            context.input(&self.landcover),
            context.input(&self.style),
        );
        let mut flight = panorama::Flight::plan(
            &terrain.0,
            &self.view,
            &self.route()?,
            self.fps,
            context.warnings(),
        )?;
        flight.temporal = self.temporal.unwrap_or(true);
        let (timing, status, count, mut frames) =
            (Timing::new(self.fps), context.status(), flight.cameras().len(), 0);
        let mut sink = Sink::create(&self.file, &timing, &self.encoding, &[])?;
        let warnings = flight.paint(
            &cover.0,
            &style.0,
            &self.paint,
            device(context),
            context.seed(),
            |picture| {
                let frame =
                    Frame::new(picture.mapv(|[r, g, b]| [r, g, b, u8::MAX]), &timing, frames);
                frames += 1;
                status(&format!("frame {frames} of {count}"));
                sink.write(&frame)
            },
        )?;
        context.warnings().extend(warnings);
        if let Some(path) = sink.finish(context.warnings())? {
            context.wrote(path);
        }
        let first = &flight.cameras()[0];
        context.figure("frames", frames);
        context.figure("azimuth", first.azimuth);
        context.figure("target", first.target);
        context.figure("distance", first.distance);
        Ok(())
    }
}
