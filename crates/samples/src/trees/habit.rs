//! How each species grows. Lengths are metres and angles are radians.

use terrane_compute::random::Stream;

use super::Species;

pub struct Habit {
    pub name: &'static str,
    pub height: f32,
    /// The crown's greatest radius, and its share of that at each share of its length.
    pub radius: f32,
    pub outline: fn(f32) -> f32,
    /// How far the crown's outline bulges and falls in, as a share of its radius.
    pub lumps: f32,
    /// From -1 for a crown that is filled evenly, to 0 for one that is half gaps.
    pub gaps: f32,
    /// The heights of the first branch, and of the trunk's end.
    pub bole: f32,
    pub leader: f32,
    pub internode: f32,
    /// How far a bud sees free space, and how far a node uses it up.
    pub sight: f32,
    pub occupied: f32,
    /// The trunk's radius, and the power of the load by which it falls off.
    pub girth: f32,
    pub taper: f32,
    pub leaf: f64,
    pub leaf_density: f64,
    /// From the trunk on. The last holds for all higher ones.
    pub orders: Vec<Order>,
}

/// How the axes of one order grow. The forces count against the 1 of going straight on.
#[derive(Clone, Copy)]
pub struct Order {
    /// Towards free space, and a factor on the vertical part of that and of new buds.
    pub pull: f32,
    pub climb: f32,
    /// Upward, and its growth with each node.
    pub tropism: f32,
    pub sweep: f32,
    /// At random.
    pub crook: f32,
    /// At every so many nodes it has so many buds, at this angle, asleep for up to so many steps.
    pub interval: u32,
    pub whorl: u32,
    pub angle: f32,
    pub sleep: f32,
    /// The most nodes that it gets.
    pub nodes: u32,
}

const USUAL: Order = Order {
    pull: 0.35,
    climb: 1.0,
    tropism: 0.04,
    sweep: 0.0,
    crook: 0.2,
    interval: 1,
    whorl: 1,
    angle: 0.9,
    sleep: 10.0,
    nodes: 200,
};

impl Habit {
    pub fn new(species: Species, random: &mut Stream) -> Self {
        let [size, spread, bole] =
            [0.2, 0.15, 0.25].map(|share| random.between(1.0 - share, 1.0 + share));
        match species {
            Species::Oak => Self {
                name: "oak",
                height: 18.0 * size,
                radius: 8.5 * size * spread,
                outline: |up| {
                    (1.0 - (2.0 * up.powf(0.72) - 1.0).powi(2)).max(0.0).sqrt().max(0.5 - 2.0 * up)
                },
                lumps: 0.35,
                gaps: 0.0,
                bole: 3.6 * size * bole,
                leader: 11.0 * size,
                internode: 0.4,
                sight: 2.6,
                occupied: 0.55,
                girth: 0.4 * size,
                taper: 0.45,
                leaf: 0.7,
                leaf_density: 0.9,
                orders: vec![
                    Order {
                        tropism: 0.2,
                        crook: 0.13,
                        interval: 2,
                        angle: 1.1,
                        sleep: 3.0,
                        ..USUAL
                    },
                    Order {
                        pull: 0.25,
                        crook: 0.36,
                        tropism: 0.03,
                        interval: 2,
                        angle: 1.0,
                        ..USUAL
                    },
                    Order { crook: 0.4, tropism: 0.02, angle: 1.0, nodes: 14, ..USUAL },
                    Order { crook: 0.4, nodes: 6, ..USUAL },
                ],
            },
            Species::Spruce => Self {
                name: "spruce",
                height: 23.0 * size,
                radius: 4.0 * size * spread,
                outline: |up| (1.06 - up).powf(0.9) * (0.75 + 3.0 * up).min(1.0),
                lumps: 0.15,
                gaps: -1.0,
                bole: 2.6 * size * bole,
                leader: 23.0 * size,
                internode: 0.3,
                sight: 1.2,
                occupied: 0.36,
                girth: 0.27 * size,
                taper: 0.44,
                leaf: 0.62,
                leaf_density: 0.9,
                orders: vec![
                    Order {
                        tropism: 0.6,
                        crook: 0.025,
                        interval: 4,
                        whorl: 5,
                        angle: 1.75,
                        sleep: 1.0,
                        ..USUAL
                    },
                    Order {
                        pull: 0.1,
                        climb: 0.2,
                        tropism: -0.1,
                        sweep: 0.017,
                        nodes: 16,
                        crook: 0.05,
                        whorl: 2,
                        angle: 0.95,
                        sleep: 4.0,
                        ..USUAL
                    },
                    Order {
                        pull: 0.25,
                        climb: 0.6,
                        tropism: -0.1,
                        nodes: 4,
                        crook: 0.1,
                        interval: 2,
                        sleep: 4.0,
                        ..USUAL
                    },
                ],
            },
            Species::Birch => Self {
                name: "birch",
                height: 19.0 * size,
                radius: 3.9 * size * spread,
                outline: |up| {
                    (1.0 - (2.0 * up.powf(0.8) - 1.0).powi(2))
                        .max(0.0)
                        .powf(0.6)
                        .max(0.4 - 2.0 * up)
                },
                lumps: 0.35,
                gaps: -0.15,
                bole: 4.6 * size * bole,
                leader: 18.0 * size,
                internode: 0.3,
                sight: 1.5,
                occupied: 0.42,
                girth: 0.17 * size,
                taper: 0.46,
                leaf: 0.48,
                leaf_density: 0.8,
                orders: vec![
                    Order {
                        tropism: 0.12,
                        crook: 0.06,
                        interval: 2,
                        angle: 0.75,
                        sleep: 2.0,
                        ..USUAL
                    },
                    Order {
                        pull: 0.12,
                        tropism: 0.07,
                        sweep: -0.009,
                        crook: 0.1,
                        angle: 0.8,
                        ..USUAL
                    },
                    Order {
                        pull: 0.25,
                        tropism: -0.05,
                        sweep: -0.07,
                        crook: 0.12,
                        interval: 2,
                        ..USUAL
                    },
                ],
            },
        }
    }
}
