//! Clocks, channels, templates and the `system` line.

use ananke_checker::model::Urgency;

use super::data::Kind;
use super::model::{Edge, Location, Template};
use super::{Family, Scope, Writer};

#[derive(Clone, Copy)]
pub struct Channel {
    /// `#` stands for an id.
    path: &'static str,
    is_urgent: bool,
    /// How often, in percent, a member is the one that sends.
    members_send: usize,
}

impl Writer {
    pub(super) fn declare_clocks(&mut self) {
        let is_crowded = self.ids.clone().count() == 3 || self.style.copies > 0;
        let choices: &[&[&str]] = match self.family {
            family if family == Family::Loose || family.has_twins() => &[&[".x"]],
            _ if self.ids.clone().count() == 3 && self.style.copies > 0 => &[&["z"]],
            _ if self.style.copies + self.style.differences > 0 => &[&["x[#]"], &[".x", "z"]],
            _ if is_crowded => &[&[".x"], &["z"], &["z"]],
            Family::Tables => &[&[".x"], &[".x", "z"], &[".x", "z"]],
            _ => &[&[".x"], &[".x"], &["x[#]"], &["z"], &["z"], &[".x", "z"]],
        };
        self.clocks = self.dice.pick(choices).to_vec();
        if self.clocks.len() > 1 || self.style.copies > 0 {
            self.largest = 1;
        }
        for clock in self.clocks.clone().into_iter().filter(|clock| !clock.starts_with('.')) {
            self.declare(format!("clock {};", clock.replace('#', "id_t")));
        }
    }

    pub(super) fn declare_channels(&mut self) {
        if self.style.syncs == 0 {
            return;
        }
        let is_twins = self.family.has_twins();
        if matches!(self.family, Family::Listeners | Family::Servers) {
            self.declare("broadcast chan c;");
            return self.channels.push(Channel { path: "c", is_urgent: false, members_send: 0 });
        }
        for path in self.dice.pick(&[&["c"][..], &["c"], &["to[#]"], &["c", "to[#]"]]) {
            let is_urgent = self.style.urgency > 0 && !is_twins && self.dice.percent(25);
            let is_broadcast = self.dice.percent(if is_twins { 85 } else { 45 });
            self.declare(format!(
                "{}{}chan {};",
                if is_urgent { "urgent " } else { "" },
                if is_broadcast { "broadcast " } else { "" },
                path.replace('#', "id_t")
            ));
            let members_send = match self.hub_locations {
                0 => 50,
                _ if is_twins => self.dice.pick(&[0, 0, 0, 50]),
                _ => self.dice.pick(&[0, 50, 100]),
            };
            self.channels.push(Channel { path, is_urgent, members_send });
        }
        if self.has_priorities() {
            let name = self.channels[0].path.trim_end_matches("[#]");
            let order = self.one_of([format!("{name} < default"), format!("default < {name}")]);
            self.declare(format!("chan priority {order};"));
        }
    }

    fn has_priorities(&mut self) -> bool {
        matches!(self.family, Family::Protocols | Family::Partial) && self.dice.percent(12)
    }

    pub(super) fn write_processes(&mut self) {
        let scope = Scope { partial: self.style.partial_code, ..Scope::default() };
        self.is_written_out =
            self.family.has_twins() || self.family == Family::Loose || self.dice.percent(10);
        let mut system = self.write_members(&Scope { me: Some("i".to_owned()), ..scope.clone() });
        if self.hub_locations > 0 {
            let mut hub =
                self.template("Hub()", self.hub_locations, &Scope { is_hub: true, ..scope });
            if self.family == Family::Servers {
                hub.locations[1].urgency = Urgency::Committed;
                hub.edges[0] = Edge::between(0, 1, ["j : id_t", "", "c!", "asked[j] = true"]);
                hub.edges[1] = Edge::between(1, 2, ["", "f", "", ""]);
            }
            if let Some(log) = self.log() {
                let (first, last) = (0, hub.edges.len() - 1);
                let lookup =
                    self.test(&Scope { is_hub: true, is_on_edge: true, ..Scope::default() });
                hub.edges[last].guard.extend(lookup);
                hub.edges[first].updates.push(self.clear(log));
                for at in [first, last] {
                    hub.edges[at].select = vec!["j : id_t".to_owned()];
                }
            }
            self.model.templates.push(hub);
            let joint = if self.has_priorities() { " <" } else { "," };
            system = self.one_of([format!("{system}{joint} Hub"), format!("Hub{joint} {system}")]);
        }
        self.model.system = format!("system {system};");
    }

