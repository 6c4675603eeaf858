//! From a run at the point to the conditions on which there is one like it.

use super::conditions::Conditions;
use super::elimination::eliminate_times;
use super::{list_objectives, perturbation_of};
use crate::base::{Halt, Polyhedron};
use crate::engines::Question;
use crate::engines::zones::meter::{Rank, WorkMeter};
use crate::engines::zones::product::Itinerary;
use crate::engines::zones::search::{EmptinessCheck, Order, SearchSetup};
use crate::engines::zones::solve::exhaust;
use crate::engines::zones::testers::Overflow;
use crate::evidence::trace::Run;

/// Where the goal of a question about a perturbed system is met by a run that moves as this one does at
/// the point; or, if this one aborts, where such a run aborts.
pub(crate) fn generalise_run(question: &Question, run: &Run) -> Result<Polyhedron, Halt> {
    let Question { system, goal, stop, .. } = question;
    let meter = WorkMeter::new(question, Rank::Main);
    for objective in list_objectives(system, *goal, Overflow::Tighten)? {
        let itinerary = Itinerary::new(run);
        let setup = SearchSetup {
            itinerary: Some(&itinerary),
            ..SearchSetup::new(system, &objective, stop)
        };
        let mut search = EmptinessCheck::new(setup, Order::SubsumersFirst)?;
        exhaust(&meter, &mut search)?;
        if let Some(path) = itinerary.take_path() {
            let perturbation = perturbation_of(system);
            let mut conditions =
                Conditions::new(search.explorer.expander.space.network(), perturbation);
            eliminate_times(&path, perturbation, stop)?
                .into_iter()
                .for_each(|it| conditions.require(it));
            return conditions.finish();
        }
        if !search.explorer.has_overflowed() {
            break;
        }
    }
    Err(Halt::GaveUp("its run could not be carried to other values".to_owned()))
}
