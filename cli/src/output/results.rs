//! What `verify` has found, by model and by spec.

use std::path::Path;

use ananke_lang::report::{CertificateReport, Place, Point, SpecReport, SweepReport};
use ananke_lang::{Analysis, Constants, Spec, Sweep};
use serde::{Serialize, Serializer};

/// In JSON it is one flat list.
pub enum Results {
    Specs(Vec<ModelResults>),
    Certificates(Vec<CertificateReport>),
}

pub struct ModelResults {
    pub file: String,
    pub analysis: &'static Analysis,
    /// The processes whose steps a trace leaves out.
    pub hidden: Vec<String>,
    pub specs: Vec<SpecResults>,
}

pub struct SpecResults {
    pub spec: &'static Spec,
    /// One, or one for each point that was checked.
    pub reports: Vec<SpecReport>,
    /// With those points and their numbers.
    sweep: Option<(Sweep, Vec<(usize, Point)>)>,
}

/// A check that `--list` names.
#[derive(Serialize)]
pub struct Listed {
    pub file: String,
    pub name: String,
    pub formula: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub docs: Option<String>,
    pub constants: Constants,
    pub place: Place,
}

impl Default for Results {
    fn default() -> Results {
        Results::Specs(Vec::new())
    }
}

impl Results {
    pub(super) fn models(&self) -> &[ModelResults] {
        match self {
            Results::Specs(models) => models,
            Results::Certificates(_) => &[],
        }
    }
}

impl ModelResults {
    pub fn new(file: &Path, analysis: &'static Analysis, hidden: Vec<String>) -> ModelResults {
        ModelResults { file: file.display().to_string(), analysis, hidden, specs: Vec::new() }
    }

    pub fn reports(&self) -> impl Iterator<Item = (&'static Spec, &SpecReport)> + Clone {
        self.specs.iter().flat_map(|it| it.reports.iter().map(|report| (it.spec, report)))
    }

    /// `name`, or at a point of a sweep `name (T = 8)`.
    pub fn name_of(&self, report: &SpecReport) -> String {
        report.constants.beyond(&self.analysis.constants).after(&report.name)
    }
}

impl SpecResults {
    pub fn new(
        spec: &'static Spec,
        sweep: Option<Sweep>,
        numbers: Vec<usize>,
        reports: Vec<SpecReport>,
    ) -> SpecResults {
        let points = reports.iter().map(|report| Point::new(report, report.any_trace().is_some()));
        let sweep = sweep.map(|sweep| (sweep, numbers.into_iter().zip(points).collect()));
        SpecResults { spec, reports, sweep }
    }

    pub fn sweep(&self) -> Option<SweepReport<'_>> {
        let (sweep, points) = self.sweep.as_ref()?;
        Some(SweepReport::new(sweep, points.iter().map(|(number, point)| (*number, point))))
    }
}

impl Serialize for Results {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct InFile<'a> {
            #[serde(flatten)]
            report: &'a SpecReport,
            file: &'a str,
        }
        match self {
            Results::Certificates(reports) => reports.serialize(serializer),
            Results::Specs(models) => serializer.collect_seq(models.iter().flat_map(|model| {
                model.reports().map(|(_, report)| InFile { report, file: &model.file })
            })),
        }
    }
}
