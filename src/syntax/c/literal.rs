//! The values of C's literals.

use crate::clight::IntType;
use crate::source::{Diagnostic, Span};

pub fn is_floating(number: &str) -> bool {
    let is_hexadecimal = number.starts_with("0x") || number.starts_with("0X");
    number.contains(if is_hexadecimal { ['.', 'p', 'P'] } else { ['.', 'e', 'E'] })
}

/// The value of an integer literal, and the first type that holds it.
pub fn integer(text: &str, span: Span) -> Result<(i128, IntType), Diagnostic> {
    let lower = text.to_ascii_lowercase();
    let number = lower.trim_end_matches(['u', 'l']);
    let suffix = &lower[number.len()..];
    let (radix, digits) = match number.as_bytes() {
        [b'0', b'x', ..] => (16, &number[2..]),
        [b'0', b'b', ..] => (2, &number[2..]),
        [b'0', ..] => (8, number),
        _ => (10, number),
    };
    let is_number = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    if !is_number || !matches!(suffix, "" | "u" | "l" | "ul" | "lu" | "ll" | "ull" | "llu") {
        return Err(Diagnostic::new(span, format!("`{text}` is not an integer")));
    }
    let value = i128::from_str_radix(digits, radix).unwrap_or(i128::MAX);
    let allowed = |ty: &IntType| {
        let sign =
            if suffix.contains('u') { !ty.is_signed() } else { ty.is_signed() || radix != 10 };
        sign && (ty.size() == 8 || !suffix.contains('l')) && value <= ty.greatest()
    };
    match [IntType::I32, IntType::U32, IntType::I64, IntType::U64].into_iter().find(allowed) {
        Some(ty) => Ok((value, ty)),
        None if value <= IntType::U64.greatest() => {
            Err(Diagnostic::new(span, "this number is too large for `long`").help("add a `U`"))
        }
        None => Err(Diagnostic::new(span, "this number is too large for any integer type")),
    }
}

/// `char` is signed, so `'\xFF'` is -1. Several characters make a big-endian `int`.
pub fn character(text: &str, span: Span) -> Result<i128, Diagnostic> {
    let bytes = bytes(text, span)?;
    let value = || bytes.iter().fold(0, |value, &byte| value << 8 | i128::from(byte));
    match bytes.len() {
        0 => Err(Diagnostic::new(span, "this character literal is empty")),
        1 => Ok(IntType::I8.convert(value())),
        2..=4 => Ok(IntType::I32.convert(value())),
        _ => Err(Diagnostic::new(span, "this character literal is too long for `int`")),
    }
}

/// What stands between the quotes of a character or string literal.
pub fn bytes(text: &str, span: Span) -> Result<Vec<u8>, Diagnostic> {
    let refuse = |message: &str| Err(Diagnostic::new(span, message));
    if !text.starts_with(['\'', '"']) {
        return refuse("wide characters are not supported");
    }
    if !text.is_ascii() {
        return refuse("the value of a character outside ASCII depends on the file's encoding");
    }
    let mut rest = &text.as_bytes()[1..text.len() - 1];
    let mut bytes = Vec::new();
    loop {
        let (byte, length) = match rest {
            [] => return Ok(bytes),
            [b'?', b'?', third, ..] if b"=(/)'<!>-".contains(third) => {
                return refuse("trigraphs are not supported");
            }
            [b'\\', b'x', digits @ ..] => (numeric(digits, 16).0, 2 + numeric(digits, 16).1),
            [b'\\', digits @ ..] if matches!(digits, [b'0'..=b'7', ..]) => {
                let (byte, length) = numeric(&digits[..digits.len().min(3)], 8);
                (byte, 1 + length)
            }
            [b'\\', letter, ..] => {
                let index = b"abefnrtv\\'\"?".iter().position(|known| known == letter);
                (index.map(|index| b"\x07\x08\x1B\x0C\n\r\t\x0B\\'\"?"[index]), 2)
            }
            [byte, ..] => (Some(*byte), 1),
        };
        let Some(byte) = byte else { return refuse("this escape sequence is not a `char`") };
        bytes.push(byte);
        rest = &rest[length..];
    }
}

/// The byte that the leading digits stand for, and how many they are.
fn numeric(text: &[u8], radix: u32) -> (Option<u8>, usize) {
    let digits: String =
        text.iter().map(|&byte| char::from(byte)).take_while(|next| next.is_digit(radix)).collect();
    (u8::from_str_radix(&digits, radix).ok(), digits.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_integer_takes_the_first_type_that_holds_it() {
        let ty = |text| integer(text, Span::default()).map(|(_, ty)| ty).ok();
        assert_eq!(ty("2147483647"), Some(IntType::I32));
        assert_eq!(ty("2147483648"), Some(IntType::I64));
        assert_eq!(ty("0x80000000"), Some(IntType::U32));
        assert_eq!(ty("1lu"), Some(IntType::U64));
        for bad in ["9223372036854775808", "0x10000000000000000", "08", "0x", "1uu", "1_000"] {
            assert_eq!(ty(bad), None, "{bad}");
        }
    }

    #[test]
    fn characters_are_signed() {
        let value = |text| character(text, Span::default()).ok();
        assert_eq!(value(r"'\xFF'"), Some(-1));
        assert_eq!(value(r"'\101'"), Some(65));
        assert_eq!(value(r"'\''"), Some(39));
        assert_eq!(value("'ab'"), Some(0x6162));
        for bad in ["''", r"'\400'", r"'\q'", "'é'", "L'a'", "'abcde'"] {
            assert_eq!(value(bad), None, "{bad}");
        }
    }
}
