//! The list of engines.

use std::ops::{Deref, DerefMut};

use super::{Engine, descent, fit, population, sweep};
use crate::context::{Context, View};

macro_rules! engines {
    ($($module:ident::$engine:ident => $name:literal,)*) => {
        /// An engine, before it starts.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub enum Id { $($engine,)* }

        /// Any one engine. Unlike a trait object it can be stored.
        #[derive(Clone, Debug)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub enum AnyEngine { $($engine(Box<$module::$engine>),)* }

        impl Id {
            pub const ALL: &[Self] = &[$(Self::$engine),*];

            /// Its key in [`EngineValues`](ardfds_driver::EngineValues).
            pub fn name(self) -> &'static str {
                match self { $(Self::$engine => $name,)* }
            }

            /// Its [`Engine::turn`].
            pub fn turn(self, context: &Context) -> Option<u64> {
                match self { $(Self::$engine => $module::$engine::turn(context),)* }
            }

            /// Its [`Engine::start`].
            pub fn start(self, view: &mut View) -> Option<AnyEngine> {
                Some(match self {
                    $(Self::$engine => AnyEngine::$engine($module::$engine::start(view)?.into()),)*
                })
            }
        }

        impl Deref for AnyEngine {
            type Target = dyn Engine;

            #[inline]
            fn deref(&self) -> &Self::Target {
                match self { $(Self::$engine(engine) => &**engine,)* }
            }
        }

        impl DerefMut for AnyEngine {
            #[inline]
            fn deref_mut(&mut self) -> &mut Self::Target {
                match self { $(Self::$engine(engine) => &mut **engine,)* }
            }
        }
    };
}

engines! {
    descent::Descent => "descent",
    sweep::Sweep => "sweep",
    population::Population => "population",
    fit::Fit => "fit",
}
