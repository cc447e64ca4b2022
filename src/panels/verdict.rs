//! A report's rhythm, or the warning that takes its place, as a banner.

use crate::ui::{self, Tone};
use leptos::prelude::*;
use tactus_analysis::check;
use tactus_analysis::rhythm::Verdict;
use tactus_record::report::{Report, Vital};

pub(crate) fn banner(report: &Report, verdict: Option<Verdict>) -> AnyView {
    let Ok(rhythm) = &report.rhythm else {
        let why = ui::paragraph("Rhythm needs an ECG, a pulse wave or beat intervals.");
        return ui::banner(Tone::Unknown, "Rhythm", "Not judged".into(), vec![why]);
    };
    let rate = report.observation(Vital::HeartRate).and_then(|rate| Some((rate, rate.amount.ok()?.value)));
    let tone = match verdict {
        _ if rhythm.is_warning() => Tone::Alarm,
        Some(Verdict::Regular) if rate.is_none_or(|(_, bpm)| check::rate_remark(bpm).is_none()) => Tone::Calm,
        Some(Verdict::Regular | Verdict::Irregular) => Tone::Caution,
        _ => Tone::Unknown,
    };
    let rate = rate.map(|(rate, _)| format!(" at {}", rate.text().replace(' ', "\u{a0}"))).unwrap_or_default();
    ui::banner(tone, "Rhythm", format!("{}{rate}", rhythm.words), vec![ui::paragraph(rhythm.explanation.clone())])
}
