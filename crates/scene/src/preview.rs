//! Composes the preview picture of a scene from several renderings.

use ndarray::{Array2, Axis, concatenate};

use crate::{Difference, Scene, Studio, difference};

/// The camera's azimuth for a scene that has no front. It is a little west of south.
const DEFAULT_AZIMUTH_DEG: f64 = 195.0;
/// The angle by which a preview's camera stands to the side of a scene's front, so that depth
/// shows.
const FRONT_OFFSET_DEG: f64 = 20.0;
/// The azimuth, clockwise from north, from which a preview's two rows of objects are seen. Their
/// sun is placed for a viewer there.
const ROW_AZIMUTH_DEG: f64 = 180.0;
/// The camera's angle above the horizon for the two rows of objects below a preview's main view.
const ROW_ELEVATION_DEG: f64 = 4.0;
/// The views in which exact objects are compared with their approximations: each one's azimuth
/// relative to the preview's main view, and its elevation. The first is also shown.
const SCORED_VIEWS_DEG: [[f64; 2]; 4] = [[0.0, 8.0], [120.0, 8.0], [240.0, 25.0], [60.0, 60.0]];

/// What a preview shows. It has a main view of the scene, half as high as it is wide. Below that
/// come any [`rows`](Self::rows), and then any [`comparison`](Self::comparison).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Preview<'a> {
    /// The scene in the main view.
    pub scene: &'a Scene,
    /// The picture's width in pixels, at least 64. An odd width is rounded down.
    pub width: usize,
    /// Where the camera stands, in degrees clockwise from north.
    pub azimuth: f64,
    /// The camera's angle above the horizon, in degrees.
    pub elevation: f64,
    /// How many times the main view is enlarged about its middle.
    pub zoom: f64,
    /// Whether the scene has ground of its own, so that the main view adds none.
    pub has_ground: bool,
    /// Two scenes that each hold a row of objects from west to east, such as original and synthetic
    /// trees. They are shown one above the other at the same scale.
    pub rows: Option<&'a [Scene; 2]>,
    /// A few objects that are shown from nearby in their exact and approximate forms, and scored.
    pub comparison: Option<Comparison<'a>>,
}

/// The same objects in an exact scene and in a scene that approximates it.
#[derive(Clone, Copy, Debug)]
pub struct Comparison<'a> {
    /// A scene that holds only the exact objects. It is shown on the left.
    pub exact: &'a Scene,
    /// The scene that holds the approximations of the exact objects, which are shown on the right.
    pub approximate: &'a Scene,
    /// The indices, among the objects of `approximate`, of those that approximate the objects of
    /// `exact`.
    pub objects: &'a [usize],
}

/// The result of [`Preview::render`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RenderedPreview {
    /// The sRGB picture, indexed `[row, column]`.
    pub picture: Array2<[u8; 3]>,
    /// If the preview had a comparison, how the approximate objects differ from the exact ones in
    /// each of four views.
    pub differences: Option<Vec<Difference>>,
}

impl<'a> Preview<'a> {
    /// The width in pixels that [`new`](Self::new) sets.
    pub const DEFAULT_WIDTH: usize = 1280;
    /// The elevation in degrees that [`new`](Self::new) sets.
    pub const DEFAULT_ELEVATION: f64 = 20.0;

    /// Sets up a preview that has only the main view. `front` is the direction that the scene
    /// faces, in degrees clockwise from north. The camera stands near it, or else near the south.
    pub fn new(scene: &'a Scene, front: Option<f64>) -> Self {
        Self {
            scene,
            width: Self::DEFAULT_WIDTH,
            azimuth: front.map_or(DEFAULT_AZIMUTH_DEG, |front| front - FRONT_OFFSET_DEG),
            elevation: Self::DEFAULT_ELEVATION,
            zoom: 1.0,
            has_ground: false,
            rows: None,
            comparison: None,
        }
    }

    /// Renders the picture, and scores the comparison if there is one.
    pub fn render(&self) -> RenderedPreview {
        let (azimuth, half) = (self.azimuth, self.width / 2);
        let mut studio = light_all(self.scene, azimuth);
        if self.has_ground {
            studio = studio.without_ground();
        }
        let camera = studio.camera(azimuth, self.elevation, [2 * half, half]).zoomed(self.zoom);
        let mut picture = studio.render(&camera);

        if let Some(rows) = self.rows {
            let studios = rows.each_ref().map(|row| light_all(row, ROW_AZIMUTH_DEG));
            let (angles, size) = ([ROW_AZIMUTH_DEG, ROW_ELEVATION_DEG], [2 * half, half * 9 / 20]);
            let camera = Studio::shared_camera(&studios, angles, size);
            let [upper, lower] = studios.map(|studio| studio.render(&camera));
            picture = concatenate![Axis(0), picture, upper, lower];
        }
        let mut differences = None;
        if let Some(Comparison { exact, approximate, objects }) = self.comparison {
            let studios = [light_all(exact, azimuth), Studio::new(approximate, objects, azimuth)];
            let pairs = SCORED_VIEWS_DEG.map(|[turn, elevation]| {
                let camera = studios[0].camera(azimuth + turn, elevation, [half, half * 7 / 8]);
                studios.each_ref().map(|studio| studio.render(&camera))
            });
            differences = Some(pairs.iter().map(|[left, right]| difference(left, right)).collect());
            let [left, right] = &pairs[0];
            picture = concatenate![Axis(0), picture, concatenate![Axis(1), *left, *right]];
        }
        RenderedPreview { picture, differences }
    }
}

/// Lights all objects of a scene for a viewer at `azimuth`.
fn light_all(scene: &Scene, azimuth: f64) -> Studio<'_> {
    Studio::new(scene, &(0..scene.objects().len()).collect::<Vec<_>>(), azimuth)
}
