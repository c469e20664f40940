//! The fields that describe a transmitter, wherever one is typed.

use strum::IntoEnumIterator;

use super::form::Form;
use super::request::Request;
use crate::app::AppResult;
use crate::app::casework::Parser;
use crate::engine::assessment::{Entry, Field, Service};
use crate::intake::understood;

/// Adds fields to a form, and gathers what they hold.
struct Fields<'f, 'a> {
    form: &'f mut Form<'a>,
    initial: &'f Entry,
    entry: Entry,
}

impl Fields<'_, '_> {
    fn number(&mut self, field: Field, label: &str, hint: &str) {
        self.named(field.name(), field, label, hint);
    }

    fn named(&mut self, name: &str, field: Field, label: &str, hint: &str) {
        let input = self.form.line(name, label).hint(hint).short().initial(Some(self.initial.get(field)));
        let typed = input.read_as(|typed| understood(field, typed)).raw();
        self.entry.set(field, &typed);
    }

    fn list(&mut self, field: Field, label: &str, usual: &str, others: &[(&str, &str)], hint: &str) {
        let input = self.form.select(field.name(), label, usual, others.iter().copied()).hint(hint).short();
        let chosen = input.initial(Some(self.initial.get(field))).raw();
        self.entry.set(field, &chosen);
    }

    /// Shown only while there is one.
    fn caution(&mut self, field: Field, label: &str) {
        if self.initial.has(field) {
            let hint = "From the table or register. It shows with the results until you delete it here.";
            let input =
                self.form.passage(field.name(), label).hint(hint).initial(Some(self.initial.get(field)));
            self.entry.set(field, &input.raw());
        }
    }

    fn site(&mut self) {
        self.number(
            Field::Latitude,
            "Latitude",
            "Such as −27.4766 or 27°28′36″S. You can paste both numbers from a map here.",
        );
        self.number(Field::Longitude, "Longitude", "Such as 117.8329 or 117°49′59″E");
    }

    fn grid_reference(&mut self) {
        self.form.fold("Give an MGA grid reference instead");
        self.number(Field::Easting, "Easting", "In metres");
        self.number(Field::Northing, "Northing", "In metres");
        self.number(Field::Zone, "MGA zone", "50 around the Murchison");
    }

    fn licence_kind(&mut self) {
        let others: Vec<_> = Service::iter().skip(1).map(|app| (app.into(), app.label())).collect();
        self.list(
            Field::Service,
            "Kind of service",
            Service::default().label(),
            &others,
            "A repeater, even for CB, is a terrestrial station",
        );
        let hint = "As in RALI LM 8 or FX 3. Most do.";
        self.list(Field::Conforms, "Conforms to ACMA's service models", "Yes", &[("no", "No")], hint);
    }
}

/// The public page's. Its address calls the frequency `frequency`.
pub fn screening_fields(form: &mut Form) -> Entry {
    let mut fields = Fields { form, initial: &Entry::default(), entry: Entry::default() };
    fields.site();
    fields.named(
        "frequency",
        Field::FrequencyMhz,
        "Frequency",
        "In MHz, or with a unit: 468.6625 or 7.5 GHz",
    );
    fields.grid_reference();
    fields.form.fold("Bandwidth and kind of service");
    fields.named(
        "bandwidth",
        Field::BandwidthKhz,
        "Bandwidth",
        "In kHz, or with a unit. It matters near a band's edge.",
    );
    fields.licence_kind();
    fields.entry
}

/// The value and label of each pattern in the person's own library.
pub fn own_patterns(request: &Request) -> AppResult<Vec<(String, String)>> {
    Ok(Parser::for_person(request.app, request.person()?, request.app.edition())?.choices())
}

pub fn all_fields(form: &mut Form, initial: &Entry, patterns: &[(String, String)]) -> Entry {
    let mut fields = Fields { form, initial, entry: initial.clone() };
    fields.form.section("Site");
    let name = fields
        .form
        .line("name", "Name")
        .hint("Such as the site and what it does")
        .initial(Some(initial.get(Field::Name)));
    let name = name.marked_optional(true).raw();
    fields.entry.set(Field::Name, &name);
    fields.site();
    fields.caution(Field::SiteCaution, "Caution on the coordinates");
    fields.grid_reference();

    fields.form.section("Emission");
    fields.number(Field::FrequencyMhz, "Frequency", "What it transmits on, in MHz or with a unit: 7.5 GHz");
    fields.number(
        Field::BandwidthKhz,
        "Bandwidth",
        "The channel's width, in kHz or with a unit. Most two-way radios use 12.5.",
    );
    fields.number(Field::PowerW, "Transmitter power", "In watts, dBm or dBW. The peak, if pulsed.");
    fields.number(
        Field::FeederLossDb,
        "Feeder loss (optional)",
        "In dB, lost in the cable. Leave it empty if you do not know.",
    );
    fields.caution(Field::EquipmentCaution, "Caution on the equipment");
    fields.form.fold("Give the radiated power (EIRP or ERP) instead");
    fields.number(Field::EirpW, "EIRP", "In watts, dBm or dBW");
    fields.number(Field::ErpW, "ERP", "In watts, dBm or dBW");

    fields.form.section("Antenna");
    fields.number(Field::HeightM, "Height", "In metres above the ground");
    fields.number(
        Field::GainDbi,
        "Peak gain",
        "From the antenna's label, in dBi or with its unit. If that says only dB, write dBd.",
    );
    let shapes = [("f699", "Fixed link (ITU-R F.699)"), ("s465", "Earth station (ITU-R S.465)")];
    let shapes: Vec<(&str, &str)> =
        shapes.into_iter().chain(patterns.iter().map(|(value, label)| (&value[..], &label[..]))).collect();
    fields.list(
        Field::Antenna,
        "Pattern",
        "Omnidirectional",
        &shapes,
        "A whip or collinear is omnidirectional. Add your own under Antennas.",
    );
    let planes = [("V", "Vertical"), ("H", "Horizontal")];
    fields.list(
        Field::Polarisation,
        "Polarisation",
        "Other or not known",
        &planes,
        "An upright whip is vertical. If not known, the worse is taken.",
    );
    fields.number(
        Field::AzimuthDeg,
        "Azimuth",
        "Where it points, in degrees from true north. Not for omnidirectional.",
    );

    fields.form.fold("Elevation, notches and tilt");
    fields.number(Field::ElevationDeg, "Elevation (optional)", "Degrees above the horizon");
    fields.number(Field::Notches, "Notches (optional)", "Bearings clockwise, then dB: 280-320:15");
    fields.number(
        Field::TiltDeg,
        "Mechanical tilt",
        "Degrees, positive downwards. For a pattern of your own.",
    );
    fields.list(
        Field::VerticalCredit,
        "Claim the vertical credit",
        "No",
        &[("yes", "Yes")],
        "For a beam that points below the horizon",
    );

    fields.form.fold("Kind of service and emission");
    fields.licence_kind();
    fields.list(Field::Pulsed, "Pulsed", "No", &[("yes", "Yes")], "");
    fields.list(
        Field::UniformEmission,
        "Uniform across its bandwidth",
        "Yes",
        &[("no", "No")],
        "Analogue television is not",
    );
    fields.entry
}

/// Puts the parser's errors on their fields, whichever of the two names a field has.
pub fn report(form: &mut Form, errors: Vec<(Field, String)>) {
    for (field, cause) in errors {
        let short = field.name().split('_').next().unwrap_or_default();
        form.fault(if form.has_field(field.name()) { field.name() } else { short }, cause);
    }
}
