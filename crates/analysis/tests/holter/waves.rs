//! PR, QRS, QT and QTc, and the marks that the user moves.

use crate::heart::{Heart, usual};
use fastrand::Rng;
use tactus_analysis::holter::{Corrections, Mark, Waves};
use tactus_record::{Reading, Reason};

fn waves(heart: &Heart) -> Waves {
    heart.findings().holter.unwrap().waves()
}

#[track_caller]
fn assert_near(found_ms: Reading<f32>, true_ms: f32, tolerance_ms: f32) {
    assert!(found_ms.is_ok_and(|ms| (ms - true_ms).abs() <= tolerance_ms), "{found_ms:?} for {true_ms}");
}

#[test]
fn the_intervals_are_those_of_the_usual_beat_even_in_bigeminy() {
    for (letters, rate_hz) in [("N".repeat(12), 500.0), ("N".repeat(400), 130.0), ("NV".repeat(300), 250.0)] {
        let found = waves(&Heart::new(&letters, rate_hz));
        assert_near(found.pr_ms, 160.0, 12.0);
        assert_near(found.qrs_ms, 90.0, 11.0);
        assert_near(found.qt_ms, 380.0, 18.0);
    }
}

#[test]
fn a_long_pr_a_wide_qrs_and_a_long_qt_are_not_drawn_towards_the_usual() {
    let shape = vec![(-0.32, -0.22, 0.14), (-0.06, 0.03, 1.1), (0.02, 0.09, -0.5), (0.26, 0.48, 0.3)];
    let found = waves(&Heart::shaped(&"N".repeat(30), 250.0, &shape));
    assert_near(found.pr_ms, 260.0, 15.0);
    assert_near(found.qrs_ms, 150.0, 20.0);
    assert_near(found.qt_ms, 540.0, 20.0);
    assert_near(found.qtc_ms, found.qt_ms.unwrap() / 0.9f32.cbrt(), 3.0);
}

#[test]
fn what_cannot_be_measured_has_a_reason() {
    let all = |reason| [Err(reason); 4];
    let readings = |heart: &Heart| waves(heart).named().map(|(_, reading)| reading);
    assert_eq!(readings(&Heart::new(&"N".repeat(30), 1.0 / 0.018)), all(Reason::SlowSampling));
    assert_eq!(readings(&Heart::new(&"N".repeat(8), 250.0)), all(Reason::TooShort));

    let (mut noise, mut rng) = (Heart::new(&"N".repeat(30), 250.0), Rng::with_seed(1));
    noise.samples.fill_with(|| rng.f64());
    assert_eq!(readings(&noise), all(Reason::Unsure));

    let without_p = waves(&Heart::shaped(&"N".repeat(30), 250.0, &usual()[1..].to_vec()));
    assert_eq!((without_p.pr_ms, without_p.qt_ms.is_ok()), (Err(Reason::Unsure), true));
    let without_t = waves(&Heart::shaped(&"N".repeat(30), 250.0, &usual()[..4].to_vec()));
    assert_eq!(
        (without_t.pr_ms.is_ok(), without_t.qt_ms, without_t.qtc_ms),
        (true, Err(Reason::Unsure), Err(Reason::Unsure))
    );
}

#[test]
fn a_moved_mark_changes_its_intervals_and_vouches_for_a_doubtful_one() {
    let findings = Heart::shaped(&"N".repeat(30), 250.0, &usual()[1..].to_vec()).findings();
    let found = findings.holter.unwrap();
    let corrected = |marks: &[(Mark, f32)]| {
        let (mut holter, mut corrections) = (found.clone(), Corrections::default());
        let mut moved = found.average.clone().unwrap();
        marks.iter().for_each(|&(mark, to_ms)| moved.move_mark(mark, to_ms));
        corrections.keep_marks(&moved);
        holter.correct(&findings.beats, &corrections);
        holter.waves()
    };
    let onset_ms = found.average.as_ref().unwrap().mark_ms(Mark::QrsOnset);
    let moved = corrected(&[(Mark::POnset, onset_ms - 150.0), (Mark::TEnd, onset_ms + 400.0)]);
    assert_eq!((moved.pr_ms, moved.qrs_ms, moved.qt_ms), (Ok(150.0), found.waves().qrs_ms, Ok(400.0)));
    let qrs_ms = found.waves().qrs_ms.unwrap();
    assert_eq!(corrected(&[(Mark::TEnd, -300.0)]).qt_ms, Ok(qrs_ms + 20.0));

    let mut holter = found.clone();
    holter.correct(&findings.beats, &serde_json::from_str(r#"{"marks_ms": [null, null, null, -300]}"#).unwrap());
    assert_eq!(holter.waves(), found.waves());
}
