//! The moves that lead to a node. The graph keeps only which of its parent's moves each node came by.

use super::cursor::Cursor;
use super::explorer::Explorer;
use super::graph::NodeId;
use crate::base::Halt;
use crate::engines::zones::space::{Move, Moves};
use crate::engines::zones::symmetry::Shuffle;

/// A move, the signature that it led to, and how that was then reordered.
type Leg = (Move, Vec<i64>, Shuffle);

impl Explorer<'_> {
    /// The moves from before the start to a node, which `cursor` is left at.
    pub fn trace(&mut self, node: Option<NodeId>, cursor: &mut Cursor) -> Result<Vec<Move>, Halt> {
        let (mut legs, mut moves) = (Vec::<Leg>::new(), Moves::default());
        for choice in self.graph.list_choices(node).into_iter().rev() {
            self.list_next(cursor, legs.is_empty(), &mut moves)?;
            let taken = moves[choice as usize].clone();
            assert!(cursor.follow(&*self.space, &taken), "the search took this move");
            cursor.next.sign();
            cursor.next.shuffle = self.symmetry.identity();
            let signature =
                if self.symmetry.is_trivial() { Vec::new() } else { cursor.next.signature.clone() };
            let place = cursor.next.settle(&*self.space, self.symmetry, &taken).0.to_vec();
            cursor.enter(&place);
            legs.push((taken, signature, cursor.next.shuffle.clone()));
        }
        match legs.iter().all(|leg| leg.2.is_identity()) {
            true => Ok(legs.into_iter().map(|leg| leg.0).collect()),
            false => self.unshuffle(legs, cursor),
        }
    }

    fn list_next(
        &mut self,
        cursor: &mut Cursor,
        is_start: bool,
        moves: &mut Moves,
    ) -> Result<(), Halt> {
        if is_start {
            cursor.rewind();
            return self.space.start(moves);
        }
        self.space.moves(&cursor.place, &cursor.within(), moves)
    }

    /// The same path with no reordering on the way. Each state gets all later shuffles in advance,
    /// so the path still ends at its node, and the start is a start in any order.
    fn unshuffle(&mut self, mut legs: Vec<Leg>, cursor: &mut Cursor) -> Result<Vec<Move>, Halt> {
        let mut later = self.symmetry.identity();
        for (taken, signature, shuffle) in legs.iter_mut().rev() {
            later = later.after(shuffle);
            let next = &mut cursor.next;
            self.space.ceilings(&taken.target, &mut next.ceilings);
            (next.signature, next.shuffle) = (std::mem::take(signature), later.clone());
            next.reorder(&*self.space, self.symmetry, &taken.target);
            (taken.target, *signature) = (next.place.clone(), next.signature.clone());
        }
        let (mut path, mut moves) = (Vec::new(), Moves::default());
        for (image, signature, _) in legs {
            self.list_next(cursor, path.is_empty(), &mut moves)?;
            let mut alike = moves.iter().filter(|it| {
                (it.is_step, it.status, &it.target) == (image.is_step, image.status, &image.target)
            });
            let taken = alike.find(|it| {
                cursor.follow(&*self.space, it) && {
                    cursor.next.sign();
                    cursor.next.signature == signature
                }
            });
            path.push(taken.expect("a symmetry maps moves to moves").clone());
            cursor.enter(&image.target);
        }
        Ok(path)
    }
}
