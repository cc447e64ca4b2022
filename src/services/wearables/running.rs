//! A link at work: gives it the time and its device's answers, and passes its items on to a feed.

use super::choosing::could_not_connect;
use super::trail::Trails;
use super::{Port, advice, remembered};
use crate::browser::clock;
use crate::services::session::{Feed, FeedOptions, LinkStatus};
use crate::state::{lasting, spawn};
use gloo_timers::callback::Interval;
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use std::rc::Rc;
use tactus_devices::{
    Input, Link, LinkState, PacketLog, Profile, Replay, Request, SimulatedPerson, Simulation, Transport, WearerState,
};
use tactus_record::{Device, HostTime};
use tactus_store::{describe, zone};

/// Packets and answers are handled as they come. This only serves deadlines, twins and views, and wakes the CPU all night.
const STEP_MS: u32 = 500;
/// A Wocket in burst mode has its radio off for most of each minute.
const SERIAL_PATIENCE_S: f64 = 70.0;

global!(
    /// Every link but the previews.
    pub(crate) fn running() -> RwSignal<Vec<Running>> = RwSignal::new(Vec::new())
);
global!(
    /// The last link that never connected, kept so that its report can still be saved.
    pub(crate) fn given_up() -> RwSignal<Option<Running>> = RwSignal::new(None)
);
global!(fn last_id() -> StoredValue<u32> = StoredValue::new(0));

enum Source {
    Real(Link, Rc<dyn Port>),
    Twin(Box<Simulation>),
    Replay(Replay),
}

impl Source {
    fn link(&mut self) -> &mut Link {
        match self {
            Self::Real(link, _) | Self::Replay(Replay { link, .. }) => link,
            Self::Twin(simulation) => &mut simulation.link,
        }
    }
}

struct Inner {
    source: Source,
    /// What a real device is remembered by.
    key: Option<String>,
    /// Counts requests, so that the answer to an abandoned one is dropped.
    turn: u32,
    trails: Trails,
    began: HostTime,
    is_stopping: bool,
    timer: Option<Interval>,
    /// An extra step has been arranged, for a request that is waiting for its turn.
    is_waking: bool,
}

/// A handle; its copies are the same link. It stays safe to read after the link has closed.
#[derive(Clone, Copy)]
pub(crate) struct Running {
    pub(crate) id: u32,
    inner: StoredValue<Box<Inner>, LocalStorage>,
    /// Absent for a preview.
    pub(crate) feed: Option<Feed>,
    /// Fires twice a second, and when the user changes something.
    refresh: Trigger,
}

impl PartialEq for Running {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

fn first_unused(wanted: &str, is_used: &dyn Fn(Running, &str) -> bool) -> String {
    let mut names = (1..).map(|number| if number == 1 { wanted.into() } else { format!("{wanted} {number}") });
    names.find(|name| !running().read_untracked().iter().any(|&running| is_used(running, name))).unwrap_or_default()
}

pub(super) fn unused_name(wanted: &str) -> String {
    first_unused(wanted, &|running, name| running.feed.is_some_and(|feed| *feed.name.read_untracked() == name))
}

/// Several boards of one kind often have one name.
pub(super) fn unused_key(wanted: &str) -> String {
    first_unused(wanted, &|running, key| running.inner.read_value().key.as_deref() == Some(key))
}

impl Running {
    pub(super) fn real(profile: &Profile, port: Rc<dyn Port>, key: String, feed: Feed) {
        let (now, known) = (clock::now(), remembered::recall(&key));
        let was_chosen = !profile.wearable().fields.is_empty();
        remembered::change(&key, |known| known.profile = was_chosen.then(|| profile.name.clone()));
        let mut link = Link::new(profile, &key, now);
        if let Some(device) = known.device {
            link.set_device(Device { model: profile.name.clone(), ..device });
        }
        if let Some((receipt, when)) = known.receipt {
            link.handle(now, Input::Stored { receipt, ago_s: zone::now().since_s(when) });
        }
        let name = link.device().name.clone();
        Self::begin(
            Source::Real(link, port),
            Some(key),
            Some(feed.start(FeedOptions { name, ..FeedOptions::default() })),
        );
    }

    /// `person`'s script should start at `clock::now()` or before.
    pub(super) fn twin(profile: &Profile, person: SimulatedPerson, feed: Feed) {
        let simulation = Simulation::new(profile, &feed.name.get_untracked(), person, clock::now());
        Self::begin(Source::Twin(Box::new(simulation)), None, Some(feed));
    }

