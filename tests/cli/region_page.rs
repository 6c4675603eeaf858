//! The page of `region --html`, in a real browser.

use serde_json::json;

use crate::browser::Browser;
use crate::support::Scratch;

/// `constructor` is also a name that every object of a script has.
const MODEL: &str = "const A = 3; const B = 2; const constructor = 1;
automaton T {
  clock x;
  location start, late, met, once;
  initial start;
  invariant start: x <= 20;
  start -> late when x >= A + constructor and x <= B + 1 and x > 0;
  start -> late when x > 7 and x < B;
  start -> met when x == A and x == B;
  start -> once when x == A and x == B and x == 4;
  start -> start when x == 20 reset x;
}
property calm: /* </script><img src=x> */ not T.late;
reachable meets: T.met;
reachable pinned: T.once;
";

fn open(browser: &mut Browser, options: &str) {
    let scratch = Scratch::with(&[]);
    scratch.write("<b>.tam", MODEL);
    scratch.run(&format!("region <b>.tam {options} --html region.html")).exits(0);
    browser.open(&scratch.path("region.html"));
}

/// Each border's style and inequality, and its ends as exact values.
fn read_borders(browser: &mut Browser) -> Vec<String> {
    let borders = browser.evaluate(
        "map.slice.listBorders().map(({ style, text, from, to }) => {
           const show = ([x, y, w]) => [x, y].map((it) => Exact.show(cancel([it, w])));
           return `${style} ${text}: ${[from, to].map(show).sort().join(' to ')}`;
         }).sort()",
    );
    serde_json::from_value(borders).unwrap()
}

fn click_at(browser: &mut Browser, x: f64, y: f64) {
    let [x, y] = [x, y].map(|it| format!("[{}n, 100n]", (it * 100.0).round()));
    browser.click(&format!(
        "(([cx, cy]) => make(map.svg, 'circle', {{ cx, cy, r: 1 }}))(map.place(toPoint({x}, {y})))"
    ));
}

#[track_caller]
fn assert_picked(browser: &mut Browser, readout: &str, piece: Option<&str>) {
    assert_eq!(browser.texts(".panel output")[0].replace('\u{a0}', " "), readout);
    let shown = "[...document.querySelectorAll('.piece h2')]
        .filter((it) => it.checkVisibility()).map((it) => it.textContent)";
    assert_eq!(browser.evaluate(shown), json!(Vec::from_iter(piece)));
}

#[test]
fn borders_are_exact_and_a_piece_shows_its_trace() {
    let Some(browser) = &mut Browser::start() else { return };
    open(browser, "-p calm --vary A=1..10 --vary B=1..10");
    assert_eq!(browser.texts("h1"), ["<b>.tam"]);
    assert_eq!(browser.texts(".statement"), ["calm holds exactly when A > B and B <= 7"]);
    assert!(browser.texts(".slack li")[0].starts_with("A = 3 can fall by less than 1"));
    assert_eq!(
        read_borders(browser),
        ["excluded A > B: 1,1 to 7,7", "included B <= 7: 10,7 to 7,7"]
    );
    assert_eq!(browser.texts(".plane .label"), ["A > B", "B <= 7"]);
    assert_eq!(browser.texts(".plane .excluded"), ["A > B"]);
    assert_picked(browser, "At A = 3, B = 2: holds", None);

    click_at(browser, 9.0, 8.0);
    assert_picked(browser, "At A = 9, B = 8: fails", Some("fails B > 7"));
    assert!(browser.texts(".shown .row .name").contains(&"calm".to_owned()));
    assert!(browser.texts(".shown pre")[0].contains("/* </script><img src=x> */"));
    assert!(browser.texts("img").is_empty());
    browser.press("ArrowDown ArrowDown ArrowDown ArrowDown");
    assert_picked(browser, "At A = 9, B = 36/5: fails", Some("fails B > 7"));
    browser.press("ArrowDown");
    assert_picked(browser, "At A = 9, B = 7: holds", None);
    browser.press("Tab Enter");
    assert_eq!(browser.texts(".shown h2"), browser.texts(".pieces a")[..1]);
    browser.press("n");
    assert_eq!(browser.texts(".shown h2"), browser.texts(".pieces a")[1..]);

    let phone = json!({"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": false});
    browser.call("Emulation.setDeviceMetricsOverride", phone);
    assert_eq!(browser.evaluate("document.documentElement.scrollWidth <= 360"), true);

    // A slider moves the slice, and each constant can be an axis.
    open(browser, "-p calm --vary A=1..10 --vary B=1..6 --vary constructor=0..4");
    let slide = "{ const it = document.querySelector('.slider:not([hidden]) input');
        it.value = it.max; it.dispatchEvent(new Event('input')); }";
    browser.evaluate(slide);
    assert_eq!(read_borders(browser), ["excluded B + 1 < A + constructor: 1,4 to 3,6"]);
    let choose = "{ const it = document.querySelector('select');
        it.selectedIndex = 2; it.dispatchEvent(new Event('change')); }";
    browser.evaluate(choose);
    assert_eq!(read_borders(browser), ["excluded B + 1 < A + constructor: 0,2 to 4,6"]);
    browser.assert_quiet();
}

#[test]
fn thin_pieces_cuts_and_whole_numbers_are_drawn() {
    let Some(browser) = &mut Browser::start() else { return };
    open(browser, "-p meets --vary A=1..8 --vary B=1/3..8 --where A<7");
    assert_eq!(
        read_borders(browser),
        ["excluded A < 7: 7,1/3 to 7,8", "included holds: A == B: 1,1 to 7,7"]
    );
    assert_eq!([".thin circle", ".thin .full"].map(|it| browser.texts(it).len()), [2, 1]);
    click_at(browser, 5.0, 5.06);
    assert_picked(browser, "At A = 5, B = 5: holds", Some("holds A == B"));
    click_at(browser, 7.5, 2.0);
    assert_picked(browser, "At A = 15/2, B = 2: outside the box", None);

    open(browser, "-p pinned --vary A=1..8 --vary B=1..8");
    assert_eq!(browser.texts(".plane .label"), ["holds at A = 4, B = 4"]);

    open(browser, "-p meets --vary A=1..4 --vary B=1..3 --whole");
    let dots = "['holds', 'fails'].map((it) =>
        document.querySelector(`.plane .dots.${it}`).getAttribute('d').split('M').length - 1)";
    assert_eq!(browser.evaluate(dots), json!([3, 9]));

    open(browser, "-p calm --vary A=1..");
    assert_eq!(read_borders(browser), ["excluded A > 2: 2,0 to 2,1"]);
    assert_eq!(browser.texts(".plane .name"), ["A, no upper end →"]);
    browser.assert_quiet();
}
