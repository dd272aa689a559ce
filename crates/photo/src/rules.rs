//! Writes a parse as the paper's *specific grammar*: rules that derive this one building.

use std::path::Path;

use terrane_base::Error;

use crate::Parse;
use crate::canvas::FLOOR_PX;
use crate::error::file_error;
use crate::layout::{Floor, Label, Opening};
use crate::region::Rect;

/// The floor height for which the typical depths and sizes in this file are given, since a
/// photograph shows no depths. They are scaled with the building's own floor height.
const FLOOR_M: f64 = 3.2;
/// The least that a typical size, such as a window's recess, becomes when it is scaled to a
/// building's floor height.
const MIN_SIZE_M: f64 = 0.02;
/// How far windows and doors are set back into the wall.
const RECESS_M: f64 = 0.2;
/// How far a balcony projects from the wall.
const BALCONY_DEPTH_M: f64 = 0.7;
/// How far a guard rail, which stands in front of a single window, projects from the wall.
const GUARD_DEPTH_M: f64 = 0.12;
/// A railing is a shallow guard rail, and not a balcony, if the intersection over union of its
/// columns and one window's is above this.
const MIN_GUARD_IOU: f32 = 0.7;
/// The width of the wall beside and above a dormer's window.
const DORMER_CHEEK_M: f64 = 0.15;
/// The height of a mansard's upper, flatter pitch.
const UPPER_PITCH_HEIGHT_M: f64 = 0.25;
/// The height of the hipped roof of a building whose roof does not show.
const HIDDEN_ROOF_HEIGHT_M: f64 = FLOOR_M / 3.0;
/// The slope of a mansard's lower pitch.
const MANSARD_SLOPE_DEG: f64 = 72.0;
/// The slope of a roof that has no dormers and is taller than a floor.
const PITCHED_SLOPE_DEG: f64 = 50.0;
/// The greatest share of the building's depth that the roof's front slope covers. The slope is made
/// steeper if need be.
const MAX_SLOPE_DEPTH_SHARE: f64 = 0.45;

/// The grammar rules for windows, doors, shops, balconies, dormers and chimneys, which are the same
/// for every building.
const PARTS: &str = "\
Window(sill, height) -> wall crop(0, scope.width, sill, sill + height) window(recess)
Door(sill, height) -> wall crop(0, scope.width, sill, sill + height) door(recess)
Shop(sill, height) -> wall crop(0, scope.width, sill, sill + height) shop(recess / 2)

Balcony(left, right, foot, top, reach) ->
    crop(left, right, foot, top)
    [ crop(0, scope.width, 0, scope.height / 10) extrude(reach) ]
    [ colour(iron) translate(0, -reach, 0) extrude(0.03) ]
    [ plain colour(iron) extrude(reach) faces { sides: railing } ]
Dormer(left, right, foot, top, cheek) ->
    crop(left - scope.x, right - scope.x, foot - scope.z, top - scope.z)
    translate(0, -0.03, 0) box(scope.width, scope.depth + 0.03, scope.height)
    faces { front: wall Pane(cheek) | all: solid }
Pane(cheek) -> crop(cheek, scope.width - cheek, cheek / 3, scope.height - cheek) window(recess / 2)
Chimney(left, right, back, height) -> translate(left, back, 0) box(right - left, 3 * recess, height)
";

/// Rounds to whole centimetres. Positions are rounded before sizes are taken from them, so that the
/// sizes add up exactly.
fn rounded(metres: f64) -> f64 {
    (metres * 100.0).round() / 100.0 + 0.0
}

fn hex([r, g, b]: [u8; 3]) -> String {
    format!("\"#{r:02x}{g:02x}{b:02x}\"")
}

/// Returns the name by which a grammar in the file `rules` refers to the file `texture`, for
/// [`Parse::rules`]. It is relative if the texture lies in or under the grammar's folder, and
/// absolute otherwise. It is an error if the rule language cannot quote the name.
pub fn texture_name(rules: &Path, texture: &Path) -> Result<String, Error> {
    let relative = texture.strip_prefix(rules.with_file_name("")).map(Path::to_path_buf);
    let path = relative.ok().or_else(|| std::path::absolute(texture).ok());
    let name = path.and_then(|path| path.into_os_string().into_string().ok());
    name.filter(|name| !name.contains(['"', '\n', '\r'])).ok_or_else(|| {
        file_error(texture, "rules cannot hold this name", "leave out quotes and line breaks")
    })
}

impl Parse {
    /// Returns the distance of a column from the facade's left end, in metres.
    fn x(&self, column: usize) -> f64 {
        rounded(column as f64 * self.pixel_m.x)
    }

    /// Returns the height of a row above the street, in metres.
    fn z(&self, row: usize) -> f64 {
        rounded((self.layout.height() - row) as f64 * self.pixel_m.y)
    }

    /// Scales a typical size in metres to this building's floor height.
    fn scaled(&self, metres: f64) -> f64 {
        rounded(metres * f64::from(FLOOR_PX) * self.pixel_m.min_element() / FLOOR_M).max(MIN_SIZE_M)
    }

