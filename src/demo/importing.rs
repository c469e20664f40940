//! The observatory's old spreadsheet, imported. ACMA has confirmed some of it, and the rest waits.

use anyhow::Result;
use chrono::TimeDelta;

use super::Sample;
use super::story::{Story, Who};
use crate::app::Failure;
use crate::app::casework::importing::{self, Spreadsheet};

pub const SAMPLES: &[Sample] = &[(6, observatory_spreadsheet)];

fn observatory_spreadsheet(story: &mut Story) -> Result<()> {
    let day = |days: i64| story.in_days(days).format("%-d %b %Y").to_string();
    let rows = [
        "Licence no,Licensee,Email,Issued,Expiry,Agreement,Date agreed,Solution,Impact,Site,Lat (decimal),Long (decimal),\
         Freq (MHz),Bandwidth (kHz),Power (W),Height AGL (m),Gain (dBi)".to_owned(),
        format!(
            "DEMO-0101/1,Sample Haulage,haulage@example.org,{},{},yes,{},The repeater runs at 10 W.,,Road camp,-27.31,117.62,472.2,12.5,10,18,2.15",
            day(-3500), day(-1675), day(-3540)
        ),
        format!("DEMO-0140/1,Sample Shire,shire@example.org,{},{},no,,,,Depot base,-27.44,117.88,163.3,12.5,25,20,2.15", day(-2900), day(400)),
        format!(
            "DEMO-0177/1,Sample Gold,gold@example.org,{},{},yes,{},Both bases stay below the ridge.,Two channels are flagged.,Mill base,-27.62,117.35,474.1,12.5,5,9,2.15",
            day(-1200), day(620), day(-1260)
        ),
        ",,,,,,,,,Pit base,-27.64,117.37,474.6,12.5,5,6,2.15".to_owned(),
        format!("DEMO-0203/1,Sample Shire,,{},{},no,,,,Airstrip base,-27.45,117.91,164.1,12.5,10,8,2.15", day(-700), day(395)),
    ];
    let content = rows.join("\n");
    let sheet = Spreadsheet {
        name: "Agreements.csv",
        content: content.as_bytes(),
        matches: &|_| None,
        reason: "The observatory's own list, kept before this site was in use.",
        blank_means_none: false,
    };
    let mro = story.person(Who::Mro)?;
    let plan = importing::plan_import(story.app, &mro, &sheet).map_err(Failure::into_error)?;
    let previewed = plan.fingerprint();
    importing::import_licences(story.app, (&mro).into(), &sheet, plan, &previewed)
        .map_err(Failure::into_error)?;

    story.wait(TimeDelta::days(1));
    let officer = story.person(Who::Officer)?;
    let mut chosen =
        importing::licences_to_confirm(story.app, &officer, "DEMO-01").map_err(Failure::into_error)?;
    chosen.truncate(2);
    let shown = importing::waiting_fingerprint(&chosen);
    importing::confirm_licences(story.app, (&officer).into(), &chosen, &shown, false)
        .map_err(Failure::into_error)?;
    Ok(())
}
