//! A verdict that its certificate does not bear out.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use ananke_checker::{Budget, Checker, Options, Verdict};
use ananke_lang::report::{Checked, SpecReport, Validity, VerdictKind};
use ananke_lang::{Files, Request, Source, analyse};

struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> Result<Arc<str>, String> {
        Err("no such file".to_owned())
    }
}

#[test]
fn a_wrong_verdict_is_withdrawn() {
    let text = "process P() { state a, b; init a; trans a -> b {}; } system P; spec s: A[] P.a;";
    let analysis = analyse(Source::new("m.tas", text), &Request::default(), &NoFiles);
    let (spec, checker) = (&analysis.specs[0], Checker::new(analysis.network.clone().unwrap()));
    let mut checked = Checked::ended(Options::default(), Verdict::Holds, Duration::ZERO);
    let made = checked.certify(&checker, spec.query.as_ref().unwrap(), 1, &Budget::default());
    let report = SpecReport::new(&analysis, spec, &checked);
    assert_eq!((made, report.verdict), (None, VerdictKind::Error));
    assert_eq!(report.certificate, Some(Validity::Invalid));
    let reason = report.reason.unwrap();
    for part in ["a bug in Ananke", "`holds` is withdrawn", "--without all", "send in the model"] {
        assert!(reason.contains(part), "{reason}");
    }
}
