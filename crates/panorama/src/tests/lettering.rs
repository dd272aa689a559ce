//! The lines and labels of overlays, and files of layers.

use terrane_geo::Feature;

use super::viewing::{aim, peak};
use super::*;

/// Makes a feature of one part, whose `corners` are in the DEM's cells.
fn feature(corners: &[[f64; 2]], attributes: &[(&str, &str)]) -> Feature {
    let attributes = attributes.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    Feature { parts: vec![corners.to_vec()], attributes, ..Feature::default() }
}

/// An overlay, with the view that it lies over and its warnings, one to a line.
struct Drawn {
    overlay: Overlay,
    view: RenderedView,
    warnings: String,
}

/// Draws `features` over a view of [`peak`], after `change` has edited the view's options.
fn draw(features: &[Feature], change: impl Fn(&mut ViewOptions)) -> Drawn {
    let ((terrain, cover), mut warnings) = (peak(), Vec::new());
    let view = view(&terrain, &cover, |options| {
        aim(options);
        options.size = [960, 600];
        change(options);
    });
    let theme = Theme { name: "map.gpkg", features, options: &ThemeOptions::default() };
    let overlay = Overlay::new(&view, &terrain, &[theme], 1.0, &[], &mut warnings).unwrap();
    Drawn { overlay, view, warnings: warnings.join("\n") }
}

/// Tells for each pixel whether the named `layer` covers it.
fn ink(overlay: &Overlay, layer: &str) -> Array2<bool> {
    overlay.drawing.layers().find(|(name, _)| *name == layer).unwrap().1.mapv(|pixel| pixel[3] > 20)
}

#[test]
fn a_line_lies_on_the_ground_and_passes_behind_a_peak() {
    let road = |row: f64| [feature(&[[-500.0, row], [500.0, row]], &[("highway", "primary")])];
    for enlarge in [1.0, 1.3] {
        let peaks =
            vec![Peak { radius: 1500.0, enlarge: Some(enlarge), ..Peak::new([2525.0, -2775.0]) }];
        let Drawn { overlay: behind, view, .. } =
            draw(&road(40.0), |options| options.camera.peaks = peaks.clone());
        let inked = ink(&behind, "Roads");
        let hidden = |x: usize| !inked.column(x).iter().any(|&ink| ink);
        assert!(hidden(480) && !hidden(3) && !hidden(956));
        let over_rock = inked
            .iter()
            .zip(&view.pixels)
            .filter(|(ink, pixel)| **ink && pixel.class() == Class::Rock)
            .count();
        assert!(over_rock < 40, "{over_rock} pixels");
    }
    // Across the near side, it climbs with the ground: 60 m for each cell that it comes nearer.
    let Drawn { overlay: across, view, .. } = draw(&road(61.5), |_| {});
    let inked = ink(&across, "Roads");
    assert!(inked.columns().into_iter().all(|column| column.iter().any(|&ink| ink)));
    let under = inked
        .column(480)
        .into_iter()
        .zip(view.pixels.column(480))
        .filter(|(is_inked, _)| **is_inked)
        .map(|(_, pixel)| pixel.altitude);
    assert!((ndarray::Array1::from_iter(under).mean().unwrap() - 440.0).abs() < 20.0);
}

#[test]
fn a_lift_hangs_straight_and_a_point_behind_a_ridge_is_not_named() {
    let features = [
        feature(&[[70.0, 75.0], [50.5, 55.5]], &[("aerialway", "gondola")]),
        feature(&[[51.5, 54.0]], &[("name", "Top"), ("natural", "peak"), ("ele", "800")]),
        feature(&[[50.5, 42.0]], &[("name", "Behind")]),
        feature(&[[35.0, 70.0]], &[("name", "Front")]),
    ];
    let Drawn { overlay, .. } = draw(&features, |_| {});
    assert_eq!(
        (&overlay.labels[..], &overlay.hidden[..]),
        (&["Top".to_owned(), "Front".into()][..], &["Behind".to_owned()][..])
    );
    let svg = overlay.drawing.svg(&[], 300.0);
    let lift = svg.split("id=\"lifts\"").nth(1).unwrap().lines().nth(1).unwrap();
    assert_eq!(lift.matches('L').count(), 1, "{lift}");
    assert!(svg.contains(">800</tspan>") && svg.contains("width=\"81.28mm\""));
}

