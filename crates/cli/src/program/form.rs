//! What a program's answers hold.

use crate::args::ProgramArgs;
use crate::number;

/// What stands for a list that is longer than any may be.
pub const TOO_LONG: &str = "a line of over 256 MiB";

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Value,
    Outputs,
    Residuals,
}

impl Form {
    pub fn of(program: &ProgramArgs) -> Self {
        match (program.residuals, program.outputs.is_empty()) {
            (true, _) => Self::Residuals,
            (_, false) => Self::Outputs,
            _ => Self::Value,
        }
    }

    /// No answer has so many bytes, so a longer line is cut instead of filling memory.
    pub fn longest_line(self) -> u64 {
        if self == Self::Value { 4096 } else { 256 << 20 }
    }

    /// Whether a line could be taken for an answer.
    pub fn is_numbers(self, line: &str) -> bool {
        match self {
            Self::Value => number::answer(line).is_some(),
            _ => number::answers(line).is_ok_and(|numbers| !numbers.is_empty()),
        }
    }
}
