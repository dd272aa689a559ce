//! Clusters whole trees by Ward's method. The distance between two trees is that between their
//! density fields, at the best rotation about the vertical.

use std::f64::consts::TAU;

use kodama::{Method, linkage};
use terrane_base::parallel;

use crate::stand::{Module, Stand, TreeModel};
use crate::sticks::{SurfaceSample, sample_surface};

// A field's cells around the vertical axis, outward from it, and along it.
const SECTORS: usize = 16;
const SHELLS: usize = 5;
const SLICES: usize = 8;
const CELLS_PER_SECTOR: usize = SHELLS * SLICES;
/// The radius of the cylindrical grid on which whole trees are compared, in mean widths of the
/// crowns of their type.
const FIELD_RADIUS_WIDTHS: f64 = 0.65;
/// For each shell of a tree's cylindrical grid, from the trunk outward, a point is spread over this
/// many sectors on either side. Near the trunk, sectors are too narrow to tell apart.
const SPREAD_SECTORS: [usize; SHELLS] = [8, 3, 2, 1, 1];
/// A cell of a tree's density field holds this times the square root of its share of the tree's
/// bark and leaves. The value is then cut to a byte.
const VALUE_PER_ROOT_SHARE: f64 = 1500.0;
/// For a tree's density field, each module (a trunk or a branch that is one mesh) is sampled with
/// this many points for each of its sticks.
const POINTS_PER_STICK: usize = 4;
/// The fewest points with which a trunk or a branch is sampled for a tree's density field.
const MIN_MODULE_POINTS: usize = 24;
/// The most points with which a trunk or a branch is sampled for a tree's density field.
const MAX_MODULE_POINTS: usize = 1000;
/// The most trees of a type that are compared with each other. The rest join the nearest cluster.
const MAX_COMPARED_TREES: usize = 600;
/// By default a type of tree has up to this many clusters, or more if it has more variants: whole
/// trees of which copies are planted.
const MIN_DEFAULT_CLUSTERS: usize = 8;
/// By default a type of tree has a cluster for each of its variants, the whole trees of which
/// copies are planted, up to this many.
const MAX_DEFAULT_CLUSTERS: usize = 32;

/// A tree's density on a cylindrical grid, by sector around the trunk and by cell in that sector. A
/// cell holds the scaled square root of its share of the tree's bark and leaves.
type TreeField = [[u8; CELLS_PER_SECTOR]; SECTORS];

/// The clusters of a stand's tree models.
pub struct TreeClusters {
    /// For each cluster, the index of the model that is drawn in place of all its members.
    pub medoids: Vec<usize>,
    /// For each model, its cluster.
    pub memberships: Vec<Membership>,
}

/// A model's cluster, and the transform that lays the cluster's medoid on the model.
#[derive(Clone, Copy, Default)]
pub struct Membership {
    pub cluster: usize,
    /// The rotation about the vertical, in radians.
    pub heading: f64,
    pub scale: f64,
}

/// The rotation about the vertical that best lays one tree's density field on another's.
struct Alignment {
    /// The distance between the two density fields at their best rotation, from 0 to 1.
    distance: f32,
    /// The rotation about the vertical, in sixteenths of a turn.
    sectors: usize,
}

/// Groups the models of each type into at most `max_clusters` clusters, or into the default number.
pub fn cluster(stand: &Stand, max_clusters: Option<usize>) -> TreeClusters {
    let sample = |module: &Module| {
        let count =
            (POINTS_PER_STICK * module.sticks.len()).clamp(MIN_MODULE_POINTS, MAX_MODULE_POINTS);
        sample_surface(&module.sticks, count)
    };
    let samples = parallel::map(stand.modules.iter(), sample);
    let (mut medoids, mut memberships) =
        (Vec::new(), vec![Membership::default(); stand.models.len()]);
    for kind in 0..stand.kinds.len() {
        let mut models: Vec<_> =
            (0..stand.models.len()).filter(|&model| stand.models[model].kind == kind).collect();
        let relative_width =
            |&model: &usize| stand.models[model].measure.width / stand.models[model].measure.height;
        let radius = FIELD_RADIUS_WIDTHS * models.iter().map(relative_width).sum::<f64>()
            / models.len() as f64;
        // If some models are variants, which many trees are copies of, the medoids are chosen among
        // those.
        models.sort_by_key(|&model| !stand.models[model].is_merged);
        let variants = models.partition_point(|&model| stand.models[model].is_merged);
        let fields = parallel::map(models.iter(), |&model| {
            tree_field(&stand.models[model], &samples, radius)
        });
        let eligible = if variants > 0 { variants } else { models.len() };
        let compared =
            (0..eligible).step_by(eligible.div_ceil(MAX_COMPARED_TREES).max(1)).collect();
        let max_clusters =
            max_clusters.unwrap_or(variants.clamp(MIN_DEFAULT_CLUSTERS, MAX_DEFAULT_CLUSTERS));
        let chosen = ward_medoids(&fields, compared, max_clusters);
        let membership = |(index, field): (usize, &TreeField)| {
            // In a tie, a medoid belongs to its own cluster.
            let (nearest, alignment) = (chosen.iter().map(|&medoid| align(&fields[medoid], field)))
                .enumerate()
                .min_by_key(|(cluster, alignment)| {
                    (alignment.distance.to_bits(), chosen[*cluster] != index)
                })
                .expect("there is a cluster");
            let [own_height, medoid_height] =
                [index, chosen[nearest]].map(|index| stand.models[models[index]].measure.height);
            Membership {
                cluster: medoids.len() + nearest,
                heading: TAU * alignment.sectors as f64 / SECTORS as f64,
                scale: own_height / medoid_height,
            }
        };
        let found = parallel::map(fields.iter().enumerate(), membership);
        models.iter().zip(found).for_each(|(&model, membership)| memberships[model] = membership);
        medoids.extend(chosen.iter().map(|&index| models[index]));
    }
    TreeClusters { medoids, memberships }
}

