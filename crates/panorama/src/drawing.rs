//! Lines and lettering in named layers. One SVG gives both the editable file and the pixels.

use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use ndarray::parallel::prelude::*;
use ndarray::{Array2, ArrayViewMut2, Axis};
use resvg::tiny_skia::{Pixmap, PremultipliedColorU8, Transform};
use resvg::usvg::{self, FontdbResolver, Node, Resolvers, Tree, fontdb};
use serde::{Deserialize, Serialize};

use crate::Error;

const FAMILY: &str = "Noto Sans";
const FACES: [(&[u8], &str); 3] = [
    (notosans::REGULAR_TTF, ""),
    (notosans::BOLD_TTF, "font-weight:bold;"),
    (notosans::ITALIC_TTF, "font-style:italic;"),
];
/// Rows that are drawn at once.
const BAND: usize = 512;

#[derive(Clone, Debug, Deserialize, Serialize)]
struct Layer {
    name: String,
    visible: bool,
    /// SVG elements.
    content: String,
}

/// Vector layers over a picture.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Drawing {
    size: [usize; 2],
    /// From the bottom.
    layers: Vec<Layer>,
    /// The files of further fonts, and the first one's family.
    fonts: Vec<Vec<u8>>,
    family: Option<String>,
}

/// `text` as the content of an XML element or attribute.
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
    /// With this width and height, and no layers.
    pub fn new(size: [usize; 2]) -> Self {
        Self { size, layers: Vec::new(), fonts: Vec::new(), family: None }
    }

    /// Prefers the font in this file to the built-in one, unless another came before it.
    pub(crate) fn add_font(&mut self, name: &str, file: &[u8]) -> Result<(), Error> {
        let mut fonts = fontdb::Database::new();
        fonts.load_font_data(file.to_vec());
        let family = fonts.faces().find_map(|face| Some(face.families.first()?.0.clone()));
        let family = family.ok_or_else(|| {
            Error::input(
                format!("{name}: cannot read the font"),
                "give a TrueType or OpenType file",
            )
        })?;
        self.family.get_or_insert(family.replace(['\'', '"', '\\'], ""));
        self.fonts.push(file.to_vec());
        Ok(())
    }

    /// Puts a layer on top, unless it is empty.
    pub(crate) fn add_layer(&mut self, name: &str, visible: bool, content: String) {
        if !content.is_empty() {
            self.layers.push(Layer { name: name.into(), visible, content });
        }
    }

    /// Its width and height in pixels.
    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    fn document(&self, [width, height]: [String; 2], content: &str) -> String {
        let ([columns, rows], own) =
            (self.size, self.family.iter().map(|family| format!("'{}', ", escape_xml(family))));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" xmlns:inkscape=\"http://www.inkscape.org/namespaces/inkscape\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {columns} {rows}\" font-family=\"{}'{FAMILY}', sans-serif\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n{content}</svg>\n",
            own.collect::<String>()
        )
    }

    fn tree(&self, content: &str) -> Tree {
        let mut fonts = fontdb::Database::new();
        let files = self.fonts.iter().cloned().chain(FACES.map(|face| face.0.to_vec()));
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

    /// For each `<text>` element, its width, and whether the fonts have all its letters.
    pub(crate) fn measure(&self, texts: &[String]) -> Vec<(f32, bool)> {
        let numbered = texts
            .iter()
            .enumerate()
            .map(|(i, text)| text.replacen("<text", &format!("<text id=\"{i}\""), 1));
        let mut measures = vec![(0.0, false); texts.len()];
        for node in self.tree(&numbered.collect::<String>()).root().children() {
            if let (Node::Text(text), Ok(i)) = (node, node.id().parse::<usize>()) {
                let mut glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
                measures[i] = (text.bounding_box().width(), glyphs.all(|glyph| glyph.id.0 != 0));
            }
        }
        measures
    }

    /// An SVG file for printing at `dpi`, with a JPEG file as its lowest layer.
    pub fn svg(&self, jpeg: &[u8], dpi: f64) -> String {
        let [columns, rows] = self.size;
        let mut content = String::from("<style>\n");
        for (file, kind) in
            FACES.iter().filter(|_| self.layers.iter().any(|layer| layer.content.contains("<text")))
        {
            let file = BASE64_STANDARD.encode(file);
            let _ = writeln!(
                content,
                "@font-face{{font-family:'{FAMILY}';{kind}src:url(data:font/ttf;base64,{file})}}"
            );
        }
        content += "</style>\n";
        // Some XML parsers give up on a line of many megabytes.
        let lines: Vec<_> = jpeg.chunks(3000).map(|part| BASE64_STANDARD.encode(part)).collect();
        let painting = Layer {
            name: "Painting".into(),
            visible: true,
            content: format!(
                "<image width=\"{columns}\" height=\"{rows}\" xlink:href=\"data:image/jpeg;base64,{}\"/>\n",
                lines.join("\n")
            ),
        };
        for Layer { name, visible, content: inner } in [&painting].into_iter().chain(&self.layers) {
            let (id, hidden) = (
                name.to_lowercase().replace(' ', "-"),
                if *visible { "" } else { " style=\"display:none\"" },
            );
            let _ = write!(
                content,
                "<g id=\"{id}\" inkscape:groupmode=\"layer\" inkscape:label=\"{name}\"{hidden}>\n{inner}</g>\n"
            );
        }
        let millimetres = self.size.map(|side| format!("{:.2}mm", side as f64 / dpi * 25.4));
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}",
            self.document(millimetres, &content)
        )
    }

    /// Draws its visible layers on a picture of its size.
    pub fn draw(&self, picture: &mut Array2<[u8; 3]>) {
        let visible =
            self.layers.iter().filter(|layer| layer.visible).map(|layer| layer.content.as_str());
        self.rasterise(&visible.collect::<String>(), picture.view_mut(), |pixel, ink| {
            let (clear, ink) = (u32::from(255 - ink.alpha()), [ink.red(), ink.green(), ink.blue()]);
            *pixel = [0, 1, 2]
                .map(|c| ink[c].saturating_add(((u32::from(pixel[c]) * clear + 127) / 255) as u8));
        });
    }

    /// Each visible layer's name and RGBA pixels, from the bottom.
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

    fn rasterise<T: Send + Sync>(
        &self,
        content: &str,
        mut picture: ArrayViewMut2<T>,
        put: impl Fn(&mut T, PremultipliedColorU8) + Sync,
    ) {
        let tree = self.tree(content);
        picture.axis_chunks_iter_mut(Axis(0), BAND).into_par_iter().enumerate().for_each(
            |(band, mut rows)| {
                let Some(mut ink) = Pixmap::new(rows.ncols() as u32, rows.nrows() as u32) else {
                    return;
                };
                resvg::render(
                    &tree,
                    Transform::from_translate(0.0, -((band * BAND) as f32)),
                    &mut ink.as_mut(),
                );
                let inked = rows.iter_mut().zip(ink.pixels()).filter(|(_, ink)| ink.alpha() > 0);
                inked.for_each(|(pixel, &ink)| put(pixel, ink));
            },
        );
    }
}
