//! The lines of a `.tck` file.

use std::collections::{HashMap, HashSet};

use ananke_syntax::tree::{
    Declarator, Dimension, Initializer, Item, ItemKind, Name, Participant, SyncVector, TypeKind,
    Variables,
};
use ananke_syntax::{MAX_ERRORS, Span, SyntaxError};

use super::scanner::{Result, Scanner, invalid};
use super::statement::plain_type;
use crate::base::spelling::closest;

/// Attributes are not parsed yet, as they may name variables that are declared further down.
#[derive(Default)]
pub(super) struct Declarations {
    pub system: Option<Span>,
    pub variables: Vec<Item>,
    pub sizes: HashMap<String, i32>,
    pub processes: Vec<Process>,
    pub vectors: Vec<(SyncVector, Span)>,
    pub comments: Vec<Span>,
    pub errors: Vec<SyntaxError>,
    pub warnings: Vec<SyntaxError>,
    /// The unknown attributes so far, each with the keyword of its line.
    unknown: HashSet<(String, String)>,
    process_indices: HashMap<String, usize>,
    events: HashSet<String>,
}

pub(super) struct Process {
    pub name: Name,
    pub locations: Vec<Line<Name>>,
    /// Source, target and event.
    pub edges: Vec<Line<[Name; 3]>>,
    pub span: Span,
}

pub(super) struct Line<T> {
    pub fields: T,
    /// Each key with the place of its value.
    pub attributes: Vec<(Name, Span)>,
    pub span: Span,
}

const LINE_ENDS: [char; 2] = ['\n', '\r'];

impl Declarations {
    pub fn read(text: &str) -> Declarations {
        let mut declarations = Declarations::default();
        let mut scanner = Scanner::new(text, Span::new(0, text.len()), true);
        while !scanner.rest().is_empty() && declarations.errors.len() < MAX_ERRORS {
            scanner.offset = scanner.next_offset();
            scanner.multiline = false;
            if scanner.rest().starts_with('#') {
                declarations.comments.push(scanner.take_until(&LINE_ENDS));
            } else if let Err(error) = declarations.line(&mut scanner) {
                declarations.errors.push(*error);
                scanner.multiline = false;
                scanner.take_until(&LINE_ENDS);
            }
            scanner.multiline = true;
        }
        if declarations.system.is_none() && declarations.errors.is_empty() {
            declarations.errors.push(*no_system(Span::at(0)));
        }
        declarations
    }

    fn line(&mut self, scanner: &mut Scanner) -> Result<()> {
        const KEYWORDS: &str = "`process`, `event`, `clock`, `int`, `location`, `edge` or `sync`";
        let keyword = scanner.word();
        if !matches!(
            keyword,
            "system" | "process" | "event" | "clock" | "int" | "location" | "edge" | "sync"
        ) {
            return Err(scanner.expected(if self.system.is_some() {
                KEYWORDS
            } else {
                "`system`"
            }));
        }
        let keyword_span = scanner.take(keyword.len());
        if self.system.is_none() && keyword != "system" {
            self.system = Some(keyword_span);
            self.errors.extend(self.errors.is_empty().then(|| *no_system(keyword_span)));
        }
        let start = keyword_span.start as usize;
        match keyword {
            "system" => {
                if self.system.replace(keyword_span).is_some() {
                    return Err(invalid(
                        keyword_span,
                        "a file has one `system`, as its first declaration",
                    ));
                }
                field(scanner, "a name for the system")?;
                self.system = Some(scanner.since(start));
            }
            "process" => {
                let name = field(scanner, "a name for the process")?;
                if self.process_indices.contains_key(&name.text) {
                    return Err(invalid(
                        name.span,
                        format!("the process `{}` is declared twice", name.text),
                    ));
                }
                self.process_indices.insert(name.text.clone(), self.processes.len());
                let span = scanner.since(start);
                self.processes.push(Process {
                    name,
                    locations: Vec::new(),
                    edges: Vec::new(),
                    span,
                });
            }
            "event" => {
                let name = field(scanner, "a name for the event")?;
                if !self.events.insert(name.text.clone()) {
                    return Err(invalid(
                        name.span,
                        format!("the event `{}` is declared twice", name.text),
                    ));
                }
            }
            "clock" | "int" => self.variable(scanner, keyword_span, keyword == "clock")?,
            "location" => {
                let process = self.process(scanner)?.1;
                let line = Line::read(
                    field(scanner, "a name for the location")?,
                    scanner,
                    start,
                    &mut self.errors,
                );
                self.warn_of_unknown(keyword, &line.attributes);
                self.processes[process].locations.push(line);
            }
            "edge" => {
                let process = self.process(scanner)?.1;
                let (source, target) =
                    (field(scanner, "the source")?, field(scanner, "the target")?);
                let event = self.event(field(scanner, "an event")?)?;
                let line = Line::read([source, target, event], scanner, start, &mut self.errors);
                self.warn_of_unknown(keyword, &line.attributes);
                self.processes[process].edges.push(line);
            }
            _ => self.sync(scanner, start)?,
        }
        self.warn_of_unknown(keyword, &attributes(scanner)?);
        match scanner.rest().chars().next() {
            None | Some('\n' | '\r' | '#') => Ok(()),
            _ => Err(scanner.expected("the end of the line")),
        }
    }

