//! Hand-made cues that set windows, railings and shops apart from a wall in any photograph, with no
//! training. Each cue is measured against the photograph's own wall and its own spread of values.

mod street;

use terrane_raster::filter::{blur, generate};

use crate::canvas::{Canvas, STRAIGHT_RADIUS_PX, floors_to_px};
use crate::evidence::Evidence;
use crate::filters::{Channel, box_blur, gradients, local_quantile, value_at_offset, zip};
use crate::layout::Label;
use crate::zones::Zones;

/// A linear detector of one kind of facade element.
struct Detector {
    /// The weight of each cue, in the order of [`Cues::all`].
    weights: [f32; 8],
    /// The weighted sum of cues at which a pixel is as likely to show the detector's element as
    /// wall.
    threshold: f32,
    /// The share of a response that is subtracted if it continues along the whole row, as that of a
    /// frieze or a long balcony does.
    row_discount: f32,
}

const WINDOW: Detector = Detector {
    weights: [1.0, 0.5, 0.75, 0.5, 0.5, -0.5, 0.5, 0.0],
    threshold: 0.85,
    row_discount: 0.75,
};
/// The detector of windows in a roof. A roof is often as blue as glass, so a dormer is told by its
/// frames and glazing bars.
const DORMER: Detector = Detector {
    weights: [1.0, 0.0, 0.0, -0.3, 1.0, -0.25, 1.0, 0.0],
    threshold: 1.0,
    row_discount: 1.0,
};
const RAILING: Detector = Detector {
    weights: [0.3, 0.0, 0.0, 0.3, -0.3, -0.2, 0.3, 1.0],
    threshold: 0.55,
    row_discount: 0.0,
};
/// How far to each side, in floor heights, a detector's response must continue to count as running
/// along its row, as that of a frieze does.
const ROW_RADIUS_FLOORS: f32 = 1.5;
/// This quantile of a detector's responses left and right of a pixel is taken as the part that runs
/// along the whole row, and is discounted.
const ROW_QUANTILE: f32 = 0.3;

/// The standard deviation of the Gaussian blur of every cue.
const CUE_BLUR_PX: f32 = 1.2;
/// Each cue is scaled so that this quantile of its values in the picture becomes 1, and its median
/// becomes 0.
const UNIT_QUANTILE: f32 = 0.9;
/// The highest value of a cue, on the scale where its median is 0 and its upper decile is 1.
const MAX_CUE: f32 = 1.5;
/// The least spread, in log brightness, that a darkness cue is divided by. It keeps the noise of a
/// blank picture from being scaled up.
const MIN_DARKNESS_SPREAD: f32 = 0.05;
/// The least spread, in log colour, that a hue cue is divided by. It keeps the noise of a blank
/// picture from being scaled up.
const MIN_HUE_SPREAD: f32 = 0.03;
/// The least spread, in log brightness a pixel, that an edge cue is divided by. It keeps the noise
/// of a blank picture from being scaled up.
const MIN_EDGE_SPREAD: f32 = 0.01;
/// In the distance between a pixel's hue and the wall's, a difference in greenness counts this many
/// times as much as one in blueness.
const GREEN_WEIGHT: f32 = 2.0;

/// How far left and right of a pixel, in floor heights, the wall's brightness is sampled.
const WALL_BESIDE_FLOORS: f32 = 1.0;
/// The quantile of the brightness left and right of a pixel that is taken for the wall's. It lies
/// above the median, since wall is brighter than windows.
const WALL_BESIDE_QUANTILE: f32 = 0.65;
/// How far above and below a pixel, in floor heights, the wall's brightness is sampled.
const WALL_ABOVE_FLOORS: f32 = 0.65;
/// The quantile of the brightness above and below a pixel that is taken for the wall's.
const WALL_ABOVE_QUANTILE: f32 = 0.7;
/// The radii along x and y, in floor heights, of the box around a pixel whose median hue is taken
/// for the wall's.
const WALL_HUE_FLOORS: [f32; 2] = [0.85, 0.55];

/// The score of sky or chimney at a pixel where position and the sky mask leave little doubt. Wall
/// scores 0, and a clear window 1.
const STRONG_EVIDENCE: f32 = 2.0;
/// Behind foliage, a window, balcony or shop scores this much less than the wall or roof around it.
/// A difference of 1 is a clear one.
const OCCLUSION_PENALTY: f32 = 0.3;
/// A pixel whose log brightness lies this far or farther below the picture's median is not a
/// chimney.
const MAX_CHIMNEY_DARKNESS: f32 = 0.9;
/// The share of the window evidence that also counts for a balcony, since a railing in front of a
/// window looks much like that window.
const WINDOW_SHARE_OF_BALCONY: f32 = 0.5;

/// Eight measurements at each pixel that set windows, railings and shops apart from wall. Each is
/// scaled to be 0 at its median and 1 at its upper decile, and is clamped not far beyond.
pub struct Cues {
    /// How much darker the pixel is than both the wall beside it and the wall above and below it.
    dark: Channel,
    /// How much darker the pixel is than the wall beside it.
    shade: Channel,
    /// How far the pixel's hue is from that of the wall around it.
    tint: Channel,
    /// How much bluer the pixel is than the wall around it. Glass mirrors the sky.
    blue: Channel,
    /// The strength of straight vertical edges.
    vertical: Channel,
    /// The strength of straight horizontal edges.
    horizontal: Channel,
    /// The strength of thin vertical lines, such as glazing bars.
    bars: Channel,
    /// The strength of edges that belong to no straight line, as in ironwork.
    clutter: Channel,
}

