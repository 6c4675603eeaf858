//! `tamtl serve`: a page for working on a model. One thread holds all state, and answers the
//! page's commands in turn.

mod http;
mod simulator;
mod workbench;

use std::net::{IpAddr, SocketAddr};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::Args;
use serde_json::{Value, json};

use self::workbench::Workbench;
use super::arguments::Explore;
use super::console::{Console, complain};
use super::input::name_file;
use super::interrupt;
use super::live::{self, News, TICK, export};
use super::progress::Meter;
use crate::report::{Status, html};

/// A `watch` is answered after this long even with no news, which frees the connection of a closed page.
const LONGEST_WATCH: Duration = Duration::from_secs(15);

#[derive(Args)]
pub(super) struct Serve {
    /// The port to listen on; 0 picks a free one
    #[arg(long, value_name = "N", default_value_t)]
    port: u16,
    /// The IP address to listen on; in a container, 0.0.0.0
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1")]
    listen: IpAddr,
    /// Only print the page's address, and start no browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    model: Explore,
}

/// A command of the page, and where its answer goes.
struct Call {
    command: Value,
    reply: Sender<Result<Value>>,
}

enum Wakeup {
    Call(Call),
    News(News),
}

pub(super) fn run(arguments: Serve, console: &Console) -> Result<Status> {
    let Serve { port, listen, no_open, model } = arguments;
    let (meter, (sender, events)) = (Meter::new(console.verbose), channel());
    let (page, theirs) = (html::workbench::page(&name_file(&model.file)), sender.clone());
    let session =
        live::open("serve", model, &meter, move |it| drop(theirs.send(Wakeup::News(it))))?;
    let address = http::start(SocketAddr::new(listen, port), page, move |command| {
        let (reply, answer) = channel();
        sender.send(Wakeup::Call(Call { command, reply })).ok();
        answer.recv().context("tamtl is ending")?
    })?;
    let stop = interrupt::defer();
    console.print(format!("{address}\n"))?;
    if !listen.is_loopback() {
        complain("tamtl: other machines may reach this port, and nothing is encrypted\n");
    }
    complain("tamtl: the page follows the file as you save it; Ctrl-C ends it\n");
    if !no_open {
        open_browser(address);
    }
    let mut workbench = Workbench::new(session, meter);
    answer(&mut workbench, &events, || stop.is_raised());
    console.print(export::write_farewell(&workbench.session))?;
    Ok(Status::Passed)
}

/// A `watch` waits until the summary differs from the one that its page has `seen`.
fn answer(workbench: &mut Workbench, events: &Receiver<Wakeup>, is_over: impl Fn() -> bool) {
    let (mut summary, mut version, mut last_read) = (Value::Null, 0u64, Instant::now());
    let mut watches = Vec::new();
    while !is_over() {
        for event in events.recv_timeout(TICK).into_iter().chain(events.try_iter()) {
            match event {
                Wakeup::News(news) => workbench.hear(news),
                Wakeup::Call(call) if call.command["do"] == "watch" => {
                    watches.push((call, Instant::now()));
                }
                Wakeup::Call(call) => drop(call.reply.send(workbench.obey(&call.command))),
            }
        }
        if last_read.elapsed() >= TICK {
            workbench.reload();
            last_read = Instant::now();
        }
        version += u64::from(std::mem::replace(&mut summary, workbench.summarise()) != summary);
        let is_due = |(call, since): &mut (Call, Instant)| {
            call.command["seen"] != version || since.elapsed() > LONGEST_WATCH
        };
        for (call, _) in watches.extract_if(.., is_due) {
            call.reply.send(Ok(json!({"version": version, "summary": summary}))).ok();
        }
    }
}

/// The address has been printed, so it does no harm if this fails.
fn open_browser(address: String) {
    let mut opener = Command::new(if cfg!(target_os = "macos") { "open" } else { "xdg-open" });
    opener.arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    // In a group of its own, the browser outlives Ctrl-C.
    std::os::unix::process::CommandExt::process_group(&mut opener, 0);
    std::thread::Builder::new().spawn(move || opener.status()).ok();
}

/// A field of a command.
fn read_text<'a>(command: &'a Value, field: &str) -> Result<&'a str> {
    command[field].as_str().with_context(|| format!("the command needs the text `{field}`"))
}

fn read_count(command: &Value, field: &str) -> Result<usize> {
    let count = command[field].as_u64().and_then(|it| it.try_into().ok());
    count.with_context(|| format!("the command needs the number `{field}`"))
}
