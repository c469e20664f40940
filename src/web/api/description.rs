//! The OpenAPI document.

use utoipa::OpenApi;
use utoipa::openapi::path::Operation;
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, HeaderBuilder, Ref, RefOr, ResponseBuilder};

use super::bodies::Problem;
use crate::app::AppResult;
use crate::web::reply::Reply;
use crate::web::request::Request;

#[derive(OpenApi)]
#[openapi(
    info(
        title = "quietzone",
        description = "Screening, assessment and casework under ACMA's RALI MS 32.",
        version = "1"
    ),
    paths(
        super::screen,
        super::assess,
        super::list_cases,
        super::create_case,
        super::case,
        super::licences::list_licences,
        super::licences::licence,
        super::spectrum::spectrum
    ),
    components(schemas(Problem))
)]
struct Description;

/// Every route shares one way of failing. Each has the header that it sends, if any.
const ERRORS: [(&str, &str, Option<&str>); 9] = [
    ("400", "The request did not arrive whole, or is too large", None),
    ("401", "No live token was sent", Some("WWW-Authenticate")),
    ("403", "It is not for the role of the token's owner", None),
    ("404", "It does not exist, or the token's owner may not see it", None),
    ("409", "It cannot be done now", None),
    ("422", "Bad input, or a quota is used up. Nothing is answered in part.", None),
    ("429", "Too many requests from this address", Some("Retry-After")),
    ("500", "A fault of the site's, which has been logged", None),
    ("503", "The database does not answer", None),
];

pub fn show(_: &Request) -> AppResult<Reply> {
    let mut description = Description::openapi();
    let scheme = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    description.components.get_or_insert_default().add_security_scheme("token", scheme);
    description.security = Some(vec![SecurityRequirement::new("token", [""; 0])]);
    for path in description.paths.paths.values_mut() {
        path.get.iter_mut().chain(&mut path.post).for_each(complete);
    }
    super::reply(200, &description)
}

fn complete(operation: &mut Operation) {
    let responses = &mut operation.responses.responses;
    for success in responses.values_mut() {
        if let RefOr::T(success) = success {
            success.description = "Done".to_owned();
        }
    }
    for (status, meaning, header) in ERRORS {
        let body = Content::new(Some(Ref::from_schema_name("Problem")));
        let response = ResponseBuilder::new().description(meaning).content("application/json", body);
        let response = header
            .into_iter()
            .fold(response, |response, name| response.header(name, HeaderBuilder::new().build()));
        responses.insert(status.to_owned(), response.build().into());
    }
}
