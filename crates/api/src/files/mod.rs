//! Writing files, without ever losing one or leaving half of one.

mod destination;
mod earlier;

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::Error;
use destination::{Destination, is_same_file};
pub use earlier::keep_result_with_plan;

/// Fails now, and not after an hour of solving, if an output cannot be written or would replace an input or another.
pub fn check_all_writable<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    mut in_use: Vec<PathBuf>,
) -> Result<(), Error> {
    for path in outputs {
        check_writable(path, &in_use)?;
        // Outputs that are only added to can share a place.
        if !is_stream(path) {
            in_use.push(path.clone());
        }
    }
    Ok(())
}

fn check_writable(path: &Path, others: &[PathBuf]) -> Result<(), Error> {
    let refuse = |cause: &dyn Display| Error::Invalid(format!("{}: cannot write there: {cause}", path.display()));
    let explain = |cause: io::Error| match cause.kind() {
        io::ErrorKind::NotFound => refuse(&"its folder does not exist"),
        io::ErrorKind::Other => refuse(&cause),
        kind => refuse(&kind),
    };
    if path.is_dir() {
        return Err(refuse(&"it is a folder"));
    }
    if others.iter().any(|other| is_same_file(path, other)) {
        return Err(refuse(&"this command uses that file for something else"));
    }
    match Destination::of(path).map_err(explain)? {
        Destination::File(file) => scratch_beside(&file).map(drop).map_err(explain),
        _ => Ok(()),
    }
}

/// Adds to a stream, or replaces a file in one step, so that an earlier one survives any failure.
pub fn save(path: &Path, text: &str) -> Result<(), Error> {
    save_bytes(path, format!("{}\n", text.trim_end()).as_bytes())
}

/// The same for content that is written as it is.
pub(crate) fn save_bytes(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || match Destination::of(path)? {
        Destination::StandardOutput => write_all(io::stdout().lock(), bytes),
        Destination::StandardError => write_all(io::stderr().lock(), bytes),
        Destination::Stream => write_all(File::options().append(true).open(path)?, bytes),
        Destination::File(file) => replace(&file, bytes),
    };
    write().map_err(|cause| Error::Failed(format!("{}: cannot write it: {cause}", path.display())))
}

/// Whether [`save`] adds to what is there, and does not replace it.
pub fn is_stream(path: &Path) -> bool {
    Destination::of(path).is_ok_and(|destination| !matches!(destination, Destination::File(_)))
}

/// Whether nothing has this name, not even a link that leads nowhere.
pub fn is_free(path: &Path) -> bool {
    path.symlink_metadata().is_err()
}

/// The path with `suffix` between its stem and its extension.
fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

/// The path itself, and then without end `NAME-2.EXT`, `NAME-3.EXT` and so on.
pub fn numbered(path: &Path) -> impl Iterator<Item = PathBuf> {
    std::iter::once(path.to_owned()).chain((2_u64..).map(|at| with_suffix(path, &format!("-{at}"))))
}

fn write_all(mut writer: impl Write, bytes: &[u8]) -> io::Result<()> {
    writer.write_all(bytes)?;
    writer.flush()
}

fn replace(file: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut scratch = scratch_beside(file)?;
    write_all(scratch.as_file_mut(), bytes)?;
    if let Ok(earlier) = file.metadata() {
        scratch.as_file().set_permissions(earlier.permissions())?;
    }
    scratch.as_file().sync_all()?;
    scratch.persist(file).map(drop).map_err(|failed| failed.error)
}

fn scratch_beside(path: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".planb-");
    // As for any new file; the default would hide it from the user's group.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.tempfile_in(path.parent().unwrap_or(Path::new(".")))
}
