//! From text to steps. A power binds more tightly than the sign before it, and to the right.

use winnow::ascii::{float, multispace0};
use winnow::combinator::{alt, delimited, eof, opt, peek, preceded, repeat};
use winnow::error::{ErrMode, ParserError};
use winnow::token::{one_of, take_till, take_while};
use winnow::{ModalResult, Parser};

use crate::expression::{Function, Operator, Step};
use crate::names::{continues_name, starts_name};
use crate::{Error, Names};

/// Brackets, signs and powers inside each other.
const DEEPEST: usize = 100;

const FUNCTIONS: [(&str, Function); 11] = [
    ("abs", f64::abs),
    ("sqrt", f64::sqrt),
    ("exp", libm::exp),
    ("log", libm::log),
    ("ln", libm::log),
    ("log10", libm::log10),
    ("sin", libm::sin),
    ("cos", libm::cos),
    ("tan", libm::tan),
    ("atan", libm::atan),
    ("tanh", libm::tanh),
];
/// These take any number of arguments.
const FOLDS: [(&str, Operator); 2] = [("min", Operator::Least), ("max", Operator::Greatest)];

type Steps = Vec<Step>;
pub(crate) type Parsed<T> = ModalResult<T, Error>;

impl ParserError<&str> for Error {
    type Inner = Self;

    fn from_input(rest: &&str) -> Self {
        // Most of these only end a repetition, so a long text is not copied.
        Self::Syntax { expected: "something else", rest: rest.chars().take(60).collect() }
    }

    fn into_inner(self) -> Result<Self, Self> {
        Ok(self)
    }
}

pub(crate) fn whole(mut text: &str, names: &Names<'_>) -> Result<Steps, Error> {
    let steps = finished(sum(&mut text, names))?;
    finished(must(eof, "an operator").parse_next(&mut text)).map(|_| steps)
}

pub(crate) fn finished<T>(parsed: Parsed<T>) -> Result<T, Error> {
    parsed.map_err(|error| error.into_inner().unwrap_or(Error::Whole("it is incomplete")))
}

/// The longest expression that the text starts with.
pub(crate) fn sum(text: &mut &str, names: &Names<'_>) -> Parsed<Steps> {
    Grammar { names, depth: 0 }.sum(text)
}

pub(crate) fn token<'t, T>(
    parser: impl Parser<&'t str, T, ErrMode<Error>>,
) -> impl Parser<&'t str, T, ErrMode<Error>> {
    preceded(multispace0, parser)
}

/// A token without which the text is wrong.
pub(crate) fn must<'t, T>(
    parser: impl Parser<&'t str, T, ErrMode<Error>>,
    expected: &'static str,
) -> impl Parser<&'t str, T, ErrMode<Error>> {
    let mut parser = token(parser);
    move |text: &mut &'t str| {
        let rest = *text;
        parser.parse_next(text).map_err(|error| match error {
            ErrMode::Backtrack(_) => ErrMode::Cut(Error::Syntax { expected, rest: rest.into() }),
            error => error,
        })
    }
}

fn joined(mut left: Steps, (operator, right): (Operator, Steps)) -> Steps {
    left.extend(right);
    left.push(Step::Join(operator));
    left
}

#[derive(Clone, Copy)]
struct Grammar<'a> {
    names: &'a Names<'a>,
    depth: usize,
}

impl Grammar<'_> {
    fn sum(self, text: &mut &str) -> Parsed<Steps> {
        let operator =
            alt(('+'.value(Operator::Add), one_of(['-', '−']).value(Operator::Subtract)));
        self.chain(text, operator, Self::product)
    }

    fn product(self, text: &mut &str) -> Parsed<Steps> {
        let operator = alt(('*'.value(Operator::Multiply), '/'.value(Operator::Divide)));
        self.chain(text, operator, Self::signed)
    }

    /// Operands that are joined from the left.
    fn chain<'t>(
        self,
        text: &mut &'t str,
        operator: impl Parser<&'t str, Operator, ErrMode<Error>>,
        operand: fn(Self, &mut &str) -> Parsed<Steps>,
    ) -> Parsed<Steps> {
        let first = operand(self, text)?;
        let link = (token(operator), |text: &mut &'t str| operand(self, text));
        let rest: Vec<_> = repeat(0.., link).parse_next(text)?;
        Ok(rest.into_iter().fold(first, joined))
    }

    fn signed(self, text: &mut &str) -> Parsed<Steps> {
        if self.depth == DEEPEST {
            return Err(ErrMode::Cut(Error::Whole("it is nested too deeply")));
        }
        let inner = Self { depth: self.depth + 1, ..self };
        if let Some(sign) = opt(token(one_of(['+', '-', '−']))).parse_next(text)? {
            let factor = vec![Step::Number(if sign == '+' { 1.0 } else { -1.0 })];
            return Ok(joined(inner.signed(text)?, (Operator::Multiply, factor)));
        }
        let base =
            must(|text: &mut &str| inner.atom(text), "a number, a name or (").parse_next(text)?;
        match opt(token(alt(("^", "**")))).parse_next(text)? {
            Some(_) => Ok(joined(base, (Operator::Power, inner.signed(text)?))),
            None => Ok(base),
        }
    }

    fn atom(self, text: &mut &str) -> Parsed<Steps> {
        let finite = must(float.verify(|x: &f64| x.is_finite()), "a finite number");
        let number =
            preceded(peek(one_of(('0'..='9', '.'))), finite).map(|x| vec![Step::Number(x)]);
        let bracket = delimited('(', |text: &mut &str| self.sum(text), must(')', ")"));
        alt((number, bracket, |text: &mut &str| self.named(text))).parse_next(text)
    }

    fn named(self, text: &mut &str) -> Parsed<Steps> {
        let braced = delimited('{', take_till(0.., '}'), must('}', "}"));
        let plain = (one_of(starts_name), take_while(0.., continues_name)).take();
        let name = alt((braced, plain)).parse_next(text)?;
        if opt(token('(')).parse_next(text)?.is_none() {
            return Ok(vec![self.names.find(name).map_err(ErrMode::Cut)?]);
        }
        let steps = if let Some(&(_, operator)) = FOLDS.iter().find(|fold| fold.0 == name) {
            self.chain(text, ','.value(operator), Self::sum)?
        } else if let Some(&(_, function)) = FUNCTIONS.iter().find(|known| known.0 == name) {
            [self.sum(text)?, vec![Step::Call(function)]].concat()
        } else {
            let known = [&FUNCTIONS.map(|known| known.0)[..], &FOLDS.map(|fold| fold.0)].concat();
            return Err(ErrMode::Cut(Error::Function(name.into(), known.join(", "))));
        };
        must(')', ")").parse_next(text).map(|_| steps)
    }
}
