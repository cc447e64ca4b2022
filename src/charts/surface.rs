//! A canvas that knows its size in device pixels.

use crate::browser::keep_with_view;
use crate::state::watch;
use leptos::html::Canvas;
use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement, ResizeObserver};

/// Give `canvas` to a `<canvas node_ref=..>` whose size is set in CSS.
#[derive(Clone, Copy)]
pub(crate) struct Surface {
    pub(crate) canvas: NodeRef<Canvas>,
    /// Width and height in CSS pixels, and the pixel ratio.
    size: RwSignal<[f64; 3]>,
    /// A chart's margins either side of its plot, in CSS pixels, for what is laid over it.
    pub(crate) margins_px: RwSignal<[f64; 2]>,
}

/// A blank canvas to draw on, in device pixels.
#[derive(Clone)]
pub(crate) struct Sheet {
    pub(crate) canvas: HtmlCanvasElement,
    pub(crate) context: CanvasRenderingContext2d,
    pub(crate) width: f64,
    pub(crate) height: f64,
    /// Device pixels in a CSS pixel.
    pub(crate) ratio: f64,
}

struct Observing {
    observer: ResizeObserver,
    _callback: Closure<dyn Fn()>,
}

impl Drop for Observing {
    fn drop(&mut self) {
        self.observer.disconnect();
    }
}

impl Surface {
    pub(crate) fn new() -> Self {
        let surface = Self { canvas: NodeRef::new(), size: RwSignal::new([0.0; 3]), margins_px: RwSignal::default() };
        watch(move || {
            let Some(canvas) = surface.canvas.get() else { return };
            let measured = canvas.clone();
            let callback = Closure::<dyn Fn()>::new(move || {
                let size =
                    [measured.client_width().into(), measured.client_height().into(), window().device_pixel_ratio()];
                if surface.size.try_get_untracked().is_some_and(|known| known != size) {
                    surface.size.set(size);
                }
            });
            if let Ok(observer) = ResizeObserver::new(callback.as_ref().unchecked_ref()) {
                observer.observe(&canvas);
                keep_with_view(Observing { observer, _callback: callback });
            }
        });
        surface
    }

    /// In CSS pixels; zero until it has been laid out.
    pub(crate) fn width_px(self) -> f64 {
        self.size.get()[0]
    }

    /// Clears the canvas for drawing. In an effect, that effect runs again when the size or theme changes.
    pub(crate) fn sheet(self) -> Option<Sheet> {
        crate::preferences::is_dark().track();
        let [width_px, height_px, ratio] = self.size.get();
        let canvas = self.canvas.get_untracked().filter(|_| width_px > 0.0 && height_px > 0.0)?;
        let (width, height) = ((width_px * ratio).round(), (height_px * ratio).round());
        if (canvas.width(), canvas.height()) != (width as u32, height as u32) {
            canvas.set_width(width as u32);
            canvas.set_height(height as u32);
        }
        let context: CanvasRenderingContext2d = canvas.get_context("2d").ok()??.unchecked_into();
        context.clear_rect(0.0, 0.0, width, height);
        context.set_line_join("round");
        Some(Sheet { canvas, context, width, height, ratio })
    }
}
