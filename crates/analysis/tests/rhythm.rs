//! The rhythm verdict and the events of a long recording, on simulated beats.

use fastrand::Rng;
use std::f64::consts::TAU;
use tactus_analysis::Beat;
use tactus_analysis::rhythm::{EventKind, Strip, Verdict, events, verdict};
use tactus_record::{Reason, Span};

/// `interval_s` is given each beat's number and time.
fn beats(duration_s: f64, mut interval_s: impl FnMut(usize, f64) -> f64) -> Vec<Beat> {
    let (mut beats, mut t_s) = (Vec::new(), 0.3);
    while t_s < duration_s {
        beats.push(Beat::at(t_s));
        t_s += interval_s(beats.len(), t_s);
    }
    beats
}

fn sinus_s(bpm: f64, depth: f64, breath_s: f64, t_s: f64, rng: &mut Rng) -> f64 {
    60.0 / bpm * (1.0 + depth * (TAU * t_s / breath_s).sin() + 0.03 * (rng.f64() - 0.5))
}

fn fibrillation_s(bpm: f64, rng: &mut Rng) -> f64 {
    60.0 / bpm * (0.55 + 0.45 * (rng.f64() + rng.f64()))
}

fn judge(duration_s: usize, interval_s: impl FnMut(usize, f64) -> f64) -> Verdict {
    let (beats, quality) = (beats(duration_s as f64, interval_s), vec![Ok(()); duration_s]);
    verdict(&Strip { beats: &beats, quality: &quality, wave: None })
}

#[test]
fn a_steady_rhythm_is_regular_however_slow_or_fast() {
    let rng = &mut Rng::with_seed(1);
    for bpm in [35.0, 50.0, 72.0, 110.0, 150.0, 200.0] {
        for duration_s in [30, 60, 120] {
            assert_eq!(judge(duration_s, |_, t_s| sinus_s(bpm, 0.015, 4.0, t_s, rng)), Verdict::Regular, "{bpm} bpm");
            assert_eq!(judge(duration_s, |_, _| 60.0 / bpm), Verdict::Regular, "paced at {bpm} bpm");
        }
    }
}

#[test]
fn breathing_variation_is_not_irregular() {
    let rng = &mut Rng::with_seed(2);
    for bpm in [55.0, 65.0, 80.0] {
        for breath_s in [4.0, 6.0, 10.0] {
            let case = format!("{bpm} bpm, a breath in {breath_s} s");
            assert_eq!(judge(30, |_, t_s| sinus_s(bpm, 0.06, breath_s, t_s, rng)), Verdict::Regular, "{case}");
            assert_ne!(judge(30, |_, t_s| sinus_s(bpm, 0.15, breath_s, t_s, rng)), Verdict::Irregular, "{case}");
        }
    }
}

#[test]
fn early_beats_are_not_irregular_and_frequent_ones_are_not_regular() {
    let rng = &mut Rng::with_seed(3);
    for every in [25, 12, 3, 2] {
        for (bpm, after) in [(60.0, 1.35), (75.0, 1.1), (95.0, 1.35)] {
            let share = |beat: usize| [0.65, after].get(beat % every).copied().unwrap_or(1.0);
            let said = judge(30, |beat, t_s| share(beat) * sinus_s(bpm, 0.02, 4.0, t_s, rng));
            let allowed: &[Verdict] = match every {
                25 => &[Verdict::Regular],
                12 => &[Verdict::Regular, Verdict::Inconclusive],
                _ => &[Verdict::Inconclusive],
            };
            assert!(allowed.contains(&said), "one in {every} at {bpm} bpm: {said:?}");
        }
    }
}

#[test]
fn disorder_is_irregular() {
    let rng = &mut Rng::with_seed(4);
    let said: Vec<Verdict> = (60..160).map(|bpm| judge(30, |_, _| fibrillation_s(bpm.into(), rng))).collect();
    assert!(
        said.iter().filter(|&&said| said == Verdict::Irregular).count() >= 95 && !said.contains(&Verdict::Regular),
        "{said:?}"
    );
}

#[test]
fn too_little_or_too_poor_a_signal_gets_no_verdict() {
    assert_eq!(judge(5, |_, _| 0.8), Verdict::Inconclusive);
    assert_eq!(judge(30, |beat, _| if beat == 9 { 3.5 } else { 0.8 }), Verdict::Inconclusive);
    let steady = beats(30.0, |_, _| 0.8);
    for (beats, quality) in [(&steady[..], Err(Reason::Motion)), (&steady[..9], Ok(())), (&[], Ok(()))] {
        assert_eq!(verdict(&Strip { beats, quality: &[quality; 30], wave: None }), Verdict::Unreadable);
    }
}

#[test]
fn a_long_recording_lists_what_happened_where() {
    let rng = &mut Rng::with_seed(5);
    let mut beats = beats(3600.0, |beat, t_s| match t_s as u32 {
        600..900 => fibrillation_s(90.0, rng),
        1500 => 3.2,
        2000..2060 => 60.0 / 150.0,
        2500..2560 => 60.0 / 42.0,
        3000 => 20.0,
        _ if beat % 40 == 0 => 0.55,
        _ => sinus_s(70.0, 0.05, 4.0, t_s, rng),
    });
    beats.iter_mut().find(|beat| beat.t_s > 3010.0).unwrap().joined = false;
    let events = events(&beats);
    let [irregular, pause, fastest, slowest] = events[..] else { panic!("{events:?}") };
    let is_within = |span: Span, from_s, to_s| from_s <= span.start_s && span.end_s <= to_s;
    assert!(
        irregular.kind == EventKind::Irregular
            && is_within(irregular.span, 570.0, 930.0)
            && irregular.span.duration_s() > 270.0
    );
    assert!(pause.kind == EventKind::Pause && is_within(pause.span, 1500.0, 1504.3));
    assert!(fastest.kind == EventKind::Fastest { bpm: 150.0 } && is_within(fastest.span, 2000.0, 2061.0));
    assert!(slowest.kind == EventKind::Slowest { bpm: 42.0 } && is_within(slowest.span, 2500.0, 2562.0));
}

#[test]
fn hostile_strips_give_only_finite_events() {
    let odd = [0.0, -5.0, 1e-300, 1e30, 1e300, f64::NAN, f64::INFINITY, f64::NEG_INFINITY];
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let mut spoil = |value: f64| if rng.u64(..2 + seed) == 0 { odd[rng.usize(..odd.len())] } else { value };
        let mut beats = beats(40.0, |_, _| 0.7);
        beats.iter_mut().for_each(|beat| (beat.t_s, beat.amplitude) = (spoil(beat.t_s), spoil(1.0) as f32));
        let wave: Vec<f32> = (0..5200).map(|_| spoil(0.0) as f32).collect();
        verdict(&Strip { beats: &beats, quality: &[Ok(()); 40], wave: Some((spoil(130.0), &wave)) });
        assert!(events(&beats).iter().all(|event| event.span.duration_s().is_finite()), "seed {seed}");
    }
}
