//! One check's result.

use super::vitals_form::{self, Form};
use super::{handover, news2, offers, person_card, reading};
use crate::panels::strip::{self, Look};
use crate::panels::{averaged_beat, verdict};
use crate::services::library::{self, load_check};
use crate::services::ward;
use crate::state::load;
use crate::{format, router, ui};
use leptos::prelude::*;
use std::sync::Arc;
use tactus_analysis::check::{self, News2Chart};
use tactus_analysis::rhythm::Verdict;
use tactus_record::report::DISCLAIMER;
use tactus_record::{RecordingId, Span};
use tactus_store::check::Check;
use tactus_ward::{Phase, Wearer};

pub(super) fn screen(id: RecordingId) -> AnyView {
    let reloads = Trigger::new();
    let loading = load(move || {
        reloads.track();
        load_check(id.clone())
    });
    ui::sub_page("#/check", "Check result", ui::loaded(loading, move |check| result(check, reloads)))
}

fn result(check: Arc<Check>, reloads: Trigger) -> AnyView {
    let (recording, look) = (&check.recording, Look::new());
    let (person, bedside) = (RwSignal::new(check.person.clone()), RwSignal::new(check.bedside.clone()));
    let average = check.findings.holter.as_ref().map(|holter| RwSignal::new(holter.average.clone()));
    let is_calibrated =
        check.findings.beat_channel.and_then(|id| recording.channel(id)).is_some_and(|it| it.is_calibrated());
    let report = Memo::new({
        let check = check.clone();
        move |_| {
            let mut findings = check.findings.clone();
            findings.holter.iter_mut().zip(average).for_each(|(holter, average)| holter.average = average.get());
            check::report(&check.recording, &findings, &bedside.read(), person.get())
        }
    });
    library::store_changes(recording.id.0.clone(), bedside);
    let chart = Memo::new({
        let check = check.clone();
        move |_| {
            let is_scored = !check::is_too_young_for_news2(&check.recording, &person.read());
            is_scored.then(|| News2Chart::of(&report.read().observations, &bedside.read()))
        }
    });
    let done = Phase::Done(recording.id.clone());
    let is_current = ward::follow(move |ward| *ward.phase() == done);
    let worn_by = Wearer::of(recording.person.clone());
    let when =
        format!("{} · {:.0} s", format::date_time(recording.start, recording.utc_offset_min), recording.duration_s);
    let is_owners = recording.person.is_none();
    let title = move || if is_owners { "Myself".into() } else { person.read().title().to_owned() };
    let actions = vec![
        handover::pdf_button(report, look),
        ui::button("", "Check again", move || ward::begin(worn_by.clone())),
        (!is_owners).then(|| ui::button("primary", "Next patient", || ward::begin(ward::new_patient()))).into_any(),
    ];
    let name = view! { <p class="grow check-who"><b>{title}</b><small>{when}</small></p> }.into_any();
    let head = ui::row(vec![name, report.read().simulated.then(ui::demo_badge).into_any()]);

    let judged = check.findings.rhythm;
    let rhythm = ui::live(move || verdict::banner(&report.read(), judged));
    // The owner is shown no ward's form, unless they ask for it or have filled some of it in.
    let has_form =
        RwSignal::new(!is_owners || check.bedside.on_oxygen.is_some() || check.bedside.consciousness.is_some());
    let shows_form = Memo::new(move |_| has_form.get());
    let score = ui::keyed(shows_form, move |shows_form| shows_form.then(|| news2::banner(chart)));
    let vitals = ui::keyed(shows_form, move |shows_form| match shows_form {
        true => Form { report, bedside, chart }.card(),
        false => {
            let ask = ui::row(vec![ui::button("quiet", "Add vitals for NEWS2", move || has_form.set(true))]);
            ui::card("Vitals", vec![ui::group("stats", vec![vitals_form::measured(report)]), ask])
        }
    });
    let mut answers = vec![rhythm, score];
    if is_owners {
        let is_calm = judged == Some(Verdict::Regular) && check.findings.still_rmssd_ms().is_ok();
        answers.insert(if is_calm { 0 } else { answers.len() }, reading::card(&check));
    }
    let tools = vec![
        person_card::card(recording, person, reloads),
        handover::card(report, look),
        average.map(|average| averaged_beat::card(recording.id.clone(), average, is_calibrated)).into_any(),
    ];
    let parts = vec![
        head,
        ui::group("answers", answers),
        ui::group("row check-actions", actions),
        ui::keyed(is_current, move |is_current| is_current.then(|| offers::into_result(report, bedside))),
        strip_card(check.clone(), look),
        vitals,
        ui::group("columns flow", tools),
        ui::row(vec![ui::link(router::recording_link(&recording.id), "Full recording"), ui::muted(DISCLAIMER)]),
    ];
    ui::group("stack check-result", parts)
}

/// Nothing, if the device sends only a heart rate.
fn strip_card(check: Arc<Check>, look: Look) -> AnyView {
    let loading = load(move || {
        let (check, filter) = (check.clone(), look.filter.get());
        async move { Ok(check.trace(Span::new(0.0, check.recording.duration_s), filter).await?.map(Arc::new)) }
    });
    let has_trace = Memo::new(move |_| loading.read().as_ref().map(|loaded| loaded.clone().map(|it| it.is_some())));
    ui::keyed(has_trace, move |_| match loading.get() {
        Some(Ok(Some(first))) => {
            let trace = Memo::new(move |_| loading.get().and_then(Result::ok).flatten().unwrap_or(first.clone()));
            ui::group("card", vec![strip::viewer(trace, look)])
        }
        _ => ui::loaded(loading, |_| ().into_any()),
    })
}
