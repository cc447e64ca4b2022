//! The summary to paste into notes.

use super::clock;
use tactus_record::report::{DEMO_NOTICE, DISCLAIMER, Report};

/// Every line starts with our own label, so a name pasted into a spreadsheet cannot become a formula.
pub fn text(report: &Report) -> String {
    let joined = |parts: &[&str]| parts.iter().filter(|part| !part.is_empty()).copied().collect::<Vec<_>>().join("; ");
    let mut lines = vec![format!("Tactus check, {}", clock::heading(report))];
    lines.extend(report.warning().map(|warning| format!("WARNING. {}.", warning.words)));
    if report.simulated {
        lines.push(DEMO_NOTICE.into());
    }
    let person = joined(&[&report.person.name, &report.person.details()]);
    lines.push(format!("Person: {}", if person.is_empty() { "not named" } else { &person }));
    lines.push(match &report.rhythm {
        Ok(rhythm) => format!("Rhythm: {}. {} ({})", rhythm.words, rhythm.explanation, rhythm.source),
        Err(reason) => format!("Rhythm: {reason}"),
    });
    for observation in &report.observations {
        let about = joined(&[&observation.source, &clock::short(report, observation.time), &observation.quality]);
        lines.push(format!("{}: {} ({about})", observation.vital.name(), observation.text()));
    }
    lines.push(match &report.news2 {
        Ok(score) => format!("NEWS2: {}. {}. ({})", score.total, score.response, score.parts_text()),
        Err(missing) => format!("NEWS2: {missing}"),
    });
    lines.push(DISCLAIMER.into());
    lines.iter().map(|line| line.replace(char::is_control, " ") + "\n").collect()
}
