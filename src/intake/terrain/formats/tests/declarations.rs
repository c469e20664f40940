//! Each way to declare a scale, offset, unit, datum, void or place is used once, or refused.

use super::writer::{Page, file};
use super::*;
use crate::intake::terrain::formats::tiff::tag;

pub const GEOGCS: &str = r#"GEOGCS["GCS_GDA_1994",DATUM["D_GDA_1994",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;
pub const VERTCS: &str = r#"VERTCS["Local",VDATUM["Sea"],PARAMETER["Vertical_Shift",0.0],PARAMETER["Direction",1.0],UNIT["Unit",0.3048]]"#;
pub const WKT2: &str = r#"COMPOUNDCRS["Both",
  GEOGCRS["GDA2020",DATUM["GDA2020",ELLIPSOID["GRS 1980",6378137,298.257222101,LENGTHUNIT["metre",1]]],
    CS[ellipsoidal,2],AXIS["(lat)",north],AXIS["(lon)",east],ANGLEUNIT["degree",0.0174532925199433]],
  VERTCRS["A ""local"" height",VDATUM["Sea"],CS[vertical,1],AXIS["(H)",up,LENGTHUNIT["foot",0.3048]]]]"#;
const AHD: (u16, u16) = (4096, 5711);
const IN_FEET: (u16, u16) = (4096, 8228);

fn page() -> Page {
    Page::of(&[1000, 2, 3, 4, 5, 6])
}

pub fn band(content: &str) -> String {
    format!("<PAMDataset><PAMRasterBand band=\"1\">{content}</PAMRasterBand></PAMDataset>")
}

/// The grid of `page` in each format that has a header, with a side file. `*` is the grid's name.
fn with_side_file(name: &str, content: &[u8]) -> Vec<Result<Terrain, String>> {
    let cells: Vec<u8> = [1000_i16, 2, 3, 4, 5, 6].iter().flat_map(|cell| cell.to_le_bytes()).collect();
    let hdr = format!("{HDR}BYTEORDER I\nNBITS 16");
    let ascii = ASCII.replace("1 2 3\n4 5.5 -6", "1000 2 3 4 5 6");
    let tiff = page().without(&[tag::GEO_KEYS]).file();
    let mut results = Vec::new();
    for (grid, bytes) in [("a.tif", &tiff[..]), ("a.asc", ascii.as_bytes()), ("a.bil", &cells)] {
        let name = name.replace('*', grid);
        let files: Files = &[(grid, bytes), ("a.hdr", hdr.as_bytes()), (&name, content)];
        results.push(read(files));
        results.push(read(&[("a.zip", &zipped(files))]));
    }
    results
}

#[track_caller]
fn assert_first(terrain: Result<Terrain, String>, expected: f32) {
    let heights = terrain.unwrap().heights().to_vec();
    assert!((heights[0] - expected).abs() < 1e-3 || heights[0].is_nan() && expected.is_nan(), "{heights:?}");
    assert!(heights[1..].iter().all(|height| !height.is_nan()), "{heights:?}");
}

#[test]
fn a_geotiffs_scale_offset_and_unit_are_applied_once() {
    for (page, expected) in [
        (page().keys(&[AHD]).z(0.1, 300.0), 400.0),
        (page().keys(&[AHD]).z(0.1, 0.0).role("scale", "0.1"), 100.0),
        (page().keys(&[AHD]).z(1.0, 0.0).role("offset", "-600"), 400.0),
        (page().z(0.1, 0.0).role("scale", "0.1"), 100.0),
        (page().z(1.0, 0.0), 1000.0),
        (page().keys(&[IN_FEET]), 304.8),
        (page().keys(&[IN_FEET, (4099, 9002)]).role("unittype", "ft"), 304.8),
        (page().keys(&[IN_FEET]).z(2.0, 100.0), 640.08),
        (page().keys(&[(4099, 9003)]), 304.8006),
        (page().role("unittype", "Decimetres"), 100.0),
        (page().text_key(3073, &format!("ESRI PE String = {GEOGCS},{VERTCS}|")), 304.8),
        (page().text_key(4097, "VCS Name = Local|VUnits = Foot|"), 304.8),
        (page().shorts(tag::PHOTOMETRIC, &[0]), 1000.0),
    ] {
        assert_first(read(&[("a.tif", &page.file())]), expected);
    }
}

