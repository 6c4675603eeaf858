//! `tamtl emit`.

use std::io::{IsTerminal, stdout};

use anyhow::{Result, bail, ensure};

use super::arguments::{Emit, Form};
use super::console::{Console, complain};
use super::input::{choose_property, gather_setup, load_instance};
use crate::base::Stop;
use crate::report::Status;
use crate::verify::{self, NotEmitted};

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
    match instance.checker.emit(property, form, &Stop::default()) {
        Ok(file) => console.print(file)?,
        Err(NotEmitted::Internal(error)) => return Err(error.into()),
        Err(NotEmitted::Refused(why)) => bail!(why),
        Err(why @ NotEmitted::Stopped) => {
            complain(&format!("tamtl: {why}\n"));
            return Ok(Status::Undecided);
        }
    }
    Ok(Status::Passed)
}
