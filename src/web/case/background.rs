//! What someone needs in front of them to take an action.

use super::{Viewed, counter, documents};
use crate::app::AppResult;
use crate::app::casework;
use crate::engine::units::counted;
use crate::output::text::case::{changes, exceptions, margins, outcome, parts, revisions, standing};
use crate::output::text::schedule;
use crate::output::text::{Block, Facts, corrections};
use crate::web::view::{self, Html};
use crate::workflow::case::ActionKind::{self, *};
use crate::workflow::case::{Action, Case, DocumentKind, Exception, Revision};

/// A longer table would push the form out of sight.
const ROWS_UNFOLDED: usize = 8;

pub(super) fn of(kind: ActionKind, viewed: &Viewed) -> AppResult<Vec<Html>> {
    let case = &viewed.case;
    let mut parts = vec![view::blocks(&matter(kind, viewed)?)];
    let method = case.current().and_then(|revision| revision.method.as_ref());
    parts.push(match kind {
        AnswerMethod => {
            documents::file_links(viewed, method.iter().flat_map(|method| &method.proposal.what.report))
        }
        GivePosition | RecommendException | DecideException | AnswerExceptionQuery => {
            documents::file_links(viewed, case.exceptions.last().into_iter().flat_map(Exception::files))
        }
        GiveAdvice => documents::file_links(
            viewed,
            case.advice_request.iter().flat_map(|asked| &asked.what.message.files),
        ),
        ConfirmAgreement | AskForChanges => documents::file_links(
            viewed,
            case.agreements.last().into_iter().flat_map(|agreement| &agreement.terms.what.signed_copy),
        ),
        ChangeDetails
        | AddRevision
        | RejectMeasure
        | Clear
        | RequestConsultation
        | Write
        | ProposeDate
        | AnswerDate
        | ProposeMethod
        | RecordAgreement
        | RecordNoObjection
        | AddSignedCopy
        | RecordNoAgreement
        | Reopen
        | RequestException
        | LodgeException
        | QueryException
        | CancelExceptionQuery
        | WithdrawException
        | Submit
        | AskForInformation
        | GiveInformation
        | CancelRequest
        | Return
        | Decide
        | Withdraw
        | AddNote
        | AssignOwner
        | Share
        | Unshare
        | CounterPropose
        | TakeUpCounterProposal
        | DropCounterProposal
        | AskForAdvice
        | CorrectDecision
        | CorrectAgreement
        | AnswerCorrection
        | WithdrawCorrection
        | SetAside
        | InviteApplicant => Html::default(),
    });
    let assessed = case.current().filter(|revision| revision.result.is_some());
    parts.extend(assessed.and_then(|revision| figures(kind, case, revision)));
    let draft = match kind {
        Submit => Some(DocumentKind::SubmissionPack),
        ConfirmAgreement => Some(DocumentKind::Agreement),
        Clear => Some(DocumentKind::ScreeningStatement),
        ChangeDetails
        | AddRevision
        | RejectMeasure
        | RequestConsultation
        | Write
        | ProposeDate
        | AnswerDate
        | ProposeMethod
        | AnswerMethod
        | RecordAgreement
        | RecordNoObjection
        | AskForChanges
        | AddSignedCopy
        | RecordNoAgreement
        | Reopen
        | RequestException
        | GivePosition
        | LodgeException
        | QueryException
        | AnswerExceptionQuery
        | CancelExceptionQuery
        | RecommendException
        | DecideException
        | WithdrawException
        | AskForInformation
        | GiveInformation
        | CancelRequest
        | Return
        | Decide
        | Withdraw
        | AddNote
        | AssignOwner
        | Share
        | Unshare
        | CounterPropose
        | TakeUpCounterProposal
        | DropCounterProposal
        | AskForAdvice
        | GiveAdvice
        | CorrectDecision
        | CorrectAgreement
        | AnswerCorrection
        | WithdrawCorrection
        | SetAside
        | InviteApplicant => None,
    };
    let draft = draft.filter(|kind| case.previews().contains(kind));
    parts.extend(draft.map(|kind| view::links(&[documents::preview_link(viewed, kind)])));
    if kind == Decide {
        let later = case.since_submission().filter_map(|record| record.what.action()).flat_map(Action::files);
        parts.extend([
            view::links(&documents::latest(viewed)),
            documents::file_links(viewed, later),
            view::heading("Your decision"),
        ]);
    }
    Ok(parts)
}