#[test]
fn a_geotiff_that_is_ambiguous_or_on_another_datum_is_refused() {
    let matrix = |west, z| [0.5, 0.0, 0.0, west, 0.0, -0.5, 0.0, -26.0, 0.0, 0.0, z, 0.0, 0.0, 0.0, 0.0, 1.0];
    for (page, cause) in [
        (page().keys(&[AHD]).z(0.1, 0.0).role("scale", "0.5"), "tie point gives 0.1"),
        (page().keys(&[AHD]).role("unittype", "ft"), "its vertical CRS gives 1.0 m"),
        (page().keys(&[IN_FEET]).z(0.3048, 0.0), "given twice"),
        (page().z(0.1, 0.0), "may or may not have been applied"),
        (page().doubles(tag::TRANSFORMATION, &matrix(116.0, 0.1)), "the Z of its transformation"),
        (page().doubles(tag::TRANSFORMATION, &matrix(117.0, 0.0)), "different places"),
        (page().item("<Item name=\"scale_factor\" sample=\"0\">0.1</Item>"), "“scale_factor”"),
        (page().item("<Item name=\"units\">feet</Item>"), "not in metres"),
        (page().role("description", "Elevation in feet"), "not in metres"),
        (page().item("<Item name=\"VERTICAL_DATUM\">WGS84 ellipsoid</Item>"), "above the ellipsoid"),
        (page().item("<Item"), "its GDAL metadata is damaged"),
        (page().role("scale", "0"), "a scale of 0"),
        (page().role("unittype", "degC"), "“degC”"),
        (page().text_key(4097, "Local height (feet)|"), "not in metres"),
        (page().keys(&[(4096, 5715)]), "depths"),
        (page().keys(&[(4096, 4979)]), "above the ellipsoid"),
        (page().keys(&[(4096, 5030)]), "above the ellipsoid"),
        (page().keys(&[(2048, 7843)]), "above the ellipsoid"),
        (page().keys(&[(4096, 12345)]), "EPSG:12345"),
        (page().keys(&[(4099, 9014)]), "code 9014"),
        (page().keys(&[(2048, 32767), (2050, 6203)]), "does not name GDA94"),
        (page().number_key(2057, 6_378_160.0), "does not name GDA94"),
        (page().number_key(2061, 106.8), "from Greenwich"),
        (page().keys(&[(2054, 9105)]), "not in degrees"),
        (page().text(tag::GDAL_NO_DATA, "none"), "“none”, is not a number"),
        (page().shorts(tag::ORIENTATION, &[4]), "Orientation is 4"),
        (page().shorts(tag::BITS_PER_SAMPLE, &[12]), "12 bits"),
        (page().shorts(tag::SAMPLES_PER_PIXEL, &[2]), "several bands"),
        (page().without(&[tag::PIXEL_SCALE]), "control points"),
    ] {
        assert_refused(&[("a.tif", &page.file())], cause);
    }
    assert_refused(&[("a.tif", &file(&[page(), page()]))], "several grids");
}