    /// Returns the text of a grammar that derives this building and no other. `picture` is the name
    /// of the file that holds the [texture](Self::texture), relative to the grammar's own file.
    pub fn rules(&self, picture: &str) -> String {
        let (width, eaves) = (self.x(self.layout.width()), self.z(self.layout.roof.rows.end));
        let floors = || self.layout.floors.iter().rev().enumerate();
        let heights = floors().map(|(number, floor)| {
            format!("{:.2}: Floor{number}", self.z(floor.rows.start) - self.z(floor.rows.end))
        });
        format!(
            "\
# A building from a photograph. `terrane derive` builds it again.
version 1
param recess = {recess}
param stone = {stone}
param slate = {slate}
param iron = \"#34363a\"
lot {width}, {depth}
picture \"{picture}\", 0, {width}, 0, {top}

House -> colour(stone) project extrude({eaves}) faces {{ front: Facade | walls: wall | top: Roof }}
Facade -> split(z) {{ {heights} }}
{floors}
{roof}
{PARTS}",
            recess = self.scaled(RECESS_M),
            stone = hex(self.texture.wall),
            slate = hex(self.texture.roof),
            depth = rounded(self.depth_m),
            top = self.z(0),
            heights = heights.collect::<Vec<_>>().join(" | "),
            floors = floors().map(|(number, floor)| self.floor(number, floor)).collect::<String>(),
            roof = self.roof(),
        )
    }

    /// Returns the rule for one floor. `number` counts from 0 at the street.
    fn floor(&self, number: usize, floor: &Floor) -> String {
        let (mut text, mut at) = (format!("Floor{number} ->\n    split(x) {{\n"), 0.0);
        let above = |row: usize| self.z(row) - self.z(floor.rows.end);
        for &Opening { label, rect: Rect { x, y } } in &floor.openings {
            let (pier, width) = (self.x(x.start) - at, self.x(x.end) - self.x(x.start));
            let (sill, height) = (above(y.end), above(y.start) - above(y.end));
            text += &format!(
                "        {pier:.2}: wall | {width:.2}: {label:?}({sill:.2}, {height:.2}) |\n"
            );
            at = self.x(x.end);
        }
        text += "        ~1: wall\n    }\n";
        for &Rect { x, y } in &floor.balconies {
            let is_guard = floor.openings.iter().any(|&Opening { label, rect: window }| {
                label == Label::Window && window.x.iou(x) > MIN_GUARD_IOU
            });
            let (left, right, foot, top) =
                (self.x(x.start), self.x(x.end), above(y.end), above(y.start));
            let reach = self.scaled(if is_guard { GUARD_DEPTH_M } else { BALCONY_DEPTH_M });
            text += &format!("    Balcony({left}, {right}, {foot:.2}, {top:.2}, {reach})\n");
        }
        text
    }

    /// Returns the rules for the roof, with its dormers and chimneys.
    fn roof(&self) -> String {
        let roof = &self.layout.roof;
        let (eaves, cap) = (self.z(roof.rows.end), self.scaled(UPPER_PITCH_HEIGHT_M));
        let rise = rounded(self.z(roof.rows.start) - eaves - cap);
        let slope_over = |run: f64| rise.atan2(run).to_degrees().round().max(1.0);
        let is_tall = roof.dormers.is_empty() && roof.rows.len() as f32 > FLOOR_PX;
        let slope = slope_over(MAX_SLOPE_DEPTH_SHARE * self.depth_m).max(if is_tall {
            PITCHED_SLOPE_DEG
        } else {
            MANSARD_SLOPE_DEG
        });
        let back = rounded(rise.max(0.0) / slope.to_radians().tan() + cap);
        let chimney = |&Rect { x, y }: &Rect| {
            let height = rounded(self.z(y.start) - eaves);
            format!("    Chimney({}, {}, {back}, {height})\n", self.x(x.start), self.x(x.end))
        };
        let chimneys: String = roof.chimneys.iter().map(chimney).collect();
        if rise < cap {
            let height = self.scaled(HIDDEN_ROOF_HEIGHT_M);
            return format!(
                "# No roof shows from the street.\nRoof ->\n{chimneys}    plain colour(slate) hipped(15, {height})\n"
            );
        }
        let dormer = |&Rect { x, y }: &Rect| {
            let cheek = self.scaled(DORMER_CHEEK_M);
            let (left, right) = (self.x(x.start) - cheek, self.x(x.end) + cheek);
            let (foot, top) = (self.z(y.end) - cheek / 3.0, self.z(y.start) + cheek);
            format!("\n    Dormer({left:.2}, {right:.2}, {foot:.2}, {top:.2}, {cheek})")
        };
        let dormers: String = roof.dormers.iter().map(dormer).collect();
        let [left, right] = roof.hips.map(|hip| slope_over(self.x(hip)));
        let middle = self.x(self.layout.width() / 2);
        format!(
            "\
Roof ->
{chimneys}    mansard(if(scope.side, if(scope.x < {middle}, {left}, {right}), {slope}), {rise}, if(scope.side, 90, 8), {cap})
    faces {{ walls: solid | upper: colour(slate) | front: colour(slate) Slope | all: colour(slate) }}
Slope -> solid{dormers}
"
        )
    }
}
