//! The rules that divide a part into other parts. A parameter that is not given follows from the
//! part's openings.

use terrane_base::Problem;
use terrane_facade::internal::text::Arguments;
use terrane_facade::internal::{
    ClassedRect, Hold, Limits, LocatedPart, MAX_ROW_TOP_CM, Part, Rect, Rule, check, gaps, metres,
};

use crate::grids::enclose_checked;

/// The default height of a ground floor.
const STOREY_CM: i32 = 330;

/// A function that returns a dividing rule for a region with some openings.
pub type RuleFor = fn(Rect, &[ClassedRect], &Arguments) -> Result<Rule, Problem>;

/// Returns whether a line at `at` on an axis passes through any of the openings.
fn cuts_any(openings: &[ClassedRect], axis: usize, at: i32) -> bool {
    openings.iter().any(|opening| opening.rect[axis].start < at && at < opening.rect[axis].end)
}

/// Returns `wanted` if a split there cuts no opening, and else the nearest gap between openings.
fn gap_near(openings: &[ClassedRect], axis: usize, wanted: i32) -> i32 {
    let nearest = gaps(openings, axis).into_iter().min_by_key(|at| (at - wanted).abs());
    nearest.filter(|_| cuts_any(openings, axis, wanted)).unwrap_or(wanted)
}

/// Returns the distinct x of the openings' middles, in rising order.
fn columns_of(openings: &[ClassedRect]) -> Vec<i32> {
    let mut columns: Vec<_> = openings.iter().map(|opening| opening.rect.x.middle()).collect();
    columns.sort_unstable();
    columns.dedup();
    columns
}

/// Returns the rule that splits a ground floor from the rest, at the height `top` of `arguments`.
/// By default that is a storey's height, or the nearest gap between openings. Fails if it is too
/// high.
pub fn row(region: Rect, openings: &[ClassedRect], arguments: &Arguments) -> Result<Rule, Problem> {
    let default = || gap_near(openings, 1, STOREY_CM.min(region.y.end / 2));
    let at = arguments.length("top")?.unwrap_or_else(default);
    if at >= MAX_ROW_TOP_CM {
        let cause = format!("a FacadeRow's top is under {}", metres(MAX_ROW_TOP_CM));
        return Err(Problem::new(cause, "give a lower `top`, or use the rule `split`"));
    }
    Ok(Rule::Split { axis: 1, at })
}

/// Returns the rule that repeats one part side by side across `region`. By default it has two
/// copies, each centred on an equal share of the columns of `openings`.
pub fn repeat(
    region: Rect,
    openings: &[ClassedRect],
    arguments: &Arguments,
) -> Result<Rule, Problem> {
    let (columns, [left, right]) = (columns_of(openings), region.x.to_array());
    let count = arguments.count("count", Limits::EDITING.max_copies)?.unwrap_or(2);
    let per_copy = columns.len() / count;
    let period = columns.get(per_copy).filter(|_| per_copy > 0).map(|next| next - columns[0]);
    let (start, pitch) = (arguments.length("left")?, arguments.length("pitch")?.or(period));
    let centred = pitch
        .filter(|_| period.is_some())
        .map(|pitch| ((columns[0] + columns[per_copy - 1] - pitch) / 2).max(left));
    let (start, count) = (start.or(centred).unwrap_or(left), count as i32);
    Ok(Rule::Repeat { start, pitch: pitch.unwrap_or((right - start) / count), count })
}

/// Returns the rule that mirrors the left side of `region` to the right. By default its axis is
/// midway between the outer columns of `openings`, and it has an unmirrored middle part only if the
/// axis cuts an opening.
pub fn symmetry(
    region: Rect,
    openings: &[ClassedRect],
    arguments: &Arguments,
) -> Result<Rule, Problem> {
    let centre = match columns_of(openings)[..] {
        [first, .., last] => (first + last) / 2,
        _ => region.x.middle(),
    };
    let axis = arguments.length("axis")?.unwrap_or(centre);
    let gap = gaps(openings, 0)
        .into_iter()
        .rfind(|&at| at < axis)
        .filter(|_| cuts_any(openings, 0, axis));
    let half = arguments.length("middle")?.map(|width| (width + 1).div_euclid(2));
    Ok(Rule::Mirror { axis, half: half.or(gap.map(|at| axis - at)).unwrap_or(0) })
}

/// Returns the rule that splits `region` in two, at the `top` or `right` of `arguments`. By default
/// the two parts stand side by side, and meet near the middle.
pub fn split(
    region: Rect,
    openings: &[ClassedRect],
    arguments: &Arguments,
) -> Result<Rule, Problem> {
    if let Some(at) = arguments.length("top")? {
        return Ok(Rule::Split { axis: 1, at });
    }
    let at = arguments.length("right")?.unwrap_or_else(|| gap_near(openings, 0, region.x.middle()));
    Ok(Rule::Split { axis: 0, at })
}

/// Divides a part by the rule that `rule_for` returns. Each new part keeps the openings that lie in
/// it, and is held in its place. Fails if the rule would cut an opening.
pub fn divide(
    rule_for: RuleFor,
    LocatedPart { part, scope, .. }: &LocatedPart,
    arguments: &Arguments,
) -> Result<Part, Problem> {
    let openings = part.openings(scope.rect);
    let rule = rule_for(scope.rect, &openings, arguments)?;
    let child = |index: usize| {
        let scope = check::child_scope(&rule, scope, index)?;
        let mut own = openings.clone();
        own.retain(|opening| opening.rect.overlaps(scope.rect, 0));
        if let Some(cut) = own.iter().find(|opening| !scope.rect.contains(opening.rect)) {
            return Err(Problem::new(
                format!("that would cut the {:?} at {}", cut.class, check::describe(cut.rect)),
                "divide the part between openings, or first clear it with the rule `wall`",
            ));
        }
        let hold = if own.is_empty() { Hold::Placed } else { part.hold.max(Hold::Placed) };
        Ok(Part { hold, ..enclose_checked(&own, &scope)? })
    };
    let children = (0..rule.arity()).map(child).collect::<Result<_, _>>()?;
    Ok(Part::new(rule, children))
}
