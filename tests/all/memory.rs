//! The built program's peak memory, with a case of twenty attachments of 10 MB.

use std::io::{Cursor, Read};
use std::process::{Command, Stdio};
use std::thread;

use crate::support::*;

const MOST_FOR_A_SERVER: usize = 500;
/// Well under the 200 MB of files, and the 160 MB of rows, that pass through it.
const MOST_FOR_A_COMMAND: usize = 100;
/// A file is stored as one value, which takes a few times its size. The largest is the pack, of 50 MB.
const MOST_FOR_A_RESTORE: usize = 250;

/// Twelve PDFs, of which a pack has room for five, and eight files of another kind.
fn attachments() -> Vec<(String, Vec<u8>)> {
    let file = |number: usize| {
        let scan = scan(&format!("Scan {number}"), 10_000_000);
        if number % 5 < 3 {
            return (format!("scan-{number}.pdf"), scan);
        }
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let stored =
            zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        zip.start_file("scan.pdf", stored).unwrap();
        std::io::Write::write_all(&mut zip, &scan).unwrap();
        (format!("scan-{number}.zip"), zip.finish().unwrap().into_inner())
    };
    (0..20).map(file).collect()
}

#[track_caller]
fn assert_holds_all(zip: &[u8], files: &[(String, Vec<u8>)]) {
    let mut zip = zip::ZipArchive::new(Cursor::new(zip)).unwrap();
    let names: Vec<String> =
        (0..zip.len()).map(|index| zip.by_index(index).unwrap().name().unwrap().into_owned()).collect();
    for (name, content) in files {
        let mut member = vec![0; content.len()];
        let mut reader = zip.by_name(names.iter().find(|path| path.ends_with(name)).unwrap()).unwrap();
        reader.read_exact(&mut member).unwrap();
        assert!(member == *content && reader.read(&mut [0]).unwrap() == 0, "{name}");
    }
}

#[track_caller]
fn assert_whole_pack(pack: Page) {
    assert!(pack.bytes.len() > 50_000_000, "{} bytes", pack.bytes.len());
    let text = pack.text();
    for words in
        ["Attachment: scan-0.pdf", "Attachment: scan-6.pdf", "7 PDFs could not be appended", "scan-19.zip"]
    {
        assert!(text.contains(words), "{words} in {text}");
    }
}

/// Runs a command, and checks its peak.
#[track_caller]
fn run_within_memory(most: usize, command: &Command) -> Run {
    let mut timed = Command::new("/usr/bin/time");
    timed.args(["-f", "%M"]).arg(command.get_program()).args(command.get_args());
    timed.current_dir(command.get_current_dir().unwrap());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => timed.env(name, value),
            None => timed.env_remove(name),
        };
    }
    let run = Run::of(timed);
    let peak = run.errors.lines().last().unwrap().parse::<usize>().unwrap() >> 10;
    println!("{:?}: {peak} MB", command.get_args().next().unwrap());
    assert!(peak < most, "{peak} MB: {run:?}");
    run
}

#[test]
#[ignore = "needs Linux and GNU time, and moves several gigabytes"]
fn a_case_of_200_mb_is_served_backed_up_and_restored_in_bounded_memory() {
    let (mut world, program) = (World::new(), Program::new());
    let cases = [(); 4].map(|()| world.consulting(&[TRENTON_HILL]));
    let case = &cases[0];
    world.mail();
    world.stop();
    let mut command = world.command(&program, &["serve"]);
    command.env("QUIETZONE_SMTP_URL", &world.mailbox.url).stderr(Stdio::null());
    let server = Server::start(command, "listening");
    world.people().iter().for_each(|(_, browser)| browser.move_to(&server.url));
    let check = |after: &str| {
        let peak = server.peak_megabytes();
        println!("after {after}: {peak} MB");
        assert!(peak < MOST_FOR_A_SERVER, "{peak} MB after {after}");
    };
    let (files, parties) = (&attachments(), [&world.applicant, &world.mro]);

    thread::scope(|scope| {
        scope.spawn(|| files.chunks(10).for_each(|files| attach_all(&world.applicant, case, "write", files)));
        for (case, files) in cases[1..].iter().zip(files.chunks(2)) {
            scope.spawn(|| attach_all(&world.mro, case, "add-note", files));
        }
    });
    check("uploads");

    let documents = world.mro.get(&format!("{case}/documents")).links();
    let path_of = |name: &str| &documents.iter().find(|(words, _)| words.starts_with(name)).unwrap().1;
    let stalled: Vec<_> =
        files.iter().flat_map(|(name, _)| parties.map(|party| party.start_reading(path_of(name)))).collect();
    assert!(stalled.iter().all(|answer| answer.status() == 200));
    check("40 readers have stalled");

    thread::scope(|scope| {
        for party in parties.repeat(2) {
            scope.spawn(move || assert_whole_pack(party.get(&format!("{case}/drafts/submission-pack.pdf"))));
            scope.spawn(move || assert_holds_all(&party.get(&format!("{case}/case.zip")).bytes, files));
        }
    });
    check("four packs and four zips");
    drop(stalled);

    world.agree(case, &[]);
    world.submit(case);
    let issued = world.officer.document(case, "Submission pack");
    let form = Browser::new(&server.url).get("/verify").fill("Check it", &[]);
    form.attach("document", "pack.pdf", issued.bytes.clone()).send().shows("exactly what was issued");
    assert_whole_pack(issued.clone());
    check("submitting");
    drop(server);

    let large = "x".repeat(4 << 20);
    for id in 1..=40 {
        world
            .tamper(&format!("INSERT INTO map_layers VALUES ({id}, 'Layer {id}', '', '{id}', 0, '{large}')"));
    }
    for arguments in [&["verify"][..], &["rebuild"], &["backup", "site.zip"]] {
        assert_eq!(
            run_within_memory(MOST_FOR_A_COMMAND, &world.command(&program, arguments)).status,
            Some(0)
        );
    }
    let restoring = program.command(&["restore", "site.zip", "--data-dir", "restored"]);
    assert_eq!(run_within_memory(MOST_FOR_A_RESTORE, &restoring).status, Some(0));

    world.tamper("INSERT INTO timeline SELECT 1000 + id, 'junk', id, geojson, '' FROM map_layers");
    run_within_memory(MOST_FOR_A_COMMAND, &world.command(&program, &["verify"]))
        .failed(1, "entry 40 of junk");

    let mut command = program.command(&["serve", "--data-dir", "restored"]);
    command.stderr(Stdio::null());
    let restored = Server::start(command, "listening");
    let applicant = Browser::new(&restored.url);
    applicant.sign_in("applicant@example.org", PASSWORD).signed_in();
    assert!(applicant.get(&issued.path).bytes == issued.bytes);
    assert_holds_all(&applicant.get(&format!("{case}/case.zip")).bytes, files);
}
