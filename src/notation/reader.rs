//! Reading a grammar, with options: from documents to drafts, to rules, to a checked grammar.

use std::path::Path;

use bumpalo::Bump;

use super::assemble::{Layout, assemble};
use super::diagnostic::{Diagnostic, Problem, ReadError, Setting};
use super::draft::{Draft, Op, TokenMark};
use super::excerpt::GrammarExcerpt;
use super::lexing::Lexing;
use super::link::{Linker, RuleSlot};
use super::lint::Lint;
use super::resolve::Resolver;
use super::spacing::Spacing;
use super::{Document, Notation, detect, family, foreign, read, start, words};
use crate::grammar::Grammar;
use crate::limits::Limits;
use crate::term::Term;

/// Reads grammars in any notation.
///
/// ```
/// use fixre::notation::{Document, Reader};
///
/// let numbers = Document::new("port = 1*5DIGIT").named("numbers.abnf");
/// let hosts = Document::new("label = 1*ALPHA\nhost = label [\":\" port]").named("hosts.abnf");
/// let grammar = Reader::new().start("host").with(numbers).read(hosts)?;
/// assert_eq!(grammar[grammar.start()].name(), "host");
/// # Ok::<(), fixre::notation::ReadError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    start: Option<String>,
    others: Vec<Document>,
    implicit_space: bool,
    lexer: bool,
    abstract_tokens: bool,
    choices: read::Choices,
    limits: Limits,
}

/// All that [`Reader::check`] finds out about a document.
#[derive(Clone, Debug)]
pub struct Report {
    grammar: Option<Grammar>,
    notation: Notation,
    start: Option<String>,
    start_is_guessed: bool,
    rule_count: usize,
    abstract_tokens: Vec<String>,
    diagnostics: Vec<Diagnostic>,
}

impl Reader {
    /// A reader with no option set, and the default limits.
    pub fn new() -> Reader {
        Reader::default()
    }

    /// Picks the start rule. The default is `root` in GBNF, a rule that ends in `EOF` in ANTLR,
    /// and otherwise the first rule that is neither just prose nor part of the lexer.
    #[must_use]
    pub fn start(self, rule: &str) -> Reader {
        Reader { start: Some(rule.into()), ..self }
    }

    /// Adds a grammar whose rules fill undefined names and prose references. It may be in another
    /// notation. Its own names keep their meaning, whatever the main grammar calls its rules. This
    /// is also how to give what [`Document::needs`].
    #[must_use]
    pub fn with(mut self, other: impl Into<Document>) -> Reader {
        self.others.push(other.into());
        self
    }

    /// Adds each file that `main` or an added grammar [needs](Document::needs), and that has not been
    /// given. `open` gets a path beside the document that needs it, and gives `None` if there is no
    /// such file, which reading then reports.
    ///
    /// # Errors
    ///
    /// The first that `open` gives.
    pub fn with_needed<E>(
        mut self,
        main: &Document,
        mut open: impl FnMut(&Path) -> Result<Option<Document>, E>,
    ) -> Result<Reader, E> {
        let (mut next, mut done) = (Some(main.clone()), 0);
        while let Some(user) = next {
            for name in user.needs() {
                let Some(path) = user.name().map(|it| Path::new(it).with_file_name(&name)) else {
                    break;
                };
                let is_it =
                    |it: &Document| it.name().is_some_and(|it| Path::new(it).ends_with(&name));
                if !is_it(main) && !self.others.iter().any(is_it) {
                    self.others.extend(open(&path)?);
                }
            }
            (next, done) = (self.others.get(done).cloned(), done + 1);
        }
        Ok(self)
    }

    /// Allows spaces, tabs and line ends between tokens, as SPARQL, Turtle and XPath assume. A
    /// grammar that has `@pass` needs no such option.
    #[must_use]
    pub fn implicit_space(self, yes: bool) -> Reader {
        Reader { implicit_space: yes, ..self }
    }

    /// Gives a grammar that declares no tokens a lexer. Its tokens are those of
    /// [`Reader::implicit_space`], but each takes the longest match. A grammar that has
    /// `@terminals` needs no such option.
    #[must_use]
    pub fn lexer(self, yes: bool) -> Reader {
        Reader { lexer: yes, ..self }
    }

