//! The rows of ECG paper.

use super::sheet::Sheet;
use super::{SMALL, WIDTH_MM};
use tactus_record::Span;
use tactus_record::report::{Scale, Trace, elapsed_text};

/// The calibration pulse stands in this much paper at the start of each row.
pub(super) const LEAD_IN_MM: f32 = 10.0;
const ROW_MM: f32 = WIDTH_MM - LEAD_IN_MM;
const FEWEST_ROWS: usize = 3;
const MOST_ROWS: usize = 6;
pub(super) const INK: [f32; 3] = [0.0; 3];

/// Draws from the trace's start, as far as the paper allows. Gives what was drawn, and whether any ran off the paper.
pub(super) fn draw(
    sheet: &mut Sheet,
    trace: &Trace,
    scale: Scale,
    [left, top]: [f32; 2],
    room_mm: f32,
) -> (Span, bool) {
    let mm_per_s = f64::from(scale.mm_per_s.max(1));
    let row_s = f64::from(ROW_MM) / mm_per_s;
    // Half a second over, as when the last packet runs long, is not worth a further row.
    let rows = (((trace.span.duration_s() - 0.5) / row_s).ceil() as usize).clamp(FEWEST_ROWS, MOST_ROWS);
    let height_mm = (room_mm / 5.0).floor() * 5.0;
    let row_height_mm = (height_mm / rows as f32 / 5.0).floor() * 5.0;
    grid(sheet, [left, top], height_mm);

    let (high_mm, low_mm) = reach_mm(trace, scale);
    let centred_mm = (height_mm - row_height_mm * (rows - 1) as f32 + high_mm + low_mm) / 2.0;
    let first_baseline_mm = ((centred_mm / 5.0).round() * 5.0).min(height_mm - row_height_mm * (rows - 1) as f32 - 5.0);
    let mut is_cut = false;
    for row in 0..rows {
        let start_s = trace.span.start_s + row as f64 * row_s;
        if start_s >= trace.span.end_s {
            break;
        }
        let span = Span::new(start_s, start_s + row_s);
        let baseline = top + first_baseline_mm.max(10.0) + row as f32 * row_height_mm;
        let x = |t_s: f64| left + LEAD_IN_MM + ((t_s - start_s) * mm_per_s) as f32;
        let y = |value: f64| baseline - (value * scale.gain_mm()).clamp(-1000.0, 1000.0) as f32;
        sheet.text(&elapsed_text(start_s), [left + 0.6, baseline + 3.5], LEAD_IN_MM - 1.0, SMALL);

        sheet.content.save_state().rect(left, top, WIDTH_MM, height_mm).clip_nonzero().end_path();
        sheet.pen(0.25, INK);
        if trace.calibrated {
            calibration_pulse(sheet, [left, baseline], scale);
        }
        for run in trace.runs.iter().map(|run| run.within(span)) {
            is_cut |= run.raw.iter().any(|&value| !(top..=top + height_mm).contains(&y(value)));
            sheet.line(
                run.samples().filter(|(_, value)| value[0].is_finite()).map(|(t_s, value)| [x(t_s), y(value[0])]),
            );
        }
        for &t_s in trace.beats_s.iter().filter(|&&t_s| !trace.signal.is_wave() && span.contains(t_s)) {
            sheet.line([[x(t_s), baseline], [x(t_s), baseline - 10.0]]);
        }
        sheet.content.stroke().restore_state();
    }
    (Span::new(trace.span.start_s, trace.span.end_s.min(trace.span.start_s + rows as f64 * row_s)), is_cut)
}

/// 1 mV for 5 mm, which is 200 ms at the usual speed.
pub(super) fn calibration_pulse(sheet: &mut Sheet, [left, baseline]: [f32; 2], scale: Scale) {
    let crest = baseline - f32::from(scale.mm_per_mv);
    let corners = [(1.0, baseline), (2.5, baseline), (2.5, crest), (7.5, crest), (7.5, baseline), (9.0, baseline)];
    sheet.line(corners.map(|(along, y)| [left + along, y]));
}

/// How far above the baseline the wave and the pulse reach, and how far below (as a negative), short of rare spikes.
pub(super) fn reach_mm(trace: &Trace, scale: Scale) -> (f32, f32) {
    let values = trace.runs.iter().flat_map(|run| &run.raw).filter(|value| value.is_finite());
    let mut heights_mm: Vec<f32> = values.map(|value| (value * scale.gain_mm()).clamp(-60.0, 60.0) as f32).collect();
    heights_mm.sort_unstable_by(f32::total_cmp);
    let spikes = heights_mm.len() / 1000;
    let (high, low) = (heights_mm.iter().nth_back(spikes), heights_mm.get(spikes));
    (high.map_or(0.0, |mm| *mm).max(scale.mm_per_mv.into()), low.map_or(0.0, |mm| *mm).min(0.0))
}

pub(super) fn grid(sheet: &mut Sheet, [left, top]: [f32; 2], height_mm: f32) {
    for (step_mm, line_mm, colour) in [(1, 0.06, [0.98, 0.78, 0.78]), (5, 0.16, [0.93, 0.55, 0.55])] {
        sheet.pen(line_mm, colour);
        for x in (0..=WIDTH_MM as usize).step_by(step_mm).map(|mm| left + mm as f32) {
            sheet.line([[x, top], [x, top + height_mm]]);
        }
        for y in (0..=height_mm as usize).step_by(step_mm).map(|mm| top + mm as f32) {
            sheet.line([[left, y], [left + WIDTH_MM, y]]);
        }
        sheet.content.stroke();
    }
}
