//! The commands and their flags. The comments here are the text of `--help`.

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use ananke_checker::model::Double;
use ananke_checker::{Abstraction, Progress, Reduction, Runs, Search, TraceChoice};
use ananke_lang::Axis;
use ananke_lang::report::{SamplingSettings, parse_size};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueHint};

const EXIT_STATUS: &str = "\
Exit status, the first that applies:
  2  bad usage or faulty input
  1  a definite verdict or a value is not the expected one, or a warning is denied
  3  something was left undecided
  0  otherwise";

const CERTIFY_EXIT_STATUS: &str = "\
Exit status, the first that applies:
  2  bad usage or a faulty model
  1  a certificate is invalid
  3  a certificate is missing
  0  otherwise";

/// A model checker and language server for timed automata and full TCTL
#[derive(Parser)]
#[command(name = "ananke", version, args_override_self = true, max_term_width = 100)]
#[command(after_help = EXIT_STATUS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check the specs of models
    #[command(after_help = EXIT_STATUS)]
    Verify(Box<Verify>),
    /// Check the certificates that `verify --certificates` wrote, without the engine
    #[command(after_help = CERTIFY_EXIT_STATUS)]
    Certify(Certify),
    /// Report errors and lints, and verify nothing
    Check(Check),
    /// Say why a formula is inside or outside TCTL∀
    Explain(Explain),
    /// Look for deadlocks, timelocks, Zeno cycles, and unused locations and edges
    Health(Health),
    /// Print a random run
    Simulate(Simulate),
    /// Draw the automata in Graphviz's DOT
    Graph(Graph),
    /// Format .tas, .xta and .ta files in place
    Fmt(Fmt),
    /// Convert UPPAAL's files to .tas, or .tas to UPPAAL's XML
    Convert(Convert),
    /// Run the language server on standard input and output
    Lsp {
        /// Changes nothing; editors pass it
        #[arg(long)]
        stdio: bool,
        #[arg(long = "clientProcessId", hide = true)]
        client_process_id: Option<u32>,
        #[arg(long, hide = true)]
        worker: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Model {
    /// A .tas, .xta, .ta, .q, .xml or .tck file
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Give a global constant another value
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = constant)]
    pub constants: Vec<(String, i32)>,
}

#[derive(Args)]
pub struct Swept {
    /// Give a global constant another value, or sweep it over several, as in T=8..13 or T=4,8,16
    #[arg(long = "const", value_name = "NAME=VALUES", value_parser = axis)]
    pub axes: Vec<Axis>,
}

#[derive(Args)]
pub struct Warnings {
    /// Exit with 1 if there is a warning
    #[arg(long = "deny-warnings")]
    pub deny: bool,
}

#[derive(Clone, Copy)]
pub struct Shard {
    /// From 1.
    pub number: usize,
    pub count: usize,
}

#[derive(Args)]
pub struct QueryFile {
    /// The queries to check, in the place where UPPAAL's verifyta takes them
    #[arg(value_name = "QUERIES", conflicts_with = "queries", value_parser = query_file)]
    #[arg(value_hint = ValueHint::FilePath)]
    pub path: Option<PathBuf>,
}

