use fixre::notation::Notation::Fix;
use fixre::{CharSet, Grammar, Limits, Term};

use super::{means, refuses};
use crate::support::model::{ALPHABET, Closed};
use crate::support::{check, strings};

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

#[test]
fn operators_bind_as_documented() {
    let [a, b, c, d] = ['a', 'b', 'c', 'd'].map(|symbol| Term::from(symbol).plus());
    assert_eq!(term("'a'+ | 'b'+ & 'c'+ 'd'+"), &a | (&b & (&c + &d)));
    assert_eq!(term("'a'+ 'b'+ - 'c'+ 'd'+ & 'a'+"), ((&a + &b) - (&c + &d)) & &a);
    assert_eq!(term("~'a'+ 'b'+"), !&a + &b);
    assert_eq!(term("'a'+{2,3}?"), a.repeat(2, 3).optional());
    means(Fix, r#""c" fix x = "" | "a" x "b""#, &["c", "caabb"], &["", "ab"]);
}

#[test]
fn atoms() {
    assert_eq!(term(r#""\n\x41\u00e9\u{1F980}\"\\""#), Term::literal("\nAé🦀\"\\"));
    assert_eq!(term(r#""Éa"i"#), Term::literal_ignoring_case("Éa"));
    assert_eq!(term(r"[]a-c&&[^b]]"), Term::set(CharSet::from_iter("]ac".chars())));
    assert_eq!([term("ε"), term("''"), term("∅")], [Term::eps(), Term::eps(), Term::null()]);
    means(Fix, r". /./", &["\na"], &["a\n"]);
    means(Fix, r"/[\p{L}_\/]\w*?|(?i)[/]k{2}/", &["é1", "/Kk", "_"], &["1", "a b"]);
    means(Fix, "'x'{2} 'y'{1,} 'z'{,1}", &["xxy", "xxyyz"], &["xy", "xx", "xxyzz"]);
}

#[test]
fn rules_keep_their_order_and_run_until_the_next() {
    let grammar: Grammar = "s = _c a-b # note\n | 'x'; a-b = 'y' _c\n= 'z'".parse().unwrap();
    let rules: Vec<_> = grammar.rules().map(|(_, rule)| (rule.name(), rule.is_hidden())).collect();
    assert_eq!(rules, [("s", false), ("a-b", false), ("_c", true)]);
    assert_eq!(*grammar[grammar.start()].body(), (Term::var(2) + Term::var(1)) | 'x');
}

#[test]
fn binders_hide_rules_only_within_their_scope() {
    means(Fix, "s = (let x = x x in x '-' y) x\nx = 'a'\ny = x", &["aa-aa"], &["a-aa", "aa-aaa"]);
    means(Fix, "let x = let y = 'a'+ in y y in let y = 'b'+ in x y | y", &["aab", "b"], &["ab"]);
}

#[test]
fn anchors_are_allowed_only_where_they_say_nothing() {
    assert_eq!(term("/^a+$/"), term("'a'+"));
    means(Fix, "'b' /^a+$/", &["baa"], &["b"]);
    refuses(Fix, r"/a\b/", "1:1: word boundaries");
    refuses(Fix, "/a(?=b)/", "1:1: look-ahead cannot see past the end");
}

#[test]
fn errors_are_located() {
    refuses(Fix, "", "the grammar has no rules");
    refuses(Fix, "s = ('a'\nt = 'b'", "1:5: this `(` is never closed");
    refuses(Fix, "s = 'a')", "1:8: this `)` closes nothing");
    refuses(Fix, "s = 'a' |", "1:9: expected an expression after `|`");
    refuses(Fix, "s = | 'a'", "1:5: expected an expression before `|`");
    refuses(Fix, "s = 'é' * ~", "1:11: expected an expression after `~`");
    refuses(Fix, "s = 'a'{3,2}", "1:8: at least 3 cannot be at most 2");
    refuses(Fix, "s = 'a'{4294967296}", "1:9: a number can be at most 4294967295");
    refuses(Fix, r"s = '\d'", r"1:6: unknown escape `\d`");
    refuses(Fix, "s = [z-a]", "1:6: invalid character class range");
    refuses(Fix, "s = /a/i", "1:8: a regular expression takes no flags");
    refuses(Fix, "let x = 'a'", "1:1: this `let` has no `in`");
    refuses(Fix, "in = 'a'", "1:1: `in` is a keyword");
    refuses(Fix, "s = 'a'; 'b'", "1:10: expected a rule");
    refuses(Fix, "s = 'a'\ns = 'b'", "2:1: rule `s` is defined more than once");
    refuses(Fix, "s = ~t ~'a'\nt = 'a' t?", "1:5: the operand of `~`, and the right of `-`, must");
    refuses(Fix, "s = 'a'+ - fix x = 'a' x?", "1:10: the operand of `~`");
}

#[test]
fn a_term_and_its_derivatives_read_back() {
    fn property(Closed(ast): Closed) -> bool {
        let (term, limits) = (ast.term(), Limits::default());
        let derivative = term.derivative('a');
        let (read, derived) =
            (self::term(&term.to_string()), self::term(&format!("{derivative:#}")));
        strings(ALPHABET, 3).iter().all(|text| {
            read.matches(text, limits) == Ok(ast.accepts(text))
                && derived.matches(text, limits) == Ok(ast.accepts(&format!("a{text}")))
        })
    }
    check(300, property as fn(Closed) -> bool);
}
