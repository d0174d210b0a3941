//! The declarations of a file.

use chumsky::prelude::*;

use super::attribute::{item, preamble};
use super::cursor::Cursor;
use super::expr::{arguments, expression};
use super::query::{in_formula, query};
use super::rule::{
    Boxed, Rule, always, attempt, expect, keyword, name, new_name, repair, token, token_when, when,
};
use super::types::{Types, skip_braces};
use super::{process, statement};
use crate::SyntaxError;
use crate::TokenKind::*;
use crate::tree::{
    self, BinaryOp, Expr, ExprKind, Import, Instance, Item, ItemKind, PriorityEntry, Prop, Spec,
    Unsupported,
};

/// Global declarations, up to the end of the text.
pub(super) fn file<'t>() -> Boxed<'t, Vec<Item>> {
    let types = Types::new(expression());
    let preamble = preamble(types.expression.clone());
    let declaration =
        initially(&types).or(statement::declaration(&types, preamble.clone())).boxed();
    let local = attempt(library).or(declaration.clone()).recover_with(repair(local_junk)).boxed();
    let kind = choice((
        process::template(&types, preamble.clone(), local).map(ItemKind::Process),
        formulas(&types),
        system(&types),
        attempt(import),
        super::progress::progress(&types),
        super::gantt::gantt(&types),
        update_hook(&types),
        attempt(unchecked),
        instance(&types),
        declaration,
    ))
    .recover_with(repair(junk));
    all(item(preamble, kind))
}

/// A template's declarations, up to the end of the text.
pub(super) fn locals<'t>() -> Boxed<'t, Vec<Item>> {
    let types = Types::new(expression());
    let preamble = preamble(types.expression.clone());
    let declaration = statement::declaration(&types, preamble.clone());
    all(item(preamble, attempt(library).or(declaration).recover_with(repair(junk))))
}

fn all<'t>(item: Boxed<'t, Item>) -> Boxed<'t, Vec<Item>> {
    // A `;` after a function or a template is a habit from C, and does no harm.
    let stray = token(Semicolon).map(|_| None);
    let item = when(|cursor| !cursor.at(End)).ignore_then(item.advancing()).map(Some);
    stray
        .or(item)
        .finish(|item, cursor| {
            cursor.checkpoint(item.is_some());
            item
        })
        .repeated()
        .collect::<Vec<_>>()
        .map(|items| items.into_iter().flatten().collect())
        .boxed()
}

fn junk(cursor: &mut Cursor) -> ItemKind {
    if let Some(skipped) = stray_statements(cursor) {
        return skipped;
    }
    if cursor.at(End) {
        cursor.fail(cursor.expected("a declaration"));
    } else if matches!(
        cursor.kind(0),
        State | Commit | Init | Trans | Guard | Sync | Assign | Comma
    ) || cursor.at_edge()
    {
        let error = cursor.found_instead("a declaration");
        cursor.fail(
            error.with_help("this belongs inside a `process`; is there a `}` too many above it?"),
        );
        cursor.bump();
        while !cursor.at_global_declaration() {
            cursor.bump();
        }
    } else {
        cursor.fail(cursor.found_instead("a declaration"));
        skip_junk(cursor);
    }
    ItemKind::Error
}

fn local_junk(cursor: &mut Cursor) -> ItemKind {
    if cursor.eat(Semicolon).is_some() {
        return ItemKind::Ignored;
    }
    if let Some(skipped) = stray_statements(cursor) {
        return skipped;
    }
    const EXPECTED: &str = "a declaration, `state`, `init` or `trans`";
    if cursor.at(CloseBrace) || cursor.at_global_declaration() {
        cursor.fail(cursor.expected(EXPECTED));
    } else {
        cursor.fail(cursor.found_instead(EXPECTED));
        skip_junk(cursor);
    }
    ItemKind::Error
}

/// Skips what is left of a function whose body has ended too early.
fn stray_statements(cursor: &mut Cursor) -> Option<ItemKind> {
    let is_unbalanced = cursor.braces_unbalanced && !(cursor.at_boundary() || cursor.at_function());
    (is_unbalanced || matches!(cursor.kind(0), If | Else | For | While | Do | Return))
        .then_some(())?;
    cursor.recovering |= std::mem::take(&mut cursor.braces_unbalanced);
    let help = "a statement belongs inside a function; is a `{` missing above it?";
    cursor.fail(cursor.found_instead("a declaration").with_help(help));
    cursor.skip_to_brace(|cursor| {
        cursor.at_section() || cursor.at_function() || cursor.at_restriction()
    });
    cursor.eat(CloseBrace);
    Some(ItemKind::Error)
}

fn skip_junk(cursor: &mut Cursor) {
    let start = cursor.index;
    cursor.skip_declaration();
    if cursor.index == start {
        let is_brace = cursor.at(CloseBrace);
        cursor.bump();
        if !is_brace {
            cursor.skip_declaration();
        }
    }
}

