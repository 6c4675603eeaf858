//! `sup` and `inf` against the `A[]` and `E<>` on both sides of each value.

use std::time::Duration;

use fastrand::Rng;

use super::ask_engine;
use crate::base::{Id, Time};
use crate::engines::{Answer, Engine, Goal, Measure};
use crate::model::PropertyId;
use crate::testing::{foreign, pick, seeds};

/// Far beyond any finite value of these models.
const FAR: i128 = 90;

/// A loop between a start that sets the clocks and an end. TChecker's files set clocks from clocks,
/// and UPPAAL's have stopwatches.
fn write_model(rng: &mut Rng, is_tchecker: bool) -> String {
    let clock = |rng: &mut Rng| *pick(rng, &["a", "b", "c"]);
    let mut edges = vec![(0, 1, "1 == 1".to_owned(), format!("t = {}", rng.u32(..6)))];
    for name in ["a", "b", "c"].into_iter().filter(|_| rng.u32(..3) > 0) {
        edges[0].3 += &format!("; {name} = 4");
    }
    for (from, to) in [(1, 1), (1, 2), (2, 1), (*pick(rng, &[1, 2]), 3), (3, 3)] {
        let timing = pick(rng, &["z == 1", "z == 1", "z > 0", "z < 1", "z >= 0"]);
        let guard = format!(
            "{timing} && {} {} {}",
            clock(rng),
            pick(rng, &[">=", ">=", ">", "<", "<="]),
            rng.u32(..5)
        );
        let mut effect = pick(rng, &["z = 0", "z = 0", "z = 0", "c = 0"]).to_string();
        for _ in 0..rng.u32(..3) {
            let value = if is_tchecker && rng.u32(..3) > 0 { clock(rng) } else { "0" };
            effect += &format!("; {} = {value}", clock(rng));
        }
        edges.push((from, to, guard, effect));
    }
    let invariants =
        [(); 2].map(|()| *pick(rng, &["z <= 1", "z <= 1", "z < 2", "z <= 1 && c <= 6", "z >= 0"]));
    if is_tchecker {
        let clocks = ["t", "z", "a", "b", "c"].map(|it| format!("clock:1:{it}\n")).concat();
        let edge = |(from, to, guard, effect)| {
            format!("edge:P:l{from}:l{to}:e{{provided: {guard} : do: {effect}}}\n")
        };
        return format!(
            "system:s\nevent:e\n{clocks}process:P\nlocation:P:l0{{initial: : urgent:}}\n\
             location:P:l1{{invariant: {}}}\nlocation:P:l2{{invariant: {}}}\nlocation:P:l3{{urgent:}}\n{}",
            invariants[0],
            invariants[1],
            edges.into_iter().map(edge).collect::<String>()
        );
    }
    let edge = |(from, to, guard, effect): (_, _, _, String)| {
        format!("l{from} -> l{to} {{ guard {guard}; assign {}; }}", effect.replace(';', ","))
    };
    format!(
        "clock t, z, a, b, c; process P() {{ state l0, l1 {{ {} }}, l2 {{ {}{} }}, l3; urgent l0, l3; init l0;
           trans {}; }} system P;",
        invariants[0],
        invariants[1],
        pick(rng, &["", "", " && t' == 0", " && a' == 0"]),
        edges.into_iter().map(edge).collect::<Vec<_>>().join(",\n")
    )
}

fn ask(text: &str, query: &str) -> Answer {
    let (system, goal) = (foreign(text, &[query]), Goal::Query(PropertyId::new(0)));
    ask_engine(Engine::Zones, Duration::from_millis(500), &system, goal, text)
}

/// Whether some state meets the condition, if `E<>` or `A[]` can tell. They must agree.
fn occurs(text: &str, condition: &str) -> Option<bool> {
    let [some, not_all] = [format!("E<> {condition}"), format!("A[] !({condition})")].map(|it| {
        match ask(text, &it) {
            Answer::Found { .. } => Some(true),
            Answer::Impossible { .. } => Some(false),
            _ => None,
        }
    });
    assert!(some.zip(not_all).is_none_or(|(a, b)| a == b), "{condition}\n{text}");
    some.or(not_all)
}

