//! Files that are written whole or not at all, and found to be writable before the work starts.

use std::fs;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashSet;
use tempfile::NamedTempFile;

/// Leaves room for a counter and an extension within the usual limit of 255 bytes.
const NAME_BYTES: usize = 200;

/// The files that a command reads or has already promised to write.
#[derive(Clone, Default)]
pub(super) struct Claims {
    inputs: Vec<PathBuf>,
    outputs: FxHashSet<PathBuf>,
}

/// A path that a report may be written to.
pub(super) struct Destination {
    given: PathBuf,
    target: Sink,
}

enum Sink {
    /// A file to replace. Links are followed, so that it is the file that goes and not a link.
    File(PathBuf),
    /// Standard output or standard error, under any name: the report follows what is printed there.
    Stream(fs::File),
    /// A pipe, a device or a descriptor that the caller opened. A rename would replace it.
    InPlace,
}

/// A folder for files that are named after parts of a model.
pub(super) struct Folder {
    path: PathBuf,
    /// The names given out so far, in lower case, since some file systems ignore case.
    used: FxHashSet<String>,
}

impl Claims {
    /// No report may replace these files.
    pub fn protect(&mut self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) {
        let real =
            |path: &Path| if path == Path::new("-") { "/dev/stdin".into() } else { path.into() };
        self.inputs.extend(inputs.into_iter().map(|path| real(path.as_ref())));
    }

    pub fn claim_file(&mut self, path: &Path) -> Result<Destination> {
        let mut claim = || {
            ensure!(path != Path::new("-"), "give the name of a file");
            ensure!(!path.is_dir() && !path.to_string_lossy().ends_with('/'), "it is a folder");
            if let Some(stream) = find_stream(path) {
                return Ok(Sink::Stream(stream));
            }
            if is_device(path) {
                return Ok(Sink::InPlace);
            }
            let real = resolve(path)?;
            let is_input = self.inputs.iter().any(|input| is_same_file(input, &real));
            ensure!(!is_input, "it is a file that this command reads");
            ensure!(real.extension().is_none_or(|end| end != "tam"), "that name is a model's");
            if is_descriptor(path) {
                return Ok(Sink::InPlace);
            }
            ensure!(self.outputs.insert(real.clone()), "it is named for two reports");
            begin_beside(&real)?;
            Ok(Sink::File(real))
        };
        let target = claim().with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Destination { given: path.into(), target })
    }
}

impl Destination {
    pub fn write(&self, text: &str) -> Result<()> {
        let send = |mut file: &fs::File| file.write_all(text.as_bytes());
        let outcome = match &self.target {
            Sink::File(real) => replace(real, text),
            Sink::Stream(stream) => send(stream),
            Sink::InPlace => {
                fs::File::options().append(true).open(&self.given).and_then(|file| send(&file))
            }
        };
        outcome.with_context(|| format!("cannot write {}", self.given.display()))
    }
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let mut draft = begin_beside(path)?;
    draft.as_file_mut().write_all(text.as_bytes())?;
    if let Ok(old) = fs::metadata(path) {
        // Some file systems have no permissions, so failing to copy them must not lose the report.
        draft.as_file().set_permissions(old.permissions()).ok();
    }
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}

impl Folder {
    pub fn create(path: &Path) -> Result<Folder> {
        let create = || {
            ensure!(path.is_dir() || !path.exists(), "it is not a folder");
            fs::create_dir_all(path)?;
            Ok(begin_beside(&path.join("trace"))?)
        };
        create().with_context(|| format!("cannot write into {}", path.display()))?;
        Ok(Folder { path: path.into(), used: FxHashSet::default() })
    }

    /// A path within the folder that is like `name` and was not given out before.
    pub fn choose_path(&mut self, name: &str, extension: &str) -> PathBuf {
        let mut stem: String =
            name.chars().map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
        while stem.len() > NAME_BYTES {
            stem.pop();
        }
        let mut file = format!("{stem}.{extension}");
        for count in 2.. {
            if self.used.insert(file.to_lowercase()) {
                break;
            }
            file = format!("{stem}-{count}.{extension}");
        }
        self.path.join(file)
    }
}

fn resolve(path: &Path) -> Result<PathBuf> {
    match (fs::canonicalize(path), path.file_name()) {
        (Ok(real), _) => Ok(real),
        (Err(error), Some(name)) if error.kind() == io::ErrorKind::NotFound => {
            let folder = path.parent().filter(|folder| *folder != Path::new(""));
            match fs::canonicalize(folder.unwrap_or(Path::new("."))) {
                Ok(folder) => Ok(folder.join(name)),
                Err(_) => bail!("its folder does not exist"),
            }
        }
        (Err(error), _) => Err(error.into()),
    }
}

fn find_stream(path: &Path) -> Option<fs::File> {
    let wanted = identify(fs::metadata(path))?;
    let copies = [io::stdout().as_fd(), io::stderr().as_fd()].map(|it| it.try_clone_to_owned());
    let mut streams = copies.into_iter().flatten().map(fs::File::from);
    streams.find(|stream| identify(stream.metadata()) == Some(wanted))
}

fn is_descriptor(path: &Path) -> bool {
    path.parent().is_some_and(|folder| is_same_file(folder, Path::new("/dev/fd")))
}

fn is_device(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir())
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    identify(fs::metadata(one)).is_some_and(|one| Some(one) == identify(fs::metadata(other)))
}

fn identify(file: io::Result<fs::Metadata>) -> Option<(u64, u64)> {
    file.ok().map(|file| (file.dev(), file.ino()))
}

/// An empty file next to `path`, which disappears unless it is persisted.
fn begin_beside(path: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".tamtl-").permissions(fs::Permissions::from_mode(0o666));
    // The error's own text names the temporary file, which means nothing to the user.
    builder.tempfile_in(path.parent().unwrap_or(path)).map_err(|error| error.kind().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_in_the_folder_and_apart() {
        let mut folder = Folder { path: "out".into(), used: FxHashSet::default() };
        let mut choose = |name: &str| folder.choose_path(name, "vcd").display().to_string();
        assert_eq!(choose("../sûr"), "out/___sûr.vcd");
        assert_eq!(choose("safe"), "out/safe.vcd");
        assert_eq!(choose("Safe"), "out/Safe-2.vcd");
        assert!(choose(&"é".repeat(300)).len() < 255);
    }
}
