//! Parse trees as indented text, as S-expressions, and in DOT.
//!
//! Invariant: the output is linear in the size of the tree and its text, however deep the tree is.

use std::borrow::Cow;
use std::fmt::{self, Write};

use super::dot::{Digraph, DotShape};
use crate::text::{Escaped, write_escaped};
use crate::tree::{Event, Node, OwnedTree, Tree};

/// A line is indented by at most this many levels. A deeper one starts with its depth.
const DEEPEST_INDENT: usize = 60;

impl Tree<'_> {
    /// A drawing in Graphviz's DOT language, with the text as leaves.
    pub fn to_dot(&self) -> String {
        let mut graph = Digraph::tree();
        let (mut open, mut count) = (Vec::new(), 0);
        for event in self.root().walk() {
            match event {
                Event::Enter(node) => graph.node(count, &title(node), DotShape::Rounded),
                Event::Text(_) if open.is_empty() => continue,
                Event::Text(bytes) => {
                    graph.node(count, &Literal(bytes).to_string(), DotShape::Plain)
                }
                Event::Leave(_) => {
                    open.pop();
                    continue;
                }
            }
            if let Some(&parent) = open.last() {
                graph.edge(parent, count, None);
            }
            open.extend(matches!(event, Event::Enter(_)).then_some(count));
            count += 1;
        }
        graph.finish()
    }
}

impl fmt::Display for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(f)
    }
}

impl fmt::Display for OwnedTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(f)
    }
}

impl Node<'_, '_> {
    /// The subtree as an S-expression on one line. A leaf has its text, and other text is left out.
    ///
    /// ```
    /// use fixre::Parser;
    ///
    /// let parser = Parser::new(&r#"sum = sum "+" n | n; n = [0-9]"#.parse()?)?;
    /// assert_eq!(parser.parse("1+2")?.root().to_sexp(), r#"(sum (sum (n "1")) (n "2"))"#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[expect(clippy::missing_panics_doc, reason = "a string takes any text")]
    pub fn to_sexp(self) -> String {
        let mut sexp = String::new();
        for event in self.walk() {
            let gap = if sexp.is_empty() { "" } else { " " };
            let written = match event {
                Event::Enter(node) if node.is_leaf() => {
                    write!(sexp, "{gap}({} {}", Atom(&title(node)), Literal(node.bytes()))
                }
                Event::Enter(node) => write!(sexp, "{gap}({}", Atom(&title(node))),
                Event::Text(_) => Ok(()),
                Event::Leave(_) => sexp.write_char(')'),
            };
            written.expect("a string takes any text");
        }
        sexp
    }

    /// The subtree as it prints, but with its spans in another unit, which `offset` gives for bytes.
    ///
    /// ```
    /// let (parser, text) = (fixre::Parser::new(&"word = .+".parse()?)?, "été");
    /// let outline = parser.parse(text)?.root().to_outline(|bytes| text[..bytes].chars().count());
    /// assert_eq!(outline, r#"word 0..3 "été""#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[expect(clippy::missing_panics_doc, reason = "a string takes any text")]
    pub fn to_outline(self, offset: impl Fn(usize) -> usize) -> String {
        let mut outline = String::new();
        write_outline(&mut outline, self, offset).expect("a string takes any text");
        outline
    }
}

/// The name of a node, and its label if it has one, as in `expr:add`.
fn title<'t>(node: Node<'t, '_>) -> Cow<'t, str> {
    node.label().map_or(node.name().into(), |label| format!("{}:{label}", node.name()).into())
}

/// Shows a name as one atom of an S-expression, in quotes if it has to be.
struct Atom<'a>(&'a str);

impl fmt::Display for Atom<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_plain = |symbol: char| symbol.is_alphanumeric() || "_-.:".contains(symbol);
        match !self.0.is_empty() && self.0.chars().all(is_plain) {
            true => f.write_str(self.0),
            false => Literal(self.0.as_bytes()).fmt(f),
        }
    }
}

/// One line for each node, with its text if it is a leaf, and one for each text between nodes.
impl fmt::Display for Node<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_outline(f, *self, |offset| offset)
    }
}

fn write_outline(
    f: &mut impl Write,
    root: Node<'_, '_>,
    offset: impl Fn(usize) -> usize,
) -> fmt::Result {
    let (mut depth, mut is_in_leaf) = (0, false);
    for event in root.walk() {
        match event {
            Event::Enter(node) => {
                start_line(f, depth)?;
                let span = offset(node.span().start)..offset(node.span().end);
                write!(f, "{} {span:?}", Escaped(&title(node)))?;
                (depth, is_in_leaf) = (depth + 1, node.is_leaf());
                if is_in_leaf {
                    write!(f, " {}", Literal(node.bytes()))?;
                }
            }
            Event::Text(_) if is_in_leaf || depth == 0 => {}
            Event::Text(bytes) => {
                start_line(f, depth)?;
                write!(f, "{}", Literal(bytes))?;
            }
            Event::Leave(_) => (depth, is_in_leaf) = (depth - 1, false),
        }
    }
    Ok(())
}

fn start_line(f: &mut impl Write, depth: usize) -> fmt::Result {
    const INDENT: &str = match str::from_utf8(&[b' '; 2 * DEEPEST_INDENT]) {
        Ok(spaces) => spaces,
        Err(_) => unreachable!(),
    };
    match depth {
        0 => Ok(()),
        1..=DEEPEST_INDENT => write!(f, "\n{}", &INDENT[..2 * depth]),
        _ => write!(f, "\n{INDENT}[{depth}] "),
    }
}

/// Shows bytes in quotes, with an escape for each that is not UTF-8.
struct Literal<'a>(&'a [u8]);

impl fmt::Display for Literal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for chunk in self.0.utf8_chunks() {
            chunk.valid().chars().try_for_each(|symbol| write_escaped(f, symbol, "\"\\"))?;
            chunk.invalid().iter().try_for_each(|byte| write!(f, "\\x{byte:02X}"))?;
        }
        f.write_char('"')
    }
}
