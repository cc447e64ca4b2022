//! Correcting, adding or deleting a night. The recording itself is never changed.

use crate::services::nights::{self, Night};
use crate::{format, router, ui};
use leptos::prelude::*;
use tactus_analysis::sleep::{Correction, EPOCH_S, Mark};
use tactus_record::{Date, RecordingId, Span};
use tactus_store::entries::Entry;

fn apply(id: RecordingId, corrections: Vec<Correction>) {
    ui::attempt(nights::change(id, |notes| notes.corrections.extend(corrections)));
}

pub(crate) fn undo_button(id: RecordingId) -> AnyView {
    ui::button("", "Undo corrections", move || {
        ui::attempt(nights::change(id.clone(), |notes| notes.corrections.clear()))
    })
}

fn delete_button(label: &'static str, night: &Night) -> AnyView {
    let (id, removal) = (night.entry.id.clone(), (night.period.span, Mark::Removed));
    ui::button("danger", label, move || {
        apply(id.clone(), vec![removal]);
        router::go("#/sleep");
        let id = id.clone();
        ui::toast_with("Night deleted. Its recording is still in History.", "Undo", move || {
            ui::attempt(nights::change(id.clone(), move |notes| notes.corrections.retain(|&known| known != removal)));
        });
    })
}

pub(crate) fn confirmation(night: &Night) -> AnyView {
    let (id, span) = (night.entry.id.clone(), night.period.span);
    let body = view! {
        <p>"This may have been quiet rest rather than sleep. It stays out of your totals unless you confirm it."</p>
        {ui::button("", "I did sleep", move || apply(id.clone(), vec![(span, Mark::InBed)]))}
        {delete_button("I did not", night)}
    };
    ui::notice("warning", body)
}

/// A second of the recording as its field shows it: the date and time where it was made, or minutes from its start.
fn write(entry: &Entry, t_s: f64) -> String {
    let (time, offset_min) = entry.moment(t_s);
    let minute = (time.unix_ms.div_euclid(60_000) + i64::from(offset_min)).rem_euclid(1440);
    match entry.undated {
        true => format!("{:.0}", t_s / 60.0),
        false => format!("{}T{:02}:{:02}", Date::of(time, offset_min), minute / 60, minute % 60),
    }
}

/// `was_s` is what the field first held. Left alone, it keeps its seconds and its side of a clock change.
fn read(entry: &Entry, text: &str, was_s: f64) -> Option<f64> {
    let number = |text: &str| text.trim().parse::<u32>().ok().map(f64::from);
    if text == write(entry, was_s) {
        return Some(was_s);
    } else if entry.undated {
        return Some(60.0 * number(text)?);
    }
    let (date, time) = text.split_once('T')?;
    let on_wall =
        Date::parse(date)?.start(&|_| 0).plus_s(3600.0 * number(time.get(..2)?)? + 60.0 * number(time.get(3..5)?)?);
    let by_offset_at = |t_s| on_wall.since_s(entry.start) - 60.0 * f64::from(entry.moment(t_s).1);
    Some(by_offset_at(by_offset_at(was_s)))
}

/// The part of a typed stretch that was recorded.
fn recorded(entry: &Entry, from_s: Option<f64>, to_s: Option<f64>) -> Result<Span, String> {
    let (from_s, to_s) = from_s.zip(to_s).ok_or("Fill in both ends.")?;
    let span = Span::new(from_s.max(0.0), to_s.min(entry.duration_s));
    if to_s <= from_s {
        Err("The end must come after the start.".into())
    } else if span.duration_s() < EPOCH_S {
        let [first, last] = [0.0, entry.duration_s].map(|t_s| format::clock_in(entry, t_s));
        Err(format!("The recording runs only from {first} to {last}."))
    } else {
        Ok(span)
    }
}

/// Takes a stretch, or says why not.
type Save = Box<dyn Fn(Span) -> Result<(), &'static str>>;

/// Asks for a stretch of the recording, which starts as `first`.
fn stretch_form(entry: Entry, first: Span, actions: AnyView, save: Save) -> AnyView {
    let ends_s = [first.start_s, first.end_s];
    let (texts, problem) = (ends_s.map(|t_s| RwSignal::new(write(&entry, t_s))), RwSignal::new(None));
    let (kind, unit) = if entry.undated { ("number", " (minutes from the start)") } else { ("datetime-local", "") };
    let submit = move || {
        let [from_s, to_s] = [0, 1].map(|end| read(&entry, &texts[end].read_untracked(), ends_s[end]));
        problem.set(recorded(&entry, from_s, to_s).and_then(|span| Ok(save(span)?)).err());
    };
    let parts = vec![
        ui::text_field(&format!("From{unit}"), kind, texts[0].into()),
        ui::text_field(&format!("Until{unit}"), kind, texts[1].into()),
        ui::live(move || problem.get().map(|problem: String| ui::notice("error", problem))),
        actions,
    ];
    ui::form("stack", submit, parts)
}

pub(crate) fn card(night: &Night, is_corrected: bool) -> AnyView {
    let (id, span, mark) = (night.entry.id.clone(), night.period.span, RwSignal::new(Mark::InBed));
    let undo = is_corrected.then(|| undo_button(id.clone()));
    let actions = ui::row(vec![ui::submit("Save correction"), undo.into_any(), delete_button("Delete night", night)]);
    let save = move |marked: Span| {
        let corrections = match mark.get_untracked() {
            Mark::InBed => vec![(span, Mark::Removed), (marked, Mark::InBed)],
            mark if marked.overlaps(span) => vec![(marked, mark)],
            _ => return Err("That is outside this night. Choose “In bed” to move its ends first."),
        };
        apply(id.clone(), corrections);
        ui::toast("Night corrected.");
        Ok(())
    };
    let marks = [(Mark::InBed, "In bed"), (Mark::Awake, "Awake"), (Mark::Asleep, "Asleep")];
    let form = stretch_form(night.entry.clone(), span, actions, Box::new(save));
    ui::card("Correct this night", vec![ui::choice("I was", marks, mark.into()), form])
}

/// A button and its dialog, for sleep that was not found. `nights` are those that the recording has.
pub(crate) fn adder(entry: Entry, nights: Vec<Span>) -> AnyView {
    const TITLE: &str = "Add a night or nap";
    let is_open = RwSignal::new(false);
    let close = move || is_open.set(false);
    let dialog = move || {
        let (id, nights) = (entry.id.clone(), nights.clone());
        let save = move |span: Span| {
            if nights.iter().any(|night| night.overlaps(span)) {
                return Err("That overlaps sleep that is already listed. Open that one to correct it.");
            }
            apply(id.clone(), vec![(span, Mark::InBed), (span, Mark::Asleep)]);
            close();
            Ok(())
        };
        let actions = ui::group("row end", vec![ui::button("", "Cancel", close), ui::submit("Add")]);
        let form = stretch_form(entry.clone(), Span::new(0.0, entry.duration_s), actions, Box::new(save));
        ui::dialog(
            TITLE,
            close,
            vec![ui::muted("All that was measured between these times will count as sleep."), form],
        )
    };
    vec![ui::button("", TITLE, move || is_open.set(true)), ui::live(move || is_open.get().then(|| untrack(&dialog)))]
        .into_any()
}