#[test]
fn crowded_labels_do_not_touch_and_the_most_important_stay() {
    let place = |k: u32| {
        let at = [7, 8]
            .map(|stream| 68.0 + f64::from(terrane_base::random::hash(k, stream) % 100) / 12.0);
        let name = ["Zürs", "Όλυμπος", "Эльбрус", "Łomnica"][k as usize % 4];
        feature(&[at], &[("name", &format!("{name} {k}")), ("population", &k.to_string())])
    };
    let Drawn { overlay, warnings, .. } = draw(&(0..80).map(place).collect::<Vec<_>>(), |_| {});
    assert!(overlay.labels.len() > 8 && overlay.labels.len() + overlay.crowded_out.len() == 80);
    assert!(
        overlay.labels[0].ends_with(" 79")
            && warnings.contains("no room")
            && !warnings.contains("font")
    );
    // Drawn alone, the labels cover as many pixels as they do together.
    let svg = overlay.drawing.svg(&[], 300.0);
    let texts = svg
        .split("id=\"labels\"")
        .nth(1)
        .unwrap()
        .lines()
        .skip(1)
        .take_while(|line| line.starts_with("<text"));
    let alone = |text: &str| {
        let mut drawing = Drawing::new([960, 600]);
        drawing.add_layer("", true, text.into());
        drawing.layers().next().unwrap().1.iter().filter(|pixel| pixel[3] > 20).count()
    };
    assert_eq!(
        texts.map(alone).sum::<usize>(),
        ink(&overlay, "Labels").iter().filter(|&&ink| ink).count()
    );
    assert!(!(ink(&overlay, "Labels") & ink(&overlay, "Markers")).iter().any(|&both| both));
}

#[test]
fn a_name_stays_text_and_missing_letters_are_announced() {
    let named = |name: &str| draw(&[feature(&[[50.0, 75.0]], &[("name", name)])], |_| {});
    let Drawn { overlay, warnings, .. } = named("</text><script>\"R&D\"\u{1}\n'x'");
    let svg = overlay.drawing.svg(&[], 300.0);
    assert!(
        !svg.contains("<script") && svg.contains("&#60;/text&#62;&#60;script&#62;&#34;R&#38;D")
    );
    assert_eq!((overlay.labels.len(), &*warnings), (1, ""));
    assert!(
        named("富士山").warnings.contains("lacks letters of 1 of the names, among them `富士山`")
    );
}

#[test]
fn a_line_is_named_once_and_an_area_inside() {
    let piece = |from: f64| {
        feature(&[[from, 78.0], [from + 14.0, 77.0]], &[("name", "Ache"), ("waterway", "river")])
    };
    let ring = [[62.0, 62.0], [72.0, 62.0], [72.0, 70.0], [62.0, 70.0], [62.0, 62.0]];
    let lake =
        Feature { is_area: true, ..feature(&ring, &[("name", "See"), ("natural", "water")]) };
    let Drawn { overlay, .. } = draw(&[piece(30.0), piece(44.0), lake], |_| {});
    assert_eq!(
        (overlay.labels.join(" "), overlay.lines, overlay.crowded_out.len()),
        ("See Ache".into(), 2, 0)
    );
}

#[test]
fn layers_are_written_only_for_a_picture_of_the_view() {
    let Drawn { overlay, view, .. } = draw(&[feature(&[[50.0, 75.0]], &[("name", "Hut")])], |it| {
        it.size = [160, 100];
    });
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("map.ora");
    let write = |shape: (usize, usize)| {
        write_layers(&path, &Array2::from_elem(shape, [90; 3]), &view, Some(&overlay.drawing), 300)
    };
    let refusal = write((100, 150)).unwrap_err().to_string();
    assert!(refusal.ends_with("the view is 160×100 pixels, and the picture 150×100"), "{refusal}");
    assert!(!path.exists());
    write((100, 160)).unwrap();
    assert!(std::fs::read(&path).unwrap().windows(16).any(|it| it == b"image/openraster"));
}
