//! What an ID token must say of how its owner signed in.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Error, Result, ensure};
use serde_json::{Value, json};

/// `acrs` holds Microsoft Entra ID's authentication contexts.
const CLAIMS: [&str; 3] = ["acr", "amr", "acrs"];

/// Claims with a value each. Any one is enough, and with none nothing is demanded.
pub struct Demand(Vec<(String, String)>);

impl FromStr for Demand {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let pair = |word: &str| {
            let sound =
                word.split_once('=').filter(|(claim, value)| CLAIMS.contains(claim) && !value.is_empty());
            let (claim, value) = sound
                .with_context(|| format!("{word} is not a demand, such as acr=phr, amr=hwk or acrs=c1"))?;
            Ok((claim.to_owned(), value.to_owned()))
        };
        text.split([' ', ',']).filter(|word| !word.is_empty()).map(pair).collect::<Result<_>>().map(Self)
    }
}

impl fmt::Display for Demand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<String> = self.0.iter().map(|(claim, value)| format!("{claim}={value}")).collect();
        f.write_str(&pairs.join(" or "))
    }
}

impl Demand {
    fn values_of(&self, claim: &str) -> Vec<&str> {
        self.0.iter().filter(|(own, _)| own == claim).map(|(_, value)| value.as_str()).collect()
    }

    /// What asks the provider for such a sign-in. There is no way to ask for an `amr`.
    pub fn parameters(&self) -> Vec<(&'static str, String)> {
        let mut parameters = Vec::new();
        let classes = self.values_of("acr");
        if !classes.is_empty() {
            parameters.push(("acr_values", classes.join(" ")));
        }
        if let Some(context) = self.values_of("acrs").first() {
            let claims = json!({ "id_token": { "acrs": { "essential": true, "value": context } } });
            parameters.push(("claims", claims.to_string()));
        }
        parameters
    }

    /// `claims` are those of a token that has been verified.
    pub fn ensure_met(&self, claims: &Value) -> Result<()> {
        let mut shown = Vec::new();
        for claim in CLAIMS {
            let values = claims[claim].as_array().map_or(std::slice::from_ref(&claims[claim]), Vec::as_slice);
            shown.extend(
                values.iter().filter_map(Value::as_str).map(|value| (claim.to_owned(), value.to_owned())),
            );
        }
        ensure!(
            self.0.is_empty() || self.0.iter().any(|wanted| shown.contains(wanted)),
            "this site needs a stronger way of signing in, such as a security key or a passkey. It demands {self}, \
             and was told {}",
            if shown.is_empty() {
                "nothing".to_owned()
            } else {
                Self(shown).to_string().replace(" or ", ", ")
            }
        );
        Ok(())
    }
}
