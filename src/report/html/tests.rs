//! What the pages hold. How they act in a browser is tested with the command line.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{page, replay_page};
use crate::base::Time;
use crate::evidence::replay::Behaviour;
use crate::model::Warning;
use crate::readers::tam::elaborate::system;
use crate::report::samples::{RELAY, RELAY_RUN};
use crate::report::{FileReport, Status};
use crate::testing::{Shape, foreign, model, random_run, scripted_run, time};
use crate::verify::{Finding, Verdict};

fn replay_script(text: &str, script: &str) -> String {
    let system = system(text);
    let run = scripted_run(&system, script);
    let behaviour = Behaviour::replay(&system, &run).unwrap();
    let found = system.properties.iter().map(|(id, it)| (id, behaviour.find(it.formula, false)));
    replay_page(&behaviour, &found.collect::<Vec<_>>())
}

/// The data of the page's first diagram.
fn read_data(page: &str) -> Value {
    let (_, rest) = page.split_once("application/json\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

/// The place on the axis from which time passes at `now`, unless the axis leaves that time out.
fn find_place(data: &Value, now: Time) -> Option<Time> {
    let read = |text: &Value| time(text.as_str().unwrap());
    let pieces = data["axis"].as_array().unwrap();
    let index = pieces.iter().rposition(|piece| read(&piece[1]) <= now)?;
    let place = read(&pieces[index][0]) + now - read(&pieces[index][1]);
    (place <= read(pieces.get(index + 1).map_or(&data["end"], |next| &next[0]))).then_some(place)
}

fn first_rows(page: &str) -> Vec<String> {
    let data = read_data(page);
    let rows = data["rows"].as_array().unwrap().iter().filter(|row| row["matters"] == true);
    rows.map(|row| row["name"].as_str().unwrap().to_string()).collect()
}

#[test]
fn the_first_rows_are_those_that_matter() {
    let text = include_str!("../../../tests/models/fischer.tam").replace("WAIT = K", "WAIT = 7");
    let script = "1 P[1]>req P[3]>req; 2 P[1]>wait id=1; 10 P[1]>cs; 11 P[3]>wait id=3; 19 P[3]>cs";
    assert_eq!(
        first_rows(&replay_script(&text, script)),
        ["mutex", "P[1].cs", "P[3].cs", "P[1]", "P[3]", "id", "P[1].x", "P[3].x"]
    );
}

#[test]
fn a_case_of_a_quantifier_stands_below_the_whole_of_it() {
    let model = "process P(const int[0,2] i) { state a, b; init a; trans a -> b { }; } system P;";
    let system = foreign(model, &["A[] P(0).a and forall (i : int[1,2]) i > 0 imply P(i).a"]);
    let run = scripted_run(&system, "1 P(2)>b; stop 1");
    let behaviour = Behaviour::replay_run(&system, &run).unwrap();
    let page =
        replay_page(&behaviour, &[(system.properties.ids().next().unwrap(), behaviour.end())]);
    assert_eq!(
        first_rows(&page)[1..4],
        ["forall (i : int[1,2]) i > 0 imply P(i).a", "i = 2: i > 0 imply P(i).a", "P(2)"]
    );
}

#[test]
fn a_far_instant_does_not_make_a_huge_page() {
    let text = "delta 1; signal b; property p: not once[50000,50000] b;";
    let page = replay_script(text, "1 b=true; 2 b=false; loop 1 2");
    assert!(page.contains("the diagram stops at") && page.len() < 500_000);
    assert_eq!(read_data(&page)["finding"], Value::Null);
}

#[test]
fn all_that_qualifies_a_verdict_is_there_as_text() {
    let system = system("delta 1/2; const N = 3; signal b; property p: /* <i> */ b;");
    let (id, property) = system.properties.iter().next().unwrap();
    let (message, hint) = ("<i>message".into(), "<i>hint".into());
    let finding = Finding {
        bound: Some(30),
        reason: Some("<i>reason".into()),
        advice: vec!["<i>advice".into()],
        warnings: vec![Warning { code: "a-code", message, hint, span: Some(property.span) }],
        ..Finding::new(Verdict::Bounded)
    };
    let page = page(&[
        FileReport {
            name: "<i>good".into(),
            ..FileReport::new(&system.into(), vec![(id, finding)])
        },
        FileReport::refused("<i>bad".into(), "<i>error".into(), Status::BadInput),
    ])
    .unwrap();
    for word in ["good", "bad", "error", "reason", "advice", "message", "hint", " */"] {
        assert!(page.contains(&format!("&lt;i&gt;{word}")), "{word}");
    }
    for words in ["within bound 30, not a proof", "delta = 1/2 apart", "N\u{a0}=\u{a0}3", "a-code"]
    {
        assert!(page.contains(words), "{words}");
    }
    assert!(!page.contains("<i>"));
}

#[test]
fn the_first_row_is_the_truth_of_the_property() {
    let mut compared = 0;
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let shape = [Shape::LOGIC, Shape::EVERYTHING][seed as usize % 2];
        let text = model(rng, &Shape { depth: 3, ..shape });
        let system = system(&text);
        let Some(run) = random_run(rng, &system, system.step / 2, 30) else { continue };
        let behaviour = Behaviour::replay(&system, &run).unwrap();
        let (id, property) = system.properties.iter().next().unwrap();
        let data =
            read_data(&replay_page(&behaviour, &[(id, behaviour.find(property.formula, false))]));

        let grain = time(&format!("1/{}", data["denominator"].as_str().unwrap()));
        let read = |text: &Value| {
            let time = time(text.as_str()?);
            assert_eq!(grain * time.in_units_of(grain), time, "{text}");
            Some(time)
        };
        let end = read(&data["end"]).unwrap();
        assert!(
            read(&data["view"][0]) < read(&data["view"][1]) && read(&data["view"][1]) <= Some(end)
        );
        let spans = data["rows"][0]["spans"].as_array().unwrap();
        for now in (0..).map(|count| grain * count / 2).take_while(|&now| now <= end) {
            let Some(place) = find_place(&data, now) else { continue };
            let drawn = spans.iter().any(|span| {
                let (from, to) = (read(&span[0]).unwrap(), read(&span[1]));
                (from < place || from == place && span[2] == true)
                    && to.is_none_or(|to| place < to || place == to && span[3] == true)
            });
            assert_eq!(drawn, behaviour.holds_at(property.formula, now), "at {now}\n{text}");
        }
        compared += 1;
    }
    assert!(compared > 50);
}

#[test]
fn steps_at_one_instant_get_room_and_a_vast_wait_is_cut_short() {
    let page = replay_script(RELAY, RELAY_RUN);
    let data = read_data(&page);
    let axis = json!([
        ["0", "0", true],
        ["2", "2", false],
        ["4", "2", true],
        ["10", "999999999995", true]
    ]);
    assert_eq!(Value::from(&data["axis"].as_array().unwrap()[..4]), axis);
    let row =
        |name: &str| data["rows"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap();
    assert_eq!(row("Relay")["values"][1], json!(["2", "holding"]));
    assert_eq!(row("Relay")["values"][2], json!(["3", "idle"]));
    assert_eq!(row("Relay.holding")["spans"], json!([["2", "3", true, false]]));
    assert_eq!(row("Lamp[2].x")["settings"][1], json!(["3", "1", true]));
    for part in
        [">pass[2]</text>", ">(committed)</text>", ">send pass[i]</text>", "data-edge=\"1 2\""]
    {
        assert!(page.contains(part), "{part}");
    }
    let first = page.split("</section>").next().unwrap();
    assert_eq!(first.matches("class=\"message\"").count(), 2);
}
