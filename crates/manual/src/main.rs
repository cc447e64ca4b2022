//! `tactus-manual DOCS SITE/manual` writes each page of the manual as a piece of HTML, with its pictures beside it.

mod page;

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let [_, from, to] = &env::args().collect::<Vec<_>>()[..] else {
        return Err(io::Error::other("give the folder of the manual, and the folder to write to"));
    };
    convert(Path::new(from), "", Path::new(to))
}

/// `folder` is the path within the manual: empty, or ending in a slash.
fn convert(from: &Path, folder: &str, to: &Path) -> io::Result<()> {
    for entry in fs::read_dir(from.join(folder))? {
        let entry = entry?;
        let path = format!("{folder}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            convert(from, &format!("{path}/"), to)?;
        } else if let Some(name) = path.strip_suffix(".md") {
            fs::create_dir_all(to.join(folder))?;
            fs::write(to.join(format!("{name}.html")), page::html(&fs::read_to_string(entry.path())?, name))?;
        } else if path.ends_with(".webp") {
            fs::create_dir_all(to.join(folder))?;
            fs::copy(entry.path(), to.join(path))?;
        }
    }
    Ok(())
}
