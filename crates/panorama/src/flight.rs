//! Fly-throughs, in which trees, gullies and strokes stay on the ground, and clouds in the sky.

pub(crate) mod motion;
mod route;
mod spline;

use ndarray::Array2;
use terrane_base::{Warn, Warnings};
use terrane_compute::Device;
use terrane_paint::transfer::Sequence;

use crate::camera::{frame_terrain, track};
use crate::paint::{PreparedStyle, paint_strip};
use crate::relief::{GeneralisedTerrain, Relief, ideal_cell_size};
use crate::view::{GuideStrip, NOTABLE_INVENTED_PERCENT};
use crate::{
    Camera, CameraOptions, Cover, Error, PaintOptions, Style, Terrain, View, ViewOptions, Warning,
};
use motion::{FrameGuides, motion};
pub use route::{PathFile, Route, Stop};

/// The time over which the framing and the haze are smoothed.
const SMOOTHING_S: f32 = 0.7;
/// The most pixels that a frame may have, since a frame is painted in one piece.
const MAX_FRAME_PIXELS: usize = 64_000_000;

/// A fly-through whose cameras have been chosen, and which is ready to be painted.
pub struct Flight<'a> {
    /// Whether strokes are carried from frame to frame. [`plan`](Self::plan) turns this on. If it
    /// is off, each frame is painted on its own, and the strokes flicker.
    pub temporal: bool,
    terrain: &'a Terrain,
    options: &'a ViewOptions,
    cameras: Vec<Camera>,
    /// The frames in a second.
    rate: f32,
}

impl<'a> Flight<'a> {
    /// Chooses a camera for each frame along `route`, at `rate` frames a second. The flight starts
    /// from the view that `options` give, with any changes that a stop at time 0 makes.
    ///
    /// Fails if the frames' size or number is out of range, or if a target is outside the DEM.
    pub fn plan(
        terrain: &'a Terrain,
        options: &'a ViewOptions,
        route: &Route,
        rate: f64,
        warnings: &mut impl Warn<Warning>,
    ) -> Result<Self, Error> {
        let cameras = plan_cameras(terrain, options, route, rate, warnings)?;
        Ok(Self { temporal: true, terrain, options, cameras, rate: rate as f32 })
    }

    /// Returns the camera of each frame. There is at least one.
    pub fn cameras(&self) -> &[Camera] {
        &self.cameras
    }

    /// Removes from the terrain and its `cover` the detail that is too small to show. This is done
    /// once for all frames, for the geometric mean of the cell sizes that would suit them.
    pub(crate) fn generalise(&self, cover: &Cover) -> GeneralisedTerrain {
        let width = self.options.size[0];
        let sizes = self.cameras.iter().map(|camera| f64::from(ideal_cell_size(camera, width)));
        let mean = (sizes.map(f64::ln).sum::<f64>() / self.cameras.len() as f64).exp();
        GeneralisedTerrain::new(self.terrain, cover, mean as f32)
    }

    /// Renders the view of one `frame`. `shared` is the result of [`generalise`](Self::generalise).
    pub(crate) fn view(
        &self,
        frame: usize,
        cover: &Cover,
        shared: &GeneralisedTerrain,
        seed: u32,
    ) -> View {
        let camera = &self.cameras[frame];
        let relief = Relief::new(self.terrain, cover, camera, self.options, Some(shared), seed);
        View::new(camera.clone(), self.terrain, relief, self.options.shape())
    }

    /// Returns by how many pixels a `frame` has panned to the right across the sky since the first.
    fn sky_pan(&self, frame: usize) -> f32 {
        let first = &self.cameras[0];
        (self.cameras[frame].azimuth - first.azimuth).to_radians() * self.options.size[0] as f32
            / (2.0 * first.tan_half_fov)
    }

    /// Does what [`paint_frames`](Self::paint_frames) does, and returns the warnings as text.
    pub fn paint(
        &self,
        cover: &Cover,
        style: &Style,
        options: &PaintOptions,
        device: &Device,
        seed: u32,
        mut show: impl FnMut(Array2<[u8; 3]>) -> Result<bool, Error>,
    ) -> Result<Vec<String>, Error> {
        let warnings = self.paint_frames(cover, style, options, device, seed, &mut show)?;
        Ok(warnings.iter().map(Warning::to_string).collect())
    }

    /// Paints the frames in order, and hands each one's sRGB pixels to `show`. It stops early if
    /// `show` fails or returns `false`. Returns the warnings about the frames that were painted.
    pub fn paint_frames(
        &self,
        cover: &Cover,
        style: &Style,
        options: &PaintOptions,
        device: &Device,
        seed: u32,
        show: &mut dyn FnMut(Array2<[u8; 3]>) -> Result<bool, Error>,
    ) -> Result<Warnings<Warning>, Error> {
        let (shared, mut warnings) = (self.generalise(cover), Warnings::default());
        let pans = (0..self.cameras.len()).map(|frame| self.sky_pan(frame));
        let pan_range = [pans.clone().fold(0.0, f32::min), pans.fold(0.0, f32::max)];
        let mut sequence = Sequence::new(device, seed)?;
        let (mut prepared, mut max_invented_percent) = (None, 0.0);
        let mut previous: Option<(View, GuideStrip)> = None;
        for frame in 0..self.cameras.len() {
            let mut view = self.view(frame, cover, &shared, seed);
            let guides = view.render_whole();
            max_invented_percent = view.overview.invented_percent.max(max_invented_percent);
            let motion = previous.as_ref().map(|(old_view, old_guides)| {
                view.smooth_ranges(old_view, 1.0 / (1.0 + SMOOTHING_S * self.rate));
                motion(
                    FrameGuides { camera: &view.camera, guides: &guides },
                    FrameGuides { camera: &old_view.camera, guides: old_guides },
                    self.sky_pan(frame) - self.sky_pan(frame - 1),
                )
            });
            // The style is prepared for the first frame, and serves all the others.
            let prepared = prepared.get_or_insert_with(|| {
                PreparedStyle::new(&view, style, options, Some(pan_range), seed, &mut warnings)
            });
            let sketch = prepared.sketcher.frame(&view, &guides, self.sky_pan(frame));
            let painted = paint_strip(prepared, &view, &guides, sketch, |job| {
                sequence.next(job, &options.search, motion.as_ref().filter(|_| self.temporal))
            })?;
            if !show(painted.picture)? {
                break;
            }
            previous = Some((view, guides));
        }
        if max_invented_percent >= NOTABLE_INVENTED_PERCENT {
            warnings.warn(Warning::InventedLandInFlight { percent: max_invented_percent });
        }
        Ok(warnings)
    }
}

/// Returns the camera of each frame, as [`Flight::plan`] describes.
fn plan_cameras(
    terrain: &Terrain,
    options: &ViewOptions,
    route: &Route,
    rate: f64,
    warnings: &mut dyn Warn<Warning>,
) -> Result<Vec<Camera>, Error> {
    options.check()?;
    let (rows, columns) = options.shape();
    if rows * columns > MAX_FRAME_PIXELS {
        let remedy = format!("give at most {MAX_FRAME_PIXELS} in all");
        return Err(Error::input(format!("a frame would be {columns}×{rows} pixels"), remedy));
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
    let first = frame_terrain(terrain, &start, options.aspect(), warnings)?;
    let poses = route.poses(terrain, &first, start.pitch.is_some(), rate)?;
    Ok(track(terrain, &first, &poses, &start, options.aspect(), SMOOTHING_S * rate as f32))
}
