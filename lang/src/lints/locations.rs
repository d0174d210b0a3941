//! `unreachable_location`: a location that is not initial and that no edge enters.

use crate::Diagnostic;
use crate::hir::Setting;

pub fn check(Setting { program, index, .. }: Setting, found: &mut Vec<Diagnostic>) {
    for template in program
        .templates
        .iter()
        .filter(|template| template.unsupported.is_none() && !template.faulty)
    {
        let mut has_way_in: Vec<_> = template.locations.iter().map(|it| it.initial).collect();
        has_way_in.resize(has_way_in.len() + template.branch_points.len(), true);
        template
            .edges
            .iter()
            .for_each(|edge| has_way_in[edge.target] |= edge.source != edge.target);
        for (location, _) in template.locations.iter().zip(has_way_in).filter(|it| !it.1) {
            let symbol = index.symbol(location.symbol);
            let message = format!("there is no way into the location `{}`", symbol.name);
            let lint = Diagnostic::warning(
                "unreachable_location",
                symbol.span.unwrap_or(location.span),
                message,
            );
            found.push(
                lint.with_help("it is not initial, and no edge leads to it from elsewhere").faded(),
            );
        }
    }
}
