//! GDAL's XML: the metadata tag in a GeoTIFF, and the `.aux.xml` beside a grid of any format.

use anyhow::{Context, Result, bail, ensure};
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::Event;

use super::REPROJECT;
use super::crs::Crs;
use super::declared::{Declared, Scaling, metres_in, number, shown, squeezed};
use super::place::Transform;

const DEEPEST: usize = 32;
const MOST_ATTRIBUTES: usize = 32;

/// Names are in lower case, because GDAL reads them in any.
struct Element {
    name: String,
    attributes: Vec<(String, String)>,
    text: String,
}

impl Element {
    fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value.trim())
    }

    fn is_numbered(&self, attribute: &str, band: u32) -> bool {
        self.attribute(attribute).is_some_and(|value| value.parse() == Ok(band))
    }
}

pub struct Metadata<'a> {
    declared: &'a mut Declared,
    source: &'a str,
    /// Whether the grid stores whole numbers, which are unlikely to have been scaled already.
    is_whole: bool,
    scale: Option<f64>,
    offset: Option<f64>,
    transform: Option<Transform>,
}

impl<'a> Metadata<'a> {
    /// Returns where it puts the grid, if it says.
    pub fn read(
        xml: &str,
        source: &'a str,
        is_whole: bool,
        declared: &'a mut Declared,
    ) -> Result<Option<Transform>> {
        let mut metadata = Self { declared, source, is_whole, scale: None, offset: None, transform: None };
        each_element(xml, source, |parents, element| metadata.take(parents, element))?;
        if let Some(scaling) = Scaling::of(metadata.scale, metadata.offset) {
            metadata.declared.scaling(scaling, source)?;
        }
        Ok(metadata.transform)
    }

    fn take(&mut self, parents: &[Element], element: &Element) -> Result<()> {
        let source = self.source;
        let text = element.text.trim();
        let band = parents.iter().find(|parent| parent.name == "pamrasterband");
        if band.is_some_and(|band| !band.is_numbered("band", 1)) {
            return Ok(());
        }
        let parent = parents.last().map_or("", |parent| &parent.name);
        match (parent, element.name.as_str()) {
            ("pamrasterband", role) => self.property(role, text),
            (_, "item") => match (element.attribute("sample"), element.attribute("role")) {
                (Some(_), _) if !element.is_numbered("sample", 0) => Ok(()),
                (Some(_), Some(role)) => self.property(&role.to_lowercase(), text),
                _ => self.remark(element.attribute("name").unwrap_or_default(), text),
            },
            (_, "mdi") => self.remark(element.attribute("key").unwrap_or_default(), text),
            ("pamdataset", "srs") | ("spatialreference", "wkt") => {
                Crs { declared: self.declared, source: &format!("the CRS in {source}") }.text(text)
            }
            ("pamdataset", "geotransform") => {
                let terms = text.split(',').take(7).map(|term| number(term, &format!("a term in {source}")));
                let terms = terms.collect::<Result<Vec<_>>>()?.try_into().ok();
                let transform =
                    Transform(terms.with_context(|| format!("{source} has a damaged GeoTransform"))?);
                ensure!(self.transform.replace(transform).is_none(), "{source} gives GeoTransform twice");
                Ok(())
            }
            ("gcplist", "gcp") | ("sourcegcps" | "coeffx", _) => {
                bail!("{source} places it by control points. {REPROJECT}")
            }
            _ => Ok(()),
        }
    }

    /// What GDAL itself knows of a band.
    fn property(&mut self, role: &str, text: &str) -> Result<()> {
        let source = self.source;
        let term = match role {
            "scale" => &mut self.scale,
            "offset" => &mut self.offset,
            "unittype" => return self.declared.named_unit(text, source),
            "description" => {
                self.description(text, &format!("the description in {source}"));
                return Ok(());
            }
            "nodatavalue" => return self.declared.void(text, source),
            _ => return Ok(()),
        };
        let value = number(text, &format!("the {role} in {source}"))?;
        ensure!(term.replace(value).is_none_or(|earlier| earlier == value), "{source} gives two {role}s");
        Ok(())
    }

    /// Such as "Elevation in feet".
    fn description(&mut self, text: &str, source: &str) {
        let text = text.to_lowercase();
        let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric()).take(200).collect();
        let units = words.windows(2).filter(|pair| ["in", "elevation", "height", ""].contains(&pair[0]));
        for metres in units.filter(|pair| pair[1] != "km").filter_map(|pair| metres_in(pair[1])) {
            self.declared.doubt_unit(metres, source);
        }
    }

    /// Free names and values, which GDAL copies unchanged even when it converts the heights.
    fn remark(&mut self, name: &str, text: &str) -> Result<()> {
        let source = format!("“{}” in {}", shown(name), self.source);
        let value = text.parse().ok().filter(|_| self.is_whole);
        match squeezed(name).as_str() {
            "nodatavalues" => {
                text.split_whitespace().take(1).try_for_each(|text| self.declared.void(text, &source))?
            }
            "fillvalue" | "missingvalue" | "nodata" | "nodatavalue" if text.parse::<f64>().is_ok() => {
                self.declared.void(text, &source)?;
            }
            "scale" | "scalefactor" | "zscale" | "zfactor" => {
                self.declared.doubt_scaling(Scaling::of(value, None).unwrap_or(Scaling::NONE), &source);
            }
            "offset" | "addoffset" | "zoffset" => {
                self.declared.doubt_scaling(Scaling::of(None, value).unwrap_or(Scaling::NONE), &source);
            }
            name if name.contains("vert") && text.to_lowercase().contains("ellipsoid") => {
                bail!("{source} puts its heights above the ellipsoid. Give heights above sea level")
            }
            name if name.contains("description") => self.description(text, &source),
            name if name.contains("unit") => {
                self.declared.doubt_unit(metres_in(text).unwrap_or(1.0), &source)
            }
            _ => {}
        }
        Ok(())
    }
}

/// Gives `take` each element as it closes, after the elements that hold it.
fn each_element(
    xml: &str,
    source: &str,
    mut take: impl FnMut(&[Element], &Element) -> Result<()>,
) -> Result<()> {
    let damaged = || format!("{source} is damaged or cut short");
    let mut reader = quick_xml::Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut open: Vec<Element> = Vec::new();
    loop {
        let text = match reader.read_event().ok().with_context(damaged)? {
            Event::Start(start) => {
                let mut attributes = Vec::new();
                for attribute in start.attributes() {
                    let attribute = attribute.ok().with_context(damaged)?;
                    attributes.push((attribute.key.0.to_lowercase(), attribute.value.into_owned()));
                    ensure!(attributes.len() <= MOST_ATTRIBUTES, damaged());
                }
                open.push(Element { name: start.name().0.to_lowercase(), attributes, text: String::new() });
                ensure!(open.len() <= DEEPEST, damaged());
                continue;
            }
            Event::End(_) => {
                let element = open.pop().with_context(damaged)?;
                take(&open, &element)?;
                continue;
            }
            Event::Text(text) => text.xml10_content().into_owned(),
            Event::CData(text) => text.xml10_content().into_owned(),
            Event::GeneralRef(name) => match name.resolve_char_ref() {
                Ok(Some(letter)) => letter.to_string(),
                _ => resolve_predefined_entity(&name.xml10_content()).unwrap_or("\u{fffd}").to_owned(),
            },
            Event::Eof => return open.is_empty().then_some(()).with_context(damaged),
            _ => continue,
        };
        match open.last_mut() {
            Some(element) => element.text += &text,
            None => ensure!(text.trim().is_empty(), damaged()),
        }
    }
}
