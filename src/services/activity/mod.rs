//! Follows live sessions on every screen, since their findings are stored only when they end.

pub(crate) mod alerts;
pub(crate) mod days;

use super::session::{self, Event, Session};
use crate::preferences;
use leptos::prelude::*;
use std::collections::VecDeque;
use tactus_analysis::motion::{self, ActivityLog, ActivitySecond, Alerts, Posture, PostureCalibration};
use tactus_analysis::pipeline::Second;
use tactus_record::{Site, Span};
use tactus_ward::Wearer;

/// The longest calibration walk.
pub(crate) const KEPT_S: usize = 1800;

pub(crate) struct Tracked {
    pub(crate) session: Session,
    pub(crate) log: ActivityLog,
    pub(crate) newest: ActivitySecond,
    recent: VecDeque<Moment>,
    alerts: Alerts,
}

/// What the calibrations need of one second.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    end_s: f64,
    pub(crate) steps: Option<u32>,
    pub(crate) heights: f32,
    /// A torso sensor's site, and where its gravity pointed.
    pub(crate) torso: Option<(Site, [f32; 3])>,
}

global!(pub(crate) fn tracked() -> RwSignal<Vec<Tracked>> = RwSignal::new(Vec::new()));

pub(super) fn start() {
    alerts::start();
    session::observe(|session, event| match event {
        Event::Second(second) => follow(session, second),
        Event::Ended => tracked().write().retain(|tracked| tracked.session != session),
        _ => {}
    });
}

fn follow(session: Session, Second { tick, activity, .. }: &Second) {
    // A session's pipeline keeps the calibration that it began with, and a new one should apply at once.
    let calibration = if session.is_demo() { demo_calibration() } else { preferences::body().read().posture };
    let posture = if is_owners(session) { motion::posture(tick, calibration) } else { activity.posture };
    let activity = ActivitySecond { posture, ..activity.clone() };
    let signal = tracked();
    let mut all = signal.write();
    let place = all.iter().position(|tracked| tracked.session == session).unwrap_or_else(|| {
        let (log, recent, alerts) = (ActivityLog::rolling(), VecDeque::new(), Alerts::default());
        all.push(Tracked { session, log, newest: activity.clone(), recent, alerts });
        all.len() - 1
    });
    let tracked = &mut all[place];
    let torso = tick.motion.iter().find(|(_, sensor)| Posture::is_seen_from(sensor.site));
    let torso = torso.map(|(_, sensor)| (sensor.site, sensor.gravity_mg));
    tracked.recent.push_back(Moment { end_s: tick.t_s, steps: activity.steps, heights: activity.heights, torso });
    if tracked.recent.len() > KEPT_S {
        tracked.recent.pop_front();
    }
    tracked.log.push(tick.t_s, &activity);
    let alert = tracked.alerts.second(&activity, alerts::limits().get());
    tracked.newest = activity;
    drop(all);
    if let Some(alert) = alert.filter(|_| is_owners(session)) {
        alerts::raise(alert, session.is_demo());
    }
}

pub(crate) fn is_owners(session: Session) -> bool {
    session.wearer() == Wearer::Owner
}

/// How the simulated wearer's strap sits.
fn demo_calibration() -> Option<PostureCalibration> {
    PostureCalibration::new(Site::Chest, [-985.0, 60.0, 160.0], [-800.0, 60.0, -600.0]).ok()
}

/// Reads the owner's session, once it has had a second.
pub(crate) fn with_owners<T>(read: impl FnOnce(&Tracked) -> T) -> Option<T> {
    with_session(session::owners()?, read)
}

pub(crate) fn with_session<T>(session: Session, read: impl FnOnce(&Tracked) -> T) -> Option<T> {
    tracked().read().iter().find(|tracked| tracked.session == session).map(read)
}

impl Tracked {
    pub(crate) fn moments(&self, span: Span) -> impl Iterator<Item = &Moment> {
        self.recent.iter().filter(move |moment| span.contains(moment.end_s - 1.0))
    }

    /// Whether the analysis has got as far as `t_s`. With a wearable that sends in bursts, that takes a while.
    pub(crate) fn has_reached(&self, t_s: f64) -> bool {
        self.recent.back().is_some_and(|moment| moment.end_s >= t_s)
    }
}
