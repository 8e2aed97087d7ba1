//! LaTeX and railroad diagrams of grammars.

use fixre::{Grammar, Limits, Term};

use crate::support::on_small_stack;

const HOSTILE: &str = "</text><script>&\\input{x}$%#^_~\"'\0\n\u{202E}é";

fn hostile() -> Grammar {
    let mut builder = Grammar::builder();
    let own = builder.rule(HOSTILE);
    builder.define(HOSTILE, (Term::literal(HOSTILE) + own) | Term::set('<'..='>')).build().unwrap()
}

#[test]
fn latex_of_a_grammar() {
    let grammar: Grammar = r#"s = "a b" s{2,} | ε - _t  _t = ~[a-c]"#.parse().unwrap();
    let expected = r#"{\allowdisplaybreaks
\begin{align*}
\textit{s} ={}&\texttt{\symbol{34}a\textvisiblespace{}b\symbol{34}}\; \textit{s}^{\{2,\}} \mid \varepsilon  \setminus \textit{\_t} \\
\textit{\_t} ={}&\neg \texttt{[a{-}c]}
\end{align*}}
"#;
    assert_eq!(grammar.to_latex(Limits::default()).unwrap(), expected);
}

#[test]
fn text_stays_text_in_latex() {
    let (grammar, limits) = (hostile(), Limits::default());
    let term = grammar.to_term(limits).unwrap();
    let steps: Vec<_> = term.trace(HOSTILE, limits).map(Result::unwrap).collect();
    for latex in [grammar.to_latex(limits).unwrap(), term.to_latex(&steps, limits).unwrap()] {
        assert!(latex.is_ascii() && !latex.contains(['$', '%', '#', '~', '"', '\0']));
        assert!(
            !latex.contains(r"\input") && latex.lines().all(|line| line.matches('&').count() <= 1)
        );
        assert_eq!(latex.matches('{').count(), latex.matches('}').count());
    }
}

#[test]
fn text_stays_text_in_svg() {
    let svg = hostile().to_svg(Limits::default()).unwrap();
    assert!(svg.contains("&lt;script&gt;&amp;") && !svg.contains("<script"));
    assert!(!svg.contains(['\0', '\u{202E}']));
}

#[test]
fn a_label_in_svg_has_no_blank_around_it() {
    let svg = "s = 'a b'".parse::<Grammar>().unwrap().to_svg(Limits::default()).unwrap();
    assert!(svg.contains(">s</text>") && svg.contains(">&quot;a b&quot;</text>"), "{svg}");
}

#[test]
fn each_rule_and_binder_has_a_diagram() {
    let grammar: Grammar = "s = t{2,5} (fix x = '(' x? ')')  t = [a-z]+ - 'if'".parse().unwrap();
    let svg = grammar.to_svg(Limits::default()).unwrap();
    assert_eq!(svg.matches("id=\"rule-").count(), 3);
    assert!(
        ["2 to 5", "if not", "[a-z]", "href=\"#rule-1\""].iter().all(|part| svg.contains(part))
    );
}

#[test]
fn deep_and_shared_terms_are_drawn_or_refused() {
    on_small_stack(|| {
        let limits = Limits::default();
        let deep = (0..5_000).fold(Term::from('a'), |inner, _| ((inner + 'b') | 'c').star());
        let grammar = Grammar::from_term(deep).unwrap();
        assert!(grammar.to_svg(limits).is_ok() && grammar.to_latex(limits).is_ok());
        let doubled = (0..60).fold(Term::from("ab"), |half, _| (&half + &half).optional());
        assert!(Grammar::from_term(doubled).unwrap().to_latex(limits).is_err());
    });
}
