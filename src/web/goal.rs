//! The fields that say what advice should aim at, and what the applicant can give up.

use super::form::Form;
use crate::engine::assessment::Goal;
use crate::intake;

const NAMES: [&str; 5] = ["margin", "least_power", "least_height", "furthest_move", "keep_antenna"];

pub fn fields(form: &mut Form) -> Goal {
    let [margin, power, height, distance, antenna] = NAMES;
    let usual = format!("In dB. It is {} unless you give another.", Goal::USUAL.margin);
    let margin = form.line(margin, "Margin to leave").hint(&usual).short().read(intake::target_margin);
    let least_power = form
        .line(power, "Least power")
        .hint("In watts or dBm. No cut is over 20 dB.")
        .short()
        .read(intake::power);
    let least_height = form.line(height, "Least height").hint("In metres").short().read(intake::height);
    let moving = form.line(distance, "Furthest that a site can move").hint("In km. It stays unless you say.");
    let furthest_move = moving.short().read(intake::furthest_move);
    let choices = [("yes", "No: it must stay as it is")];
    let list = form.select(antenna, "Can the antenna be directional?", "Yes", choices);
    let keeps_antenna = list.short().raw() == "yes";
    Goal {
        margin: margin.unwrap_or(Goal::USUAL.margin),
        least_power,
        least_height,
        furthest_move,
        keeps_antenna,
    }
}

/// What was typed for it, to pass on in a link.
pub fn typed(values: &super::body::Values) -> Vec<(String, String)> {
    NAMES.iter().map(|name| ((*name).to_owned(), values.get(name).to_owned())).collect()
}
