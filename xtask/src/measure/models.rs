//! Classic protocols at any size, in TChecker's format so that both tools read the same file.
//! In each, the labels `first` and `second` are never true together, so a search for them must
//! cover every state.

use std::path::PathBuf;

use super::process::scratch;
use crate::shell::Result;

#[derive(Clone, Copy)]
pub struct Family {
    pub name: &'static str,
    build: fn(&mut Tck, usize),
}

pub const FISCHER: Family = Family { name: "fischer", build: fischer };
pub const CSMA: Family = Family { name: "csmacd", build: csma };
pub const TOKEN_RING: Family = Family { name: "token-ring", build: token_ring };
pub const PHILOSOPHERS: Family = Family { name: "philosophers", build: philosophers };
pub const CROSSING: Family = Family { name: "crossing", build: crossing };

impl Family {
    pub fn write(self, size: usize) -> Result<PathBuf> {
        let mut model =
            Tck { text: "system:generated\nevent:step\n".to_owned(), process: String::new() };
        (self.build)(&mut model, size);
        let path = scratch(&format!("{}-{size}.tck", self.name))?;
        std::fs::write(&path, model.text)?;
        Ok(path)
    }
}

/// Within a process, `$` stands for its name, which keeps its clocks apart from the others'.
struct Tck {
    text: String,
    process: String,
}

impl Tck {
    fn declare(&mut self, line: &str) {
        self.text.extend([&line.replace('$', &format!("{}_", self.process)), "\n"]);
    }

    fn events(&mut self, names: &[&str]) {
        names.iter().for_each(|name| self.declare(&format!("event:{name}")));
    }

    /// The first location is the initial one. Each has a name, an invariant and a label.
    fn process(&mut self, name: &str, clocks: &[&str], locations: &[(&str, &str, &str)]) {
        name.clone_into(&mut self.process);
        self.declare(&format!("process:{name}"));
        clocks.iter().for_each(|clock| self.declare(&format!("clock:1:${clock}")));
        for (index, &(location, invariant, label)) in locations.iter().enumerate() {
            let initial = (index == 0).then(|| "initial:".to_owned());
            let rest = attributes([("invariant", invariant), ("labels", label)]);
            let all: Vec<String> = initial.into_iter().chain(rest).collect();
            self.declare(&format!("location:{name}:{location}{{{}}}", all.join(" : ")));
        }
    }

    fn edge(&mut self, from: &str, to: &str, event: &str, guard: &str, update: &str) {
        let all: Vec<String> = attributes([("provided", guard), ("do", update)]).collect();
        self.declare(&format!("edge:{}:{from}:{to}:{event}{{{}}}", self.process, all.join(" : ")));
    }
}

fn attributes(pairs: [(&str, &str); 2]) -> impl Iterator<Item = String> {
    pairs.into_iter().filter(|pair| !pair.1.is_empty()).map(|(key, value)| format!("{key}:{value}"))
}

/// The label of process `index`, counted from 1.
fn label(index: usize) -> &'static str {
    ["first", "second"].get(index - 1).copied().unwrap_or_default()
}

/// As `examples/fischer.tas`.
fn fischer(model: &mut Tck, size: usize) {
    model.declare(&format!("int:1:0:{size}:0:owner"));
    for me in 1..=size {
        let locations = [
            ("idle", "", ""),
            ("writing", "$x<=2", ""),
            ("waiting", "", ""),
            ("critical", "", label(me)),
        ];
        model.process(&format!("P{me}"), &["x"], &locations);
        model.edge("idle", "writing", "step", "owner==0", "$x=0");
        model.edge("writing", "waiting", "step", "", &format!("owner={me};$x=0"));
        model.edge("waiting", "critical", "step", &format!("$x>2&&owner=={me}"), "");
        model.edge("waiting", "idle", "step", &format!("$x>2&&owner!={me}"), "");
        model.edge("critical", "idle", "step", "", "owner=0");
    }
}

