//! The names: their type, their order of importance, and the places that each may take.

use std::collections::HashSet;

use glam::Vec2;

use super::figure::Figure;
use super::placement::{Room, Tile};
use super::{FeatureKind, Item};
use crate::colour::hex;
use crate::drawing::{Drawing, escape_xml};

/// No picture has room for more.
const MAX_LABELS: usize = 5000;
/// OpenStreetMap's places, from the largest.
const SETTLEMENTS: [&str; 3] = ["city", "town", "village"];

pub(super) enum Anchor<'a> {
    Point(Vec2),
    Lines(&'a [Vec<Vec2>]),
}

pub(super) struct Label<'a> {
    item: &'a Item<'a>,
    name: &'a str,
    /// A summit's height, on a second line.
    height: Option<String>,
    anchor: Anchor<'a>,
    /// The type's size in pixels.
    size: f32,
    /// The greatest is placed first.
    rank: [f64; 3],
}

/// A place that a label may take.
struct Place {
    text: Tile,
    /// The line down to a summit, or the dot of a place.
    marker: Option<Tile>,
    cost: f32,
}

impl<'a> Label<'a> {
    /// `None` for what has neither a name nor a dot.
    pub fn new(item: &'a Item<'a>, anchor: Anchor<'a>) -> Option<Self> {
        let (feature, name) = (item.feature, item.name.as_deref()?);
        let stated = |keys: &[&str]| {
            keys.iter().find_map(|key| feature.attribute(key)).and_then(Figure::read)
        };
        let number = |keys: &[&str]| stated(keys).map(|figure| figure.value);
        let height = stated(&["ele", "elevation", "height", "altitude"])
            .filter(|_| item.kind == FeatureKind::Peak);
        let is = |word: &&str| {
            ["place", "kind", "fclass", "type"]
                .iter()
                .any(|key| feature.attribute(key) == Some(*word))
        };
        let settlement = SETTLEMENTS.iter().position(is);
        let (size, order, weight) = match (&anchor, item.kind) {
            (Anchor::Lines(lines), _) => {
                (17.0, 0.0, lines.iter().map(|line| f64::from(length(line))).sum())
            }
            (_, FeatureKind::Peak) => (22.0, 3.0, height.as_ref().map_or(0.0, |it| it.value)),
            (_, FeatureKind::Lake) => (20.0, 1.0, 0.0),
            _ => {
                let (size, order) =
                    settlement.map_or((19.0, 2.0), |at| ([30.0, 27.0, 24.0][at], 6.0 - at as f64));
                (size, order, number(&["population"]).unwrap_or_default())
            }
        };
        let rank = [number(&["priority"]).unwrap_or_default(), order, weight];
        let height = height.map(|height| escape_xml(&height.text));
        Some(Self { item, name, height, anchor, size: size * item.unit, rank })
    }

    /// Its `<text>`, centred on `tile`.
    fn text(&self, tile: &Tile) -> String {
        let (kind, size) = (self.item.kind, self.size);
        let (face, colour) = match kind {
            FeatureKind::River => (" font-style=\"italic\"", [14, 66, 134]),
            FeatureKind::Lake => (" font-style=\"italic\"", self.item.colour),
            FeatureKind::Road => ("", [60, 46, 40]),
            _ => (" font-weight=\"bold\"", self.item.colour),
        };
        let Vec2 { x, y } = tile.centre;
        let turn = (tile.direction != Vec2::X).then(|| {
            format!(
                " transform=\"rotate({:.1} {x:.1} {y:.1})\"",
                tile.direction.to_angle().to_degrees()
            )
        });
        let base = y + size * if self.height.is_some() { -0.08 } else { 0.34 };
        let second = self.height.as_ref().map(|height| {
            format!("<tspan x=\"{x:.1}\" y=\"{:.1}\" font-size=\"{:.1}\" font-weight=\"normal\">{height}</tspan>", base + 0.9 * size, 0.75 * size)
        });
        format!(
            "<text x=\"{x:.1}\" y=\"{base:.1}\"{} text-anchor=\"middle\" font-size=\"{size:.1}\"{face} fill=\"{}\" stroke=\"#fffdf6\" stroke-opacity=\"0.88\" stroke-width=\"{:.1}\" paint-order=\"stroke\">{}{}</text>\n",
            turn.unwrap_or_default(),
            hex(colour),
            0.2 * size,
            escape_xml(self.name),
            second.unwrap_or_default()
        )
    }

