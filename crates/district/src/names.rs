//! Makes the names of buildings unique.

use rustc_hash::{FxHashMap, FxHashSet};

/// Returns `names` with a number added to each that has come before, as in `house (2)`.
pub fn make_unique(names: impl Iterator<Item = String>) -> Vec<String> {
    let (mut taken, mut counts) = (FxHashSet::default(), FxHashMap::default());
    let unique = |name: String| {
        let (mut unique, count) = (name.clone(), counts.entry(name.clone()).or_insert(1));
        while !taken.insert(unique.clone()) {
            *count += 1;
            unique = format!("{name} ({count})");
        }
        unique
    };
    names.map(unique).collect()
}
