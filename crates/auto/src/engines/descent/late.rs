//! Descent without rounds: it steps whenever a pair is whole, though the point has moved since.
//!
//! The step already allows for a width of directions that are taken at one point, as these nearly are.

use ardfds_estimators::{Query, Scratch};

use super::Descent;
use super::survey::Survey;
use crate::context::View;
use crate::engines::{Engine, Late, Offer, Status};

impl Descent {
    pub(super) fn next_offer(&mut self, context: &mut View) -> Offer {
        // Until a survey is back there is no step to take.
        let surveys = self.age >= self.next_survey || self.pace.step() == 0.0;
        self.span = surveys.then(|| self.gauge.span());
        let queries = if let Some(span) = self.span {
            // It is made again if it does not return.
            self.next_survey = self.age + 4 * context.policy.width as u64;
            Survey::queries(span, context.seeds()).to_vec()
        } else {
            let (direction, sample) = (context.seeds().draw(), context.seeds().sample());
            let t = self.gauge.smoothing();
            self.path.open(direction, t);
            [t, -t].map(|offset| Query::new(direction, offset, sample)).to_vec()
        };
        let (batch, mut scratch) = (self.batch(&queries), Scratch::new());
        let points = queries.iter().map(|&query| (query, batch.owned_point(query, &mut scratch)));
        let points = points.collect();
        self.span = None;
        let tag = *self.tag.get_or_insert_with(|| context.seeds().draw());
        Offer { points, together: queries.len(), tag: Some(tag) }
    }

    pub(super) fn take_late(&mut self, late: Late<'_>, context: &mut View) -> Status {
        match late.queries {
            _ if late.tag != self.tag => Status::Busy,
            [up, _] => {
                self.path.open(up.direction, up.offset);
                self.step(late.queries, late.read, context.is_quiet());
                self.take_stock(context)
            }
            [_, _, outer, ..] => {
                // Its finding is about the t that it was made at.
                self.gauge.scale_smoothing(outer.offset / self.gauge.span());
                self.poll.open(late.queries.iter().copied(), false);
                self.poll.tell(late.read, 0.0, context.values_mut());
                self.survey(outer.offset, context.budget.left, context)
            }
            _ => Status::Busy,
        }
    }
}
