//! The pages of `--html`, in a real browser.

use serde_json::json;

use crate::browser::Browser;
use crate::support::Scratch;

/// The only behaviour, so that no solver has a choice: `on` during [2,5), [7,10), and so on.
const LAMP: &str = "delta 1;
automaton Lamp {
  clock x;
  location off, on;
  initial off;
  invariant off: x <= 2;
  invariant on: x <= 3;
  off -> on when x == 2 reset x;
  on -> off when x == 3 reset x;
}
signal spare;
assume quiet: not spare;
property sane: Lamp.on or Lamp.off;
property brief: /* </script><img src=x> */ rises(Lamp.on) implies eventually(0,3) Lamp.off;
property dark: Lamp.off;
";

/// A selector within the first result.
fn first(selector: &str) -> String {
    format!("#result-1 {selector}")
}

/// The cursor's time, and each row's name with its value there.
fn read_cursor(browser: &mut Browser) -> String {
    let rows = browser.texts(&first(".name")).into_iter().zip(browser.texts(&first(".value")));
    rows.map(|(name, value)| format!("{name}: {value}")).collect::<Vec<_>>().join("; ")
}

#[track_caller]
fn assert_cursor(browser: &mut Browser, time: &str, readings: &[&str]) {
    let shown = read_cursor(browser) + ";";
    assert!(shown.starts_with(&format!("time: {time};")), "{shown}");
    for reading in readings {
        assert!(shown.contains(&format!("; {reading};")), "no {reading:?} in {shown}");
    }
}

/// The first and the last number on the time axis.
fn read_axis(browser: &mut Browser) -> (f64, f64) {
    let read = |text: &String| {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap()
    };
    let numbers: Vec<_> = browser.texts(&first(".axis text")).iter().map(read).collect();
    numbers.iter().fold((f64::MAX, f64::MIN), |(low, high), &it| (low.min(it), high.max(it)))
}

fn open_lamp() -> Option<Browser> {
    let mut browser = Browser::start()?;
    let scratch = Scratch::with(&[]);
    scratch.write("<b>.tam", LAMP);
    scratch.run("check <b>.tam --html report.html").exits(1);
    browser.open(&scratch.path("report.html"));
    Some(browser)
}

#[test]
fn the_keys_move_the_cursor_and_all_follows_it() {
    let Some(browser) = &mut open_lamp() else { return };
    assert_eq!(browser.texts("nav a"), ["brief violated", "dark violated", "sane proved"]);
    assert!(browser.texts(&first(".story"))[0].starts_with("At 2,"));
    assert_eq!(browser.texts(&first("mark")), ["eventually(0,3) Lamp.off"]);
    assert_eq!(browser.texts(&first(".marks .finding")), ["violated at 2"]);
    assert_eq!(browser.texts(&first(".marks .loop span")), ["loop: repeats every 5"]);
    assert_eq!(browser.texts(&first(".marks .window.from-open.to-open")).len(), 1);
    assert_cursor(browser, "2", &["brief: false", "Lamp: on", "Lamp.x: 0"]);
    assert_eq!(browser.texts(&first(".arrow.lit text")), ["x == 2", "reset x"]);

    // The property is false at one instant only.
    browser.press("Shift+ArrowRight");
    assert_cursor(browser, "7/2", &["brief: true", "Lamp: on", "Lamp.x: 3/2"]);
    assert_eq!(browser.texts(&first(".location.lit text")), ["on", "x <= 3"]);
    assert!(browser.texts(&first(".arrow.lit")).is_empty());
    browser.press("ArrowRight");
    assert_cursor(browser, "5", &["Lamp: off", "Lamp.off: true"]);
    assert_eq!(browser.texts(&first(".location.lit text")), ["off", "x <= 2"]);
    assert!(browser.texts(&first(".changes .lit"))[0].contains("on -> off"));
    browser.press("ArrowRight");
    assert_cursor(browser, "7", &["brief: false"]);
    browser.press("v ArrowLeft ArrowLeft");
    assert_cursor(browser, "0", &["brief: true"]);

    browser.press("0");
    let (_, end) = read_axis(browser);
    browser.press("+ +");
    let (from, to) = read_axis(browser);
    assert!(from == 0.0 && to <= end / 3.0, "{from}..{to} of {end}");
    browser.press("] ]");
    assert!(read_axis(browser).0 > from);
    browser.press("- - -");
    assert_eq!(read_axis(browser), (0.0, end));

    assert!(!read_cursor(browser).contains("spare"));
    browser.press("a");
    assert_cursor(browser, "0", &["spare: false"]);

    // Each result has a cursor of its own.
    browser.press("n ArrowRight");
    assert_eq!(browser.texts("output"), ["t = 0", "t = 5"]);
    browser.press("p ArrowRight Home");
    assert_eq!(browser.texts("output"), ["t = 0", "t = 5"]);
    browser.click("document.querySelectorAll('#result-1 [data-time]')[1]");
    assert_cursor(browser, "2", &[]);
    browser.click("document.querySelector('#result-1 .row svg')");
    assert_ne!(browser.texts("output")[0], "t = 2");
    browser.assert_quiet();
}

