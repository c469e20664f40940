//! Optional content (ISO 32000-1 §8.11): the layers of a page that can be switched on and off.

use std::collections::HashSet;

use lopdf::{Dictionary, Object, ObjectId, dictionary};

use super::copier::Copier;
use crate::intake::attachment::Flaw;
use crate::intake::attachment::pdf::Pdf;

const DEEPEST_EXPRESSION: usize = 16;

/// The layers of all of a pack's attachments. Without this list a viewer would show the hidden ones.
#[derive(Default)]
pub struct Layers {
    all: Vec<Object>,
    hidden: Vec<Object>,
}

impl Layers {
    /// Returns those of `source` that are off when a reader opens it.
    pub(super) fn add(&mut self, source: &Pdf, copier: &mut Copier) -> Result<Hidden, Flaw> {
        let mut hidden = Hidden::default();
        let Some(properties) = source.dictionary(source.catalogue()?, "OCProperties") else {
            return Ok(hidden);
        };
        let none = Dictionary::new();
        let usual = source.dictionary(properties, "D").unwrap_or(&none);
        let ids = |holder: &Dictionary, key: &str| -> HashSet<ObjectId> {
            source.items(holder, key).iter().filter_map(|item| item.as_reference().ok()).collect()
        };
        let (on, off) = (ids(usual, "ON"), ids(usual, "OFF"));
        // Such a layer says for itself whether it is for the screen, as a watermark for printing does.
        let automatic: HashSet<ObjectId> = (source.items(usual, "AS").iter())
            .filter_map(|rule| source.resolve(rule).as_dict().ok())
            .filter(|rule| source.name(rule, "Event") == b"View")
            .flat_map(|rule| ids(rule, "OCGs"))
            .collect();
        for reference in source.items(properties, "OCGs") {
            let (Ok(id), Ok(layer)) = (reference.as_reference(), source.resolve(reference).as_dict()) else {
                continue;
            };
            let view = source.dictionary(layer, "Usage").and_then(|usage| source.dictionary(usage, "View"));
            let is_off = match view.filter(|_| automatic.contains(&id)) {
                Some(view) => source.name(view, "ViewState") == b"OFF",
                None => off.contains(&id) || (source.name(usual, "BaseState") == b"OFF" && !on.contains(&id)),
            };
            if is_off && hidden.ids.insert(id) {
                hidden.names.push(source.text_of(layer, "Name"));
                self.hidden.push(copier.copy(reference)?);
            }
            self.all.push(copier.copy(reference)?);
        }
        Ok(hidden)
    }

    pub fn properties(self) -> Option<Dictionary> {
        (!self.all.is_empty())
            .then(|| dictionary! { "OCGs" => self.all, "D" => dictionary! { "OFF" => self.hidden } })
    }
}

#[derive(Default)]
pub struct Hidden {
    ids: HashSet<ObjectId>,
    pub names: Vec<String>,
}

impl Hidden {
    pub fn covers(&self, source: &Pdf, annotation: &Dictionary) -> bool {
        let Ok(layer) = annotation.get(b"OC") else { return false };
        let Some(rule) =
            source.resolve(layer).as_dict().ok().filter(|rule| source.name(rule, "Type") == b"OCMD")
        else {
            return !self.is_on(source, layer, 0);
        };
        if let Ok(expression) = rule.get(b"VE") {
            return !self.is_on(source, expression, 0);
        }
        let states: Vec<bool> =
            source.items(rule, "OCGs").iter().map(|layer| self.is_on(source, layer, 0)).collect();
        !states.is_empty()
            && match source.name(rule, "P") {
                b"AllOn" => states.contains(&false),
                b"AllOff" => states.contains(&true),
                b"AnyOff" => !states.contains(&false),
                _ => !states.contains(&true),
            }
    }

    /// Of a layer, or an expression over layers.
    fn is_on(&self, source: &Pdf, expression: &Object, depth: usize) -> bool {
        match source.list(expression) {
            [Object::Name(operator), terms @ ..] if depth < DEEPEST_EXPRESSION => {
                let mut states = terms.iter().map(|term| self.is_on(source, term, depth + 1));
                match operator.as_slice() {
                    b"Not" => !states.all(|is_on| is_on),
                    b"Or" => states.any(|is_on| is_on),
                    _ => states.all(|is_on| is_on),
                }
            }
            _ => !expression.as_reference().is_ok_and(|id| self.ids.contains(&id)),
        }
    }
}
