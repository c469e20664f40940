//! The fields that describe a transmitter, wherever one is typed.

use strum::IntoEnumIterator;

use super::form::{self, Form};
use super::request::Request;
use crate::app::AppResult;
use crate::app::casework::Parser;
use crate::engine::assessment::{Entry, Field, Service};
use crate::intake::understood;

/// The parts of the form, in order.
#[derive(Clone, Copy, PartialEq, Eq, strum::EnumIter)]
enum Part {
    Site,
    Grid,
    Emission,
    Radiated,
    Antenna,
    Link,
    Aim,
    Kind,
}

impl Part {
    fn open(self, form: &mut Form) {
        match self {
            Self::Site => form.section("Site"),
            Self::Grid => form.fold("Give an MGA grid reference instead"),
            Self::Emission => form.section("Emission"),
            Self::Radiated => form.fold("Give the radiated power (EIRP or ERP) instead"),
            Self::Antenna => form.section("Antenna"),
            Self::Link => form.fold("Point it at another site, as one end of a link"),
            Self::Aim => form.fold("Elevation, notches and tilt"),
            Self::Kind => form.fold("Kind of service and emission"),
        }
    }
}

enum Control {
    Words,
    Value,
    /// Shown only while there is one.
    Caution,
    /// Shown only while some values are assumed.
    Confirmation,
    /// What an empty value means, and the other values with their labels.
    List(&'static str, Vec<(&'static str, &'static str)>),
}

struct Question {
    part: Part,
    /// Its order within that part.
    place: u8,
    label: &'static str,
    hint: &'static str,
    control: Control,
}

#[rustfmt::skip]
fn question(field: Field) -> Question {
    use {Control::*, Part::*};
    let ask = |part, place, label, hint, control| Question { part, place, label, hint, control };
    let usually_no = || List("No", vec![("yes", "Yes")]);
    let usually_yes = || List("Yes", vec![("no", "No")]);
    let from_a_table = "From the table or register. It shows with the results until you delete it here.";
    match field {
        Field::Name => ask(Site, 1, "Name", "Such as the site and what it does", Words),
        Field::Site => ask(Site, 1, "Site", "Its name. For a site that the case has already, leave the coordinates empty.", Words),
        Field::FarSite => ask(Link, 1, "Far site", "For a site that the case has already, its name is enough", Words),
        Field::FarLatitude => ask(Link, 2, "Far latitude", "The azimuth and elevation are worked out", Value),
        Field::FarLongitude => ask(Link, 3, "Far longitude", "", Value),
        Field::Assumed => ask(Kind, 5, "I have checked the assumed values, and they are right", "", Confirmation),
        Field::Latitude => ask(Site, 2, "Latitude",
            "Such as −27.4766 or 27°28′36″S. You can paste both numbers from a map here.", Value),
        Field::Longitude => ask(Site, 3, "Longitude", "Such as 117.8329 or 117°49′59″E", Value),
        Field::SiteCaution => ask(Site, 4, "Caution on the coordinates", from_a_table, Caution),
        Field::Easting => ask(Grid, 1, "Easting", "In metres", Value),
        Field::Northing => ask(Grid, 2, "Northing", "In metres", Value),
        Field::Zone => ask(Grid, 3, "MGA zone", "50 around the Murchison", Value),
        Field::FrequencyMhz => ask(Emission, 1, "Frequency",
            "What it transmits on, in MHz or with a unit: 7.5 GHz", Value),
        Field::BandwidthKhz => ask(Emission, 2, "Bandwidth",
            "The channel's width, in kHz or with a unit. Most two-way radios use 12.5.", Value),
        Field::PowerW => ask(Emission, 3, "Transmitter power", "In watts, dBm or dBW. The peak, if pulsed.", Value),
        Field::FeederLossDb => ask(Emission, 4, "Feeder loss (optional)",
            "In dB, lost in the cable. Leave it empty if you do not know.", Value),
        Field::EquipmentCaution => ask(Emission, 5, "Caution on the equipment", from_a_table, Caution),
        Field::EirpW => ask(Radiated, 1, "EIRP", "In watts, dBm or dBW", Value),
        Field::ErpW => ask(Radiated, 2, "ERP", "In watts, dBm or dBW", Value),
        Field::HeightM => ask(Antenna, 1, "Height", "In metres above the ground", Value),
        Field::GainDbi => ask(Antenna, 2, "Peak gain",
            "From the antenna's label, in dBi or with its unit. If that says only dB, write dBd.", Value),
        Field::Antenna => ask(Antenna, 3, "Pattern",
            "A whip or collinear is omnidirectional. Add your own under Antennas.",
            List("Omnidirectional", vec![("f699", "Fixed link (ITU-R F.699)"), ("s465", "Earth station (ITU-R S.465)")])),
        Field::Polarisation => ask(Antenna, 4, "Polarisation",
            "An upright whip is vertical. If not known, the worse is taken.",
            List("Other or not known", vec![("V", "Vertical"), ("H", "Horizontal")])),
        Field::AzimuthDeg => ask(Antenna, 5, "Azimuth",
            "Where it points, in degrees from true north. For sectors, list them: 0/120/240.", Value),
        Field::ElevationDeg => ask(Aim, 1, "Elevation (optional)", "Degrees above the horizon", Value),
        Field::Notches => ask(Aim, 2, "Notches (optional)", "Bearings clockwise, then dB: 280-320:15", Value),
        Field::TiltDeg => ask(Aim, 3, "Mechanical tilt",
            "Degrees, positive downwards. For a pattern of your own.", Value),
        Field::VerticalCredit => ask(Aim, 4, "Claim the vertical credit",
            "For a beam that points below the horizon", usually_no()),
        Field::Service => ask(Kind, 1, "Kind of service", "A repeater, even for CB, is a terrestrial station",
            List(Service::default().label(), Service::iter().skip(1).map(|kind| (kind.into(), kind.label())).collect())),
        Field::Conforms => ask(Kind, 2, "Conforms to ACMA's service models",
            "As in RALI LM 8 or FX 3. Most do.", usually_yes()),
        Field::Pulsed => ask(Kind, 3, "Pulsed", "", usually_no()),
        Field::UniformEmission => ask(Kind, 4, "Uniform across its bandwidth",
            "Analogue television is not", usually_yes()),
    }
}

/// Adds fields to a form, and gathers what they hold.
struct Fields<'f, 'a> {
    form: &'f mut Form<'a>,
    initial: &'f Entry,
    /// Each one's value and label.
    patterns: &'f [(String, String)],
    entry: Entry,
}

impl Fields<'_, '_> {
    fn ask(&mut self, field: Field) {
        self.ask_as(field.name(), field, question(field));
    }

