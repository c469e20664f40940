//! Every encoding reads back, and no damage or boast makes a reader fall over.

use super::declarations::{GEOGCS, VERTCS, WKT2, band};
use super::writer::{Page, file};
use super::*;
use crate::common::mutation::survives;
use crate::intake::terrain::formats::tiff::tag;

const METHODS: [u16; 4] = [5, 8, 32773, 50000];
/// Small, so that a damaged size cannot ask for a large grid that is within the limits.
const NEARBY: Bounds = Bounds { north: -26.2, south: -26.3, west: 116.2, east: 116.3 };

/// Square tiles, padded with zeros at the edges as GDAL pads them.
fn tiled(cells: &[i16], columns: usize, side: usize, predictor: u16) -> Page {
    let rows = cells.len() / columns;
    let mut tiles = Vec::new();
    for top in (0..rows).step_by(side) {
        for left in (0..columns).step_by(side) {
            let mut tile = Vec::new();
            for row in top..top + side {
                let mut before = 0;
                for column in left..left + side {
                    let cell = if row < rows && column < columns { cells[row * columns + column] } else { 0 };
                    tile.extend((if predictor == 2 { cell - before } else { cell }).to_le_bytes());
                    before = cell;
                }
            }
            tiles.push(tile);
        }
    }
    Page::of(&[])
        .size(rows as u32, columns as u32)
        .doubles(tag::PIXEL_SCALE, &[0.02, 0.02, 0.0])
        .longs(tag::TILE_WIDTH, &[side as u32])
        .longs(tag::TILE_LENGTH, &[side as u32])
        .shorts(tag::PREDICTOR, &[predictor])
        .tiles(tiles)
}

#[test]
fn tiles_of_any_shape_read_back_in_every_encoding() {
    let mut random = fastrand::Rng::with_seed(32);
    for round in 0..120 {
        let (rows, columns, roughness) = (random.usize(1..70), random.usize(1..70), random.i16(1..30));
        let cells: Vec<i16> = (0..rows * columns).map(|_| 400 + random.i16(0..roughness)).collect();
        // Mostly LZW, whose padded tiles are easily taken for damage.
        let method = if round < 40 { METHODS[round % 4] } else { 5 };
        let predictor = if method == 32773 { 1 } else { random.u16(1..=2) };
        let page = tiled(&cells, columns, 16 << random.u8(..3), predictor).compressed(method);
        let heights = read(&[("a.tif", &page.file())]).unwrap().heights().to_vec();
        assert!(heights.into_iter().eq(cells.into_iter().map(f32::from)), "round {round}");
    }
}

#[test]
fn big_endian_floats_with_predictor_3_are_refused() {
    let mut bytes = b"MM\0*\0\0\0\x08\0\x01".to_vec();
    bytes.extend([tag::PREDICTOR, 3, 0, 1, 3, 0, 0, 0].into_iter().flat_map(u16::to_be_bytes));
    assert_refused(&[("a.tif", &bytes)], "big-endian with predictor 3");
}

#[test]
fn a_header_cannot_ask_for_more_than_the_limits() {
    let page = || Page::of(&[1; 6]);
    let mut circle = page().file();
    let link = circle.len() - 4;
    circle.copy_within(4..8, link);
    let fine = |page: Page| page.doubles(tag::PIXEL_SCALE, &[1e-4, 1e-4, 0.0]);
    let wide_tiles = fine(page().size(4000, 3))
        .longs(tag::TILE_WIDTH, &[8_000_000])
        .longs(tag::TILE_LENGTH, &[16])
        .tiles(vec![vec![0]; 250]);
    for (bytes, cause) in [
        (circle, "more than 200 images"),
        (
            b"II+\0\x08\0\0\0\x10\0\0\0\0\0\0\0\xff\xff\xff\xff\xff\xff\xff\xff".to_vec(),
            "more than 1000 tags",
        ),
        (page().raw(tag::GEO_KEYS, 3, 4_000_000_000, vec![0; 8]).file(), "more than 1048576 values"),
        (page().size(u32::MAX, u32::MAX).file(), "too large to read"),
        (page().size(u32::MAX, 3).longs(tag::ROWS_PER_STRIP, &[1]).file(), "list of tiles"),
        (wide_tiles.file(), "32 GB"),
    ] {
        assert_refused(&[("a.tif", &bytes)], cause);
    }
    let mut zip = b"PK\x06\x06".to_vec();
    zip.extend([0x7f; 52].iter().chain(b"PK\x06\x07"));
    assert_refused(&[("a.zip", &zip)], "more than 50000 files");
}

