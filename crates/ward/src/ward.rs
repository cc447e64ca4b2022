//! The rules that join devices, the check in progress and limits.

use crate::alerts::Alerts;
use crate::roster::{Hold, Roster, Worn};
use crate::visit::Visit;
use crate::warnings::{Warned, Warnings};
use crate::{Claim, DeviceKey, Effect, Event, Pending, Phase, SessionAlerts, Snapshot, Wearer, is_taken_once};
use tactus_analysis::check::{Limits, Taken};
use tactus_record::HostTime;

#[derive(Clone, Debug)]
pub struct Ward {
    roster: Roster,
    visit: Visit,
    alerts: Alerts,
    warnings: Warnings,
}

impl Ward {
    /// `first` is whom the first check will be of.
    pub fn new(first: Wearer) -> Self {
        Self {
            roster: Roster::default(),
            visit: Visit::new(first),
            alerts: Alerts::default(),
            warnings: Warnings::default(),
        }
    }

    /// The person being checked.
    pub fn checked(&self) -> &Wearer {
        &self.visit.wearer
    }

    /// Whose devices the Check screen shows: the last patient's until they are handed over.
    pub fn holder(&self) -> &Wearer {
        self.roster.leaving().next().map_or(self.checked(), |worn| &worn.wearer)
    }

    /// The patient who has the check's devices, unless they were put on the board to keep them.
    pub fn borrower(&self) -> Option<&Wearer> {
        Some(self.holder()).filter(|holder| self.lends_devices(holder) && self.roster.is_wearing(holder))
    }

    pub fn phase(&self) -> &Phase {
        &self.visit.phase
    }

    pub fn length_s(&self) -> u32 {
        self.visit.length_s
    }

    pub fn readings(&self) -> &[Pending] {
        &self.visit.readings.0
    }

    /// Those who wear a device or are about to, each once.
    pub fn patients(&self) -> Vec<Wearer> {
        let mut patients = Vec::new();
        for Worn { wearer, .. } in self.roster.all() {
            if wearer.is_patient() && !patients.contains(wearer) {
                patients.push(wearer.clone());
            }
        }
        patients
    }

    /// Absent when the wearer is not watched.
    pub fn limits_of(&self, wearer: &Wearer) -> Option<Limits> {
        self.alerts.limits_of(wearer)
    }

    pub fn standing(&self) -> impl Iterator<Item = &SessionAlerts> {
        self.alerts.standing()
    }

    pub fn warnings(&self) -> &[Warned] {
        self.warnings.all()
    }

    pub fn handle(&mut self, now: HostTime, event: Event) -> Vec<Effect> {
        let (mut effects, patients) = (Vec::new(), self.patients());
        self.apply(now, event, &mut effects);
        // A patient's place on the board and their limits last while they wear something.
        for gone in patients.iter().filter(|patient| !self.roster.is_wearing(patient)).collect::<Vec<_>>() {
            self.roster.discharge(gone);
            self.alerts.forget_limits(gone);
        }
        if self.visit.phase != Phase::Changing {
            self.roster.set_leaving(|_| false);
        } else if self.roster.leaving().next().is_none() {
            self.visit.abandon();
        }
        effects
    }

    fn apply(&mut self, now: HostTime, event: Event, effects: &mut Vec<Effect>) {
        match event {
            Event::Connecting { device, wearer } => self.roster.add(device, wearer),
            Event::Disconnected(device) => self.disconnect(device),
            Event::Second(snapshot) => self.look(now, &snapshot, effects),
            Event::SessionEnded(session) => {
                self.alerts.end(&session);
                self.warnings.end(&session);
            }
            Event::Reading { device, taken } => self.take_in(device, taken),

            Event::CheckOpened { stranger } => {
                // With nothing connected, the last patient has gone: whoever comes now is someone new.
                if !self.has_devices() && !self.visit.is_measuring() && self.visit.phase != Phase::Saving {
                    self.begin(stranger);
                }
            }
            Event::CheckLeft if !self.has_devices() => self.visit.abandon(),
            Event::Begin(next) => self.begin(next),
            Event::AwaitDevice if self.visit.phase != Phase::Changing => self.visit.measure(),
            Event::CheckLeft | Event::AwaitDevice => {}
            Event::Start => self.start(effects),
            Event::Cancel => self.visit.enter(Phase::Idle),
            Event::Force => self.visit.force(),
            Event::SetLength { length_s } => {
                self.visit.length_s = length_s;
                if self.visit.is_measuring() {
                    self.visit.measure();
                }
            }
            Event::Saved { attempt, outcome } => effects.extend(self.visit.saved(attempt, outcome)),
            Event::RetrySaving => effects.extend(self.visit.retry_saving()),
            Event::Confirm(taken) => self.confirm(&taken, effects),
            Event::Drop(taken) => drop(self.visit.readings.remove(&taken)),

            Event::Admit(wearer) => self.roster.admit(&wearer),
            Event::CheckWith { devices, patient } => {
                self.roster.put_on(&patient, Some(Hold::Own), &|worn| devices.contains(&worn.device), effects);
                self.begin(patient);
            }
            Event::TakeBack => {
                let Some(borrower) = self.borrower().cloned() else { return };
                self.roster.put_on(&Wearer::Owner, Some(Hold::Own), &|worn| worn.wearer == borrower, effects);
                self.visit.turn_to(self.checked().clone(), Phase::Idle);
            }
            Event::Reassign { device, to } => self.reassign(device, &to, effects),
            // The check was of someone else, so that is who has its devices on, and whom to check again.
            Event::Refiled { check, to } if self.visit.phase == Phase::Done(check.clone()) => {
                self.rename(&self.checked().clone(), &to, effects);
            }
            Event::Refiled { .. } => {}
            Event::Erased { person, stand_in } => {
                let gone = Wearer::Patient(person);
                if *self.checked() == gone {
                    self.visit.turn_to(gone.clone(), Phase::Idle);
                }
                self.rename(&gone, &stand_in, effects);
            }

            Event::SetLimits { wearer, limits } => self.alerts.set_limits(wearer, limits),
            Event::Silence(session) => {
                self.alerts.silence(now, &session);
                self.warnings.silence(now, &session);
            }
            Event::DismissWarning(session) => self.warnings.dismiss(&session),
        }
    }

