//! What names stand for. A function or a template sees what was declared before it.

use std::f64::consts;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Lowerer;
use super::conditions::Truth;
use super::places::Place;
use super::types::{RealSort, Type};
use crate::model::ELAPSED;
use crate::readers::uppaal::names::unknown_name;
use crate::readers::uppaal::syntax::{Base, Function, Instantiation, Name, Template, TypeName};
use crate::source::Diagnosed;

#[derive(Clone)]
pub(super) enum Entity<'a> {
    Place(Place),
    /// With whether it is `const`.
    Type(Type, bool),
    /// That a process is there.
    Location(Truth),
    Function(&'a Function, Visibility),
    Template(&'a Template, Visibility),
    Instance(&'a Instantiation, Visibility),
    Absolute,
    /// A function of floating-point numbers.
    Mathematical(&'static str),
    /// A live sequence chart.
    Chart,
}

/// The first `visible` names of a frame, and all that the frame sees.
#[derive(Clone, Copy)]
pub(super) struct Visibility {
    frame: usize,
    visible: usize,
}

struct NameFrame<'a> {
    outer: Option<Visibility>,
    /// Each with the number of those declared before it.
    names: FxHashMap<Arc<str>, (usize, Entity<'a>)>,
}

pub(super) struct Scopes<'a> {
    frames: Vec<NameFrame<'a>>,
    pub current: usize,
}

#[derive(Clone, Copy)]
enum BuiltIn {
    Constant(i64),
    Integers(i64, i64),
    Double(f64),
    Text,
    Absolute,
    Mathematical,
}

/// A model may declare these names again.
const BUILT_IN: &[(&str, BuiltIn)] = &[
    ("INT8_MIN", BuiltIn::Constant(-128)),
    ("INT8_MAX", BuiltIn::Constant(127)),
    ("UINT8_MAX", BuiltIn::Constant(255)),
    ("INT16_MIN", BuiltIn::Constant(-32768)),
    ("INT16_MAX", BuiltIn::Constant(32767)),
    ("UINT16_MAX", BuiltIn::Constant(65535)),
    ("INT32_MIN", BuiltIn::Constant(i32::MIN as i64)),
    ("INT32_MAX", BuiltIn::Constant(i32::MAX as i64)),
    ("int8_t", BuiltIn::Integers(-128, 127)),
    ("uint8_t", BuiltIn::Integers(0, 255)),
    ("int16_t", BuiltIn::Integers(-32768, 32767)),
    ("uint16_t", BuiltIn::Integers(0, 65535)),
    ("int32_t", BuiltIn::Integers(i32::MIN as i64, i32::MAX as i64)),
    ("string", BuiltIn::Text),
    ("abs", BuiltIn::Absolute),
    ("FLT_MIN", BuiltIn::Double(f32::MIN_POSITIVE as f64)),
    ("FLT_MAX", BuiltIn::Double(f32::MAX as f64)),
    ("DBL_MIN", BuiltIn::Double(f64::MIN_POSITIVE)),
    ("DBL_MAX", BuiltIn::Double(f64::MAX)),
    ("M_PI", BuiltIn::Double(consts::PI)),
    ("M_PI_2", BuiltIn::Double(consts::FRAC_PI_2)),
    ("M_PI_4", BuiltIn::Double(consts::FRAC_PI_4)),
    ("M_E", BuiltIn::Double(consts::E)),
    ("M_LOG2E", BuiltIn::Double(consts::LOG2_E)),
    ("M_LOG10E", BuiltIn::Double(consts::LOG10_E)),
    ("M_LN2", BuiltIn::Double(consts::LN_2)),
    ("M_LN10", BuiltIn::Double(consts::LN_10)),
    ("M_1_PI", BuiltIn::Double(consts::FRAC_1_PI)),
    ("M_2_PI", BuiltIn::Double(consts::FRAC_2_PI)),
    ("M_2_SQRTPI", BuiltIn::Double(consts::FRAC_2_SQRT_PI)),
    ("M_SQRT2", BuiltIn::Double(consts::SQRT_2)),
    ("M_SQRT1_2", BuiltIn::Double(consts::FRAC_1_SQRT_2)),
    (
        "fabs fmod fma fmax fmin fdim exp exp2 expm1 ln log log10 log2 log1p pow sqrt cbrt hypot \
         sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh erf erfc tgamma lgamma \
         ceil floor trunc round fint ldexp ilogb logb nextafter copysign fpclassify isfinite isinf \
         isnan isnormal signbit isunordered random random_arcsine random_beta random_gamma \
         random_normal random_poisson random_tri random_weibull",
        BuiltIn::Mathematical,
    ),
];

fn built_in() -> impl Iterator<Item = (&'static str, BuiltIn)> {
    BUILT_IN.iter().flat_map(|&(names, meaning)| names.split(' ').map(move |name| (name, meaning)))
}

pub(crate) fn built_in_names() -> impl Iterator<Item = &'static str> {
    built_in().map(|(name, _)| name)
}

impl<'a> Scopes<'a> {
    pub fn new() -> Scopes<'a> {
        let mut scopes = Scopes {
            frames: vec![NameFrame { outer: None, names: FxHashMap::default() }],
            current: 0,
        };
        for (name, meaning) in built_in() {
            let entity = match meaning {
                BuiltIn::Constant(value) => Entity::Place(Place::constant(value)),
                BuiltIn::Integers(low, high) => Entity::Type(Type::Range(low, high), false),
                BuiltIn::Double(value) => Entity::Place(Place::double(value)),
                BuiltIn::Text => Entity::Type(Type::Real(RealSort::Text), false),
                BuiltIn::Absolute => Entity::Absolute,
                BuiltIn::Mathematical => Entity::Mathematical(name),
            };
            scopes.define(&name.into(), entity);
        }
        scopes.open(scopes.here());
        scopes
    }

    pub fn here(&self) -> Visibility {
        Visibility { frame: self.current, visible: self.frames[self.current].names.len() }
    }

    /// Enters a new frame, and gives the one that was left.
    pub fn open(&mut self, outer: Visibility) -> usize {
        self.frames.push(NameFrame { outer: Some(outer), names: FxHashMap::default() });
        std::mem::replace(&mut self.current, self.frames.len() - 1)
    }

    pub fn define(&mut self, name: &Arc<str>, entity: Entity<'a>) {
        let names = &mut self.frames[self.current].names;
        names.insert(name.clone(), (names.len(), entity));
    }

    pub fn find_from(&self, scope: Visibility, name: &str) -> Option<&Entity<'a>> {
        self.outwards(scope).find_map(|scope| {
            let (earlier, entity) = self.frames[scope.frame].names.get(name)?;
            (*earlier < scope.visible).then_some(entity)
        })
    }

    /// Whether a type is `const`, by itself or by its `typedef`.
    pub fn is_constant(&self, scope: Visibility, of: &TypeName) -> bool {
        of.constant
            || matches!(&of.base, Base::Named(name)
                if matches!(self.find_from(scope, &name.text), Some(Entity::Type(_, true))))
    }

    pub fn find(&self, name: &str) -> Option<&Entity<'a>> {
        self.find_from(self.here(), name)
    }

    /// A name that this very frame declares.
    pub fn member(&self, frame: usize, name: &str) -> Option<&Entity<'a>> {
        self.frames[frame].names.get(name).map(|(_, entity)| entity)
    }

    pub fn members(&self, frame: usize) -> impl Iterator<Item = &str> + Clone {
        self.frames[frame].names.keys().map(|name| &**name)
    }

    fn outwards(&self, scope: Visibility) -> impl Iterator<Item = Visibility> {
        std::iter::successors(Some(scope), |scope| self.frames[scope.frame].outer)
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn look_up(&self, name: &Name) -> Diagnosed<Entity<'a>> {
        self.scopes.find(&name.text).cloned().ok_or_else(|| {
            // The first frame has the built-in names, which are so short that most slips are near one.
            let scopes = self.scopes.outwards(self.scopes.here()).filter(|scope| scope.frame > 0);
            let declared = scopes.flat_map(|scope| self.scopes.members(scope.frame));
            let processes = self.system.automata.values().map(|it| &*it.name);
            let asked = processes.chain([ELAPSED, "deadlock"]).filter(|_| self.in_query);
            let error = unknown_name(name, declared.chain(asked));
            match self.qualify(&name.text) {
                Some(whole) => error.hint(format!("did you mean `{whole}`?")),
                None => error,
            }
        })
    }

    pub(super) fn is_constant(&self, of: &TypeName) -> bool {
        self.scopes.is_constant(self.scopes.here(), of)
    }

    /// Does `work` in a frame of its own inside `outer`, which is forgotten afterwards.
    pub(super) fn within<T>(&mut self, outer: Visibility, work: impl FnOnce(&mut Self) -> T) -> T {
        let count = self.scopes.frames.len();
        let left = self.scopes.open(outer);
        let result = work(self);
        self.scopes.frames.truncate(count);
        self.scopes.current = left;
        result
    }

    /// Does `work` where `name` stands for `value`.
    pub(super) fn with_value<T>(
        &mut self,
        name: &Name,
        value: i64,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.within(self.scopes.here(), |this| {
            this.scopes.define(&name.text, Entity::Place(Place::constant(value)));
            work(this)
        })
    }
}