    fn ask_as(&mut self, name: &str, field: Field, Question { label, hint, control, .. }: Question) {
        let input = match control {
            Control::Words => self.form.line(name, label).marked_optional(true),
            Control::Value => self.form.line(name, label).short(),
            Control::Caution if self.initial.has(field) => self.form.passage(name, label),
            Control::Caution | Control::Confirmation => return,
            Control::List(usual, others) => {
                let patterns = if field == Field::Antenna { self.patterns } else { &[] };
                let mut others: Vec<(&str, &str)> = others;
                others.extend(patterns.iter().map(|(value, label)| (value.as_str(), label.as_str())));
                self.form.select(name, label, usual, others).short()
            }
        };
        let assumed = format!("Assumed: check it. {hint}");
        let hint = if self.initial.assumed().contains(&field) { &assumed } else { hint };
        let input = input.hint(hint).initial(Some(self.initial.get(field)));
        self.entry.set(field, &input.read_as(|typed| understood(field, typed)).raw());
    }

    fn ask_part(&mut self, part: Part) {
        part.open(self.form);
        let mut fields: Vec<Field> = Field::iter().filter(|field| question(*field).part == part).collect();
        fields.sort_by_key(|field| question(*field).place);
        fields.into_iter().for_each(|field| self.ask(field));
    }
}

/// The public page's. Its address calls the frequency `frequency`.
pub fn screening_fields(form: &mut Form) -> Entry {
    let mut fields = Fields { form, initial: &Entry::default(), patterns: &[], entry: Entry::default() };
    let hinted = |field, hint| Question { hint, ..question(field) };
    fields.ask(Field::Latitude);
    fields.ask(Field::Longitude);
    let frequency = hinted(
        Field::FrequencyMhz,
        "In MHz, or with a unit: 468.6625 or 7.5 GHz. If you do not know it, give the band: UHF.",
    );
    fields.ask_as("frequency", Field::FrequencyMhz, frequency);
    fields.ask_part(Part::Grid);
    fields.form.fold("Bandwidth and kind of service");
    let bandwidth = hinted(Field::BandwidthKhz, "In kHz, or with a unit. It matters near a band's edge.");
    fields.ask_as("bandwidth", Field::BandwidthKhz, bandwidth);
    fields.ask(Field::Service);
    fields.ask(Field::Conforms);
    fields.entry
}

/// The value and label of each pattern in the person's own library.
pub fn own_patterns(request: &Request) -> AppResult<Vec<(String, String)>> {
    Ok(Parser::for_person(request.app, request.person()?, request.app.edition())?.choices())
}

pub fn all_fields(form: &mut Form, initial: &Entry, patterns: &[(String, String)]) -> Entry {
    let mut fields = Fields { form, initial, patterns, entry: initial.clone() };
    Part::iter().for_each(|part| fields.ask_part(part));
    fields.entry.confirm_changes_from(initial);
    fields.entry
}

/// A box that clears the marks of assumed values, if `initial` has any.
pub fn confirm_assumed(form: &mut Form, initial: &Entry, entry: &mut Entry) {
    form.section("");
    if !initial.assumed().is_empty() && form.check("confirmed", label(Field::Assumed), false) {
        entry.set_assumed([]);
    }
}

pub fn label(field: Field) -> &'static str {
    question(field).label.trim_end_matches(" (optional)")
}

/// A field for another value. It is empty unless one is given.
pub fn another<'f, 'a>(
    form: &'f mut Form<'a>,
    name: &str,
    field: Field,
    patterns: &[(String, String)],
) -> form::Field<'f, 'a> {
    let input = match question(field).control {
        Control::List(usual, others) => {
            let mut choices = [vec![("omni", usual)], others].concat();
            choices.extend(patterns.iter().map(|(value, label)| (value.as_str(), label.as_str())));
            form.select(name, label(field), "As it is", choices)
        }
        Control::Words | Control::Value | Control::Caution | Control::Confirmation => {
            form.line(name, label(field))
        }
    };
    input.short().read_as(|typed| understood(field, typed))
}

/// Puts the parser's errors on their fields, whichever of the two names a field has.
pub fn report(form: &mut Form, errors: Vec<(Field, String)>) {
    for (field, cause) in errors {
        let short = field.name().split('_').next().unwrap_or_default();
        form.fault(if form.has_field(field.name()) { field.name() } else { short }, cause);
    }
}
