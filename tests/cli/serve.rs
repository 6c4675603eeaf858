//! `tamtl serve`: its guards, its commands, and its page in a real browser.

use std::io::Read;
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::browser::Browser;
use crate::client::Client;
use crate::support::{ENDLESS, Scratch, send_signal};

const LAMP: &str = "const ON = 3; const OFF = ON + 2;
signal power;
automaton Lamp {
  clock x;
  location off, on, broken;
  initial off;
  off -> on when x >= ON and power reset x;
  on -> off when x >= OFF;
}
property dark: /* </script><img src=x> */ not Lamp.broken;
";

fn serve(model: &str) -> (Scratch, Client) {
    let scratch = Scratch::with(&[]);
    scratch.write("<b>.tam", model);
    let client = Client::start(&mut scratch.command("serve <b>.tam"));
    (scratch, client)
}

fn set(client: &Client, values: Value) {
    client.ask(json!({"do": "set", "values": values})).unwrap();
}

fn show_run(client: &Client) -> Value {
    client.ask(json!({"do": "run"})).unwrap()
}

fn make_move(client: &Client, mut command: Value) -> Result<Value, String> {
    (command["do"], command["stamp"]) = ("move".into(), show_run(client)["stamp"].take());
    client.ask(command).map(|_| show_run(client))
}

