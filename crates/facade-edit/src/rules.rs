//! The grammar's rules in the paper's eight groups, and a few more for repairs.

use serde::Serialize;
use terrane_base::Problem;

use super::{Level, Sketch, grids};
use terrane_facade::grammar::enclose::{enclose, gaps};
use terrane_facade::grammar::part::{HIGHEST_ROW, Kind, Spot};
use terrane_facade::grammar::{
    Class, Hold, Part, Rect, Rule, check, contains, metres, middle, overlap, size,
};
use terrane_facade::text::values::Values;

/// No rule divides a part that is narrower or lower.
const LEAST_SIDE: i32 = 60;
const STOREY: i32 = 330;

/// A rule's parameter. Each may be left out.
#[derive(Clone, Copy, Serialize)]
pub struct Parameter {
    pub name: &'static str,
    pub help: &'static str,
}

/// A group of rules, at one node.
#[derive(Serialize)]
pub struct Offer {
    pub name: &'static str,
    /// What it derives.
    pub help: &'static str,
    pub is_from_paper: bool,
    pub parameters: Vec<Parameter>,
    /// Why it does not apply, if it does not.
    pub refusal: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
enum Group {
    Row,
    Repeat,
    Symmetry,
    Grid(Kind),
    Element,
    Split,
    Wall,
    Unfold,
    Cell,
    Terminal,
    Hold(Hold),
}

/// The paper's come first.
const GROUPS: [(&str, Group, &str); 16] = [
    ("row", Group::Row, "FacadeRow and PartFacade: a ground floor, and the rest"),
    ("repeat", Group::Repeat, "RepeatedFacade: one part that stands several times"),
    ("symmetry", Group::Symmetry, "SymmetricFacadeSide, and perhaps SymmetricFacadeMiddle"),
    ("element", Group::Element, "FacadeElement: one more opening"),
    ("grid", Group::Grid(Kind::ALL[0].1), "Grid: any spacing, any terminals"),
    ("regular-grid", Group::Grid(Kind::ALL[1].1), "RegularGrid: even spacing"),
    ("identical-grid", Group::Grid(Kind::ALL[2].1), "IdenticalGrid: one size of window"),
    (
        "regular-identical-grid",
        Group::Grid(Kind::ALL[3].1),
        "RegularIdenticalGrid: even spacing, and one size of window",
    ),
    ("split", Group::Split, "two PartFacades, side by side or one above the other"),
    ("wall", Group::Wall, "blank wall"),
    ("unfold", Group::Unfold, "the same openings, each free of its twins"),
    ("cell", Group::Cell, "another opening, or none, in one cell of a grid"),
    ("terminal", Group::Terminal, "another class or size for all its cells"),
    ("pin", Group::Hold(Hold::Pinned), "completion keeps the part as it is"),
    ("place", Group::Hold(Hold::Placed), "completion keeps its region, and derives it anew"),
    ("free", Group::Hold(Hold::Free), "completion may replace the part, and all under it"),
];
const FROM_PAPER: usize = 8;

impl Group {
    fn parameters(self) -> Vec<Parameter> {
        const CLASS: (&str, &str) = ("class", "window, door, shop or doorway");
        const SIZE: (&str, &str) = ("size", "as in 1.2x1.6");
        let all: &[_] = match self {
            Self::Row => &[("top", "the top of the ground floor")],
            Self::Repeat => &[
                ("count", "how often; 2"),
                ("left", "where the first starts"),
                ("pitch", "from one to the next"),
            ],
            Self::Symmetry => {
                &[("axis", "where it is mirrored"), ("middle", "the middle's width; 0 for none")]
            }
            Self::Grid(_) => &[
                ("columns", "how many"),
                ("rows", "how many"),
                (
                    "window",
                    "a size, as in 1.2x1.6; or one for each row from the top, with / between",
                ),
                ("door", "the size of a door in the middle of the lowest row"),
                ("x", "the columns' middles, in place of their count"),
                ("tops", "the rows' tops, from the highest"),
                ("cells", "rows of terminals' numbers, as in 0 0/1 ."),
            ],
            Self::Element => &[("x", "its middle"), ("top", "its top"), CLASS, SIZE],
            Self::Split => {
                &[("right", "where the left part ends"), ("top", "or where the lower one does")]
            }
            Self::Cell => &[
                ("column", "from the left, from 1"),
                ("row", "from the top, from 1"),
                ("class", "window, door, shop, doorway, none, or < or ^ for a span"),
                SIZE,
                ("move", "to the right and up, as in 0.2 -0.1; it moves alone"),
            ],
            Self::Terminal => &[CLASS, SIZE],
            Self::Wall | Self::Unfold | Self::Hold(_) => &[],
        };
        all.iter().map(|&(name, help)| Parameter { name, help }).collect()
    }

