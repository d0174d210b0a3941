//! The exit status.

use std::process::ExitCode;

use ananke_lang::report::{SpecReport, VerdictKind};

/// Each outranks those before it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success,
    Undecided,
    Unexpected,
    Faulty,
}

impl Status {
    /// Its warnings aside.
    pub fn of(report: &SpecReport) -> Status {
        match report.verdict {
            VerdictKind::Error => Status::Faulty,
            _ if report.is_unexpected() => Status::Unexpected,
            _ if report.is_undecided() => Status::Undecided,
            _ => Status::Success,
        }
    }

    pub fn code(self) -> u8 {
        match self {
            Status::Success => 0,
            Status::Unexpected => 1,
            Status::Faulty => 2,
            Status::Undecided => 3,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(status.code())
    }
}
