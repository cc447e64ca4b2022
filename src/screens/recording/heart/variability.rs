//! The HRV card.

use super::{beats_in, plots, stretch};
use crate::charts::{Ink, chart};
use crate::panels::naming::source_name;
use crate::screens::recording::Opened;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::hrv::{self, Hrv, Interval, MAX_EXCLUDED_PERCENT};
use tactus_record::{Reason, Signal, Span};

const PLOT_PX: u32 = 230;
const NOT_THE_NIGHTS: &str =
    "These cover the chosen stretch, awake or asleep. The night's HRV is under “See the night”.";

/// A measure's name, unit, plain meaning, decimals and value.
type Measure = (&'static str, &'static str, &'static str, usize, fn(&Hrv) -> Option<f64>);

const MEASURES: [Measure; 10] = [
    ("RMSSD", "ms", "Change from beat to beat", 1, |hrv| Some(hrv.rmssd_ms)),
    ("SDNN", "ms", "Overall spread", 1, |hrv| Some(hrv.sdnn_ms)),
    ("pNN50", "%", "Changes over 50 ms", 1, |hrv| Some(hrv.pnn50_percent)),
    ("Mean interval", "ms", "Between normal beats", 0, |hrv| Some(hrv.mean_nn_ms)),
    ("SD1", "ms", "Width of the Poincaré plot", 1, |hrv| Some(hrv.sd1_ms)),
    ("SD2", "ms", "Length of the Poincaré plot", 1, |hrv| Some(hrv.sd2_ms)),
    ("LF", "ms²", "Slow swings", 0, |hrv| hrv.lf_ms2),
    ("HF", "ms²", "At the pace of breathing", 0, |hrv| hrv.hf_ms2),
    ("LF/HF", "", "Ratio of the two", 2, |hrv| hrv.lf_hf),
    ("DFA alpha 1", "", "Pattern over 4 to 16 beats", 2, |hrv| hrv.dfa_alpha1),
];

pub(super) fn card(opened: Opened) -> AnyView {
    let (stretch_choice, span) = stretch(opened);
    let intervals = Memo::new(move |_| {
        opened.findings.get().map(|found| hrv::intervals(beats_in(&found.beats, span.get()))).unwrap_or_default()
    });
    let spectrum = Memo::new(move |_| hrv::spectrum(&intervals.read()));
    let hrv = Memo::new(move |_| hrv::measure(&intervals.read(), spectrum.read().as_ref()));
    let has_plots = Memo::new(move |_| hrv.with(|hrv| hrv.as_ref().map(|hrv| hrv.hf_ms2.is_some()).ok()));

    let figures = move || match hrv.get() {
        Ok(hrv) => {
            let stat = |(label, unit, meaning, decimals, pick): Measure| {
                let value = pick(&hrv).map(|value| format!("{value:.decimals$}")).ok_or(Reason::TooShort);
                ui::stat(label, value, unit, meaning, Ink::HRV)
            };
            view! { <div class="stats heart-measures">{Vec::from(MEASURES.map(stat))}</div> }.into_any()
        }
        Err(Reason::TooManyExcluded) => ui::notice(
            "warning",
            format!(
                "HRV is withheld, because more than {MAX_EXCLUDED_PERCENT:.0}% of the intervals are excluded. \
             Zoom the trace to a cleaner stretch and choose “Part on screen”, or edit the beats."
            ),
        ),
        Err(Reason::Irregular) => ui::notice(
            "warning",
            "HRV is withheld, because the rhythm is irregular for much of this time, and HRV means nothing then. \
             Zoom the trace to a steady stretch and choose “Part on screen”.",
        ),
        Err(Reason::Averaged) => ui::notice(
            "warning",
            "HRV is withheld, because these intervals seem to be worked out from an averaged heart rate.",
        ),
        Err(_) => ui::notice("info", "There are too few beats here for HRV. It needs at least 12 in a row."),
    };
    let other_plots = move || {
        let has_spectrum = has_plots.get()?;
        let poincare = chart("Poincaré plot: each interval against the next", PLOT_PX, move || {
            plots::poincare(&intervals.read())
        });
        let draw_spectrum = move || plots::spectrum(spectrum.read().as_ref());
        let spectrum = has_spectrum.then(|| chart("Spectrum of the intervals", PLOT_PX, draw_spectrum));
        Some(view! { <div class="heart-plots">{poincare}{spectrum}</div> })
    };
    let tachogram = move || plots::tachogram(&intervals.read(), &opened.recording.read(), span.get());
    view! {
        <section class="card wide" aria-label="Heart-rate variability">
            <div class="row">
                <div class="grow"><h2>"Heart-rate variability"</h2><p class="muted">{move || source(opened)}</p></div>
                {stretch_choice}
            </div>
            {ui::live(figures)}
            {ui::live(move || opened.has_night().then(|| ui::muted(NOT_THE_NIGHTS)))}
            {exclusions(opened, intervals)}
            {chart("Tachogram: the intervals over time", 180, tachogram)}
            {ui::live(other_plots)}
            {ui::method("How HRV is measured", ui::muted(METHOD))}
        </section>
    }
    .into_any()
}

const METHOD: &str = "An interval is excluded when one of its beats has an unusual shape, or when it is abruptly \
    shorter or longer than those around it. Nothing is put in its place, and only normal intervals that follow one \
    another are compared. LF (0.04 to 0.15 Hz) and HF (0.15 to 0.4 Hz) come from Welch's method, and need two \
    unbroken minutes and one. HRV depends on posture, breathing and the length of the stretch, so compare like with like.";

fn source(opened: Opened) -> Option<String> {
    let (id, recording) = (opened.findings.get()?.beat_channel?, opened.recording.get());
    let caution = match recording.channel(id)?.signal {
        Signal::Ecg => "",
        Signal::BeatInterval => " The device timed the beats itself.",
        _ => " Optical intervals are found only at rest, and vary more than an ECG's.",
    };
    Some(format!("Source: {}.{caution}", source_name(&recording, id)))
}

fn exclusions(opened: Opened, intervals: Memo<Vec<Interval>>) -> AnyView {
    let count = Memo::new(move |_| intervals.read().iter().filter(|interval| !interval.normal).count());
    let text = move || {
        let [count, all] = [count.get(), intervals.read().len()].map(|number| format::count(number as f64));
        format!("{count} of {all} intervals excluded ({:.1}%).", hrv::excluded_percent(&intervals.read()))
    };
    let show_next = move || {
        let (after_s, intervals) =
            (opened.zoom.picked_s.get_untracked().unwrap_or(f64::MIN), intervals.read_untracked());
        let mut excluded = intervals.iter().filter(|interval| !interval.normal).map(|interval| interval.t_s);
        let next_s = excluded.clone().find(|&t_s| t_s > after_s + 2.0).or(excluded.next());
        drop(intervals);
        if let Some(t_s) = next_s {
            opened.shows_exclusions.set(true);
            opened.zoom.picked_s.set(Some(t_s));
            opened.show(Span::new(t_s, t_s));
        }
    };
    let button = move || (count.get() > 0).then(|| ui::button("", "Show the next in the trace", show_next));
    view! { <div class="row"><p>{text}</p>{ui::live(button)}</div> }.into_any()
}
