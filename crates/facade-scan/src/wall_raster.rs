//! A wall's depth, colour and label images. Their first row is the lowest.

use glam::{DVec2, DVec3, Vec2};
use ndarray::{Array2, Zip, s};
use rustc_hash::FxHashMap;
use terrane_geo::Cloud;

use super::labels::{Label, Layers, close_recesses, sort_holes};
use super::nearest::{dilate, nearest};
use super::strip::{Sample, Strip};
use super::surfels::Surfel;
use crate::Options;
use terrane_facade::outline::Outline;
use terrane_paint::clusters::Clusters;

/// Sills and pilasters stand out up to this far, and are wall.
const TRIM: f32 = 0.15;
/// Glass and doors lie in up to this far.
const DEEPEST_RECESS: f32 = 0.9;
const DEPTH_CLUSTERS: usize = 9;
/// A hole has room for a circle of this many point spacings in radius.
const HOLE: f32 = 1.3;
/// Half the width of the widest bar of a frame or grille.
const BARS: f32 = 0.09;
/// What recedes this near the ends, or the top, is a flank or the roof.
const RIM: [f64; 2] = [0.3, 0.5];
/// The search of a facade takes time by the square of its openings.
const LONGEST: f64 = 80.0;
/// Points that are farther apart show no windows.
const SPARSEST: f32 = 0.36;
/// Houses of a terrace differ by this much in height.
const STEP: f64 = 1.5;

pub struct Survey {
    /// The lower left corner, and the direction to the right, seen from outside.
    pub origin: DVec3,
    pub along: DVec2,
    pub pixel_cm: i32,
    pub outline: Outline,
    pub labels: Array2<Label>,
    /// Outwards; NaN in holes.
    pub depths: Array2<f32>,
    /// Colour, or intensity as grey, from 0 to 1; NaN where unknown.
    pub tones: Option<Array2<[f32; 3]>>,
    /// Whether those are true colours.
    pub coloured: bool,
    /// The points on the wall itself.
    pub points: Vec<Vec2>,
    /// Their usual distance apart.
    pub spacing: f32,
}

/// From the count of points in the squares that have any.
fn spacing(points: &[Vec2]) -> Option<f32> {
    let by_squares = |side: f32| {
        let mut counts = FxHashMap::<_, u32>::default();
        points.iter().for_each(|at| *counts.entry((*at / side).as_ivec2()).or_default() += 1);
        let mut counts: Vec<_> = counts.into_values().collect();
        counts.sort_unstable();
        Some(side / (*counts.get(counts.len() * 6 / 10)? as f32).sqrt())
    };
    by_squares((5.0 * by_squares(1.0)?).clamp(0.4, 2.0))
}

