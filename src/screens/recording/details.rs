//! A recording's notes, and where it came from.

use super::Opened;
use crate::panels::picker;
use crate::router::person_link;
use crate::services::people;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_record::{Note, RecordingId, Site, Span};
use tactus_store::entries::State;

/// More than this are in the exports, not on the page.
const MOST_ROWS: usize = 200;

fn moment(opened: Opened, span: Span, text: String, action: Option<AnyView>) -> AnyView {
    let show = ui::button("quiet", format::elapsed(span.start_s), move || opened.show(span));
    view! { <li>{show}<span class="grow">{text}</span>{action}</li> }.into_any()
}

fn rows(rows: impl ExactSizeIterator<Item = AnyView>) -> AnyView {
    let more = rows
        .len()
        .checked_sub(MOST_ROWS + 1)
        .map(|more| view! { <li>{format!("And {} more, which exports include.", more + 1)}</li> });
    view! { <ul class="list scroll">{rows.take(MOST_ROWS).collect_view()}{more}</ul> }.into_any()
}

fn remove_note(id: RecordingId, note: Note) {
    let removed = note.clone();
    super::change(id.clone(), move |recording| recording.notes.retain(|known| *known != removed));
    ui::toast_with("Note removed.", "Undo", move || {
        let note = note.clone();
        super::change(id.clone(), move |recording| {
            let place = recording.notes.partition_point(|known| known.t_s <= note.t_s);
            recording.notes.insert(place, note.clone());
        });
    });
}

pub(super) fn cards(opened: Opened) -> AnyView {
    let (recording, entry) = (opened.recording.get(), opened.entry.get());
    let is_settled = entry.state != State::Recording;
    let notes = recording.notes.iter().map(|note| {
        let removed = note.clone();
        let remove = move || remove_note(opened.id(), removed.clone());
        moment(
            opened,
            Span::new(note.t_s, note.t_s),
            note.text.clone(),
            is_settled.then(|| ui::button("quiet", "Remove", remove)),
        )
    });
    let gaps = recording.gaps.iter().map(|gap| {
        let label = recording.channel(gap.channel).map_or("", |channel| &channel.label);
        moment(
            opened,
            gap.span,
            format!("{label}: {}, {}", gap.reason.text().to_lowercase(), format::duration(gap.span.duration_s())),
            None,
        )
    });
    let devices = recording.devices.iter().map(|device| {
        let channels = recording.channels.iter().filter(|channel| channel.device == device.id);
        let channels = channels.map(|channel| match channel.rate_hz.filter(|_| channel.signal.is_wave()) {
            Some(rate_hz) => format!("{} at {} Hz", channel.label, (rate_hz * 10.0).round() / 10.0),
            None => channel.label.clone(),
        });
        let site = if device.site == Site::Unknown { String::new() } else { format!(" ({})", device.site.name()) };
        view! { <li><span class="grow"><b>{device.name.clone()}{site}</b><small>{channels.collect::<Vec<_>>().join(", ")}</small></span></li> }
    });
    let whose = recording.person.clone().map(|id| {
        let (href, details) = (person_link(&id), people::details(Some(id)));
        view! { <p><a href=href>{move || details.read().title().to_owned()}</a>". It is kept out of your own history."</p> }
    });
    let whose = whose.map_or_else(|| ui::muted("This is yours, and is part of your history."), IntoAny::into_any);
    view! {
        {(!recording.notes.is_empty()).then(|| ui::card("Notes", rows(notes)))}
        {ui::card("About this recording", view! {
            <ul class="list">{devices.collect_view()}</ul>
            {(!recording.gaps.is_empty()).then(|| view! { <h3>{format::plural(recording.gaps.len(), "gap")}</h3>{rows(gaps)} })}
            {whose}
            {ui::row(vec![picker::mover(&recording, Trigger::new())])}
        })}
    }
    .into_any()
}
