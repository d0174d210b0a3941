//! Shows a case much as a `.tas` file would.

use std::fmt::{self, Display, Formatter};

use ananke_checker::model::*;

use crate::case::Case;

fn joined<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(separator)
}

fn junction<T>(items: &[T], all: bool, show: impl Fn(&T) -> String) -> String {
    match items {
        [] => all.to_string(),
        [only] => show(only),
        _ => format!("({})", joined(items, if all { " && " } else { " || " }, show)),
    }
}

fn symbol(op: &dyn fmt::Debug) -> String {
    let name = format!("{op:?}");
    let symbols = [
        ("Add", "+"),
        ("Subtract", "-"),
        ("Multiply", "*"),
        ("Divide", "/"),
        ("Remainder", "%"),
        ("Min", "<?"),
        ("Max", ">?"),
        ("BitAnd", "&"),
        ("Less", "<"),
        ("LessEqual", "<="),
        ("Equal", "=="),
        ("NotEqual", "!="),
        ("GreaterEqual", ">="),
        ("Greater", ">"),
        ("Not", "!"),
    ];
    symbols
        .iter()
        .find(|(known, _)| *known == name)
        .map_or(name.clone(), |(_, symbol)| (*symbol).to_owned())
}

impl Case {
    /// `a[0]{+n}` is the place `n` after `a[0]`.
    fn place(&self, place: &Place, name: String) -> String {
        let start =
            place.reference.map_or(name, |cell| format!("*{}", self.network.cells[cell].name));
        let index = |index: &Index| {
            format!(
                "{{+{} in {}..{}}}",
                self.expr(&index.value),
                index.first,
                index.first + index.len as i32
            )
        };
        start + &joined(&place.indices, "", index)
    }

    fn cell(&self, place: &Place) -> String {
        self.place(place, self.network.cells[place.base].name.clone())
    }

    fn clock(&self, place: &Place) -> String {
        let frozen = format!("z{}", place.base);
        self.place(place, self.network.clocks.get(place.base).cloned().unwrap_or(frozen))
    }

    fn expr(&self, expr: &Expr) -> String {
        let show = |expr: &Expr| self.expr(expr);
        match expr {
            Expr::Real(..) => unreachable!("only a stochastic network has one"),
            Expr::Constant(value) => value.to_string(),
            Expr::Read(place) => self.cell(place),
            Expr::At(ProcessId(process), LocationId(location)) => format!("P{process}.l{location}"),
            Expr::Unary(op, operand, _) => format!("{}({})", symbol(op), show(operand)),
            Expr::Binary(op, a, b, _) => format!("({} {} {})", show(a), symbol(op), show(b)),
            Expr::All(parts) => junction(parts, true, show),
            Expr::Any(parts) => junction(parts, false, show),
            Expr::Sum(parts, _) => format!("sum({})", joined(parts, ", ", show)),
            Expr::Sequence(parts) => format!("({})", joined(parts, ", ", show)),
            Expr::If(test, a, b) => format!("({} ? {} : {})", show(test), show(a), show(b)),
            Expr::Assign { place, op, value, .. } => {
                format!(
                    "{} {}= {}",
                    self.cell(place),
                    op.map_or(String::new(), |op| symbol(&op)),
                    show(value)
                )
            }
            Expr::Copy { to, from, len, .. } => {
                format!("copy({}, {}, {len})", self.cell(to), self.cell(from))
            }
            Expr::Equal { left, right, len } => {
                format!("equal({}, {}, {len})", self.cell(left), self.cell(right))
            }
            Expr::SetClock { clock, from, value, .. } => {
                let from = from.as_ref().map_or(String::new(), |from| self.clock(from) + " + ");
                format!("{} = {from}{}", self.clock(clock), show(value))
            }
            Expr::Call { function, arguments, .. } => {
                let arguments = joined(arguments, ", ", |argument| match argument {
                    Argument::Value(value) => show(value),
                    Argument::Cell(place) => format!("&{}", self.cell(place)),
                    Argument::Clock(place) => format!("&{}", self.clock(place)),
                });
                format!("{}({arguments})", self.network.functions[*function].name)
            }
        }
    }

    fn block(&self, statements: &[Statement]) -> String {
        let statements = joined(statements, " ", |statement| match statement {
            Statement::Expr(expr) => format!("{};", self.expr(expr)),
            Statement::If { condition, then, otherwise } => {
                format!(
                    "if {} {} else {}",
                    self.expr(condition),
                    self.block(then),
                    self.block(otherwise)
                )
            }
            Statement::Loop { condition, body, step, test_first, .. } => {
                let keyword = if *test_first { "for" } else { "do for" };
                format!(
                    "{keyword} (; {}; {}) {}",
                    self.expr(condition),
                    self.expr(step),
                    self.block(body)
                )
            }
            Statement::Break => "break;".to_owned(),
            Statement::Continue => "continue;".to_owned(),
            Statement::Return(value, _) => {
                format!("return {};", joined(value.as_slice(), "", |value| self.expr(value)))
            }
            Statement::Assert(expr, _) => format!("assert {};", self.expr(expr)),
        });
        format!("{{ {statements} }}")
    }