    /// Makes a token of each name that is not defined, and of prose. It is spelled by its name, and
    /// the grammar then has a lexer, as with [`Reader::lexer`]. One whose ordinary rules spell words
    /// letter by letter gets [`Reader::implicit_space`] instead.
    ///
    /// ```
    /// use fixre::notation::Reader;
    ///
    /// let grammar = Reader::new().abstract_tokens(true).read(r#"sum = NUMBER ("+" NUMBER)*"#)?;
    /// assert!(fixre::Parser::new(&grammar)?.is_match("NUMBER + NUMBER")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn abstract_tokens(self, yes: bool) -> Reader {
        Reader { abstract_tokens: yes, ..self }
    }

    /// Says whether brackets, `*`, `+` and `?` with no quotes are operators in BNF, or terminals.
    /// By default the habits of the file decide, with a warning where they leave a doubt.
    #[must_use]
    pub fn bare_operators(mut self, yes: bool) -> Reader {
        self.choices.bare_operators = Some(yes);
        self
    }

    /// Says whether a backslash starts an escape in EBNF and BNF.
    #[must_use]
    pub fn escapes(mut self, yes: bool) -> Reader {
        self.choices.escapes = Some(yes);
        self
    }

    /// Sets the limits. Those on nesting, on grammar size and on work apply.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Reader {
        Reader { limits, ..self }
    }

    /// The grammar of a document, or every error in it.
    ///
    /// # Errors
    ///
    /// If the document has an error, or is past a limit.
    pub fn read(&self, document: impl Into<Document>) -> Result<Grammar, ReadError> {
        self.read_with_warnings(document).map(|(grammar, _)| grammar)
    }

    /// Like [`Reader::read`], with the warnings that take no search: what was guessed or ignored.
    ///
    /// # Errors
    ///
    /// If the document has an error, or is past a limit.
    pub fn read_with_warnings(
        &self,
        document: impl Into<Document>,
    ) -> Result<(Grammar, Vec<Diagnostic>), ReadError> {
        let Report { grammar, mut diagnostics, .. } = self.run(&document.into(), false);
        if let Some(grammar) = grammar {
            return Ok((grammar, diagnostics));
        }
        diagnostics.retain(Diagnostic::is_error);
        Err(ReadError::new(diagnostics))
    }

    /// Like [`Reader::read`], but also looks for what deserves a warning.
    ///
    /// ```
    /// use fixre::notation::{Problem, Reader};
    ///
    /// let report = Reader::new().check("a = \"x\"\nb = \"y\"");
    /// assert!(report.grammar().is_some());
    /// assert_eq!(report.diagnostics()[0].problem(), Problem::Unreachable);
    /// ```
    pub fn check(&self, document: impl Into<Document>) -> Report {
        self.run(&document.into(), true)
    }

    fn run(&self, main: &Document, warn: bool) -> Report {
        let documents: Vec<&Document> = [main].into_iter().chain(&self.others).collect();
        let excerpts: Vec<_> =
            documents.iter().map(|it| GrammarExcerpt::of(it, self.limits)).collect();
        let drafts =
            documents.iter().zip(&excerpts).map(|(it, excerpt)| self.draft(it, excerpt.as_ref()));
        let mut drafts: Vec<Draft<'_>> = drafts.collect();
        if drafts[0].notation == Notation::Lark && !main.needs().is_empty() {
            drafts[1..]
                .iter_mut()
                .filter(|it| it.notation == Notation::Lark)
                .for_each(read::as_library);
        }
        let family = family::gather(&mut drafts, &documents, self.limits);
        let core_rules = read::core_rules(&drafts, self.start.as_deref());
        let core = match core_rules.is_empty() {
            true => Draft::new(Notation::Abnf),
            false => read::draft(Notation::Abnf, &core_rules, Limits::default(), self.choices),
        };
        let drafts: Vec<Draft<'_>> = drafts.into_iter().chain([core]).collect();
        let mut found: Vec<_> = drafts.iter().map(|draft| draft.diagnostics.clone()).collect();
        let settled = found.iter_mut().skip(usize::from(self.start.is_none()));
        settled.for_each(|found| found.retain(|it| it.setting() != Some(Setting::Start)));
        let mut report = Report {
            grammar: None,
            notation: drafts[0].notation,
            start: None,
            start_is_guessed: self.start.is_none() && !start::is_declared(&drafts[0]),
            rule_count: 0,
            abstract_tokens: Vec::new(),
            diagnostics: Vec::new(),
        };
        let has_rules = !drafts[0].entries.is_empty() || family.len() > 1 && family[0] == 0;
        if has_rules && !drafts.iter().any(|draft| draft.gave_up) {
            let names = documents.iter().map(|it| it.name().unwrap_or_default()).collect();
            let resolver = Resolver::new(&drafts, names, family);
            if let Err(error) = self.link(&resolver, warn, &mut report, &mut found) {
                found[0].push(error);
            }
        }
        for (diagnostics, document) in found.iter_mut().zip(documents) {
            diagnostics.retain(|it| warn || it.problem() != Problem::Portability);
            Diagnostic::place(diagnostics, document);
        }
        report.diagnostics = found.into_iter().flatten().collect();
        report.grammar.take_if(|_| report.diagnostics.iter().any(Diagnostic::is_error));
        report
    }

    fn draft<'a>(&self, document: &'a Document, excerpt: Option<&'a GrammarExcerpt>) -> Draft<'a> {
        let text = excerpt.map_or(document.text(), |it| &it.text);
        let extension = excerpt.map_or(document.extension(), |it| it.notation);
        let mut found = excerpt.map_or(Vec::new(), |it| it.diagnostics.clone());
        if document.notation.is_none() {
            found.extend(foreign::refusal(text, document.suffix().as_deref(), extension));
        }
        let read = |notation| read::draft(notation, text, self.limits, self.choices);
        let mut draft = match document.notation {
            _ if found.iter().any(Diagnostic::is_error) => {
                let mut draft = Draft::new(extension.unwrap_or(Notation::Fix));
                draft.gave_up = true;
                draft
            }
            Some(notation) => read(notation),
            None => detect::draft(text, extension, read),
        };
        draft.diagnostics.extend(found.into_iter().chain(Diagnostic::of_encoding(document)));
        draft
    }

    /// Gives `report` a grammar, which is usable only if no error is added to `found`.
    fn link(
        &self,
        resolver: &Resolver<'_>,
        warn: bool,
        report: &mut Report,
        found: &mut [Vec<Diagnostic>],
    ) -> Result<(), Diagnostic> {
        let any_tokens = [Op::Pattern(Term::any(), 0..0), Op::Repeat { min: 0, max: None }];
        let arena = Bump::new();
        let mut linker = Linker::new(resolver, &arena, self.abstract_tokens);
        let named = start::named(resolver, self.start.as_deref())?.map(|home| linker.slot(home));
        let pass = linker.pass();
        linker.fill();
        let start = named.or_else(|| start::likeliest(&linker, &mut found[0]));
        let start = start.unwrap_or_else(|| linker.any_tokens(&any_tokens));
        report.start = Some(linker.slots[start].name.into());
        let abstracts = linker.slots.iter().filter(|slot| slot.is_abstract());
        report.abstract_tokens = abstracts.map(|slot| slot.name.into()).collect();
        let layout = self.layout(&linker, start, pass, found);
        let assembled =
            assemble(&linker, start, &layout, self.limits, found).map_err(Diagnostic::limit)?;
        let mut lint = Lint::new(&linker, &assembled, start, found);
        lint.errors(warn);
        if warn {
            lint.warnings(self.limits);
        }
        let defined = assembled.grammar.rules().filter(|(_, rule)| rule.is_defined()).count();
        report.rule_count = defined - (assembled.owners.len() - linker.slots.len());
        report.grammar = Some(assembled.grammar);
        Ok(())
    }

    fn layout(
        &self,
        linker: &Linker<'_>,
        start: usize,
        pass: Option<usize>,
        found: &mut [Vec<Diagnostic>],
    ) -> Layout {
        if let Some(lexing) = Lexing::declared(linker, start, self.implicit_space, found) {
            return Layout::Lexed(lexing);
        }
        let has_terminals = linker.resolver.drafts[0].has_mark(TokenMark::Terminal);
        let has_abstract = linker.slots.iter().any(RuleSlot::is_abstract);
        let asks_lexer = self.lexer || has_terminals && !self.implicit_space;
        if !asks_lexer && !has_abstract && !self.implicit_space && pass.is_none() {
            return Layout::Adjacent;
        }
        let is_iso = linker.resolver.drafts[0].notation == Notation::Iso;
        let heeds_words = !has_terminals && (self.lexer || has_abstract || is_iso);
        let mut spacing = Spacing::new(linker, pass);
        let mut words = if heeds_words { words::spelled(linker) } else { Vec::new() };
        words.retain(|&word| !spacing.is_token(word));
        // Such a grammar was not written for a lexer, and longest match would lose members of it.
        let wants_lexer = asks_lexer || has_abstract && words.is_empty();
        spacing.add_tokens(linker, words);
        let lexing = wants_lexer.then(|| Lexing::inferred(linker, start, &spacing)).flatten();
        lexing.map_or(Layout::Spaced(spacing), Layout::Lexed)
    }
}

impl Report {
    /// The grammar, if no diagnostic is an error.
    pub fn grammar(&self) -> Option<&Grammar> {
        self.grammar.as_ref()
    }

    /// The notation in which the document was read.
    pub fn notation(&self) -> Notation {
        self.notation
    }

    /// The name of the start rule, which may be known even if there are errors.
    pub fn start(&self) -> Option<&str> {
        self.start.as_deref()
    }

    /// Whether neither the reader's options nor the notation said which rule is the start.
    pub fn start_is_guessed(&self) -> bool {
        self.start_is_guessed
    }

    /// The number of rules, less those that only stand for a literal, a lazy repeat or `$`.
    pub fn rule_count(&self) -> usize {
        self.rule_count
    }

    /// The names of the tokens that are defined nowhere: see [`Reader::abstract_tokens`].
    pub fn abstract_tokens(&self) -> &[String] {
        &self.abstract_tokens
    }

    /// The errors and warnings, in order of document and position.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}
