mod damage;
mod declarations;
mod writer;

use std::io::{Cursor, Write};
use std::path::PathBuf;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::TempDir;
use tiff::encoder::{TiffEncoder, TiffKind, colortype};
use tiff::tags::Tag;

use crate::engine::geo::{Bounds, Position};
use crate::engine::terrain::Terrain;
use crate::intake::terrain::{Mosaic, Shelf, import};

const EVERYWHERE: Bounds = Bounds { north: 0.0, south: -50.0, west: 100.0, east: 160.0 };
const ASCII: &str = "ncols 3\nnrows 2\nxllcorner 116\nyllcorner -27\ncellsize 0.5\n1 2 3\n4 5.5 -6\n";
const HEIGHTS: [f32; 6] = [1.0, 2.0, 3.0, 4.0, 5.5, -6.0];
const HDR: &str = "NROWS 2\nNCOLS 3\nULXMAP 116.25\nULYMAP -26.25\nXDIM 0.5\nYDIM 0.5\n";

type Files<'a> = &'a [(&'a str, &'a [u8])];

fn folder(files: Files) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

fn read_within(window: Bounds, files: Files) -> Result<Terrain, String> {
    import(&[folder(files).path().to_owned()], window).map_err(|error| error.to_string())
}

fn read(files: Files) -> Result<Terrain, String> {
    read_within(EVERYWHERE, files)
}

#[track_caller]
fn assert_refused(files: Files, cause: &str) {
    let error = read(files).err().unwrap();
    assert!(error.contains(cause), "{error}");
}

fn zipped(files: Files) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default().large_file(true)).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn gzipped(content: &[u8]) -> Vec<u8> {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(content).unwrap();
    gzip.finish().unwrap()
}

fn geotiff() -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    encode(TiffEncoder::new(&mut bytes).unwrap());
    bytes.into_inner()
}

fn big_geotiff() -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    encode(TiffEncoder::new_big(&mut bytes).unwrap());
    bytes.into_inner()
}

fn encode(mut encoder: TiffEncoder<&mut Cursor<Vec<u8>>, impl TiffKind>) {
    let mut image = encoder.new_image::<colortype::Gray32Float>(3, 2).unwrap();
    image.encoder().write_tag(Tag::ModelPixelScaleTag, &[0.5, 0.5, 0.0][..]).unwrap();
    image.encoder().write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, 116.0, -26.0, 0.0][..]).unwrap();
    image.encoder().write_tag(Tag::GeoKeyDirectoryTag, &[1_u16, 1, 0, 1, 1024, 0, 1, 2][..]).unwrap();
    image.write_data(&HEIGHTS).unwrap();
}

/// At 3″, rising 1 m with each cell eastwards from 116° E.
fn hgt(degrees_east: i16) -> Vec<u8> {
    (0..1201 * 1201).flat_map(|cell| (1200 * degrees_east + (cell % 1201) as i16).to_be_bytes()).collect()
}

