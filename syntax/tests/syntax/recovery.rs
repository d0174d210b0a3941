//! Faulty and half-typed text.

use ananke_syntax::tree::{ExprKind, ItemKind, Query};
use ananke_syntax::{Parse, lex, parse, parse_queries};

use crate::SAMPLE;

fn check_spans(text: &str, parse: &Parse) {
    let errors = parse
        .errors
        .iter()
        .flat_map(|error| [Some(error.span), error.fix.as_ref().map(|fix| fix.span)]);
    for span in errors.flatten().chain(parse.file.items.iter().map(|item| item.span)) {
        assert!(text.get(span.range()).is_some(), "{span:?} in {text}");
    }
}

#[test]
fn every_prefix_gives_a_tree_and_at_most_one_error() {
    let cuts = lex(SAMPLE).into_iter().flat_map(|token| [token.span.end - 1, token.span.end]);
    for end in cuts.map(|end| end as usize).collect::<std::collections::BTreeSet<_>>() {
        let text = &SAMPLE[..end];
        let parse = parse(text);
        check_spans(text, &parse);
        let last_line = text.lines().last().unwrap_or_default();
        check_spans(last_line, &parse_queries(last_line));
        let ends_in_text = parse.errors.iter().any(|error| error.code.starts_with("unclosed"));
        assert!(parse.errors.len() <= 1 + usize::from(ends_in_text), "{text}\n{:#?}", parse.errors);
    }
}

#[test]
fn a_missing_token_is_one_error_and_spares_the_rest() {
    let mut noisy = Vec::new();
    for token in lex(SAMPLE) {
        let text =
            [&SAMPLE[..token.span.start as usize], &SAMPLE[token.span.end as usize..]].join(" ");
        let parse = parse(&text);
        check_spans(&text, &parse);
        let specs =
            parse.file.items.iter().filter(|item| matches!(item.kind, ItemKind::Spec(_))).count();
        assert!(specs >= 3, "{text}");
        if parse.errors.len() > 1 {
            let line = SAMPLE[..token.span.start as usize].matches('\n').count() + 1;
            let messages: Vec<_> = parse.errors.iter().map(|error| &error.message).collect();
            noisy
                .push(format!("line {line} without {}: {messages:?}", &SAMPLE[token.span.range()]));
        }
    }
    assert!(noisy.is_empty(), "{}", noisy.join("\n"));
}

#[test]
fn each_slip_is_reported() {
    let text = "int a\nint b = ;\nprocess P() { state s; init s; trans s -> s { guard < ; assign a = ; }, s -> { }; }\nspec s: E<> ;";
    assert_eq!(parse(text).errors.len(), 6);
}

#[test]
fn a_member_that_is_not_typed_yet_keeps_its_base() {
    let parse = parse("spec a: P(1).\nspec b: true;");
    let [first, second] = parse.file.items.as_slice() else { panic!("{parse:?}") };
    let (ItemKind::Spec(first), ItemKind::Spec(second)) = (&first.kind, &second.kind) else {
        panic!()
    };
    let Query::Formula(formula) = &first.query else { panic!() };
    assert!(matches!(&formula.kind, ExprKind::Member(base, name)
        if matches!(base.kind, ExprKind::Call(..)) && name.is_missing() && name.span.start == 13));
    assert_eq!((first.faulty, second.faulty), (true, false));
}

/// Otherwise the other specs would be checked on a model that lacks the declaration.
#[test]
fn a_faulty_spec_hides_no_declaration() {
    for spec in
        ["spec s: a b", "spec s: (a", "spec s: a &&", "spec s: Pr[<=1](<> a)", "spec s: a b {"]
    {
        for declaration in [
            "initially x > 1;",
            "initially (x > 1);",
            "  initially !b;",
            "chan priority a < b;",
            "  chan priority a < b;",
        ] {
            let parse = parse(&format!("{spec}\n{declaration}\nspec t: true;"));
            let is_kept = parse.file.items.iter().any(|item| {
                matches!(item.kind, ItemKind::Initially(_) | ItemKind::ChannelPriority(_))
            });
            assert!(
                is_kept || parse.errors.iter().any(|error| error.spec.is_none()),
                "{spec} {declaration}"
            );
        }
    }
}

#[test]
fn a_word_that_nothing_reads_is_passed_over() {
    for around in
        ["void f() {", "struct {", "process P() { trans a -> a {", "process P() { void f() {"]
    {
        let text = format!("{around}\ninitially t <= 2;");
        assert!(!parse(&text).errors.is_empty(), "{text}");
    }
}
