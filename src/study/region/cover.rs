//! Covering a box with pieces, on each of which one verdict is proved.

use super::{Cover, Domain};
use crate::base::Stop;
use crate::model::{Parametric, PropertyId};
use crate::readers::ModelFile;
use crate::study::Setup;
use crate::verify::InternalError;

/// What is to be divided.
pub(crate) struct Task<'a> {
    pub file: &'a ModelFile,
    pub setup: &'a Setup,
    pub parametric: &'a Parametric,
    pub property: PropertyId,
    pub domain: &'a Domain,
}

/// `progress` hears of the share of the box that is decided, in thousandths.
pub(crate) fn cover(
    _task: &Task,
    _progress: &(dyn Fn(u32) + Sync),
    _stop: &Stop,
) -> Result<Cover, InternalError> {
    Ok(Cover { pieces: Vec::new(), gaps: vec!["No point was tried.".to_owned()] })
}
