//! The pages of an uploaded PDF as forms: what each page looks like, and nothing that it does.

mod copier;

use lopdf::{Dictionary, Document, Object, ObjectId, Stream, dictionary};

use super::style::A4;
use crate::figures::scene::Rect;
use copier::Copier;

const LARGEST_CONTENT_BYTES: usize = 100 << 20;
const DEEPEST_PAGE_TREE: usize = 64;
/// An annotation's Hidden and NoView flags.
const UNSEEN: i64 = 2 | 32;

/// Left, bottom, right and top.
type Corners = [f64; 4];

pub struct Sheet {
    pub form: ObjectId,
    /// Something on it has no stored appearance, and only a viewer could draw it.
    pub incomplete: bool,
    corners: Corners,
    /// Clockwise.
    quarter_turns: i64,
}

impl Sheet {
    /// Where the sheet lies when it is fitted upright at the top of `room`, and the matrix that puts it there.
    pub fn fit(&self, room: Rect) -> (Rect, [f64; 6]) {
        let [left, bottom, right, top] = self.corners;
        let (across, up) = (right - left, top - bottom);
        let (width, height) = if self.quarter_turns % 2 == 0 { (across, up) } else { (up, across) };
        let s = (room.width / width).min(room.height / height).min(1.0);
        let place = Rect::new(room.middle().0 - s * width / 2.0, room.y, s * width, s * height);
        let (x, y) = (place.x, A4.height - place.bottom());
        let matrix = match self.quarter_turns {
            0 => [s, 0.0, 0.0, s, x - s * left, y - s * bottom],
            1 => [0.0, -s, s, 0.0, x - s * bottom, y + s * right],
            2 => [-s, 0.0, 0.0, -s, x + s * right, y + s * top],
            _ => [0.0, s, -s, 0.0, x + s * top, y - s * left],
        };
        (place, matrix)
    }
}

/// The attachments' optional layers. Without this list a viewer would show the hidden ones.
#[derive(Default)]
pub struct Layers {
    all: Vec<Object>,
    hidden: Vec<Object>,
}

impl Layers {
    fn add(&mut self, source: &Document, copier: &mut Copier) -> lopdf::Result<()> {
        let properties = source.catalog()?.get_deref(b"OCProperties", source)?.as_dict()?;
        let usual = properties.get_deref(b"D", source)?.as_dict()?;
        let list = |holder: &Dictionary, key: &[u8]| {
            holder.get_deref(key, source).and_then(Object::as_array).cloned().unwrap_or_default()
        };
        let all_off = usual.get(b"BaseState").and_then(Object::as_name).is_ok_and(|state| state == b"OFF");
        let (on, off) = (list(usual, b"ON"), list(usual, b"OFF"));
        for layer in list(properties, b"OCGs") {
            let copy = copier.copy(&layer);
            if off.contains(&layer) || (all_off && !on.contains(&layer)) {
                self.hidden.push(copy.clone());
            }
            self.all.push(copy);
        }
        Ok(())
    }

    pub fn properties(self) -> Option<Dictionary> {
        (!self.all.is_empty())
            .then(|| dictionary! { "OCGs" => self.all, "D" => dictionary! { "OFF" => self.hidden } })
    }
}

pub fn import(bytes: &[u8], target: &mut Document, layers: &mut Layers) -> anyhow::Result<Vec<Sheet>> {
    let source = Document::load_mem(bytes)?;
    let mut copier = Copier::new(&source, target);
    let sheets = source.page_iter().map(|page| sheet(&source, page, &mut copier));
    let sheets = sheets.collect::<anyhow::Result<Vec<Sheet>>>()?;
    anyhow::ensure!(!sheets.is_empty(), "it has no pages");
    // Most files have no layers.
    layers.add(&source, &mut copier).ok();
    copier.finish();
    Ok(sheets)
}

fn sheet(source: &Document, id: ObjectId, copier: &mut Copier) -> anyhow::Result<Sheet> {
    let page = source.get_dictionary(id)?;
    let inherited = |key: &[u8]| {
        let ancestry = std::iter::successors(Some(page), |node| {
            node.get_deref(b"Parent", source).and_then(Object::as_dict).ok()
        });
        ancestry.take(DEEPEST_PAGE_TREE).find_map(|node| node.get(key).ok())
    };
    let page_box = |key: &[u8]| corners(source, inherited(key)?);
    let media = page_box(b"MediaBox").unwrap_or([0.0, 0.0, A4.width, A4.height]);
    let cropped = page_box(b"CropBox").map(|crop| {
        [crop[0].max(media[0]), crop[1].max(media[1]), crop[2].min(media[2]), crop[3].min(media[3])]
    });
    let visible = cropped.filter(has_area).unwrap_or(media);
    let degrees = inherited(b"Rotate").and_then(|turn| source.dereference(turn).ok()?.1.as_float().ok());

    let mut content = content(source, id, copier)?;
    content
        .dict
        .set("Resources", inherited(b"Resources").map_or(dictionary! {}.into(), |own| copier.copy(own)));
    if let Ok(group) = page.get(b"Group") {
        content.dict.set("Group", copier.copy(group));
    }
    // The content is a form of its own, so that no state that it leaves behind can move an annotation.
    let mut objects = dictionary! { "Page" => copier.add(form(content, visible)) };
    let mut operations = "/Page Do\n".to_owned();
    let mut incomplete = false;
    for (index, annotation) in annotations(source, page).enumerate() {
        match appearance(source, annotation, copier) {
            Some((look, placement)) => {
                objects.set(format!("A{index}"), look);
                operations += &format!("q {placement} cm /A{index} Do Q\n");
            }
            None => incomplete |= says_something(source, annotation),
        }
    }
    let whole =
        Stream::new(dictionary! { "Resources" => dictionary! { "XObject" => objects } }, operations.into());
    let quarter_turns = (degrees.unwrap_or(0.0) as i64 / 90).rem_euclid(4);
    Ok(Sheet { form: copier.add(form(whole, visible)), incomplete, corners: visible, quarter_turns })
}

