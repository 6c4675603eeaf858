//! Chooses where to look next for the border between holding and failing.
//!
//! The search halves gaps, which finds the border if there is only one. It guesses no side for an
//! undecided place: it finds where the undecided stretch ends instead.

use std::collections::BTreeMap;

/// What a check says about one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Holds,
    Fails,
    /// Neither, for the named reason. A border may hide between two different reasons.
    Open(&'static str),
}

/// While nothing is decided, or both ends agree, there is no side to move towards. The search then
/// spreads this many places over the range, and gives up.
const BLIND_PROBES: usize = 9;

/// The next place in `0..len` to check, or `None` if the search is over.
pub(super) fn choose_probe(len: u64, seen: &BTreeMap<u64, Side>) -> Option<u64> {
    if let Some(end) = [0, len - 1].into_iter().find(|end| !seen.contains_key(end)) {
        return Some(end);
    }
    let (low, high) = find_bracket(seen).unwrap_or((0, len - 1));
    let ends_agree = seen[&0] == seen[&(len - 1)] && find_bracket(seen).is_none();
    let blind = ends_agree || seen.values().all(|side| matches!(side, Side::Open(_)));
    let places: Vec<_> = seen.range(low..=high).collect();
    (places.windows(2))
        .filter(|pair| pair[0].1 != pair[1].1 || blind && seen.len() < BLIND_PROBES)
        .map(|pair| (pair[1].0 - pair[0].0, *pair[0].0))
        .filter(|&(width, _)| width > 1)
        .max()
        .map(|(width, start)| start + width / 2)
}

/// The first two places on opposite sides with nothing decided between them, in rising order.
pub(super) fn find_bracket(seen: &BTreeMap<u64, Side>) -> Option<(u64, u64)> {
    let decided: Vec<_> = seen.iter().filter(|(_, side)| !matches!(side, Side::Open(_))).collect();
    decided.windows(2).find(|pair| pair[0].1 != pair[1].1).map(|pair| (*pair[0].0, *pair[1].0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn search(len: u64, side: impl Fn(u64) -> Side) -> BTreeMap<u64, Side> {
        let mut seen = BTreeMap::new();
        while let Some(place) = choose_probe(len, &seen) {
            assert!(seen.insert(place, side(place)).is_none(), "{place} was checked twice");
        }
        seen
    }

    /// A place a letter: `h`olds, `f`ails, `v`acuous or `t`imeout.
    fn bracket(line: &str) -> Option<(u64, u64)> {
        find_bracket(&search(line.len() as u64, |place| match line.as_bytes()[place as usize] {
            b'h' => Side::Holds,
            b'f' => Side::Fails,
            b'v' => Side::Open("vacuous"),
            _ => Side::Open("timeout"),
        }))
    }

    #[test]
    fn finds_every_single_border_in_either_direction() {
        for len in 2..40 {
            for border in 1..len {
                for (below, above) in [("f", "h"), ("h", "f")] {
                    let line = below.repeat(border) + &above.repeat(len - border);
                    assert_eq!(bracket(&line), Some((border as u64 - 1, border as u64)), "{line}");
                }
            }
        }
    }

    #[test]
    fn takes_logarithmic_work() {
        let seen = search(1 << 40, |place| if place < 77 { Side::Fails } else { Side::Holds });
        assert_eq!(find_bracket(&seen), Some((76, 77)));
        assert!(seen.len() <= 42);
    }

    #[test]
    fn brackets_an_undecided_stretch_exactly() {
        assert_eq!(bracket("fffffffffffttttthhh"), Some((10, 16)));
        assert_eq!(bracket("htf"), Some((0, 2)));
    }

    #[test]
    fn looks_past_undecided_ends() {
        assert_eq!(bracket("vvvfhhhhhhhhhhhhhhhh"), Some((3, 4)));
        assert_eq!(bracket("fffffffffffffffffhtt"), Some((16, 17)));
        assert_eq!(bracket("vvvvvvvvvvvvvvvvfhtt"), Some((16, 17)));
        assert_eq!(bracket("vvvfffhvvvvvvvvvvvvv"), Some((5, 6)));
    }

    #[test]
    fn looks_between_ends_that_agree() {
        assert_eq!(bracket("hhhhhfffhhhhhhhhhhhh"), Some((4, 5)));
        assert_eq!(bracket("fffffffhf"), Some((6, 7)));
        assert_eq!(search(1 << 40, |_| Side::Holds).len(), BLIND_PROBES);
    }

    #[test]
    fn reports_no_border_where_there_is_none() {
        for line in ["h", "hhhh", "ffff", "vvvhhh", "fffttt", "vvvvvvvvvvvvvvvvvvvvvvvv"] {
            assert_eq!(bracket(line), None, "{line}");
        }
    }
}
