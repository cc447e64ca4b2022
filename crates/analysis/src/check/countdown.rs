//! When a check starts and ends, and what to tell the person holding the sensor.

use crate::danger::Warning;
use tactus_record::{Reading, Reason, Signal};

const GOOD_TO_START_S: u32 = 2;
/// A strip with a longer bad stretch is seldom readable, so it is better begun again.
const BAD_TO_RESTART_S: u32 = 6;

/// A strip with a warning starts this long before it if it can, and runs at least this long after it is raised.
const BEFORE_WARNING_S: f64 = 10.0;
const AFTER_WARNING_S: u32 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CountdownStage {
    Waiting,
    Counting { left_s: u32 },
    Done,
}

#[derive(Clone, Debug)]
pub struct Countdown {
    length_s: u32,
    stage: CountdownStage,
    good_s: u32,
    bad_s: u32,
    /// The user chose to record whatever comes: a very abnormal rhythm can look like a poor signal.
    forced: bool,
    is_warned: bool,
    /// Since it was made, through any restarts.
    elapsed_s: u32,
}

impl Countdown {
    pub const LENGTHS_S: [u32; 3] = [30, 60, 120];

    pub fn new(length_s: u32) -> Self {
        Self {
            length_s,
            stage: CountdownStage::Waiting,
            good_s: 0,
            bad_s: 0,
            forced: false,
            is_warned: false,
            elapsed_s: 0,
        }
    }

    pub fn stage(&self) -> CountdownStage {
        self.stage
    }

    /// Starts at the next second, and does not start again however poor the signal.
    pub fn force(&mut self) {
        self.forced = true;
    }

    /// Call while a warning stands, with the time on its timeline. The check no longer starts again, and ends when
    /// its length holds the warning and the beats before it.
    pub fn warn(&mut self, warning: &Warning, now_s: f64) {
        if std::mem::replace(&mut self.is_warned, true) {
            return;
        }
        let past_s = ((now_s - warning.span.start_s + BEFORE_WARNING_S) as u32).min(self.elapsed_s);
        let left_s = match self.stage {
            CountdownStage::Waiting => self.length_s,
            CountdownStage::Counting { left_s } => left_s,
            CountdownStage::Done => return,
        };
        let left_s = left_s.min(self.length_s.saturating_sub(past_s)).max(AFTER_WARNING_S);
        (self.stage, self.forced) = (CountdownStage::Counting { left_s }, true);
    }

    /// Call once a second with the signal's quality.
    pub fn second(&mut self, quality: Reading<()>) -> CountdownStage {
        self.elapsed_s += 1;
        (self.good_s, self.bad_s) = if quality.is_ok() { (self.good_s + 1, 0) } else { (0, self.bad_s + 1) };
        self.stage = match self.stage {
            CountdownStage::Waiting if self.forced || self.good_s >= GOOD_TO_START_S => {
                CountdownStage::Counting { left_s: self.length_s }
            }
            CountdownStage::Waiting => CountdownStage::Waiting,
            CountdownStage::Counting { .. } if self.bad_s >= BAD_TO_RESTART_S && !self.forced => {
                CountdownStage::Waiting
            }
            CountdownStage::Counting { left_s: 0 | 1 } | CountdownStage::Done => CountdownStage::Done,
            CountdownStage::Counting { left_s } => CountdownStage::Counting { left_s: left_s - 1 },
        };
        self.stage
    }
}

