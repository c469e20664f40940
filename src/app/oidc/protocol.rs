//! The authorization code flow, with PKCE. No error here holds a code, a token or the client's secret.

use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use base64::Engine;
use chrono::TimeDelta;
use openidconnect::core::{
    CoreAuthPrompt, CoreAuthenticationFlow, CoreClient, CoreClientAuthMethod, CoreIdToken, CoreIdTokenClaims,
    CoreIdTokenVerifier, CoreJwsSigningAlgorithm as Algorithm, CoreProviderMetadata,
};
use openidconnect::{
    AuthType, AuthorizationCode, ClaimsVerificationError, ClientId, ClientSecret, CsrfToken, DiscoveryError,
    EndpointMaybeSet, EndpointNotSet, EndpointSet, IssuerUrl, Nonce, PkceCodeChallenge, PkceCodeVerifier,
    RedirectUrl, RequestTokenError, Scope, TokenResponse,
};
use serde_json::Value;

use super::Provider;
use crate::common::calendar::Moment;
use crate::common::lock;

/// Short, so that a withdrawn key soon stops working, and an outage is met here and not in the browser.
const KEPT_FOR: TimeDelta = TimeDelta::minutes(1);
/// Only those with a public key: never `none`, nor one that is keyed by the client's secret.
const ALGORITHMS: [Algorithm; 9] = [
    Algorithm::RsaSsaPkcs1V15Sha256,
    Algorithm::RsaSsaPkcs1V15Sha384,
    Algorithm::RsaSsaPkcs1V15Sha512,
    Algorithm::RsaSsaPssSha256,
    Algorithm::RsaSsaPssSha384,
    Algorithm::RsaSsaPssSha512,
    Algorithm::EcdsaP256Sha256,
    Algorithm::EcdsaP384Sha384,
    Algorithm::EdDsa,
];

type Client = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

pub struct Discovered {
    at: Moment,
    metadata: CoreProviderMetadata,
}

/// What belongs to one sign-in alone.
pub struct Secrets {
    pub state: String,
    pub nonce: String,
    /// For PKCE: from 43 to 128 characters.
    pub verifier: String,
}

/// Who the provider says has signed in.
pub struct Identity {
    pub subject: String,
    /// In lower case. They may be unverified, so they can refuse someone and never admit them.
    pub addresses: Vec<String>,
    pub proved_at: Option<Moment>,
}

/// The token endpoint's own refusal.
#[derive(Debug, thiserror::Error)]
#[error("it answered {error}{detail}")]
struct Refused {
    error: String,
    detail: String,
}

impl Provider {
    fn discover(&self, now: Moment) -> Result<CoreProviderMetadata> {
        *lock(&self.discovered) = None;
        let issuer = IssuerUrl::new(self.issuer().to_owned())?;
        let metadata = CoreProviderMetadata::discover(&issuer, &self.http).map_err(|error| match error {
            DiscoveryError::Request(cause) => anyhow!("{cause}"),
            DiscoveryError::Parse(cause) => anyhow!("its description or its keys cannot be read: {cause}"),
            DiscoveryError::Response(_, _, cause) | DiscoveryError::Validation(cause) => anyhow!(cause),
            other => other.into(),
        })?;
        self.http.ensure_protected(metadata.authorization_endpoint().url())?;
        self.http.ensure_protected(metadata.token_endpoint().context("it has no token endpoint")?.url())?;
        ensure!(!metadata.jwks().keys().is_empty(), "it publishes no key that can be used");
        *lock(&self.discovered) = Some(Discovered { at: now, metadata: metadata.clone() });
        Ok(metadata)
    }

    fn metadata(&self, now: Moment) -> Result<CoreProviderMetadata> {
        let is_fresh = |kept: &&Discovered| (now - kept.at).abs() < KEPT_FOR;
        let kept = lock(&self.discovered).as_ref().filter(is_fresh).map(|kept| kept.metadata.clone());
        kept.map_or_else(|| self.discover(now), Ok)
    }

    fn client(&self, metadata: CoreProviderMetadata, base_url: &str) -> Result<Client> {
        let methods = metadata.token_endpoint_auth_methods_supported();
        let takes_basic = methods.is_none_or(|all| all.contains(&CoreClientAuthMethod::ClientSecretBasic));
        let secret = ClientSecret::new(self.settings.client_secret.clone());
        Ok(CoreClient::from_provider_metadata(metadata, self.client_id(), Some(secret))
            .set_auth_type(if takes_basic { AuthType::BasicAuth } else { AuthType::RequestBody })
            .set_redirect_uri(RedirectUrl::new(self.employer().redirect_uri(base_url))?))
    }

    fn client_id(&self) -> ClientId {
        ClientId::new(self.settings.client_id.clone())
    }

    /// Where to send the browser. `afresh` asks for a new sign-in, even if the provider remembers one.
    pub fn address(&self, base_url: &str, secrets: Secrets, afresh: bool, now: Moment) -> Result<String> {
        let Secrets { state, nonce, verifier } = secrets;
        let client = self.client(self.metadata(now)?, base_url)?;
        let mut request = client
            .authorize_url(
                CoreAuthenticationFlow::AuthorizationCode,
                || CsrfToken::new(state),
                || Nonce::new(nonce),
            )
            .add_scopes(["email", "profile"].map(|scope| Scope::new(scope.to_owned())))
            .set_pkce_challenge(PkceCodeChallenge::from_code_verifier_sha256(&PkceCodeVerifier::new(
                verifier,
            )));
        if afresh {
            request = request.add_prompt(CoreAuthPrompt::Login).set_max_age(Duration::ZERO);
        }
        for (name, value) in self.demand.parameters() {
            request = request.add_extra_param(name, value);
        }
        Ok(request.url().0.into())
    }