    /// TChecker ignores them too, but a misspelt `invariant` makes another model. Other tools mark
    /// every line with attributes of their own, so each is named once.
    fn warn_of_unknown(&mut self, keyword: &str, attributes: &[(Name, Span)]) {
        let known: &[&str] = match keyword {
            "location" => &["initial", "invariant", "labels", "urgent", "committed"],
            "edge" => &["provided", "do"],
            _ => &[],
        };
        for (Name { text, span }, _) in attributes {
            if known.contains(&text.as_str())
                || !self.unknown.insert((keyword.to_owned(), text.clone()))
            {
                continue;
            }
            let message = format!("`{keyword}` has no attribute `{text}`, so it is ignored");
            let mut warning = SyntaxError::new("unknown_attribute", *span, message);
            let meant = match (keyword, text.as_str()) {
                ("edge", "guard") => Some("provided"),
                ("edge", "assign" | "update") => Some("do"),
                _ => closest(text, known.iter().copied()),
            };
            if let Some(meant) = meant {
                warning.message += &format!("; did you mean `{meant}`?");
                warning = warning.with_fix(format!("Change to `{meant}`"), *span, meant);
            }
            self.warnings.push(warning);
        }
    }

    fn variable(&mut self, scanner: &mut Scanner, keyword: Span, is_clock: bool) -> Result<()> {
        let mut number = |what| scanner.expect(":").and_then(|_| scanner.integer(what));
        let (size, size_expr) = number("the number of variables")?;
        let (kind, initial) = if is_clock {
            (TypeKind::Clock, None)
        } else {
            let (min, max) = (number("the least value")?.1, number("the greatest value")?.1);
            (TypeKind::Range(min.into(), max.into()), Some(number("the initial value")?.1))
        };
        let name = field(scanner, "a name for the variable")?;
        self.sizes.insert(name.text.clone(), size);
        let (dimensions, initializer) = match size {
            1 => (Vec::new(), initial.map(Initializer::Value)),
            _ => (vec![Dimension::Size(size_expr)], initial.map(Initializer::Fill)),
        };
        let declarators = vec![Declarator { span: name.span, name, dimensions, initializer }];
        let span = scanner.since(keyword.start as usize);
        let variables = Variables { ty: plain_type(kind, span), declarators };
        self.variables.push(Item::new(ItemKind::Variables(variables), span));
        Ok(())
    }

    fn process(&self, scanner: &mut Scanner) -> Result<(Name, usize)> {
        let name = field(scanner, "a process")?;
        match self.process_indices.get(&name.text) {
            Some(&index) => Ok((name, index)),
            None => Err(undeclared("process", &name)),
        }
    }

    fn event(&self, name: Name) -> Result<Name> {
        if self.events.contains(&name.text) { Ok(name) } else { Err(undeclared("event", &name)) }
    }

    fn sync(&mut self, scanner: &mut Scanner, start: usize) -> Result<()> {
        let mut participants = Vec::new();
        let mut taking_part = HashSet::new();
        while participants.is_empty() || scanner.rest().starts_with(':') {
            let (process, index) = self.process(scanner)?;
            if !taking_part.insert(index) {
                let message =
                    format!("`{}` takes part twice in this synchronisation", process.text);
                return Err(invalid(process.span, message));
            }
            scanner.expect("@")?;
            let event = self.event(scanner.name("an event")?)?;
            participants.push(Participant { process, event, weak: scanner.eat("?").is_some() });
        }
        // TChecker leaves an event asynchronous if it has no partner.
        if participants.len() > 1 {
            self.vectors.push((SyncVector { participants }, scanner.since(start)));
        }
        Ok(())
    }
}

impl<T> Line<T> {
    /// Keeps the line even if its attributes are faulty, so that its uses are no further errors.
    fn read(
        fields: T,
        scanner: &mut Scanner,
        start: usize,
        errors: &mut Vec<SyntaxError>,
    ) -> Line<T> {
        let attributes = attributes(scanner).unwrap_or_else(|error| {
            errors.push(*error);
            scanner.multiline = false;
            scanner.take_until(&LINE_ENDS);
            Vec::new()
        });
        Line { fields, attributes, span: scanner.since(start) }
    }
}

fn no_system(span: Span) -> Box<SyntaxError> {
    invalid(span, "a TChecker file begins with `system:name`")
}

fn undeclared(what: &str, name: &Name) -> Box<SyntaxError> {
    let error = invalid(name.span, format!("no {what} `{}` is declared above", name.text));
    Box::new(error.with_help(format!("declare it with `{what}:{}`", name.text)))
}

fn field(scanner: &mut Scanner, what: &str) -> Result<Name> {
    scanner.eat(":").ok_or_else(|| scanner.expected(&format!("`:` and {what}")))?;
    scanner.name(what)
}

fn attributes(scanner: &mut Scanner) -> Result<Vec<(Name, Span)>> {
    let mut attributes = Vec::new();
    let Some(open) = scanner.eat("{") else { return Ok(attributes) };
    // Without this, the next lines would be taken for attributes.
    if !scanner.rest().split('{').next().is_some_and(|inside| inside.contains('}')) {
        return Err(Box::new(SyntaxError::new("syntax_error", open, "this `{` is never closed")));
    }
    scanner.multiline = true;
    while scanner.eat("}").is_none() {
        if !attributes.is_empty() {
            scanner.expect(":")?;
        }
        let key = scanner.name("the name of an attribute")?;
        scanner.expect(":")?;
        attributes.push((key, scanner.take_until(&[':', '}'])));
    }
    scanner.multiline = false;
    Ok(attributes)
}