#[derive(Args)]
pub struct Selection {
    /// Only the spec with this name; may be repeated
    #[arg(long = "spec", value_name = "NAME")]
    pub specs: Vec<String>,
    /// This formula instead of the file's specs; may be repeated
    #[arg(long = "formula", value_name = "TEXT", allow_hyphen_values = true)]
    pub formulas: Vec<String>,
    /// The queries of this file instead of the file's specs
    #[arg(long, value_name = "FILE.q", value_hint = ValueHint::FilePath)]
    pub queries: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Give up on a check after this long [default: 0, never]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Give up when the process holds this much, as in 4G [default: half the machine's memory]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory_limit: Option<u64>,
}

#[derive(Args)]
pub struct Verify {
    /// .tas, .xta, .ta, .q, .xml or .tck files, or folders; a .q right after a model is its queries
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub constants: Swept,
    #[command(flatten)]
    pub selection: Selection,
    /// Name the checks, and make none
    #[arg(long)]
    pub list: bool,
    /// Make only the Kth of every N checks
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub warnings: Warnings,
    /// The runs that count [default: maximal for UPPAAL's files, otherwise divergent]
    #[arg(long, value_parser = one_of(RUNS))]
    pub runs: Option<Runs>,
    /// Show a run for each result that has one
    #[arg(long)]
    pub trace: bool,
    /// Have each verdict confirmed by the independent checker of certificates
    #[arg(long)]
    pub certify: bool,
    /// Certify each verdict, and write the certificates into this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub certificates: Option<PathBuf>,
    /// Show what each check did
    #[arg(short, long)]
    pub verbose: bool,
    /// Text for people, one JSON object, or a report
    #[arg(long, value_parser = formats(5), default_value = "human")]
    pub format: Format,
    #[command(flatten)]
    pub choice: Choice,
    #[command(flatten)]
    pub showing: Showing,
    #[command(flatten)]
    pub technique: Technique,
    #[command(flatten)]
    pub sampling: Sampling,
    #[command(flatten)]
    pub limits: Limits,
    /// Threads, for specs and points side by side and within one check [default: every core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

#[derive(Args)]
#[group(multiple = false)]
#[command(next_help_heading = TRACES)]
pub struct Choice {
    /// Show a run with the fewest transitions
    #[arg(long)]
    shortest: bool,
    /// Show a run that takes the least time
    #[arg(long)]
    fastest: bool,
    /// Show another run than the first; with =N, the Nth other one
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    another: Option<NonZeroU32>,
}

#[derive(Args)]
#[command(next_help_heading = TRACES)]
pub struct Showing {
    /// Show the value of this expression or prop at every step; may be repeated
    #[arg(long = "watch", value_name = "EXPRESSION", allow_hyphen_values = true)]
    pub watches: Vec<String>,
    /// Print only the steps of this process, or of this template's; may be repeated
    #[arg(long = "only-process", value_name = "NAME")]
    pub processes: Vec<String>,
}

const TRACES: &str = "Traces";

impl Choice {
    pub fn get(&self) -> TraceChoice {
        match self.another {
            Some(number) => TraceChoice::Another(number.get()),
            None if self.shortest => TraceChoice::Shortest,
            None if self.fastest => TraceChoice::Fastest,
            None => TraceChoice::Any,
        }
    }
}

impl Showing {
    pub fn is_given(&self) -> bool {
        !self.watches.is_empty() || !self.processes.is_empty()
    }
}

impl Verify {
    /// Every flag about traces asks for them.
    pub fn traces(&self) -> bool {
        self.trace || self.choice.get() != TraceChoice::Any || self.showing.is_given()
    }
}

#[derive(Args)]
pub struct Certify {
    /// A .tas, .xta, .ta, .q, .xml or .tck file
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    pub constants: Swept,
    /// The folder of certificates
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub folder: PathBuf,
    #[command(flatten)]
    pub query_file: QueryFile,
    #[command(flatten)]
    pub selection: Selection,
    /// The runs that count [default: maximal for UPPAAL's files, otherwise divergent]
    #[arg(long, value_parser = one_of(RUNS))]
    pub runs: Option<Runs>,
    #[arg(long, value_parser = formats(2), default_value = "human", help = FORMAT_HELP)]
    pub format: Format,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
#[command(next_help_heading = "Techniques, none of which turns `holds` into `fails` or back")]
pub struct Technique {
    /// Explore every state, try random runs, or do both in turns
    #[arg(long, value_parser = one_of(SEARCHES), default_value = "auto")]
    pub search: Search,
    /// Forget part of the processes that the spec does not name; may answer `maybe`
    #[arg(long, value_parser = one_of(ABSTRACTIONS))]
    pub abstraction: Option<Abstraction>,
    /// Processes or templates that an abstraction keeps, as in `Bus,Sender(1)`; may be repeated
    #[arg(long, value_name = "PROCESSES", value_parser = processes)]
    players: Vec<Names>,
    /// Count Zeno runs too, which is cheaper; may answer `maybe`
    #[arg(long)]
    pub tolerate_zeno: bool,
    /// Run each greatest fixpoint to its end
    #[arg(long)]
    pub no_early_decision: bool,
    /// The time that one round of the divergence fixpoint must let pass
    #[arg(long, value_name = "auto|>=D|>D", value_parser = progress)]
    pub progress: Option<Progress>,
    /// Switch a reduction off, or all of them; may be repeated
    #[arg(long, value_name = "REDUCTION", value_delimiter = ',', value_parser = one_of(reductions()))]
    pub without: Vec<&'static [Reduction]>,
}

/// Under this name, clap takes it for the value of one occurrence.
type Names = Vec<String>;

impl Technique {
    pub fn players(&self) -> Vec<String> {
        self.players.concat()
    }
}

/// A comma between parentheses belongs to a name, as in `Link(1, 2)`.
fn processes(list: &str) -> Result<Vec<String>, &'static str> {
    let mut depth = 0;
    let is_between = |it: char| {
        depth += i32::from(it == '(') - i32::from(it == ')');
        it == ',' && depth == 0
    };
    let names = Vec::from_iter(list.split(is_between).map(|it| it.trim().to_owned()));
    if names.iter().any(String::is_empty) { Err("a name is missing") } else { Ok(names) }
}

#[derive(Args)]
#[command(next_help_heading = "Statistical queries")]
pub struct Sampling {
    /// The chance that an interval misses the truth, or that `likely` is wrong [default: 0.05]
    #[arg(long, value_name = "P", value_parser = share)]
    pub alpha: Option<Double>,
    /// The chance that `unlikely` is wrong [default: 0.05]
    #[arg(long, value_name = "P", value_parser = share)]
    pub beta: Option<Double>,
    /// Estimate a probability to within this much [default: 0.05]
    #[arg(long, value_name = "P", value_parser = share)]
    pub epsilon: Option<Double>,
    /// A probability this near to its threshold may be too close to tell [default: 0.01]
    #[arg(long, value_name = "P", value_parser = share)]
    pub delta: Option<Double>,
    /// The same seed gives the same answers, with any number of threads [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

impl Sampling {
    pub fn settings(&self) -> SamplingSettings {
        let Sampling { alpha, beta, epsilon, delta, seed } = *self;
        SamplingSettings { alpha, beta, epsilon, delta, seed }
    }
}

#[derive(Args)]
pub struct Check {
    /// The files to check, each with what it imports; a folder stands for the models under it
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub warnings: Warnings,
    /// Text for people, one JSON object, or SARIF for code scanning
    #[arg(long, value_parser = formats(3), default_value = "human")]
    pub format: Format,
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub query_file: QueryFile,
    #[command(flatten)]
    pub selection: Selection,
}

#[derive(Args)]
pub struct Health {
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub warnings: Warnings,
    /// Show a run for each finding
    #[arg(long)]
    pub trace: bool,
    #[arg(long, value_parser = formats(2), default_value = "human", help = FORMAT_HELP)]
    pub format: Format,
    #[command(flatten)]
    pub showing: Showing,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Simulate {
    #[command(flatten)]
    pub model: Model,
    /// The most transitions to take
    #[arg(long, value_name = "N", default_value_t = 20)]
    #[arg(value_parser = clap::value_parser!(u32).range(..=100_000))]
    pub steps: u32,
    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    #[arg(long, value_parser = formats(2), default_value = "human", help = FORMAT_HELP)]
    pub format: Format,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Args)]
pub struct Graph {
    #[command(flatten)]
    pub model: Model,
    /// Only the template with this name; may be repeated
    #[arg(long = "template", value_name = "NAME")]
    pub templates: Vec<String>,
}

#[derive(Args)]
pub struct Fmt {
    /// Files or folders; with none, or with -, formats standard input to standard output
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Change nothing; name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    pub check: bool,
}

#[derive(Args)]
pub struct Convert {
    /// A .xml, .xta, .ta or .q file, which becomes .tas; or a .tas file, which becomes XML
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// The queries to convert with the model [default: its own, or the .q of the same name]
    #[arg(long, value_name = "FILE.q", value_hint = ValueHint::FilePath)]
    pub queries: Option<PathBuf>,
    /// Write to this file, whose extension may choose the format [default: standard output]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Replace the output file if it exists
    #[arg(long, requires = "output")]
    pub force: bool,
}

const FORMAT_HELP: &str = "Text for people, or one JSON object";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Human,
    Json,
    Sarif,
    Junit,
    Html,
}

/// A command has the first so many.
fn formats(count: usize) -> impl TypedValueParser<Value = Format> {
    use Format::{Html, Human, Json, Junit, Sarif};
    let all =
        [("human", Human), ("json", Json), ("sarif", Sarif), ("junit", Junit), ("html", Html)];
    one_of(all.into_iter().take(count))
}

impl Command {
    pub fn denies_warnings(&self) -> bool {
        match self {
            Command::Verify(verify) => verify.warnings.deny,
            Command::Check(Check { warnings, .. }) | Command::Health(Health { warnings, .. }) => {
                warnings.deny
            }
            _ => false,
        }
    }

