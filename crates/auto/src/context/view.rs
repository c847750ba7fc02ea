use std::ops::Deref;

use ardfds_estimators::Seeds;

use super::Context;
use crate::evidence::Values;

/// The context as an engine gets it: all can be read, but only the seeds and the values' findings change.
pub struct View<'a>(&'a mut Context);

impl<'a> View<'a> {
    #[inline]
    pub(super) fn new(context: &'a mut Context) -> Self {
        Self(context)
    }

    /// The run's one source of chance.
    #[inline]
    pub fn seeds(&mut self) -> &mut Seeds {
        &mut self.0.seeds
    }

    /// Where to tell what repeats have shown.
    #[inline]
    pub fn values_mut(&mut self) -> &mut Values {
        &mut self.0.values
    }
}

impl Deref for View<'_> {
    type Target = Context;

    #[inline]
    fn deref(&self) -> &Context {
        self.0
    }
}
