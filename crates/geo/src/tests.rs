use std::path::{Path, PathBuf};

use gdal::raster::Buffer;
use gdal::spatial_ref::SpatialRef;
use gdal::{Dataset, DatasetOptions, DriverManager, GdalOpenFlags};
use ndarray::{Array2, s};
use tempfile::TempDir;

use super::*;

const UTM: Option<&str> = Some("EPSG:32632");

/// A temporary folder whose name has a space and a letter outside ASCII.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::Builder::new().prefix("Höhen ").tempdir().unwrap())
    }

    fn file(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        path
    }

    fn tiff(&self, name: &str, cells: &Array2<f32>, grid: &Grid) -> PathBuf {
        self.file(name, geotiff(cells, grid).unwrap())
    }
}

fn open_for_update(path: &Path) -> Dataset {
    Dataset::open_ex(
        path,
        DatasetOptions { open_flags: GdalOpenFlags::GDAL_OF_UPDATE, ..Default::default() },
    )
    .unwrap()
}

/// Returns 20 × 30 heights that rise by 10 m a column and 1 m a row.
fn ramp() -> Array2<f32> {
    Array2::from_shape_fn((20, 30), |(y, x)| (1000 + 10 * x + y) as f32)
}

fn utm_grid() -> Grid {
    Grid::new([500_000.0, 5_200_000.0], [30.0; 2], UTM)
}

/// Reads a DEM, and returns it with its warnings as lines of text.
fn read(paths: &[&Path], options: &DemOptions) -> (Dem, String) {
    let mut warnings = Vec::new();
    (read_dem(paths, options, &mut warnings).unwrap(), warnings.join("\n"))
}

fn error_text(path: &Path, options: &DemOptions) -> String {
    read_dem(&[path], options, &mut Vec::new()).unwrap_err().to_string()
}

