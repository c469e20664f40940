//! A server on loopback with tiles in the layout of Copernicus GLO-90, and faults on request.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::time::Duration;

const OCEAN: &str = "S30E113";
const VERSION: &str = "\"first\"";

#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    Missing,
    /// The connection closes after a tenth of the tile.
    Cut,
    Unavailable,
    /// An error page with status 200, and this media type.
    Page(&'static str),
    AnotherTile,
    /// One byte of the compressed heights is wrong.
    Damaged,
    /// A byte at a time, until it is mended.
    Slow,
}

#[derive(Default)]
struct State {
    /// By tile: what goes wrong, and for how many more requests.
    faults: HashMap<String, (Fault, usize)>,
    /// Each request's tile and first byte.
    requests: Vec<(String, usize)>,
}

#[derive(Clone)]
pub struct Tiles {
    pub url: String,
    side: usize,
    block: Arc<OnceLock<Vec<u8>>>,
    state: Arc<Mutex<State>>,
}

impl Tiles {
    /// Real tiles have 1200 cells a side. In each, the height is 200 m, plus 1/8 m a row and 1/4 m a column.
    pub fn start(side: usize) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let tiles = Self { url, side, block: Arc::default(), state: Arc::default() };
        let server = tiles.clone();
        thread::spawn(move || listener.incoming().flatten().for_each(|stream| drop(server.answer(stream))));
        tiles
    }

    pub fn fail(&self, tile: &str, fault: Fault, times: usize) {
        self.state.lock().unwrap().faults.insert(tile.to_owned(), (fault, times));
    }

    pub fn mend(&self) {
        self.state.lock().unwrap().faults.clear();
    }

    /// The first byte of each request for the tiles whose names start with `tile`.
    pub fn requests(&self, tile: &str) -> Vec<usize> {
        let requests = &self.state.lock().unwrap().requests;
        requests.iter().filter(|(own, _)| own.starts_with(tile)).map(|(_, start)| *start).collect()
    }

    fn answer(&self, mut stream: TcpStream) -> std::io::Result<()> {
        let lines = BufReader::new(&stream).lines().map_while(Result::ok);
        let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
        let header = |name: &str| {
            head.iter().find_map(|line| Some(line.to_lowercase().strip_prefix(name)?.to_owned()))
        };
        let range = header("range: bytes=").filter(|_| header("if-range: ").as_deref() == Some(VERSION));
        let start = range.map_or(0, |range| range.trim_end_matches('-').parse().unwrap());
        let corner = head.first().and_then(|line| corner(line));
        let tile = corner.map(|(south, west)| format!("S{south}E{west}")).unwrap_or_default();
        let fault = {
            let mut state = self.state.lock().unwrap();
            state.requests.push((tile.clone(), start));
            state.faults.get_mut(&tile).filter(|(_, times)| *times > 0).map(|(fault, times)| {
                *times -= 1;
                *fault
            })
        };

        let mut reply = |status: &str, headers: &str, body: &[u8], sent: usize| {
            let length = body.len();
            write!(
                stream,
                "HTTP/1.1 {status}\r\n{headers}Content-Length: {length}\r\nConnection: close\r\n\r\n"
            )?;
            let mut body = &body[..sent.min(length)];
            while fault == Some(Fault::Slow)
                && body.len() > 1
                && !self.state.lock().unwrap().faults.is_empty()
            {
                stream.write_all(body.split_off(..1).unwrap())?;
                thread::sleep(Duration::from_millis(100));
            }
            stream.write_all(body)
        };
        let Some((south, west)) = corner.filter(|_| tile != OCEAN && fault != Some(Fault::Missing)) else {
            return reply("404 Not Found", "", b"<Error><Code>NoSuchKey</Code></Error>", usize::MAX);
        };
        let mut file = self.file(south, west + u32::from(fault == Some(Fault::AnotherTile)));
        let size = file.len();
        match fault {
            Some(Fault::Unavailable) => return reply("503 Slow Down", "", b"", 0),
            Some(Fault::Page(kind)) => {
                return reply(
                    "200 OK",
                    &format!("Content-Type: {kind}\r\n"),
                    b"<html>Sign in</html>",
                    usize::MAX,
                );
            }
            Some(Fault::Damaged) => file[size - 40] ^= 0x10,
            _ => {}
        }
        let sent = if fault == Some(Fault::Cut) { size / 10 } else { size };
        let headers = format!("Content-Type: image/tiff\r\nETag: {VERSION}\r\n");
        if start == 0 {
            return reply("200 OK", &headers, &file, sent);
        }
        let headers = format!("{headers}Content-Range: bytes {start}-{}/{size}\r\n", size - 1);
        reply("206 Partial Content", &headers, &file[start..], sent)
    }

    /// Float32 and PixelIsPoint, in one block that is larger than the image.
    fn file(&self, south: u32, west: u32) -> Vec<u8> {
        let (side, block_side) = (self.side as u32, self.side.next_power_of_two() as u32);
        let (block, step) = (self.block.get_or_init(|| block(self.side)), 1.0 / f64::from(side));
        let place = [step, step, 0.0, 0.0, 0.0, 0.0, f64::from(west), 1.0 - f64::from(south), 0.0];
        let keys: [u16; 16] = [1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 2, 2048, 0, 1, 4326];
        let (short, long, double, values) = (3, 4, 12, 8 + 2 + 15 * 12 + 4);
        let tags: [(u16, u16, u32, u32); 15] = [
            (256, long, 1, side),
            (257, long, 1, side),
            (258, short, 1, 32),
            (259, short, 1, 8),
            (262, short, 1, 1),
            (277, short, 1, 1),
            (317, short, 1, 3),
            (322, long, 1, block_side),
            (323, long, 1, block_side),
            (324, long, 1, values + 104),
            (325, long, 1, block.len() as u32),
            (339, short, 1, 3),
            (33550, double, 3, values),
            (33922, double, 6, values + 24),
            (34735, short, 16, values + 72),
        ];
        let mut file = b"II*\0\x08\0\0\0\x0f\0".to_vec();
        for (tag, kind, count, value) in tags {
            file.extend(
                [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &count.to_le_bytes(), &value.to_le_bytes()]
                    .concat(),
            );
        }
        file.extend([0; 4].into_iter().chain(place.into_iter().flat_map(f64::to_le_bytes)));
        file.extend(keys.into_iter().flat_map(u16::to_le_bytes).chain(block.iter().copied()));
        file
    }
}

/// Degrees south and east, if the request is for a tile at its proper path.
fn corner(request: &str) -> Option<(u32, u32)> {
    let (name, rest) = request.strip_prefix("GET /")?.split_once('/')?;
    rest.strip_prefix(name)?.strip_prefix(".tif ")?;
    let degrees =
        name.strip_prefix("Copernicus_DSM_COG_30_S")?.strip_suffix("_00_DEM")?.split_once("_00_E")?;
    degrees.0.parse().ok().zip(degrees.1.parse().ok())
}

/// DEFLATE with predictor 3: each row's bytes are grouped by significance, and then differenced.
fn block(side: usize) -> Vec<u8> {
    let mut deflate = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    let cells = 0..side.next_power_of_two();
    for row in cells.clone() {
        let height = |column: usize| (200.0 + row as f32 / 8.0 + column as f32 / 4.0).to_be_bytes();
        let bytes = (0..4).flat_map(|byte| cells.clone().map(move |column| height(column)[byte]));
        let steps = bytes.scan(0, |last, byte| Some(byte.wrapping_sub(std::mem::replace(last, byte))));
        deflate.write_all(&steps.collect::<Vec<u8>>()).unwrap();
    }
    deflate.finish().unwrap()
}
