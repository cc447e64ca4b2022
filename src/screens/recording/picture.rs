//! The timeline's charts as one PNG.

use super::Opened;
use crate::browser::{call, files};
use crate::charts::Ink;
use crate::format;
use leptos::prelude::*;
use tactus_record::Origin;
use tactus_store::describe;
use wasm_bindgen::JsCast;

/// Stacks the charts under a caption, so that the picture says what it is wherever it goes.
pub(super) async fn save(opened: Opened) -> Result<(), String> {
    let recording = opened.recording.get_untracked();
    let demo = if recording.origin == Origin::Demo { "DEMO: simulated data · " } else { "" };
    let caption = format!("{demo}{} · {}", recording.name, format::start(&opened.entry.read_untracked()));
    let draw = || -> Result<web_sys::OffscreenCanvas, wasm_bindgen::JsValue> {
        let found = document().query_selector_all("#timeline canvas")?;
        let charts: Vec<web_sys::HtmlCanvasElement> =
            (0..found.length()).filter_map(|index| found.get(index)?.dyn_into().ok()).collect();
        let margin = 16.0 * window().device_pixel_ratio();
        let width = f64::from(charts.iter().map(|chart| chart.width()).max().unwrap_or(0));
        let height = f64::from(charts.iter().map(|chart| chart.height()).sum::<u32>());
        let picture = web_sys::OffscreenCanvas::new((width + 2.0 * margin) as u32, (height + 4.0 * margin) as u32)?;
        let context: web_sys::OffscreenCanvasRenderingContext2d =
            picture.get_context("2d")?.ok_or("no canvas")?.unchecked_into();
        context.set_fill_style_str(&Ink::CARD.css());
        context.fill_rect(0.0, 0.0, picture.width().into(), picture.height().into());
        context.set_fill_style_str(&Ink::TEXT.css());
        context.set_font(&format!("{}px system-ui, sans-serif", 0.85 * margin));
        context.fill_text_with_max_width(&caption, margin, 1.8 * margin, width)?;
        let mut top = 3.0 * margin;
        for chart in charts {
            context.draw_image_with_html_canvas_element(&chart, margin, top)?;
            top += f64::from(chart.height());
        }
        Ok(picture)
    };
    let picture = draw().map_err(|error| describe(&error))?;
    let blob = call(&picture, "convertToBlob", &[]).await.map_err(|error| describe(&error))?;
    files::download(blob.unchecked_ref(), &format!("{}.png", recording.name))
}
