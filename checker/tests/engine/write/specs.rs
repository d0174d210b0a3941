//! Specs: most of them of the few shapes that users write, the rest nested at random.

use super::data::Kind;
use super::{Family, Scope, Writer};

impl Writer {
    fn top(&self) -> Scope {
        Scope { partial: self.style.partial_specs, ..Scope::default() }
    }

    fn about(&self, id: &str, scope: &Scope) -> Scope {
        let prefix = if self.is_written_out { format!("P{id}.") } else { format!("P({id}).") };
        Scope { me: Some(id.to_owned()), prefix, ..scope.clone() }
    }

    fn about_one_member(&mut self) -> Scope {
        let id = self.dice.between(*self.ids.start(), *self.ids.end());
        self.about(&id.to_string(), &self.top())
    }

    /// `forall`, `exists` or `sum` over the members, spelt out if they have no common template.
    fn quantified(
        &mut self,
        quantifier: &str,
        scope: &Scope,
        body: impl FnOnce(&mut Writer, &Scope) -> String,
    ) -> String {
        let name =
            if self.is_written_out { '$' } else { 'm' }.to_string() + &scope.depth.to_string();
        let body = body(self, &Scope { depth: scope.depth + 1, ..self.about(&name, scope) });
        if !self.is_written_out {
            return format!("({quantifier} ({name} : id_t) {body})");
        }
        let joint = match quantifier {
            "forall" => " && ",
            "exists" => " || ",
            _ => " + ",
        };
        let parts = self.ids.clone().map(|id| body.replace(&name, &id.to_string()));
        format!("({})", parts.collect::<Vec<_>>().join(joint))
    }

    fn head_count(&mut self, location: usize) -> String {
        self.quantified("sum", &Scope::default(), |_, scope| format!("{}l{location}", scope.prefix))
    }

    pub(super) fn observed(&mut self) -> Vec<String> {
        let mut observed = Vec::new();
        for variable in self.variables.clone() {
            let is_plain = matches!(variable.kind, Kind::Flag | Kind::Counter);
            if is_plain && variable.is_shared_scalar() {
                observed.push(variable.path.to_owned());
            } else if variable.kind == Kind::Stage {
                observed
                    .extend([1, 2].map(|stage| format!("(sum (k : id_t) stage[k] == {stage})")));
            }
        }
        observed.extend((1..self.hub_locations).map(|location| format!("Hub.l{location}")));
        if !self.family.has_twins() {
            observed.extend((1..self.member_locations).map(|location| self.head_count(location)));
        }
        observed
    }

    pub(super) fn spec(&mut self) -> String {
        let top = self.top();
        let quantifier = self.dice.pick(&["forall", "forall", "exists"]);
        match self.dice.below(10) {
            _ if self.family.has_twins() => self.common_shape(&top),
            0 | 1 => self.quantified(quantifier, &top, Writer::common_shape),
            2 => {
                let operator = self.operator();
                let each =
                    self.quantified(quantifier, &top, |writer, scope| writer.nested(scope, 1));
                format!("{operator} {each}")
            }
            3 | 4 => {
                let scope = self.about_one_member();
                self.common_shape(&scope)
            }
            _ => self.common_shape(&top),
        }
    }

    pub(super) fn value_spec(&mut self) -> String {
        let scope = if self.dice.percent(60) { self.about_one_member() } else { self.top() };
        let (p, q) = (self.state(&scope), self.state(&scope));
        let owner = if scope.me.is_some() { scope } else { self.about_one_member() };
        let clock = match (self.dice.pick(&self.clocks), &owner.me) {
            ("x[#]", Some(id)) => format!("x[{id}]"),
            (path, _) => self.place(path, &owner),
        };
        let integer = match self.variable(&owner, |variable| variable.kind != Kind::Flag) {
            Some(variable) => self.place(variable.path, &owner),
            None => self.head_count(1),
        };
        let measure = if self.dice.percent(70) { &clock } else { &integer };
        let late = format!("({clock} {} {})", self.dice.pick(&[">", ">="]), self.largest);
        let goal = self.one_of([q.clone(), q.clone(), format!("({q} || {late})"), late]);
        match self.dice.below(6) {
            0 => format!("sup{{{p}}}: {measure}"),
            1 => format!("{}{{{p}}}: {measure}", self.dice.pick(&["sup", "inf", "inf"])),
            2 => format!("A<>[<=?] {goal}"),
            3 => format!("{}<>[<=?] {goal}", self.dice.pick(&['A', 'E'])),
            _ => format!("{p} -->[<=?] {goal}"),
        }
    }