impl Cues {
    pub fn new(canvas: &Canvas) -> Self {
        let light = &canvas.light;
        let scaled = |cue: Channel, min_spread: f32| {
            let cue = blur(&cue, CUE_BLUR_PX);
            let [median, high] = canvas.quantiles(&cue, [0.5, UNIT_QUANTILE]);
            cue.mapv_into(|value| {
                ((value - median) / (high - median).max(min_spread)).clamp(-1.0, MAX_CUE)
            })
        };
        let wall_beside =
            local_quantile(light, [floors_to_px(WALL_BESIDE_FLOORS), 0], WALL_BESIDE_QUANTILE);
        let wall_above =
            local_quantile(light, [0, floors_to_px(WALL_ABOVE_FLOORS)], WALL_ABOVE_QUANTILE);
        let [blue, green] = [&canvas.blue, &canvas.green]
            .map(|hue| hue - &local_quantile(hue, WALL_HUE_FLOORS.map(floors_to_px), 0.5));
        let [across, down] = gradients(light);
        let (vertical, horizontal) =
            (box_blur(&across, [0, STRAIGHT_RADIUS_PX]), box_blur(&down, [STRAIGHT_RADIUS_PX, 0]));
        let darker = |wall: &Channel| zip(wall, light, |wall, light| (wall - light).max(0.0));
        let bars = generate(light.dim(), |x, y| {
            (value_at_offset(light, x, y, [-1, 0]) + value_at_offset(light, x, y, [1, 0])
                - 2.0 * light[(y, x)])
                .abs()
        });
        let clutter =
            zip(&(&across - &vertical), &(&down - &horizontal), |a, b| a.abs().min(b.abs()));
        Self {
            dark: scaled(darker(&zip(&wall_beside, &wall_above, f32::min)), MIN_DARKNESS_SPREAD),
            shade: scaled(darker(&wall_beside), MIN_DARKNESS_SPREAD),
            tint: scaled(
                zip(&blue, &green, |blue, green| blue.hypot(GREEN_WEIGHT * green)),
                MIN_HUE_SPREAD,
            ),
            blue: scaled(blue, MIN_HUE_SPREAD),
            vertical: scaled(vertical.abs(), MIN_EDGE_SPREAD),
            horizontal: scaled(horizontal.abs(), MIN_EDGE_SPREAD),
            bars: scaled(bars, MIN_EDGE_SPREAD),
            clutter: scaled(clutter, MIN_EDGE_SPREAD),
        }
    }

    /// Returns the cues in the order that detectors and trained models rely on.
    pub fn all(&self) -> [&Channel; 8] {
        let Self { dark, shade, tint, blue, vertical, horizontal, bars, clutter } = self;
        [dark, shade, tint, blue, vertical, horizontal, bars, clutter]
    }

    /// Returns a detector's response at each pixel, from -1 for wall to 1 for its element.
    fn response(&self, detector: &Detector) -> Channel {
        let mut sum = Channel::zeros(self.dark.dim());
        self.all()
            .iter()
            .zip(detector.weights)
            .for_each(|(cue, weight)| sum.scaled_add(weight, cue));
        if detector.row_discount > 0.0 {
            let running = box_blur(
                &local_quantile(&sum, [floors_to_px(ROW_RADIUS_FLOORS), 0], ROW_QUANTILE),
                [0, 1],
            );
            sum.zip_mut_with(&running, |sum, running| {
                *sum -= detector.row_discount * running.max(0.0)
            });
        }
        // A sum of more cues varies more widely, so it is divided by the length of the weights.
        let spread = detector.weights.iter().map(|weight| weight * weight).sum::<f32>().sqrt();
        sum.mapv_into(|sum| ((sum - detector.threshold) / spread).clamp(-1.0, 1.0))
    }

    /// Combines the cues with the sky mask and the roof's rows into evidence for every label. Wall
    /// scores 0 everywhere.
    pub fn evidence(&self, canvas: &Canvas, Zones { sky, roof }: &Zones) -> Evidence {
        let [windows, dormers, railings] =
            [WINDOW, DORMER, RAILING].map(|detector| self.response(&detector));
        let cues =
            street::StreetCues { windows: &windows, bars: &self.bars, clutter: &self.clutter };
        let [shops, doors] = street::shops_and_doors(canvas, &cues, roof.end);
        let [median_light] = canvas.quantiles(&canvas.light, [0.5]);
        Evidence::new(canvas, |label, at @ (y, _)| {
            let in_roof = f32::from(roof.range().contains(&y));
            match label {
                Label::Wall => 0.0,
                Label::Sky if y < roof.start => 1.0,
                Label::Sky if y < roof.end => STRONG_EVIDENCE * f32::from(sky[at]),
                Label::Roof => 2.0 * in_roof - 1.0,
                _ if !canvas.visible[at] || sky[at] => -1.0,
                Label::Window | Label::Balcony | Label::Shop if !canvas.unoccluded[at] => {
                    in_roof - OCCLUSION_PENALTY
                }
                _ if !canvas.unoccluded[at] => -1.0,
                Label::Chimney
                    if y < roof.start && canvas.light[at] > median_light - MAX_CHIMNEY_DARKNESS =>
                {
                    STRONG_EVIDENCE
                }
                Label::Window if in_roof > 0.0 => 1.0 + dormers[at],
                Label::Window => windows[at],
                Label::Balcony => railings[at] + windows[at].max(0.0) * WINDOW_SHARE_OF_BALCONY,
                Label::Shop => shops[at],
                Label::Door => doors[at],
                Label::Sky | Label::Chimney => -1.0,
            }
        })
    }
}
