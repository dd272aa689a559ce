//! A sky that pales towards the horizon, with banks of fair-weather clouds.

use terrane_compute::random::Stream;
use terrane_paint::filter::{lerp, quantiles, smoothstep};

use crate::View;
use crate::noise::Noise;

/// The sky at one pixel.
#[derive(Clone, Copy, Default)]
pub(crate) struct Air {
    /// From 0 at the zenith to 1 at the horizon.
    pub paleness: f32,
    /// How much of it cloud hides.
    pub cloud: f32,
    /// The cloud's light, from 0 to 1.
    pub light: f32,
}

/// One round heap of a cloud, in pixels.
struct Puff {
    x: f32,
    y: f32,
    radius: f32,
}

struct Cloud {
    puffs: Vec<Puff>,
    x: f32,
    half_width: f32,
    /// The row of its underside, and how far it towers above that.
    base: f32,
    height: f32,
    opacity: f32,
}

pub(crate) struct Sky {
    /// The row of the lower part of the skyline.
    horizon: f32,
    /// The size of the sky's forms, in pixels.
    unit: f32,
    /// From far to near.
    clouds: Vec<Cloud>,
    fray: Noise,
    veil: Noise,
}

impl Sky {
    /// For a view that pans, `pans` has the least and the greatest shift in pixels.
    pub fn new(view: &View, pans: Option<[f32; 2]>, seed: u32) -> Self {
        let (rows, columns) = view.shape;
        let skyline = |x: f32| view.overview.sky_rows(x);
        let horizon = quantiles((0..200).map(|k| skyline((k * columns) as f32 / 200.0)), [0.9])
            .map_or(1.0, |[row]| row)
            .max(0.05 * rows as f32);
        let unit = horizon.min(0.15 * columns as f32);
        let mut random = Stream::new(seed, 20);
        let mut clouds = Vec::new();
        // A faint bank behind the skyline, then ever fewer and nearer clouds above it.
        for (level, size, gap, opacity) in
            [(0.97, 0.42, 1.5, 0.6), (0.74, 0.2, 2.4, 0.7), (0.56, 0.36, 4.2, 0.92)]
        {
            let [left, right] = pans.unwrap_or_default();
            let mut x = left + random.between(-0.5, gap / 2.0) * unit;
            while x < right + columns as f32 + unit {
                let height = unit * size * random.between(0.55, 1.3);
                let base = horizon * (level + random.between(-0.08, 0.08));
                let cloud = Cloud::new(x, base, height, opacity, &mut random);
                // A cloud that is mostly behind a peak would show as stray slivers.
                if pans.is_some() || skyline(x) > base - 0.6 * height {
                    clouds.push(cloud);
                }
                x += unit * gap * random.between(0.4, 1.6);
            }
        }
        Self {
            horizon,
            unit,
            clouds,
            fray: Noise::new(seed, 21, unit / 14.0, 4),
            veil: Noise::new(seed, 22, unit / 4.0, 5),
        }
    }

    pub fn at(&self, x: f32, y: f32) -> Air {
        let veil = self.veil.at(x / 7.0 + y / 5.0, y + x / 16.0);
        let paleness = 0.78 * (y / self.horizon).min(1.15).powf(1.15) + 0.06 * veil;
        let mut air = Air { paleness, cloud: 0.38 * smoothstep(0.05, 0.85, veil), light: 0.7 };
        for cloud in &self.clouds {
            if (x - cloud.x).abs() > cloud.half_width + 1.5 * cloud.height
                || (y - cloud.base + cloud.height / 2.0).abs() > 0.75 * cloud.height
            {
                continue;
            }
            // The brush drags edges sideways.
            let drag = 0.05 * self.unit * self.fray.at(x / 9.0, 1.6 * y);
            let (cover, light) = cloud.at(x + drag, y, self.fray.at(x / 1.5, y));
            air.cloud += cover * (1.0 - air.cloud);
            air.light = lerp(air.light, light, cover / air.cloud.max(1e-3));
        }
        air
    }
}

impl Cloud {
    fn new(x: f32, base: f32, height: f32, opacity: f32, random: &mut Stream) -> Self {
        let half_width = height * random.between(2.0, 4.2);
        let summits = [random.between(-0.6, 0.1), random.between(0.0, 0.7)];
        let puff = |i: usize| {
            let along = random.between(-0.5, 0.5) * random.between(0.4, 1.0);
            let tower =
                height * [1.0, 0.6][i % 2] * (1.0 - 0.75 * smoothstep(0.0, 0.45, along.abs()));
            let radius = tower * random.between(0.16, 0.36) + 0.06 * height;
            let x = x + (summits[i % 2] + along).clamp(-1.0, 1.0) * half_width;
            Puff { x, y: base - (tower - radius) * random.between(0.05, 1.0), radius }
        };
        Self { puffs: (0..48).map(puff).collect(), x, half_width, base, height, opacity }
    }

    /// How much it hides at a point, and its light there. Tops are crisp, and undersides melt
    /// into the air.
    fn at(&self, x: f32, y: f32, fray: f32) -> (f32, f32) {
        let (mut inside, mut lit, mut total) = (f32::MIN, 0.0, 1e-6);
        let above_base = (self.base - y) / self.height + 0.08 * fray;
        let stretch = lerp(2.4, 1.3, smoothstep(0.0, 0.5, above_base));
        for puff in &self.puffs {
            let (dx, dy) = ((x - puff.x) / stretch, y - puff.y);
            if dx.abs().max(dy.abs()) > puff.radius + 0.11 * self.height {
                continue;
            }
            let within = puff.radius - (dx * dx + dy * dy).sqrt() + 0.11 * self.height * fray;
            inside = inside.max(within);
            let weight = within.max(0.0).powi(4);
            lit -= weight * (0.7 * dx + 0.7 * dy) / puff.radius;
            total += weight;
        }
        let softness = self.height * lerp(0.2, 0.05, smoothstep(0.1, 0.6, above_base));
        let cover =
            self.opacity * smoothstep(0.0, softness, inside) * smoothstep(-0.08, 0.16, above_base);
        (
            cover,
            (0.25 + 0.5 * smoothstep(0.0, 0.6, above_base) + 0.42 * lit / total + 0.12 * fray)
                .clamp(0.0, 1.0),
        )
    }
}