impl Survey {
    pub fn new(strip: &Strip, near: &[&Surfel], cloud: &Cloud, seed: u32) -> Option<Self> {
        let on_wall = |sample: &&Sample| {
            (-strip.tolerance..TRIM.max(strip.tolerance)).contains(&sample.depth)
        };
        let points: Vec<_> = strip.samples.iter().filter(on_wall).map(|sample| sample.at).collect();
        let spacing = spacing(&points)?;
        let pixel_cm = ((100.0 * spacing).round() as i32).clamp(6, 10);
        let pixel = pixel_cm as f32 / 100.0;
        let [low, high] = [Vec2::min, Vec2::max]
            .map(|pick| points.iter().copied().reduce(pick).unwrap_or_default());
        let shape = ((high - low) / pixel).as_uvec2() + 1;
        let shape = (shape.y as usize, shape.x as usize);
        (shape.0.max(shape.1) <= u16::MAX.into()).then_some(())?;
        let place = |at: Vec2| {
            ((at - low) / pixel).floor().as_ivec2().to_array().map(|index| index as usize)
        };

        // In each pixel, the point nearest the wall's plane among those on it and among the recessed.
        let mut layers = [(); 2].map(|()| Array2::<Option<&Sample>>::from_elem(shape, None));
        let [mut close_in_front, mut far_in_front, mut far_behind] =
            [(); 3].map(|()| Array2::from_elem(shape, false));
        let mark = |layer: &mut Array2<bool>, at: Vec2| {
            let [x, y] = place(at);
            layer.get_mut([y, x]).into_iter().for_each(|marked| *marked = true);
        };
        for sample in &strip.samples {
            let [x, y] = place(sample.at);
            if sample.depth >= TRIM.max(strip.tolerance) {
                mark(&mut close_in_front, sample.at);
            } else if sample.depth < -DEEPEST_RECESS {
                mark(&mut far_behind, sample.at);
            } else if let Some(best) = layers[usize::from(sample.depth < -2.0 * strip.tolerance)]
                .get_mut([y, x])
                .filter(|best| best.is_none_or(|best| sample.depth.abs() < best.depth.abs()))
            {
                *best = Some(sample);
            }
        }
        for surfel in near {
            match strip.local(surfel.position) {
                (at, 1.0..15.0) => mark(&mut far_in_front, at),
                (at, -5.0..-1.0) => mark(&mut far_behind, at),
                _ => {}
            }
        }

        // Where the laser got past the plane there is no wall, whatever grille or frame it also
        // met. That fails if the room behind was scanned too.
        let [on, behind] = &layers;
        let count = |test: fn(bool, bool) -> bool| {
            on.iter().zip(behind).filter(|(a, b)| test(a.is_some(), b.is_some())).count()
        };
        let from_inside = 4 * count(|a, b| a && b) > count(|a, _| a);
        let closest = Zip::from(on)
            .and(behind)
            .map_collect(|&on, &behind| if from_inside { on.or(behind) } else { behind.or(on) });

        // Between points, a pixel is what the nearest is.
        let (found, radius) =
            (nearest(shape, |y, x| closest[[y, x]].is_some()), (HOLE * spacing).max(0.13) / pixel);
        let holes = dilate(
            &found.mapv(|(squared, _)| squared > radius * radius),
            radius - 0.4 * spacing.max(pixel) / pixel,
        );
        let shown = Array2::from_shape_fn(shape, |at| {
            closest[found[at].1.map(usize::from)].filter(|_| !holes[at])
        });
        let depths = shown.mapv(|sample| sample.map_or(f32::NAN, |sample| sample.depth));
        let clipped = |depth: f32| [(depth / strip.tolerance).clamp(-2.5, 2.5)];
        let known: Vec<_> =
            depths.iter().filter(|depth| !depth.is_nan()).map(|&depth| clipped(depth)).collect();
        let clusters = Clusters::fit(&known, DEPTH_CLUSTERS, seed);
        let mut labels = depths.mapv(|depth| match clusters.0[clusters.of(clipped(depth))][0] {
            _ if depth.is_nan() => Label::SeeThrough,
            ..-1.2 => Label::Recess,
            ..-0.7 | 1.6.. => Label::Trim,
            _ => Label::Wall,
        });
        close_recesses(&mut labels, BARS.max(0.7 * spacing) / pixel);

        let tone = tones(cloud, &strip.even);
        let mut survey = Self {
            origin: strip.corner + (strip.along * f64::from(low.x)).extend(low.y.into()),
            along: strip.along,
            pixel_cm,
            outline: Outline { top: Vec::new(), ground: Vec::new() },
            tones: tone.map(|tone| {
                shown.mapv(|sample| {
                    sample.map_or([f32::NAN; 3], |sample| tone(sample.point as usize))
                })
            }),
            coloured: !cloud.colours.is_empty(),
            labels,
            depths,
            points: points.iter().map(|at| at - low).collect(),
            spacing,
        };
        let (whole, corner) = survey.crop(0..shape.1)?;
        survey = whole;
        let part = |layer: Array2<bool>| {
            layer
                .slice(s![corner[0].., corner[1]..])
                .slice(s![..survey.labels.nrows(), ..survey.labels.ncols()])
                .to_owned()
        };
        let layers = Layers {
            close_in_front: part(close_in_front),
            far_in_front: part(far_in_front),
            far_behind: part(far_behind),
        };
        sort_holes(&mut survey.labels, &layers, pixel, spacing / pixel);
        Some(survey)
    }

    pub fn is_large(&self, options: &Options) -> bool {
        self.outline.area() >= options.min_width_m * options.min_height_m
    }

    /// An aircraft sees walls too sparsely, and a tree before one is hardly a surface.
    pub fn can_show_windows(&self) -> bool {
        let count = |test: fn(&&Label) -> bool| self.labels.iter().filter(test).count();
        self.spacing < SPARSEST
            && 7 * count(|it| **it == Label::Wall) > count(|it| **it != Label::Outside)
    }

    pub fn pixel(&self) -> f64 {
        f64::from(self.pixel_cm) / 100.0
    }

