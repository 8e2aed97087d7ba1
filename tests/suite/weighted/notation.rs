//! Reading and printing.

use fixre::Limits;
use fixre::weighted::{Expression, Function, Rational, Semiring, Tropical};

use super::model::Matrix;
use super::{read, weigh};

#[test]
fn the_trivial_identities_apply() {
    for (text, expected) in [
        (r"a + \z", "a"),
        (r"\z + a + \z + b", "a + b"),
        ("<0>a + b<0>", r"\z"),
        ("<1>a*<1>", "a*"),
        (r"<2>\z + \z<2>", r"\z"),
        ("<2><3>a*", "<6>a*"),
        ("a*<2><3>", "a*<6>"),
        ("(<2>a*)<3>", "<2>a*<3>"),
        ("a<2>", "<2>a"),
        (r"a\z + \zb", r"\z"),
        (r"(<2>\e)a*", "<2>a*"),
        (r"a*(<2>\e)", "a*<2>"),
        (r"\z*", r"\e"),
        ("<2>a|<3>b", "<6>a|b"),
        (r"(a|\z)*", r"\e|\e"),
        (r"Max(\z, \z)", r"\z"),
        ("a + a", "a + a"),
        ("a . b.<2>c", "ab.<2>c"),
        ("ε + ∅ + a?", r"\e + (\e + a)"),
        (r"[^] [a] [a-c\]]", r"[^]a[\]a-c]"),
        (r"\ \+\u{1b}\n\ε[x\-z-]", r"\ \+\u{1b}\n\ε[\-xz]"),
        ("Max.(a + b) x.Max(a) A.Min(b)", "Max.(a + b)xMax(a)A.Min(b)"),
        ("GATTACA(A + C)", "GATTACA.(A + C)"),
    ] {
        assert_eq!(read::<u64>(text).to_string(), expected, "{text}");
    }
}

#[track_caller]
fn fails<W: Semiring>(text: &str, marked: &str, message: &str) {
    let error = text.parse::<Expression<W>>().unwrap_err();
    assert_eq!((&text[error.span().unwrap()], &*error.to_string()), (marked, message));
}

#[test]
fn errors_of_meaning_have_a_place() {
    fails::<u64>("a + b|c", "b|c", "1:5: this has 2 tapes, but what comes before it has 1");
    fails::<u64>("(a|b)(a|b)\n é*", "é*", "2:2: this has 1 tape, but what comes before it has 2");
    fails::<u64>("Max(a, b|c)", "b|c", "1:8: this has 2 tapes, where only one can be");
    fails::<u64>("(a|b){=}", "(a|b){=}", "1:1: this has 2 tapes, where only one can be");
    fails::<Matrix>("(a|b)*", "a|b", "1:2: a tuple needs weights whose product commutes");
    fails::<u64>("aNot(a, b)", "Not(a, b)", "1:2: `Not` takes 1 argument, not 2");
    fails::<u64>("<1/2>a", "<1/2>", "1:1: `1/2` is not a weight of this semiring");
    fails::<bool>(
        "Mean(a)",
        "Mean",
        "1:1: these weights have no function `Mean`, only Max, Min, Not, And",
    );

    let no_star = |weight| {
        format!("1:2: what is repeated gives the empty word the weight {weight}, which has no star")
    };
    fails::<u64>("b(a*)*", "(a*)*", &no_star(1));
    fails::<Rational>(r"b(<-1>\e){+}", r"(<-1>\e){+}", &no_star(-1));
    fails::<Tropical>(r"b(<-2>\e)*", r"(<-2>\e)*", &no_star(-2));
}

#[test]
fn errors_of_syntax_have_a_place() {
    let escape = r"expected `\n`, `\r`, `\t`, `\u{…}`, or a backslash before punctuation";
    for (text, marked, message) in [
        ("", "", "1:1: expected an expression"),
        ("a + + b", "+", "1:5: expected an expression"),
        ("a.", "", "1:3: expected an expression"),
        ("(<2>)", ")", "1:5: expected an expression"),
        ("*", "*", "1:1: expected an expression"),
        ("a Max(b", "Max(", "1:3: this `(` is never closed"),
        ("a)", ")", "1:2: this `)` closes nothing"),
        ("a<2", "<", "1:2: this `<` is never closed"),
        ("[ab", "[ab", "1:1: this `[` is never closed"),
        ("[xb-a]", "b-a", "1:3: this range runs backwards"),
        ("a,b", ",", r"1:2: only a function has arguments; the letter is `\,`"),
        ("x{1,4000000000}", "{", r"1:2: expected `{+}` or `{=}`; the letter is `\{`"),
        (r"a\q", r"\q", &format!("1:2: {escape}")),
        (r"[\u{d800}]", r"\u{d800}", &format!("1:2: {escape}")),
    ] {
        fails::<u64>(text, marked, message);
    }
}

#[test]
fn any_text_is_read_back_or_refused_with_a_place() {
    const PIECES: [&str; 24] = [
        "a", "é", "A", "Max(", "Not(", "(", ")", ")", "+", "|", ".", "*", "{+}", "{=}", "?", "<2>",
        "<", r"\e", r"\", "[", "]", "^", "-", ",",
    ];
    fn property(picks: Vec<u8>) {
        let text: String =
            picks.iter().map(|&pick| PIECES[usize::from(pick) % PIECES.len()]).collect();
        match text.parse::<Expression<Tropical>>() {
            Ok(expression) => assert_eq!(read(&expression.to_string()), expression),
            Err(error) => assert!(text.get(error.span().unwrap()).is_some()),
        }
    }
    crate::support::check(20_000, property as fn(_));
}

#[test]
fn the_standard_functions() {
    assert_eq!(weigh::<u64>("Max(<2>a, <5>a, b)", &["a"]), "5");
    assert_eq!(weigh::<i64>("Min(<2>a, <-5>a, b)", &["a"]), "-5");
    assert_eq!(weigh::<Rational>("Mean(<2>a, <5>a, b)", &["a"]), "7/3");
    assert_eq!(weigh::<bool>("And([a-z]*, Not(if))", &["iff"]), "true");
    assert_eq!(weigh::<bool>("And([a-z]*, Not(if))", &["if"]), "false");
    assert_eq!(weigh::<bool>("Not(a)", &["日本"]), "true");
}

#[test]
fn functions_of_the_same_name_stay_apart() {
    let scaled = |factor: u64| {
        let function =
            Function::new("Scale", Some(1), move |counts: &[u64]| counts[0].checked_mul(factor));
        Expression::read("Scale(a)", &[function], Limits::default()).unwrap()
    };
    let both = Expression::sum([scaled(2), scaled(30)]).unwrap();
    assert_eq!(both.weigh(&["a"], Limits::default()), Ok(32));
}
