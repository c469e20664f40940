//! Writes TIFFs tag by tag, including those that no library would.

use std::collections::BTreeMap;
use std::io::Write;

use crate::intake::terrain::formats::tiff::tag;

#[derive(Clone, Default)]
pub struct Page {
    /// Each with its type, its count and its bytes.
    tags: BTreeMap<u16, (u16, usize, Vec<u8>)>,
    tiles: Vec<Vec<u8>>,
}

impl Page {
    /// One strip of 2 rows of 3 cells, with nothing to say where it lies.
    pub fn plain(bits: u16, strip: &[u8]) -> Self {
        Self::default().size(2, 3).shorts(tag::BITS_PER_SAMPLE, &[bits]).tiles(vec![strip.to_vec()])
    }

    /// In half degrees from 26° S, 116° E.
    pub fn of(cells: &[i16]) -> Self {
        Self::plain(16, &cells.iter().flat_map(|cell| cell.to_le_bytes()).collect::<Vec<u8>>())
            .shorts(tag::SAMPLE_FORMAT, &[2])
            .z(0.0, 0.0)
            .keys(&[])
    }

    pub fn size(self, rows: u32, columns: u32) -> Self {
        self.longs(tag::LENGTH, &[rows]).longs(tag::WIDTH, &[columns])
    }

    pub fn tiles(self, tiles: Vec<Vec<u8>>) -> Self {
        Self { tiles, ..self }
    }

    pub fn z(self, scale: f64, offset: f64) -> Self {
        self.doubles(tag::PIXEL_SCALE, &[0.5, 0.5, scale])
            .doubles(tag::TIE_POINTS, &[0.0, 0.0, 0.0, 116.0, -26.0, offset])
    }

    pub fn keys(self, codes: &[(u16, u16)]) -> Self {
        self.placed_keys(&codes.iter().map(|(key, code)| [*key, 0, 1, *code]).collect::<Vec<_>>())
    }

    pub fn text_key(self, key: u16, text: &str) -> Self {
        self.placed_keys(&[[key, tag::GEO_TEXT, text.len() as u16, 0]]).text(tag::GEO_TEXT, text)
    }

    pub fn number_key(self, key: u16, number: f64) -> Self {
        self.placed_keys(&[[key, tag::GEO_NUMBERS, 1, 0]]).doubles(tag::GEO_NUMBERS, &[number])
    }

    fn placed_keys(self, keys: &[[u16; 4]]) -> Self {
        let start = [[1, 1, 1, keys.len() as u16 + 1], [1024, 0, 1, 2]];
        self.shorts(tag::GEO_KEYS, [&start, keys].concat().as_flattened())
    }

    /// GDAL's scale, offset or unittype.
    pub fn role(self, role: &str, value: &str) -> Self {
        self.item(&format!("<Item name=\"X\" sample=\"0\" role=\"{role}\">{value}</Item>"))
    }

    pub fn item(self, item: &str) -> Self {
        self.text(tag::GDAL_METADATA, &format!("<GDALMetadata>\n  {item}\n</GDALMetadata>\n"))
    }

    pub fn shorts(self, tag: u16, values: &[u16]) -> Self {
        self.raw(tag, 3, values.len(), values.iter().flat_map(|value| value.to_le_bytes()).collect())
    }

    pub fn longs(self, tag: u16, values: &[u32]) -> Self {
        self.raw(tag, 4, values.len(), values.iter().flat_map(|value| value.to_le_bytes()).collect())
    }

    pub fn doubles(self, tag: u16, values: &[f64]) -> Self {
        self.raw(tag, 12, values.len(), values.iter().flat_map(|value| value.to_le_bytes()).collect())
    }

    pub fn text(self, tag: u16, text: &str) -> Self {
        self.raw(tag, 2, text.len() + 1, format!("{text}\0").into_bytes())
    }

    pub fn raw(mut self, tag: u16, kind: u16, count: usize, bytes: Vec<u8>) -> Self {
        self.tags.insert(tag, (kind, count, bytes));
        self
    }

    pub fn without(mut self, tags: &[u16]) -> Self {
        self.tags.retain(|tag, _| !tags.contains(tag));
        self
    }

    /// With LZW, DEFLATE, PackBits or ZSTD, by TIFF's number for it.
    pub fn compressed(mut self, method: u16) -> Self {
        for tile in &mut self.tiles {
            *tile = match method {
                5 => weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
                    .encode(tile)
                    .unwrap(),
                8 => {
                    let mut zlib = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
                    zlib.write_all(tile).unwrap();
                    zlib.finish().unwrap()
                }
                32773 => tile
                    .chunk_by(|a, b| a == b)
                    .flat_map(|run| run.chunks(128))
                    .flat_map(packed_run)
                    .collect(),
                _ => zstd::encode_all(&tile[..], 1).unwrap(),
            };
        }
        self.shorts(tag::COMPRESSION, &[method])
    }

    pub fn file(self) -> Vec<u8> {
        file(&[self])
    }
}

fn packed_run(run: &[u8]) -> [u8; 2] {
    [(257 - run.len()) as u8, run[0]]
}

/// Each page's directory comes after its values, so the file ends with the last one's link to the next.
pub fn file(pages: &[Page]) -> Vec<u8> {
    let mut file = b"II*\0\0\0\0\0".to_vec();
    for page in pages {
        let link = file.len() - 4;
        let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
        for tile in &page.tiles {
            offsets.push(file.len() as u32);
            lengths.push(tile.len() as u32);
            file.extend(tile);
        }
        let tags = if page.tags.contains_key(&tag::TILE_WIDTH) {
            [tag::TILE_OFFSETS, tag::TILE_BYTE_COUNTS]
        } else {
            [tag::STRIP_OFFSETS, tag::STRIP_BYTE_COUNTS]
        };
        let page = page.clone().longs(tags[0], &offsets).longs(tags[1], &lengths);
        let mut directory = (page.tags.len() as u16).to_le_bytes().to_vec();
        for (tag, (kind, count, mut bytes)) in page.tags {
            if bytes.len() > 4 {
                let place = file.len() as u32;
                file.append(&mut bytes);
                bytes.extend(place.to_le_bytes());
            }
            bytes.resize(4, 0);
            directory.extend(
                [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes(), &bytes].concat(),
            );
        }
        let start = file.len() as u32;
        file[link..link + 4].copy_from_slice(&start.to_le_bytes());
        file.extend(directory.into_iter().chain([0; 4]));
    }
    file
}