#[test]
fn a_geotiffs_voids_are_missing_however_they_are_marked() {
    let mask = || Page::plain(1, &[0b0110_0000, 0b1110_0000]).longs(tag::SUBFILE_TYPE, &[4]);
    let overview = Page::of(&[7]).size(1, 1).longs(tag::SUBFILE_TYPE, &[1]);
    let alpha = |page: Page| page.shorts(tag::SAMPLES_PER_PIXEL, &[2]).shorts(tag::EXTRA_SAMPLES, &[2]);
    let planes = vec![vec![1; 12], [[0; 2], [1; 2], [1; 2], [1; 2], [1; 2], [1; 2]].concat()];
    for pages in [
        vec![page(), mask().compressed(8)],
        vec![overview, mask(), page()],
        vec![alpha(Page::of(&[0, 0, 2, 255, 3, 255, 4, 1, 5, 255, 6, 255]))],
        vec![alpha(page().tiles(planes).shorts(tag::PLANAR_CONFIGURATION, &[2]))],
        vec![page().item("<Item name=\"NODATA_VALUES\">1000</Item>")],
        vec![page().text(tag::GDAL_NO_DATA, "1000").role("scale", "0.1")],
        vec![Page::of(&[-32768, 2, 3, 4, 5, 6]).role("scale", "0.1")],
        vec![Page::of(&[-9999, 2, 3, 4, 5, 6]).keys(&[IN_FEET])],
    ] {
        assert_first(read(&[("a.tif", &file(&pages))]), f32::NAN);
    }
    assert_refused(&[("a.tif", &file(&[page(), mask().size(2, 2)]))], "not the size of the grid");
}

#[test]
fn side_files_are_used_in_every_format() {
    let srs = format!("<PAMDataset><SRS>{}</SRS></PAMDataset>", WKT2.replace('"', "&quot;"));
    for (name, content, expected) in [
        ("*.aux.xml", band("<Offset>300</Offset><Scale>0.1</Scale>"), 400.0),
        ("*.AUX.XML", band("<UnitType>cm</UnitType>"), 10.0),
        ("*.aux.xml", band("<NoDataValue>1.0E+03</NoDataValue>"), f32::NAN),
        ("*.aux.xml", band("<Scale>9</Scale>").replace("\"1\"", "\"2\""), 1000.0),
        ("*.aux.xml", srs, 304.8),
        ("a.prj", format!("{GEOGCS},{VERTCS}"), 304.8),
        ("a.prj", WKT2.to_owned(), 304.8),
        ("a.prj", "Projection GEOGRAPHIC\nDatum WGS84\nZunits FEET\nUnits DD\nXshift 0.0".to_owned(), 304.8),
        ("a.prj", "+proj=longlat +datum=WGS84 +vunits=ft +no_defs".to_owned(), 304.8),
        ("a.prj", "EPSG:4283+8228".to_owned(), 304.8),
        ("a.wld", "0.5 0 0 -0.5 116.25 -26.25".to_owned(), 1000.0),
    ] {
        with_side_file(name, content.as_bytes())
            .into_iter()
            .for_each(|terrain| assert_first(terrain, expected));
    }
    let mask = Page::plain(8, &[0, 255, 255, 255, 255, 255]).file();
    with_side_file("*.msk", &mask).into_iter().for_each(|terrain| assert_first(terrain, f32::NAN));

    let offset = band("<Offset>100</Offset>");
    assert_first(read(&[("S27E116.hgt", &hgt(0)), ("S27E116.hgt.aux.xml", offset.as_bytes())]), 100.0);
    let unplaced = page().without(&[tag::GEO_KEYS, tag::PIXEL_SCALE, tag::TIE_POINTS]).file();
    let placed = read(&[("a.tif", &unplaced), ("a.tfw", b"0.5 0 0 -0.5 116.25 -26.25")]).unwrap();
    assert_eq!(placed.description(), read(&[("a.tif", &page().file())]).unwrap().description());
}

