//! Fly-throughs. Trees, gullies and strokes stay on the ground, and clouds in the sky.

pub(crate) mod motion;
mod route;

use ndarray::Array2;
use terrane_compute::Device;
use terrane_paint::transfer::Sequence;

use crate::camera::track;
use crate::paint::{PreparedStyle, paint_strip};
use crate::relief::{Generalised, Relief, fitting_cell};
use crate::view::{GuideStrip, invention_warning};
use crate::{Camera, CameraOptions, Cover, Error, PaintOptions, Style, Terrain, View, ViewOptions};
pub use route::{Route, Stop};

/// The seconds over which the framing and the haze are smoothed.
const STEADINESS: f32 = 0.7;
/// A frame is painted in one piece.
const MAX_PIXELS: usize = 64_000_000;

/// The cameras of a fly-through.
pub struct Flight<'a> {
    /// Whether strokes are carried from frame to frame, as they are at first.
    pub temporal: bool,
    terrain: &'a Terrain,
    options: &'a ViewOptions,
    cameras: Vec<Camera>,
    rate: f32,
}

impl<'a> Flight<'a> {
    /// Starts from the view that `options` give, with `rate` frames a second.
    pub fn plan(
        terrain: &'a Terrain,
        options: &'a ViewOptions,
        route: &Route,
        rate: f64,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        options.check()?;
        if options.shape().0 * options.shape().1 > MAX_PIXELS {
            let [width, height] = options.size;
            let remedy = format!("give at most {MAX_PIXELS} in all");
            return Err(Error::input(format!("a frame would be {width}×{height} pixels"), remedy));
        }
        let (given, stop) = (&options.camera, route.start().cloned().unwrap_or_default());
        let start = CameraOptions {
            azimuth: stop.azimuth.or(given.azimuth),
            pitch: stop.pitch.or(given.pitch),
            target: stop.target.or(given.target),
            distance: stop.distance.or(given.distance),
            fov: stop.fov.unwrap_or(given.fov),
            ..given.clone()
        };
        let aspect = options.size[1] as f32 / options.size[0] as f32;
        let first = Camera::frame(terrain, &start, aspect, warnings)?;
        let poses = route.poses(terrain, &first, start.pitch.is_some(), rate)?;
        let cameras = track(terrain, &first, &poses, &start, aspect, STEADINESS * rate as f32);
        Ok(Self { temporal: true, terrain, options, cameras, rate: rate as f32 })
    }

    /// Each frame's camera.
    pub fn cameras(&self) -> &[Camera] {
        &self.cameras
    }

    /// The ground as all the frames show it.
    pub(crate) fn ground(&self, cover: &Cover) -> Generalised {
        let cells =
            self.cameras.iter().map(|camera| f64::from(fitting_cell(camera, self.options.size[0])));
        let middling = (cells.map(f64::ln).sum::<f64>() / self.cameras.len() as f64).exp();
        Generalised::new(self.terrain, cover, middling as f32)
    }

    pub(crate) fn view(
        &self,
        frame: usize,
        cover: &Cover,
        ground: &Generalised,
        seed: u32,
    ) -> View {
        let camera = &self.cameras[frame];
        let relief = Relief::new(self.terrain, cover, camera, self.options, Some(ground), seed);
        View::through(camera.clone(), self.terrain, relief, self.options.shape())
    }

    /// How far right in the sky a frame starts, in pixels.
    fn pan(&self, frame: usize) -> f32 {
        let first = &self.cameras[0];
        (self.cameras[frame].azimuth - first.azimuth).to_radians() * self.options.size[0] as f32
            / (2.0 * first.tan_half_fov)
    }

    /// Paints the frames in order and hands each to `show`, until that gives `false`. Gives the
    /// warnings.
    pub fn paint(
        &self,
        cover: &Cover,
        style: &Style,
        options: &PaintOptions,
        device: &Device,
        seed: u32,
        mut show: impl FnMut(Array2<[u8; 3]>) -> Result<bool, Error>,
    ) -> Result<Vec<String>, Error> {
        let (ground, mut warnings) = (self.ground(cover), Vec::new());
        let pans = (0..self.cameras.len()).map(|frame| self.pan(frame));
        let pans = [pans.clone().fold(0.0, f32::min), pans.fold(0.0, f32::max)];
        let (mut sequence, mut prepared, mut most_invented) =
            (Sequence::new(device, seed)?, None, 0.0);
        let mut last: Option<(View, GuideStrip)> = None;
        for frame in 0..self.cameras.len() {
            let mut view = self.view(frame, cover, &ground, seed);
            let sheet = view.render_whole();
            most_invented = view.overview.invented.max(most_invented);
            let motion = last.as_ref().map(|(last, seen)| {
                view.ease_from(last, 1.0 / (1.0 + STEADINESS * self.rate));
                let pan = self.pan(frame) - self.pan(frame - 1);
                motion::motion((&view.camera, &sheet), (&last.camera, seen), pan)
            });
            let prepared = prepared.get_or_insert_with(|| {
                PreparedStyle::new(&view, style, options, Some(pans), seed, &mut warnings)
            });
            let sketch = prepared.sketcher.frame(&view, &sheet, self.pan(frame));
            let strip = paint_strip(prepared, &view, &sheet, sketch, |job| {
                sequence.next(job, &options.search, motion.as_ref().filter(|_| self.temporal))
            })?;
            if !show(strip.picture)? {
                break;
            }
            last = Some((view, sheet));
        }
        let invented = invention_warning(most_invented);
        warnings.extend(invented.map(|warning| format!("at the worst, {warning}")));
        Ok(warnings)
    }
}
