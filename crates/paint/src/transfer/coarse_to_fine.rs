//! Solves a guided transfer on a pyramid, from the coarsest level to the finest.

use terrane_base::Error;
use terrane_base::random::hash;

use super::cost::guided::GuidedCost;
use super::job::Job;
use super::level::PyramidLevel;
use super::matches::Match;
use super::options::Options;
use super::sweep::Pass;

/// Builds the job's pyramid, and calls `sweep` to run the passes on each level, starting from the
/// upsampled result of the level before. Returns the finest level and its matches.
pub(super) fn coarse_to_fine(
    job: &Job,
    options: &Options,
    seed: u32,
    mut sweep: impl FnMut(&PyramidLevel<GuidedCost>, &[Pass], &mut [Match]) -> Result<(), Error>,
) -> Result<(PyramidLevel<GuidedCost>, Vec<Match>), Error> {
    let mut levels = GuidedCost::pyramid(job, options, options.levels, seed);
    let mut level = levels.pop().expect("a pyramid has its finest level");
    let mut matches = level.initial_matches(seed);
    let mut passes_done = 0;
    loop {
        // Coarse levels are cheap, and get more passes.
        let count = options.passes + levels.len().saturating_sub(1) as u32;
        let mut passes: Vec<Pass> = (passes_done..passes_done + count)
            .map(|n| Pass::new(n, hash(seed, n), options))
            .collect();
        passes_done += count;
        if levels.is_empty()
            && let [_, .., last] = &mut passes[..]
        {
            last.stop_drawing();
        }
        sweep(&level, &passes, &mut matches)?;
        let Some(finer) = levels.pop() else { break };
        matches = finer.upsample(&level, &matches);
        level = finer;
    }
    if job.labels.is_some() || job.cuts.is_some() {
        level.repair(&mut matches, seed);
    }
    Ok((level, matches))
}
