//! What printpdf cannot do: carry pages from other PDFs, nest bookmarks, tag, and write the same bytes twice.

use anyhow::{Context, bail};
use lopdf::{Document, ObjectId, SaveOptions, Stream, dictionary, text_string};
use printpdf::{PdfDocument, PdfParseErrorSeverity, PdfSaveOptions};

use super::attached::{Layers, Sheet};
use super::outline::outline;
use super::pages::Page;
use super::structure::Structure;

/// What a page calls an attached sheet.
pub fn form_name(sheet: &Sheet) -> String {
    format!("Sheet{}", sheet.form.0)
}

/// `attachments` holds the forms of the attached sheets in `pages`.
pub fn finish(
    drawn: &PdfDocument,
    pages: &[Page],
    structure: &Structure,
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
        if let Some((sheet, _)) = &page.attached {
            let resources = document.get_dictionary(*id)?.get_deref(b"Resources", &document)?.as_dict()?;
            let forms = resources.get(b"XObject")?.as_reference()?;
            document.get_dictionary_mut(forms)?.set(form_name(sheet), sheet.form);
        }
    }

    let bookmarks = outline(&mut document, pages, &ids);
    let tree = structure.write(&mut document, &ids)?;
    let metadata = document.add_object(metadata(&drawn.metadata.info.document_title));
    let catalogue = document.catalog_mut()?;
    catalogue.set("StructTreeRoot", tree);
    catalogue.set("MarkInfo", dictionary! { "Marked" => true });
    catalogue.set("Metadata", metadata);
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
    // Each cell of a table is an object, and unpacked they would outweigh the pages.
    let packed = SaveOptions { use_object_streams: true, use_xref_streams: true, ..Default::default() };
    document.save_with_options(&mut bytes, packed).context("the PDF cannot be written")?;
    Ok(bytes)
}

/// The title as XMP, which is where newer readers look for it.
fn metadata(title: &str) -> Stream {
    let packet = format!(
        "<?xpacket begin=\"\u{feff}\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?><x:xmpmeta xmlns:x=\"adobe:ns:meta/\">\
         <rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">\
         <rdf:Description rdf:about=\"\" xmlns:dc=\"http://purl.org/dc/elements/1.1/\">\
         <dc:title><rdf:Alt><rdf:li xml:lang=\"x-default\">{}</rdf:li></rdf:Alt></dc:title>\
         </rdf:Description></rdf:RDF></x:xmpmeta><?xpacket end=\"r\"?>",
        quick_xml::escape::escape(title)
    );
    Stream::new(dictionary! { "Type" => "Metadata", "Subtype" => "XML" }, packet.into())
        .with_compression(false)
}
