//! A sky that pales towards the horizon, with banks of fair-weather clouds.

use terrane_compute::random::Stream;
use terrane_paint::filter::{lerp, quantiles, smoothstep};

use crate::noise::Noise;
use crate::{Class, View};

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
    /// The row of its flat underside, and how far it towers above that.
    base: f32,
    height: f32,
}

pub(super) struct Sky {
    /// The row of the typical skyline.
    horizon: f32,
    /// From far to near.
    clouds: Vec<Cloud>,
    fray: Noise,
    veil: Noise,
}

impl Sky {
    pub fn new(view: &View, seed: u32) -> Self {
        let (rows, columns) = view.pixels.dim();
        let skyline = view
            .pixels
            .columns()
            .into_iter()
            .map(|column| column.iter().take_while(|pixel| pixel.land() == 0.0).count() as f32);
        let horizon = quantiles(skyline, [0.7]).map_or(1.0, |[row]| row).max(0.05 * rows as f32);
        let unit = horizon.min(0.14 * columns as f32);
        let mut random = Stream::new(seed, 20);
        let mut clouds = Vec::new();
        // Rows of clouds: low, small and many in the distance; high, large and few overhead.
        for (level, size, gap) in [(0.9, 0.17, 1.5), (0.72, 0.22, 2.6), (0.46, 0.3, 3.6)] {
            let mut x = random.between(-0.5, gap / 2.0) * unit;
            while x < columns as f32 + unit {
                let height = unit * size * random.between(0.6, 1.25);
                let base = horizon * (level + random.between(-0.08, 0.08));
                clouds.push(Cloud::new(x, base, height, &mut random));
                x += unit * gap * random.between(0.5, 1.5);
            }
        }
        Self {
            horizon,
            clouds,
            fray: Noise::new(seed, 21, unit / 16.0, 3),
            veil: Noise::new(seed, 22, unit / 4.0, 4),
        }
    }

    /// The class and light of a pixel's four samples.
    pub fn at(&self, x: f32, y: f32) -> [(Class, f32); 4] {
        let streaks = smoothstep(0.0, 0.8, self.veil.at(x / 7.0 + y / 5.0, y));
        let clear =
            (Class::Sky, lerp(0.92 * (y / self.horizon).min(1.08).powf(1.25), 0.95, 0.3 * streaks));
        let mut found = [clear; 4];
        for cloud in &self.clouds {
            if (x - cloud.x).abs() > cloud.half_width + cloud.height
                || (y - cloud.base + cloud.height / 2.0).abs() > cloud.height
            {
                continue;
            }
            let (inside, light) = cloud.at(x, y, self.fray.at(x / 1.5, y));
            // Thin edges melt into the pale end of the sky's tones.
            if inside > 0.0 {
                found[..((inside * 4.0) as usize + 1).min(4)].fill((Class::Cloud, light));
            } else if found[0].0 == Class::Sky {
                found = [(
                    Class::Sky,
                    lerp(found[0].1, 0.85, 0.6 * smoothstep(-0.06 * cloud.height, 0.0, inside)),
                ); 4];
            }
        }
        found
    }
}

impl Cloud {
    fn new(x: f32, base: f32, height: f32, random: &mut Stream) -> Self {
        let half_width = height * random.between(1.6, 3.0);
        let summit = random.between(-0.3, 0.3);
        let puff = |_| {
            let along = random.between(-1.0, 1.0);
            let tower = height * (1.0 - 0.85 * smoothstep(0.0, 0.9, (along - summit).abs()));
            let radius = tower * random.between(0.22, 0.42) + 0.04 * height;
            Puff {
                x: x + along * half_width,
                y: base - (tower - radius) * random.between(0.1, 1.0),
                radius,
            }
        };
        Self { puffs: (0..44).map(puff).collect(), x, half_width, base, height }
    }

    /// How many pixels inside the outline a point lies, and its light.
    fn at(&self, x: f32, y: f32, fray: f32) -> (f32, f32) {
        let (mut inside, mut lit, mut total) = (f32::MIN, 0.0, 1e-6);
        for puff in &self.puffs {
            let (dx, dy) = ((x - puff.x) / 1.5, y - puff.y);
            let within = puff.radius - (dx * dx + dy * dy).sqrt() + 0.09 * self.height * fray;
            inside = inside.max(within);
            let weight = within.max(0.0).powi(3);
            lit -= weight * (0.6 * dx + 0.8 * dy) / puff.radius;
            total += weight;
        }
        let above_base = self.base + 0.06 * self.height * fray - y;
        let light =
            0.42 + 0.42 * smoothstep(0.0, 0.5 * self.height, above_base) + 0.3 * lit / total;
        (inside.min(above_base), light.clamp(0.0, 1.0))
    }
}
