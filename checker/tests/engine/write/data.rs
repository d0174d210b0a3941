//! Variables, and the tests and updates that are written on them.

use super::{Family, Scope, Writer};

/// Variables that users declare together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Theme {
    Lock,
    Turns,
    Records,
    Columns,
    Matrix,
    Codes,
    Extremes,
    Locals,
    LocalCodes,
    Flags,
    Requests,
    Stages,
    Counter,
    Message,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Flag,
    /// From 0 to 2.
    Counter,
    /// From 0 to 5, and only compared with constants.
    Code,
    Id,
    /// An id that only goes round, and picks elements.
    Cursor,
    /// The number of its member's location, which each edge notes.
    Stage,
    /// An id, or the number below the first for nobody.
    Owner,
    /// Either end of this range, or next to it.
    Extreme(i32, i32),
}

#[derive(Clone, Copy)]
pub struct Variable {
    /// `#` stands for an id, and a leading `.` for the member that has the variable.
    pub path: &'static str,
    pub kind: Kind,
    /// The edges that may test it, and those that may set it.
    readers: Users,
    writers: Users,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Users {
    Nobody,
    Members,
    Hub,
    All,
}

impl Users {
    fn include(self, scope: &Scope) -> bool {
        match self {
            _ if !scope.is_on_edge => true,
            Users::Nobody => false,
            Users::Members => !scope.is_hub,
            Users::Hub => scope.is_hub,
            Users::All => true,
        }
    }
}

impl Variable {
    pub fn is_shared_scalar(&self) -> bool {
        !self.path.contains('#') && !self.path.starts_with('.')
    }
}

fn literal(value: i32) -> String {
    if value == i32::MIN { "(-2147483647 - 1)".to_owned() } else { value.to_string() }
}

impl Writer {
    pub(super) fn declare_variables(&mut self, theme: Theme) {
        use Kind::*;
        let (first, last) = (*self.ids.start(), *self.ids.end());
        let turn = format!("id_t turn = {first};");
        let (declarations, variables): (Vec<String>, &[(&str, Kind)]) = match theme {
            Theme::Lock => (
                vec![
                    format!("int[{0}, {last}] owner = {0};", first - 1),
                    "bool wants[id_t];".into(),
                ],
                &[("owner", Owner), ("wants[#]", Flag)],
            ),
            Theme::Turns => {
                (vec![turn, "bool wants[id_t];".into()], &[("turn", Id), ("wants[#]", Flag)])
            }
            Theme::Records => (
                vec![turn, "struct { bool free; bool used; } slot[id_t];".into()],
                &[("turn", Id), ("slot[#].free", Flag), ("slot[#].used", Flag)],
            ),
            Theme::Columns => (
                vec![turn, "bool table[id_t][2];".into()],
                &[("turn", Id), ("table[#][0]", Flag), ("table[#][1]", Flag)],
            ),
            Theme::Matrix => (vec!["bool knows[id_t][id_t];".into()], &[("knows[#][#]", Flag)]),
            Theme::Codes if self.dice.percent(50) => {
                (vec!["int[0, 5] code;".into()], &[("code", Code)])
            }
            Theme::Codes => (vec!["int[0, 5] codes[id_t];".into()], &[("codes[#]", Code)]),
            Theme::Extremes if self.dice.percent(70) => {
                (vec!["int32_t big[id_t];".into()], &[("big[#]", Extreme(i32::MIN, i32::MAX))])
            }
            Theme::Extremes => (vec!["int level;".into()], &[("level", Extreme(-32768, 32767))]),
            Theme::Locals if self.dice.percent(50) => (Vec::new(), &[(".v", Counter)]),
            Theme::Locals => (Vec::new(), &[(".b", Flag)]),
            Theme::LocalCodes => (Vec::new(), &[(".mode", Code)]),
            Theme::Flags => {
                (vec!["bool f, g, h;".into()], &[("f", Flag), ("g", Flag), ("h", Flag)])
            }
            Theme::Requests => (
                vec!["bool asked[id_t], f;".into()],
                &[("asked[#]", Flag), ("asked[#]", Flag), ("f", Flag)],
            ),
            Theme::Stages => (vec!["int[0, 2] stage[id_t];".into()], &[("stage[#]", Stage)]),
            Theme::Counter => (vec!["int[0, 2] n;".into()], &[("n", Counter)]),
            Theme::Message => (vec![format!("meta id_t from = {first};")], &[("from", Id)]),
        };
        declarations.into_iter().for_each(|text| self.declare(text));
        for &(path, kind) in variables {
            let mut users = || match self.hub_locations > 0 && path.contains('#') {
                true => self.dice.pick(&[Users::Members, Users::Hub, Users::All, Users::All]),
                false => Users::All,
            };
            let (readers, writers) = (users(), users());
            self.variables.push(Variable { path, kind, readers, writers });
        }
        if self.family == Family::Tables && self.dice.percent(80) {
            self.leave_the_table_to_the_hub();
        }
    }

