//! From the prover's run into its bad state to a real trace. With the edges of its prefix fixed, a
//! lasso is found at once at depths where the blind search would take minutes.

use super::bounds::{FIRST_BOUND, ample_bound, lasso_steps, last_bound, steps_in_delta};
use super::decode::decode;
use super::task::Task;
use crate::base::Stop;
use crate::engines::InternalError;
use crate::engines::sampling::axioms::{Bit, Theory};
use crate::engines::sampling::lasso::{Encoding, Prefix, search};
use crate::engines::sampling::views::{Problem, View, sample};
use crate::evidence::trace::Run;

/// The room for a loop after the path grows by this factor, until it has passed the ample bound.
const ROOM_GROWTH: u32 = 4;

/// `path` lists the input bits that hold at each step of a run of `problem`, a view of `theory`.
/// The trace comes with the view and the bound in which it was found.
pub(super) fn follow_path(
    task: &Task,
    (theory, problem): (&Theory, &Problem),
    path: &[Vec<Bit>],
    stop: &Stop,
) -> Result<Option<(Run, View, u32)>, InternalError> {
    let (system, whole) = (&*task.system, task.theory());
    let inside =
        |at: usize| usize::from(problem.on_sample.is_some_and(|bit| !path[at].contains(&bit)));
    let length =
        (path.len() as u32).div_ceil(steps_in_delta(system).saturating_mul(problem.view.scale()));
    let rooms = std::iter::successors(Some(FIRST_BOUND), |room| Some(ROOM_GROWTH * room));
    let mut bounds: Vec<_> = rooms
        .take_while(|&room| room < ROOM_GROWTH * ample_bound(system))
        .map(|room| (length + room).min(last_bound(system, &task.settings)))
        .filter(|&bound| bound > length)
        .collect();
    bounds.dedup();
    let scales = if problem.view.covers() { vec![1, 2] } else { vec![problem.view.scale()] };
    let grids = scales.into_iter().map(|scale| {
        // On the finer grid, a change inside its step goes to the middle of it.
        let place = |at: usize| {
            if scale == problem.view.scale() { at } else { 2 * at + inside(0) - inside(at) }
        };
        let edges = theory.layout.edges.values().zip(whole.layout.edges.values());
        let pins =
            edges.flat_map(|(own, all)| own.values().zip(all.values())).map(|(own, &bit)| {
                let mut row =
                    vec![false; path.len().checked_sub(1).map_or(0, |last| place(last) + 1)];
                (0..path.len()).for_each(|at| row[place(at)] = path[at].contains(own));
                (bit, row)
            });
        (sample(whole, View::Grid(scale)), pins.collect::<Prefix>())
    });
    let grids: Vec<_> = grids.collect();
    for bound in bounds {
        for (grid, prefix) in &grids {
            match search(grid, lasso_steps(system, grid, bound), prefix, Encoding::Bitvector, stop)
            {
                Ok(None) => {}
                Ok(Some(lasso)) => {
                    let run = decode(system, whole, &lasso, grid.view)?;
                    return Ok(Some((run, grid.view, bound)));
                }
                Err(_) => return Ok(None),
            }
        }
    }
    Ok(None)
}
