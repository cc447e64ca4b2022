//! One day's heart rate, across its recordings.

use crate::charts::{Axis, Figure, Ink, Layer, Ticks, chart};
use crate::state::load;
use crate::{format, ui};
use leptos::prelude::*;
use tactus_record::{Date, Span};
use tactus_store::entries::Entry;
use tactus_store::{findings, zone};

const STEP_S: f64 = 60.0;

/// The day is that of its first recording's zone, and so may have 23 or 25 hours.
pub(super) fn heart_rate(date: Date, entries: &[Entry]) -> AnyView {
    let entries: Vec<Entry> = entries.iter().filter(|entry| entry.is_in_owners_days()).cloned().collect();
    let Some(Entry { zone, utc_offset_min, .. }) = entries.first().cloned() else { return ().into_any() };
    let offsets = zone::offsets_in(&zone, utc_offset_min);
    let start = date.start(&offsets);
    let length_s = date.plus_days(1).start(&offsets).since_s(start);
    let x = Axis::new([0.0, length_s], Ticks::Clock { start, zone, utc_offset_min }, "");
    let points = load(move || {
        let entries = entries.clone();
        async move {
            let middle_s = |step| (f64::from(step) + 0.5) * STEP_S;
            let mut points: Vec<_> = (0..(length_s / STEP_S) as u32).map(|step| [middle_s(step), f64::NAN]).collect();
            for entry in entries {
                let Some(found) = findings::load(&entry.id).await? else { continue };
                let shift_s = entry.start.since_s(start);
                // Where recordings overlap, the earlier one's rate stands.
                for [at_s, bpm] in points.iter_mut().filter(|point| point[1].is_nan()) {
                    let from_s = *at_s - STEP_S / 2.0 - shift_s;
                    *bpm = found.heart_bpm.median_in(Span::new(from_s, from_s + STEP_S)).map_or(f64::NAN, f64::from);
                }
            }
            Ok(points)
        }
    });
    let show = move |points: Vec<[f64; 2]>| {
        let measured_s = points.iter().filter(|point| point[1].is_finite()).count() as f64 * STEP_S;
        if measured_s == 0.0 {
            return ().into_any();
        }
        let caption =
            format!("Measured in {} of this day's {} hours.", format::duration(measured_s), length_s / 3600.0);
        let y = Axis::fitting(points.iter().map(|point| point[1]), 30.0, "bpm");
        let figure = Figure { x: x.clone(), y, layers: vec![Layer::Line(points, Ink::HEART)] };
        ui::card(
            "Heart rate",
            vec![chart("Heart rate through the day", 180, move || figure.clone()), ui::muted(caption)],
        )
    };
    ui::loaded(points, show)
}
