//! All the ways in which the testers can take one segment.
//!
//! First the determined nodes get their values, from the atoms up. Then the requests go down from
//! the roots, and each tester asks of its operands what it needs.

use super::draft::{Draft, Segment};
use super::formula::{NnfId, NnfNode, QueueRole};
use super::until::DONE;
use super::windows::must_follow;
use super::{Passage, Reaction, Testers, Want};
use crate::base::{Arena, Direction, Halt};

/// Listing fewer reactions than this takes too little time to be worth a check of the time-out.
const FEW_WAYS: usize = 100;
/// More ways than this to go on from one state would leave the search no chance.
const MOST_WAYS: usize = 50_000;

impl Testers {
    /// All reactions to a passage, each once.
    pub(super) fn work_out(
        &self,
        words: &[i64],
        passage: Passage,
        atoms: &[bool],
    ) -> Result<Vec<Reaction>, Halt> {
        let segment = match passage {
            Passage::Start => Segment::First,
            Passage::Step | Passage::Cut => Segment::Point,
            Passage::Wait => Segment::Open,
        };
        let mut reactions =
            self.take(Reaction { words: words.to_vec(), ..Reaction::default() }, segment, atoms)?;
        for mut point in std::mem::take(&mut reactions) {
            if passage != Passage::Cut {
                reactions.push(point);
                continue;
            }
            let unmet = std::mem::take(&mut point.unmet);
            for mut both in self.take(point, Segment::Open, atoms)? {
                both.unmet.retain(|it| unmet.contains(it));
                reactions.push(both);
            }
            self.check_ways(reactions.len())?;
        }
        for reaction in &mut reactions {
            reaction.guard.sort();
            reaction.guard.dedup();
            reaction.unmet.sort();
        }
        // Those that have asked the goal come first.
        reactions.sort_by(|a, b| b.words[0].cmp(&a.words[0]).then_with(|| a.cmp(b)));
        reactions.dedup();
        Ok(reactions)
    }

    /// Lets `reaction`, which has taken earlier segments at this boundary or none, take one more.
    fn take(
        &self,
        reaction: Reaction,
        segment: Segment,
        atoms: &[bool],
    ) -> Result<Vec<Reaction>, Halt> {
        let wanted = self.list_wanted(&reaction.words, segment);
        let is_active =
            self.nodes.map(|id, _| wanted[id] != Want::Never || self.is_busy(id, &reaction.words));
        let holds = self.nodes.map(|_, _| false);
        let mut drafts = vec![Draft {
            testers: self,
            segment,
            reaction: Box::new(reaction),
            holds,
            wanted: self.nodes.map(|_, _| Want::Never),
        }];
        for node in self.nodes.ids().filter(|&it| self.determined[it] && wanted[it] != Want::Never)
        {
            match self.nodes[node].looks_back() {
                true => drafts = self.branch(drafts, |draft| draft.recall(node, wanted[node]))?,
                false => drafts.iter_mut().for_each(|draft| draft.evaluate(node, atoms)),
            }
        }
        drafts = self.branch(drafts, Draft::ask_roots)?;
        for node in self.nodes.ids().rev().filter(|&it| is_active[it]) {
            let has_work =
                |draft: &Draft| draft.holds[node] || self.is_busy(node, &draft.reaction.words);
            if self.determined[node] {
                // Its value is known, and nothing is asked of it.
            } else if let NnfNode::And(all) = &self.nodes[node] {
                drafts.retain_mut(|it| !it.holds[node] || all.iter().all(|&part| it.request(part)));
            } else if self.nodes[node].looks_back() || drafts.iter().any(has_work) {
                drafts = self.branch(drafts, |draft| draft.serve(node))?;
            }
            drafts.iter_mut().for_each(|draft| draft.look_ahead(node));
        }
        Ok(drafts.into_iter().map(|draft| *draft.reaction).collect())
    }

    fn branch<'a>(
        &self,
        drafts: Vec<Draft<'a>>,
        step: impl Fn(Draft<'a>) -> Vec<Draft<'a>>,
    ) -> Result<Vec<Draft<'a>>, Halt> {
        let mut drafts = drafts.into_iter().map(step);
        let mut all = drafts.next().unwrap_or_default();
        for more in drafts {
            all.extend(more);
            self.check_ways(all.len())?;
        }
        Ok(all)
    }

    /// The reactions of one state can be exponentially many, so the limits are checked while they
    /// are listed, and not only between states.
    pub fn check_ways(&self, count: usize) -> Result<(), Halt> {
        match count {
            ..FEW_WAYS => Ok(()),
            MOST_WAYS.. => Err(Halt::GaveUp(
                "one state has too many steps, times the ways to meet the formulas".to_owned(),
            )),
            _ if self.stop.is_raised() => Err(Halt::Stopped),
            _ => Ok(()),
        }
    }

    /// Which nodes may be asked on this segment or a later one.
    fn list_wanted(&self, words: &[i64], segment: Segment) -> Arena<NnfId, Want> {
        let mut wanted = self.nodes.map(|_, _| Want::Never);
        let first = self.at_start.iter().copied().filter(|_| segment == Segment::First);
        for root in self.assumed.iter().copied().chain(first).chain(self.goal(words)) {
            wanted[root] = Want::Soon;
        }
        self.nodes.ids().rev().for_each(|node| self.pass_on(node, words, &mut wanted));
        wanted
    }

    fn is_busy(&self, node: NnfId, words: &[i64]) -> bool {
        words[self.homes[node].words.clone()].iter().any(|&word| word != 0)
    }

    fn pass_on(&self, node: NnfId, words: &[i64], wanted: &mut Arena<NnfId, Want>) {
        let own = wanted[node];
        let want = match &self.nodes[node] {
            NnfNode::Or(_) => own,
            it if self.is_busy(node, words) && !it.looks_back() => Want::Soon,
            _ if own == Want::Never => return,
            // It has asked for its one goal.
            NnfNode::Witness(_, it, _) if self.is_busy(node, words) => {
                if words[self.homes[node].words.start] != DONE {
                    wanted[it.left] = Want::Soon;
                }
                return;
            }
            NnfNode::Windows(QueueRole::Delay { .. }, it) => {
                wanted[it.left] = Want::Soon;
                wanted[it.right] = wanted[it.right].max(Want::Later);
                return;
            }
            _ => Want::Soon,
        };
        self.homes[node].operands.iter().for_each(|&it| wanted[it] = wanted[it].max(want));
    }
}

