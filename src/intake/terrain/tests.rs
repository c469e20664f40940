use std::path::PathBuf;
use std::sync::Arc;

use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use super::*;
use crate::engine::geo::{Bounds, Position};
use crate::engine::terrain::{Lattice, Terrain};

const EVERYWHERE: Bounds = Bounds { north: 0.0, south: -50.0, west: 100.0, east: 160.0 };
const AREA: &[u16] = &[1, 1, 0, 1, 1024, 0, 1, 2];

/// A 10 × 10 tile of 0.1° cells whose height is 100 × row + column, counted from 116° E.
fn tile(folder: &tempfile::TempDir, name: &str, west: f64, keys: &[u16]) -> PathBuf {
    let path = folder.path().join(name);
    let mut encoder = TiffEncoder::new(std::fs::File::create(&path).unwrap()).unwrap();
    let mut image = encoder.new_image::<colortype::Gray32Float>(10, 10).unwrap();
    image.rows_per_strip(3).unwrap();
    image.encoder().write_tag(Tag::ModelPixelScaleTag, &[0.1, 0.1, 0.0][..]).unwrap();
    image.encoder().write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, west, -26.0, 0.0][..]).unwrap();
    image.encoder().write_tag(Tag::GeoKeyDirectoryTag, keys).unwrap();
    let shift = ((west - 116.0) * 10.0) as f32;
    let heights: Vec<f32> = (0..100).map(|i| (i / 10 * 100 + i % 10) as f32 + shift).collect();
    image.write_data(&heights).unwrap();
    path
}

#[track_caller]
fn assert_height(terrain: &Terrain, latitude: f64, longitude: f64, expected: f64) {
    let height = terrain.height(Position::new(latitude, longitude)).unwrap();
    assert!((height - expected).abs() < 1e-6, "{height}");
}

fn refusal(paths: &[PathBuf], window: Bounds) -> String {
    import(paths, window).err().unwrap().to_string()
}

#[test]
fn heights_are_bilinear_between_cell_centres_and_missing_beyond_them() {
    let folder = tempfile::tempdir().unwrap();
    let terrain = import(&[tile(&folder, "a.tif", 116.0, AREA)], EVERYWHERE).unwrap();
    assert_height(&terrain, -26.05, 116.05, 0.0);
    assert_height(&terrain, -26.2, 116.275, 152.25);
    assert_height(&terrain, -26.95, 116.95, 909.0);
    assert_eq!(terrain.height(Position::new(-26.04, 116.5)), None);
}

#[test]
fn pixel_is_point_moves_the_origin_by_half_a_cell() {
    let folder = tempfile::tempdir().unwrap();
    let path = tile(&folder, "a.tif", 116.0, &[1, 1, 0, 2, 1024, 0, 1, 2, 1025, 0, 1, 2]);
    assert_height(&import(&[path], EVERYWHERE).unwrap(), -26.1, 116.2, 102.0);
}

#[test]
fn a_folder_of_tiles_joins_without_a_seam_and_keeps_only_the_window() {
    let folder = tempfile::tempdir().unwrap();
    tile(&folder, "a.tif", 117.0, AREA);
    tile(&folder, "b.tif", 116.0, AREA);
    let window = Bounds { north: -26.4, south: -26.7, west: 116.8, east: 117.3 };
    let terrain = import(&[folder.path().to_owned()], window).unwrap();
    assert_height(&terrain, -26.55, 117.0, 509.5);
    assert_eq!((terrain.lattice().rows, terrain.lattice().columns), (5, 7));
}

#[test]
fn unusable_files_are_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let good = tile(&folder, "good.tif", 116.0, AREA);
    let projected = tile(&folder, "mga.tif", 116.0, &[1, 1, 0, 1, 1024, 0, 1, 1]);
    assert!(refusal(&[projected], EVERYWHERE).contains("gdalwarp"));
    let agd84 = tile(&folder, "agd.tif", 116.0, &[1, 1, 0, 2, 1024, 0, 1, 2, 2048, 0, 1, 4203]);
    assert!(refusal(&[agd84], EVERYWHERE).contains("EPSG:4203"));
    let shifted = tile(&folder, "shifted.tif", 117.03, AREA);
    assert!(refusal(&[good.clone(), shifted], EVERYWHERE).contains("line up"));
    let canberra = Bounds { north: -35.0, south: -36.0, west: 149.0, east: 150.0 };
    assert!(refusal(std::slice::from_ref(&good), canberra).contains("no heights where they are needed"));

    let bytes = std::fs::read(&good).unwrap();
    for length in (0..bytes.len() - 8).step_by(37) {
        std::fs::write(&good, &bytes[..length]).unwrap();
        assert!(refusal(std::slice::from_ref(&good), EVERYWHERE).contains("good.tif"));
    }
}

