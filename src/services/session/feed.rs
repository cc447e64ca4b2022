//! One source of live items: a wearable, its twin, or a replay.

use super::{Session, feeds, sessions};
use crate::browser::clock;
use crate::state::lasting;
use leptos::prelude::*;
use std::collections::BTreeMap;
use std::rc::Rc;
use tactus_record::{Channel, ChannelId, DeviceId, HostTime, Item, Origin, Recording, Signal, WallTime};
use tactus_ward::{DeviceKey, Wearer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinkStatus {
    Connecting,
    Connected,
    /// Connected, but data is overdue.
    Stalled,
    Reconnecting,
    /// Between a burst sensor's transfers, or a cuff's readings.
    Waiting,
}

impl LinkStatus {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::Connecting => "Connecting",
            Self::Connected => "Connected",
            Self::Stalled => "No data arriving",
            Self::Reconnecting => "Link lost, reconnecting",
            Self::Waiting => "Waiting for its next data",
        }
    }

    pub(crate) fn is_lost(self) -> bool {
        matches!(self, Self::Stalled | Self::Reconnecting)
    }
}

#[derive(Clone, Default)]
pub(crate) struct FeedOptions {
    /// Shown until the feed declares a device.
    pub(crate) name: String,
    /// Feeds of different origins never share a recording.
    pub(crate) origin: Origin,
    /// For playing fast: the feed has its own session, dated from this instant, whose clock is [`Feed::drive_to`].
    pub(crate) driven_from: Option<WallTime>,
}

#[derive(Default)]
struct Inner {
    options: FeedOptions,
    holds_readings: bool,
    driven: HostTime,
    /// The feed's own declarations, to repeat when it joins another session.
    declared: Recording,
    /// From the feed's own ids to the session's.
    devices: BTreeMap<u16, u16>,
    channels: BTreeMap<u16, u16>,
    on_stop: Option<Rc<dyn Fn()>>,
    is_closed: bool,
}

/// A handle; its copies are the same feed.
#[derive(Clone, Copy)]
pub(crate) struct Feed {
    pub(crate) key: DeviceKey,
    inner: StoredValue<Inner, LocalStorage>,
    wearer: RwSignal<Wearer>,
    pub(crate) name: RwSignal<String>,
    pub(crate) link: RwSignal<LinkStatus>,
    pub(crate) battery_percent: RwSignal<Option<f32>>,
    /// Absent until the feed declares a channel, so that a failed connection leaves no recording.
    pub(crate) session: RwSignal<Option<Session>>,
}

impl PartialEq for Feed {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

type FeedObserver = Rc<dyn Fn(Feed, bool)>;

#[derive(Default)]
struct Register {
    /// Every feed that has not closed, started or not.
    open: Vec<Feed>,
    last_key: u32,
    observer: Option<FeedObserver>,
}

global!(fn register() -> StoredValue<Register, LocalStorage> = StoredValue::new_local(Register::default()));

/// Tells `observer` of each feed that is open now or opens later (true), and of each that closes (false).
pub(crate) fn observe_feeds(observer: impl Fn(Feed, bool) + 'static) {
    let open = register().read_value().open.clone();
    open.into_iter().for_each(|feed| observer(feed, true));
    register().write_value().observer = Some(Rc::new(observer));
}

impl Feed {
    /// Call it at the tap, since a device can take long to answer. Then [`Self::start`] it, or [`Self::close`] it.
    pub(crate) fn reserve(wearer: Wearer) -> Self {
        register().write_value().last_key += 1;
        let feed = lasting(|| Self {
            key: DeviceKey(register().read_value().last_key),
            wearer: RwSignal::new(wearer),
            name: RwSignal::default(),
            link: RwSignal::new(LinkStatus::Connecting),
            battery_percent: RwSignal::new(None),
            session: RwSignal::new(None),
            inner: StoredValue::new_local(Inner::default()),
        });
        register().write_value().open.push(feed);
        feed.announce(true);
        feed
    }

    pub(crate) fn start(self, options: FeedOptions) -> Self {
        self.name.set(options.name.clone());
        self.inner.write_value().options = options;
        feeds().write().push(self);
        self
    }

    pub(crate) fn with_key(key: DeviceKey) -> Option<Self> {
        register().read_value().open.iter().copied().find(|feed| feed.key == key)
    }

    fn announce(self, is_open: bool) {
        let observer = register().read_value().observer.clone();
        observer.into_iter().for_each(|observer| untrack(|| observer(self, is_open)));
    }

    /// What [`Self::stop`] does. It should stop the source, send what is left, and call [`Self::close`].
    pub(crate) fn on_stop(self, stop: impl Fn() + 'static) {
        self.inner.write_value().on_stop = Some(Rc::new(stop));
    }

    /// The clock that this feed's items are timed by.
    pub(crate) fn now(self) -> HostTime {
        self.inner.with_value(|inner| if inner.options.driven_from.is_some() { inner.driven } else { clock::now() })
    }

    /// Moves a driven feed's clock, which starts at zero. Send what is due by then first.
    pub(crate) fn drive_to(self, now: HostTime) {
        self.inner.write_value().driven = now;
        if let Some(session) = self.session.get_untracked() {
            session.drive_to(now);
        }
    }

