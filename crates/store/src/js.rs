//! JavaScript objects by name, for interfaces that may be missing. It is also a smaller download than their bindings.

use js_sys::{Function, Object, Reflect};
use wasm_bindgen::{JsCast, JsValue};

/// A property, or `undefined`.
pub fn field(object: &JsValue, name: &str) -> JsValue {
    Reflect::get(object, &name.into()).unwrap_or_default()
}

/// Does nothing to an object that refuses it.
pub fn set_field(object: &JsValue, name: &str, value: &JsValue) {
    let _ = Reflect::set(object, &name.into(), value);
}

/// A plain object.
pub fn object(fields: &[(&str, JsValue)]) -> Object {
    let object = Object::new();
    fields.iter().for_each(|(name, value)| set_field(&object, name, value));
    object
}

fn function(object: &JsValue, name: &str) -> Result<Function, JsValue> {
    Ok(field(object, name).dyn_into().map_err(|_| "This browser cannot do that.")?)
}

/// Calls a method.
pub fn invoke(object: &JsValue, method: &str, arguments: &[JsValue]) -> Result<JsValue, JsValue> {
    function(object, method)?.apply(object, &arguments.iter().collect())
}

/// `new scope.class(...arguments)`, unless that throws.
pub fn construct<T: JsCast>(scope: &JsValue, class: &str, arguments: &[JsValue]) -> Option<T> {
    Reflect::construct(&function(scope, class).ok()?, &arguments.iter().collect()).ok().map(JsCast::unchecked_into)
}

/// The message of anything that JavaScript threw.
pub fn describe(error: &JsValue) -> String {
    let text = |name| field(error, name).as_string().filter(|text| !text.is_empty());
    text("message").or_else(|| text("name")).or_else(|| error.as_string()).unwrap_or_else(|| "unknown error".into())
}
