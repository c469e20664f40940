//! The stored forms of timelines, drafts, accounts and jobs.

use super::form::Form::{self, *};
use super::radio::{CHANGE, CLAIMED_LEVELS, EDITION, ENTRY, FINDING, RESULTS, TRANSMITTER};
use super::{Judged, Stored};
use crate::store::{Enrolment, Job, Purpose};
use crate::workflow::{self, AccessChange, StoredFile, case, licence};

const ROLE: Form = choice! { applicant, mro, officer, manager, administrator };
const ORGANISATION: Form = record! {
    id: Whole, name: Text, abn: Maybe(&Text),
    agent: Since(3, &Omissible(&choice! { staff, consultant: record! { id: Whole, name: Text } })),
};
const PERSON: Form = record! {
    id: Whole, name: Text, role: ROLE, organisation: Maybe(&ORGANISATION),
    proxy: Since(3, &Omissible(&record! { role: ROLE, evidence: record! { note: Maybe(&Text), files: FILES } })),
};

const FILE: Form = record! { name: Text, media_type: Text, size: Whole, checksum: Text };
const FILES: Form = List(&FILE);
const MESSAGE: Form = record! { text: Text, files: FILES };

const KIND: Form = choice! { new_licence, variation, renewal };
const PROPOSED: Form = record! { key: Whole, entry: ENTRY, transmitter: TRANSMITTER };
const TERMS: Form = record! {
    solution: Text, conditions: Maybe(&Text), impact: Text, starts: Date, ends: Maybe(&Date),
    renegotiate_at_renewal: Flag, operational_terms: Maybe(&Text), notice_hours: Maybe(&Whole),
    signed_copy: FILES,
};
const GRANT: Form = record! { number: Text, starts: Date, expires: Date, conditions: Maybe(&Text) };
const HELD: Form = record! {
    grant: GRANT, transmitters: List(&PROPOSED), edition: EDITION, agreement: Maybe(&TERMS),
    outgrew_agreement: Flag, lapsing: Since(3, &List(&record! { proposed: PROPOSED, until: Date })),
};

const DETAILS: Form = record! {
    title: Text, purpose: Maybe(&Text), client_number: Maybe(&Text), application_reference: Maybe(&Text),
};
const MEASURE: Form = choice! {
    power, height, relocation, antenna, notch, frequency_in_use, other_carriage, operational, other, correction,
};
const OPINION: Form = record! { in_favour: Flag, reasons: Text };
const STAGE: Form = choice! {
    draft, consulting, agreed, not_agreed, submitted, information_requested, licensed, refused, cleared,
    withdrawn,
};

const FROZEN: Form = record! {
    transmitters: List(&PROPOSED), edition: EDITION, measures: List(&MEASURE), note: Maybe(&Text),
};
const DECISION: Form = record! { rulings: List(&record! { reasons: Text, grant: Maybe(&GRANT) }) };

const CASE_ACTION: Form = choice! {
    change_details: DETAILS,
    add_revision: FROZEN,
    reject_measure: record! { measure: MEASURE, reason: Text },
    clear: record! { unit_confirmed: Flag },
    request_consultation: MESSAGE,
    write: record! { message: MESSAGE, keep_turn: Flag },
    propose_date: record! { date: Date, reason: Maybe(&Text) },
    answer_date: record! { date: Date, accepted: Flag },
    propose_method: record! { description: Text, levels: List(&Maybe(&CLAIMED_LEVELS)), report: FILES },
    answer_method: OPINION,
    record_agreement: TERMS,
    record_no_objection: TERMS,
    confirm_agreement,
    ask_for_changes: MESSAGE,
    add_signed_copy: FILES,
    record_no_agreement: record! {
        basis: Text, measures_taken: Text, matters_agreed: Text, impact: Since(3, &Maybe(&Text)),
    },
    reopen: Text,
    request_exception: record! {
        requirement: choice! { thresholds, consultation, agreement, mitigation, other },
        reasons: Text, evidence: FILES,
    },
    give_position: OPINION,
    lodge_exception: MESSAGE,
    query_exception: MESSAGE,
    answer_exception_query: MESSAGE,
    cancel_exception_query,
    recommend_exception: OPINION,
    decide_exception: record! { opinion: OPINION, conditions: Maybe(&Text) },
    withdraw_exception: Text,
    submit: record! {
        cover_note: Maybe(&Text), no_measure_reasons: Maybe(&Text), unit_confirmed: Flag, files: FILES,
    },
    ask_for_information: record! { message: MESSAGE, reply_by: Maybe(&Date) },
    give_information: MESSAGE,
    cancel_request,
    return: record! { to: STAGE, reasons: Text },
    decide: DECISION,
    withdraw: Text,
    add_note: MESSAGE,
    assign_owner: PERSON,
    share: record! { person: PERSON, may_bind: Flag },
    unshare: PERSON,
    counter_propose: Since(3, &FROZEN),
    take_up_counter_proposal: Since(3, &Nothing),
    drop_counter_proposal: Since(3, &Text),
    ask_for_advice: Since(3, &record! { message: MESSAGE, reply_by: Maybe(&Date) }),
    give_advice: Since(3, &MESSAGE),
    correct_decision: Since(3, &record! { to: DECISION, reason: Text }),
    correct_agreement: Since(3, &record! { to: TERMS, reason: Text }),
    answer_correction: Since(3, &OPINION),
    withdraw_correction: Since(3, &Text),
    set_aside: Since(3, &MESSAGE),
    invite_applicant: Since(3, &Text),
};

