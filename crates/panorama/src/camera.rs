//! The panorama painter's camera.
//!
//! The picture plane is vertical, so that peaks and trees stand upright at any pitch; it is
//! squeezed by the pitch's cosine, so that they are foreshortened as a tilted camera would. The
//! ground is bent into a parabola: steep in front, and tangent to the line of sight at the far end,
//! where it forms a horizon in place of the DEM's edge. Towards the sides that horizon sinks.

mod footprint;
mod peaks;
mod track;

use glam::{DVec2, Vec2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use terrane_paint::filter::{lerp, quantiles};

use crate::terrain::Surface;
use crate::{Error, Terrain};
use footprint::{Footprint, Survey};
pub(crate) use peaks::Lenses;
pub use peaks::Peak;
pub(crate) use track::{Pose, track};

const DEFAULT_FOV: f64 = 24.0;
/// Pitches in degrees whose footprints the default view tries.
const PITCHES: [f32; 4] = [26.0, 30.0, 36.0, 44.0];
/// The default exaggeration brings the steepest twentieth of the slopes to this, unless the relief
/// would then exceed `TALLEST` of the land's height in the picture.
const STEEP_SLOPE: f32 = 1.55;
const TALLEST: f32 = 0.36;
/// The jump in depth that makes a silhouette, as a share of the view's width.
const SILHOUETTE_JUMP: f32 = 0.008;

/// Where the view is from. Whatever is left out is chosen to frame the terrain.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct CameraOptions {
    /// The direction of view in degrees clockwise from north. Default: the one of eight
    /// that shows the most, looking from low ground to high, and north if in doubt.
    #[schemars(range(min = -360, max = 360))]
    pub azimuth: Option<f64>,
    /// Degrees that the view looks down at the target. Default: what fills the frame.
    #[schemars(range(min = 2, max = 75))]
    pub pitch: Option<f64>,
    /// The point looked at, as x and y (or longitude and latitude) in the DEM's CRS.
    pub target: Option<[f64; 2]>,
    /// Horizontal field of view in degrees. Unless `distance` is set, less than the default zooms
    /// in, and more moves closer so that the land still fills the frame.
    #[schemars(range(min = 1, max = 100))]
    pub fov: f64,
    /// Metres over the ground from the camera to the target.
    #[schemars(range(min = 1, max = 10_000_000))]
    pub distance: Option<f64>,
    /// Metres of ground from the picture's lower edge to its horizon. At most 1.9 times `distance`
    /// is used. Default: what fills the frame.
    #[schemars(range(min = 1, max = 10_000_000))]
    pub length: Option<f64>,
    /// Vertical exaggeration. Default: from 1 to 6, by how steep the terrain is.
    #[schemars(range(min = 0.1, max = 50))]
    pub exaggeration: Option<f64>,
    /// The share of the picture's height above the skyline.
    #[schemars(range(min = 0, max = 0.8))]
    pub sky: f64,
    /// How far the ground is bent from a steep foreground to a flat horizon. 0 is plain
    /// perspective; above 1, only the foreground steepens.
    #[schemars(range(min = 0, max = 2))]
    pub bend: f64,
    /// How far the horizon sinks at the picture's sides, as a share of its width.
    #[schemars(range(min = 0, max = 0.2))]
    pub curve: f64,
    /// The exaggeration at the horizon, as a multiple of that in front.
    #[schemars(range(min = 0.2, max = 5))]
    pub far_exaggeration: f64,
    /// Mountains to enlarge or to turn.
    pub peaks: Vec<Peak>,
}

impl Default for CameraOptions {
    fn default() -> Self {
        Self {
            azimuth: None,
            pitch: None,
            target: None,
            fov: DEFAULT_FOV,
            distance: None,
            length: None,
            exaggeration: None,
            sky: 0.17,
            bend: 1.0,
            curve: 0.015,
            far_exaggeration: 1.0,
            peaks: Vec::new(),
        }
    }
}