#[test]
fn a_side_file_that_cannot_be_followed_stops_the_import() {
    let dataset = |content: &str| format!("<PAMDataset>{content}</PAMDataset>");
    let compound = format!("{GEOGCS},{VERTCS}");
    for (name, content, cause) in [
        ("*.aux.xml", dataset("<GeoTransform>117,0.5,0,-26,0,-0.5</GeoTransform>"), "different places"),
        ("*.aux.xml", dataset("<GCPList><GCP Id=\"1\"/></GCPList>"), "control points"),
        ("*.aux.xml", dataset("<SRS>EPSG:4203</SRS>"), "EPSG:4203"),
        ("*.aux.xml", "<PAMDataset><SRS>".to_owned(), "damaged or cut short"),
        ("*.aux.xml", "<a>".repeat(10_000), "damaged or cut short"),
        ("a.aux", "EHFA_HEADER_TAG".to_owned(), "a.aux is beside it"),
        ("a.wld", "0.5 0 0 -0.5 117.25 -26.25".to_owned(), "different places"),
        ("a.wld", "0.5 0.1 0 -0.5 116.25 -26.25".to_owned(), "rotated"),
        ("a.prj", compound.replace("n\",1.0", "n\",-1.0"), "depths"),
        ("a.prj", compound.replace("t\",0.0", "t\",30.0"), "shifts its heights"),
        ("a.prj", WKT2.replace(",up,", ",down,"), "depths"),
        ("a.prj", WKT2.replace("east],", "east],AXIS[\"h\",up],"), "above the ellipsoid"),
        ("a.prj", GEOGCS.replace("433]", "433],LINUNIT[\"Meter\",1.0]"), "above the ellipsoid"),
        ("a.prj", GEOGCS.replace("h\",0.0", "h\",106.8"), "from Greenwich"),
        ("a.prj", GEOGCS.replace("0.01745", "0.01570"), "not in degrees"),
        ("a.prj", GEOGCS.replace("6378137", "6378160"), "does not name GDA94"),
        ("a.prj", "Projection GEOGRAPHIC\nDatum WGS84\nUnits DS".to_owned(), "not in degrees"),
        ("a.prj", "Projection GEOGRAPHIC\nDatum WGS84\nZunits 100".to_owned(), "“100”"),
        ("a.prj", "A[".repeat(10_000), "damaged or cut short"),
        ("a.prj", " ".repeat(70_000) + &compound, "longer than 64 kB"),
        ("*.msk", "?".repeat(20), ".msk: it is not a TIFF"),
    ] {
        for terrain in with_side_file(name, content.as_bytes()) {
            let error = terrain.err().unwrap();
            assert!(error.contains(cause), "{error}");
        }
    }
    let in_decimetres = page().role("scale", "0.1").file();
    let same = band("<Scale>0.1</Scale>");
    assert_first(read(&[("a.tif", &in_decimetres), ("a.tif.aux.xml", same.as_bytes())]), 100.0);
    let other = band("<Scale>2</Scale>");
    assert_refused(&[("a.tif", &in_decimetres), ("a.tif.aux.xml", other.as_bytes())], "metadata gives 0.1");
    let unscaled = page().keys(&[AHD]).z(1.0, 0.0).file();
    assert_refused(&[("a.tif", &unscaled), ("a.tif.aux.xml", other.as_bytes())], "pixel scale gives 1.0");
    assert_refused(&[("a.tif", &page().file()), ("a.prj", compound.as_bytes())], "its .prj suggests");
}

#[test]
fn a_headers_further_lines_are_used_or_refused() {
    let with = |line: &str| ASCII.replace("0.5\n1 ", &format!("0.5\n{line}\n1000 ")).into_bytes();
    assert_first(read(&[("a.asc", &with("zunits feet"))]), 304.8);
    assert_first(read(&[("a.asc", &with("nodata_value -1\nnodata 1000"))]), f32::NAN);
    assert_first(read(&[("a.asc", &with("author someone"))]), 1000.0);
    for (line, cause) in [
        ("z_scale 0.1", "“z_scale”"),
        ("datum AGD66", "does not name GDA94"),
        ("xllcenter 117", "xllcorner and xllcenter disagree"),
        ("dy 0.25", "cellsize and dy disagree"),
    ] {
        assert_refused(&[("a.asc", &with(line))], cause);
    }
}