/// As `examples/csmacd.tas`. The bus is never idle while sender 1 transmits.
fn csma(model: &mut Tck, size: usize) {
    model.events(&["start", "finish", "busy", "cd"]);
    model.process(
        "Bus",
        &["x"],
        &[("idle", "", "second"), ("active", "", ""), ("collision", "$x<26", "")],
    );
    model.edge("idle", "active", "start", "", "$x=0");
    model.edge("active", "idle", "finish", "", "$x=0");
    model.edge("active", "active", "busy", "$x>=26", "");
    model.edge("active", "collision", "start", "$x<26", "$x=0");
    model.edge("collision", "idle", "cd", "", "$x=0");
    for me in 1..=size {
        let sending = if me == 1 { "first" } else { "" };
        let locations = [("wait", "", ""), ("transm", "$x<=808", sending), ("retry", "$x<52", "")];
        model.process(&format!("S{me}"), &["x"], &locations);
        model.edge("wait", "wait", "cd", "", "$x=0");
        model.edge("transm", "wait", "finish", "$x==808", "$x=0");
        model.edge("transm", "retry", "cd", "$x<52", "$x=0");
        for from in ["wait", "retry"] {
            model.edge(from, "transm", "start", "", "$x=0");
            model.edge(from, "retry", "cd", "", "$x=0");
            model.edge(from, "retry", "busy", "", "$x=0");
        }
        for event in ["start", "finish", "busy"] {
            model.declare(&format!("sync:S{me}@{event}:Bus@{event}"));
        }
    }
    let senders: Vec<String> = (1..=size).map(|me| format!("S{me}@cd")).collect();
    model.declare(&format!("sync:Bus@cd:{}", senders.join(":")));
}

/// The timed-token protocol. A station that gets the token sends for a fixed time, and may then go
/// on while the last rotation has been quicker than the target. Two clocks take turns at timing a
/// rotation. No two stations send at once.
fn token_ring(model: &mut Tck, size: usize) {
    let target = 30 * size;
    model.events(&["take", "pass"]);
    for me in 1..=size {
        let (old_a, old_b) = (format!("$a<={target}"), format!("$b<={target}"));
        let mut locations = [
            ("idle_a", "", ""),
            ("fixed_a", "$held<=10", label(me)),
            ("extra_a", &old_a, label(me)),
            ("idle_b", "", ""),
            ("fixed_b", "$held<=10", label(me)),
            ("extra_b", &old_b, label(me)),
        ];
        // Station 1 starts with the token.
        locations.rotate_left(usize::from(me == 1));
        model.process(&format!("T{me}"), &["held", "a", "b"], &locations);
        for (old, new) in [("a", "b"), ("b", "a")] {
            let (fixed, extra, next) =
                (format!("fixed_{old}"), format!("extra_{old}"), format!("idle_{new}"));
            model.edge(&format!("idle_{old}"), &fixed, "take", "", &format!("$held=0;${new}=0"));
            model.edge(&fixed, &extra, "step", &format!("$held>=10&&${old}<{target}"), "");
            model.edge(&fixed, &next, "pass", &format!("$held>=10&&${old}>={target}"), "");
            model.edge(&extra, &next, "pass", "", "");
        }
    }
    for me in 1..=size {
        model.declare(&format!("sync:T{me}@pass:T{}@take", me % size + 1));
    }
}

/// Each philosopher takes the left fork, and puts it back if the right one does not come in time.
/// Neighbours never eat together.
fn philosophers(model: &mut Tck, size: usize) {
    (1..=size).for_each(|fork| model.declare(&format!("int:1:0:1:0:fork{fork}")));
    for me in 1..=size {
        let (left, right) = (format!("fork{me}"), format!("fork{}", me % size + 1));
        let locations =
            [("thinking", "", ""), ("hungry", "$x<=4", ""), ("eating", "$x<=7", label(me))];
        model.process(&format!("P{me}"), &["x"], &locations);
        model.edge("thinking", "hungry", "step", &format!("{left}==0"), &format!("{left}=1;$x=0"));
        model.edge("hungry", "thinking", "step", "$x>=4", &format!("{left}=0"));
        model.edge("hungry", "eating", "step", &format!("{right}==0"), &format!("{right}=1;$x=0"));
        model.edge("eating", "thinking", "step", "$x>=5", &format!("{left}=0;{right}=0"));
    }
}