    /// Returns their part of the `system` line.
    fn write_members(&mut self, scope: &Scope) -> String {
        let mut member = self.member(scope);
        let odd = self.dice.between(*self.ids.start(), *self.ids.end());
        if !self.is_written_out {
            if self.dice.percent(self.style.favourites * 3) {
                let edge = self.dice.below(member.edges.len());
                let exception = self.test(scope).map(|test| format!("(i == {odd} || {test})"));
                member.edges[edge].guard.extend(exception);
            }
            self.model.templates.push(member);
            return "P".to_owned();
        }
        for id in self.ids.clone() {
            let mut twin =
                if self.family == Family::Loose { self.member(scope) } else { member.clone() };
            twin.head = format!("P{id}()");
            twin.declarations.insert(0, format!("const id_t i = {id};"));
            if id == odd {
                self.set_apart(&mut twin, scope);
            }
            self.model.templates.push(twin);
        }
        self.ids.clone().map(|id| format!("P{id}")).collect::<Vec<_>>().join(", ")
    }

    fn member(&mut self, scope: &Scope) -> Template {
        let mut member = self.template("P(const id_t i)", self.member_locations, scope);
        member.declarations = self.local_variables();
        member.declarations.extend(self.clocks.contains(&".x").then(|| "clock x;".to_owned()));
        if self.family == Family::Protocols && self.dice.percent(8) {
            member.initial.push(self.member_locations - 1);
        }
        if self.family == Family::Servers {
            let done = self.dice.below(self.member_locations);
            member.edges[0] = Edge::between(0, 1, ["", "", "c?", ""]);
            member.edges.push(Edge::between(1, done, ["", "asked[i]", "", "f = true"]));
        }
        if let Some(log) = self.log() {
            let edge = self.dice.below(member.edges.len());
            member.edges[edge].updates.push(format!("{} = true", log.path.replace('#', "i")));
        }
        self.add_timers(&mut member, scope);
        if self.dice.percent(self.style.passages) {
            self.add_passage(&mut member);
        }
        if self.has("stage[#]") {
            for edge in &mut member.edges {
                edge.updates.push(format!("stage[i] = {}", edge.target));
            }
        }
        member
    }

    /// Makes some locations last for a fixed time. With a shared clock, members enter one by one.
    fn add_timers(&mut self, member: &mut Template, scope: &Scope) {
        let own = self.place(self.clocks[0], scope);
        let has_urgent_channel = self.channels.iter().any(|channel| channel.is_urgent);
        for (id, location) in member.locations.iter_mut().enumerate().skip(1) {
            if has_urgent_channel || !self.dice.percent(self.style.timers) {
                continue;
            }
            let time = self.dice.between(1, self.largest);
            let is_staggered = self.clocks.len() > 1 && self.dice.percent(70);
            *location =
                Location { invariant: vec![format!("{own} <= {time}")], urgency: Urgency::Normal };
            for edge in &mut member.edges {
                edge.guard.extend((edge.source == id).then(|| format!("{own} == {time}")));
                edge.updates.extend((edge.target == id).then(|| format!("{own} = 0")));
                if is_staggered && edge.target == id && edge.source == 0 {
                    edge.guard.push("z > 0".to_owned());
                    edge.updates.push("z = 0".to_owned());
                }
            }
        }
    }

    /// Moves an edge's updates to a second step, from a committed location.
    fn add_passage(&mut self, member: &mut Template) {
        let (passage, at) = (member.locations.len(), self.dice.below(member.edges.len()));
        let edge = &mut member.edges[at];
        let second = Edge {
            source: passage,
            target: std::mem::replace(&mut edge.target, passage),
            select: edge.select.clone(),
            updates: std::mem::take(&mut edge.updates),
            ..Edge::default()
        };
        member.edges.push(second);
        member.locations.push(Location { invariant: Vec::new(), urgency: Urgency::Committed });
    }

