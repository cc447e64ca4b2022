//! Random taps, routes, slow connections and disconnections, beside a ledger of what the user has said of each device.

use crate::page::{Page, patient};
use fastrand::Rng;
use std::collections::BTreeMap;
use tactus_analysis::check::Taken;
use tactus_record::{Reason, RecordingId};
use tactus_ward::{Claim, DeviceKey, Event, Phase, Wearer};

/// What the user has said, kept without asking the ward whom a device is on.
#[derive(Default)]
struct Ledger {
    on: BTreeMap<DeviceKey, Wearer>,
    /// Passed on from another patient, with no reading confirmed since.
    unconfirmed: Vec<DeviceKey>,
    /// Each reading, its device, and whom the user would take it to be of without being asked.
    readings: Vec<(Taken, DeviceKey, Option<Wearer>)>,
}

impl Ledger {
    fn put(&mut self, device: DeviceKey, to: &Wearer, is_sure: bool) {
        self.on.insert(device, to.clone());
        self.unconfirmed.retain(|&known| known != device);
        self.unconfirmed.extend((!is_sure).then_some(device));
    }

    fn devices_of(&self, wearer: &Wearer) -> Vec<DeviceKey> {
        self.on.iter().filter(|(_, on)| *on == wearer).map(|(&device, _)| device).collect()
    }

    fn rename(&mut self, from: &Wearer, to: &Wearer) {
        let named = self.on.values_mut().chain(self.readings.iter_mut().filter_map(|reading| reading.2.as_mut()));
        named.filter(|wearer| *wearer == from).for_each(|wearer| *wearer = to.clone());
    }

    fn whose(&self, taken: &Taken) -> Option<&Wearer> {
        self.readings.iter().find(|reading| reading.0 == *taken)?.2.as_ref()
    }
}

struct User {
    page: Page,
    ledger: Ledger,
    rng: Rng,
    /// Those whom the user put on the board, and who have worn something ever since.
    admitted: Vec<Wearer>,
    handovers: usize,
}

impl User {
    fn someone(&mut self) -> Wearer {
        match self.rng.u32(..6) {
            0 => Wearer::Owner,
            1 => self.page.ward.checked().clone(),
            2 | 3 => self.page.stranger(),
            _ => patient(self.rng.choice(["ann", "bob", "cat"]).unwrap()),
        }
    }

    fn connect(&mut self, wearer: &Wearer) {
        if self.page.devices.len() < 5 {
            self.ledger.put(self.page.tap_connect(wearer), wearer, true);
        }
    }

    /// The Check screen names whose sensor it asks for. Start, or taking it off, gives it to the person being checked.
    fn hand_over(&mut self, act: impl FnOnce(&mut Page), is_certain: bool) {
        let (from, to) = (self.page.ward.holder().clone(), self.page.ward.checked().clone());
        let asked = if *self.page.ward.phase() == Phase::Changing { self.ledger.devices_of(&from) } else { Vec::new() };
        let is_off = asked.iter().any(|device| self.page.devices[device].bpm == Err(Reason::NoContact));
        act(&mut self.page);
        if !asked.is_empty() && (is_certain || is_off && *self.page.ward.phase() != Phase::Changing) {
            assert!(from.is_patient(), "the owner's device was passed on");
            // A cuff that was connected for the last patient after Next patient was not asked for.
            for device in asked.into_iter().filter(|device| self.page.devices[device].wearer == to) {
                assert!(!self.admitted.contains(&from), "a device was taken from the board");
                self.ledger.put(device, &to, false);
                self.handovers += 1;
            }
        }
    }

    fn on_a_device(&mut self, device: DeviceKey) {
        match self.rng.u32(..12) {
            0 => {
                self.page.disconnect(device);
                self.ledger.on.remove(&device);
            }
            1 => {
                let to = self.someone();
                self.page.send(Event::Reassign { device, to: to.clone() });
                self.ledger.put(device, &to, true);
            }
            2..=4 => {
                self.page.device(device).bpm = self.rng.choice([Ok(70.0), Ok(150.0), Err(Reason::NoContact)]).unwrap()
            }
            5..=8 if self.page.device(device).has_answered => {
                let of = Some(self.ledger.on[&device].clone()).filter(|_| !self.ledger.unconfirmed.contains(&device));
                self.ledger.readings.push((self.page.reads(device), device, of));
            }
            _ => self.page.answer(device),
        }
    }

    fn confirm(&mut self) {
        let Some(taken) = self.rng.choice(self.page.ward.readings()).map(|it| it.taken.clone()) else { return };
        let checked = self.page.ward.checked().clone();
        self.page.send(Event::Confirm(taken.clone()));
        let reading = self.ledger.readings.iter_mut().find(|reading| reading.0 == taken).unwrap();
        reading.2 = Some(checked.clone());
        let device = reading.1;
        if self.page.devices.get(&device).is_some_and(|it| it.wearer == checked) {
            self.ledger.put(device, &checked, true);
        }
    }