/// As `examples/train_gate.tas`, but each track has its own speed, so no two trains are
/// interchangeable. The gate is never open while train 1 crosses.
fn crossing(model: &mut Tck, size: usize) {
    model.events(&["approach", "leave"]);
    model.declare(&format!("int:1:0:{size}:0:trains"));
    let locations = [
        ("open", "", "second"),
        ("closing", "$x<=2", ""),
        ("closed", "", ""),
        ("opening", "$x<=2", ""),
    ];
    model.process("Gate", &["x"], &locations);
    model.edge("open", "closing", "approach", "", "trains=trains+1;$x=0");
    model.edge("opening", "closing", "approach", "", "trains=trains+1;$x=0");
    model.edge("closing", "closing", "approach", "", "trains=trains+1");
    model.edge("closed", "closed", "approach", "", "trains=trains+1");
    model.edge("closed", "closed", "leave", "trains>1", "trains=trains-1");
    model.edge("closed", "opening", "leave", "trains==1", "trains=0;$x=0");
    model.edge("closing", "closed", "step", "$x>=1", "");
    model.edge("opening", "open", "step", "$x>=1", "");
    for me in 1..=size {
        let (latest, on_it) = (format!("$x<={}", 7 + me), if me == 1 { "first" } else { "" });
        let locations = [("far", "", ""), ("near", &latest, ""), ("crossing", "$x<=3", on_it)];
        model.process(&format!("Train{me}"), &["x"], &locations);
        model.edge("far", "near", "approach", "", "$x=0");
        model.edge("near", "crossing", "step", &format!("$x>={}", 4 + me), "$x=0");
        model.edge("crossing", "far", "leave", "$x>=1", "");
        for event in ["approach", "leave"] {
            model.declare(&format!("sync:Train{me}@{event}:Gate@{event}"));
        }
    }
}

/// `unique_leader` of `examples/leader.tas` as an equation system for TimeSolver: the same states,
/// the same transitions and the same goal.
pub fn write_leader_equations(size: usize) -> Result<PathBuf> {
    let each = |from: usize, separator: &str, text: &dyn Fn(usize) -> String| {
        (from..=size).map(text).collect::<Vec<_>>().join(separator)
    };
    let elected = format!("p1 == 0 && {}", each(2, " && ", &|node| format!("p{node} != 0")));
    let adoptions = each(2, "", &|child| {
        let adopt =
            |root| format!("(p{child} == 0 && p{root} == 0)->(p{child} = {root}){{x{root}}};\n");
        (1..child).map(adopt).collect()
    });
    let text = format!(
        "CLOCKS: {{{clocks}}}\nCONTROL: {{{parents},p}}\nPREDICATE: {{X}}\nSTART: X\nEQUATIONS: {{\n\
         1: mu X = {{({elected})}} || (UnableWaitInf && \\forall time(\\AllAct(X)))\n}}\n\
         INVARIANT:\n{invariants}TRANSITIONS:\n{adoptions}(p == 0 && {elected})->(p = 1);\n",
        clocks = each(1, ",", &|node| format!("x{node}")),
        parents = each(1, ",", &|node| format!("p{node}")),
        invariants = each(1, "", &|node| format!("p{node} == 0 && p == 0 -> x{node} <= 2\n")),
    );
    let path = scratch(&format!("leader-{size}.in"))?;
    std::fs::write(&path, text)?;
    Ok(path)
}
