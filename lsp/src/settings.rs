//! The section `ananke` of the editor's settings.

use std::time::Duration;

use ananke_lang::report;
use serde_json::Value;

use crate::system::cores;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// For each spec.
    pub timeout: Option<Duration>,
    /// For all checks together, in bytes.
    pub memory_limit: Option<u64>,
    pub parallel_checks: usize,
    pub verify_on_save: bool,
    pub recheck: bool,
    /// Whether verdicts are certified without being asked.
    pub certify: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            timeout: Some(Duration::from_secs(300)),
            memory_limit: report::default_memory_limit(),
            parallel_checks: (cores() / 2).max(2),
            verify_on_save: false,
            recheck: true,
            certify: true,
        }
    }
}

impl Settings {
    /// Reads the section, or an object that holds it. What is missing or wrong stays as it is;
    /// the second result says what was wrong.
    pub fn with(&self, value: &Value) -> (Settings, Vec<String>) {
        let section = value.get("ananke").unwrap_or(value).as_object().into_iter().flatten();
        let mut settings = self.clone();
        let complaints =
            section.filter(|(_, value)| !value.is_null()).filter_map(|(key, value)| {
                let wanted = settings.set(key, value).err()?;
                Some(format!("The setting `ananke.{key}` must be {wanted}, not {value}."))
            });
        let complaints = complaints.collect();
        (settings, complaints)
    }

    fn set(&mut self, key: &str, value: &Value) -> Result<(), &'static str> {
        let flag = || value.as_bool().ok_or("true or false");
        match key {
            "timeout" => {
                let time = value.as_f64().and_then(|time| Duration::try_from_secs_f64(time).ok());
                self.timeout = Some(time.ok_or("a number of seconds")?).filter(|it| !it.is_zero());
            }
            "memoryLimit" if value != "" => {
                let size = value.as_str().and_then(|size| report::parse_size(size).ok());
                self.memory_limit = Some(size.ok_or("a size such as \"4G\"")?);
            }
            "parallelChecks" if value != 0 => {
                self.parallel_checks = value.as_u64().ok_or("a whole number")? as usize;
            }
            "verifyOnSave" => self.verify_on_save = flag()?,
            "recheck" => self.recheck = flag()?,
            "certify" => self.certify = flag()?,
            _ => {}
        }
        Ok(())
    }
}
