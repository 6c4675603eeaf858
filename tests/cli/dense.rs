//! Reports and commands for a model with no `delta`, and for queries.

use crate::browser::Browser;
use crate::support::Scratch;
use crate::terminal::Terminal;

/// It has one behaviour, with two steps at `T` and one a million million later.
const RELAY: &str = "const T = 2; chan press, pass;
automaton Button { clock x; location up, down; initial up; invariant up: x <= T;
  up -> down when x == T send press; }
automaton Relay { location idle, holding, done; initial idle; committed holding;
  idle -> holding receive press; holding -> done send pass; }
automaton Lamp { clock x; location off, on, spent; initial off; invariant on: x <= 1000000000000;
  off -> on receive pass reset x = 1; on -> spent when x == 1000000000000; }
property together: Button.down implies not Lamp.off;
query wait: sup{Button.up}: Button.x;
";

fn prepare() -> Scratch {
    let scratch = Scratch::with(&[]);
    scratch.write("relay.tam", RELAY);
    scratch
}

#[test]
fn a_check_says_what_it_assumes_and_what_it_measured() {
    let scratch = prepare();
    let text = scratch.run("check relay.tam --junit j.xml").exits(1);
    let text = text.prints("> 2 #1 3 Button: up -> down").prints("2 #2 5 Relay: holding -> done");
    text.prints("The greatest value of Button.x is 2.").prints("Verdicts assume nothing about");
    assert!(scratch.read("j.xml").contains(r#"tests="2" failures="1" errors="0""#));
    let document = scratch.run("check relay.tam -p wait --format json").exits(0).json();
    assert!(document["format"] == 2 && document["delta"] == "0");
    assert!(document["results"][0]["engine"] == "zones");
}

#[test]
fn a_sweep_shows_measured_values() {
    let sweep = |format| {
        prepare().run(&format!("sweep relay.tam -p wait --vary T=1/2,3 -j 1 --format {format}"))
    };
    sweep("table").exits(0).prints("1/2 measured 1/2 3 measured 3");
    sweep("csv").prints(
        "value,value (decimal),attained,reached,limit 1/2,wait,measured,,0,,,0.5,0,1/2,0.5,true,,",
    );
}

#[test]
fn explore_zooms_with_no_delta_and_takes_a_query() {
    let scratch = prepare();
    let mut terminal = Terminal::start(&scratch, "explore relay.tam", &[]);
    terminal.sees("together violated at 2").sees("wait measured 2").sees("> T 2");
    assert!(!terminal.screen().contains("bound"), "{}", terminal.screen());
    terminal.press("+").sees("wait measured 3").press("\t\t++ll\t");
    terminal.press("nE<> Lamp.on\r").sees("try1 witnessed at 3").press("q").exits(0);
}

#[test]
fn the_cursor_stops_at_each_step_of_an_instant() {
    let Some(browser) = &mut Browser::start() else { return };
    let scratch = prepare();
    scratch.run("check relay.tam -p together --html page.html").exits(1);
    browser.open(&scratch.path("page.html"));
    browser.press("a");
    let read = |browser: &mut Browser| {
        let rows = browser.texts(".row .name").into_iter().zip(browser.texts(".row .value"));
        let wanted = rows.filter(|(name, _)| ["time", "Lamp", "Lamp.x"].contains(&&**name));
        wanted.map(|(_, value)| value).collect::<Vec<_>>()
    };
    assert_eq!(read(browser), ["2", "off", "2"]);
    assert_eq!(browser.texts(".sequence .lit text"), ["2 #1", "press", "down", "holding"]);
    browser.press("ArrowRight");
    assert_eq!(read(browser), ["2", "on", "1"]);
    assert_eq!(browser.texts(".sequence .lit .channel"), ["pass"]);
    browser.press("ArrowRight");
    assert_eq!(read(browser), ["1000000000001", "spent", "1000000000000"]);
    browser.click("document.querySelector('.sequence [data-state=\"1\"] .band')");
    assert_eq!(read(browser), ["2", "off", "2"]);
    assert_eq!([".marks .pause", ".marks .cut"].map(|it| browser.texts(it).is_empty()), [false; 2]);
    browser.assert_quiet();
}
