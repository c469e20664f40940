//! The site in a real browser.

mod accessibility;
mod chromium;
mod importing;
mod journeys;
mod map;
mod single_sign_on;
mod whole_record;
mod workbench;
