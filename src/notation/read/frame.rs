//! What is open while a rule is being read: brackets, binders and their variables.

use hashbrown::HashMap;

use crate::notation::diagnostic::Span;

/// An expression that has been opened and not yet closed.
pub(super) struct OpenGroup<'a> {
    pub opener: GroupOpener<'a>,
    pub span: Span,
    /// The counts of what is finished, at each level of precedence.
    pub alternatives: usize,
    pub conjuncts: usize,
    pub items: usize,
    /// Where the `-` before this conjunct stands.
    pub minus: Option<usize>,
    /// They apply to the next item, once that has all its postfixes.
    pub prefixes: Vec<(Prefix, Span)>,
    /// The number of operators on the latest item, if it can still take a postfix.
    pub operators: Option<usize>,
}

pub(super) enum GroupOpener<'a> {
    Rule,
    /// A bracket that this symbol closes: `)` groups, `]` is optional and `}` repeats.
    Bracket(char),
    Fix(&'a str),
    /// The value of this name. The frame beneath is the `Lets` that it will join.
    Value(&'a str),
    /// The body of a chain of `let`s.
    Lets(Vec<&'a str>),
}

pub(super) enum Prefix {
    Not,
    /// A difference that binds more tightly than a sequence.
    Except,
    Repeat(u32, Option<u32>),
    List(u32, Option<u32>),
}

/// The variables in scope.
#[derive(Default)]
pub(super) struct Variables<'a> {
    /// For each name, the positions of those that have it, counted from the outermost.
    positions: HashMap<&'a str, Vec<usize>>,
    count: usize,
}

impl<'a> OpenGroup<'a> {
    pub(super) fn new(opener: GroupOpener<'a>, span: Span) -> OpenGroup<'a> {
        let (alternatives, conjuncts, items, minus, prefixes, operators) = Default::default();
        OpenGroup { opener, span, alternatives, conjuncts, items, minus, prefixes, operators }
    }

    pub(super) fn add_item(&mut self) {
        self.items += 1;
        self.operators = Some(0);
    }

    pub(super) fn is_binder(&self) -> bool {
        matches!(self.opener, GroupOpener::Fix(_) | GroupOpener::Lets(_))
    }

    pub(super) fn is_empty_let(&self) -> bool {
        let parts = self.alternatives + self.conjuncts + self.items + self.prefixes.len();
        parts == 0 && matches!(self.opener, GroupOpener::Lets(_))
    }
}

impl<'a> Variables<'a> {
    pub(super) fn bind(&mut self, name: &'a str) {
        self.positions.entry(name).or_default().push(self.count);
        self.count += 1;
    }

    pub(super) fn unbind(&mut self, name: &str) {
        self.positions.get_mut(name).and_then(Vec::pop);
        self.count -= 1;
    }

    /// The de Bruijn index of the nearest variable of this name.
    pub(super) fn index(&self, name: &str) -> Option<usize> {
        self.positions.get(name)?.last().map(|position| self.count - 1 - position)
    }
}
