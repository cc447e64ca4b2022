//! Cells, and the numbers in them.

use crate::limits::is_sane;
use std::borrow::Cow;

/// How a line is cut into cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::read) enum Separator {
    Mark(char),
    Spaces,
}

impl Separator {
    /// For a single column, whose commas are part of its numbers.
    pub(super) const NONE: Self = Self::Mark('\t');

    /// For a line that is known to be a header or a row of several cells.
    pub(in crate::read) fn first_in(line: &str) -> Self {
        ['\t', ';', '|', ','].into_iter().find(|mark| line.contains(*mark)).map_or(Self::NONE, Self::Mark)
    }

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

    /// What [`Self::split`] gives, for a line of a few plain numbers only. Nearly every line of a long recording is one, and
    /// this needs no allocation and no Unicode.
    pub(super) fn split_plain<'a, 'b>(self, line: &'a str, room: &'b mut [Cow<'a, str>]) -> Option<&'b [Cow<'a, str>]> {
        let Self::Mark(mark @ (',' | ';' | '\t')) = self else { return None };
        let (mut count, mut start) = (0, 0);
        for (at, byte) in line.bytes().enumerate() {
            if byte == mark as u8 {
                *room.get_mut(count)? = line[start..at].into();
                (count, start) = (count + 1, at + 1);
            } else if !matches!(byte, b'0'..=b'9' | b'.' | b'-') {
                return None;
            }
        }
        *room.get_mut(count)? = line[start..].into();
        Some(&room[..=count])
    }

    /// The cells up to the last that holds something.
    pub(in crate::read) fn cells(self, line: &str) -> Vec<String> {
        let mut cells: Vec<String> = self.split(line).map(String::from).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        cells
    }
}

/// Whether a cell says that there is no value.
pub(super) fn is_missing(cell: &str) -> bool {
    let words = ["?", ".", "na", "n/a", "n.a.", "<na>", "#n/a", "nan", "-nan", "null", "nil", "none", "missing"];
    cell.chars().all(|c| matches!(c, '-' | '–' | '—' | '_')) || words.iter().any(|word| cell.eq_ignore_ascii_case(word))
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
        let plain = (self == Self::Point || !cell.contains('.'))
            .then(|| short_number(cell).or_else(|| cell.parse().ok()))
            .flatten();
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

/// What `str::parse` gives, sooner, for up to 15 digits with at most a minus and a point. Both the digits and the power of
/// ten are then exact, so their quotient is rounded correctly.
fn short_number(cell: &str) -> Option<f64> {
    let digits = cell.strip_prefix('-').unwrap_or(cell);
    if digits.len() > 15 || !digits.ends_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let (mut whole, mut divisor) = (0, 0);
    for byte in digits.bytes() {
        match byte {
            b'0'..=b'9' => (whole, divisor) = (10 * whole + i64::from(byte - b'0'), 10 * divisor),
            b'.' if divisor == 0 => divisor = 1i64,
            _ => return None,
        }
    }
    let size = whole as f64 / divisor.max(1) as f64;
    Some(if digits.len() < cell.len() { -size } else { size })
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
    fn the_quick_split_agrees_with_the_full_one_or_declines() {
        let mut taken = 0;
        for number in 0..7usize.pow(5) {
            let letter = |place| ["", "1", ".", "-", ",", " ", "\"é"][number / 7usize.pow(place) % 7];
            let line: String = (0..5).map(letter).collect();
            if let Some(cells) = Separator::Mark(',').split_plain(&line, &mut [const { Cow::Borrowed("") }; 3]) {
                assert_eq!(cells, Separator::Mark(',').split(&line).collect::<Vec<_>>());
                taken += 1;
            }
        }
        assert!(taken > 2000, "{taken}");
    }

    #[test]
    fn a_short_number_is_read_to_the_same_bits_or_declined() {
        let (mut rng, mut taken) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..100_000 {
            let cell: String =
                (0..rng.usize(..19)).filter_map(|_| rng.choice(*b"00123456789999..-")).map(char::from).collect();
            if let Some(number) = short_number(&cell) {
                assert_eq!(Ok(number.to_bits()), cell.parse().map(f64::to_bits), "{cell}");
                taken += 1;
            }
        }
        assert!(taken > 20_000, "{taken}");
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
