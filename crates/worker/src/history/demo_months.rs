//! Three simulated months. Each day has a night, a morning reading, some vitals and a walk, all through the real drivers.
//!
//! Nights and walks are slow to simulate, so each comes in a few kinds. The newest of a kind is simulated, and the
//! earlier ones get its findings without its samples.

use crate::digest::{self, Digest};
use crate::request::Request;
use std::collections::BTreeMap;
use tactus_analysis::pipeline::{Findings, Settings};
use tactus_devices::{Gait, Input, Profile, SimulatedPerson, Simulation, WearerState};
use tactus_record::{ChannelId, Date, DeviceId, Edits, HostTime, Origin, Purpose, Recording, RecordingId, WallTime};
use tactus_store::entries::{self, Entry, State};
use tactus_store::findings::Parts;
use tactus_store::jobs::history::SimulateMonths;
use tactus_store::samples::Writer;
use tactus_store::{locks, new_recording, zone};

const DAYS: i32 = 91;
const READING: &str = "Morning reading";
const HOUR_S: f64 = 3600.0;
/// How far each kind of night's heart rate is above the usual, and its hours in bed.
const NIGHTS: [(f64, f64); 7] = [(-3.0, 8.2), (-1.5, 7.4), (0.0, 7.9), (1.0, 7.0), (2.5, 7.6), (5.0, 6.6), (9.0, 8.4)];
const WALKS_MIN: [f64; 5] = [20.0, 45.0, 60.0, 80.0, 105.0];
/// Room for each device's own channel ids.
const CHANNELS_PER_DEVICE: u16 = 32;

struct Outing {
    name: &'static str,
    /// Outings with the same name and kind differ only in when they start.
    kind: usize,
    wearables: &'static [&'static str],
    start: WallTime,
    duration_s: f64,
    script: Box<dyn Fn(f64) -> WearerState>,
}

struct Simulated {
    recording: Recording,
    findings: Findings,
    parts: Parts,
}

pub(super) async fn run(_: SimulateMonths, request: &Request) -> Result<(), String> {
    let today = Date::of(zone::now(), zone::local_offset_min(zone::now()));
    let mut kinds: BTreeMap<_, Simulated> = BTreeMap::new();
    for day in 0..DAYS {
        let date = today.plus_days(-day);
        for outing in outings(date).into_iter().filter(|outing| outing.start.plus_s(outing.duration_s) < zone::now()) {
            let id = RecordingId(format!(
                "{}{date}-{}",
                SimulateMonths::ID_PREFIX,
                outing.name.to_lowercase().replace(' ', "-")
            ));
            if entries::entry(&id).await.is_ok_and(|entry| entry.is_listed()) {
                continue;
            }
            let Some(_lock) = locks::try_hold_recording(&id).await else { continue };
            let purpose = if outing.name == READING { Purpose::Check } else { Purpose::General };
            let recording = Recording { id, purpose, ..new_recording(outing.name, Origin::Demo, outing.start) };
            match kinds.get(&(outing.name, outing.kind)) {
                Some(original) => copy(original, recording).await?,
                None => drop(kinds.insert((outing.name, outing.kind), simulate(outing, recording).await?)),
            }
        }
        request.progress(f64::from(day + 1) / f64::from(DAYS));
    }
    Ok(())
}