    /// The hub looks one column up, and the other is a log that it clears.
    fn leave_the_table_to_the_hub(&mut self) {
        let [index, one, other] = &mut self.variables[..] else { return };
        let (looked_up, log) = if self.dice.percent(50) { (one, other) } else { (other, one) };
        (index.readers, looked_up.readers) = (Users::Nobody, Users::Hub);
        (log.readers, log.writers) = (Users::Nobody, Users::All);
        if self.dice.percent(60) {
            (index.kind, index.writers, looked_up.writers) =
                (Kind::Cursor, Users::Hub, Users::Nobody);
        }
    }

    /// A column that the members write and the hub clears, and that no edge reads.
    pub(super) fn log(&self) -> Option<Variable> {
        let is_log = |it: &&Variable| it.kind == Kind::Flag && it.readers == Users::Nobody;
        self.variables.iter().find(is_log).copied()
    }

    /// Clears the elements of two members, in an order that the edge selects.
    pub(super) fn clear(&mut self, flags: Variable) -> String {
        self.has_selected = true;
        let ids = ["j".to_owned(), format!("{} - j", self.ids.start() + self.ids.end())];
        ids.map(|id| format!("{} = false", flags.path.replace('#', &id))).join(", ")
    }

    /// The declarations of the variables that each member has for itself.
    pub(super) fn local_variables(&self) -> Vec<String> {
        let declaration = |variable: &Variable| {
            let name = variable.path.strip_prefix('.')?;
            Some(match variable.kind {
                Kind::Flag => format!("bool {name};"),
                Kind::Counter => format!("int[0, 2] {name};"),
                _ => format!("int[0, 5] {name};"),
            })
        };
        let mut declarations: Vec<_> = self.variables.iter().filter_map(declaration).collect();
        declarations.dedup();
        declarations
    }

    pub(super) fn has(&self, path: &str) -> bool {
        self.variables.iter().any(|variable| variable.path == path)
    }

    /// An expression that names a member.
    pub(super) fn id(&mut self, scope: &Scope) -> String {
        let constant = self.dice.between(*self.ids.start(), *self.ids.end()).to_string();
        if self.dice.percent(self.style.favourites) {
            return constant;
        }
        if self.has("owner") && self.dice.percent(scope.partial) {
            return "owner".to_owned();
        }
        let pointer = ["turn", "from"].into_iter().find(|name| self.has(name));
        // A cursor is no name of a member, so what members own is not picked by it.
        let has_cursor = self.variables.iter().any(|variable| variable.kind == Kind::Cursor);
        let pointer = pointer.filter(|_| !has_cursor);
        match (&scope.me, pointer) {
            (Some(me), _) if self.dice.percent(80) => me.clone(),
            (_, Some(pointer)) if self.dice.percent(50) || !scope.is_on_edge => pointer.to_owned(),
            _ if scope.is_on_edge => {
                self.has_selected = true;
                "j".to_owned()
            }
            (me, _) => me.clone().unwrap_or(constant),
        }
    }

    /// A path with its ids and its owner filled in.
    pub(super) fn place(&mut self, path: &str, scope: &Scope) -> String {
        let mut place = match path.strip_prefix('.') {
            Some(name) => format!("{}{name}", scope.prefix),
            None => path.to_owned(),
        };
        // The second id of a pair is mostly another member's.
        let other = Scope { me: scope.me.clone().filter(|_| !scope.is_on_edge), ..scope.clone() };
        for scope in [scope, &other].into_iter().take(path.matches('#').count()) {
            place = place.replacen('#', &self.id(scope), 1);
        }
        place
    }

    pub(super) fn variable(
        &mut self,
        scope: &Scope,
        suits: impl Fn(&Variable) -> bool,
    ) -> Option<Variable> {
        let is_visible = |it: &Variable| !it.path.starts_with('.') || scope.me.is_some();
        let found: Vec<_> =
            self.variables.iter().copied().filter(|it| is_visible(it) && suits(it)).collect();
        (!found.is_empty()).then(|| self.dice.pick(&found))
    }

    /// A condition on data, which may stand beside any operator.
    pub(super) fn test(&mut self, scope: &Scope) -> Option<String> {
        let variable = self.variable(scope, |it| it.readers.include(scope))?;
        if variable.readers == Users::Hub && self.has("turn") && self.dice.percent(80) {
            return Some(
                self.test_of(variable, &Scope { me: Some("turn".to_owned()), ..scope.clone() }),
            );
        }
        if !variable.path.contains('#') || scope.depth > 1 || !self.dice.percent(25) {
            return Some(self.test_of(variable, scope));
        }
        let k = format!("k{}", scope.depth);
        let inner = Scope { me: Some(k.clone()), depth: scope.depth + 1, ..scope.clone() };
        let test = self.test_of(variable, &inner);
        let others = scope.me.as_ref().map_or(String::new(), |me| format!("{k} == {me} || "));
        let summed = match variable.kind {
            Kind::Extreme(..) if scope.partial > 0 => self.place(variable.path, &inner),
            _ => test.clone(),
        };
        Some(self.one_of([
            format!("(forall ({k} : id_t) {others}{test})"),
            format!("(exists ({k} : id_t) {test})"),
            format!("((sum ({k} : id_t) {summed}) == 1)"),
        ]))
    }

