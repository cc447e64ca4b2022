//! The optional PIN of a shared device: what it hides, when it closes, and how fast it may be guessed.

use serde::{Deserialize, Serialize};
use tactus_record::{PersonId, Purpose, WallTime};

const SHORTEST_PIN: usize = 4;
const IDLE_S: f64 = 300.0;
const FREE_TRIES: u32 = 5;
const WAIT_S: f64 = 30.0;

/// Whether a closed lock hides a stored recording, on whichever screen: anything of a patient's, and any check.
pub fn hides(person: Option<&PersonId>, purpose: Purpose) -> bool {
    person.is_some() || purpose == Purpose::Check
}

/// What is stored of a PIN.
#[derive(Clone, Serialize, Deserialize)]
pub struct Pin {
    pub salt: String,
    hash: Vec<u8>,
    wrong_tries: u32,
    last_try: WallTime,
}

impl Pin {
    pub fn check_new(pin: &str, again: &str) -> Result<(), String> {
        if pin.chars().count() < SHORTEST_PIN {
            return Err(format!("A PIN needs at least {SHORTEST_PIN} characters."));
        }
        if pin == again { Ok(()) } else { Err("The two PINs differ.".into()) }
    }

    pub fn new(salt: String, hash: Vec<u8>, now: WallTime) -> Self {
        Self { salt, hash, wrong_tries: 0, last_try: now }
    }

    /// Counts the try, so store the PIN again afterwards.
    pub fn try_hash(&mut self, hash: &[u8], now: WallTime) -> Result<(), String> {
        if self.wrong_tries >= FREE_TRIES && (0.0..WAIT_S).contains(&now.since_s(self.last_try)) {
            return Err(format!("Too many wrong tries. Wait {WAIT_S} seconds."));
        }
        let is_right = hash == self.hash;
        (self.wrong_tries, self.last_try) = (if is_right { 0 } else { self.wrong_tries.saturating_add(1) }, now);
        if is_right { Ok(()) } else { Err("That is not the PIN.".into()) }
    }
}

/// Whether the PIN has been given lately. It starts closed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Latch {
    /// Absent while it is closed.
    last_touch: Option<WallTime>,
}

impl Latch {
    pub fn opened(now: WallTime) -> Self {
        Self { last_touch: Some(now) }
    }

    pub fn is_open(self) -> bool {
        self.last_touch.is_some()
    }

    pub fn at(self, now: WallTime) -> Self {
        Self { last_touch: self.last_touch.filter(|&touched| now.since_s(touched) <= IDLE_S) }
    }

    /// Timers stop while a tablet sleeps, so the touch that wakes it does not count as use.
    pub fn touched(self, now: WallTime) -> Self {
        Self { last_touch: self.at(now).last_touch.and(Some(now)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(seconds: f64) -> WallTime {
        WallTime::default().plus_s(seconds)
    }

    #[test]
    fn hides_a_patients_night_and_not_the_owners() {
        assert!(hides(Some(&PersonId("ann".into())), Purpose::default()));
        assert!(hides(None, Purpose::Check));
        assert!(!hides(None, Purpose::default()));
    }

    #[test]
    fn closes_after_five_idle_minutes_even_if_no_timer_ran() {
        let latch = Latch::opened(at(0.0)).touched(at(299.0));
        assert!(latch.at(at(599.0)).is_open());
        assert!(!latch.at(at(600.0)).is_open());
        assert!(!latch.touched(at(600.0)).is_open());
        assert!(!Latch::default().touched(at(0.0)).is_open());
    }

    #[test]
    fn after_five_wrong_tries_even_the_right_pin_waits() {
        let mut pin = Pin::new("salt".into(), vec![1], at(0.0));
        (0..5).for_each(|_| assert_eq!(pin.try_hash(&[2], at(1.0)), Err("That is not the PIN.".into())));
        assert_eq!(pin.try_hash(&[1], at(30.0)), Err("Too many wrong tries. Wait 30 seconds.".into()));
        assert_eq!(pin.try_hash(&[1], at(31.0)), Ok(()));
        assert_eq!(pin.try_hash(&[2], at(32.0)), Err("That is not the PIN.".into()));
    }

    #[test]
    fn a_new_pin_is_long_enough_and_typed_twice() {
        assert!(Pin::check_new("123", "123").is_err() && Pin::check_new("1234", "1235").is_err());
        assert_eq!(Pin::check_new("王芳王芳", "王芳王芳"), Ok(()));
    }
}
