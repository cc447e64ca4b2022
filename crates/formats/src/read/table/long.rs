//! Long tables, in which one column says what the value in each row is.

use super::cells::is_number;
use super::sheet::{Derived, Sheet};
use crate::read::names::{Name, Role, has, parse_unit, words};

const MAX_KINDS: usize = 64;

/// Gives each kind that is a signal a column of its own.
pub(super) fn widen(sheet: &mut Sheet) {
    let named = |names: &str| sheet.header.iter().position(|name| has(names, &words(name).concat()));
    let Some(value) = named("value values val reading measurement quantity qty") else { return };
    let unit_column = named("unit units");
    let signal_name = |kind: &str| {
        let name = kind.rsplit("TypeIdentifier").next().unwrap_or(kind).to_owned();
        matches!(Name::of_column(&name).role, Role::Value { .. }).then_some(name)
    };
    let holds_kinds = |column: &usize| {
        let is_text = !sheet.column(*column).any(is_number) && Some(*column) != unit_column;
        is_text && sheet.column(*column).take(500).any(|kind| signal_name(kind).is_some())
    };
    let Some(key) = (0..sheet.header.len()).find(holds_kinds) else { return };
    let mut kinds: Vec<(String, String)> = Vec::new();
    for row in &sheet.rows {
        let Some(kind) = row.get(key).filter(|kind| kinds.iter().all(|known| known.0 != **kind)) else { continue };
        let unit = unit_column.and_then(|column| parse_unit(row.get(column)?)).unwrap_or_default();
        kinds.extend(
            signal_name(kind).filter(|_| kinds.len() < MAX_KINDS).map(|name| (kind.clone(), format!("{name} {unit}"))),
        );
    }
    (sheet.header[key], sheet.header[value]) = ("-".into(), "-".into());
    for (kind, name) in kinds {
        sheet.derive(name.trim(), Derived::ValueOf { kind, key, value });
    }
}