/// What to do about a poor signal.
pub fn coaching(reason: Reason, signal: Option<Signal>) -> &'static str {
    use Reason::*;
    let optical = matches!(signal, Some(Signal::Ppg | Signal::Infrared | Signal::PulseInterval));
    match reason {
        NoSensor => "Connect a device that measures the heart.",
        Settling | TooShort => "Sit still, with the arms resting.",
        LinkLost | PacketsLost | NoData | Interrupted => "Bring the device closer, and see that it is switched on.",
        SensorFault | Damaged => "Switch the device off and on again.",
        Motion => "Rest the arm on something firm, and do not talk.",
        Clipping if optical => "Press more lightly, and shade the sensor from bright light.",
        NoContact | NotWorn if optical => "Cover the whole sensor with bare skin.",
        _ if optical => "Warm the hand, and keep it still with light, even pressure.",
        NoClearBeats | WeakSignal => {
            "See how the person is. If they are well, moisten the electrodes and fit them snugly."
        }
        NoContact | NotWorn | Clipping => "Moisten the electrodes, and fit them snugly on bare skin.",
        _ => "Relax the arms and shoulders, keep still, and move away from mains cables.",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(countdown: &mut Countdown, seconds: u32, quality: Reading<()>) -> CountdownStage {
        (0..seconds).map(|_| countdown.second(quality)).last().unwrap()
    }

    #[test]
    fn starts_on_a_steady_good_signal_and_runs_its_length() {
        for length_s in Countdown::LENGTHS_S {
            let mut countdown = Countdown::new(length_s);
            assert_eq!(after(&mut countdown, 1, Ok(())), CountdownStage::Waiting);
            assert_eq!(after(&mut countdown, 300, Err(Reason::NoContact)), CountdownStage::Waiting);
            assert_eq!(after(&mut countdown, 2, Ok(())), CountdownStage::Counting { left_s: length_s });
            assert_eq!(after(&mut countdown, length_s - 1, Ok(())), CountdownStage::Counting { left_s: 1 });
            assert_eq!(after(&mut countdown, 1, Ok(())), CountdownStage::Done);
            assert_eq!(after(&mut countdown, 20, Err(Reason::Noise)), CountdownStage::Done);
        }
    }

    #[test]
    fn rides_out_a_short_disturbance_and_starts_again_after_a_long_one() {
        let mut countdown = Countdown::new(30);
        after(&mut countdown, 2, Ok(()));
        assert_eq!(after(&mut countdown, 5, Err(Reason::Noise)), CountdownStage::Counting { left_s: 25 });
        after(&mut countdown, 1, Ok(()));
        assert_eq!(after(&mut countdown, 6, Err(Reason::Noise)), CountdownStage::Waiting);
        assert_eq!(after(&mut countdown, 2, Ok(())), CountdownStage::Counting { left_s: 30 });
    }

    #[test]
    fn a_forced_check_records_a_poor_signal_to_the_end() {
        let mut countdown = Countdown::new(30);
        countdown.force();
        assert_eq!(after(&mut countdown, 30, Err(Reason::Noise)), CountdownStage::Counting { left_s: 1 });
        assert_eq!(after(&mut countdown, 1, Err(Reason::Noise)), CountdownStage::Done);
    }

    fn warning(start_s: f64, raised_s: f64) -> Warning {
        Warning {
            kind: crate::danger::WarningKind::FastWide,
            span: tactus_record::Span::new(start_s, raised_s),
            raised_s,
        }
    }

    #[test]
    fn a_warning_ends_the_restarts_and_the_strip_reaches_back_to_before_it() {
        let mut countdown = Countdown::new(30);
        after(&mut countdown, 20, Ok(()));
        assert_eq!(after(&mut countdown, 8, Err(Reason::Noise)), CountdownStage::Waiting);
        countdown.warn(&warning(20.0, 28.0), 28.0);
        assert_eq!(after(&mut countdown, 11, Err(Reason::Noise)), CountdownStage::Counting { left_s: 1 });
        countdown.warn(&warning(20.0, 28.0), 39.0);
        assert_eq!(after(&mut countdown, 1, Err(Reason::Noise)), CountdownStage::Done);
    }

    #[test]
    fn a_warning_neither_shortens_a_strip_nor_falls_off_its_end() {
        let mut early = Countdown::new(30);
        after(&mut early, 3, Err(Reason::NoClearBeats));
        early.warn(&warning(0.0, 7.0), 500.0);
        assert_eq!(early.stage(), CountdownStage::Counting { left_s: 27 });
        let mut late = Countdown::new(30);
        after(&mut late, 31, Ok(()));
        late.warn(&warning(24.0, 31.0), 31.0);
        assert_eq!(late.stage(), CountdownStage::Counting { left_s: AFTER_WARNING_S });
    }

    #[test]
    fn coaching_suits_the_sensor() {
        assert!(coaching(Reason::NoContact, Some(Signal::Ecg)).contains("electrodes"));
        assert!(Reason::ALL.iter().all(|&reason| !coaching(reason, Some(Signal::Ppg)).contains("electrodes")));
    }
}