fn content(source: &Document, page: ObjectId, copier: &mut Copier) -> anyhow::Result<Stream> {
    let [only] = source.get_page_contents(page)[..] else {
        return Ok(Stream::new(
            dictionary! {},
            source.get_page_content_with_limit(page, LARGEST_CONTENT_BYTES)?,
        ));
    };
    // A single stream is carried as it is, without being unpacked.
    let stream = source.get_object(only)?.as_stream()?;
    let packing = ["Filter", "DecodeParms"]
        .into_iter()
        .filter_map(|key| Some((key, copier.copy(stream.dict.get_deref(key.as_bytes(), source).ok()?))));
    Ok(Stream::new(packing.collect(), stream.content.clone()))
}

fn form(mut stream: Stream, corners: Corners) -> Stream {
    stream.dict.set("Type", "XObject");
    stream.dict.set("Subtype", "Form");
    stream.dict.set("BBox", corners.map(|number| Object::Real(number as f32)).to_vec());
    stream
}

/// Those that a viewer would show.
fn annotations<'a>(source: &'a Document, page: &'a Dictionary) -> impl Iterator<Item = &'a Dictionary> {
    let all = page.get_deref(b"Annots", source).and_then(Object::as_array).into_iter().flatten();
    all.filter_map(|entry| source.dereference(entry).ok()?.1.as_dict().ok()).filter(|annotation| {
        let flags = annotation.get_deref(b"F", source).and_then(Object::as_i64).unwrap_or(0);
        let kind = annotation.get(b"Subtype").and_then(Object::as_name).unwrap_or_default();
        flags & UNSEEN == 0 && kind != b"Popup"
    })
}

fn says_something(source: &Document, annotation: &Dictionary) -> bool {
    let filled = |field: &Dictionary| {
        field.get_deref(b"V", source).and_then(Object::as_str).is_ok_and(|value| !value.is_empty())
    };
    match annotation.get(b"Subtype").and_then(Object::as_name).unwrap_or_default() {
        b"Link" => false,
        b"Widget" => {
            filled(annotation)
                || annotation.get_deref(b"Parent", source).and_then(Object::as_dict).is_ok_and(filled)
        }
        _ => true,
    }
}

/// An annotation's look as a form, and the matrix that fits it to its place (ISO 32000-1 §12.5.5).
fn appearance(source: &Document, annotation: &Dictionary, copier: &mut Copier) -> Option<(ObjectId, String)> {
    let normal = annotation.get_deref(b"AP", source).ok()?.as_dict().ok()?.get_deref(b"N", source).ok()?;
    let look = match normal {
        Object::Dictionary(states) => {
            states.get_deref(annotation.get_deref(b"AS", source).ok()?.as_name().ok()?, source).ok()?
        }
        look => look,
    };
    let look = look.as_stream().ok()?;
    let place = corners(source, annotation.get(b"Rect").ok()?)?;
    let own = corners(source, look.dict.get(b"BBox").ok()?)?;
    let matrix = look.dict.get(b"Matrix").ok().and_then(|matrix| numbers(source, matrix));
    let [a, b, c, d, e, f] = matrix.unwrap_or([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    let points = [(0, 1), (2, 1), (2, 3), (0, 3)].map(|(x, y)| (own[x], own[y]));
    // The scale and shift along one axis.
    let fit = |moved: [f64; 4], from: f64, to: f64| {
        let (low, high) =
            (moved.into_iter().fold(f64::MAX, f64::min), moved.into_iter().fold(f64::MIN, f64::max));
        let scale = (to - from) / (high - low);
        scale.is_finite().then_some((scale, from - scale * low))
    };
    let (across, x) = fit(points.map(|(x, y)| a * x + c * y + e), place[0], place[2])?;
    let (up, y) = fit(points.map(|(x, y)| b * x + d * y + f), place[1], place[3])?;
    let copy = copier.stream(look);
    Some((copier.add(form(copy, own)), format!("{across:.5} 0 0 {up:.5} {x:.3} {y:.3}")))
}

fn numbers<const COUNT: usize>(source: &Document, array: &Object) -> Option<[f64; COUNT]> {
    let items = source.dereference(array).ok()?.1.as_array().ok()?.iter();
    let numbers = items.map(|item| Some(f64::from(source.dereference(item).ok()?.1.as_float().ok()?)));
    numbers.collect::<Option<Vec<f64>>>()?.try_into().ok()
}

/// A PDF may give any two opposite corners.
fn corners(source: &Document, array: &Object) -> Option<Corners> {
    let [x1, y1, x2, y2] = numbers(source, array)?;
    Some([x1.min(x2), y1.min(y2), x1.max(x2), y1.max(y2)]).filter(has_area)
}

fn has_area(corners: &Corners) -> bool {
    corners.iter().all(|number| number.is_finite()) && corners[0] < corners[2] && corners[1] < corners[3]
}
