//! TChecker's `.tck`.

mod declarations;
mod expr;
mod scanner;
mod statement;

use std::collections::{HashMap, HashSet};

use ananke_syntax::tree::{
    BinaryOp, Edge, Expr, ExprKind, File, Item, ItemKind, Link, Location, Name, Process, Query,
    Spec, Sync, System, TemporalOp,
};
use ananke_syntax::{Parse, Span, SyntaxError};

use declarations::{Declarations, Line};
use expr::{Program, chain};
use scanner::{Scanner, invalid};

pub(super) fn read(text: &str) -> Parse {
    let Declarations {
        system,
        variables: mut items,
        sizes,
        processes,
        vectors,
        comments,
        errors,
        warnings,
        ..
    } = Declarations::read(text);
    let synchronous = vectors
        .iter()
        .flat_map(|(vector, _)| &vector.participants)
        .map(|participant| (participant.process.text.as_str(), participant.event.text.as_str()))
        .collect();
    let mut reader = Reader { text, sizes, synchronous, errors };
    let names: Vec<_> = processes.iter().map(|process| process.name.clone()).collect();
    items.extend(processes.into_iter().map(|process| reader.process(process)));
    let mut errors = reader.errors;
    items.extend(
        vectors.into_iter().map(|(vector, span)| Item::new(ItemKind::SyncVector(vector), span)),
    );
    let system = system.unwrap_or_default();
    if names.is_empty() && errors.is_empty() {
        errors.push(*invalid(system, "this system has no `process`"));
    }
    items.push(Item::new(ItemKind::System(System { groups: vec![names] }), system));
    items.extend(label_specs(&items));
    errors.sort_by_key(|error| error.span.start);
    Parse { file: File { items, comments, ..File::default() }, errors, warnings }
}

/// `E<> label` for each label, where it first stands.
fn label_specs(items: &[Item]) -> Vec<Item> {
    let locations = items.iter().flat_map(|item| match &item.kind {
        ItemKind::Process(process) => &process.locations[..],
        _ => &[],
    });
    let mut seen = HashSet::new();
    let labels = locations.flat_map(|it| &it.labels).filter(|label| seen.insert(&label.text));
    let spec = |label: &Name| {
        let (span, op) = (label.span, TemporalOp::Possibly);
        let operand = Box::new(Expr::new(ExprKind::Name(label.clone()), span));
        let op_span = Span::at(span.start);
        let formula = Expr::new(ExprKind::Temporal { op, op_span, bound: None, operand }, span);
        let spec = Spec {
            name: Some(label.clone()),
            query: Query::Formula(formula),
            query_span: span,
            text: format!("E<> {}", label.text),
            faulty: false,
        };
        Item::new(ItemKind::Spec(spec), span)
    };
    labels.map(spec).collect()
}

struct Reader<'t> {
    text: &'t str,
    sizes: HashMap<String, i32>,
    /// Each process and event that some sync vector pairs.
    synchronous: HashSet<(&'t str, &'t str)>,
    errors: Vec<SyntaxError>,
}

impl Reader<'_> {
    fn process(&mut self, declared: declarations::Process) -> Item {
        let mut process =
            Process { name: declared.name, body: declared.span, ..Process::default() };
        for line in declared.locations {
            self.location(line, &mut process);
        }
        for line in declared.edges {
            self.edge(line, &mut process);
        }
        Item::new(ItemKind::Process(process), declared.span)
    }

    fn location(&mut self, line: Line<Name>, process: &mut Process) {
        let has = |key: &str| {
            line.attributes.iter().any(|(name, _)| name.text == key).then(|| line.fields.clone())
        };
        process.initial.extend(has("initial"));
        process.committed.extend(has("committed"));
        process.urgent.extend(has("urgent"));
        let labels =
            values(&line.attributes, "labels").flat_map(|(_, value)| self.labels(value)).collect();
        let invariant = self.conjunction(&line.attributes, "invariant");
        process.locations.push(Location {
            name: line.fields,
            invariant,
            labels,
            span: line.span,
            ..Location::default()
        });
    }

    fn labels(&self, value: Span) -> Vec<Name> {
        let mut scanner = Scanner::new(self.text, value, true);
        let mut labels = Vec::new();
        loop {
            let span = scanner.take_until(&[',']);
            labels.extend((!span.is_empty()).then(|| Name::new(&self.text[span.range()], span)));
            if scanner.eat(",").is_none() {
                return labels;
            }
        }
    }

    fn edge(&mut self, line: Line<[Name; 3]>, process: &mut Process) {
        let [source, target, event] = line.fields;
        let is_synchronous = self.synchronous.contains(&(&process.name.text, &event.text));
        let mut updates = Vec::new();
        for (key, value) in values(&line.attributes, "do") {
            match statement::updates(
                Program::new(self.text, value, &self.sizes),
                key,
                &mut process.items,
            ) {
                Ok(mut more) => updates.append(&mut more),
                Err(error) => self.errors.push(*error),
            }
        }
        let guard = self.conjunction(&line.attributes, "provided");
        let sync = is_synchronous.then_some(Sync::Event(event));
        process.edges.push(Edge {
            source,
            target,
            guard,
            sync,
            updates,
            span: line.span,
            ..Edge::default()
        });
    }

    /// All the conditions under one key.
    fn conjunction(&mut self, attributes: &[(Name, Span)], key: &str) -> Option<Expr> {
        let mut links = values(attributes, key).filter_map(|(op_span, value)| {
            let condition = Program::new(self.text, value, &self.sizes).whole_condition();
            let operand = condition.map_err(|error| self.errors.push(*error)).ok()?;
            Some(Link { op: BinaryOp::And, op_span, operand })
        });
        Some(chain(links.next()?.operand, links.collect()))
    }
}

/// The places of a key, which may be repeated, and of its values that are not empty.
fn values(attributes: &[(Name, Span)], key: &str) -> impl Iterator<Item = (Span, Span)> {
    let wanted = move |(name, value): &&(Name, Span)| name.text == key && !value.is_empty();
    attributes.iter().filter(wanted).map(|(name, value)| (name.span, *value))
}
