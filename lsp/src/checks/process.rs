//! A worker process, seen from the server.

use std::io::{self, BufRead, Write};
use std::path::Path;
use std::process::Stdio;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, Command};
use tokio::sync::mpsc::{self, UnboundedSender};

use crate::inbox::Event;
use crate::job::{Answer, Job, Reply, WorkerEvent};

const AS_WORKER: [&str; 2] = ["lsp", "--worker"];

/// Has a worker of its own do one job, and waits. The job must have a time limit.
pub fn ask_once(job: &Job) -> Result<Answer, String> {
    let ask = || -> io::Result<Reply> {
        let mut command = std::process::Command::new(std::env::current_exe()?);
        command.args(AS_WORKER).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn()?;
        let mut line = String::new();
        // The worker ends when its input is closed.
        if let Some((mut input, output)) = child.stdin.take().zip(child.stdout.take()) {
            let _ = writeln!(input, "{}", serde_json::json!(job));
            let _ = io::BufReader::new(output).read_line(&mut line);
        }
        child.wait()?;
        Ok(serde_json::from_str(&line)?)
    };
    ask().map_err(|why| format!("The check could not be run: {why}"))?.answer
}

pub struct Process {
    pub id: u32,
    child: Child,
    jobs: UnboundedSender<Vec<u8>>,
}

impl Process {
    pub fn start(program: &Path, events: UnboundedSender<Event>) -> io::Result<Process> {
        let mut command = Command::new(program);
        command.args(AS_WORKER).kill_on_drop(true);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn()?;
        let parts = (child.id(), child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (Some(id), Some(mut input), Some(output), Some(mut errors)) = parts else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let (jobs, mut lines) = mpsc::unbounded_channel::<Vec<u8>>();
        tokio::spawn(async move {
            while let Some(line) = lines.recv().await {
                // A worker that cannot be written to has ended, which the other task reports.
                let _ = input.write_all(&line).await;
            }
        });
        tokio::spawn(async move {
            let report = |reply| events.send(Event::Worker(WorkerEvent { process: id, reply }));
            let replies = async {
                let mut lines = BufReader::new(output).lines();
                while let Ok(Some(line)) = lines.next_line().await {
                    let _ = report(serde_json::from_str(&line).map_err(|it| it.to_string()));
                }
            };
            let mut last_words = String::new();
            let _ = tokio::join!(replies, errors.read_to_string(&mut last_words));
            let _ = report(Err(last_words));
        });
        Ok(Process { id, child, jobs })
    }

    pub fn send(&self, job: &Job) -> serde_json::Result<()> {
        let mut line = serde_json::to_vec(job)?;
        line.push(b'\n');
        let _ = self.jobs.send(line);
        Ok(())
    }

    /// Kills it now. The future ends when the system has let go of it.
    pub fn kill(mut self) -> impl Future<Output = ()> {
        let _ = self.child.start_kill();
        async move {
            let _ = self.child.wait().await;
        }
    }
}