#[test]
fn only_its_own_page_with_the_token_is_answered() {
    let ((_scratch, client), (_other, stranger)) = (serve(LAMP), serve(LAMP));
    let (target, watch) = (&client.target, r#"{"do": "watch"}"#);
    assert_eq!(target.len(), "/?token=".len() + 32);
    for method in ["GET", "POST"] {
        let send = |target: &str, headers: &str| {
            client.send(&format!("{method} {target}"), headers, watch)
        };
        for wrong in
            ["/", "/?token=", "/other", &target[..20], &format!("{target}0"), &stranger.target]
        {
            let (status, why) = send(wrong, "");
            assert!(status == 403 && why.contains("token"), "{method} {wrong}: {status} {why}");
        }
        for origin in ["null", "http://site.example", &format!("http://{}", stranger.host)] {
            let refusal = send(target, &format!("Origin: {origin}\r\n"));
            assert_eq!(refusal, (403, "the request comes from another site".into()));
        }
        assert_eq!(send(target, &format!("Origin: http://{}\r\n", client.host)).0, 200);
    }
}

#[test]
fn a_bad_request_gets_a_reason_and_harms_nothing() {
    let (scratch, client) = serve(LAMP);
    let (target, post) = (&client.target, format!("POST {}", client.target));
    let long_header = format!("Long: {}\r\n", "a".repeat(9000));
    for (opening, headers, body, status, why) in [
        (&*post, "", &*" ".repeat(20_000), 413, "at most 16 KiB"),
        (&post, &long_header, "", 400, "8kb"),
        (&post, "", "{", 400, "not JSON"),
        (&post, "", &"[".repeat(10_000), 400, "not JSON"),
        (&post, "", "[]", 400, "needs the text `do`"),
        (&post, "", r#"{"do": "save"}"#, 400, "no such command"),
        (&post, "", r#"{"do": "set", "values": {"ON": "4", "X": "1"}}"#, 400, "no constant `X`"),
        (&post, "", r#"{"do": "divide", "name": "dark", "ranges": "ON=9..1"}"#, 400, "empty"),
        (&post, "", r#"{"do": "move", "stamp": 0, "kind": "back"}"#, 400, "has changed"),
        (&post, "", r#"{"do": "take over", "edition": 0}"#, 400, "has changed"),
        (&format!("PUT {target}"), "", "", 405, "GET or POST"),
        (&format!("GET /../model.tam{}", &target[1..]), "", "", 404, "only the page"),
    ] {
        let reply = client.send(opening, headers, body);
        assert!(reply.0 == status && reply.1.contains(why), "{opening} {body:.80}: {reply:?}");
    }
    assert_ne!(client.send("GET nowhere", "", "").0, 200);

    // A request beyond the most connections waits for one of them to end.
    let idle = Vec::from_iter((0..64).map(|_| TcpStream::connect(&client.host).unwrap()));
    std::thread::scope(|scope| {
        let waiting = scope.spawn(|| client.send("GET /", "", "").0);
        std::thread::sleep(std::time::Duration::from_millis(200));
        assert!(!waiting.is_finished());
        drop(idle);
        assert_eq!(waiting.join().unwrap(), 403);
    });
    assert_eq!(
        client.watch(|_| true)["constants"][1],
        json!({"name": "ON", "value": "3", "set": false})
    );
    assert_eq!(scratch.list(""), ["<b>.tam"]);

    let port = client.host.split(':').next_back().unwrap();
    scratch.run(&format!("serve <b>.tam --no-open --port {port}")).refuses("cannot listen on");
    scratch.run("serve - --no-open").refuses("the model must be a file");
}

#[test]
fn a_tried_property_opens_no_file_and_is_printed_at_the_end() {
    let (scratch, mut client) = serve(LAMP);
    scratch.write("secret.xml", "<nta>hidden");
    for (text, why) in [
        (r#"true; import "secret.xml""#, "cannot import"),
        ("true\u{37e} import \"secret.xml\"", "cannot import"),
        ("true\u{37e} assume never: false", "one formula"),
        ("Lamp.of", "did you mean `off`"),
    ] {
        let refusal = client.ask(json!({"do": "try", "text": text})).unwrap_err();
        assert!(refusal.contains(why), "{text}: {refusal}");
    }
    client.ask(json!({"do": "try", "text": "E<> Lamp.on"})).unwrap();
    set(&client, json!({"OFF": "5", "ON": "4"}));
    assert_eq!(client.await_verdicts(), "proved witnessed");
    send_signal("TERM", client.process.id());
    let mut farewell = String::new();
    client.process.stdout.take().unwrap().read_to_string(&mut farewell).unwrap();
    assert!(farewell.contains("--set ON=4 --set OFF=5\n"), "{farewell}");
    assert!(farewell.ends_with("query try1: E<> Lamp.on;\n"), "{farewell}");
    assert_eq!(client.process.wait().unwrap().code(), Some(0));
}

#[test]
fn verdicts_arrive_one_by_one_and_a_new_value_cancels_the_old_work() {
    let (_scratch, client) = serve(ENDLESS);
    let summary = client.watch(|it| it["properties"][2]["verdict"] == "violated");
    assert!(summary["properties"][1]["verdict"].is_null());
    set(&client, json!({"N": "3"}));
    assert_eq!(client.await_verdicts(), "violated proved violated");
}

#[test]
fn the_run_outlives_changes_as_far_as_the_model_allows() {
    let (scratch, client) = serve(LAMP);
    make_move(&client, json!({"kind": "set", "name": "power", "value": "true"})).unwrap();
    let early = make_move(&client, json!({"kind": "take", "number": 1, "time": "2"}));
    assert_eq!(early.unwrap_err(), "step 1 can be taken in [3,inf), not at 2");
    make_move(&client, json!({"kind": "take", "number": 1, "time": "7/2"})).unwrap();
    let made = make_move(&client, json!({"kind": "take", "number": 1})).unwrap();
    assert_eq!(made["time"], "17/2");

    set(&client, json!({"OFF": "6"}));
    let cut = show_run(&client);
    assert_eq!([&cut["time"], &cut["values"]["Lamp"]], ["7/2", "on"]);
    assert!(cut["cut"].as_str().unwrap().contains("x >= "), "{}", cut["cut"]);
    set(&client, json!({"OFF": null}));
    assert_eq!(show_run(&client)["html"], made["html"]);

    scratch.write("<b>.tam", LAMP.replace("  off -> on", "  on -> broken;\n  off -> on"));
    client.watch(|it| it["edition"] == 4);
    let moved = show_run(&client);
    assert_eq!([&moved["time"], &moved["cut"]], [&made["time"], &Value::Null]);
    let back = make_move(&client, json!({"kind": "rewind", "time": "4", "state": 1})).unwrap();
    assert_eq!(back["steps"][0]["edges"][0]["to"], "broken");
    let broken = make_move(&client, json!({"kind": "take", "number": 1})).unwrap();
    assert_eq!(broken["alarms"][0], "The property dark is broken at 4.");
}

fn find(selector: &str) -> String {
    format!("document.querySelector({})", json!(selector))
}

#[track_caller]
fn await_text(browser: &mut Browser, selector: &str, text: &str) {
    let whole = format!("({}?.textContent ?? '')", find(selector));
    browser.wait_for(&format!("{whole}.includes({}) || {whole}", json!(text)), true);
}

fn enter(browser: &mut Browser, selector: &str, text: &str) {
    browser.click(&find(selector));
    browser.evaluate("document.activeElement.select()");
    browser.call("Input.insertText", json!({"text": text}));
    browser.press("Enter Escape");
}

#[test]
fn the_bug_of_the_crossing_is_found_taken_over_and_mended() {
    let Some(browser) = &mut Browser::start() else { return };
    let scratch = Scratch::with(&["crossing.tam", "crossing.xml"]);
    let client = Client::start(&mut scratch.command("serve crossing.tam --timeout 300"));
    let verdict = "[data-name=short_wait] .verdict";
    browser.visit(&client.address);
    await_text(browser, verdict, "violated");
    browser.click(&find(verdict));
    await_text(browser, "#result .view:not(.stale) .story", "Lights.walk");

    // The trace is taken over where the bus has come, and goes on without it.
    let bus = "[...document.querySelectorAll('#result tbody')].find((it) => /-> held/.test(it.textContent))";
    browser.click(bus);
    browser.press("c");
    await_text(browser, "#values", "Lights = held");
    await_text(browser, "#simulator .location.lit", "held");
    await_text(browser, "#simulator .sequence", "bus");
    browser.press("b");
    await_text(browser, "#values", "Lights = green");
    await_text(browser, "#needs", "green -> resting");
    browser.evaluate("[...byId('steps').children].find((it) => /green -> resting/.test(it.textContent)).id = 'rest'");
    let due = browser.texts("#rest .when")[0].replace("at ", "");
    enter(browser, "#rest input", "999");
    await_text(browser, "#simulator .error", &format!("can be taken at {due}, not at 999"));
    browser.click(&find("#rest button"));
    await_text(browser, "#now", &format!("Time {due}"));
    await_text(browser, "#simulator .location.lit", "resting");

    browser.evaluate(&format!("{}.focus()", find("[data-name=BUS_HOLD] [type=range]")));
    browser.press(&["ArrowLeft"; 6].join(" "));
    await_text(browser, verdict, "proved");
    browser.wait_for(&format!("{}.value", find("[data-name=BUS_HOLD] .value")), "9");

    // A mistake loses neither the value, nor the tried query, nor the run.
    enter(browser, "#try input", "E<> Lights.walk");
    await_text(browser, "#result .view:not(.stale) h2", "try1 witnessed");
    let text = scratch.read("crossing.tam");
    scratch.write("crossing.tam", text.replace("= 40;", "= forty;"));
    await_text(browser, "#mistake", "const MAX_WAIT = forty;");
    await_text(browser, verdict, "–");
    scratch.write("crossing.tam", text.replace("= 40;", "= 39;"));
    await_text(browser, verdict, "violated");
    await_text(browser, "[data-name=try1]", "witnessed");
    browser.press("s");
    await_text(browser, "#simulator .view:not(.stale) .location.lit", "resting");
    assert_eq!(browser.texts(".constant.set > span"), ["BUS_HOLD"]);
    assert_eq!(browser.evaluate("byId('mistake').hidden"), true);
    browser.assert_quiet();
}

#[test]
fn a_click_on_a_region_sets_its_constants_and_text_stays_text() {
    let Some(browser) = &mut Browser::start() else { return };
    let edge = "on -> broken when x > ON and x < OFF;\n  on -> off";
    let (scratch, client) = serve(&LAMP.replace("on -> off", edge));
    browser.visit(&client.address);
    await_text(browser, "#result .view", "/* </script><img src=x> */");
    browser.press("g");
    browser.click(&find("#divide button"));
    await_text(browser, ".statement", "dark holds exactly when ON >= OFF");
    browser.click(
        "(([cx, cy]) => make(region.map.svg, 'circle', { cx, cy, r: 1 }))\
         (region.map.place(toPoint([8n, 1n], [2n, 1n])))",
    );
    await_text(browser, "[data-name=dark]", "proved");
    browser.wait_for(
        "[...document.querySelectorAll('.set .value')].map((it) => it.value).join()",
        "8,2",
    );
    enter(browser, "[data-name=OFF] .value", "9");
    await_text(browser, ".panel output", "fails");

    scratch.write("<b>.tam", "<img src=x> }");
    await_text(browser, "#region-note", "out of date");
    await_text(browser, "#mistake", "<b>.tam");
    assert_eq!(browser.texts("h1, img"), ["<b>.tam"]);
    browser.assert_quiet();
}

#[test]
fn a_tried_property_does_not_inherit_the_verdict_of_one_that_was_dropped() {
    let scratch = Scratch::with(&[]);
    scratch.write("a.tam", "automaton A { location a, b, c; initial a; a -> b; }");
    let client = Client::start(&mut scratch.command("serve a.tam --query E<>A.b"));
    client.ask(json!({"do": "try", "text": "not A.c"})).unwrap();
    assert_eq!(client.await_verdicts(), "proved witnessed");
    client.ask(json!({"do": "drop", "name": "try1"})).unwrap();
    client.ask(json!({"do": "try", "text": "not A.b"})).unwrap();
    assert_eq!(client.await_verdicts(), "violated witnessed");
}
