//! Tests of the readers. They use one small tree in every format: a trunk of two metres and a
//! radius of 0.1 m in two segments, and from its middle a level branch of 0.5 m and a radius of
//! 0.02 m.

use std::f64::consts::PI;
use std::io::Write;

use glam::DVec3;
use matrw::{MatFile, MatVariable, MatlabType, NumericArray, matvar, save_matfile_v7};

use super::{assert_near, assert_says, plant, read_files, read_one, tree};
use crate::{ReadOptions, Reading, Unit, Up, to_json};

/// The volume of the test tree.
const WOOD_M3: f64 = PI * (0.01 * 2.0 + 0.0004 * 0.5);

/// The test tree as TreeQSM's matrix, with one axis that is not of unit length.
const MATRIX: [[f64; 14]; 3] = [
    [0.1, 1., 5., 6., 7., 0., 0., 1., 0., 2., 1., 0., 1., 0.],
    [0.1, 1., 5., 6., 8., 0., 0., 0.4, 1., 0., 1., 0., 2., 0.],
    [0.02, 0.5, 5., 6., 8., 1., 0., 0., 1., 0., 2., 1., 1., 0.],
];

const SIMPLE_FOREST: &str = "\
type, ID, parentID, startX, startY, startZ, endX, endY, endZ, radius, branchOrder, treeID
cylinder,0,-1,5,6,7,5,6,8,0.1,0,0
cylinder,55,0,5,6,8,5,6,9,0.1,0,0
cylinder,9,0,5,6,8,5.5,6,8,0.02,1,0
";

const RAYCLOUD: &str = "# Tree file.
height,DBH, x,y,z,radius,parent_id,section_id
2,0.2, 5,6,7,0.1,-1,0, 5,6,8,0.1,0.0000,1, 5,6,9,0.1,1,2, 5.5,6,8,0.02,1,3
";

const MTG: &str = "CODE :\tFORM-A\nCLASSES:\nSYMBOL\tSCALE\n$\t0\nP \t1\nA\t2\nS\t3\nFEATURES:
XX\tREAL\nMTG :\nENTITY-CODE\t\t\tXX\tYY\tZZ\tTopDia\n/P1\n\t/A1\t\t500\t600\t700
\t^/S1<<S4\t\t500\t600\t800\t200\n# a remark\n\t\t+A2/S1\t550\t600\t800\t40
\t^<S5\t\t500\t600\t800\t200\n\t^<S6\t\t500\t600\t900\t200\n";

const NODES: &str = "tree,node,parent,stick,level,x,y,z,radius
4,0,-1,0,0,0,0,0,0.1
4,1,0,0,0,0,1.2,0,0.1
4,2,1,0,0,0,2,0,0.1
4,3,1,1,1,0,1,0,0.02
4,4,3,1,1,0.5,1,0,0.02
";

const OBJ: &str = "o sapling\nv 5 7 -6\nv 5 8 -6\nv 5 9 -6\nv 5.5 8 -6\nl 2 1\nl 3 2 -1\n";

