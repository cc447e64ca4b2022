//! A recording's notes, devices and gaps.

use super::Opened;
use crate::{format, library, ui};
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

pub(super) fn card(opened: Opened) -> AnyView {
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
    let text = RwSignal::new(String::new());
    let add = move || {
        let t_s = opened.zoom.picked_s.get_untracked().unwrap_or(opened.zoom.window.get_untracked().start_s);
        let note = Note { t_s, text: text.get_untracked() };
        if !note.text.trim().is_empty() {
            super::change(opened.id(), move |recording| recording.notes.push(note.clone()));
        }
    };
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
    let analyse = move || {
        let id = opened.id();
        ui::attempt(async move { library::analyse(&id).await });
    };
    let field = ui::text_field("Note (tap the trace to place it)", "text", text.into());
    let form = ui::form("row fields", add, vec![field, ui::submit("Add note")]);
    view! {
        {ui::card("Notes", view! { {rows(notes)}{is_settled.then_some(form)} })}
        {ui::card("Devices and gaps", view! {
            <ul class="list">{devices.collect_view()}</ul>
            <h3>{format::plural(recording.gaps.len(), "gap")}</h3>
            {rows(gaps)}
            {(!entry.samples_dropped).then(|| view! { <div class="row">{ui::button("", "Analyse again", analyse)}</div> })}
        })}
    }
    .into_any()
}
