//! What changes the meaning of a revision's own results: another propagation method, or a renewal.

use super::parts::{file_names, signed};
use crate::engine::assessment::{Change, Results, TOLERANCE_DB};
use crate::engine::units::{Margin, counted};
use crate::output::text::Title::{Figures, Words};
use crate::output::text::assessment::overall_headline;
use crate::output::text::{Block, Facts, Table, Tone, qualified, without_next_steps, yes_or_no};
use crate::workflow::Proposed;
use crate::workflow::case::{Assessed, Case, Method, ProposedMethod, Revision, Standing};

const GOVERNS: &str = "The MRO entity has agreed to it (Annex). Its path losses are the applicant's, and were not computed here. \
                       Results by the Annex's own method are for comparison only.";

pub fn claimed_levels(method: &Method, transmitters: &[Proposed]) -> Block {
    let titles = [
        Words("Transmitter"),
        Figures("Loss to centre"),
        Figures("Centre level"),
        Figures("Centre margin"),
        Figures("Least loss to area"),
        Figures("Gain"),
        Figures("Area level"),
        Figures("Area margin"),
        Words("Verdict"),
    ];
    let mut table = Table::with_figures("Results with the applicant's path losses", &titles);
    for (levels, proposed) in method.levels.iter().zip(transmitters) {
        if let Some(levels) = levels {
            table.row([
                proposed.transmitter.name.clone(),
                format!("{:.1}", levels.losses.centre),
                format!("{:.1}", levels.centre_level),
                levels.centre_margin.to_string(),
                format!("{:.1}", levels.losses.area),
                format!("{:.1}", levels.area_gain),
                format!("{:.1}", levels.area_level),
                levels.area_margin.to_string(),
                levels.verdict.label().to_owned(),
            ]);
        }
    }
    Block::Table(table)
}

/// Nothing, unless the applicant has proposed another propagation method for this revision.
pub fn other_method(revision: &Revision) -> Vec<Block> {
    let Some(ProposedMethod { proposal, answer }) = &revision.method else { return Vec::new() };
    let (tone, title, text) = match answer.as_ref().map(|answer| answer.what.in_favour) {
        Some(true) if revision.standings().iter().any(Standing::has_negative_margin) => {
            (Tone::Bad, "Another propagation method governs, and by it a threshold is exceeded", GOVERNS)
        }
        Some(true) => (Tone::Caution, "Another propagation method governs", GOVERNS),
        Some(false) => {
            (Tone::Neutral, "Another propagation method was declined", "The Annex's method governs.")
        }
        None => (
            Tone::Neutral,
            "Another propagation method is proposed",
            "The Annex's method governs until the MRO entity agrees to it.",
        ),
    };
    let facts = Facts::default()
        .with("Method", &proposal.what.description)
        .maybe("Report", file_names(&proposal.what.report))
        .with("Proposed by", signed(proposal))
        .maybe(
            "Answer",
            answer.as_ref().map(|answer| format!("{}\n{}", answer.what.reasons, answer.signature())),
        );
    vec![
        Block::callout(tone, title, text),
        facts.block(),
        claimed_levels(&proposal.what, revision.proposed()),
    ]
}

fn is_spared(case: &Case, revision: &Revision) -> bool {
    revision.number == case.revisions.len() && case.renews_as_it_stands()
}

/// The transmitter at `index` is licensed already, and the case asks nothing new for it.
pub fn is_for_information(case: &Case, revision: &Revision, index: usize) -> bool {
    is_spared(case, revision) || is_existing(case, revision, index)
}

pub(super) fn is_existing(case: &Case, revision: &Revision, index: usize) -> bool {
    let key = revision.proposed().get(index).map(|proposed| proposed.key);
    revision.number == case.revisions.len() && key.is_some_and(|key| case.existing().contains(&key))
}

fn has_existing(case: &Case, revision: &Revision) -> bool {
    revision.number == case.revisions.len() && !case.existing().is_empty()
}

/// The engine's answers for one transmitter, or for them all, as they read in a case.
pub fn in_case(case: &Case, revision: &Revision, index: Option<usize>, answers: Vec<Block>) -> Vec<Block> {
    without_next_steps(match (revision.governing_method(), index) {
        (Some(_), _) => qualified(answers, "By the Annex’s method, for comparison only"),
        _ if is_spared(case, revision) => qualified(answers, "For information"),
        (_, Some(index)) if is_existing(case, revision, index) => {
            qualified(answers, "Already licensed, and for information")
        }
        (_, None) if has_existing(case, revision) => qualified(answers, "Counting those already licensed"),
        _ => answers,
    })
}

/// Advice rests on our path losses, so there is none where other ones govern.
pub fn advisable(revision: &Revision, results: &Results) -> Results {
    without_advice(results, |_| revision.governing_method().is_some())
}

/// Nor does a report advise on what is licensed already.
pub(super) fn advisable_in(case: &Case, revision: &Revision, results: &Results) -> Results {
    without_advice(&advisable(revision, results), |index| is_for_information(case, revision, index))
}

fn without_advice(results: &Results, is_spared: impl Fn(usize) -> bool) -> Results {
    let mut results = results.clone();
    for (_, finding) in results.findings.iter_mut().enumerate().filter(|(index, _)| is_spared(*index)) {
        finding.assessment.iter_mut().for_each(|assessment| assessment.advice = None);
    }
    results
}

