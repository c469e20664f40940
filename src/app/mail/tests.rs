use std::time::{Duration, Instant};

use super::fault::{Blame, Stage, Trouble, blame, without_secrets};
use super::relay::{Encryption, Login};
use super::*;
use crate::app::settings::Sources;

const OAUTH: [(&str, &str); 3] = [
    ("smtp_oauth_token_url", "https://login.example.org/token"),
    ("smtp_oauth_client_id", "site"),
    ("smtp_oauth_client_secret", "hush"),
];

fn settings(url: &str, more: &[(&'static str, &str)]) -> Settings {
    let flags = more.iter().copied().chain([("smtp_url", url)]).map(|(name, value)| (name, value.to_owned()));
    Settings::load(&Sources { flags: flags.collect(), ..Sources::default() }).unwrap()
}

fn refusal(url: &str, more: &[(&'static str, &str)]) -> String {
    format!("{:#}", Relay::new(&settings(url, more)).err().expect(url))
}

#[test]
fn an_address_is_one_plain_mailbox_in_lower_case() {
    assert_eq!(address(" Someone@Example.org ").unwrap(), "someone@example.org");
    for typed in ["", "someone", "a@example.org, b@example.org", "a@example.org\r\nBcc: b@example.org", "a@b"]
    {
        assert!(address(typed).is_err(), "{typed}");
    }
}

#[test]
fn every_part_of_the_url_is_used() {
    for (url, host, port, encryption) in [
        ("smtp://[::1]", "::1", 25, Encryption::None),
        ("smtp://mail.example.org?tls=opportunistic", "mail.example.org", 587, Encryption::Opportunistic),
        ("smtp://192.0.2.1:2525/?tls=required", "192.0.2.1", 2525, Encryption::StartTls),
        ("smtps://mail.example.org", "mail.example.org", 465, Encryption::FromTheStart),
    ] {
        let relay = Relay::new(&settings(url, &[])).unwrap();
        assert_eq!((relay.host.as_str(), relay.port, relay.encryption), (host, port, encryption));
        assert_eq!(relay.timeout, Duration::from_secs(600));
    }
    let relay =
        Relay::new(&settings("smtps://me%40example.org:a+b&c=d%2F@host/site.example.org", &[])).unwrap();
    assert_eq!(relay.hello.to_string(), "site.example.org");
    let Some(Login::Password { user, password }) = relay.login else { panic!("no password") };
    assert_eq!([user, password], ["me@example.org", "a+b&c=d/"]);
}

#[test]
fn a_part_of_the_url_that_would_do_nothing_is_refused_without_quoting_the_password() {
    for (url, cause) in [
        ("smtp://me:hush@host?tsl=required", "its only option is tls"),
        ("smtp://me:hush@host?tls=required&tls=opportunistic", "given once"),
        ("smtp://me:hush@host?tls=yes", "required or opportunistic"),
        ("smtps://me:hush@host?tls=opportunistic", "always uses TLS"),
        ("smtp://me:hush@host?tls=opportunistic", "in the clear"),
        ("smtps://me:1#hush@host", "follows its #"),
        ("smtps://me:1/hush@host", "its path"),
        ("smtps://me:hush/1@host", "%2F"),
        ("smtps://me@host", "neither a password"),
        ("smtps://:hush@host", "no user"),
        ("http://me:hush@host", "smtp:// or smtps://"),
        ("smtp:host", "names no server"),
    ] {
        let error = refusal(url, &[]);
        assert!(error.contains(cause) && !error.contains("hush"), "{url}: {error}");
    }
}

#[test]
fn oauth_needs_all_its_settings_and_encryption() {
    assert!(Relay::new(&settings("smtps://me@host", &OAUTH)).is_ok());
    let plain = [OAUTH[1], OAUTH[2], ("smtp_oauth_token_url", "http://login.example.org/token")];
    for (url, more, cause) in [
        ("smtps://me@host", &OAUTH[..2], "needs smtp_oauth_client_secret"),
        ("smtps://me@host", &plain, "must start with https://"),
        ("smtp://me@host", &OAUTH, "in the clear"),
        ("smtps://host", &OAUTH, "the mailbox as its user"),
        ("smtps://me:hush@host", &OAUTH, "Remove one"),
    ] {
        let error = refusal(url, more);
        assert!(error.contains(cause) && !error.contains("hush"), "{url}: {error}");
    }
    let mut demonstration = settings("smtp://me@localhost", &OAUTH);
    keep_on_this_machine(&mut demonstration);
    assert_eq!(demonstration.smtp_url, "");
}

#[test]
fn an_authority_must_hold_a_certificate_and_be_of_use() {
    let identity = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
    let pem = identity.cert.pem();
    let file = tempfile::NamedTempFile::new().unwrap();
    let authority = [("smtp_authority", file.path().to_str().unwrap())];
    for (content, cause) in [
        (Vec::new(), "no certificate"),
        (b"Not found".to_vec(), "no certificate"),
        (identity.signing_key.serialize_pem().into(), "no certificate"),
        (identity.signing_key.serialize_der(), "no certificate"),
        (identity.cert.der()[..100].to_vec(), "no certificate"),
        (pem[..100].into(), "damaged"),
        (vec![b' '; 1_000_001], "over 1 MB"),
    ] {
        fs::write(file.path(), content).unwrap();
        let error = refusal("smtps://host", &authority);
        assert!(error.contains("smtp_authority") && error.contains(cause), "{error}");
    }
    fs::write(file.path(), format!("\u{feff}{pem}{pem}")).unwrap();
    assert!(Relay::new(&settings("smtps://host", &authority)).is_ok());
    assert!(refusal("smtp://host", &authority).contains("does not use TLS"));
}

#[test]
fn a_refusal_is_the_sites_fault_or_the_letters() {
    use {Blame::Site, Stage::*};
    let (for_good, for_now) = (Blame::Letter { is_final: true }, Blame::Letter { is_final: false });
    for (stage, reply, expected) in [
        (Greeting, "554 No service", Site(Trouble::Server)),
        (StartTls, "454 4.7.0 Not available", Site(Trouble::Tls)),
        (SignIn, "535 5.7.139 Authentication unsuccessful", Site(Trouble::SignIn)),
        (SignIn, "538 5.7.11 Encryption required", Site(Trouble::Tls)),
        (Sender, "530 5.7.0 Must issue a STARTTLS command first", Site(Trouble::Tls)),
        (Sender, "550 5.1.1 Unknown", Site(Trouble::Sender)),
        (Recipient, "530 Sign in first", Site(Trouble::SignIn)),
        (Recipient, "554 5.7.1 <a@example.org>: Relay access denied", Site(Trouble::Policy)),
        (Recipient, "550 relay not permitted", Site(Trouble::Policy)),
        (Recipient, "554 5.7.1 Recipient address rejected: Access denied", Site(Trouble::Policy)),
        (Recipient, "550 5.1.0 <a@example.org>: Sender address rejected", Site(Trouble::Sender)),
        (Recipient, "550 5.1.8 Access denied", Site(Trouble::Sender)),
        (Recipient, "550 5.4.5 Come back tomorrow", Site(Trouble::Limit)),
        (Recipient, "421 4.7.0 Slow down", Site(Trouble::Server)),
        (Recipient, "451 Try later", Site(Trouble::Server)),
        (Recipient, "452 4.3.1 Out of storage", Site(Trouble::Server)),
        (Data, "550 5.4.5 Daily sending quota exceeded", Site(Trouble::Limit)),
        (Data, "554 No", Site(Trouble::Server)),
        (FinalDot, "554 5.2.252 SendAsDenied", Site(Trouble::Sender)),
        (FinalDot, "550 5.7.60 Client may not send as this sender", Site(Trouble::Sender)),
        (
            FinalDot,
            "550 5.7.26 Unauthenticated email is not accepted due to DMARC policy",
            Site(Trouble::Sender),
        ),
        (FinalDot, "554 5.2.0 Submission.Exception:SubmissionQuotaExceededException", Site(Trouble::Limit)),
        (FinalDot, "554 5.2.2 mailbox full; Submission.Exception", Site(Trouble::Sender)),
        (FinalDot, "432 4.3.2 Concurrent connections limit exceeded", Site(Trouble::Limit)),
        (FinalDot, "554 Email address is not verified", Site(Trouble::Sender)),
        (Recipient, "550 5.1.1 User unknown in relay recipient table", for_good),
        (Recipient, "550 5.1.10 Recipient not found", for_good),
        (Recipient, "550 5.4.1 Recipient address rejected: Access denied", for_good),
        (Recipient, "550 #5.1.0 Address rejected", for_good),
        (Recipient, "550 <quota.sender@example.org> is unknown", for_good),
        (Recipient, "552 5.2.2 Mailbox over quota", for_good),
        (Recipient, "452 4.2.2 Mailbox over quota", for_now),
        (Recipient, "450 4.7.1 Greylisted", for_now),
        (Recipient, "450 Mailbox busy", for_now),
        (FinalDot, "552 5.3.4 Message size exceeds the limit", for_good),
        (FinalDot, "554 5.7.1 Rejected as spam", for_good),
        (FinalDot, "554 5.6.0 Malformed", for_good),
    ] {
        let (code, text) = reply.split_once(' ').unwrap();
        assert_eq!(blame(stage, code.parse().unwrap(), text), expected, "{stage:?}: {reply}");
    }
}

#[test]
fn an_answer_is_kept_without_any_secret_that_it_quotes() {
    let said = format!("Bad link http://site/welcome/{}\r\nand password hush.", "a1".repeat(32));
    assert_eq!(without_secrets(&said, &["hush".into()]), "Bad link http://site/welcome/… and password …");
    assert_eq!(without_secrets(&"x ".repeat(9000), &[]).len(), 500);
}

#[test]
fn a_refused_sign_in_is_tried_four_times_in_a_quarter_of_an_hour_and_another_fault_each_minute() {
    let start = Instant::now();
    let tries = |fault: Fault| {
        let mut pace = Pace::new(Duration::from_secs(1), start);
        let is_tried = |second: &u64| {
            let now = start + Duration::from_secs(*second);
            (!pace.is_resting(now)).then(|| pace.failed(&fault, true, now)).is_some()
        };
        (0..2500).filter(is_tried).collect::<Vec<u64>>()
    };
    assert_eq!(tries(Fault::of_site(Trouble::SignIn, Stage::SignIn, "")), [0, 30, 150, 630, 1530, 2430]);
    let others = tries(Fault::of_site(Trouble::Limit, Stage::Data, ""));
    assert_eq!(others[..9], [0, 1, 3, 7, 15, 31, 63, 123, 183]);
}
