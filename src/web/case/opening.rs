//! Starting a case: one's own, a client's, or that of an applicant who only writes email.

use strum::IntoEnumIterator;

use super::fields;
use crate::app::AppResult;
use crate::app::casework::{self, Subject};
use crate::engine::assessment::{Entry, Field};
use crate::intake::{TYPICAL, Typical, network};
use crate::web::form::Form;
use crate::web::on_behalf;
use crate::web::reply::Reply;
use crate::web::request::Request;
use crate::web::urls::url_of;
use crate::web::view::{self, Link, Page};
use crate::workflow::case::Draft;
use crate::workflow::{Evidence, Proof, Role};

const UPLOAD: &str = "upload";

/// How the transmitters will be given: typed, as `UPLOAD`, or by the code of some typical equipment.
fn way_in(form: &mut Form, request: &Request) -> String {
    let typical =
        TYPICAL.iter().map(|own| (own.code, format!("I do not know them. Start from: {}", own.label)));
    let ways: Vec<(&str, String)> =
        [(UPLOAD, "I have a table, or a file of sites".to_owned())].into_iter().chain(typical).collect();
    let likely = Typical::in_band(request.query.get(Field::FrequencyMhz.name())).map(|own| own.code);
    let ways = ways.iter().map(|(code, label)| (*code, label.as_str()));
    let list = form.select("way_in", "The transmitters' details", "I will type them", ways);
    list.hint("Typical values are marked as assumed, until you confirm them.").initial(likely).raw()
}

/// A site that was screened comes along in the query, and is the first page of the case.
fn opened(
    request: &Request,
    way_in: &str,
    open: impl FnOnce(Draft) -> AppResult<Subject>,
) -> AppResult<Reply> {
    let screened: Entry = Field::iter().map(|field| (field, request.query.get(field.name()))).collect();
    let mut draft = Draft::default();
    let next = match (Typical::coded(way_in), network::position(&screened)) {
        _ if way_in == UPLOAD => "/upload".to_owned(),
        // It is whole, so its result can come first.
        (Some(typical), Some(_)) => {
            draft.add(typical.completing(&screened));
            String::new()
        }
        (Some(typical), None) => format!("/new?typical={}", typical.code),
        (None, _) if screened == Entry::default() => "/new".to_owned(),
        (None, _) => format!("/{}", draft.add(screened)),
    };
    Ok(Reply::Redirect(format!("{}/transmitters{next}", url_of(&open(draft)?))))
}

pub fn new_case(request: &Request) -> AppResult<Reply> {
    if request.person()?.role != Role::Applicant {
        return for_another(request);
    }
    let mut form = Form::post(request, "Start the case");
    let details = fields::details(&mut form, None);
    let way_in = way_in(&mut form, request);
    let for_client = format!("/cases/for-client{}", request.query.query_with("", ""));
    let page = Page::new("Start a case").back("Cases", "/cases").lead(
        "This is for a new licence, and stays private until you consult or submit. To vary or renew a licence, start from its page.",
    );
    let page =
        page.with([view::links(&[Link::new("I am a consultant, and this is for a client", for_client)])]);
    form.finish(page, details, |details| {
        opened(request, &way_in, |draft| casework::open_case(request.app, request.actor()?, details, draft))
    })
}

pub fn for_another(request: &Request) -> AppResult<Reply> {
    let is_staff = request.person()?.role != Role::Applicant;
    let mut form = Form::post(request, "Start the case");
    let (title, lead, label, told) = match is_staff {
        true => (
            "Start a case for an applicant",
            "For an applicant who has no account, and only writes or telephones. You take each step on its instructions, and the record says so. It can take the case over at any time.",
            "The applicant",
            "It is emailed each step that is taken in its name.",
        ),
        false => (
            "Start a case for a client",
            "Your client is the applicant, and will hold the licence. Your organisation acts for it until you invite it to take over. A client that has an account starts its own case, and gives you access.",
            "Your client",
            "It is told that the case has been opened, and of each outcome.",
        ),
    };
    let applicant = on_behalf::holder(&mut form, label, told);
    form.section("The case");
    let details = fields::details(&mut form, None);
    let way_in = way_in(&mut form, request);
    let evidence =
        if is_staff { on_behalf::evidence(&mut form, Proof::NoteOrFile) } else { Evidence::default() };
    let page = Page::new(title).back("Cases", "/cases").lead(lead);
    form.finish(page, applicant.zip(details), |(applicant, details)| {
        opened(request, &way_in, |draft| {
            casework::open_case_for(request.app, request.actor()?, &applicant, evidence, details, draft)
        })
    })
}
