//! Drills: an upload gets in only on the scanner's clear word.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::storing::{note, number};
use crate::support::*;

const MARKER: &[u8] = b"quietzone's own harmless marker";

/// Stands in for `clamd`. A file that starts with "say " chooses its own reply. Returns what it was sent.
fn answer(mut client: impl Read + Write) -> std::io::Result<Vec<u8>> {
    let mut command = [0; 9];
    client.read_exact(&mut command)?;
    if &command == b"zVERSION\0" {
        return client.write_all(b"ClamAV 0.0\0").map(|()| Vec::new());
    }
    client.read_exact(&mut [0])?;
    let mut file = Vec::new();
    loop {
        let mut length = [0; 4];
        client.read_exact(&mut length)?;
        if (&mut client).take(u32::from_be_bytes(length).into()).read_to_end(&mut file)? == 0 {
            break;
        }
        if file.len() > 100_000 {
            let is_hasty = file.starts_with(b"hasty");
            client.write_all(if is_hasty {
                b"stream: OK\0"
            } else {
                b"INSTREAM size limit exceeded. ERROR\0"
            })?;
            return Ok(file);
        }
    }
    match file.strip_prefix(b"say ") {
        // Until the site gives up.
        Some(b"nothing") => drop(client.read(&mut [0])),
        Some(b"goodbye") => {}
        Some(reply) => client.write_all(&[reply, b"\0"].concat())?,
        None => client.write_all(b"stream: OK\0")?,
    }
    Ok(file)
}

fn scanning_at(world: &mut World, address: impl ToString) {
    world.settings.push(("clamd", address.to_string().leak()));
    world.restart();
}

#[test]
fn only_a_clear_ok_lets_a_file_in_and_the_form_keeps_the_rest() {
    let mut world = World::new();
    world.admin.get("/admin").shows("Uploads are not scanned");
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    world.settings.push(("clamd_timeout_ms", "3000"));
    scanning_at(&mut world, listener.local_addr().unwrap());
    let scanned = Arc::new(Mutex::new(Vec::new()));
    let log = scanned.clone();
    std::thread::spawn(move || {
        for client in listener.incoming().flatten() {
            log.lock().unwrap().extend(answer(client));
        }
    });
    world.admin.get("/admin").shows("Uploads are scanned").shows("ClamAV 0.0 is answering");

    let case = world.draft(&[]);
    let files: [(&str, &[u8]); 7] = [
        ("clean.txt", b"Clean"),
        ("infected.txt", b"say stream: Our.<b>OK</b> FOUND"),
        ("error.txt", b"say stream: Can't allocate memory ERROR"),
        ("unclear.txt", b"say stream: NOT OK"),
        ("large.txt", &vec![b'a'; 12 << 20]),
        ("silent.txt", b"say nothing"),
        ("after.txt", b"Not tried"),
    ];
    let form = note(&world.applicant.action(&case, "add-note"), "Seven files.", &files)
        .refused(422, "“infected.txt” was not accepted, because the virus scanner found Our.<b>OK</b> in it")
        .refused(422, "“error.txt” was not accepted, because the virus scanner could not scan it")
        .refused(422, "said “stream: NOT OK”")
        .refused(422, "said “INSTREAM size limit exceeded. ERROR”")
        .refused(
            422,
            "“silent.txt” was not accepted, because the virus scanner is not answering: it took too long",
        )
        .refused(422, "“after.txt” was not accepted");
    assert_eq!(form.value("text"), "Seven files.");
    let form = note(&form, "Seven files.", &[("cut.txt", b"say goodbye")]).refused(422, "it hung up");
    let hasty = [b"hasty", files[4].1].concat();
    let form =
        note(&form, "Seven files.", &[("hasty.txt", &hasty)]).refused(422, "before it had the whole file");
    assert_eq!(number(&world, "SELECT count(*) FROM files"), 1);
    note(&form, "One file.", &[]).with_status(200);
    assert_eq!(world.applicant.get(&format!("{case}/timeline")).click("clean.txt").bytes, b"Clean");
    let scanned = scanned.lock().unwrap().clone();
    assert!(scanned.contains(&b"Clean".to_vec()) && !scanned.contains(&b"Not tried".to_vec()));

    // Tables are held too, and staff are not trusted more.
    let form = world.officer.get("/licences/import");
    let form = form.fill(&form.button(), &[]).attach("table", "list.csv", files[1].1);
    form.send().refused(422, "the virus scanner found");
}