/// A camera with nothing left to choose. The public fields mean what the options do.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Camera {
    /// See [`CameraOptions::azimuth`].
    pub azimuth: f32,
    /// See [`CameraOptions::pitch`].
    pub pitch: f32,
    /// See [`CameraOptions::target`].
    pub target: [f64; 2],
    /// See [`CameraOptions::distance`].
    pub distance: f32,
    /// See [`CameraOptions::exaggeration`].
    pub exaggeration: f32,
    /// The target in metres east and south of the DEM's first cell.
    centre: [f32; 2],
    /// The ground is drawn between these distances.
    pub(crate) near: f32,
    pub(crate) far: f32,
    /// The tangent of half the field of view.
    pub(crate) tan_half_fov: f32,
    /// The height that is neither raised nor lowered by exaggeration.
    base: f32,
    /// The [`elevation`](Self::elevation) of the picture's lower edge.
    pub(crate) bottom: f32,
    bend: f32,
    curve: f32,
    far_exaggeration: f32,
    pub(crate) peak_warps: Lenses,
}

/// The directions right and forward, in metres east and south.
fn axes(azimuth: f32) -> [Vec2; 2] {
    let (sin, cos) = azimuth.to_radians().sin_cos();
    [Vec2::new(cos, sin), Vec2::new(sin, -cos)]
}

/// How much the foreground and the background are bent. Under a steep view the first needs none.
fn bends(pitch: f32, bend: f32) -> [f32; 2] {
    [bend * (1.0 / pitch.to_radians().sin() - 1.0).min(1.0), bend.min(1.0)]
}

/// How far level ground climbs up the picture for each unit of depth, over the whole bend.
fn rise_per_depth(pitch: f32, bend: f32) -> f32 {
    let [near, far] = bends(pitch, bend);
    pitch.to_radians().sin() * (4.0 + near - far) / 4.0
}

impl Camera {
    /// `aspect` is the picture's height over its width.
    pub(crate) fn frame(
        terrain: &Terrain,
        options: &CameraOptions,
        aspect: f32,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let target = options.target.map(|target| locate(terrain, "target", target)).transpose()?;
        let bend = options.bend as f32;
        let half_tangent = |fov: f64| (fov / 2.0).to_radians().tan() as f32;
        let (tan_half_fov, fitted_spread) =
            (half_tangent(options.fov), half_tangent(options.fov.max(DEFAULT_FOV)));
        let land = aspect * (1.0 - options.sky as f32);
        let pitches = options.pitch.map_or(PITCHES.to_vec(), |pitch| vec![pitch as f32]);
        // Depth over width. The near edge must stay well in front of the camera.
        let depths: Vec<f32> = pitches
            .iter()
            .map(|pitch| (land / rise_per_depth(*pitch, bend)).min(0.6 / fitted_spread))
            .collect();
        let azimuths = options
            .azimuth
            .map_or(vec![0.0, 90.0, 180.0, 270.0, 45.0, 135.0, 225.0, 315.0], |azimuth| {
                vec![azimuth as f32]
            });
        let best =
            |azimuth: &f32| Survey::new(terrain, *azimuth).best(&depths, fitted_spread, target);
        let Footprint { azimuth, centre, width, depth, .. } = azimuths
            .iter()
            .map(best)
            .reduce(|a, b| if b.score > a.score { b } else { a })
            .expect("one was tried");

        let distance =
            options.distance.map_or(width / (2.0 * fitted_spread), |distance| distance as f32);
        let length = options.length.map_or(depth * 2.0 * distance * tan_half_fov, |length| {
            (length as f32).min(1.9 * distance)
        });
        let land_cells =
            terrain.surface.iter().filter(|&&surface| surface == Surface::Land).count();
        let share = width * width * depth / (land_cells as f32 * terrain.cell().element_product());
        if share < 0.15 && target.is_none() && options.distance.is_none() {
            warnings.push(format!("the view that fits inside the data shows {:.0}% of its land; `target` moves it, and `distance` widens it", 100.0 * share));
        }
        let cells = (centre / terrain.cell() + 0.5).as_dvec2();
        let mut camera = Self {
            azimuth: azimuth.rem_euclid(360.0),
            pitch: 0.0,
            target: options.target.unwrap_or(terrain.dem().point(cells.into())),
            distance,
            exaggeration: 1.0,
            centre: centre.into(),
            near: distance - length / 2.0,
            far: distance + length / 2.0,
            tan_half_fov,
            base: 0.0,
            bottom: 0.0,
            bend,
            curve: options.curve as f32,
            far_exaggeration: options.far_exaggeration as f32,
            peak_warps: Lenses::default(),
        };
        let peak_warps = Lenses::new(terrain, &options.peaks)?;
        camera.settle(terrain, options, 2.0 * tan_half_fov * land);
        if !peak_warps.is_empty() {
            // An enlarged peak must not flatten the rest, but it must fit in the frame.
            let options =
                CameraOptions { exaggeration: Some(camera.exaggeration.into()), ..options.clone() };
            camera.peak_warps = peak_warps;
            camera.settle(terrain, &options, 2.0 * tan_half_fov * land);
        }
        Ok(camera)
    }