/// Computes a tree model's density field from the `samples` of all modules. `radius` is that of the
/// field, in heights of the tree.
fn tree_field(model: &TreeModel, samples: &[SurfaceSample], radius: f64) -> TreeField {
    let mut areas = [[0.0; CELLS_PER_SECTOR]; SECTORS];
    for part in model.all_parts() {
        let SurfaceSample { points, area } = &samples[part.module];
        for point in points.iter().map(|&point| part.transform(point) / model.measure.height) {
            let shell =
                ((point.truncate().length() / radius * SHELLS as f64) as usize).min(SHELLS - 1);
            let cell = shell * SLICES + ((point.z * SLICES as f64) as usize).min(SLICES - 1);
            let sector = (point.y.atan2(point.x) / TAU + 1.0) * SECTORS as f64;
            let spread = SPREAD_SECTORS[shell];
            let area = area * part.scale * part.scale / points.len() as f64;
            for near in sector as usize + 1 - spread..=sector as usize + spread {
                areas[near % SECTORS][cell] += area / (2 * spread) as f64;
            }
        }
    }
    let total: f64 = areas.as_flattened().iter().sum();
    areas.map(|cells| cells.map(|area| (VALUE_PER_ROOT_SHARE * (area / total).sqrt()) as u8))
}

/// Finds the rotation about the vertical at which the density field `a` differs least from `b`.
fn align(a: &TreeField, b: &TreeField) -> Alignment {
    let difference =
        |a: &[u8], b: &[u8]| a.iter().zip(b).map(|(&a, &b)| u32::from(a.abs_diff(b))).sum::<u32>();
    let (a, b) = (a.as_flattened(), b.as_flattened());
    let rotated = |sectors: usize| {
        let (front, back) = a.split_at(a.len() - sectors * CELLS_PER_SECTOR);
        (difference(front, &b[back.len()..]) + difference(back, b), sectors)
    };
    let (least, sectors) = (0..SECTORS).map(rotated).min().expect("there are sectors");
    let mass = a.iter().chain(b).map(|&value| u32::from(value)).sum::<u32>();
    Alignment { distance: least as f32 / mass.max(1) as f32, sectors }
}

/// Groups the trees' density fields with the indices `compared` into at most `max_clusters`
/// clusters, and returns the index of each cluster's medoid.
fn ward_medoids(fields: &[TreeField], compared: Vec<usize>, max_clusters: usize) -> Vec<usize> {
    let count = compared.len();
    if count <= max_clusters {
        return compared;
    }
    let row = |a: usize| {
        (a + 1..count)
            .map(|b| align(&fields[compared[a]], &fields[compared[b]]).distance)
            .collect::<Vec<_>>()
    };
    let rows = parallel::map(0..count, row);
    let mut clusters: Vec<_> = (0..count).map(|tree| vec![tree]).collect();
    for step in &linkage(&mut rows.concat(), count, Method::Ward).steps()[..count - max_clusters] {
        let parts =
            [step.cluster1, step.cluster2].map(|index| std::mem::take(&mut clusters[index]));
        clusters.push(parts.concat());
    }
    let distance =
        |a: usize, b: usize| if a == b { 0.0 } else { rows[a.min(b)][a.abs_diff(b) - 1] };
    let medoid = |members: &Vec<usize>| {
        members
            .iter()
            .copied()
            .min_by_key(|&a| members.iter().map(|&b| distance(a, b)).sum::<f32>().to_bits())
    };
    clusters.iter().filter_map(medoid).map(|index| compared[index]).collect()
}