    pub fn format(&self) -> Format {
        match self {
            Command::Verify(verify) => verify.format,
            Command::Certify(Certify { format, .. })
            | Command::Check(Check { format, .. })
            | Command::Health(Health { format, .. })
            | Command::Simulate(Simulate { format, .. }) => *format,
            _ => Format::Human,
        }
    }
}

/// Whether arguments that do not parse still ask for JSON.
pub fn asks_for_json() -> bool {
    let words: Vec<_> = std::env::args_os().collect();
    words.iter().any(|word| word == "--format=json")
        || words.windows(2).any(|pair| pair[0] == "--format" && pair[1] == "json")
}

const RUNS: [(&str, Runs); 2] = [("divergent", Runs::Divergent), ("maximal", Runs::Maximal)];

const SEARCHES: [(&str, Search); 3] =
    [("auto", Search::Auto), ("exhaustive", Search::Exhaustive), ("random", Search::Random)];

const ABSTRACTIONS: [(&str, Abstraction); 5] = [
    ("none", Abstraction::None),
    ("game", Abstraction::Game),
    ("game-discrete", Abstraction::GameDiscrete),
    ("game-magnitude", Abstraction::GameMagnitude),
    ("auto", Abstraction::Auto),
];

fn reductions() -> impl Iterator<Item = (&'static str, &'static [Reduction])> {
    let all: &[Reduction] = &Reduction::ALL;
    all.chunks(1).map(|one| (one[0].name(), one)).chain([("all", all)])
}

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let choices = Vec::from_iter(choices);
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).try_map(move |given| {
        let found = choices.iter().find(|(name, _)| *name == given);
        found.map(|&(_, value)| value).ok_or("not one of the possible values")
    })
}

