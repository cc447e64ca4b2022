use crate::signals::*;
use tactus_analysis::Beat;
use tactus_record::Reason;

fn steady(bpm: f64, seconds: usize) -> impl Fn(f64) -> f64 {
    let beats_s = beat_times(seconds, |_| 60.0 / bpm);
    move |t_s| pulse_wave(&beats_s, t_s)
}

fn beats(seconds: &[Second]) -> Vec<Beat> {
    seconds.iter().flat_map(|second| second.heart.beats.clone()).collect()
}

#[test]
fn eight_bit_sines_read_within_half_a_beat_from_the_tenth_second() {
    for tenths in 7..=35 {
        let hz = f64::from(tenths) / 10.0;
        let seconds = play(50, &sample(50, 60, |t_s| (128.0 + 100.0 * sine(hz, t_s)).round()));
        assert_rate(&seconds[9..], 60.0 * hz, 0.5);
    }
}

#[test]
fn sample_rate_offset_gain_and_polarity_do_not_matter() {
    for (rate_hz, offset, gain) in
        [(25, 0.0, 1e-9), (28, 1e3, 5.0), (55, -5e5, -900.0), (135, 5e5, -900.0), (500, 0.0, 1e20)]
    {
        for bpm in [34.0, 48.0, 72.0, 130.0, 200.0] {
            let wave = steady(bpm, 25);
            assert_rate(&play(rate_hz, &sample(rate_hz, 25, |t_s| offset + gain * wave(t_s)))[9..], bpm, 1.0);
        }
    }
}

#[test]
fn neither_a_taller_harmonic_nor_a_half_is_taken_for_the_rate() {
    let harmonic = |t_s| sine(1.0, t_s) + 1.3 * sine(2.0, t_s) + 0.4 * sine(3.0, t_s);
    assert_rate(&play(50, &sample(50, 40, harmonic))[9..], 60.0, 1.0);
    let wave = steady(90.0, 40);
    assert_rate(&play(50, &sample(50, 40, |t_s| wave(t_s) + 0.12 * sine(0.75, t_s)))[9..], 90.0, 1.0);
}

#[test]
fn clear_pulses_give_the_mean_of_the_last_eight_seconds_without_further_delay() {
    let beats_s = beat_times(140, |t_s| 60.0 / (60.0 + (t_s - 70.0).clamp(0.0, 40.0)));
    let seconds = play(50, &sample(50, 140, |t_s| pulse_wave(&beats_s, t_s)));
    for t_s in 10..140 {
        assert_rate(&seconds[t_s - 1..t_s], mean_bpm(&beats_s, t_s as f64), 1.6);
    }
    assert_eq!(seconds[65].window_s, Some(50.0));
}

#[test]
fn a_heart_that_drops_every_second_beat_is_not_doubled() {
    let beats_s = beat_times(90, |t_s| if t_s < 60.0 { 0.75 } else { 1.5 });
    assert_rate(&play(50, &sample(50, 90, |t_s| pulse_wave(&beats_s, t_s)))[70..], 40.0, 2.0);
}

#[test]
fn a_sudden_change_is_followed() {
    for (before, after) in [(60.0, 120.0), (150.0, 75.0), (70.0, 160.0)] {
        let beats_s = beat_times(90, |t_s| 60.0 / if t_s < 60.0 { before } else { after });
        assert_rate(&play(50, &sample(50, 90, |t_s| pulse_wave(&beats_s, t_s)))[80..], after, 1.5);
    }
}

#[test]
fn uneven_and_paired_beats_are_counted() {
    let mut random = fastrand::Rng::with_seed(1);
    let uneven = beat_times(90, |_| 0.6 + 0.4 * random.f64());
    assert_rate(&play(50, &sample(50, 90, |t_s| pulse_wave(&uneven, t_s)))[20..], 75.0, 8.0);
    let mut lengths_s = [0.65, 0.95].into_iter().cycle();
    let paired = beat_times(60, |_| lengths_s.next().unwrap());
    assert_rate(&play(50, &sample(50, 60, |t_s| pulse_wave(&paired, t_s)))[20..], 75.0, 2.0);
}

