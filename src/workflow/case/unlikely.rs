//! What is unusual in an action on a case, to be shown before it is confirmed.

use chrono::NaiveDate;

use super::{Action, Case, Decision, Revision};
use crate::engine::assessment::Transmitter;
use crate::workflow::{Terms, unlikely};

impl Case {
    pub fn unlikely(&self, action: &Action, today: NaiveDate) -> Vec<String> {
        match action {
            Action::Decide(decision) => self.unlikely_grants(decision, today),
            Action::CorrectDecision(correction) => self.unlikely_grants(&correction.to, today),
            Action::RecordAgreement(terms) => self.unlikely_terms(terms, today),
            Action::CorrectAgreement(correction) => self.unlikely_terms(&correction.to, today),
            _ => Vec::new(),
        }
    }

    fn unlikely_grants(&self, decision: &Decision, today: NaiveDate) -> Vec<String> {
        let warned = decision.grants().into_iter().flat_map(|grant| match &self.basis {
            Some(basis) if basis.renew_until.is_some() => {
                Vec::from_iter(unlikely::of_term(&grant.number, basis.held.grant.expires, grant.expires))
            }
            Some(_) => Vec::new(),
            None => {
                let start = unlikely::of_start(&format!("Licence {}", grant.number), grant.starts, today);
                start
                    .into_iter()
                    .chain(unlikely::of_term(&grant.number, grant.starts, grant.expires))
                    .collect()
            }
        });
        warned.collect()
    }

    /// An agreement binds the revision's figures, whatever its words say.
    fn unlikely_terms(&self, terms: &Terms, today: NaiveDate) -> Vec<String> {
        let transmitters = self.current().map(Revision::transmitters).unwrap_or_default();
        let words = format!("{} {}", terms.solution, terms.conditions.as_deref().unwrap_or_default());
        let stray = stray_figures(&words, &transmitters);
        let stray = (!stray.is_empty()).then(|| {
            format!(
                "The terms name {}, which revision {} does not have. The revision's figures are what is assessed and \
                 licensed. For others, make a counter-proposal.",
                stray.join(" and "),
                self.revisions.len()
            )
        });
        unlikely::of_terms(terms, today).into_iter().chain(stray).collect()
    }
}

/// The powers, heights and frequencies in `words` that no transmitter has.
fn stray_figures(words: &str, transmitters: &[Transmitter]) -> Vec<String> {
    let equipment = || transmitters.iter().filter_map(|transmitter| transmitter.equipment.as_ref());
    let known = |unit: &str| -> Option<Vec<f64>> {
        let in_watts = |dbm: f64| 10f64.powf(dbm / 10.0) / 1000.0;
        let powers = || equipment().flat_map(|it| [it.power.0, in_watts(it.eirp().0)]);
        Some(match unit {
            "W" | "watt" | "watts" => powers().collect(),
            "mW" => powers().map(|watts| watts * 1e3).collect(),
            "kW" => powers().map(|watts| watts / 1e3).collect(),
            "m" | "metre" | "metres" => equipment().map(|it| it.height.0).collect(),
            "MHz" => transmitters.iter().map(|transmitter| transmitter.frequency.0).collect(),
            _ => return None,
        })
    };
    let is_in_number = |c: char| c.is_ascii_digit() || c == '.';
    let mut stray = Vec::new();
    let mut rest = words;
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        let (number, after) =
            rest[start..].split_at(rest[start..].find(|c| !is_in_number(c)).unwrap_or(rest.len() - start));
        let unit = after.trim_start().split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        let tolerance = if unit == "MHz" { 1e-6 } else { 0.01 };
        if let (Ok(value), Some(known)) = (number.parse::<f64>(), known(unit))
            && known.iter().all(|known| (known - value).abs() > tolerance * known)
        {
            stray.push(format!("{number} {unit}"));
        }
        rest = after;
    }
    stray.dedup();
    stray
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::assessment::tests::transmitter;

    #[test]
    fn only_figures_that_no_transmitter_has_are_picked_out() {
        let radio = transmitter(100.0, 450.0);
        let equipment = radio.equipment.clone().unwrap();
        let own = format!(
            "At most {} W, {}m high, on 450 MHz, within 3 months.",
            equipment.power.0, equipment.height.0
        );
        assert_eq!(stray_figures(&own, std::slice::from_ref(&radio)), [""; 0]);
        assert_eq!(stray_figures("0.01 kW, not 500 mW", std::slice::from_ref(&radio)), ["500 mW"]);
        assert_eq!(
            stray_figures("At 0.7W and 451.5 MHz, 333 metres up", &[radio]),
            ["0.7 W", "451.5 MHz", "333 metres"]
        );
    }
}
