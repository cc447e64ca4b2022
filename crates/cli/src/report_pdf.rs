//! `tactus convert --report ECG out.pdf`: the report of a long ECG.

use crate::analyse::Analysed;
use crate::input::Items;
use tactus_analysis::check::{Filter, trace};
use tactus_analysis::holter::long_report;
use tactus_formats::handover::{Page, Paper, long_pdf};
use tactus_record::long_report::{LongReport, Strip};
use tactus_record::report::{Person, Scale};
use tactus_record::{Item, Recording, Span};

/// Enough on each side of a strip for its filter to settle.
const MARGIN_S: f64 = 4.0;

/// `items` are the recording's once more, from which the strips are cut. `name` heads each page.
pub(crate) fn report_pdf(name: &str, analysed: &Analysed, items: Items, paper: Paper) -> Result<Vec<u8>, String> {
    let Analysed { recording, findings, has_zone } = analysed;
    let recording = Recording { name: name.into(), ..recording.clone() };
    let report = long_report(&recording, findings, Person::default(), &|_| recording.utc_offset_min);
    let (report, channel) = (report.zip(findings.beat_channel.and_then(|id| recording.channel(id))))
        .ok_or("A report needs an ECG, and this file's beats do not come from one.")?;
    let mut chunks = vec![Vec::new(); report.strips.len()];
    for item in items {
        let Item::Samples(chunk) = item? else { continue };
        let Some(own) = chunk.span().filter(|_| chunk.channel == channel.id) else { continue };
        for (Strip { span, .. }, chunks) in report.strips.iter().zip(&mut chunks) {
            let wider = Span::new(span.start_s - MARGIN_S, span.end_s + MARGIN_S);
            if own.end_s >= wider.start_s && own.start_s < wider.end_s {
                chunks.push(chunk.within(wider));
            }
        }
    }
    let strips = report.strips.iter().zip(&chunks);
    let traces: Vec<_> =
        strips.map(|(strip, chunks)| trace(&recording, channel, chunks, &[], strip.span, Filter::default())).collect();
    let page = Page { paper, scale: Scale::default(), letterer: &|_, _| None };
    Ok(long_pdf(&LongReport { has_zone: *has_zone, ..report }, &traces, &page))
}
