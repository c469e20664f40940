//! The fields of each action.

use strum::IntoEnumIterator;

use super::{Viewed, counter, decision};
use crate::app::AppResult;
use crate::app::casework;
use crate::common::calendar::show_date;
use crate::engine::assessment::ClaimedLosses;
use crate::engine::units::Decibels;
use crate::intake;
use crate::web::form::Form;
use crate::web::{correcting, on_behalf, terms};
use crate::workflow::Message;
use crate::workflow::case::*;

/// `None` while the form is unsent or has errors.
pub(super) fn read(form: &mut Form, kind: ActionKind, viewed: &Viewed) -> AppResult<Option<Action>> {
    if kind == ActionKind::AddRevision {
        return Ok(revision(form, viewed)?.map(Action::AddRevision));
    }
    if kind == ActionKind::AssignOwner {
        let people = casework::possible_owners(viewed.request.app, viewed.person, &viewed.case)?;
        let choices = people.into_iter().map(|person| (person.id.0, person.to_string(), person)).collect();
        return Ok(form.choose("owner", "Owner", choices).map(Action::AssignOwner));
    }
    if kind == ActionKind::InviteApplicant {
        return Ok(on_behalf::invitation(form, viewed.request, &viewed.case.organisation)?
            .map(Action::InviteApplicant));
    }
    Ok(plain(form, kind, viewed))
}

