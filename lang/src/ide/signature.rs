//! The parameters of the call that a cursor is in.

use std::ops::Range;

use super::Markup;
use super::context::{Context, Region};
use crate::{Analysis, SymbolKind};

pub struct Signature {
    pub label: String,
    /// Bytes of the label.
    pub parameters: Vec<Range<usize>>,
    pub active: usize,
    pub docs: Markup,
}

pub fn signature(analysis: &Analysis, offset: u32) -> Option<Signature> {
    let (context, index) = (Context::at(analysis, offset)?, &analysis.index);
    let brackets = context.frames.iter().rev().take_while(|frame| frame.region == Region::Brackets);
    let mut calls = brackets.filter(|frame| context.words[frame.opener].text == "(");
    let (callee, active) = calls.find_map(|frame| {
        let callee = index.symbol(context.symbol_before(frame.opener)?);
        let is_declared_here = callee.span == Some(context.words[frame.opener - 1].span);
        let is_callable = matches!(
            callee.kind,
            SymbolKind::Function | SymbolKind::Template | SymbolKind::Process | SymbolKind::Prop
        );
        (is_callable && !is_declared_here).then_some((callee, frame.commas))
    })?;
    let heading = callee.signature.split_once(&format!("{}(", callee.name));
    let mut label = format!("{}{}(", heading.map_or("", |(before, _)| before), callee.name);
    let mut parameters = Vec::new();
    for &parameter in &callee.parameters {
        label.push_str(if parameters.is_empty() { "" } else { ", " });
        let start = label.len();
        label.push_str(&index.symbol(parameter).signature);
        parameters.push(start..label.len());
    }
    label.push(')');
    if parameters.is_empty() && heading.is_some() {
        label.clone_from(&callee.signature);
    }
    let mut docs = Markup::default();
    callee.docs.iter().for_each(|text| docs.prose(text));
    Some(Signature { label, parameters, active, docs })
}
