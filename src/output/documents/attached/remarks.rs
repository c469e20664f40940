//! What a sheet must say about the file as a whole.

use std::collections::HashSet;

use lopdf::Object;

use super::canvas::Canvas;
use super::layers::Hidden;
use crate::intake::attachment::Flaw;
use crate::intake::attachment::pdf::Pdf;

const MOST_NAMES: usize = 20;

pub fn on_first_sheet(canvas: &mut Canvas, hidden: &Hidden) -> Result<(), Flaw> {
    let source = canvas.source;
    let files = embedded_files(source)?;
    if source.dictionary(source.catalogue()?, "Collection").is_some() {
        canvas.remark("This file is a portfolio, and only its cover is shown here.".to_owned())?;
    }
    if !files.is_empty() {
        let names = listed(&files);
        canvas.remark(format!(
            "It holds other files, which are not shown here: {names}. See the original file."
        ))?;
    }
    if !hidden.names.is_empty() {
        let names = listed(&hidden.names);
        canvas.remark(format!("It has layers that are switched off, and so not shown: {names}."))?;
    }
    Ok(())
}

pub fn on_every_sheet(canvas: &mut Canvas) -> Result<(), Flaw> {
    let source = canvas.source;
    let form = source.dictionary(source.catalogue()?, "AcroForm");
    if form.is_some_and(|form| !source.get(form, "XFA").is_null()) {
        let remark = "This is an XFA form, whose pages and entries may differ in Adobe's reader. See the original file.";
        canvas.remark(remark.to_owned())?;
    }
    if source.has_gaps {
        canvas.remark("Part of this file is damaged, so something may be missing here.".to_owned())?;
    }
    Ok(())
}

pub fn file_name(source: &Pdf, file: &Object) -> String {
    let Ok(entries) = source.resolve(file).as_dict() else { return source.text(file) };
    let names = ["UF", "F"].map(|key| source.text_of(entries, key));
    names.into_iter().find(|name| !name.is_empty()).unwrap_or_default()
}

fn embedded_files(source: &Pdf) -> Result<Vec<String>, Flaw> {
    let mut waiting: Vec<&Object> = source.items(source.catalogue()?, "EmbeddedFiles").iter().collect();
    let mut seen = HashSet::new();
    let mut names = Vec::new();
    while let Some(node) = waiting.pop() {
        let is_new = node.as_reference().map_or(true, |id| seen.insert(id));
        let Some(node) = source.resolve(node).as_dict().ok().filter(|_| is_new) else { continue };
        let (kids, pairs) = (source.items(node, "Kids"), source.items(node, "Names"));
        source.budget.hold(32 * (kids.len() + pairs.len()))?;
        waiting.extend(kids.iter().rev());
        names.extend(pairs.iter().skip(1).step_by(2).map(|file| file_name(source, file)));
    }
    Ok(names)
}

fn listed(names: &[String]) -> String {
    let mut shown: Vec<String> = names.iter().take(MOST_NAMES).map(|name| format!("“{name}”")).collect();
    if names.len() > MOST_NAMES {
        shown.push(format!("and {} more", names.len() - MOST_NAMES));
    }
    shown.join(", ")
}
