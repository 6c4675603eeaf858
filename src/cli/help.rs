//! What `--help` says below each command's options.

pub(super) const OVERVIEW: &str = "\
Examples:
  tamtl example                               List the built-in models
  tamtl example fischer > fischer.tam         Save one
  tamtl check fischer.tam                     Check its properties
  tamtl check fischer.tam --set WAIT=9        Change a constant and see the counterexample
  tamtl explore fischer.tam                   Change values and watch the verdicts";

pub(super) const CHECK: &str = "\
Examples:
  tamtl check model.tam
  tamtl check model.tam --property safe --set N=5 --delta 1/2 --html report.html
  tamtl check model.xml --query 'A[] not deadlock'
  tamtl check *.tam --require-proof --junit results.xml
  tamtl check model.xml --deny-warnings --allow out-of-range:12 --expect q2=unreachable

Exit status:
  0  every property is proved, bounded, witnessed or measured
  1  a property is violated, unreachable or aborted
  2  bad input or usage
  3  none is violated, but one is inconclusive, timed out, vacuous or unsupported
  4  internal error";

pub(super) const REPLAY: &str = "\
Example:
  tamtl check model.tam --property safe --format json > trace.json
  tamtl replay model.tam trace.json

Exit status: 0 if the trace breaks no property, 1 if it breaks one, 2 if it is not a behaviour.";

pub(super) const EMIT: &str = "\
Examples:
  tamtl emit model.tam --property safe --as smtlib --bound 20 | z3 -in
  tamtl emit model.tam --property safe --as aiger > safe.aig";

pub(super) const LINT: &str =
    "Exit status: 0 with no warning, 1 with any, 3 if it was stopped before the end.";

pub(super) const SWEEP: &str = "\
Examples:
  tamtl sweep fischer.tam --property mutex --vary WAIT=6..11 --vary delta=0,1/2,1
  tamtl sweep model.tam --vary T=10..100:5 --format csv > results.csv
  tamtl sweep model.tam --vary T=1..1000 --shard 2/8 --format json

The exit status is that of `check`, over all points.";

pub(super) const TIGHTEN: &str = "\
Example:
  tamtl tighten deadline.tam --property by_deadline --vary D=1..40

Exit status: 0 if there is a border or the property holds at both ends, 1 if it fails at both,
3 if undecided values are in the way.";

pub(super) const REGION: &str = "\
Examples:
  tamtl region fischer.tam --property mutex --vary K=1..20 --vary WAIT=1..
  tamtl region model.tam --vary A=1..100 --vary B=1/2..8 --where 'A <= 2*B' --html region.html

Exit status: 0 if all of the box is decided and the property holds somewhere, 1 if it then holds
nowhere, and else 3. With --everywhere: 0 if it holds in all of the box, 1 if it fails at some point,
and else 3.";

pub(super) const COMPLETIONS: &str = "\
Examples:
  source <(tamtl completions bash)
  tamtl completions fish > ~/.config/fish/completions/tamtl.fish";
