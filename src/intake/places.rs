//! Sites from Google Earth or a GPS: the named points of a KML, KMZ or GPX file.

use super::sheet::package::{self, Package, Xml};
use super::sheet::{Budget, decode};
use super::{Fault, kind, latitude, longitude, one_line, quote};
use crate::engine::assessment::Place;
use crate::engine::geo::Position;

pub const MOST_PLACES: usize = 1000;
/// Of the file, and of a KMZ's KML once it is unzipped.
const LARGEST_MB: usize = 20;
const LONGEST_NAME: usize = 200;

#[derive(Default)]
pub struct Places {
    pub sites: Vec<Place>,
    /// Paths, areas, routes and tracks, which are not sites.
    pub left_out: usize,
}

/// It is for `read`, and is not a table.
pub fn are_in(bytes: &[u8]) -> bool {
    if let Some(kind) = kind::of_bytes(bytes) {
        return kind == kind::KMZ;
    }
    let start = decode(&bytes[..bytes.len().min(2000)]).map(|text| text.to_lowercase()).unwrap_or_default();
    start.trim_start().starts_with('<') && (start.contains("<kml") || start.contains("<gpx"))
}

/// A point's third coordinate is the ground's height or nothing, and never a mast's, so it is not used.
pub fn read(bytes: &[u8]) -> Result<Places, Fault> {
    if bytes.len() > LARGEST_MB << 20 {
        return Err(Fault::in_file(format!("the file is larger than {LARGEST_MB} MB")));
    } else if !are_in(bytes) {
        return Err(Fault::in_file("the file is not KML, KMZ or GPX"));
    }
    let mut budget = Budget::for_file(bytes.len(), LARGEST_MB);
    let mut reader = Reader::default();
    if kind::of_bytes(bytes).is_some() {
        let mut zip = Package::open(bytes, &budget)?;
        for name in zip.names_ending(".kml") {
            zip.walk(&name, |piece| reader.take(piece))?;
        }
    } else {
        let text = decode(bytes)?;
        let size = text.len() as u64;
        package::walk("its XML", text.as_bytes(), size, &mut budget.xml_pieces, |piece| reader.take(piece))?;
    }
    if reader.places.sites.is_empty() {
        return Err(Fault::in_file("the file has no placemark or waypoint that is a point"));
    }
    Ok(reader.places)
}

#[derive(Default)]
struct Reader {
    /// The elements that are open, outermost first.
    within: Vec<String>,
    name: String,
    /// Of each point of the placemark: `longitude,latitude`.
    points: Vec<String>,
    places: Places,
}

impl Reader {
    fn take(&mut self, piece: Xml) -> Result<(), Fault> {
        match piece {
            Xml::Open(element, tag) => {
                match element {
                    "Placemark" => self.start(Vec::new()),
                    "wpt" => {
                        let [east, south] = package::attributes(tag, ["lon", "lat"])?;
                        self.start(vec![format!("{east},{south}")]);
                    }
                    "Point" if self.points.len() < 2 => self.points.push(String::new()),
                    "rte" | "trk" => self.places.left_out += 1,
                    "NetworkLink" => {
                        let cause = "the file links to places elsewhere. Save the folder that holds the sites themselves";
                        return Err(Fault::in_file(cause));
                    }
                    _ => {}
                }
                self.within.push(element.to_owned());
            }
            Xml::Text(text) => match (&self.within[..], self.points.last_mut()) {
                ([.., holder, element], _)
                    if element == "name" && (holder == "Placemark" || holder == "wpt") =>
                {
                    package::append(&mut self.name, text)?
                }
                ([.., holder, element], Some(point)) if element == "coordinates" && holder == "Point" => {
                    package::append(point, text)?
                }
                _ => {}
            },
            Xml::Close(element) => {
                self.within.pop();
                if matches!(element, "Placemark" | "wpt") {
                    self.finish()?;
                }
            }
        }
        Ok(())
    }

    fn start(&mut self, points: Vec<String>) {
        self.name.clear();
        self.points = points;
    }

