//! Each event in words, for the timeline, the consultation record, emails and check-your-answers.

use super::{changes, exceptions, outcome, parts, standing};
use crate::common::calendar::show_date;
use crate::engine::units::counted;
use crate::output::text::{Block, Facts, corrections, on_behalf, yes_or_no};
use crate::workflow::case::*;
use crate::workflow::{Correction, Record, Side, StoredFile, Terms, Text};

/// One entry of a timeline.
pub struct Told<'a> {
    pub title: String,
    pub signature: String,
    pub blocks: Vec<Block>,
    pub files: &'a [StoredFile],
    /// Staff did it for the applicant.
    pub on_behalf: bool,
    pub evidence: &'a [StoredFile],
    pub internal: bool,
    /// Part of the exchange between the applicant and the MRO entity.
    pub in_consultation: bool,
}

impl<'a> Told<'a> {
    /// One that every side sees.
    pub fn of<T>(
        record: &'a Record<T>,
        title: String,
        mut blocks: Vec<Block>,
        files: &'a [StoredFile],
    ) -> Self {
        let asked = record.by.as_ref().and_then(on_behalf::how_asked);
        let on_behalf = asked.is_some();
        blocks.extend(asked);
        let signature = record.signature();
        Self {
            title,
            signature,
            blocks,
            files,
            on_behalf,
            evidence: record.evidence(),
            internal: false,
            in_consultation: false,
        }
    }
}

/// What an entry is set against: the case as it stood once the entry was made.
#[derive(Default)]
pub struct Then<'a> {
    revision: usize,
    decision: Option<&'a Decision>,
    terms: Option<&'a Terms>,
    proposed: Option<&'a Action>,
}

impl<'a> Then<'a> {
    pub fn now(case: &'a Case) -> Self {
        let mut then = Self::default();
        case.timeline.iter().for_each(|record| then.follow(&record.what));
        then
    }

    fn follow(&mut self, event: &'a Event) {
        match (event.action(), self.proposed.filter(|_| *event == Event::CorrectionMade)) {
            (Some(Action::AddRevision(_)), _) => self.revision += 1,
            (Some(Action::Decide(to)), _) | (_, Some(Action::CorrectDecision(Correction { to, .. }))) => {
                self.decision = Some(to)
            }
            (Some(Action::RecordAgreement(to) | Action::RecordNoObjection(to)), _)
            | (_, Some(Action::CorrectAgreement(Correction { to, .. }))) => self.terms = Some(to),
            (Some(action @ (Action::CorrectDecision(_) | Action::CorrectAgreement(_))), _) => {
                self.proposed = Some(action)
            }
            _ => {}
        }
    }
}

/// What `side` may see, or with `None` what every side may. Oldest first.
pub fn timeline(case: &Case, side: Option<Side>) -> Vec<Told<'_>> {
    let visible: Vec<&Record<Event>> = match side {
        Some(side) => case.timeline_for(side).collect(),
        None => case.shared_timeline().collect(),
    };
    let mut then = Then::default();
    let mut told = Vec::new();
    for record in visible {
        then.follow(&record.what);
        let (title, blocks) = event(case, &record.what, &then);
        told.push(Told {
            internal: record.what.is_internal(),
            in_consultation: record.what.action().is_some_and(|action| action.kind().is_consultation()),
            ..Told::of(record, title, blocks, record.what.files())
        });
    }
    told
}

fn event(case: &Case, event: &Event, then: &Then) -> (String, Vec<Block>) {
    let title = match event {
        Event::Acted(acted) => return (title(acted, then.revision), action(case, acted, then)),
        Event::Overtaken(why) => return ("Case closed".to_owned(), vec![Block::paragraph(why.to_string())]),
        Event::Rebased(held) => {
            format!("Licence {} changed, and the case now starts from that", held.grant.number)
        }
        Event::TakenOver(organisation) => {
            format!("{} took over the case, and now acts for itself", organisation.name)
        }
        Event::CorrectionMade => "Correction made".to_owned(),
        Event::Opened(opening) => format!("Case opened: {}", opening.kind.label().to_lowercase()),
        Event::ConsultationDue(date) => {
            format!("Consultation due by {}, until another date is agreed", show_date(*date))
        }
        Event::Assessed(assessed) => format!("Revision {} assessed", assessed.revision),
        Event::AssessmentFailed { revision } => format!("The assessment of revision {revision} failed"),
        Event::Issued(document) => format!("{} issued", document.kind.title()),
    };
    (title, Vec::new())
}