    fn condition(&self, condition: &Condition) -> String {
        match condition {
            Condition::Data(expr) => self.expr(expr),
            Condition::Clock(ClockConstraint { clock, minus, comparison, bound, .. }) => {
                let minus =
                    joined(minus.as_slice(), "", |minus| format!(" - {}", self.clock(minus)));
                format!("{}{minus} {} {}", self.clock(clock), symbol(comparison), self.expr(bound))
            }
            Condition::Not(inner) => format!("!({})", self.condition(inner)),
            Condition::All(parts) => junction(parts, true, |part| self.condition(part)),
            Condition::Any(parts) => junction(parts, false, |part| self.condition(part)),
            Condition::Deadlock => "deadlock".to_owned(),
            Condition::Fired(channel) => format!("fired({})", self.network.channels[*channel].name),
        }
    }

    fn formula(&self, formula: &Formula) -> String {
        let show = |formula: &Formula| self.formula(formula);
        match formula {
            Formula::State(condition) => self.condition(condition),
            Formula::Not(f) => format!("not({})", show(f)),
            Formula::All(parts) => junction(parts, true, show),
            Formula::Any(parts) => junction(parts, false, show),
            Formula::Freeze(ClockId(clock), f) => format!("(freeze z{clock} in {})", show(f)),
            Formula::Under(assumptions, f) => {
                let assumption = |it: &Assumption| {
                    format!(
                        "often ({}) imply often ({})",
                        self.condition(&it.premise),
                        self.condition(&it.goal)
                    )
                };
                format!("(@under({}) {})", joined(assumptions, ", ", assumption), show(f))
            }
            Formula::Possibly(f, _) => format!("(E<> {})", show(f)),
            Formula::Invariantly(f, _) => format!("(A[] {})", show(f)),
            Formula::PotentiallyAlways(f, _) => format!("(E[] {})", show(f)),
            Formula::Inevitably(f, _) => format!("(A<> {})", show(f)),
            Formula::ExistsUntil(f, g, _) => format!("E[{} U {}]", show(f), show(g)),
            Formula::AlwaysUntil(f, g, _) => format!("A[{} U {}]", show(f), show(g)),
        }
    }

    fn process(&self, process: &Process) -> String {
        let mut text = format!(
            "process {} (priority {}, init {:?})\n",
            process.name, process.priority, process.initial
        );
        for location in &process.locations {
            if location.invariant != Condition::TRUE || location.urgency != Urgency::Normal {
                text += &format!(
                    "  {} {{ {} }} {:?}\n",
                    location.name,
                    self.condition(&location.invariant),
                    location.urgency
                );
            }
        }
        for edge in &process.edges {
            let channel =
                |place: &Place| self.place(place, self.network.channels[place.base].name.clone());
            let action = match &edge.action {
                Action::Internal => String::new(),
                Action::Send(place) => format!(" sync {}!;", channel(place)),
                Action::Receive(place) => format!(" sync {}?;", channel(place)),
                Action::Event(EventId(event)) => format!(" event {event};"),
            };
            let (guard, updates) = (
                self.condition(&edge.guard),
                joined(&edge.updates, ", ", |update| self.expr(update)),
            );
            text += &format!(
                "  l{} -> l{} {{ guard {guard};{action} assign {updates}; }}\n",
                edge.source.0, edge.target.0
            );
        }
        text
    }
}

/// Declarations that nothing names are left out.
impl Display for Case {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let network = &self.network;
        let mut text = joined(&network.processes, "", |process| self.process(process));
        for vector in &network.sync_vectors {
            let member = |it: &Participant| {
                format!("P{}@{}{}", it.process.0, it.event.0, if it.weak { "?" } else { "" })
            };
            text += &format!("sync {}\n", joined(&vector.participants, ":", member));
        }
        if let Some(condition) = &network.initially {
            text += &format!("initially {}\n", self.condition(condition));
        }
        text += &format!("spec {}", self.formula(&self.formula));
        let names = |text: &str, name: &str| {
            let stem = name.split('[').next().unwrap_or(name);
            text.split(|c: char| !c.is_alphanumeric()).any(|word| word == stem)
        };
        for function in network.functions.iter().rev() {
            if names(&text, &function.name) {
                let parameters =
                    joined(&function.parameters, ", ", |&cell| network.cells[cell].name.clone());
                text = format!(
                    "{}({parameters}) {}\n{text}",
                    function.name,
                    self.block(&function.body)
                );
            }
        }
        for cell in network
            .cells
            .iter()
            .filter(|cell| cell.kind != CellKind::Scratch && names(&text, &cell.name))
        {
            write!(f, "int[{},{}] {} = {}; ", cell.min, cell.max, cell.name, cell.initial)?;
        }
        writeln!(
            f,
            "clock {}; default priority {}; {:?}",
            network.clocks.join(", "),
            network.default_priority,
            network.out_of_range
        )?;
        for channel in network.channels.iter().filter(|channel| names(&text, &channel.name)) {
            writeln!(f, "{channel:?}")?;
        }
        f.write_str(&text)
    }
}
