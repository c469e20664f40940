//! Holds today's structs to the forms, and each format's forms to what they were when it was released.

use serde_json::{Value, json};

use super::form::Form::{self, *};
use super::{FORMAT, Judged, Stored, read, write};
use crate::engine::antenna::Pattern;
use crate::engine::assessment::Plots;
use crate::store::{Enrolment, Job, Purpose, checksum};
use crate::workflow::{self, AccessChange, StoredFile, case, licence};

/// The checksum of each format's forms, from format 1. That of a released format never changes.
const PINS: [&str; FORMAT as usize] = [
    "1381cce1b2c40656652f49c76dcc8f6fcabfc41974ace1030082cacd07f6acf3",
    "55368763bf869ece257c8b38d1725210651e2574fe4c87ad945cac5cfeec6b14",
    "1b504f4aa2387eba357f5a3f987abf433d6bb3a96a0a79dec2bfeae621c2a746",
    "94672baab4abe824fcfba45a9088f26ef28b118ff32cac30825a69d2d0f8e28d",
    "5f4c8062e4c4bd64184104c573b30af881895cc1233cc9b2f3d3affeb01dcef1",
];

/// What a struct must do with a value.
#[derive(Clone, PartialEq)]
enum Duty {
    Keep,
    Refuse,
    /// Refuse it, and know of exactly these alternatives.
    Know(Vec<&'static str>),
}

fn has(form: &Form, format: u32) -> bool {
    !matches!(form, Since(first, _) if *first > format)
}

fn plain(form: &Form, format: u32) -> Value {
    trials(form, format).remove(0).0
}

/// A value of the form, and then each that differs from it in one place.
fn trials(form: &Form, format: u32) -> Vec<(Value, Duty)> {
    let leaf = |value: Value| vec![(value, Duty::Keep), (Value::Null, Duty::Refuse)];
    let within = |form: &Form, wrap: &dyn Fn(Value) -> Value| -> Vec<(Value, Duty)> {
        trials(form, format).into_iter().map(|(value, duty)| (wrap(value), duty)).collect()
    };
    let nullable = |form: &Form| {
        let others = trials(form, format).into_iter().filter(|(value, _)| !value.is_null());
        others.chain([(Value::Null, Duty::Keep)]).collect()
    };
    match form {
        Text => leaf(json!("words")),
        Whole => leaf(json!(7)),
        Number => leaf(json!(0.5)),
        Flag => leaf(json!(true)),
        Date => leaf(json!("2026-12-19")),
        Time => leaf(json!("2026-12-19T01:02:03.000004Z")),
        Nothing => vec![(Value::Null, Duty::Keep)],
        Since(_, form) | Shared(_, form) => trials(form, format),
        Maybe(form) | Omissible(form) => nullable(form),
        List(form) => within(form, &|item| json!([item])),
        Pair(first, second) => [
            within(first, &|value| json!([value, plain(second, format)])),
            within(second, &|value| json!([plain(first, format), value])),
        ]
        .concat(),
        Map(keys, form) => {
            let keys = trials(keys, format).into_iter();
            keys.map(|(key, duty)| (json!({ key.as_str().unwrap(): plain(form, format) }), duty)).collect()
        }
        // A cut is tidied as it is read, so only a tidy one comes back the same.
        Record([("angles", _), ("losses", _)]) => vec![
            (json!({ "angles": [0.0, 10.0], "losses": [0.0, 3.5] }), Duty::Keep),
            (json!({ "losses": [0.0, 3.5] }), Duty::Keep),
        ],
        Record(fields) => {
            let fields = || fields.iter().filter(|(_, form)| has(form, format));
            let whole: Value = fields().map(|(name, form)| (*name, plain(form, format))).collect();
            let with = |name: &str, form: &Form, value: Value| {
                let mut changed = whole.as_object().unwrap().clone();
                if value.is_null() && matches!(form, Omissible(_) | Since(_, Omissible(_))) {
                    changed.remove(name);
                } else {
                    changed.insert(name.to_owned(), value);
                }
                Value::Object(changed)
            };
            let changed = fields().flat_map(|(name, form)| within(form, &|value| with(name, form, value)));
            changed.chain([(Value::Null, Duty::Refuse)]).collect()
        }
        Choice(alternatives) => {
            let alternatives = || alternatives.iter().filter(|(_, form)| has(form, format));
            let each = alternatives().flat_map(|(name, form)| match form {
                Nothing | Since(_, Nothing) => vec![(json!(name), Duty::Keep)],
                _ => within(form, &|value| json!({ *name: value })),
            });
            let mut names: Vec<&str> = alternatives().map(|(name, _)| *name).collect();
            names.sort_unstable();
            each.chain([(json!("?"), Duty::Know(names))]).collect()
        }
    }
}

/// The form as it was in `format`, with its names in alphabetical order.
fn describe(form: &Form, format: u32) -> String {
    let inner = |form: &Form| describe(form, format);
    let named = |parts: &[(&str, Form)]| {
        let parts = parts.iter().filter(|(_, form)| has(form, format));
        let mut parts: Vec<String> = parts.map(|(name, form)| format!("{name}:{}", inner(form))).collect();
        parts.sort();
        parts.join(",")
    };
    match form {
        Text | Whole | Number | Flag | Date | Time | Nothing => plain(form, format).to_string(),
        Since(first, _) if *first > format => String::new(),
        Shared(first, form) if *first <= format => format!("shared({})", inner(form)),
        Since(_, form) | Shared(_, form) => inner(form),
        Maybe(form) => format!("maybe({})", inner(form)),
        Omissible(form) => format!("omissible({})", inner(form)),
        List(form) => format!("list({})", inner(form)),
        Pair(first, second) => format!("pair({},{})", inner(first), inner(second)),
        Map(keys, form) => format!("map({},{})", inner(keys), inner(form)),
        Record(fields) => format!("record({})", named(fields)),
        Choice(alternatives) => format!("choice({})", named(alternatives)),
    }
}

/// Puts a struct through every trial of its form in `format`, and describes that form.
fn tried<T: Stored>(format: u32) -> String {
    let name = std::any::type_name::<T>();
    if !has(&T::FORM, format) {
        return String::new();
    }
    for (value, duty) in trials(&T::FORM, format) {
        let stored = if format == 1 { value.clone() } else { json!({ "format": format, "value": value }) };
        let outcome = read::<T>(&stored.to_string());
        match duty {
            Duty::Keep => {
                let loaded = outcome.unwrap_or_else(|error| panic!("{name} cannot load {stored}: {error}"));
                if format == FORMAT {
                    let written = write(&loaded).unwrap_or_else(|error| panic!("{name}: {error}"));
                    assert_eq!(serde_json::from_str::<Value>(&written).unwrap(), stored, "{name}");
                }
            }
            // An older format only has to load.
            _ if format < FORMAT => {}
            Duty::Refuse => assert!(outcome.is_err(), "{name} takes a null that its form does not: {stored}"),
            Duty::Know(names) => {
                let error = outcome.err().unwrap().to_string();
                let mut known: Vec<&str> = error.split('`').skip(3).step_by(2).collect();
                known.sort_unstable();
                assert_eq!(known, names, "an enum within {name} differs from its form");
            }
        }
    }
    describe(&T::FORM, format)
}

#[test]
fn every_value_of_every_format_loads_and_todays_structs_write_exactly_todays_forms() {
    let pins: Vec<String> = (1..=FORMAT)
        .map(|format| {
            let forms = [
                tried::<Judged<case::Event, case::Judgement>>(format),
                tried::<Judged<licence::Event, licence::Judgement>>(format),
                tried::<workflow::Record<AccessChange>>(format),
                tried::<Enrolment>(format),
                tried::<case::Draft>(format),
                tried::<case::Found>(format),
                tried::<Pattern>(format),
                tried::<Plots>(format),
                tried::<StoredFile>(format),
                tried::<Purpose>(format),
                tried::<Job>(format),
            ];
            checksum(forms.concat().as_bytes())
        })
        .collect();
    assert_eq!(pins, PINS, "a format's forms have changed. Mark what is new with `Since`");
}

#[test]
fn a_later_format_is_refused_by_name() {
    let later = json!({ "format": FORMAT + 1, "value": "reset" }).to_string();
    let error = read::<Purpose>(&later).unwrap_err().to_string();
    assert_eq!(error, format!("it is in format {}, which needs a newer version of quietzone", FORMAT + 1));
}

#[test]
fn what_departs_from_its_form_is_never_written() {
    let fault = |value: Value| StoredFile::FORM.check(&value).unwrap_err();
    assert_eq!(fault(json!({ "owner": "Pat" })), "owner is unknown");
    assert!(fault(json!({ "name": "a.pdf" })).starts_with("media_type: "));
    assert!(fault(json!({ "size": 0.5 })).starts_with("size: "));

    let mut pattern: Pattern = read(&plain(&Pattern::FORM, 1).to_string()).unwrap();
    pattern.frequency.as_mut().unwrap().low.0 = f64::NAN;
    assert!(write(&pattern).unwrap_err().to_string().contains("frequency: low: "));
}