    /// Changes one detail.
    fn set_apart(&mut self, twin: &mut Template, scope: &Scope) {
        let receives = |edge: &Edge| edge.sync.iter().any(|sync| sync.ends_with('?'));
        let is_server = self.family == Family::Servers;
        let location = if is_server { 1 } else { self.dice.below(twin.locations.len()) };
        let [one, another] = [(); 2].map(|()| self.dice.below(twin.edges.len()));
        let has_urgent_channel = self.channels.iter().any(|channel| channel.is_urgent);
        let edge = twin.edges.iter().position(receives).filter(|_| self.dice.percent(70));
        let (location, edge) =
            (&mut twin.locations[location], &mut twin.edges[edge.unwrap_or(one)]);
        match self.dice.below(10) {
            0..8 if is_server => location.urgency = Urgency::Committed,
            0..4 if !has_urgent_channel => edge.guard.extend(self.clock_test(scope)),
            0..7 if self.style.urgency > 0 => {
                location.urgency = match location.urgency {
                    Urgency::Committed => self.dice.pick(&[Urgency::Normal, Urgency::Urgent]),
                    _ => Urgency::Committed,
                };
            }
            7 => location.invariant = self.upper_bound(scope).into_iter().collect(),
            8 => drop(twin.edges[another].updates.pop()),
            _ if !has_urgent_channel => edge.guard.extend(self.clock_test(scope)),
            _ => edge.guard.extend(self.test(scope)),
        }
    }

    fn template(&mut self, head: &str, size: usize, scope: &Scope) -> Template {
        let locations = (0..size).map(|id| self.location(id, scope)).collect();
        let ring = if self.dice.percent(self.style.cycles) { size } else { size - 1 };
        let mut ends: Vec<_> = (0..ring).map(|source| (source, (source + 1) % size)).collect();
        for _ in 0..self.dice.pick(&[0, 1, 1, 2]) {
            ends.push((self.dice.below(ring), self.dice.below(size)));
        }
        let scope = Scope { is_on_edge: true, ..scope.clone() };
        let edges = ends.into_iter().map(|ends| self.edge(ends, &scope)).collect();
        Template {
            head: head.to_owned(),
            locations,
            initial: vec![0],
            edges,
            ..Template::default()
        }
    }

    fn location(&mut self, id: usize, scope: &Scope) -> Location {
        let urgency = match self.dice.percent(self.style.urgency / if id == 0 { 3 } else { 1 }) {
            true => self.dice.pick(&[Urgency::Committed, Urgency::Committed, Urgency::Urgent]),
            false => Urgency::Normal,
        };
        let scope = Scope { partial: self.style.partial_invariants, ..scope.clone() };
        let bound = self.upper_bound(&scope).filter(|_| self.dice.percent(self.style.invariants));
        let has_test = self.dice.percent(self.style.non_convex.max(scope.partial));
        let test = if has_test { self.test(&scope) } else { None };
        let invariant = match (bound, test) {
            (Some(bound), Some(test)) if id == 0 || self.dice.percent(70) => {
                vec![format!("({bound} || {test})")]
            }
            (bound, test) => bound.into_iter().chain(test.filter(|_| id > 0)).collect(),
        };
        Location { invariant, urgency }
    }