    /// Redeems the code that the browser brought back.
    pub fn identify(&self, base_url: &str, code: &str, secrets: Secrets, now: Moment) -> Result<Identity> {
        let metadata = self.metadata(now)?;
        let token = self.redeem(&self.client(metadata.clone(), base_url)?, code, secrets.verifier);
        let refusal = token.as_ref().err().and_then(refusal_of_the_site);
        if token.is_ok() || refusal.is_some() {
            *lock(&self.last_refusal) = refusal;
        }
        let token = token?;
        let nonce = Nonce::new(secrets.nonce);
        let claims = match self.verify(&token, &metadata, &nonce, now) {
            // The provider may have changed its keys since they were fetched.
            Err(ClaimsVerificationError::SignatureVerification(_)) => {
                self.verify(&token, &self.discover(now)?, &nonce, now)
            }
            outcome => outcome,
        };
        let claims = claims.context("its ID token was refused")?;
        ensure!(
            claims.authorized_party().is_none_or(|party| *party == self.client_id()),
            "its ID token was issued to another application"
        );
        let subject = claims.subject().to_string();
        let is_sound = (1..=255).contains(&subject.len()) && !subject.contains(char::is_control);
        ensure!(is_sound, "its ID token has no usable subject");
        let all = payload(&token)?;
        self.demand.ensure_met(&all)?;
        let named =
            ["email", "preferred_username", "upn"].into_iter().filter_map(|claim| all[claim].as_str());
        let addresses = named.filter_map(|text| crate::app::mail::address(text).ok()).collect();
        Ok(Identity { subject, addresses, proved_at: claims.auth_time() })
    }

    fn redeem(&self, client: &Client, code: &str, verifier: String) -> Result<CoreIdToken> {
        let request = client.exchange_code(AuthorizationCode::new(code.to_owned()))?;
        let hide = |text: &str| text.replace(code, "…").replace(&self.settings.client_secret, "…");
        match request.set_pkce_verifier(PkceCodeVerifier::new(verifier)).request(&self.http) {
            Ok(answer) => answer.id_token().cloned().context("it sent no ID token"),
            Err(RequestTokenError::ServerResponse(refusal)) => bail!(Refused {
                error: hide(refusal.error().as_ref()),
                detail: refusal
                    .error_description()
                    .map(|text| format!(" ({:.300})", hide(text)))
                    .unwrap_or_default(),
            }),
            Err(RequestTokenError::Request(cause)) => bail!("{cause}"),
            // The parser's own words could quote a token.
            Err(RequestTokenError::Parse(cause, _)) => {
                bail!("its answer cannot be read, at {}", cause.path())
            }
            Err(RequestTokenError::Other(cause)) => bail!(cause),
        }
    }

    fn verify<'t>(
        &self,
        token: &'t CoreIdToken,
        metadata: &CoreProviderMetadata,
        nonce: &Nonce,
        now: Moment,
    ) -> Result<&'t CoreIdTokenClaims, ClaimsVerificationError> {
        let verifier = CoreIdTokenVerifier::new_public_client(
            self.client_id(),
            metadata.issuer().clone(),
            metadata.jwks().clone(),
        );
        token.claims(&verifier.set_allowed_algs(ALGORITHMS).set_time_fn(move || now), nonce)
    }

    /// Fetches its description and keys, and offers it this site's credentials with a code that cannot be right.
    /// It changes nothing, and its error says what to mend.
    pub fn try_it(&self, base_url: &str, now: Moment) -> Result<String> {
        let employer = self.employer();
        let unreachable = |error: anyhow::Error| {
            anyhow!("{error:#}. Check {employer}_oidc_issuer, and that this server can reach it")
        };
        let client = self.client(self.discover(now).map_err(unreachable)?, base_url)?;
        let refusal = match self.redeem(&client, "quietzone-check", "0".repeat(43)) {
            Err(error) if !error.is::<Refused>() => return Err(unreachable(error)),
            outcome => outcome.as_ref().err().and_then(refusal_of_the_site),
        };
        // Some providers look at the secret only with a real code.
        if let Some(cause) = refusal.or_else(|| lock(&self.last_refusal).clone()) {
            bail!(
                "{cause}. Check {employer}_oidc_client_id, and that {employer}_oidc_client_secret is current"
            );
        }
        Ok(format!("{} answers, publishes its keys, and has not refused this site's secret", self.issuer()))
    }
}

/// The cause, if it is this site's own credentials that were refused.
fn refusal_of_the_site(error: &anyhow::Error) -> Option<String> {
    let refused = error.downcast_ref::<Refused>()?;
    ["invalid_client", "unauthorized_client"].contains(&refused.error.as_str()).then(|| refused.to_string())
}

/// Every claim, including those that no standard names.
fn payload(token: &CoreIdToken) -> Result<Value> {
    let text = token.to_string();
    let encoded = text.split('.').nth(1).unwrap_or_default().trim_end_matches('=');
    Ok(serde_json::from_slice(&base64::engine::general_purpose::URL_SAFE_NO_PAD.decode(encoded)?)?)
}
