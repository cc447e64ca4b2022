//! Pages to draw on, one at a time, in millimetres from the top left corner.

use super::fonts::{self, Font};
use flate2::{Compression, write::ZlibEncoder};
use pdf_writer::types::{LineCapStyle, LineJoinStyle, TextRenderingMode};
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str, TextStr};
use std::io::Write;

const POINTS_PER_MM: f32 = 72.0 / 25.4;
/// Text that is too long for its place shrinks, down to this share of its size, before it is cut.
const SMALLEST_SHARE: f32 = 0.55;

/// A line of text as something with fonts drew it, such as a browser. It lets any script be printed as typed.
pub struct Lettering {
    pub size_px: f32,
    /// The row on which the letters stand.
    pub baseline_px: f32,
    pub width_px: usize,
    /// Row by row from the top.
    pub ink: Vec<bool>,
}

/// Draws a text, in bold or not.
pub(super) type Letterer<'a> = &'a dyn Fn(&str, bool) -> Option<Lettering>;

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub(super) size_mm: f32,
    pub(super) bold: bool,
    pub(super) grey: f32,
}

pub(super) struct Sheet<'a> {
    pub(super) content: Content,
    /// The pages before this one.
    drawn: Vec<Vec<u8>>,
    size_mm: [f32; 2],
    letterer: Letterer<'a>,
    used_fonts: Vec<(Font, bool)>,
}

impl<'a> Sheet<'a> {
    pub(super) fn new(size_mm: [f32; 2], letterer: Letterer<'a>) -> Self {
        Self { content: blank_page(size_mm), drawn: Vec::new(), size_mm, letterer, used_fonts: Vec::new() }
    }

    pub(super) fn next_page(&mut self) {
        self.drawn.push(std::mem::replace(&mut self.content, blank_page(self.size_mm)).finish().to_vec());
    }

    /// Adds a line through the points to the path that the next stroke draws.
    pub(super) fn line(&mut self, points: impl IntoIterator<Item = [f32; 2]>) {
        for (index, point) in points.into_iter().enumerate() {
            let [x, y] = point.map(|mm| (mm * 1000.0).round() / 1000.0);
            if index == 0 {
                self.content.move_to(x, y)
            } else {
                self.content.line_to(x, y)
            };
        }
    }

    pub(super) fn pen(&mut self, width_mm: f32, [red, green, blue]: [f32; 3]) {
        self.content.set_line_width(width_mm).set_stroke_rgb(red, green, blue);
    }

    /// Writes one line that starts at `[x, y]` on its baseline, and fits it into `room_mm`.
    pub(super) fn text(&mut self, text: &str, [x, y]: [f32; 2], room_mm: f32, style: Style) {
        let mut text = text.replace(char::is_control, " ");
        let most = room_mm / (style.size_mm * SMALLEST_SHARE);
        if fonts::width(&text, style.bold) > most {
            let mut used = 1.0;
            let fits = |character: &char| {
                used += fonts::width(character.encode_utf8(&mut [0; 4]), style.bold);
                used <= most
            };
            text = text.chars().take_while(fits).chain(['…']).collect();
        }
        let codes: Vec<_> = text.chars().map(fonts::encode).collect();
        let is_western = codes.iter().all(|(font, _)| *font == Font::Western);
        let lettering = if is_western { None } else { (self.letterer)(&text, style.bold) };
        let size_mm = style.size_mm.min(room_mm / fonts::width(&text, style.bold));

        self.content.save_state().set_fill_gray(style.grey);
        if let Some(lettering) = &lettering {
            self.outline(
                lettering,
                [x, y],
                (style.size_mm / lettering.size_px).min(room_mm / lettering.width_px as f32),
            );
        }
        if !is_western {
            self.content.begin_marked_content_with_properties(Name(b"Span")).properties().actual_text(TextStr(&text));
        }
        self.content.begin_text().set_text_matrix([1.0, 0.0, 0.0, -1.0, x, y]);
        if lettering.is_some() {
            // Unseen text lies over the drawn letters, to be searched and copied.
            self.content.set_text_rendering_mode(TextRenderingMode::Invisible);
        }
        let stand_in = |(font, code)| match font {
            // A reader with no Chinese font would otherwise complain of text that it need not show.
            Font::Wide if lettering.is_some() => (Font::Western, b"M".to_vec()),
            _ => (font, code),
        };
        for run in codes.into_iter().map(stand_in).collect::<Vec<_>>().chunk_by(|a, b| a.0 == b.0) {
            let font = (run[0].0, style.bold && run[0].0 != Font::Wide);
            if !self.used_fonts.contains(&font) {
                self.used_fonts.push(font);
            }
            let bytes: Vec<u8> = run.iter().flat_map(|(_, code)| code).copied().collect();
            self.content.set_font(font.0.name(font.1), size_mm).show(Str(&bytes));
        }
        self.content.end_text();
        if !is_western {
            self.content.end_marked_content();
        }
        self.content.restore_state();
    }

