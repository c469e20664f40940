//! Acting for an applicant that has no account: its consultant does, or else staff do.

use serde::{Deserialize, Serialize};

use super::{Organisation, OrganisationId, Person, Refusal, Role, Side, StoredFile, Text, ensure_valid};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Agent {
    /// MRO staff and ACMA, each on what they see.
    Staff,
    /// Every member of this firm.
    Consultant { id: OrganisationId, name: String },
}

/// Marks a step that staff took for the applicant. The rules then treat them as the applicant, and as nothing else.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proxy {
    /// Their own.
    pub role: Role,
    pub evidence: Evidence,
}

/// That the applicant asked for a step.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Evidence {
    pub note: Option<Text>,
    pub files: Vec<StoredFile>,
}

/// What staff must show to take a step for the applicant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    NoteOrFile,
    /// The applicant's own words, since the step binds it to terms.
    File,
}

impl Organisation {
    /// The organisation whose members see and act on its records.
    pub fn keeper(&self) -> OrganisationId {
        match &self.agent {
            Some(Agent::Consultant { id, .. }) => *id,
            Some(Agent::Staff) | None => self.id,
        }
    }

    pub fn is_carried_by_staff(&self) -> bool {
        self.agent == Some(Agent::Staff)
    }

    /// By ABN if both have one, and otherwise by name.
    pub fn is_same_body(&self, name: &str, abn: Option<&str>) -> bool {
        match self.abn.as_deref().zip(abn) {
            Some((ours, theirs)) => ours == theirs,
            None => name_key(&self.name) == name_key(name),
        }
    }
}

/// A name without its capitals, punctuation or "Pty Ltd".
pub fn name_key(name: &str) -> String {
    let name = name.to_lowercase().replace('&', " and ").replace(['.', '\'', '’'], "");
    let all: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_form = |word: &&str| matches!(*word, "the" | "pty" | "proprietary" | "ltd" | "limited" | "inc");
    let telling: Vec<&str> = all.iter().copied().filter(|word| !is_form(word)).collect();
    if telling.is_empty() { name.trim().to_owned() } else { telling.join(" ") }
}

impl Person {
    /// This member of staff, standing in for `client`. `None` if it is not one that staff carry.
    pub fn acting_for(&self, client: &Organisation) -> Option<Person> {
        let is_staff = matches!(self.role.side(), Some(Side::Mro | Side::Acma));
        (is_staff && client.is_carried_by_staff()).then(|| Person {
            role: Role::Applicant,
            organisation: Some(client.clone()),
            proxy: Some(Box::new(Proxy { role: self.role, evidence: Evidence::default() })),
            ..self.clone()
        })
    }

    pub fn with_evidence(mut self, evidence: Evidence) -> Person {
        if let Some(proxy) = &mut self.proxy {
            proxy.evidence = evidence;
        }
        self
    }

    /// Who they are when they stand in for nobody.
    pub fn themselves(&self) -> Person {
        match &self.proxy {
            Some(proxy) => Person { role: proxy.role, organisation: None, proxy: None, ..self.clone() },
            None => self.clone(),
        }
    }

    /// Their own side, while they stand in for the applicant.
    pub fn proxy_side(&self) -> Option<Side> {
        self.proxy.as_ref()?.role.side()
    }

    pub fn evidence(&self) -> &[StoredFile] {
        self.proxy.as_ref().map_or(&[], |proxy| &proxy.evidence.files)
    }

    pub fn ensure_proof(&self, proof: Proof) -> Result<(), Refusal> {
        let Some(Proxy { evidence, .. }) = self.proxy.as_deref() else { return Ok(()) };
        let has_file = !evidence.files.is_empty();
        match proof {
            Proof::File => ensure_valid(
                has_file,
                "evidence",
                "Attach the applicant's email or letter that agrees to this.",
            ),
            Proof::NoteOrFile => ensure_valid(
                has_file || evidence.note.is_some(),
                "evidence",
                "Attach the applicant's email or letter, or say how they asked for this.",
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_the_same_however_its_legal_form_is_written() {
        for name in
            ["Example Minerals Pty. Ltd.", "EXAMPLE  MINERALS", "The Example Minerals Proprietary Limited"]
        {
            assert_eq!(name_key(name), "example minerals");
        }
        assert_eq!(name_key("Smith & Sons"), name_key("Smith and Sons"));
        assert_ne!(name_key("Example Minerals 2"), name_key("Example Minerals"));
        assert_ne!(name_key("The Pty Ltd"), name_key("Limited"));
    }
}
