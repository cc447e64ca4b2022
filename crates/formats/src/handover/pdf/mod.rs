//! The one-page PDF: who, when, the vitals, and the strip at true scale.

mod fonts;
mod long;
mod long_chart;
mod long_strip;
mod night;
mod sheet;
mod strip;

pub use long::long_pdf;
pub use night::{NightPage, NightSection, night_pdf};
pub use sheet::Lettering;

use super::clock;
use serde::{Deserialize, Serialize};
use sheet::{Letterer, Sheet, Style};
use tactus_record::report::{DEMO_NOTICE, DISCLAIMER, Report, Scale, Trace, elapsed_text};

/// Ten seconds at 25 mm/s and the calibration pulse, which fit across both papers.
const WIDTH_MM: f32 = 260.0;
const MARGIN_MM: f32 = 10.0;
const VERDICT_WIDTH_MM: f32 = 88.0;
const TABLE_ROW_MM: f32 = 4.4;

const TITLE: Style = Style { size_mm: 5.2, bold: true, grey: 0.0 };
const HEADING: Style = Style { size_mm: 4.0, ..TITLE };
const STRONG: Style = Style { size_mm: 3.1, ..TITLE };
const BODY: Style = Style { bold: false, ..STRONG };
const SMALL: Style = Style { size_mm: 2.7, bold: false, grey: 0.25 };

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Paper {
    #[default]
    A4,
    Letter,
}

impl Paper {
    /// Lying on its side.
    fn size_mm(self) -> [f32; 2] {
        if self == Self::A4 { [297.0, 210.0] } else { [279.4, 215.9] }
    }
}

pub struct Page<'a> {
    pub paper: Paper,
    pub scale: Scale,
    /// Draws text that is not Western European. Where it gives nothing, the reader's own fonts are relied on.
    pub letterer: Letterer<'a>,
}

/// The page holds up to six rows of the trace, from its start.
pub fn pdf(report: &Report, trace: Option<&Trace>, page: &Page) -> Vec<u8> {
    let [width_mm, height_mm] = page.paper.size_mm();
    let mut sheet = Sheet::new([width_mm, height_mm], page.letterer);
    let (left, bottom) = ((width_mm - WIDTH_MM) / 2.0, height_mm - MARGIN_MM);

    let top = heading(&mut sheet, report, left);
    let top = warning(&mut sheet, report, [left, top]);
    let below_verdicts = verdicts(&mut sheet, report, [left, top]);
    let below_vitals = vitals(&mut sheet, report, [left + VERDICT_WIDTH_MM + 6.0, top]);
    let top = below_verdicts.max(below_vitals).round();
    let mut footer = format!("Print at 100% (actual size): a large square is 5 mm. {DISCLAIMER}");
    if let Some(trace) = trace {
        let (drawn, is_cut) = strip::draw(&mut sheet, trace, page.scale, [left, top], bottom - 7.5 - top);
        let [from, to] = [drawn.start_s, drawn.end_s.round()].map(elapsed_text);
        sheet.text(&format!("{from} to {to}. {}", trace.caption(page.scale)), [left, bottom - 4.0], WIDTH_MM, BODY);
        if is_cut {
            footer.insert_str(0, "Part of the trace runs off the grid. ");
        }
    } else {
        sheet.text("There is no strip: the recording holds no wave and no beats.", [left, top + 6.0], WIDTH_MM, BODY);
    }
    sheet.text(&footer, [left, bottom], WIDTH_MM, SMALL);
    sheet.finish(&format!("Tactus check, {}", clock::heading(report)))
}

/// Each part gives the baseline of the line that would follow it.
fn heading(sheet: &mut Sheet, report: &Report, left: f32) -> f32 {
    const ASIDE_MM: f32 = 82.0;
    let (room_mm, aside) = (WIDTH_MM - ASIDE_MM - 4.0, left + WIDTH_MM - ASIDE_MM);
    let (first, second) = (MARGIN_MM + 4.0, MARGIN_MM + 9.0);
    let (person, details) = (&report.person, report.person.details());
    let title = [&person.name, &report.name].into_iter().find(|text| !text.is_empty());
    sheet.text(title.map_or("Name not given", String::as_str), [left, first], room_mm, TITLE);
    sheet.text(&details, [left, second], room_mm, BODY);
    sheet.text(&format!("Tactus, {}", clock::heading(report)), [aside, first], ASIDE_MM, BODY);
    if report.simulated {
        sheet.text(DEMO_NOTICE, [aside, second], ASIDE_MM, HEADING);
    }
    sheet.pen(0.2, [0.4; 3]);
    sheet.line([[left, second + 2.2], [left + WIDTH_MM, second + 2.2]]);
    sheet.content.stroke();
    second + 7.5
}

/// Across the page, in a frame that survives a printer without colour.
fn warning(sheet: &mut Sheet, report: &Report, [left, top]: [f32; 2]) -> f32 {
    let Some(warning) = report.warning() else { return top };
    let (inside, room_mm) = (left + 2.5, WIDTH_MM - 5.0);
    sheet.text(&warning.words, [inside, top + 1.6], room_mm, TITLE);
    let next = sheet.paragraph(&warning.explanation, [inside, top + 6.2], room_mm, BODY);
    let (right, above, below) = (left + WIDTH_MM, top - 3.9, next - 1.6);
    sheet.pen(0.8, [0.75, 0.0, 0.0]);
    sheet.line([[left, above], [right, above], [right, below], [left, below]]);
    sheet.content.close_and_stroke();
    below + 5.0
}

fn verdicts(sheet: &mut Sheet, report: &Report, [left, top]: [f32; 2]) -> f32 {
    let mut block = |top: f32, heading: String, detail: &str| {
        sheet.text(&heading, [left, top], VERDICT_WIDTH_MM, HEADING);
        sheet.paragraph(detail, [left, top + 4.2], VERDICT_WIDTH_MM, SMALL)
    };
    let next = match &report.rhythm {
        Ok(rhythm) if rhythm.is_warning() => block(top, "Rhythm: see the warning".into(), &rhythm.source),
        Ok(rhythm) => block(top, format!("Rhythm: {}", rhythm.words), &rhythm.explanation),
        Err(reason) => block(top, "Rhythm: not judged".into(), reason.text()),
    };
    match &report.news2 {
        Ok(score) => block(next + 2.5, format!("NEWS2: {}. {}", score.total, score.response), &score.parts_text()),
        Err(missing) => block(next + 2.5, "NEWS2".into(), missing),
    }
}

fn vitals(sheet: &mut Sheet, report: &Report, [left, mut top]: [f32; 2]) -> f32 {
    for found in &report.observations {
        let cells = [
            (found.vital.name(), 28.0, BODY),
            (&found.text(), 34.0, if found.amount.is_ok() { STRONG } else { SMALL }),
            (&found.source, 48.0, SMALL),
            (&clock::short(report, found.time), 16.0, SMALL),
            (&found.quality, 40.0, SMALL),
        ];
        let mut x = left;
        for (text, width_mm, style) in cells {
            sheet.text(text, [x, top], width_mm - 1.5, style);
            x += width_mm;
        }
        top += TABLE_ROW_MM;
    }
    top - 2.0
}
