//! A result's vitals and NEWS2's questions as one form, which asks for what is missing.

use crate::charts::Ink;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::check::{Bedside, Consciousness, News2Chart, News2Input, Spo2Scale, Taken, parse_amount};
use tactus_record::report::{Report, Standing, Vital};
use tactus_store::zone;
use wasm_bindgen::JsCast;

const SCORED: [Vital; 5] =
    [Vital::HeartRate, Vital::BreathingRate, Vital::Spo2, Vital::BloodPressure, Vital::BodyTemperature];

#[derive(Clone, Copy)]
pub(super) struct Form {
    pub(super) report: Memo<Report>,
    pub(super) bedside: RwSignal<Bedside>,
    /// Absent when NEWS2 does not apply.
    pub(super) chart: Memo<Option<News2Chart>>,
}

pub(super) fn go_to_first_missing() {
    let first = document().query_selector(".vitals .needed :is(input, button, select)").ok().flatten();
    let _ = first.map(|control| control.unchecked_into::<web_sys::HtmlElement>().focus());
}

/// What was measured, for someone who has not asked for the form.
pub(super) fn measured(report: Memo<Report>) -> AnyView {
    ui::live(move || Vec::from(Vital::ALL.map(|vital| stat(&report.read(), vital))))
}

fn stat(report: &Report, vital: Vital) -> Option<AnyView> {
    let found = report.observation(vital)?;
    let ink = match vital {
        Vital::HeartRate => Ink::HEART,
        Vital::Rmssd => Ink::HRV,
        Vital::BreathingRate | Vital::Spo2 => Ink::OXYGEN,
        Vital::BodyTemperature | Vital::SkinTemperature => Ink::TEMPERATURE,
        Vital::BloodPressure => Ink::PRESSURE,
    };
    let time = format::styled(found.time, report.utc_offset_min, format::MINUTES);
    let detail = format!("{} · {time}\n{}", found.source, found.quality);
    let label =
        format!("{}{}", vital.name(), if found.standing == Standing::Uncalibrated { ", uncalibrated" } else { "" });
    Some(ui::stat(&label, found.amount.map(|amount| amount.text(vital)), vital.unit(), &detail, ink))
}

impl Form {
    pub(super) fn card(self) -> AnyView {
        let Self { report, bedside, .. } = self;
        let oxygen = ui::bind(move || bedside.read().on_oxygen, move |on_oxygen| bedside.write().on_oxygen = on_oxygen);
        let scale = ui::bind(move || bedside.read().spo2_scale, move |scale| bedside.write().spo2_scale = scale);
        let level = ui::bind(move || bedside.read().consciousness, move |level| bedside.write().consciousness = level);
        let levels = [(None, "Choose")].into_iter().chain(Consciousness::ALL.map(|level| (Some(level), level.name())));
        let is_overriding = RwSignal::new(false);
        let mut cells =
            Vec::from(SCORED.map(|vital| self.cell(News2Input::Vital(vital), self.vital(vital, is_overriding))));
        cells.extend([
            self.cell(
                News2Input::AirOrOxygen,
                ui::choice("Air or oxygen", [(Some(false), "Air"), (Some(true), "Oxygen")], oxygen),
            ),
            self.cell(News2Input::Consciousness, ui::select("Consciousness", levels, level)),
            ui::live(move || {
                Vec::from([Vital::Rmssd, Vital::SkinTemperature].map(|vital| stat(&report.read(), vital)))
            }),
        ]);
        let options = vec![
            ui::choice("SpO2 scale", [(Spo2Scale::One, "Scale 1"), (Spo2Scale::Two, "Scale 2")], scale),
            ui::toggle("Type over a measured value", is_overriding.into()),
        ];
        let limits = "Scale 2 is only for a prescribed target of 88 to 92%. NEWS2 is not for pregnancy or under-16s.";
        view! {
            <section class="card" aria-label="Vitals and NEWS2">
                <h2>"Vitals and NEWS2"</h2><div class="vitals">{cells}</div>{ui::group("row fields", options)}{ui::muted(limits)}
            </section>
        }
        .into_any()
    }

    /// One input, with its points or the word that it is needed.
    fn cell(self, input: News2Input, body: AnyView) -> AnyView {
        let points = Memo::new(move |_| {
            self.chart.read().as_ref()?.inputs.iter().find(|(own, _)| *own == input).map(|(_, points)| points.ok())
        });
        let text =
            move || points.get().map(|points| points.map_or("Needed".into(), |it| format::plural(it.into(), "point")));
        let class = move || match points.get() {
            Some(None) => "needed",
            Some(Some(3)) => "extreme",
            Some(Some(1..)) => "raised",
            _ => "",
        };
        view! { <div class=class>{body}<p class="points">{text}</p></div> }.into_any()
    }

    /// What a device measured, and a field unless that is good enough to score.
    fn vital(self, vital: Vital, is_overriding: RwSignal<bool>) -> AnyView {
        let Self { report, bedside, .. } = self;
        let is_typed = move || bedside.read().typed(vital).is_some();
        let is_measured = move || {
            report.read().observation(vital).is_some_and(|it| it.amount.is_ok() && it.standing == Standing::Measured)
        };
        let asks = Memo::new(move |_| is_overriding.get() || is_typed() || !is_measured());
        let estimate = Memo::new(move |_| {
            let per_min = report.read().observation(vital)?.amount.ok()?.value;
            (vital == Vital::BreathingRate && !is_typed()).then_some(per_min)
        });
        let confirm = move |per_min: f64| {
            let set =
                move |is_confirmed: bool| bedside.write().confirmed_breaths_per_min = is_confirmed.then_some(per_min);
            ui::toggle(&format!("I have confirmed {per_min} a minute"), ui::bind(is_measured, set))
        };
        let parts = vec![
            ui::live(move || stat(&report.read(), vital).filter(|_| !is_typed())),
            ui::keyed(asks, move |asks| asks.then(|| typed_field(vital, bedside))),
            ui::keyed(estimate, move |estimate| estimate.map(confirm)),
        ];
        parts.into_any()
    }
}

/// It is read when the user leaves the field, so that half a number is never scored.
fn typed_field(vital: Vital, bedside: RwSignal<Bedside>) -> AnyView {
    let problem = RwSignal::new(None::<String>);
    let first = bedside.read_untracked().typed(vital).map(|taken| taken.amount.text(vital));
    let on_change = move |event| {
        let text = event_target_value(&event);
        let amount = (!text.trim().is_empty()).then(|| parse_amount(vital, &text)).transpose();
        problem.set(amount.clone().err());
        match amount {
            Ok(Some(amount)) => bedside.write().add(Taken { vital, amount, time: zone::now(), device: None }),
            _ => bedside.write().remove_typed(vital),
        }
    };
    let is_pair = vital == Vital::BloodPressure;
    view! {
        <label class="field"><span>{format!("{} ({})", vital.name(), vital.unit())}</span>
            <input type="text" autocomplete="off" inputmode=if is_pair { "text" } else { "decimal" }
                placeholder=is_pair.then_some("sys/dia") value=first
                aria-invalid=move || problem.read().is_some().to_string() on:change=on_change />
            <small class="wrong" role="status">{move || problem.get()}</small>
        </label>
    }
    .into_any()
}