    fn finish(&mut self) -> Result<(), Fault> {
        let sites = &mut self.places.sites;
        let name = match one_line(&self.name) {
            none if none.is_empty() => format!("Site {}", sites.len() + 1),
            name => name,
        };
        let fault = |cause: &str| Fault::in_file(format!("the place {}: {cause}", quote(&name)));
        let position = match &self.points[..] {
            [] => {
                self.places.left_out += 1;
                return Ok(());
            }
            [point] => position(point).map_err(|cause| fault(&cause))?,
            _ => return Err(fault("It has several points. Give each its own placemark.")),
        };
        if name.chars().count() > LONGEST_NAME {
            return Err(fault(&format!("The name must be {LONGEST_NAME} characters or fewer.")));
        }
        match sites.iter().find(|known| known.name.to_lowercase() == name.to_lowercase()) {
            Some(known) if known.position.is_at(position) => {}
            Some(_) => return Err(fault("Another place has that name. Give each its own.")),
            None if sites.len() == MOST_PLACES => {
                return Err(Fault::in_file(format!("the file has over {MOST_PLACES} places")));
            }
            None => sites.push(Place { name, position }),
        }
        Ok(())
    }
}

fn position(text: &str) -> Result<Position, String> {
    let numbers: Result<Vec<f64>, _> = text.split(',').take(4).map(|part| part.trim().parse()).collect();
    let Ok([east, north] | [east, north, _]) = numbers.as_deref() else {
        return Err(format!("{} is not a longitude and a latitude.", quote(text.trim())));
    };
    if *north > 0.0 {
        return Err(format!("Its latitude, {north}, is north of the equator. South is negative."));
    }
    Ok(Position::new(latitude(&north.to_string())?, longitude(&east.to_string())?))
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, Write};

    use super::*;
    use crate::common::mutation::survives;

    fn kml(placemarks: &str) -> String {
        format!(
            "<?xml version='1.0'?><kml xmlns='http://www.opengis.net/kml/2.2'><Folder><name>Masts</name>{placemarks}</Folder></kml>"
        )
    }

    fn point(name: &str, coordinates: &str) -> String {
        format!(
            "<Placemark><name>{name}</name><Point><coordinates>{coordinates}</coordinates></Point></Placemark>"
        )
    }

    fn kmz(text: &str) -> Vec<u8> {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        zip.start_file("doc.kml", zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
        zip.finish().unwrap().into_inner()
    }

    const GPX: &str = "<gpx><metadata><name>Trip</name></metadata><wpt lat='-27.3' lon='117.62'><ele>431</ele>\
        <name>Mill &amp; bore</name></wpt><trk><name>Road</name><trkseg><trkpt lat='-27' lon='117'/></trkseg></trk></gpx>";

    #[test]
    fn each_form_gives_its_points_and_counts_what_is_not_one() {
        let road = "<Placemark><name>Road</name><LineString><coordinates>117,-27 118,-27</coordinates></LineString></Placemark>";
        let text = kml(&(point("<![CDATA[Mill & bore]]>", "\n 117.62,-27.3,431 \n") + road));
        let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.clone().into_bytes(), wide, kmz(&text), GPX.into()] {
            let places = read(&bytes).unwrap();
            let expected = Place { name: "Mill & bore".into(), position: Position::new(-27.3, 117.62) };
            assert_eq!((places.sites, places.left_out), (vec![expected], 1));
        }
        assert!(!are_in(b"name,latitude\n<kml>,-27"));
    }

    #[test]
    fn a_file_that_could_misplace_a_site_is_refused_with_the_cause() {
        let pit = point("Pit", "117.55,-27.26");
        for (text, cause) in [
            (kml(&point("Pit", "-27.26,117.55")), "north of the equator"),
            (kml(&point("Pit", "117.55,27.26")), "north of the equator"),
            (kml(&point("Pit", "117,55,-27,26")), "not a longitude and a latitude"),
            (kml(&point("Pit", "NaN,NaN")), "“Pit”"),
            (kml(&(pit.clone() + &point("pit", "117.6,-27.26"))), "Another place has that name"),
            (kml(&pit.replace("</Point>", "</Point><Point/>")), "several points"),
            (kml(&(pit.clone() + "<NetworkLink/>")), "links to places elsewhere"),
            (kml(""), "no placemark"),
            (kml(&pit).replace("</kml>", ""), "cut short"),
            (kml(&(0..1001).map(|n| point(&n.to_string(), "117,-27")).collect::<String>()), "over 1000"),
        ] {
            let fault = read(text.as_bytes()).err().unwrap().to_string();
            assert!(fault.contains(cause), "{fault}");
        }
    }

    #[test]
    fn no_damage_to_a_file_of_sites_panics() {
        let text = kml(&point("Pit", "117.55,-27.26"));
        survives("places", &[kmz(&text), text.into_bytes(), GPX.into()], 500, |bytes| read(bytes).is_ok());
    }
}