#[test]
fn pulse_intervals_are_within_a_few_milliseconds_either_way_up() {
    let truth_s = beat_times(60, |t_s| 1.0 + 0.06 * sine(0.23, t_s));
    for gain in [1.0, -1.0] {
        let found = beats(&play(50, &sample(50, 60, |t_s| gain * pulse_wave(&truth_s, t_s))));
        assert!(found.len() >= 55, "{}", found.len());
        for pair in found.windows(2) {
            let index = truth_s.partition_point(|&t_s| t_s < pair[0].t_s - 0.15);
            let error_s = (pair[1].t_s - pair[0].t_s) - (truth_s[index + 1] - truth_s[index]);
            assert!(pair[1].joined && pair[1].typical && error_s.abs() < 0.005, "{pair:?} {error_s}");
        }
    }
}

#[test]
fn movement_many_times_the_pulse_is_removed_and_gives_no_intervals() {
    let (wave, mut noise) = (steady(140.0, 90), noise(2));
    let (light, mg) = walking(90, |t_s| wave(t_s) + 0.2 * noise());
    let seconds = play_cut(50, &light, &mg, 50);
    assert_rate(&seconds[20..], 140.0, 2.0);
    assert!(beats(&seconds).is_empty());
    assert_eq!(seconds[80].breaths_per_min, Err(Reason::Motion));
}

#[test]
fn movement_without_a_pulse_seldom_gives_a_number() {
    let mut noise = noise(3);
    let (light, mg) = walking(900, |_| noise());
    let shown = play_cut(50, &light, &mg, 50).iter().filter(|second| second.heart.rate_bpm.is_ok()).count();
    assert!(shown < 90, "{shown} of 900");
}

#[test]
fn noise_gives_no_number_and_no_pulses() {
    for memory in [0.0, 0.9, 0.999] {
        let (mut noise, mut value) = (noise(4), 0.0);
        let wander = |_| {
            value = memory * value + noise();
            value
        };
        let seconds = play(50, &sample(50, 600, wander));
        assert!(seconds.iter().all(|second| second.heart.rate_bpm.is_err() && second.breaths_per_min.is_err()));
        assert!(beats(&seconds).is_empty());
    }
}

#[test]
fn a_flat_or_clipped_stretch_says_why_and_is_not_bridged() {
    for (level, reason) in [(100.0, Reason::WeakSignal), (255.0, Reason::Clipping)] {
        let wave = steady(72.0, 70);
        let light = sample(50, 70, |t_s| if (30.0..45.0).contains(&t_s) { level } else { 100.0 + 50.0 * wave(t_s) });
        let seconds = play(50, &light);
        assert!(seconds[33..45].iter().all(|second| second.heart.rate_bpm == Err(reason)));
        assert_rate(&seconds[55..], 72.0, 1.0);
        assert!(
            beats(&seconds).iter().find(|beat| beat.t_s > 33.0).is_some_and(|beat| beat.t_s > 45.0 && !beat.joined)
        );
    }
}

#[test]
fn a_rate_does_not_outlast_its_pulse() {
    let (wave, mut noise) = (steady(72.0, 90), noise(5));
    let seconds = play(50, &sample(50, 90, |t_s| 0.02 * noise() + if t_s < 60.0 { wave(t_s) } else { 0.0 }));
    assert!(seconds[67..].iter().all(|second| second.heart.rate_bpm.is_err()));
}

#[test]
fn a_short_hole_keeps_the_rate_but_no_interval_spans_it() {
    let wave = steady(72.0, 50);
    let seconds = play(50, &sample(50, 50, |t_s| if (30.1..30.8).contains(&t_s) { f64::NAN } else { wave(t_s) }));
    assert_rate(&seconds[9..], 72.0, 1.5);
    assert!(beats(&seconds).iter().find(|beat| beat.t_s > 30.1).is_some_and(|beat| !beat.joined));
}
