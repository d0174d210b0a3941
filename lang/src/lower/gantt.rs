//! The rows of a Gantt chart.

use super::{Lower, Lowerer};
use crate::Blocked;
use crate::base::{Activity, Bar, not_checked, not_drawn};
use crate::hir::{self, Binding};

impl Lowerer<'_> {
    /// One for each value of the activity's parameters, or none if it is faulty.
    pub(super) fn activities(&mut self, activity: &hir::Activity) -> Vec<Activity> {
        self.start_spec();
        let (known, mut rows) = (self.diagnostics.len(), Vec::new());
        let lowered = self.for_each_choice(&activity.bindings, &mut |this| {
            let values = Vec::from_iter(this.bindings.iter().map(|(_, value)| value.to_string()));
            let arguments = (!values.is_empty()).then(|| format!("({})", values.join(", ")));
            let (name, mut bars) =
                (activity.name.clone() + &arguments.unwrap_or_default(), Vec::new());
            for bar in &activity.bars {
                this.for_each_choice(&bar.bindings, &mut |this| {
                    let (condition, colour) =
                        (this.condition(&bar.condition)?, this.integer(&bar.colour)?);
                    bars.push(Bar { span: bar.condition.span, condition, colour });
                    Ok(())
                })?;
            }
            rows.push(Activity { name, bars });
            Ok(())
        });
        let Err(cause) = self.unless_blocked(lowered) else { return rows };
        self.diagnostics.truncate(known);
        self.diagnostics.extend(match cause {
            Blocked::Error(error) => Some(not_drawn(error.span, &error.message)),
            Blocked::Unsupported(it) => Some(not_drawn(it.span, &not_checked(&it.construct))),
            Blocked::Model => None,
        });
        Vec::new()
    }

    fn for_each_choice(
        &mut self,
        bindings: &[Binding],
        body: &mut dyn FnMut(&mut Self) -> Lower<()>,
    ) -> Lower<()> {
        let Some((first, rest)) = bindings.split_first() else { return body(self) };
        self.for_each_value(first, &mut |this, _| this.for_each_choice(rest, body).map(|()| true))
    }
}
