//! Web Bluetooth.

use super::{Answer, Port};
use crate::browser::{Listener, call, listen};
use crate::state::spawn;
use js_sys::{Array, Uint8Array};
use leptos::prelude::window;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tactus_devices::{Characteristic, Input, Profile, Request, Uuid, WEARABLES, Wearable};
use tactus_store::{construct, field, invoke, object};
use wasm_bindgen::prelude::*;

pub(super) struct Gatt {
    device: JsValue,
    /// Goes up when a connection is begun or abandoned, so that an abandoned one makes no further calls.
    attempt: Cell<u32>,
    characteristics: RefCell<Vec<(Uuid, JsValue)>>,
    /// The first listens for disconnection, and the others for packets.
    listeners: RefCell<Vec<Listener>>,
    sink: RefCell<Rc<dyn Fn(Input)>>,
    /// Ends the scan for it, if there is one.
    scan: RefCell<Option<JsValue>>,
}

/// Which devices the chooser lists.
#[derive(Clone, Copy)]
pub(super) enum Listing<'a> {
    /// The known wearables, and those that the profiles describe.
    Known,
    Named(&'a str),
    All,
}

fn bluetooth() -> JsValue {
    field(&window().navigator(), "bluetooth")
}

/// Opens the chooser. The services of these profiles can be used as well as those of the known wearables.
pub(super) async fn choose(profiles: &[Profile], listing: Listing<'_>) -> Result<Rc<Gatt>, JsValue> {
    let text = |uuid: &Uuid| JsValue::from(uuid.to_string());
    let services = Wearable::services_to_find(profiles);
    let by_service = services.iter().map(|uuid| object(&[("services", Array::of1(&text(uuid)).into())]));
    let by_name = |prefix: &str| object(&[("namePrefix", prefix.into())]);
    let names = WEARABLES.iter().flat_map(|wearable| wearable.name_prefixes());
    let options = object(&[
        match listing {
            Listing::Known => ("filters", by_service.chain(names.map(by_name)).collect::<Array>().into()),
            Listing::Named(name) => ("filters", Array::of1(&by_name(name)).into()),
            Listing::All => ("acceptAllDevices", true.into()),
        },
        ("optionalServices", Wearable::services_to_use(profiles).iter().map(text).collect::<Array>().into()),
    ]);
    call(&bluetooth(), "requestDevice", &[options.into()]).await.map(Gatt::new)
}

/// The one device of this name that was allowed on an earlier visit, in a browser that remembers them.
pub(super) async fn allowed(name: &str) -> Option<Rc<Gatt>> {
    let devices = call(&bluetooth(), "getDevices", &[]).await.ok()?.unchecked_into::<Array>().to_vec();
    let mut named = devices.into_iter().filter(|device| name_of(device).as_deref() == Some(name));
    let gatt = Gatt::new(named.next().filter(|_| named.next().is_none())?);
    gatt.scan();
    Some(gatt)
}

fn bytes(view: &JsValue) -> Vec<u8> {
    let number = |name| field(view, name).as_f64().unwrap_or(0.0) as u32;
    Uint8Array::new_with_byte_offset_and_length(&field(view, "buffer"), number("byteOffset"), number("byteLength"))
        .to_vec()
}

fn uuid_of(attribute: &JsValue) -> Option<Uuid> {
    Uuid::parse(&field(attribute, "uuid").as_string()?)
}

fn has(characteristic: &JsValue, property: &str) -> bool {
    field(&field(characteristic, "properties"), property).is_truthy()
}

/// Some devices pad their names with zeros.
pub(super) fn name_of(device: &JsValue) -> Option<String> {
    let name = field(device, "name").as_string()?;
    Some(name.trim_end_matches('\0').to_owned()).filter(|name| !name.trim().is_empty())
}

impl Gatt {
    fn new(device: JsValue) -> Rc<Self> {
        let (attempt, characteristics, listeners, scan) = Default::default();
        Rc::new(Self { device, attempt, characteristics, listeners, scan, sink: RefCell::new(Rc::new(drop)) })
    }

    pub(super) fn name(&self) -> Option<String> {
        name_of(&self.device)
    }