    fn act(&mut self) {
        let (checked, someone) = (self.page.ward.checked().clone(), self.someone());
        let is_changing = *self.page.ward.phase() == Phase::Changing;
        match self.rng.u32(..32) {
            0 => self.connect(&Wearer::Owner),
            1 | 2 => {
                self.page.send(Event::AwaitDevice);
                self.connect(&checked);
            }
            3 => {
                let new = self.page.stranger();
                self.page.send(Event::Admit(new.clone()));
                self.connect(&new);
                self.admitted.push(new);
            }
            4 => self.connect(&someone),
            5 => self.page.send(Event::CheckLeft),
            6 => {
                let stranger = self.page.stranger();
                self.page.send(Event::CheckOpened { stranger });
            }
            7 | 8 => self.page.send(Event::Begin(someone)),
            9 | 10 => self.hand_over(|page| page.send(Event::Start), true),
            11 => self.page.send(self.rng.choice([Event::Cancel, Event::Force, Event::RetrySaving]).unwrap()),
            12 => self.confirm(),
            13 | 14 => {
                let Some(attempt) = self.page.checks.last().map(|check| check.attempt) else { return };
                self.page.send(Event::Saved { attempt, outcome: Ok(RecordingId(attempt.to_string())) });
            }
            15 => {
                let Phase::Done(check) = self.page.ward.phase().clone() else { return };
                self.page.send(Event::Refiled { check, to: someone.clone() });
                self.ledger.rename(&checked, &someone);
            }
            16 => {
                let Some(person) = someone.person().cloned() else { return };
                let stand_in = self.page.stranger();
                self.page.send(Event::Erased { person, stand_in: stand_in.clone() });
                self.ledger.rename(&someone, &stand_in);
            }
            17 => {
                let Some(borrower) = self.page.ward.borrower().cloned() else { return };
                self.page.send(Event::TakeBack);
                self.ledger.devices_of(&borrower).into_iter().for_each(|it| self.ledger.put(it, &Wearer::Owner, true));
            }
            18 if !is_changing && someone.is_patient() => {
                let devices = self.ledger.devices_of(&Wearer::Owner);
                self.page.send(Event::CheckWith { devices: devices.clone(), patient: someone.clone() });
                devices.into_iter().for_each(|device| self.ledger.put(device, &someone, true));
            }
            19..=23 => {
                let seconds = self.rng.choice([0.3, 1.0, 2.0, 20.0, 70.0]).unwrap();
                self.hand_over(|page| page.jump(seconds), false);
            }
            _ => {
                let device = self.rng.choice(self.page.devices.keys().copied());
                device.into_iter().for_each(|device| self.on_a_device(device));
            }
        }
    }

    fn assert_nothing_is_astray(&self, checks_before: usize, checked_before: &Wearer) {
        for (key, device) in &self.page.devices {
            assert_eq!(device.wearer, self.ledger.on[key], "samples of {key:?}");
            assert_eq!(device.holds_readings, self.ledger.unconfirmed.contains(key), "readings of {key:?}");
        }
        for pending in self.page.ward.readings().iter().filter(|pending| pending.claim != Claim::Doubtful) {
            assert_eq!(self.ledger.whose(&pending.taken), Some(self.page.ward.checked()));
        }
        for check in &self.page.checks[checks_before..] {
            assert_eq!(check.of, *checked_before);
            assert!(check.span.start_s >= 0.0 && check.span.duration_s() >= 28.0, "{check:?}");
            check.readings.iter().for_each(|taken| assert_eq!(self.ledger.whose(taken), Some(&check.of)));
        }
    }
}

#[test]
fn nothing_reaches_anyone_but_the_person_it_was_connected_for_or_moved_to() {
    let (mut checks, mut scored, mut handovers) = (0, 0, 0);
    for seed in 0..400 {
        println!("seed {seed}");
        let mut user = User {
            page: Page::new(),
            ledger: Ledger::default(),
            rng: Rng::with_seed(seed),
            admitted: Vec::new(),
            handovers: 0,
        };
        for _ in 0..300 {
            let (checks_before, checked_before) = (user.page.checks.len(), user.page.ward.checked().clone());
            user.act();
            user.admitted.retain(|wearer| user.ledger.on.values().any(|on| on == wearer));
            user.assert_nothing_is_astray(checks_before, &checked_before);
        }
        checks += user.page.checks.len();
        scored += user.page.checks.iter().map(|check| check.readings.len()).sum::<usize>();
        handovers += user.handovers;
    }
    assert!(
        checks > 200 && scored > 20 && handovers > 200,
        "{checks} checks, {scored} readings, {handovers} handovers"
    );
}
