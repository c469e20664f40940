//! Results in other programs' formats.

use calamine::{Data, Reader};

use crate::support::*;

const LOUD: Fields = &[
    ("name", "=1+1 <b>&"),
    ("latitude", "-27.2"),
    ("longitude", "117.3"),
    ("power_w", "50 kW"),
    ("height_m", "200"),
];

#[test]
fn every_format_holds_the_same_result_and_a_name_stays_text() {
    let world = World::with_terrain();
    let case = world.assessed(&[&changed(TRENTON_HILL, LOUD)]);
    let page = world.applicant.get(&format!("{case}/results"));
    let result = &page.click("Results as JSON").json()["transmitters"][0];
    let margin = result["area"]["margin_db"].as_f64().unwrap();
    assert!(margin < 0.0);
    let csv = page.click("Results as CSV").source();
    assert!(csv.contains("\n'=1+1 <b>&,") && csv.contains(&margin.to_string()), "{csv}");
    let sheet = calamine::Xlsx::new(std::io::Cursor::new(page.click("Results as XLSX").bytes))
        .unwrap()
        .worksheet_range_at(0)
        .unwrap()
        .unwrap();
    assert!(
        sheet[(1, 0)] == Data::String("=1+1 <b>&".into())
            && sheet.rows().nth(1).unwrap().contains(&Data::Float(margin))
    );
    let kml = page.click("Results as KML").source();
    assert!(kml.contains("<coordinates>117.300000,-27.200000</coordinates>") && !kml.contains("<b>"));

    let collection = page.click("Results as GeoJSON").json();
    let feature = |end: &str| {
        collection["features"]
            .as_array()
            .unwrap()
            .iter()
            .find(|own| own["properties"]["name"].as_str().unwrap().ends_with(end))
            .unwrap()
    };
    assert_eq!(feature("<b>&")["properties"]["area_margin_db"], margin);
    let ring = feature("Protected area")["geometry"]["coordinates"][0][0].as_array().unwrap();
    assert!(ring.len() > 3 && ring.first() == ring.last());
    let (x, y) =
        (result["area"]["longitude"].as_f64().unwrap(), result["area"]["latitude"].as_f64().unwrap());
    let holds_worst_cell = |polygon: &serde_json::Value| {
        let at = |corner: usize, axis: usize| polygon[0][corner][axis].as_f64().unwrap();
        (at(0, 0)..at(2, 0)).contains(&x) && (at(0, 1)..at(2, 1)).contains(&y)
    };
    assert!(
        feature("over the threshold")["geometry"]["coordinates"]
            .as_array()
            .unwrap()
            .iter()
            .any(holds_worst_cell)
    );
}

#[test]
fn path_loss_reads_an_exported_profile_back_to_the_same_loss() {
    let (world, program) = (World::with_terrain(), Program::new());
    let page = world.applicant.get(&format!("{}/results", world.assessed(&[TRENTON_HILL])));
    let result = &page.click("Results as JSON").json()["transmitters"][0];
    for to in ["centre", "area"] {
        program.write("profile.csv", page.click(&format!("Profile to the {to}")).bytes);
        let loss = program.json(&[
            "path-loss",
            "--profile",
            "profile.csv",
            "--frequency",
            "468.6625",
            "--tx-height",
            "30",
            "--rx-height",
            "15",
            "--polarisation",
            "V",
        ]);
        assert!(
            (loss["path_loss_db"].as_f64().unwrap() - result[to]["path_loss_db"].as_f64().unwrap()).abs()
                < 1e-6,
            "{to}"
        );
    }
}

#[test]
fn the_zip_holds_the_whole_case() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    for _ in 0..2 {
        world
            .mro
            .action(&case, "write")
            .fill("Send a message", &[("text", "Our advice.")])
            .attach("files", "../advice.txt", "Use less power.")
            .send();
    }
    let zip = world
        .applicant
        .get(&format!("{case}/documents"))
        .click("The whole case")
        .shows("case.json")
        .shows("Our advice.");
    zip.shows("attachments/007-1-advice.txt Use less power.")
        .shows("assessment-report.pdf")
        .shows("results/revision-1.kml")
        .lacks("../");
}

