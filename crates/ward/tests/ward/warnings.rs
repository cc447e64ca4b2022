//! When a warning about an ECG shows and sounds, and what it does to a check.

use crate::page::{Page, patient};
use tactus_analysis::check::{Alert, CountdownStage, Limits};
use tactus_analysis::danger::{Warning, WarningKind};
use tactus_record::{Reason, Span};
use tactus_ward::{DeviceKey, Event, Phase, Sound, Wearer};

fn warn(page: &mut Page, strap: DeviceKey, kind: WarningKind) {
    let raised_s = page.now.s + 1.0;
    page.device(strap).warning = Some(Warning::new(kind, Span::new(raised_s - 7.0, raised_s), raised_s));
    page.device(strap).bpm = Err(Reason::NoClearBeats);
}

fn wearing(wearer: &Wearer) -> (Page, DeviceKey) {
    let mut page = Page::new();
    let strap = page.connect(wearer);
    page.pass(20);
    (page, strap)
}

/// What sounds in the next so many seconds.
fn heard(page: &mut Page, seconds: u32) -> Vec<Sound> {
    page.sounds.clear();
    page.pass(seconds);
    page.sounds.iter().map(|&(_, sound)| sound).collect()
}

#[test]
fn a_warning_shows_for_everyone_and_sounds_at_once_wherever_limits_would() {
    for (wearer, limits, count) in [(patient("ann"), None, 3), (Wearer::Owner, None, 0), (Wearer::Owner, Some(()), 3)] {
        let (mut page, strap) = wearing(&wearer);
        limits
            .into_iter()
            .for_each(|()| page.send(Event::SetLimits { wearer: Wearer::Owner, limits: Some(Limits::default()) }));
        warn(&mut page, strap, WarningKind::FastWide);
        assert_eq!(heard(&mut page, 5), vec![Sound::Warning; count], "{wearer:?}");
        assert!(matches!(page.ward.warnings(), [warned] if !warned.has_ended && warned.is_audible == (count > 0)));
    }
}

#[test]
fn it_is_not_called_a_lost_signal_and_no_limit_sounds_over_it() {
    let (mut page, strap) = wearing(&patient("ann"));
    warn(&mut page, strap, WarningKind::NoBeats);
    assert!(heard(&mut page, 30).iter().all(|&sound| sound == Sound::Warning));
    assert_eq!(page.ward.standing().count(), 0);
    page.device(strap).bpm = Ok(190.0);
    assert!(heard(&mut page, 10).iter().all(|&sound| sound == Sound::Warning));
    assert_eq!(page.ward.standing().next().unwrap().alerts, [Alert::HighRate(130.0)]);
}

#[test]
fn silence_lasts_two_minutes_and_a_new_warning_still_sounds() {
    let (mut page, strap) = wearing(&patient("ann"));
    warn(&mut page, strap, WarningKind::FastWide);
    page.pass(1);
    let session = page.ward.warnings()[0].session.clone();
    page.send(Event::Silence(session.clone()));
    assert_eq!(heard(&mut page, 120), []);
    assert_eq!(heard(&mut page, 1), [Sound::Warning]);
    page.send(Event::Silence(session));
    warn(&mut page, strap, WarningKind::NoBeats);
    assert_eq!(heard(&mut page, 1), [Sound::Warning]);
}

#[test]
fn one_that_has_ended_stays_in_silence_until_it_is_dismissed_and_one_that_stands_cannot_be() {
    let (mut page, strap) = wearing(&patient("ann"));
    warn(&mut page, strap, WarningKind::NoBeats);
    page.pass(1);
    let dismiss = Event::DismissWarning(page.ward.warnings()[0].session.clone());
    page.send(dismiss.clone());
    (page.device(strap).warning, page.device(strap).bpm) = (None, Ok(70.0));
    assert_eq!(heard(&mut page, 600), []);
    assert!(matches!(page.ward.warnings(), [warned] if warned.has_ended));
    page.send(dismiss);
    assert_eq!(page.ward.warnings(), []);
}

#[test]
fn a_check_that_had_started_again_is_kept_with_the_warning_and_the_beats_before_it() {
    let mut page = Page::new();
    page.send(Event::Begin(patient("ann")));
    let strap = page.connect(&patient("ann"));
    page.pass(20);
    page.device(strap).bpm = Err(Reason::Noise);
    page.pass(6);
    assert_eq!(*page.ward.phase(), Phase::Measuring(CountdownStage::Waiting));
    warn(&mut page, strap, WarningKind::FastWide);
    page.pass(20);
    assert_eq!(page.checks.iter().map(|check| check.span).collect::<Vec<_>>(), [Span::new(8.0, 38.0)]);
}
