//! Disjoint sets in which the caller decides which member represents a set.

/// A partition of the indices from 0 into disjoint sets.
pub struct UnionFind {
    parents: Vec<usize>,
}

impl UnionFind {
    /// Returns `count` sets of one index each.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count).collect() }
    }

    /// Returns the representative of the set that holds `member`.
    pub fn find(&self, mut member: usize) -> usize {
        while self.parents[member] != member {
            member = self.parents[member];
        }
        member
    }

    /// Merges the sets of `a` and `b`. The representative with the higher `priority` stays, and
    /// that of `a` wins a tie.
    pub fn union(&mut self, a: usize, b: usize, priority: impl Fn(usize) -> f64) {
        let [a, b] = [a, b].map(|member| self.find(member));
        let (root, child) = if priority(b) > priority(a) { (b, a) } else { (a, b) };
        self.parents[child] = root;
    }
}
