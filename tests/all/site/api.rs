//! The JSON API.

use serde_json::{Value, json};

use crate::support::*;

fn trenton_hill() -> Value {
    json!({ "name": "Trenton Hill UHF", "latitude": -27.476556, "longitude": 117.832928, "frequency_mhz": 468.6625,
        "bandwidth_khz": "12.5 kHz", "power_w": 35.8, "height_m": 30, "gain_dbi": 5.15, "polarisation": "V", "pulsed": false })
}

#[test]
fn it_screens_and_assesses_as_the_commands_and_cases_do() {
    let world = World::with_terrain();
    let (client, token) = (world.visitor(), world.applicant.api_token());
    let body = json!({ "transmitters": [trenton_hill()] });
    let screened = client.api(&token, "/screen", Some(body.clone())).json();
    assert_eq!(screened["transmitters"][0]["outcome"], "consultation_required");
    assert_eq!(screened["transmitters"][0]["must_consult"], true);

    let assessed = client.api(&token, "/assess", Some(body)).json();
    let case = client.api(&token, &world.assessed(&[TRENTON_HILL]), None).json();
    for part in ["verdict", "centre", "area"] {
        assert!(!assessed["transmitters"][0][part].is_null(), "{part}");
        assert_eq!(
            assessed["transmitters"][0][part],
            case["revisions"][0]["results"]["transmitters"][0][part]
        );
    }
    assert_eq!(
        (&case["need"], &assessed["transmitters"][0]["verdict"]),
        (&json!("consultation"), &json!("exceeds"))
    );
}

#[test]
fn every_fault_is_named_and_nothing_is_answered_in_part() {
    let world = World::new();
    let token = world.applicant.api_token();
    let mut faulty = trenton_hill();
    (faulty["latitude"], faulty["powr_w"], faulty["antenna"]) =
        (json!(27.4), json!(5), json!("../../etc/hostname"));
    let reply = world
        .visitor()
        .api(&token, "/assess", Some(json!({ "transmitters": [trenton_hill(), faulty] })))
        .refused(422, "Some transmitters are not valid")
        .json();
    let faults: Vec<(u64, &str)> = reply["faults"]
        .as_array()
        .unwrap()
        .iter()
        .map(|fault| (fault["transmitter"].as_u64().unwrap(), fault["field"].as_str().unwrap()))
        .collect();
    assert_eq!(faults, [(2, "powr_w"), (2, "latitude"), (2, "antenna")]);
    for (body, cause) in [
        (json!([]), "not the JSON expected"),
        (json!({ "transmitters": [] }), "from 1 to 200"),
        (json!({ "transmitters": vec![trenton_hill(); 201] }), "from 1 to 200"),
    ] {
        world.visitor().api(&token, "/assess", Some(body)).refused(422, cause);
    }
}

#[test]
fn it_creates_private_drafts_and_reads_only_what_its_owner_may() {
    let world = World::new();
    let [applicant, other, mro] = [&world.applicant, &world.other, &world.mro].map(Browser::api_token);
    let (client, new) =
        (world.visitor(), json!({ "title": "From a program", "transmitters": [trenton_hill()] }));
    client.api(&mro, "/cases", Some(new.clone())).refused(403, "not for your role");
    let created = client.api(&applicant, "/cases", Some(new)).with_status(201).json();
    assert_eq!((&created["stage"], &created["draft"][0]["power_w"]), (&json!("draft"), &json!("35.8")));
    let case = format!("/cases/{}", created["reference"].as_str().unwrap());
    for token in [&other, &mro] {
        assert_eq!(
            client.api(token, &case, None).with_status(404).bytes,
            client.api(token, "/cases/RQZ-2027-0999", None).bytes
        );
        assert_eq!(client.api(token, "/cases", None).json()["cases"], json!([]));
    }
    world.assess(&case, &[]);
    world.applicant.act(&case, "request-consultation", &[("text", "Please advise.")]);
    assert_eq!(client.api(&mro, "/cases?stage=consulting", None).json()["cases"][0]["waiting"], true);
    let seen = client.api(&mro, &case, None).json();
    assert_eq!((&seen["stage"], &seen["draft"]), (&json!("consulting"), &Value::Null));
}

