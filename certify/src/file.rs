//! Certificates as bytes.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use ananke_model::Budget;

use crate::format::Certificate;
use crate::rejection::{Rejection, invalid};

/// A message may quote the file, which may be one endless string.
const LONGEST_MESSAGE: usize = 200;

/// Counts what is read against the budget, so that no file is too large for the limits.
struct Metered<R>(R);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Budget::spend(buffer.len());
        self.0.read(buffer)
    }
}

impl Certificate {
    pub fn read(from: impl Read, budget: &Budget) -> Result<Certificate, Rejection> {
        budget.enforce(|| {
            let mut from = BufReader::new(Metered(from));
            if from.fill_buf().is_ok_and(|start| start.starts_with("\u{feff}".as_bytes())) {
                from.consume(3);
            }
            serde_json::from_reader(from).map_err(|error| {
                let message = String::from_iter(error.to_string().chars().take(LONGEST_MESSAGE));
                invalid(match error.classify() {
                    serde_json::error::Category::Eof => "the file ends too soon".to_owned(),
                    _ => format!("the file cannot be read as a certificate: {message}"),
                })
            })
        })
    }

    pub fn write(&self, to: impl Write) -> io::Result<()> {
        let mut to = BufWriter::new(to);
        serde_json::to_writer(&mut to, self)?;
        writeln!(to)?;
        to.flush()
    }
}
