//! How mail is faring, for the Service page, and the test message.

use super::form::Form;
use super::reply::Reply;
use super::request::Request;
use super::view::{self, Html, Page};
use crate::app::AppResult;
use crate::app::mail::{self, Status};
use crate::common::calendar::show_moment;
use crate::engine::units::counted;
use crate::output::text::{Block, Facts, Tone};

fn test_button(request: &Request, label: &str) -> Html {
    Form::aimed_at(request, "/admin/mail/test".to_owned(), label).html()
}

fn verdict(request: &Request, status: &Status) -> Block {
    if let Some(outage) = &status.outage {
        let mut text = format!("{} Letters are kept, and go by themselves once it is mended.", outage.advice);
        if outage.needs_letter {
            text += " This stays until a letter or a test message goes. If only one letter is being refused, you can \
                     discard it under Jobs below.";
        }
        return Block::callout(Tone::Bad, "Mail is not being sent", text);
    }
    if let Some(folder) = request.app.mailer.folder() {
        let text = format!(
            "Nobody receives it, invitations included. It is written to {} until the smtp_url setting names a server.",
            folder.display()
        );
        return Block::callout(Tone::Caution, "Mail is not being sent", text);
    }
    let undelivered = (status.late + status.newly_failed) as usize;
    if undelivered > 0 {
        let title = format!("{} not delivered", counted(undelivered, "letter"));
        Block::callout(
            Tone::Caution,
            title,
            "Each is listed under Jobs below, with what the mail server said.",
        )
    } else if status.is_untried {
        Block::callout(Tone::Caution, "The mail server has not answered yet", "Look again in a moment.")
    } else if status.sent_at.is_none() {
        Block::callout(
            Tone::Neutral,
            "The mail server answers",
            "Send a test message to see that mail arrives.",
        )
    } else {
        Block::callout(
            Tone::Good,
            "Mail is being sent",
            "The mail server took the last letter, and none is late.",
        )
    }
}

pub fn section(request: &Request) -> AppResult<[Html; 2]> {
    let app = request.app;
    let status = mail::status(app)?;
    let outage = status.outage.as_ref();
    let facts = Facts::default()
        .maybe("Fault", outage.map(|outage| &outage.cause))
        .maybe("Since", outage.map(|outage| show_moment(outage.since)))
        .with("Last sent", status.sent_at.map_or("None yet".to_owned(), show_moment))
        .with("Queued", counted(status.waiting as usize, "letter"))
        .maybe("Given up", (status.failed > 0).then(|| counted(status.failed as usize, "letter")))
        .maybe("Mail server", app.mailer.server())
        .with("From", &app.settings.mail_from);
    let links = format!("Its links lead to {}, which the base_url setting changes.", app.base_url);
    let blocks = [Block::heading("Mail"), verdict(request, &status), facts.block(), Block::paragraph(links)];
    Ok([view::blocks(&blocks), test_button(request, "Send me a test message")])
}

pub fn test(request: &Request) -> AppResult<Reply> {
    let account = request.account()?;
    let outcome = match (mail::send_test(request.app, account)?, request.app.mailer.folder()) {
        (Ok(()), None) => {
            let text =
                format!("Look for it at {}, and in its junk folder if it is not there.", account.email);
            vec![Block::callout(Tone::Good, "The mail server took the message", text)]
        }
        (Ok(()), Some(folder)) => {
            let text =
                format!("It is in {}, because the smtp_url setting names no server.", folder.display());
            vec![Block::callout(Tone::Caution, "The message was written, but not sent", text)]
        }
        (Err(fault), _) => vec![
            Block::callout(Tone::Bad, "The test failed", fault.advice()),
            Facts::default().with("Fault", &fault.cause).with("To", &account.email).block(),
            Block::paragraph("A change of settings takes effect when the site is restarted."),
        ],
    };
    let page = Page::new("Test message").back("Service", "/admin").with_blocks(&outcome);
    Ok(page.with([test_button(request, "Send another")]).into())
}
