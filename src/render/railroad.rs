//! Railroad diagrams of a grammar, as one SVG image.
//!
//! Invariant: no diagram is deeper than [`DEEPEST`], since drawing recurses. What lies deeper gets
//! a diagram of its own.

use railroad::{
    Choice, Comment, Diagram, Empty, LabeledBox, Link, Node, NonTerminal, Optional, Repeat,
    Sequence, SimpleEnd, SimpleStart, Stack, Terminal, VerticalGrid,
};

use crate::grammar::Grammar;
use crate::grammar::names::Names;
use crate::grammar::plain::Plain;
use crate::limits::{Limit, LimitError, Limits};
use crate::term::print::{Token, leading_literal};
use crate::term::{Kind, Term};
use crate::text::Escaped;

const DEEPEST: usize = 10;
/// A sequence that is wider than this many pixels goes on in a row beneath.
const WIDEST: i64 = 800;
/// A longer string is split among several boxes. A name or a class is cut at twice this length.
const LONGEST_LABEL: usize = 48;
/// The SVG of one constructor takes about this many bytes, while it is drawn.
const BYTES_PER_CONSTRUCTOR: u64 = 1_024;

const STYLE: &str = "
svg.railroad { background-color: white; }
svg.railroad rect.railroad_canvas { stroke: none; fill: white; }
svg.railroad path { stroke: #333; stroke-width: 2px; fill: none; }
svg.railroad rect { stroke: #333; stroke-width: 2px; fill: #fdf3d0; }
svg.railroad text { font-family: monospace; font-size: 14px; text-anchor: middle; white-space: pre; }
svg.railroad text.comment { font-size: 12px; }
svg.railroad g.nonterminal rect { fill: #dfeaf7; }
svg.railroad g.labeledbox > rect { stroke: #888; stroke-width: 1px; stroke-dasharray: 4px; fill: none; }
";

type Drawing = Box<dyn Node>;

impl Grammar {
    /// A railroad diagram of each rule, the start first, in one SVG image. A name links to its rule.
    ///
    /// ```
    /// use fixre::{Grammar, Limits};
    ///
    /// let grammar: Grammar = r#"list = "<" list* ">""#.parse()?;
    /// assert!(grammar.to_svg(Limits::default())?.contains("&lt;"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_svg(&self, limits: Limits) -> Result<String, LimitError> {
        let shallow = |plain: &mut Plain, term: Term| {
            if is_deeper(&term, DEEPEST) { plain.add(|_| term) } else { term }
        };
        let plain = Plain::new(self, shallow, limits)?;
        let size: u64 = plain.rules.iter().flat_map(|rule| &rule.body).map(Term::size).sum();
        limits.check(Limit::Memory, size.saturating_mul(BYTES_PER_CONSTRUCTOR))?;
        let mut unique = Names::default();
        let names =
            plain.rules.iter().map(|rule| unique.unique(&cut(&Escaped(&rule.name).to_string())));
        let artist = Artist { plain: &plain, names: names.collect() };
        let rules =
            plain.in_order(self.start().index()).map(|(index, body)| artist.rule(index, body));
        let mut diagram = Diagram::new(VerticalGrid::new(rules.collect()));
        diagram.add_css(STYLE);
        // Without these a browser shrinks a long image to fit its window.
        let (width, height) = (diagram.width(), diagram.height());
        diagram.attr("width".into()).or_insert(width.to_string());
        diagram.attr("height".into()).or_insert(height.to_string());
        Ok(diagram.to_string())
    }
}

fn is_deeper(term: &Term, depth: usize) -> bool {
    term.size() > depth as u64 && (depth == 0 || term.children().any(|it| is_deeper(it, depth - 1)))
}

struct Artist<'a> {
    plain: &'a Plain,
    names: Vec<String>,
}

impl Artist<'_> {
    fn rule(&self, index: usize, body: &Term) -> Drawing {
        let track: Vec<Drawing> = vec![Box::new(SimpleStart), self.draw(body), Box::new(SimpleEnd)];
        let mut title = Comment::new(self.names[index].clone());
        title.attr("font-weight".into()).or_insert("bold".into());
        let mut rule = LabeledBox::new(Sequence::new(track), title);
        rule.attr("id".into()).or_insert(format!("rule-{index}"));
        Box::new(rule)
    }

    fn draw(&self, term: &Term) -> Drawing {
        match term.kind() {
            Kind::Eps => Box::new(Empty),
            Kind::Null => Box::new(Terminal::new("∅".into())),
            Kind::Full => self.repeat(&Term::any(), 0, None),
            Kind::Set(set) if set.is_full() => Box::new(Terminal::new("any character".into())),
            Kind::Set(_) => Box::new(Terminal::new(cut(&term.to_string()))),
            Kind::Var(var) => {
                let name = NonTerminal::new(self.names[var.index()].clone());
                match self.plain.rules[var.index()].body {
                    Some(_) => Box::new(Link::new(name, format!("#rule-{}", var.index()))),
                    None => Box::new(name),
                }
            }
            Kind::Cat(items) => self.sequence(items),
            Kind::Alt(items) => {
                Box::new(Choice::new(items.iter().map(|item| self.draw(item)).collect()))
            }
            Kind::And(items) => self.intersection(items),
            Kind::Not(body) => labelled(self.draw(body), "anything but"),
            Kind::Star(body) => self.repeat(body, 0, None),
            Kind::Repeat { body, min, max } => self.repeat(body, *min, *max),
            Kind::Let { .. } | Kind::Fix { .. } => unreachable!("binders have become rules"),
        }
    }

    fn sequence(&self, mut items: &[Term]) -> Drawing {
        let (mut rows, mut row, mut width) = (Vec::new(), Vec::new(), 0);
        while let Some(first) = items.first() {
            let (length, drawing): (usize, Drawing) =
                match leading_literal(&items[..items.len().min(LONGEST_LABEL)]) {
                    Some((text, ignore_case)) => (
                        text.chars().count(),
                        Box::new(Terminal::new(Token::Literal { text, ignore_case }.to_string())),
                    ),
                    None => (1, self.draw(first)),
                };
            items = &items[length..];
            let own = drawing.compute_geometry().width;
            if !row.is_empty() && width + own > WIDEST {
                rows.push(Sequence::new(std::mem::take(&mut row)));
                width = 0;
            }
            width += own;
            row.push(drawing);
        }
        if rows.is_empty() {
            return Box::new(Sequence::new(row));
        }
        rows.push(Sequence::new(row));
        Box::new(Stack::new(rows))
    }

    /// The track runs through the first part. The others are conditions, drawn above it.
    fn intersection(&self, items: &[Term]) -> Drawing {
        let conditions = items[1..].iter().map(|item| match item.kind() {
            Kind::Not(body) => labelled(self.draw(body), "if not"),
            _ => labelled(self.draw(item), "if also"),
        });
        Box::new(LabeledBox::new(self.draw(&items[0]), VerticalGrid::new(conditions.collect())))
    }

    fn repeat(&self, body: &Term, min: u32, max: Option<u32>) -> Drawing {
        let body = self.draw(body);
        let counted = |body, count: String| Box::new(Repeat::new(body, Comment::new(count)));
        let repeated: Drawing = match (min, max) {
            (_, Some(1)) => body,
            (0 | 1, None) => Box::new(Repeat::new(body, Empty)),
            (_, None) => counted(body, format!("{min} or more")),
            (_, Some(max)) if min == max => counted(body, format!("{min} times")),
            (_, Some(max)) => counted(body, format!("{} to {max}", min.max(1))),
        };
        if min == 0 { Box::new(Optional::new(repeated)) } else { repeated }
    }
}

fn labelled(drawing: Drawing, label: &str) -> Drawing {
    Box::new(LabeledBox::new(drawing, Comment::new(label.into())))
}

fn cut(label: &str) -> String {
    match label.char_indices().nth(2 * LONGEST_LABEL) {
        Some((end, _)) => format!("{}…", &label[..end]),
        None => label.into(),
    }
}
