//! What sets windows, railings and shops apart from a wall in any photograph, with no training.
//! Each cue is measured against the photograph's own wall and its own spread of values.

mod street;

use terrane_paint::filter::{blur, generate};

use crate::canvas::{Canvas, Plane, beside, floors, gradients, local_quantile, smear, zip};
use crate::evidence::Evidence;
use crate::layout::Label;
use crate::zones::Zones;

/// How much each cue speaks for a thing, in the order of [`Cues::all`], and the sum at which it is
/// as likely as not.
struct Look {
    weights: [f32; 8],
    threshold: f32,
    /// How far what runs along a whole row is discounted, as a balcony or a frieze does.
    running: f32,
}

const WINDOW: Look =
    Look { weights: [1.0, 0.5, 0.75, 0.5, 0.5, -0.5, 0.5, 0.0], threshold: 0.85, running: 0.75 };
/// A roof is often as blue as glass, so frames and panes must tell.
const DORMER: Look =
    Look { weights: [1.0, 0.0, 0.0, -0.3, 1.0, -0.25, 1.0, 0.0], threshold: 1.0, running: 1.0 };
const RAILING: Look =
    Look { weights: [0.3, 0.0, 0.0, 0.3, -0.3, -0.2, 0.3, 1.0], threshold: 0.55, running: 0.0 };
/// The blur of every cue, in pixels.
const SOFTNESS: f32 = 1.2;
/// Behind a tree, anything is only this much less likely than wall.
const HIDDEN: f32 = 0.3;
/// What is this much darker than the picture's median is no chimney.
const BLACK: f32 = 0.9;

/// Each is 0 at its median and 1 at its upper decile, and is cut off not far beyond.
pub struct Cues {
    /// Darker than the wall beside it and than the wall above and below.
    dark: Plane,
    /// Darker than the wall beside it.
    shade: Plane,
    /// Of another hue than the wall around it.
    tint: Plane,
    /// Bluer: glass mirrors the sky.
    blue: Plane,
    upright: Plane,
    level: Plane,
    /// Thin upright lines.
    bars: Plane,
    /// Edges that belong to no straight line, as in ironwork.
    lace: Plane,
}

impl Cues {
    pub fn new(canvas: &Canvas) -> Self {
        let light = &canvas.light;
        // The least spread keeps the noise of a blank picture from counting.
        let scaled = |cue: Plane, least: f32| {
            let cue = blur(&cue, SOFTNESS);
            let [median, high] = canvas.quantiles(&cue, [0.5, 0.9]);
            cue.mapv_into(|value| ((value - median) / (high - median).max(least)).clamp(-1.0, 1.5))
        };
        let beside_it = local_quantile(light, [floors(1.0), 0], 0.65);
        let above_it = local_quantile(light, [0, floors(0.65)], 0.7);
        let [blue, green] = [&canvas.blue, &canvas.green]
            .map(|hue| hue - &local_quantile(hue, [floors(0.85), floors(0.55)], 0.5));
        let [across, down] = gradients(light);
        let (upright, level) = (smear(&across, [0, 5]), smear(&down, [5, 0]));
        let darker = |wall: &Plane| zip(wall, light, |wall, light| (wall - light).max(0.0));
        let bars = generate(light.dim(), |x, y| {
            (beside(light, x, y, [-1, 0]) + beside(light, x, y, [1, 0]) - 2.0 * light[(y, x)]).abs()
        });
        let lace = zip(&(&across - &upright), &(&down - &level), |a, b| a.abs().min(b.abs()));
        Self {
            dark: scaled(darker(&zip(&beside_it, &above_it, f32::min)), 0.05),
            shade: scaled(darker(&beside_it), 0.05),
            tint: scaled(zip(&blue, &green, |blue, green| blue.hypot(2.0 * green)), 0.03),
            blue: scaled(blue, 0.03),
            upright: scaled(upright.abs(), 0.01),
            level: scaled(level.abs(), 0.01),
            bars: scaled(bars, 0.01),
            lace: scaled(lace, 0.01),
        }
    }

    pub fn all(&self) -> [&Plane; 8] {
        let Self { dark, shade, tint, blue, upright, level, bars, lace } = self;
        [dark, shade, tint, blue, upright, level, bars, lace]
    }

    /// From -1 for wall to 1 for the thing.
    fn like(&self, look: &Look) -> Plane {
        let mut sum = Plane::zeros(self.dark.dim());
        self.all().iter().zip(look.weights).for_each(|(cue, weight)| sum.scaled_add(weight, cue));
        if look.running > 0.0 {
            let running = smear(&local_quantile(&sum, [floors(1.5), 0], 0.3), [0, 1]);
            sum.zip_mut_with(&running, |sum, running| *sum -= look.running * running.max(0.0));
        }
        // More cues make a wider spread.
        let spread = look.weights.iter().map(|weight| weight * weight).sum::<f32>().sqrt();
        sum.mapv_into(|sum| ((sum - look.threshold) / spread).clamp(-1.0, 1.0))
    }

    pub fn evidence(&self, canvas: &Canvas, Zones { sky, roof }: &Zones) -> Evidence {
        let [windows, dormers, railings] = [WINDOW, DORMER, RAILING].map(|look| self.like(&look));
        let [shops, doors] = street::shops_and_doors(canvas, self, &windows, roof.end);
        let [usual] = canvas.quantiles(&canvas.light, [0.5]);
        Evidence::new(canvas, |label, at @ (y, _)| {
            let in_roof = f32::from(roof.range().contains(&y));
            match label {
                Label::Wall => 0.0,
                Label::Sky if y < roof.start => 1.0,
                Label::Sky if y < roof.end => 2.0 * f32::from(sky[at]),
                Label::Roof => 2.0 * in_roof - 1.0,
                _ if !canvas.seen[at] || sky[at] => -1.0,
                Label::Window | Label::Balcony | Label::Shop if !canvas.clear[at] => {
                    in_roof - HIDDEN
                }
                _ if !canvas.clear[at] => -1.0,
                Label::Chimney if y < roof.start && canvas.light[at] > usual - BLACK => 2.0,
                Label::Window if in_roof > 0.0 => 1.0 + dormers[at],
                Label::Window => windows[at],
                // A railing before a window has much of the window's look.
                Label::Balcony => railings[at] + windows[at].max(0.0) / 2.0,
                Label::Shop => shops[at],
                Label::Door => doors[at],
                Label::Sky | Label::Chimney => -1.0,
            }
        })
    }
}
