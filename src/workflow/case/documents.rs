//! Which documents a case issues, and which of them still stand.

use super::*;
use crate::engine::assessment::Verdict;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum Fate {
    Superseded,
    #[strum(to_string = "Replaced by a corrected one")]
    Corrected,
    #[strum(to_string = "Set aside on review")]
    SetAside,
}

impl Case {
    /// The documents that are issued with `action`, which took the case from `before` to this.
    pub fn documents_after(&self, before: &Case, action: ActionKind) -> Vec<DocumentKind> {
        let lodged =
            |case: &Case| case.open_exception().is_some_and(|open| open.stage >= ExceptionStage::Lodged);
        let mut kinds = Vec::new();
        if lodged(self) && !lodged(before) {
            kinds.push(DocumentKind::ExceptionRequest);
        }
        if action == ActionKind::Submit && self.renews_as_it_stands() {
            kinds.push(DocumentKind::RenewalStatement);
        }
        kinds.extend(action.profile().issues);
        if let Some(made) =
            self.corrections.last().filter(|_| self.corrections.len() > before.corrections.len())
        {
            kinds.extend(matches!(made.was, Fix::Agreement(_)).then_some(DocumentKind::Agreement));
            // The notice sets out the agreement too.
            kinds.extend(self.decision.as_ref().map(|_| DocumentKind::DecisionNotice));
        }
        kinds
    }

    /// The documents that can be seen as drafts before they are issued.
    pub fn previews(&self) -> Vec<DocumentKind> {
        let ready = self.stage.is_before_submission() && self.assessed().is_some();
        // It says what a new transmitter needs, which a licence or an exception can change.
        let screening_decides = self.basis.is_none() && self.granted_exceptions().next().is_none();
        let kinds = [
            (DocumentKind::ScreeningStatement, self.stage == Stage::Draft && screening_decides),
            (
                DocumentKind::AssessmentReport,
                self.assessed().is_some_and(|assessed| assessed.results.any(Verdict::Exceeds)),
            ),
            (DocumentKind::Agreement, self.agreement(AgreementStatus::Proposed).is_some()),
            (DocumentKind::SubmissionPack, true),
        ];
        kinds.into_iter().filter(|(_, applies)| ready && *applies).map(|(kind, _)| kind).collect()
    }

    /// What became of the issued document at `index`. `None` while it stands.
    pub fn fate_of(&self, index: usize) -> Option<Fate> {
        let document = &self.documents[index].what;
        let is_it = |event: &Event| matches!(event, Event::Issued(issued) if issued == document);
        let later = self.timeline.iter().map(|record| &record.what).skip_while(|event| !is_it(event)).skip(1);
        let mut is_correcting = false;
        for event in later {
            match event {
                Event::CorrectionMade => is_correcting = true,
                Event::Issued(next) if next.kind == document.kind && is_correcting => {
                    return Some(Fate::Corrected);
                }
                Event::Issued(next) if next.kind == document.kind => break,
                Event::Issued(_) => {}
                Event::Acted(action)
                    if action.kind() == ActionKind::SetAside
                        && document.kind == DocumentKind::DecisionNotice =>
                {
                    return Some(Fate::SetAside);
                }
                _ => is_correcting = false,
            }
        }
        self.is_superseded(index).then_some(Fate::Superseded)
    }

    /// Whether the issued document at `index` has been replaced, or what it records has been set aside.
    pub fn is_superseded(&self, index: usize) -> bool {
        let document = &self.documents[index].what;
        let is_replaced = self.documents[index + 1..].iter().any(|later| later.what.kind == document.kind);
        document.revision < self.revisions.len()
            || match document.kind {
                // A revision can have several exceptions at once.
                DocumentKind::ExceptionRequest | DocumentKind::ExceptionDecision => false,
                DocumentKind::Agreement => is_replaced || self.agreement(AgreementStatus::InForce).is_none(),
                DocumentKind::Disagreement => is_replaced || self.statements.is_empty(),
                DocumentKind::SubmissionPack | DocumentKind::RenewalStatement => {
                    is_replaced || self.submission.is_none()
                }
                DocumentKind::DecisionNotice => is_replaced || self.decision.is_none(),
                DocumentKind::ScreeningStatement | DocumentKind::AssessmentReport => is_replaced,
            }
    }
}
