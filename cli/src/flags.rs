//! The flags that a command was given, as a report records them.

use clap::parser::ValueSource;
use clap::{ArgAction, ArgMatches, Command};
use serde_json::{Map, Value};

/// By their long names, with `_` for `-`.
pub type Flags = Map<String, Value>;

/// It reads them off the parser, so a new flag cannot be left out.
pub fn given(program: &Command, matches: &ArgMatches) -> Flags {
    let Some((name, matches)) = matches.subcommand() else { return Flags::new() };
    let known = program.find_subcommand(name).into_iter().flat_map(Command::get_arguments);
    let flags = known.filter_map(|flag| {
        let (id, name) = (flag.get_id().as_str(), flag.get_long()?);
        let is_given = matches.try_contains_id(id).ok()?
            && matches.value_source(id)? == ValueSource::CommandLine;
        (is_given && !matches!(name, "const" | "format")).then_some(())?;
        let mut words = matches.get_raw(id)?.map(|word| word.to_string_lossy());
        let value = match flag.get_action() {
            ArgAction::SetTrue => Value::Bool(true),
            ArgAction::Append => words.collect(),
            _ => words.next_back().map(|word| word.parse().map_or(word.into(), Value::Number))?,
        };
        Some((name.replace('-', "_"), value))
    });
    flags.collect()
}

/// As they could be typed.
pub fn written(flags: &Flags) -> Vec<String> {
    let one = |name: &str, value: &Value| {
        let is_plain =
            |text: &str| text.chars().all(|it| it.is_alphanumeric() || "_-./".contains(it));
        let name = name.replace('_', "-");
        match value {
            Value::Bool(_) => format!("--{name}"),
            Value::String(text) if is_plain(text) => format!("--{name}={text}"),
            Value::String(text) => format!("--{name}='{}'", text.replace('\'', r"'\''")),
            _ => format!("--{name}={value}"),
        }
    };
    let all = flags.iter().flat_map(|(name, value)| {
        let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        values.iter().map(move |value| one(name, value))
    });
    all.collect()
}