#[test]
fn each_value_agrees_with_the_queries_on_both_sides_of_it() {
    let (mut finite, mut infinite) = (0, 0);
    for seed in seeds(90) {
        let rng = &mut Rng::with_seed(seed);
        let text = write_model(rng, seed % 2 == 0);
        let condition =
            pick(rng, &["P.l3", "P.l3", "deadlock", "P.l3 && deadlock", "P.l2 && b < 3"]);
        let (extreme, beyond, inwards) =
            *pick(rng, &[("sup", ">", -1), ("sup", ">", -1), ("inf", "<", 1)]);
        let query = format!("{extreme}{{{condition}}}: t");
        let expect = |comparison: &str, value: Time, truth: bool| {
            let side = format!("{condition} && t {comparison} {value}");
            assert_ne!(occurs(&text, &side), Some(!truth), "{query}: {side}\n{text}");
        };
        match ask(&text, &query) {
            Answer::Measured { values, .. } => match values[0] {
                Measure { value: Some(value), attained } => {
                    expect(beyond, value, false);
                    expect("==", value, attained);
                    expect(beyond, value + Time::new(inwards.into()), true);
                    finite += 1;
                }
                Measure { value: None, .. } => {
                    expect(">", Time::new(FAR.into()), true);
                    infinite += 1;
                }
            },
            Answer::Impossible { .. } => expect(">=", Time::ZERO, false),
            _ => {}
        }
    }
    assert!(finite > 20 && infinite > 5, "{finite} {infinite}");
}

/// A periodic task: its period, its cost and its jitter.
type Task = (u32, u32, u32);

/// Earlier tasks pre-empt later ones. The queries are about the last one's response time.
fn write_tasks(tasks: [Task; 3], deadline: u32) -> String {
    let table = |field: fn(Task) -> u32| tasks.map(|it| field(it).to_string()).join(", ");
    let model = include_str!("../../../../tests/cases/reasons/preempted.tam");
    let model = &model[model.find("var ready").unwrap()..];
    format!(
        "const PERIOD[1..3] = {{{}}}; const WCET[1..3] = {{{}}}; const JIT[1..3] = {{{}}}; {model}
         query meets: A[] Task[3].active implies Task[3].t < {deadline};",
        table(|it| it.0),
        table(|it| it.1),
        table(|it| it.2),
    )
}

/// The last task's first response time, with each job released after a random whole jitter.
fn simulate_response(rng: &mut Rng, tasks: [Task; 3]) -> u32 {
    let (mut releases, mut left) = ([0; 3], [0; 3]);
    let mut is_done_after = |now: u32| {
        for (at, (period, cost, jitter)) in tasks.into_iter().enumerate() {
            if now.is_multiple_of(period) {
                releases[at] = now + rng.u32(..=jitter);
            }
            left[at] += if now == releases[at] { cost } else { 0 };
        }
        let running = left.iter().position(|&it| it > 0);
        running.into_iter().for_each(|at| left[at] -= 1);
        running == Some(2) && left[2] == 0
    };
    (0..).find(|&now| is_done_after(now)).unwrap() + 1
}

#[test]
fn no_schedule_of_pre_empted_tasks_takes_longer_than_is_measured_or_proved() {
    let mut refined = 0;
    for seed in seeds(6) {
        let rng = &mut Rng::with_seed(seed);
        let tasks =
            [(10, 1), (20, 3), (40, 6)].map(|it| (it.0, it.1 + rng.u32(..3), rng.u32(1..3)));
        let worst = (0..200).map(|_| simulate_response(rng, tasks)).max().unwrap();
        let text = write_tasks(tasks, worst);
        let system = crate::readers::tam::elaborate::system(&text);
        let [measure, meets] = [0, 1].map(|it| {
            ask_engine(
                Engine::Zones,
                Duration::MAX,
                &system,
                Goal::Query(PropertyId::new(it)),
                &text,
            )
        });
        assert!(!matches!(meets, Answer::Impossible { .. }), "{text}");
        if let Answer::Measured { values, certified } = measure {
            assert!(
                values[0].value >= Some(Time::new(i128::from(worst).into())),
                "{worst}\n{text}"
            );
            refined += usize::from(!certified);
        }
    }
    assert!(refined > 1, "{refined}");
}

#[test]
fn a_deadline_that_only_blurred_zones_miss_is_proved_but_not_certified() {
    let text = write_tasks([(10, 2, 1), (20, 4, 2), (40, 8, 1)], 18);
    let (system, goal) =
        (crate::readers::tam::elaborate::system(&text), Goal::Query(PropertyId::new(1)));
    let answer = ask_engine(Engine::Zones, Duration::MAX, &system, goal, &text);
    assert!(matches!(answer, Answer::Impossible { certified: false }), "{answer:?}");
}
