//! The `events` of `tactus analyse`: warnings and notable stretches in one list.

use crate::json::rounded;
use serde::Serialize;
use tactus_analysis::danger::WarningKind;
use tactus_analysis::pipeline::Findings;
use tactus_analysis::rhythm::{EventKind, Verdict};
use tactus_record::Span;

#[derive(Serialize)]
#[serde(untagged)]
enum Kind {
    Warning(WarningKind),
    Stretch(&'static str),
}

#[derive(Serialize)]
pub(crate) struct Event {
    kind: Kind,
    start_s: f64,
    end_s: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    raised_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bpm: Option<f64>,
}

impl Event {
    fn new(kind: Kind, span: Span) -> Self {
        Self { kind, start_s: rounded(span.start_s, 3), end_s: rounded(span.end_s, 3), raised_s: None, bpm: None }
    }
}

/// In order of their starts.
pub(crate) fn listed(findings: &Findings) -> Vec<Event> {
    let warnings = (findings.dangers.iter())
        .map(|it| Event { raised_s: Some(it.raised_s), ..Event::new(Kind::Warning(it.kind), it.span) });
    let stretches = findings.events.iter().map(|event| {
        let (name, bpm) = match event.kind {
            EventKind::Irregular => ("irregular", None),
            EventKind::Pause => ("pause", None),
            EventKind::Fastest { bpm } => ("fastest", Some(bpm)),
            EventKind::Slowest { bpm } => ("slowest", Some(bpm)),
        };
        Event { bpm: bpm.map(|bpm| rounded(bpm.into(), 1)), ..Event::new(Kind::Stretch(name), event.span) }
    });
    // A short recording is judged as a whole.
    let whole = (findings.rhythm == Some(Verdict::Irregular))
        .then(|| Event::new(Kind::Stretch("irregular"), Span::new(0.0, findings.duration_s)));
    let mut events: Vec<Event> = warnings.chain(stretches).chain(whole).collect();
    events.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    events
}
