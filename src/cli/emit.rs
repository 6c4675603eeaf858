//! `tamtl emit`.

use std::io::{IsTerminal, stdout};

use anyhow::{Result, ensure};

use super::arguments::{Emit, Form};
use super::console::Console;
use super::input::{choose_property, gather_setup, load_instance};
use crate::report::Status;
use crate::verify;

pub(super) fn run(arguments: Emit, console: &Console) -> Result<Status> {
    ensure!(
        arguments.form != Form::Aiger || !stdout().is_terminal(),
        "AIGER is binary and would garble the terminal; add `> circuit.aig` to save it"
    );
    let setup = gather_setup(&arguments.values, &arguments.search);
    let instance = load_instance(&arguments.file, &arguments.values, &setup)?;
    let property = choose_property(&instance.system, arguments.property.as_deref())?;
    let form = match arguments.form {
        Form::Formulas => verify::Form::Formulas,
        Form::Smtlib => verify::Form::Smtlib,
        Form::Aiger => verify::Form::Aiger,
    };
    console.print(instance.checker.emit(property, form)?.map_err(anyhow::Error::msg)?)?;
    Ok(Status::Passed)
}
