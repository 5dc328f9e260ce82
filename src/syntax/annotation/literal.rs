//! Integer and character constants, as C reads them.

use num_bigint::BigInt;

use super::reader::{Pair, Parsed, Reader, Rule};
use crate::source::Diagnostic;

const MAX_DIGITS: usize = 1000;

impl Reader<'_> {
    pub(super) fn number(&self, pair: &Pair) -> Parsed<BigInt> {
        let text = pair.as_str();
        let error = |message: String| Diagnostic::new(self.span(pair), message);
        if text.len() > MAX_DIGITS {
            return Err(error(format!("this number has more than {MAX_DIGITS} digits")));
        }
        let value = if pair.as_rule() == Rule::character { character(text) } else { integer(text) };
        value.ok_or_else(|| error(format!("`{text}` is not an integer constant")))
    }
}

fn integer(text: &str) -> Option<BigInt> {
    let text = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
        [b'0', b'b' | b'B', digits @ ..] => (digits, 2),
        digits @ [b'0', ..] => (digits, 8),
        digits => (digits, 10),
    };
    BigInt::parse_bytes(digits, radix)
}

/// `char` is signed.
fn character(quoted: &str) -> Option<BigInt> {
    let text = &quoted[1..quoted.len() - 1];
    let byte = match text.as_bytes() {
        [byte] => *byte,
        [b'\\', b'x', ..] => u8::from_str_radix(&text[2..], 16).ok()?,
        [b'\\', b'0'..=b'7', ..] => u8::from_str_radix(&text[1..], 8).ok()?,
        [b'\\', escape] => {
            let index = br#"abtnvfr\'"?"#.iter().position(|known| known == escape)?;
            b"\x07\x08\t\n\x0b\x0c\r\\'\"?"[index]
        }
        _ => return None,
    };
    Some(BigInt::from(byte as i8))
}
