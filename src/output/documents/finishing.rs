//! What printpdf cannot do: carry pages from other PDFs, nest bookmarks, and write the same bytes twice.

use anyhow::{Context, bail};
use lopdf::{Document, ObjectId, dictionary, text_string};
use printpdf::{PdfDocument, PdfParseErrorSeverity, PdfSaveOptions};

use super::attached::{Layers, Sheet};
use super::outline::outline;
use super::pages::Page;

/// What a page calls an attached sheet.
pub fn form_name(sheet: &Sheet) -> String {
    format!("Sheet{}", sheet.form.0)
}

/// `attachments` holds the forms of the attached sheets in `pages`.
pub fn finish(
    drawn: &PdfDocument,
    pages: &[Page],
    attachments: Document,
    layers: Layers,
) -> anyhow::Result<Vec<u8>> {
    let options = PdfSaveOptions { optimize: false, image_optimization: None, ..Default::default() };
    let mut warnings = Vec::new();
    let mut document = drawn.to_lopdf_document(&options, &mut warnings);
    if let Some(fault) = warnings.iter().find(|warning| warning.severity == PdfParseErrorSeverity::Error) {
        bail!("the PDF cannot be written: {}", fault.msg);
    }
    // The attachments keep their numbers, which the sheets and layers already hold.
    if !attachments.objects.is_empty() {
        document.renumber_objects_with(attachments.max_id + 1);
        document.objects.extend(attachments.objects);
    }
    let ids: Vec<ObjectId> = document.page_iter().collect();
    for (page, id) in pages.iter().zip(&ids) {
        if let Some(sheet) = &page.attached {
            let resources = document.get_dictionary(*id)?.get_deref(b"Resources", &document)?.as_dict()?;
            let forms = resources.get(b"XObject")?.as_reference()?;
            document.get_dictionary_mut(forms)?.set(form_name(sheet), sheet.form);
        }
    }

    let bookmarks = outline(&mut document, pages, &ids);
    let catalogue = document.catalog_mut()?;
    catalogue.set("Outlines", bookmarks);
    catalogue.set("PageMode", "UseOutlines");
    catalogue.set("Lang", text_string("en-AU"));
    catalogue.set("ViewerPreferences", dictionary! { "DisplayDocTitle" => true });
    if let Some(layers) = layers.properties() {
        catalogue.set("OCProperties", layers);
    }
    // An attachment may use anything up to this version.
    document.version = "1.7".into();
    // Even empty, this entry would claim that the file is PDF/X.
    let information = document.trailer.get(b"Info")?.as_reference()?;
    document.get_dictionary_mut(information)?.remove(b"GTS_PDFXVersion");
    // printpdf makes it at random.
    document.trailer.remove(b"ID");
    document.compress();
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).context("the PDF cannot be written")?;
    Ok(bytes)
}