/// The results of only the transmitters that decide what the case needs. `None` if there are none.
fn deciding_results(case: &Case, assessed: &Assessed) -> Option<Results> {
    let findings = case.deciding(assessed.results.findings.iter().cloned());
    (!findings.is_empty()).then(|| Results { findings, ..assessed.results.clone() })
}

const NONE_DECIDES: &str = "No transmitter is added or changed";

pub fn headline_of(case: &Case, assessed: &Assessed) -> String {
    if assessed.revision < case.revisions.len() || case.existing().is_empty() {
        return overall_headline(&assessed.results).1;
    }
    match deciding_results(case, assessed) {
        Some(results) => format!("What is added or changed: {}", overall_headline(&results).1),
        None => NONE_DECIDES.to_owned(),
    }
}

/// Nothing, unless it is a variation that leaves some transmitters as they are licensed.
pub fn variation(case: &Case, revision: &Revision) -> Option<Block> {
    let assessed = revision
        .assessed()
        .filter(|_| has_existing(case, revision) && revision.governing_method().is_none())?;
    let tone = deciding_results(case, assessed).map_or(Tone::Good, |results| overall_headline(&results).0);
    let text = format!(
        "Only added or changed transmitters decide what a variation needs (section 2.2). Already licensed, and \
         unchanged: {}. Their results are for information.",
        counted(case.existing().len(), "transmitter")
    );
    Some(Block::callout(tone, headline_of(case, assessed), text))
}

/// Nothing, unless the terrain of the current revision's result is no longer the site's.
pub fn replaced_terrain(case: &Case, next: &str) -> Option<Block> {
    let assessed = case.assessed().filter(|_| case.terrain_is_replaced)?;
    let text = format!(
        "It was assessed on {}. Its margins may be much worse on the terrain that is installed now. {next}",
        assessed.results.terrain.as_ref()?.name
    );
    let title = format!("The terrain has been replaced since revision {}", assessed.revision);
    Some(Block::callout(Tone::Caution, title, text.trim_end()))
}

/// What must be read before a revision's own results, because it changes what they mean.
pub fn standing_of_results(case: &Case, revision: &Revision) -> Vec<Block> {
    let text = "This renewal adds nothing to the interference, so it needs no consultation, whatever the levels (section 4.7).";
    let spared = is_spared(case, revision)
        .then(|| Block::callout(Tone::Neutral, "These results are for information", text));
    spared.into_iter().chain(variation(case, revision)).chain(other_method(revision)).collect()
}

/// Nothing, unless the case is a renewal that has been assessed.
pub fn renewal(case: &Case) -> Vec<Block> {
    let (Some(basis), Some(revision), Some(assessed)) = (&case.basis, case.current(), case.assessed()) else {
        return Vec::new();
    };
    if basis.renew_until.is_none() {
        return Vec::new();
    }
    if case.is_outdated() {
        let text = "This revision was compared with it as it was before, so a new one is needed.";
        return vec![Block::callout(Tone::Caution, "The licence has changed since this was assessed", text)];
    }
    let answer = if case.increases().contains(&true) {
        let text =
            "The potential to interfere has increased, so it follows the path of a new case (section 4.7).";
        Block::callout(Tone::Caution, "This renewal is a variation", text)
    } else if let Some(why) = case.renegotiation() {
        Block::callout(
            Tone::Caution,
            "The agreement must be renegotiated",
            format!("{why} The original edition applies (section 4.7)."),
        )
    } else {
        let agreement = match basis.held.agreement {
            Some(_) => "the agreement covers the renewed term and does not call for renegotiation",
            None => "the licence has no agreement to renegotiate",
        };
        let text = format!("The potential to interfere has not increased, and {agreement} (section 4.7).");
        Block::callout(Tone::Good, "No renegotiation is needed", text)
    };
    let mut table =
        Table::new("Each transmitter against the licence", &["Transmitter", "Comparison", "Increased"]);
    for ((proposed, change), increased) in
        revision.proposed().iter().zip(&assessed.changes).zip(case.increases())
    {
        let cells = [proposed.transmitter.name.clone(), comparison(*change), yes_or_no(increased).to_owned()];
        table.row_emphasised_if(increased, cells);
    }
    let kept = |held: &&Proposed| revision.proposed().iter().any(|proposed| proposed.key == held.key);
    for dropped in basis.held.transmitters.iter().filter(|held| !kept(held)) {
        table.row([dropped.transmitter.name.clone(), "Removed".to_owned(), "No".to_owned()]);
    }
    let rule = format!(
        "It has increased if a transmitter is added, an emission reaches outside its licensed channel, or the level at \
         the centre or at any cell of the area rises by more than {TOLERANCE_DB} dB. Both are computed on the same terrain, under {}.",
        basis.held.edition.name
    );
    vec![answer, Block::Table(table), Block::small_print(rule)]
}

fn comparison(change: Change) -> String {
    match change {
        Change::None => "Every parameter is as licensed".to_owned(),
        Change::Added => "Added: it is not on the licence".to_owned(),
        Change::OutsideChannel => "Its emission reaches outside the licensed channel".to_owned(),
        Change::NotComputable => "It has changed, and the effect cannot be computed".to_owned(),
        Change::Levels { centre, area } => format!(
            "The level changes by {:.2} at the centre, and by at most {:.2} in the area",
            Margin(centre.0),
            Margin(area.0)
        ),
    }
}
