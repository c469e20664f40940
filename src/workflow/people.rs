use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Agent, Proxy};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct UserId(pub i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct OrganisationId(pub i64);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Organisation {
    pub id: OrganisationId,
    pub name: String,
    pub abn: Option<String>,
    /// Who acts for it, until it takes its records over.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub agent: Option<Agent>,
}

/// Not a ranking: an administrator runs the service and sees no case.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    strum::EnumIter,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Role {
    Applicant,
    Mro,
    Officer,
    Manager,
    Administrator,
}

impl Role {
    pub fn side(self) -> Option<Side> {
        match self {
            Self::Applicant => Some(Side::Applicant),
            Self::Mro => Some(Side::Mro),
            Self::Officer | Self::Manager => Some(Side::Acma),
            Self::Administrator => None,
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Applicant => "Applicant",
            Self::Mro => "MRO staff",
            Self::Officer => "ACMA officer",
            Self::Manager => "ACMA manager",
            Self::Administrator => "Administrator",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Applicant,
    Mro,
    Acma,
}

impl Side {
    pub const ALL: [Self; 3] = [Self::Applicant, Self::Mro, Self::Acma];

    pub fn label(self) -> &'static str {
        match self {
            Self::Applicant => "the applicant",
            Self::Mro => "the MRO entity",
            Self::Acma => "ACMA",
        }
    }

    /// The other party to a consultation.
    pub fn counterpart(self) -> Self {
        if self == Self::Mro { Self::Applicant } else { Self::Mro }
    }
}

/// Whose queue a task is in.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    strum::EnumIter,
    strum::EnumString,
    strum::IntoStaticStr,
)]
#[strum(serialize_all = "snake_case")]
pub enum Audience {
    Applicant,
    Mro,
    Officer,
    Manager,
}

impl Audience {
    pub fn side(self) -> Side {
        match self {
            Self::Applicant => Side::Applicant,
            Self::Mro => Side::Mro,
            Self::Officer | Self::Manager => Side::Acma,
        }
    }

    /// A manager also does an officer's work.
    pub fn includes(self, role: Role) -> bool {
        role.side() == Some(self.side()) && (self != Self::Manager || role == Role::Manager)
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Applicant => "the applicant",
            Self::Mro => "MRO staff",
            Self::Officer => "an ACMA officer",
            Self::Manager => "the ACMA manager",
        }
    }
}

impl From<Side> for Audience {
    fn from(side: Side) -> Self {
        match side {
            Side::Applicant => Self::Applicant,
            Side::Mro => Self::Mro,
            Side::Acma => Self::Officer,
        }
    }
}

/// Someone as they were when they acted.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Person {
    pub id: UserId,
    pub name: String,
    pub role: Role,
    /// Only applicants have one.
    pub organisation: Option<Organisation>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proxy: Option<Box<Proxy>>,
}

impl Person {
    /// Who shares the site's workers as one: an organisation, or a member of staff.
    pub fn party(&self) -> String {
        match &self.organisation {
            Some(organisation) if self.proxy.is_none() => format!("organisation-{}", organisation.id.0),
            _ => format!("user-{}", self.id.0),
        }
    }

    /// They are a member of it, or stand in for it while it has none.
    pub fn belongs_to(&self, organisation: &Organisation) -> bool {
        self.role == Role::Applicant
            && self.organisation.as_ref().is_some_and(|own| own.id == organisation.keeper())
            && self.proxy.is_some() == organisation.is_carried_by_staff()
    }
}

impl fmt::Display for Person {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let of = self.organisation.as_ref().map_or(self.role.label(), |organisation| &organisation.name);
        match &self.proxy {
            Some(proxy) => write!(f, "{} ({}), on behalf of {of}", self.name, proxy.role.label()),
            None => write!(f, "{} ({of})", self.name),
        }
    }
}

/// An entry of the access log: a change to who holds a role, or to how they prove it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AccessChange {
    pub email: String,
    /// Once the change is made.
    pub role: Role,
    pub deed: Deed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Deed {
    Invited,
    Joined,
    MovedFrom(Role),
    Deactivated,
    Reactivated,
    SecondFactorReset,
    /// To who they are at their organisation's provider.
    Tied,
    Untied,
    GivenSignInLink,
}

impl fmt::Display for AccessChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (email, role) = (&self.email, self.role.label());
        match self.deed {
            Deed::Invited => write!(f, "{email} was invited to the role {role}"),
            Deed::Joined => write!(f, "{email} took up the role {role}"),
            Deed::MovedFrom(before) => {
                write!(f, "{email} was moved from the role {} to {role}", before.label())
            }
            Deed::Deactivated => write!(f, "{email} ({role}) was deactivated"),
            Deed::Reactivated => write!(f, "{email} ({role}) was reactivated"),
            Deed::SecondFactorReset => write!(f, "{email} ({role}) had their second factor reset"),
            Deed::Tied => write!(f, "{email} ({role}) was tied to their organisation's sign-in"),
            Deed::Untied => write!(f, "{email} ({role}) was untied from their organisation's sign-in"),
            Deed::GivenSignInLink => {
                write!(f, "{email} ({role}) was given a link to set up how they sign in")
            }
        }
    }
}
