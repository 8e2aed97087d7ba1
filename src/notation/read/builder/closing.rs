//! The ops that are due when something ends: an item, a conjunct, an alternative, a frame or a rule.
//!
//! Invariant: each of those ends only after the tighter ones within it.

use std::mem;

use super::DraftBuilder;
use crate::notation::Notation;
use crate::notation::diagnostic::Span;
use crate::notation::draft::Op;
use crate::notation::read::Result;
use crate::notation::read::frame::{GroupOpener, OpenGroup, Prefix};

impl DraftBuilder<'_> {
    pub(super) fn apply_prefixes(&mut self) {
        let frame = self.frames.last_mut().expect("a rule is being read");
        if frame.operators.take().is_none() {
            return;
        }
        for (prefix, span) in frame.prefixes.drain(..).rev() {
            let not = Op::Not(span.start..self.last.end);
            match prefix {
                Prefix::Not => self.ops.push(not),
                Prefix::Except => {
                    self.ops.extend([not, Op::And(2)]);
                    frame.items -= 1;
                }
                Prefix::Repeat(min, max) => self.ops.push(Op::Repeat { min, max }),
                Prefix::List(min, max) => self.ops.push(Op::List { min, max }),
            }
        }
    }

    /// `next` is the token that ends the conjunct, if the rule goes on.
    pub(super) fn end_conjunct(&mut self, next: Option<&Span>) -> Result {
        self.apply_prefixes();
        let allows_empty =
            !matches!(self.draft.notation, Notation::Fix | Notation::Abnf | Notation::Ebnf);
        let items = mem::take(&mut self.top().items);
        if !self.top().prefixes.is_empty() || items == 0 && !allows_empty {
            let error = match next {
                Some(next) => self.missing_item("before", next),
                None => self.missing_item("after", &self.last),
            };
            return Err(error.with_help("the empty string is written `\"\"`"));
        }
        self.ops.extend((items != 1).then_some(Op::Cat(items)));
        let minus = self.top().minus.take();
        self.ops.extend(minus.map(|start| Op::Not(start..self.last.end)));
        self.top().conjuncts += 1;
        Ok(())
    }

    pub(super) fn end_alternative(&mut self, next: Option<&Span>) -> Result {
        self.end_conjunct(next)?;
        let conjuncts = mem::take(&mut self.top().conjuncts);
        self.ops.extend((conjuncts > 1).then_some(Op::And(conjuncts)));
        self.top().alternatives += 1;
        if self.frames.len() == 1 {
            self.branches.end_alternative();
        }
        Ok(())
    }

    pub(super) fn close_frame(&mut self, next: Option<&Span>) -> Result {
        self.end_alternative(next)?;
        let OpenGroup { opener, alternatives, .. } =
            self.frames.pop().expect("a rule is being read");
        self.ops.extend((alternatives > 1).then_some(Op::Alt(alternatives)));
        match opener {
            GroupOpener::Rule => return Ok(()),
            GroupOpener::Bracket(']') => self.ops.push(Op::Repeat { min: 0, max: Some(1) }),
            GroupOpener::Bracket('}') => self.ops.push(Op::Repeat { min: 0, max: None }),
            GroupOpener::Bracket(_) => {}
            GroupOpener::Fix(name) => {
                self.variables.unbind(name);
                self.ops.push(Op::Fix(name));
            }
            GroupOpener::Value(name) => {
                self.bind(name);
                if let GroupOpener::Lets(names) = &mut self.top().opener {
                    names.push(name);
                }
                return Ok(());
            }
            GroupOpener::Lets(names) => {
                names.iter().for_each(|name| self.variables.unbind(name));
                self.ops.push(Op::Let(names));
            }
        }
        self.top().add_item();
        Ok(())
    }

    /// A binder reaches as far as it can, so it ends only with what encloses it.
    pub(super) fn close_binders(&mut self, next: &Span) -> Result {
        self.require_rule(next)?;
        while self.top().is_binder() {
            self.close_frame(Some(next))?;
        }
        Ok(())
    }

    pub(super) fn close_rule(&mut self) -> Result {
        while self.top().is_binder() {
            self.close_frame(None)?;
        }
        match self.top().opener {
            GroupOpener::Rule => self.close_frame(None),
            _ => Err(self.unclosed()),
        }
    }
}
