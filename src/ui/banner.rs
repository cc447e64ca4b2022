//! An answer that is read at arm's length. Each tone has a sign and a frame of its own, as well as a colour.

use super::{Icon, icon};
use leptos::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    /// Act now.
    Alarm,
    Caution,
    Calm,
    /// There is no answer, or not yet.
    Unknown,
}

/// `subject` names it, for the eye and for a screen reader.
pub(crate) fn banner(tone: Tone, subject: &'static str, answer: String, details: Vec<AnyView>) -> AnyView {
    let (class, sign) = match tone {
        Tone::Alarm => ("banner alarm", Icon("M8 2h8l6 6v8l-6 6H8l-6-6V8zM12 7v6M12 16.5v.1")),
        Tone::Caution => ("banner caution", Icon("M12 3l10 18H2zM12 10v5M12 18v.1")),
        Tone::Calm => ("banner calm", Icon("M12 2a10 10 0 1 0 .1 0M7.5 12.5l3 3 6-7")),
        Tone::Unknown => ("banner unknown", Icon("M3 3h18v18H3zM9 9.5a3 3 0 1 1 3 3v1.5M12 17v.1")),
    };
    view! {
        <div class=class role="group" aria-label=subject>
            {icon(sign)}<h2><small>{subject}</small>" "{answer}</h2>{details}
        </div>
    }
    .into_any()
}