/// Asserts that two pairs of numbers agree to within 0.5%.
#[track_caller]
fn assert_near(found: [f64; 2], expected: [f64; 2]) {
    assert!(
        (0..2).all(|i| (found[i] / expected[i] - 1.0).abs() < 0.005),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn cells_are_measured_on_the_ground_in_any_crs_and_copied_exactly() {
    let cases = [
        (utm_grid(), [30.0, 30.0]),
        (Grid::new([10.0, 60.01], [0.001; 2], Some("EPSG:4326")), [55.8, 111.4]),
        (Grid::new([1e6, 8_399_738.0], [100.0; 2], Some("EPSG:3857")), [50.1, 50.05]),
        (Grid::new([0.0, 0.0], [5.0, 7.0], None), [5.0, 7.0]),
    ];
    for (grid, cell) in cases {
        let folder = Folder::new();
        let (dem, warnings) =
            read(&[&folder.tiff("dem.TIF", &ramp(), &grid)], &DemOptions::default());
        assert_near(dem.cell, cell);
        assert_eq!(dem.heights, ramp());
        assert_eq!(warnings.contains("no CRS"), grid.crs.is_none());
    }
}

#[test]
fn degrees_are_recognised_without_a_crs() {
    let folder = Folder::new();
    let (dem, warnings) = read(
        &[&folder.tiff("a.tif", &ramp(), &Grid::new([10.0, 60.01], [0.001; 2], None))],
        &DemOptions::default(),
    );
    assert_near(dem.cell, [55.8, 111.4]);
    assert!(warnings.contains("degrees"), "{warnings}");
}

#[test]
fn feet_become_metres() {
    let folder = Folder::new();
    let in_feet = |path: &Path, options: &DemOptions| {
        (read(&[path], options).0.heights[[0, 0]] - 304.8).abs() < 0.01
    };
    let state_plane = |crs| Grid::new([6e6, 2.1e6], [100.0; 2], Some(crs));
    let unstated = folder.tiff("a.tif", &ramp(), &state_plane("EPSG:2227"));
    let (dem, warnings) = read(&[&unstated], &DemOptions::default());
    assert_near(dem.cell, [30.48; 2]);
    assert!(in_feet(&unstated, &DemOptions::default()) && warnings.contains("assuming feet"));
    assert!(!in_feet(
        &unstated,
        &DemOptions { height_unit: Some(HeightUnit::Metres), ..DemOptions::default() }
    ));
    assert!(!in_feet(
        &folder.tiff("b.tif", &ramp(), &state_plane("EPSG:2227+5703")),
        &DemOptions::default()
    ));
    let vertical_feet = Grid::new([5e5, 4e6], [30.0; 2], Some("EPSG:26910+6360"));
    assert!(in_feet(&folder.tiff("c.tif", &ramp(), &vertical_feet), &DemOptions::default()));
}

#[test]
fn scale_offset_and_nodata_are_honoured_declared_or_not() {
    let folder = Folder::new();
    let mut cells = ramp();
    cells[[2, 3]] = -9999.0;
    let path = folder.tiff("a.tif", &cells, &utm_grid());
    let (dem, warnings) = read(&[&path], &DemOptions::default());
    assert!(dem.heights[[2, 3]].is_nan() && warnings.contains("not declared"));
    {
        let dataset = open_for_update(&path);
        let mut band = dataset.rasterband(1).unwrap();
        band.set_no_data_value(Some(-9999.0))
            .and(band.set_scale(0.5))
            .and(band.set_offset(100.0))
            .unwrap();
    }
    let (dem, warnings) = read(&[&path], &DemOptions::default());
    assert_eq!(
        (dem.heights[[0, 0]], dem.heights[[2, 3]].is_nan(), warnings.as_str()),
        (600.0, true, "")
    );
}

#[test]
fn a_south_up_raster_is_turned_north_up() {
    let folder = Folder::new();
    let path = folder.tiff("a.tif", &ramp().slice(s![..;-1, ..]).to_owned(), &utm_grid());
    open_for_update(&path)
        .set_geo_transform(&[500_000.0, 30.0, 0.0, 5_199_400.0, 0.0, 30.0])
        .unwrap();
    let (dem, _) = read(&[&path], &DemOptions::default());
    assert!(
        dem.heights.iter().zip(&ramp()).all(|(found, expected)| (found - expected).abs() < 0.01)
    );
}

#[test]
fn tiles_join_loose_or_zipped() {
    let folder = Folder::new();
    let tiles = [("west", 0..12), ("east", 12..30)].map(|(name, columns)| {
        let grid = Grid::new(utm_grid().point([columns.start as f64, 0.0]), [30.0; 2], UTM);
        folder.tiff(&format!("{name}.tif"), &ramp().slice(s![.., columns]).to_owned(), &grid)
    });
    assert_eq!(read(&[&tiles[1], &tiles[0]], &DemOptions::default()).0.heights, ramp());

    let zip = folder.0.path().join("tiles.zip");
    let driver = DriverManager::get_driver_by_name("AAIGrid").unwrap();
    for (i, tile) in tiles.iter().enumerate() {
        // GDAL reopens what it has written, which a zip does not allow until it is closed.
        let _ = Dataset::open(tile).unwrap().create_copy(
            &driver,
            format!("/vsizip/{}/{i}.asc", zip.display()),
            &Default::default(),
        );
    }
    assert_eq!(read(&[&zip], &DemOptions::default()).0.heights, ramp());
    let one = DemOptions { layer: Some("0.asc".into()), ..DemOptions::default() };
    assert_eq!(read(&[&zip], &one).0.heights.ncols(), 12);
}

#[test]
fn a_large_dem_is_averaged_down() {
    let folder = Folder::new();
    let cells = Array2::from_shape_fn((32, 64), |(y, x)| ((x + y) % 2 * 100) as f32);
    let (dem, _) = read(
        &[&folder.tiff("a.tif", &cells, &utm_grid())],
        &DemOptions { max_side: 32, ..DemOptions::default() },
    );
    assert_eq!(dem.heights, Array2::from_elem((16, 32), 50.0));
    assert_near(dem.cell, [60.0; 2]);
}

#[test]
fn a_band_can_be_chosen() {
    let folder = Folder::new();
    let path = folder.0.path().join("bands.tif");
    {
        let driver = DriverManager::get_driver_by_name("GTiff").unwrap();
        let mut dataset = driver.create_with_band_type::<i16, _>(&path, 4, 4, 2).unwrap();
        dataset
            .set_geo_transform(&utm_grid().transform())
            .and(dataset.set_spatial_ref(&SpatialRef::from_epsg(32632).unwrap()))
            .unwrap();
        dataset
            .rasterband(2)
            .unwrap()
            .write((0, 0), (4, 4), &mut Buffer::new((4, 4), vec![42_i16; 16]))
            .unwrap();
    }
    let band = |band| DemOptions { band, ..DemOptions::default() };
    let (dem, _) = read(&[&path], &band(Some(2)));
    assert_eq!(dem.heights[[1, 1]], 42.0);
    assert!(read(&[&path], &band(None)).1.contains("band 1 of 2"));
    assert!(error_text(&path, &band(Some(3))).contains("no band 3"));
    let codes = |band| {
        read_categories(
            &[&path],
            &CategoryOptions { band, ..Default::default() },
            &dem,
            &mut Vec::new(),
        )
    };
    assert_eq!(codes(Some(2)).unwrap()[[0, 0]], 42.0);
    assert!(codes(None).unwrap_err().to_string().contains("it has 2 bands"));
}

#[test]
fn broken_files_are_refused_by_name() {
    let folder = Folder::new();
    let whole =
        geotiff(&Array2::from_shape_fn((200, 200), |(y, x)| (x * y % 997) as f32), &utm_grid())
            .unwrap();
    let short = "ncols 3\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 10\n1 2 3\n4 5";
    let files = [
        folder.file("empty.tif", ""),
        folder.file("text.tif", "no raster"),
        folder.file("cut.tif", &whole[..whole.len() / 2]),
        folder.file("short.asc", short),
        folder.file("broken.zip", "PK"),
        folder.tiff("void.tif", &Array2::from_elem((4, 4), f32::NAN), &utm_grid()),
        folder.tiff("line.tif", &Array2::ones((1, 9)), &utm_grid()),
        folder.tiff("nowhere.tif", &ramp(), &Grid::new([5e5, 5e6], [30.0; 2], Some("EPSG:4326"))),
    ];
    for path in files {
        assert!(error_text(&path, &DemOptions::default()).starts_with(&path.display().to_string()));
    }
}

#[test]
fn land_cover_in_another_crs_lands_in_the_right_place() {
    let folder = Folder::new();
    // The DEM straddles 9° east, which is easting 500,000 in this zone.
    let grid = Grid::new([499_700.0, 5_200_000.0], [30.0; 2], UTM);
    let (dem, _) = read(&[&folder.tiff("dem.tif", &ramp(), &grid)], &DemOptions::default());
    let halves = Array2::from_shape_fn((400, 400), |(_, x)| if x < 200 { 11.0 } else { 42.0 });
    let cover = |west| {
        let path = folder.tiff(
            "cover.tif",
            &halves,
            &Grid::new([west, 46.97], [0.0001; 2], Some("EPSG:4326")),
        );
        read_categories(&[&path], &CategoryOptions::default(), &dem, &mut Vec::new())
    };
    let codes = cover(8.98).unwrap();
    assert_eq!(codes, Array2::from_shape_fn((60, 90), |(_, x)| if x < 30 { 11.0 } else { 42.0 }));
    assert!(
        cover(12.0).unwrap_err().to_string().contains("cover.tif: the land cover misses the DEM")
    );
}

#[test]
fn sidecars_and_the_sources_of_a_vrt_are_listed() {
    let folder = Folder::new();
    let grid =
        folder.file("a.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n1 2\n3 4\n");
    let projection = folder.file("a.prj", SpatialRef::from_epsg(32632).unwrap().to_wkt().unwrap());
    let source =
        r#"<SimpleSource><SourceFilename relativeToVRT="1">a.asc</SourceFilename></SimpleSource>"#;
    let vrt = format!(
        r#"<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand band="1">{source}</VRTRasterBand></VRTDataset>"#
    );
    assert_eq!(files_read(&folder.file("a.vrt", vrt)), [grid, projection]);
}

#[test]
fn a_turned_projection_is_set_upright_and_keeps_its_coordinates() {
    let folder = Folder::new();
    let albers = Grid::new([-1_500_000.0, 1_720_000.0], [30.0; 2], Some("EPSG:5070"));
    let (dem, _) = read(&[&folder.tiff("a.tif", &ramp(), &albers)], &DemOptions::default());
    assert!(dem.heights[[0, 0]].is_nan(), "the corners are turned");
    let point = albers.point([20.5, 8.5]);
    let [x, y] = dem.cells(point);
    assert!((dem.heights[[y as usize, x as usize]] - ramp()[[8, 20]]).abs() < 8.0);
    assert_near(dem.point([x, y]), point);
}

#[test]
fn doubtful_heights_warn_and_options_put_them_right() {
    let folder = Folder::new();
    let tall = folder.tiff("tall.tif", &(ramp() * 10.0), &utm_grid());
    assert!(read(&[&tall], &DemOptions::default()).1.contains("above any peak"));
    let options = DemOptions { height_scale: 0.1, nodata: Some(10_000.0), ..DemOptions::default() };
    let (dem, warnings) = read(&[&tall], &options);
    assert_eq!(
        (dem.heights[[0, 0]].is_nan(), dem.heights[[0, 1]], warnings.as_str()),
        (true, 1010.0, "")
    );
    let twin = folder.tiff("twin.tif", &ramp(), &utm_grid());
    assert!(read(&[&tall, &twin], &DemOptions::default()).1.contains("lies over all of"));
}

#[test]
fn bounds_cut_a_dem_before_it_is_averaged_down() {
    let folder = Folder::new();
    let path = folder.tiff("dem.tif", &ramp(), &utm_grid());
    let within =
        |bounds| DemOptions { bounds: Some(bounds), max_side: 16, ..DemOptions::default() };
    let (dem, _) = read(&[&path], &within([500_300.0, 5_199_550.0, 500_600.0, 5_199_850.0]));
    assert_eq!(dem.heights, ramp().slice(s![5..15, 10..20]));
    assert_eq!(dem.point([0.0; 2]), [500_300.0, 5_199_850.0]);
    assert!(error_text(&path, &within([0.0, 0.0, 10.0, 10.0])).contains("bounds"));
}

#[test]
fn sea_level_lies_above_the_ellipsoid_as_the_geoid_does() {
    // Where the equator meets the prime meridian, EGM96 is 17.16 m above WGS 84.
    let radius = |geoid_m| {
        let mut points = [[0.0, 0.0, 100.0]];
        crate::to_earth(&mut points, "EPSG:3857", geoid_m).unwrap();
        points[0][0] - 6_378_137.0
    };
    assert!((radius(Some(-2.0)) - 98.0).abs() < 1e-3);
    assert!((radius(None) - 117.16).abs() < 0.01, "{}", radius(None));
}

#[test]
fn voids_are_known_under_a_scale_by_alpha_and_as_undeclared_nan() {
    let folder = Folder::new();
    let raster = |name: &str, bands: &[Array2<f32>]| {
        let (path, driver) =
            (folder.0.path().join(name), DriverManager::get_driver_by_name("GTiff").unwrap());
        let mut file = driver.create_with_band_type::<f32, _>(&path, 30, 20, bands.len()).unwrap();
        file.set_geo_transform(&[500_000.0, 30.0, 0.0, 5_200_000.0, 0.0, -30.0]).unwrap();
        for (number, cells) in (1..).zip(bands) {
            let mut buffer = Buffer::new((30, 20), cells.iter().copied().collect());
            file.rasterband(number).unwrap().write((0, 0), (30, 20), &mut buffer).unwrap();
        }
        path
    };
    let holed = |mut cells: Array2<f32>, value: f32| {
        cells[[9, 9]] = value;
        cells
    };
    let scaled = raster("scaled.tif", &[holed(ramp(), -9999.0)]);
    open_for_update(&scaled).rasterband(1).unwrap().set_scale(0.5).unwrap();
    let masked = raster("masked.tif", &[ramp(), holed(ramp().mapv(|_| 255.0), 0.0)]);
    open_for_update(&masked)
        .rasterband(2)
        .unwrap()
        .set_color_interpretation(gdal::raster::ColorInterpretation::AlphaBand)
        .unwrap();
    for (path, corner) in [(scaled, 500.0), (masked, 1000.0)] {
        let heights = read(&[&path], &DemOptions::default()).0.heights;
        assert!(
            heights[[9, 9]].is_nan() && heights[[0, 0]] == corner,
            "{path:?}: {}",
            heights[[9, 9]]
        );
    }
    let small = DemOptions { max_side: 10, ..DemOptions::default() };
    let heights = read(&[&raster("nan.tif", &[holed(ramp(), f32::NAN)])], &small).0.heights;
    assert!(heights.ncols() == 10 && heights.iter().all(|height| height.is_finite()));
}
