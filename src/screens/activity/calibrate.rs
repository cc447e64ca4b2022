//! The calibration walk, and posture calibration.

use super::now::connect_first;
use crate::browser::sound;
use crate::charts::Ink;
use crate::panels::activity::{HOME, units};
use crate::preferences::body;
use crate::services::activity::{KEPT_S, Tracked, with_owners};
use crate::services::memory;
use crate::services::session::{self, Session};
use crate::state::watch;
use crate::ui;
use leptos::prelude::*;
use tactus_analysis::motion::{Body, CALIBRATION_STEPS, PostureCalibration, steady_gravity};
use tactus_record::{Reason, Site, Span};

/// The time to get into a pose after the tap, and then to hold it.
const SETTLE_S: f64 = 1.0;
const HOLD_S: f64 = 3.0;

/// How an attempt ended, as a sentence.
type Outcome = RwSignal<Option<Result<String, &'static str>>>;

fn walk_m() -> RwSignal<Option<f32>> {
    memory::kept("calibration walk's length")
}

/// Shows `steps` while the owner's session has what they need, and starts them afresh if the session changes.
fn frame(
    title: &str,
    has_sensor: fn(Session) -> bool,
    otherwise: &'static str,
    steps: fn(Session, Outcome) -> AnyView,
    saved: AnyView,
) -> AnyView {
    let outcome = Outcome::new(None);
    let usable = Memo::new(move |_| session::owners().filter(|&session| has_sensor(session)));
    let steps = move || match usable.get() {
        Some(session) => untrack(|| steps(session, outcome)),
        None => connect_first(otherwise),
    };
    let said = move || {
        outcome.get().map(|said| said.map_or_else(|why| ui::notice("error", why), |text| ui::notice("info", text)))
    };
    ui::sub_page(HOME, title, view! { <section class="card narrow">{ui::live(said)}{ui::live(steps)}{saved}</section> })
}

/// Keeps a calibration, unless it is of the simulated wearer.
fn keep(session: Session, calibrated: Body, result: &str) -> String {
    if session.is_demo() {
        return format!("{result} This is the demo, so it was not saved.");
    }
    body().set(calibrated);
    format!("{result} Saved.")
}

fn forget_button(is_saved: fn(&Body) -> bool, text: &'static str, forget: fn(&mut Body)) -> AnyView {
    ui::live(move || {
        let button = || ui::button("", "Forget it", move || body().update(forget));
        is_saved(&body().read()).then(|| view! { <div class="row"><p class="grow muted">{text}</p>{button()}</div> })
    })
}

pub(super) fn walk_screen() -> AnyView {
    let has_sensor = |_| with_owners(|tracked| tracked.log.steps()).flatten().is_some();
    let text = "Distance follows your last calibration walk, not your height.";
    let saved = forget_button(|body| body.stride_height_cm.is_some(), text, |body| body.stride_height_cm = None);
    frame("Calibration walk", has_sensor, "A calibration walk needs a wearable that counts steps.", walk, saved)
}

fn walked(tracked: &Tracked, span: Span) -> (u32, f32) {
    let add = |(steps, heights): (u32, f32), new: (u32, f32)| (steps.saturating_add(new.0), heights + new.1);
    tracked.moments(span).map(|moment| (moment.steps.unwrap_or(0), moment.heights)).fold((0, 0.0), add)
}

fn finish_walk(tracked: &Tracked, span: Span) -> Result<(Body, String), &'static str> {
    if span.duration_s() >= KEPT_S as f64 {
        return Err("That took over half an hour. Choose a shorter walk.");
    }
    if tracked.moments(span).any(|moment| moment.steps.is_none()) {
        return Err("The sensor's data broke off during the walk. Walk it again.");
    }
    let (mut calibrated, (steps, heights)) = (body().get_untracked(), walked(tracked, span));
    let distance_m = walk_m().get_untracked().unwrap_or(0.0);
    calibrated.calibrate_stride(distance_m, steps, heights)?;
    let (unit, size_cm) = units::height();
    let length = 100.0 * f64::from(distance_m) / f64::from(steps) / size_cm;
    Ok((calibrated, format!("{steps} steps of about {length:.0} {unit} each.")))
}

