//! What comes of putting a certificate from a file to the independent checker.

use std::io::Read;
use std::time::Instant;

use ananke_checker::certify::{Answer, Certificate, check};
use ananke_checker::{Budget, Runs};
use serde::Serialize;

use super::checked::without_panic;
use super::result::{answer, runs_name};
use super::{Validity, Value, VerdictKind};
use crate::{Analysis, Spec};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct CertificateReport {
    pub name: String,
    pub formula: String,
    pub constants: crate::Constants,
    pub certificate: Validity,
    /// What a valid one proves.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<VerdictKind>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Value>,
    /// Why it is invalid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    pub runs: &'static str,
    pub seconds: f64,
}

impl CertificateReport {
    /// `file` is none if it is missing, and otherwise open, or why it is not.
    pub fn new(
        analysis: &Analysis,
        spec: &Spec,
        runs: Runs,
        file: Option<Result<impl Read, String>>,
        budget: &Budget,
    ) -> CertificateReport {
        let start = Instant::now();
        let judge = |file: Result<_, String>| {
            let (Some(network), Ok(query)) = (&analysis.network, &spec.query) else {
                return Err("the spec cannot be checked".to_owned());
            };
            let certificate = Certificate::read(file?, budget).map_err(|why| why.to_string())?;
            check(network, query, runs, &certificate, budget).map_err(|why| why.to_string())?;
            Ok(match certificate.verdict {
                Answer::Holds => (VerdictKind::Holds, Vec::new()),
                Answer::Fails => (VerdictKind::Fails, Vec::new()),
                Answer::Value(all) => (VerdictKind::Value, Value::all(spec, &all)),
            })
        };
        let (certificate, verdict, values, reason) =
            match file.map(|file| without_panic(|| judge(file)).flatten()) {
                None => (Validity::Missing, None, Vec::new(), None),
                Some(Ok((verdict, values))) => (Validity::Valid, Some(verdict), values, None),
                Some(Err(reason)) => (Validity::Invalid, None, Vec::new(), Some(reason)),
            };
        CertificateReport {
            name: spec.name.clone(),
            formula: spec.text.clone(),
            constants: analysis.constants.clone(),
            certificate,
            verdict,
            values,
            reason,
            runs: runs_name(runs),
            seconds: start.elapsed().as_micros() as f64 / 1e6,
        }
    }

    /// What it proves: `✓ holds`, `= value ≤ 26`.
    pub fn answer(&self) -> Option<String> {
        self.verdict.map(|verdict| answer(verdict, &self.values))
    }
}
