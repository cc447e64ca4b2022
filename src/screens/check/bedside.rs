//! What is added to a result by hand or from a cuff, and the NEWS2 score that follows.

use super::visit::readings;
use crate::state::watch;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::check::{Bedside, Consciousness, Spo2Scale, Taken, parse_amount};
use tactus_record::report::{Report, Standing, Vital};
use tactus_store::zone;

const TYPED: [Vital; 5] =
    [Vital::Spo2, Vital::BodyTemperature, Vital::BloodPressure, Vital::BreathingRate, Vital::HeartRate];

pub(super) fn typed_card(report: Memo<Report>, bedside: RwSignal<Bedside>) -> AnyView {
    let confirmation = Memo::new(move |_| {
        let found = report.read().observation(Vital::BreathingRate).cloned()?;
        let per_min = found.amount.ok()?.value;
        bedside.read().typed(Vital::BreathingRate).is_none().then_some(per_min)
    });
    let confirm = move |per_min: f64| {
        let is_confirmed = move || {
            report.read().observation(Vital::BreathingRate).is_some_and(|found| found.standing == Standing::Measured)
        };
        let set = move |is_confirmed: bool| bedside.write().confirmed_breaths_per_min = is_confirmed.then_some(per_min);
        ui::toggle(&format!("I have confirmed the estimated {per_min} breaths a minute"), ui::bind(is_confirmed, set))
    };
    let parts = vec![
        ui::muted("A typed value takes the place of a measured one. Clear it to go back."),
        ui::group("typed", TYPED.map(|vital| typed_field(vital, bedside)).into()),
        ui::live(move || confirmation.get().map(confirm)),
    ];
    ui::card("Type in vitals", parts)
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

/// A device's reading fills an empty place at once. It replaces a value only when asked: the cuff may have moved on.
pub(super) fn offers(report: Memo<Report>, bedside: RwSignal<Bedside>) -> AnyView {
    let take = move |taken: Taken| {
        readings().write().retain(|known| *known != taken);
        bedside.update(|bedside| {
            bedside.remove_typed(taken.vital);
            bedside.add(taken);
        });
    };
    watch(move || {
        let is_sound = |vital| {
            let report = report.read_untracked();
            report.observation(vital).is_some_and(|found| found.amount.is_ok() && found.standing == Standing::Measured)
        };
        readings().get().into_iter().filter(|taken| !is_sound(taken.vital)).for_each(take);
    });
    let offered = Memo::new(|_| {
        let is_spot = |taken: &Taken| matches!(taken.vital, Vital::BloodPressure | Vital::BodyTemperature);
        readings().get().into_iter().filter(is_spot).collect::<Vec<_>>()
    });
    let offer = move |taken: Taken| {
        let (vital, device) = (taken.vital, taken.device.clone().unwrap_or_default());
        let text =
            format!("{device} read {} {} at {}.", taken.amount.text(vital), vital.unit(), format::clock(taken.time));
        ui::notice("info", view! { <p>{text}</p>{ui::button("", "Use for this patient", move || take(taken.clone()))} })
    };
    ui::live(move || offered.get().into_iter().map(offer).collect_view())
}

pub(super) fn news2_card(report: Memo<Report>, bedside: RwSignal<Bedside>) -> AnyView {
    let oxygen = ui::bind(move || bedside.read().on_oxygen, move |on_oxygen| bedside.write().on_oxygen = on_oxygen);
    let scale = ui::bind(move || bedside.read().spo2_scale, move |scale| bedside.write().spo2_scale = scale);
    let level = ui::bind(move || bedside.read().consciousness, move |level| bedside.write().consciousness = level);
    let levels =
        [(None, "Not assessed")].into_iter().chain(Consciousness::ALL.map(|level| (Some(level), level.name())));
    let score = move || match report.read().news2.clone() {
        Err(missing) => ui::muted(missing),
        Ok(score) => {
            let parts = score.parts.iter().map(|(input, points)| (input.as_str(), points.to_string())).collect();
            view! { <p class="news2-total"><b>{score.total.to_string()}</b>" "{score.response}</p>{ui::facts(parts)} }
                .into_any()
        }
    };
    let questions = vec![
        ui::choice("Air or oxygen", [(Some(false), "Air"), (Some(true), "Oxygen")], oxygen),
        ui::choice("SpO2 scale", [(Spo2Scale::One, "Scale 1"), (Spo2Scale::Two, "Scale 2")], scale),
        ui::select("Consciousness", levels, level),
    ];
    let parts = vec![
        ui::group("row fields", questions),
        view! { <div class="news2" role="status" aria-label="NEWS2 score">{ui::live(score)}</div> }.into_any(),
        ui::muted("Scale 2 is only for a prescribed target of 88 to 92%. NEWS2 is not for pregnancy or under-16s."),
    ];
    ui::card("NEWS2", parts)
}
