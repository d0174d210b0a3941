//! The pieces of model text in an XML file, for editors.

use ananke_syntax::Token;

use super::model::Model;
use super::text::Text;

/// What a piece of text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Globals,
    Parameters,
    Locals,
    Invariant,
    Select,
    Guard,
    Sync,
    Updates,
    Query,
}

impl Model {
    pub fn parts(&self) -> Vec<(Role, &Text)> {
        let globals = self.declarations.iter().chain(&self.system);
        let mut parts: Vec<_> = globals.map(|text| (Role::Globals, text)).collect();
        for template in &self.templates {
            parts.push((Role::Parameters, &template.parameters));
            parts.extend(template.declarations.iter().map(|text| (Role::Locals, text)));
            let conditions = template.locations.iter().flat_map(|it| [&it.invariant, &it.rate]);
            parts.extend(conditions.map(|text| (Role::Invariant, text)));
            for edge in &template.edges {
                parts.extend([
                    (Role::Select, &edge.select),
                    (Role::Guard, &edge.guard),
                    (Role::Sync, &edge.sync),
                    (Role::Updates, &edge.updates),
                    (Role::Guard, &edge.probability),
                ]);
            }
        }
        parts.extend(self.queries.iter().map(|query| (Role::Query, &query.formula)));
        parts
    }
}

impl Text {
    /// The tokens before a place in the file, with their own places there.
    pub fn tokens_before(&self, offset: u32) -> Vec<Token> {
        let tokens = ananke_syntax::lex(&self.decoded[..self.decoded_before(offset)]);
        tokens.into_iter().map(|token| Token { span: self.locate(token.span), ..token }).collect()
    }
}