const DOCUMENT_KIND: Form = choice! {
    screening_statement, assessment_report, agreement, disagreement, exception_request, exception_decision,
    renewal_statement, submission_pack, decision_notice,
};
const CASE_EVENT: Form = choice! {
    opened: record! {
        reference: Text, kind: KIND, organisation: ORGANISATION, details: DETAILS,
        basis: Maybe(&record! { licence: Whole, held: HELD, renew_until: Maybe(&Date) }),
    },
    acted: CASE_ACTION,
    consultation_due: Date,
    assessed: record! {
        revision: Whole, results: RESULTS, changes: List(&CHANGE), plots: List(&Text),
        as_licensed: Since(3, &List(&Pair(&Whole, &FINDING))),
    },
    assessment_failed: record! { revision: Whole },
    issued: record! { kind: DOCUMENT_KIND, revision: Whole, code: Text, file: FILE },
    rebased: Since(3, &HELD), overtaken: Since(3, &Text), taken_over: Since(3, &ORGANISATION),
    correction_made: Since(3, &Nothing),
};
const CONCLUSION: Form = record! {
    kind: KIND, need: Maybe(&choice! { nothing, assessment_only, consultation }), must_consult: Flag,
    increases: List(&Flag), renegotiation: Maybe(&choice! { stipulated, ends_first }),
    calls_for_measures: Flag, measures_taken: List(&MEASURE),
    reserved_for_manager: Maybe(&choice! { inner_zone, no_agreement }), departs_from_agreement: Flag,
    existing: Since(3, &List(&Whole)),
};

impl Stored for Judged<case::Event, case::Judgement> {
    const FORM: Form = record! {
        at: Time, by: Maybe(&PERSON), what: CASE_EVENT,
        judgement: Since(2, &record! { reply_lapsed: Flag, conclusion: Maybe(&CONCLUSION) }),
    };

    fn from_format_1(text: &str) -> serde_json::Result<Self> {
        Self::unjudged(text)
    }
}

const DATED: Form = record! { on: Date, message: MESSAGE };
const LICENCE_EVENT: Form = choice! {
    entered: record! { organisation: ORGANISATION, held: HELD, account: MESSAGE },
    granted: record! { organisation: ORGANISATION, held: HELD, case: Text, kind: KIND, seen_by_mro: Flag },
    acted: choice! {
        confirm, reject: Text, record_agreement: TERMS, confirm_no_agreement,
        lodge_notice: record! { starts: Time, ends: Time, purpose: Text },
        vary, renew: record! { until: Date },
        transfer: Since(3, &record! { to: ORGANISATION, contact: Maybe(&Text), dated: DATED }),
        surrender: Since(3, &DATED), suspend: Since(3, &DATED), cancel: Since(3, &DATED),
        reinstate: Since(3, &MESSAGE),
        correct_licence: Since(3, &record! { to: GRANT, reason: Text }),
        correct_transmitters: Since(3, &record! { to: List(&PROPOSED), reason: Text }),
        correct_agreement: Since(3, &record! { to: Maybe(&TERMS), reason: Text }),
        answer_correction: Since(3, &OPINION), withdraw_correction: Since(3, &Text),
        invite_holder: Since(3, &Text),
    },
    case_opened: record! { case: Text, kind: KIND },
    case_closed: record! { case: Text },
    imported: Since(3, &record! { organisation: ORGANISATION, held: HELD, source: Text }),
    taken_over: Since(3, &ORGANISATION),
    correction_made: Since(3, &Nothing),
    corrected_with_case: Since(3, &record! { case: Text, held: HELD, reason: Text }),
    set_aside: Since(3, &record! { case: Text, restored: Maybe(&HELD), reason: Text }),
};

impl Stored for Judged<licence::Event, licence::Judgement> {
    const FORM: Form = record! {
        at: Time, by: Maybe(&PERSON), what: LICENCE_EVENT, judgement: Since(2, &record! { late: Flag }),
    };

    fn from_format_1(text: &str) -> serde_json::Result<Self> {
        Self::unjudged(text)
    }
}

impl Stored for workflow::Record<AccessChange> {
    const FORM: Form = record! {
        at: Time, by: Maybe(&PERSON),
        what: record! {
            email: Text, role: ROLE,
            deed: choice! {
                invited, joined, moved_from: ROLE, deactivated, reactivated, second_factor_reset,
                tied: Since(5, &Nothing), untied: Since(5, &Nothing), given_sign_in_link: Since(5, &Nothing),
            },
        },
    };
}

impl Stored for Enrolment {
    const FORM: Form = Since(2, &record! { person: PERSON, email: Text });
}

impl Stored for case::Draft {
    const FORM: Form = record! {
        entries: List(&Pair(&Whole, &ENTRY)), last_key: Whole,
        spare_sites: Since(4, &Omissible(&List(&record! { name: Text, position: super::radio::POSITION }))),
    };
}

impl Stored for StoredFile {
    const FORM: Form = FILE;
}

impl Stored for Purpose {
    const FORM: Form = choice! {
        set_up,
        register: record! { name: Text, organisation: Text, abn: Maybe(&Text), onward: Maybe(&Text) },
        join: record! { role: ROLE, organisation: Maybe(&ORGANISATION), invited_by: Whole },
        consult: record! { case: Text, organisation: ORGANISATION, may_bind: Flag, invited_by: Whole },
        reset,
        tie: Since(5, &record! { role: ROLE, sent_by: Maybe(&Whole) }),
        take_over: Since(3, &record! { client: ORGANISATION, email: Text, invited_by: Whole }),
    };
}

impl Stored for Job {
    const FORM: Form = choice! {
        assess: record! { case: Text, revision: Whole },
        search: record! { case: Text, revision: Whole, transmitter: Whole },
        pack: Since(5, &record! { case: Text }),
        send: record! {
            to: Text, subject: Text, paragraphs: List(&Text), link_text: Text, path: Text,
            withheld_link: Since(5, &Omissible(&Text)),
        },
        fetch_terrain,
    };
}
