//! A grammar within a document: the fenced blocks of Markdown, or the rules in the text of an RFC.
//!
//! Invariant: an excerpt is the document with all else blanked byte for byte, so a span means the
//! same in both.

use hashbrown::HashSet;

use super::diagnostic::{Diagnostic, Problem, Setting, Span};
use super::{Document, Notation, clues, read};
use crate::limits::Limits;

/// An RFC says what it is within this many lines.
const FRONT_MATTER: usize = 40;
/// A fence of CommonMark has at least this many marks.
const SHORTEST_FENCE: usize = 3;

pub(super) struct GrammarExcerpt {
    pub text: String,
    /// What the document says that the grammar is in. It counts as an extension would.
    pub notation: Option<Notation>,
    pub diagnostics: Vec<Diagnostic>,
}

/// A line without its end, and where it starts.
type Line<'a> = (usize, &'a str);

impl GrammarExcerpt {
    /// The grammar within `document`, unless that is nothing but a grammar.
    pub(super) fn of(document: &Document, limits: Limits) -> Option<GrammarExcerpt> {
        let text = document.text();
        document.extension().is_none().then_some(())?;
        let is_front = |line: &str| {
            ["Request for Comments:", "Internet-Draft ", "INTERNET-DRAFT "]
                .iter()
                .any(|it| line.trim_start().starts_with(it))
        };
        let is_markdown = matches!(document.suffix().as_deref(), Some("md" | "markdown" | "mdx"));
        if is_markdown || text.starts_with("```") || text.contains("\n```") {
            Some(markdown(text, document.notation))
        } else {
            // A page header names the draft too, but only the front page starts with it.
            let front = text.lines().filter(|line| !line.trim().is_empty()).take(FRONT_MATTER);
            let mut front = front.take_while(|line| clues::head(line).is_none());
            front.any(is_front).then(|| rfc(text, limits))
        }
    }

    fn new(
        text: &str,
        kept: &[Span],
        notation: Option<Notation>,
        diagnostics: Vec<Diagnostic>,
    ) -> GrammarExcerpt {
        let mut excerpt = String::with_capacity(text.len());
        for span in kept.iter().chain([&(text.len()..text.len())]) {
            let blanked = text[excerpt.len()..span.start]
                .bytes()
                .map(|it| if it == b'\n' { '\n' } else { ' ' });
            excerpt.extend(blanked);
            excerpt += &text[span.clone()];
        }
        GrammarExcerpt { text: excerpt, notation, diagnostics }
    }
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    text.split('\n').scan(0, |at, line| Some((std::mem::replace(at, *at + line.len() + 1), line)))
}

/// The blocks that are marked with one notation or, if none is marked, those that start with a rule.
fn markdown(text: &str, asked: Option<Notation>) -> GrammarExcerpt {
    let (mut blocks, mut lines) = (Vec::new(), lines(text));
    while let Some((at, line)) = lines.next() {
        let opener = line.trim_start();
        let Some(mark) = ['`', '~'].into_iter().find(|&it| opener.starts_with(it)) else {
            continue;
        };
        let (fence, info) = opener.split_at(opener.len() - opener.trim_start_matches(mark).len());
        if fence.len() >= SHORTEST_FENCE && !info.contains('`') {
            let closes = |(_, line): &Line<'_>| {
                line.trim().starts_with(fence) && line.trim().chars().all(|it| it == mark)
            };
            let end = lines.find(closes).map_or(text.len(), |(at, _)| at);
            let tag = info
                .split(|it: char| !it.is_alphanumeric())
                .find(|it| !it.is_empty())
                .unwrap_or_default();
            blocks.push((tag.to_ascii_lowercase(), at..at + line.len(), at + line.len()..end));
        }
    }
    let named =
        |tag: &str| Notation::from_extension(if tag.starts_with("antlr") { "g4" } else { tag });
    let mut marked = blocks.iter().filter_map(|(tag, ..)| named(tag));
    let notation =
        asked.filter(|&it| marked.clone().any(|other| other == it)).or_else(|| marked.next());
    let starts_with_rule = |body: &Span| {
        let is_code =
            |line: &&str| line.starts_with(|it: char| it.is_alphanumeric() || "<[".contains(it));
        text[body.clone()]
            .lines()
            .map(str::trim_start)
            .find(is_code)
            .and_then(clues::head)
            .is_some()
    };
    let (mut kept, mut diagnostics) = (Vec::new(), Vec::new());
    for (tag, fence, body) in &blocks {
        let is_plain =
            ["", "text", "txt", "plain", "grammar"].contains(&&**tag) && starts_with_rule(body);
        if notation.map_or(is_plain, |it| named(tag) == Some(it)) {
            kept.push(body.clone());
        } else if (is_plain || named(tag).is_some()) && diagnostics.is_empty() {
            let message = "this block is passed over, since it is not marked as the others are";
            diagnostics.push(Diagnostic::guess(fence.clone(), message));
        }
    }
    if kept.is_empty() {
        let error =
            Diagnostic::error(Problem::Syntax, "this Markdown has no fenced block with a grammar");
        diagnostics.push(error.with_help("mark each block with its notation, as in ```abnf"));
    }
    GrammarExcerpt::new(text, &kept, notation, diagnostics)
}