    pub(super) fn replay(log: PacketLog, feed: Feed) {
        Self::begin(Source::Replay(Replay::new(log, &feed.name.get_untracked(), clock::now())), None, Some(feed));
    }

    /// Runs a profile on a real device or else on a twin, and records nothing.
    pub(crate) fn preview(profile: &Profile, port: Option<Rc<dyn Port>>) -> Self {
        let now = clock::now();
        let source = match port {
            Some(port) => Source::Real(Link::new(profile, "", now), port),
            None => Source::Twin(Box::new(Simulation::new(
                profile,
                "",
                SimulatedPerson::new(1, now, WearerState::demo),
                now,
            ))),
        };
        Self::begin(source, None, None)
    }

    fn begin(source: Source, key: Option<String>, feed: Option<Feed>) -> Self {
        *last_id().write_value() += 1;
        let now = clock::now();
        let inner = Inner {
            source,
            key,
            turn: 0,
            trails: Trails::default(),
            began: now,
            is_stopping: false,
            timer: None,
            is_waking: false,
        };
        let this = lasting(|| Self {
            id: last_id().get_value(),
            inner: StoredValue::new_local(Box::new(inner)),
            feed,
            refresh: Trigger::new(),
        });
        if let Some(port) = this.port() {
            port.attach(Rc::new(move |input| this.handle(input)));
        }
        if let Some(feed) = this.feed {
            feed.on_stop(move || this.stop());
            running().write().push(this);
        }
        let tick = move || {
            this.step();
            this.refresh.notify();
        };
        this.inner.write_value().timer = Some(Interval::new(STEP_MS, tick));
        this.step();
        this
    }

    /// Reads the link and what it has given lately. A view that does so follows it.
    pub(crate) fn read<T>(self, read: impl FnOnce(&Link, &Trails) -> T) -> T {
        self.refresh.track();
        let mut inner = self.inner.write_value();
        let Inner { source, trails, .. } = &mut **inner;
        read(source.link(), trails)
    }

    pub(crate) fn is_twin(self) -> bool {
        matches!(self.inner.read_value().source, Source::Twin(_))
    }

    pub(crate) fn port(self) -> Option<Rc<dyn Port>> {
        if let Source::Real(_, port) = &self.inner.read_value().source { Some(port.clone()) } else { None }
    }

    pub(super) fn uses(self, port: &dyn Port) -> bool {
        self.port().is_some_and(|own| own.handle() == port.handle())
    }

    pub(crate) fn control(self, key: &str, option: usize) {
        self.handle(Input::Control(key.into(), option));
        self.refresh.notify();
    }

    /// Answers the link's question.
    pub(crate) fn answer(self, yes: bool) {
        self.inner.write_value().source.link().answer(clock::now(), yes);
        self.step();
        self.refresh.notify();
    }

    /// Goes on through a port that was chosen again, unless the device has come back meanwhile.
    pub(super) async fn change_port(self, port: Rc<dyn Port>) {
        let state = self.inner.write_value().source.link().state();
        let Some(old) = self.port().filter(|_| matches!(state, LinkState::Reconnecting | LinkState::Resting)) else {
            return;
        };
        old.attach(Rc::new(drop));
        old.release();
        let _ = old.perform(Request::Disconnect).await;
        port.attach(Rc::new(move |input| self.handle(input)));
        if let Source::Real(link, own) = &mut self.inner.write_value().source {
            *own = port;
            link.retry(clock::now());
        }
        self.step();
        self.refresh.notify();
    }

    /// Changes the name, site or calibration, now and whenever the device is next connected.
    pub(crate) fn change_device(self, change: &dyn Fn(&mut Device)) {
        let mut device = untrack(|| self.read(|link, _| link.device().clone()));
        change(&mut device);
        self.inner.write_value().source.link().set_device(device.clone());
        self.remember(|known| known.device = Some(device));
        self.step();
        self.refresh.notify();
    }

    /// Disconnects, and asks what kind of device it is next time.
    pub(crate) fn forget_kind(self) {
        self.remember(|known| known.profile = None);
        self.stop();
    }

    pub(crate) fn stop(self) {
        self.inner.update_value(|inner| {
            inner.is_stopping = true;
            if let Source::Replay(replay) = &mut inner.source {
                replay.stop(clock::now());
            }
        });
        self.handle(Input::Close);
    }

