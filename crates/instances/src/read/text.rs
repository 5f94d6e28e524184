//! From a file on disk to text: unpacking, encodings and line endings.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;

use super::input::{Content, Input};
use super::warnings::warn;
use crate::Error;
use crate::limits::{self, MIB};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
pub(super) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const OFFICE_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";
const CTRL_Z: char = '\u{1a}';

/// The text of an input. Errors name it.
pub fn read_text(input: impl Into<Input>) -> Result<String, Error> {
    let input = input.into();
    decode(read_bytes(&input)?.0, input.name()).map_err(|error| error.in_file(input.name()))
}

/// The content of an input, unpacked if it is gzipped, and the most bytes that it may unpack to. Errors name it.
pub(super) fn read_bytes(input: &Input) -> Result<(Vec<u8>, u64), Error> {
    let bytes = match &input.content {
        Content::File => read_at_most(input.name(), limits::FILE_BYTES),
        Content::Bytes(bytes) => Ok(bytes.to_vec()),
        Content::Cells(_) | Content::DataFrame(_) => Err(Error::new("this is a table, where text is needed")),
        Content::Model(_) => Err(Error::new("this is a model, where text or a table is needed")),
    };
    let content = bytes.and_then(|bytes| {
        let limit = limits::unpacked_bytes(bytes.len());
        Ok((if bytes.starts_with(&GZIP_MAGIC) { gunzip(&bytes, limit)? } else { bytes }, limit))
    });
    content.map_err(|error| error.in_file(input.name()))
}

fn read_at_most(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let unreadable = |error: io::Error| match error.kind() {
        ErrorKind::NotFound => Error::new("there is no such file"),
        _ => Error::new(format!("the file cannot be read: {error}")),
    };
    let too_large = || Error::new(format!("the file is larger than the limit of {} MiB", limit / MIB));
    let metadata = path.metadata().map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(Error::new("this is a folder, not a file"));
    }
    if metadata.len() > limit {
        return Err(too_large());
    }
    // A pipe declares no size, so the limit holds while reading as well.
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).map_err(unreadable)?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

fn gunzip(packed: &[u8], limit: u64) -> Result<Vec<u8>, Error> {
    let damaged = |error| Error::new(format!("the gzip data is damaged or cut off: {error}"));
    // The size that gzip declares can be false, so it is measured before anything is kept.
    let size = io::copy(&mut MultiGzDecoder::new(packed).take(limit + 1), &mut io::sink()).map_err(damaged)?;
    if size > limit {
        let hint = if limit < limits::FILE_BYTES { ", the limit for its size; unpack it first" } else { "" };
        return Err(Error::new(format!("the file unpacks to more than {} MiB{hint}", limit / MIB)));
    }
    let mut bytes = Vec::with_capacity(size as usize);
    MultiGzDecoder::new(packed).read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

/// Text in UTF-8, UTF-16 or Windows-1252, with every line ending made a line feed.
pub(crate) fn decode(bytes: Vec<u8>, path: &Path) -> Result<String, Error> {
    if bytes.starts_with(ZIP_MAGIC) {
        return Err(Error::new("the file is binary, a workbook or a zip archive, where text is needed"));
    }
    if bytes.starts_with(OFFICE_MAGIC) {
        return Err(Error::new("this is an old `.xls` file, or one with a password; save it as plain `.xlsx` or CSV"));
    }
    let mut text = match Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf16(&bytes)?, 0))) {
        Some((encoding, mark)) => {
            let mut body = &bytes[mark..];
            if encoding != UTF_8 && body.len() % 2 == 1 {
                // DOS tools append their end mark as one byte, whatever the encoding.
                body = body.strip_suffix(&[CTRL_Z as u8]).unwrap_or(body);
            }
            let invalid = || Error::new(format!("the file is binary, or damaged {} text", encoding.name()));
            encoding.decode_without_bom_handling_and_without_replacement(body).ok_or_else(invalid)?.into_owned()
        }
        None => String::from_utf8(bytes).unwrap_or_else(|error| legacy(error.as_bytes(), path)),
    };
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if let Some(body) = text.trim_end().strip_suffix(CTRL_Z) {
        text.truncate(body.trim_end_matches(CTRL_Z).len());
    }
    if let Some(at) = text.find(|c: char| c.is_ascii_control() && !c.is_whitespace() && c != CTRL_Z) {
        let line = 1 + text[..at].matches('\n').count();
        return Err(Error::at_line(line, "the file holds binary data, not text"));
    }
    if text.contains(CTRL_Z) {
        // It is ASCII's own stand-in for a letter that a writer could not encode.
        warn(
            path,
            "the tool that wrote it has lost some letters, shown as `?`; names that differed only in those are one",
        );
        text = text.replace(CTRL_Z, "?");
    }
    if text.trim().is_empty() {
        return Err(Error::new("the file is empty"));
    }
    Ok(text)
}

/// Text that is not UTF-8 throughout. A file does not name its code page, so a doubtful one gets a warning.
fn legacy(bytes: &[u8], path: &Path) -> String {
    let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let accents: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if accents >= strays {
        warn(path, "the file mixes UTF-8 with another encoding; if names look wrong, save it as UTF-8");
        return bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), western(chunk.invalid())]).collect();
    }
    // Western text has its accents one by one, while other scripts fill whole words with such bytes.
    if bytes.windows(2).any(|pair| !pair[0].is_ascii() && !pair[1].is_ascii()) {
        warn(path, "the file is not UTF-8 and is read as Windows-1252; if names look wrong, save it as UTF-8");
    }
    western(bytes).into_owned()
}

/// Mostly Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(2048);
    let is_mostly_zero = |side: usize| 2 * pairs().filter(|pair| pair[side] == 0).count() > pairs().len();
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "café €\r\nb\rc\n\u{1a}";
        let mut files = vec![b"caf\xe9 \x80\r\nb\rc\n\x1a".to_vec()];
        for text in [text.to_owned(), format!("\u{feff}{text}")] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
        for bytes in files {
            assert_eq!(decode(bytes, Path::new("text")).unwrap(), "café €\nb\nc\n");
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        let cause = |bytes: &[u8]| decode(bytes.to_vec(), Path::new("text")).unwrap_err().cause;
        assert!(cause(b"").contains("empty") && cause(b"\xef\xbb\xbf \n").contains("empty"));
        assert!(cause(b"PK\x03\x04").contains("binary") && cause(&[0; 9]).contains("binary"));
        assert!(cause(b"\xff\xfea\0b").contains("UTF-16"));
    }

    #[test]
    fn files_are_unpacked_within_the_limit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model");
        assert_eq!(read_text(&path).unwrap_err(), Error::new("there is no such file").in_file(&path));
        assert!(read_text(folder.path()).unwrap_err().cause.contains("folder"));

        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        packer.write_all(&[b'a'; 1000]).unwrap();
        let packed = packer.finish().unwrap();
        std::fs::write(&path, &packed).unwrap();
        assert_eq!(read_text(&path).unwrap(), "a".repeat(1000));
        assert!(gunzip(&packed, 1000).is_ok() && read_at_most(&path, packed.len() as u64).is_ok());
        assert!(gunzip(&packed, 999).unwrap_err().cause.starts_with("the file unpacks to more"));
        assert!(read_at_most(&path, 10).unwrap_err().cause.starts_with("the file is larger"));
        std::fs::write(&path, &packed[..packed.len() - 4]).unwrap();
        assert!(read_text(&path).unwrap_err().cause.contains("cut off"));
    }
}
