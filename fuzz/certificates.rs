//! Any bytes can be read and checked as a certificate, and none prove what is false.

#![no_main]

use std::path::Path;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use ananke_certify::{Answer, Certificate, check};
use ananke_lang::{Analysis, Expected, Files, Request, Source, analyse};
use ananke_model::{Budget, Runs};

struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> Result<Arc<str>, String> {
        Err("no such file".to_owned())
    }
}

static FISCHER: LazyLock<Analysis> = LazyLock::new(|| {
    let source = Source::new("fischer.tas", include_str!("../examples/fischer.tas"));
    analyse(source, &Request { constants: vec![("N".into(), 3)], ..Request::default() }, &NoFiles)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let budget = Budget::new(Some(Duration::from_secs(2)), None);
    let Ok(certificate) = Certificate::read(bytes, &budget) else { return };
    for spec in &FISCHER.specs {
        let (network, query) = (FISCHER.network.as_ref().unwrap(), spec.query.as_ref().unwrap());
        if check(network, query, Runs::Divergent, &certificate, &budget).is_ok() {
            let holds = spec.attributes.expected == Expected::Holds;
            assert_eq!(certificate.verdict, if holds { Answer::Holds } else { Answer::Fails });
        }
    }
});
