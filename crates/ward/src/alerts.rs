//! Each wearer's limits, the alerts that stand, and when they sound.

use crate::{Snapshot, Sound, Wearer};
use tactus_analysis::check::{Alert, Limits, Watch};
use tactus_record::{HostTime, RecordingId};

pub(crate) const SILENCE_S: f64 = 120.0;
const LIMIT_EVERY_S: f64 = 3.0;
const LOST_EVERY_S: f64 = 8.0;
/// Longer than any alert takes to rise or clear, so that a longer pause changes nothing more.
const LONGEST_STEP_S: f64 = 60.0;

/// One session's alerts, those about the person first.
#[derive(Clone, Debug, PartialEq)]
pub struct SessionAlerts {
    pub session: RecordingId,
    pub alerts: Vec<Alert>,
}

#[derive(Clone, Debug)]
struct Watched {
    standing: SessionAlerts,
    watch: Watch,
    counted: HostTime,
    /// What was standing when Silence was tapped, and when. A new alert sounds at once.
    silenced: Option<(Vec<Alert>, HostTime)>,
    sounded: Option<HostTime>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Alerts {
    chosen: Vec<(Wearer, Option<Limits>)>,
    watched: Vec<Watched>,
}

/// Whether two alerts are about the same thing, whatever the limit or reason.
fn is_alike(a: &Alert, b: &Alert) -> bool {
    std::mem::discriminant(a) == std::mem::discriminant(b)
}

impl Alerts {
    /// Every patient is watched until the user says otherwise, and nobody else is.
    pub(crate) fn limits_of(&self, wearer: &Wearer) -> Option<Limits> {
        let chosen = self.chosen.iter().find(|(known, _)| known == wearer);
        chosen.map_or_else(|| wearer.is_patient().then(Limits::default), |(_, limits)| *limits)
    }

    pub(crate) fn set_limits(&mut self, wearer: Wearer, limits: Option<Limits>) {
        self.forget_limits(&wearer);
        self.chosen.push((wearer, limits));
    }

    pub(crate) fn forget_limits(&mut self, wearer: &Wearer) {
        self.chosen.retain(|(known, _)| known != wearer);
    }

    pub(crate) fn standing(&self) -> impl Iterator<Item = &SessionAlerts> {
        self.watched.iter().map(|watched| &watched.standing).filter(|standing| !standing.alerts.is_empty())
    }

    pub(crate) fn end(&mut self, session: &RecordingId) {
        self.watched.retain(|watched| watched.standing.session != *session);
    }

    pub(crate) fn silence(&mut self, now: HostTime, session: &RecordingId) {
        for watched in self.watched.iter_mut().filter(|watched| watched.standing.session == *session) {
            watched.silenced = Some((watched.standing.alerts.clone(), now));
        }
    }

    /// With `is_coming_off` the user has asked for the sensor, so losing its signal is no alert.
    pub(crate) fn look(&mut self, now: HostTime, snapshot: &Snapshot, is_coming_off: bool) -> Option<Sound> {
        let Some(limits) = self.limits_of(&snapshot.wearer) else {
            self.end(&snapshot.session);
            return None;
        };
        let place = self.watched.iter().position(|watched| watched.standing.session == snapshot.session);
        let place = place.unwrap_or_else(|| {
            self.watched.push(Watched::new(now, snapshot.session.clone()));
            self.watched.len() - 1
        });
        let watched = &mut self.watched[place];
        watched.count_to(now, limits, snapshot);
        // During a warning it is the beats that are missing, and not the signal.
        let is_explained = is_coming_off || snapshot.warning.is_some();
        watched.standing.alerts.retain(|alert| !(is_explained && alert.is_lost_signal()));
        watched.sound(now)
    }
}

impl Watched {
    fn new(now: HostTime, session: RecordingId) -> Self {
        let standing = SessionAlerts { session, alerts: Vec::new() };
        Self { standing, watch: Watch::default(), counted: now.plus_s(-1.0), silenced: None, sounded: None }
    }

    /// Seconds that nobody looked at are taken to have been like this one, so that an alert is early and not late.
    fn count_to(&mut self, now: HostTime, limits: Limits, snapshot: &Snapshot) {
        let passed_s = now.since_s(self.counted).round().max(0.0);
        self.counted = self.counted.plus_s(passed_s);
        for _ in 0..passed_s.min(LONGEST_STEP_S) as u32 {
            self.standing.alerts = self.watch.second(limits, snapshot.heart_bpm, snapshot.spo2_percent);
        }
    }

    fn sound(&mut self, now: HostTime) -> Option<Sound> {
        let alerts = &self.standing.alerts;
        self.silenced.take_if(|(silenced, since)| {
            silenced.retain(|old| alerts.iter().any(|alert| is_alike(old, alert)));
            now.since_s(*since) > SILENCE_S
        });
        let is_silenced =
            |alert| self.silenced.iter().flat_map(|(silenced, _)| silenced).any(|old| is_alike(old, alert));
        let (sound, every_s) = match alerts.iter().find(|alert| !is_silenced(alert))?.is_lost_signal() {
            true => (Sound::SignalLost, LOST_EVERY_S),
            false => (Sound::LimitPassed, LIMIT_EVERY_S),
        };
        let is_due = self.sounded.is_none_or(|last| now.since_s(last).round() >= every_s);
        is_due.then(|| {
            self.sounded = Some(now);
            sound
        })
    }
}
