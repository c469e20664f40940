//! A table that updates the transmitters of a case.

use crate::support::*;

const UPDATE: &str = "Update those with the same name";
const KEEP: &str = "Save the table, and keep the 1 transmitter that it lacks";

fn uploaded(world: &World, case: &str, content: impl Into<Vec<u8>>) -> Page {
    let form = world.applicant.get(&format!("{case}/transmitters/upload"));
    form.fill("Read the table", &[]).attach("table", "table", content).send()
}

#[test]
fn a_table_can_be_downloaded_and_its_rows_update_the_transmitters_of_their_names() {
    let world = World::new();
    let case =
        world.draft(&[TRENTON_HILL, &changed(TRENTON_HILL, &[("name", "=Second"), ("gain_dbi", "3 dBd")])]);
    let upload = |content: &[u8]| uploaded(&world, &case, content);
    let list = world.applicant.get(&format!("{case}/transmitters"));
    upload(&list.click("Download them").bytes).shows("Changed: 0. The same: 2. New: 0.");

    let table = "name,latitude,longitude,frequency_mhz,bandwidth_khz,power_w,height_m,gain_dbi,azimuth_deg\n\
        Trenton Hill UHF,-27.4,117.8,468,25,5,10,2,\nThird,-27.5,117.8,468,25,5,10,2,90\n";
    let preview = upload(table.as_bytes()).shows("Changed: 1. The same: 0. New: 1.");
    let preview = preview.shows("Height above ground: 30 m → 10 m").shows("count as omnidirectional Third");
    world.edit(&case, &[("height_m", "31")]);
    preview.send(KEEP, &[]).refused(409, "were edited");
    let list = upload(table.as_bytes()).send(KEEP, &[]);
    let namesakes = |list: &Page| list.source().matches("aria-label=\"Power of Trenton Hill UHF\"").count();
    assert_eq!(namesakes(&list.shows("=Second").shows("Third")), 1);
    assert_eq!(world.applicant.get(&format!("{case}/transmitters/1")).value("height_m"), "10");
    upload(table.as_bytes()).lacks("Add every row");
    let list = upload(&world.applicant.get(&format!("{case}/transmitters")).click("Download them").bytes);
    let list = list.send("Add every row as a new transmitter", &[]);
    assert_eq!(namesakes(&list), 2);
}

#[test]
fn an_update_finds_its_own_namesake_and_keeps_what_the_table_lacks() {
    let world = World::new();
    let hill = |more| changed(&changed(TRENTON_HILL, &[("name", "Two  Hills")]), more);
    let pasted = [
        ("frequency_mhz", "2400"),
        ("latitude", "-27.2, 117.35"),
        ("longitude", ""),
        ("notches", "280-320:9"),
    ];
    let case = world.draft(&[&hill(&[("frequency_mhz", "160.5")]), &hill(&pasted)]);
    let upload = |content: &[u8]| uploaded(&world, &case, content);
    let own = world.applicant.get(&format!("{case}/transmitters")).click("Download them");
    upload(&own.bytes).shows("Changed: 0. The same: 2. New: 0.");

    let header = "name,latitude,longitude,frequency_mhz,bandwidth_khz,erp_w,height_m";
    upload(format!("{header}\nTwo Hills,-27.9,117.9,900,25,5,9\n").as_bytes()).offers("Add 1 transmitter");
    upload(format!("{header}\ntwo hills,-27.2,117.35,2400,25,5,9\nExtra,-27,117,900,25,5,9\n").as_bytes())
        .shows("Extra Added")
        .send(KEEP, &[]);
    let values = |key: u32| {
        let form = world.applicant.get(&format!("{case}/transmitters/{key}"));
        ["frequency_mhz", "height_m", "power_w", "erp_w", "gain_dbi", "notches"].map(|name| form.value(name))
    };
    assert_eq!(values(1), ["160.5", "30", "35.8", "", "5.15", ""]);
    assert_eq!(values(2), ["2400", "9", "", "5", "5.15", "280-320:9"]);
}

#[test]
fn the_preview_shows_what_is_kept_and_nothing_is_dropped_to_make_a_row_fit() {
    let world = World::new();
    let dish = [
        ("name", "Link"),
        ("frequency_mhz", "7500"),
        ("gain_dbi", "38"),
        ("antenna", "f699"),
        ("azimuth_deg", "130"),
        ("feeder_loss_db", "1.5"),
        ("conforms", "no"),
    ];
    let far = [("name", "Far"), ("latitude", "-31"), ("height_m", ""), ("gain_dbi", "")];
    let case = world.assessed(&[&changed(TRENTON_HILL, &dish), &changed(TRENTON_HILL, &far)]);
    let table = |column: &str, link: &str, far: &str| {
        let rows = format!("Link,-27.476556,117.832928,7500,{link}\nFar,-31,117.832928,468.6625,{far}\n");
        uploaded(&world, &case, format!("name,latitude,longitude,frequency_mhz,{column}\n{rows}"))
    };
    table("gain_dbi", "", "").refused(422, "Link, with the values that it keeps, gain_dbi");
    let results = world.applicant.get(&format!("{case}/results.csv")).bytes;
    uploaded(&world, &case, results).shows("F.699 130°").lacks("Azimuth: 130");

    let preview = table("eirp_w", "100", "50")
        .shows("Changed: 2.")
        .shows("F.699 130°")
        .lacks("omnidirectional")
        .lacks("Omni");
    preview.shows("It does not conform to ACMA’s models").send(UPDATE, &[]);
    let value = |key: u32, name: &str| world.applicant.get(&format!("{case}/transmitters/{key}")).value(name);
    assert_eq!([value(1, "eirp_w"), value(1, "azimuth_deg"), value(2, "eirp_w")], ["100", "130", "50"]);
}

#[test]
fn a_row_with_one_namesakes_frequency_and_anothers_site_updates_neither() {
    let world = World::new();
    let second = changed(TRENTON_HILL, &[("latitude", "-27.6"), ("frequency_mhz", "470")]);
    let case = world.draft(&[TRENTON_HILL, &second]);
    let table = "name,latitude,longitude,frequency_mhz,bandwidth_khz,erp_w,height_m\n\
        Trenton Hill UHF,-27.6,117.832928,468.6625,25,5,9\n";
    for table in [table.to_owned(), table.replace("Trenton Hill", "TRENTON HILL")] {
        uploaded(&world, &case, table).shows("single out no transmitter").lacks(UPDATE);
    }
}

#[test]
fn a_row_that_was_deleted_is_named_and_can_be_removed() {
    let world = World::new();
    let case = world.draft(&[TRENTON_HILL, &changed(TRENTON_HILL, &[("name", "Old mast")])]);
    let table = "name,latitude,longitude,frequency_mhz\nTrenton Hill UHF,-27.4,117.8,468\n";
    let preview = uploaded(&world, &case, table).shows("The table lacks 1 transmitter of the case Old mast");
    preview.send("Save the table, and remove the 1 transmitter that it lacks", &[]).lacks("Old mast");
    assert_eq!(world.applicant.get(&format!("{case}/transmitters/1")).value("frequency_mhz"), "468");
    uploaded(&world, &case, table).lacks("The table lacks").send(UPDATE, &[]);
}