fn matter(kind: ActionKind, viewed: &Viewed) -> AppResult<Vec<Block>> {
    let case = &viewed.case;
    let today = viewed.request.app.today().date;
    Ok(match kind {
        AddRevision => {
            let typed = casework::complete_transmitters(viewed.request.app, case)?;
            let licensed = case.basis.as_ref().map(|basis| &basis.held.transmitters[..]);
            vec![match case.current().map(Revision::proposed).or(licensed) {
                Some(before) => changes::between(before, &typed),
                None if typed.len() > ROWS_UNFOLDED => {
                    Block::Paragraph(format!("It has {}.", counted(typed.len(), "transmitter")))
                }
                None => schedule::schedule(
                    &typed.into_iter().map(|proposed| proposed.transmitter).collect::<Vec<_>>(),
                ),
            }]
        }
        ConfirmAgreement | AskForChanges => {
            case.agreements.last().map(|last| parts::agreement(last, today)).unwrap_or_default()
        }
        AnswerMethod => case.current().map(standing::other_method).unwrap_or_default(),
        GivePosition | RecommendException | DecideException | AnswerExceptionQuery => {
            case.exceptions.last().map(exceptions::exception).unwrap_or_default()
        }
        RecordNoAgreement => parts::disagreement(case),
        GiveInformation => request(case),
        GiveAdvice => outcome::advice_request(case),
        TakeUpCounterProposal | DropCounterProposal => {
            let counter = case.counter_proposal.as_ref().filter(|_| viewed.request.body.is_none());
            let effect = counter.map(|open| counter::effect(viewed, &open.what)).transpose()?;
            [outcome::counter_proposal(case), effect.unwrap_or_default()].concat()
        }
        AnswerCorrection | WithdrawCorrection => corrections::waiting_on_case(case),
        RecordAgreement | RecordNoObjection => {
            [exceptions::granted_exceptions(case), parts::licence_agreement(case, today)].concat()
        }
        Decide => {
            let applicant = parts::application(case).block();
            let so_far = outcome::so_far(case, today);
            let since = outcome::since_submission(case);
            let proposal = vec![Block::heading("The transmitters, as proposed")];
            [vec![applicant], since, so_far, revisions::mitigation_tried(case), proposal].concat()
        }
        ChangeDetails | RejectMeasure | Clear | RequestConsultation | Write | ProposeDate | AnswerDate
        | ProposeMethod | AddSignedCopy | Reopen | RequestException | LodgeException | QueryException
        | CancelExceptionQuery | WithdrawException | Submit | AskForInformation | CancelRequest | Return
        | Withdraw | AddNote | AssignOwner | Share | Unshare | CounterPropose | AskForAdvice
        | CorrectDecision | CorrectAgreement | SetAside | InviteApplicant => Vec::new(),
    })
}

fn request(case: &Case) -> Vec<Block> {
    let asked = case.information_request.iter().map(|request| {
        Facts::default().with("ACMA asked", &request.what.message.text).with("Asked by", request.signature())
    });
    asked.map(Facts::block).collect()
}

/// The margins, and for whoever sets terms on them the parameters too.
fn figures(kind: ActionKind, case: &Case, revision: &Revision) -> Option<Html> {
    let margins = margins::margins(case, revision);
    let blocks = match kind {
        RecordAgreement | RecordNoObjection | ConfirmAgreement | AskForChanges | Decide | CounterPropose
        | GiveAdvice => [vec![schedule::schedule(&revision.transmitters())], margins].concat(),
        Clear | RequestConsultation | ProposeMethod | AnswerMethod | RecordNoAgreement | RequestException
        | GivePosition | RecommendException | DecideException | AnswerExceptionQuery | Submit => margins,
        ChangeDetails
        | AddRevision
        | RejectMeasure
        | Write
        | ProposeDate
        | AnswerDate
        | AddSignedCopy
        | Reopen
        | LodgeException
        | QueryException
        | CancelExceptionQuery
        | WithdrawException
        | AskForInformation
        | GiveInformation
        | CancelRequest
        | Return
        | Withdraw
        | AddNote
        | AssignOwner
        | Share
        | Unshare
        | TakeUpCounterProposal
        | DropCounterProposal
        | AskForAdvice
        | CorrectDecision
        | CorrectAgreement
        | AnswerCorrection
        | WithdrawCorrection
        | SetAside
        | InviteApplicant => return None,
    };
    let all = revision.proposed().len();
    let tables = view::blocks(&blocks);
    if all <= ROWS_UNFOLDED {
        return Some(tables);
    }
    let over = revision.over_a_threshold();
    let summary = format!("Revision {}: {over} of {all} transmitters are over a threshold", revision.number);
    Some(view::fold(&summary, &[tables], false))
}
