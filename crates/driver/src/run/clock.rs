use std::time::Instant;

/// A stopwatch that survives being saved.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize))]
pub(super) struct Clock {
    banked: f64,
    #[cfg_attr(feature = "serde", serde(skip))]
    started: Option<Instant>,
}

impl Clock {
    #[inline]
    pub fn start(&mut self) {
        self.started.get_or_insert_with(Instant::now);
    }

    pub fn pause(&mut self) {
        (self.banked, self.started) = (self.seconds(), None);
    }

    pub fn seconds(&self) -> f64 {
        self.banked + self.started.map_or(0.0, |started| started.elapsed().as_secs_f64())
    }
}

/// A running clock is saved as if it had been paused.
#[cfg(feature = "serde")]
impl serde::Serialize for Clock {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        let mut clock = serializer.serialize_struct("Clock", 1)?;
        clock.serialize_field("banked", &self.seconds())?;
        clock.end()
    }
}
