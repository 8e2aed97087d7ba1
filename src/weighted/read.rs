//! Text to expressions, with a stack of open parentheses in place of recursion.
//!
//! Invariant: every error has the span of the text at fault.

use std::mem;
use std::ops::Range;

use super::store::{Store, TermId};
use super::{Function, Result, Semiring, WeightError, WeightErrorKind};
use crate::{CharSet, Limit, Limits};

/// The longest run of letters that is taken for a misspelt name of a function.
const LONGEST_NAME: usize = 32;

pub(super) fn read<W: Semiring>(
    text: &str,
    functions: &[Function<W>],
    limits: Limits,
) -> Result<(Store<W>, TermId)> {
    let mut reader = ExpressionReader {
        text,
        start: 0,
        offset: 0,
        functions: functions.iter().cloned().chain(Function::standard()).collect(),
        store: Store::new(limits),
        group: Parenthesis::new(0, None),
        enclosing: Vec::new(),
    };
    let root = reader.all().map_err(|error| error.at(text, reader.start..reader.offset))?;
    Ok((reader.store, root))
}

/// An expression, and where it was written.
struct Written {
    id: TermId,
    span: Range<usize>,
}

enum WrittenFactor<W> {
    /// A left weight, and its offset. It covers the rest of the product.
    Weight(W, usize),
    Part(Written),
}

/// What has been read since an opening parenthesis, from the loosest operator to the tightest.
struct Parenthesis<W> {
    start: usize,
    function: Option<Function<W>>,
    arguments: Vec<TermId>,
    summands: Vec<Written>,
    tapes: Vec<Written>,
    factors: Vec<WrittenFactor<W>>,
    /// The last factor, while a postfix operator can still apply to it.
    last: Option<Written>,
}

impl<W> Parenthesis<W> {
    fn new(start: usize, function: Option<Function<W>>) -> Parenthesis<W> {
        let (arguments, summands, tapes, factors) = Default::default();
        Parenthesis { start, function, arguments, summands, tapes, factors, last: None }
    }
}

struct ExpressionReader<'a, W> {
    text: &'a str,
    /// The start of the token being read, which is where an error is unless it says otherwise.
    start: usize,
    offset: usize,
    functions: Vec<Function<W>>,
    store: Store<W>,
    group: Parenthesis<W>,
    enclosing: Vec<Parenthesis<W>>,
}

fn syntax<T>(message: &'static str) -> Result<T> {
    Err(WeightErrorKind::Syntax(message).into())
}

impl<'a, W: Semiring> ExpressionReader<'a, W> {
    fn all(&mut self) -> Result<TermId> {
        for tokens in 1.. {
            self.offset = self.text.len() - self.rest().trim_start().len();
            self.start = self.offset;
            if let Some(function) = self.function()? {
                self.open(Some(function))?;
            } else if let Some(symbol) = self.bump() {
                self.token(symbol)?;
            } else {
                break;
            }
            self.store.meter.limits().check(Limit::GrammarSize, tokens)?;
        }
        if !self.enclosing.is_empty() {
            let open = self.text[self.group.start..].find('(').unwrap_or(0);
            (self.start, self.offset) = (self.group.start, self.group.start + open + 1);
            return syntax("this `(` is never closed");
        }
        Ok(self.end_sum()?.id)
    }

    fn token(&mut self, symbol: char) -> Result<()> {
        match symbol {
            '(' => self.open(None),
            ')' => self.close(),
            ',' if self.group.function.is_some() => self.end_argument(),
            ',' => syntax(r"only a function has arguments; the letter is `\,`"),
            '+' => self.end_tuple(),
            '|' => self.end_product(),
            '.' => self.end_factor(),
            '<' => self.weight(),
            '*' => self.postfix(Store::star),
            '?' => self.postfix(|store, body| {
                let one = store.one(store[body].tapes)?;
                store.sum(vec![one, body])
            }),
            '{' if self.eat("+}") => self.postfix(Store::plus),
            '{' if self.eat("=}") => self.postfix(Store::copy),
            '{' => syntax(r"expected `{+}` or `{=}`; the letter is `\{`"),
            '>' | ']' | '}' => syntax("this closes nothing; a backslash makes it a letter"),
            _ => {
                let id = self.atom(symbol)?;
                self.push(Written { id, span: self.start..self.offset });
                Ok(())
            }
        }
    }