    fn time_bound(&mut self) -> String {
        if !self.dice.percent(self.style.time_bounds) {
            return String::new();
        }
        let bound = self.dice.between(1, 2);
        match self.dice.pick(&["<=", "<=", "<=", "<", "<", ">=", ">", "==", ","]) {
            "," => format!("[1, {bound}]"),
            comparison => format!("[{comparison}{bound}]"),
        }
    }

    fn operator(&mut self) -> &'static str {
        self.dice.pick(&["A[]", "A<>", "E[]", "E<>"])
    }

    fn common_shape(&mut self, scope: &Scope) -> String {
        let (p, q, bound) = (self.state(scope), self.state(scope), self.time_bound());
        let shape = match self.dice.below(16) {
            0 | 1 => format!("E<>{bound} {p} && {q}"),
            2 | 3 => format!("A[]{bound} {p} imply {q}"),
            4 | 5 => format!("A<>{bound} {p}"),
            6 => format!("E[]{bound} {p}"),
            7..10 => format!("{p} -->{bound} {q}"),
            10 => format!("A[] E<>{bound} {p}"),
            11 => format!("{}[{p} U{bound} {q}]", self.dice.pick(&['A', 'E'])),
            12 => format!("E<> {p} && E[]{bound} {q}"),
            _ => return self.nested(scope, 2),
        };
        format!("({shape})")
    }

    /// Only the innermost operators have time bounds, so that one frozen clock is enough.
    fn nested(&mut self, scope: &Scope, depth: usize) -> String {
        if depth == 0 {
            return self.state(scope);
        }
        let bound = if depth == 1 { self.time_bound() } else { String::new() };
        let (f, p) = (self.nested(scope, depth - 1), self.state(scope));
        let (operator, path) = (self.operator(), self.dice.pick(&['A', 'E']));
        let joint = self.dice.pick(&["&&", "||", "imply"]);
        match self.dice.below(8) {
            0 => format!("{path}[{p} U{bound} {f}]"),
            1 => format!("{path}[{f} U{bound} {p}]"),
            2 => format!("({operator}{bound} {p} {joint} {f})"),
            3 => format!("({operator}{bound} {f} {joint} {p})"),
            4 => format!("(({operator}{bound} {f}) {joint} {p})"),
            5 => format!("!({operator}{bound} {f})"),
            _ => format!("({operator}{bound} {f})"),
        }
    }

    /// A condition without temporal operators.
    fn state(&mut self, scope: &Scope) -> String {
        if self.dice.percent(self.style.deadlock) {
            return self.dice.pick(&["deadlock", "!deadlock"]).to_owned();
        }
        let hub = format!("Hub.l{}", self.dice.below(self.hub_locations.max(1)));
        if self.family.has_twins() {
            let shared = self.variable(scope, |it| it.is_shared_scalar() && it.kind == Kind::Flag);
            let test = shared.filter(|_| self.dice.percent(60));
            return test.map_or(hub, |variable| self.test_of(variable, scope));
        }
        let location = self.dice.below(self.member_locations);
        let atom = match self.dice.below(12) {
            0 | 1 => {
                let (p, q) = (self.state(scope), self.state(scope));
                return format!("({p} {} {q})", self.dice.pick(&["&&", "||"]));
            }
            2 => return format!("!{}", self.state(scope)),
            3 if self.hub_locations > 0 => return hub,
            4 if scope.me.is_none() => {
                return format!("({} >= {})", self.head_count(location), self.dice.between(1, 2));
            }
            _ if scope.me.is_none() => {
                let quantifier = self.dice.pick(&["forall", "exists"]);
                return self.quantified(quantifier, scope, Writer::state);
            }
            _ if self.dice.percent(scope.partial) => self.test(scope),
            4..6 => self.clock_test(scope),
            6 if self.family != Family::Tables => self.test(scope),
            _ => None,
        };
        atom.unwrap_or(format!("{}l{location}", scope.prefix))
    }
}