    fn refusal(self, Spot { part, scope, name, .. }: &Spot, level: Level) -> Option<&'static str> {
        let ([width, height], limits) =
            (size(&scope.rect), terrane_facade::grammar::Limits::WIDEST);
        let divides = matches!(self, Self::Row | Self::Repeat | Self::Symmetry | Self::Split);
        Some(match self {
            Self::Hold(Hold::Free)
                if part.spots(scope.clone()).iter().all(|it| it.part.hold == Hold::Free) =>
            {
                "nothing in it is held"
            }
            Self::Hold(hold) if hold == part.hold && hold != Hold::Free => "it is so already",
            Self::Hold(_) => return None,
            Self::Terminal => {
                return (!matches!(level, Level::Terminal(_))).then_some("it is for a terminal");
            }
            Self::Cell => return part.grid().is_none().then_some("it is for a grid"),
            Self::Grid(_) if level == Level::Grid => return None,
            _ if level != Level::Part => "it is for a part",
            Self::Row if scope.rect[1][0] > 0 => "the part does not stand on the ground",
            Self::Row if *name == "FacadeRow" => "it is a ground floor already",
            Self::Row if height < LEAST_SIDE => "the part is too low",
            Self::Repeat | Self::Symmetry | Self::Split if width < LEAST_SIDE => {
                "the part is too narrow"
            }
            Self::Repeat | Self::Symmetry if 2 * scope.copies.len() > limits.copies => {
                "it has too many copies"
            }
            _ if divides && scope.depth >= limits.depth => "the part lies too deep",
            Self::Wall if part.rule == Rule::Wall => "it is blank already",
            Self::Unfold if !matches!(part.rule, Rule::Repeat { .. } | Rule::Mirror { .. }) => {
                "it is for a part that is repeated or mirrored below"
            }
            _ => return None,
        })
    }
}

/// The gap between openings that is nearest to `wanted`, or that itself if it cuts none.
fn gap_near(all: &[(Rect, Class)], axis: usize, wanted: i32) -> i32 {
    let cuts = all.iter().any(|it| (it.0[axis][0] + 1..it.0[axis][1]).contains(&wanted));
    let nearest = gaps(all, axis).into_iter().min_by_key(|at| (at - wanted).abs());
    nearest.filter(|_| cuts).unwrap_or(wanted)
}

/// The rule that divides a part. What is not given goes by its openings.
fn division(
    group: Group,
    region: Rect,
    all: &[(Rect, Class)],
    values: &Values,
) -> Result<Rule, Problem> {
    let [[left, right], [_, top]] = region;
    let mut columns: Vec<_> = all.iter().map(|it| middle(&it.0)[0]).collect();
    columns.sort_unstable();
    columns.dedup();
    Ok(match group {
        Group::Row => {
            let at = values.length("top")?.unwrap_or_else(|| gap_near(all, 1, STOREY.min(top / 2)));
            if at >= HIGHEST_ROW {
                let cause = format!("a FacadeRow's top is under {}", metres(HIGHEST_ROW));
                return Err(Problem::new(cause, "give a lower `top`, or use the rule `split`"));
            }
            Rule::Split { axis: 1, at }
        }
        Group::Repeat => {
            let count =
                values.count("count", terrane_facade::grammar::Limits::WIDEST.copies)?.unwrap_or(2);
            let rhythm = columns.get(columns.len() / count).filter(|_| columns.len() >= count);
            let rhythm = rhythm.map(|next| next - columns[0]);
            let (start, pitch) = (values.length("left")?, values.length("pitch")?.or(rhythm));
            let centred = pitch.filter(|_| rhythm.is_some()).map(|pitch| {
                ((columns[0] + columns[columns.len() / count - 1] - pitch) / 2).max(left)
            });
            let (start, count) = (start.or(centred).unwrap_or(left), count as i32);
            Rule::Repeat { start, pitch: pitch.unwrap_or((right - start) / count), count }
        }
        Group::Symmetry => {
            let ends = columns.first().zip(columns.last()).filter(|(first, last)| first < last);
            let axis =
                values.length("axis")?.unwrap_or(ends.map_or(left + right, |(a, b)| a + b) / 2);
            let is_cut = all.iter().any(|it| (it.0[0][0] + 1..it.0[0][1]).contains(&axis));
            let gap = gaps(all, 0).into_iter().rfind(|&at| at < axis).filter(|_| is_cut);
            let half = values.length("middle")?.map(|width| (width + 1).div_euclid(2));
            Rule::Mirror { axis, half: half.or(gap.map(|at| axis - at)).unwrap_or(0) }
        }
        _ => match values.length("top")? {
            Some(at) => Rule::Split { axis: 1, at },
            None => {
                let at = values.length("right")?;
                Rule::Split {
                    axis: 0,
                    at: at.unwrap_or_else(|| gap_near(all, 0, (left + right) / 2)),
                }
            }
        },
    })
}