/// Whether a contextual word that begins a declaration is not the name of an instance.
fn at_introducer(cursor: &Cursor, word: &str) -> bool {
    cursor.at_keyword(word)
        && match cursor.kind(1) {
            Equals | Arrow => false,
            OpenParen => cursor.kind(cursor.after_group(1)) != Equals,
            _ => true,
        }
}

fn introducer<'t>(word: &'static str) -> impl Rule<'t, ()> {
    attempt(move |cursor| {
        (at_introducer(cursor, word) || word == "spec" && cursor.at_spec()).then(|| {
            cursor.recovering = false;
            cursor.bump();
        })
    })
}

fn initially<'t>(types: &Types<'t>) -> Boxed<'t, ItemKind> {
    introducer("initially")
        .ignore_then(types.expression.clone())
        .map(ItemKind::Initially)
        .terminated("the condition")
}

fn update_hook<'t>(types: &Types<'t>) -> Boxed<'t, ItemKind> {
    let keyword = attempt(|cursor| {
        let is_after = cursor.at_word("after_update");
        let is_hook = is_after || cursor.at_word("before_update");
        (is_hook && cursor.kind(1) == OpenBrace).then(|| (is_after, cursor.bump(), cursor.bump()))
    });
    let updates =
        when(|cursor| !cursor.at(CloseBrace)).ignore_then(types.expression.clone().list());
    keyword.then(updates.or_not()).finish(|((is_after, keyword, open), updates), cursor| {
        cursor.eat(Semicolon);
        cursor.close_list(open, "the updates");
        cursor.recovering = false;
        let updates = updates.unwrap_or_default();
        ItemKind::UpdateHook(tree::UpdateHook { is_after, keyword, updates })
    })
}

fn formulas<'t>(types: &Types<'t>) -> Boxed<'t, ItemKind> {
    let query = query(types.expression.clone());
    let spec = introducer("spec")
        .ignore_then(new_name("a name for the spec"))
        .then_ignore(expect(Colon, "after the name of the spec"))
        .then(in_formula(query.clone().terminated("the spec")))
        .map(|(name, spec)| ItemKind::Spec(Spec { name: Some(name), ..spec }));
    let prop = introducer("prop")
        .ignore_then(new_name("a name for the prop"))
        .then(types.parameters().inside(OpenParen, CloseParen).or_not())
        .then_ignore(always(|cursor| {
            if cursor.expect(Equals, "after the name of the prop").is_none() {
                cursor.eat(Colon);
            }
        }))
        .then(in_formula(types.expression.clone().terminated("the prop")))
        .map(|((name, parameters), formula)| {
            ItemKind::Prop(Prop { name, parameters: parameters.unwrap_or_default(), formula })
        });
    let fairness = attempt(|cursor| {
        cursor.at_fairness().then(|| {
            (cursor.recovering, cursor.in_fairness) = (false, true);
            cursor.bump();
        })
    })
    .ignore_then(new_name("a name for the assumption"))
    .then_ignore(always(|cursor| {
        if cursor.expect(Colon, "after the name of the assumption").is_none() {
            cursor.eat(Equals);
        }
    }))
    .then(in_formula(types.expression.clone().terminated("the assumption")))
    .finish(|(name, formula), cursor| {
        cursor.in_fairness = false;
        ItemKind::Fairness(tree::Fairness { name, formula })
    });
    let content = when(|cursor| !cursor.at(CloseBrace)).ignore_then(in_formula(query)).or_not();
    let embedded = token_when(|cursor| cursor.at_word("query") && cursor.kind(1) == OpenBrace)
        .ignore_then(token(OpenBrace))
        .then(content)
        .finish(|(open, spec), cursor| {
            cursor.close_list(open, "the query");
            cursor.recovering = false;
            spec.map_or(ItemKind::Ignored, ItemKind::Spec)
        });
    choice((spec, prop, fairness, embedded)).boxed()
}

/// `a, b < c`, as groups of equal priority.
fn priorities<'t, O: 't>(entry: impl Rule<'t, O>) -> Boxed<'t, Vec<Vec<O>>> {
    entry.list().separated_by(token(Operator(BinaryOp::Less))).collect().boxed()
}

fn system<'t>(types: &Types<'t>) -> Boxed<'t, ItemKind> {
    let process = always(|cursor| {
        let name = cursor.name("the name of a process");
        if cursor.at(OpenParen) {
            let help = format!("name the instance first: `first = {}(...);`", name.text);
            let error =
                SyntaxError::new("syntax_error", cursor.span(), "`system` takes only names");
            cursor.fail(error.with_help(help));
            cursor.index += cursor.after_group(0);
        }
        name
    });
    let system = keyword(System)
        .ignore_then(priorities(process))
        .map(|groups| ItemKind::System(tree::System { groups }))
        .terminated("the processes of the system");
    let channel = name("a channel or `default`")
        .map(|name| Expr { span: name.span, kind: ExprKind::Name(name) });
    let index = types
        .expression
        .clone()
        .inside(OpenBracket, CloseBracket)
        .node(|index, span| (index, span));
    let indexed =
        channel.foldl(index.repeated().at_most(crate::MAX_NESTING), |array, (index, span)| {
            let span = array.span.to(span);
            Expr::new(ExprKind::Index(array.into(), index.into()), span)
        });
    let entry = token_when(|cursor| cursor.at_word("default"))
        .map(PriorityEntry::Default)
        .or(indexed.map(PriorityEntry::Channel));
    let channels =
        when(|cursor| cursor.at(Chan) && cursor.text(1) == "priority" && cursor.kind(2) == Name)
            .ignore_then(keyword(Chan).then(any()))
            .ignore_then(priorities(entry))
            .map(ItemKind::ChannelPriority)
            .terminated("the priorities");
    system.or(channels).boxed()
}

