//! A person's checks side by side, newest first.

use crate::panels::strip;
use crate::router::result_link;
use crate::services::library::load_check;
use crate::state::load;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::check::Filter;
use tactus_record::Span;
use tactus_record::report::{Observation, Report, Standing, Trace, Vital};
use tactus_store::entries::Entry;

const COLUMNS: usize = 6;
const SAMPLE_S: f64 = 2.4;

pub(super) fn table(checks: Vec<Entry>) -> AnyView {
    let (columns, count) = (RwSignal::new(COLUMNS), checks.len());
    let loading = load(move || {
        let ids: Vec<_> = checks.iter().take(columns.get()).map(|entry| entry.id.clone()).collect();
        async move {
            let mut found = Vec::new();
            for id in ids {
                let check = load_check(id).await?;
                found.push((check.report(), check.trace(Span::new(0.0, SAMPLE_S), Filter::default()).await?));
            }
            Ok(found)
        }
    });
    let older = move || {
        (columns.get() < count).then(|| ui::button("", "Show older checks", move || *columns.write() += COLUMNS))
    };
    view! { {ui::loaded(loading, rows)}{ui::live(older)} }.into_any()
}

fn rows(checks: Vec<(Report, Option<Trace>)>) -> AnyView {
    let row = |name: &'static str, cell: &dyn Fn(&Report, Option<&Trace>) -> AnyView| {
        let cells = checks.iter().map(|(report, trace)| view! { <td>{cell(report, trace.as_ref())}</td> });
        view! { <tr><th scope="row">{name}</th>{cells.collect_view()}</tr> }
    };
    let or_dash = |text: Option<String>| text.unwrap_or("–".into()).into_any();
    let value = |found: &Observation| match found.standing {
        Standing::Estimated if found.amount.is_ok() => format!("{}, estimated", found.text()),
        Standing::Uncalibrated => format!("{}, uncalibrated: can miss a low value", found.text()),
        _ => found.text(),
    };
    let mut rows = vec![
        row("Taken", &|report, _| {
            let when = format::date_time(report.start.unwrap_or_default(), report.utc_offset_min);
            view! { <a href=result_link(&report.id)>{when}</a>{report.simulated.then(ui::demo_badge)} }.into_any()
        }),
        row("Rhythm", &|report, _| or_dash(report.rhythm.clone().ok().map(|rhythm| rhythm.words))),
        row("Strip", &|_, trace| trace.map_or_else(|| or_dash(None), strip::sample)),
    ];
    for vital in
        Vital::ALL.into_iter().filter(|&vital| checks.iter().any(|(report, _)| report.observation(vital).is_some()))
    {
        rows.push(row(vital.name(), &|report, _| or_dash(report.observation(vital).map(value))));
    }
    rows.push(row("NEWS2", &|report, _| or_dash(report.news2.as_ref().ok().map(|score| score.total.to_string()))));
    view! { <div class="side-by-side" tabindex="0" role="group" aria-label="Checks side by side"><table><tbody>{rows}</tbody></table></div> }
        .into_any()
}
