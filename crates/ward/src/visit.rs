//! The check in progress: whom it is of, and how far it has got.

use crate::readings::Readings;
use crate::{Effect, Snapshot, Sound, Wearer};
use tactus_analysis::check::{Countdown, CountdownStage, Taken};
use tactus_record::{Reason, RecordingId, Span};

/// A check ends this long before its countdown does, so that its last samples have arrived.
const DELIVERY_S: f64 = 2.0;
/// With no contact for this long, the sensor has been taken off.
const OFF_S: f64 = 2.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Phase {
    /// Until the Check screen is opened, or after a check was cancelled.
    Idle,
    /// The sensor may still be on the last patient, and counts as theirs.
    Changing,
    Measuring(CountdownStage),
    Saving,
    /// With why storage refused it.
    Unsaved(String),
    Done(RecordingId),
}

/// A countdown, timed on one session's timeline.
#[derive(Clone, Debug)]
struct Run {
    session: RecordingId,
    countdown: Countdown,
    since_s: f64,
    counted_s: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Visit {
    pub(crate) wearer: Wearer,
    pub(crate) phase: Phase,
    pub(crate) length_s: u32,
    pub(crate) readings: Readings,
    run: Option<Run>,
    is_forced: bool,
    off_since_s: Option<f64>,
    /// Counts saves, so that the answer to one that the user has moved on from is told apart.
    attempt: u32,
    being_saved: Vec<Taken>,
}

impl Visit {
    pub(crate) fn new(wearer: Wearer) -> Self {
        Self {
            wearer,
            phase: Phase::Idle,
            length_s: Countdown::LENGTHS_S[0],
            readings: Readings::default(),
            run: None,
            is_forced: false,
            off_since_s: None,
            attempt: 0,
            being_saved: Vec::new(),
        }
    }

    pub(crate) fn turn_to(&mut self, wearer: Wearer, phase: Phase) {
        (self.wearer, self.readings) = (wearer, Readings::default());
        self.enter(phase);
    }

    pub(crate) fn enter(&mut self, phase: Phase) {
        (self.phase, self.run, self.is_forced, self.off_since_s) = (phase, None, false, None);
    }

    /// Starts the countdown afresh.
    pub(crate) fn measure(&mut self) {
        self.enter(Phase::Measuring(CountdownStage::Waiting));
    }

    pub(crate) fn is_measuring(&self) -> bool {
        matches!(self.phase, Phase::Measuring(_))
    }

    /// Stops waiting for a check that nobody is there to take.
    pub(crate) fn abandon(&mut self) {
        if self.is_measuring() || self.phase == Phase::Changing {
            self.enter(Phase::Idle);
        }
    }

    pub(crate) fn force(&mut self) {
        self.is_forced = true;
    }

    /// Tells whether the last patient's sensor has come off.
    pub(crate) fn sees_it_off(&mut self, snapshot: &Snapshot) -> bool {
        let is_off = matches!(snapshot.quality, Err(Reason::NoContact | Reason::NotWorn));
        self.off_since_s = self.off_since_s.or(Some(snapshot.elapsed_s)).filter(|_| is_off);
        self.off_since_s.is_some_and(|since_s| snapshot.elapsed_s - since_s >= OFF_S)
    }

    pub(crate) fn count_down(&mut self, snapshot: &Snapshot, effects: &mut Vec<Effect>) {
        self.run.take_if(|run| run.session != snapshot.session);
        let run = self.run.get_or_insert_with(|| Run {
            session: snapshot.session.clone(),
            countdown: Countdown::new(self.length_s),
            since_s: snapshot.elapsed_s,
            counted_s: snapshot.elapsed_s,
        });
        if self.is_forced {
            run.countdown.force();
        }
        snapshot.warning.iter().for_each(|warning| run.countdown.warn(warning, run.counted_s));
        while run.counted_s < snapshot.elapsed_s && run.countdown.stage() != CountdownStage::Done {
            run.counted_s += 1.0;
            run.countdown.second(snapshot.quality);
        }
        self.phase = Phase::Measuring(run.countdown.stage());
        if run.countdown.stage() == CountdownStage::Done {
            let end_s = run.counted_s - DELIVERY_S;
            let span = Span::new((end_s - f64::from(self.length_s)).max(run.since_s), end_s);
            self.being_saved = self.readings.for_result();
            let (attempt, readings) = (self.begin_saving(), self.being_saved.clone());
            effects.push(Effect::Play(Sound::CheckDone));
            effects.push(Effect::Save { attempt, session: snapshot.session.clone(), span, readings });
        }
    }

    fn begin_saving(&mut self) -> u32 {
        self.enter(Phase::Saving);
        self.attempt += 1;
        self.attempt
    }

    pub(crate) fn retry_saving(&mut self) -> Option<Effect> {
        matches!(self.phase, Phase::Unsaved(_)).then(|| Effect::SaveAgain { attempt: self.begin_saving() })
    }

    pub(crate) fn saved(&mut self, attempt: u32, outcome: Result<RecordingId, String>) -> Option<Effect> {
        if attempt != self.attempt || self.phase != Phase::Saving {
            return outcome.err().map(Effect::ShowError);
        }
        self.enter(outcome.clone().map_or_else(Phase::Unsaved, Phase::Done));
        let id = outcome.ok()?;
        self.readings.0.retain(|pending| !self.being_saved.contains(&pending.taken));
        Some(Effect::ShowResult(id))
    }
}
