//! Emails about a case or a licence: the news, and what its reader is to do next.

use chrono::NaiveDate;

use super::{News, letter};
use crate::common::calendar::show_date;
use crate::workflow::case::{Case, Stage, Task};
use crate::workflow::licence::Licence;
use crate::workflow::{Agent, Audience, Letter, Organisation, Role, Side};

fn step(task: &Task, today: NaiveDate) -> String {
    let due = task.due.map(|due| {
        format!(" It {} due by {} (Perth time).", if due < today { "was" } else { "is" }, show_date(due))
    });
    format!("{}.{}", task.step.on(today), due.unwrap_or_default())
}

/// For a reader who has no task.
fn where_it_is(case: &Case, reader: Role, today: NaiveDate) -> String {
    let Some(task) = case.tasks().into_iter().next() else {
        return "The case is closed. Its documents stay on its page.".to_owned();
    };
    let whose = task.audience.label();
    match task.due {
        Some(due) if due < today && case.stage == Stage::Consulting && reader.side() != Some(Side::Acma) => {
            format!(
                "It is with {whose}, and is overdue. You can write to them, propose another date, or state that no agreement was reached."
            )
        }
        Some(due) if due < today => format!("It is with {whose}, and is overdue."),
        _ => format!("It is now with {whose}. There is nothing for you to do."),
    }
}

fn case_letter(to: &str, case: &Case, news: &News, next: &[String], link: (&str, String)) -> Letter {
    let which = format!("{} is “{}”, for {}.", case.reference, case.details.title, case.organisation.name);
    let subject = format!("{}: {} ({})", case.reference, news.headline, case.details.title);
    let text: Vec<&str> =
        [&news.sentence].into_iter().chain(next).chain([&which]).map(String::as_str).collect();
    letter(to, &subject, &text, link.0, link.1)
}

pub fn about_case(to: &str, reader: Role, case: &Case, news: &News, today: NaiveDate) -> Letter {
    let carries = case.carrier().is_some() && case.carrier() == reader.side();
    let mut next = Vec::new();
    for task in case.tasks() {
        if task.audience.includes(reader) {
            next.push(format!("Your turn: {}", step(&task, today)));
        } else if carries && task.audience == Audience::Applicant {
            next.push(format!("For the applicant, who has no account: {}", step(&task, today)));
        }
    }
    if next.is_empty() {
        next.push(where_it_is(case, reader, today));
    }
    case_letter(to, case, news, &next, ("Open the case", format!("/cases/{}", case.reference)))
}

/// Why a reader with no account is written to, and whom to ask.
fn no_account(client: &Organisation) -> String {
    let agent = match &client.agent {
        Some(Agent::Consultant { name, .. }) => format!("{name} acts"),
        Some(Agent::Staff) | None => "MRO or ACMA staff act".to_owned(),
    };
    format!(
        "You have no account, so {agent} for you here. Ask them for the details, or for an invitation to take over. \
         If something was done in your name that you did not ask for, tell ACMA."
    )
}

pub fn to_client_about_case(to: &str, case: &Case, news: &News, today: NaiveDate) -> Letter {
    let tasks = case
        .tasks()
        .into_iter()
        .filter(|task| task.audience == Audience::Applicant && !task.actions.is_empty());
    let tasks = tasks.filter(|_| case.organisation.is_carried_by_staff());
    let next =
        tasks.map(|task| format!("Staff need your instructions for the next step: {}", step(&task, today)));
    let next: Vec<String> = next.chain([no_account(&case.organisation)]).collect();
    case_letter(to, case, news, &next, ("About this site", "/".to_owned()))
}

/// It is sent some minutes after it is written, so it does not say whose turn it is.
pub fn more_messages(to: &str, has_account: bool, case: &Case) -> Letter {
    let news = News {
        headline: "More messages".to_owned(),
        sentence: "One or more messages have been sent since we last wrote to you about them.".to_owned(),
    };
    if has_account {
        case_letter(to, case, &news, &[], ("Open the case", format!("/cases/{}", case.reference)))
    } else {
        case_letter(to, case, &news, &[no_account(&case.organisation)], ("About this site", "/".to_owned()))
    }
}

pub fn about_licence(to: &str, licence: &Licence, news: &News, next: &str) -> Letter {
    let number = &licence.held.grant.number;
    let which = format!("Licence {number} is held by {}.", licence.organisation.name);
    let subject = format!("Licence {number}: {}", news.headline);
    letter(
        to,
        &subject,
        &[&news.sentence, next, &which],
        "Open the licence",
        format!("/licences/{}", licence.id),
    )
}

pub fn to_client_about_licence(to: &str, licence: &Licence, news: &News, next: &str) -> Letter {
    let mut letter = about_licence(to, licence, news, next);
    letter.paragraphs.push(no_account(&licence.organisation));
    Letter { link_text: "About this site".to_owned(), path: "/".to_owned(), ..letter }
}

/// `licence` is as it stood with its old holder.
pub fn transferred_away(to: &str, licence: &Licence, news: &News) -> Letter {
    let subject = format!("Licence {}: {}", licence.held.grant.number, news.headline);
    let text = format!("{} no longer holds it. Its past cases stay with you.", licence.organisation.name);
    letter(to, &subject, &[&news.sentence, &text], "Open quietzone", "/")
}
