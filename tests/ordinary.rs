//! Files are read the same however an editor or a spreadsheet saves them. docs/limits.md lists the
//! same forms.

use crate::TestFolder;
use crate::fixtures::fixture;

/// Converts a text to the bytes that some program would save for it.
type Form = fn(&str) -> Vec<u8>;

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

/// The forms in which any text file may be saved, each with its name.
const TEXT_FORMS: [(&str, Form); 8] = [
    ("a BOM", |text| format!("\u{feff}{text}").into()),
    ("UTF-16", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
    ("UTF-16, big-endian", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    ("UTF-16 without a BOM", |text| utf16(text, u16::to_le_bytes)),
    ("Windows-1252", |text| text.chars().map(|letter| u8::try_from(letter).unwrap()).collect()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("blank rows", |text| format!("\n{}", text.replace('\n', "\n\n")).into()),
    ("no last line end", |text| text.trim_end().into()),
];

/// The further forms of a table.
const TABLE_FORMS: [(&str, Form); 5] = [
    ("semicolons and decimal commas", |text| text.replace(',', ";").replace('.', ",").into()),
    ("tabs", |text| text.replace(',', "\t").into()),
    ("a header in capitals", |text| {
        text.split_once('\n')
            .map(|(head, rest)| format!("{}\n{rest}", head.to_uppercase()))
            .unwrap()
            .into()
    }),
    ("a title", |text| format!("Survey of the valley\n\n{text}").into()),
    ("rows of delimiters", |text| format!("{text},,\n,,\n").into()),
];

/// The further forms of a TOML file.
const TOML_FORMS: [(&str, Form); 1] = [("keys in capitals", |text| {
    let line = |line: &str| {
        line.split_once('=')
            .map_or(line.to_uppercase(), |(key, value)| format!("{}={value}", key.to_uppercase()))
    };
    text.lines().map(|it| line(it) + "\n").collect::<String>().into()
})];

/// Saves `text` as the file `name` in each of the text forms and the forms `more`, and runs `call`.
/// Every run must print the same, and write the same files to `out`.
#[track_caller]
fn assert_same_in_every_form(
    folder: &TestFolder,
    name: &str,
    text: &str,
    call: &str,
    more: &[(&str, Form)],
) {
    let result = |bytes: Vec<u8>| {
        let _ = std::fs::remove_dir_all(folder.path("out"));
        std::fs::write(folder.path(name), bytes).unwrap();
        (folder.run(call, 0).stdout, folder.file_hashes("out"))
    };
    let plain = result(text.into());
    for (form, write) in TEXT_FORMS.iter().chain(more) {
        assert_eq!(result(write(text)), plain, "{name} with {form}");
    }
}

#[test]
fn recipes_legends_and_batch_tables_read_the_same_in_every_form() {
    let folder = TestFolder::with_fixtures("v1");
    let text = |name: &str| String::from_utf8(folder.bytes(name)).unwrap();
    let recipe = "version = 1\n[batch]\nrows = { csv = 'views.csv' }\n[stages.terrain]\ntype = 'dem'\nfiles = 'dem.tif'
[stages.cover]\ntype = 'landcover'\nterrain = 'terrain'\nfiles = 'landcover.tif'\nlegend = 'legend.toml'
[stages.view]\ntype = 'view'\nterrain = 'terrain'\nlandcover = 'cover'\nazimuth = '${azimuth}'\nsize = [64, 40]
[stages.save]\ntype = 'guides'\nview = 'view'\nlandcover = 'é ${name}.PNG'\n";
    let call = "run maps.TOML --out out";
    assert_same_in_every_form(&folder, "maps.TOML", recipe, call, &TOML_FORMS);
    assert!(folder.path("out/é süd.PNG").is_file());
    assert_same_in_every_form(
        &folder,
        "legend.toml",
        &format!("# Légende\n{}", text("legend.toml")),
        call,
        &TOML_FORMS,
    );
    assert_same_in_every_form(&folder, "views.csv", &text("views.csv"), call, &TABLE_FORMS);
    let extra_rows: [(&str, Form); 3] = [
        ("units", |text| text.replacen('\n', "\n-,(°)\n", 1).into()),
        ("totals", |text| format!("{text}Total,172.5\n").into()),
        ("a count", |text| format!("{text}SUM:,2\n").into()),
    ];
    assert_same_in_every_form(&folder, "views.csv", &text("views.csv"), call, &extra_rows);
    // These rows are items, although their names look like units and a total.
    folder.write("views.csv", "name,azimuth\nm,10\nkm,20\ntotal,40\n");
    folder.run(call, 0);
    assert!(
        ["m", "km", "total"].iter().all(|name| folder.path(&format!("out/é {name}.PNG")).is_file())
    );

    for (bytes, cause) in [
        (
            &b"name,azimuth\n\xd1\xe5\xe2\xe5\xf0,0\n"[..],
            "views.csv:2: this is in a code page other than Windows-1252",
        ),
        (
            b"name,azimuth\ns\xfcd,0\ns\xc3\xbcd,1\n",
            "views.csv:3: this line is UTF-8, but others are not",
        ),
        (
            b"name;azimuth\na;1,200\nb;950.5\n",
            "views.csv:2: `1,200` has a comma, but other numbers",
        ),
        (b"name,azimuth\nBia\xb3ka,0\n", "views.csv:2: this is in a code page other"),
        (b"azimuth,name\n1,\"a\n2,b\n", "views.csv:2: a quote is never closed"),
        (b"name,azimuth\nsouth,172,5\n", "views.csv:2: `5` is under no column name"),
    ] {
        std::fs::write(folder.path("views.csv"), bytes).unwrap();
        folder.run(call, 2).assert_stderr_has(&[cause]);
    }
    for (old, new, cause) in [
        ("[64, 40]", "[64, 40]\nfov = 20,5", "decimal points"),
        ("[64, 40]", "[64, 40]\nSize = [9, 9]", "`Size` is given twice"),
    ] {
        folder.write("views.csv", "name,azimuth\na,0");
        folder.write("maps.TOML", &recipe.replace(old, new));
        folder.run(call, 2).assert_stderr_has(&[cause]);
    }
}

#[test]
fn a_glob_takes_an_extension_in_any_case() {
    let folder = TestFolder::with_fixtures("v1");
    for name in ["map-a.tif", "map-b.TIF", "Map-c.tif"] {
        std::fs::write(folder.path(name), folder.bytes("dem.tif")).unwrap();
    }
    let recipe = "version = 1\nbatch.dem = { glob = 'map-*.tif' }\nstages.terrain = { type = 'dem', files = '${dem}' }
stages.cover = { type = 'landcover', terrain = 'terrain' }
stages.view = { type = 'view', terrain = 'terrain', landcover = 'cover', size = [64, 40] }
stages.save = { type = 'guides', view = 'view', shading = '${dem:stem}.png' }\n";
    folder.write("maps.toml", recipe);
    folder.run("run maps.toml --out out", 0);
    assert_eq!(
        ["map-a", "map-b", "Map-c"].map(|it| folder.path(&format!("out/{it}.png")).is_file()),
        [true, true, false]
    );
}

#[test]
fn plants_clouds_and_control_points_read_the_same_in_every_form() {
    let folder = TestFolder::with_fixtures("foreign");
    let cylinders = String::from_utf8(folder.bytes("cylinders.csv")).unwrap();
    assert_same_in_every_form(
        &folder,
        "TREE.CSV",
        &cylinders,
        "forest TREE.CSV --exact --no-preview -o out/TREE.GLB",
        &TABLE_FORMS,
    );
    let points = "name,x,y,z\nSüd,10.5,20,3\nWest,11,22.25,4\nOst,15,21,5.125\n";
    assert_same_in_every_form(&folder, "SCAN.XYZ", points, "info SCAN.XYZ --json", &TABLE_FORMS);
    assert!(folder.run("info SCAN.XYZ", 0).stdout.contains("[15.0,22.25,5.125]"));

    let info = |text: &str, code| {
        folder.write("scan.csv", text);
        folder.run("info scan.csv", code)
    };
    for text in [
        "x,y,z\n\"1,5\",\"2,5\",3\n",
        "Y,X,Z\nm,m,m\n2.5,1.5,3\n",
        "id,x_m,y_m,z_m\n# checked in 2024\n7,1.5,2.5,3\n",
        "Nr;Rechtswert;Hochwert;Höhe\n7;1,5;2,5;3\n",
    ] {
        assert!(info(text, 0).stdout.contains("min: [1.5,2.5,3.0]"), "{text}");
    }
    info("x,y,z\n1,5,2,5,3\n", 1).assert_stderr_has(&["line 2: 5 values, under 3 names"]);
    assert!(info("a,b,c,d\n7,1.5,2.5,3\n", 0).stdout.contains("its header names no x, y and z"));
    let plants = |text: &str| info(text, 0).stdout;
    assert_eq!(
        plants(&format!("{cylinders}Total,-1,0,0,5,1.5,0,9.5,0.265,1,\n")),
        plants(&cylinders)
    );
    let forest = |table: &str, code| {
        folder.write("trees.csv", table);
        let outcome = folder
            .run("forest cylinders.csv --positions trees.csv --no-preview -o out/trees.glb", code);
        (outcome, folder.file_hashes("out"))
    };
    assert_eq!(
        forest("X (m),Y (m),Height (m)\n1000,2000,9\n", 0).1,
        forest("x,y,height\n1000,2000,9\n", 0).1
    );
    forest("x,y\n1000,5,2000,5\n", 1)
        .0
        .assert_stderr_has(&["line 2 has more cells than the header"]);

    // Control points are read by the same code as a batch's table.
    let table = |bytes: Vec<u8>| {
        std::fs::write(folder.path("points.csv"), bytes).unwrap();
        let rows = terrane::base::table::read(&folder.path("points.csv")).unwrap();
        rows.into_iter().map(|row| row.cells).collect::<Vec<_>>()
    };
    assert_eq!(table("name\nm\n1\n2\nsum\n".into()).len(), 4);
    let points = "name,x,y,column,row\nGroßer Piz,642270.5,5194120,1840,312.25\n";
    assert_eq!(
        table(format!("Peaks, 2024\n{}", points.replace(",x,", ",X (m),")).into()),
        table(points.into())
    );
    assert!(
        TEXT_FORMS
            .iter()
            .chain(&TABLE_FORMS)
            .all(|(_, save)| table(save(points)) == table(points.into()))
    );
}

#[test]
fn cmyk_deep_and_palette_pictures_have_their_colours() {
    const COLOURS: [[u8; 3]; 4] = [[200, 30, 30], [30, 160, 60], [40, 60, 200], [240, 220, 120]];
    for name in ["palette.png", "palette.tif", "nibbles.tif", "deep.png", "cmyk.tif", "cmyk.jpg"] {
        let picture = terrane::raster::picture::read(&fixture(&format!("foreign/{name}"))).unwrap();
        assert_eq!(picture.dim(), (6, 9));
        for ((y, x), pixel) in picture.indexed_iter() {
            let is_near = COLOURS[(x + y) % 4].iter().zip(pixel).all(|(a, b)| a.abs_diff(*b) <= 3);
            assert!(is_near && pixel[3] == 255, "{name} has {pixel:?} at {x}, {y}");
        }
    }
}