/// The actions that need nothing looked up. Every action is named, so a new one cannot be left without fields.
fn plain(form: &mut Form, kind: ActionKind, viewed: &Viewed) -> Option<Action> {
    use ActionKind as Kind;
    let case = &viewed.case;
    let today = viewed.request.app.today().date;
    let licensed_terms = case.basis.as_ref().and_then(|basis| basis.held.agreement.as_ref());
    let reasons = |form: &mut Form| form.passage("reasons", "Reasons").text();
    Some(match kind {
        Kind::ChangeDetails => Action::ChangeDetails(details(form, Some(&case.details))?),
        Kind::RejectMeasure => {
            let measure = form.choose(
                "measure",
                "Measure",
                measures().filter(|(.., measure)| *measure != Measure::Correction).collect(),
            );
            let reason = form.passage("reason", "Why it was rejected").text();
            Action::RejectMeasure(RejectedMeasure { measure: measure?, reason: reason? })
        }
        Kind::Clear => Action::Clear { unit_confirmed: unit_confirmed(form, case) },
        Kind::RequestConsultation => Action::RequestConsultation(message(form, "Message to MRO staff")?),
        Kind::Write => {
            let message = message(form, "Message");
            let has_turn = case.stage == Stage::Consulting
                && case
                    .consultation
                    .as_ref()
                    .is_some_and(|consultation| consultation.awaiting == viewed.side);
            let keep_turn =
                has_turn && form.check("keep_turn", "More is to come from us, so keep it as our turn", false);
            Action::Write { message: message?, keep_turn }
        }
        Kind::ProposeDate => {
            let due = case
                .consultation
                .as_ref()
                .map(|consultation| format!("It is now due by {}", show_date(consultation.due)));
            let date = form.date("date", "Completion date").hint(&due.unwrap_or_default()).day();
            let reason = form.passage("reason", "Reason").optional_text();
            Action::ProposeDate { date: date?, reason }
        }
        Kind::AnswerDate => {
            let date = case
                .consultation
                .as_ref()
                .and_then(|consultation| consultation.proposed_date)
                .map_or(today, |(_, date)| date);
            let question = format!("Complete the consultation by {}?", show_date(date));
            Action::AnswerDate {
                date,
                accepted: form.choose(
                    "answer",
                    &question,
                    vec![("yes", "Accept", true), ("no", "Decline", false)],
                )?,
            }
        }
        Kind::ProposeMethod => Action::ProposeMethod(method(form, case)?),
        Kind::AnswerMethod => {
            Action::AnswerMethod(opinion(form, "Answer", "Agree to this method", "Decline it")?)
        }
        Kind::RecordAgreement => Action::RecordAgreement(terms::agreement(
            form,
            case.agreements.last().map(|last| &last.terms.what).or(licensed_terms),
            today,
        )?),
        Kind::RecordNoObjection => {
            Action::RecordNoObjection(terms::no_objection(form, today, licensed_terms)?)
        }
        Kind::ConfirmAgreement => Action::ConfirmAgreement,
        Kind::AskForChanges => Action::AskForChanges(message(form, "The changes that you ask for")?),
        Kind::AddSignedCopy => Action::AddSignedCopy(form.attachments("Signed copy", false)),
        Kind::RecordNoAgreement => Action::RecordNoAgreement(statement(form)?),
        Kind::Reopen => Action::Reopen(reasons(form)?),
        Kind::RequestException => Action::RequestException(exception(form)?),
        Kind::GivePosition => Action::GivePosition(opinion(
            form,
            "The MRO entity's position",
            "Support the exception",
            "Oppose it",
        )?),
        Kind::LodgeException => {
            let text = form.passage("text", "What the evidence shows").text();
            let files = form.attachments("Evidence of MRO support", false);
            Action::LodgeException(Message { text: text?, files })
        }
        Kind::QueryException => Action::QueryException(message(form, "Your question")?),
        Kind::AnswerExceptionQuery => Action::AnswerExceptionQuery(message(form, "Your answer")?),
        Kind::CancelExceptionQuery => Action::CancelExceptionQuery,
        Kind::RecommendException => {
            Action::RecommendException(opinion(form, "Recommendation", "Grant the exception", "Refuse it")?)
        }
        Kind::DecideException => {
            let opinion = opinion(form, "Decision", "Grant the exception", "Refuse it");
            let conditions = form.passage("conditions", "Conditions").optional_text();
            Action::DecideException { opinion: opinion?, conditions }
        }
        Kind::WithdrawException => Action::WithdrawException(reasons(form)?),
        Kind::Submit => Action::Submit(submission(form, case)),
        Kind::AskForInformation => {
            let message = message(form, "What you need");
            let reply_by = form.date("reply_by", "Reply by").optional_day();
            Action::AskForInformation { message: message?, reply_by }
        }
        Kind::GiveInformation => Action::GiveInformation(message(form, "Your reply")?),
        Kind::CancelRequest => Action::CancelRequest,
        Kind::Return => {
            let stages = vec![
                ("consulting", "Consultation with the MRO entity", Stage::Consulting),
                ("draft", "The applicant's draft", Stage::Draft),
            ];
            let to = form.choose("to", "Return it to", stages);
            let reasons = reasons(form);
            Action::Return { to: to?, reasons: reasons? }
        }
        Kind::Decide => Action::Decide(decision::read(form, case, today)?),
        Kind::Withdraw => Action::Withdraw(reasons(form)?),
        Kind::AddNote => Action::AddNote(message(form, "Note")?),
        Kind::Unshare => {
            let people = case.consultants.iter().map(|consultant| {
                (consultant.person.id.0, consultant.person.to_string(), consultant.person.clone())
            });
            Action::Unshare(form.choose("consultant", "Consultant", people.collect())?)
        }
        Kind::CounterPropose => Action::CounterPropose(counter::read(form, viewed)?),
        Kind::TakeUpCounterProposal => Action::TakeUpCounterProposal,
        Kind::DropCounterProposal => Action::DropCounterProposal(reasons(form)?),
        Kind::AskForAdvice => {
            let message = message(form, "What you need advice on");
            let reply_by = form.date("reply_by", "Reply by").optional_day();
            Action::AskForAdvice { message: message?, reply_by }
        }
        Kind::GiveAdvice => Action::GiveAdvice(message(form, "Your advice")?),
        Kind::CorrectDecision => {
            let corrected = decision::corrected(form, case);
            Action::CorrectDecision(correcting::with_reason(form, corrected)?)
        }
        Kind::CorrectAgreement => {
            let corrected =
                correcting::agreement(form, case.agreements.last().map(|last| &last.terms.what), today);
            Action::CorrectAgreement(correcting::with_reason(form, corrected)?)
        }
        Kind::AnswerCorrection => Action::AnswerCorrection(correcting::answer(form)?),
        Kind::WithdrawCorrection => Action::WithdrawCorrection(reasons(form)?),
        Kind::SetAside => {
            let text =
                form.passage("reasons", "Reasons").hint("Who set it aside, when, and on what grounds").text();
            let files = form.attachments("The reviewer's decision", true);
            Action::SetAside(Message { text: text?, files })
        }
        Kind::AddRevision | Kind::AssignOwner | Kind::Share | Kind::InviteApplicant => return None,
    })
}

fn message(form: &mut Form, label: &str) -> Option<Message> {
    let text = form.passage("text", label).text();
    let files = form.attachments("Attachments", true);
    Some(Message { text: text?, files })
}

fn opinion(form: &mut Form, label: &str, yes: &str, no: &str) -> Option<Opinion> {
    let in_favour = form.choose("answer", label, vec![("yes", yes, true), ("no", no, false)]);
    let reasons = form.passage("reasons", "Reasons").text();
    Some(Opinion { in_favour: in_favour?, reasons: reasons? })
}

pub(super) fn details(form: &mut Form, was: Option<&Details>) -> Option<Details> {
    let title = form
        .line("title", "Title")
        .hint("Such as “Repeater for the northern paddocks”")
        .initial(was.map(|was| &was.title))
        .text();
    let purpose =
        form.passage("purpose", "Purpose").hint("What the transmitters are for, and who relies on them");
    let purpose = purpose.initial(was.and_then(|was| was.purpose.as_ref())).optional_text();
    let client = form
        .line("client_number", "ACMA client number")
        .short()
        .initial(was.and_then(|was| was.client_number.as_ref()));
    let client_number = client.optional_text();
    let reference = form.line("application_reference", "Application reference").short();
    let application_reference =
        reference.initial(was.and_then(|was| was.application_reference.as_ref())).optional_text();
    Some(Details { title: title?, purpose, client_number, application_reference })
}

