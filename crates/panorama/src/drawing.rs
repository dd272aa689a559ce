//! Lines and lettering in named layers. The same SVG gives both the editable file and the pixels.

use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use ndarray::{Array2, ArrayViewMut2, Axis};
use resvg::tiny_skia::{Pixmap, PremultipliedColorU8, Transform};
use resvg::usvg::{self, FontdbResolver, Node, Resolvers, Tree, fontdb};
use serde::{Deserialize, Serialize};
use terrane_base::Error;
use terrane_base::parallel;

/// The name of the built-in font family.
const FAMILY: &str = "Noto Sans";
/// The faces of the built-in family.
const FACES: [Face; 3] = [
    Face { file: notosans::REGULAR_TTF, css: "" },
    Face { file: notosans::BOLD_TTF, css: "font-weight:bold;" },
    Face { file: notosans::ITALIC_TTF, css: "font-style:italic;" },
];
/// A picture is rasterised in bands of this many rows, which threads share.
const BAND_ROWS: usize = 512;
/// An embedded picture is broken into lines of this many bytes, because some XML parsers give up on
/// a line of many megabytes. It is a multiple of 3, so that Base64 pads only the last line.
const EMBEDDED_LINE_BYTES: usize = 3000;
const MM_PER_INCH: f64 = 25.4;

/// One face of the built-in font.
struct Face {
    /// The bytes of the face's TrueType file.
    file: &'static [u8],
    /// The CSS declarations that tell this face from the regular one.
    css: &'static str,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
struct Layer {
    name: String,
    visible: bool,
    /// The layer's SVG elements.
    content: String,
}

/// Vector layers that lie over a picture.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Drawing {
    /// The picture's width and height in pixels.
    size: [usize; 2],
    /// The layers, from the bottom up.
    layers: Vec<Layer>,
    /// The bytes of each font file that was added.
    fonts: Vec<Vec<u8>>,
    /// The family of the first font that was added, which text is set in by preference.
    family: Option<String>,
}

/// The measures of a text, as it is set in a drawing's fonts.
#[derive(Clone, Copy, Default)]
pub(crate) struct TextMetrics {
    /// The text's width in pixels.
    pub width: f32,
    /// Whether the fonts have a glyph for every character.
    pub has_all_glyphs: bool,
}

/// Returns `text` in a form that is safe as the content of an XML element or attribute. Control
/// characters become spaces, and the non-characters that XML forbids are dropped.
pub(crate) fn escape_xml(text: &str) -> String {
    let mut xml = String::new();
    for letter in text.chars() {
        match letter {
            '&' | '<' | '>' | '"' | '\'' => xml += &format!("&#{};", u32::from(letter)),
            '\u{fffe}' | '\u{ffff}' => {}
            _ => xml.push(if letter.is_control() { ' ' } else { letter }),
        }
    }
    xml
}

impl Drawing {
    /// Makes a drawing without layers, for a picture with this width and height in pixels.
    pub fn new(size: [usize; 2]) -> Self {
        Self { size, layers: Vec::new(), fonts: Vec::new(), family: None }
    }

    /// Adds the font whose bytes are `file`. The first font that is added is preferred to the
    /// built-in one. Fails if the bytes are no font, with a message that calls the file `name`.
    pub(crate) fn add_font(&mut self, name: &str, file: &[u8]) -> Result<(), Error> {
        let mut fonts = fontdb::Database::new();
        fonts.load_font_data(file.to_vec());
        let family = fonts.faces().find_map(|face| face.families.first());
        let Some((family, _language)) = family else {
            let cause = format!("{name}: cannot read the font");
            return Err(Error::input(cause, "give a TrueType or OpenType file"));
        };
        self.family.get_or_insert(family.replace(['\'', '"', '\\'], ""));
        self.fonts.push(file.to_vec());
        Ok(())
    }

    /// Puts a layer with the SVG elements `content` on top of the others. An empty one is left out.
    pub(crate) fn add_layer(&mut self, name: &str, visible: bool, content: String) {
        if !content.is_empty() {
            self.layers.push(Layer { name: name.into(), visible, content });
        }
    }

