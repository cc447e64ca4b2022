//! Stores a session as it arrives. What cannot be stored stays in memory, and is tried again.

use crate::browser::clock;
use crate::services::library;
use crate::state::spawn;
use crate::{router, ui};
use futures::lock::Mutex;
use leptos::prelude::*;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tactus_record::{ClockMark, HostTime, Item, Recording};
use tactus_store::entries::{self, State};
use tactus_store::locks::{self, Lock};
use tactus_store::samples::{Batch, Writer};

/// Checked each second. With a packet's own delay, this keeps what a killed page loses under 5 s.
const SAVE_EVERY_S: f64 = 1.5;
const RETRY_AFTER_S: f64 = 10.0;
const CLOCK_MOVED_S: f64 = 0.01;

global!(
    /// Why the last save failed, while anything is unsaved because of it.
    pub(crate) fn save_problem() -> RwSignal<Option<String>> = RwSignal::new(None)
);

thread_local! {
    static FAILING: RefCell<Vec<Saver>> = const { RefCell::new(Vec::new()) };
}

#[derive(Clone)]
pub(super) struct Saver(Rc<Shared>);

struct Shared {
    writer: RefCell<Writer>,
    /// Also orders the saves, since a later page replaces an earlier one.
    lock: Mutex<Option<Lock>>,
    due: Cell<HostTime>,
    has_samples: Cell<bool>,
    is_listed: Cell<bool>,
    has_ended: Cell<bool>,
}

impl Saver {
    pub(super) fn new(recording: Recording) -> Self {
        Self(Rc::new(Shared {
            has_samples: Cell::new(recording.duration_s > 0.0),
            writer: RefCell::new(Writer::new(recording)),
            lock: Mutex::new(None),
            due: Cell::default(),
            is_listed: Cell::new(false),
            has_ended: Cell::new(false),
        }))
    }

    pub(super) fn push(&self, item: &Item) {
        if matches!(item, Item::Clock(mark) if adds_nothing(mark, &self.0.writer.borrow().recording)) {
            return;
        }
        self.0.writer.borrow_mut().push(item);
        self.0.has_samples.set(self.0.has_samples.get() || matches!(item, Item::Samples(_)));
    }

    fn id(&self) -> tactus_record::RecordingId {
        self.0.writer.borrow().recording.id.clone()
    }

    pub(super) async fn is_sole_writer(&self) -> bool {
        let mut lock = self.0.lock.lock().await;
        if lock.is_none() {
            *lock = locks::try_hold_recording(&self.id()).await;
        }
        lock.is_some()
    }

    pub(super) fn save_if_due(&self) {
        if clock::now() >= self.0.due.get() && self.0.lock.try_lock().is_some() {
            let saver = self.clone();
            spawn(async move { _ = saver.save().await });
        }
    }

    pub(super) async fn save(&self) -> bool {
        self.0.due.set(clock::now().plus_s(SAVE_EVERY_S));
        self.is_sole_writer().await;
        let mut lock = self.0.lock.lock().await;
        if !self.0.has_samples.get() {
            return false;
        }
        let has_ended = self.0.has_ended.get();
        let mut batch = self.0.writer.borrow_mut().take_batch();
        let result = batch.save(if has_ended { State::Unanalysed } else { State::Recording }).await;
        self.set_problem(result.as_ref().err().map(ToString::to_string));
        if result.is_err() {
            self.0.writer.borrow_mut().give_back(batch);
            self.0.due.set(clock::now().plus_s(RETRY_AFTER_S));
            return false;
        }
        self.0.writer.borrow_mut().recording.name = batch.recording.name;
        if !self.0.is_listed.replace(true) || has_ended {
            library::changed();
        }
        if has_ended {
            *lock = None;
            self.0.has_samples.set(false);
            let (id, link) = (self.id(), router::recording_link(&self.id()));
            ui::toast_with("Recording saved.", "Open", move || router::go(&link));
            ui::attempt(async move { library::analyse(&id).await });
        }
        true
    }

    fn set_problem(&self, problem: Option<String>) {
        let is_any_failing = FAILING.with_borrow_mut(|failing| {
            failing.retain(|saver| !Rc::ptr_eq(&saver.0, &self.0));
            failing.extend(problem.is_some().then(|| self.clone()));
            !failing.is_empty()
        });
        if (problem.is_some() || !is_any_failing) && save_problem().get_untracked() != problem {
            save_problem().set(problem);
        }
    }

    pub(super) async fn finish(self) {
        self.0.has_ended.set(true);
        self.save().await;
    }

    pub(super) async fn discard(self) {
        let _turn = self.0.lock.lock().await;
        self.0.has_samples.set(false);
        self.set_problem(None);
        let id = self.id();
        ui::attempt(async move { Ok(entries::erase(&id).await.map(|()| library::changed())?) });
    }
}

/// Every save rewrites the clock marks, so keep only those that show a sensor's clock to have moved against ours.
fn adds_nothing(mark: &ClockMark, recording: &Recording) -> bool {
    recording.clock_marks.iter().rfind(|last| last.device == mark.device).is_some_and(|last| {
        let sensor_s = mark.sensor.ns.wrapping_sub(last.sensor.ns) as f64 / 1e9;
        (sensor_s - (mark.t_s - last.t_s)).abs() < CLOCK_MOVED_S
    })
}

/// Tries again for the recordings that ended while storage was failing.
pub(super) fn retry_ended() {
    FAILING.with_borrow(Clone::clone).iter().filter(|saver| saver.0.has_ended.get()).for_each(Saver::save_if_due);
}

/// A copy of everything that storage has refused.
pub(crate) async fn unsaved_batches() -> Vec<Batch> {
    let mut batches = Vec::new();
    for saver in FAILING.with_borrow(Clone::clone) {
        let _turn = saver.0.lock.lock().await;
        let batch = saver.0.writer.borrow_mut().take_batch();
        batches.push(batch.clone());
        saver.0.writer.borrow_mut().give_back(batch);
    }
    batches
}

#[test]
fn a_clock_mark_is_kept_only_when_the_sensors_clock_has_moved() {
    use tactus_record::{DeviceId, SensorTime};
    let mark = |device, t_s, ns| ClockMark { device: DeviceId(device), t_s, sensor: SensorTime { ns } };
    let recording = Recording { clock_marks: vec![mark(0, 1.0, 5_000_000_000)], ..Recording::default() };
    assert!(adds_nothing(&mark(0, 11.0, 15_005_000_000), &recording));
    for kept in [mark(0, 11.0, 15_020_000_000), mark(0, 11.0, 0), mark(1, 11.0, 15_000_000_000)] {
        assert!(!adds_nothing(&kept, &recording));
    }
}
