//! Finds the trees near a place. Each block of the ground has a small k-d tree, so the time for a
//! search does not grow with the forest.

use glam::DVec2;
use kdtree::KdTree;
use kdtree::distance::squared_euclidean;

pub struct Index {
    side: f64,
    counts: [usize; 2],
    blocks: Vec<Option<KdTree<f64, usize, [f64; 2]>>>,
}

impl Index {
    /// For a ground that lies east and south of its origin, in blocks of this side.
    pub fn new([low, high]: [DVec2; 2], side: f64) -> Self {
        let side = side.max((high - low).max_element() / 1024.0);
        let counts = (high - low).to_array().map(|size| (size / side) as usize + 1);
        Self { side, counts, blocks: (0..counts[0] * counts[1]).map(|_| None).collect() }
    }

    fn block(&self, at: DVec2) -> [usize; 2] {
        [0, 1].map(|axis| (([at.x, -at.y][axis] / self.side) as usize).min(self.counts[axis] - 1))
    }

    pub fn add(&mut self, at: DVec2, site: usize) {
        let [column, row] = self.block(at);
        let block =
            self.blocks[row * self.counts[0] + column].get_or_insert_with(|| KdTree::new(2));
        block.add(at.into(), site).expect("it is finite");
    }

    /// Each site within `reach`, with its distance.
    pub fn within(&self, at: DVec2, reach: f64) -> impl Iterator<Item = (f64, usize)> {
        let [[west, north], [east, south]] =
            [-reach, reach].map(|step| self.block(at + DVec2::new(step, -step)));
        let blocks =
            (north..=south).flat_map(move |row| &self.blocks[row * self.counts[0]..][west..=east]);
        blocks.flatten().flat_map(move |block| {
            let found = block.within(&at.to_array(), reach * reach, &squared_euclidean);
            found.expect("it is finite").into_iter().map(|(squared, &site)| (squared.sqrt(), site))
        })
    }
}
