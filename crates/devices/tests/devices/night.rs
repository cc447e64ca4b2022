//! Whole nights on a bad radio: drops, repeats, splits, delays, hung operations and 100 disconnections.

use crate::rig::*;
use tactus_devices::*;
use tactus_record::{Reason, Signal};

const NIGHT_S: f64 = 8.0 * 3600.0;
const DRIFT_PPM: f64 = 80.0;
const BAD_RADIO: Faults = Faults {
    seed: 2026,
    drop: 0.003,
    repeat: 0.003,
    split: 0.0,
    delay: 0.003,
    hang: 0.002,
    disconnect_every_s: NIGHT_S / 100.0,
    drift_ppm: DRIFT_PPM,
    pairing_s: 0.0,
};

/// Runs a twin, and gives what the link stored and every input that reached it.
fn run(profile: &Profile, state: WearerState, faults: Faults, duration_s: f64) -> (Seen, Vec<Input>, Counters) {
    let mut simulation = simulate(profile, move |_| state).with_faults(faults);
    let mut inputs = Vec::new();
    simulation.advance(START.plus_s(duration_s), &mut |input| inputs.push(input.clone()));
    simulation.link.handle(START.plus_s(duration_s), Input::Close);
    let seen = Seen::of(simulation.link.take_items());
    seen.assert_sound();
    (seen, inputs, simulation.link.counters())
}

fn packets(inputs: &[Input]) -> impl Iterator<Item = &[u8]> {
    inputs.iter().filter_map(|input| if let Input::Notified(_, bytes) = input { Some(&bytes[..]) } else { None })
}

#[test]
fn an_h10_stores_each_delivered_sample_once_within_100_ms_of_its_true_time() {
    let (seen, inputs, counters) = run(&profile("polar-h10", ""), WearerState::default(), BAD_RADIO, NIGHT_S);
    assert!(counters.disconnections >= 100 && counters.timeouts > 0 && counters.repeats > 100, "{counters:?}");
    let mut frames: Vec<&[u8]> = packets(&inputs).filter(|bytes| bytes.len() == 229 && bytes[0] == 0).collect();
    frames.dedup();
    assert_eq!(frames.len(), seen.chunks(Signal::Ecg).count());

    let (mut worst_s, mut previous) = (0.0, None::<(f64, f64)>);
    for (frame, chunk) in frames.iter().zip(seen.chunks(Signal::Ecg)) {
        let sent =
            frame[10..].chunks(3).map(|bytes| f64::from(i32::from_le_bytes([0, bytes[0], bytes[1], bytes[2]]) >> 8));
        assert!(sent.eq(chunk.raw.iter().copied()));
        let uptime_ns = u64::from_le_bytes(frame[1..9].try_into().unwrap()) - 599_616_000_000_000_000;
        let true_s = START.s + uptime_ns as f64 / 1e9 / (1.0 + DRIFT_PPM / 1e6);
        worst_s = (chunk.time_s(72) - true_s).abs().max(worst_s);
        let span = chunk.span().unwrap();
        if let Some((previous_true_s, end_s)) = previous.replace((true_s, span.end_s)) {
            assert_eq!(
                true_s - previous_true_s > 0.6,
                span.start_s > end_s,
                "a gap and a loss must go together at {true_s}"
            );
        }
    }
    println!("worst timing error: {worst_s:.3} s");
    assert!(worst_s < 0.1);
}

#[test]
fn a_strap_stores_each_delivered_interval_once_and_marks_each_lost_one() {
    let (seen, inputs, _) = run(&profile("heart-rate", ""), WearerState::default(), BAD_RADIO, NIGHT_S);
    let (raw, times_s) = (seen.raw(Signal::BeatInterval), seen.times_s(Signal::BeatInterval));
    let mut delivered: Vec<&[u8]> = packets(&inputs).collect();
    delivered.dedup();
    let sent =
        delivered.iter().flat_map(|bytes| bytes[2..].chunks(2)).map(|bytes| u16::from_le_bytes([bytes[0], bytes[1]]));
    // Two honest packets in a row are now and then alike, and `dedup` takes those for repeats too.
    let sent: Vec<f64> = sent.map(f64::from).collect();
    let without_twins = |values: &[f64]| values.chunk_by(|a, b| a == b).map(|run| run[0]).collect::<Vec<_>>();
    assert!(without_twins(&raw) == without_twins(&sent));

    let mut wearer = SimulatedPerson::new(7, START, |_| WearerState::default());
    let gaps = seen.gaps(Signal::BeatInterval);
    let (mut last_true_s, mut worst_s) = (0.0, 0.0);
    let (mut losses, mut unmarked) = (0, 0);
    for (index, &t_s) in times_s.iter().enumerate() {
        let near = wearer.beats_s(t_s - 2.0, t_s + 2.0).into_iter();
        let mut alike = near.filter(|beat| beat.0 > last_true_s && (beat.1 * 1024.0).round() == raw[index]);
        // A beat inside the gap before this one may have had the same interval.
        let follows_gap = index > 0 && gaps.iter().any(|gap| (times_s[index - 1]..t_s).contains(&gap.span.end_s));
        let beat = if follows_gap {
            alike.min_by(|a, b| (a.0 - t_s).abs().total_cmp(&(b.0 - t_s).abs()))
        } else {
            alike.next()
        };
        let (true_s, interval_s) = beat.unwrap_or_else(|| panic!("no such beat near {t_s}"));
        if index > 0 && true_s - interval_s - last_true_s > 0.1 {
            losses += 1;
            unmarked += usize::from(!gaps.iter().any(|gap| (gap.span.end_s - t_s).abs() < 4.0));
        }
        (last_true_s, worst_s) = (true_s, (t_s - true_s).abs().max(worst_s));
    }
    println!("worst timing error of a strap: {worst_s:.2} s");
    assert!(worst_s < 1.0);
    assert!(losses > 150 && unmarked == 0, "{unmarked} of {losses} losses have no gap");
}

