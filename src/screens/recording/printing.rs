//! A stretch of the trace as a PDF.

use super::Opened;
use crate::panels::paper;
use crate::panels::strip::Look;
use crate::services::handover;
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::check;
use tactus_record::{Channel, Origin, Signal, Span};

const STRIP_S: f64 = 30.0;
/// The strip starts this long before the cursor.
const LEAD_S: f64 = 2.0;

/// Nothing, unless the channel is an ECG, or is what a short recording's rhythm was judged from.
pub(super) fn controls(opened: Opened, channel: &Channel, look: Look) -> Option<AnyView> {
    let findings = opened.findings.get().filter(|_| !opened.entry.read().samples_dropped)?;
    let judged = check::strip_channel(&opened.recording.read(), findings.beat_channel).map(|it| it.id);
    let (lead, is_whole) = (channel.id, findings.rhythm.is_some());
    let is_judged = is_whole && judged == Some(lead);
    let print = move || {
        let (recording, window) = (opened.recording.get_untracked(), opened.zoom.window.get_untracked());
        let picked_s = opened.zoom.picked_s.get_untracked().filter(|&t_s| window.contains(t_s));
        let start_s =
            picked_s.map_or(window.start_s, |t_s| t_s - LEAD_S).min(recording.duration_s - 5.0).max(0.0).floor();
        let span = match is_whole {
            true => Span::new(0.0, recording.duration_s),
            false => Span::new(start_s, recording.duration_s.min(start_s + STRIP_S)),
        };
        let is_demo = recording.origin == Origin::Demo;
        let stem = handover::file_stem(recording.start.plus_s(span.start_s), recording.utc_offset_min, is_demo);
        handover::send(opened.id(), paper::pdf_form(look, span, (!is_judged).then_some(lead)), stem, false);
    };
    (is_judged || channel.signal == Signal::Ecg).then(|| {
        let mut fields = look.fields(channel.signal.is_wave(), channel.is_calibrated());
        fields.extend([paper::paper_choice(), ui::button("", "Download this strip", print)]);
        let which = if is_whole {
            "The PDF has the whole strip."
        } else {
            "The PDF has 30 s, from the cursor or the trace's left edge."
        };
        vec![ui::muted(which), ui::group("row fields", fields)].into_any()
    })
}