fn outings(date: Date) -> Vec<Outing> {
    let mut rng = fastrand::Rng::with_seed(date.0 as u64);
    let mut about = move |mean: f64, spread: f64| mean + spread * (rng.f64() + rng.f64() - 1.0);
    // A cold every ten weeks, and a few days on which nothing is worn, give the trends something to show.
    let cold = (1.0 - f64::from(date.0.rem_euclid(70) - 30).abs() / 4.0).max(0.0);
    if date.0 % 17 == 0 {
        return Vec::new();
    }
    let lie_in_h = if date.weekday() >= 5 { 0.8 } else { 0.0 };
    let rise_h = about(6.7 + lie_in_h, 0.5);
    let extra_bpm = about(0.0, 2.5) + 2.0 * (f64::from(date.0) / 15.0).sin() + 9.0 * cold;
    let strained = |state: WearerState, extra_bpm: f64| WearerState {
        heart_rate_bpm: state.heart_rate_bpm + extra_bpm,
        variability_ms: state.variability_ms * (1.0 - extra_bpm / 25.0),
        ..state
    };
    let morning = WearerState {
        spo2_percent: about(97.5 - 2.0 * cold, 1.2),
        temperature_c: about(36.6 + 1.4 * cold, 0.25),
        pressure_mmhg: [about(119.0, 9.0), about(76.0, 6.0)],
        ..strained(WearerState::default(), extra_bpm)
    };
    let night = nearest(&NIGHTS.map(|(extra_bpm, _)| extra_bpm), extra_bpm);
    let (night_extra_bpm, night_h) = NIGHTS[night];
    let sleeping = move |t_s| strained(WearerState::night(night as u64, t_s), night_extra_bpm);
    let walk = nearest(&WALKS_MIN, 60.0 * about(1.1 + lie_in_h, 0.6) * (1.0 - 0.8 * cold));
    let walk_s = 60.0 * WALKS_MIN[walk];
    let walking = WearerState { heart_rate_bpm: 102.0, gait: Gait::Walking, ..WearerState::default() };
    let outing = |name, kind, wearables, start_h: f64, duration_s, script| {
        let start = date.start(&zone::local_offset_min).plus_s(start_h * HOUR_S);
        Outing { name, kind, wearables, start, duration_s, script }
    };
    let (own, bedside) = (date.0 as usize, &["oximeter", "thermometer", "blood-pressure"]);
    vec![
        outing("Night", night, &["heart-rate"], rise_h - night_h, night_h * HOUR_S, Box::new(sleeping)),
        outing(READING, own, &["heart-rate"], rise_h + 0.2, 90.0, Box::new(move |_| morning)),
        outing("Vitals", own, bedside, rise_h + 0.3, 90.0, Box::new(move |_| morning)),
        outing("Walk", walk, &["wham"], about(17.5, 1.5), walk_s, Box::new(move |_| walking)),
    ]
}

/// The place of the option that is nearest to `wanted`.
fn nearest(options: &[f64], wanted: f64) -> usize {
    (0..options.len()).min_by(|&a, &b| (options[a] - wanted).abs().total_cmp(&(options[b] - wanted).abs())).unwrap_or(0)
}

async fn copy(original: &Simulated, own: Recording) -> Result<(), String> {
    let Recording { id, start, zone, utc_offset_min, .. } = own;
    let recording = Recording { id, start, zone, utc_offset_min, ..original.recording.clone() };
    entries::put(&recording, Entry { state: State::Importing, samples_dropped: true, ..Entry::default() }).await?;
    Ok(digest::save(&recording, &original.findings, &original.parts).await?)
}

async fn simulate(outing: Outing, recording: Recording) -> Result<Simulated, String> {
    let (seed, duration_s) = (outing.kind as u64, outing.duration_s);
    let (mut writer, mut digest) = (Writer::new(recording), Digest::new(Settings::default()));
    let (zero, wearer) = (HostTime::default(), SimulatedPerson::new(seed, HostTime::default(), outing.script));
    let profiles = outing.wearables.iter().filter_map(|&wearable| Some((wearable, Profile::of(wearable)?)));
    let mut twins: Vec<_> = profiles
        .map(|(name, profile)| Simulation::new(&profile, &format!("Demo {name}"), wearer.clone(), zero))
        .collect();
    for twin in &mut twins {
        choose_pedometer(twin, zero);
    }
    for minute in 1..=(duration_s / 60.0).ceil() as u32 {
        for (device, twin) in (0..).zip(&mut twins) {
            let channel_id = |own: ChannelId| Some(ChannelId(device * CHANNELS_PER_DEVICE + own.0));
            let items = twin.items_until(zero.plus_s(duration_s.min(f64::from(minute) * 60.0)));
            for item in items.into_iter().filter_map(|item| item.renumbered(|_| Some(DeviceId(device)), channel_id)) {
                writer.push(&item);
                digest.push(&item);
            }
        }
    }
    writer.save(State::Importing).await?;
    let (findings, parts) = digest.finish(&Edits::default())?;
    digest::save(&writer.recording, &findings, &parts).await?;
    Ok(Simulated { recording: writer.recording, findings, parts })
}

/// A WHAM would otherwise send an ECG, which would make the months many times slower to simulate, and larger.
fn choose_pedometer(twin: &mut Simulation, now: HostTime) {
    for control in twin.link.controls() {
        if let Some(option) = control.options.iter().position(|option| *option == "Pedometer") {
            twin.link.handle(now, Input::Control(control.key.into(), option));
        }
    }
}
