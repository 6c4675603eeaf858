//! The commands. Nothing else prints, writes a file or ends the process.

mod arguments;
mod background;
mod check;
mod console;
mod destination;
mod emit;
mod example;
mod explore;
mod help;
mod input;
mod interrupt;
mod lint;
mod live;
mod lsp;
mod progress;
mod region;
mod replay;
mod reports;
mod serve;
mod stepping;
mod sweep;
mod tighten;
mod values;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches};

use self::arguments::{Arguments, Command};
use self::console::{Console, PLEA};
use crate::base::on_large_stack;
use crate::report::Status;
use crate::source::printable;

/// Runs the command line and exits.
pub fn main() -> ! {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    tune_allocator();
    std::panic::set_hook(Box::new(|panic| {
        let payload = panic.payload();
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        let place = panic.location().map(|place| format!(" ({place})")).unwrap_or_default();
        let message = format!("internal error: {}{place}\n{PLEA}", printable(text));
        abort(Status::InternalError, &message)
    }));
    on_large_stack(|| interrupt::exit(run().unwrap_or_else(|error| console::report_error(&error))))
}

/// Each Z3 context fills tables of many megabytes. Handing them back to the system and faulting
/// them in again would take half the time of a small check.
///
/// Each thread's own arena reserves 64 MB, so in under 3 GB of address space all share one.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn tune_allocator() {
    let sizes =
        [(libc::M_MMAP_THRESHOLD, 32), (libc::M_TRIM_THRESHOLD, 128), (libc::M_TOP_PAD, 16)];
    let sizes = sizes.into_iter().map(|(setting, megabytes)| (setting, megabytes << 20));
    let is_tight = crate::base::address_space_limit().is_some_and(|bytes| bytes >> 30 < 3);
    for (setting, value) in sizes.chain(is_tight.then_some((libc::M_ARENA_MAX, 1))) {
        // SAFETY: `mallopt` takes no pointers, and no other thread is allocating yet.
        unsafe { libc::mallopt(setting, value) };
    }
}

fn run() -> Result<Status> {
    let matches = describe_commands().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    interrupt::listen()?;
    let console = &Console::open(arguments.verbose);
    match arguments.command {
        Command::Check(arguments) => check::run(arguments, console),
        Command::Explore(arguments) => explore::run(arguments, console),
        Command::Serve(arguments) => serve::run(arguments, console),
        Command::Sweep(arguments) => sweep::run(arguments, console),
        Command::Tighten(arguments) => tighten::run(arguments, console),
        Command::Region(arguments) => region::run(arguments, console),
        Command::Simulate(arguments) => stepping::simulate(arguments, console),
        Command::Step(arguments) => stepping::step(arguments, console),
        Command::Lint(arguments) => lint::run(arguments, console),
        Command::Replay(arguments) => replay::run(arguments, console),
        Command::Emit(arguments) => emit::run(arguments, console),
        Command::Lsp { timeout } => lsp::run(timeout, console),
        Command::Example { name } => example::run(name.as_deref(), console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut describe_commands(), "tamtl", &mut script);
            console.print(script).map(|()| Status::Passed)
        }
    }
}

fn describe_commands() -> clap::Command {
    let version = format!("{} (Z3 {})", env!("CARGO_PKG_VERSION"), crate::verify::z3_version());
    Arguments::command().version(&*version.leak())
}

/// Ends the process from any thread, whatever the others are doing.
fn abort(status: Status, message: &str) -> ! {
    explore::restore_terminal();
    console::complain(&format!("{message}\n"));
    interrupt::exit(status)
}