/// Asserts that a reading holds the test tree and nothing else.
#[track_caller]
fn assert_tree(reading: &Reading) {
    let [plant] = &reading.plants[..] else { panic!("{reading:?}") };
    assert!(reading.failures.is_empty(), "{reading:?}");
    assert_eq!(plant.segments(), 3);
    assert_near(plant.wood_m3(), WOOD_M3, 1e-5);
    assert_near(plant.height(), 2.0, 1e-6);
    assert!(plant.base().distance(DVec3::new(5.0, 6.0, 7.0)) < 1e-6, "{}", plant.base());
    let branch: Vec<_> = plant.joints.iter().filter(|j| j.wood && j.level == 1).collect();
    assert!(matches!(branch[..], [tip] if tip.position.distance(DVec3::new(5.5, 6.0, 8.0)) < 1e-6));
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// Returns some columns of [`MATRIX`] as a MATLAB array.
fn columns(range: std::ops::Range<usize>) -> MatVariable {
    let values = range.clone().flat_map(|column| MATRIX.map(|row| row[column] as f32)).collect();
    MatVariable::NumericArray(
        NumericArray::new(vec![3, range.len()], MatlabType::F32(values), None).unwrap(),
    )
}

/// Returns the bytes of a MATLAB file with these variables.
fn mat(variables: Vec<(&str, MatVariable)>, compress: bool) -> Vec<u8> {
    let (mut file, path) = (MatFile::new(), tempfile::NamedTempFile::new().unwrap());
    variables.into_iter().for_each(|(name, value)| file.insert(name, value));
    save_matfile_v7(path.path().to_str().unwrap(), file, compress).unwrap();
    std::fs::read(path).unwrap()
}

/// Returns the test tree as a struct of TreeQSM 2.3, with the given name and the given starts of
/// its cylinders.
fn model(name: &str, start: MatVariable) -> MatVariable {
    let [radius, length, axis, order] = [0..1, 1..2, 5..8, 11..12].map(columns);
    matvar!({
        cylinder: {
            radius: radius, length: length, start: start, axis: axis,
            parent: [0_u8, 1_u8, 1_u8], BranchOrder: order,
        },
        rundata: { inputs: { name: name } },
    })
}

/// Returns the test tree as a binary PLY file.
fn ply() -> Vec<u8> {
    let mut bytes = b"ply\nformat binary_little_endian 1.0\nelement vertex 5\nproperty float x
property float y\nproperty float z\nproperty float radius\nelement edge 3
property list uint32 int vertex_indices\nend_header\n"
        .to_vec();
    let vertices: [[f32; 4]; 5] = [
        [5., 6., 7., 0.1],
        [5., 6., 8., 0.1],
        [5., 6., 9., 0.1],
        [5., 6., 8., 0.02],
        [5.5, 6., 8., 0.02],
    ];
    bytes.extend(vertices.as_flattened().iter().flat_map(|value| value.to_le_bytes()));
    bytes.extend([2_u32, 0, 1, 2, 2, 1, 2, 3, 4].iter().flat_map(|value| value.to_le_bytes()));
    bytes
}

#[test]
fn the_three_layouts_of_mat_files_are_read() {
    let loose = [
        ("Rad", 0..1),
        ("Len", 1..2),
        ("Sta", 2..5),
        ("Axe", 5..8),
        ("CPar", 8..9),
        ("BoC", 10..13),
    ];
    let layouts = [
        vec![("notes", matvar!("x")), ("qsm", model("a", columns(2..5)))],
        loose.map(|(name, range)| (name, columns(range))).into(),
        vec![("points", columns(2..5)), ("CylData", columns(0..14))],
    ];
    for (variables, compress) in layouts.iter().flat_map(|layout| [(layout, true), (layout, false)])
    {
        let reading = read_one(mat(variables.clone(), compress)).unwrap();
        assert_tree(&reading);
        assert!(reading.warnings.is_empty(), "{reading:?}");
    }
}

#[test]
fn fits_of_one_tree_are_not_a_forest() {
    let [a, again, b] = ["a", "a", "b"].map(|name| model(name, columns(2..5)));
    let far = model("a", columns(5..8));
    let list = |first: MatVariable, second: MatVariable| matvar!([first, second]);
    let fits = read_one(mat(vec![("QSMs", list(a.clone(), again))], true)).unwrap();
    assert_tree(&fits);
    assert_says(&fits.warnings[0], &["2 fits"]);
    for variables in [vec![("OptQSM", list(a.clone(), b))], vec![("one", a), ("two", far)]] {
        assert_eq!(read_one(mat(variables, true)).unwrap().plants.len(), 2);
    }
}

#[test]
fn mat_files_of_any_writer_are_read_and_damaged_ones_never_panic() {
    let mut bytes =
        mat(vec![("o", matvar!({ a: 1.0 })), ("qsm", model("a", columns(2..5)))], false);
    bytes[..36].copy_from_slice(b"MATLAB 5.0 MAT-file Platform: posix,");
    assert_tree(&read_one(&bytes).unwrap());
    let flipped = |at: usize| [&bytes[..at], &[!bytes[at]], &bytes[at + 1..]].concat();
    assert!((128..bytes.len()).filter(|&at| read_one(flipped(at)).is_err()).count() > 100);
}

#[test]
fn joined_treeqsm_files_are_two_trees_and_spoilt_cells_drop_no_row() {
    let text = MATRIX.map(|row| row.map(|value| value.to_string()).join("\t") + "\n").concat();
    assert_eq!(read_one(text.repeat(2)).unwrap().plants.len(), 2);
    let spoilt =
        read_one(text.replacen("0.1", "#DIV/0!", 1).replacen("\t5", "\t5.0001", 1)).unwrap();
    assert_eq!(spoilt.plants[0].segments(), 3);
    assert_says(&spoilt.warnings.concat(), &["radii were estimated (1)"]);
}

#[test]
fn treeqsm_text_has_its_order_in_either_place() {
    let text = |row: &dyn Fn(&[f64; 14]) -> Vec<f64>| {
        let line =
            |cells: &[f64; 14]| row(cells).iter().map(|v| format!("{v}\t")).collect::<String>();
        MATRIX.iter().map(line).collect::<Vec<_>>().join("\n")
    };
    let header = "radius (m)\tlength (m)\tstart_point\taxis_direction\tparent\textension\tbranch\n";
    let later = text(&|row| [&row[..10], &[0.0, row[0]], &row[10..13]].concat());
    for text in [
        header.to_owned() + &text(&|row| row.to_vec()),
        later.replace('\t', " "),
        later.replace('\t', ","),
        later,
    ] {
        let reading = read_one(text).unwrap();
        assert_tree(&reading);
        assert!(reading.warnings.is_empty(), "{reading:?}");
    }
}

#[test]
fn cylinder_tables_are_read_as_people_save_them() {
    let archi =
        "\"\",startX,startY,startZ,endX,endY,endZ,cyl_ID,parent_ID,radius_cyl,branching_order
\"1\",5,6,7,5,6,8,1,0,0.1,1\n\"2\",5,6,8,5,6,9,2,1,0.1,1\n\"3\",5,6,8,5.5,6,8,3,1,0.02,2\n";
    let by_r = "\"radius\" \"length\" \"start.x\" \"start.y\" \"start.z\" \"axis.x\" \"axis.y\" \"axis.z\" \"parent\"
\"1\" 0.1 1 5 6 7 0 0 1 0\n\"2\" 0.1 1 5 6 8 0 0 1 1\n\"3\" 0.02 0.5 5 6 8 1 0 0 1\n";
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let files = [
        SIMPLE_FOREST.into(),
        archi.into(),
        by_r.into(),
        gzip(SIMPLE_FOREST),
        utf16(&format!("\u{feff}{}", SIMPLE_FOREST.replace(',', "\t").replace('\n', "\r\n"))),
        [b"B\xe4ume\r\r", SIMPLE_FOREST.replace('\n', "\r").as_bytes()].concat(),
        format!("sep=;\n{};;;\n", SIMPLE_FOREST.replace(',', ";").replace('.', ",")).into(),
        SIMPLE_FOREST
            .replace(" radius", "Radius (cm)")
            .replace("0.1,", "10,")
            .replace("0.02", "2")
            .into(),
        SIMPLE_FOREST
            .replace(" radius", "diameter_mm")
            .replace("0.1,", "200,")
            .replace("0.02", "40")
            .into(),
    ];
    files.iter().for_each(|file| assert_tree(&read_one(file).unwrap()));
}

#[test]
fn skeletons_are_read() {
    assert_tree(&read_one(RAYCLOUD).unwrap());
    assert_tree(&read_one(ply()).unwrap());
    let obj = read_one(OBJ).unwrap();
    let plant = &obj.plants[0];
    assert_eq!(
        (plant.name(), plant.segments(), plant.base()),
        ("sapling", 3, DVec3::new(5.0, 6.0, 7.0))
    );
    assert_says(&obj.warnings.join("\n"), &["radii were estimated (3)", "orders"]);
}

#[test]
fn mtg_units_are_guessed_with_a_warning_or_given() {
    let stout = ReadOptions { diameter_unit_m: Some(1e-3), ..Default::default() };
    assert_tree(&read_files(&[("a.mtg", MTG.as_bytes())], 1, &stout).unwrap());
    let guessed = read_one(MTG.replace("\t200", "\t50").replace("\t40", "\t10")).unwrap();
    assert_near(guessed.plants[0].wood_m3(), WOOD_M3 / 16.0, 1e-9);
    assert_says(&guessed.warnings.join("\n"), &["taken as cm", "units of 0.001 m"]);

    let options =
        ReadOptions { units: Some(Unit::Mm), diameter_unit_m: Some(1e-4), ..Default::default() };
    let given = read_files(&[("a.mtg", MTG.as_bytes())], 1, &options).unwrap();
    assert_near(given.plants[0].wood_m3(), WOOD_M3 / 1000.0, 1e-9);
    assert!(given.warnings.is_empty(), "{given:?}");

    let twice = read_one(format!("{MTG}{}", &MTG[MTG.find("/P1").unwrap()..])).unwrap();
    assert_eq!(twice.plants.len(), 2);
}

#[test]
fn a_node_table_brings_its_leaves_and_positions() {
    let leaves = gzip("tree,node,x,y,z,qx,qy,qz,qw,size\n4,4,0.5,1,0,0,0,0,0.999,0.2\n");
    let files: [(&str, &[u8]); 3] = [
        ("wood_oak_nodes.csv.gz", &gzip(NODES)),
        ("wood_oak_leaves.csv.gz", &leaves),
        ("wood_trees.csv", b"tree,species,x,y,z\n3,ash,0,0,0\n4,oak,5,7,-6\n"),
    ];
    // A shell's `*` gives all three.
    for given in [1, 3] {
        let reading = read_files(&files, given, &ReadOptions::default()).unwrap();
        assert_tree(&reading);
        assert!(reading.warnings.is_empty(), "{reading:?}");
        let plant = &reading.plants[0];
        assert_eq!((plant.name(), plant.kind(), plant.leaves()), ("oak 4", "oak", 1));
        assert!(plant.leaves[0].card.centre().distance(DVec3::new(5.5, 6.0, 8.1)) < 1e-9);
    }
    let alone = read_files(&files[1..], 1, &ReadOptions::default()).unwrap_err();
    assert_says(&alone.in_full(), &["wood_oak_leaves.csv.gz", "table of nodes"]);
}

#[test]
fn doubtful_units_and_axes_are_named() {
    let big = "x,y,z,radius,parent_id\n0,0,0,10,-1, 0,0,1500,10,0\n";
    assert_says(&read_one(big).unwrap().warnings[0], &["plant.dat", "1500.00 m", "`units`"]);
    let options = ReadOptions { units: Some(Unit::Cm), ..Default::default() };
    assert_near(
        read_files(&[("a", big.as_bytes())], 1, &options).unwrap().plants[0].height(),
        15.0,
        1e-9,
    );

    let z_up = read_one("v 0 0 0\nv 0 0 3\nv 1 0 4\nv 9 0 0\nv 9 0 2\nl 1 2 3\nl 4 5\n").unwrap();
    assert_says(&z_up.warnings[0], &["Z was taken as up"]);
    assert_eq!(z_up.plants[0].height(), 4.0);

    let lying = "x,y,z,radius,parent_id\n0,0,0,0.1,-1, 0,5,0,0.1,0\n";
    assert_says(&read_one(lying).unwrap().warnings[0], &["on its side"]);
    let options = ReadOptions { up: Some(Up::Y), ..Default::default() };
    assert_eq!(
        read_files(&[("a", lying.as_bytes())], 1, &options).unwrap().plants[0].height(),
        5.0
    );
}

#[test]
fn our_format_keeps_everything() {
    let mut plants = read_one(NODES).unwrap().plants;
    let mut graph = tree(1, true);
    (graph.name, graph.kind, graph.crossed_leaves) = ("old \"one\"".into(), "birch".into(), true);
    plants.push(plant(graph));
    // The file states its units and its up axis, so the options must have no effect.
    let options = ReadOptions { units: Some(Unit::Cm), up: Some(Up::Y), ..Default::default() };
    let again = read_files(&[("a", to_json(&plants).as_bytes())], 1, &options).unwrap();
    assert_eq!(again.plants, plants);
    assert!(again.warnings.is_empty(), "{:?}", again.warnings);
}

#[test]
fn version_1_of_our_format_opens() {
    let text = r#"{"version": 1, "plants": [{
        "name": "first", "type": "oak", "position": [5, 6, 7], "crossed_leaves": true,
        "joints": [[0, 0, 0], [0, 0, 1.2], [0, 0, 2], [0, 0, 1], [0.5, 0, 1]],
        "segments": [
            {"from": 3, "to": 4, "radius": 0.02, "level": 1},
            {"from": 1, "to": 3, "link": true, "level": 1},
            {"from": 0, "to": 1, "radius": 0.1, "end_radius": 0.1, "level": 0},
            {"from": 1, "to": 2, "radius": 0.1, "level": 0}],
        "leaves": [{"joint": 4, "size": 0.2}, {"joint": 2, "size": 1, "position": [0, 0, 2], "rotation": [0, 0, 0, 1]}]
    }]}"#;
    let reading = read_one(text).unwrap();
    assert_tree(&reading);
    assert_eq!(reading.plants[0].leaves[1].card.centre(), DVec3::new(5.0, 6.5, 9.0));
    assert_says(
        &read_one(text.replace(": 1,", ": 2,")).unwrap_err().to_string(),
        &["version is 2"],
    );
    let typo = read_one(text.replace("end_radius", "end_raduis")).unwrap_err();
    assert_says(&typo.to_string(), &["plant.dat: line 7", "`end_raduis`"]);
}

