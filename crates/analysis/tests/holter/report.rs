//! The long report, and what a check gains.

use crate::heart::{Heart, analysed};
use tactus_analysis::check::{self, Bedside};
use tactus_analysis::holter::long_report;
use tactus_record::long_report::LongReport;
use tactus_record::report::Person;
use tactus_record::{Edits, Item, Note, Start, WallTime};

/// 2024-03-01 at 23:58:00, an hour east of Greenwich.
const START: Start =
    Start { time: Some(WallTime { unix_ms: 1_709_333_880_000 }), utc_offset_min: Some(60), simulated: false };

fn report_of(letters: &str, start: Start, notes: &[(f64, &str)]) -> LongReport {
    let notes = notes.iter().map(|&(t_s, text)| Item::Note(Note { t_s, text: text.into() }));
    let items: Vec<_> =
        [Item::Start(start)].into_iter().chain(Heart::new(letters, 130.0).items(|| 73)).chain(notes).collect();
    let (recording, findings) = analysed(&items, &Edits::default());
    long_report(&recording, &findings, Person::default(), &|_| 60).unwrap()
}

fn total<'a>(report: &'a LongReport, name: &str) -> &'a str {
    &report.totals.iter().flat_map(|section| &section.rows).find(|row| row.0 == name).unwrap().1
}

fn eventful() -> String {
    let calm = "N".repeat(30);
    ["", "V", "VV", "S", "", "", "VVVV", "VNVNVNV", "--", ""].join(&calm)
}

#[test]
fn the_hours_follow_the_clock_and_add_up_to_the_totals() {
    let report = report_of(&eventful(), START, &[(200.0, Note::FELT_IT)]);
    let labels: Vec<_> = report.table.iter().map(|period| period.label.as_str()).collect();
    assert_eq!((labels, report.table[0].span.end_s), (vec!["23:58", "2024-03-02 00:00"], 120.0));
    let counts: Vec<_> =
        report.table.iter().map(|it| [it.ventricular, it.narrow, it.pairs, it.runs, it.pauses, it.presses]).collect();
    assert_eq!(counts, [[3, 1, 1, 0, 0, 0], [8, 0, 0, 1, 1, 1]]);
    for periods in [&report.table, &report.trend] {
        assert_eq!(periods.iter().map(|period| period.beats).sum::<usize>(), 285);
    }
    assert_eq!((total(&report, "All beats"), total(&report, "V, ventricular in shape")), ("285", "11 (3.9%)"));
    assert_eq!(total(&report, "V patterns"), "1 pair, 1 run (longest 4 beats), bigeminy 1 time");
    assert_eq!(total(&report, "Pauses"), "1, the longest 2.9 s");
    assert!(
        report.table[0].bpm.is_some_and(|[low, mean, high]| low <= mean && mean <= high && (mean - 67.0).abs() < 2.0)
    );
}

#[test]
fn there_is_a_strip_at_each_press_and_for_each_kind_of_finding() {
    let notes = [(100.0, Note::FELT_IT), (3.0, Note::FELT_IT), (50.0, "I felt it a little"), (1e9, Note::FELT_IT)];
    let report = report_of(&eventful(), Start::default(), &notes);
    let presses: Vec<_> =
        report.strips.iter().filter(|strip| strip.is_marked).map(|it| (it.t_s, it.span.start_s)).collect();
    assert_eq!(presses, [(3.0, 0.0), (100.0, 85.0), (report.duration_s, report.duration_s - 20.0)]);
    assert_eq!(report.strips[1].when, "1:40");
    let letters = |title: &str| -> String {
        let strip = report.strips.iter().find(|strip| strip.title.starts_with(title)).expect(title);
        strip.beats.iter().map(|beat| beat.1).collect()
    };
    for (title, shown) in [
        ("Longest V run, 4 beats at 107 bpm", "NVVVVN"),
        ("A pair of V", "NVVN"),
        ("Longest V bigeminy", "VNVNVNV"),
        ("A single S", "NSN"),
        ("Usual", "NNNNNNNNNN"),
        ("Longest pause", "NN"),
        ("Fastest", "N"),
        ("Slowest", "N"),
    ] {
        assert!(letters(title).contains(shown), "{title}: {}", letters(title));
    }
}

#[test]
fn every_pause_is_counted_though_only_the_longest_are_listed() {
    assert!(total(&report_of(&"NNNNNN--".repeat(131), START, &[]), "Pauses").starts_with("130,"));
}

#[test]
fn a_check_says_its_early_beats_and_intervals() {
    let (recording, findings) =
        analysed(&Heart::new("NNNNNNNNVNNNNNNNNNSNNNNNNNNNVNNNN", 130.0).items(|| 73), &Edits::default());
    let said = check::report(&recording, &findings, &Bedside::default(), Person::default()).rhythm.unwrap().explanation;
    let waves = findings.holter.unwrap().waves();
    assert!(said.contains("Early beats: 3 of 33 (2 ventricular in shape, 1 early and narrow)."), "{said}");
    assert!(said.contains(&format!("QT {} ms, QTc {:.0} ms.", waves.qt_ms.unwrap(), waves.qtc_ms.unwrap())), "{said}");
}