    pub(crate) fn set_link(self, status: LinkStatus) {
        if self.link.get_untracked() != status {
            self.link.set(status);
        }
    }

    /// `Connected · battery 64%`. A view that asks follows it.
    pub(crate) fn status(self) -> String {
        let battery = self.battery_percent.get().map(|percent| format!(" · battery {percent:.0}%"));
        format!("{}{}", self.link.get().text(), battery.unwrap_or_default())
    }

    /// A view that asks follows it.
    pub(crate) fn wearer(self) -> Wearer {
        self.wearer.get()
    }

    /// Whether one of the session's channels comes from this feed.
    pub(crate) fn has_channel(self, channel: ChannelId) -> bool {
        self.inner.read_value().channels.values().any(|&known| known == channel.0)
    }

    pub(super) fn has_device(self, device: DeviceId) -> bool {
        self.inner.read_value().devices.values().any(|&known| known == device.0)
    }

    /// Takes an item with the feed's own ids, timed in [`Self::now`]'s seconds.
    pub(crate) fn send(self, item: Item) {
        if self.inner.read_value().is_closed {
            return;
        }
        match &item {
            Item::Device(_) | Item::Channel(_) => self.inner.write_value().declared.absorb(&item),
            Item::Samples(chunk) => {
                let is_battery = |channel: &&Channel| channel.signal == Signal::Battery;
                let battery = self.inner.read_value().declared.channel(chunk.channel).filter(is_battery).cloned();
                if let (Some(channel), Some(&raw)) = (battery, chunk.raw.last()) {
                    self.battery_percent.set(Some(channel.value(raw) as f32));
                }
            }
            _ => {}
        }
        if let Item::Device(device) = &item {
            self.name.set(device.name.clone());
        }
        match self.session.get_untracked() {
            Some(session) => self.forward(session, item),
            None => self.join(),
        }
    }

    /// Resolves when everything sent so far is in the database, or with false if it could not be stored.
    pub(crate) async fn saved(self) -> bool {
        match self.session.get_untracked() {
            Some(session) => session.saved().await,
            None => false,
        }
    }

    /// Puts the device on someone else while it stays connected. No earlier sample follows it. Only the ward calls this.
    pub(in crate::services) fn move_to(self, wearer: Wearer, holds_readings: bool) {
        self.inner.write_value().holds_readings = holds_readings;
        if *self.wearer.read_untracked() != wearer {
            self.leave();
            self.wearer.set(wearer);
            self.join();
        }
    }

    /// Asks the source to end.
    pub(crate) fn stop(self) {
        let on_stop = self.inner.read_value().on_stop.clone();
        on_stop.map_or_else(|| self.close(), |stop| stop());
    }

    /// The source has ended. The recording ends with its last feed.
    pub(crate) fn close(self) {
        self.inner.update_value(|inner| (inner.is_closed, inner.on_stop) = (true, None));
        feeds().write().retain(|&feed| feed != self);
        register().write_value().open.retain(|&feed| feed != self);
        self.leave();
        self.announce(false);
    }

    fn join(self) {
        let (options, declared) = self.inner.with_value(|inner| (inner.options.clone(), inner.declared.clone()));
        let wearer = self.wearer.get_untracked();
        if declared.channels.is_empty() || self.inner.read_value().is_closed {
            return;
        }
        let shared = sessions().get_untracked().into_iter().find(|session| session.accepts(&wearer, &options));
        let session = shared.unwrap_or_else(|| Session::begin(wearer, &options, self.now()));
        self.session.set(Some(session));
        session.joined(self);
        declared.declarations().for_each(|item| self.forward(session, item));
    }

    fn leave(self) {
        if let Some(session) = self.session.get_untracked() {
            self.session.set(None);
            let channels = self.inner.try_update_value(|inner| {
                inner.devices.clear();
                std::mem::take(&mut inner.channels)
            });
            session.left(self, channels.into_iter().flatten().map(|(_, channel)| ChannelId(channel)).collect());
        }
    }

    /// Renumbers an item for the session, and drops one whose device or channel was never declared.
    fn forward(self, session: Session, item: Item) {
        let device_id = |own: DeviceId| self.inner.read_value().devices.get(&own.0).copied().map(DeviceId);
        let channel_id = |own: ChannelId| self.inner.read_value().channels.get(&own.0).copied().map(ChannelId);
        match &item {
            Item::Device(device) if device_id(device.id).is_none() => {
                let id = session.device_id_for(device);
                self.inner.write_value().devices.insert(device.id.0, id.0);
            }
            Item::Channel(channel) if channel_id(channel.id).is_none() => {
                let Some(device) = device_id(channel.device) else { return };
                let id = session.channel_id_for(&Channel { device, ..channel.clone() });
                self.inner.write_value().channels.insert(channel.id.0, id.0);
            }
            // The session has its own start.
            Item::Start(_) => return,
            _ => {}
        }
        let holds_readings = self.inner.read_value().holds_readings;
        item.renumbered(device_id, channel_id).into_iter().for_each(|item| session.receive(item, holds_readings));
    }
}