    fn atom(&mut self, symbol: char) -> Result<TermId> {
        let set = match symbol {
            'ε' => return self.store.one(1),
            '\\' if self.eat("e") => return self.store.one(1),
            '∅' => CharSet::empty(),
            '\\' if self.eat("z") => CharSet::empty(),
            '\\' => self.escape()?.into(),
            '[' => self.class()?,
            _ => symbol.into(),
        };
        self.store.set(set)
    }

    /// The character after a backslash.
    fn escape(&mut self) -> Result<char> {
        let backslash = self.offset - 1;
        let symbol = match self.bump() {
            Some('n') => Some('\n'),
            Some('r') => Some('\r'),
            Some('t') => Some('\t'),
            Some('u') if self.eat("{") => self
                .until('}')
                .and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?)),
            other => other.filter(|symbol| !symbol.is_ascii_alphanumeric()),
        };
        let Some(symbol) = symbol else {
            self.start = backslash;
            return syntax(
                r"expected `\n`, `\r`, `\t`, `\u{…}`, or a backslash before punctuation",
            );
        };
        Ok(symbol)
    }

    fn class(&mut self) -> Result<CharSet> {
        let is_negated = self.eat("^");
        let mut ranges = Vec::new();
        while !self.eat("]") {
            let start = self.offset;
            let low = self.member()?;
            let is_range = !self.rest().starts_with("-]") && self.eat("-");
            let high = if is_range { self.member()? } else { low };
            if high < low {
                self.start = start;
                return syntax("this range runs backwards");
            }
            ranges.push(low..=high);
        }
        let set = CharSet::from_iter(ranges);
        Ok(if is_negated { set.complement() } else { set })
    }

    fn member(&mut self) -> Result<char> {
        match self.bump() {
            Some('\\') => self.escape(),
            Some(symbol) => Ok(symbol),
            None => syntax("this `[` is never closed"),
        }
    }

    fn weight(&mut self) -> Result<()> {
        let Some(text) = self.until('>').map(str::trim) else {
            return syntax("this `<` is never closed");
        };
        let weight = W::read(text).ok_or_else(|| WeightErrorKind::NotAWeight(text.to_owned()))?;
        if self.group.last.is_some() {
            return self.postfix(|store, body| store.right(body, &weight));
        }
        self.group.factors.push(WrittenFactor::Weight(weight, self.start));
        Ok(())
    }

    /// Reads a name and its `(`, if they come next.
    fn function(&mut self) -> Result<Option<Function<W>>> {
        let rest = self.rest();
        let is_called =
            |name: &str| rest.strip_prefix(name).is_some_and(|rest| rest.starts_with('('));
        if let Some(function) = self.functions.iter().find(|function| is_called(function.name())) {
            self.offset += function.name().len() + 1;
            return Ok(Some(function.clone()));
        }
        // `Mean(a)` is more likely a function that these weights lack than four letters.
        if let [b'A'..=b'Z', b'a'..=b'z', ..] = rest.as_bytes() {
            let letters = rest.bytes().take(LONGEST_NAME).take_while(u8::is_ascii_alphanumeric);
            let name = &rest[..letters.count()];
            if is_called(name) {
                self.offset += name.len();
                let known = self.functions.iter().map(|known| known.name().to_owned()).collect();
                return Err(
                    WeightErrorKind::UnknownFunction { name: name.to_owned(), known }.into()
                );
            }
        }
        Ok(None)
    }

    fn open(&mut self, function: Option<Function<W>>) -> Result<()> {
        self.enclosing.push(mem::replace(&mut self.group, Parenthesis::new(self.start, function)));
        Ok(self.store.meter.limits().check(Limit::Nesting, self.enclosing.len() as u64)?)
    }

    fn close(&mut self) -> Result<()> {
        let Some(outer) = self.enclosing.pop() else { return syntax("this `)` closes nothing") };
        let span = self.group.start..self.offset;
        let id = if let Some(function) = self.group.function.take() {
            self.end_argument()?;
            let arguments = mem::take(&mut self.group.arguments);
            self.store.apply(&function, arguments).map_err(self.at(&span))?
        } else {
            self.end_sum()?.id
        };
        self.group = outer;
        self.push(Written { id, span });
        Ok(())
    }

    fn push(&mut self, part: Written) {
        self.group.factors.extend(self.group.last.replace(part).map(WrittenFactor::Part));
    }

    fn postfix(
        &mut self,
        build: impl FnOnce(&mut Store<W>, TermId) -> Result<TermId>,
    ) -> Result<()> {
        let body = self.operand()?;
        let span = body.span.start..self.offset;
        let id = build(&mut self.store, body.id).map_err(self.at(&span))?;
        self.push(Written { id, span });
        Ok(())
    }

    fn operand(&mut self) -> Result<Written> {
        self.group.last.take().map_or_else(|| syntax("expected an expression"), Ok)
    }

    fn end_factor(&mut self) -> Result<()> {
        let factor = WrittenFactor::Part(self.operand()?);
        self.group.factors.push(factor);
        Ok(())
    }

    fn end_product(&mut self) -> Result<()> {
        let mut product = self.operand()?;
        let factors = mem::take(&mut self.group.factors);
        let parts = factors.iter().filter_map(|factor| match factor {
            WrittenFactor::Part(part) => Some(part),
            WrittenFactor::Weight(..) => None,
        });
        self.check_tapes(parts.chain([&product]))?;
        for factor in factors.into_iter().rev() {
            let (id, start) = match factor {
                WrittenFactor::Weight(weight, start) => {
                    (self.store.left(&weight, product.id), start)
                }
                WrittenFactor::Part(head) => {
                    (self.store.product(head.id, product.id), head.span.start)
                }
            };
            product.span.start = start;
            product.id = id.map_err(self.at(&product.span))?;
        }
        self.group.tapes.push(product);
        Ok(())
    }

    fn end_tuple(&mut self) -> Result<()> {
        self.end_product()?;
        let mut tuple = self.group.tapes.pop().expect("a product has just ended");
        while let Some(first) = self.group.tapes.pop() {
            tuple.span.start = first.span.start;
            tuple.id = self.store.tuple(first.id, tuple.id).map_err(self.at(&tuple.span))?;
        }
        self.group.summands.push(tuple);
        Ok(())
    }

    fn end_sum(&mut self) -> Result<Written> {
        self.end_tuple()?;
        let parts = mem::take(&mut self.group.summands);
        self.check_tapes(parts.iter())?;
        let span = parts[0].span.start..parts[parts.len() - 1].span.end;
        let id =
            self.store.sum(parts.iter().map(|part| part.id).collect()).map_err(self.at(&span))?;
        Ok(Written { id, span })
    }

    fn end_argument(&mut self) -> Result<()> {
        let argument = self.end_sum()?;
        self.store.check_one_tape(argument.id).map_err(self.at(&argument.span))?;
        self.group.arguments.push(argument.id);
        Ok(())
    }

    /// Blames the first part whose tapes differ from those before it.
    fn check_tapes<'p>(&self, mut parts: impl Iterator<Item = &'p Written>) -> Result<()> {
        let Some(first) = parts.next() else { return Ok(()) };
        parts.try_for_each(|part| {
            self.store.check_same_tapes(first.id, part.id).map_err(self.at(&part.span))
        })
    }

    fn at(&self, span: &Range<usize>) -> impl FnOnce(WeightError) -> WeightError {
        move |error| error.at(self.text, span.clone())
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn bump(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|symbol| self.offset += symbol.len_utf8())
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest().strip_prefix(prefix).inspect(|_| self.offset += prefix.len()).is_some()
    }

    /// Reads through the next `end`, and returns what came before it.
    fn until(&mut self, end: char) -> Option<&'a str> {
        let (inside, _) = self.rest().split_once(end)?;
        self.offset += inside.len() + end.len_utf8();
        Some(inside)
    }
}
