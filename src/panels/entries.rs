//! A list of recordings.

use crate::services::nights::{self, Night};
use crate::state::{Loading, load};
use crate::{format, router};
use leptos::prelude::*;
use tactus_record::{Origin, Purpose};
use tactus_store::entries::{Entry, State};

pub(crate) fn entry_list(entries: Vec<Entry>) -> AnyView {
    let listed = entries.clone();
    // A night's length may have been corrected, which its entry does not know.
    let slept = load(move || {
        let listed = listed.clone();
        async move { nights::of(&listed).await }
    });
    let rows = entries.into_iter().map(|entry| row(entry, slept));
    view! { <ul class="list card" aria-label="Recordings">{rows.collect_view()}</ul> }.into_any()
}

/// The figure that the recording opens with.
fn answer(entry: &Entry, nights: &[Night]) -> Option<String> {
    let summary = match entry.state {
        State::Recording => return Some("Recording".into()),
        State::Unanalysed => return Some("Analysing".into()),
        _ => entry.summary.as_ref()?,
    };
    let own = nights.iter().filter(|night| night.entry.id == entry.id && night.period.is_night());
    let asleep = own.map(|night| night.period.asleep_s).reduce(f64::max).map(format::duration);
    let is_reading = entry.purpose == Purpose::Check && entry.person.is_none();
    let rmssd_ms = summary.days.first().and_then(|day| day.rmssd_ms).filter(|_| is_reading);
    let steps = summary.steps.map(|steps| format!("{} steps", format::count(steps.into())));
    (asleep.map(|asleep| format!("{asleep} asleep")))
        .or(rmssd_ms.map(|ms| format!("HRV {} ms", format::whole(ms))))
        .or(summary.mean_bpm.map(|bpm| format!("{} bpm", format::whole(bpm))))
        .or(steps)
}

fn row(entry: Entry, slept: RwSignal<Loading<Vec<Night>>>) -> AnyView {
    let (when, own) = (format::start(&entry), entry.clone());
    let figure = move || answer(&own, slept.read().as_ref()?.as_deref().unwrap_or_default());
    let badge = (entry.origin == Origin::Demo).then(|| view! { " "<span class="badge demo">"Demo"</span> });
    let link = if entry.purpose == Purpose::Check { router::result_link } else { router::recording_link };
    view! {
        <li><a href=link(&entry.id)>
            <span class="grow"><b>{entry.name}</b>{badge}<small>{when}</small></span>
            <span class="figure">{figure}<small>{format::duration(entry.duration_s)}</small></span>
        </a></li>
    }
    .into_any()
}