    /// Chooses exaggeration, pitch and the lower edge, so that the land spans `land` in elevation.
    fn settle(&mut self, terrain: &Terrain, options: &CameraOptions, land: f32) {
        const SAMPLES: usize = 160;
        let share = |i: usize| i as f32 / (SAMPLES - 1) as f32;
        let (near, far, tan_half_fov) = (self.near, self.far, self.tan_half_fov);
        let distance = |j: usize| lerp(near, far, share(j));
        let sample = |aside: f32| {
            ndarray::Array2::from_shape_fn((SAMPLES, SAMPLES), |(j, i)| {
                let point = self.camera_to_terrain(
                    (2.0 * share(i) - 1.0) * tan_half_fov * distance(j) + aside,
                    distance(j),
                );
                self.peak_warps.raised(point, terrain.height_at(self.peak_warps.source(point)))
            })
        };
        // Slopes are measured over a few pixels of a usual picture.
        let step = 2.0 * tan_half_fov * self.distance / 400.0;
        let (heights, beside) = (sample(0.0), sample(step));
        let [low, median, high] =
            quantiles(heights.iter().copied(), [0.01, 0.5, 0.999]).expect("there are samples");
        let rises = heights.iter().zip(&beside).map(|(here, beside)| (beside - here).abs());
        let [rise] = quantiles(rises.filter(|rise| *rise > 0.0), [0.95]).unwrap_or([0.0]);
        let fitting = (STEEP_SLOPE * step / rise)
            .min(TALLEST * land.min(self.tan_half_fov * 1.1) * self.distance / (high - low));
        self.exaggeration =
            options.exaggeration.map_or(fitting.clamp(1.0, 6.0), |given| given as f32);
        self.base = median;

        // The frame starts at the highest point of the near edge, so that no cut face shows.
        let span = |camera: &Self| {
            let highest = |heights: &mut dyn Iterator<Item = (usize, f32)>| {
                heights
                    .map(|(j, height)| camera.elevation(height, distance(j)))
                    .fold(f32::MIN, f32::max)
            };
            let skyline = heights
                .columns()
                .into_iter()
                .map(|column| highest(&mut column.iter().copied().enumerate()));
            let [usual, summit] = quantiles(skyline, [0.9, 1.0]).expect("there are samples");
            // The highest summit may rise through two thirds of the sky.
            let top = usual.max(summit - 0.67 * land * (options.sky / (1.0 - options.sky)) as f32);
            (highest(&mut heights.row(0).iter().map(|&height| (0, height))), top)
        };
        let (mut flat, mut steep) =
            options.pitch.map_or((6.0, 75.0), |pitch| (pitch as f32, pitch as f32));
        for _ in 0..12 {
            self.pitch = (flat + steep) / 2.0;
            let (bottom, top) = span(self);
            if top - bottom < land {
                flat = self.pitch
            } else {
                steep = self.pitch
            }
            self.bottom = bottom.max(top - land);
        }
    }

