//! A night in brief, and a list of them.

pub(crate) mod correct;
pub(crate) mod figures;
pub(crate) mod hypnogram;

use crate::charts::Axis;
use crate::services::nights::{self, Night};
use crate::state::load;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::sleep::Period;
use tactus_record::Origin;
use tactus_store::{entries, findings};

pub(crate) fn dateline(night: &Night) -> AnyView {
    ui::row(vec![ui::muted(night.when()), (night.entry.origin == Origin::Demo).then(ui::demo_badge).into_any()])
}

/// Its main figures and its stages, with a way to the rest.
pub(crate) fn card(title: &str, night: &Night) -> AnyView {
    let parts = vec![
        dateline(night),
        ui::group("stats", figures::stats(&figures::headline(&night.period))),
        stages(night),
        figures::sum(&night.period).map(ui::muted).into_any(),
        ui::row(vec![ui::link(night.link(), "See the night")]),
    ];
    ui::card(title, parts)
}

pub(crate) fn stages(night: &Night) -> AnyView {
    let (id, span) = (night.entry.id.clone(), night.period.span);
    let staged = load(move || {
        let id = id.clone();
        async move {
            let (recording, notes) = (entries::recording(&id).await?, nights::notes(&id).await?);
            let sleep = findings::load_brief(&id).await?.and_then(|findings| findings.sleep);
            Ok((sleep.map(|sleep| sleep.epochs(span, &notes.corrections)).unwrap_or_default(), recording))
        }
    });
    let chart =
        ui::loaded(staged, move |(epochs, recording)| hypnogram::brief(&epochs, Axis::timeline(&recording, span)));
    ui::group("night-stages", vec![chart])
}

pub(crate) fn list<'a>(nights: impl Iterator<Item = &'a Night>) -> AnyView {
    let row = |night: &Night| {
        let asleep = format::duration(night.period.asleep_s);
        let title = match night.period {
            Period { asleep_s: 0.0, .. } => "In bed; sleep could not be told".into(),
            Period { doubtful: true, .. } => format!("Possibly {asleep} asleep"),
            _ => format!("{asleep} asleep"),
        };
        let hrv = night.period.rmssd_ms.map(|ms| format!(" · HRV {} ms", format::whole(ms)));
        view! {
            <li><a href=night.link()>
                <span class="grow"><b>{title}</b><small>{night.when()}{hrv}</small></span>
                {(night.entry.origin == Origin::Demo).then(ui::demo_badge)}
            </a></li>
        }
    };
    view! { <ul class="list">{nights.map(row).collect_view()}</ul> }.into_any()
}