    /// A browser forgets an unpaired device that it has not seen for a while. Where it can scan, that finds it again.
    fn scan(&self) {
        if field(&self.device, "watchAdvertisements").is_falsy()
            || field(&self.device, "watchingAdvertisements").is_truthy()
        {
            return;
        }
        let Some(controller) = construct::<JsValue>(&window(), "AbortController", &[]) else { return };
        let (device, options) = (self.device.clone(), object(&[("signal", field(&controller, "signal"))]));
        self.end_scan();
        self.scan.replace(Some(controller));
        spawn(async move { drop(call(&device, "watchAdvertisements", &[options.into()]).await) });
    }

    fn end_scan(&self) {
        let _ = self.scan.take().map(|controller| invoke(&controller, "abort", &[]));
    }

    pub(super) async fn connect(&self) -> Result<Vec<Characteristic>, JsValue> {
        let attempt = self.forget_connection();
        let server = field(&self.device, "gatt");
        // The browser says "not found" where a list would be empty.
        let step = async |parent: &JsValue, method: &str| match call(parent, method, &[]).await {
            _ if self.attempt.get() != attempt => Err("The connection was abandoned.".into()),
            Err(error) if method != "connect" && field(&error, "name") == "NotFoundError" => Ok(Array::new()),
            result => result.map(JsCast::unchecked_into),
        };
        step(&server, "connect").await.inspect_err(|_| self.scan())?;
        self.end_scan();
        let mut found = Vec::new();
        for service in step(&server, "getPrimaryServices").await?.to_vec() {
            for handle in step(&service, "getCharacteristics").await?.to_vec() {
                let Some((service, uuid)) = uuid_of(&service).zip(uuid_of(&handle)) else { continue };
                let write = has(&handle, "write") || has(&handle, "writeWithoutResponse");
                let notify = has(&handle, "notify") || has(&handle, "indicate");
                found.push(Characteristic { service, uuid, read: has(&handle, "read"), write, notify });
                self.characteristics.borrow_mut().push((uuid, handle));
            }
        }
        Ok(found)
    }

    pub(super) async fn disconnect(&self) {
        self.forget_connection();
        let _ = call(&field(&self.device, "gatt"), "disconnect", &[]).await;
    }

    fn forget_connection(&self) -> u32 {
        self.characteristics.take();
        self.listeners.borrow_mut().truncate(1);
        self.attempt.update(|attempt| attempt + 1);
        self.attempt.get()
    }

    fn characteristic(&self, uuid: Uuid) -> Result<JsValue, JsValue> {
        let found = self.characteristics.borrow().iter().find(|known| known.0 == uuid).map(|known| known.1.clone());
        found.ok_or_else(|| format!("The device has no characteristic {uuid}.").into())
    }
}

impl Port for Gatt {
    fn release(&self) {
        self.end_scan();
    }

    fn attach(&self, sink: Rc<dyn Fn(Input)>) {
        self.sink.replace(sink.clone());
        let listener =
            listen(self.device.unchecked_ref(), "gattserverdisconnected", move |_| sink(Input::Disconnected));
        self.listeners.replace(vec![listener]);
    }

    fn perform(self: Rc<Self>, request: Request) -> Answer {
        Box::pin(async move {
            match request {
                Request::Connect => return self.connect().await.map(Input::Connected),
                Request::Read(from) => {
                    return Ok(Input::Done(bytes(&call(&self.characteristic(from)?, "readValue", &[]).await?)));
                }
                Request::Write(to, value) => {
                    let handle = self.characteristic(to)?;
                    let method =
                        if has(&handle, "write") { "writeValueWithResponse" } else { "writeValueWithoutResponse" };
                    call(&handle, method, &[Uint8Array::from(&value[..]).into()]).await?;
                }
                Request::Subscribe(to) => {
                    let (handle, sink) = (self.characteristic(to)?, self.sink.borrow().clone());
                    let on_packet = move |event: web_sys::Event| {
                        sink(Input::Notified(to, bytes(&field(&field(&event, "target"), "value"))))
                    };
                    self.listeners.borrow_mut().push(listen(
                        handle.unchecked_ref(),
                        "characteristicvaluechanged",
                        on_packet,
                    ));
                    call(&handle, "startNotifications", &[]).await?;
                }
                Request::Disconnect => self.disconnect().await,
            }
            Ok(Input::Done(Vec::new()))
        })
    }

    fn handle(&self) -> &JsValue {
        &self.device
    }
}
