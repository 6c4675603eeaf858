//! Files that are written whole or not at all, and found to be writable before the work starts.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashSet;
use tempfile::NamedTempFile;

/// Leaves room for a counter and an extension within the usual limit of 255 bytes.
const NAME_BYTES: usize = 200;

/// The files that a command reads or has already promised to write.
pub(super) struct Claims {
    inputs: Vec<PathBuf>,
    outputs: FxHashSet<PathBuf>,
}

/// A path that a report may be written to.
pub(super) struct Destination {
    given: PathBuf,
    /// With links followed, so that writing replaces the file and not a link to it.
    real: PathBuf,
}

/// A folder for files that are named after parts of a model.
pub(super) struct Folder {
    path: PathBuf,
    /// In lower case, since some file systems tell no difference.
    used: FxHashSet<String>,
}

impl Claims {
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Claims {
        let real =
            |path: &Path| if path == Path::new("-") { "/dev/stdin".into() } else { path.into() };
        let inputs = inputs.into_iter().map(|path| real(path.as_ref())).collect();
        Claims { inputs, outputs: FxHashSet::default() }
    }

    pub fn claim_file(&mut self, path: &Path) -> Result<Destination> {
        let mut claim = || {
            ensure!(path != Path::new("-"), "give the name of a file");
            ensure!(!path.is_dir() && !path.to_string_lossy().ends_with('/'), "it is a folder");
            let real = resolve(path)?;
            if !is_device(&real) {
                let is_input = self.inputs.iter().any(|input| is_same_file(input, &real));
                ensure!(!is_input, "it is a file that this command reads");
                ensure!(real.extension().is_none_or(|end| end != "tam"), "that name is a model's");
                ensure!(self.outputs.insert(real.clone()), "it is named for two reports");
                begin_beside(&real)?;
            }
            Ok(Destination { given: path.into(), real })
        };
        claim().with_context(|| format!("cannot write {}", path.display()))
    }
}

impl Destination {
    pub fn write(&self, text: &str) -> Result<()> {
        let write = || {
            if is_device(&self.real) {
                return fs::write(&self.real, text);
            }
            let mut draft = begin_beside(&self.real)?;
            draft.as_file_mut().write_all(text.as_bytes())?;
            if let Ok(old) = fs::metadata(&self.real) {
                // Some file systems have no permissions, and the report matters more.
                draft.as_file().set_permissions(old.permissions()).ok();
            }
            draft.persist(&self.real).map(drop).map_err(|failure| failure.error)
        };
        write().with_context(|| format!("cannot write {}", self.given.display()))
    }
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
    if is_device(path) {
        return Ok(path.into());
    }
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

/// Pipes and the like of `/dev/null` are written in place: a rename would replace them.
fn is_device(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir())
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    let identify = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    identify(one).is_some_and(|one| Some(one) == identify(other))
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