#[test]
fn a_wristband_stores_each_read_once_within_a_second_of_its_true_time() {
    let (seen, inputs, _) = run(&profile("ppg-wristband", ""), irregular(), BAD_RADIO, NIGHT_S);
    let reads = inputs.iter().filter_map(|input| if let Input::Done(bytes) = input { Some(bytes) } else { None });
    let sent = reads.filter(|bytes| bytes.len() == 20).flatten().map(|&byte| f64::from(byte));
    assert!(sent.eq(seen.raw(Signal::Ppg)));
    assert_follows_the_wearer(&seen, Signal::Ppg, SimulatedPerson::pulse);
}

/// No stretch of an irregular rhythm looks like another.
fn irregular() -> WearerState {
    WearerState { irregular: true, ..WearerState::default() }
}

/// Finds how far stretches of a wave are from where the wearer made them.
fn assert_follows_the_wearer(seen: &Seen, signal: Signal, truth: fn(&mut SimulatedPerson, f64) -> f64) {
    let (times_s, values) = (seen.times_s(signal), seen.values(signal));
    let mut wearer = SimulatedPerson::new(7, START, |_| irregular());
    let mut worst_s = 0.0;
    for start in (1..40).map(|part| part * times_s.len() / 40) {
        let stretch = start..start + times_s[start..].partition_point(|t_s| t_s - times_s[start] < 8.0);
        let mean = values[stretch.clone()].iter().sum::<f64>() / stretch.len() as f64;
        let mut likeness = |lag_s: f64| {
            stretch.clone().map(|at| (values[at] - mean) * truth(&mut wearer, times_s[at] - lag_s)).sum::<f64>()
        };
        let lags = (-110..=110).map(|step| f64::from(step) / 100.0).map(|lag_s| (likeness(lag_s), lag_s));
        let best = lags.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        worst_s = best.1.abs().max(worst_s);
    }
    println!("worst timing error of {}: {worst_s:.2} s", seen.recording.devices[0].model);
    assert!(worst_s < 1.0);
}

#[test]
fn a_board_with_a_counter_stores_each_sample_once_and_every_loss_is_a_gap() {
    let rest = r#""settings": {"rate_hz": 10, "framing": "stream", "marker": "FE FF"},
        "channels": [{"signal": "counter", "format": "u8"}, {"signal": "ppg"}]"#;
    let faults = Faults { split: 0.2, ..BAD_RADIO };
    let (seen, inputs, _) = run(&profile("own-board", rest), WearerState::default(), faults, NIGHT_S);
    let stored = seen.raw(Signal::Ppg).len();
    let mut delivered: Vec<&[u8]> = packets(&inputs).collect();
    delivered.dedup();
    let samples = delivered.concat().len() / 5;
    let gaps = seen.gaps(Signal::Ppg);
    let disconnections = gaps.iter().filter(|gap| gap.reason == Reason::LinkLost).count();
    // The last sample before a disconnection is never confirmed by the marker that follows it.
    assert!((samples - disconnections - 3..=samples).contains(&stored), "{stored} of {samples}");
    let covered_s = stored as f64 / 10.0 + gaps.iter().map(|gap| gap.span.duration_s()).sum::<f64>();
    assert!((covered_s / NIGHT_S - 1.0).abs() < 3e-4, "time was stretched: {covered_s}");
}

#[test]
fn waves_stay_within_a_second_of_their_true_time() {
    let faults = Faults { disconnect_every_s: 100.0, drift_ppm: 5000.0, ..BAD_RADIO };
    for (id, split) in [("wham", 0.0), ("glasses", 0.2), ("wellue-er1", 0.2), ("movesense", 0.0)] {
        let (seen, ..) = run(&profile(id, ""), irregular(), Faults { split, ..faults }, 1200.0);
        assert_follows_the_wearer(&seen, Signal::Ecg, SimulatedPerson::ecg_mv);
    }
    for id in ["wellue-ring", "wellue-pc60", "berrymed"] {
        let (seen, ..) = run(&profile(id, ""), irregular(), Faults { split: 0.2, ..faults }, 1200.0);
        assert_follows_the_wearer(&seen, Signal::Ppg, SimulatedPerson::pulse);
        assert!(seen.values(Signal::Spo2).iter().all(|&percent| percent == 97.0), "{id}");
    }
}