    fn edge(&mut self, (source, target): (usize, usize), scope: &Scope) -> Edge {
        self.has_selected = false;
        let mut edge = Edge { source, target, ..Edge::default() };
        let mut may_test_clocks = true;
        if self.dice.percent(self.style.syncs) {
            let channel = self.dice.pick(&self.channels);
            let sends = self.dice.percent(channel.members_send) == scope.me.is_some();
            // A member that calls another does not call itself.
            let is_call = sends && self.hub_locations == 0;
            let partner = Scope { me: scope.me.clone().filter(|_| !is_call), ..scope.clone() };
            let place = self.place(channel.path, &partner);
            edge.sync.push(format!("{place}{}", if sends { '!' } else { '?' }));
            may_test_clocks = !channel.is_urgent;
        }
        if may_test_clocks && self.dice.percent(self.style.timing) {
            edge.guard.extend(self.clock_test(scope));
        }
        if self.dice.percent(self.style.tests) {
            let at = self.dice.below(edge.guard.len() + 1);
            edge.guard.splice(at..at, self.test(scope));
        }
        if edge.guard.len() == 2 && self.dice.percent(self.style.non_convex) {
            edge.guard = vec![format!("({})", edge.guard.join(" || "))];
        }
        let is_sparse = matches!(self.family, Family::Loose | Family::Servers);
        for _ in 0..self.dice.pick(if is_sparse { &[0, 0, 1] } else { &[0, 1, 1, 1, 2] }) {
            edge.updates.extend(self.update(scope));
        }
        if self.dice.percent(self.style.timing + 10) {
            edge.updates.extend(self.reset(scope));
        }
        edge.select.extend(self.has_selected.then(|| "j : id_t".to_owned()));
        edge
    }

    pub(super) fn clock(&mut self, scope: &Scope) -> Option<String> {
        let visible = self.clocks.iter().filter(|it| !it.starts_with('.') || scope.me.is_some());
        let visible: Vec<_> = visible.copied().collect();
        let path = (!visible.is_empty()).then(|| self.dice.pick(&visible))?;
        Some(self.place(path, scope))
    }

    /// A second clock, which is often another.
    fn other_clock(&mut self, scope: &Scope) -> Option<String> {
        let is_anyones = scope.is_on_edge && self.clocks.contains(&"x[#]");
        self.clock(&Scope { me: scope.me.clone().filter(|_| !is_anyones), ..scope.clone() })
    }

    fn time(&mut self, least: i32, scope: &Scope) -> String {
        let counter = self.variable(scope, |variable| variable.kind == Kind::Counter);
        match counter.filter(|_| self.dice.percent(self.style.variable_times)) {
            Some(counter) if self.dice.percent(scope.partial) => {
                self.declare("const int[1, 2] LIMIT[2] = { 2, 1 };");
                format!("LIMIT[{}]", self.place(counter.path, scope))
            }
            Some(counter) => self.place(counter.path, scope),
            None => self.dice.between(least, self.largest).to_string(),
        }
    }

    fn upper_bound(&mut self, scope: &Scope) -> Option<String> {
        let (clock, comparison) = (self.clock(scope)?, self.dice.pick(&["<=", "<=", "<=", "<"]));
        Some(format!("{clock} {comparison} {}", self.time(1, scope)))
    }

    pub(super) fn clock_test(&mut self, scope: &Scope) -> Option<String> {
        let mut clock = self.clock(scope)?;
        let comparison = self.dice.pick(&["<", "<=", "==", "==", ">=", ">=", ">"]);
        let mut least = if self.dice.percent(20) && comparison != "<" { 0 } else { 1 };
        if self.dice.percent(self.style.differences)
            && let Some(other) = self.other_clock(scope).filter(|other| *other != clock)
        {
            (clock, least) = (format!("{clock} - {other}"), -1);
        }
        Some(format!("({clock} {comparison} {})", self.time(least, scope)))
    }

    fn reset(&mut self, scope: &Scope) -> Option<String> {
        let clock = self.clock(scope)?;
        if self.dice.percent(self.style.copies) {
            // The oracle cannot follow a difference through a shifted copy.
            let shift =
                if self.style.differences == 0 && self.dice.percent(25) { " + 1" } else { "" };
            return Some(format!("{clock} = {}{shift}", self.other_clock(scope)?));
        }
        if self.dice.percent(self.style.functions / 2) {
            self.declare("void restart(clock &it) { it = 0; }");
            return Some(format!("restart({clock})"));
        }
        let is_plain = !self.dice.percent(self.style.variable_times);
        Some(format!("{clock} = {}", if is_plain { "0".to_owned() } else { self.time(1, scope) }))
    }
}