    /// Leaves its device connected for the preview that takes over from it.
    pub(crate) fn abandon(self) {
        self.inner.update_value(|inner| (inner.timer, inner.turn) = (None, inner.turn + 1));
    }

    fn remember(self, change: impl FnOnce(&mut remembered::Known)) {
        let key = self.inner.read_value().key.clone();
        if let Some(key) = key {
            remembered::change(&key, change);
        }
    }

    fn handle(self, input: Input) {
        if let Input::Connected(_) = input {
            let time = zone::now();
            self.inner.write_value().source.link().set_clock(clock::now(), time, zone::local_offset_min(time));
        }
        self.inner.write_value().source.link().handle(clock::now(), input);
        self.step();
    }

    fn step(self) {
        let now = clock::now();
        let mut inner = self.inner.write_value();
        if inner.timer.is_none() {
            return;
        }
        let mut request = None;
        match &mut inner.source {
            Source::Real(link, port) => request = link.poll(now).zip(Some(port.clone())),
            Source::Twin(simulation) => simulation.advance(now, &mut |_| {}),
            Source::Replay(replay) => replay.advance(now),
        }
        let link = inner.source.link();
        let (items, receipt, state) = (link.take_items(), link.take_receipt(), link.state());
        let due = link.next_request_due();
        items.iter().for_each(|item| inner.trails.follow(item));
        if let Some(due) = due.filter(|_| matches!(inner.source, Source::Real(..)) && !inner.is_waking) {
            inner.is_waking = true;
            spawn(self.step_after(due.since_s(now)));
        }
        drop(inner);

        if let Some((request, port)) = request {
            self.perform(port, request);
        }
        if let Some(feed) = self.feed {
            items.into_iter().for_each(|item| feed.send(item));
            receipt.into_iter().for_each(|receipt| spawn(self.confirm_when_saved(feed, receipt)));
        }
        self.show(state);
    }

    async fn step_after(self, wait_s: f64) {
        TimeoutFuture::new((1000.0 * wait_s).ceil() as u32).await;
        self.inner.write_value().is_waking = false;
        self.step();
    }

    fn perform(self, port: Rc<dyn Port>, request: Request) {
        self.inner.write_value().turn += 1;
        let turn = self.inner.read_value().turn;
        spawn(async move {
            let answer = port.perform(request).await.unwrap_or_else(|error| Input::Failed(describe(&error)));
            if self.inner.read_value().turn == turn {
                self.handle(answer);
            }
        });
    }

    async fn confirm_when_saved(self, feed: Feed, receipt: u32) {
        if feed.saved().await {
            self.remember(|known| known.receipt = Some((receipt, zone::now())));
            self.handle(Input::Stored { receipt, ago_s: 0.0 });
        }
    }

    fn show(self, state: LinkState) {
        let status = match state {
            LinkState::Closed => return self.finish(),
            LinkState::Connecting => return self.give_up_if_hopeless(),
            LinkState::Connected => LinkStatus::Connected,
            LinkState::Stalled => LinkStatus::Stalled,
            LinkState::Reconnecting => LinkStatus::Reconnecting,
            LinkState::Resting => LinkStatus::Waiting,
        };
        self.feed.inspect(|feed| feed.set_link(status));
    }

    /// Once a device has connected, its link never gives up. Before that, the user is better off told.
    fn give_up_if_hopeless(self) {
        let mut inner = self.inner.write_value();
        let (waited_s, is_real) = (clock::now().since_s(inner.began), inner.key.is_some() && !inner.is_stopping);
        let link = inner.source.link();
        let is_hopeless = match link.log().profile().transport() {
            Transport::Bluetooth => link.is_hopeless(),
            Transport::Serial { .. } => link.is_hopeless() && waited_s > SERIAL_PATIENCE_S,
        };
        let message =
            link.problem().filter(|_| is_real && is_hopeless).map(|why| could_not_connect(&link.device().name, why));
        let is_wrong_kind = link.is_unsuitable();
        drop(inner);
        if let Some(message) = message {
            advice::report("error", message);
            given_up().set(Some(self));
            if is_wrong_kind { self.forget_kind() } else { self.stop() }
        }
    }

    fn finish(self) {
        // The timer's own callback may be what is running now, so it is dropped afterwards.
        let timer = self.inner.write_value().timer.take();
        spawn(async move { drop(timer) });
        self.port().inspect(|port| port.release());
        running().write().retain(|&running| running != self);
        self.feed.into_iter().for_each(Feed::close);
    }
}
