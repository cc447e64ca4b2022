//! The blank bar at the head of a trace. The compositor moves it, so its frames cost the main thread nothing.

use js_sys::Array;
use tactus_store::{field, invoke, object, set_field};
use wasm_bindgen::JsValue;

/// Between these errors the wiper keeps its true speed. Outside them it waits or hurries.
const STEADY_S: [f64; 2] = [-0.06, 0.18];
const HURRIED_SPEED: f64 = 1.25;
/// Further off than this, it jumps.
const LOST_S: f64 = 1.0;

pub(super) struct Wiper {
    element: web_sys::HtmlElement,
    /// Its clock is the recording's time at the bar's left edge.
    animation: JsValue,
}

impl Wiper {
    /// The element is as wide as the trace, which shows `width_s`.
    pub(super) fn start(element: &web_sys::HtmlElement, width_s: f64, bar_s: f64) -> Option<Self> {
        element.set_attribute("style", &format!("--bar: {}%", 100.0 * bar_s / width_s)).ok()?;
        let frame = |transform: &str| object(&[("transform", transform.into())]);
        let frames = Array::of2(&frame("translateX(0)"), &frame("translateX(100%)"));
        let timing = object(&[("duration", (1000.0 * width_s).into()), ("iterations", f64::INFINITY.into())]);
        let animation = invoke(element, "animate", &[frames.into(), timing.into()]).ok()?;
        Some(Self { element: element.clone(), animation })
    }

    /// Steers towards `wanted_s`, and gives the time that the bar is at.
    pub(super) fn follow(&self, wanted_s: f64) -> f64 {
        let at_s = field(&self.animation, "currentTime").as_f64().map(|at_ms| at_ms / 1000.0);
        let Some(at_s) = at_s.filter(|at_s| (wanted_s - at_s).abs() < LOST_S) else {
            set_field(&self.animation, "currentTime", &(1000.0 * wanted_s).into());
            return wanted_s;
        };
        let was = field(&self.animation, "playbackRate").as_f64().unwrap_or(1.0);
        let speed = speed(was, wanted_s - at_s);
        if speed != was {
            set_field(&self.animation, "playbackRate", &speed.into());
        }
        at_s
    }
}

impl Drop for Wiper {
    fn drop(&mut self) {
        let _ = (invoke(&self.animation, "cancel", &[]), self.element.remove_attribute("style"));
    }
}

/// A hurry lasts until the error is nearly gone, so that the speed seldom changes.
fn speed(was: f64, behind_s: f64) -> f64 {
    if behind_s < STEADY_S[0] {
        0.0
    } else if behind_s > if was > 1.0 { STEADY_S[1] / 3.0 } else { STEADY_S[1] } {
        HURRIED_SPEED
    } else {
        1.0
    }
}

#[test]
fn the_wiper_settles_at_true_speed_from_either_side() {
    for mut behind_s in [-0.9, -0.05, 0.0, 0.2, 0.9] {
        let mut pace = 1.0;
        for step in 0..100 {
            pace = speed(pace, behind_s);
            behind_s += super::STEP_S * (1.0 - pace);
            assert!(step < 40 || pace == 1.0, "{behind_s} s behind at step {step}");
        }
    }
}
