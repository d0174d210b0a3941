//! The way to visit every delay in finitely many steps.

use super::{Interpreter, Moment, State, Window};

/// Cuts a window of delays into points and open intervals, inside each of which a question about
/// the moment has one answer.
pub struct Sweep<'a, 's> {
    rules: Interpreter<'a>,
    state: &'s State,
    rest: Option<Window>,
}

impl<'a, 's> Sweep<'a, 's> {
    pub fn new(rules: Interpreter<'a>, state: &'s State, within: Window) -> Sweep<'a, 's> {
        Sweep { rules, state, rest: Some(within) }
    }

    /// The next piece, and what `ask` says throughout it.
    pub fn next<T>(&mut self, ask: impl FnOnce(&mut Moment<'a>) -> T) -> Option<(Window, T)> {
        let rest = self.rest?;
        let mut moment = Moment::new(self.rules, self.state, rest.from);
        moment.just_after = rest.from_strict;
        let answer = ask(&mut moment);
        let piece = if rest.from_strict {
            let change = moment.steady_for().map(|steady| rest.from + steady);
            let to = [change, rest.to].into_iter().flatten().min();
            Window { to, to_strict: to.is_some(), ..rest }
        } else {
            Window::at(rest.from)
        };
        self.rest = rest.after(&piece);
        Some((piece, answer))
    }

    /// The longest windows throughout which `ask` says yes, in order.
    pub fn windows(mut self, mut ask: impl FnMut(&mut Moment<'a>) -> bool) -> Vec<Window> {
        let mut windows: Vec<Window> = Vec::new();
        while let Some((piece, yes)) = self.next(&mut ask) {
            if yes && !windows.last_mut().is_some_and(|last| last.absorb(&piece)) {
                windows.push(piece);
            }
        }
        windows
    }
}