#[test]
fn the_same_ground_has_the_same_checksum_in_every_format_and_container() {
    let expected = read(&[("a.tif", &geotiff())]).unwrap();
    assert_eq!(expected.heights(), HEIGHTS);
    let floats: Vec<u8> = HEIGHTS.iter().flat_map(|height| height.to_be_bytes()).collect();
    let hdr = format!("{HDR}BYTEORDER M\nNBITS 32\nPIXELTYPE FLOAT\n");
    let flt = "ncols 3\nnrows 2\nxllcenter 116.25\nyllcenter -26.75\ncellsize 0.5\nbyteorder MSBFIRST";
    let utf16: Vec<u8> = format!("\u{feff}{ASCII}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (ascii, flow) = (ASCII.as_bytes(), ASCII.replace("1 2 3", "128 64 32"));
    let forms: &[Files] = &[
        &[
            ("a.asc", ascii),
            ("a.prj", b"Projection GEOGRAPHIC\nDatum GDA94\nZunits METERS"),
            ("notes.txt", b"?"),
        ],
        &[("deep/er/A.ASC", &utf16), ("deep/er/._A.ASC", b"\0\x05")],
        &[("a.asc", &ASCII.to_uppercase().replace('.', ",").replace('\n', "\r\n").into_bytes())],
        &[("a.asc", &ASCII.replace("3\n4", "3 4").replace("1 2", "1\n2").into_bytes())],
        &[("a.tif", &big_geotiff())],
        &[("a.asc.gz", &gzipped(ascii))],
        &[("a.tif.gz", &gzipped(&geotiff()))],
        &[("a.zip", &zipped(&[("in/a.tiff", &geotiff())]))],
        &[("a.zip", &zipped(&[("D8/d8-9s.asc", flow.as_bytes()), ("D8/dem-9s.asc", ascii)]))],
        &[("a.bil", &floats), ("a.hdr", hdr.as_bytes())],
        &[("a.flt", &floats), ("a.HDR", flt.as_bytes())],
        &[("a.zip", &zipped(&[("in/a.bil.gz", &gzipped(&floats)), ("in/a.hdr", hdr.as_bytes())]))],
    ];
    for files in forms {
        assert_eq!(
            read(files).unwrap().description().checksum,
            expected.description().checksum,
            "{}",
            files[0].0
        );
    }
}

#[test]
fn hgt_tiles_join_on_their_shared_edge_and_a_gap_stays_missing() {
    let window = Bounds { north: -26.4, south: -26.5, west: 116.5, east: 119.5 };
    let files: Files = &[
        ("S27E116.hgt", &hgt(0)),
        ("S27E117.hgt.gz", &gzipped(&hgt(1))),
        ("s27e119.SRTMGL3.hgt.zip", &zipped(&[("s27e119.hgt", &hgt(3))])),
        ("elsewhere.asc", &ASCII.replace("116", "140").into_bytes()),
    ];
    let terrain = read_within(window, files).unwrap();
    for longitude in [116.9996, 117.0, 117.0004, 119.25] {
        let height = terrain.height(Position::new(-26.45, longitude)).unwrap();
        assert!((height - (longitude - 116.0) * 1200.0).abs() < 1e-6, "{height}");
    }
    assert_eq!(terrain.height(Position::new(-26.45, 118.5)), None);
    assert_eq!(terrain.description().name, "S27E116.hgt and 2 more");
    assert!(terrain.description().to_string().ends_with("USGS and Geoscience Australia"));
}

#[test]
fn a_void_is_missing_whether_or_not_its_marker_is_declared() {
    let is_missing = |files: Files| read(files).unwrap().heights()[0].is_nan();
    for marker in ["-999", "-999.9", "-9999", "-32768", "-3.4028235e+38", "nan"] {
        assert!(
            is_missing(&[("a.asc", ASCII.replace("\n1 ", &format!("\n{marker} ")).as_bytes())]),
            "{marker}"
        );
    }
    assert!(is_missing(&[("a.asc", ASCII.replace("\n1 ", "\nNODATA_value 0\n0 ").as_bytes())]));
    let cells: Vec<u8> = [u16::MAX, 1, 2, 3, 4, 5].iter().flat_map(|cell| cell.to_le_bytes()).collect();
    assert!(is_missing(&[("a.bil", &cells), ("a.hdr", format!("{HDR}BYTEORDER I\nNBITS 16").as_bytes())]));
}

#[test]
fn a_grid_that_cannot_be_trusted_is_refused_with_the_cause() {
    for (from, to, cause) in [
        ("116", "500000", "gdalwarp -t_srs EPSG:4283 -r bilinear -dstnodata -9999"),
        (" -6", "", "cut short"),
        ("-6", "-6 7", "more heights than"),
        ("5.5", "5,5", "row 2, column 2: “5,5” is not a height"),
        ("cellsize 0.5\n", "", "no cellsize"),
        ("nrows 2", "nrows 2 nrows 3", "twice"),
        ("ncols 3\nnrows 2", "ncols 900000\nnrows 900000", "the limit for this format"),
        ("ncols 3\nnrows 2", "ncols 3\nnrows 18446744073709551615", "the limit for this format"),
        ("4 ", &" ".repeat(5000), "not numbers with spaces"),
    ] {
        assert_refused(&[("a.asc", ASCII.replace(from, to).as_bytes())], cause);
    }
    let vast = "ncols 50000 nrows 50000 xllcorner 116 yllcorner -27 cellsize 0.0001 1";
    assert_refused(&[("a.asc", vast.as_bytes())], "Resample it to 1″ with: gdalwarp");
    for (prj, cause) in [
        (r#"PROJCS["GDA94 / MGA zone 50",GEOGCS["GDA94"]]"#, "projected"),
        ("Projection UTM\nDatum GDA94", "projected"),
        (r#"GEOGCS["AGD84",DATUM["AGD84",TOWGS84[-134,-48,149]]]"#, "does not name GDA94"),
    ] {
        assert_refused(
            &[("a.zip", &zipped(&[("a.asc", ASCII.as_bytes()), ("a.prj", prj.as_bytes())]))],
            cause,
        );
    }
    for (length, more, cause) in [
        (12, "BYTEORDER I\nNBITS 8", "gdal_translate"),
        (12, "BYTEORDER I\nNBITS 16\nNBANDS 3", "several bands"),
        (12, "NBITS 16", "BYTEORDER"),
        (11, "BYTEORDER I\nNBITS 16", "cut short"),
        (24, "BYTEORDER I\nNBITS 16", "longer than its header says"),
    ] {
        assert_refused(&[("a.bil", &vec![1; length]), ("a.hdr", format!("{HDR}{more}").as_bytes())], cause);
    }
    assert_refused(&[("a.bil", &[1; 12])], "the .hdr file");
    assert_refused(&[("S27E116.hgt", &[1; 5000])], "cut short");
    assert_refused(&[("tile.hgt", &hgt(0))], "south-west corner");
    assert_refused(&[("a.zip", b"<html>")], "not a zip");
    assert_refused(&[("a.txt", b"")], "no .tif, .asc");
    let other = ASCII.replace("5.5", "400");
    assert_refused(
        &[("a.asc", ASCII.as_bytes()), ("b.asc", other.as_bytes())],
        "an earlier file gives 5.5 m",
    );
}

#[test]
fn a_zip_that_declares_too_much_or_too_little_is_refused() {
    let zip = zipped(&[("a.asc", ASCII.as_bytes())]);
    let size = (ASCII.len() as u64).to_le_bytes();
    let field = [&[1, 0, 16, 0], &size[..]].concat();
    let place = zip.windows(12).rposition(|bytes| bytes == field).unwrap() + 4;
    for (declared, cause) in [(9_000_000_000_u64, "more than 8 GB"), (20, "a.asc")] {
        let mut zip = zip.clone();
        zip[place..place + 8].copy_from_slice(&declared.to_le_bytes());
        assert_refused(&[("a.zip", &zip)], cause);
    }
}

/// Heights in quarter metres, with voids.
fn grid() -> impl Strategy<Value = (usize, Vec<Option<i16>>)> {
    (2_usize..8, 2_usize..300).prop_flat_map(|(columns, rows)| {
        (Just(columns), prop::collection::vec(prop::option::weighted(0.85, -400_i16..9000), rows * columns))
    })
}

fn damaged(mut bytes: Vec<u8>, edits: &[(usize, u8)]) -> Vec<u8> {
    let length = bytes.len();
    edits.iter().for_each(|(place, byte)| bytes[place % length] = *byte);
    bytes
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(32), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_printed_grid_reads_back_the_same_in_memory_and_through_the_shelf((columns, cells) in grid()) {
        let values: Vec<f32> = cells.iter().map(|cell| cell.map_or(-9999.0, |cell| f32::from(cell) / 4.0)).collect();
        let header =
            format!("ncols {columns}\nnrows {}\nxllcorner 116\nyllcorner -27\ncellsize 0.0025\n", cells.len() / columns);
        let text = values.iter().fold(header.clone(), |text, value| format!("{text}{value} "));
        let floats: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        let hdr = header + "byteorder I";
        let folder = folder(&[("a.asc", text.as_bytes()), ("b.flt", &floats), ("b.hdr", hdr.as_bytes())]);
        let path = |name| -> [PathBuf; 1] { [folder.path().join(name)] };
        prop_assume!(cells.iter().any(Option::is_some));

        let terrain = import(&path("a.asc"), EVERYWHERE).unwrap();
        for (read, written) in terrain.heights().iter().zip(&values) {
            prop_assert!(read == written || *written == -9999.0);
        }
        let voids = cells.iter().filter(|cell| cell.is_none()).count();
        prop_assert_eq!(terrain.description().filled_cells + terrain.description().missing_cells, voids);

        let shelf = Shelf::new(folder.path().join("shelf"));
        let mut mosaic = Mosaic::plan(&path("b.flt"), EVERYWHERE).unwrap();
        mosaic.name = "a.asc".to_owned();
        shelf.import(&mosaic, &|_| ()).unwrap();
        let shelved = shelf.current().unwrap().unwrap();
        prop_assert_eq!(shelved.description(), terrain.description());
    }

    #[test]
    fn any_bytes_give_heights_or_a_refusal_that_names_the_file(
        noise in prop::collection::vec(any::<u8>(), 0..200),
        edits in prop::collection::vec((any::<usize>(), prop_oneof![any::<u8>(), b'-'..=b'9']), 1..4),
    ) {
        let hdr = format!("{HDR}BYTEORDER I\nNBITS 16\nSKIPBYTES 0\nTOTALROWBYTES 6\nNODATA -1");
        let forms: &[Files] = &[
            &[("a.asc", &noise)],
            &[("a.asc", ASCII.as_bytes()), ("a.prj", &noise)],
            &[("a.asc", &damaged(ASCII.into(), &edits))],
            &[("a.asc.gz", &damaged(gzipped(ASCII.as_bytes()), &edits))],
            &[("a.zip", &damaged(zipped(&[("a.asc", ASCII.as_bytes())]), &edits))],
            &[("a.tif", &damaged(geotiff(), &edits))],
            &[("a.bil", &[1; 12]), ("a.hdr", &damaged(hdr.into(), &edits))],
            &[("a.bil", &noise), ("a.hdr", &noise)],
            &[("a.hgt", &noise)],
        ];
        for files in forms {
            match read(files) {
                Ok(terrain) => prop_assert!(terrain.heights().iter().any(|height| height.abs() < 9000.0)),
                Err(error) => prop_assert!(error.contains("a.") || error.starts_with("no .tif"), "{error}"),
            }
        }
    }
}
