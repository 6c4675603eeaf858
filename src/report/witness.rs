//! From a result's stored trace to something that reports can ask about.

use crate::evidence::replay::Behaviour;
use crate::model::{PropertyId, System};
use crate::verify::{InternalError, Witness};

/// Replays the trace of a result. It has passed replay before, so a failure is tamtl's fault.
pub(crate) fn replay_witness<'a>(
    system: &'a System,
    property: PropertyId,
    witness: &'a Witness,
) -> Result<Behaviour<'a>, InternalError> {
    Behaviour::replay_as(system, &witness.run, &system.properties[property])
        .map_err(|defect| InternalError(format!("a trace failed replay: {defect}")))
}
