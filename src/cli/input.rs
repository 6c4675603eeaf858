//! From arguments to what the stages take: files, values and settings.

use std::io::stdin;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::arguments::{Encoding, Engine, Method, SearchFlags, ValueFlags};
use super::destination::Claims;
use crate::api::Model;
use crate::model::{Dialect, PropertyId, System, Warning};
use crate::readers::{ModelFile, Overrides, Request, list_companions, read_limited};
use crate::source::{MAX_BYTES, Source, listed, printable};
use crate::study::{
    Axis, Instance, Parameter, Setup, find_parameter, find_property, normalise_name,
};
use crate::verify::{self, NOTHING_CHECKED, Settings};

pub(super) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call a file.
pub(super) fn name_file(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_string() } else { path.display().to_string() }
}

pub(super) fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let bytes = match is_stdin(path) {
        true => read_limited(stdin(), limit),
        false => std::fs::File::open(path).and_then(|file| read_limited(file, limit)),
    };
    bytes.with_context(|| format!("cannot read {}", name_file(path)))
}

pub(super) fn read_source(path: &Path) -> Result<Source> {
    Ok(Source::decode(&name_file(path), &read_bytes(path, MAX_BYTES)?)?)
}

/// The model at `path`, whose text is given, with the questions of the command line.
pub(super) fn gather_request(path: &Path, model: Source, values: &ValueFlags) -> Result<Request> {
    read_stdin_once([&path.to_owned()].into_iter().chain(&values.queries))?;
    Ok(Request {
        query_file: values.queries.as_deref().map(read_source).transpose()?,
        queries: values.query.clone(),
        labels: values.labels.clone(),
        ..Request::new(model, (!is_stdin(path)).then(|| path.to_owned()))
    })
}

pub(super) fn read_model(path: &Path, values: &ValueFlags) -> Result<Model> {
    read_and_protect(path, values, &mut Claims::default())
}

/// Reads a model, and forbids reports to overwrite its files, even if it has mistakes.
pub(super) fn read_and_protect(
    path: &Path,
    values: &ValueFlags,
    claims: &mut Claims,
) -> Result<Model> {
    claims.protect(values.queries.as_deref().into_iter().chain([path]));
    let request = gather_request(path, read_source(path)?, values)?;
    claims.protect(list_companions(&request));
    Ok(Model::read(request)?)
}

pub(super) fn read_stdin_once<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let count = paths.into_iter().filter(|path| is_stdin(path)).count();
    ensure!(count <= 1, "standard input can be read only once, so only one file may be `-`");
    Ok(())
}

/// In the form that [`Setup::get`] expects: each name once.
pub(super) fn gather_overrides(values: &ValueFlags) -> Overrides {
    let mut overrides = Overrides { delta: values.delta, constants: Vec::new() };
    for (name, value) in &values.set {
        let name = normalise_name(name);
        overrides.constants.retain(|(earlier, _)| *earlier != name);
        overrides.constants.push((name, *value));
    }
    overrides
}

/// The parameters to vary. None may be named twice, or also be given one value.
pub(super) fn gather_axes(
    file: &ModelFile,
    base: &Setup,
    variations: Vec<(String, Axis)>,
) -> Result<Vec<(Parameter, Axis)>> {
    let mut axes: Vec<(Parameter, Axis)> = Vec::new();
    for (name, axis) in variations {
        let parameter = find_parameter(file, &name)?;
        ensure!(axes.iter().all(|(other, _)| *other != parameter), "{parameter} is varied twice");
        ensure!(base.get(&parameter).is_none(), "{parameter} is both given a value and varied");
        axes.push((parameter, axis));
    }
    Ok(axes)
}

pub(super) fn gather_setup(values: &ValueFlags, search: &SearchFlags) -> Setup {
    let defaults = Settings::default();
    let settings = Settings {
        method: match search.method {
            Method::Auto => verify::Method::Auto,
            Method::Bounded => verify::Method::Bounded,
            Method::Approximation => verify::Method::Approximation,
        },
        encoding: match search.encoding {
            Encoding::Bitvector => verify::Encoding::Bitvector,
            Encoding::Array => verify::Encoding::Array,
        },
        engines: Vec::from_iter(search.engines.iter().map(|engine| match engine {
            Engine::Z3 => verify::Engine::Z3,
            Engine::Ic3 => verify::Engine::Ic3,
            Engine::Zones => verify::Engine::Zones,
        })),
        certify: search.certify,
        memory: search.memory,
        without: search.without.concat(),
        bound: search.bound,
        timeout: search.timeout.unwrap_or(defaults.timeout),
        ..defaults
    };
    Setup { overrides: gather_overrides(values), settings, allowances: Vec::new() }
}

pub(super) fn load_instance(path: &Path, values: &ValueFlags, setup: &Setup) -> Result<Instance> {
    Ok(Instance::new(&read_model(path, values)?.file, setup)?)
}

/// The named property, or else the only one.
pub(super) fn choose_property(system: &System, name: Option<&str>) -> Result<PropertyId> {
    match (name, &system.properties.ids().collect::<Vec<_>>()[..]) {
        (Some(name), _) => Ok(find_property(system, name)?),
        (None, &[only]) => Ok(only),
        (None, []) => bail!("{}", describe_no_property(system)),
        (None, _) => {
            let names = listed(system.properties.values().map(|property| property.name.as_str()));
            bail!("choose a property with --property; the model has {names}")
        }
    }
}

pub(super) fn describe_no_property(system: &System) -> String {
    let Warning { message, hint, .. } = warn_of_no_property(system);
    format!("{message}; {hint}")
}

pub(super) fn warn_of_no_property(system: &System) -> Warning {
    let hint = match system.dialect {
        Dialect::Tam => "add `property NAME: FORMULA;` or `reachable NAME: FORMULA;`",
        Dialect::Uppaal => {
            "give `--query TEXT` or `--queries FILE.q`, \
             or state a property in a `.tam` file that imports the model"
        }
        Dialect::TChecker => {
            "give `--labels A,B` or `--query TEXT`, \
             or state a property in a `.tam` file that imports the model"
        }
    };
    let name = printable(&system.source.name);
    let message = format!("{name} has no property, so there is nothing to check");
    Warning { code: NOTHING_CHECKED, message, hint: hint.to_owned(), span: None }
}
