//! The back camera, as a stream of small frames. Each is overwritten by the next, and none is kept.

use super::call;
use js_sys::{Array, Promise, Uint8ClampedArray};
use leptos::prelude::{document, window};
use tactus_store::{field, invoke, object, set_field};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::Element;

pub(crate) const FRAME_WIDTH: usize = 64;
const FRAME_HEIGHT: usize = 48;

pub(crate) struct BackCamera {
    /// Some browsers give frames only while this is in the page.
    pub(crate) video: Element,
    track: JsValue,
    /// A 2D context.
    canvas: JsValue,
}

pub(crate) fn is_available() -> bool {
    let video = field(&field(&window(), "HTMLVideoElement"), "prototype");
    field(&window().navigator(), "mediaDevices").is_truthy() && field(&video, "requestVideoFrameCallback").is_truthy()
}

impl BackCamera {
    /// Asks the person's permission if need be.
    pub(crate) async fn open() -> Result<Self, JsValue> {
        let (video, canvas) = (document().create_element("video")?, document().create_element("canvas")?);
        set_field(&canvas, "width", &FRAME_WIDTH.into());
        set_field(&canvas, "height", &FRAME_HEIGHT.into());
        let canvas =
            invoke(&canvas, "getContext", &["2d".into(), object(&[("willReadFrequently", true.into())]).into()])?;
        // Otherwise most of the camera's pixels are skipped, and their noise is not averaged away.
        set_field(&canvas, "imageSmoothingQuality", &"medium".into());

        let wanted = [
            ("facingMode", "environment".into()),
            ("width", 320.into()),
            ("height", 240.into()),
            ("frameRate", 30.into()),
        ];
        let devices = field(&window().navigator(), "mediaDevices");
        let stream = call(&devices, "getUserMedia", &[object(&[("video", object(&wanted).into())]).into()]).await?;
        let track = field(&invoke(&stream, "getVideoTracks", &[])?, "0");
        for (name, value) in [("muted", true.into()), ("playsInline", true.into()), ("srcObject", stream)] {
            set_field(&video, name, &value);
        }
        Ok(Self { video, track, canvas })
    }

    /// A video pauses when it is moved in the page, or when the page has been hidden.
    pub(crate) fn play(&self) {
        let video = self.video.clone();
        if field(&video, "paused").is_truthy() {
            spawn_local(async move { drop(call(&video, "play", &[]).await) });
        }
    }

    /// Whether there is a torch and it is now on. Some phones own to one only once frames are flowing.
    pub(crate) async fn light_torch(&self) -> bool {
        let has_torch = invoke(&self.track, "getCapabilities", &[]).is_ok_and(|it| field(&it, "torch").is_truthy());
        let lit = object(&[("advanced", Array::of1(&object(&[("torch", true.into())])).into())]);
        has_torch && call(&self.track, "applyConstraints", &[lit.into()]).await.is_ok()
    }

    /// Waits for the next frame, and gives when it was captured, by the camera's clock, and its RGBA pixels.
    pub(crate) async fn next_frame(&self) -> Result<(f64, Vec<u8>), JsValue> {
        let frame = Promise::new(&mut |resolve, _| {
            let with_details = Closure::once_into_js(move |_: JsValue, details: JsValue| {
                let _ = resolve.call1(&JsValue::NULL, &details);
            });
            let _ = invoke(&self.video, "requestVideoFrameCallback", &[with_details]);
        });
        let details = JsFuture::from(frame).await?;
        let seconds =
            |name, per_s: f64| field(&details, name).as_f64().filter(|&time| time > 0.0).map(|time| time / per_s);
        let captured_s =
            seconds("captureTime", 1000.0).or(seconds("mediaTime", 1.0)).or(seconds("presentationTime", 1000.0));
        let area = [0, 0, FRAME_WIDTH, FRAME_HEIGHT].map(JsValue::from);
        invoke(&self.canvas, "drawImage", &[&[self.video.clone().into()], &area[..]].concat())?;
        let pixels = field(&invoke(&self.canvas, "getImageData", &area)?, "data");
        Ok((captured_s.unwrap_or(0.0), Uint8ClampedArray::unchecked_from_js(pixels).to_vec()))
    }

    /// The system or another app has taken the camera, or the permission has been withdrawn.
    pub(crate) fn has_ended(&self) -> bool {
        field(&self.track, "readyState") == "ended"
    }

    /// This puts the torch out too.
    pub(crate) fn close(&self) {
        let _ = invoke(&self.track, "stop", &[]);
        set_field(&self.video, "srcObject", &JsValue::NULL);
        set_field(&field(&self.canvas, "canvas"), "width", &0.into());
    }
}
