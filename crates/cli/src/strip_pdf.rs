//! `tactus convert ECG out.pdf`: the quick check's page, for a file.

use crate::analyse::Opened;
use tactus_analysis::check::{Filter, excerpt};
use tactus_formats::handover::{Page, Paper, pdf};
use tactus_record::report::{Person, Report, Scale};
use tactus_record::{Item, Recording, Signal, Span};

/// An ECG up to this long is judged whole, as `analyse` does. Of a longer one, the start is printed and judged.
const WHOLE_S: f64 = 121.0;
const START_S: f64 = 30.0;

/// Prints the chosen lead, or else the first ECG channel. `name` heads the page.
pub(crate) fn strip_pdf(
    name: &str,
    items: impl Iterator<Item = Result<Item, String>>,
    Opened { lead, has_zone }: Opened,
    paper: Paper,
) -> Result<Vec<u8>, String> {
    let mut recording = Recording { name: name.into(), undated: true, ..Recording::default() };
    let (mut chunks, mut found) = (Vec::new(), None::<Span>);
    let chosen = |recording: &Recording| match lead {
        Some(id) => recording.channel(id).filter(|channel| channel.signal == Signal::Ecg).cloned(),
        None => recording.first_channel(Signal::Ecg).cloned(),
    };
    for item in items {
        let item = item?;
        recording.absorb(&item);
        let Item::Samples(chunk) = item else { continue };
        if let Some(span) = chunk.span().filter(|_| chosen(&recording).is_some_and(|lead| lead.id == chunk.channel)) {
            found.get_or_insert(span).end_s = span.end_s;
        }
        if let Some(found) = found {
            chunks.push(chunk);
            if found.duration_s() > WHOLE_S || recording.duration_s > found.end_s + WHOLE_S + Item::MAX_SKEW_S {
                break;
            }
        }
    }
    let (channel, mut span) =
        chosen(&recording).zip(found).ok_or("A PDF strip needs an ECG, and this file has none.")?;
    if span.duration_s() > WHOLE_S {
        span.end_s = span.start_s + START_S;
        recording.name = format!("{name}, first {START_S} s");
    }
    let (report, trace) = excerpt(&recording, &channel, &chunks, span, Filter::default(), Person::default());
    let report = Report { has_zone, ..report };
    Ok(pdf(&report, Some(&trace), &Page { paper, scale: Scale::default(), letterer: &|_, _| None }))
}
