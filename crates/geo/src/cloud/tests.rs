use std::io::Cursor;

use super::*;
use crate::units::LengthUnit;

const US_FOOT: f64 = 1200.0 / 3937.0;
const POINTS: [[f64; 3]; 3] = [[10.5, 20.25, 3.0], [11.5, -20.75, 4.5], [14.0, 21.0, 5.125]];

/// Writes `bytes` to a temporary file called `scan.dat`, and calls `work` with its path.
fn with_file<T>(bytes: &[u8], work: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("scan.dat"), bytes).unwrap();
    work(&folder.path().join("scan.dat"))
}

fn read_with(bytes: &[u8], options: &CloudOptions) -> Result<Cloud, Error> {
    with_file(bytes, |path| read_cloud(&[path], options, &mut Vec::new()))
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Cloud, Error> {
    read_with(bytes.as_ref(), &CloudOptions::default())
}

/// Returns the bytes of a LAS 1.`minor` or LAZ file. `keys` are GeoTIFF keys as pairs of id and
/// value, and `scale` is the precision of x and y.
fn las_file(
    minor: u8,
    format: u8,
    is_compressed: bool,
    keys: &[[u16; 2]],
    points: &[[f64; 3]],
    scale: f64,
) -> Vec<u8> {
    let mut builder = ::las::Builder::from((1, minor));
    builder.point_format = ::las::point::Format::new(format).unwrap();
    builder.point_format.is_compressed = is_compressed;
    let [x, y, z] = [scale, scale, 0.001].map(|scale| ::las::Transform { scale, offset: 0.0 });
    builder.transforms = ::las::Vector { x, y, z };
    let words = [[1, 1, 0, keys.len() as u16]]
        .into_iter()
        .chain(keys.iter().map(|&[id, value]| [id, 0, 1, value]));
    let data = words.flatten().flat_map(u16::to_le_bytes).collect();
    let record = ::las::Vlr {
        user_id: "LASF_Projection".into(),
        record_id: 34735,
        description: String::new(),
        data,
    };
    builder.vlrs.extend((!keys.is_empty()).then_some(record));
    let format = builder.point_format;
    let mut writer =
        ::las::Writer::new(Cursor::new(Vec::new()), builder.into_header().unwrap()).unwrap();
    for (index, &[x, y, z]) in (1..).zip(points) {
        let point = ::las::Point {
            x,
            y,
            z,
            intensity: index,
            gps_time: format.has_gps_time.then_some(0.0),
            color: format.has_color.then(|| ::las::Color::new(index.wrapping_mul(257), 0, 65535)),
            nir: format.has_nir.then_some(0),
            waveform: format.has_waveform.then(Default::default),
            ..Default::default()
        };
        writer.write_point(point).unwrap();
    }
    writer.into_inner().unwrap().into_inner()
}

#[test]
fn every_las_version_and_point_format_is_read() {
    let cases = (0..=4).flat_map(|minor| {
        (0..=[1, 1, 3, 5, 10][usize::from(minor)]).map(move |format| (minor, format))
    });
    // The library writes no waveforms into LAZ of the old formats.
    for ((minor, format), is_compressed) in
        cases.flat_map(|case| [(case, false), (case, !matches!(case.1, 4 | 5))])
    {
        let bytes = las_file(minor, format, is_compressed, &[], &POINTS, 0.125);
        let cloud = read(&bytes).unwrap();
        assert_eq!(
            (&cloud.points[..], &cloud.intensities[..]),
            (&POINTS[..], &[1.0, 2.0, 3.0][..]),
            "{minor} {format}"
        );
        assert_eq!(
            cloud.colours.last(),
            matches!(format, 2 | 3 | 5 | 7 | 8 | 10).then_some(&[3, 0, 255])
        );
        let info = with_file(&bytes, cloud_info).unwrap();
        assert_eq!((info.points, info.min, info.crs), (3, Some([10.5, -20.75, 3.0]), None));
    }
}

#[test]
fn a_unit_key_overrides_its_crs_and_feet_become_metres() {
    let feet = [[2_045_001.5, 1_267_501.25, 100.0]];
    let bytes = las_file(2, 1, false, &[[1024, 1], [3072, 26995], [3076, 9003]], &feet, 0.25);
    let mut cloud = read(&bytes).unwrap();
    assert_eq!(cloud.points[0], feet[0].map(|value| value * US_FOOT));
    assert!(cloud.georeference.metric_crs().is_some_and(|crs| !crs.contains("ft")));
    cloud.georeference.to_own(&mut cloud.points).unwrap();
    assert!((cloud.points[0][0] - feet[0][0]).abs() < 1e-6);

    let overridden =
        read_with(&bytes, &CloudOptions { units: Some(LengthUnit::M), ..Default::default() });
    assert_eq!(overridden.unwrap().points[0][2], 100.0);
}

#[test]
fn heights_may_have_a_unit_of_their_own() {
    let bytes = laz(&Cloud::new(POINTS.into()), Some("EPSG:2991+6360")).unwrap();
    let [x, _, z] = read(bytes).unwrap().points[0];
    assert!(x == 10.5 && (z - 3.0 * US_FOOT).abs() < 1e-9, "{x} {z}");
}

#[test]
fn degrees_are_projected_and_come_back() {
    let degrees = [[-93.0, 31.0, 40.0], [-93.0, 31.001, 41.0]];
    let mut cloud =
        read(las_file(2, 0, false, &[[1024, 2], [2048, 4326]], &degrees, 1e-7)).unwrap();
    assert_eq!(cloud.georeference.metric_crs(), Some("EPSG:32615"));
    let [a, b] = cloud.points[..] else { panic!() };
    assert!(
        (a[0] - 500_000.0).abs() < 0.01 && (b[1] - a[1] - 110.8).abs() < 0.1 && b[2] == 41.0,
        "{a:?} {b:?}"
    );
    cloud.georeference.to_own(&mut cloud.points).unwrap();
    assert!((cloud.points[1][1] - 31.001).abs() < 1e-9);
}

#[test]
fn web_mercator_and_a_headers_units_become_true_metres() {
    let length = |text: &str, crs: Option<&str>| {
        let options = CloudOptions { crs: crs.map(Into::into), ..Default::default() };
        let [a, b] = read_with(text.as_bytes(), &options).unwrap().points[..] else { panic!() };
        ((a[0] - b[0]).hypot(a[1] - b[1]) * 10.0).round() / 10.0
    };
    // At 60° north the map is twice as large as the ground.
    assert_eq!(length("1000000 8399738 0\n1000020 8399738 0\n", Some("EPSG:3857")), 10.0);
    assert_eq!(length("X (ft),Y (ft),Z (ft)\n0,0,0\n100,0,0\n", None), 30.5);
    assert_eq!(length("lat,lon,z\n31,-93,0\n31.001,-93,0\n", None), 110.8);
}

#[test]
fn an_empty_tile_among_others_is_only_a_warning() {
    let mut warnings = Vec::new();
    let cloud = with_file(&las_file(2, 0, false, &[], &[], 0.125), |empty| {
        with_file(b"1 2 3\n", |full| {
            read_cloud(&[empty, full], &CloudOptions::default(), &mut warnings)
        })
    });
    assert!(cloud.unwrap().points.len() == 1 && warnings[0].contains("no point"));
}

#[test]
fn a_file_that_is_cut_short_is_an_error() {
    let mut ply = b"ply\nformat binary_little_endian 1.0\nelement vertex 3\nproperty double x\nproperty double y\nproperty double z\nend_header\n".to_vec();
    ply.extend(POINTS.as_flattened().iter().flat_map(|value| value.to_le_bytes()));
    assert_eq!(read(&ply).unwrap().points, POINTS);
    // The last bytes of a LAZ file are only padding.
    for (whole, spare) in [
        (ply, 0),
        (las_file(2, 3, false, &[], &POINTS, 0.125), 0),
        (las_file(4, 6, true, &[], &POINTS, 0.125), 6),
    ] {
        for length in 0..whole.len() - spare {
            assert!(read(&whole[..length]).is_err(), "{length} of {}", whole.len());
        }
    }
}

#[test]
fn a_table_of_chunks_that_promises_gigabytes_is_refused() {
    // Two chunks, so that they are unpacked in parallel.
    let mut bytes = las_file(2, 3, true, &[], &vec![POINTS[0]; 50_001], 0.125);
    assert!(read(&bytes).is_ok());
    let word = |at: usize| u32::from_le_bytes(*bytes[at..].first_chunk().unwrap()) as usize;
    let (start, mut table) = (word(word(96)), laz::laszip::ChunkTable::default());
    let chunk = laz::laszip::ChunkTableEntry { point_count: 0, byte_count: 2_000_000_000 };
    [chunk; 2].into_iter().for_each(|chunk| table.push(chunk));
    bytes.truncate(start);
    let packing = laz::LazVlrBuilder::default().with_point_format(3, 0).unwrap().build();
    table.write_to(&mut bytes, &packing).unwrap();
    assert!(read(&bytes).unwrap_err().to_string().contains("longer than the file"));
}

#[test]
fn false_headers_are_named() {
    let fails = |bytes: &[u8], cause: &str| {
        let error = read(bytes).unwrap_err().to_string();
        assert!(error.contains("scan.dat") && error.contains(cause), "{error}");
    };
    let mut plain = las_file(2, 0, false, &[], &POINTS, 0.125);
    plain[107] = 200;
    fails(&plain, "claims 200 points, but it holds 3");
    plain[107] = 0;
    fails(&plain, "claims 0 points, but it holds 3");
    fails(&las_file(2, 0, false, &[], &[], 0.125), "no point");
    let mut is_compressed = las_file(2, 0, true, &[], &POINTS, 0.125);
    is_compressed[227 + 54] = 1;
    fails(&is_compressed, "LASzip compressor");
    fails(b"5\n1 2 3\n4 5 6\n", "claims 5 points, but holds 2");
    fails(b"1 2 3\n4 5 6\n7 8\n", "line 3: 2 values");
    fails(b"x,y,z\n1,2,3\n#N/A,5,6\n", "line 3: `#N/A`");
    fails(b"x,y,z\n1,#DIV/0!,3\n4,5,6\n", "line 2: `#DIV/0!`");
    fails(b"x,y,z\n", "no point");
    let mut twice = las_file(4, 6, true, &[], &POINTS, 0.125);
    twice[107] = 2;
    fails(&twice, "both 2 and 3");
    fails(b"Dear diary", "no known point cloud format");
}

#[test]
fn text_is_read_as_survey_software_saves_it() {
    let lines = |line: &dyn Fn(usize, [f64; 3]) -> String| {
        (0..3).map(|at| line(at, POINTS[at]) + "\n").collect::<String>()
    };
    let plain = lines(&|_, [x, y, z]| format!("{x} {y}  {z}"));
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let files: [Vec<u8>; 10] = [
        plain.clone().into(),
        plain.replace('.', ",").replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{}", plain.replace("  ", "\t").replace(' ', "\t"))),
        format!("//X,Y,Z\r\n3\r\n{}", lines(&|_, [x, y, z]| format!("{x}, {y}, {z}\r"))).into(),
        format!("Job 7\n\nNr;Northing;Easting;Elevation (m);Code\n{};;;\n", lines(&|at, [x, y, z]| format!("{at};{y};{x};{z};WALL").replace('.', ","))).into(),
        lines(&|at, [x, y, z]| format!("P{at},{x},{y},{z},EDGE")).into(),
        lines(&|at, [x, y, z]| format!("{} {x} {y} {z}", 1001 + at * at)).into(),
        lines(&|at, [x, y, z]| format!("1\n{x} {y} {z} {at}")).into(),
        format!("\"x\",\"y\",\"z\"\n{}nan,nan,nan\n", lines(&|_, [x, y, z]| format!("\"{x}\",\"{y}\",\"{z}\""))).into(),
        format!("ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\nend_header\n{plain}").into(),
    ];
    for file in files {
        assert_eq!(
            read(&file).map(|cloud| cloud.points).ok(),
            Some(POINTS.into()),
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
    let pts =
        read(format!("3\n{}", lines(&|at, [x, y, z]| format!("{x} {y} {z} -{at}00 {at} 20 250"))))
            .unwrap();
    assert_eq!((pts.intensities[2], pts.colours[2]), (-200.0, [2, 20, 250]));
    let normals = read(lines(&|at, [x, y, z]| format!("{x} {y} {z} 0.{at}1 0.5 -0.5"))).unwrap();
    assert!(normals.colours.is_empty() && normals.intensities.is_empty());
}

#[test]
fn thinning_is_even_and_keeps_to_its_limit() {
    let grid: String = (0..40_000)
        .map(|i| {
            format!(
                "{} {} 0.5\n",
                f64::from(i % 200) / 100.0 + 0.005,
                f64::from(i / 200) / 100.0 + 0.005
            )
        })
        .collect();
    let spaced = read_with(grid.as_bytes(), &CloudOptions { spacing_m: 0.1, ..Default::default() });
    assert_eq!(spaced.unwrap().points.len(), 400);
    let limited =
        read_with(grid.as_bytes(), &CloudOptions { max_points: 1000, ..Default::default() })
            .unwrap()
            .points;
    let upper = limited.iter().filter(|point| point[1] > 1.0).count();
    assert!(
        (400..=1000).contains(&limited.len()) && upper.abs_diff(limited.len() / 2) < 50,
        "{upper} of {}",
        limited.len()
    );
}

#[test]
fn a_spool_drops_noise_and_duplicates_alike_in_memory_and_on_disk() {
    let place =
        |index: u32| [f64::from(index % 50) - 20.25, f64::from(index / 50) * 0.7 - 3.0, 4.5];
    let mut cloud = Cloud::new((0..2000).map(place).collect());
    cloud.classes = (0..2000).map(|index| [2, 6, 7, 5, 1][index % 5]).collect();
    let fetch = |max_in_memory: usize, copies: usize, max_points: u32| {
        let options = CloudOptions { max_points, ..CloudOptions::default() };
        let spool = with_file(&laz(&cloud, None).unwrap(), |path| {
            Spool::read_with_memory_limit(
                max_in_memory,
                &vec![path; copies],
                &options,
                None,
                &mut Vec::new(),
            )
        });
        spool.unwrap().within([[-10.25, -3.0], [19.0, 10.5]], 0.0).unwrap()
    };
    let points = fetch(usize::MAX, 1, 1000);
    assert_eq!((points.len(), &points), (30 * 20 * 4 / 5, &fetch(0, 3, 1000)));
    let kind = |x: f64| points.iter().find(|it| it.position == [x, -3.0, 4.5]).map(|it| it.kind);
    let kinds =
        [Some(Kind::Ground), Some(Kind::Building), None, Some(Kind::Clutter), Some(Kind::Unknown)];
    assert_eq!([-10.25, -9.25, -8.25, -7.25, -6.25].map(kind), kinds);
    assert!((40..=100).contains(&fetch(0, 1, 100).len()));
}

#[test]
fn withheld_points_are_counted_but_not_used() {
    for (minor, format, flag) in [(2, 1, 0x80), (4, 6, 0x04)] {
        let mut bytes = las_file(minor, format, false, &[], &POINTS, 0.125);
        let start = u32::from_le_bytes(bytes[96..100].try_into().unwrap()) as usize;
        bytes[start + 15] |= flag;
        assert_eq!(read(&bytes).unwrap().points, POINTS[1..]);
        assert_eq!(with_file(&bytes, cloud_info).unwrap().points, 3);
    }
}

#[test]
fn a_written_file_is_las_1_4_and_a_compound_crs_keeps_its_horizontal_code() {
    let bytes = laz(&Cloud::new(POINTS.into()), Some("EPSG:2263+6360")).unwrap();
    assert_eq!((&bytes[107..131], bytes[247], bytes[255]), (&[0; 24][..], 3, 3));
    let place = read(&bytes).unwrap().georeference;
    assert_eq!(place.own_crs(), Some("EPSG:2263"));
    assert!((place.height_unit_m() - 1200.0 / 3937.0).abs() < 1e-9);
}