#[test]
#[cfg(unix)]
fn uploads_are_refused_while_it_is_down_and_a_scan_holds_up_no_other_writer() {
    let mut world = World::new();
    let folder = tempfile::tempdir().unwrap();
    let socket = folder.path().join("clamd.ctl");
    scanning_at(&mut world, socket.display());
    let case = world.draft(&[]);
    world.admin.get("/admin").shows("Every upload is being refused").shows("it is not running. Start clamd");
    let form = note(&world.applicant.action(&case, "add-note"), "Words.", &[("clean.txt", b"Clean")])
        .refused(422, "the virus scanner is not answering: it is not running")
        .lacks("clamd.ctl");

    let listener = std::os::unix::net::UnixListener::bind(&socket).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| note(&form, "Words.", &[("clean.txt", b"Clean")]).with_status(200));
        let (client, _) = listener.accept().unwrap();
        world.other.get("/cases/new").complete(&[("title", "Meanwhile")]).with_status(200);
        answer(client).unwrap();
    });
    world.applicant.get(&format!("{case}/timeline")).shows("clean.txt");
}

struct Clamd(Child);

impl Drop for Clamd {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

#[test]
#[ignore = "needs clamd"]
fn clamav_finds_a_signature_of_our_own_even_inside_a_zip() {
    let mut world = World::new();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().display();
    std::fs::write(folder.path().join("own.ndb"), format!("Quietzone.Test:0:*:{}\n", hex::encode(MARKER)))
        .unwrap();
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let settings = format!(
        "Foreground yes\nDatabaseDirectory {path}\nTemporaryDirectory {path}\nTCPAddr 127.0.0.1\nTCPSocket {}\n\
         StreamMaxLength 1M\nAlertExceedsMax yes\n",
        address.port()
    );
    std::fs::write(folder.path().join("clamd.conf"), settings).unwrap();
    let mut command = Command::new("/usr/sbin/clamd");
    let mut clamd =
        Clamd(command.arg(format!("--config-file={path}/clamd.conf")).stdout(Stdio::null()).spawn().unwrap());
    while std::net::TcpStream::connect(address).is_err() {
        assert!(clamd.0.try_wait().unwrap().is_none(), "clamd has stopped");
        std::thread::sleep(Duration::from_millis(50));
    }
    scanning_at(&mut world, address);
    world.admin.get("/admin").shows("Uploads are scanned").shows("ClamAV 1.");

    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.start_file("inner.txt", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(&MARKER.repeat(20)).unwrap();
    let files: [(&str, &[u8]); 4] = [
        ("marked.txt", MARKER),
        ("packed.zip", &zip.finish().unwrap().into_inner()),
        ("large.txt", &vec![b'a'; 8 << 20]),
        ("clean.pdf", &pdf("Clean")),
    ];
    let case = world.draft(&[]);
    let form = note(&world.applicant.action(&case, "add-note"), "Four files.", &files)
        .refused(422, "“marked.txt” was not accepted, because the virus scanner found Quietzone.Test")
        .refused(422, "“packed.zip” was not accepted, because the virus scanner found Quietzone.Test")
        .refused(422, "size limit exceeded");
    drop(clamd);
    let form = note(&form, "Four files.", &[("late.txt", b"Late")]).refused(422, "it is not running");
    world.admin.get("/admin").shows("Every upload is being refused");
    note(&form, "One file.", &[]).with_status(200);
    world.applicant.get(&format!("{case}/timeline")).shows("clean.pdf").lacks("marked.txt");
}
