//! Bytes to text, however an editor saved them.

use super::limits::MAX_FILE_BYTES;
use crate::source::{Diagnostic, FileId, Sources, Span};

/// Decodes a file and adds it to `sources`. Lines end in `\n`, and there is no byte-order mark.
pub fn add_file(name: String, bytes: &[u8], sources: &mut Sources) -> Result<FileId, Diagnostic> {
    let decoded = decode(bytes);
    let problem = decoded.as_ref().err().cloned();
    let file = sources.add(name, decoded.unwrap_or_default());
    match problem {
        Some(message) => Err(Diagnostic::new(Span { file, start: 0, end: 0 }, message)),
        None => Ok(file),
    }
}

fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20));
    }
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err("the file is in UTF-32; save it as UTF-8".into());
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8_or_latin1(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        // C starts with an ASCII character, which gives away UTF-16 that has no mark.
        [1..=127, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, 1..=127, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => utf8_or_latin1(bytes),
    };
    if let Some((before, _)) = text.split_once('\0') {
        let line = before.matches('\n').count() + 1;
        return Err(format!("this is not a text file: it holds a zero byte, on line {line}"));
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// Byte by byte, so that an old comment in Latin-1 does not spoil a `↦` elsewhere.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    if !rest.is_empty() {
        return Err("the file is in UTF-16, but ends in the middle of a character".into());
    }
    let characters = char::decode_utf16(pairs.iter().map(|&pair| unit(pair)));
    Ok(characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_line_end_becomes_a_newline() {
        assert_eq!(decode(b"a\r\nb\rc\n").unwrap(), "a\nb\nc\n");
    }

    #[test]
    fn latin1_and_utf8_mix() {
        assert_eq!(decode(b"caf\xE9 \xE2\x86\xA6").unwrap(), "café ↦");
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert!(decode(b"\x7FELF\x02\x01\0\0").unwrap_err().contains("zero byte"));
        assert!(decode(b"int a;\nint\0 b;").unwrap_err().contains("on line 2"));
        assert!(decode(b"\xFF\xFEa\0b").unwrap_err().contains("middle of a character"));
        assert!(decode(b"\xFF\xFE\0\0a\0\0\0").unwrap_err().contains("UTF-32"));
    }
}
