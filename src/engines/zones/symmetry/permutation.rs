//! Reordering the members of groups: in discrete states, among clocks, and so that equal states look equal.

use super::{Group, Member, Symmetry};
use crate::base::Id;
use crate::engines::zones::dbm::{IRRELEVANT, LuBounds};
use crate::model::AutomatonId;
use crate::network::{AcceptanceSet, Clock, Discrete, Status, Transition, Transitions};

/// For each group, and each of its members: the member whose part it takes over.
#[derive(Clone, Default)]
pub(crate) struct Permutation(Vec<Vec<usize>>);

impl Permutation {
    pub fn is_identity(&self) -> bool {
        self.0.iter().all(|order| order.is_sorted())
    }

    /// The same as doing `earlier` first, and then this.
    pub fn after(&self, earlier: &Permutation) -> Permutation {
        let orders = self
            .0
            .iter()
            .zip(&earlier.0)
            .map(|(late, early)| late.iter().map(|&it| early[it]).collect());
        Permutation(orders.collect())
    }
}

/// A discrete state with a square of numbers over its live clocks.
pub(crate) type Square<'a> = (&'a Discrete, &'a LuBounds, &'a [i64]);

impl Symmetry {
    /// Whether the successor by a transition of this status is sorted.
    pub fn sorts(&self, status: Status) -> bool {
        !self.is_trivial() && (self.folds_cycles || status != Status::Recurrent)
    }

    /// The clock that stands for this one on cycles. A member's clocks count as the first member's,
    /// since a sorted graph does not know whose they are.
    pub fn merge_clock(&self, clock: Clock) -> Clock {
        let mut groups = self.groups.iter().filter(|_| self.folds_cycles);
        let first = groups.find_map(|Group { members, .. }| {
            let at = members.iter().find_map(|it| it.clocks.iter().position(|&it| it == clock))?;
            Some(members[0].clocks[at])
        });
        first.unwrap_or(clock)
    }

    /// Whether a cycle must meet this set. It is let off those of single members, for the same reason.
    pub fn demands(&self, set: AcceptanceSet) -> bool {
        let mut members =
            self.groups.iter().filter(|_| self.folds_cycles).flat_map(|it| &it.members);
        !members.any(|it| set == AcceptanceSet::Leave(it.automaton.index() as u32))
    }

    pub fn identity(&self) -> Permutation {
        Permutation(self.groups.iter().map(|group| (0..group.members.len()).collect()).collect())
    }

    pub fn permute_discrete(
        &self,
        permutation: &Permutation,
        discrete: &Discrete,
        permuted: &mut Vec<i64>,
    ) {
        permuted.clear();
        permuted.extend(discrete);
        for (Group { members, .. }, order) in self.groups.iter().zip(&permutation.0) {
            for (to, &from) in members.iter().zip(order) {
                to.slots
                    .iter()
                    .zip(&members[from].slots)
                    .for_each(|(&to, &from)| permuted[to] = discrete[from]);
            }
        }
        for (Group { members, identifiers, .. }, order) in self.groups.iter().zip(&permutation.0) {
            for &slot in identifiers {
                let named = members
                    .iter()
                    .zip(order)
                    .find(|&(_, &from)| members[from].value == Some(permuted[slot]));
                permuted[slot] = named.and_then(|(to, _)| to.value).unwrap_or(permuted[slot]);
            }
        }
    }

    /// For each row of the permuted discrete state: the row that it had before.
    pub fn list_rows(
        &self,
        permutation: &Permutation,
        (before, after): (&LuBounds, &LuBounds),
        rows: &mut Vec<usize>,
    ) {
        rows.clear();
        rows.extend(after.clocks.iter().map(|&clock| before.find(clock).unwrap_or(usize::MAX)));
        for (Group { members, .. }, order) in self.groups.iter().zip(&permutation.0) {
            let clocks = members
                .iter()
                .zip(order)
                .flat_map(|(to, &from)| to.clocks.iter().zip(&members[from].clocks));
            for (&to, &from) in clocks {
                if let Some(row) = after.find(to) {
                    rows[row] = before.row(from);
                }
            }
        }
    }

