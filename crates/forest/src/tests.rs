//! The crate's tests, and the test tree and the checks that they share.

mod amplifying;
mod comparing;
mod compressing;
mod formats;
mod levelling;
mod repairing;

use std::path::Path;

use glam::DVec3;
use terrane_base::random::Stream;

use crate::{Error, Graph, Leaf, Plant, ReadOptions, Reading, Segment, read};

/// Returns a tree of 10 m with three orders of branches, which is different for each seed.
fn tree(seed: u32, leafy: bool) -> Graph {
    let mut graph = Graph::default();
    let mut random = Stream::new(seed, 0);
    let mut jitter = move || DVec3::from([(); 3].map(|()| f64::from(random.between(-1.0, 1.0))));
    graph.position = [f64::from(seed) * 8.0, 0.0, 0.0];
    graph.joints.push([0.0; 3]);
    let mut pending = vec![(0, DVec3::Z, 10.0, 0)];
    while let Some((mut from, mut direction, length, level)) = pending.pop() {
        let steps = [10, 5, 3, 2][level as usize];
        for step in 0..steps {
            direction = (direction + jitter() * 0.06 * f64::from(level + 1)).normalize();
            let position =
                DVec3::from(graph.joints[from as usize]) + direction * length / f64::from(steps);
            let radius = |step| Some(length / 60.0 * (1.1 - f64::from(step) / f64::from(steps)));
            let to = graph.joints.len() as u32;
            graph.joints.push(position.into());
            graph.segments.push(Segment::new(
                from,
                to,
                [radius(step), radius(step + 1)],
                Some(level),
            ));
            if level < 3 && step + 1 < steps && (level > 0 || step > 1) {
                let side =
                    (direction * 0.7 + jitter().reject_from(direction).normalize()).normalize();
                pending.push((to, side, length * (0.35 + 0.1 * jitter().x), level + 1));
            }
            graph.leaves.extend((leafy && level == 3).then(|| Leaf::new(to, 0.15)));
            from = to;
        }
    }
    graph
}

fn plant(graph: Graph) -> Plant {
    Plant::new(graph).unwrap()
}

/// Writes `files`, each a name and its bytes, to a new folder, and reads the first `given` of them.
fn read_files(
    files: &[(&str, &[u8])],
    given: usize,
    options: &ReadOptions,
) -> Result<Reading, Error> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> = files.iter().map(|(name, _)| folder.path().join(name)).collect();
    paths.iter().zip(files).for_each(|(path, (_, bytes))| std::fs::write(path, bytes).unwrap());
    read(&paths[..given].iter().map(AsRef::as_ref).collect::<Vec<&Path>>(), options)
}

/// Reads `content` from a file whose name says nothing of the format.
fn read_one(content: impl AsRef<[u8]>) -> Result<Reading, Error> {
    read_files(&[("plant.dat", content.as_ref())], 1, &ReadOptions::default())
}

/// Asserts that `found` differs from `expected` by at most `share` of it.
#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found}, not {expected}");
}

/// Asserts that `text` contains all of `parts`.
#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in: {text}"));
}
