//! Where there is roof, and where ground, in one block of the map.

use glam::{DVec2, DVec3, I64Vec2};
use ndarray::{Array2, Zip, s};
use terrane_geo::{Kind, Return, Spool};

use super::walls;
use crate::ground::BARE;
use crate::strokes::Stroke;
use crate::terrain::{MARGIN, Terrain, spread};
use crate::tops::{Tops, spacing};
use crate::{Error, Options, planes};

pub const CELL: f64 = 0.5;
/// The cells on a block's side.
pub const BLOCK: i64 = 384;
/// Without classes, a roof is a plane of this area and so many points, within this tolerance and
/// this rise in a metre, at this height. Foliage has chance planes that are smaller or rougher.
const LEAST_PLANE: (f64, usize) = (4.0, 16);
const LOOSEST: f64 = 0.15;
const STEEPEST: f64 = 2.2;
const LOWEST: f64 = 1.9;
/// Points this near to such a plane's are roof too.
const EDGE: f64 = 0.8;

#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Cover {
    Unknown,
    Ground,
    Roof,
    /// Behind a wall whose roof was not seen.
    Assumed,
    /// Built, and part of a patch already.
    Taken,
}

impl Cover {
    pub fn is_built(self) -> bool {
        matches!(self, Self::Roof | Self::Assumed)
    }
}

pub struct Block {
    /// By rows from the south.
    pub covers: Array2<Cover>,
    /// Those that were scanned from the side, in or near it.
    pub walls: Vec<Stroke>,
}

/// The row and the column of a place, which is measured from a grid's corner.
pub fn cell(at: DVec2) -> [usize; 2] {
    let cell = (at / CELL).floor().as_ivec2();
    [cell.y as usize, cell.x as usize]
}

/// The points of roofs, and those of the ground, from `corner`.
fn sort(points: &[Return], corner: DVec2, side: f64) -> [Vec<DVec3>; 2] {
    let of = |kinds: &'static [Kind]| {
        let chosen = points.iter().filter(|it| kinds.contains(&it.kind));
        chosen.map(|it| DVec3::from(it.position) - corner.extend(0.0))
    };
    if of(&[Kind::Building]).next().is_some() {
        return [of(&[Kind::Building]).collect(), of(&[Kind::Ground]).collect()];
    }
    let terrain =
        Terrain::new(of(&[Kind::Ground, Kind::Unknown]), [DVec2::ZERO, DVec2::splat(side)]);
    let high: Vec<_> = of(&[Kind::Unknown]).filter(|&at| terrain.clearance(at) > LOWEST).collect();
    let low = of(&[Kind::Unknown]).filter(|&at| terrain.clearance(at) < BARE);
    let tops = Tops::new(&high, [DVec2::ZERO, DVec2::splat(side)].into_iter(), DVec2::X);
    let mut facets = planes::find(&tops, LEAST_PLANE.0, LOOSEST);
    facets.retain(|it| it.cells.len() >= LEAST_PLANE.1 && it.plane.slope.length() < STEEPEST);
    let mut is_roof = vec![false; tops.points.len()];
    for cell in facets.into_iter().flat_map(|facet| facet.cells) {
        // Gutters, parapets and steep edges lie on no plane.
        let is_near =
            |(_, at): &(_, DVec3)| tops.points[cell].is_some_and(|own| own.distance(*at) < EDGE);
        tops.around(cell).filter(is_near).for_each(|(cell, _)| is_roof[cell] = true);
    }
    let cells = (0..is_roof.len()).filter(|&cell| is_roof[cell]);
    [cells.filter_map(|cell| tops.points[cell]).collect(), low.chain(of(&[Kind::Ground])).collect()]
}

impl Block {
    pub fn draw(
        index: [i64; 2],
        spool: &Spool,
        options: &Options,
        seed: u32,
    ) -> Result<Self, Error> {
        let (margin, own) = ((MARGIN / CELL) as usize, BLOCK as usize);
        let (count, corner) =
            (own + 2 * margin, (I64Vec2::from(index) * BLOCK).as_dvec2() * CELL - MARGIN);
        let side = count as f64 * CELL;
        let points = spool.within([corner, corner + side].map(Into::into), 0.1)?;
        let mut covers = Array2::from_elem((count, count), Cover::Unknown);
        if !points.is_empty() {
            let [roofs, ground] = sort(&points, corner, side);
            let [on_roofs, on_ground] = [&roofs, &ground].map(|points| {
                let mut counts = Array2::<u32>::zeros((count, count));
                for at in points {
                    counts.get_mut(cell(at.truncate())).into_iter().for_each(|count| *count += 1);
                }
                counts
            });
            // Seen from the side too, a roof has floors and the feet of walls under it.
            let is_dense = spacing(&ground) < 0.2;
            let is_roof = |&roof: &u32, &ground: &u32| roof > 0 && (roof >= ground || is_dense);
            let seen = Zip::from(&on_roofs).and(&on_ground).map_collect(is_roof);
            let (mut built, gap) = (seen.clone(), (spacing(&roofs) / CELL + 1.0).round() as usize);
            spread(&mut built, gap, |a, b| a | b);
            spread(&mut built, gap, |a, b| a & b);
            Zip::from(&mut built).and(&seen).and(&on_ground).for_each(|built, &seen, &ground| {
                *built = seen || *built && (ground == 0 || is_dense);
            });
            // What is narrower than three cells is a fence or a wall.
            spread(&mut built, 1, |a, b| a & b);
            spread(&mut built, 1, |a, b| a | b);
            covers =
                Zip::from(&built).and(&on_ground).map_collect(|&built, &ground| match ground {
                    _ if built => Cover::Roof,
                    0 => Cover::Unknown,
                    _ => Cover::Ground,
                });
        }
        let walls = walls::draw(&points, corner, &mut covers, options.depth_m, seed);
        Ok(Self {
            covers: covers.slice(s![margin..margin + own, margin..margin + own]).to_owned(),
            walls,
        })
    }
}