    /// Sorts each group by what does not depend on who is who. States that differ only in that
    /// then mostly come out the same.
    pub fn sort(
        &self,
        (discrete, lu_bounds, lu_form): Square,
        permutation: &mut Permutation,
        keys: &mut Vec<i64>,
    ) {
        let size = lu_bounds.len();
        let mut sums = vec![(0i64, 0i64); size];
        for (row, entries) in lu_form.chunks_exact(size).enumerate() {
            let mut total = 0i64;
            for (sum, &entry) in sums.iter_mut().zip(entries) {
                let entry = if entry == IRRELEVANT { 0 } else { entry };
                (total, sum.1) = (total.wrapping_add(entry), sum.1.wrapping_sub(entry));
            }
            sums[row].0 = total;
        }
        permutation.0.resize(self.groups.len(), Vec::new());
        for (group, order) in self.groups.iter().zip(&mut permutation.0) {
            keys.clear();
            group.members.iter().for_each(|member| {
                group.write_key(
                    member,
                    discrete,
                    |clock| lu_bounds.find(clock).map(|row| sums[row]),
                    keys,
                )
            });
            let length = keys.len() / group.members.len();
            order.clear();
            order.extend(0..group.members.len());
            order.sort_by_key(|&at| &keys[at * length..][..length]);
        }
    }

    pub fn list_twins(&self, state: Square, Twins(twins): &mut Twins) {
        twins.clear();
        for group in &self.groups {
            let alike =
                group.members.windows(2).filter(|pair| group.are_twins(&pair[0], &pair[1], state));
            twins.extend(alike.map(|pair| (pair[1].automaton, pair[0].automaton)));
        }
        twins.sort_unstable();
    }
}

/// Each automaton that a state does not tell from the member before it, with that member.
#[derive(Default)]
pub(crate) struct Twins(Vec<(AutomatonId, AutomatonId)>);

impl Twins {
    /// Whether a transition need not be taken, as it is the mirror image of another in its list: it
    /// moves an automaton and leaves the twin before it alone. A reduced list may lack that other.
    pub fn is_mirrored(&self, symmetry: &Symmetry, list: &Transitions, at: usize) -> bool {
        let (Transition { edges, status, .. }, twins) = (&list[at], &self.0);
        if twins.is_empty() || list.is_reduced || !symmetry.sorts(*status) {
            return false;
        }
        let before = |id| twins.binary_search_by_key(&id, |it| it.0).map(|at| twins[at].1);
        edges.iter().any(|edge| {
            before(edge.automaton).is_ok_and(|twin| edges.iter().all(|it| it.automaton != twin))
        })
    }
}

impl Group {
    fn write_key(
        &self,
        member: &Member,
        discrete: &Discrete,
        sums: impl Fn(Clock) -> Option<(i64, i64)>,
        key: &mut Vec<i64>,
    ) {
        let is_named = |&slot: &usize| i64::from(Some(discrete[slot]) == member.value);
        key.extend(member.slots.iter().map(|slot| {
            if self.identifiers.contains(slot) { is_named(slot) } else { discrete[*slot] }
        }));
        key.extend(self.shared.iter().map(is_named));
        key.push(self.identifiers.iter().map(is_named).sum());
        key.extend(
            member
                .clocks
                .iter()
                .flat_map(|&clock| <[i64; 2]>::from(sums(clock).unwrap_or_default())),
        );
    }

    /// Whether swapping the two leaves the state exactly as it is.
    fn are_twins(&self, a: &Member, b: &Member, (discrete, lu_bounds, square): Square) -> bool {
        let size = lu_bounds.len();
        let is_named = |&slot: &usize| [a.value, b.value].contains(&Some(discrete[slot]));
        if a.slots.iter().zip(&b.slots).any(|(&a, &b)| discrete[a] != discrete[b])
            || self.identifiers.iter().any(is_named)
        {
            return false;
        }
        let rows: Vec<_> = a
            .clocks
            .iter()
            .zip(&b.clocks)
            .map(|(&a, &b)| (lu_bounds.find(a), lu_bounds.find(b)))
            .collect();
        let live: Vec<(usize, usize)> = rows.iter().filter_map(|&(a, b)| a.zip(b)).collect();
        let image = |row| {
            live.iter()
                .find_map(|&(a, b)| (row == a).then_some(b).or((row == b).then_some(a)))
                .unwrap_or(row)
        };
        let is_kept = |i, j| square[i * size + j] == square[image(i) * size + image(j)];
        rows.iter().all(|(a, b)| a.is_some() == b.is_some())
            && live
                .iter()
                .all(|&(row, _)| (0..size).all(|other| is_kept(row, other) && is_kept(other, row)))
    }
}
