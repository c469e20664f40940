//! The language that forms are written in.

use serde_json::Value;

pub enum Form {
    Text,
    Whole,
    Number,
    Flag,
    Date,
    Time,
    /// For an alternative that is only its name.
    Nothing,
    /// It may be null.
    Maybe(&'static Form),
    /// A field that is left out when it has no value.
    Omissible(&'static Form),
    List(&'static Form),
    Pair(&'static Form, &'static Form),
    /// Keys from a choice, and their values.
    Map(&'static Form, &'static Form),
    Record(&'static [(&'static str, Form)]),
    Choice(&'static [(&'static str, Form)]),
    /// From this format on, it may be a place in the list of files that its envelope names.
    Shared(#[cfg_attr(not(test), expect(dead_code))] u32, &'static Form),
    /// A field or an alternative that came with this format.
    Since(#[cfg_attr(not(test), expect(dead_code))] u32, &'static Form),
}

impl Form {
    /// Says where `value` first departs from the form.
    pub fn check(&self, value: &Value) -> Result<(), String> {
        let part = |parts: &[(&str, Form)], name: &str, value: &Value| {
            let (_, form) =
                parts.iter().find(|(known, _)| *known == name).ok_or(format!("{name} is unknown"))?;
            form.check(value).map_err(|fault| format!("{name}: {fault}"))
        };
        match (self, value) {
            (Self::Text | Self::Date | Self::Time, Value::String(_))
            | (Self::Number, Value::Number(_))
            | (Self::Flag, Value::Bool(_))
            | (Self::Nothing | Self::Maybe(_) | Self::Omissible(_), Value::Null) => Ok(()),
            (Self::Whole | Self::Shared(..), Value::Number(number)) if !number.is_f64() => Ok(()),
            (Self::Maybe(form) | Self::Omissible(form) | Self::Since(_, form) | Self::Shared(_, form), _) => {
                form.check(value)
            }
            (Self::List(form), Value::Array(items)) => items.iter().try_for_each(|item| form.check(item)),
            (Self::Pair(first, second), Value::Array(items)) if items.len() == 2 => {
                first.check(&items[0]).and(second.check(&items[1]))
            }
            (Self::Map(keys, form), Value::Object(map)) => map
                .iter()
                .try_for_each(|(key, value)| keys.check(&key.as_str().into()).and(form.check(value))),
            (Self::Record(fields), Value::Object(map)) => {
                map.iter().try_for_each(|(name, value)| part(fields, name, value))?;
                let mut missing = fields.iter().filter(|(name, _)| !map.contains_key(*name));
                missing.try_for_each(|(name, _)| part(fields, name, &Value::Null))
            }
            (Self::Choice(alternatives), Value::String(name)) => part(alternatives, name, &Value::Null),
            (Self::Choice(alternatives), Value::Object(map)) if map.len() == 1 => {
                map.iter().try_for_each(|(name, value)| part(alternatives, name, value))
            }
            _ => Err("the value is missing, or of the wrong kind".to_owned()),
        }
    }
}