    fn marker(&self, Tile { centre: Vec2 { x, y }, half, .. }: Tile) -> String {
        let unit = self.item.unit;
        if self.item.kind == FeatureKind::Peak {
            let (top, foot) = (y - half.y, y + half.y);
            return format!(
                "<path d=\"M{x:.1} {top:.1}V{foot:.1}\" stroke=\"{}\" stroke-width=\"{:.1}\"/>\n",
                hex(self.item.colour),
                1.4 * unit
            );
        }
        format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\" fill=\"#d01e24\" stroke=\"#ffffff\" stroke-width=\"{:.1}\"/>\n",
            half.x - unit,
            2.0 * unit
        )
    }

    fn places(&self, width: f32) -> Vec<Place> {
        let (size, unit) = (self.size, self.item.unit);
        let half = Vec2::new(
            width / 2.0 + 0.2 * size,
            size * if self.height.is_some() { 1.1 } else { 0.7 },
        );
        let place = |centre, marker, cost| Place { text: Tile::level(centre, half), marker, cost };
        match (&self.anchor, self.item.kind) {
            (Anchor::Lines(lines), _) => lines.iter().flat_map(|line| along(line, half)).collect(),
            (&Anchor::Point(at), FeatureKind::Peak) => {
                let stems = [0.6, 1.7, 3.0, 4.3, 5.6, 0.1].into_iter().enumerate();
                let all = stems.flat_map(|(k, stem)| {
                    [0.0, -1.0, 1.0].map(|side| (k as f32, stem * size, side))
                });
                all.map(|(k, stem, side): (f32, f32, f32)| {
                    let foot = at - Vec2::Y * 2.0 * unit;
                    let marker =
                        Tile::level(foot - Vec2::Y * stem / 2.0, Vec2::new(2.0 * unit, stem / 2.0));
                    let centre =
                        foot + Vec2::new(side * (half.x - 0.6 * size).max(0.0), -stem - half.y);
                    place(centre, Some(marker), 4.0 * k + 10.0 * side.abs())
                })
                .collect()
            }
            (&Anchor::Point(at), kind) => {
                let is_dot = kind != FeatureKind::Lake && !self.item.feature.is_area;
                let dot = is_dot.then(|| Tile::level(at, Vec2::splat(0.27 * size)));
                let sides = [
                    (0.0, 0.0),
                    (0.0, -1.0),
                    (1.0, -0.5),
                    (-1.0, -0.5),
                    (0.0, 1.0),
                    (1.0, 0.5),
                    (-1.0, 0.5),
                    (0.9, -1.0),
                    (-0.9, -1.0),
                ];
                let sides = sides.into_iter().skip(usize::from(is_dot)).enumerate();
                sides
                    .map(|(k, side)| {
                        place(at + Vec2::from(side) * (half + 0.27 * size), dot, k as f32)
                    })
                    .collect()
            }
        }
    }
}

fn length(line: &[Vec2]) -> f32 {
    line.array_windows().map(|[a, b]| a.distance(*b)).sum()
}