impl Draft<'_> {
    /// Evaluates a determined node that has no past operator of its own.
    fn evaluate(&mut self, node: NnfId, atoms: &[bool]) {
        self.holds[node] = match self.testers.nodes[node] {
            NnfNode::Constant(value) => value,
            NnfNode::Atom(atom, value) => atoms[atom] == value,
            NnfNode::First(value) => (self.segment == Segment::First) == value,
            NnfNode::Open(value) => self.is_open() == value,
            NnfNode::And(ref all) => all.iter().all(|&it| self.holds[it]),
            NnfNode::Or(ref all) => all.iter().any(|&it| self.holds[it]),
            _ => unreachable!("every other determined node looks back"),
        };
    }

    /// Evaluates a determined past operator, whose value may depend on its clocks.
    fn recall(self, node: NnfId, want: Want) -> Vec<Self> {
        let cases = match self.testers.nodes[node] {
            NnfNode::Before(operand) => self.remember(node, operand, true),
            NnfNode::Windows(role, it) if must_follow(role, want) => {
                self.watch_windows(node, role, it)
            }
            _ => return vec![self],
        };
        let set = |(mut draft, value): (Self, bool)| {
            draft.holds[node] = value;
            draft
        };
        cases.into_iter().map(set).collect()
    }

    /// `just_before`: each way to take the segment, with the value that it then has.
    fn remember(self, node: NnfId, operand: NnfId, is_wanted: bool) -> Vec<(Self, bool)> {
        let cases = self.guess(operand, !is_wanted).into_iter().map(|(mut draft, now)| {
            let earlier = std::mem::replace(draft.word(node), now.into()) != 0;
            let value = if draft.is_open() { now } else { earlier };
            (draft, value)
        });
        cases.collect()
    }

    fn ask_roots(self) -> Vec<Self> {
        let (testers, segment) = (self.testers, self.segment);
        let first = testers.at_start.iter().filter(|_| segment == Segment::First);
        let Some(mut draft) =
            testers.assumed.iter().chain(first).try_fold(self, |draft, &it| draft.ask(it))
        else {
            return Vec::new();
        };
        testers.assumed.iter().for_each(|&root| draft.wanted[root] = Want::Soon);
        let Some(goal) = testers.goal(&draft.reaction.words) else { return vec![draft] };
        let mut asking = draft.clone().ask(goal).filter(|_| segment != Segment::Open);
        asking.iter_mut().for_each(|it| it.reaction.words[0] = testers.goals.len() as i64);
        let is_last_chance =
            asking.is_some() && draft.known(goal).is_some() || testers.needs_first(goal);
        draft.wanted[goal] = Want::Soon;
        asking.into_iter().chain((!is_last_chance).then_some(draft)).collect()
    }

    /// Each way in which a node that is not determined can meet the requests made of it.
    fn serve(mut self, node: NnfId) -> Vec<Self> {
        let (asked, want) = (self.holds[node], self.wanted[node]);
        let cases = match self.testers.nodes[node] {
            NnfNode::Or(ref all) if asked && !all.iter().any(|&it| self.holds[it]) => {
                return all.iter().filter_map(|&it| self.clone().ask(it)).collect();
            }
            NnfNode::After(operand) => {
                let postponed = asked && !self.is_open();
                let is_due = std::mem::replace(self.word(node), postponed.into()) != 0
                    || asked && !postponed;
                return Vec::from_iter(if is_due { self.ask(operand) } else { Some(self) });
            }
            NnfNode::Witness(Direction::Future, it, _) => return self.await_witness(node, it),
            NnfNode::Witness(Direction::Past, it, _) => return self.recall_witness(node, it),
            NnfNode::Until(it) if it.window.low == 0 => return self.await_soon(node, it),
            NnfNode::Until(it) => return self.await_late(node, it),
            NnfNode::Windows(role @ (QueueRole::Release(_) | QueueRole::Delay { .. }), it) => {
                return self.keep_windows(node, role, it);
            }
            NnfNode::Windows(role, it) if asked || must_follow(role, want) => {
                self.watch_windows(node, role, it)
            }
            NnfNode::Before(operand) => {
                let is_wanted = want != Want::Never || asked && self.is_open();
                self.remember(node, operand, is_wanted)
            }
            _ => return vec![self],
        };
        cases.into_iter().filter(|(_, value)| *value || !asked).map(|(draft, _)| draft).collect()
    }

    /// Tells the node's operands whether they may be asked later, and lets it forget if it will not be.
    fn look_ahead(&mut self, node: NnfId) {
        let (testers, want) = (self.testers, self.wanted[node]);
        let forgets = match testers.nodes[node] {
            ref it if !it.looks_back() => false,
            NnfNode::Windows(role, _) => !must_follow(role, want),
            _ => want == Want::Never,
        };
        if forgets {
            self.reaction.words[testers.homes[node].words.clone()].fill(0);
        }
        testers.pass_on(node, &self.reaction.words, &mut self.wanted);
    }
}