/// The well-formed rules of ABNF, each once: an RFC may collect them again in an appendix, and in
/// other words. Then that has the last word.
fn rfc(text: &str, limits: Limits) -> GrammarExcerpt {
    let (mut rules, mut diagnostics) = (candidates(text), Vec::new());
    rules.retain_mut(|rule| rule.trim(text, limits, &mut diagnostics));
    let collected = || rules.iter().filter(|rule| rule.is_collected);
    let names: HashSet<_> = collected().map(|rule| rule.name.to_ascii_lowercase()).collect();
    let wordings: HashSet<_> = collected().map(|rule| rule.wording(text)).collect();
    let (mut kept, mut seen) = (Vec::new(), HashSet::new());
    for rule in &rules {
        let wording = rule.wording(text);
        let counts =
            wordings.contains(&wording) || !names.contains(&rule.name.to_ascii_lowercase());
        if counts && seen.insert(wording) {
            kept.extend_from_slice(&rule.lines);
        }
    }
    let message =
        "the first rule of the document is taken for the start, though it may be an example";
    let doubt = |first: &Span| Diagnostic::guess(first.clone(), message).settled_by(Setting::Start);
    diagnostics.extend(kept.first().map(doubt));
    GrammarExcerpt::new(text, &kept, Some(Notation::Abnf), diagnostics)
}

/// What looks like a rule, in the text of an RFC.
struct RfcRule<'a> {
    name: &'a str,
    lines: Vec<Span>,
    /// How many of its lines come before its last page break, if it has one.
    before_break: Option<usize>,
    /// Whether it stands under a heading such as "Collected ABNF".
    is_collected: bool,
}

impl RfcRule<'_> {
    /// Whether the rule is well formed, if need be without what follows a page break: a paragraph
    /// at the top of a page may be indented as its next line would be.
    fn trim(&mut self, text: &str, limits: Limits, found: &mut Vec<Diagnostic>) -> bool {
        let is_well_formed = |&count: &usize| {
            let source = &text[self.lines[0].start..self.lines[count - 1].end];
            !read::draft(Notation::Abnf, source, limits, read::Choices::default()).has_errors()
        };
        let mut counts = [self.lines.len()].into_iter().chain(self.before_break);
        let count = counts.find(is_well_formed).unwrap_or(0);
        // What has no name of ABNF, such as `T.path = …`, is plainly not a rule.
        if let Some(line) = self.lines.get(count).filter(|_| !self.name.contains(['.', '_'])) {
            let message = "this is not well-formed ABNF, so it is passed over";
            found.push(Diagnostic::guess(line.clone(), message));
        }
        self.lines.truncate(count);
        count > 0
    }

    fn wording(&self, text: &str) -> String {
        self.lines.iter().flat_map(|line| essence(&text[line.clone()])).collect()
    }
}

/// A line of ABNF without its comment, and without the blanks outside its strings.
fn essence(line: &str) -> impl Iterator<Item = char> {
    let symbols = line.chars().scan(false, |is_quoted, symbol| {
        *is_quoted ^= symbol == '"';
        (*is_quoted || symbol != ';').then_some((*is_quoted, symbol))
    });
    symbols.filter(|&(is_quoted, symbol)| is_quoted || !symbol.is_whitespace()).map(|it| it.1)
}

/// Each `name = …` that is not within a paragraph, with what is indented under it.
fn candidates(text: &str) -> Vec<RfcRule<'_>> {
    let (mut rules, mut is_collected) = (Vec::<RfcRule<'_>>::new(), false);
    // The margin of the rule that may go on, and what has come since its last line.
    let (mut open, mut has_blank, mut has_page_break) = (None, true, false);
    for (at, line) in lines(text) {
        let (content, span) = (line.trim(), at..at + line.len());
        let margin = line.len() - line.trim_start().len();
        if content.is_empty() || read::is_page_break(content) {
            (has_blank, has_page_break) = (true, has_page_break || !content.is_empty());
            continue;
        }
        let is_unfinished = |line: &Span| essence(&text[line.clone()]).last() == Some('/');
        let is_unfinished =
            || rules.last().and_then(|rule| rule.lines.last()).is_some_and(is_unfinished);
        let may_go_on = !has_blank
            || has_page_break
            || open.is_some() && is_unfinished()
            || content.starts_with(['/', ';', ')', ']']);
        let head = clues::head(content).filter(|&(name, sign)| sign == "=" && !name.ends_with('.'));
        if margin == 0 && head.is_none() {
            is_collected = content.contains("Collected ");
        }
        match (head, rules.last_mut(), open) {
            (Some((name, _)), ..) if has_blank || open.is_some() => {
                rules.push(RfcRule { name, lines: vec![span], before_break: None, is_collected });
                open = Some(margin);
            }
            (_, Some(rule), Some(own)) if margin > own && may_go_on => {
                rule.before_break =
                    has_page_break.then_some(rule.lines.len()).or(rule.before_break);
                rule.lines.push(span);
            }
            _ => open = None,
        }
        // A rule may follow a comment, or the words that introduce it.
        (has_blank, has_page_break) =
            (open.is_none() && (content.starts_with(';') || content.ends_with(':')), false);
    }
    rules
}