fn instance<'t>(types: &Types<'t>) -> Boxed<'t, ItemKind> {
    let no_arguments = repair(|cursor| {
        cursor.expect(OpenParen, "and the arguments of the process");
        Vec::new()
    });
    let at_instance = |cursor: &Cursor| {
        cursor.at(Name)
            && (cursor.kind(1) == Equals && cursor.kind(2) != Integer
                || cursor.kind(1) == OpenParen && cursor.kind(cursor.after_group(1)) == Equals)
    };
    when(at_instance)
        .ignore_then(group((
            new_name("a name for the instance"),
            types.parameters().inside(OpenParen, CloseParen).or_not(),
            expect(Equals, "and the process to instantiate"),
            name("the process to instantiate"),
            arguments(types.expression.clone()).recover_with(no_arguments),
        )))
        .map(|(name, parameters, _, template, arguments)| {
            ItemKind::Instance(Instance {
                name,
                parameters: parameters.unwrap_or_default(),
                template,
                arguments,
            })
        })
        .terminated("the instance")
}

fn import(cursor: &mut Cursor) -> Option<ItemKind> {
    at_introducer(cursor, "import").then_some(())?;
    cursor.recovering = false;
    cursor.bump();
    if !cursor.at(String) {
        cursor.fail(cursor.expected("a path in double quotes"));
        cursor.terminate("the import");
        return Some(ItemKind::Error);
    }
    let path = cursor.text(0).trim_matches(['"', '“', '”', '„', '«', '»', '‘', '’']).to_owned();
    let path_span = cursor.bump();
    let declares = cursor.at(OpenBrace)
        || !cursor.starts_line(0) && (cursor.at_declaration() || cursor.kind(1) == Equals);
    let kind = if declares {
        external_functions(cursor)
    } else {
        ItemKind::Import(Import { path, path_span })
    };
    cursor.terminate("the import");
    Some(kind)
}

/// The one kind of `import` that a template may have.
fn library(cursor: &mut Cursor) -> Option<ItemKind> {
    (cursor.kind(1) == String && cursor.kind(2) == OpenBrace).then(|| import(cursor))?
}

/// `{ int f(int x); ... }` or `int f(int x)`, after UPPAAL's `import "library"`.
fn external_functions(cursor: &mut Cursor) -> ItemKind {
    let open = cursor.eat(OpenBrace);
    let mut names = Vec::new();
    while !(cursor.at(CloseBrace) || cursor.at_section() || open.is_none() && cursor.at(Semicolon))
    {
        if cursor.at(Name) && matches!(cursor.kind(1), OpenParen | Equals) {
            names.push(cursor.bump_name());
        } else {
            cursor.index += cursor.after_group(0).max(1);
        }
    }
    if let Some(open) = open {
        cursor.close_brace(open, "the external functions");
    }
    match names.is_empty() {
        true => ItemKind::Ignored,
        false => ItemKind::Unsupported(Unsupported { construct: "external functions", names }),
    }
}

/// UPPAAL's declarations that have no bearing on a verdict, or that Ananke does not check.
fn unchecked(cursor: &mut Cursor) -> Option<ItemKind> {
    let unsupported = |construct, names| ItemKind::Unsupported(Unsupported { construct, names });
    if cursor.at_keyword("dynamic") && cursor.kind(1) == Name && cursor.kind(2) == OpenParen {
        cursor.bump();
        let name = cursor.bump_name();
        cursor.index += cursor.after_group(0);
        cursor.terminate("the declaration");
        cursor.dialect.dynamic_templates.insert(name.text.clone());
        return Some(unsupported("dynamic processes", vec![name]));
    }
    (cursor.kind(1) == OpenBrace).then_some(())?;
    let kind = match cursor.text(0) {
        "progress" | "gantt" => ItemKind::Ignored,
        _ => return None,
    };
    cursor.bump();
    let (open, start) = (cursor.span(), cursor.index);
    if cursor.kind(cursor.after_group(0) - 1) == CloseBrace {
        skip_braces(cursor);
    } else {
        cursor.bump();
        cursor.skip_to_brace(Cursor::at_global_declaration);
        cursor.close_brace(open, "the block");
    }
    cursor.note_mentions(start..cursor.index);
    Some(kind)
}
