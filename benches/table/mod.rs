//! The 36 rows of the table in Furia, Pradella and Rossi's paper.

pub struct Row {
    pub file: &'static str,
    pub property: &'static str,
    pub constants: Vec<(&'static str, u32)>,
    pub bound: u32,
}

impl Row {
    /// The verdict of the paper's method, or the true one.
    pub fn verdict(&self, paper: bool) -> &'static str {
        match (self.property, paper) {
            ("p2", _) => "violated",
            ("p3", true) => "inconclusive",
            (_, true) => "bounded",
            (_, false) => "proved",
        }
    }
}

pub fn rows() -> Vec<Row> {
    let sizes = [(3, 6, 18, 30), (3, 6, 24, 36), (4, 8, 24, 40), (3, 15, 90, 105)];
    let mut rows = Vec::new();
    for (at, (t1, t2, t3, bound)) in sizes.into_iter().enumerate() {
        let times = vec![("T1", t1), ("T2", t2), ("T3", t3)];
        for property in ["p1", "p2", "p3", "p3_weak", "p4", "p5"] {
            let constants = times.clone();
            rows.push(Row { file: "examples/protocol.tam", property, constants, bound });
        }
        for (runs, property) in
            [(2, "p6"), (2, "p7"), (4, "p6"), (4, "p7")].into_iter().filter(|_| at < 3)
        {
            let constants = [&times[..], &[("N", runs)]].concat();
            rows.push(Row { file: "examples/concurrent.tam", property, constants, bound });
        }
    }
    rows
}