/// Damages the file called `name`, among `others`.
fn survives_as(name: &str, others: Files, samples: &[impl AsRef<[u8]>], rounds: u64) {
    let folder = folder(others);
    let path = folder.path().join(name);
    survives(&format!("terrain-{name}"), samples, rounds, |bytes| {
        std::fs::write(&path, bytes).unwrap();
        let terrain = import(&[folder.path().to_owned()], NEARBY);
        // Writing over a file makes some file systems wait for the disk.
        std::fs::remove_file(&path).unwrap();
        let Ok(terrain) = terrain else { return false };
        assert!(terrain.heights().iter().all(|height| height.is_nan() || height.abs() < 9000.0));
        true
    });
}

#[test]
fn mutated_geotiffs_are_read_or_refused() {
    let page = || Page::of(&[1, 2, 3, 4, 5, 6]);
    let mask = Page::plain(1, &[0xE0, 0x60]).longs(tag::SUBFILE_TYPE, &[4]);
    let alpha = Page::of(&[1; 12]).shorts(tag::SAMPLES_PER_PIXEL, &[2]).shorts(tag::EXTRA_SAMPLES, &[2]);
    let floats = page().shorts(tag::SAMPLE_FORMAT, &[3]).shorts(tag::BITS_PER_SAMPLE, &[32]);
    let mut samples = vec![
        geotiff(),
        big_geotiff(),
        file(&[page().keys(&[(2048, 4283), (4096, 8228)]).z(0.1, 5.0).role("unittype", "ft"), mask]),
        page().text_key(3073, &format!("ESRI PE String = {GEOGCS},{VERTCS}|")).file(),
        alpha.shorts(tag::PREDICTOR, &[2]).compressed(5).file(),
        floats.tiles(vec![vec![0; 24]]).shorts(tag::PREDICTOR, &[3]).compressed(8).file(),
    ];
    let cells: Vec<i16> = (0..400).map(|cell| cell / 7).collect();
    samples.extend(METHODS.map(|method| tiled(&cells, 20, 16, 1).compressed(method).file()));
    survives_as("a.tif", &[], &samples, 300);
}

#[test]
fn mutated_text_and_binary_grids_are_read_or_refused() {
    survives_as("a.asc", &[], &[ASCII, &ASCII.replace("0.5\n", "0,5\nNODATA_value -1\nzunits ft\n")], 400);
    let hdr = format!("{HDR}BYTEORDER I\nNBITS 16\nSKIPBYTES 0\nTOTALROWBYTES 6\nNODATA -1");
    survives_as("a.hdr", &[("a.bil", &[1; 12])], &[hdr], 600);
    survives_as("a.flt", &[("a.hdr", format!("{HDR}BYTEORDER M").as_bytes())], &[[0x43; 24]], 200);
    survives_as("S27E116.hgt", &[], &[hgt(0)], 20);
}

#[test]
fn mutated_side_files_are_read_or_refused() {
    let grid: Files = &[("a.asc", ASCII.as_bytes())];
    let list = "Projection GEOGRAPHIC\nDatum WGS84\nZunits FEET\nUnits DD\nXshift 0.0";
    let proj = "+proj=longlat +ellps=GRS80 +towgs84=0,0,0 +vunits=m";
    survives_as("a.prj", grid, &[&format!("{GEOGCS},{VERTCS}"), WKT2, list, proj, "EPSG:4283+5711"], 200);
    let dataset = format!(
        "<PAMDataset><SRS>{GEOGCS}</SRS><GeoTransform>116,0.5,0,-26,0,-0.5</GeoTransform>\
         <Metadata><MDI key=\"units\">m&#101;tres</MDI></Metadata></PAMDataset>"
    );
    let values =
        band("<NoDataValue>2</NoDataValue><Scale>0.1</Scale><Offset>5</Offset><UnitType>ft</UnitType>");
    survives_as("a.asc.aux.xml", grid, &[dataset, values], 300);
    survives_as("a.wld", grid, &["0.5\n0\n0\n-0.5\n116.25\n-26.25\n"], 200);
    survives_as("a.asc.msk", grid, &[Page::plain(8, &[255; 6]).compressed(8).file()], 400);
}

#[test]
fn mutated_zips_and_gzips_are_read_or_refused() {
    let ascii = gzipped(ASCII.as_bytes());
    let zips = [
        zipped(&[("in/a.asc", ASCII.as_bytes()), ("in/a.prj", GEOGCS.as_bytes())]),
        zipped(&[("a.tif", &geotiff()), ("b.asc.gz", &ascii)]),
    ];
    survives_as("a.zip", &[], &zips, 400);
    survives_as("a.asc.gz", &[], &[ascii], 200);
    survives_as("a.tif.gz", &[], &[gzipped(&geotiff())], 200);
}