#[test]
fn only_isolated_voids_of_up_to_three_cells_are_filled() {
    let lattice = Lattice { north: 0.0, west: 0.0, row_step: 1.0, column_step: 1.0, rows: 12, columns: 12 };
    let terrain = Terrain::from_fn("voids", lattice, |at| match (-at.latitude as i32, at.longitude as i32) {
        (1..=3, 1..=3) | (7, 2..=5) | (0, 8) => f32::NAN,
        _ => 300.0,
    });
    assert_eq!((terrain.description().filled_cells, terrain.description().missing_cells), (9, 5));
    assert_height(&terrain, -2.0, 2.0, 300.0);
    assert_eq!(terrain.height(Position::new(-7.9, 5.9)), None);
}

#[test]
fn installed_terrain_reads_back_and_damage_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let terrain = import(&[tile(&folder, "a.tif", 116.0, AREA)], EVERYWHERE).unwrap();
    let shelf = || Shelf::new(folder.path().join("terrain"));
    assert!(shelf().current().unwrap().is_none());
    shelf().install(&terrain).unwrap();
    assert_eq!(shelf().current().unwrap().unwrap().heights(), terrain.heights());

    let grid = folder.path().join(format!("terrain/{}.grid", terrain.description().checksum));
    let mut bytes = std::fs::read(&grid).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    std::fs::write(&grid, bytes).unwrap();
    assert!(format!("{:#}", shelf().current().err().unwrap()).contains("checksum"));
}

/// Several tiles each way, with a hole.
fn rough(seed: f64) -> Terrain {
    let lattice =
        Lattice { north: -26.0, west: 116.0, row_step: 0.001, column_step: 0.001, rows: 513, columns: 600 };
    Terrain::from_fn("rough", lattice, |Position { latitude: y, longitude: x }| {
        let is_hole = (y + 26.4).hypot(x - 116.1) < 0.01;
        if is_hole { f32::NAN } else { (400.0 + 50.0 * (x * 700.0 + seed).sin() * (y * 900.0).cos()) as f32 }
    })
}

#[test]
fn reading_an_earlier_terrain_leaves_the_current_one_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let shelf = Shelf::new(folder.path().to_owned());
    let [first, second, third] = [0.0, 1.0, 2.0].map(|seed| {
        let terrain = rough(seed);
        shelf.install(&terrain).unwrap();
        terrain.description().checksum.clone()
    });
    let by_checksum = shelf.with_checksum(&third).unwrap();
    let current = shelf.current().unwrap().unwrap();
    assert!(Arc::ptr_eq(&by_checksum, &current));
    for checksum in [&first, &second, &third, &first] {
        assert_eq!(&shelf.with_checksum(checksum).unwrap().description().checksum, checksum);
        assert!(Arc::ptr_eq(&shelf.current().unwrap().unwrap(), &current));
    }
    assert!(shelf.with_checksum("unknown").is_err());
    assert!(Arc::ptr_eq(&shelf.current().unwrap().unwrap(), &current));
}

#[test]
fn a_grid_that_stays_on_disk_gives_the_same_heights_and_its_damage_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let shelf = || Shelf::new(folder.path().to_owned()).holding(0);
    let whole = rough(0.0);
    shelf().install(&whole).unwrap();
    let tiled = shelf().current().unwrap().unwrap();
    assert!(tiled.heights().is_empty());
    let seams = [-1, 0, 1, 100, 254, 255, 256, 257, 400, 511, 512, 513, 598, 599, 600];
    let places = || seams.into_iter().flat_map(|row| seams.map(|column| (row, column)));
    for (row, column) in places() {
        let position = whole.lattice().centre(row, column);
        assert_eq!(tiled.height(position), whole.height(position));
    }
    for (row, column) in places() {
        let place = [row as f64 + 0.3, column as f64 + 0.6];
        assert_eq!(tiled.height_at(place), whole.height_at(place));
        assert_eq!(tiled.cell_height(row, column), whole.cell_height(row, column));
    }

    // What can no longer be read is missing, and never sea level.
    let unread = tiled.afresh().unwrap();
    let grid = folder.path().join(format!("{}.grid", whole.description().checksum));
    let mut bytes = std::fs::read(&grid).unwrap();
    std::fs::write(&grid, &bytes[..2000]).unwrap();
    assert_eq!((unread.height(whole.lattice().centre(9, 9)), unread.height_at([9.0, 9.0])), (None, None));
    assert!(unread.is_full());

    *bytes.last_mut().unwrap() ^= 1;
    std::fs::write(&grid, bytes).unwrap();
    assert!(format!("{:#}", shelf().current().err().unwrap()).contains("checksum"));
}