/// Places beside a line, cheapest where it is straight and level, and near its middle. A line may
/// be a little shorter than its name.
fn along(line: &[Vec2], half: Vec2) -> Vec<Place> {
    let mut even = vec![line[0]];
    for &[from, to] in line.array_windows() {
        let steps = (from.distance(to) / half.y).ceil().max(1.0);
        even.extend((1..=steps as usize).map(|step| from.lerp(to, step as f32 / steps)));
    }
    let mut places = Vec::new();
    for start in 0..even.len() {
        let far = |at: &usize| even[*at].distance(even[start]) >= 1.6 * half.x;
        let whole = (start == 0 && even[0].distance(even[even.len() - 1]) > 0.9 * half.x)
            .then_some(even.len() - 1);
        let Some(end) = (start..even.len()).take(400).find(far).or(whole) else { continue };
        let (chord, middle) = (even[end] - even[start], even[start].midpoint(even[end]));
        let direction = chord.normalize() * chord.x.signum();
        let strays = || even[start..=end].iter().map(|at| direction.perp_dot(*at - middle));
        let (above, below) = (strays().fold(0.0, f32::min), strays().fold(0.0, f32::max));
        if below - above > 3.0 * half.y {
            continue;
        }
        let aside = ((start + end) as f32 / even.len() as f32 - 1.0).abs();
        let cost = 6.0 * (below - above) / half.y + 8.0 * direction.y.abs() + 4.0 * aside;
        for (shift, extra) in [(above - 1.1 * half.y, 0.0), (below + 1.1 * half.y, 2.0)] {
            let text = Tile { centre: middle + direction.perp() * shift, half, direction };
            places.push(Place { text, marker: None, cost: cost + extra });
        }
    }
    places
}

/// Adds the layers of labels. Gives the names that are written, and those that find no room.
pub(super) fn letter<'a>(
    drawing: &mut Drawing,
    mut labels: Vec<Label>,
    lines: impl Iterator<Item = &'a Vec<Vec2>>,
    unit: f32,
    warnings: &mut Vec<String>,
) -> [Vec<String>; 2] {
    labels.sort_by(|a, b| b.rank.partial_cmp(&a.rank).expect("ranks are finite"));
    let surplus = labels.split_off(labels.len().min(MAX_LABELS));
    let texts: Vec<_> =
        labels.iter().map(|label| label.text(&Tile::level(Vec2::ZERO, Vec2::ZERO))).collect();
    let measures = drawing.measure(&texts);
    let mut illegible =
        labels.iter().zip(&measures).filter(|(_, measure)| !measure.1).map(|(label, _)| label.name);
    warnings.extend(illegible.next().map(|name| {
        format!("the font lacks letters of {} of the names, among them `{name}`; give one that has them with `fonts`", 1 + illegible.count())
    }));
    let mut room = Room::new(Vec2::from(drawing.size().map(|side| side as f32)), lines, 5.0 * unit);
    let (mut markers, mut written, mut spare) = (String::new(), String::new(), String::new());
    let (mut placed, mut crowded_out, mut named_lines) = (Vec::new(), Vec::new(), HashSet::new());
    for (label, (width, _)) in labels.iter().zip(measures) {
        // A road comes in many pieces, and is named once.
        let is_line = matches!(label.anchor, Anchor::Lines(_));
        if is_line && named_lines.contains(label.name) {
            continue;
        }
        let places = label.places(width);
        let free = |place: &&Place| {
            room.is_free(&place.text) && place.marker.iter().all(|marker| room.is_free(marker))
        };
        let cost = |place: &Place| place.cost + 0.7 * room.ink_under(&place.text);
        match places.iter().filter(free).min_by(|a, b| cost(a).total_cmp(&cost(b))) {
            Some(place) => {
                markers.extend(place.marker.map(|marker| label.marker(marker)));
                written += &label.text(&place.text);
                place.marker.into_iter().chain([place.text]).for_each(|tile| room.take(tile));
                placed.push(label.name);
                named_lines.extend(is_line.then_some(label.name));
            }
            None => {
                let anchor = match label.anchor {
                    Anchor::Point(at) => at,
                    Anchor::Lines(lines) => lines[0][lines[0].len() / 2],
                };
                spare += &label.text(&Tile::level(anchor, Vec2::ZERO));
                crowded_out.push(label.name);
            }
        }
    }
    // What is given twice has found room once.
    let mut told: HashSet<_> = placed.iter().copied().collect();
    crowded_out.extend(surplus.iter().map(|label| label.name));
    crowded_out.retain(|name| told.insert(name));
    drawing.add_layer("Markers", true, markers);
    drawing.add_layer("Labels", true, written);
    drawing.add_layer("Labels without room", false, spare);
    [placed, crowded_out].map(|names| names.into_iter().map(String::from).collect())
}
