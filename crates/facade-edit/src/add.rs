//! Adds one opening to a derivation. An opening that is added in a copy is added to all copies.

use terrane_base::Problem;
use terrane_facade::Class;
use terrane_facade::internal::text::Arguments;
use terrane_facade::internal::{
    ClassedRect, Hold, Part, Rect, anchor, centimetres, check, middle_point,
};

use crate::grids::{DEFAULT_WINDOW_CM, SNAP_CM, commonest_size, enclose_checked, parse_class};
use crate::sketch::Sketch;

/// The width and height of a new opening that is no window, if the facade has none of its class.
const DEFAULT_DOOR_CM: [i32; 2] = [110, 220];
/// A default opening fills at most this many tenths of its part's width and height.
const MAX_FILL_TENTHS: i32 = 9;

/// Returns the tree with the opening that the rule `element` adds under `path`. By default that is
/// a window of the commonest size in the middle of the part. An opening of another class stands on
/// the part's bottom edge.
pub fn with_element(
    sketch: &Sketch,
    path: &[usize],
    arguments: &Arguments,
) -> Result<Part, Problem> {
    let (located, _) = sketch.find(path)?;
    let (region, class) =
        (located.scope.rect, parse_class(arguments.text("class"), Class::Window)?);
    let is_window = class == Class::Window;
    let usual = commonest_size(&sketch.all_openings(), class).unwrap_or(if is_window {
        DEFAULT_WINDOW_CM
    } else {
        DEFAULT_DOOR_CM
    });
    let fitting = [0, 1].map(|axis| usual[axis].min(region[axis].len() * MAX_FILL_TENTHS / 10));
    let [width, height] = arguments.size("size")?.unwrap_or(fitting);
    let default_top =
        if is_window { region.y.middle() + height / 2 } else { region.y.start + height };
    let left = arguments.length("x")?.unwrap_or(region.x.middle()) - width / 2;
    let top = arguments.length("top")?.unwrap_or(default_top);
    let rect = Rect::new([left, left + width], [top - height, top]);
    with_opening(sketch, path, ClassedRect { rect, class }, 0)
}

/// Returns the tree with one more opening, in the leaf under `path` that holds the opening's middle.
/// That leaf is pinned. The opening moves onto a line of the leaf's grid that is within `snap_cm`.
fn with_opening(
    sketch: &Sketch,
    path: &[usize],
    ClassedRect { rect, class }: ClassedRect,
    snap_cm: i32,
) -> Result<Part, Problem> {
    let parts = sketch.parts();
    let leaves =
        parts.iter().filter(|leaf| leaf.path.starts_with(path) && leaf.part.children.is_empty());
    let (leaf, mut rect) = leaves
        .flat_map(|leaf| {
            leaf.scope.copies.iter().map(move |copy| (leaf, copy.inverse().apply(rect)))
        })
        .find(|&(leaf, modelled)| leaf.scope.rect.contains(middle_point(modelled)))
        .ok_or_else(|| {
            let cause = format!("no part of {} has that place", sketch.address_of(path));
            Problem::new(cause, "choose a place within one")
        })?;
    for (axis, lines) in leaf.part.grid().iter().flat_map(|grid| grid.lines.iter().enumerate()) {
        let offsets = lines.iter().map(|line| line - anchor(rect)[axis]);
        let shift = offsets.min_by_key(|by| by.abs()).filter(|by| by.abs() <= snap_cm).unwrap_or(0);
        rect[axis] = rect[axis].map(|at| at + shift);
    }
    let mut openings = leaf.part.openings(leaf.scope.rect);
    if let Some(other) = openings.iter().find(|other| other.rect.overlaps(rect, 0)) {
        let cause =
            format!("it would overlap the {:?} at {}", other.class, check::describe(other.rect));
        return Err(Problem::new(cause, "give it another place, or a smaller size"));
    }
    openings.push(ClassedRect { rect, class });
    sketch.with_part(
        &leaf.path,
        Part { hold: Hold::Pinned, ..enclose_checked(&openings, &leaf.scope)? },
    )
}

impl Sketch {
    /// Adds a window of the commonest size, centred on a point in the facade's metres. If a grid has
    /// lines near that point, the window moves onto them.
    pub fn add_window(&mut self, at: [f64; 2]) -> Result<(), Problem> {
        let class = Class::Window;
        let size = commonest_size(&self.all_openings(), class).unwrap_or(DEFAULT_WINDOW_CM);
        let span = |axis: usize| {
            centimetres(at[axis]).map(|at| [0, size[axis]].map(|end| at - size[axis] / 2 + end))
        };
        let rect = Rect::new(span(0)?, span(1)?);
        self.tree = with_opening(self, &[], ClassedRect { rect, class }, SNAP_CM)?;
        Ok(())
    }
}
