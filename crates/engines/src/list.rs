//! From the list of engines to one type that holds any of them.

/// Defines `AnyEngine` and `ENGINES` from each engine's type and module.
macro_rules! engines {
    ($($engine:ident: $module:ident,)*) => {
        use ardfds_estimators::{Batch, Query};

        /// One engine of the list, with [`Engine`]'s methods. Unlike a trait object it can be stored.
        #[derive(Clone, Debug)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[allow(missing_docs)]
        pub enum AnyEngine {
            $($engine(Box<$module::$engine>),)*
        }

        /// What is known of an engine before it starts.
        #[derive(Clone, Copy, Debug)]
        pub struct Entry {
            /// The name of its module, under which its values are reported.
            pub name: &'static str,
            /// Its [`Engine::turn`].
            pub turn: fn(&Context) -> Option<u64>,
            /// Its [`Engine::start`].
            pub start: fn(&mut Context) -> Option<AnyEngine>,
        }

        /// Every engine.
        pub const ENGINES: &[Entry] = &[$(Entry {
            name: stringify!($module),
            turn: <$module::$engine>::turn,
            start: |context| <$module::$engine>::start(context).map(|e| AnyEngine::$engine(e.into())),
        }),*];

        #[allow(missing_docs)]
        impl AnyEngine {
            pub fn resume(&mut self, overtaken: bool, context: &mut Context) -> bool {
                match self { $(Self::$engine(engine) => engine.resume(overtaken, context),)* }
            }

            #[inline]
            pub fn ask(&mut self, context: &mut Context, queries: &mut Vec<Query>) {
                match self { $(Self::$engine(engine) => engine.ask(context, queries),)* }
            }

            #[inline]
            pub fn batch<'a>(&'a self, queries: &'a [Query]) -> Batch<'a> {
                match self { $(Self::$engine(engine) => engine.batch(queries),)* }
            }

            #[inline]
            pub fn tell(&mut self, queries: &[Query], read: &[f64], context: &mut Context) -> Status {
                match self { $(Self::$engine(engine) => engine.tell(queries, read, context),)* }
            }

            pub fn candidates(&self) -> usize {
                match self { $(Self::$engine(engine) => engine.candidates(),)* }
            }

            pub fn write_candidate(&self, which: usize, x: &mut [f64]) {
                match self { $(Self::$engine(engine) => engine.write_candidate(which, x),)* }
            }

            pub fn heed(&mut self, verdict: Verdict, which: usize, context: &mut Context) {
                match self { $(Self::$engine(engine) => engine.heed(verdict, which, context),)* }
            }

            pub fn is_closing_in(&self, context: &Context) -> bool {
                match self { $(Self::$engine(engine) => engine.is_closing_in(context),)* }
            }

            pub fn readings(&self) -> Readings {
                match self { $(Self::$engine(engine) => engine.readings(),)* }
            }
        }
    };
}
