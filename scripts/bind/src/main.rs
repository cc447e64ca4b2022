//! Writes the JavaScript that loads a WebAssembly module, and the module as that script expects it.

use std::error::Error;
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [kind, module, folder] = arguments.as_slice() else {
        return Err("usage: tactus-bind page|split-page|worker MODULE FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    match kind.as_str() {
        "page" => bindgen.web(true)?,
        // The second file calls into the first by the linker's names.
        "split-page" => bindgen.web(true)?.keep_lld_exports(true).demangle(false),
        "worker" => bindgen.no_modules(true)?,
        other => return Err(format!("{other} is not page, split-page or worker").into()),
    };
    Ok(bindgen.input_path(module).typescript(false).omit_default_module_path(false).generate(folder)?)
}