    /// Writes one short line that ends at `[x, y]`.
    pub(super) fn text_before(&mut self, text: &str, [x, y]: [f32; 2], style: Style) {
        let width_mm = fonts::width(text, style.bold) * style.size_mm;
        self.text(text, [x - width_mm, y], width_mm + 1.0, style);
    }

    /// Writes as many lines as the text needs, and gives the baseline of the line that would follow.
    pub(super) fn paragraph(&mut self, text: &str, [x, mut y]: [f32; 2], room_mm: f32, style: Style) -> f32 {
        let mut rest = text;
        while !rest.is_empty() {
            let ends = rest.match_indices(' ').map(|(place, _)| place).chain([rest.len()]);
            let fitting = ends.take_while(|&end| fonts::width(&rest[..end], style.bold) * style.size_mm <= room_mm);
            let (line, next) = rest.split_at(fitting.last().filter(|&end| end > 0).unwrap_or(rest.len()));
            self.text(line, [x, y], room_mm, style);
            (rest, y) = (next.trim_start(), y + 1.25 * style.size_mm);
        }
        y
    }

    /// Fills each row's stretches of ink as one path, which keeps the page free of images.
    fn outline(&mut self, lettering: &Lettering, [x, y]: [f32; 2], mm_per_px: f32) {
        self.content.save_state().transform([mm_per_px, 0.0, 0.0, mm_per_px, x, y - lettering.baseline_px * mm_per_px]);
        for (row, pixels) in lettering.ink.chunks(lettering.width_px.max(1)).enumerate() {
            let mut column = 0;
            for stretch in pixels.chunk_by(|a, b| a == b) {
                if stretch[0] {
                    self.content.rect(column as f32, row as f32, stretch.len() as f32, 1.0);
                }
                column += stretch.len();
            }
        }
        self.content.fill_nonzero().restore_state();
    }

    pub(super) fn finish(mut self, title: &str) -> Vec<u8> {
        self.next_page();
        let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
        let [catalog, tree, info] = std::array::from_fn(|_| next.bump());
        let pages: Vec<[Ref; 2]> = self.drawn.iter().map(|_| [next.bump(), next.bump()]).collect();
        // Asks the print dialog not to shrink the page to fit, which would spoil the scale.
        pdf.catalog(catalog).pages(tree).viewer_preferences().pair(Name(b"PrintScaling"), Name(b"None"));
        pdf.pages(tree).kids(pages.iter().map(|[page, _]| *page)).count(pages.len() as i32);
        pdf.document_info(info).title(TextStr(title)).producer(TextStr("Tactus"));
        let written = |&(font, bold): &(Font, bool)| (font.name(bold), font.write(bold, &mut pdf, &mut next));
        let fonts: Vec<_> = self.used_fonts.iter().map(written).collect();
        let [width, height] = self.size_mm.map(|mm| mm * POINTS_PER_MM);
        for ([page, contents], drawing) in pages.into_iter().zip(&self.drawn) {
            (pdf.page(page).parent(tree).media_box(Rect::new(0.0, 0.0, width, height)).contents(contents))
                .resources()
                .fonts()
                .pairs(fonts.iter().copied());
            let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
            match encoder.write_all(drawing).and_then(|()| encoder.finish()) {
                Ok(packed) => _ = pdf.stream(contents, &packed).filter(Filter::FlateDecode),
                Err(_) => _ = pdf.stream(contents, drawing),
            }
        }
        pdf.finish()
    }
}

fn blank_page(size_mm: [f32; 2]) -> Content {
    let mut content = Content::new();
    content.transform([POINTS_PER_MM, 0.0, 0.0, -POINTS_PER_MM, 0.0, size_mm[1] * POINTS_PER_MM]);
    content.set_line_join(LineJoinStyle::RoundJoin).set_line_cap(LineCapStyle::ButtCap);
    content
}
