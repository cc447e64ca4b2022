//! A night's figures and cautions in words, for the screen and for its PDF alike.

use crate::charts::Ink;
use crate::format::whole;
use crate::services::nights::Night;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::sleep::{Breathing, Oxygen, Period};
use tactus_record::{Reading, Reason, Signal};

pub(crate) const BREATHING_CAVEAT: &str = "This is an estimate from the heartbeat, never a diagnosis. A low figure rules nothing out: see a doctor if you snore loudly, gasp in your sleep or are sleepy by day.";
pub(crate) const OXYGEN_CAVEAT: &str = "Rates are for each hour with a sound reading, awake or asleep. A cold hand or a loose sensor can read low, and oximeters can read high on darker skin. Few dips rule nothing out.";

const LONG_LOW_S: f64 = 30.0 * 60.0;

pub(crate) struct Figure {
    pub(crate) label: &'static str,
    pub(crate) value: Reading<String>,
    pub(crate) unit: &'static str,
    pub(crate) detail: String,
    ink: Ink,
}

fn figure(label: &'static str, value: Reading<String>, unit: &'static str, detail: &str, ink: Ink) -> Figure {
    Figure { label, value, unit, detail: detail.into(), ink }
}

pub(crate) fn stats(figures: &[Figure]) -> Vec<AnyView> {
    figures.iter().map(|it| ui::stat(it.label, it.value.clone(), it.unit, &it.detail, it.ink)).collect()
}

pub(crate) fn minutes_text(minutes: u32) -> String {
    format!("{} min", format::minutes(60.0 * f64::from(minutes)))
}

pub(crate) fn headline(period: &Period) -> Vec<Figure> {
    let minutes = period.minutes();
    let untold = if period.irregular_s > period.awake_s { Reason::Irregular } else { Reason::Unsure };
    let told = |text: String| if period.asleep_s > 0.0 { Ok(text) } else { Err(untold) };
    let label = if period.doubtful && period.asleep_s > 0.0 { "Possibly asleep" } else { "Asleep" };
    let in_bed = format!("{} in bed", minutes_text(minutes.in_bed));
    let basis = match minutes.unmeasured {
        0 => "of time in bed".into(),
        _ => format!("of the {} with a stage", minutes_text(minutes.asleep + minutes.awake)),
    };
    let efficiency = told(format!("{:.0}", 100.0 * period.efficiency().unwrap_or(0.0)));
    vec![
        figure(label, told(format::minutes(60.0 * f64::from(minutes.asleep))), "min", &in_bed, Ink::SLEEP),
        figure("Efficiency", efficiency, "%", &basis, Ink::SLEEP),
    ]
}

/// Where the time in bed went.
pub(crate) fn sum(period: &Period) -> Option<String> {
    let minutes = period.minutes();
    let [in_bed, asleep, awake, unmeasured] =
        [minutes.in_bed, minutes.asleep, minutes.awake, minutes.unmeasured].map(minutes_text);
    let why = if period.irregular_s > 0.0 { "with no stage" } else { "with no data" };
    (period.asleep_s > 0.0).then(|| match minutes.unmeasured {
        0 => format!("Of {in_bed} in bed, {asleep} was asleep and {awake} awake."),
        _ => format!("Of {in_bed} in bed, {asleep} was asleep, {awake} awake and {unmeasured} {why}."),
    })
}

