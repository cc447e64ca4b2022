//! One check's result.

use super::strip::{self, Look};
use super::visit::{self, Phase};
use super::{bedside, handover, moving, store_changes};
use crate::charts::Ink;
use crate::session::Wearer;
use crate::state::load;
use crate::{format, library, router, ui};
use leptos::prelude::*;
use std::sync::Arc;
use tactus_analysis::check;
use tactus_record::report::{DISCLAIMER, Observation, Report, Standing, Vital};
use tactus_record::{RecordingId, Span};
use tactus_store::check::Check;

/// Analyses the recording first if need be.
pub(super) async fn load_check(id: RecordingId) -> Result<Arc<Check>, String> {
    if let Some(check) = Check::load(&id).await? {
        return Ok(check.into());
    }
    library::analyse(&id).await?;
    Ok(Check::load(&id).await?.ok_or("This check could not be analysed.")?.into())
}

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
    let report = Memo::new({
        let check = check.clone();
        move |_| check::report(&check.recording, &check.findings, &bedside.read(), person.get())
    });
    store_changes(recording.id.0.clone(), bedside);
    let whole = Span::new(0.0, recording.duration_s);
    let trace = load({
        let check = check.clone();
        move || {
            let (check, filter) = (check.clone(), look.filter.get());
            async move { Ok(check.trace(whole, filter).await?.map(Arc::new)) }
        }
    });
    let strip = ui::loaded(trace, move |trace| {
        trace.map_or_else(
            || ui::muted("There is no strip: the device sends only a heart rate."),
            |trace| strip::viewer(trace, look),
        )
    });
    let is_current = Some(recording.id.clone()).filter(|id| visit::phase().get() == Phase::Done(id.clone()));
    let worn_by = recording.person.clone().map_or_else(Wearer::default, visit::patient);
    let when =
        format!("{} · {:.0} s", format::date_time(recording.start, recording.utc_offset_min), recording.duration_s);
    let is_owners = recording.person.is_none();
    let title = move || if is_owners { "Myself".into() } else { person.read().title().to_owned() };
    let actions = vec![
        handover::pdf_button(report, look),
        ui::button("", "Check again", move || visit::begin(worn_by.clone())),
        (!is_owners).then(|| ui::button("primary", "Next patient", || visit::begin(visit::new_patient()))).into_any(),
    ];
    let head = vec![
        view! { <p class="grow check-who"><b>{title}</b><small>{when}</small></p> }.into_any(),
        report.read().simulated.then(ui::demo_badge).into_any(),
        ui::group("row check-actions", actions),
    ];

    let full = ui::link(router::recording_link(&recording.id), "Full recording");
    ui::group(
        "stack check-result",
        vec![
            ui::row(head),
            ui::group("card", vec![ui::live(move || verdict(&report.read())), strip, strip::controls(look)]),
            ui::group("card stats", vec![ui::live(move || vitals(&report.read()))]),
            is_current.map(|_| bedside::offers(report, bedside)).into_any(),
            ui::group(
                "columns flow",
                vec![
                    moving::card(recording, person, reloads),
                    bedside::typed_card(report, bedside),
                    bedside::news2_card(report, bedside),
                    handover::card(report, look),
                ],
            ),
            ui::row(vec![full, ui::muted(DISCLAIMER)]),
        ],
    )
}

pub(super) fn verdict(report: &Report) -> AnyView {
    let rate = report.observation(Vital::HeartRate).filter(|rate| rate.amount.is_ok()).map(Observation::text);
    let (words, detail) = match &report.rhythm {
        Ok(rhythm) => (rhythm.words.clone(), rhythm.explanation.clone()),
        Err(_) => ("Not judged".into(), "Rhythm needs an ECG, a pulse wave or beat intervals.".into()),
    };
    view! {
        <div class="verdict" role="group" aria-label="Rhythm">
            <h2><small>"Rhythm"</small>" "{words}" "<span>{rate}</span></h2>{ui::muted(detail)}
        </div>
    }
    .into_any()
}

fn vitals(report: &Report) -> Vec<AnyView> {
    let stat = |found: &Observation| {
        let ink = match found.vital {
            Vital::HeartRate => Ink::HEART,
            Vital::Rmssd => Ink::HRV,
            Vital::BreathingRate | Vital::Spo2 => Ink::OXYGEN,
            Vital::BodyTemperature | Vital::SkinTemperature => Ink::TEMPERATURE,
            Vital::BloodPressure => Ink::PRESSURE,
        };
        let time = format::styled(found.time, report.utc_offset_min, format::MINUTES);
        let detail = format!("{} · {time}\n{}", found.source, found.quality);
        let label = format!(
            "{}{}",
            found.vital.name(),
            if found.standing == Standing::Uncalibrated { ", uncalibrated" } else { "" }
        );
        ui::stat(&label, found.amount.map(|amount| amount.text(found.vital)), found.vital.unit(), &detail, ink)
    };
    report.observations.iter().map(stat).collect()
}
