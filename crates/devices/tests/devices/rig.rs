//! A link driven by hand, and ways to look at what it gave out.

use tactus_devices::*;
use tactus_record::*;

pub(crate) const START: HostTime = HostTime { s: 1000.0 };
pub(crate) const PIPE: &str = "ffe1";

pub(crate) fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

pub(crate) fn uuid(text: &str) -> Uuid {
    Uuid::parse(text).unwrap()
}

pub(crate) fn characteristic(service: &str, id: &str) -> Characteristic {
    Characteristic { service: uuid(service), uuid: uuid(id), read: true, write: true, notify: true }
}

/// `rest` is the members of the profile's JSON after its wearable.
pub(crate) fn profile(id: &str, rest: &str) -> Profile {
    let comma = if rest.is_empty() { "" } else { "," };
    Profile::from_json(&format!(r#"{{"tactus_profile": 1, "wearable": "{id}"{comma} {rest}}}"#)).unwrap()
}

pub(crate) fn simulate(profile: &Profile, script: impl Fn(f64) -> WearerState + 'static) -> Simulation {
    Simulation::new(profile, "Twin", SimulatedPerson::new(7, START, script), START)
}

#[derive(Default)]
pub(crate) struct Seen {
    pub(crate) recording: Recording,
    pub(crate) items: Vec<Item>,
}

impl Seen {
    pub(crate) fn of(items: Vec<Item>) -> Self {
        let mut seen = Self::default();
        seen.add(items);
        seen
    }

    pub(crate) fn add(&mut self, items: Vec<Item>) {
        items.iter().for_each(|item| self.recording.absorb(item));
        self.items.extend(items);
    }

    pub(crate) fn chunks(&self, signal: Signal) -> impl Iterator<Item = &Chunk> {
        let id = self.recording.first_channel(signal).map(|channel| channel.id);
        self.items.iter().filter_map(move |item| match item {
            Item::Samples(chunk) if Some(chunk.channel) == id => Some(chunk),
            _ => None,
        })
    }

    pub(crate) fn raw(&self, signal: Signal) -> Vec<f64> {
        self.chunks(signal).flat_map(|chunk| chunk.raw.clone()).collect()
    }

    /// In the signal's unit, to three decimals.
    pub(crate) fn values(&self, signal: Signal) -> Vec<f64> {
        let channel = self.recording.first_channel(signal);
        self.raw(signal).iter().map(|&raw| (channel.unwrap().value(raw) * 1000.0).round() / 1000.0).collect()
    }

    pub(crate) fn times_s(&self, signal: Signal) -> Vec<f64> {
        self.chunks(signal).flat_map(|chunk| chunk.samples().map(|sample| sample.0)).collect()
    }

    pub(crate) fn gaps(&self, signal: Signal) -> Vec<Gap> {
        let id = self.recording.first_channel(signal).map(|channel| channel.id);
        self.recording.gaps.iter().filter(|gap| Some(gap.channel) == id).copied().collect()
    }

    pub(crate) fn reasons(&self, signal: Signal) -> Vec<Reason> {
        self.gaps(signal).iter().map(|gap| gap.reason).collect()
    }

    /// Every value is finite, each channel only moves forward, and a wave has no hole that is not a gap.
    pub(crate) fn assert_sound(&self) {
        for channel in &self.recording.channels {
            let mut end_s = None;
            for item in &self.items {
                let span = match item {
                    Item::Gap(gap) if gap.channel == channel.id => gap.span,
                    Item::Samples(chunk) if chunk.channel == channel.id => {
                        assert!(chunk.raw.iter().all(|raw| channel.value(*raw).is_finite()), "{chunk:?}");
                        assert_eq!(chunk.raw.len(), chunk.len() * channel.signal.width());
                        chunk.span().unwrap()
                    }
                    _ => continue,
                };
                let hole_s = span.start_s - end_s.replace(span.end_s).unwrap_or(span.start_s);
                assert!(hole_s > -1e-6 && span.duration_s() >= 0.0, "{} goes back at {span:?}", channel.label);
                assert!(hole_s < 1e-6 || !channel.signal.is_wave(), "{} has a hole before {span:?}", channel.label);
            }
        }
    }
}

pub(crate) struct Rig {
    pub(crate) link: Link,
    pub(crate) now: HostTime,
    pub(crate) seen: Seen,
    pub(crate) requests: Vec<Request>,
    /// Answers to reads, first to last. After them, reads give nothing.
    pub(crate) reads: Vec<Vec<u8>>,
    found: Vec<Characteristic>,
}

impl Rig {
    pub(crate) fn new(profile: &Profile, found: &[Characteristic], reads: &[&str]) -> Self {
        let (link, reads) = (Link::new(profile, "Rig", START), reads.iter().map(|bytes| hex(bytes)).collect());
        let mut rig =
            Self { link, now: START, seen: Seen::default(), requests: Vec::new(), reads, found: found.to_vec() };
        rig.serve();
        rig
    }

    pub(crate) fn pipe(profile: &Profile) -> Self {
        Self::new(profile, &[characteristic("ffe0", PIPE)], &[])
    }

    /// Lets every request succeed at once.
    fn serve(&mut self) {
        while let Some(request) = self.link.poll(self.now) {
            let answer = match request {
                Request::Connect => Input::Connected(self.found.clone()),
                Request::Read(_) if !self.reads.is_empty() => Input::Done(self.reads.remove(0)),
                _ => Input::Done(Vec::new()),
            };
            self.link.handle(self.now, answer);
            self.requests.push(request);
        }
        self.seen.add(self.link.take_items());
    }

    pub(crate) fn give(&mut self, input: Input) -> &mut Self {
        self.link.handle(self.now, input);
        self.serve();
        self
    }

    pub(crate) fn send(&mut self, from: &str, bytes: &[u8]) -> &mut Self {
        self.give(Input::Notified(uuid(from), bytes.to_vec()))
    }

    pub(crate) fn send_hex(&mut self, from: &str, bytes: &str) -> &mut Self {
        self.send(from, &hex(bytes))
    }

    pub(crate) fn control(&mut self, key: &str, option: usize) -> &mut Self {
        self.give(Input::Control(key.into(), option))
    }

    pub(crate) fn wait(&mut self, seconds: f64) -> &mut Self {
        let steps = (seconds / 0.1).ceil();
        for _ in 0..steps as usize {
            self.now = self.now.plus_s(seconds / steps);
            self.serve();
        }
        self
    }

    /// What has been written since the last call.
    pub(crate) fn writes(&mut self) -> Vec<Vec<u8>> {
        let written = |request| if let Request::Write(_, bytes) = request { Some(bytes) } else { None };
        self.requests.drain(..).filter_map(written).collect()
    }

    pub(crate) fn fact(&self, label: &str) -> &str {
        self.link.facts().iter().find(|fact| fact.0 == label).map_or("", |fact| &fact.1)
    }
}