/// `beats_from` is what HRV was measured from.
pub(crate) fn of_sleep(Night { entry, period }: &Night, has_heart: bool, beats_from: Option<Signal>) -> Vec<Figure> {
    let mut figures = headline(period);
    if period.asleep_s == 0.0 {
        figures.truncate(1);
        return figures;
    }
    let latency = period.latency_s().map(|latency_s| format!("{:.0}", latency_s / 60.0)).ok_or(Reason::TooShort);
    let onset = period.sleep.map(|sleep| format!("at {}", format::clock_in(entry, sleep.start_s))).unwrap_or_default();
    let resting = period.resting_bpm.map(whole).ok_or(if has_heart { Reason::TooShort } else { Reason::NoSensor });
    let unsure = if period.irregular_s > 0.0 { Reason::Irregular } else { Reason::Unsure };
    let (no_hrv, source) = match beats_from {
        None => (Reason::NoSensor, "needs single beats"),
        Some(Signal::Ecg) => (unsure, "median asleep, from ECG"),
        Some(Signal::BeatInterval) => (unsure, "median asleep, from the device's intervals"),
        Some(_) => (unsure, "median asleep, from an optical pulse"),
    };
    figures.extend([
        figure("Time to sleep", latency, "min", &onset, Ink::SLEEP),
        figure("Awakenings", Ok(period.awakenings.to_string()), "", "of a minute or more", Ink::SLEEP),
        figure("Resting rate", resting, "bpm", "lowest 10 min asleep", Ink::HEART),
        figure("HRV (RMSSD)", period.rmssd_ms.map(whole).ok_or(no_hrv), "ms", source, Ink::HRV),
    ]);
    figures
}

pub(crate) fn of_breathing(breathing: &Breathing) -> Vec<Figure> {
    let [disturbed, judged] = [breathing.disturbed_s, breathing.judged_s].map(|time_s| (time_s / 60.0).round() as u32);
    let judged = format!("of {} judged", minutes_text(judged));
    vec![
        figure("Disturbances", Ok(whole(breathing.per_hour)), "an hour", "of sleep, estimated from beats", Ink::OXYGEN),
        figure("Disturbed time", Ok(disturbed.to_string()), "min", &judged, Ink::OXYGEN),
    ]
}

pub(crate) fn breathing_meaning(breathing: &Breathing) -> &'static str {
    match breathing.is_notable() {
        true => {
            "The heartbeat often slowed and surged as it does when breathing pauses. At 15 an hour or more on several nights, show this to a doctor."
        }
        false => "That is below 15 an hour, the level from which clinics commonly look further.",
    }
}

pub(crate) fn of_oxygen(oxygen: &Oxygen) -> Vec<Figure> {
    let rate = |per_hour: f32| Ok(format!("{per_hour:.1}"));
    let measured = format!("of {} measured", format::duration(oxygen.measured_s));
    vec![
        figure("Dips of 3%", rate(oxygen.dips_3_per_hour), "an hour", "3 points or more", Ink::OXYGEN),
        figure("Dips of 4%", rate(oxygen.dips_4_per_hour), "an hour", "4 points or more", Ink::OXYGEN),
        figure("Under 90%", Ok(format!("{:.0}", (oxygen.under_90_s / 60.0).ceil())), "min", &measured, Ink::OXYGEN),
        figure("Lowest SpO2", Ok(whole(oxygen.lowest_percent)), "%", "without dropouts", Ink::OXYGEN),
        figure("Mean SpO2", Ok(whole(oxygen.mean_percent)), "%", "without dropouts", Ink::OXYGEN),
    ]
}

pub(crate) fn oxygen_advice(oxygen: &Oxygen) -> Option<&'static str> {
    let is_notable = oxygen.dips_3_per_hour.round() >= Breathing::NOTABLE_PER_HOUR || oxygen.under_90_s >= LONG_LOW_S;
    is_notable.then_some("Oxygen dipped often, or was low for long. Check that the sensor fits; if it happens again, show this to a doctor.")
}

/// Why stages are missing, where the reason is not a gap.
pub(crate) fn caution(period: &Period) -> Option<String> {
    if period.irregular_s > 0.0 {
        Some(format!(
            "The rhythm was irregular for {}. Stages and breathing cannot be told from the heart then, so that time is judged by movement alone, or not at all.",
            format::duration(period.irregular_s)
        ))
    } else {
        (period.asleep_s == 0.0).then(|| "Tactus cannot tell whether you slept in this time. If you did, mark it as asleep under “Correct this night”.".into())
    }
}
