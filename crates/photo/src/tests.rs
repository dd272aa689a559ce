//! Tests that any evidence gives a sound layout, whose rules derive a building.

use glam::{DMat3, DVec2};
use ndarray::Array2;
use terrane_base::random::{Stream, hash};
use terrane_shape::Grammar;

use crate::canvas::Canvas;
use crate::evidence::Evidence;
use crate::layout::{Label, Layout, Opening};
use crate::parse::Parser;
use crate::region::{Rect, Span, region_mut};
use crate::texture::FacadeTexture;
use crate::{Options, Parse, Photo, parse, texture_name};

fn noise(shape: (usize, usize), seed: u32) -> Array2<[u8; 4]> {
    Array2::from_shape_fn(shape, |(y, x)| {
        (hash(hash(seed, y as u32 / 5), x as u32 / 5) | 0xff << 24).to_le_bytes()
    })
}

/// Parses evidence that is made of random rectangles of labels.
fn random_layout(seed: u32) -> Layout {
    let mut random = Stream::new(seed, 0);
    let mut below = |count: usize| random.bits() as usize % count;
    let shape @ (rows, columns) = (32 + below(260), 32 + below(200));
    let mut labels = Array2::from_elem(shape, Label::Wall);
    let (eaves, whole) = (below(rows), Span::new(0, columns));
    region_mut(&mut labels, Rect { x: whole, y: Span::new(0, eaves) }).fill(Label::Roof);
    region_mut(&mut labels, Rect { x: whole, y: Span::new(0, below(eaves + 1)) }).fill(Label::Sky);
    for _ in 0..rows * columns / 500 {
        let [x, y] = [columns, rows].map(|count| {
            let start = below(count);
            Span::new(start, (start + 8 + below(50)).min(count))
        });
        let label = [Label::Window, Label::ALL[below(8)]][below(2)];
        region_mut(&mut labels, Rect { x, y }).fill(label);
    }
    let canvas = Canvas::new(&noise(shape, seed));
    Parser::new(&canvas)
        .parse(&Evidence::new(&canvas, |label, at| 2.0 * f32::from(labels[at] == label)))
}

#[test]
fn any_evidence_gives_rules_that_derive_its_openings() {
    let mut seen = [0; 5];
    for seed in 0..60 {
        let layout = random_layout(seed);
        let mut top = layout.roof.rows.end;
        for floor in &layout.floors {
            assert!(floor.rows.start == top && !floor.rows.is_empty(), "{seed}: {layout:?}");
            assert!(
                floor
                    .openings
                    .iter()
                    .all(|Opening { rect, .. }| rect.y.intersection(floor.rows) == rect.y
                        && rect.area() > 0),
                "{seed}: {floor:?}"
            );
            assert!(
                floor.openings.array_windows().all(|[a, b]| a.rect.x.end <= b.rect.x.start),
                "{seed}: {floor:?}"
            );
            top = floor.rows.end;
        }
        assert_eq!(top, layout.height());

        let parse = Parse {
            pixel_m: [DVec2::splat(0.05), DVec2::new(0.013, 0.3), DVec2::new(0.2, 0.017)]
                [seed as usize % 3],
            depth_m: [10.0, 2.0][seed as usize % 2],
            texture: FacadeTexture { pixels: Array2::default((1, 1)), wall: [1; 3], roof: [2; 3] },
            to_photo: DMat3::IDENTITY,
            grid: Photo::new(noise((1, 1), 0), None).grid(),
            camera: None,
            layout,
        };
        assert!(parse.texture_jpeg().unwrap().starts_with(b"\xff\xd8"));
        let (rules, counts) = (parse.rules("a.jpg"), parse.counts());
        let built = Grammar::parse("a.rules", &rules).and_then(|grammar| grammar.derive(None, 0));
        let built = built.unwrap_or_else(|error| panic!("{seed}: {error}\n{rules}"));
        let front = built
            .walls
            .iter()
            .map(|wall| wall.marks.iter().filter(|mark| mark.opening.is_some()).count())
            .next();
        assert_eq!(front, Some(counts.windows + counts.doors + counts.shops), "{seed}: {rules}");
        let all = [counts.windows, counts.doors, counts.shops, counts.balconies, counts.dormers];
        seen = std::array::from_fn(|at| seen[at] + all[at]);
    }
    assert!(!seen.contains(&0), "{seen:?}");
}

#[test]
fn odd_pictures_end_in_a_parse_or_a_message() {
    for shape in [(1, 1), (2, 900), (900, 2), (9, 9), (40, 300), (300, 40), (120, 120)] {
        for floors in [None, Some(1.0), Some(100.0)] {
            let options = Options { rectified: true, floors, ..Options::default() };
            match parse(&Photo::new(noise(shape, 1), None), &options, None, 0) {
                Ok(parse) => assert!(parse.counts().floors > 0),
                Err(error) => assert!(error.to_string().contains("facade"), "{error}"),
            }
        }
    }
}

#[test]
fn a_texture_is_named_relative_to_its_rules_if_it_can_be() {
    let name = |texture: &str| texture_name("out/a.rules".as_ref(), texture.as_ref());
    assert_eq!(name("out/a.jpg").unwrap(), "a.jpg");
    assert!(std::path::Path::new(&name("other/a.jpg").unwrap()).is_absolute());
    assert!(name("out/\"a\".jpg").is_err());
}