    /// Returns the drawing's width and height in pixels.
    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    /// Wraps the elements `content` in an `<svg>` element with the given `width` and `height`
    /// attributes. Coordinates within it are the drawing's pixels.
    fn document(&self, [width, height]: [String; 2], content: &str) -> String {
        let [columns, rows] = self.size;
        let preferred = self.family.as_ref().map(|family| format!("'{}', ", escape_xml(family)));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" xmlns:inkscape=\"http://www.inkscape.org/namespaces/inkscape\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {columns} {rows}\" font-family=\"{}'{FAMILY}', sans-serif\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n{content}</svg>\n",
            preferred.unwrap_or_default()
        )
    }

    /// Parses the SVG elements `content`, and sets their text in the drawing's fonts.
    fn parse(&self, content: &str) -> Tree {
        let mut fonts = fontdb::Database::new();
        let files = self.fonts.iter().cloned().chain(FACES.map(|face| face.file.to_vec()));
        files.for_each(|file| fonts.load_font_data(file));
        let font = FontdbResolver::new(move || fonts);
        let document = self.document(self.size.map(|side| side.to_string()), content);
        Tree::from_str(
            &document,
            &usvg::Options::default(),
            &Resolvers { font: &font, ..Resolvers::default() },
        )
        .expect("all text in it is escaped")
    }

    /// Measures each of `texts`, which are `<text>` elements without an `id`.
    pub(crate) fn measure(&self, texts: &[String]) -> Vec<TextMetrics> {
        let numbered = texts
            .iter()
            .enumerate()
            .map(|(i, text)| text.replacen("<text", &format!("<text id=\"{i}\""), 1));
        let mut metrics = vec![TextMetrics::default(); texts.len()];
        for node in self.parse(&numbered.collect::<String>()).root().children() {
            if let (Node::Text(text), Ok(i)) = (node, node.id().parse::<usize>()) {
                let mut glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
                // Glyph 0 of a font stands for a missing character.
                let has_all_glyphs = glyphs.all(|glyph| glyph.id.0 != 0);
                metrics[i] = TextMetrics { width: text.bounding_box().width(), has_all_glyphs };
            }
        }
        metrics
    }

    /// Returns the text of an SVG file for printing at `dpi`, in which the drawing's layers stay
    /// editable. The JPEG file whose bytes are `jpeg` is embedded as the lowest layer.
    pub fn svg(&self, jpeg: &[u8], dpi: f64) -> String {
        let [columns, rows] = self.size;
        let mut content = String::from("<style>\n");
        if self.layers.iter().any(|layer| layer.content.contains("<text")) {
            for Face { file, css } in FACES {
                let file = BASE64_STANDARD.encode(file);
                let _ = writeln!(
                    content,
                    "@font-face{{font-family:'{FAMILY}';{css}src:url(data:font/ttf;base64,{file})}}"
                );
            }
        }
        content += "</style>\n";
        let lines: Vec<_> =
            jpeg.chunks(EMBEDDED_LINE_BYTES).map(|part| BASE64_STANDARD.encode(part)).collect();
        let painting = Layer {
            name: "Painting".into(),
            visible: true,
            content: format!(
                "<image width=\"{columns}\" height=\"{rows}\" xlink:href=\"data:image/jpeg;base64,{}\"/>\n",
                lines.join("\n")
            ),
        };
        for Layer { name, visible, content: inner } in [&painting].into_iter().chain(&self.layers) {
            let id = name.to_lowercase().replace(' ', "-");
            let hidden = if *visible { "" } else { " style=\"display:none\"" };
            let _ = write!(
                content,
                "<g id=\"{id}\" inkscape:groupmode=\"layer\" inkscape:label=\"{name}\"{hidden}>\n{inner}</g>\n"
            );
        }
        let millimetres = self.size.map(|side| format!("{:.2}mm", side as f64 / dpi * MM_PER_INCH));
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}",
            self.document(millimetres, &content)
        )
    }

    /// Draws the visible layers onto `picture`, which must have the drawing's size.
    pub fn draw(&self, picture: &mut Array2<[u8; 3]>) {
        let visible =
            self.layers.iter().filter(|layer| layer.visible).map(|layer| layer.content.as_str());
        self.rasterise(&visible.collect::<String>(), picture.view_mut(), |pixel, ink| {
            let (clear, ink) = (u32::from(255 - ink.alpha()), [ink.red(), ink.green(), ink.blue()]);
            *pixel = [0, 1, 2]
                .map(|c| ink[c].saturating_add(((u32::from(pixel[c]) * clear + 127) / 255) as u8));
        });
    }

    /// Rasterises the visible layers one by one, from the bottom up. Each item is a layer's name
    /// and its RGBA pixels, with straight alpha.
    pub fn layers(&self) -> impl Iterator<Item = (&str, Array2<[u8; 4]>)> {
        self.layers.iter().filter(|layer| layer.visible).map(|layer| {
            let mut pixels = Array2::from_elem((self.size[1], self.size[0]), [0; 4]);
            self.rasterise(&layer.content, pixels.view_mut(), |pixel, ink| {
                let ink = ink.demultiply();
                *pixel = [ink.red(), ink.green(), ink.blue(), ink.alpha()];
            });
            (layer.name.as_str(), pixels)
        })
    }

    /// Renders the SVG elements `content`, and calls `blend` for each pixel of `picture` that they
    /// touch, with the colour that they give it.
    fn rasterise<T: Send + Sync>(
        &self,
        content: &str,
        mut picture: ArrayViewMut2<T>,
        blend: impl Fn(&mut T, PremultipliedColorU8) + Sync,
    ) {
        let tree = self.parse(content);
        let bands = picture.axis_chunks_iter_mut(Axis(0), BAND_ROWS);
        parallel::for_each(bands.into_iter().enumerate(), |(band, mut rows)| {
            let Some(mut ink) = Pixmap::new(rows.ncols() as u32, rows.nrows() as u32) else {
                return;
            };
            let to_band = Transform::from_translate(0.0, -((band * BAND_ROWS) as f32));
            resvg::render(&tree, to_band, &mut ink.as_mut());
            let inked = rows.iter_mut().zip(ink.pixels()).filter(|(_, ink)| ink.alpha() > 0);
            inked.for_each(|(pixel, &ink)| blend(pixel, ink));
        });
    }
}