    pub(super) fn test_of(&mut self, variable: Variable, scope: &Scope) -> String {
        let v = self.place(variable.path, scope);
        let equals = self.dice.pick(&["==", "!="]);
        let compares = self.dice.pick(&["==", "!=", "<", "<=", ">=", ">"]);
        let is_partial = self.dice.percent(scope.partial);
        let test = match variable.kind {
            Kind::Flag => return self.one_of([format!("!{v}"), format!("!{v}"), v]),
            Kind::Counter if is_partial => {
                self.declare("const int[0, 1] T[2] = { 0, 1 };");
                self.one_of([
                    format!("2 / {v} {equals} 1"),
                    format!("2 % ({v} - 1) {equals} 0"),
                    format!("T[{v}] {equals} 1"),
                    format!("{v} < 2 && T[{v}] {equals} 1"),
                    format!("T[{v}] {equals} 1 || {v} == 2"),
                ])
            }
            Kind::Counter if self.dice.percent(self.style.functions) => {
                self.declare("bool is_even(int[0, 2] value) { return value % 2 == 0; }");
                format!("is_even({v})")
            }
            Kind::Counter | Kind::Stage => format!("{v} {equals} {}", self.dice.between(0, 2)),
            Kind::Code => format!("{v} {compares} {}", self.dice.between(1, 4)),
            Kind::Owner if self.dice.percent(50) => {
                format!("{v} {equals} {}", self.ids.start() - 1)
            }
            Kind::Id | Kind::Cursor | Kind::Owner => format!("{v} {equals} {}", self.id(scope)),
            Kind::Extreme(_, max) if is_partial => self.one_of([
                format!("{v} + 1 > 0"),
                format!("-{v} <= 0"),
                format!("{v} - 2 < {max}"),
                format!("{v} * 65537 >= 0"),
            ]),
            Kind::Extreme(min, max) => {
                format!("{v} {compares} {}", literal(self.dice.pick(&[min, 0, max - 1, max])))
            }
        };
        format!("({test})")
    }

    pub(super) fn update(&mut self, scope: &Scope) -> Option<String> {
        let variable =
            self.variable(scope, |it| it.kind != Kind::Stage && it.writers.include(scope))?;
        Some(self.update_of(variable, scope))
    }

    pub(super) fn update_of(&mut self, variable: Variable, scope: &Scope) -> String {
        let calls = self.dice.percent(self.style.functions);
        if variable.kind == Kind::Flag && variable.path.contains('#') && calls {
            let name: String = variable.path.chars().filter(|it| it.is_alphanumeric()).collect();
            let each = variable.path.replace('#', "k");
            self.declare(format!("void clear_{name}() {{ for (k : id_t) {each} = false; }}"));
            return format!("clear_{name}()");
        }
        let (first, last) = (*self.ids.start(), *self.ids.end());
        if variable.kind == Kind::Flag
            && scope.is_hub
            && variable.path.contains('#')
            && self.dice.percent(30)
        {
            return self.clear(variable);
        }
        let v = self.place(variable.path, scope);
        let is_partial = self.dice.percent(scope.partial);
        let value = match variable.kind {
            Kind::Flag if self.dice.percent(12) => self.test(scope).unwrap_or(format!("!{v}")),
            Kind::Flag => self.dice.pick(&["true", "true", "false"]).to_owned(),
            Kind::Counter | Kind::Extreme(..) if is_partial => {
                return format!("{v}{}", self.dice.pick(&["++", "++", "--", " *= 2"]));
            }
            Kind::Counter if calls => {
                self.declare("void step(int[0, 2] &it) { if (it == 2) it = 0; else it++; }");
                return format!("step({v})");
            }
            Kind::Counter | Kind::Stage => {
                let constant = self.dice.between(0, 2).to_string();
                self.one_of([format!("({v} + 1) % 3"), format!("{v} + 1 <? 2"), constant])
            }
            Kind::Code => self.dice.between(0, 5).to_string(),
            Kind::Cursor => format!("{} - {v}", first + last),
            Kind::Owner if self.dice.percent(40) => (first - 1).to_string(),
            Kind::Id | Kind::Owner => self.id(scope),
            Kind::Extreme(min, max) => literal(self.dice.pick(&[min, min + 1, max - 1, max, max])),
        };
        format!("{v} = {value}")
    }
}