#[test]
fn a_token_ends_when_it_is_revoked_expires_or_its_owner_is_deactivated() {
    let mut world = World::new();
    let [revoked, deactivated, expiring] =
        [&world.applicant, &world.other, &world.mro].map(Browser::api_token);
    let status = |world: &World, token: &str| world.visitor().api(token, "/cases", None).status;
    assert_eq!([&revoked, &deactivated, &expiring].map(|token| status(&world, token)), [200; 3]);
    assert_eq!(
        world
            .visitor()
            .exchange("GET", "/cases", &[("Authorization", &format!("Bearer {revoked}"))], &[])
            .unwrap()
            .status,
        303
    );
    world.applicant.get("/account").lacks(&revoked).send("Revoke it", &[]);
    world.admin.get("/admin/people").click("Test other").complete(&[("change", "deactivate")]);
    assert_eq!([&revoked, &deactivated, &expiring].map(|token| status(&world, token)), [401, 401, 200]);
    world.set_clock("2027-05-30T02:00:00Z");
    assert_eq!(status(&world, &expiring), 401);
}

#[test]
fn the_description_covers_every_route_and_its_references_resolve() {
    let page = World::new().visitor().get("/api/v1/openapi.json");
    let description = page.json();
    let mut routes = quietzone::harness::routes();
    routes.retain(|(route, ..)| route.starts_with("/api") && !route.ends_with(".json"));
    assert_eq!(routes.len(), description["paths"].as_object().unwrap().len());
    for (route, reads, writes) in routes {
        let described = &description["paths"][route];
        assert_eq!((described["get"].is_object(), described["post"].is_object()), (reads, writes), "{route}");
    }
    let source = page.source();
    let references: Vec<&str> = source.split(r##""$ref":"#"##).skip(1).collect();
    assert!(!references.is_empty());
    for reference in references {
        let pointer = reference.split('"').next().unwrap();
        assert!(description.pointer(pointer).is_some(), "{pointer}");
    }
}

#[test]
fn every_error_is_json_and_is_in_the_description() {
    let world = World::new();
    let (client, token) = (world.visitor(), world.applicant.api_token());
    let description = client.get("/api/v1/openapi.json").json();
    let bearer = format!("Bearer {token}");
    for (method, path, signed, body, status) in [
        ("GET", "/api/v1/cases", false, 0, 401),
        ("GET", "/api/v1/spectrum", true, 0, 403),
        ("GET", "/api/v1/licences/x", true, 0, 404),
        ("GET", "/api/v2/cases", true, 0, 404),
        ("POST", "/api/v1/cases/", true, 9, 404),
        ("DELETE", "/api/v1/nothing", false, 0, 404),
        ("GET", "/api/v1/screen", true, 0, 405),
        ("PUT", "/api/v1/cases", true, 9, 405),
        ("POST", "/api/v1/screen", true, (8 << 20) + 1, 400),
        ("POST", "/api/v1/screen", true, 9, 422),
    ] {
        let headers = [("Authorization", if signed { bearer.as_str() } else { "" })];
        let reply = client.exchange(method, path, &headers, &vec![b' '; body]).unwrap();
        assert_eq!(
            (reply.status, reply.header("Content-Type")),
            (status, "application/json"),
            "{method} {path}"
        );
        let problem: Value = serde_json::from_slice(&reply.bytes).unwrap();
        assert!(problem["error"].is_string() && problem["faults"].is_array(), "{method} {path}");
    }
    for operation in
        description["paths"].as_object().unwrap().values().flat_map(|path| path.as_object().unwrap().values())
    {
        for status in ["400", "401", "403", "404", "422", "429", "503"] {
            assert!(operation["responses"][status]["content"]["application/json"].is_object(), "{status}");
        }
    }
}
