//! A model and a run of it that the tests of all reports share.

/// Three steps share the instant 2, and the next comes a million million later.
pub(super) const RELAY_RUN: &str = "2 Button>done Relay>holding; 2 Relay>idle#2 Lamp[2]>on; \
    2 Button>idle; 1000000000001 Lamp[2]>off; 1000000000002 Button>broken";

pub(super) const RELAY: &str = "chan press, pass[1..2];
automaton Button { location idle, done, broken; initial idle; urgent done;
  idle -> done send press;
  done -> idle; idle -> broken; }
automaton Relay { location idle, holding; initial idle; committed holding;
  idle -> holding receive press;
  holding -> idle select i in 1..2 send pass[i]; }
automaton Lamp[i in 1..2] { clock x; location off, on; initial off;
  invariant on: x <= 1000000000000;
  off -> on receive pass[i] reset x = 1;
  on -> off when x >= 1000000000000; }
property at_once: Relay.holding implies eventually[0,0] Lamp[1].on;
query brief: A[] Lamp[2].on implies Lamp[2].x < 5;
query lit: A<> Lamp[1].on;
query alive: A[] not deadlock;
";