fn constant(text: &str) -> Result<(String, i32), String> {
    let axis = axis(text)?;
    match *axis.values() {
        [only] => Ok((axis.name, only)),
        _ => Err("this command takes one value; `verify` can sweep several".to_owned()),
    }
}

fn axis(text: &str) -> Result<Axis, String> {
    let (name, values) = text.split_once('=').ok_or("expected a name and a value, as in N=5")?;
    let value = |text: &str| match text.trim() {
        "true" => Ok(1),
        "false" => Ok(0),
        number => number.parse().map_err(|_| "the value must be a 32-bit integer, true or false"),
    };
    let range = |text: &str| {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        Ok(value(first)?..=value(last)?)
    };
    Axis::new(name.trim(), &values.split(',').map(range).collect::<Result<Vec<_>, &str>>()?)
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text.split_once('/').and_then(|(k, n)| k.parse().ok().zip(n.parse().ok()));
    let numbers = numbers.filter(|(number, count)| (1..=*count).contains(number));
    let (number, count) = numbers.ok_or("expected K/N with K from 1 to N, as in 2/4")?;
    Ok(Shard { number, count })
}

/// A second model would otherwise be read as queries, with an error on every line.
fn query_file(text: &str) -> Result<PathBuf, &'static str> {
    match ananke_lang::Format::of(text.as_ref()) {
        None | Some(ananke_lang::Format::Queries) => Ok(text.into()),
        Some(_) => Err("only a .q file may follow the model"),
    }
}

fn share(text: &str) -> Result<Double, &'static str> {
    let value = text.parse().ok().and_then(ananke_checker::Sampling::parameter);
    value.ok_or("expected a number above 0 and at most 0.5, as in 0.01")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
    duration.ok_or("expected a number of seconds, as in 60 or 0.5")
}

fn progress(text: &str) -> Result<Progress, &'static str> {
    let amount = |digits: &str| digits.trim().parse::<i32>().ok().filter(|&d| d >= 1);
    let progress = match text.trim() {
        "auto" => Some(Progress::Auto),
        text => match text.strip_prefix(">=") {
            Some(digits) => amount(digits).map(|d| Progress::AtLeast(d.unsigned_abs())),
            None => text
                .strip_prefix('>')
                .and_then(amount)
                .map(|d| Progress::MoreThan(d.unsigned_abs())),
        },
    };
    progress.ok_or("expected auto, '>=D' or '>D', where D is a whole number from 1")
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        Arguments::command().debug_assert();
    }

    #[test]
    fn progress_must_let_time_pass() {
        assert_eq!(progress(">= 80"), Ok(Progress::AtLeast(80)));
        assert_eq!(progress(">808"), Ok(Progress::MoreThan(808)));
        assert_eq!(progress("auto"), Ok(Progress::Auto));
        for text in [">=0", ">0", ">-1", "5", "<3", ">=", ">99999999999"] {
            assert!(progress(text).is_err(), "{text}");
        }
    }
}