    fn has_devices(&self) -> bool {
        self.roster.is_wearing(self.holder())
    }

    fn lends_devices(&self, wearer: &Wearer) -> bool {
        wearer.is_patient() && !self.roster.is_on_board(wearer)
    }

    fn disconnect(&mut self, device: DeviceKey) {
        if self.roster.remove(device).is_some_and(|wearer| wearer == *self.checked()) && !self.has_devices() {
            self.visit.readings.0.clear();
            self.visit.abandon();
        }
    }

    /// Someone who wears nothing is to get the last patient's devices, unless that patient is on the board.
    fn begin(&mut self, next: Wearer) {
        let lender = self.borrower().filter(|_| !self.roster.is_wearing(&next)).cloned();
        self.roster.set_leaving(|worn| Some(&worn.wearer) == lender.as_ref());
        self.visit.turn_to(next, Phase::Changing);
        if lender.is_none() {
            self.visit.measure();
        }
    }

    fn start(&mut self, effects: &mut Vec<Effect>) {
        self.roster.put_on(&self.visit.wearer, Some(Hold::PassedOn), &|worn| worn.hold == Hold::Leaving, effects);
        self.visit.measure();
    }

    fn look(&mut self, now: HostTime, snapshot: &Snapshot, effects: &mut Vec<Effect>) {
        let is_checked = snapshot.is_main && snapshot.wearer == *self.holder();
        let is_changing = is_checked && self.visit.phase == Phase::Changing;
        let limit = self.alerts.look(now, snapshot, is_changing).filter(|_| snapshot.warning.is_none());
        let warning = self.warnings.look(now, snapshot, self.limits_of(&snapshot.wearer).is_some());
        effects.extend(warning.or(limit).map(Effect::Play));
        if is_changing && self.visit.sees_it_off(snapshot) {
            self.start(effects);
        } else if is_checked && self.visit.is_measuring() {
            self.visit.count_down(snapshot, effects);
        }
    }

    fn take_in(&mut self, device: DeviceKey, taken: Taken) {
        let Some(worn) = self.roster.get(device) else { return };
        let is_theirs = worn.wearer == *self.checked();
        let claim = match (worn.hold, is_taken_once(taken.vital)) {
            (Hold::Leaving, true) => Claim::Doubtful,
            (Hold::PassedOn, true) if is_theirs => Claim::Doubtful,
            _ if is_theirs => Claim::Own,
            _ => return,
        };
        self.visit.readings.add(Pending { taken, claim, device });
    }

    /// To confirm a reading is also to say that its device is on this person now.
    fn confirm(&mut self, taken: &Taken, effects: &mut Vec<Effect>) {
        let Some(pending) = self.visit.readings.remove(taken) else { return };
        let (to, device) = (self.checked().clone(), pending.device);
        let is_unsure = |worn: &Worn| worn.hold == Hold::Leaving || worn.hold == Hold::PassedOn && worn.wearer == to;
        self.roster.put_on(&to, Some(Hold::Own), &|worn| worn.device == device && is_unsure(worn), effects);
        self.visit.readings.add(Pending { claim: Claim::Confirmed, ..pending });
    }

    fn reassign(&mut self, device: DeviceKey, to: &Wearer, effects: &mut Vec<Effect>) {
        let Some(from) = self.roster.get(device).map(|worn| worn.wearer.clone()) else { return };
        self.pass_limits(&from, to);
        self.roster.admit(to);
        self.roster.put_on(to, Some(Hold::Own), &|worn| worn.device == device, effects);
        // What it has read or recorded so far may not be the checked person's after all.
        self.visit.readings.0.retain(|pending| pending.device != device);
        if from == *self.checked() && self.visit.is_measuring() {
            self.visit.abandon();
        }
    }

    /// The body that was known as `from` is `to`'s.
    fn rename(&mut self, from: &Wearer, to: &Wearer, effects: &mut Vec<Effect>) {
        self.pass_limits(from, to);
        if self.roster.is_on_board(from) {
            self.roster.admit(to);
        }
        self.roster.put_on(to, None, &|worn| worn.wearer == *from, effects);
        if self.checked() == from {
            self.visit.wearer = to.clone();
        }
    }

    fn pass_limits(&mut self, from: &Wearer, to: &Wearer) {
        if let Some(limits) = self.limits_of(from).filter(|_| to.is_patient() && !self.roster.is_wearing(to)) {
            self.alerts.set_limits(to.clone(), Some(limits));
        }
    }
}
