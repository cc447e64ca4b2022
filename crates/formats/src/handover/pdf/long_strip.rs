//! One finding of the long report on ECG paper, with each beat's letter above it.

use super::long::Pages;
use super::strip::{INK, LEAD_IN_MM, calibration_pulse, grid, reach_mm};
use super::{BODY, SMALL, STRONG, WIDTH_MM};
use tactus_record::long_report::Strip;
use tactus_record::report::{Scale, Trace};

const HEIGHT_MM: f32 = 30.0;
/// Above each row, for the letters.
const LETTERS_MM: f32 = 4.0;
const GAP_MM: f32 = 7.0;

pub(super) fn draw(pages: &mut Pages, strip: &Strip, trace: &Trace, scale: Scale) {
    let rows = if trace.runs.is_empty() { 0 } else { strip.rows().count() };
    pages.make_room(rows as f32 * (HEIGHT_MM + LETTERS_MM) + 2.0);
    let Pages { sheet, left, top, .. } = pages;
    let left = *left;
    sheet.text(&format!("{}  {}", strip.when, strip.title), [left, *top], 110.0, STRONG);
    if rows == 0 {
        sheet.text("There are no samples for this moment.", [left + 112.0, *top], 140.0, BODY);
        *top += GAP_MM;
        return;
    }
    // The standard gain, or less where the wave would otherwise leave its row.
    let at_gain = |mm_per_mv| Scale { mm_per_s: 25, mm_per_mv, ..scale };
    let fits = |scale: &Scale| {
        let (high_mm, low_mm) = reach_mm(trace, *scale);
        high_mm - low_mm <= HEIGHT_MM
    };
    let scale = [10, 5].map(at_gain).into_iter().find(fits).unwrap_or(at_gain(2));
    let (high_mm, low_mm) = reach_mm(trace, scale);
    sheet.text(&trace.caption(scale), [left + 112.0, *top], WIDTH_MM - 112.0, SMALL);
    for span in strip.rows() {
        *top += LETTERS_MM;
        let top = std::mem::replace(top, *top + HEIGHT_MM);
        let baseline = top + ((HEIGHT_MM + high_mm + low_mm) / 2.0).round();
        let x = |t_s: f64| left + LEAD_IN_MM + ((t_s - span.start_s) * f64::from(scale.mm_per_s)) as f32;
        let y = |value: f64| baseline - (value * scale.gain_mm()).clamp(-1000.0, 1000.0) as f32;
        grid(sheet, [left, top], HEIGHT_MM);
        for &(t_s, letter) in strip.beats.iter().filter(|beat| span.contains(beat.0)) {
            sheet.text(&letter.to_string(), [x(t_s) - 1.0, top - 0.6], 4.0, if letter == 'N' { SMALL } else { STRONG });
        }
        sheet.content.save_state().rect(left, top, WIDTH_MM, HEIGHT_MM).clip_nonzero().end_path();
        sheet.pen(0.25, INK);
        if trace.calibrated {
            calibration_pulse(sheet, [left, baseline], scale);
        }
        for run in trace.runs.iter().map(|run| run.within(span)) {
            sheet.line(
                run.samples().filter(|(_, value)| value[0].is_finite()).map(|(t_s, value)| [x(t_s), y(value[0])]),
            );
        }
        sheet.content.stroke().restore_state();
        if strip.is_marked && (span.start_s..=span.end_s).contains(&strip.t_s) {
            sheet.pen(0.5, [0.0, 0.25, 0.7]);
            sheet.line([[x(strip.t_s), top], [x(strip.t_s), top + HEIGHT_MM]]);
            sheet.content.stroke();
            sheet.text_before("Pressed", [x(strip.t_s) - 1.0, top + HEIGHT_MM - 1.2], STRONG);
        }
    }
    *top += GAP_MM;
}
