//! Large attachments.

use std::sync::LazyLock;

use lopdf::{Document, Stream, dictionary};

use super::{Browser, pdf};

/// A PDF that says `words`, and has a picture of so many bytes that no compression can shrink.
pub fn scan(words: &str, bytes: usize) -> Vec<u8> {
    static NOISE: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let mut noise = vec![0; 1 << 20];
        fastrand::Rng::with_seed(1).fill(&mut noise);
        noise
    });
    let mut content = NOISE.repeat(bytes.div_ceil(NOISE.len()));
    content.truncate(bytes);
    let mut document = Document::load_mem(&pdf(words)).unwrap();
    let picture = dictionary! { "Subtype" => "Image", "Filter" => "DCTDecode" };
    let picture = document.add_object(Stream::new(picture, content));
    let page = document.page_iter().next().unwrap();
    document.add_xobject(page, "Scan", picture).unwrap();
    let mut file = Vec::new();
    document.save_to(&mut file).unwrap();
    file
}

/// Sends a message or a note with these files, and fails the test if it is refused.
#[track_caller]
pub fn attach_all(browser: &Browser, case: &str, action: &str, files: &[(String, Vec<u8>)]) {
    let page = browser.action(case, action);
    let form = page.fill(&page.button(), &[("text", "Attached.")]);
    let form = files.iter().fold(form, |form, (name, content)| form.attach("files", name, content.clone()));
    form.send().with_status(200);
}