#[test]
fn the_page_suits_any_screen_and_shows_text_as_text() {
    let Some(browser) = &mut open_lamp() else { return };
    assert_eq!(browser.texts("h1"), ["<b>.tam"]);
    assert!(browser.texts("header p")[0].contains("at least delta = 1 apart"));
    assert!(browser.texts(&first("pre"))[0].contains("/* </script><img src=x> */"));
    assert!(browser.texts("img").is_empty());

    let paper = "getComputedStyle(document.body).backgroundColor";
    let light = browser.evaluate(paper);
    let dark = json!({"features": [{"name": "prefers-color-scheme", "value": "dark"}]});
    browser.call("Emulation.setEmulatedMedia", dark);
    assert_ne!(browser.evaluate(paper), light);
    browser.press("Tab Enter");
    assert_eq!(browser.evaluate(paper), light);
    browser.press("t");
    assert_ne!(browser.evaluate(paper), light);

    let phone = json!({"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": false});
    browser.call("Emulation.setDeviceMetricsOverride", phone);
    assert_eq!(browser.evaluate("document.documentElement.scrollWidth <= 360"), true);
    browser.assert_quiet();
}

#[test]
fn a_sweep_is_drawn_as_regions() {
    let Some(browser) = &mut Browser::start() else { return };
    let scratch = Scratch::with(&["deadline.tam"]);
    let sweep = "sweep deadline.tam --property by_deadline --vary delta=1,-1 --vary D=5..8";
    scratch.run(&format!("{sweep} --html whole.html"));
    browser.open(&scratch.path("whole.html"));
    assert_eq!(browser.texts("thead tr"), ["D", "delta5678"]);
    assert_eq!(browser.texts("tbody tr"), ["1✗✗✓✓", "-1––––"]);
    let title = browser.evaluate("document.querySelector('td.proved').title");
    assert_eq!(title, "delta=1 D=7: proved.");

    // A shard's points stay under their own columns.
    scratch.run(&format!("{sweep} --shard 1/3 --html part.html"));
    browser.open(&scratch.path("part.html"));
    assert_eq!(browser.texts("th[scope=col]"), ["5", "7", "8"]);
    assert_eq!(browser.texts("tbody td"), ["✗", "", "✓", "", "–"]);
    browser.assert_quiet();
}

#[test]
fn a_long_trace_opens_at_its_window() {
    let Some(browser) = &mut Browser::start() else { return };
    let scratch = Scratch::with(&[]);
    scratch.write(
        "count.tam",
        "var n : 0..200 = 0; chan tick;
         automaton A { clock x; location a; initial a; invariant a: x <= 1;
           a -> a when x == 1 send tick reset x do n = (n + 1) % 200; }
         automaton B { location b; initial b; b -> b receive tick; }
         property soon: rises(n == 100) implies eventually[0,30] n == 131;",
    );
    scratch.run("check count.tam --html report.html").exits(1);
    browser.open(&scratch.path("report.html"));
    let (from, to) = read_axis(browser);
    assert!((90.0..=100.0).contains(&from) && (131.0..140.0).contains(&to), "{from}..{to}");
    let in_view = "[...document.querySelectorAll('.scroll .lit')].map((step) => {
        const [inner, outer] = [step, step.closest('.scroll')].map((it) => it.getBoundingClientRect());
        return outer.top < inner.top && inner.bottom < (outer.top + outer.bottom) / 2; })";
    assert_eq!(browser.evaluate(in_view), json!([true, true]));
    assert_eq!(
        browser.texts(".details h3"),
        ["Changes", "Sequence chart", "Automata at the cursor"]
    );
    browser.assert_quiet();
}
