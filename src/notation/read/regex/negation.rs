//! A way round a fault of `regex-syntax`: the negation of a class that has both U+D7FF and U+E000,
//! in ranges of their own, has them as well. Its difference of classes is sound.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, ClassBracketed, ClassSetItem, ClassUnicode};
use regex_syntax::hir::{Class, Hir, HirKind};

/// Whether `hir`, which `pattern` gave, may show the fault.
pub(super) fn is_suspect(pattern: &str, hir: &Hir) -> bool {
    if !pattern.contains("[^") && !pattern.contains(r"\P") && !pattern.contains("!=") {
        return false;
    }
    let (mut pending, mut has_gap) = (vec![hir], false);
    while let Some(hir) = pending.pop() {
        pending.extend(hir.kind().subs());
        if let HirKind::Class(Class::Unicode(class)) = hir.kind() {
            has_gap |= class.iter().any(|it| (it.start(), it.end()) == ('\u{D7FF}', '\u{E000}'));
        }
    }
    let edges = ["d7ff", "e000", "\u{D7FF}", "\u{E000}"];
    has_gap || edges.iter().any(|edge| pattern.to_ascii_lowercase().contains(edge))
}

/// `pattern` with each negated class written as a difference.
pub(super) fn as_differences(pattern: &str) -> Option<String> {
    let ast = ast::parse::ParserBuilder::new().octal(true).build().parse(pattern).ok()?;
    let Ok(mut edits) = ast::visit(&ast, Edits { pattern, all: Vec::new() });
    edits.sort_by_key(|&(start, end, _)| (start, end));
    let (mut text, mut copied) = (String::new(), 0);
    for (start, end, replacement) in edits {
        text.extend([&pattern[copied..start], &replacement]);
        copied = end;
    }
    Some(text + &pattern[copied..])
}

/// The start, the end and the replacement of each piece that changes.
struct Edits<'p> {
    pattern: &'p str,
    all: Vec<(usize, usize, String)>,
}

impl Edits<'_> {
    fn bracketed(&mut self, class: &ClassBracketed) {
        let (start, end) = (class.span.start.offset, class.span.end.offset);
        let Some(caret) = self.pattern[start..end].find('^').filter(|_| class.negated) else {
            return;
        };
        let inside = start + caret + 1;
        let escape = if self.pattern[inside..].starts_with('^') { r"\" } else { "" };
        self.all.push((start, inside, format!(r"[\x00-\x{{10FFFF}}--[{escape}")));
        self.all.push((end - 1, end, "]]".into()));
    }

    fn named(&mut self, class: &ClassUnicode) {
        let (start, end) = (class.span.start.offset, class.span.end.offset);
        if class.is_negated() {
            let (letter, name) =
                (if class.negated { 'p' } else { 'P' }, &self.pattern[start + 2..end]);
            self.all.push((start, end, format!(r"[\x00-\x{{10FFFF}}--\{letter}{name}]")));
        }
    }
}

impl ast::Visitor for Edits<'_> {
    type Output = Vec<(usize, usize, String)>;
    type Err = Infallible;

    fn finish(self) -> Result<Self::Output, Infallible> {
        Ok(self.all)
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Infallible> {
        match ast {
            Ast::ClassBracketed(class) => self.bracketed(class),
            Ast::ClassUnicode(class) => self.named(class),
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Bracketed(class) => self.bracketed(class),
            ClassSetItem::Unicode(class) => self.named(class),
            _ => {}
        }
        Ok(())
    }
}
