//! The specific grammar: a parse as rules that derive its building.

use crate::Parse;
use crate::canvas::FLOOR;
use crate::layout::{Floor, Label};
use crate::sums::Rect;

/// Depths are not seen. These are for a floor of 3.2 m, and scale with it.
const FLOOR_M: f64 = 3.2;
const RECESS: f64 = 0.2;
const BALCONY: f64 = 0.7;
/// That of a railing before one window.
const GUARD: f64 = 0.12;
/// The wall around a dormer's window.
const CHEEK: f64 = 0.15;
/// The height of a mansard's upper pitch.
const CAP: f64 = 0.25;
/// In degrees: a mansard's lower pitch, and a roof without dormers that is taller than a floor.
const STEEP: f64 = 72.0;
const PITCHED: f64 = 50.0;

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

/// To whole centimetres, so that sizes add up to the places that they were taken from.
fn rounded(metres: f64) -> f64 {
    (metres * 100.0).round() / 100.0 + 0.0
}

fn hex([r, g, b]: [u8; 3]) -> String {
    format!("\"#{r:02x}{g:02x}{b:02x}\"")
}

impl Parse {
    /// Metres from the left end.
    fn x(&self, column: usize) -> f64 {
        rounded(column as f64 * self.pixel_m.x)
    }

    /// Metres above the street.
    fn z(&self, row: usize) -> f64 {
        rounded((self.layout.shape.0 - row) as f64 * self.pixel_m.y)
    }

    /// One of the usual depths, for this building.
    fn scaled(&self, metres: f64) -> f64 {
        rounded(metres * f64::from(FLOOR) * self.pixel_m.min_element() / FLOOR_M).max(0.02)
    }

    /// The text of a grammar that derives this building and no other. `picture` is the file name
    /// under which the [texture](Self::texture) lies beside it.
    pub fn rules(&self, picture: &str) -> String {
        let (width, eaves) = (self.x(self.layout.shape.1), self.z(self.layout.roof.rows.end));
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
            recess = self.scaled(RECESS),
            stone = hex(self.texture.wall),
            slate = hex(self.texture.roof),
            depth = rounded(self.depth_m),
            top = self.z(0),
            heights = heights.collect::<Vec<_>>().join(" | "),
            floors = floors().map(|(number, floor)| self.floor(number, floor)).collect::<String>(),
            roof = self.roof(),
        )
    }

    fn floor(&self, number: usize, floor: &Floor) -> String {
        let (mut text, mut at) = (format!("Floor{number} ->\n    split(x) {{\n"), 0.0);
        let above = |row: usize| self.z(row) - self.z(floor.rows.end);
        for &(label, Rect { x, y }) in &floor.openings {
            let (pier, width) = (self.x(x.start) - at, self.x(x.end) - self.x(x.start));
            let (sill, height) = (above(y.end), above(y.start) - above(y.end));
            text += &format!(
                "        {pier:.2}: wall | {width:.2}: {label:?}({sill:.2}, {height:.2}) |\n"
            );
            at = self.x(x.end);
        }
        text += "        ~1: wall\n    }\n";
        for &Rect { x, y } in &floor.balconies {
            let is_guard = floor
                .openings
                .iter()
                .any(|&(label, window)| label == Label::Window && window.x.overlap(x) > 0.7);
            let (left, right, foot, top) =
                (self.x(x.start), self.x(x.end), above(y.end), above(y.start));
            let reach = self.scaled(if is_guard { GUARD } else { BALCONY });
            text += &format!("    Balcony({left}, {right}, {foot:.2}, {top:.2}, {reach})\n");
        }
        text
    }

    fn roof(&self) -> String {
        let roof = &self.layout.roof;
        let (eaves, cap) = (self.z(roof.rows.end), self.scaled(CAP));
        let rise = rounded(self.z(roof.rows.start) - eaves - cap);
        let slope_over = |run: f64| rise.atan2(run).to_degrees().round().max(1.0);
        let is_tall = roof.dormers.is_empty() && roof.rows.len() as f32 > FLOOR;
        let slope = slope_over(0.45 * self.depth_m).max(if is_tall { PITCHED } else { STEEP });
        let back = rounded(rise.max(0.0) / slope.to_radians().tan() + cap);
        let chimney = |&Rect { x, y }: &Rect| {
            let height = rounded(self.z(y.start) - eaves);
            format!("    Chimney({}, {}, {back}, {height})\n", self.x(x.start), self.x(x.end))
        };
        let chimneys: String = roof.chimneys.iter().map(chimney).collect();
        if rise < cap {
            let height = self.scaled(FLOOR_M / 3.0);
            return format!(
                "# No roof shows from the street.\nRoof ->\n{chimneys}    plain colour(slate) hipped(15, {height})\n"
            );
        }
        let dormer = |&Rect { x, y }: &Rect| {
            let cheek = self.scaled(CHEEK);
            let (left, right) = (self.x(x.start) - cheek, self.x(x.end) + cheek);
            let (foot, top) = (self.z(y.end) - cheek / 3.0, self.z(y.start) + cheek);
            format!("\n    Dormer({left:.2}, {right:.2}, {foot:.2}, {top:.2}, {cheek})")
        };
        let dormers: String = roof.dormers.iter().map(dormer).collect();
        let [left, right] = roof.hips.map(|hip| slope_over(self.x(hip)));
        let middle = self.x(self.layout.shape.1 / 2);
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
