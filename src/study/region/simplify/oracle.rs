//! Questions about the classes. A sample answers if one can, and each point of Z3's becomes a sample.

use rustc_hash::FxHashMap;

use super::samples::{Sample, Samples};
use crate::base::{Halt, Inequality, Point, Stop};
use crate::study::region::geometry::{Area, Geometry};
use crate::study::region::{Class, Piece};

pub(super) struct Oracle<'a, 'd> {
    pub samples: &'a mut Samples<'d>,
    pub stop: &'a Stop,
    pub geometry: &'a Geometry,
    /// For a class, the rest of the box.
    complements: FxHashMap<Class, Area>,
}

impl<'a, 'd> Oracle<'a, 'd> {
    pub fn new(samples: &'a mut Samples<'d>, geometry: &'a Geometry, stop: &'a Stop) -> Self {
        Oracle { samples, stop, geometry, complements: FxHashMap::default() }
    }

    /// Work that samples answer asks Z3 nothing, and must end all the same.
    pub fn go_on(&self) -> Result<(), Halt> {
        if self.stop.is_raised() { Err(Halt::Stopped) } else { Ok(()) }
    }

    /// A point in `within` that is not of this class.
    pub fn find_foreign(
        &mut self,
        class: Class,
        within: &[Inequality],
    ) -> Result<Option<Sample>, Halt> {
        self.go_on()?;
        let (Samples { known, points, .. }, geometry) = (&*self.samples, self.geometry);
        if let Some(&sample) = points.iter().find(|it| it.1 != class && it.0.lies_in(within)) {
            return Ok(Some(sample));
        }
        let complement = self.complements.entry(class).or_insert_with(|| {
            let (area, own) = (geometry.define_area(), known.iter().filter(|it| it.0 == class));
            match class {
                Class::Unknown => geometry.confine(&area, known.iter().map(|it| &it.1[..])),
                _ => own.for_each(|it| geometry.exclude_from(&area, &it.1)),
            }
            area
        });
        Ok(geometry.find_in(complement, within, self.stop)?.map(|it| self.samples.add(it)))
    }

    /// A point in `within` and in none of `outside`.
    pub fn find(
        &mut self,
        within: &[Inequality],
        outside: &[&[Inequality]],
    ) -> Result<Option<Point>, Halt> {
        self.go_on()?;
        let is_free = |it: &Sample| !outside.iter().any(|other| it.0.lies_in(other));
        if let Some((point, _)) = self.samples.within(within).find(is_free) {
            return Ok(Some(point));
        }
        let found = self.geometry.find(within, outside.iter().copied(), self.stop)?;
        Ok(found.map(|it| self.samples.add(it).0))
    }

    /// A point of a piece that is also known to be of another class.
    pub fn find_overlap(&self, pieces: &[Piece]) -> Result<Option<Point>, Halt> {
        for class in
            Class::ALL.into_iter().filter(|&class| pieces.iter().any(|it| it.class == class))
        {
            let both = self.geometry.define_area();
            let own = pieces.iter().filter(|it| it.class == class);
            self.geometry.confine(&both, own.map(|it| &it.constraints[..]));
            let others = self.samples.known.iter().filter(|it| it.0 != class);
            self.geometry.confine(&both, others.map(|it| &it.1[..]));
            if let Some(point) = self.geometry.find_in(&both, &[], self.stop)? {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }
}
