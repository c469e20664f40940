//! The documents of a case with many transmitters.

use crate::support::*;

const GRANT: Fields =
    &[("outcome", "grant"), ("reasons", "The parties agree."), ("number", "7/1"), ("expires", "2028-02-29")];

/// Takes one table as the first revision and another as the second, and agrees and submits that.
fn submitted(world: &World, first: &str, second: &str) -> String {
    let case = world.draft(&[]);
    let upload = |table: &str| {
        let form = world.applicant.get(&format!("{case}/transmitters/upload"));
        let preview = form.fill("Read the table", &[]).attach("table", "sites.csv", table).send();
        preview.send(&preview.button(), &[]).with_status(200);
    };
    upload(first);
    world.assess(&case, &[]);
    world.applicant.act(&case, "request-consultation", &[("text", "Please advise.")]);
    upload(second);
    world.assess(&case, &[("measures", "power")]);
    world.agree(&case, &[]);
    world.submit(&case);
    case
}

fn pages(document: &Page) -> usize {
    lopdf::Document::load_mem(&document.bytes).unwrap().get_pages().len()
}

#[test]
fn the_agreement_pack_notice_and_licence_give_one_schedule() {
    let world = World::new();
    let table = |power: u8| {
        let row = |number| {
            format!("Pit,Link {number},-27.26,117.55,18{number}5,40 MHz,{power} dBm,30,17.5,f699,{number}0\n")
        };
        let rows: String = (1..=6).map(row).collect();
        format!(
            "site,name,latitude,longitude,frequency_mhz,bandwidth_khz,power_w,height_m,gain_dbi,antenna,azimuth_deg\n{rows}"
        )
    };
    let case = submitted(&world, &table(43), &table(24));
    world.officer.act(&case, "decide", GRANT);
    let documents =
        ["Agreement", "Submission pack", "Decision notice"].map(|title| world.officer.document(&case, title));
    let pack = documents[1].text();
    assert!(pack.contains("Revision 1 → Revision 2") && pack.contains("43 dBm (19.9 W) → 24 dBm"), "{pack}");
    for page in documents.into_iter().chain([world.applicant.get("/licences").click("7/1")]) {
        let line = "6. Link 6 1865 MHz 40 MHz 24 dBm 0 dB 30 m 17.5 dBi F.699 60° 0° Other";
        let page = page.shows("Pit, at 27.260000° S, 117.550000° E 1. Link 1").shows(line);
        assert_eq!(page.text().matches(line).count(), 1, "{}", page.path);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_mines_report_and_pack_are_short() {
    let (world, program) = (World::new(), Program::new());
    let import = world.command(&program, &["terrain", "import", &shared("terrain/stand-in-9s.tif")]);
    assert_eq!(Run::of(import).status, Some(0));
    let mine = std::fs::read_to_string(shared("inputs/mine.csv")).unwrap();
    let case = submitted(&world, &mine, &mine.replace(",44,2,20,", ",30,2,20,"));
    let report = world.officer.document(&case, "Assessment report").shows("30 transmitters at 6 sites");
    let pack = world.officer.document(&case, "Submission pack").shows("30 transmitters at 6 sites");
    assert!(pages(&report) <= 35 && pages(&pack) <= 40, "{} and {} pages", pages(&report), pages(&pack));
}