#[test]
fn one_bad_tree_or_file_leaves_the_rest() {
    let plot = format!("{RAYCLOUD}2,0.2, 5,6,7,0.1,-1,0, 5,six,8,0.1,0,1\n2,0.2, 5,6,7,0.1,-1,0\n");
    let files: [(&str, &[u8]); 3] =
        [("plot.txt", plot.as_bytes()), ("empty.csv", b""), ("a.obj", OBJ.as_bytes())];
    let reading = read_files(&files, 3, &ReadOptions::default()).unwrap();
    assert_eq!(reading.plants.len(), 2);
    let failures: Vec<_> = reading.failures.iter().map(ToString::to_string).collect();
    assert_says(&failures[0], &["plot.txt: line 4", "`six`"]);
    assert_says(&failures[1], &["plot.txt", "`plot 3`", "no segment"]);
    assert_says(&failures[2], &["empty.csv", "empty"]);
}

#[test]
fn bad_files_are_refused_with_their_cause() {
    let mut hdf5 = mat(vec![("x", matvar!(1.0))], false);
    hdf5[125] = 2;
    let cases: [(Vec<u8>, &str); 11] = [
        (hdf5, "-v7"),
        (mat(vec![("x", matvar!(1.0))], true), "no TreeQSM model"),
        (MTG.replace("XX", "length").into(), "no coordinates"),
        (MTG.replace("+A2", "+Q2").into(), "line 16: the code `+Q2/S1`"),
        (SIMPLE_FOREST.replace(",55,", ",9,").into(), "line 4: `id` 9 is on line 3 too"),
        (SIMPLE_FOREST.replace("5.5", "5,5").into(), "line 4: 13 cells under 12 names"),
        (SIMPLE_FOREST.replace("parentID", "mother").into(), "lacks parentID"),
        (OBJ.replace("l 2 1", "l 2 9").into(), "line 6"),
        ("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n".into(), "no lines"),
        ("ply\nformat ascii 1.0\nelement vertex 0\nend_header\n".into(), "point cloud"),
        (RAYCLOUD.replace("5.5", "1e300").into(), "not a position"),
    ];
    for (bytes, cause) in cases {
        assert_says(&read_one(bytes).unwrap_err().in_full(), &["plant.dat", cause]);
    }
}

#[test]
fn a_binary_file_that_is_cut_short_is_an_error() {
    for whole in [
        mat(vec![("qsm", model("a", columns(2..5)))], true),
        mat(vec![("qsm", model("a", columns(2..5)))], false),
        ply(),
        gzip(NODES),
    ] {
        for length in 0..whole.len() {
            assert!(read_one(&whole[..length]).is_err(), "{length} of {} bytes", whole.len());
        }
    }
}

#[test]
fn text_that_is_cut_short_never_panics_or_gains_wood() {
    for whole in [SIMPLE_FOREST, RAYCLOUD, MTG, NODES, OBJ] {
        for length in 0..whole.len() {
            let plants =
                read_one(&whole[..length]).map(|reading| reading.plants).unwrap_or_default();
            assert!(plants.iter().map(|plant| plant.segments()).sum::<usize>() <= 3);
        }
    }
}
