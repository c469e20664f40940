//! Variations beside what is licensed, counter-proposals, and advice to ACMA.

use crate::support::*;

const LICENCE: &str = "/licences/1";
const GRANT: Fields = &[("outcome", "grant"), ("reasons", "It meets the instruction.")];
const NETWORK: &str = "name,latitude,longitude,frequency_mhz,bandwidth_khz,power_w,height_m,gain_dbi
Repeater,-27.476556,117.832928,468.6625,12.5,35.8,30,5.15
Far link end,-28.9,117.8,7500,28000,1,20,35";

fn entered(world: &World) {
    let licence = [("number", "9/1"), ("starts", "2020-07-01"), ("expires", "2027-06-30"), ("text", "Old.")];
    world
        .applicant
        .get("/licences/new")
        .fill("Check your answers", &licence)
        .attach("table", "a.csv", NETWORK)
        .send()
        .confirmed();
    world.officer.act(LICENCE, "confirm", &[]);
    world.mro.act(LICENCE, "record-agreement", &[("solution", "As licensed."), ("impact", "Slight.")]);
}

fn start(world: &World, action: &str) -> String {
    world.applicant.act(LICENCE, action, &[]).path.replace("/transmitters", "")
}

/// It changes only the end that is beyond the radius.
fn far_variation(world: &World) -> String {
    let case = start(world, "vary");
    world.applicant.get(&format!("{case}/transmitters/2")).send("Save", &[("height_m", "45")]);
    world.assess(&case, &[]);
    case
}

#[test]
fn a_variation_is_judged_on_what_it_changes_and_shows_the_margins_as_licensed() {
    let world = World::with_terrain();
    entered(&world);
    let case = far_variation(&world);
    world
        .applicant
        .get(&case)
        .shows("Submit the case to ACMA")
        .shows("Already licensed, and unchanged: 1 transmitter")
        .lacks("Calls for consultation");
    world.submit(&case);
    world.officer.document(&case, "Submission pack").shows("MS 32 does not call for consultation");
    world.officer.act(&case, "decide", GRANT);
    world.applicant.get(LICENCE).lacks("agreed for other parameters");

    let case = start(&world, "vary");
    world.edit(&case, &[("power_w", "358")]);
    world.assess(&case, &[]).shows("As licensed: Centre −").lacks("has not been changed");
    world.applicant.action(&case, "submit").refused(409, "must be consulted first");
    world
        .applicant
        .get(&format!("{case}/revisions"))
        .shows("Effect on the centre margin – 10.0 dB worse")
        .lacks("has not been changed");
}

#[test]
fn a_renewal_goes_ahead_beside_an_open_variation_and_neither_undoes_the_other() {
    for renewal_first in [true, false] {
        let world = World::new();
        entered(&world);
        let variation = far_variation(&world);
        world.submit(&variation);
        let renewal = start(&world, "renew");
        world.assess(&renewal, &[]);
        if renewal_first {
            world.submit(&renewal);
            world.officer.act(&renewal, "decide", GRANT);
            world.officer.act(&variation, "decide", GRANT);
        } else {
            world.officer.act(&variation, "decide", GRANT);
            world.applicant.action(&renewal, "submit").refused(409, "have changed since this revision");
            world
                .applicant
                .get(&renewal)
                .lacks("Discard the changes")
                .lacks("Every parameter is as licensed");
            world
                .applicant
                .get(&format!("{renewal}/transmitters/discard"))
                .complete(&[])
                .refused(409, "undo that");
            world.assess(&renewal, &[("measures", "correction")]).shows("No renegotiation is needed");
            world.submit(&renewal);
            world.officer.act(&renewal, "decide", GRANT);
        }
        world
            .applicant
            .get(LICENCE)
            .shows_in("dl.facts", "Expires 30 June 2028")
            .shows_in("h2 + .scroll", "0 dB 45 m");
    }
}

#[test]
fn a_transmitter_refused_at_renewal_stays_on_the_licence_until_its_term_ends() {
    let mut world = World::new();
    entered(&world);
    let renewal = start(&world, "renew");
    world.assess(&renewal, &[]);
    world.submit(&renewal);
    world.officer.act(
        &renewal,
        "decide",
        &changed(GRANT, &[("outcome_1", "refuse"), ("reasons_1", "Unused.")]),
    );
    world.applicant.get(LICENCE).shows("stay licensed only until 30 June 2027");
    world.mro.get("/spectrum").shows("Repeater");
    world.travel_to("2027-07-01T02:00:00Z");
    world.applicant.get(LICENCE).lacks("stay licensed only until");
    world.mro.get("/spectrum").shows("Far link end").lacks("Repeater");
}

#[test]
fn a_counter_proposal_is_taken_up_in_one_step_and_the_agreement_binds_its_figures() {
    let world = World::with_terrain();
    let case = &world.consulting(&[TRENTON_HILL]);
    let terms = [("solution", "No more than 3.58 W."), ("impact", "Slight.")];
    world
        .mro
        .action(case, "record-agreement")
        .send("Check your answers", &terms)
        .shows("name 3.58 W, which revision 1 does not have");

    let form = world.mro.action(case, "counter-propose");
    form.complete(&[("reasons", "Less.")]).refused(422, "Nothing differs");
    form.complete(&[("reasons", "Less."), ("power_w_1", "lots")]).refused(422, "Trenton Hill UHF");
    form.send("Check your answers", &[("reasons", "Less."), ("power_w_1", "3.58")])
        .shows("With the change")
        .confirmed();
    world.mro.action(case, "record-agreement").refused(409, "counter-proposal is open");

    world.applicant.get("/queue").shows("Take up the counter-proposal");
    world.applicant.act(case, "take-up-counter-proposal", &[]).shows("Revision 2 added");
    world.settle();
    world
        .applicant
        .get(&format!("{case}/revisions"))
        .shows("Lower power")
        .shows("10.0 dB better")
        .shows("MRO staff's counter-proposal:");
    world
        .mro
        .action(case, "record-agreement")
        .send("Check your answers", &terms)
        .lacks("does not have")
        .confirmed();
    world.applicant.act(case, "confirm-agreement", &[]);
    world.applicant.document(case, "Agreement").shows("12.5 kHz 3.58 W");
}

#[test]
fn acma_asks_the_observatory_for_advice_on_a_case_that_it_had_not_seen() {
    let mut world = World::new();
    entered(&world);
    let case = &far_variation(&world);
    world.submit(case);
    world.mro.get(case).with_status(404);
    world.officer.act(
        case,
        "ask-for-advice",
        &[("text", "Does it matter to you?"), ("reply_by", "2027-03-20")],
    );
    assert_eq!(world.told("asked MRO staff for advice"), ["applicant", "mro"]);
    world.travel_to("2027-03-21T02:00:00Z");
    assert_eq!(world.told("advice to ACMA was due"), ["mro", "officer"]);
    world.mro.get("/queue").click("RQZ-2027-0001").shows("Does it matter to you?");
    world.mro.act(case, "give-advice", &[("text", "Not at that distance.")]);
    world.officer.action(case, "decide").shows("MRO staff advised Not at that distance.");
    world.mro.get("/queue").lacks("RQZ-2027-0001");
}

#[test]
fn a_result_is_emailed_to_whoever_did_not_ask_for_it() {
    let world = World::new();
    let case = &world.draft(&[TRENTON_HILL]);
    world.share(case);
    world.other.act(case, "add-revision", &[]);
    assert_eq!(world.told("Revision 1 assessed"), ["applicant"]);
}
