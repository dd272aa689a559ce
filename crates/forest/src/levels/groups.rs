//! The second clustering, of whole trees: Ward's method on the distance between their density
//! fields, the least over turns about the vertical.

use std::f64::consts::TAU;

use kodama::{Method, linkage};
use rayon::prelude::*;

use crate::Stand;
use crate::stand::Model;
use crate::sticks::cloud;

const SECTORS: usize = 16;
const SHELLS: usize = 5;
const SLICES: usize = 8;
const CELLS: usize = SHELLS * SLICES;
/// The most trees that are compared with each other. The rest join the nearest cluster.
const SAMPLE: usize = 600;
/// A type's clusters by default, and if it has more variants than that.
const USUAL: [usize; 2] = [8, 32];

/// For each sector, the root of each cell's share of the bark and leaves.
type Field = [[u8; CELLS]; SECTORS];

/// How a cluster's basic tree is laid on one of its members.
#[derive(Clone, Copy, Default)]
pub struct Member {
    pub cluster: usize,
    pub turn: f64,
    pub scale: f64,
}

/// Each cluster's basic model, and each model as a member.
pub fn cluster(stand: &Stand, most: Option<usize>) -> (Vec<usize>, Vec<Member>) {
    let points = |module: &crate::stand::Module| {
        cloud(&module.sticks, (4 * module.sticks.len()).clamp(24, 1000))
    };
    let clouds: Vec<_> = stand.modules.par_iter().map(points).collect();
    let (mut basics, mut members) = (Vec::new(), vec![Member::default(); stand.models.len()]);
    for kind in 0..stand.kinds.len() {
        let mut models: Vec<_> =
            (0..stand.models.len()).filter(|&model| stand.models[model].kind == kind).collect();
        let slenderness =
            |&model: &usize| stand.models[model].measure.width / stand.models[model].measure.height;
        let radius = 0.65 * models.iter().map(slenderness).sum::<f64>() / models.len() as f64;
        // Trees that have many copies are the basic ones, as far as there is room.
        models.sort_by_key(|&model| !stand.models[model].is_merged);
        let merged = models.partition_point(|&model| stand.models[model].is_merged);
        let fields: Vec<_> =
            models.par_iter().map(|&model| field(&stand.models[model], &clouds, radius)).collect();
        let pool = if merged > 0 { merged } else { models.len() };
        let most = most.unwrap_or(merged.clamp(USUAL[0], USUAL[1]));
        let chosen =
            medoids(&fields, (0..pool).step_by(pool.div_ceil(SAMPLE).max(1)).collect(), most);
        let nearest = |(index, own): (usize, &Field)| {
            let distances =
                chosen.iter().enumerate().map(|(k, &basic)| (k, distance(&fields[basic], own)));
            let (k, (_, sectors)) = distances
                .min_by_key(|&(k, (distance, _))| (distance.to_bits(), chosen[k] != index))
                .expect("there is a cluster");
            let [own, basic] =
                [index, chosen[k]].map(|index| stand.models[models[index]].measure.height);
            Member {
                cluster: basics.len() + k,
                turn: TAU * sectors as f64 / SECTORS as f64,
                scale: own / basic,
            }
        };
        let found: Vec<_> = fields.par_iter().enumerate().map(nearest).collect();
        models.iter().zip(found).for_each(|(&model, member)| members[model] = member);
        basics.extend(chosen.iter().map(|&index| models[index]));
    }
    (basics, members)
}

/// `radius` is that of the field, in heights of the tree.
fn field(model: &Model, clouds: &[(Vec<glam::DVec3>, f64)], radius: f64) -> Field {
    let mut areas = [[0.0; CELLS]; SECTORS];
    for part in model.all_parts() {
        let (points, area) = &clouds[part.module];
        for at in points.iter().map(|&point| part.place(point) / model.measure.height) {
            let shell =
                ((at.truncate().length() / radius * SHELLS as f64) as usize).min(SHELLS - 1);
            let cell = shell * SLICES + ((at.z * SLICES as f64) as usize).min(SLICES - 1);
            let sector = (at.y.atan2(at.x) / TAU + 1.0) * SECTORS as f64;
            // Near the axis, the sectors are too narrow to tell apart.
            let (reach, area) =
                ([8, 3, 2, 1, 1][shell], area * part.scale * part.scale / points.len() as f64);
            for near in sector as usize + 1 - reach..=sector as usize + reach {
                areas[near % SECTORS][cell] += area / (2 * reach) as f64;
            }
        }
    }
    let total: f64 = areas.as_flattened().iter().sum();
    areas.map(|cells| cells.map(|area| (1500.0 * (area / total).sqrt()) as u8))
}

/// From 0 to 1, and the sectors by which `a` is turned to give it.
fn distance(a: &Field, b: &Field) -> (f32, usize) {
    let differ =
        |a: &[u8], b: &[u8]| a.iter().zip(b).map(|(&a, &b)| u32::from(a.abs_diff(b))).sum::<u32>();
    let (a, b) = (a.as_flattened(), b.as_flattened());
    let turned = |sectors: usize| {
        let (front, back) = a.split_at(a.len() - sectors * CELLS);
        (differ(front, &b[back.len()..]) + differ(back, b), sectors)
    };
    let (least, sectors) = (0..SECTORS).map(turned).min().expect("there are sectors");
    (
        least as f32 / a.iter().chain(b).map(|&value| u32::from(value)).sum::<u32>().max(1) as f32,
        sectors,
    )
}

/// The middle members of at most `most` clusters of `sample`.
fn medoids(fields: &[Field], sample: Vec<usize>, most: usize) -> Vec<usize> {
    let count = sample.len();
    if count <= most {
        return sample;
    }
    let row = |a: usize| {
        (a + 1..count)
            .map(|b| distance(&fields[sample[a]], &fields[sample[b]]).0)
            .collect::<Vec<_>>()
    };
    let rows: Vec<_> = (0..count).into_par_iter().map(row).collect();
    let mut clusters: Vec<_> = (0..count).map(|tree| vec![tree]).collect();
    for step in &linkage(&mut rows.concat(), count, Method::Ward).steps()[..count - most] {
        let parts = [step.cluster1, step.cluster2].map(|at| std::mem::take(&mut clusters[at]));
        clusters.push(parts.concat());
    }
    let between = |a: usize, b: usize| if a == b { 0.0 } else { rows[a.min(b)][a.abs_diff(b) - 1] };
    let medoid = |members: &Vec<usize>| {
        members
            .iter()
            .copied()
            .min_by_key(|&a| members.iter().map(|&b| between(a, b)).sum::<f32>().to_bits())
    };
    clusters.iter().filter_map(medoid).map(|index| sample[index]).collect()
}
