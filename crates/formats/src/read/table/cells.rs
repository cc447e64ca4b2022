//! Cells, and the numbers in them.

use crate::limits::is_sane;
use std::borrow::Cow;

/// How a line is cut into cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Mark(char),
    Spaces,
}

impl Separator {
    /// For a single column, whose commas are part of its numbers.
    pub(super) const NONE: Self = Self::Mark('\t');

    /// Trimmed and unquoted. A quote never runs past its line, so a stray one cannot swallow rows.
    pub(super) fn split(self, line: &str) -> impl Iterator<Item = Cow<'_, str>> {
        let is_mark = move |c: char| self == Self::Mark(c) || self == Self::Spaces && c.is_ascii_whitespace();
        let mut rest = Some(line);
        std::iter::from_fn(move || {
            let text = rest?.trim_start_matches(|c: char| c == ' ' || self == Self::Spaces && is_mark(c));
            let (mut is_quoted, opens_quoted) = (false, text.starts_with('"'));
            let end = text.find(|c: char| {
                is_quoted ^= opens_quoted && c == '"';
                !is_quoted && is_mark(c)
            });
            rest = end.map(|end| &text[end + 1..]);
            let cell = text[..end.unwrap_or(text.len())].trim();
            Some(match cell.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
                Some(inner) if inner.contains('"') => inner.replace("\"\"", "\"").into(),
                Some(inner) => inner.trim().into(),
                None => cell.into(),
            })
        })
    }

    /// The cells up to the last that holds something.
    pub(super) fn cells(self, line: &str) -> Vec<String> {
        let mut cells: Vec<String> = self.split(line).map(String::from).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells
    }
}

/// Whether a cell says that there is no value.
pub(super) fn is_missing(cell: &str) -> bool {
    ["", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    fn mark(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    /// Other marks are taken for thousands separators, and only where they stand every three digits.
    pub(super) fn parse(self, cell: &str) -> Option<f64> {
        let plain = (self == Self::Point || !cell.contains('.')).then(|| cell.parse().ok()).flatten();
        plain.or_else(|| self.parse_spelled(cell)).filter(|value| is_sane(*value))
    }

    fn parse_spelled(self, cell: &str) -> Option<f64> {
        let cell = cell.trim_start_matches('\'').replace(['−', '–'], "-");
        let (whole, fraction) = cell.split_once(self.mark()).unwrap_or((&cell, ""));
        let mut groups = whole.split([self.other().mark(), ' ', '\u{a0}', '\u{202f}', '\'', '’']);
        let mut digits = groups.next()?.to_owned();
        let lead = digits.trim_start_matches(['-', '+']);
        let can_group = (1..=3).contains(&lead.len()) && !lead.starts_with('0');
        for group in groups {
            digits += Some(group).filter(|group| can_group && group.len() == 3)?;
        }
        if fraction.is_empty() { digits } else { format!("{digits}.{fraction}") }.parse().ok()
    }

    /// The mark that the cells prove, if any: 0,5 proves a comma, while 1,234 could be either.
    pub(super) fn detect(rows: &[Vec<String>]) -> Option<Self> {
        let proofs = |decimal: Self| {
            let is_proof = |cell: &&String| decimal.parse(cell).is_some() && decimal.other().parse(cell).is_none();
            rows.iter().flatten().filter(|cell| cell.contains(['.', ','])).filter(is_proof).take(200).count()
        };
        match proofs(Self::Point).cmp(&proofs(Self::Comma)) {
            std::cmp::Ordering::Greater => Some(Self::Point),
            std::cmp::Ordering::Less => Some(Self::Comma),
            // Where 987 stands above 1.012, the mark separates thousands.
            std::cmp::Ordering::Equal => {
                rows.windows(2).flat_map(|pair| pair[0].iter().zip(&pair[1])).find_map(|(above, cell)| {
                    let is_hundreds =
                        above.parse::<i16>().is_ok_and(|value| (500..1000).contains(&value.unsigned_abs()));
                    let marked =
                        [Self::Point, Self::Comma].into_iter().find(|decimal| cell.contains(decimal.mark()))?;
                    (is_hundreds && marked.parse(cell)?.abs() < 10.0).then_some(marked.other())
                })
            }
        }
    }
}

/// With whichever decimal mark fits.
pub(super) fn any_number(cell: &str) -> Option<f64> {
    Decimal::Point.parse(cell).or_else(|| Decimal::Comma.parse(cell))
}

pub(super) fn is_number(cell: &str) -> bool {
    any_number(cell).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_hold_separators_and_quotes() {
        assert_eq!(Separator::Mark(',').cells(r#" 1 ,"a, ""b""",,5" x,,"#), ["1", r#"a, "b""#, "", r#"5" x"#]);
        assert_eq!(Separator::Spaces.cells("  1 \t 2  "), ["1", "2"]);
    }

    #[test]
    fn a_mark_in_the_wrong_place_is_not_a_number() {
        assert_eq!(Decimal::Comma.parse("−1.234,5"), Some(-1234.5));
        assert_eq!(Decimal::Point.parse("1,234.5"), Some(1234.5));
        for cell in ["0,812", "1,5", "12,34,567", "inf", "1e300", "."] {
            assert_eq!(Decimal::Point.parse(cell), None, "{cell}");
        }
    }
}