fn case_json(zip: &Page) -> serde_json::Value {
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(&zip.bytes)).unwrap();
    let case: serde_json::Value = serde_json::from_reader(archive.by_name("case.json").unwrap()).unwrap();
    for file in
        case["timeline"].as_array().unwrap().iter().flat_map(|entry| entry["files"].as_array().unwrap())
    {
        assert_eq!(archive.by_name(file["path"].as_str().unwrap()).unwrap().size(), file["size"]);
    }
    case
}

#[test]
fn the_zip_has_internal_notes_only_if_they_are_asked_for_and_its_json_has_every_entry() {
    let world = World::new();
    let case = world.consulting(&[TRENTON_HILL]);
    let note = world.mro.action(&case, "add-note").fill("Add an internal note", &[("text", "secret words")]);
    note.attach("files", "secret.txt", "secret content").send();
    let message = world.mro.action(&case, "write").fill("Send a message", &[("text", "Our advice.")]);
    message.attach("files", "advice.txt", "Use less power.").send();

    let documents = world.mro.get(&format!("{case}/documents"));
    let shared = case_json(&documents.click("The whole case").lacks("secret"));
    let entries = shared["timeline"].as_array().unwrap();
    let last = entries.last().unwrap();
    assert_eq!(last["number"], entries.len());
    assert_eq!(last["title"], "Message sent");
    assert_eq!(last["by"], "Test mro (MRO staff), 1 March 2027, 10:00 AWST");
    assert_eq!(last["at"], "2027-03-01T02:00:00+00:00");
    assert_eq!([&last["action"], &last["words"]], ["write", "Our advice."]);
    assert_eq!([&last["person"]["role"], &last["files"][0]["name"]], ["mro", "advice.txt"]);

    let whole =
        case_json(&documents.click("The zip with your side's internal notes").shows("secret content"));
    let note = &whole["timeline"][entries.len() - 1];
    assert_eq!((&note["internal"], &note["words"]), (&true.into(), &"secret words".into()));
    world.applicant.get(&format!("{case}/documents")).lacks("internal notes");
    world.applicant.get(&format!("{case}/case.zip?internal=yes")).shows("Our advice.").lacks("secret");
}

#[test]
fn the_zip_says_whom_a_step_was_taken_for_and_holds_the_evidence() {
    let world = World::new();
    let case = super::on_behalf::carried(&world, &world.mro);
    let form = world.mro.get(&format!("{case}/for-applicant/request-consultation"));
    let filled = form.fill(&form.button(), &[("text", "Please advise."), ("asked", "By email")]);
    filled.attach("evidence", "asking.txt", "Please ask for us.").send().with_status(200);

    let zip = world.mro.get(&format!("{case}/case.zip")).shows("asking.txt Please ask for us.");
    let json = case_json(&zip);
    let mut entries = json["timeline"].as_array().unwrap().iter();
    let step = entries.find(|entry| entry["action"] == "request-consultation").unwrap();
    assert_eq!([&step["person"]["name"], &step["person"]["role"]], ["Test mro", "mro"]);
    let behalf = &step["on_behalf_of"];
    assert_eq!([&behalf["organisation"], &behalf["note"]], ["Example Downs Pty Ltd", "By email"]);
    zip.shows(behalf["evidence"][0]["path"].as_str().unwrap());
}

#[test]
fn the_assess_command_writes_the_same_exports() {
    let (world, program) = (World::with_terrain(), Program::new());
    let (names, values): (Vec<&str>, Vec<&str>) = TRENTON_HILL.iter().copied().unzip();
    program.write("sites.csv", format!("{}\n{}\n", names.join(","), values.join(",")));
    let data = world.folder.path().to_str().unwrap();
    program.out(&[
        "assess",
        "sites.csv",
        "--data-dir",
        data,
        "--advise",
        "--margin",
        "3",
        "--export",
        "out.geojson",
        "--export",
        "OUT.XLSX",
        "--profiles",
        "paths",
    ]);
    let page = world.applicant.get(&format!("{}/results", world.assessed(&[TRENTON_HILL])));
    assert_eq!(std::fs::read(program.path("out.geojson")).unwrap(), page.click("Results as GeoJSON").bytes);
    assert_eq!(
        std::fs::read(program.path("paths/1-centre.csv")).unwrap(),
        page.click("Profile to the centre").bytes
    );
    assert!(program.path("OUT.XLSX").exists());
    assert!(program.refusal(&["assess", "sites.csv", "--export", "out.shp"]).contains("geojson"));
    assert!(program.refusal(&["assess", "sites.csv", "--export", "sites.csv"]).contains("replace an input"));
}
