//! The checks that the other tests rest on fail when they should.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::support::*;

#[track_caller]
fn fails(cause: &str, check: impl FnOnce() -> Page) {
    let Err(panic) = catch_unwind(AssertUnwindSafe(check)) else { panic!("the check passed") };
    let message = panic.downcast::<String>().unwrap();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn no_check_passes_on_the_wrong_page_or_on_the_wrong_part_of_one() {
    let world = World::new();
    let case = world.draft(&[TRENTON_HILL]);
    let get = |path: &str| world.applicant.get(path);

    fails("is not 200", || get("/nowhere").lacks("secret"));
    fails("is not 200", || get("/nowhere").shows("Not found"));
    get("/nowhere").with_status(404).shows("Not found").lacks("secret");
    fails("diverted", || world.visitor().get(&case).lacks("secret"));
    fails("diverted", || world.visitor().get(&case).with_status(200));

    let form = get(&format!("{case}/transmitters/1"));
    for furniture in ["Waiting for you", "Times are Perth time", "What the terms on this page mean", "Save"] {
        assert!(form.everything().contains(furniture), "{furniture}");
        fails("does not show", || form.clone().shows(furniture));
    }
    fails("holds", || form.clone().lacks("117.832928"));

    let refused = form.send("Save", &[("height_m", "0")]).refused(422, "height");
    fails("does not show", || refused.refused(422, "Bandwidth"));
}