/// Each new part keeps the openings that lie in it, and its place.
fn divide(group: Group, Spot { part, scope, .. }: &Spot, values: &Values) -> Result<Part, Problem> {
    let all = part.openings(scope.rect);
    let rule = division(group, scope.rect, &all, values)?;
    let child = |index: usize| {
        let inner = check::inner(&rule, scope, index)?;
        let own: Vec<_> = all.iter().copied().filter(|it| overlap(&it.0, &inner.rect, 0)).collect();
        if let Some((rect, class)) = own.iter().find(|it| !contains(&inner.rect, &it.0)) {
            return Err(Problem::new(
                format!("that would cut the {class:?} at {}", check::describe(*rect)),
                "divide the part between openings, or first clear it with the rule `wall`",
            ));
        }
        let hold = if own.is_empty() { Hold::Placed } else { part.hold.max(Hold::Placed) };
        Ok(Part { hold, ..grids::enclosed(&own, &inner)? })
    };
    let children = (0..rule.arity()).map(child).collect::<Result<_, _>>()?;
    Ok(Part::new(rule, children))
}

fn set_free(part: &mut Part) {
    part.hold = Hold::Free;
    part.children.iter_mut().for_each(set_free);
}

impl Sketch {
    /// Every group of rules, and whether it applies at a node.
    pub fn offers(&self, path: &[usize]) -> Result<Vec<Offer>, Problem> {
        let (spot, level) = self.find(path)?;
        let offer = |(index, (name, group, help)): (usize, (_, Group, _))| Offer {
            name,
            help,
            is_from_paper: index < FROM_PAPER,
            parameters: group.parameters(),
            refusal: group.refusal(&spot, level),
        };
        Ok(GROUPS.into_iter().enumerate().map(offer).collect())
    }

    /// Applies a rule at a node. What it derives is held against completion.
    pub fn apply(
        &mut self,
        path: &[usize],
        rule: &str,
        values: &[(String, String)],
    ) -> Result<(), Problem> {
        let plain = |name: &str| name.replace(['-', '_'], "").to_lowercase();
        let (name, group, _) =
            GROUPS.into_iter().find(|it| plain(it.0) == plain(rule)).ok_or_else(|| {
                Problem::unknown(format!("there is no rule `{rule}`"), rule, GROUPS.map(|it| it.0))
            })?;
        let (spot, level) = self.find(path)?;
        if let Some(refusal) = group.refusal(&spot, level) {
            let cause = format!("`{name}` does not apply at {}: {refusal}", self.name(path));
            return Err(Problem::new(cause, "`terrane derivation rules` lists those that do"));
        }
        let values = Values::new(values.iter().map(|(name, text)| (&**name, &**text)));
        let (owner, known) = (format!("the rule `{name}`"), group.parameters());
        let known: Vec<_> = known.iter().map(|it| it.name).collect();
        if values.has_other_than(&known) {
            values.finish(&owner, &known)?;
        }
        let pinned = |part| Part { hold: Hold::Pinned, ..part };
        let part =
            match group {
                Group::Row | Group::Repeat | Group::Symmetry | Group::Split => {
                    divide(group, &spot, &values)?
                }
                Group::Grid(kind) => {
                    pinned(grids::grid(kind, &spot, &values, |rect| self.headroom(rect, 1) >= 0.0)?)
                }
                Group::Element => {
                    return self
                        .add(&spot.path.clone(), &values)
                        .and_then(|tree| values.finish(&owner, &known).map(|()| self.tree = tree));
                }
                Group::Wall => pinned(Part::wall()),
                Group::Unfold => {
                    let part = enclose(&spot.part.openings(spot.scope.rect), &spot.scope);
                    pinned(part.ok_or_else(|| {
                        Problem::new("the part lies too deep", "unfold one above it")
                    })?)
                }
                Group::Cell => pinned(grids::cell(&spot, &values)?),
                Group::Terminal => pinned(grids::terminal(spot.part, level, &values)?),
                Group::Hold(hold) => {
                    let mut part = spot.part.clone();
                    if hold != Hold::Pinned {
                        set_free(&mut part);
                    }
                    Part { hold, ..part }
                }
            };
        values.finish(&owner, &known)?;
        self.tree = self.with(&spot.path, part)?;
        Ok(())
    }
}