fn walk(session: Session, outcome: Outcome) -> AnyView {
    // Its end is infinite until the walker finishes.
    let walking = RwSignal::new(None::<Span>);
    watch(move || {
        let Some(span) = walking.get() else { return };
        if let Some(result) =
            with_owners(|tracked| tracked.has_reached(span.end_s).then(|| finish_walk(tracked, span))).flatten()
        {
            walking.set(None);
            outcome.set(Some(result.map(|(calibrated, text)| keep(session, calibrated, &text))));
        }
    });
    let begin = move || match walk_m().get_untracked() {
        None => outcome.set(Some(Err("Enter the length of the walk first."))),
        Some(_) => {
            outcome.set(None);
            walking.set(Some(Span::new(session.now_s().floor(), f64::INFINITY)));
        }
    };
    let (get_m, set_m) = (|| walk_m().get(), |metres| walk_m().set(metres));
    let length = move || units::field("Length", units::short_distance(), [20.0, 2000.0], get_m, set_m);
    let advice = format!(
        "Find a level stretch of known length, at least {CALIBRATION_STEPS} steps long. Stand at its start, tap Start, \
        walk it at your usual pace, and tap Finish."
    );
    let stage = move || match walking.get() {
        None => view! {
            <p>{advice.clone()}</p>
            <div class="row fields">{length()}{ui::button("primary", "Start", begin)}</div>
        }
        .into_any(),
        Some(span) => {
            let steps = move || with_owners(|tracked| walked(tracked, span).0.to_string()).ok_or(Reason::NoData);
            let finish = move || walking.set(Some(Span::new(span.start_s, session.now_s())));
            let action = match span.end_s.is_finite() {
                true => ui::waiting("Waiting for the last steps…"),
                false => ui::button("primary", "Finish", finish),
            };
            view! {
                {ui::live(move || ui::stat("Walked", steps(), "steps", "The first ones take a moment.", Ink::MOTION))}
                <div class="row">{action}{ui::button("", "Cancel", move || walking.set(None))}</div>
            }
            .into_any()
        }
    };
    ui::live(stage)
}

pub(super) fn posture_screen() -> AnyView {
    let has_sensor = |_| with_owners(|tracked| tracked.newest.posture != Err(Reason::NoSensor)) == Some(true);
    let text = "Posture is calibrated. Do it again whenever the sensor is worn another way round.";
    let saved = forget_button(|body| body.posture.is_some(), text, |body| body.posture = None);
    let otherwise =
        "Posture needs a motion sensor on the chest or hip. Connect one, and set where it is worn under Devices.";
    frame("Posture calibration", has_sensor, otherwise, poses, saved)
}

fn held_pose(tracked: &Tracked, span: Span) -> Result<(Site, [f32; 3]), &'static str> {
    let seconds: Vec<_> = tracked.moments(span).filter_map(|moment| moment.torso).collect();
    let site = seconds.first().ok_or("No motion data came. Check the sensor and try again.")?.0;
    let gravities_mg: Vec<_> = seconds.iter().map(|&(_, mg)| mg).collect();
    Ok((site, steady_gravity(&gravities_mg).ok_or("You moved. Try again, and hold still until the tone.")?))
}

fn poses(session: Session, outcome: Outcome) -> AnyView {
    let (holding, upright_mg) = (RwSignal::new(None::<Span>), RwSignal::new(None));
    let take = move |(site, mg)| {
        let Some(upright) = upright_mg.get_untracked() else {
            upright_mg.set(Some(mg));
            return Ok(None);
        };
        upright_mg.set(None);
        let posture = Some(PostureCalibration::new(site, upright, mg)?);
        Ok(Some(keep(session, Body { posture, ..body().get_untracked() }, "Both positions were clear.")))
    };
    watch(move || {
        let Some(span) = holding.get() else { return };
        if let Some(pose) =
            with_owners(|tracked| tracked.has_reached(span.end_s).then(|| held_pose(tracked, span))).flatten()
        {
            holding.set(None);
            sound::play(&[(659.0, 0.25)]);
            outcome.set(pose.and_then(take).transpose());
        }
    });
    let hold = move || {
        sound::unlock();
        outcome.set(None);
        let start_s = session.now_s().ceil() + SETTLE_S;
        holding.set(Some(Span::new(start_s, start_s + HOLD_S)));
    };
    ui::live(move || {
        let (text, label) = match upright_mg.get() {
            None => (
                "Step 1 of 2. Stand or sit up straight, tap the button, and hold still until the tone.",
                "I am upright",
            ),
            Some(_) => (
                "Step 2 of 2. Lean well forward, as if to touch your knees, and hold still again.",
                "I am leaning forward",
            ),
        };
        // The button stays, and with it the keyboard's place. Pressing it again only starts the hold afresh.
        let button = ui::button("primary", if holding.get().is_some() { "Hold still…" } else { label }, hold);
        view! { <p role="status">{text}</p><div class="row">{button}</div> }
    })
}
