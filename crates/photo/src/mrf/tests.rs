use ndarray::Array2;
use terrane_base::random::{Stream, hash};

use super::*;

/// Returns a pseudo-random number from 0 to 1 that depends only on the seed and the spans.
fn noise(seed: u32, spans: &[Span]) -> f32 {
    let bits =
        spans.iter().fold(seed, |bits, span| hash(bits, (span.start * 100 + span.end) as u32));
    (bits % 1000) as f32 / 1000.0
}

/// Returns every sequence of spans that the chain allows after a span that ends at `from`, or from
/// its start if `first`.
fn sequences(chain: &Chain, from: usize, first: bool) -> Vec<Vec<Span>> {
    let (starts, may_end) = match chain.spacing {
        Spacing::Abutting => (from..from + 1, from == chain.length),
        Spacing::Apart { min_gap, .. } => {
            (if first { 0 } else { from + min_gap }..chain.length, true)
        }
    };
    let spans = starts
        .flat_map(|start| chain.sizes.clone().map(move |size| Span::new(start, start + size)));
    let longer = spans.filter(|span| span.end <= chain.length).flat_map(|span| {
        sequences(chain, span.end, false).into_iter().map(move |rest| [vec![span], rest].concat())
    });
    longer.chain(may_end.then(Vec::new)).collect()
}

#[test]
fn belief_propagation_agrees_with_brute_force() {
    let mut infeasible = 0;
    for seed in 0..300 {
        let mut random = Stream::new(seed, 0);
        let mut below = |count: u32| (random.bits() % count) as usize;
        let (length, smallest) = (1 + below(12), 1 + below(3));
        let spacing = match below(3) {
            0 => Spacing::Abutting,
            _ => Spacing::Apart {
                min_gap: below(3),
                far_gap: below(6),
                far_energy: below(4) as f32 / 4.0,
            },
        };
        let chain = Chain { length, sizes: smallest..=smallest + below(3), spacing };
        let unary = |span| match noise(seed, &[span]) {
            0.95.. => f32::INFINITY,
            value => 2.0 * value - 1.3,
        };
        let pairwise = |a, b| noise(seed, &[a, b]);
        let energy = |spans: &[Span]| {
            let pairs = spans.array_windows().map(|&[a, b]| match spacing {
                Spacing::Apart { far_gap, far_energy, .. } if b.start - a.end >= far_gap => {
                    far_energy
                }
                _ => pairwise(a, b),
            });
            spans.iter().map(|&span| unary(span)).chain(pairs).sum::<f32>()
        };
        let all = sequences(&chain, 0, true);
        let least = all.iter().map(|spans| energy(spans)).fold(f32::INFINITY, f32::min);
        let Solution { energy: found, spans } = chain.solve(unary, pairwise);
        if least == f32::INFINITY {
            assert_eq!((found, spans.len()), (least, 0), "{chain:?}");
            infeasible += 1;
        } else {
            assert!(all.contains(&spans), "{chain:?}: {spans:?}");
            assert!(
                (found - least).abs() < 1e-4 && (energy(&spans) - least).abs() < 1e-4,
                "{chain:?}"
            );
        }
    }
    assert!((1..100).contains(&infeasible), "{infeasible}");
}

#[test]
fn tables_give_the_terms_that_pixels_do() {
    let mut random = Stream::new(1, 0);
    let lines = Scanlines::new(Array2::from_shape_fn((14, 9), |(line, _)| {
        random.between(0.0, 1.0 + line as f32)
    }));
    let tables = TermTables::new(&lines);
    let spans: Vec<_> =
        (0..=14).flat_map(|start| (start..=14).map(move |end| Span::new(start, end))).collect();
    let close = |a: f32, b: f32| assert!((a - b).abs() < 1e-4, "{a} is not {b}");
    for &a in &spans {
        close(tables.asymmetry(a), lines.asymmetry(a));
        close(tables.variance(a), lines.variance(a));
        spans
            .iter()
            .filter(|b| b.start >= a.start)
            .for_each(|&b| close(tables.ssd(a, b), lines.ssd(a, b)));
    }
    close(tables.variance(Span::new(0, 14)), 1.0);
}

#[test]
fn floors_of_unequal_heights_follow_the_picture() {
    // Each floor has the same lines from its top; only the SSD and the sizes say where they start.
    let starts = [0, 30, 62, 90, 124, 155];
    let since = |line: usize| line - starts.iter().rfind(|&&start| start <= line).unwrap();
    let lines = Scanlines::new(Array2::from_shape_fn((155, 4), |(line, _)| {
        noise(since(line) as u32, &[Span::default()])
    }));
    let found = find_floors(155, &TermTables::new(&lines), |_| 0.0, |_| 0.0).spans;
    assert_eq!(found.iter().map(|floor| floor.start).collect::<Vec<_>>(), starts[..5]);
}

#[test]
fn a_weak_column_stands_beside_an_even_gap_and_not_beside_an_uneven_one() {
    let found = |stripe: usize| {
        let line = |(line, _): (usize, usize)| f32::from((stripe..stripe + 3).contains(&line));
        let contents = |span: Span| match (span.start, span.len()) {
            (10, 10) => -1.0,
            (40, 10) => -0.2,
            _ => f32::INFINITY,
        };
        find_columns(
            80,
            &TermTables::new(&Scanlines::new(Array2::from_shape_fn((80, 4), line))),
            contents,
        )
        .spans
    };
    assert_eq!(found(70), [Span::new(10, 20), Span::new(40, 50)]);
    assert_eq!(found(22), [Span::new(10, 20)]);
}
