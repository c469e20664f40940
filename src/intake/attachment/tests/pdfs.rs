use std::collections::BTreeMap;
use std::sync::Arc;

use lopdf::encryption::crypt_filters::{Aes128CryptFilter, Aes256CryptFilter, CryptFilter};
use lopdf::{Document, EncryptionState, EncryptionVersion, Object, Permissions};

use super::super::pdf::Pdf;
use super::super::{Flaw, check};
use super::refused;

pub fn stream(entries: &str, content: &str) -> String {
    format!("<<{entries} /Length {}>>\nstream\n{content}\nendstream", content.len())
}

/// Objects are numbered from 1, which is the catalogue.
fn written(objects: &[&str]) -> String {
    let mut file = "%PDF-1.7\n".to_owned();
    let mut table = format!("xref\n0 {}\n0000000000 65535 f \n", objects.len() + 1);
    for (number, object) in (1..).zip(objects) {
        table += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    format!(
        "{file}{table}trailer\n<</Size {} /Root 1 0 R>>\nstartxref\n{}\n%%EOF\n",
        objects.len() + 1,
        file.len()
    )
}

/// With more entries for the catalogue and the page. `more` are numbered from 5.
pub fn one_page(catalogue: &str, page: &str, more: &[&str]) -> Vec<u8> {
    let font = "/Font <</F <</Type/Font /Subtype/Type1 /BaseFont/Helvetica>>>>";
    let first = [
        format!("<</Type/Catalog /Pages 2 0 R {catalogue}>>"),
        format!("<</Type/Pages /Kids [3 0 R] /Count 1 /MediaBox [0 0 595 842] /Resources <<{font}>>>>"),
        format!("<</Type/Page /Parent 2 0 R /Contents 4 0 R {page}>>"),
        stream("", "BT /F 12 Tf 60 760 Td (Up to 25 W) Tj ET"),
    ];
    written(&first.iter().map(String::as_str).chain(more.iter().copied()).collect::<Vec<_>>()).into()
}

fn plain() -> String {
    String::from_utf8(one_page("", "", &[])).unwrap()
}

/// The same letter, with its page's words changed by an update.
fn updated() -> String {
    let old = plain();
    let (object, previous) = (stream("", "(Up to 10 W)"), old.find("xref").unwrap());
    let body = format!("{old}4 0 obj\n{object}\nendobj\n");
    let trailer = format!("trailer\n<</Size 5 /Root 1 0 R /Prev {previous}>>");
    format!("{body}xref\n4 1\n{:010} 00000 n \n{trailer}\nstartxref\n{}\n%%EOF\n", old.len(), body.len())
}

fn with_object_streams() -> Vec<u8> {
    let mut bytes = Vec::new();
    Document::load_mem(plain().as_bytes()).unwrap().save_modern(&mut bytes).unwrap();
    bytes
}

/// With RC4, AES-128 and AES-256.
fn encrypted(user_password: &str) -> [Vec<u8>; 3] {
    let mut document = Document::load_mem(plain().as_bytes()).unwrap();
    document.trailer.set("ID", vec![Object::string_literal("0123456789abcdef"); 2]);
    let (document, owner_password, permissions) = (&document, "owner", Permissions::PRINTABLE);
    let name = || b"StdCF".to_vec();
    let filters = |filter: Arc<dyn CryptFilter>| BTreeMap::from([(name(), filter)]);
    let versions = [
        EncryptionVersion::V2 { document, owner_password, user_password, key_length: 128, permissions },
        EncryptionVersion::V4 {
            document,
            encrypt_metadata: true,
            crypt_filters: filters(Arc::new(Aes128CryptFilter)),
            stream_filter: name(),
            string_filter: name(),
            owner_password,
            user_password,
            permissions,
        },
        EncryptionVersion::V5 {
            encrypt_metadata: true,
            crypt_filters: filters(Arc::new(Aes256CryptFilter)),
            file_encryption_key: &[7; 32],
            stream_filter: name(),
            string_filter: name(),
            owner_password,
            user_password,
            permissions,
        },
    ];
    versions.map(|version| {
        let (mut locked, mut bytes) = (document.clone(), Vec::new());
        locked.encrypt(&EncryptionState::try_from(version).unwrap()).unwrap();
        locked.save_to(&mut bytes).unwrap();
        bytes
    })
}

/// AES-256 is left out, because its key is slow to derive by design.
pub fn pdf_samples() -> Vec<Vec<u8>> {
    let [rc4, aes, _] = encrypted("");
    vec![updated().into(), with_object_streams(), rc4, aes]
}

#[track_caller]
fn words(bytes: impl AsRef<[u8]>) -> String {
    let pdf = Pdf::open(bytes.as_ref()).unwrap();
    assert!(!pdf.has_gaps);
    pdf.pages().flat_map(|page| pdf.contents(page).unwrap()).map(|content| pdf.strings_in(content)).collect()
}

#[test]
fn a_pdf_with_only_restrictions_opens_and_one_with_a_password_does_not() {
    encrypted("").iter().for_each(|bytes| assert_eq!(words(bytes), "Up to 25 W"));
    encrypted("secret").iter().for_each(|bytes| refused("a.pdf", bytes, "needs a password"));
}

#[test]
fn padding_and_wrong_bookkeeping_are_forgiven() {
    for file in [
        format!("HTTP/1.1 200 OK\r\n\r\n{}", plain()),
        plain() + &"\0".repeat(5000) + "<html></html>",
        plain().replace("/Count 1", "/Count 7"),
        plain().replace("%PDF-1.7\n", "%PDF-1.7\n% every offset is now wrong\n"),
        plain().replace("xref\n0 5", "xref\n1 5"),
        plain().replace("startxref\n", "startxref\n9"),
        plain().replace("/Length 40", "/Length 12"),
    ] {
        assert_ne!(file, plain());
        assert_eq!(words(&file), "Up to 25 W");
    }
    let packed = with_object_streams();
    assert_eq!(words(&packed), "Up to 25 W");
    assert_eq!(words([b"%PDF-1.7\n\n\n\n", &packed[..]].concat()), "Up to 25 W");
}

#[test]
fn the_last_update_stands_and_one_that_is_cut_short_is_refused() {
    assert_eq!(words(updated()), "Up to 10 W");
    assert_eq!(words(updated().replace("startxref\n", "startxref\n9")), "Up to 10 W");
    for length in plain().len() + 1..updated().len() - 1 {
        assert_eq!(Pdf::open(&updated().as_bytes()[..length]).err(), Some(Flaw::CutShort), "{length}");
    }
}

#[test]
fn a_pdf_that_has_lost_a_page_or_goes_round_in_circles_is_damaged() {
    for file in [
        plain().replace("[3 0 R]", "[3 0 R 9 0 R]"),
        plain().replace("[3 0 R]", "[3 0 R 2 0 R]"),
        plain().replace("/Contents 4", "/Contents 9"),
        plain().replace("/Contents 4 0 R", &format!("/Deep {}", "[".repeat(100_000))),
    ] {
        assert_eq!(Pdf::open(file.as_bytes()).err(), Some(Flaw::Damaged));
    }
    refused(
        "a.pdf",
        plain().replace("[3 0 R]", &format!("[{}]", "3 0 R ".repeat(501))).as_bytes(),
        "500 pages",
    );
}

#[test]
fn a_pdf_with_too_much_in_it_is_accepted_unread() {
    let file = one_page("", &format!("/Filler [{}]", "[]".repeat(800_000)), &[]);
    assert_eq!(Pdf::open(&file).err(), Some(Flaw::TooComplex));
    assert!(check("a.pdf", &file).is_ok());
}
