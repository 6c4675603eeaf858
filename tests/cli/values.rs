//! The values of a `sup` or an `inf`, and the runs behind them, in each report.

use tamtl::{Model, Options, Verifier};

use crate::support::{Scratch, unwrap_lines};
use crate::terminal::Terminal;

/// `Job.x` comes to `A + B`, and `now` has no limit. While `B` is above 2, `n` can leave its range.
const JOB: &str = "const A = 2, B = 1; clock now; var n : 0..2 = 0;
automaton Job { clock x; location idle, busy; initial idle;
  invariant idle: x <= 1; invariant busy: x <= A + B;
  idle -> busy when x == 1 reset x; busy -> idle when x >= 1 reset x;
  busy -> busy when n == 0 do n = B; }
query worst: sup{Job.busy}: Job.x;
query both: sup{Job.busy}: Job.x, now;
";

fn with_job() -> Scratch {
    let scratch = Scratch::with(&[]);
    scratch.write("job.tam", JOB);
    scratch
}

#[test]
fn each_value_has_a_run_in_every_report() {
    let scratch = with_job();
    let check = "check job.tam --property both";
    scratch
        .run(&format!("{check} --html page.html --vcd waves --junit junit.xml"))
        .exits(0)
        .prints(
            "The greatest value of Job.x is 3. now has no upper limit. On this run, Job.x is 3 at",
        )
        .prints("now grows with each turn.");
    assert_eq!(scratch.list("waves"), ["both-Job_x.vcd", "both-now.vcd"]);
    for file in ["page.html", "junit.xml"] {
        let text = unwrap_lines(&scratch.read(file));
        assert!(text.contains("Job.x is 3 at") && text.contains("grows with each turn"), "{file}");
    }

    let document = scratch.run(&format!("{check} --format json")).json();
    let values = &document["results"][0]["values"];
    assert_eq!(document["format"], 2);
    assert!(values[0]["trace"]["loop"].is_null() && values[1]["trace"]["loop"].is_object());
    scratch.write("all.json", document.to_string());
    scratch.run("replay job.tam all.json").exits(0).prints("For both, a trace takes Job.x to 3.");
    scratch.write("one.json", values[0]["trace"].to_string());
    scratch.run("replay job.tam one.json").exits(0).prints("For worst, a trace takes Job.x to 3.");
    scratch.run("replay job.tam one.json --set A=1").refuses("is not a run");
}

#[test]
fn a_sweep_maps_the_values_and_marks_the_warnings() {
    let scratch = with_job();
    scratch
        .run("sweep job.tam --property worst --vary A=1,8,20 --vary B=2,3 --format map --html map.html")
        .prints("B \\ A 1 8 20 2 3 10 22 3 4* 11* 23*")
        .prints("* Comes with a warning (out-of-range)");
    let page = scratch.read("map.html");
    for part in [">10</td>", ">23<sup>*</sup></td>", "comes with a warning (out-of-range)"] {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn the_library_gives_each_value_its_run() -> Result<(), tamtl::Error> {
    let model = Model::from_text("job.tam", JOB)?;
    let outcome = Verifier::new(&model, &Options::default())?.check("both")?;
    let [limited, endless] = [0, 1].map(|index| outcome.value_trace(index).unwrap());
    assert_eq!([limited, endless].map(|it| it.expression().unwrap()), ["Job.x", "now"]);
    assert_eq!([limited.value(), endless.value()], [outcome.values()[0].value(), None]);
    assert!(limited.end().is_some() && endless.end().is_none());
    assert!(limited.explanation()[0].starts_with("On this run, Job.x is 3"));
    assert!(outcome.value_trace(2).is_none() && outcome.trace().is_none());
    Ok(())
}

#[test]
fn explore_shows_a_value_with_its_run() {
    let scratch = with_job();
    let mut terminal = Terminal::start(&scratch, "explore job.tam", &[]);
    terminal.sees("worst measured 3").sees("On this run, Job.x is 3");
    terminal.press("\x1b[C").sees("worst measured 4").sees("On this run, Job.x is 4");
    terminal.press("q").exits(0);
}
