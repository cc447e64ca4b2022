//! The report of a long ECG: a page of totals with a chart, the hourly table, and the strips.

use super::sheet::{Sheet, Style};
use super::{BODY, HEADING, MARGIN_MM, Page, SMALL, STRONG, TITLE, WIDTH_MM, long_chart, long_strip};
use tactus_record::Recording;
use tactus_record::long_report::{LongReport, Period, Section};
use tactus_record::report::{DEMO_NOTICE, DISCLAIMER, Trace, elapsed_text};

const TOP_MM: f32 = MARGIN_MM + 17.0;
const ROW_MM: f32 = 4.4;
/// The width of each section of totals, and of its names.
const SECTIONS_MM: [[f32; 2]; 3] = [[88.0, 31.0], [108.0, 37.0], [64.0, 26.0]];
const ALERT_RED: [f32; 3] = [0.75, 0.0, 0.0];

/// Pages that are filled from top to bottom.
pub(super) struct Pages<'a> {
    pub(super) sheet: Sheet<'a>,
    report: &'a LongReport,
    pub(super) left: f32,
    /// Where the room on this page starts and ends.
    pub(super) top: f32,
    bottom: f32,
    number: usize,
}

/// `traces` has one for each of the report's strips, which is empty where there are no samples.
pub fn long_pdf(report: &LongReport, traces: &[Trace], page: &Page) -> Vec<u8> {
    let [width_mm, height_mm] = page.paper.size_mm();
    let (sheet, left) = (Sheet::new([width_mm, height_mm], page.letterer), (width_mm - WIDTH_MM) / 2.0);
    let mut pages = Pages { sheet, report, left, top: TOP_MM, bottom: height_mm - MARGIN_MM - 4.0, number: 1 };
    pages.frame();
    pages.alert();
    pages.totals();
    let height_mm = (pages.bottom - pages.top - 4.0).min(if report.table.len() > 4 { 95.0 } else { 80.0 });
    long_chart::trend(&mut pages.sheet, report, [left, pages.top], [WIDTH_MM - 70.0, height_mm]);
    if let Some(average) = &report.average {
        long_chart::average(
            &mut pages.sheet,
            average,
            [left + WIDTH_MM - SECTIONS_MM[2][0], pages.top],
            [64.0, height_mm.min(56.0)],
        );
    }
    pages.top += height_mm + 6.0;
    pages.table();
    report.strips.iter().zip(traces).for_each(|(strip, trace)| long_strip::draw(&mut pages, strip, trace, page.scale));
    pages.sheet.finish(&format!("Tactus ECG report, {}", when(report)))
}

fn when(report: &LongReport) -> String {
    let (start, utc_offset_min) = (report.start.unwrap_or_default(), report.utc_offset_min);
    let dated = Recording { start, utc_offset_min, undated: report.start.is_none(), ..Recording::default() };
    let start = crate::start_text(&dated, report.has_zone).map_or("Undated".into(), |text| text.replace('T', " "));
    format!("{start}, length {}", elapsed_text(report.duration_s))
}

impl Pages<'_> {
    /// Starts a new page unless this one has so much room left.
    pub(super) fn make_room(&mut self, height_mm: f32) {
        if self.top + height_mm > self.bottom {
            self.sheet.next_page();
            (self.top, self.number) = (TOP_MM, self.number + 1);
            self.frame();
        }
    }

    /// Every page says whose it is, since pages get separated.
    fn frame(&mut self) {
        const ASIDE_MM: f32 = 110.0;
        let Self { sheet, report, left, .. } = self;
        let (left, person, first, second) = (*left, &report.person, MARGIN_MM + 4.0, MARGIN_MM + 9.0);
        let (room_mm, aside) = (WIDTH_MM - ASIDE_MM - 4.0, left + WIDTH_MM - ASIDE_MM);
        let title = [&person.name, &report.name].into_iter().find(|text| !text.is_empty());
        sheet.text(title.map_or("Name not given", String::as_str), [left, first], room_mm, TITLE);
        sheet.text(&person.details(), [left, second], room_mm, BODY);
        sheet.text(&format!("Tactus ECG report, {}", when(report)), [aside, first], ASIDE_MM, BODY);
        if report.simulated {
            sheet.text(DEMO_NOTICE, [aside, second], ASIDE_MM, HEADING);
        }
        self.rule(second + 2.2, 0.4);
        let footer = format!(
            "Page {}. Found by software from one lead, and not read by a person. Print at 100%. {DISCLAIMER}",
            self.number
        );
        self.sheet.text(&footer, [left, self.bottom + 4.0], WIDTH_MM, SMALL);
    }

    fn rule(&mut self, y: f32, grey: f32) {
        self.sheet.pen(0.2, [grey; 3]);
        self.sheet.line([[self.left, y], [self.left + WIDTH_MM, y]]);
        self.sheet.content.stroke();
    }

    fn alert(&mut self) {
        let Some(alert) = &self.report.alert else { return };
        self.sheet.pen(0.7, ALERT_RED);
        self.sheet.content.rect(self.left, self.top - 3.5, WIDTH_MM, 9.0).stroke();
        self.sheet.text(alert, [self.left + 3.0, self.top + 2.4], WIDTH_MM - 6.0, HEADING);
        self.top += 12.0;
    }

    fn totals(&mut self) {
        let (mut left, mut lowest) = (self.left, self.top);
        for (Section { title, rows }, [width_mm, names_mm]) in self.report.totals.iter().zip(SECTIONS_MM) {
            self.sheet.text(title, [left, self.top], width_mm, HEADING);
            let mut top = self.top + 6.0;
            for (name, value) in rows {
                self.sheet.text(name, [left, top], names_mm - 1.5, BODY);
                top = self.sheet.paragraph(value, [left + names_mm, top], width_mm - names_mm - 4.0, STRONG) + 1.0;
            }
            (left, lowest) = (left + width_mm, lowest.max(top));
        }
        self.top = lowest + 4.0;
    }

    fn table(&mut self) {
        let mut rest = &self.report.table[..];
        while !rest.is_empty() {
            self.make_room(ROW_MM * (rest.len().min(25) + 2) as f32);
            let fitting = (((self.bottom - self.top) / ROW_MM) as usize).saturating_sub(2).clamp(1, rest.len());
            self.row(Period::COLUMNS.map(String::from), STRONG, 0.3);
            rest[..fitting].iter().for_each(|period| self.row(period.cells(), BODY, 0.85));
            self.sheet.text(Period::LEGEND, [self.left, self.top], WIDTH_MM, SMALL);
            (rest, self.top) = (&rest[fitting..], self.top + 2.0 * ROW_MM);
        }
    }

    fn row(&mut self, cells: [String; 14], style: Style, rule_grey: f32) {
        const FIRST_MM: f32 = 28.0;
        let width_mm = (WIDTH_MM - FIRST_MM) / (cells.len() - 1) as f32;
        self.sheet.text(&cells[0], [self.left, self.top], FIRST_MM, style);
        for (column, cell) in (1u8..).zip(&cells[1..]) {
            self.sheet.text_before(cell, [self.left + FIRST_MM + width_mm * f32::from(column), self.top], style);
        }
        self.rule(self.top + 1.1, rule_grey);
        self.top += ROW_MM;
    }
}
