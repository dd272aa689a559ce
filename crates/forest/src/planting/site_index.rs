//! Finds the sites near a position. Each square block of the ground has a small k-d tree, so the
//! time for a search does not grow with the forest.

use glam::DVec2;
use kdtree::KdTree;
use kdtree::distance::squared_euclidean;
use terrane_geometry::Rect;

/// The most square blocks of the index along the ground's longer side, give or take one.
const MAX_BLOCKS_ACROSS: f64 = 1024.0;

/// A spatial index of the sites on a ground.
pub struct SiteIndex {
    /// The side of a block, in metres.
    side: f64,
    /// The numbers of columns and of rows of blocks.
    counts: [usize; 2],
    /// The blocks, row by row from the north-west. An empty block has no k-d tree.
    blocks: Vec<Option<KdTree<f64, usize, [f64; 2]>>>,
}

/// A site that a search found.
pub struct Neighbour {
    /// The index of the site.
    pub site: usize,
    /// The horizontal distance in metres.
    pub distance: f64,
}

impl SiteIndex {
    /// Makes an empty index with blocks of at least this `side`. The ground must lie east and south
    /// of its origin.
    pub fn new(extent: Rect<f64>, side: f64) -> Self {
        let size = DVec2::from(extent.size());
        let side = side.max(size.max_element() / MAX_BLOCKS_ACROSS);
        let counts = size.to_array().map(|size| (size / side) as usize + 1);
        Self { side, counts, blocks: (0..counts[0] * counts[1]).map(|_| None).collect() }
    }

    /// Returns the column and the row of the block that is nearest to `position`.
    fn block(&self, position: DVec2) -> [usize; 2] {
        [0, 1].map(|axis| {
            (([position.x, -position.y][axis] / self.side) as usize).min(self.counts[axis] - 1)
        })
    }

    pub fn add(&mut self, position: DVec2, site: usize) {
        let [column, row] = self.block(position);
        let block =
            self.blocks[row * self.counts[0] + column].get_or_insert_with(|| KdTree::new(2));
        block.add(position.into(), site).expect("the position is finite");
    }

    /// Lists the sites within `reach` metres of `position`.
    pub fn within(&self, position: DVec2, reach: f64) -> impl Iterator<Item = Neighbour> {
        let [[west, north], [east, south]] =
            [-reach, reach].map(|step| self.block(position + DVec2::new(step, -step)));
        let blocks =
            (north..=south).flat_map(move |row| &self.blocks[row * self.counts[0]..][west..=east]);
        blocks.flatten().flat_map(move |block| {
            let found = block.within(&position.to_array(), reach * reach, &squared_euclidean);
            let found = found.expect("the position is finite").into_iter();
            found.map(|(squared, &site)| Neighbour { site, distance: squared.sqrt() })
        })
    }
}
