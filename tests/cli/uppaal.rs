//! UPPAAL's files get UPPAAL's verdicts.

use std::fs;

use crate::support::{Scratch, model};

/// Checks a model against a `.q` file made of these queries, each with its verdict.
fn assert_verdicts(model: &str, cases: &[(&str, &str)]) {
    let scratch = Scratch::with(&[]);
    scratch.write("model.xta", model);
    scratch.write("model.q", cases.iter().map(|(query, _)| *query).collect::<Vec<_>>().join("\n"));
    let document = scratch.run("check model.xta --format json --timeout 300").json();
    let results = document["results"].as_array().unwrap().iter();
    let found = results.map(|it| (it["text"].as_str().unwrap(), it["verdict"].as_str().unwrap()));
    assert_eq!(found.collect::<Vec<_>>(), cases);
}

#[test]
fn functions_work_on_the_state() {
    let model = "
        typedef int[0,2] id; typedef struct { id who; int[0,9] cost; } job;
        const int COST[id] = {2, 5, 3};
        job queue[3]; int[0,3] length; bool queued[id]; clock time;
        void swap(job &a, job &b) { job kept = a; a = b; b = kept; }
        void add(id who) {
            int at = length++;
            job fresh = {who, COST[who]};
            queue[at] = fresh;
            for (queued[who] = true; at > 0 && queue[at].cost < queue[at - 1].cost; at--)
                swap(queue[at], queue[at - 1]);
        }
        int find(id who) { for (at : id) if (at < length && queue[at].who == who) return at; return -1; }
        process Desk() {
            clock x;
            state open { x <= 0 }, busy { x <= queue[2].cost }, done; init open;
            trans open -> open { select who : id; guard !queued[who]; assign add(who); },
                  open -> busy { guard length == 3; },
                  busy -> done { guard x >= queue[1].cost; };
        }
        system Desk;";
    assert_verdicts(
        model,
        &[
            ("A[] Desk.busy imply find(0) == 0 && find(2) == 1 && find(1) == 2", "proved"),
            ("A[] length == (sum (who : id) queued[who])", "proved"),
            ("E<> length == 2 && queue[0] == queue[1]", "unreachable"),
            ("E<> Desk.done && time < 3", "unreachable"),
            ("E<> Desk.busy && time == 5", "witnessed"),
            ("E<> Desk.busy && time > 5", "unreachable"),
            ("A<> Desk.done", "proved"),
        ],
    );
}

#[test]
fn references_channels_and_priorities_connect_processes() {
    let model = "
        chan low, high[2]; chan priority low < default < high; int[0,2] turn; int got[2];
        process Sender() {
            state ready, slow, quick; init ready;
            trans ready -> slow { sync low!; }, -> quick { sync high[turn]!; assign turn = 2; };
        }
        process Receiver(chan &mine, int &box, int bonus) {
            state ready, served; init ready;
            trans ready -> served { sync low?; }, -> served { sync mine?; assign box = turn + bonus++; };
        }
        R(const int[0,1] i) = Receiver(high[i], got[i], 10);
        system Sender, R;";
    assert_verdicts(
        model,
        &[
            ("E<> Sender.slow", "unreachable"),
            ("E<> R(1).served", "unreachable"),
            ("E<> got[0] == 12 && R(0).bonus == 11", "witnessed"),
            ("Pr[<=1](<> Sender.quick)", "unsupported"),
        ],
    );
}

#[test]
fn a_value_out_of_range_aborts_the_check() {
    let model = |update: &str| {
        format!(
            "int[0,2] n; int a[2][2]; void take(int[0,1] it) {{ }}
            process P() {{ state s; init s; trans s -> s {{ assign {update}; }}; }} system P;"
        )
    };
    for update in ["n++", "n = 2, a[0][n] = 1", "n = 2, take(n)", "n = 1 / n && false"] {
        assert_verdicts(&model(update), &[("A[] n <= 2", "aborted")]);
    }
}

#[test]
fn files_read_the_same_however_they_are_saved() {
    let text = fs::read_to_string(model("crossing.xml")).unwrap().replace("held", "zurückgehalten");
    let windows = format!("\u{feff}\n{text}").replace('\n', "\r\n");
    let saved: [Vec<u8>; 3] = [
        windows.clone().into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.replace("utf-8", "ISO-8859-1").chars().map(|character| character as u8).collect(),
    ];
    for bytes in saved {
        let scratch = Scratch::with(&[]);
        scratch.write("MODEL.XML", bytes);
        let ran = scratch.run("check MODEL.XML --property q4 --timeout 300");
        ran.exits(0).prints("witnessed").prints("Lights.zurückgehalten");
    }
}

#[test]
fn a_choice_picks_what_is_assigned() {
    let model = "
        int[0,3] n; int[0,9] shared[2], seen; clock x, y[2];
        void raise(int[0,9] &it) { it += 2; }
        void step() { int[0,9] own = 5; raise(n == 1 ? own : shared[n % 2]); seen = own; }
        process P() {
            state s { (n == 0 ? x : y[n % 2]) <= 1 }, t; init s;
            trans s -> s { guard n < 3; assign step(), n < 3 ? n++ : x = 0; }, -> t { guard n == 3; };
        }
        system P;";
    assert_verdicts(
        model,
        &[
            ("A[] P.t imply shared[0] == 4 && shared[1] == 0 && seen == 5", "proved"),
            ("A[] n == 2 imply seen == 7", "proved"),
            ("E<> P.t", "witnessed"),
            ("E<> P.s && x > 1", "unreachable"),
        ],
    );
}

#[test]
fn whole_parts_are_those_of_doubles() {
    let model = |start: u32| {
        format!(
            "int[0,30] done = {start}; int percent;
            process P() {{ state s; init s; trans s -> s {{
                guard done < 30; assign done++, percent = fint(1.0 / (done - 1) * 0 + 1.0 * done / 100 * 100);
            }}; }}
            system P;"
        )
    };
    assert_verdicts(
        &model(1),
        &[
            ("E<> done == 29 && percent == 28", "witnessed"),
            ("E<> percent * 0.5 == 14.5", "unreachable"),
        ],
    );
    assert_verdicts(&model(0), &[("A[] percent < 50", "aborted")]);
}

#[test]
fn a_chain_in_a_query_is_warned_of_with_that_query_alone() {
    let scratch = Scratch::with(&[]);
    scratch.write("a.xta", "int[0,5] n = 5; process P() { state a; init a; } system P;");
    // TChecker's own chains mean what they say.
    let tck = "system:s\nint:1:0:5:5:n\nprocess:P\nlocation:P:a{initial: : invariant: 1 < n <= 5}";
    scratch.write("a.tck", tck);
    scratch.write("both.q", "E<> n == 5\nA[] 0 <= n <= 2");
    for model in ["a.xta", "a.tck"] {
        let check = |more: &str| {
            scratch.run(&format!("check {model} --queries both.q --deny-warnings {more}"))
        };
        let ran = check("").exits(3).prints("`0 <= n <= 2` compares").prints("both.q:2");
        assert_eq!(ran.out.matches("warning[").count(), 1, "{}", ran.out);
        check("-p q1").exits(0);
        check("--allow chained-comparison:1").exits(3);
        check("--allow chained-comparison:2").exits(0);
    }
}
