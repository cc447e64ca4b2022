//! A stand-in for the page: it carries out the ward's effects, and makes a session of each wearer's devices.

use std::collections::BTreeMap;
use tactus_analysis::check::Taken;
use tactus_analysis::danger::Warning;
use tactus_record::report::{Amount, Vital};
use tactus_record::{HostTime, PersonId, Reading, RecordingId, Span, WallTime};
use tactus_ward::{DeviceKey, Effect, Event, Snapshot, Sound, Ward, Wearer};

pub(crate) fn patient(name: &str) -> Wearer {
    Wearer::Patient(PersonId(name.into()))
}

#[derive(Clone, Debug)]
pub(crate) struct Device {
    pub(crate) wearer: Wearer,
    pub(crate) has_answered: bool,
    pub(crate) holds_readings: bool,
    pub(crate) bpm: Reading<f32>,
    pub(crate) warning: Option<Warning>,
}

#[derive(Clone, Debug)]
pub(crate) struct Check {
    pub(crate) attempt: u32,
    pub(crate) of: Wearer,
    pub(crate) span: Span,
    pub(crate) readings: Vec<Taken>,
}

pub(crate) struct Page {
    pub(crate) ward: Ward,
    pub(crate) now: HostTime,
    pub(crate) devices: BTreeMap<DeviceKey, Device>,
    pub(crate) checks: Vec<Check>,
    pub(crate) sounds: Vec<(f64, Sound)>,
    pub(crate) shown: Vec<Effect>,
    sessions: Vec<(RecordingId, Wearer, HostTime)>,
    count: u32,
}

impl Page {
    pub(crate) fn new() -> Self {
        Self {
            ward: Ward::new(patient("first")),
            now: HostTime::default(),
            devices: BTreeMap::new(),
            checks: Vec::new(),
            sounds: Vec::new(),
            shown: Vec::new(),
            sessions: Vec::new(),
            count: 0,
        }
    }

    fn number(&mut self) -> u32 {
        self.count += 1;
        self.count
    }

    pub(crate) fn stranger(&mut self) -> Wearer {
        patient(&format!("stranger {}", self.number()))
    }

    pub(crate) fn send(&mut self, event: Event) {
        for effect in self.ward.handle(self.now, event) {
            match effect {
                Effect::Move { device, to, holds_readings } => {
                    let device = self.devices.get_mut(&device).expect("only a known device is moved");
                    (device.wearer, device.holds_readings) = (to, holds_readings);
                }
                Effect::Save { attempt, session, span, readings } => {
                    let (_, of, _) = self.sessions.iter().find(|known| known.0 == session).expect("it is running");
                    self.checks.push(Check { attempt, of: of.clone(), span, readings });
                }
                Effect::Play(sound) => self.sounds.push((self.now.s, sound)),
                other => self.shown.push(other),
            }
        }
        self.follow_sessions();
    }

    fn follow_sessions(&mut self) {
        let worn: Vec<_> = self.devices.values().filter(|it| it.has_answered).map(|it| it.wearer.clone()).collect();
        for (id, ..) in self.sessions.extract_if(.., |(_, wearer, _)| !worn.contains(wearer)) {
            assert_eq!(self.ward.handle(self.now, Event::SessionEnded(id)), []);
        }
        for wearer in worn {
            if self.session_of(&wearer).is_none() {
                let id = RecordingId(format!("session {}", self.number()));
                self.sessions.push((id, wearer, self.now));
            }
        }
    }

    pub(crate) fn session_of(&self, wearer: &Wearer) -> Option<RecordingId> {
        self.sessions.iter().find(|known| known.1 == *wearer).map(|known| known.0.clone())
    }

    /// The device does nothing until it has been made to [`Self::answer`].
    pub(crate) fn tap_connect(&mut self, wearer: &Wearer) -> DeviceKey {
        let device = DeviceKey(self.number());
        let new =
            Device { wearer: wearer.clone(), has_answered: false, holds_readings: false, warning: None, bpm: Ok(70.0) };
        self.devices.insert(device, new);
        self.send(Event::Connecting { device, wearer: wearer.clone() });
        device
    }

    pub(crate) fn answer(&mut self, device: DeviceKey) {
        self.device(device).has_answered = true;
        self.follow_sessions();
    }

    pub(crate) fn connect(&mut self, wearer: &Wearer) -> DeviceKey {
        let device = self.tap_connect(wearer);
        self.answer(device);
        device
    }

    pub(crate) fn disconnect(&mut self, device: DeviceKey) {
        self.devices.remove(&device);
        self.send(Event::Disconnected(device));
    }

    pub(crate) fn device(&mut self, device: DeviceKey) -> &mut Device {
        self.devices.get_mut(&device).unwrap()
    }

    /// A blood pressure, which its time tells from every other.
    pub(crate) fn reads(&mut self, device: DeviceKey) -> Taken {
        let (amount, time) =
            (Amount { value: 190.0, diastolic: Some(110.0) }, WallTime { unix_ms: self.number().into() });
        let taken = Taken { vital: Vital::BloodPressure, amount, time, device: Some("Cuff".into()) };
        self.send(Event::Reading { device, taken: taken.clone() });
        taken
    }

    /// Time passes with no timer and no packet, and then each session is looked at once.
    pub(crate) fn jump(&mut self, seconds: f64) {
        self.now = self.now.plus_s(seconds);
        for (session, wearer, began) in self.sessions.clone() {
            let Some(first) = self.devices.values().find(|it| it.has_answered && it.wearer == wearer) else { continue };
            let (heart_bpm, elapsed_s) = (first.bpm, self.now.since_s(began).floor());
            let (quality, spo2_percent) = (heart_bpm.map(drop), Err(tactus_record::Reason::NoSensor));
            self.send(Event::Second(Snapshot {
                session,
                wearer,
                is_main: true,
                elapsed_s,
                heart_bpm,
                spo2_percent,
                quality,
                warning: first.warning,
            }));
        }
    }

    pub(crate) fn pass(&mut self, seconds: u32) {
        (0..seconds).for_each(|_| self.jump(1.0));
    }

    /// Runs the countdown out, and stores the check.
    pub(crate) fn finish_check(&mut self) -> (RecordingId, Check) {
        let before = self.checks.len();
        self.pass(self.ward.length_s() + 3);
        assert_eq!(self.checks.len(), before + 1);
        let (id, check) = (RecordingId(format!("check {before}")), self.checks[before].clone());
        self.send(Event::Saved { attempt: check.attempt, outcome: Ok(id.clone()) });
        (id, check)
    }
}
