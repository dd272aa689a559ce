//! Fly-throughs. Trees, gullies and strokes stay on the ground, and clouds in the sky.

pub(crate) mod motion;
mod route;

use ndarray::Array2;
use terrane_compute::Device;
use terrane_paint::transfer::Sequence;

use crate::camera::track;
use crate::paint::Easel;
use crate::relief::{Generalised, Relief, fitting_cell};
use crate::sketch::{Sky, bare, plant_on_ground};
use crate::view::invention_warning;
use crate::{Camera, CameraOptions, Cover, Error, PaintOptions, Style, Terrain, View, ViewOptions};
pub use route::{Route, Stop};

/// The seconds over which the framing and the haze are smoothed.
const STEADINESS: f32 = 0.7;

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

    pub(crate) fn view<'g>(
        &self,
        frame: usize,
        cover: &Cover,
        ground: &'g Generalised,
        seed: u32,
    ) -> (View, Relief<'g>, f32) {
        let ([columns, rows], camera) = (self.options.size, &self.cameras[frame]);
        let relief = Relief::new(self.terrain, cover, camera, self.options, Some(ground), seed);
        let (view, invented) =
            View::through(camera.clone(), self.terrain, &relief, (rows as usize, columns as usize));
        (view, relief, invented)
    }

    /// How far right in the sky a frame starts, in pixels.
    fn pan(&self, frame: usize) -> f32 {
        let first = &self.cameras[0];
        (self.cameras[frame].azimuth - first.azimuth).to_radians() * self.options.size[0] as f32
            / (2.0 * first.spread)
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
        let easel = Easel::new(
            style,
            options,
            self.options.size.map(|side| side as usize).iter().product(),
        );
        let ground = self.ground(cover);
        let pans = (0..self.cameras.len()).map(|frame| self.pan(frame));
        let pans = [pans.clone().fold(0.0, f32::min), pans.fold(0.0, f32::max)];
        let (mut sequence, mut sky, mut last, mut most_invented) =
            (Sequence::new(device, seed)?, None, None, 0.0);
        for frame in 0..self.cameras.len() {
            let (mut view, relief, invented) = self.view(frame, cover, &ground, seed);
            most_invented = invented.max(most_invented);
            let motion = last.as_ref().map(|last| {
                view.ease_from(last, 1.0 / (1.0 + STEADINESS * self.rate));
                motion::motion(&view, last, self.pan(frame) - self.pan(frame - 1))
            });
            let sky = sky.get_or_insert_with(|| Sky::new(&view, Some(pans), seed));
            let mut marks = bare(&view, sky, self.pan(frame));
            if easel.tree_height() > 0.0 {
                plant_on_ground(
                    &mut marks,
                    &view,
                    &relief,
                    easel.tree_height(),
                    easel.modelling(),
                    seed,
                );
            }
            let panorama = easel.paint(&view, marks, seed, |job| {
                sequence.next(job, &easel.options.search, motion.as_ref().filter(|_| self.temporal))
            })?;
            if !show(panorama.picture)? {
                break;
            }
            last = Some(view);
        }
        Ok(invention_warning(most_invented)
            .map(|warning| format!("at the worst, {warning}"))
            .into_iter()
            .collect())
    }
}
