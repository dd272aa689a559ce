//! The earth mover's distance: Y. Rubner, C. Tomasi and L. Guibas, "A metric for distributions
//! with applications to image databases".

use microlp::{ComparisonOp, OptimizationDirection, Problem};

/// A bin in which the histograms differ by no more than this is ignored.
const NEGLIGIBLE_MASS: f64 = 1e-4;

/// Returns the least work that turns the histogram `a` into `b`, by linear programming. Each must
/// sum to 1, and the `distance` between two bins must be a metric.
pub fn emd(a: &[f64], b: &[f64], distance: impl Fn(usize, usize) -> f64) -> f64 {
    // With a metric, the mass that both histograms have in a bin stays there.
    let excess = |a: &[f64], b: &[f64]| -> Vec<(usize, f64)> {
        a.iter()
            .zip(b)
            .map(|(a, b)| a - b)
            .enumerate()
            .filter(|&(_, mass)| mass > NEGLIGIBLE_MASS)
            .collect()
    };
    let (sources, sinks) = (excess(a, b), excess(b, a));
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let mut flow = |from, to| (problem.add_var(distance(from, to), (0.0, 1.0)), 1.0);
    let flows: Vec<Vec<_>> = sources
        .iter()
        .map(|&(from, _)| sinks.iter().map(|&(to, _)| flow(from, to)).collect())
        .collect();
    let [given, wanted] =
        [&sources, &sinks].map(|bins| bins.iter().map(|&(_, mass)| mass).sum::<f64>());
    if given.min(wanted) == 0.0 {
        return 0.0;
    }
    for (row, (_, mass)) in flows.iter().zip(&sources) {
        problem.add_constraint(row, ComparisonOp::Le, *mass + NEGLIGIBLE_MASS);
    }
    for (at, (_, mass)) in sinks.iter().enumerate() {
        let column = flows.iter().map(|row| row[at]);
        problem.add_constraint(column, ComparisonOp::Eq, mass * (given / wanted).min(1.0));
    }
    problem.solve().map_or(0.0, |solution| solution.objective())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn on_a_line_it_is_the_area_between_the_cumulative_histograms() {
        let (a, b) = ([0.5, 0.1, 0.0, 0.4, 0.0], [0.0, 0.3, 0.3, 0.1, 0.3]);
        let line = |from: usize, to: usize| from.abs_diff(to) as f64;
        assert!((emd(&a, &b, line) - (0.5 + 0.3 + 0.0 + 0.3)).abs() < 1e-3);
        assert_eq!(emd(&a, &a, line), 0.0);
    }
}
