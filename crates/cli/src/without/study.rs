//! In place of `study`, in a build without its crates.

use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Result, bail};
use ardfds_solvers::{Run, Settings};
use ardfds_tables::parameters::Parameters;

use crate::args::StudyArgs;
use crate::goal::{Goal, Terms};
use crate::job::Job;
use crate::program::Copies;
use crate::trials::Crew;

pub enum Site {}

impl Site {
    pub fn open(_: &StudyArgs, _: &mut Job) -> Result<Self> {
        bail!("this build has no studies: build without --no-default-features")
    }

    pub fn copies(&self, _: Crew<'_>) -> Result<Copies> {
        match *self {}
    }

    pub fn observed(&self) -> Vec<f64> {
        match *self {}
    }

    pub fn terms(&self) -> Terms {
        match *self {}
    }

    pub fn configure(&self, _: &mut Settings) -> Result<Parameters> {
        match *self {}
    }

    pub fn try_start(&self, _: &Run) -> Result<()> {
        match *self {}
    }

    pub fn conclude(&self, _: &[f64]) -> Option<String> {
        match *self {}
    }

    pub fn check(&self, _: &Run, _: &Arc<Goal>, _: bool) -> Result<ExitCode> {
        match *self {}
    }
}
