//! Questions about the classes. A sample answers if one can, and each point of Z3's becomes a sample.

use rustc_hash::FxHashMap;

use super::samples::{Sample, Samples};
use crate::base::{Halt, Inequality, Point, Stop};
use crate::study::region::geometry::Geometry;
use crate::study::region::{Class, Piece};

pub(super) struct Oracle<'a, 'd> {
    pub samples: &'a mut Samples<'d>,
    pub stop: &'a Stop,
    pub whole_box: Geometry,
    /// For a class, the rest of the box.
    complements: FxHashMap<Class, Geometry>,
}

impl<'a, 'd> Oracle<'a, 'd> {
    pub fn new(samples: &'a mut Samples<'d>, stop: &'a Stop) -> Self {
        let whole_box = Geometry::new(samples.domain);
        Oracle { samples, stop, whole_box, complements: FxHashMap::default() }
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
        let Samples { domain, known, points, .. } = &*self.samples;
        if let Some(&sample) = points.iter().find(|it| it.1 != class && it.0.lies_in(within)) {
            return Ok(Some(sample));
        }
        let complement = self.complements.entry(class).or_insert_with(|| {
            let geometry = Geometry::new(domain);
            match class {
                Class::Unknown => geometry.confine(known.iter().map(|it| &it.1[..])),
                _ => known.iter().filter(|it| it.0 == class).for_each(|it| geometry.exclude(&it.1)),
            }
            geometry
        });
        Ok(complement.find(within, [], self.stop)?.map(|it| self.samples.add(it)))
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
        let found = self.whole_box.find(within, outside.iter().copied(), self.stop)?;
        Ok(found.map(|it| self.samples.add(it).0))
    }

    /// A point in pieces of two classes.
    pub fn find_overlap(&self, pieces: &[Piece]) -> Result<Option<Point>, Halt> {
        for class in Class::ALL {
            let those = |order| {
                let those = pieces.iter().filter(move |it| it.class.cmp(&class) == order);
                those.map(|it| &it.constraints[..])
            };
            let (own, later) =
                (those(std::cmp::Ordering::Equal), those(std::cmp::Ordering::Greater));
            if own.clone().next().is_some() && later.clone().next().is_some() {
                let both = Geometry::new(self.samples.domain);
                both.confine(own);
                both.confine(later);
                if let Some(point) = both.find(&[], [], self.stop)? {
                    return Ok(Some(point));
                }
            }
        }
        Ok(None)
    }
}