    /// The wall within some columns, with an outline of its own, and the row and column where
    /// it starts.
    fn crop(&self, columns: std::ops::Range<usize>) -> Option<(Self, [usize; 2])> {
        let (wall, pixel) =
            (self.labels.mapv(|label| matches!(label, Label::Wall | Label::Trim)), self.pixel());
        let is_solid = |line: ndarray::ArrayView1<bool>| {
            line.iter().filter(|&&on| on).count() as f64 * pixel >= 1.0
        };
        // Trim at an end is a downpipe, or the neighbour.
        let plain = self.labels.mapv(|label| label == Label::Wall);
        let mut solid = columns.filter(|&x| is_solid(plain.column(x)));
        let columns = solid.next()?..solid.next_back()? + 1;
        let mut solid = (0..wall.nrows()).filter(|&y| is_solid(wall.slice(s![y, columns.clone()])));
        let first = solid.next()?;
        let filled: Vec<_> =
            columns.clone().filter(|&x| wall.slice(s![first.., x]).iter().any(|&on| on)).collect();
        let columns = *filled.first()?..filled.last()? + 1;
        (columns.len() > 1).then_some(())?;
        let outline =
            crate::outline::trace(&wall.slice(s![first.., columns.clone()]).to_owned(), pixel);
        let height = outline.top.iter().map(|point| point[1]).fold(0.0, f64::max);
        let window =
            s![first..wall.nrows().min(first + (height / pixel).ceil() as usize), columns.clone()];

        let mut labels = self.labels.slice(window).to_owned();
        for (x, mut column) in labels.columns_mut().into_iter().enumerate() {
            let at = (x as f64 + 0.5) * pixel;
            let (ground, top) = (outline.ground_at(at), outline.top_at(at));
            let at_end = at.min(outline.width() - at) < RIM[0];
            for (y, label) in
                column.iter_mut().enumerate().map(|(y, label)| ((y as f64 + 0.5) * pixel, label))
            {
                if !(ground..top).contains(&y) {
                    *label = Label::Outside;
                } else if *label == Label::Recess && (at_end || y > top - RIM[1]) {
                    *label = Label::Trim;
                }
            }
        }
        let shift = DVec2::new(columns.start as f64, first as f64) * pixel;
        let size = Vec2::new(outline.width() as f32, height as f32);
        let points = self
            .points
            .iter()
            .map(|at| at - shift.as_vec2())
            .filter(|at| (at.cmpge(Vec2::ZERO) & at.cmplt(size)).all());
        let survey = Self {
            origin: self.origin + (self.along * shift.x).extend(shift.y),
            labels,
            depths: self.depths.slice(window).to_owned(),
            tones: self.tones.as_ref().map(|tones| tones.slice(window).to_owned()),
            points: points.collect(),
            outline,
            ..*self
        };
        Some((survey, [first, columns.start]))
    }

    /// GeometryByMaterial a terrace where its top steps for good, unless an opening is in the way, and a
    /// very long wall where it is blankest.
    pub fn split(self, options: &Options) -> Vec<Self> {
        let (outline, pixel, mut cuts) = (&self.outline, self.pixel(), vec![0]);
        let room = options.min_width_m.max(4.0);
        for &[[x0, y0], [x1, y1]] in outline.top.array_windows() {
            let x = if y1 > y0 { x0 } else { x1 };
            let lasts = |side: f64, level: f64| {
                (1..=4).all(|step| {
                    (outline.top_at(x + side * room * f64::from(step) / 4.0) - level)
                        * (y1 - y0).signum()
                        * side
                        > -STEP / 2.0
                })
            };
            let column = (x / pixel).round() as usize;
            let is_clear = || {
                self.labels
                    .column(column)
                    .iter()
                    .filter(|&&label| matches!(label, Label::Recess | Label::SeeThrough))
                    .count() as f64
                    * pixel
                    < 0.8
            };
            let fits =
                x - cuts[cuts.len() - 1] as f64 * pixel >= room && x + room <= outline.width();
            if (y1 - y0).abs() >= STEP
                && x1 - x0 < 0.8
                && fits
                && lasts(-1.0, y0)
                && lasts(1.0, y1)
                && is_clear()
            {
                cuts.push(column);
            }
        }
        cuts.push(self.labels.ncols());
        let open = |x: usize| {
            self.labels
                .slice(s![.., x - 5..x + 5])
                .iter()
                .filter(|&&label| label != Label::Wall)
                .count()
        };
        let longest = (LONGEST / pixel) as usize;
        while let Some(index) = cuts.array_windows().position(|[start, end]| end - start > longest)
        {
            cuts.insert(
                index + 1,
                (cuts[index] + longest / 2..cuts[index] + longest * 3 / 4)
                    .min_by_key(|&x| open(x))
                    .expect("it is long"),
            );
        }
        if cuts.len() == 2 {
            return vec![self];
        }
        cuts.array_windows().filter_map(|&[start, end]| Some(self.crop(start..end)?.0)).collect()
    }
}

/// A point's colour, or else its intensity against those of the wall's other points.
fn tones<'a>(cloud: &'a Cloud, some: &[Sample]) -> Option<impl Fn(usize) -> [f32; 3] + use<'a>> {
    let mut values: Vec<_> = some
        .iter()
        .filter_map(|sample| cloud.intensities.get(sample.point as usize).copied())
        .collect();
    values.sort_unstable_by(f32::total_cmp);
    let [low, high] =
        [1, 49].map(|fiftieths| values.get(values.len() * fiftieths / 50).copied().unwrap_or(0.0));
    (high > low || !cloud.colours.is_empty()).then_some(move |point: usize| {
        match cloud.colours.get(point) {
            Some(colour) => colour.map(|value| f32::from(value) / 255.0),
            None => [((cloud.intensities[point] - low) / (high - low)).clamp(0.0, 1.0); 3],
        }
    })
}