    /// See [`CameraOptions::length`].
    pub fn length(&self) -> f32 {
        self.far - self.near
    }

    /// The least jump in depth that makes a silhouette, in metres.
    pub(crate) fn silhouette_jump(&self) -> f32 {
        SILHOUETTE_JUMP * 2.0 * self.tan_half_fov * self.distance
    }

    /// The point `across` to the right and `along` ahead of the camera, in metres east and south.
    #[inline]
    pub(crate) fn camera_to_terrain(&self, across: f32, along: f32) -> Vec2 {
        let [right, forward] = axes(self.azimuth);
        Vec2::from(self.centre) + right * across + forward * (along - self.distance)
    }

    /// The inverse of [`ground`](Self::ground): how far to the right and ahead a point lies.
    #[inline]
    pub(crate) fn terrain_to_camera(&self) -> impl Fn(Vec2) -> Vec2 + Sync + use<> {
        let ([right, forward], centre, distance) =
            (axes(self.azimuth), Vec2::from(self.centre), self.distance);
        move |point| Vec2::new(right.dot(point - centre), forward.dot(point - centre) + distance)
    }

    /// Where ground of this height, to the right and ahead, shows in a picture of `shape`: in
    /// pixels from its upper left corner.
    #[inline]
    pub(crate) fn project(&self, at: Vec2, height: f32, (rows, columns): (usize, usize)) -> Vec2 {
        let focal = columns as f32 / (2.0 * self.tan_half_fov);
        let bearing = at.x / at.y;
        let elevation = self.elevation(height, at.y) - self.sag(at.y) * bearing * bearing;
        Vec2::new(
            columns as f32 / 2.0 + focal * bearing,
            rows as f32 - focal * (elevation - self.bottom),
        )
    }

    /// From 0 at the picture's lower edge to 1 at its horizon.
    #[inline]
    fn progress(&self, along: f32) -> f32 {
        (0.5 + 0.5 * (along - self.distance) / (self.far - self.distance)).clamp(0.0, 1.0)
    }

    /// Times the square of its bearing: what the curved horizon takes from ground's elevation.
    #[inline]
    pub(crate) fn sag(&self, along: f32) -> f32 {
        2.0 * self.curve / self.tan_half_fov * self.progress(along)
    }

    /// How high in the picture a height shows, `along` straight ahead, in the units of `tan_half_fov`.
    #[inline]
    pub(crate) fn elevation(&self, height: f32, along: f32) -> f32 {
        let eye = self.distance * self.pitch.to_radians().tan();
        let bend = eye * (along - self.distance).powi(2)
            / ((self.far - self.distance) * (self.far + self.distance));
        let bend = bend * bends(self.pitch, self.bend)[usize::from(along > self.distance)];
        let exaggeration =
            self.exaggeration * lerp(1.0, self.far_exaggeration, self.progress(along));
        ((height - self.base) * exaggeration - bend - eye) / along * self.pitch.to_radians().cos()
    }
}

/// A point in the DEM's CRS, in metres east and south of its first cell.
pub(crate) fn locate(terrain: &Terrain, what: &str, target: [f64; 2]) -> Result<Vec2, Error> {
    let dem = terrain.dem();
    let (cells, size) = (
        DVec2::from(dem.cells(target)),
        DVec2::new(dem.heights.ncols() as f64, dem.heights.nrows() as f64),
    );
    if !(cells.cmpge(DVec2::ZERO) & cells.cmple(size)).all() {
        let [x, y] = dem.point((size / 2.0).into());
        return Err(Error::input(
            format!("the {what} {target:?} lies outside the DEM"),
            format!("give x, then y, in the DEM's coordinates; its centre is {x:.4},{y:.4}"),
        ));
    }
    Ok((cells - 0.5).as_vec2() * terrain.cell())
}
