//! Each device and its wearer, and the patients on the board.

use crate::{DeviceKey, Effect, Wearer};

/// How sure it is that what a device reads is its wearer's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hold {
    /// It was connected for them, or the user said that it is on them.
    Own,
    /// It is wanted for the next patient, and has not left this one yet.
    Leaving,
    /// It came from the last patient, and a cuff may still be sending their reading.
    PassedOn,
}

#[derive(Clone, Debug)]
pub(crate) struct Worn {
    pub(crate) device: DeviceKey,
    pub(crate) wearer: Wearer,
    pub(crate) hold: Hold,
    /// What `hold` was before the device was wanted for someone else.
    kept_hold: Hold,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Roster {
    worn: Vec<Worn>,
    board: Vec<Wearer>,
}

impl Roster {
    pub(crate) fn add(&mut self, device: DeviceKey, wearer: Wearer) {
        self.worn.push(Worn { device, wearer, hold: Hold::Own, kept_hold: Hold::Own });
    }

    pub(crate) fn remove(&mut self, device: DeviceKey) -> Option<Wearer> {
        let place = self.worn.iter().position(|worn| worn.device == device)?;
        Some(self.worn.remove(place).wearer)
    }

    pub(crate) fn get(&self, device: DeviceKey) -> Option<&Worn> {
        self.worn.iter().find(|worn| worn.device == device)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Worn> {
        self.worn.iter()
    }

    pub(crate) fn is_wearing(&self, wearer: &Wearer) -> bool {
        self.worn.iter().any(|worn| worn.wearer == *wearer)
    }

    pub(crate) fn leaving(&self) -> impl Iterator<Item = &Worn> {
        self.worn.iter().filter(|worn| worn.hold == Hold::Leaving)
    }

    /// Marks exactly the devices that `is_leaving` picks.
    pub(crate) fn set_leaving(&mut self, is_leaving: impl Fn(&Worn) -> bool) {
        for worn in &mut self.worn {
            worn.hold = if is_leaving(worn) { Hold::Leaving } else { worn.kept_hold };
        }
    }

    /// Puts the devices that `is_moved` picks on `to`. Without a new `hold`, each keeps its own.
    pub(crate) fn put_on(
        &mut self,
        to: &Wearer,
        hold: Option<Hold>,
        is_moved: &dyn Fn(&Worn) -> bool,
        effects: &mut Vec<Effect>,
    ) {
        for worn in self.worn.iter_mut().filter(|worn| is_moved(worn)) {
            let hold = hold.unwrap_or(worn.kept_hold);
            *worn = Worn { device: worn.device, wearer: to.clone(), hold, kept_hold: hold };
            effects.push(Effect::Move { device: worn.device, to: to.clone(), holds_readings: hold == Hold::PassedOn });
        }
    }

    pub(crate) fn is_on_board(&self, wearer: &Wearer) -> bool {
        self.board.contains(wearer)
    }

    pub(crate) fn admit(&mut self, wearer: &Wearer) {
        if wearer.is_patient() && !self.is_on_board(wearer) {
            self.board.push(wearer.clone());
        }
    }

    pub(crate) fn discharge(&mut self, wearer: &Wearer) {
        self.board.retain(|member| member != wearer);
    }
}
