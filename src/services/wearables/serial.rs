//! Web Serial, which also reaches Bluetooth Classic devices that the system has paired.

use super::{Answer, Port};
use crate::browser::call;
use crate::state::spawn;
use js_sys::Uint8Array;
use leptos::prelude::window;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tactus_devices::{Characteristic, Input, Request, Uuid};
use tactus_store::{field, object};
use wasm_bindgen::JsValue;

/// Holds a Wocket's whole burst, should the page be slow to read it.
const BUFFER_BYTES: u32 = 65_536;

pub(super) struct Serial {
    port: JsValue,
    baud_rate: u32,
    /// Goes up when the port is closed, which ends the reading of it.
    opening: Cell<u32>,
    reader: RefCell<JsValue>,
    writer: RefCell<JsValue>,
    sink: RefCell<Rc<dyn Fn(Input)>>,
}

pub(super) fn is_available() -> bool {
    field(&window().navigator(), "serial").is_truthy()
}

pub(super) async fn choose(baud_rate: u32) -> Result<Rc<Serial>, JsValue> {
    let port = call(&field(&window().navigator(), "serial"), "requestPort", &[]).await?;
    let (reader, writer) = Default::default();
    Ok(Rc::new(Serial { port, baud_rate, opening: Cell::new(0), reader, writer, sink: RefCell::new(Rc::new(drop)) }))
}

impl Serial {
    /// Each step fails harmlessly if the port has already gone.
    async fn close(&self) {
        self.opening.update(|opening| opening + 1);
        let (reader, writer) = (self.reader.take(), self.writer.take());
        for (part, method) in
            [(&reader, "cancel"), (&reader, "releaseLock"), (&writer, "releaseLock"), (&self.port, "close")]
        {
            let _ = call(part, method, &[]).await;
        }
    }

    async fn read(self: Rc<Self>) {
        let (opening, sink) = (self.opening.get(), self.sink.borrow().clone());
        // After a framing error or an overrun the port offers a new stream. After losing the device it offers none.
        while let Ok(reader) = call(&field(&self.port, "readable"), "getReader", &[]).await {
            self.reader.replace(reader.clone());
            let has_ended = loop {
                match call(&reader, "read", &[]).await {
                    _ if self.opening.get() != opening => return,
                    Ok(result) if field(&result, "done").is_truthy() => break true,
                    Ok(result) => {
                        sink(Input::Notified(Uuid::SERIAL_PORT, Uint8Array::new(&field(&result, "value")).to_vec()))
                    }
                    Err(_) => break false,
                }
            };
            if has_ended {
                break;
            }
        }
        sink(Input::Disconnected);
    }
}

impl Port for Serial {
    fn attach(&self, sink: Rc<dyn Fn(Input)>) {
        self.sink.replace(sink);
    }

    fn perform(self: Rc<Self>, request: Request) -> Answer {
        Box::pin(async move {
            match request {
                Request::Connect => {
                    self.close().await;
                    let options = object(&[("baudRate", self.baud_rate.into()), ("bufferSize", BUFFER_BYTES.into())]);
                    call(&self.port, "open", &[options.into()]).await?;
                    self.writer.replace(call(&field(&self.port, "writable"), "getWriter", &[]).await?);
                    return Ok(Input::Connected(vec![Characteristic::SERIAL_PORT]));
                }
                Request::Subscribe(_) => spawn(self.read()),
                Request::Write(_, bytes) => {
                    let writer = self.writer.borrow().clone();
                    call(&writer, "write", &[Uint8Array::from(&bytes[..]).into()]).await?;
                }
                Request::Read(_) => return Err("A serial port has nothing to read on request.".into()),
                Request::Disconnect => self.close().await,
            }
            Ok(Input::Done(Vec::new()))
        })
    }

    fn handle(&self) -> &JsValue {
        &self.port
    }
}
