//! Snapshots of every kind of email and document, as the running site makes them.
//!
//! After a change of wording, run `INSTA_UPDATE=always cargo test --test all wording` and read the difference.

mod accounts;
mod cases;
mod licences;
mod records;
mod transcript;