fn measures() -> impl Iterator<Item = (&'static str, &'static str, Measure)> {
    Measure::iter().map(|measure| (measure.into(), measure.label(), measure))
}

fn revision(form: &mut Form, viewed: &Viewed) -> AppResult<Option<Frozen>> {
    let case = &viewed.case;
    let was = form.guard("was", casework::fingerprint(&case.draft));
    let mut taken = Vec::new();
    let mut note = None;
    if case.current().is_some() {
        let shown = case.measures_shown_by(&casework::complete_transmitters(viewed.request.app, case)?);
        let question = "What measures does this revision take?";
        taken = form.choose_any("measures", question, measures().collect(), &shown);
        note = form.passage("note", "Note").hint("What changed, and why").optional_text();
    }
    form.submit(Some(()), |()| casework::freeze(viewed.request.app, case, &was, taken, note))
}

fn unit_confirmed(form: &mut Form, case: &Case) -> bool {
    case.has_unit_in_doubt()
        && form.check(
            "unit_confirmed",
            "I confirm that each frequency that was typed with no unit is in MHz",
            false,
        )
}

fn method(form: &mut Form, case: &Case) -> Option<Method> {
    let description = form
        .passage("description", "The method")
        .hint("Its name and version, and the settings and terrain used")
        .text();
    let report = form.attachments("Report", false);
    let revision = case.current()?;
    let assessed = case.assessed()?;
    let mut levels = Vec::new();
    for (proposed, finding) in revision.proposed().iter().zip(&assessed.results.findings) {
        if finding.assessment.is_none() {
            levels.push(None);
            continue;
        }
        form.section(&proposed.transmitter.name);
        let names = [format!("centre_{}", proposed.key), format!("area_{}", proposed.key)];
        let mut loss = |name: &str, label: &str| {
            form.line(name, label).hint("In dB").short().required(|typed| intake::number(typed, &["dB"]))
        };
        let centre = loss(&names[0], "Path loss to the centre");
        let area = loss(&names[1], "Least path loss to the area");
        let losses = centre
            .zip(area)
            .map(|(centre, area)| ClaimedLosses { centre: Decibels(centre), area: Decibels(area) });
        let claimed = losses.map(|losses| losses.apply(&proposed.transmitter, &assessed.results.edition));
        levels.push(claimed.and_then(|claimed| claimed.map_err(|cause| form.fault(&names[1], cause)).ok()));
    }
    Some(Method { description: description?, levels, report })
}

fn statement(form: &mut Form) -> Option<Statement> {
    let basis = form.passage("basis", "Basis of the disagreement").text();
    let measures_taken = form.passage("measures_taken", "Measures taken to resolve it").text();
    let matters_agreed =
        form.passage("matters_agreed", "Matters agreed").hint("Write “none” if there are none").text();
    let hint = "As you see it, if the licence is granted. ACMA must have regard to it (section 4.6).";
    let impact = form.passage("impact", "Impact on radio astronomy").hint(hint).text();
    Some(Statement {
        basis: basis?,
        measures_taken: measures_taken?,
        matters_agreed: matters_agreed?,
        impact,
    })
}

fn exception(form: &mut Form) -> Option<ExceptionRequest> {
    let requirements =
        Requirement::iter().map(|requirement| (<&str>::from(requirement), requirement.label(), requirement));
    let requirement =
        form.choose("requirement", "Which requirement should be lifted?", requirements.collect());
    let reasons = form
        .passage("reasons", "Reasons")
        .hint("With no evidence attached, MRO staff are asked for their support here.")
        .text();
    let evidence = form.attachments("Evidence of MRO support", true);
    Some(ExceptionRequest { requirement: requirement?, reasons: reasons?, evidence })
}

fn submission(form: &mut Form, case: &Case) -> Submission {
    let cover_note = form.passage("cover_note", "Cover note").optional_text();
    let no_measure_reasons = match (case.must_explain_no_measures(), case.calls_for_measures()) {
        (true, _) => form
            .passage("no_measure_reasons", "Why no measure is reasonable")
            .hint("Section 4.2 asks for reasonable measures, and none was taken.")
            .text(),
        (_, true) => {
            form.passage("no_measure_reasons", "Why no further measure is reasonable").optional_text()
        }
        _ => None,
    };
    Submission {
        cover_note,
        no_measure_reasons,
        unit_confirmed: unit_confirmed(form, case),
        files: form.attachments("Attachments", true),
    }
}
