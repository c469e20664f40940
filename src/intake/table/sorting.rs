//! What became of each of a table's columns: used, ignored, or in need of a match.

use super::columns::{Holds, Unit};
use super::headers::Meaning;
use super::unknown::{self, Bearing, Risk};
use super::{Matchable, Matches, Table, row};
use crate::engine::assessment::Field;
use crate::engine::units::counted;
use crate::intake::sheet::Line;
use crate::intake::values::is_bare;
use crate::intake::{Fault, quote};

impl Table {
    /// Lists the columns by what became of them. Gives the caution that unused ones call for.
    pub(super) fn sort_columns(
        &mut self,
        rows: &row::Rows,
        lines: &[Line],
        unnamed: &[bool],
        matches: Matches,
        header_row: usize,
    ) -> Option<String> {
        let layout = rows.layout;
        let headers = rows.headers;
        let fields = layout.columns.iter().filter_map(|column| match column.meaning {
            Meaning::HeightAboveSea => Some(Field::HeightM),
            _ => column.field(),
        });
        self.fields.extend(fields);
        let matched: Vec<Option<String>> = headers.iter().map(|header| matches(header)).collect();
        let mut is_matchable: Vec<bool> = matched.iter().map(Option::is_some).collect();
        layout.unknown.iter().for_each(|index| is_matchable[*index] = true);
        for column in layout.columns.iter().filter(|column| column.unit == Unit::Unstated) {
            is_matchable[column.index] = lines.iter().take(50).any(|line| is_bare(line.cell(column.index)));
        }
        let samples = unknown::samples(lines, headers.len(), |index| is_matchable.get(index) == Some(&true));
        let mut unused = Vec::new();
        for (index, (header, sample)) in headers.iter().zip(&samples).enumerate() {
            let is_unknown = layout.unknown.binary_search(&index).is_ok();
            if unnamed[index] && sample.first.is_empty() {
                continue;
            } else if is_unknown || layout.set_aside.contains(&index) {
                self.ignored_columns.push(header.clone());
            }
            let mut cause = None;
            let risk = match layout.holds {
                _ if !is_unknown => Risk::None,
                Holds::Transmitters | Holds::Links => unknown::risk(header, sample),
                Holds::Licences => layout.details.risk(index, header, sample),
            };
            match risk {
                Risk::Stop(bearing, why)
                    if bearing == Bearing::Screening || rows.purpose.needs_equipment() =>
                {
                    let fix = "Match it to one of our columns, or leave it out.";
                    self.faults.push(Fault::at(header_row, header, format!("{why} {fix}")));
                    self.ignored_columns.pop();
                    cause = Some(why);
                }
                Risk::Caution => unused.push(quote(header)),
                Risk::Stop(..) | Risk::None => {}
            }
            if is_matchable[index] && !sample.first.is_empty() {
                self.matchable.push(Matchable {
                    header: header.clone(),
                    is_unnamed: unnamed[index],
                    first_value: sample.first.clone(),
                    matched: matched[index].clone(),
                    cause,
                });
            }
        }
        let more = unused.len().checked_sub(4).map(|more| format!(" and {}", counted(more + 1, "other")));
        let named = unused.iter().take(3).cloned().collect::<Vec<_>>().join(", ") + &more.unwrap_or_default();
        (!unused.is_empty()).then(|| {
            format!(
                "The table's {named} was not used. Check that it does not change the power, gain or height."
            )
        })
    }
}