/// `revision` is the current one once the action is done.
pub fn title(action: &Action, revision: usize) -> String {
    let either = |yes: bool, titles: [&'static str; 2]| titles[usize::from(!yes)];
    let fixed = match action {
        Action::AddRevision(_) => return format!("Revision {revision} added"),
        Action::ProposeDate { date, .. } => {
            return format!("Completion date of {} proposed", show_date(*date));
        }
        Action::AnswerDate { date, accepted } => {
            return format!(
                "Completion date of {} {}",
                show_date(*date),
                either(*accepted, ["agreed", "declined"])
            );
        }
        Action::Return { to: Stage::Consulting, .. } => "Returned by ACMA for more consultation",
        Action::Return { .. } => "Returned by ACMA to the applicant",
        Action::AssignOwner(person) => return format!("Assigned to {}", person.name),
        Action::Share(consultant) => return format!("Shared with {}", consultant.person),
        Action::Unshare(person) => return format!("No longer shared with {person}"),
        Action::ChangeDetails(_) => "Details changed",
        Action::RejectMeasure(_) => "Measure considered and rejected",
        Action::Clear { .. } => "Closed with a screening statement",
        Action::RequestConsultation(_) => "Consultation requested",
        Action::Write { .. } => "Message sent",
        Action::ProposeMethod(_) => "Another propagation method proposed",
        Action::AnswerMethod(opinion) => {
            either(opinion.in_favour, ["Propagation method agreed", "Propagation method declined"])
        }
        Action::RecordAgreement(_) => "Agreement recorded, for the applicant to confirm",
        Action::RecordNoObjection(_) => "No objection recorded",
        Action::ConfirmAgreement => "Agreement confirmed",
        Action::AskForChanges(_) => "Changes to the agreement requested",
        Action::AddSignedCopy(_) => "Signed copy added",
        Action::RecordNoAgreement(_) => "No agreement reached: statement given",
        Action::Reopen(_) => "Consultation reopened",
        Action::RequestException(_) => "Exception requested",
        Action::GivePosition(opinion) => {
            either(opinion.in_favour, ["Exception supported by MRO staff", "Exception opposed by MRO staff"])
        }
        Action::LodgeException(_) => "Exception lodged with evidence of MRO support",
        Action::QueryException(_) => "Information requested about the exception",
        Action::AnswerExceptionQuery(_) => "Information given about the exception",
        Action::CancelExceptionQuery => "Question about the exception cancelled",
        Action::RecommendException(_) => "Recommendation made on the exception",
        Action::DecideException { opinion, .. } => {
            either(opinion.in_favour, ["Exception granted", "Exception refused"])
        }
        Action::WithdrawException(_) => "Exception request withdrawn",
        Action::Submit(_) => "Submitted to ACMA",
        Action::AskForInformation { .. } => "Information requested by ACMA",
        Action::GiveInformation(_) => "Information given to ACMA",
        Action::CancelRequest => "Request for information cancelled",
        Action::Decide(decision) => {
            match decision.rulings.iter().filter(|ruling| ruling.grant.is_some()).count() {
                0 => "Decision recorded: refused",
                granted if granted < decision.rulings.len() => "Decision recorded: licensed in part",
                _ => "Decision recorded: licensed",
            }
        }
        Action::Withdraw(_) => "Case withdrawn",
        Action::CounterPropose(_) => "Counter-proposal made by MRO staff",
        Action::TakeUpCounterProposal => "Counter-proposal taken up",
        Action::DropCounterProposal(_) => "Counter-proposal dropped",
        Action::AskForAdvice { .. } => "ACMA asked MRO staff for advice",
        Action::GiveAdvice(_) => "Advice given to ACMA",
        Action::CorrectDecision(_) => "Correction of the decision proposed",
        Action::CorrectAgreement(_) => "Correction of the agreement proposed",
        Action::AnswerCorrection(opinion) => {
            either(opinion.in_favour, ["Correction consented to", "Correction declined"])
        }
        Action::WithdrawCorrection(_) => "Correction withdrawn",
        Action::SetAside(_) => "Decision set aside on review",
        Action::InviteApplicant(_) => "The applicant was invited to take over",
        Action::AddNote(_) => "Internal note",
    };
    fixed.to_owned()
}

pub fn measures(frozen: &Frozen) -> Option<String> {
    let labels: Vec<&str> = frozen.measures.iter().map(|measure| measure.label()).collect();
    (!labels.is_empty()).then(|| labels.join("; "))
}

/// Everything that was typed for an action.
pub fn action(case: &Case, action: &Action, then: &Then) -> Vec<Block> {
    let proposed = case.revision(then.revision).map_or(&[][..], Revision::proposed);
    let words = |text: &Text| vec![Block::paragraph(text.to_string())];
    let none = Facts::default();
    let facts = match action {
        Action::RequestConsultation(message)
        | Action::Write { message, .. }
        | Action::AskForChanges(message)
        | Action::LodgeException(message)
        | Action::QueryException(message)
        | Action::AnswerExceptionQuery(message)
        | Action::GiveInformation(message)
        | Action::GiveAdvice(message)
        | Action::SetAside(message)
        | Action::AddNote(message) => return words(&message.text),
        Action::Reopen(text)
        | Action::WithdrawException(text)
        | Action::Withdraw(text)
        | Action::DropCounterProposal(text)
        | Action::WithdrawCorrection(text)
        | Action::Return { reasons: text, .. } => {
            return words(text);
        }
        Action::AnswerMethod(opinion) | Action::GivePosition(opinion) | Action::AnswerCorrection(opinion) => {
            return words(&opinion.reasons);
        }
        Action::ProposeMethod(method) => {
            return [words(&method.description), vec![standing::claimed_levels(method, proposed)]].concat();
        }
        // What a grant brings with it is read from the case as it is now.
        Action::Decide(decision) if then.revision < case.revisions.len() => {
            return parts::rulings(decision, proposed, case.opened_as);
        }
        Action::Decide(decision) => return outcome::rulings(decision, case),
        Action::CorrectDecision(Correction { to, reason }) => {
            let changed = then.decision.map(|old| corrections::of_decision(old, to, proposed));
            return changed.into_iter().chain([corrections::reason(reason)]).collect();
        }
        Action::CorrectAgreement(Correction { to, reason }) => {
            return vec![corrections::of_terms(then.terms, Some(to)), corrections::reason(reason)];
        }
        Action::CounterPropose(frozen) => {
            return frozen
                .note
                .iter()
                .flat_map(words)
                .chain([changes::between(proposed, &frozen.transmitters)])
                .collect();
        }
        Action::InviteApplicant(email) => none.with("Sent to", email),
        Action::ChangeDetails(details) => parts::details(details),
        Action::AddRevision(frozen) => none
            .with("Proposal", counted(frozen.transmitters.len(), "transmitter"))
            .maybe("Measures", measures(frozen))
            .maybe("Note", frozen.note.as_ref()),
        Action::RejectMeasure(rejected) => {
            none.with("Measure", rejected.measure.label()).with("Reason", &rejected.reason)
        }
        Action::Clear { unit_confirmed } => {
            none.maybe("Frequency", unit_confirmed.then_some("Confirmed to be in MHz"))
        }
        Action::ProposeDate { reason, .. } => none.maybe("Reason", reason.as_ref()),
        Action::RecordAgreement(terms) | Action::RecordNoObjection(terms) => parts::terms(terms),
        Action::RecordNoAgreement(statement) => parts::statement(statement),
        Action::RequestException(request) => {
            none.with(exceptions::ASKED, request.requirement.label()).with("Reasons", &request.reasons)
        }
        Action::RecommendException(opinion) => none
            .with("Recommends", if opinion.in_favour { "Granting it" } else { "Refusing it" })
            .with("Reasons", &opinion.reasons),
        Action::DecideException { opinion, conditions } => {
            none.with("Reasons", &opinion.reasons).maybe("Conditions", conditions.as_ref())
        }
        Action::Submit(submission) => parts::submission(submission),
        Action::AskForInformation { message, reply_by } | Action::AskForAdvice { message, reply_by } => {
            none.with("Request", &message.text).maybe("Reply by", reply_by.map(show_date))
        }
        Action::Share(consultant) => none.with("May confirm and submit", yes_or_no(consultant.may_bind)),
        Action::AnswerDate { .. }
        | Action::ConfirmAgreement
        | Action::TakeUpCounterProposal
        | Action::AddSignedCopy(_)
        | Action::CancelExceptionQuery
        | Action::CancelRequest
        | Action::AssignOwner(_)
        | Action::Unshare(_) => none,
    };
    if facts.0.is_empty() { Vec::new() } else { vec![facts.block()] }
}
