//! One night on one upright page. The words and figures are those of the morning screen, which supplies them.

use super::sheet::{Sheet, Style};
use super::{BODY, HEADING, Page, Paper, SMALL, STRONG, TITLE};
use serde::{Deserialize, Serialize};
use tactus_record::report::{DEMO_NOTICE, DISCLAIMER};

const WIDTH_MM: f32 = 184.0;
const MARGIN_MM: f32 = 12.0;
/// Left of the charts, for their names.
const NAMES_MM: f32 = 30.0;
const BAND_MM: f32 = 4.2;
const CURVE_MM: f32 = 17.0;
const FIGURES_IN_A_ROW: usize = 4;
const FIGURE: Style = Style { size_mm: 4.6, ..TITLE };

/// Places along the night run from 0 to 1.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct NightPage {
    pub name: String,
    pub details: String,
    pub when: String,
    pub simulated: bool,
    pub caution: String,
    pub sections: Vec<NightSection>,
    /// Named rows of stretches, such as a stage's.
    pub bands: Vec<(String, Vec<[f32; 2]>)>,
    /// Named curves, each with values evenly spaced along the night.
    pub curves: Vec<(String, Vec<Option<f32>>)>,
    pub hours: Vec<(f32, String)>,
    /// A heading and then other nights, newest first. As many are printed as fit.
    pub table: Vec<[String; 4]>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct NightSection {
    pub heading: String,
    /// Each is a label, a value with its unit, and a detail.
    pub figures: Vec<[String; 3]>,
    pub note: String,
}

pub fn night_pdf(night: &NightPage, page: &Page) -> Vec<u8> {
    let [width_mm, height_mm] = if page.paper == Paper::A4 { [210.0, 297.0] } else { [215.9, 279.4] };
    let mut sheet = Sheet::new([width_mm, height_mm], page.letterer);
    let (left, bottom) = ((width_mm - WIDTH_MM) / 2.0, height_mm - MARGIN_MM);
    let mut top = heading(&mut sheet, night, left);
    for part in &night.sections {
        top = section(&mut sheet, part, [left, top]);
    }
    top = charts(&mut sheet, night, [left, top]);
    let fitting = ((bottom - 2.0 - top) / 4.0) as usize;
    for (row, cells) in night.table.iter().take(if fitting > 1 { fitting } else { 0 }).enumerate() {
        for (column, cell) in cells.iter().enumerate() {
            let place = [left + column as f32 * WIDTH_MM / 4.0, top + 4.0 * row as f32];
            sheet.text(cell, place, WIDTH_MM / 4.0 - 2.0, if row == 0 { STRONG } else { BODY });
        }
    }
    let footer = format!("Estimates from a wearable, not a sleep study. {DISCLAIMER}");
    sheet.text(&footer, [left, bottom], WIDTH_MM, SMALL);
    sheet.finish(&format!("Tactus night, {}", night.when))
}

/// Each part gives the baseline of the line that would follow it.
fn heading(sheet: &mut Sheet, night: &NightPage, left: f32) -> f32 {
    let (room_mm, first, second) = (WIDTH_MM / 2.0, MARGIN_MM + 4.0, MARGIN_MM + 9.0);
    sheet.text(&night.name, [left, first], room_mm - 4.0, TITLE);
    sheet.text(&night.details, [left, second], room_mm - 4.0, BODY);
    sheet.text(&format!("Tactus, {}", night.when), [left + room_mm, first], room_mm, BODY);
    if night.simulated {
        sheet.text(DEMO_NOTICE, [left + room_mm, second], room_mm, HEADING);
    }
    sheet.pen(0.2, [0.4; 3]);
    sheet.line([[left, second + 2.2], [left + WIDTH_MM, second + 2.2]]);
    sheet.content.stroke();
    sheet.paragraph(&night.caution, [left, second + 7.0], WIDTH_MM, STRONG) + 1.5
}

fn section(sheet: &mut Sheet, section: &NightSection, [left, mut top]: [f32; 2]) -> f32 {
    sheet.text(&section.heading, [left, top], WIDTH_MM, HEADING);
    top += 4.8;
    let column_mm = WIDTH_MM / FIGURES_IN_A_ROW as f32;
    for row in section.figures.chunks(FIGURES_IN_A_ROW) {
        for (column, [label, value, detail]) in row.iter().enumerate() {
            for (text, below_mm, style) in [(label, 0.0, SMALL), (value, 4.8, FIGURE), (detail, 8.2, SMALL)] {
                sheet.text(text, [left + column as f32 * column_mm, top + below_mm], column_mm - 2.0, style);
            }
        }
        top += 13.2;
    }
    sheet.paragraph(&section.note, [left, top], WIDTH_MM, SMALL) + 3.5
}

fn charts(sheet: &mut Sheet, night: &NightPage, [left, first]: [f32; 2]) -> f32 {
    let x = |place: f32| left + NAMES_MM + (WIDTH_MM - NAMES_MM) * place.clamp(0.0, 1.0);
    let end = first + BAND_MM * night.bands.len() as f32 + (CURVE_MM + 3.0) * night.curves.len() as f32;
    sheet.pen(0.1, [0.75; 3]);
    for (place, label) in night.hours.iter().step_by(night.hours.len().div_ceil(12).max(1)) {
        sheet.line([[x(*place), first - 2.0], [x(*place), end - 1.5]]);
        sheet.content.stroke();
        sheet.text(label, [x(*place) - 3.0, end + 1.5], 12.0, SMALL);
    }
    let mut top = first - 2.0;
    for (name, stretches) in &night.bands {
        sheet.text(name, [left, top + 2.7], NAMES_MM - 2.0, SMALL);
        sheet.pen(BAND_MM - 0.8, [0.2, 0.22, 0.45]);
        for stretch in stretches {
            sheet.line(stretch.map(|place| [x(place), top + BAND_MM / 2.0 - 0.4]));
            sheet.content.stroke();
        }
        top += BAND_MM;
    }
    for (name, values) in &night.curves {
        top += 3.0;
        let (low, high) = values.iter().flatten().fold((f32::MAX, f32::MIN), |(a, b), &it| (a.min(it), b.max(it)));
        let (low, high) = ((low.min(high - 10.0) / 5.0).floor() * 5.0, (high / 5.0).ceil() * 5.0);
        let y = |value: f32| top + CURVE_MM * (high - value) / (high - low);
        sheet.text(name, [left, top + CURVE_MM / 2.0 + 1.0], NAMES_MM - 2.0, SMALL);
        sheet.pen(0.1, [0.75; 3]);
        for edge in [low, high].into_iter().filter(|_| low < high) {
            sheet.text(&format!("{edge:.0}"), [x(0.0) - 6.0, y(edge) + 0.7], 5.0, SMALL);
            sheet.line([0.0, 1.0].map(|place| [x(place), y(edge)]));
            sheet.content.stroke();
        }
        let point =
            |(at, value): (usize, &Option<f32>)| Some([x((at as f32 + 0.5) / values.len() as f32), y((*value)?)]);
        sheet.pen(0.2, [0.0; 3]);
        for run in
            values.iter().enumerate().map(point).collect::<Vec<_>>().split(Option::is_none).filter(|run| run.len() > 1)
        {
            sheet.line(run.iter().flatten().copied());
            sheet.content.stroke();
        }
        top += CURVE_MM;
    }
    end + 8.0
}
