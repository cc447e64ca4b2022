//! The long report's two drawings: rate and early beats over time, and the averaged beat.

use super::sheet::Sheet;
use super::{SMALL, STRONG};
use tactus_record::long_report::{LongReport, MarkedBeat, Period};

const AXIS_MM: f32 = 8.0;
const FAINT: [f32; 3] = [0.85; 3];
const INK: [f32; 3] = [0.0; 3];

pub(super) fn trend(sheet: &mut Sheet, report: &LongReport, [left, top]: [f32; 2], [width_mm, height_mm]: [f32; 2]) {
    let (periods, plot_left, right) = (&report.trend, left + AXIS_MM, left + width_mm);
    let x = |t_s: f64| plot_left + (width_mm - AXIS_MM) * (t_s / report.duration_s.max(1.0)) as f32;
    let bars_mm = 0.13 * height_mm;
    let (rate_top, rate_bottom) = (top + 3.0, top + height_mm - 2.0 * bars_mm - 18.0);
    let level = |sheet: &mut Sheet, text: &str, y: f32| {
        sheet.pen(0.15, FAINT);
        sheet.line([[plot_left, y], [right, y]]);
        sheet.content.stroke();
        sheet.text_before(text, [plot_left - 1.0, y + 0.9], SMALL);
    };
    let fill = |sheet: &mut Sheet, grey: f32, period: &Period, [upper, lower]: [f32; 2]| {
        let from = x(period.span.start_s);
        sheet.content.set_fill_gray(grey).rect(from, upper, x(period.span.end_s) - from, lower - upper).fill_nonzero();
    };

    sheet.text("Heart rate, bpm: the mean, within its slowest and fastest minute", [left, top], width_mm, STRONG);
    let rates = || periods.iter().filter_map(|period| period.bpm).flatten();
    let low = (rates().fold(60.0, f32::min) / 20.0).floor() * 20.0;
    let high = (rates().fold(100.0, f32::max).min(400.0) / 20.0).ceil() * 20.0;
    let y = |bpm: f32| rate_bottom - (rate_bottom - rate_top) * (bpm.min(high) - low) / (high - low);
    let step = if high - low > 140.0 { 40 } else { 20 };
    (low as u16..=high as u16).step_by(step).for_each(|bpm| level(sheet, &bpm.to_string(), y(bpm.into())));
    for period in periods {
        period.bpm.into_iter().for_each(|[low, _, high]| fill(sheet, 0.8, period, [y(high), y(low)]));
    }
    sheet.pen(0.35, INK);
    for unbroken in periods.split(|period| period.bpm.is_none()) {
        let steps = unbroken.iter().filter_map(|period| Some((period.span, y(period.bpm?[1]))));
        sheet.line(steps.flat_map(|(span, y)| [[x(span.start_s), y], [x(span.end_s), y]]));
    }
    sheet.content.stroke();

    let each = report.trend_step_text();
    let counts: [fn(&Period) -> usize; 2] = [|period| period.ventricular, |period| period.narrow];
    let mut bottom = rate_bottom;
    for (letter, count) in ['V', 'S'].into_iter().zip(counts) {
        sheet.text(&format!("{letter} beats in each {each}"), [left, bottom + 5.0], width_mm, STRONG);
        bottom += 7.0 + bars_mm;
        let most = periods.iter().map(count).fold(5, usize::max);
        level(sheet, "0", bottom);
        level(sheet, &most.to_string(), bottom - bars_mm);
        for period in periods.iter().filter(|period| count(period) > 0) {
            fill(sheet, 0.15, period, [bottom - (bars_mm * count(period) as f32 / most as f32).max(0.3), bottom]);
        }
    }
    for period in periods.iter().step_by(periods.len().div_ceil(6).next_multiple_of(6).max(1)) {
        let from = x(period.span.start_s);
        if from > right - 8.0 {
            break;
        }
        sheet.pen(0.15, INK);
        sheet.line([[from, bottom], [from, bottom + 3.5]]);
        sheet.content.stroke();
        sheet.text(&period.label, [from + 0.6, bottom + 3.5], 26.0, SMALL);
    }
}

pub(super) fn average(sheet: &mut Sheet, beat: &MarkedBeat, [left, top]: [f32; 2], [width_mm, height_mm]: [f32; 2]) {
    let (Some(&[first_ms, _]), Some(&[last_ms, _])) = (beat.points.first(), beat.points.last()) else { return };
    sheet.text(&format!("The average of {} beats", beat.beats), [left, top], width_mm, STRONG);
    let [low, high] =
        beat.points.iter().fold([0.0f32; 2], |[low, high], point| [low.min(point[1]), high.max(point[1])]);
    let (upper, lower) = (top + 4.0, top + height_mm - 12.0);
    let x = |ms: f32| left + width_mm * (ms - first_ms) / (last_ms - first_ms).max(1.0);
    let y = |value: f32| lower - (lower - upper) * (value - low) / (high - low).max(f32::MIN_POSITIVE);
    for (row, &(name, ms)) in beat.marks_ms.iter().enumerate() {
        let foot = lower + 4.0 + 3.2 * (row % 3) as f32;
        sheet.pen(0.15, [0.45; 3]);
        sheet.line([[x(ms), upper], [x(ms), foot]]);
        sheet.content.stroke();
        if name.ends_with("onset") {
            sheet.text_before(name, [x(ms) - 0.6, foot], SMALL);
        } else {
            sheet.text(name, [x(ms) + 0.6, foot], 16.0, SMALL);
        }
    }
    sheet.pen(0.3, INK);
    sheet.line(beat.points.iter().map(|&[ms, value]| [x(ms), y(value)]));
    sheet.content.stroke();
}
