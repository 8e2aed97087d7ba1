//! Reading a grammar, with options: from documents to drafts, to rules, to a checked grammar.

use super::diagnostic::{Code, Diagnostic, Problem, ReadError};
use super::draft::Draft;
use super::link::Linker;
use super::lint::{self, Lint};
use super::resolve::{Home, Resolver};
use super::spacing::Spacing;
use super::{Document, Notation, detect, read};
use crate::grammar::Grammar;
use crate::limits::Limits;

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
    limits: Limits,
}

/// All that [`Reader::check`] finds out about a document.
#[derive(Clone, Debug)]
pub struct Report {
    grammar: Option<Grammar>,
    notation: Notation,
    start: Option<String>,
    start_is_guessed: bool,
    diagnostics: Vec<Diagnostic>,
}

impl Reader {
    /// A reader with no option set, and the default limits.
    pub fn new() -> Reader {
        Reader::default()
    }

    /// Picks the start rule. The default is `root` in GBNF, and otherwise the first rule that is
    /// not just prose.
    #[must_use]
    pub fn start(self, rule: &str) -> Reader {
        Reader { start: Some(rule.into()), ..self }
    }

    /// Adds a grammar whose rules fill undefined names and prose references. It may be in another
    /// notation. Its own names keep their meaning, whatever the main grammar calls its rules.
    #[must_use]
    pub fn with(mut self, other: impl Into<Document>) -> Reader {
        self.others.push(other.into());
        self
    }

    /// Allows spaces, tabs and line ends between tokens, as SPARQL, Turtle and XPath assume. A
    /// grammar that has `@pass` needs no such option.
    #[must_use]
    pub fn implicit_space(self, yes: bool) -> Reader {
        Reader { implicit_space: yes, ..self }
    }

    /// Sets the limits. Those on nesting, on grammar size and on work apply.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Reader {
        Reader { limits, ..self }
    }

    /// The grammar of a document, or every error in it.
    pub fn read(&self, document: impl Into<Document>) -> Result<Grammar, ReadError> {
        let Report { grammar, mut diagnostics, .. } = self.run(&document.into(), false);
        diagnostics.retain(Diagnostic::is_error);
        grammar.ok_or_else(|| ReadError::new(diagnostics))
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
        let mut drafts: Vec<Draft<'_>> = documents.iter().map(|it| self.draft(it)).collect();
        let has_abnf = drafts.iter().any(|draft| draft.notation == Notation::Abnf);
        drafts.push(match has_abnf {
            true => read::draft(Notation::Abnf, read::CORE_RULES, Limits::default()),
            false => Draft::new(Notation::Abnf),
        });
        let mut found: Vec<_> = drafts.iter().map(|draft| draft.diagnostics.clone()).collect();
        let (mut start, mut grammar) = (None, None);
        if !drafts.iter().any(|draft| draft.gave_up) && !drafts[0].entries.is_empty() {
            let names = documents.iter().map(|it| it.name().unwrap_or_default()).collect();
            let resolver = Resolver::new(&drafts, names);
            let linked = self.start_rule(&resolver).and_then(|home| {
                start = Some(resolver.entry(home).name.to_string());
                self.link(&resolver, home, warn, &mut found)
            });
            grammar = linked.map_err(|error| found[0].push(error)).ok();
        }
        for (diagnostics, document) in found.iter_mut().zip(documents) {
            Diagnostic::place(diagnostics, document);
        }
        let diagnostics: Vec<Diagnostic> = found.into_iter().flatten().collect();
        let is_declared = drafts[0].notation == Notation::Fix || root(&drafts[0]).is_some();
        Report {
            grammar: grammar.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)),
            notation: drafts[0].notation,
            start,
            start_is_guessed: self.start.is_none() && !is_declared,
            diagnostics,
        }
    }

    /// The draft in the first likely notation that fits, or else in the likeliest.
    fn draft<'a>(&self, document: &'a Document) -> Draft<'a> {
        let (likeliest, second) = match document.notation {
            Some(notation) => (notation, None),
            None => detect::notations(document.text(), document.extension()),
        };
        let read = |notation| read::draft(notation, document.text(), self.limits);
        let mut draft = read(likeliest);
        if draft.has_errors() && !draft.gave_up {
            draft = second.map(read).filter(|other| !other.has_errors()).unwrap_or(draft);
        }
        draft.diagnostics.extend(document.encoding_problem());
        draft
    }

    /// A grammar that is usable only if no error is added to `found`.
    fn link(
        &self,
        resolver: &Resolver<'_>,
        start: Home,
        warn: bool,
        found: &mut [Vec<Diagnostic>],
    ) -> Result<Grammar, Diagnostic> {
        let mut linker = Linker::new(resolver);
        let start = linker.slot(start);
        let pass = linker.pass();
        linker.fill();
        let spacing = (self.implicit_space || pass.is_some()).then(|| Spacing::new(&linker, pass));
        let (rules, root) =
            linker.rules(start, spacing.as_ref(), self.limits).map_err(Diagnostic::limit)?;
        let grammar = Grammar::unchecked(rules, root).expect("every variable is bound or a rule");
        let mut lint = Lint::new(&linker, &grammar, start, found);
        lint.errors(warn);
        if warn {
            lint.warnings();
        }
        Ok(grammar)
    }

    fn start_rule(&self, resolver: &Resolver<'_>) -> Result<Home, Diagnostic> {
        let main = &resolver.drafts[0];
        let Some(name) = &self.start else {
            let first = || main.entries.iter().position(|entry| entry.only_prose().is_none());
            let home = Home { draft: 0, entry: root(main).or_else(first).unwrap_or(0) };
            return Ok(resolver.replacement(home).unwrap_or(home));
        };
        let name = name.strip_prefix('<').and_then(|it| it.strip_suffix('>')).unwrap_or(name);
        let names = || main.entries.iter().map(|entry| &*entry.name);
        let alike: Vec<&str> = names().filter(|other| other.eq_ignore_ascii_case(name)).collect();
        resolver.rule(0, if let [only] = alike[..] { only } else { name }).ok_or_else(|| {
            let message = format!("there is no rule {} to start from", Code(name));
            lint::suggesting(Diagnostic::error(Problem::NoSuchStart, message), name, names())
        })
    }
}

/// The entry that GBNF starts from.
fn root(draft: &Draft<'_>) -> Option<usize> {
    draft.find("root").filter(|_| draft.notation == Notation::Gbnf)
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

    /// The errors and warnings, in order of document and position.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}
